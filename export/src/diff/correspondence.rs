//! Decides which declaration of one version is which of the other, where names alone do not tell:
//! after a move to another schema, or a rename.

use analysis::definition::Enumerator;
use analysis::inheritance::Attr;
use analysis::model::Mention;
use analysis::{Db, Decl, DeclKind, Schema};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::Key;

use super::pairing::{Pair, is_unchanged};
use super::renames::{self, Unmatched};

/// What the things of one version are in the other.
#[derive(Default)]
pub struct Correspondence<'db> {
    pub schemas: FxHashMap<Schema<'db>, Schema<'db>>,
    /// The declarations that have moved or been renamed.
    pub declarations: FxHashMap<Decl<'db>, Decl<'db>>,
    /// For each declaration that has moved, the name of its schema in the other version.
    pub homes: FxHashMap<Decl<'db>, &'db str>,
    /// For the older version, the new names of what was renamed. Empty for the newer version.
    pub new_names: NewNames<'db>,
}

#[derive(Default)]
pub struct NewNames<'db> {
    pub declarations: FxHashMap<Decl<'db>, &'db str>,
    pub attributes: FxHashMap<Attr<'db>, &'db str>,
    pub items: FxHashMap<Enumerator<'db>, &'db str>,
}

impl<'db> Correspondence<'db> {
    /// From the older version to the newer, and back.
    pub fn both_ways(dbs: [&'db dyn Db; 2], pairs: &[Pair<'db>]) -> [Correspondence<'db>; 2] {
        let [mut forward, mut backward] = [Self::default(), Self::default()];

        // Match the declarations of each schema by name and kind.
        let (mut matched, mut unmatched) = (Vec::new(), Vec::new());
        for pair in pairs {
            let schemas = pair.map(|side| side.map(|located| located.schema));
            if let [Some(old), Some(new)] = schemas {
                forward.schemas.insert(old, new);
                backward.schemas.insert(new, old);
            }
            if !is_unchanged(dbs, pair) {
                unmatched.push(match_by_name(dbs, schemas, &mut matched));
            }
        }

        // What is left may have moved, or else been renamed.
        let moved = take_moved(dbs, &mut unmatched);
        let renamed = renames::declarations(dbs, &unmatched);
        for &[old, new] in moved.iter().chain(&renamed) {
            forward.declarations.insert(old, new);
            backward.declarations.insert(new, old);
        }
        for &[old, new] in &moved {
            forward.homes.insert(old, new.schema(dbs[1]).name(dbs[1]));
            backward.homes.insert(new, old.schema(dbs[0]).name(dbs[0]));
        }
        matched.extend(moved.iter().chain(&renamed));
        forward.new_names = renames::new_names(dbs, &renamed, &matched);
        [forward, backward]
    }
}

/// Adds the declarations that both versions of a schema have to `matched`, and gives the rest.
fn match_by_name<'db>(
    dbs: [&'db dyn Db; 2],
    schemas: [Option<Schema<'db>>; 2],
    matched: &mut Vec<[Decl<'db>; 2]>,
) -> Unmatched<'db> {
    let mut decls = [Vec::new(), Vec::new()];
    for (side, other) in [(0, 1), (1, 0)] {
        let (db, Some(schema)) = (dbs[side], schemas[side]) else { continue };
        for &decl in schema.decls(db) {
            let namesake = schemas[other].and_then(|twin| twin.declared(dbs[other], decl.key(db)));
            match namesake.filter(|namesake| namesake.kind(dbs[other]) == decl.kind(db)) {
                Some(new) if side == 0 => matched.push([decl, new]),
                Some(_) => {}
                None => decls[side].push(decl),
            }
        }
    }
    Unmatched { schemas, decls }
}

/// Takes out each declaration that just one schema lost and just one other gained. An ARM and a MIM
/// often share names, so they are kept apart.
fn take_moved<'db>(dbs: [&'db dyn Db; 2], unmatched: &mut [Unmatched<'db>]) -> Vec<[Decl<'db>; 2]> {
    let mut groups = FxHashMap::<(DeclKind, Key, bool), [Vec<Decl<'db>>; 2]>::default();
    for (side, db) in dbs.into_iter().enumerate() {
        for &decl in unmatched.iter().flat_map(|schema| &schema.decls[side]) {
            let group = (decl.kind(db), decl.key(db), decl.schema(db).is_arm(db));
            groups.entry(group).or_default()[side].push(decl);
        }
    }
    let mut moved = Vec::new();
    for [lost, gained] in groups.into_values() {
        if let ([old], [new]) = (&lost[..], &gained[..]) {
            moved.push([*old, *new]);
        }
    }
    for side in [0, 1] {
        let taken: FxHashSet<_> = moved.iter().map(|pair| pair[side]).collect();
        for schema in &mut *unmatched {
            schema.decls[side].retain(|decl| !taken.contains(decl));
        }
    }
    moved
}

/// Gives the things of one version the names that they have in the newer version. Comparing by these
/// names makes a rename show once, and not again wherever the name is used.
#[derive(Clone, Copy)]
pub struct Names<'db> {
    pub db: &'db dyn Db,
    pub renamed: &'db NewNames<'db>,
}

impl<'db> Names<'db> {
    pub fn of(self, decl: Decl<'db>) -> Key {
        match self.renamed.declarations.get(&decl) {
            Some(name) => Key::of(name),
            None => decl.key(self.db),
        }
    }

    pub fn text(self, decl: Decl<'db>) -> &'db str {
        self.renamed.declarations.get(&decl).copied().unwrap_or(decl.name(self.db))
    }

    /// The name of what `mention` means, whatever AS calls it. An unknown name stands for itself.
    pub fn of_mention(self, mention: Mention<'db>) -> Key {
        mention.decl.map_or(mention.name.key(), |decl| self.of(decl))
    }

    pub fn of_attribute(self, attr: Attr<'db>) -> Key {
        Key::of(self.attribute_text(attr))
    }

    pub fn attribute_text(self, attr: Attr<'db>) -> &'db str {
        match self.renamed.attributes.get(&attr.namesake(self.db)) {
            Some(name) => name,
            None => &attr.get(self.db).name,
        }
    }

    pub fn of_item(self, item: Enumerator<'db>) -> Key {
        Key::of(self.item_text(item))
    }

    pub fn item_text(self, item: Enumerator<'db>) -> &'db str {
        self.renamed.items.get(&item).copied().unwrap_or(item.name(self.db))
    }
}
