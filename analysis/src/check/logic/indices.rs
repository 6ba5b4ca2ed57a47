//! Indices outside the bounds of what they index.

use crate::Rule;
use crate::body::{ExprId, ExprKind, Increment, Operator, Stmt};
use crate::check::CodeCheck;
use crate::types::{AggregateKind, Bound, Ty};

impl CodeCheck<'_, '_> {
    /// The first and the last index of a value, as far as its type tells.
    fn index_limits(&self, indexed: ExprId) -> [Option<i64>; 2] {
        let value = |bound| if let Bound::At(value) = bound { Some(value) } else { None };
        match self.ty(indexed).underlying(self.db) {
            Ty::String | Ty::Binary => [Some(1), None],
            Ty::Aggregate(aggregate) => {
                let [low, high] = aggregate.bounds.map_or([None; 2], |bounds| bounds.map(value));
                match aggregate.kind {
                    _ if low.zip(high).is_some_and(|(low, high)| low > high) => [None; 2],
                    AggregateKind::Any => [None; 2],
                    AggregateKind::Array => [low, high],
                    _ => [Some(1), high],
                }
            }
            _ => [None; 2],
        }
    }

    /// Why `indexed` has no element at `position`.
    fn outside(&self, indexed: ExprId, position: i64) -> Option<String> {
        let (end, limit) = match self.index_limits(indexed) {
            [Some(first), _] if position < first => ("first index is", first),
            [_, Some(last)] if position > last => ("last index is at most", last),
            _ => return None,
        };
        let ty = self.ty(indexed).underlying(self.db).display(self.db);
        Some(format!(
            "`{}` has no element {position}: it is `{ty}`, whose {end} {limit}",
            self.shown(indexed)
        ))
    }

    pub(super) fn constant_indices(&mut self, base: ExprId, index: ExprId, last: Option<ExprId>) {
        for index in [index].into_iter().chain(last) {
            if let Some(message) =
                self.integer(index).and_then(|position| self.outside(base, position))
            {
                self.report(Rule::IndexOutOfBounds, self.body[index].range, message);
                return;
            }
        }
    }

    /// An expression without the integer that is added to it, and that integer.
    pub(super) fn without_offset(&self, id: ExprId) -> (ExprId, i64) {
        let offset = match *self.kind(id) {
            ExprKind::Operation(Operator::Add, left, right) => {
                self.integer(right).map(|it| (left, it))
            }
            ExprKind::Operation(Operator::Subtract, left, right) => {
                self.integer(right).and_then(i64::checked_neg).map(|it| (left, it))
            }
            _ => None,
        };
        offset.unwrap_or((id, 0))
    }

    /// Holds each index by the loop's variable against the first and the last round.
    pub(super) fn loop_indices(&mut self, statement: &Stmt, increment: Increment) {
        let is_variable =
            |id| matches!(*self.kind(id), ExprKind::Variable(it) if Some(it) == increment.variable);
        let is_guarded = statement.exprs.ids().any(|id| match *self.kind(id) {
            ExprKind::Operation(operator, left, right) if operator.is_comparison() => {
                [left, right].into_iter().any(|it| is_variable(self.without_offset(it).0))
            }
            _ => false,
        });
        if is_guarded || increment.step.is_some() {
            return;
        }
        let (end, end_offset) = self.without_offset(increment.to);
        let found = statement.exprs.ids().find_map(|id| {
            let ExprKind::Index { base, index, last: None } = *self.kind(id) else { return None };
            let (_, offset) =
                Some(self.without_offset(index)).filter(|&(it, _)| is_variable(it))?;
            let in_round = |bound| self.outside(base, self.integer(bound)?.checked_add(offset)?);
            let past_end = || {
                let is_past =
                    offset.saturating_add(end_offset) > 0 && self.index_limits(base)[0] == Some(1);
                let counts_it = self.measured(end).is_some_and(|it| self.body.are_same(it, base));
                (is_past && counts_it)
                    .then(|| format!("this is past the end of `{}`", self.shown(base)))
            };
            let first = in_round(increment.from).map(|it| format!("in the first round, {it}"));
            let last = || {
                in_round(increment.to)
                    .or_else(past_end)
                    .map(|it| format!("in the last round, {it}"))
            };
            Some((index, first.or_else(last)?))
        });
        if let Some((index, message)) = found {
            self.report(Rule::IndexOutOfBounds, self.body[index].range, message);
        }
    }
}
