//! The types of values (clause 8).

pub mod combination;
mod compatibility;
pub(crate) mod constants;
pub mod definition;
pub mod facets;
pub mod inheritance;
mod overlap;
pub(crate) mod relations;
mod selects;
mod view;
pub(crate) mod widening;

use std::sync::Arc;

pub use compatibility::{Classes, can_refer, compatible, specializes};
pub(crate) use overlap::Overlap;
use salsa::SalsaValue;
pub use selects::{Domain, base_chain, domain, enumerators};
use syntax::Key;
pub(crate) use view::View;

use crate::types::definition::Definition;
use crate::types::inheritance::MAX_ANCESTORS;
use crate::{Db, Decl, DeclKind};

#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub enum Ty<'db> {
    /// The type of `?`, or one that a fault hides. Nothing is reported about such a value.
    Unknown,
    Generic(Option<Key>),
    GenericEntity(Option<Key>),
    Number,
    Real,
    Integer,
    Logical,
    Boolean,
    String,
    Binary,
    /// An entity or a defined type.
    Named(Decl<'db>),
    Aggregate(Arc<Aggregate<'db>>),
    /// What `||` makes of several entities.
    Complex(Arc<Vec<Decl<'db>>>),
}

#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub struct Aggregate<'db> {
    pub kind: AggregateKind,
    pub bounds: Option<[Bound; 2]>,
    pub label: Option<Key>,
    pub element: Ty<'db>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AggregateKind {
    Array,
    Bag,
    List,
    Set,
    /// `AGGREGATE`, or an aggregate initializer.
    Any,
}

impl AggregateKind {
    pub fn keyword(self) -> &'static str {
        match self {
            AggregateKind::Array => "ARRAY",
            AggregateKind::Bag => "BAG",
            AggregateKind::List => "LIST",
            AggregateKind::Set => "SET",
            AggregateKind::Any => "AGGREGATE",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    At(i64),
    Unbounded,
    Computed,
}

/// What is left of two types when all the levels of aggregate that both have are taken off.
pub(crate) fn innermost_elements<'a, 'db>(
    db: &'db dyn Db,
    mut one: &'a Ty<'db>,
    mut other: &'a Ty<'db>,
) -> (&'a Ty<'db>, &'a Ty<'db>) {
    // A recursive type would never end.
    for _ in 0..MAX_ANCESTORS {
        let Some(both) = one.as_aggregate(db).zip(other.as_aggregate(db)) else { break };
        (one, other) = (&both.0.element, &both.1.element);
    }
    (one, other)
}

impl<'db> Ty<'db> {
    pub fn aggregate(kind: AggregateKind, element: Ty<'db>) -> Ty<'db> {
        Ty::Aggregate(Arc::new(Aggregate { kind, bounds: None, label: None, element }))
    }

    /// This type, and then the underlying type of each defined type that merely names another.
    pub fn unfoldings<'a>(&'a self, db: &'db dyn Db) -> impl Iterator<Item = &'a Ty<'db>> + 'a {
        let unfold = move |ty: &&'a Ty<'db>| match ty {
            Ty::Named(decl) if decl.kind(db) == DeclKind::Type => match decl.definition(db) {
                Definition::Alias(underlying) => Some(underlying),
                _ => None,
            },
            _ => None,
        };
        std::iter::successors(Some(self), unfold).take(MAX_ANCESTORS)
    }

    /// The last of its unfoldings: never a mere name for another type.
    pub fn underlying<'a>(&'a self, db: &'db dyn Db) -> &'a Ty<'db> {
        match self.unfoldings(db).enumerate().last() {
            Some((steps, ty)) if steps + 1 < MAX_ANCESTORS => ty,
            _ => &Ty::Unknown,
        }
    }

    pub fn as_aggregate<'a>(&'a self, db: &'db dyn Db) -> Option<&'a Aggregate<'db>> {
        match self.underlying(db) {
            Ty::Aggregate(aggregate) => Some(aggregate),
            _ => None,
        }
    }

    pub(crate) fn is_select(&self, db: &'db dyn Db) -> bool {
        matches!(self.underlying(db), Ty::Named(decl) if decl.is_select(db))
    }

    /// The entity or defined type that it names, within any aggregates that are written out.
    pub fn named(&self) -> Option<Decl<'db>> {
        match self {
            Ty::Named(decl) => Some(*decl),
            Ty::Aggregate(aggregate) => aggregate.element.named(),
            _ => None,
        }
    }

    pub fn display(&self, db: &'db dyn Db) -> String {
        let word = match self {
            Ty::Unknown => "?",
            Ty::Generic(_) => "GENERIC",
            Ty::GenericEntity(_) => "GENERIC_ENTITY",
            Ty::Number => "NUMBER",
            Ty::Real => "REAL",
            Ty::Integer => "INTEGER",
            Ty::Logical => "LOGICAL",
            Ty::Boolean => "BOOLEAN",
            Ty::String => "STRING",
            Ty::Binary => "BINARY",
            Ty::Named(decl) => decl.name(db),
            Ty::Complex(parts) => {
                return parts.iter().map(|part| part.name(db)).collect::<Vec<_>>().join(" || ");
            }
            Ty::Aggregate(aggregate) => {
                let kind = aggregate.kind.keyword();
                let bounds = match aggregate.bounds {
                    Some([Bound::At(low), Bound::At(high)]) => format!(" [{low}:{high}]"),
                    Some([Bound::At(low), Bound::Unbounded]) => format!(" [{low}:?]"),
                    _ => String::new(),
                };
                return format!("{kind}{bounds} OF {}", aggregate.element.display(db));
            }
        };
        word.to_owned()
    }
}
