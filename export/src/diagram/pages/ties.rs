//! What it costs to put symbols on different pages.

use rustc_hash::FxHashMap;

use super::whole::Whole;
use crate::diagram::graph::Stroke;

/// The cost of the box where a page reference arrives, and of one more page.
const ARRIVAL: i32 = 2;
pub const PAGE: i32 = 6;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// The two have the same imported supertype, or no lines at all. Parting them takes no page reference.
    Sibling,
    Thin,
    Thick,
}

impl Kind {
    fn cost(self) -> i32 {
        match self {
            Kind::Sibling => 1,
            Kind::Thin => 2,
            Kind::Thick => 6,
        }
    }
}

pub struct Ties {
    /// For each unit, those that have a line to it.
    sources: Vec<Vec<(usize, Kind)>>,
    targets: Vec<Vec<usize>>,
}

impl Ties {
    pub fn new(whole: &Whole) -> Ties {
        let count = whole.graph.symbols.len();
        let mut sources = vec![Vec::new(); count];
        let mut last_subtype = FxHashMap::default();
        for line in &whole.graph.lines {
            let kind = if line.stroke == Stroke::Thick { Kind::Thick } else { Kind::Thin };
            for &target in line.targets().iter().filter(|&&target| !whole.is_repeated[target]) {
                let tie = match whole.is_repeated[line.from] {
                    true => last_subtype.insert(line.from, target).map(|it| (it, Kind::Sibling)),
                    false => Some((whole.home[line.from], kind)),
                };
                sources[target].extend(tie.filter(|&(source, _)| source != whole.home[target]));
            }
        }
        let mut lone = whole.units();
        lone.retain(|&unit| whole.outgoing[unit].is_empty() && whole.incoming[unit].is_empty());
        for pair in lone.windows(2) {
            sources[pair[1]].push((pair[0], Kind::Sibling));
        }
        let mut targets = vec![Vec::new(); count];
        for (target, sources) in sources.iter_mut().enumerate() {
            sources.sort_unstable();
            sources.dedup();
            for &(source, _) in sources.iter() {
                targets[source].push(target);
            }
        }
        Ties { sources, targets }
    }

    /// Each tie: its two units, and what keeping them together is likely to save.
    pub fn all(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.sources.iter().enumerate().flat_map(|(target, sources)| {
            // A line to a unit that many refer to is seldom the one that saves its arrival.
            let share = f64::from(ARRIVAL) / sources.len() as f64;
            sources.iter().map(move |&(source, kind)| {
                (
                    source,
                    target,
                    f64::from(kind.cost()) + if kind == Kind::Sibling { 0.0 } else { share },
                )
            })
        })
    }

    pub fn neighbours(&self, unit: usize) -> impl Iterator<Item = usize> {
        self.sources[unit]
            .iter()
            .map(|&(source, _)| source)
            .chain(self.targets[unit].iter().copied())
    }

    /// The units whose references depend on the page of `units`.
    pub fn affected_by(&self, units: &[usize]) -> Vec<usize> {
        let targets = units.iter().flat_map(|&unit| &self.targets[unit]);
        let mut affected: Vec<_> = targets.chain(units).copied().collect();
        affected.sort_unstable();
        affected.dedup();
        affected
    }

    /// The cost of the references to `units`.
    pub fn cost(&self, units: &[usize], page_of: &[usize]) -> i32 {
        let mut cost = 0;
        for &unit in units {
            let mut arrives = [false; 3];
            for &(source, kind) in &self.sources[unit] {
                if page_of[source] != page_of[unit] {
                    cost += kind.cost();
                    arrives[kind as usize] = true;
                }
            }
            let arrivals =
                i32::from(arrives[Kind::Thin as usize]) + i32::from(arrives[Kind::Thick as usize]);
            cost += ARRIVAL * arrivals;
        }
        cost
    }
}
