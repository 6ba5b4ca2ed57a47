//! The values of the constant expressions in lowered code.

use syntax::SyntaxKind::{MINUS, NOT_KW, PLUS};

use crate::Db;
use crate::body::{Body, ExprId, ExprKind, Operator, UnaryOp};
use crate::types::constants::{Value, constant_value};

/// An expression that nests deeper than this counts as not constant.
const MAX_DEPTH: usize = 64;

/// The value of `left operator right`. `None` if the operator does not take such operands.
pub fn apply(operator: Operator, left: &Value, right: &Value) -> Option<Value> {
    left.joined(operator.token(), right)
}

/// The value of an expression that its literals and constants decide. `FALSE AND x` has one.
pub fn value_of<'db>(db: &'db dyn Db, body: &Body<'db>, id: ExprId) -> Option<Value> {
    value_given(db, body, id, &|_| None)
}

/// Like [`value_of`], where `given` supplies the values of some more parts.
pub(crate) fn value_given<'db>(
    db: &'db dyn Db,
    body: &Body<'db>,
    id: ExprId,
    given: &dyn Fn(ExprId) -> Option<Value>,
) -> Option<Value> {
    Evaluation { db, body, given }.value(id, 0)
}

struct Evaluation<'a, 'db> {
    db: &'db dyn Db,
    body: &'a Body<'db>,
    given: &'a dyn Fn(ExprId) -> Option<Value>,
}

impl Evaluation<'_, '_> {
    fn value(&self, id: ExprId, depth: usize) -> Option<Value> {
        if depth > MAX_DEPTH {
            return None;
        }
        if let Some(value) = (self.given)(id) {
            return Some(value);
        }
        let part = |id| self.value(id, depth + 1);
        match self.body[id].kind {
            ExprKind::Indeterminate => Some(Value::Indeterminate),
            ExprKind::Integer(value) => Some(Value::Integer(value)),
            ExprKind::Real(value) => Value::real(value),
            ExprKind::Logical(value) => Some(Value::Logical(value)),
            ExprKind::String(ref text) => Some(Value::String(text.clone())),
            ExprKind::Constant(constant) => constant_value(self.db, constant).cloned(),
            ExprKind::Unary(UnaryOp::Plus, operand) => part(operand)?.prefixed(PLUS),
            ExprKind::Unary(UnaryOp::Minus, operand) => part(operand)?.prefixed(MINUS),
            ExprKind::Unary(UnaryOp::Not, operand) => part(operand)?.prefixed(NOT_KW),
            ExprKind::Operation(operator @ (Operator::And | Operator::Or), left, right) => {
                let deciding = Some(Value::Logical(Some(operator == Operator::Or)));
                match [part(left), part(right)] {
                    both if both.contains(&deciding) => deciding,
                    [left, right] => apply(operator, &left?, &right?),
                }
            }
            ExprKind::Operation(Operator::In, sought, among) => {
                let ExprKind::Aggregate(elements) = &self.body[among].kind else { return None };
                let (sought, mut found) = (part(sought)?, Value::Logical(Some(false)));
                for element in elements {
                    if element.repetition.is_some() {
                        return None;
                    }
                    let is_equal = apply(Operator::Same, &sought, &part(element.value)?)?;
                    found = apply(Operator::Or, &found, &is_equal)?;
                }
                Some(if sought == Value::Indeterminate { Value::Logical(None) } else { found })
            }
            ExprKind::Operation(operator, left, right) => {
                apply(operator, &part(left)?, &part(right)?)
            }
            ExprKind::Interval { low, item, high, is_closed } => {
                interval([part(low)?, part(item)?, part(high)?], is_closed)
            }
            _ => None,
        }
    }
}

fn interval(values: [Value; 3], is_closed: [bool; 2]) -> Option<Value> {
    if values.contains(&Value::Indeterminate) {
        return Some(Value::Logical(None));
    }
    let [low, item, high] = &values;
    let [from, to] =
        is_closed.map(|is_closed| if is_closed { Operator::LessOrEqual } else { Operator::Less });
    apply(Operator::And, &apply(from, low, item)?, &apply(to, item, high)?)
}
