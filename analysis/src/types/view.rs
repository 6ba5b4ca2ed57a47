//! Questions about types, as one schema sees them: its closure decides what a select can hold.

use syntax::Key;

use super::{AggregateKind, Classes, Ty, domain};
use crate::{Db, Schema};

#[derive(Clone, Copy)]
pub(crate) struct View<'db> {
    pub db: &'db dyn Db,
    pub schema: Schema<'db>,
}

impl<'db> View<'db> {
    pub fn classes(self, ty: &Ty<'db>) -> Classes {
        Classes::of(self.db, self.schema, ty)
    }

    /// A type that holds the values of both.
    pub fn common(self, one: Ty<'db>, other: &Ty<'db>) -> Ty<'db> {
        if one == *other {
            return one;
        }
        match (one.underlying(self.db), other.underlying(self.db)) {
            (Ty::Unknown, _) | (_, Ty::Unknown) => Ty::Unknown,
            (a, b) if a == b => a.clone(),
            (Ty::Integer | Ty::Real | Ty::Number, Ty::Integer | Ty::Real | Ty::Number) => {
                Ty::Number
            }
            (Ty::Aggregate(a), Ty::Aggregate(b)) if a.element == b.element => {
                Ty::aggregate(AggregateKind::Any, a.element.clone())
            }
            _ => Ty::Generic(None),
        }
    }

    pub fn common_of<'a>(self, mut all: impl Iterator<Item = &'a Ty<'db>>) -> Option<Ty<'db>>
    where
        'db: 'a,
    {
        let first = all.next()?.clone();
        Some(all.fold(first, |common, ty| self.common(common, ty)))
    }

    /// The type of the elements of a value, if it is an aggregate.
    pub fn element_of(self, ty: &Ty<'db>) -> Ty<'db> {
        let db = self.db;
        match ty.underlying(db) {
            Ty::Aggregate(aggregate) => aggregate.element.clone(),
            Ty::Unknown => Ty::Unknown,
            Ty::Named(select)
                if select.is_select(db) && !domain(db, self.schema, *select).is_extensible =>
            {
                let members = domain(db, self.schema, *select).types.iter();
                let elements = members.filter_map(|&member| {
                    Some(Ty::Named(member).as_aggregate(db)?.element.clone())
                });
                elements.reduce(|one, other| self.common(one, &other)).unwrap_or(Ty::Generic(None))
            }
            _ => Ty::Generic(None),
        }
    }

    /// The type label in `formal`, and the type that it stands for in `actual`.
    pub fn labelled(self, formal: &Ty<'db>, actual: &Ty<'db>) -> Option<(Key, Ty<'db>)> {
        match formal {
            Ty::Generic(label) | Ty::GenericEntity(label) => Some(((*label)?, actual.clone())),
            Ty::Aggregate(aggregate) if formal.named().is_none() => {
                self.labelled(&aggregate.element, &self.element_of(actual))
            }
            _ => None,
        }
    }
}
