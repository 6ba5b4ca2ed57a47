//! Whether one value can be of two types, down to the members of selects and what ONEOF forbids.

use std::borrow::Cow;

use super::combination::{Forbidden, exclusion};
use super::inheritance::lineage;
use super::{Classes, Ty, View, compatible, domain};
use crate::Decl;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overlap<'db> {
    /// Also where it cannot be known.
    Possible,
    /// No entity in the closure joins them, but a later schema could declare one.
    Unrelated,
    /// The ONEOF in `by` keeps `one` and `other` apart.
    Excluded { by: Decl<'db>, one: Decl<'db>, other: Decl<'db> },
    /// No schema could make it so.
    Disjoint,
}

impl Overlap<'_> {
    /// Of two alternatives, the one that is nearer to possible.
    pub fn or(self, other: Self) -> Self {
        let distance = |overlap: &Self| match overlap {
            Overlap::Possible => 0,
            Overlap::Unrelated => 1,
            Overlap::Excluded { .. } => 2,
            Overlap::Disjoint => 3,
        };
        std::cmp::min_by_key(self, other, distance)
    }
}

/// Aggregates are followed this deep. A recursive type would never end.
const MAX_LEVELS: usize = 4;

/// What a value of some type may be, with its selects opened.
struct Alternatives<'a, 'db> {
    entities: Cow<'a, [Decl<'db>]>,
    /// None is an entity or a select.
    others: Vec<Ty<'db>>,
    /// The classes of which it may be any value.
    open: Classes,
}

impl<'db> View<'db> {
    pub fn overlap(self, one: &Ty<'db>, other: &Ty<'db>) -> Overlap<'db> {
        self.overlap_within(one, other, MAX_LEVELS)
    }

    /// Whether an attribute of type `holder` can refer to `value`, also as an element at any depth.
    pub fn overlap_with_elements(self, holder: &Ty<'db>, value: &Ty<'db>) -> Overlap<'db> {
        let (mut best, mut level) = (Overlap::Disjoint, vec![holder.clone()]);
        for _ in 0..MAX_LEVELS {
            best = level.iter().fold(best, |best, ty| best.or(self.overlap(ty, value)));
            if best == Overlap::Possible {
                break;
            }
            let mut elements = Vec::new();
            for ty in level.iter().flat_map(|ty| self.alternatives(ty).others) {
                let element = ty.as_aggregate(self.db).map(|it| it.element.clone());
                elements.extend(element.filter(|it| !elements.contains(it)));
            }
            if elements.is_empty() {
                return best;
            }
            level = elements;
        }
        Overlap::Possible
    }

    fn overlap_within(self, one: &Ty<'db>, other: &Ty<'db>, levels: usize) -> Overlap<'db> {
        if one == other || levels == 0 {
            return Overlap::Possible;
        }
        let (first, second) = (self.alternatives(one), self.alternatives(other));
        if first.open.meets(self.classes(other)) || second.open.meets(self.classes(one)) {
            return Overlap::Possible;
        }
        let mut best = self.overlap_of_entities(&first.entities, &second.entities);
        for (a, b) in first.others.iter().flat_map(|a| second.others.iter().map(move |b| (a, b))) {
            if best == Overlap::Possible {
                break;
            }
            best = best.or(match (a.as_aggregate(self.db), b.as_aggregate(self.db)) {
                (Some(a), Some(b)) => self.overlap_within(&a.element, &b.element, levels - 1),
                _ if compatible(self.db, self.schema, a, b) => Overlap::Possible,
                _ => Overlap::Disjoint,
            });
        }
        best
    }

    fn overlap_of_entities(self, ones: &[Decl<'db>], others: &[Decl<'db>]) -> Overlap<'db> {
        let db = self.db;
        let (few, many) = if ones.len() <= others.len() { (ones, others) } else { (others, ones) };
        let any_below = |subtypes: &[Decl<'db>], supertypes: &[Decl<'db>]| {
            subtypes
                .iter()
                .any(|&it| lineage(db, it).entities.iter().any(|it| supertypes.contains(it)))
        };
        if any_below(few, many) || any_below(many, few) {
            return Overlap::Possible;
        }
        let mut best = Overlap::Disjoint;
        for (&a, &b) in ones.iter().flat_map(|a| others.iter().map(move |b| (a, b))) {
            best = best.or(match exclusion(db, self.schema, &[a, b]) {
                Some(Forbidden::Excluded { by, one, other }) => {
                    // An entity that is impossible by itself is reported where it is declared.
                    if [a, b].iter().any(|&it| exclusion(db, self.schema, &[it]).is_some()) {
                        return Overlap::Possible;
                    }
                    Overlap::Excluded { by, one, other }
                }
                _ if compatible(db, self.schema, &Ty::Named(a), &Ty::Named(b)) => {
                    return Overlap::Possible;
                }
                _ => Overlap::Unrelated,
            });
        }
        best
    }

    fn alternatives<'a>(self, ty: &'a Ty<'db>) -> Alternatives<'a, 'db> {
        let db = self.db;
        let mut all = Alternatives {
            entities: Cow::Borrowed(&[]),
            others: Vec::new(),
            open: Classes::default(),
        };
        match ty.underlying(db) {
            Ty::Named(entity) if entity.is_entity(db) => {
                all.entities = std::slice::from_ref(entity).into()
            }
            Ty::Named(select) if select.is_select(db) => {
                let domain = domain(db, self.schema, *select);
                all.entities = domain.entities[..].into();
                let types = domain.types.iter().map(|&it| Ty::Named(it));
                all.others = types.filter(|ty| !ty.is_select(db)).collect();
                if domain.is_extensible || domain.is_incomplete {
                    all.open = domain.classes;
                }
            }
            Ty::Complex(parts) => all.entities = parts[..].into(),
            ty @ (Ty::Unknown | Ty::Generic(_) | Ty::GenericEntity(_)) => {
                all.open = self.classes(ty)
            }
            _ => all.others.push(ty.clone()),
        }
        all
    }

    /// Whether TYPEOF can name the defined type `tested` for a value of type `ty`. Two types that only
    /// rest on the same simple type do not name each other.
    pub fn may_have_defined_type(self, ty: &Ty<'db>, tested: Decl<'db>) -> bool {
        let (db, tested) = (self.db, Ty::Named(tested));
        let all = self.alternatives(ty);
        let rests_on = |one: &Ty<'db>, other: &Ty<'db>| one.unfoldings(db).any(|it| it == other);
        all.open.meets(self.classes(&tested))
            || all.others.iter().any(|member| match member {
                Ty::Named(_) if self.classes(member) != Classes::ENUMERATION => {
                    rests_on(member, &tested) || rests_on(&tested, member)
                }
                _ => compatible(db, self.schema, member, &tested),
            })
    }
}
