//! Whether two expressions are the same but for layout, letter case and parentheses.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::target::LocalKind;
use super::{Body, ExprId, ExprKind};

impl Body<'_> {
    /// An expression with a fault in it is the same as no other.
    pub fn are_same(&self, one: ExprId, other: ExprId) -> bool {
        let size = |id: ExprId| id.0 - self[id].first.0;
        // Parts come in one order, so equal expressions are equal part by part. The roots differ soonest.
        size(one) == size(other)
            && self
                .span(one)
                .ids()
                .rev()
                .zip(self.span(other).ids().rev())
                .all(|(a, b)| size(a) == size(b) && self.are_alike((a, one), (b, other)))
    }

    /// Each of `all` that is the same as an earlier one: the index of the first, and its own.
    pub fn repeats(&self, all: &[ExprId]) -> Vec<(usize, usize)> {
        /// Up to here, comparing every pair is quicker than hashing.
        const FEW: usize = 8;
        let repeat = |earlier: usize, later: usize| {
            self.are_same(all[earlier], all[later]).then_some((earlier, later))
        };
        if all.len() <= FEW {
            return (1..all.len())
                .filter_map(|later| (0..later).find_map(|earlier| repeat(earlier, later)))
                .collect();
        }
        let (mut alike, mut found) =
            (FxHashMap::<u64, SmallVec<[usize; 1]>>::default(), Vec::new());
        for (later, &id) in all.iter().enumerate() {
            let earlier = alike.entry(self.fingerprint(id)).or_default();
            match earlier.iter().take(FEW).find_map(|&earlier| repeat(earlier, later)) {
                Some(pair) => found.push(pair),
                None => earlier.push(later),
            }
        }
        found
    }

    /// Equal for expressions that are the same.
    fn fingerprint(&self, id: ExprId) -> u64 {
        let mut hasher = FxHasher::default();
        for part in self.within(self.span(id)) {
            std::mem::discriminant(&part.kind).hash(&mut hasher);
            match &part.kind {
                ExprKind::Integer(value) => value.hash(&mut hasher),
                ExprKind::Real(value) => value.to_bits().hash(&mut hasher),
                ExprKind::String(text) | ExprKind::Binary(text) => text.hash(&mut hasher),
                ExprKind::Variable(variable) => self[*variable].local.key.hash(&mut hasher),
                ExprKind::OwnAttribute(attr) => attr.hash(&mut hasher),
                ExprKind::Attribute { name, .. } => name.hash(&mut hasher),
                ExprKind::Item(item) => item.hash(&mut hasher),
                ExprKind::Operation(operator, ..) => operator.hash(&mut hasher),
                ExprKind::Constant(decl)
                | ExprKind::Population(decl)
                | ExprKind::Call(super::Callee::Algorithm(decl), _) => decl.hash(&mut hasher),
                _ => {}
            }
        }
        hasher.finish()
    }

    /// Compares two parts, each given with the whole that it is in, without their own parts.
    fn are_alike(&self, (a, whole_a): (ExprId, ExprId), (b, whole_b): (ExprId, ExprId)) -> bool {
        use ExprKind::*;
        match (&self[a].kind, &self[b].kind) {
            (Indeterminate, Indeterminate)
            | (SelfValue, SelfValue)
            | (Query { .. }, Query { .. }) => true,
            (Integer(x), Integer(y)) => x == y,
            (Real(x), Real(y)) => x == y,
            (Logical(x), Logical(y)) => x == y,
            (String(x), String(y)) | (Binary(x), Binary(y)) => x == y,
            (Variable(x), Variable(y)) => {
                let (x_local, y_local) = (&self[*x].local, &self[*y].local);
                x == y
                    || x_local.kind == LocalKind::QueryVariable
                        && x_local.key == y_local.key
                        && self[whole_a].range.contains_range(x_local.name)
                        && self[whole_b].range.contains_range(y_local.name)
            }
            (OuterVariable(x, i), OuterVariable(y, j)) => (x, i) == (y, j),
            (OwnAttribute(x), OwnAttribute(y)) => x == y,
            (Constant(x), Constant(y)) | (Population(x), Population(y)) => x == y,
            (Item(x), Item(y)) => x == y,
            (Attribute { name: x, .. }, Attribute { name: y, .. }) => x == y,
            (Group { entity: x, .. }, Group { entity: y, .. }) => x.is_some() && x == y,
            (Index { last: x, .. }, Index { last: y, .. }) => x.is_some() == y.is_some(),
            (Unary(x, _), Unary(y, _)) => x == y,
            (Operation(x, left_x, _), Operation(y, left_y, _)) => {
                x == y && a.0 - left_x.0 == b.0 - left_y.0
            }
            (Interval { is_closed: x, .. }, Interval { is_closed: y, .. }) => x == y,
            (Call(x, _), Call(y, _)) => x == y && *x != super::Callee::Unknown,
            (Aggregate(x), Aggregate(y)) => x
                .iter()
                .map(|it| it.repetition.is_some())
                .eq(y.iter().map(|it| it.repetition.is_some())),
            _ => false,
        }
    }
}
