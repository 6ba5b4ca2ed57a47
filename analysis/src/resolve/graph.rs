//! The graph of imports between schemas, and its cycles.
//!
//! It is one iterative query over the files' headers. Salsa's own fixpoint iteration is orders of
//! magnitude slower on dense import graphs, and gives up on some.

use rustc_hash::{FxHashMap, FxHashSet};
use salsa::SalsaValue;
use syntax::Key;

use crate::resolve::index::{best_files, headers, schema_in};
use crate::{Db, File, Schema, Workspace};

/// How long a chain of USE FROM may be. A cycle counts as one link.
pub const MAX_IMPORT_CHAIN: usize = 5_000;

#[derive(Default, PartialEq, Eq)]
pub(crate) struct Graph {
    nodes: Vec<(File, Key)>,
    ids: FxHashMap<(File, Key), usize>,
    /// USE and REFERENCE alike.
    imports: Vec<Vec<usize>>,
    importers: Vec<Vec<usize>>,
    /// The strongly connected components of USE alone, as only USE passes names onward.
    groups: Vec<Vec<usize>>,
    group_of: Vec<usize>,
    chain_length: Vec<usize>,
}

/// The graph that holds the schemas of `file`. Generated files have their own, and so stay unread
/// until one is asked about.
fn graph_of(db: &dyn Db, file: File) -> &Graph {
    if file.is_generated(db) { graph_around(db, file) } else { graph(db) }
}

#[salsa::tracked]
fn graph(db: &dyn Db) -> Graph {
    build(
        db,
        Workspace::get(db).files(db).iter().copied().filter(|it| !it.is_generated(db)).collect(),
    )
}

#[salsa::tracked]
fn graph_around(db: &dyn Db, file: File) -> Graph {
    build(db, vec![file])
}

/// The graph of `files` and of those that their imports lead to.
fn build(db: &dyn Db, mut files: Vec<File>) -> Graph {
    let mut graph = Graph::default();
    let mut seen: FxHashSet<File> = files.iter().copied().collect();
    let mut edges = Vec::new();
    let mut next = 0;
    while let Some(&file) = files.get(next) {
        next += 1;
        let nodes: Vec<_> = headers(db, file).iter().map(|it| (file, Key::of(&it.name))).collect();
        for &node in &nodes {
            graph.ids.entry(node).or_insert_with(|| {
                graph.nodes.push(node);
                graph.nodes.len() - 1
            });
        }
        for (node, header) in nodes.iter().zip(headers(db, file)) {
            for (position, &key) in header.uses.iter().chain(&header.references).enumerate() {
                let own = graph.ids.contains_key(&(file, key)).then_some(file);
                let Some(home) = own.or_else(|| best_files(db, file, key).first().copied()) else {
                    continue;
                };
                files.extend(seen.insert(home).then_some(home));
                edges.push((graph.ids[node], (home, key), position < header.uses.len()));
            }
        }
    }
    let count = graph.nodes.len();
    let mut uses = vec![Vec::new(); count];
    (graph.imports, graph.importers) = (uses.clone(), uses.clone());
    for (id, target, is_use) in edges {
        let target = graph.ids[&target];
        graph.imports[id].push(target);
        graph.importers[target].push(id);
        uses[id].extend(is_use.then_some(target));
    }
    graph.groups = strongly_connected(&uses);
    graph.group_of = vec![0; count];
    for (index, group) in graph.groups.iter().enumerate() {
        group.iter().for_each(|&member| graph.group_of[member] = index);
        let below = group
            .iter()
            .flat_map(|&member| &uses[member])
            .filter_map(|&it| graph.chain_length.get(graph.group_of[it]));
        graph.chain_length.push(below.max().map_or(0, |length| length + 1));
    }
    graph
}

impl Graph {
    fn id(&self, db: &dyn Db, schema: Schema<'_>) -> Option<usize> {
        self.ids.get(&(schema.file(db), schema.key(db))).copied()
    }

