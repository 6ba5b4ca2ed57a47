//! A graph made ready to be cut into pages.

use rustc_hash::FxHashMap;

use super::oversize;
use crate::diagram::graph::{End, Graph, Line, Shape, Stroke};

pub struct Whole {
    pub graph: Graph,
    /// What another schema declares is drawn wherever it is needed, and takes no page reference.
    pub is_repeated: Vec<bool>,
    /// The lines that leave each symbol, and those that reach it.
    pub outgoing: Vec<Vec<usize>>,
    pub incoming: Vec<Vec<usize>>,
    /// For the line of an inverse attribute, the line that carries its label if both boxes share a page.
    pub inverts: Vec<Option<usize>>,
    /// The symbol whose page each is on: itself, but for a junction.
    pub home: Vec<usize>,
    /// The junctions that go with each symbol.
    pub junctions: Vec<Vec<usize>>,
    /// Each box with too many lines for a page, and the copy that has the next of them.
    pub continuations: Vec<(usize, usize)>,
}

impl Whole {
    pub fn new(mut graph: Graph) -> Whole {
        let mut inverts = vec![None; graph.lines.len()];
        for index in 0..graph.lines.len() {
            let line = &graph.lines[index];
            if let ([label], &[owner]) = (&line.below[..], line.targets()) {
                let inverse = Line::new(owner, End::Symbols(vec![line.from]), Stroke::Normal);
                graph.lines.push(inverse.labelled(label.clone()));
                inverts.push(Some(index));
            }
        }

        let mut is_repeated = vec![false; graph.symbols.len()];
        for line in &graph.lines {
            for &end in line.targets().iter().chain([&line.from]) {
                let symbol = &graph.symbols[end];
                is_repeated[end] =
                    symbol.is_imported() || symbol.shape == Shape::Schema && !symbol.is_focus;
            }
        }
        Whole::indexed(graph, is_repeated, inverts)
    }

    /// With the lines of each of `units` shared out among copies of its box, to about `height` each.
    pub fn split(&self, units: &[usize], height: i32) -> Whole {
        let (mut graph, mut inverts) = (self.graph.clone(), self.inverts.clone());
        let mut is_repeated = self.is_repeated.clone();
        let is_oversize: Vec<_> = self.home.iter().map(|unit| units.contains(unit)).collect();
        let continuations = oversize::split(&mut graph, &is_repeated, &is_oversize, height);
        is_repeated.resize(graph.symbols.len(), false);
        inverts.resize(graph.lines.len(), None);
        Whole { continuations, ..Whole::indexed(graph, is_repeated, inverts) }
    }

    fn indexed(graph: Graph, is_repeated: Vec<bool>, inverts: Vec<Option<usize>>) -> Whole {
        let count = graph.symbols.len();
        let (mut outgoing, mut incoming) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for (index, line) in graph.lines.iter().enumerate() {
            outgoing[line.from].push(index);
            for &target in line.targets() {
                incoming[target].push(index);
            }
        }
        let mut home: Vec<_> = (0..count).collect();
        let mut junctions = vec![Vec::new(); count];
        for symbol in 0..count {
            while graph.symbols[home[symbol]].shape == Shape::Junction
                && let Some(&line) = incoming[home[symbol]].first()
            {
                home[symbol] = graph.lines[line].from;
            }
            if home[symbol] != symbol {
                junctions[home[symbol]].push(symbol);
            }
        }
        Whole {
            graph,
            is_repeated,
            outgoing,
            incoming,
            inverts,
            home,
            junctions,
            continuations: Vec::new(),
        }
    }

    /// The symbols that each have to be given a page.
    pub fn units(&self) -> Vec<usize> {
        let all = 0..self.graph.symbols.len();
        all.filter(|&symbol| !self.is_repeated[symbol] && self.home[symbol] == symbol).collect()
    }

    /// Whether a line is drawn, given which symbols share a page.
    pub fn is_drawn(&self, line: usize, are_together: impl Fn(usize, usize) -> bool) -> bool {
        let inverted = self.inverts[line].map(|inverted| &self.graph.lines[inverted]);
        inverted.is_none_or(|line| !line.targets().iter().all(|&to| are_together(line.from, to)))
    }

    /// A little more than the height that a unit takes on a page.
    pub fn rough_height(&self, unit: usize) -> i32 {
        let symbols = self.junctions[unit].iter().chain([&unit]);
        let lines =
            symbols.flat_map(|&symbol| &self.outgoing[symbol]).map(|&it| &self.graph.lines[it]);
        let rows: usize = lines.map(|line| line.targets().len().max(line.above.len()).max(1)).sum();
        36 + 22 * rows as i32
    }

    /// The position of each symbol when large subtype trees are read first, from their roots down.
    /// A box that is continued follows its first part.
    pub fn reading_order(&self) -> Vec<(usize, usize)> {
        let count = self.graph.symbols.len();
        let is_thick = |&&line: &&usize| self.graph.lines[line].stroke == Stroke::Thick;
        let has_supertype = |symbol: usize| {
            let mut lines = self.incoming[symbol].iter().filter(is_thick);
            lines.any(|&line| !self.is_repeated[self.graph.lines[line].from])
        };
        let mut is_seen = self.is_repeated.clone();
        let mut trees = Vec::new();
        for root in (0..count).filter(|&symbol| !has_supertype(symbol)) {
            let (mut tree, mut pending) = (Vec::new(), vec![root]);
            while let Some(symbol) = pending.pop() {
                if !std::mem::replace(&mut is_seen[symbol], true) {
                    tree.push(symbol);
                    let lines = self.outgoing[symbol].iter().filter(is_thick);
                    pending.extend(lines.flat_map(|&it| self.graph.lines[it].targets()).rev());
                }
            }
            let root = &self.graph.symbols[root];
            trees.push((root.shape != Shape::Entity && !root.is_connector(), tree));
        }
        trees.sort_by_key(|(is_type, tree)| (*is_type, std::cmp::Reverse(tree.len())));
        let mut positions = vec![count; count];
        for (position, symbol) in trees.into_iter().flat_map(|(_, tree)| tree).enumerate() {
            positions[symbol] = position;
        }
        let mut firsts = FxHashMap::default();
        let with_first = |(symbol, position): (usize, usize)| {
            (*firsts.entry(self.graph.symbols[symbol].link).or_insert(position), symbol)
        };
        positions.into_iter().enumerate().map(with_first).collect()
    }
}
