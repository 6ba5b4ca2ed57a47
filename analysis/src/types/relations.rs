//! Questions that run against the direction of declarations: which entities have an attribute, which
//! are subtypes, which types extend another.
//!
//! A schema's answers come from its import closure alone, so that checking it reads nothing else.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use salsa::SalsaValue;
use salsa::plumbing::AsId;
use syntax::{Key, KeyMap};

use crate::db::by_name::by_name;
use crate::items::outline::declarations;
use crate::resolve::graph::import_closure;
use crate::resolve::imported::find_in_closure;
use crate::resolve::index::{find_schema, short_forms};
use crate::resolve::search::reachable;
use crate::types::definition::{Definition, Enumerator};
use crate::types::inheritance::{Attr, is_a, lineage, own_attributes, share_ancestor};
use crate::{Db, Decl, Schema, schemas, spelling};

/// The declarations of one schema, indexed by what they mention.
#[derive(Default, PartialEq, Eq, SalsaValue)]
struct Relations<'db> {
    /// First declarations and new names, but not plain redeclarations.
    attributes: KeyMap<Vec<Attr<'db>>>,
    enumerators: KeyMap<Vec<Enumerator<'db>>>,
    /// Each entity with one direct subtype.
    subtypes: Vec<(Decl<'db>, Decl<'db>)>,
    /// Each select or enumeration with one direct extension.
    extensions: Vec<(Decl<'db>, Decl<'db>)>,
    /// Each subtype constraint, after the entity that it is for.
    constraints: Vec<(Decl<'db>, Decl<'db>)>,
    is_incomplete: bool,
}

impl<'db> Relations<'db> {
    fn derived(&self) -> [&[(Decl<'db>, Decl<'db>)]; 2] {
        [&self.subtypes, &self.extensions]
    }
}

#[salsa::tracked]
fn relations<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Arc<Relations<'db>> {
    let mut all = Relations::default();
    let is_missing =
        |key: Option<Key>| key.and_then(|key| find_schema(db, schema.file(db), key)).is_none();
    all.is_incomplete = schema.imports(db).iter().any(|import| is_missing(import.schema))
        || schema.is_cut_short(db)
        || !declarations(db, schema).lost.is_empty();
    for &decl in schema.decls(db).iter().filter(|decl| !decl.kind(db).is_algorithm()) {
        let bases = match decl.definition(db) {
            Definition::Entity(entity) => {
                for (attr, attribute) in own_attributes(db, decl) {
                    if attribute.redeclares.is_none_or(|(_, old)| old != attribute.key) {
                        all.attributes.entry(attribute.key).or_default().push(attr);
                    }
                }
                &entity.supertypes[..]
            }
            Definition::Select(constructed) | Definition::Enumeration(constructed) => {
                for (index, (key, _)) in (0..).zip(&constructed.items) {
                    all.enumerators
                        .entry(*key)
                        .or_default()
                        .push(Enumerator { owner: decl, index });
                }
                constructed.based_on.as_slice()
            }
            Definition::Constraint(entities) => {
                all.constraints.extend(entities.first().map(|&entity| (entity, decl)));
                &[]
            }
            _ => &[],
        };
        let derived = if decl.is_entity(db) { &mut all.subtypes } else { &mut all.extensions };
        derived.extend(bases.iter().map(|&base| (base, decl)));
    }
    Arc::new(all)
}

#[salsa::tracked(returns(deref))]
fn tables<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<Arc<Relations<'db>>> {
    import_closure(db, schema).iter().map(|&member| relations(db, member).clone()).collect()
}

/// Whether a fault hides a part of the closure.
#[salsa::tracked(returns(copy))]
pub fn is_incomplete<'db>(db: &'db dyn Db, schema: Schema<'db>) -> bool {
    tables(db, schema).iter().any(|table| table.is_incomplete)
}

