//! How two types relate. Where the answer cannot be known, each test says yes.

use std::ops::{BitOr, BitOrAssign};

use rustc_hash::FxHashSet;

use super::widening::simple_widens;
use super::{Ty, base_chain, domain};
use crate::types::definition::Definition;
use crate::types::inheritance::{lineage, may_be_a};
use crate::types::relations::{self, can_combine};
use crate::{Db, Decl, DeclKind, Schema};

/// A set of the broad kinds of value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Classes(u8);

impl Classes {
    pub const NUMBER: Classes = Classes(1);
    pub const LOGICAL: Classes = Classes(2);
    pub const STRING: Classes = Classes(4);
    pub const BINARY: Classes = Classes(8);
    pub const ENUMERATION: Classes = Classes(16);
    pub const ENTITY: Classes = Classes(32);
    pub const AGGREGATE: Classes = Classes(64);
    /// All but entities and aggregates.
    pub const ORDERED: Classes = Classes(31);
    pub const ANY: Classes = Classes(127);

    /// What a value of type `ty` may be.
    pub fn of<'db>(db: &'db dyn Db, schema: Schema<'db>, ty: &Ty<'db>) -> Classes {
        match ty.underlying(db) {
            Ty::Unknown | Ty::Generic(_) => Classes::ANY,
            Ty::Number | Ty::Real | Ty::Integer => Classes::NUMBER,
            Ty::Logical | Ty::Boolean => Classes::LOGICAL,
            Ty::String => Classes::STRING,
            Ty::Binary => Classes::BINARY,
            Ty::Aggregate(_) => Classes::AGGREGATE,
            Ty::Named(decl) if decl.is_select(db) => domain(db, schema, *decl).classes,
            Ty::Named(decl) if decl.kind(db) == DeclKind::Type => Classes::ENUMERATION,
            Ty::Named(_) | Ty::GenericEntity(_) | Ty::Complex(_) => Classes::ENTITY,
        }
    }

    pub fn meets(self, other: Classes) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Classes {
    type Output = Classes;

    fn bitor(self, other: Classes) -> Classes {
        Classes(self.0 | other.0)
    }
}

impl BitOrAssign for Classes {
    fn bitor_assign(&mut self, other: Classes) {
        self.0 |= other.0;
    }
}

/// Aggregates nest no deeper than this in a comparison; recursive types would never end.
const MAX_LEVELS: usize = 8;

/// Whether some value can be of both types (clause 12.11, as far as it can be told before run time).
pub fn compatible<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    one: &Ty<'db>,
    other: &Ty<'db>,
) -> bool {
    let (mut one, mut other) = (one, other);
    for _ in 0..MAX_LEVELS {
        if one == other {
            return true;
        }
        match (one.underlying(db), other.underlying(db)) {
            (Ty::Aggregate(a), Ty::Aggregate(b)) => (one, other) = (&a.element, &b.element),
            (Ty::Named(a), Ty::Named(b)) if a.is_entity(db) && b.is_entity(db) => {
                return can_combine(db, schema, *a, *b)
                    || lineage(db, *a).is_incomplete
                    || lineage(db, *b).is_incomplete
                    || relations::is_incomplete(db, schema)
                    || descend_from_copies(db, *a, *b);
            }
            (Ty::Named(a), Ty::Named(b)) if a.is_enumeration(db) && b.is_enumeration(db) => {
                let roots = [a, b].map(|ty| base_chain(db, *ty).last());
                return roots[0] == roots[1]
                    || are_copies(db, *a, *b)
                    || roots
                        .iter()
                        .flatten()
                        .any(|root| root.constructed(db).is_some_and(|own| own.is_incomplete));
            }
            (a, b) => return Classes::of(db, schema, a).meets(Classes::of(db, schema, b)),
        }
    }
    true
}

/// Whether two declarations are one item in two editions of a schema. Both can be reached where a
/// workspace holds both files, and that is no fault of the expression in which they meet.
fn are_copies<'db>(db: &'db dyn Db, one: Decl<'db>, other: Decl<'db>) -> bool {
    one.key(db) == other.key(db) && one.schema(db).key(db) == other.schema(db).key(db)
}

fn descend_from_copies<'db>(db: &'db dyn Db, one: Decl<'db>, other: Decl<'db>) -> bool {
    let others = &lineage(db, other).entities;
    lineage(db, one).entities.iter().any(|&a| others.iter().any(|&b| are_copies(db, a, b)))
}

