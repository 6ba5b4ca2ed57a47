//! Cuts a graph into pages of a fixed size, joined by page references.

mod clusters;
mod fit;
mod oversize;
mod partition;
mod sheet;
mod ties;
mod whole;

use std::collections::BTreeMap;

use partition::Partition;
use sheet::{Destination, Reference};
use whole::Whole;

use super::graph::{Graph, Stroke};
use super::layout::{self, picture::Picture};
use super::paper::{self, ROOM};

/// The picture of each page. The first has the number `first`.
pub fn arrange(graph: Graph, first: usize, check_cancelled: &dyn Fn()) -> Vec<Picture> {
    let whole = Whole::new(graph);
    let positions = whole.reading_order();
    let mut partition = Partition::new(&whole, check_cancelled);
    loop {
        let mut pages = partition.pages();
        pages.sort_by_cached_key(|units| units.iter().map(|&unit| positions[unit]).min());
        let references = references(&whole, &pages, first, &positions);
        let reference = |destination, _| references.get(&destination).cloned().unwrap_or_default();
        let draw = |units: &Vec<usize>| {
            check_cancelled();
            layout::arrange_within(sheet::graph(&whole, units, &reference), ROOM.0)
        };
        let pictures: Vec<_> = pages.iter().map(draw).collect();
        // The pages were filled before the numbers in their references were known.
        let mut too_full =
            pages.iter().zip(&pictures).filter(|(_, picture)| !paper::holds(picture));
        if !too_full.any(|(units, _)| partition.relieve(units)) {
            return pictures;
        }
    }
}

fn references(
    whole: &Whole,
    pages: &[Vec<usize>],
    first: usize,
    positions: &[usize],
) -> BTreeMap<Destination, Reference> {
    let mut numbers = vec![0; whole.graph.symbols.len()];
    for (number, units) in (first..).zip(pages) {
        for &unit in units {
            numbers[unit] = number;
        }
    }
    let page_of = |symbol: usize| numbers[whole.home[symbol]];

    let mut references = BTreeMap::<Destination, Reference>::new();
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

    let mut in_order: Vec<_> = references.iter_mut().collect();
    in_order.sort_by_key(|((target, is_thick), _)| (positions[*target], !is_thick));
    let mut counts = vec![0; pages.len()];
    for (_, reference) in in_order {
        counts[reference.page - first] += 1;
        reference.number = counts[reference.page - first];
        reference.sources.sort_unstable();
        reference.sources.dedup();
    }
    references
}
