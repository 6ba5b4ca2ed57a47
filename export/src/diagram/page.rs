//! A page for the editor's panel, and where its boxes lead.

use analysis::File;
use rustc_hash::FxHashMap;
use syntax::TextRange;

use super::graph::Shape;
use super::layout::picture::Picture;
use super::{paper, svg};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Page {
    /// From 1.
    pub number: usize,
    pub svg: String,
    /// Where each box leads, by its `data-link` attribute.
    pub links: Vec<Link>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The name of what the box stands for.
    pub file: File,
    pub range: TextRange,
    /// The other end of a page reference; of several, the first.
    pub leads_to: Option<Spot>,
}

/// A box on a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    pub page: usize,
    /// Its `data-link` attribute.
    pub link: usize,
}

pub(super) fn footer(schema: &str, number: usize, count: usize) -> String {
    let name = super::text::fill(schema, super::text::LABEL_SIZE, paper::ROOM.0 * 3 / 4);
    format!("{}{}, page {number} of {count}", name[0], if name.len() > 1 { "…" } else { "" })
}

/// Those of each box of each picture. The pictures are pages 1, 2 and so on.
pub(super) fn links(pictures: &[Picture]) -> Vec<Vec<Link>> {
    // The first end of each page reference where a line arrives, and the first where one departs.
    let mut ends = FxHashMap::default();
    for (page, picture) in (1..).zip(pictures) {
        for (link, (symbol, _)) in picture.boxes.iter().enumerate() {
            if let Some(reference) = symbol.reference {
                ends.entry((reference, symbol.shape == Shape::OntoThisPage))
                    .or_insert(Spot { page, link });
            }
        }
    }
    let of_page = |picture: &Picture| {
        let symbols = picture.boxes.iter().map(|(symbol, _)| symbol);
        let links = symbols.map(|symbol| {
            let other_end = symbol.reference.map(|it| (it, symbol.shape != Shape::OntoThisPage));
            let leads_to = other_end.and_then(|end| ends.get(&end).copied());
            Link { file: symbol.link.0, range: symbol.link.1, leads_to }
        });
        links.collect()
    };
    pictures.iter().map(of_page).collect()
}

pub(super) fn for_screen(title: &str, pictures: &[Picture]) -> Vec<Page> {
    let count = pictures.len();
    let page = |(number, (picture, links))| {
        let of_several =
            if count > 1 { format!(", page {number} of {count}") } else { String::new() };
        Page { number, svg: svg::for_screen(&format!("{title}{of_several}"), picture), links }
    };
    (1..).zip(pictures.iter().zip(links(pictures))).map(page).collect()
}
