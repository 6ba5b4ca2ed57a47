//! The values of constant numbers, and the places that take only integers.

use super::CodeCheck;
use crate::Rule;
use crate::body::{ExprId, ExprKind, Operator, UnaryOp};
use crate::types::{Ty, constant_integer};

impl CodeCheck<'_, '_> {
    /// What stands after any signs, and whether they negate it.
    fn unsigned(&self, mut id: ExprId) -> (ExprId, bool) {
        let mut is_negated = false;
        while let ExprKind::Unary(sign @ (UnaryOp::Minus | UnaryOp::Plus), operand) = *self.kind(id)
        {
            (id, is_negated) = (operand, is_negated != (sign == UnaryOp::Minus));
        }
        (id, is_negated)
    }

    /// The value of an integer literal or constant, with any sign.
    pub(super) fn integer(&self, id: ExprId) -> Option<i64> {
        let (id, is_negated) = self.unsigned(id);
        let value = match *self.kind(id) {
            ExprKind::Integer(value) => value,
            ExprKind::Constant(constant) => constant_integer(self.db, constant)?,
            _ => return None,
        };
        if is_negated { value.checked_neg() } else { Some(value) }
    }

    /// The value of a numeric literal, with any sign.
    pub(super) fn literal_number(&self, id: ExprId) -> Option<f64> {
        /// Larger integers are not all apart as `f64`.
        const EXACT: i64 = 1 << 53;
        let (id, is_negated) = self.unsigned(id);
        let value = match *self.kind(id) {
            ExprKind::Integer(value @ ..EXACT) => value as f64,
            ExprKind::Real(value) => value,
            _ => return None,
        };
        Some(if is_negated { -value } else { value })
    }

    /// Whether `id`, which stands as `what`, is a number. Reports it if it is none, or a REAL.
    pub(super) fn integer_operand(&mut self, id: ExprId, what: &str) -> bool {
        if !self.number(id) {
            return false;
        }
        if *self.ty(id) != Ty::Integer
            && let Some(real) = self.real_within(id)
        {
            let message = format!("{what} must be an integer, but `{}` is a REAL", self.shown(id));
            let (kind, focus) = (self.kind(real), self.body[real].focus);
            let diagnostic = self.report(Rule::NotAnInteger, self.body[id].range, message);
            if matches!(kind, ExprKind::Operation(Operator::Divide, ..)) {
                diagnostic.message.push_str(": `/` always gives one");
                diagnostic.edit("Divide with `DIV`".into(), focus, " DIV ".into());
            }
        }
        true
    }

    /// The term that makes a calculation REAL. A NUMBER or a select may turn out to be an integer.
    fn real_within(&self, id: ExprId) -> Option<ExprId> {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            match *self.kind(id) {
                ExprKind::Operation(Operator::Divide, ..) => return Some(id),
                ExprKind::Operation(
                    Operator::Add | Operator::Subtract | Operator::Multiply,
                    left,
                    right,
                ) => {
                    pending.extend([right, left]);
                }
                ExprKind::Operation(Operator::Power, operand, _) | ExprKind::Unary(_, operand) => {
                    pending.push(operand)
                }
                _ if *self.ty(id).underlying(self.db) == Ty::Real => return Some(id),
                _ => {}
            }
        }
        None
    }
}
