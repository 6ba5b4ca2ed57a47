//! What a schema passes onward: the entities and types that it declares or USEs (clause 11).

use std::sync::Arc;

use rustc_hash::FxHashMap;
use salsa::SalsaValue;
use syntax::Key;

use super::Binding;
use super::layers::{Gathered, Names};
use crate::items::outline::declarations;
use crate::resolve::graph::{self, Standing};
use crate::resolve::index::find_schema;
use crate::{Db, Decl, Schema};

#[derive(Default, PartialEq, Eq, SalsaValue)]
pub(crate) struct Exports<'db> {
    pub names: Names<'db>,
    /// Two declarations that meet here under one name.
    pub clashes: Vec<(Key, [Decl<'db>; 2])>,
    /// Whether a whole schema is missing, so that any name might have come from it.
    pub is_open: bool,
}

impl<'db> Exports<'db> {
    pub fn find(&self, key: Key) -> Option<Binding<'db>> {
        self.names.find(key)
    }

    pub fn find_or_unknown(&self, key: Key) -> Option<Binding<'db>> {
        self.find(key).or(self.is_open.then_some(Binding::Unknown))
    }
}

#[salsa::tracked(cycle_result = nothing_known)]
pub(crate) fn exports<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Arc<Exports<'db>> {
    let table = match graph::standing(db, schema) {
        Standing::Alone => solve(db, &[schema]).pop(),
        Standing::InCycle(first) => cycle_exports(db, first).get(&schema).cloned(),
        Standing::TooDeep { .. } => None,
    };
    table.unwrap_or_else(|| Arc::new(Exports { is_open: true, ..Exports::default() }))
}

/// In text so broken that the skimmer and the parser read it differently, the graph can miss a cycle.
fn nothing_known<'db>(_: &'db dyn Db, _: salsa::Id, _: Schema<'db>) -> Arc<Exports<'db>> {
    Arc::new(Exports { is_open: true, ..Exports::default() })
}

#[salsa::tracked(cycle_result = no_tables)]
fn cycle_exports<'db>(
    db: &'db dyn Db,
    first: Schema<'db>,
) -> FxHashMap<Schema<'db>, Arc<Exports<'db>>> {
    let members = graph::cycle(db, first);
    members.iter().copied().zip(solve(db, members)).collect()
}

fn no_tables<'db>(
    _: &'db dyn Db,
    _: salsa::Id,
    _: Schema<'db>,
) -> FxHashMap<Schema<'db>, Arc<Exports<'db>>> {
    FxHashMap::default()
}

/// The exports of schemas that USE only each other and schemas that do not lead back to them.
fn solve<'db>(db: &'db dyn Db, members: &[Schema<'db>]) -> Vec<Arc<Exports<'db>>> {
    let position = members.iter().enumerate().map(|(index, &member)| (member, index)).collect();
    let mut solver =
        Solver { db, position, tables: vec![Arc::default(); members.len()], settled: false };
    let whole_uses = |member: &Schema<'db>| {
        let whole =
            member.imports(db).iter().filter(|import| import.is_use && import.items.is_none());
        let sources = whole.filter_map(|import| find_schema(db, member.file(db), import.schema?));
        sources.filter_map(|source| solver.position.get(&source).copied()).collect()
    };
    // Schemas that USE each other whole have the same exports, and share one table.
    let rings = graph::strongly_connected(&members.iter().map(whole_uses).collect::<Vec<_>>());
    // Listed items may travel round the cycle, so the tables grow until they stand still. Only then
    // can an item be known to be missing.
    let mut changing = members.len() > 1;
    loop {
        solver.settled = !changing;
        changing = false;
        for ring in &rings {
            let table = Arc::new(solver.table(ring.iter().map(|&index| members[index])));
            changing |= table.names.len() > solver.tables[ring[0]].names.len()
                || table.is_open && !solver.tables[ring[0]].is_open;
            ring.iter().for_each(|&index| solver.tables[index] = table.clone());
        }
        if solver.settled {
            return solver.tables;
        }
    }
}

struct Solver<'db> {
    db: &'db dyn Db,
    position: FxHashMap<Schema<'db>, usize>,
    tables: Vec<Arc<Exports<'db>>>,
    settled: bool,
}

impl<'db> Solver<'db> {
    fn exports_of(&self, source: Schema<'db>) -> &Arc<Exports<'db>> {
        self.position
            .get(&source)
            .map_or_else(|| exports(self.db, source), |&index| &self.tables[index])
    }

    fn table(&self, ring: impl Iterator<Item = Schema<'db>> + Clone) -> Exports<'db> {
        let db = self.db;
        let (mut table, mut names) = (Exports::default(), Gathered::default());
        let is_alone = ring.clone().count() == 1;
        let within: rustc_hash::FxHashSet<_> = ring.clone().collect();
        for member in ring {
            let own = declarations(db, member);
            let types = own.by_name.iter().filter(|(_, decl)| decl.kind(db).is_named_type());
            names.extend(types.map(|(&key, &decl)| (key, Binding::Decl(decl))));
            table.is_open |= member.is_cut_short(db);
            for import in member.imports(db).iter().filter(|import| import.is_use) {
                let source = import.schema.and_then(|key| find_schema(db, member.file(db), key));
                match (&import.items, source) {
                    (None, None) => table.is_open = true,
                    (None, Some(source)) if within.contains(&source) => {}
                    (None, Some(source)) => {
                        let taken = self.exports_of(source);
                        names.take(&taken.names);
                        table.is_open |= taken.is_open;
                    }
                    (Some(items), _) => {
                        let taken = source.map(|source| self.exports_of(source));
                        for item in items {
                            let found = taken.and_then(|taken| taken.find(item.original));
                            let binding = found.or(self.settled.then_some(Binding::Unknown));
                            names.extend(binding.map(|binding| (item.local, binding)));
                        }
                    }
                }
            }
            names.extend(own.lost.iter().map(|&key| (key, Binding::Unknown)));
        }
        table.names = names.finish(|key, kept, later| match (*kept, later) {
            (Binding::Unknown, _) => *kept = later,
            (Binding::Decl(first), Binding::Decl(second)) if first != second => {
                table.clashes.push((key, [first, second]));
                let is_own = is_alone && within.contains(&first.schema(db));
                *kept = if is_own { *kept } else { Binding::Clash(first) };
            }
            _ => {}
        });
        table
    }
}
