//! Sizes that are compared with what they can never be, or must always be.

use std::cmp::Ordering;

use super::comparisons::holds;
use crate::body::{Callee, ExprId, ExprKind, Operator};
use crate::check::CodeCheck;
use crate::items::builtins::Intrinsic;
use crate::types::{Aggregate, AggregateKind};
use crate::{LocalKind, Rule};

/// The least that a number can be, and the most.
type Limits = (i64, Option<i64>);

/// What `number operator value` always comes to.
fn outcome((least, most): Limits, operator: Operator, value: f64) -> Option<bool> {
    let (least, most) = (least as f64, most.map_or(f64::INFINITY, |it| it as f64));
    let places = [
        (least < value, Ordering::Less),
        (least <= value && value <= most, Ordering::Equal),
        (value < most, Ordering::Greater),
    ];
    let mut outcomes =
        places.into_iter().filter(|&(can_be, _)| can_be).map(|(_, it)| holds(operator, it));
    let first = outcomes.next()?;
    outcomes.all(|it| it == first).then_some(first)
}

impl<'a, 'db> CodeCheck<'a, 'db> {
    pub(super) fn compared_size(
        &mut self,
        id: ExprId,
        operator: Operator,
        left: ExprId,
        right: ExprId,
    ) {
        let (size, operator, value) =
            match (self.constant_number(left), self.constant_number(right)) {
                (None, Some(value)) => (left, operator, value),
                (Some(value), None) => (right, operator.mirrored(), value),
                _ => return,
            };
        let ExprKind::Call(Callee::Builtin(builtin), arguments) = self.kind(size) else { return };
        let &[measured] = &arguments[..] else { return };
        let is_array = || {
            self.ty(measured)
                .as_aggregate(self.db)
                .is_none_or(|it| matches!(it.kind, AggregateKind::Array | AggregateKind::Any))
        };
        let counts = match builtin {
            Intrinsic::SizeOf => true,
            Intrinsic::HiIndex if !is_array() => true,
            Intrinsic::Abs | Intrinsic::Length | Intrinsic::BLength => false,
            _ => return,
        };
        if let Some(fixed) = outcome((0, None), operator, value) {
            let reason = format!("{} is never negative", builtin.info().name);
            self.fixed_value(Rule::ConstantCondition, id, fixed, &reason);
        } else if counts {
            self.size_against_limits(id, measured, operator, value);
        }
    }

    fn size_against_limits(
        &mut self,
        id: ExprId,
        measured: ExprId,
        operator: Operator,
        value: f64,
    ) {
        if let Some(listed) = self.listed_in_intersection(measured) {
            if let Some(fixed) = outcome((0, Some(listed)), operator, value) {
                let plural = if listed == 1 { " is" } else { "s are" };
                self.fixed_value(
                    Rule::ConstantCondition,
                    id,
                    fixed,
                    &format!("only {listed} element{plural} listed"),
                );
            }
            return;
        }
        let (declared, is_filtered) = match *self.kind(measured) {
            ExprKind::Query { source, .. } => (source, true),
            _ => (measured, false),
        };
        let Some((least, most)) = self.declared_aggregate(declared).and_then(Aggregate::sizes)
        else {
            return;
        };
        let Some(fixed) = outcome((if is_filtered { 0 } else { least }, most), operator, value)
        else {
            return;
        };
        // A guard against an empty or overfull aggregate does no harm. To demand one is a slip.
        let is_demand = operator == Operator::Equal && !fixed && value != 0.0;
        let is_slip = is_demand || self.verdict_given(id, fixed) == Some(false);
        let ty = self.ty(declared).underlying(self.db).display(self.db);
        let reason = format!("`{}` is `{ty}`", self.shown(declared));
        self.fixed_value(
            if is_slip { Rule::ConstantCondition } else { Rule::RedundantCondition },
            id,
            fixed,
            &reason,
        );
    }

    /// How many elements the initializer in `[…] * other` has.
    fn listed_in_intersection(&self, id: ExprId) -> Option<i64> {
        let ExprKind::Operation(Operator::Multiply, left, right) = *self.kind(id) else {
            return None;
        };
        [left, right].into_iter().find_map(|operand| match self.kind(operand) {
            ExprKind::Aggregate(elements) if elements.iter().all(|it| it.repetition.is_none()) => {
                elements.len().try_into().ok()
            }
            _ => None,
        })
    }

    /// The type of `id`, if its bounds can be relied on. A local variable often starts outside its own.
    fn declared_aggregate(&self, id: ExprId) -> Option<&'a Aggregate<'db>> {
        let is_declared = match self.kind(id) {
            ExprKind::SelfValue | ExprKind::OwnAttribute(_) | ExprKind::Constant(_) => true,
            ExprKind::Attribute { found, .. } => found.len() == 1,
            ExprKind::Variable(variable) => self.body[*variable].local.kind == LocalKind::Parameter,
            _ => false,
        };
        self.ty(id).as_aggregate(self.db).filter(|_| is_declared)
    }
}
