//! Constant numbers, and the places that take only integers.

use super::CodeCheck;
use crate::Rule;
use crate::body::{ExprId, ExprKind, Operator};
use crate::model::value_of;
use crate::types::Ty;

impl CodeCheck<'_, '_> {
    /// The value of a constant expression that is an integer.
    pub(super) fn integer(&self, id: ExprId) -> Option<i64> {
        value_of(self.db, self.body, id)?.as_integer()
    }

    /// The value of a constant expression that is a number.
    pub(super) fn constant_number(&self, id: ExprId) -> Option<f64> {
        value_of(self.db, self.body, id)?.as_number()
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