/// Whether every value of `new` is a value of `old` (clause 9.2.7).
pub fn specializes<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    new: &Ty<'db>,
    old: &Ty<'db>,
) -> bool {
    Specialization { db, schema, assumed: FxHashSet::default() }.holds(new, old, 0)
}

struct Specialization<'db> {
    db: &'db dyn Db,
    schema: Schema<'db>,
    /// Pairs under examination, which hold unless something else refutes them.
    assumed: FxHashSet<(Decl<'db>, Decl<'db>)>,
}

impl<'db> Specialization<'db> {
    fn holds(&mut self, new: &Ty<'db>, old: &Ty<'db>, level: usize) -> bool {
        let (db, schema) = (self.db, self.schema);
        if level > MAX_LEVELS || new.unfoldings(db).any(|ty| ty == old) {
            return true;
        }
        match (new.underlying(db), old.underlying(db)) {
            (new, old) if new == old => true,
            (Ty::Unknown, _) | (_, Ty::Unknown | Ty::Generic(_)) => true,
            (new, Ty::GenericEntity(_)) => Classes::of(db, schema, new).meets(Classes::ENTITY),
            (new, old) if simple_widens(new, old) => true,
            (Ty::Aggregate(new), Ty::Aggregate(old)) => {
                new.fits_in(old) != Some(false) && self.holds(&new.element, &old.element, level + 1)
            }
            (Ty::Named(select), under) if select.is_select(db) => {
                let inner = domain(db, schema, *select);
                if let Ty::Named(old) = under
                    && (!self.assumed.insert((*select, *old))
                        || old.is_select(db) && domain(db, schema, *old).selects.contains(select))
                {
                    return true;
                }
                let is_leaf = |decl: &&Decl<'db>| !Ty::Named(**decl).is_select(db);
                inner
                    .entities
                    .iter()
                    .chain(inner.types.iter().filter(is_leaf))
                    .all(|&member| self.holds(&Ty::Named(member), old, level + 1))
            }
            (under, Ty::Named(select)) if select.is_select(db) => {
                let outer = domain(db, schema, *select);
                let is_leaf = |decl: &&Decl<'db>| !Ty::Named(**decl).is_select(db);
                outer.is_incomplete
                    || outer.is_extensible && outer.classes.meets(Classes::of(db, schema, under))
                    || outer
                        .entities
                        .iter()
                        .chain(outer.types.iter().filter(is_leaf))
                        .any(|&member| self.holds(new, &Ty::Named(member), level + 1))
            }
            (Ty::Named(new), Ty::Named(old)) => match (new.definition(db), old.definition(db)) {
                (Definition::Entity(_), Definition::Entity(_)) => may_be_a(db, *new, *old),
                (Definition::Enumeration(own), Definition::Enumeration(_)) => {
                    own.is_incomplete || base_chain(db, *new).any(|base| base == *old)
                }
                _ => false,
            },
            _ => false,
        }
    }
}

/// Whether a value of type `holder` can be, or contain, a `target`: through subtypes, supertypes,
/// aggregates, defined types, selects and their extensions in the closure of `schema`.
pub fn can_refer<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    holder: &Ty<'db>,
    target: Decl<'db>,
) -> bool {
    let is_entity = target.is_entity(db);
    let related = |entity: Decl<'db>| {
        is_entity && (may_be_a(db, target, entity) || may_be_a(db, entity, target))
    };
    let names_target = |decl: Decl<'db>| {
        !is_entity && Ty::Named(target).unfoldings(db).any(|ty| *ty == Ty::Named(decl))
    };
    let mut pending = vec![holder.clone()];
    let mut seen = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        let decl = match ty {
            Ty::Unknown | Ty::Generic(_) | Ty::GenericEntity(_) => return true,
            Ty::Named(decl) if seen.insert(decl) => decl,
            Ty::Aggregate(aggregate) => {
                pending.push(aggregate.element.clone());
                continue;
            }
            _ => continue,
        };
        let found = names_target(decl)
            || match decl.definition(db) {
                Definition::Entity(_) => related(decl),
                Definition::Alias(underlying) => {
                    pending.push(underlying.clone());
                    false
                }
                Definition::Select(_) => {
                    let domain = domain(db, schema, decl);
                    pending.extend(domain.types.iter().map(|&member| Ty::Named(member)));
                    domain.is_incomplete
                        || domain.entities.iter().any(|&entity| related(entity))
                        || domain.selects.iter().any(|&select| names_target(select))
                }
                _ => !is_entity && base_chain(db, target).last() == base_chain(db, decl).last(),
            };
        if found {
            return true;
        }
    }
    false
}
