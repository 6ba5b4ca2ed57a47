//! One value of an ARM attribute.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use analysis::mapping::resolved::{Comparison, Literal};

use crate::Value;
use crate::exchange::{Exchange, InstanceId};

#[derive(Clone, Debug, PartialEq, salsa::SalsaValue)]
pub enum Datum {
    Instance(InstanceId),
    Text(String),
    Integer(i64),
    Real(f64),
    /// An enumeration item, `TRUE`, `FALSE` or `UNKNOWN`, in upper case.
    Item(String),
    /// Its bits, as `0` and `1`.
    Binary(String),
}

/// No real is NaN.
impl Eq for Datum {}

/// Numbers that compare as equal hash alike.
impl Hash for Datum {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self {
            Datum::Instance(id) => id.hash(hasher),
            Datum::Text(text) | Datum::Item(text) | Datum::Binary(text) => text.hash(hasher),
            Datum::Integer(_) | Datum::Real(_) => {
                self.number().map(|number| (number + 0.0).to_bits()).hash(hasher);
            }
        }
    }
}

impl Datum {
    /// `None` for what is not one value of the file: an aggregate, `?`, or what a function constructs.
    pub(super) fn of(value: &Value<'_>) -> Option<Datum> {
        Some(match value {
            Value::Instance(id) => Datum::Instance(*id),
            Value::String(text) => Datum::Text(text.clone()),
            Value::Integer(number) => Datum::Integer(*number),
            Value::Real(number) if !number.is_nan() => Datum::Real(*number),
            Value::Item(item) => Datum::Item(item.clone()),
            Value::Logical(Some(true)) => Datum::Item("TRUE".into()),
            Value::Logical(Some(false)) => Datum::Item("FALSE".into()),
            Value::Logical(None) => Datum::Item("UNKNOWN".into()),
            Value::Binary(bits) => Datum::Binary(bits.clone()),
            Value::Typed(_, inner) => return Datum::of(inner),
            _ => return None,
        })
    }

    fn number(&self) -> Option<f64> {
        match *self {
            Datum::Integer(number) => Some(number as f64),
            Datum::Real(number) => Some(number),
            _ => None,
        }
    }

    /// Values of different kinds are unequal, and only numbers have an order.
    pub(crate) fn compares(&self, comparison: Comparison, other: &Datum) -> bool {
        let order = match (self, other) {
            (Datum::Integer(one), Datum::Integer(other)) => Some(one.cmp(other)),
            _ => self.number().zip(other.number()).and_then(|(a, b)| a.partial_cmp(&b)),
        };
        let is_equal = match (self, other) {
            (Datum::Item(one), Datum::Item(other)) => in_full(one) == in_full(other),
            _ => order.map_or_else(|| self == other, Ordering::is_eq),
        };
        match comparison {
            Comparison::Equal => is_equal,
            Comparison::Unequal => !is_equal,
            Comparison::Less => order.is_some_and(Ordering::is_lt),
            Comparison::AtMost => order.is_some_and(Ordering::is_le),
            Comparison::Greater => order.is_some_and(Ordering::is_gt),
            Comparison::AtLeast => order.is_some_and(Ordering::is_ge),
        }
    }

    /// Much as an exchange file writes it.
    pub fn display(&self, exchange: &Exchange) -> String {
        match self {
            Datum::Instance(id) => format!("#{}", exchange.instance(*id).number()),
            Datum::Text(text) => format!("'{}'", text.replace('\'', "''")),
            Datum::Integer(number) => number.to_string(),
            Datum::Real(number) => format!("{number:?}"),
            Datum::Item(item) => format!(".{item}."),
            Datum::Binary(bits) => format!("%{bits}"),
        }
    }
}

/// Paths write `.T.` as well as `TRUE`.
pub(super) fn in_full(item: &str) -> &str {
    match item {
        "T" => "TRUE",
        "F" => "FALSE",
        "U" => "UNKNOWN",
        other => other,
    }
}

pub(super) fn value_of<'db>(literal: &Literal) -> Value<'db> {
    match literal {
        Literal::Text(text) => Value::String(text.to_string()),
        Literal::Item(item) => Value::Item(item.to_string()),
        Literal::Number(written) => (written.parse().map(Value::Integer).ok())
            .or_else(|| written.parse().map(Value::Real).ok())
            .unwrap_or(Value::Indeterminate),
    }
}
