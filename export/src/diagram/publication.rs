//! The pages of a schema as a standard prints them, and the descriptions that link their boxes.

use analysis::descriptions::remarks;
use analysis::{Db, Decl, Schema, Target};
use syntax::TextRange;

use super::layout::picture::Picture;
use super::page::{self, Link};
use super::{Level, Style, entity_level, pages, paper, schema_level, svg};

/// One page of a schema's printed diagram.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Figure {
    pub level: Level,
    /// As the published files are named: `armexpg1.svg`, `action_schemaexpg2.svg`.
    pub file_name: String,
    pub svg: String,
    /// The tagged remark that shows the page and links its boxes, if links were asked for.
    pub svgmap: Option<String>,
    /// Whether one box and its lines were too large for the page, so that the text is under 7 pt.
    pub is_reduced: bool,
}

const ASPECT: &str = "__expressg";

/// The schema level and then the entity level, on pages that fit the text of an A4 page at 7 pt or more.
/// With `has_links`, each box that leads somewhere is in an `a` element, which its `svgmap` explains.
pub fn figures<'db>(db: &'db dyn Db, schema: Schema<'db>, has_links: bool) -> Vec<Figure> {
    let (pictures, at_schema_level) = pictures(db, schema);
    let (name, count) = (schema.name(db), pictures.len());
    let anchor = anchor_stem(db, schema);
    let links = page::links(&pictures);
    let figure = |(number, (picture, links)): (usize, (Picture, Vec<Link>))| {
        let level = if number <= at_schema_level { Level::Schema } else { Level::Entity };
        let title = format!("{}, page {number} of {count}", level.title(name));
        let is_reduced = !paper::holds(&picture);
        let mut picture = picture.centred(paper::ROOM.0);
        picture.add_note(page::footer(name, number, count), paper::FOOTER_GAP);
        let file_name = file_name(name, number);

        let (mut hrefs, mut items) = (Vec::new(), Vec::new());
        for link in links.iter().filter(|_| has_links) {
            let target = match link.leads_to {
                Some(spot) => Some(format!("{anchor}{}", spot.page)),
                None => declared_at(db, link),
            };
            hrefs.push(target.is_some().then_some(items.len() + 1));
            items.extend(target.map(|target| format!("* <<{target}>>; {}\n", items.len() + 1)));
        }
        let svgmap = has_links.then(|| {
            let head = format!("(*\"{name}.{ASPECT}\"\n[[{anchor}{number}]]\n[.svgmap]");
            format!("{head}\n====\nimage::{file_name}[]\n\n{}====\n*)\n", items.concat())
        });
        Figure {
            level,
            svg: svg::for_print(&title, &picture, &hrefs),
            file_name,
            svgmap,
            is_reduced,
        }
    };
    (1..).zip(pictures.into_iter().zip(links)).map(figure).collect()
}

/// One of the pages of [`figures`], for a document that gives it a caption of its own.
pub(crate) struct BareFigure {
    pub level: Level,
    /// With no page number in it. Each box is one line, which starts `<g class="box" data-link="N">`.
    pub svg: String,
    /// Where each box leads, by its `data-link` attribute.
    pub links: Vec<Link>,
}

pub(crate) fn bare_figures<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<BareFigure> {
    let (pictures, at_schema_level) = pictures(db, schema);
    let mut figures = Vec::new();
    for (links, picture) in page::links(&pictures).into_iter().zip(pictures) {
        let level = if figures.len() < at_schema_level { Level::Schema } else { Level::Entity };
        let svg = svg::for_print("", &picture.centred(paper::ROOM.0), &[]);
        figures.push(BareFigure { level, svg, links });
    }
    figures
}

/// The picture of each page, and how many of the first are at the schema level.
fn pictures<'db>(db: &'db dyn Db, schema: Schema<'db>) -> (Vec<Picture>, usize) {
    let check_cancelled = || db.unwind_if_revision_cancelled();
    let imports = schema_level::graph(db, schema, None, 1, Style::Plain);
    let mut pictures = pages::arrange(imports, 1, &check_cancelled);
    let at_schema_level = pictures.len();
    let declarations = entity_level::whole(db, schema);
    pictures.extend(pages::arrange(declarations, at_schema_level + 1, &check_cancelled));
    (pictures, at_schema_level)
}

/// That of a page. A module's files are in a folder of its own, so they do without its name.
pub fn file_name(schema: &str, page: usize) -> String {
    let schema = schema.to_ascii_lowercase();
    let part = ["arm", "mim", "arm_lf", "mim_lf"]
        .into_iter()
        .find(|it| schema.ends_with(&format!("_{it}")));
    format!("{}expg{page}.svg", part.unwrap_or(&schema))
}

/// Both `name_expg1` and `nameexpg1` are published. Other documents may lead to those that a schema has.
fn anchor_stem<'db>(db: &'db dyn Db, schema: Schema<'db>) -> String {
    let joined = format!("{}expg", schema.name(db));
    match schema.file(db).text(db).contains(&format!("[[{joined}")) {
        true => joined,
        false => format!("{}_expg", schema.name(db)),
    }
}

/// The target of a link to the schema or declaration that a box stands for, if it stands for one.
fn declared_at(db: &dyn Db, link: &Link) -> Option<String> {
    let is_named =
        |node: syntax::Node<'_>| node.name().is_some_and(|name| name.range() == link.range);
    let schema = Schema::at(db, link.file, link.range.start())?;
    if is_named(schema.placed(db)) {
        return Some(format!("express:{}", schema.name(db)));
    }
    let decl =
        Decl::at(db, link.file, link.range.start()).filter(|decl| is_named(decl.placed(db)))?;
    Some(format!("express:{}.{}", schema.name(db), decl.name(db)))
}

/// The text of the schema's file, with the `svgmap` remarks of `figures` in place of those that it has.
pub fn with_svgmaps<'db>(db: &'db dyn Db, schema: Schema<'db>, figures: &[Figure]) -> String {
    let file = schema.file(db);
    let (text, ending) = (file.text(db), syntax::line_ending(file.text(db)));
    let maps = remarks(db, file).descriptions.iter().filter(|it| {
        it.subject == Target::Schema(schema)
            && it.aspect.is_some_and(|aspect| text[aspect].eq_ignore_ascii_case(ASPECT))
            && text[it.body].contains("[.svgmap]")
    });
    let bodies: Vec<TextRange> = maps.map(|description| description.body).collect();
    let old = file
        .parse(db)
        .remarks()
        .iter()
        .filter(|it| bodies.iter().any(|&body| it.contains_range(body)));

    let new: String = figures.iter().filter_map(|figure| figure.svgmap.as_deref()).collect();
    let mut new = Some(new.replace('\n', ending));
    let (mut result, mut done) = (String::new(), 0);
    for range in old {
        result += &text[done..range.start().into()];
        result.extend(new.take());
        done = range.end().into();
        done += if text[done..].starts_with(ending) { ending.len() } else { 0 };
    }
    result += &text[done..];
    if let Some(new) = new {
        result += &ending.repeat(if result.ends_with(ending) { 1 } else { 2 });
        result += &new;
    }
    result
}
