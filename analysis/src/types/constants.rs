//! Constant values and the operators on them (clause 12), for bounds, widths and conditions.

use std::cmp::Ordering;

use syntax::SyntaxKind::{self, *};
use syntax::{Key, Node, ast};

use super::Bound;
use super::definition::Lower;
use crate::resolve::scope::{Binding, lookup_in};
use crate::{Db, Decl, DeclKind};

/// How many constants one expression may lead through. That also ends circular ones.
const MAX_STEPS: usize = 64;

/// A value that is known without any data.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// `?`
    Indeterminate,
    Integer(i64),
    /// Always finite.
    Real(f64),
    /// `None` is UNKNOWN.
    Logical(Option<bool>),
    String(Box<str>),
}

impl Value {
    pub(crate) fn real(value: f64) -> Option<Value> {
        value.is_finite().then_some(Value::Real(value))
    }

    pub fn as_integer(&self) -> Option<i64> {
        match *self {
            Value::Integer(value) => Some(value),
            _ => None,
        }
    }

    /// A real, or an integer that is small enough to be exact as a real.
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Value::Integer(value) if value.unsigned_abs() < 1 << 53 => Some(value as f64),
            Value::Real(value) => Some(value),
            _ => None,
        }
    }

    /// How two values are ordered. `None` if they are of different kinds, or one is `?`.
    pub fn compare(&self, other: &Value) -> Option<Ordering> {
        match (self, other) {
            (Value::Integer(one), Value::Integer(other)) => Some(one.cmp(other)),
            (Value::String(one), Value::String(other)) => Some(one.cmp(other)),
            (Value::Logical(_), Value::Logical(_)) => Some(self.truth()?.cmp(&other.truth()?)),
            _ => self.as_number()?.partial_cmp(&other.as_number()?),
        }
    }

    /// FALSE, UNKNOWN and TRUE as -1, 0 and 1. A logical operator takes `?` for UNKNOWN.
    fn truth(&self) -> Option<i8> {
        match self {
            Value::Logical(Some(false)) => Some(-1),
            Value::Logical(None) | Value::Indeterminate => Some(0),
            Value::Logical(Some(true)) => Some(1),
            _ => None,
        }
    }

    fn of_truth(truth: i8) -> Value {
        Value::Logical((truth != 0).then_some(truth > 0))
    }

    /// The value after a sign or NOT.
    pub(crate) fn prefixed(&self, operator: SyntaxKind) -> Option<Value> {
        match (operator, self) {
            (NOT_KW, _) => Some(Value::of_truth(-self.truth()?)),
            (MINUS, Value::Integer(value)) => value.checked_neg().map(Value::Integer),
            (MINUS, Value::Real(value)) => Some(Value::Real(-value)),
            (_, Value::Integer(_) | Value::Real(_) | Value::Indeterminate) => Some(self.clone()),
            _ => None,
        }
    }

    /// The value of `self operator other`.
    pub(crate) fn joined(&self, operator: SyntaxKind, other: &Value) -> Option<Value> {
        let holds: fn(Ordering) -> bool = match operator {
            AND_KW => return Some(Value::of_truth(self.truth()?.min(other.truth()?))),
            OR_KW => return Some(Value::of_truth(self.truth()?.max(other.truth()?))),
            XOR_KW => return Some(Value::of_truth(-self.truth()? * other.truth()?)),
            EQ | INSTANCE_EQ => Ordering::is_eq,
            NE | INSTANCE_NE => Ordering::is_ne,
            LT => Ordering::is_lt,
            LE => Ordering::is_le,
            GT => Ordering::is_gt,
            GE => Ordering::is_ge,
            PLUS | MINUS | STAR | SLASH | DIV_KW | MOD_KW | POWER => {
                return self.calculated(operator, other);
            }
            _ => return None,
        };
        if *self == Value::Indeterminate || *other == Value::Indeterminate {
            return Some(Value::Logical(None));
        }
        Some(Value::Logical(Some(holds(self.compare(other)?))))
    }

    fn calculated(&self, operator: SyntaxKind, other: &Value) -> Option<Value> {
        match (self, other) {
            (Value::Indeterminate, _) | (_, Value::Indeterminate) => Some(Value::Indeterminate),
            (Value::String(one), Value::String(other)) if operator == PLUS => {
                Some(Value::String([&**one, other].concat().into()))
            }
            (&Value::Integer(one), &Value::Integer(other)) if operator != SLASH => {
                let result = match operator {
                    PLUS => one.checked_add(other),
                    MINUS => one.checked_sub(other),
                    STAR => one.checked_mul(other),
                    POWER => one.checked_pow(other.try_into().ok()?),
                    // Tools disagree on how a negative operand is rounded.
                    _ if one < 0 || other < 0 => None,
                    DIV_KW => one.checked_div(other),
                    _ => one.checked_rem(other),
                };
                result.map(Value::Integer)
            }
            _ => {
                let (one, other) = (self.as_number()?, other.as_number()?);
                Value::real(match operator {
                    PLUS => one + other,
                    MINUS => one - other,
                    STAR => one * other,
                    SLASH => one / other,
                    POWER => one.powf(other),
                    _ => return None,
                })
            }
        }
    }
}

