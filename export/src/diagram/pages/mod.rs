//! Cuts a graph into pages of a fixed size, joined by page references.

mod clusters;
mod fit;
mod oversize;
mod partition;
mod sheet;
mod ties;
mod whole;

use std::collections::BTreeMap;

use fit::Fit;
use oversize::BUDGET;
use partition::Partition;
use sheet::{Destination, Reference};
use whole::Whole;

use super::graph::{Graph, Shape, Stroke};
use super::layout::{self, picture::Picture};
use super::paper;

type References = BTreeMap<Destination, Reference>;

/// The picture of each page. The first has the number `first`.
pub fn arrange(graph: Graph, first: usize, check_cancelled: &dyn Fn()) -> Vec<Picture> {
    let whole = without_oversize(Whole::new(graph), check_cancelled);
    let positions = whole.reading_order();
    let mut partition = Partition::new(&whole, check_cancelled);
    loop {
        let mut pages = partition.pages();
        pages.sort_by_cached_key(|units| units.iter().map(|&unit| positions[unit]).min());
        let mut numbers = vec![0; whole.graph.symbols.len()];
        for (number, units) in (first..).zip(&pages) {
            for &unit in units {
                numbers[unit] = number;
            }
        }
        let page_of = |symbol: usize| numbers[whole.home[symbol]];
        let draw = |references: &References| -> Vec<_> {
            let reference =
                |destination, _| references.get(&destination).cloned().unwrap_or_default();
            let graphs =
                pages.iter().map(|units| sheet::graph(&whole, units, &reference, &page_of));
            graphs.inspect(|_| check_cancelled()).map(layout::for_page).collect()
        };
        let mut references = references(&whole, page_of);
        let draft = draw(&references);
        number_from_the_top(&mut references, &draft);
        let pictures = draw(&references);
        // The pages were filled before the numbers in their references were known.
        let mut too_full =
            pages.iter().zip(&pictures).filter(|(_, picture)| !paper::holds(picture));
        if !too_full.any(|(units, _)| partition.relieve(units)) {
            return pictures;
        }
    }
}

fn without_oversize(whole: Whole, check_cancelled: &dyn Fn()) -> Whole {
    let too_large = |whole: &Whole| {
        let (mut fit, mut units) = (Fit::new(whole, check_cancelled), whole.units());
        units.retain(|&unit| fit.is_oversize(unit));
        units
    };
    let units = too_large(&whole);
    if units.is_empty() {
        return whole;
    }
    // The heights of the shares are estimates, so smaller ones are tried until all fit.
    let mut attempts =
        [10, 8, 6, 4].into_iter().map(|tenths| whole.split(&units, BUDGET * tenths / 10));
    attempts
        .find(|split| too_large(split).is_empty())
        .unwrap_or_else(|| whole.split(&units, BUDGET))
}

/// Renumbers the references to each page in the order in which a reader meets them there.
fn number_from_the_top(references: &mut References, pictures: &[Picture]) {
    let mut numbers = BTreeMap::new();
    for picture in pictures {
        let mut arrivals: Vec<_> =
            picture.boxes.iter().filter(|it| it.0.shape == Shape::OntoThisPage).collect();
        arrivals.sort_by_key(|(_, rect)| (rect.y, rect.x));
        numbers.extend(arrivals.iter().filter_map(|(symbol, _)| symbol.reference).zip(1..));
    }
    for Reference { page, number, .. } in references.values_mut() {
        *number = numbers.get(&(*page, *number)).copied().unwrap_or(*number);
    }
}

fn references(whole: &Whole, page_of: impl Fn(usize) -> usize) -> References {
    let mut references = References::new();
    for (index, line) in whole.graph.lines.iter().enumerate() {
        if whole.is_repeated[line.from] || !whole.is_drawn(index, |a, b| page_of(a) == page_of(b)) {
            continue;
        }
        for &target in line.targets() {
            if !whole.is_repeated[target] && page_of(target) != page_of(line.from) {
                let reference =
                    references.entry((target, line.stroke == Stroke::Thick)).or_default();
                reference.page = page_of(target);
                reference.sources.push(page_of(line.from));
            }
        }
    }

    let mut counts = BTreeMap::new();
    for reference in references.values_mut() {
        reference.number =
            *counts.entry(reference.page).and_modify(|count| *count += 1).or_insert(1);
        reference.sources.sort_unstable();
        reference.sources.dedup();
    }
    references
}
