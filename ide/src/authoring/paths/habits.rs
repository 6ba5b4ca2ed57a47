//! How often the library's mappings take each step of one MIM.

use analysis::{Db, File, FileKind, Workspace};
use rustc_hash::FxHashMap;
use syntax::Key;

use super::precedents::{Precedent, WrittenHop, precedents_in};
use analysis::model::paths::{Graph, Hop, NodeId};

/// A precedent with its names resolved in one MIM. A hop or a name that the MIM lacks is `None`.
pub struct Example<'db> {
    pub written: &'db Precedent,
    pub hops: Vec<Option<Hop>>,
    /// The first and the last of its names that the MIM has, before and after all hops.
    pub start: Option<NodeId>,
    pub end: Option<NodeId>,
}

/// Two hops in a row. `None` is the start of the path, or its end.
pub type Pair = (Option<Hop>, Option<Hop>);

#[derive(Default)]
pub struct Habits<'db> {
    pub examples: Vec<Example<'db>>,
    /// By [`Hop::index`].
    pub hops: Vec<f32>,
    pub pairs: FxHashMap<Pair, f32>,
    /// Two names in a row with no hop between them, in either order.
    neighbours: FxHashMap<(Key, Key), f32>,
}

pub fn mapping_files(db: &dyn Db) -> impl Iterator<Item = File> {
    let files = Workspace::get(db).files(db).iter().copied();
    files.filter(|file| matches!(file.kind(db), FileKind::Mapping(_)))
}

/// The hops of a path two by two, with its start and its end.
pub fn pairs(hops: &[Hop]) -> impl Iterator<Item = Pair> {
    (0..=hops.len())
        .map(|stop| (stop.checked_sub(1).map(|before| hops[before]), hops.get(stop).copied()))
}

impl Example<'_> {
    /// The hops that lead to one of its stops and away from it, if the MIM has them.
    pub fn around(&self, stop: usize) -> Option<Pair> {
        let before = if stop > 0 { Some(self.hops[stop - 1]?) } else { None };
        let after = if stop < self.hops.len() { Some(self.hops[stop]?) } else { None };
        Some((before, after))
    }
}

impl<'db> Habits<'db> {
    pub fn new(graph: &Graph<'db>, files: impl Iterator<Item = File>) -> Habits<'db> {
        let mut habits = Habits { hops: vec![0.0; graph.hop_count()], ..Habits::default() };
        let mut resolved = FxHashMap::default();
        for written in files.flat_map(|file| precedents_in(graph.db, file)) {
            let resolve =
                |hop: &WrittenHop| *resolved.entry(*hop).or_insert_with(|| hop.within(graph));
            let (first, last) = (&written.stops[0], &written.stops[written.hops.len()]);
            habits.add(Example {
                written,
                hops: written.hops.iter().map(resolve).collect(),
                start: first.iter().find_map(|&key| graph.named(key)),
                end: last.iter().rev().find_map(|&key| graph.named(key)),
            });
        }
        habits
    }

    fn add(&mut self, example: Example<'db>) {
        let weight = example.written.weight;
        for hop in example.hops.iter().flatten() {
            self.hops[hop.index()] += weight;
        }
        for (index, names) in example.written.stops.iter().enumerate() {
            if let Some(pair) = example.around(index) {
                *self.pairs.entry(pair).or_default() += weight;
            }
            for two in names.windows(2) {
                *self.neighbours.entry((two[0].min(two[1]), two[0].max(two[1]))).or_default() +=
                    weight;
            }
        }
        self.examples.push(example);
    }

    pub fn neighbours(&self, one: Key, other: Key) -> f32 {
        self.neighbours.get(&(one.min(other), one.max(other))).copied().unwrap_or(0.0)
    }
}

impl WrittenHop {
    pub fn within(self, graph: &Graph<'_>) -> Option<Hop> {
        graph.hop(graph.attribute_named(self.entity, self.attribute)?, self.is_backward)
    }
}