/// The value of a constant that is made of literals, operators and other such constants.
#[salsa::tracked(returns(as_ref))]
pub fn constant_value<'db>(db: &'db dyn Db, constant: Decl<'db>) -> Option<Value> {
    fn value<'db>(db: &'db dyn Db, decl: Decl<'db>, steps: &mut usize) -> Option<Value> {
        *steps = steps.checked_sub(1)?;
        let mut named = |key| value(db, Lower { db, decl }.constant(key)?, steps);
        evaluate(decl.node(db).expressions().next()?, &mut named)
    }
    value(db, constant, &mut { MAX_STEPS })
}

impl<'db> Lower<'db> {
    pub(crate) fn bound(self, expression: Node<'_>) -> Bound {
        let mut named = |key| constant_value(self.db, self.constant(key)?).cloned();
        match evaluate(expression, &mut named) {
            Some(Value::Integer(value)) => Bound::At(value),
            Some(Value::Indeterminate) => Bound::Unbounded,
            _ => Bound::Computed,
        }
    }

    /// The constant that a name means, unless an attribute or a variable declared around it has the name.
    fn constant(self, key: Key) -> Option<Decl<'db>> {
        let db = self.db;
        let constant = lookup_in(db, self.decl, key).and_then(Binding::certain)?;
        if constant.kind(db) != DeclKind::Constant {
            return None;
        }
        let is_hidden = self.decl.enclosing(db).any(|owner| declares_value(owner.node(db), key));
        (!is_hidden).then_some(constant)
    }
}

/// Whether an entity has an attribute of this name, or an algorithm a parameter or a variable.
fn declares_value(owner: Node<'_>, key: Key) -> bool {
    let has_name = |group: Node<'_>| group.all(NAME).any(|name| name.key() == key);
    if let Some(entity) = ast::Entity::cast(owner) {
        return entity.attributes().any(|attribute| has_name(*attribute));
    }
    ast::Algorithm::cast(owner)
        .is_some_and(|algorithm| algorithm.parameters().chain(algorithm.locals()).any(has_name))
}

/// Works from the text, because the signatures that need bounds come before any lowered code.
fn evaluate(node: Node<'_>, named: &mut dyn FnMut(Key) -> Option<Value>) -> Option<Value> {
    match node.kind() {
        QUESTION => Some(Value::Indeterminate),
        INTEGER_LITERAL => node.text().parse().ok().map(Value::Integer),
        REAL_LITERAL => Value::real(node.text().parse().ok()?),
        STRING_LITERAL | ENCODED_LITERAL => Some(Value::String(node.string_value()?.into())),
        TRUE_KW => Some(Value::Logical(Some(true))),
        FALSE_KW => Some(Value::Logical(Some(false))),
        UNKNOWN_KW => Some(Value::Logical(None)),
        NAME_REF => named(node.key()),
        PAREN_EXPR => evaluate(node.expressions().next()?, named),
        UNARY_EXPR => {
            evaluate(node.expressions().next()?, named)?.prefixed(node.children().next()?.kind())
        }
        BINARY_EXPR => {
            let mut parts = node.children();
            let mut value = evaluate(parts.next()?, named)?;
            while let Some(operator) = parts.next() {
                value = value.joined(operator.kind(), &evaluate(parts.next()?, named)?)?;
            }
            Some(value)
        }
        _ => None,
    }
}