pub fn attributes_named<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    key: Key,
) -> Cow<'db, [Attr<'db>]> {
    fn now<'db>(db: &'db dyn Db, schema: Schema<'db>, key: Key) -> Vec<Attr<'db>> {
        tables(db, schema)
            .iter()
            .filter_map(|table| table.attributes.get(&key))
            .flatten()
            .copied()
            .collect()
    }
    by_name!(
        key,
        kept_attributes(db, schema: Schema<'db>, key: Key) -> Vec<Attr<'db>>,
        Cow::from(now(db, schema, key))
    )
}

/// The attribute name in the closure that `name` may be a slip for.
pub(crate) fn similar_attribute<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    name: &str,
) -> Option<&'db str> {
    fn now<'db>(db: &'db dyn Db, schema: Schema<'db>, name: &str) -> Option<&'db str> {
        let attrs = tables(db, schema)
            .iter()
            .flat_map(|table| table.attributes.values().filter_map(|all| all.first()));
        spelling::nearest(name, attrs.map(|attr| &*attr.get(db).name))
    }
    by_name!(
        Key::of(name),
        kept_similar_attribute(db, schema: Schema<'db>, name: String) -> Option<String>,
        now(db, schema, &name[..])
    )
}

pub fn enumerators_named<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    key: Key,
) -> Cow<'db, [Enumerator<'db>]> {
    fn now<'db>(db: &'db dyn Db, schema: Schema<'db>, key: Key) -> Vec<Enumerator<'db>> {
        tables(db, schema)
            .iter()
            .filter_map(|table| table.enumerators.get(&key))
            .flatten()
            .copied()
            .collect()
    }
    by_name!(
        key,
        kept_enumerators(db, schema: Schema<'db>, key: Key) -> Vec<Enumerator<'db>>,
        Cow::from(now(db, schema, key))
    )
}

/// The subtypes of an entity or the extensions of a type in the closure, direct or not, nearest first.
#[salsa::tracked(returns(deref))]
pub fn descendants<'db>(db: &'db dyn Db, schema: Schema<'db>, base: Decl<'db>) -> Vec<Decl<'db>> {
    let derived = match base.is_entity(db) {
        true => subtypes_in_closure(db, schema),
        false => extensions_in_closure(db, schema),
    };
    below(base, |decl| derived.children(decl))
}

/// The subtypes of an entity in the closure, and all their supertypes.
#[salsa::tracked]
pub(crate) fn parts_of_subtypes<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    entity: Decl<'db>,
) -> FxHashSet<Decl<'db>> {
    let subtypes = descendants(db, schema, entity).iter();
    subtypes.flat_map(|&subtype| &lineage(db, subtype).entities).copied().collect()
}

/// Each subtype constraint in the closure, after the entity that it is for.
#[salsa::tracked(returns(deref))]
pub fn subtype_constraints<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
) -> Vec<(Decl<'db>, Decl<'db>)> {
    tables(db, schema).iter().flat_map(|table| &table.constraints).copied().collect()
}

#[salsa::tracked]
fn subtypes_in_closure<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Derived<'db> {
    Derived::merge(tables(db, schema).iter().map(|table| &table.subtypes[..]))
}

/// Apart from the subtypes, which are many more, and which most modules never ask for.
#[salsa::tracked]
fn extensions_in_closure<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Derived<'db> {
    Derived::merge(tables(db, schema).iter().map(|table| &table.extensions[..]))
}

/// The subtypes or extensions of several schemas, ordered by base.
#[derive(PartialEq, Eq, SalsaValue)]
struct Derived<'db>(Vec<(Decl<'db>, Decl<'db>)>);

impl<'db> Derived<'db> {
    fn merge(lists: impl Iterator<Item = &'db [(Decl<'db>, Decl<'db>)]>) -> Derived<'db> {
        let mut pairs = lists.collect::<Vec<_>>().concat();
        // The sort is stable, so the children of a base stay in the order of the tables.
        pairs.sort_by_key(|(base, _)| base.as_id());
        Derived(pairs)
    }

    fn children(&self, base: Decl<'db>) -> Vec<Decl<'db>> {
        let first = self.0.partition_point(|(parent, _)| parent.as_id() < base.as_id());
        self.0[first..]
            .iter()
            .take_while(|(parent, _)| *parent == base)
            .map(|&(_, child)| child)
            .collect()
    }
}

#[salsa::tracked]
fn derived_in_short_forms<'db>(db: &'db dyn Db) -> Derived<'db> {
    Derived::merge(short_forms(db).iter().flat_map(|&schema| relations(db, schema).derived()))
}

