//! Compiled entities and types.

use analysis::types::AggregateKind;
use syntax::Key;

use super::{Expr, Program, RoutineId, RuleId, TextId};
pub(crate) use crate::schema::AttributeId;
use crate::schema::{TypeId, TypeSet};

#[derive(Default)]
pub(crate) enum Type {
    /// GENERIC, or a type that a fault hides.
    #[default]
    Any,
    AnyEntity,
    Number,
    Real,
    Integer,
    Logical,
    Boolean,
    String(Option<Box<Width>>),
    Binary(Option<Box<Width>>),
    Entity(TypeId),
    Defined(TypeId),
    Aggregate(Box<AggregateType>),
}

pub(crate) struct AggregateType {
    pub kind: AggregateKind,
    pub bounds: Option<[Limit; 2]>,
    pub is_unique: bool,
    pub is_optional: bool,
    pub element: Type,
}

pub(crate) struct Width {
    pub limit: Limit,
    pub is_fixed: bool,
}

/// A bound or a width.
pub(crate) enum Limit {
    Open,
    At(i64),
    /// Computed in the frame of the algorithm that the type is written in.
    Local(Box<Expr>),
    /// Computed from the instance that has the attribute.
    OfSelf(RoutineId),
}

pub(crate) struct Defined {
    /// The type that names it.
    pub itself: Type,
    pub underlying: Underlying,
    pub rules: Vec<RuleId>,
    /// Whether it, or a type in it, has rules. The types of a select's typed values do not count.
    pub is_constrained: bool,
    /// Itself, the types that it is defined by, and the selects that can hold one of those.
    pub types: Option<TypeSet>,
}

pub(crate) enum Underlying {
    Alias(Type),
    /// With those of its members that are selects too.
    Select {
        nested: Vec<TypeId>,
        is_incomplete: bool,
    },
    Enumeration {
        items: Vec<(Key, TextId)>,
        is_incomplete: bool,
    },
}

impl Defined {
    pub const UNKNOWN: Defined = Defined {
        itself: Type::Any,
        underlying: Underlying::Alias(Type::Any),
        rules: Vec::new(),
        is_constrained: false,
        types: None,
    };

    #[inline]
    pub fn is(&self, id: TypeId) -> bool {
        self.types.as_ref().is_some_and(|types| types.contains(id))
    }
}

pub(crate) struct Entity {
    /// Its supertypes, each after its own, and then itself.
    pub lineage: Vec<TypeId>,
    pub attributes: Vec<Attribute>,
    pub rules: Vec<RuleId>,
    /// Whether a fault in the schema hides some of its supertypes or attributes.
    pub is_incomplete: bool,
}

pub(crate) struct Attribute {
    pub name: Box<str>,
    pub key: Key,
    pub origin: AttributeId,
    pub ty: Type,
    pub kind: AttributeKind,
}

pub(crate) enum AttributeKind {
    Explicit,
    Derived(RoutineId),
    /// `None` if the schema is at fault.
    Inverse(Option<Role>),
}

/// An attribute, as far as the instances of an entity have it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Role {
    pub entity: TypeId,
    pub origin: AttributeId,
}

impl Program<'_> {
    /// `ty` without the defined types that merely name another.
    #[inline]
    pub fn unfolded<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        while let Type::Defined(id) = ty
            && let Underlying::Alias(inner) = &self.defined(*id).underlying
        {
            ty = inner;
        }
        ty
    }

    /// The select that `ty` names, directly or not.
    #[inline]
    pub fn select(&self, ty: &Type) -> Option<TypeId> {
        let &Type::Defined(id) = self.unfolded(ty) else { return None };
        matches!(self.defined(id).underlying, Underlying::Select { .. }).then_some(id)
    }

    pub fn is_constrained(&self, ty: &Type) -> bool {
        match ty {
            Type::Defined(id) => self.defined(*id).is_constrained,
            Type::Aggregate(aggregate) => self.is_constrained(&aggregate.element),
            _ => false,
        }
    }

    /// As a message names it.
    pub fn describe(&self, ty: &Type) -> String {
        let word = match ty {
            Type::Any => "GENERIC",
            Type::AnyEntity => "GENERIC_ENTITY",
            Type::Number => "NUMBER",
            Type::Real => "REAL",
            Type::Integer => "INTEGER",
            Type::Logical => "LOGICAL",
            Type::Boolean => "BOOLEAN",
            Type::String(_) => "STRING",
            Type::Binary(_) => "BINARY",
            Type::Entity(id) | Type::Defined(id) => self.name(*id),
            Type::Aggregate(it) => {
                return format!("{} OF {}", kind_name(it.kind), self.describe(&it.element));
            }
        };
        word.to_owned()
    }
}

pub(crate) fn kind_name(kind: AggregateKind) -> &'static str {
    match kind {
        AggregateKind::Array => "ARRAY",
        AggregateKind::Bag => "BAG",
        AggregateKind::List => "LIST",
        AggregateKind::Set => "SET",
        AggregateKind::Any => "AGGREGATE",
    }
}
