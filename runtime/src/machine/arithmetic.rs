//! The arithmetic operators, which also join strings and combine aggregates (clauses 12.1, 12.3, 12.5).

use analysis::body::Operator;

use super::{Eval, Machine, Stop, Tag, Value};
use crate::program::TextId;

impl Machine<'_> {
    #[inline]
    pub(super) fn arithmetic(&mut self, operator: Operator, left: Value, right: Value) -> Eval {
        use Operator::{Add, Multiply, Subtract};
        match (operator, left, right) {
            (_, Value::Integer(a, _), Value::Integer(b, _)) => Ok(of_integers(operator, a, b)),
            (_, Value::Real(a, _), Value::Real(b, _)) => Ok(of_reals(operator, a, b)),
            (_, Value::Indeterminate, _) | (_, _, Value::Indeterminate) => Ok(Value::Indeterminate),
            (Add, Value::Aggregate(all), other) => self.union(all, &other),
            (Add, element, Value::Aggregate(all)) => self.prepend(element, all),
            (Subtract, Value::Aggregate(all), other) => self.difference(&all, &other),
            (Multiply, Value::Aggregate(a), Value::Aggregate(b)) => self.intersection(&a, &b),
            (Add, Value::String(a, _), Value::String(b, _)) => {
                Ok(Value::String(self.join(a, b)?, Tag::NONE))
            }
            (Add, Value::Binary(a, _), Value::Binary(b, _)) => {
                Ok(Value::Binary(self.join(a, b)?, Tag::NONE))
            }
            (_, a, b) => Ok(of_reals(operator, a.number()?, b.number()?)),
        }
    }

    fn join(&mut self, one: TextId, other: TextId) -> Eval<TextId> {
        let joined = [self.texts.get(one), self.texts.get(other)].concat();
        self.new_text(joined)
    }

    /// Each new text is kept, so its length counts against the budget.
    pub(super) fn new_text(&mut self, text: String) -> Eval<TextId> {
        self.spend(1 + text.len() / 8)?;
        Ok(self.texts.intern(text.into()))
    }
}

/// A result that does not fit in 64 bits is a real.
#[inline]
fn of_integers(operator: Operator, a: i64, b: i64) -> Value {
    // MOD has the sign of the divisor.
    let modulo = || {
        a.checked_rem(b)
            .map(|rest| if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest })
    };
    let exact = match operator {
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => a.checked_mul(b),
        Operator::Power => {
            u32::try_from(b).ok().filter(|_| (a, b) != (0, 0)).and_then(|b| a.checked_pow(b))
        }
        Operator::Mod => return modulo().map_or(Value::Indeterminate, Value::integer),
        Operator::Div => {
            let quotient = modulo().and_then(|rest| a.checked_sub(rest)?.checked_div(b));
            return quotient.map_or(Value::Indeterminate, Value::integer);
        }
        _ => None,
    };
    exact.map_or_else(|| of_reals(operator, a as f64, b as f64), Value::integer)
}

#[inline]
fn of_reals(operator: Operator, a: f64, b: f64) -> Value {
    Value::real(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::Power if b == 2.0 => a * a,
        Operator::Power if (a, b) != (0.0, 0.0) => a.powf(b),
        Operator::Div | Operator::Mod => return of_integers(operator, a as i64, b as i64),
        _ => f64::NAN,
    })
}

pub(super) fn negated(value: &Value) -> Eval {
    match *value {
        Value::Integer(value, _) => Ok(of_integers(Operator::Subtract, 0, value)),
        Value::Real(value, _) => Ok(Value::real(-value)),
        Value::Indeterminate => Ok(Value::Indeterminate),
        _ => Err(Stop::Mismatch),
    }
}
