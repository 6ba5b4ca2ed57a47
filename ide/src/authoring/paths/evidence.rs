//! How well the library's paths, and the names of attributes, support each hop for one request.

use analysis::inheritance::lineage;
use rustc_hash::FxHashMap;

use super::Finder;
use super::likeness::Words;
use super::search::Cost;
use analysis::model::paths::{Graph, Hop, NodeId};

/// The examples that take one sequence of hops, each weighted by how alike its ends are to those
/// that are asked for.
#[derive(Clone, Copy, Default)]
pub struct Support {
    pub all: f32,
    pub like_start: f32,
    pub like_end: f32,
    pub like_both: f32,
    pub same_ends: f32,
    /// The best likeness of ARM attribute names; and of those and both ends together.
    pub like_name: f32,
    pub like_all: f32,
}

/// The examples that take one hop.
#[derive(Clone, Copy, Default)]
pub struct HopSupport {
    /// The examples that start with this hop, weighted by the likeness of their start.
    pub first: f32,
    /// The examples that end with this hop, weighted by the likeness of their end.
    pub last: f32,
    pub like_both: f32,
    /// Of the examples for ARM attributes with a similar name, the share that takes this hop.
    pub like_name: f32,
    /// How alike the name of the hop's attribute is to that of the ARM attribute.
    pub likeness: f32,
}

pub struct Evidence {
    pub sequences: FxHashMap<Vec<Hop>, Support>,
    /// By [`Hop::index`].
    pub hops: Vec<HopSupport>,
}

/// The share of their supertypes that each node has in common with `node`.
fn shared_ancestry(graph: &Graph<'_>, node: NodeId) -> impl FnMut(Option<NodeId>) -> f32 {
    let ancestors = |node: NodeId| &lineage(graph.db, graph.nodes[node].decl).entities;
    let (own, mut known) = (ancestors(node), FxHashMap::default());
    move |other| {
        let Some(other) = other else { return 0.0 };
        *known.entry(other).or_insert_with(|| {
            let others = ancestors(other);
            let shared = others.iter().filter(|entity| own.contains(entity)).count();
            shared as f32 / (own.len() + others.len() - shared) as f32
        })
    }
}

impl Evidence {
    pub fn gather(finder: &Finder<'_>, start: NodeId, goal: NodeId, subject: &Words) -> Evidence {
        let graph = &finder.graph;
        let mut sequences = FxHashMap::<_, Support>::default();
        let mut hops = vec![HopSupport::default(); graph.hop_count()];
        let (mut like_start, mut like_end) =
            (shared_ancestry(graph, start), shared_ancestry(graph, goal));
        let mut named_alike = 1.0;
        // Skip the examples for the other end of a relationship. The path for `relating_view` has the
        // same ends as that for `related_view`, so it would score best, and be wrong.
        let examples = finder.habits.examples.iter();
        for example in examples.filter(|example| !subject.opposes(&example.written.subject)) {
            let weight = example.written.weight;
            let (start_likeness, end_likeness) = (like_start(example.start), like_end(example.end));
            let both = start_likeness * end_likeness;
            let name = subject.likeness(&example.written.subject);
            named_alike += weight * name * name;
            for hop in example.hops.iter().flatten() {
                hops[hop.index()].like_both += weight * both;
                hops[hop.index()].like_name += weight * name * name;
            }
            if let Some(Some(first)) = example.hops.first() {
                hops[first.index()].first += weight * start_likeness.powi(2);
            }
            if let Some(Some(last)) = example.hops.last() {
                hops[last.index()].last += weight * end_likeness.powi(2);
            }
            let Some(sequence) = example.hops.iter().copied().collect() else { continue };
            let support = sequences.entry(sequence).or_default();
            support.all += weight;
            support.like_start += weight * start_likeness.powi(2);
            support.like_end += weight * end_likeness.powi(2);
            support.like_both += weight * both * both;
            support.same_ends += if both == 1.0 { weight } else { 0.0 };
            support.like_name = support.like_name.max(name);
            support.like_all = support.like_all.max(name * both.sqrt());
        }
        for (hop, name) in graph.forward_hops().zip(&finder.attribute_names) {
            let likeness = subject.likeness(name);
            for index in [hop.index(), hop.reversed().index()] {
                hops[index].likeness = likeness;
                hops[index].like_name /= named_alike;
            }
        }
        Evidence { sequences, hops }
    }

    /// A rough cost of each hop, by which the search picks the routes that are worth ranking.
    pub fn hop_costs(&self, finder: &Finder<'_>) -> Vec<Cost> {
        let cost = |(hop, taken): (&HopSupport, &f32)| {
            let familiar = 0.35 * taken.ln_1p() + 0.35 * hop.like_both.ln_1p();
            (100.0 * (4.5 - familiar - 2.0 * hop.likeness - hop.like_name).max(1.2)) as Cost
        };
        self.hops.iter().zip(&finder.habits.hops).map(cost).collect()
    }

    /// The hops of the examples that are most like the request. The search by cost may miss long ones.
    pub fn likeliest(&self, count: usize) -> Vec<&[Hop]> {
        let score = |support: &Support| support.like_both.sqrt() + support.like_all;
        let mut all: Vec<_> =
            self.sequences.iter().filter(|(_, support)| score(support) > 0.0).collect();
        all.sort_by(|a, b| score(b.1).total_cmp(&score(a.1)));
        all.into_iter().take(count).map(|(hops, _)| &hops[..]).collect()
    }
}