/// The direct subtypes or extensions of `base` anywhere in the workspace. For editors, not for checks.
pub fn children_anywhere<'db>(db: &'db dyn Db, base: Decl<'db>) -> Vec<Decl<'db>> {
    let file = base.file(db);
    if !file.is_generated(db) {
        return derived_in_short_forms(db).children(base);
    }
    schemas(db, file)
        .iter()
        .flat_map(|&schema| relations(db, schema).derived())
        .flatten()
        .filter_map(|&(parent, child)| (parent == base).then_some(child))
        .collect()
}

/// Like [`children_anywhere`], direct or not.
pub fn descendants_anywhere<'db>(db: &'db dyn Db, base: Decl<'db>) -> Vec<Decl<'db>> {
    below(base, |decl| children_anywhere(db, decl))
}

fn below<'db>(base: Decl<'db>, children: impl Fn(Decl<'db>) -> Vec<Decl<'db>>) -> Vec<Decl<'db>> {
    reachable([base], children).split_off(1)
}

/// Whether one instance can be of both entities: they have a supertype in common, or a subtype of the
/// first has one in common with the second.
pub fn can_combine<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    one: Decl<'db>,
    other: Decl<'db>,
) -> bool {
    share_ancestor(db, one, other)
        || related_roots(db, schema, one).iter().any(|&root| is_a(db, other, root))
}

/// The topmost supertypes of every entity that shares one with `entity`.
#[salsa::tracked(returns(deref))]
fn related_roots<'db>(db: &'db dyn Db, schema: Schema<'db>, entity: Decl<'db>) -> Vec<Decl<'db>> {
    let roots = |entity: Decl<'db>| {
        let all = lineage(db, entity).entities.iter().copied();
        all.filter(|root| root.entity(db).is_some_and(|own| own.supertypes.is_empty()))
    };
    let own: Vec<_> = roots(entity).collect();
    if own != [entity] {
        return own.iter().flat_map(|&root| related_roots(db, schema, root)).copied().collect();
    }
    let mut seen = FxHashSet::default();
    descendants(db, schema, entity)
        .iter()
        .flat_map(|&subtype| roots(subtype))
        .filter(|&root| seen.insert(root))
        .collect()
}

/// The entities and types that the signatures of what is visible in a schema lead to: supertypes,
/// attribute types, select members and bases. A string or a mapping may name these.
///
/// Lowering asks for this, so unlike [`crate::model::interface`] it cannot look into code.
#[salsa::tracked]
fn implicit<'db>(db: &'db dyn Db, schema: Schema<'db>) -> KeyMap<Decl<'db>> {
    let visible = crate::resolve::scope::visible(db, schema);
    let mut pending: Vec<_> = visible.into_iter().map(|(_, decl)| decl).collect();
    let mut seen = FxHashSet::with_capacity_and_hasher(2 * pending.len(), Default::default());
    seen.extend(pending.iter().copied());
    let mut found = KeyMap::default();
    while let Some(decl) = pending.pop() {
        decl.definition(db).each_named(|named| {
            if seen.insert(named) {
                found.entry(named.key(db)).or_insert(named);
                pending.push(named);
            }
        });
    }
    found
}

pub fn find_implicit<'db>(db: &'db dyn Db, schema: Schema<'db>, key: Key) -> Option<Decl<'db>> {
    #[salsa::tracked(returns(copy))]
    fn implicit_named<'db>(db: &'db dyn Db, schema: Schema<'db>, key: Key) -> Option<Decl<'db>> {
        implicit(db, schema).get(&key).copied()
    }
    find_in_closure(db, schema, key).and_then(|_| implicit_named(db, schema, key))
}
