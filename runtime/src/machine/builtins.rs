//! The built-in constants and functions (clauses 14 and 15).

use std::f64::consts;

use analysis::builtins::Intrinsic;
use analysis::types::AggregateKind;

use super::aggregate::Aggregate;
use super::arithmetic::negated;
use super::comparison::Equality;
use super::format::format;
use super::{Eval, Logic, Machine, Stop, Tag, Value};

impl Machine<'_> {
    /// An argument that it does not take is `?`.
    #[inline]
    pub(super) fn builtin(&mut self, builtin: Intrinsic, first: Value, second: Value) -> Eval {
        use Intrinsic::*;
        let has_second = builtin.info().parameters.len() == 2;
        match (builtin, &first) {
            (Exists, _) => Ok(Logic::from(!first.is_indeterminate()).into()),
            (Nvl, _) => Ok(if first.is_indeterminate() { second } else { first }),
            (TypeOf, _) => self.type_names(&first),
            (UsedIn, _) => self.used_in(&first, &second),
            (RolesOf, _) => self.roles_of(&first),
            (Pi, _) => Ok(super::Value::real(consts::PI)),
            (ConstE, _) => Ok(super::Value::real(consts::E)),
            _ if first.is_indeterminate() || has_second && second.is_indeterminate() => {
                let is_logical = matches!(builtin, Odd | ValueIn | ValueUnique);
                Ok(if is_logical { Logic::Unknown.into() } else { super::Value::Indeterminate })
            }
            (_, super::Value::Aggregate(all)) => self.of_aggregate(builtin, all, &second),
            _ => self.of_simple_value(builtin, &first, &second),
        }
    }

    #[inline]
    fn of_aggregate(&mut self, builtin: Intrinsic, all: &Aggregate, second: &Value) -> Eval {
        let last = || all.first_index().saturating_add(all.len() as i64 - 1);
        Ok(match builtin {
            Intrinsic::SizeOf => Value::count(all.len()),
            Intrinsic::LoIndex => Value::integer(all.first_index()),
            Intrinsic::HiIndex => Value::integer(last()),
            Intrinsic::LoBound => Value::integer(all.low),
            Intrinsic::HiBound if all.kind == AggregateKind::Array => {
                Value::integer(all.high.unwrap_or_else(last))
            }
            Intrinsic::HiBound => all.high.map(Value::integer).unwrap_or_default(),
            Intrinsic::ValueUnique => self.are_distinct(all)?.into(),
            Intrinsic::ValueIn => {
                let mut found = Logic::False;
                for element in all.elements() {
                    self.spend(1)?;
                    found = found.max(self.equal(element, second, Equality::Value)?);
                    if found == Logic::True {
                        break;
                    }
                }
                found.into()
            }
            _ => return Err(Stop::Mismatch),
        })
    }

    fn of_simple_value(&mut self, builtin: Intrinsic, first: &Value, second: &Value) -> Eval {
        let function = match (builtin, first, second) {
            (Intrinsic::Length, &Value::String(text, _), _)
            | (Intrinsic::BLength, &Value::Binary(text, _), _) => {
                self.spend(self.texts.get(text).len() / 64)?;
                return Ok(Value::count(self.texts.get(text).chars().count()));
            }
            (Intrinsic::Value, &Value::String(text, _), _) => {
                return Ok(number_in(self.texts.get(text)));
            }
            (Intrinsic::Format, _, &Value::String(layout, _)) => {
                let text = format(
                    first.number()?,
                    first.whole()?.filter(|_| matches!(first, Value::Integer(..))),
                    self.texts.get(layout),
                );
                return text.map_or(Ok(Value::Indeterminate), |text| {
                    Ok(Value::String(self.new_text(text)?, Tag::NONE))
                });
            }
            (Intrinsic::Odd, ..) => {
                return Ok(Logic::from(first.whole()?.is_some_and(|number| number % 2 != 0)).into());
            }
            (Intrinsic::Abs, ..) => {
                return if first.number()? < 0.0 { negated(first) } else { Ok(first.clone()) };
            }
            // The result is within ±π/2, and a zero divisor gives those ends.
            (Intrinsic::Atan, ..) => {
                return Ok(Value::real((first.number()? / (second.number()? + 0.0)).atan()));
            }
            (Intrinsic::Acos, ..) => f64::acos,
            (Intrinsic::Asin, ..) => f64::asin,
            (Intrinsic::Cos, ..) => f64::cos,
            (Intrinsic::Exp, ..) => f64::exp,
            (Intrinsic::Log, ..) => f64::ln,
            (Intrinsic::Log2, ..) => f64::log2,
            (Intrinsic::Log10, ..) => f64::log10,
            (Intrinsic::Sin, ..) => f64::sin,
            (Intrinsic::Sqrt, ..) => f64::sqrt,
            (Intrinsic::Tan, ..) => f64::tan,
            _ => return Err(Stop::Mismatch),
        };
        Ok(Value::real(function(first.number()?)))
    }
}

/// VALUE: a literal of EXPRESS, with any sign.
fn number_in(text: &str) -> Value {
    let text = text.trim();
    if !text
        .strip_prefix(['+', '-'])
        .unwrap_or(text)
        .starts_with(|first: char| first.is_ascii_digit())
    {
        return Value::Indeterminate;
    }
    text.parse().map(Value::integer).or_else(|_| text.parse().map(Value::real)).unwrap_or_default()
}
