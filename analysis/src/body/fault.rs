//! What lowering could not resolve or type.

use salsa::SalsaValue;
use syntax::TextRange;

use super::ExprId;
use super::target::Target;
use crate::types::Ty;
use crate::{Decl, DeclKind};

#[derive(Clone, Debug, SalsaValue)]
pub(crate) struct Fault<'db> {
    /// The name or the operator.
    pub at: TextRange,
    pub kind: FaultKind<'db>,
}

/// The kinds of declaration that a place takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    Entity,
    DefinedType,
    NamedType,
    Value,
    FunctionOrEntity,
    Procedure,
}

impl Wanted {
    pub fn kinds(self) -> &'static [DeclKind] {
        match self {
            Wanted::Entity => &[DeclKind::Entity],
            Wanted::DefinedType => &[DeclKind::Type],
            Wanted::NamedType => &[DeclKind::Entity, DeclKind::Type],
            Wanted::Value => &[DeclKind::Constant, DeclKind::Function],
            Wanted::FunctionOrEntity => &[DeclKind::Function, DeclKind::Entity],
            Wanted::Procedure => &[DeclKind::Procedure],
        }
    }
}

#[derive(Clone, Debug, SalsaValue)]
pub(crate) enum FaultKind<'db> {
    UnknownName(Wanted),
    /// With the type that its place expects.
    UnknownValue(Ty<'db>),
    UnknownTypeLabel,
    WrongKind(Decl<'db>, Wanted),
    /// An entity as a value, in a rule that is not for it.
    NotAPopulation,
    /// A variable or an attribute has the name of what is called. The call is resolved all the same.
    HiddenCallee(Target<'db>),
    /// `entity` inherits the name from both `owners`.
    AmbiguousAttribute {
        entity: Decl<'db>,
        owners: [Decl<'db>; 2],
    },
    AmbiguousItem([Decl<'db>; 2]),
    NoSuchItem {
        prefix: TextRange,
        enumeration: Decl<'db>,
    },
    /// None of `entities`, which a value of `ty` may be, has it.
    NoSuchAttribute {
        ty: Ty<'db>,
        entities: Vec<Decl<'db>>,
    },
    /// A value of this type is no entity instance.
    NoAttributes(Ty<'db>),
    /// The value may be of any entity, and none in the closure has the attribute.
    DoubtfulAttribute,
    MisplacedSelf,
    /// `+`, `-` or `*` is not defined on the operands of this expression.
    CannotJoin(ExprId),
}