    fn schemas<'db>(&self, db: &'db dyn Db, ids: &[usize]) -> Vec<Schema<'db>> {
        ids.iter().filter_map(|&id| schema_in(db, self.nodes[id].0, self.nodes[id].1)).collect()
    }

    /// `start` and all that can be reached from it, nearest first.
    fn reach(edges: &[Vec<usize>], start: usize) -> Vec<usize> {
        let mut seen = vec![false; edges.len()];
        seen[start] = true;
        let mut found = vec![start];
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            next += 1;
            found.extend(
                edges[id].iter().filter(|&&target| !std::mem::replace(&mut seen[target], true)),
            );
        }
        found
    }
}

#[derive(Clone, Copy, PartialEq, Eq, SalsaValue)]
pub(crate) enum Standing<'db> {
    Alone,
    /// In a cycle of USE FROM, whose first member is given.
    InCycle(Schema<'db>),
    /// At the end of too long a chain: the first such schema, or a later one.
    TooDeep {
        first: bool,
    },
}

#[salsa::tracked(returns(copy))]
pub(crate) fn standing<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Standing<'db> {
    if !schema.imports(db).iter().any(|import| import.is_use) {
        return Standing::Alone;
    }
    let graph = graph_of(db, schema.file(db));
    // A second schema of one name in a file cannot be imported, so it is in no cycle.
    let is_first = schema_in(db, schema.file(db), schema.key(db)) == Some(schema);
    let Some(group) = graph.id(db, schema).filter(|_| is_first).map(|id| graph.group_of[id]) else {
        return Standing::Alone;
    };
    match (graph.chain_length[group], &graph.groups[group][..]) {
        (length, _) if length > MAX_IMPORT_CHAIN => {
            Standing::TooDeep { first: length == MAX_IMPORT_CHAIN + 1 }
        }
        (_, [first, _, ..]) => {
            graph.schemas(db, &[*first]).pop().map_or(Standing::Alone, Standing::InCycle)
        }
        _ => Standing::Alone,
    }
}

/// The members of the cycle of USE FROM that `first` is in.
#[salsa::tracked(returns(deref))]
pub(crate) fn cycle<'db>(db: &'db dyn Db, first: Schema<'db>) -> Vec<Schema<'db>> {
    let graph = graph_of(db, first.file(db));
    graph
        .id(db, first)
        .map_or(Vec::new(), |id| graph.schemas(db, &graph.groups[graph.group_of[id]]))
}

/// A schema and all that it imports, directly or not, nearest first.
#[salsa::tracked(returns(deref))]
pub fn import_closure<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<Schema<'db>> {
    let mut all = vec![schema];
    if !schema.imports(db).is_empty() {
        let graph = graph_of(db, schema.file(db));
        let ids = graph.id(db, schema).map_or(Vec::new(), |id| Graph::reach(&graph.imports, id));
        all.extend(graph.schemas(db, ids.get(1..).unwrap_or_default()));
    }
    all
}

/// The schemas that name `schema` in an interface specification.
#[salsa::tracked(returns(deref))]
pub fn importers<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<Schema<'db>> {
    let graph = graph_of(db, schema.file(db));
    graph.id(db, schema).map_or(Vec::new(), |id| graph.schemas(db, &graph.importers[id]))
}

/// Tarjan's algorithm without recursion. A component comes after all that it leads to.
pub(crate) fn strongly_connected(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    let mut low = vec![UNSEEN; edges.len()];
    let (mut components, mut stack, mut calls) = (Vec::new(), Vec::new(), Vec::new());
    for root in 0..edges.len() {
        let mut entering = (low[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                stack.push(node);
                low[node] = stack.len();
                calls.push((node, 0, stack.len()));
            }
            let Some((node, next_edge, depth)) = calls.last_mut() else { break };
            match edges[*node].get(*next_edge) {
                Some(&target) if low[target] == UNSEEN => entering = Some(target),
                Some(&target) => {
                    low[*node] = low[*node].min(low[target]);
                    *next_edge += 1;
                }
                None => {
                    if low[*node] == *depth {
                        let mut component = stack.split_off(*depth - 1);
                        component.iter().for_each(|&member| low[member] = DONE);
                        component.reverse();
                        components.push(component);
                    }
                    calls.pop();
                }
            }
        }
    }
    components
}
