//! Where a path stands in the data, and the names by which it can go back.

use std::hash::{BuildHasher, Hash};

use analysis::Decl;
use rustc_hash::FxBuildHasher;

use crate::Value;
use crate::exchange::InstanceId;

#[derive(Clone)]
pub(in crate::view) struct Cursor<'db> {
    pub value: Value<'db>,
    /// A hash of the hops that led here. Two equal elements of a list have different routes, and one
    /// element that two entries reach has the same.
    pub route: u64,
    /// Its position in the first aggregate on the way.
    pub rank: Option<usize>,
    /// Whether the value was read only to be compared.
    pub is_compared: bool,
    /// Whether it is the end of one of several required branches.
    pub is_one_of_several: bool,
    pub(super) moves_made: u32,
    latest_name: Option<usize>,
}

impl<'db> Cursor<'db> {
    pub(super) fn at(start: InstanceId) -> Self {
        Cursor {
            value: Value::Instance(start),
            route: 0,
            rank: None,
            is_compared: false,
            is_one_of_several: false,
            moves_made: 0,
            latest_name: None,
        }
    }

    /// The cursor at another value, which `hop` leads to.
    pub(super) fn moved(&self, value: Value<'db>, hop: impl Hash) -> Self {
        Cursor {
            value,
            route: FxBuildHasher.hash_one((self.route, hop, 1)),
            is_compared: false,
            ..*self
        }
    }

    pub(super) fn instance(&self) -> Option<InstanceId> {
        match *untyped(&self.value) {
            Value::Instance(id) => Some(id),
            _ => None,
        }
    }

    /// A number for the value. For an instance it does not depend on the route.
    pub(super) fn identity(&self) -> u64 {
        self.instance().map_or(self.route, |id| id.index() as u64)
    }

    /// Adds a cursor for the element at `position`, which counts from 1; or with `None`, for each element.
    /// A value that is no aggregate is its own only element.
    pub(super) fn elements(self, position: Option<usize>, found: &mut Vec<Self>) {
        let Value::Aggregate(elements) = untyped(&self.value) else { return found.push(self) };
        for (index, element) in (1..).zip(elements) {
            if position.is_none_or(|wanted| wanted == index)
                && !matches!(element, Value::Indeterminate)
            {
                let rank = self.rank.or(Some(index));
                found.push(Cursor { rank, ..self.moved(element.clone(), index) });
            }
        }
    }

    pub(super) fn is_at_aggregate(&self) -> bool {
        matches!(untyped(&self.value), Value::Aggregate(_))
    }

    /// Adds a cursor for each value within this one, through aggregates of any depth.
    pub fn leaves(self, found: &mut Vec<Self>) {
        if !self.is_at_aggregate() {
            return found.push(self);
        }
        let mut elements = Vec::new();
        self.elements(None, &mut elements);
        for element in elements {
            element.leaves(found);
        }
    }
}

pub(super) fn untyped<'a, 'db>(value: &'a Value<'db>) -> &'a Value<'db> {
    match value {
        Value::Typed(_, inner) => untyped(inner),
        other => other,
    }
}

/// The values that a path has called by a name, so that a later step can go on from one of them.
/// Each cursor's names form a linked list, through `latest_name`.
#[derive(Default)]
pub(super) struct Names<'db>(Vec<(Decl<'db>, Cursor<'db>)>);

impl<'db> Names<'db> {
    pub fn give(&mut self, name: Decl<'db>, cursor: &mut Cursor<'db>) {
        self.0.push((name, cursor.clone()));
        cursor.latest_name = Some(self.0.len() - 1);
    }

    /// The cursor back at the latest value that it gave one of `names`.
    pub fn resume(&self, names: &[Decl<'db>], cursor: &Cursor<'db>) -> Option<Cursor<'db>> {
        let given = std::iter::successors(cursor.latest_name, |&index| self.0[index].1.latest_name);
        let (_, earlier) =
            given.map(|index| &self.0[index]).find(|(name, _)| names.contains(name))?;
        Some(Cursor {
            value: earlier.value.clone(),
            route: earlier.route,
            rank: earlier.rank,
            is_compared: false,
            ..*cursor
        })
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Forgets the names from `len` on, at the end of a constraint.
    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }
}
