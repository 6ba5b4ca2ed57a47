//! The graph of one page: its own symbols, what they import, and the page references (annex D.4.1).

use rustc_hash::FxHashMap;

use super::whole::Whole;
use crate::diagram::graph::{End, Graph, Line, Stroke, Symbol};

/// A symbol, and whether the lines to it are thick. Each has at most one page reference.
pub type Destination = (usize, bool);

/// What is written in the two ends of a page reference.
#[derive(Clone, Default)]
pub struct Reference {
    pub page: usize,
    pub number: usize,
    /// The pages that it comes from.
    pub sources: Vec<usize>,
}

/// `units` are the page's, in order. `reference` is also told how many lines come from other pages.
pub fn graph(
    whole: &Whole,
    units: &[usize],
    reference: &dyn Fn(Destination, usize) -> Reference,
    page_of: &dyn Fn(usize) -> usize,
) -> Graph {
    let mut sheet = Sheet { whole, graph: Graph::default(), own: FxHashMap::default(), reference };
    let symbols: Vec<_> = units
        .iter()
        .flat_map(|unit| std::iter::once(unit).chain(&whole.junctions[*unit]))
        .copied()
        .collect();
    for &symbol in &symbols {
        let index =
            sheet.graph.add(Symbol { is_focus: false, ..whole.graph.symbols[symbol].clone() });
        sheet.own.insert(symbol, index);
    }
    for (is_earlier, word) in [(false, "from"), (true, "on")] {
        for &(earlier, later) in &whole.continuations {
            let (own, other) = if is_earlier { (earlier, later) } else { (later, earlier) };
            if let Some(&here) = sheet.own.get(&own) {
                sheet.graph.symbols[here]
                    .name
                    .push(format!("(continued {word} page {})", page_of(other)));
            }
        }
    }
    let mut shared_supertypes = FxHashMap::default();
    for &symbol in &symbols {
        sheet.add_outgoing(symbol);
        sheet.add_imported_sources(symbol, &mut shared_supertypes);
        sheet.add_arrivals(symbol);
    }
    sheet.graph
}

struct Sheet<'a> {
    whole: &'a Whole,
    graph: Graph,
    /// The index here of each symbol of the whole that is on this page.
    own: FxHashMap<usize, usize>,
    reference: &'a dyn Fn(Destination, usize) -> Reference,
}

impl Sheet<'_> {
    fn is_here(&self, symbol: usize) -> bool {
        self.own.contains_key(&symbol)
    }

    fn is_drawn(&self, line: usize) -> bool {
        self.whole.is_drawn(line, |one, other| self.is_here(one) && self.is_here(other))
    }

    fn add_outgoing(&mut self, symbol: usize) {
        let whole = self.whole;
        // The attributes of one entity share the box of a type that is not on the page.
        let mut stand_ins = FxHashMap::default();
        for &index in &whole.outgoing[symbol] {
            if !self.is_drawn(index) {
                continue;
            }
            let mut line = Line { from: self.own[&symbol], ..whole.graph.lines[index].clone() };
            if let End::Symbols(targets) = &mut line.to {
                for target in targets {
                    let destination = (*target, line.stroke == Stroke::Thick);
                    *target = match self.own.get(target) {
                        Some(&here) => here,
                        None if line.is_tree => self.stand_in(destination),
                        None => {
                            line.below.clear();
                            *stand_ins.entry(*target).or_insert_with(|| self.stand_in(destination))
                        }
                    };
                }
            }
            self.graph.lines.push(line);
        }
    }

    fn stand_in(&mut self, destination: Destination) -> usize {
        let target = &self.whole.graph.symbols[destination.0];
        if self.whole.is_repeated[destination.0] {
            return self.graph.add(target.clone());
        }
        let Reference { page, number, .. } = (self.reference)(destination, 0);
        self.graph.add(target.departure((page, number)))
    }

    /// Adds the lines from imported supertypes and bases. One box serves all the subtypes that can hang
    /// below it; a subtype that has its place in another tree gets a copy.
    fn add_imported_sources(&mut self, symbol: usize, shared: &mut FxHashMap<usize, usize>) {
        let (whole, here) = (self.whole, self.own[&symbol]);
        let lines = whole.incoming[symbol].iter().map(|&line| &whole.graph.lines[line]);
        let mut has_parent =
            lines.clone().any(|it| it.stroke == Stroke::Thick && self.is_here(it.from));
        for line in lines.filter(|line| whole.is_repeated[line.from]) {
            let hangs = line.stroke == Stroke::Thick && !std::mem::replace(&mut has_parent, true);
            if let Some(&index) = shared.get(&line.from).filter(|_| hangs) {
                if let End::Symbols(targets) = &mut self.graph.lines[index].to {
                    targets.push(here);
                }
                continue;
            }
            if hangs {
                shared.insert(line.from, self.graph.lines.len());
            }
            let from = self.graph.add(whole.graph.symbols[line.from].clone());
            self.graph.lines.push(Line { from, to: End::Symbols(vec![here]), ..line.clone() });
        }
    }

    fn add_arrivals(&mut self, symbol: usize) {
        let whole = self.whole;
        for stroke in [Stroke::Thick, Stroke::Normal] {
            let is_thick = stroke == Stroke::Thick;
            let arrives = |&&index: &&usize| {
                let line = &whole.graph.lines[index];
                (line.stroke == Stroke::Thick) == is_thick
                    && !whole.is_repeated[line.from]
                    && !self.is_here(line.from)
                    && self.is_drawn(index)
            };
            let count = whole.incoming[symbol].iter().filter(arrives).count();
            if count == 0 {
                continue;
            }
            let Reference { page, number, sources } = (self.reference)((symbol, is_thick), count);
            let from =
                self.graph.add(whole.graph.symbols[symbol].arrival((page, number), &sources));
            let line = Line::new(from, End::Symbols(vec![self.own[&symbol]]), stroke);
            self.graph.lines.push(Line { is_tree: is_thick, ..line });
        }
    }
}
