//! Whether one written type has room for all the values of another (clause 9.2.7).
//!
//! Nothing here names a declaration, so the two types may come from two versions of a schema.

use super::facets::{Elements, Width};
use super::{Aggregate, AggregateKind, Bound, Ty};

/// Whether `wide` is another simple type than `narrow`, and has all its values.
pub fn simple_widens(narrow: &Ty<'_>, wide: &Ty<'_>) -> bool {
    matches!(
        (narrow, wide),
        (Ty::Integer, Ty::Real | Ty::Number) | (Ty::Real, Ty::Number) | (Ty::Boolean, Ty::Logical)
    )
}

/// Whether every text of width `narrow` has width `wide`. `None` if a computed width hides that.
pub fn width_widens(narrow: Option<Width>, wide: Option<Width>) -> Option<bool> {
    let Some(wide) = wide else { return Some(true) };
    let Bound::At(room) = wide.value else { return None };
    let Some(narrow) = narrow else { return Some(false) };
    let Bound::At(width) = narrow.value else { return None };
    Some(if wide.is_fixed { narrow.is_fixed && width == room } else { width <= room })
}

impl AggregateKind {
    /// Whether an aggregate of this kind is also one of the kind `wide`.
    pub fn fits_in(self, wide: AggregateKind) -> bool {
        self == wide
            || wide == AggregateKind::Any
            || (self, wide) == (AggregateKind::Set, AggregateKind::Bag)
    }
}

impl Aggregate<'_> {
    /// Its bounds, which are `[0:?]` where none are written. Those of such an ARRAY are unknown.
    pub fn bounds_or_default(&self) -> [Bound; 2] {
        match self.bounds {
            Some(bounds) => bounds,
            None if self.kind == AggregateKind::Array => [Bound::Computed; 2],
            None => [Bound::At(0), Bound::Unbounded],
        }
    }

    /// Whether its kind and its bounds lie within those of `wide`, whatever the elements are.
    /// `None` if a computed bound hides that.
    pub fn fits_in(&self, wide: &Aggregate<'_>) -> Option<bool> {
        let ([low, high], [wide_low, wide_high]) =
            (self.bounds_or_default(), wide.bounds_or_default());
        let ends = [wide_low.is_at_most(low), high.is_at_most(wide_high)];
        if !self.kind.fits_in(wide.kind) || ends.contains(&Some(false)) {
            return Some(false);
        }
        ends[0].and(ends[1])
    }
}

impl Bound {
    /// `None` if a computed bound hides the answer.
    pub fn is_at_most(self, other: Bound) -> Option<bool> {
        match (self, other) {
            (_, Bound::Unbounded) => Some(true),
            (Bound::At(one), Bound::At(other)) => Some(one <= other),
            (Bound::Unbounded, Bound::At(_)) => Some(false),
            _ => None,
        }
    }
}

impl Elements {
    /// Whether these elements, in an aggregate of `kind`, are unique wherever `wide` demands it.
    pub fn are_unique_enough(self, kind: AggregateKind, wide: Elements) -> bool {
        self.are_unique || kind == AggregateKind::Set || !wide.are_unique
    }
}
