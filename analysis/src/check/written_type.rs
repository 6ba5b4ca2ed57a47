//! The bounds and widths of a type, where it is written (clauses 8.1 and 8.2).

use super::CodeCheck;
use crate::Rule;
use crate::body::{ExprId, ExprKind, UnaryOp, WrittenType};
use crate::types::{AggregateKind, Bound, Ty, constant_integer};

impl<'db> CodeCheck<'_, 'db> {
    pub(super) fn written_type(&mut self, written: &WrittenType<'db>) {
        let mut ty = &written.ty;
        for bounds in &written.bounds {
            let Ty::Aggregate(aggregate) = ty else { break };
            if let (Some(exprs), Some(values)) = (*bounds, aggregate.bounds) {
                self.bounds(exprs, values, aggregate.kind == AggregateKind::Array);
            }
            ty = &aggregate.element;
        }
        if let Some(width) = written.width {
            self.number(width);
            if matches!(self.kind(width), ExprKind::Indeterminate)
                || self.integer(width).is_some_and(|it| it <= 0)
            {
                let message =
                    format!("a width or precision must be positive, not `{}`", self.shown(width));
                self.report(Rule::InvalidBounds, self.body[width].range, message);
            }
        }
    }

    /// The value of an integer literal or constant, with any sign.
    pub(super) fn integer(&self, id: ExprId) -> Option<i64> {
        match *self.kind(id) {
            ExprKind::Integer(value) => Some(value),
            ExprKind::Constant(constant) => constant_integer(self.db, constant),
            ExprKind::Unary(UnaryOp::Minus, operand) => self.integer(operand)?.checked_neg(),
            ExprKind::Unary(UnaryOp::Plus, operand) => self.integer(operand),
            _ => None,
        }
    }

    fn bounds(&mut self, exprs: [ExprId; 2], values: [Bound; 2], is_array: bool) {
        for bound in exprs {
            self.number(bound);
            if matches!(self.kind(bound), ExprKind::Real(_)) && *self.ty(bound) == Ty::Real {
                let message = format!("a bound must be an integer, not `{}`", self.shown(bound));
                self.report(Rule::InvalidBounds, self.body[bound].range, message);
            }
        }
        let [low, high] = exprs.map(|bound| self.body[bound].range);
        let (at, message) = match values {
            [Bound::Unbounded, _] => (low, "the lower bound cannot be `?`".to_owned()),
            [_, Bound::Unbounded] if is_array && !self.decl.kind(self.db).is_algorithm() => {
                (high, "the upper index of an ARRAY cannot be `?`".to_owned())
            }
            [Bound::At(value @ ..0), _] if !is_array => {
                (low, format!("the lower bound `{value}` is negative"))
            }
            [Bound::At(lower), Bound::At(upper)] if lower > upper => {
                let around = self.decl.node(self.db).path_to(low.start());
                let bounds = around.iter().rfind(|it| it.kind() == syntax::SyntaxKind::BOUNDS);
                (
                    bounds.map_or(low, |it| it.range()),
                    format!("the lower bound `{lower}` is above the upper bound `{upper}`"),
                )
            }
            _ => return,
        };
        self.report(Rule::InvalidBounds, at, message);
    }
}
