//! The values of the constant expressions in lowered code.

use crate::Db;
use crate::body::{Body, ExprId, ExprKind, Operator, UnaryOp};
use crate::types::constants::{Value, constant_value};

/// The value of `left operator right`. `None` if the operator does not take such operands.
pub fn apply(operator: Operator, left: &Value, right: &Value) -> Option<Value> {
    left.joined(operator.token(), right)
}

/// The value of an expression that is made of literals, constants and operators alone.
pub fn value_of<'db>(db: &'db dyn Db, body: &Body<'db>, id: ExprId) -> Option<Value> {
    // The parts of an expression come right before it, so a stack takes the place of recursion.
    let mut stack = smallvec::SmallVec::<[Value; 4]>::new();
    for expr in body.within(body.span(id)) {
        let value = match &expr.kind {
            ExprKind::Indeterminate => Value::Indeterminate,
            ExprKind::Integer(value) => Value::Integer(*value),
            ExprKind::Real(value) => Value::real(*value)?,
            ExprKind::Logical(value) => Value::Logical(*value),
            ExprKind::String(text) => Value::String(text.clone()),
            ExprKind::Constant(constant) => constant_value(db, *constant)?.clone(),
            ExprKind::Unary(operator, _) => stack.pop()?.prefixed(match operator {
                UnaryOp::Plus => syntax::SyntaxKind::PLUS,
                UnaryOp::Minus => syntax::SyntaxKind::MINUS,
                UnaryOp::Not => syntax::SyntaxKind::NOT_KW,
            })?,
            ExprKind::Operation(operator, ..) => {
                let (right, left) = (stack.pop()?, stack.pop()?);
                apply(*operator, &left, &right)?
            }
            ExprKind::Interval { is_closed, .. } => {
                // The item is lowered first, as its type is what the two ends are expected to have.
                let (high, low, item) = (stack.pop()?, stack.pop()?, stack.pop()?);
                let [from, to] =
                    is_closed.map(
                        |is_closed| if is_closed { Operator::LessOrEqual } else { Operator::Less },
                    );
                let (above, below) = (apply(from, &low, &item)?, apply(to, &item, &high)?);
                if [&low, &item, &high].contains(&&Value::Indeterminate) {
                    Value::Logical(None)
                } else {
                    apply(Operator::And, &above, &below)?
                }
            }
            _ => return None,
        };
        stack.push(value);
    }
    stack.pop()
}
