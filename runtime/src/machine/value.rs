//! The values that a machine computes with.

use std::rc::Rc;

use super::aggregate::Aggregate;
use super::probe::PathId;
use super::{Eval, Stop};
use crate::exchange::InstanceId;
use crate::program::{Shape, TextId};
use crate::schema::TypeId;

/// In the order that clause 12.2.1.3 gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Logic {
    False,
    Unknown,
    True,
}

impl From<bool> for Logic {
    #[inline]
    fn from(value: bool) -> Logic {
        if value { Logic::True } else { Logic::False }
    }
}

impl std::ops::Not for Logic {
    type Output = Logic;

    #[inline]
    fn not(self) -> Logic {
        match self {
            Logic::False => Logic::True,
            Logic::Unknown => Logic::Unknown,
            Logic::True => Logic::False,
        }
    }
}

/// The defined type that a value is known to be of, which TYPEOF tells.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Tag(pub u32);

impl Tag {
    pub const NONE: Tag = Tag(0);

    #[inline]
    pub fn of(id: TypeId) -> Tag {
        Tag(id.0 + 1)
    }

    #[inline]
    pub fn get(self) -> Option<TypeId> {
        self.0.checked_sub(1).map(TypeId)
    }
}

#[derive(Clone, Default)]
pub(crate) enum Value {
    #[default]
    Indeterminate,
    Logical(Logic, Tag),
    Integer(i64, Tag),
    /// Always finite.
    Real(f64, Tag),
    String(TextId, Tag),
    /// Its bits, as the text of `0` and `1`.
    Binary(TextId, Tag),
    /// Its name, in upper case.
    Item(TextId, Tag),
    Instance(InstanceId),
    /// It stands for any value, and only variables hold it.
    Probe(PathId),
    Constructed(Rc<Constructed>),
    Aggregate(Rc<Aggregate>),
}

/// An instance that code has made.
#[derive(Clone)]
pub(crate) struct Constructed {
    pub shape: Rc<Shape>,
    /// By slot.
    pub values: Vec<Value>,
    pub identity: u64,
    pub depth: u8,
}

/// A value with no parts. Two are the same atom if `:=:` holds between them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    Logical(Logic),
    Integer(i64),
    Real(u64),
    String(TextId),
    Binary(TextId),
    Item(TextId),
    Instance(InstanceId),
    Constructed(u64),
}

impl From<Logic> for Value {
    #[inline]
    fn from(value: Logic) -> Value {
        Value::Logical(value, Tag::NONE)
    }
}

impl Value {
    #[inline]
    pub fn integer(value: i64) -> Value {
        Value::Integer(value, Tag::NONE)
    }

    #[inline]
    pub fn count(value: usize) -> Value {
        Value::integer(value as i64)
    }

    /// A result that mathematics does not define is `?`.
    #[inline]
    pub fn real(value: f64) -> Value {
        if value.is_finite() { Value::Real(value, Tag::NONE) } else { Value::Indeterminate }
    }

    #[inline]
    pub fn is_indeterminate(&self) -> bool {
        matches!(self, Value::Indeterminate)
    }

    #[inline]
    pub fn is_entity(&self) -> bool {
        matches!(self, Value::Instance(_) | Value::Constructed(_))
    }

    /// `?` is UNKNOWN.
    #[inline]
    pub fn logic(&self) -> Eval<Logic> {
        match *self {
            Value::Logical(value, _) => Ok(value),
            Value::Indeterminate => Ok(Logic::Unknown),
            _ => Err(Stop::Mismatch),
        }
    }

    #[inline]
    pub fn number(&self) -> Eval<f64> {
        match *self {
            Value::Integer(value, _) => Ok(value as f64),
            Value::Real(value, _) => Ok(value),
            _ => Err(Stop::Mismatch),
        }
    }

    /// A real loses its fraction. `None` for `?`.
    #[inline]
    pub fn whole(&self) -> Eval<Option<i64>> {
        match *self {
            Value::Integer(value, _) => Ok(Some(value)),
            Value::Real(value, _) => Ok(Some(value as i64)),
            Value::Indeterminate => Ok(None),
            _ => Err(Stop::Mismatch),
        }
    }

    #[inline]
    pub fn atom(&self) -> Option<Atom> {
        Some(match *self {
            Value::Logical(value, _) => Atom::Logical(value),
            Value::Integer(value, _) => Atom::Integer(value),
            Value::Real(value, _) if value as i64 as f64 == value => Atom::Integer(value as i64),
            Value::Real(value, _) => Atom::Real(value.to_bits()),
            Value::String(text, _) => Atom::String(text),
            Value::Binary(text, _) => Atom::Binary(text),
            Value::Item(text, _) => Atom::Item(text),
            Value::Instance(id) => Atom::Instance(id),
            Value::Constructed(ref instance) => Atom::Constructed(instance.identity),
            Value::Indeterminate | Value::Probe(_) | Value::Aggregate(_) => return None,
        })
    }

    #[inline]
    pub fn tag(&self) -> Tag {
        match *self {
            Value::Logical(_, tag)
            | Value::Integer(_, tag)
            | Value::Real(_, tag)
            | Value::String(_, tag)
            | Value::Binary(_, tag)
            | Value::Item(_, tag) => tag,
            Value::Aggregate(ref all) => all.tag,
            _ => Tag::NONE,
        }
    }

    pub fn set_tag(&mut self, new: Tag) {
        match self {
            Value::Logical(_, tag)
            | Value::Integer(_, tag)
            | Value::Real(_, tag)
            | Value::String(_, tag)
            | Value::Binary(_, tag)
            | Value::Item(_, tag) => *tag = new,
            Value::Aggregate(all) => Rc::make_mut(all).tag = new,
            _ => {}
        }
    }

    /// How deep values nest in it.
    #[inline]
    pub fn depth(&self) -> u8 {
        match self {
            Value::Aggregate(all) => all.depth,
            Value::Constructed(instance) => instance.depth,
            _ => 0,
        }
    }

    /// The depth of a value that holds it. Values are freed by recursion, so there is a limit.
    #[inline]
    pub fn depth_around(&self) -> Eval<u8> {
        Some(self.depth() + 1).filter(|&depth| depth <= super::MAX_VALUE_DEPTH).ok_or(Stop::Nesting)
    }
}
