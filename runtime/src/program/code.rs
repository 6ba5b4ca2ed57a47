//! Compiled expressions and statements: variables are slots of a frame, and names are numbers.

use analysis::Decl;
use analysis::body::Operator;
use analysis::builtins::Intrinsic;
use smallvec::SmallVec;
use syntax::{Key, TextRange};

use super::{AttributeId, Opening, SeenSet, Shortcut, TextId, Type};
use crate::schema::TypeId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct RoutineId(pub u32);

/// A function, a procedure, or the code of a rule, a constant, a derived attribute or a bound.
/// Where there is a SELF, it is the one parameter.
#[derive(Default)]
pub(crate) struct Routine<'db> {
    /// The declaration that it is in.
    pub decl: Option<Decl<'db>>,
    /// Of that declaration.
    pub name: &'db str,
    /// The text of that declaration, from whose start ranges count.
    pub source: &'db str,
    pub parameters: Vec<Type>,
    pub slots: u32,
    pub statements: Vec<Stmt>,
    /// Whether its result follows from its arguments alone.
    pub is_pure: bool,
    pub is_constant: bool,
    pub has_self: bool,
    /// Whether routines that are nested in it may use its variables.
    pub has_nested: bool,
    pub shortcut: Option<Shortcut>,
    pub seen_set: Option<SeenSet>,
    pub opening: Option<Opening>,
}

pub(crate) struct Expr {
    pub kind: ExprKind,
    pub range: TextRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AccessId(pub u32);

/// What `.name` means.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Access {
    /// The first declarations of the attributes that the schema expects.
    pub origins: SmallVec<[AttributeId; 1]>,
    /// The name, if any other attribute that has it will do.
    pub name: Option<Key>,
}

pub(crate) enum ExprKind {
    /// The schema has a fault here.
    Fault,
    Indeterminate,
    Integer(i64),
    Real(f64),
    Logical(Option<bool>),
    String(TextId),
    Binary(TextId),
    Item(TextId, TypeId),
    Variable(Variable),
    /// The instances of an entity.
    Extent(TypeId),
    /// An expression that always has the same value, with its number among those.
    Once(u32, Box<Expr>),
    Attribute(Box<Expr>, AccessId),
    Group(Box<Expr>, TypeId),
    Index(Box<[Expr; 2]>),
    Substring(Box<[Expr; 3]>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    And(Box<[Expr]>),
    Or(Box<[Expr]>),
    Operation(Operator, Box<[Expr; 2]>),
    Interval(Box<[Expr; 3]>, [bool; 2]),
    Call(RoutineId, Box<[Expr]>),
    Construct(TypeId, Box<[Expr]>),
    Builtin(Intrinsic, Box<[Expr]>),
    /// Each element with its repetition.
    Aggregate(Box<[(Expr, Option<Expr>)]>),
    /// An operand of `+` or `-` that is one element of the type given, even if it is an aggregate.
    AsElement(Box<Expr>, Box<Type>),
    Query(Box<Query>),
    /// `'SCHEMA.TYPE' IN TYPEOF(value)`
    IsA(Box<Expr>, TypeId),
    /// `SIZEOF(['SCHEMA.TYPE', …] * TYPEOF(value))`
    CountTypes(Box<Expr>, Box<[TypeId]>),
    /// `SIZEOF(QUERY(…)) > 0`
    Finds(Box<Query>),
    /// `SIZEOF(one * other)`
    CountShared(Box<[Expr; 2]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Variable {
    pub slot: u32,
    /// The routine that has it, if that is one around the present one.
    pub outer: Option<RoutineId>,
}

pub(crate) struct Query {
    pub number: u32,
    pub range: TextRange,
    /// Of the name of its variable.
    pub variable: TextRange,
    pub slot: u32,
    pub source: Expr,
    pub condition: Expr,
}

pub(crate) enum Stmt {
    Assign(Box<Assignment>),
    /// `variable := variable + value`, which need not copy the variable.
    Append(Box<Assignment>),
    /// Each VAR argument is written back from the slot of its parameter.
    Call(RoutineId, Box<[Expr]>, Box<[(u32, Place)]>),
    /// The list, the element and the position; and the type of the elements.
    Insert(Place, Box<[Expr; 3]>, Type),
    /// The list and the position.
    Remove(Place, Box<[Expr; 2]>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    /// OTHERWISE has no labels.
    Case(Expr, Vec<(Vec<Expr>, Vec<Stmt>)>),
    Repeat(Box<Repeat>),
    /// With the type of the result.
    Return(Expr, Type),
    Escape,
    Skip,
}

pub(crate) struct Assignment {
    pub target: Place,
    pub value: Expr,
    /// That of the part, if the target is only a part of a variable.
    pub part: Option<Type>,
}

/// A variable, or a part of one.
pub(crate) struct Place {
    pub variable: Variable,
    /// That of the variable.
    pub declared: Type,
    pub path: Vec<Step>,
    pub range: TextRange,
}

pub(crate) enum Step {
    Attribute(AccessId),
    Index(Expr),
    Substring(Expr, Expr),
}

pub(crate) struct Repeat {
    pub counter: Option<Counter>,
    pub while_condition: Option<Expr>,
    pub until_condition: Option<Expr>,
    pub body: Vec<Stmt>,
}

pub(crate) struct Counter {
    pub slot: u32,
    pub from: Expr,
    pub to: Expr,
    pub step: Option<Expr>,
}

impl Repeat {
    /// The expressions that decide how often it runs.
    pub fn controls(&self) -> impl Iterator<Item = &Expr> {
        let counted = self
            .counter
            .iter()
            .flat_map(|counter| [&counter.from, &counter.to].into_iter().chain(&counter.step));
        counted.chain(&self.while_condition).chain(&self.until_condition)
    }
}

impl Stmt {
    /// What it changes, other than by a VAR argument.
    pub fn target(&self) -> Option<&Place> {
        match self {
            Stmt::Assign(assignment) | Stmt::Append(assignment) => Some(&assignment.target),
            Stmt::Insert(place, ..) | Stmt::Remove(place, _) => Some(place),
            _ => None,
        }
    }

    /// The expressions that are directly in it, other than the indexes of its target.
    pub fn expressions(&self) -> SmallVec<[&Expr; 3]> {
        match self {
            Stmt::Assign(assignment) | Stmt::Append(assignment) => {
                smallvec::smallvec![&assignment.value]
            }
            Stmt::Call(_, arguments, _) => arguments.iter().collect(),
            Stmt::Insert(_, arguments, _) => arguments.iter().collect(),
            Stmt::Remove(_, arguments) => arguments.iter().collect(),
            Stmt::If(expr, ..) | Stmt::Case(expr, _) | Stmt::Return(expr, _) => {
                smallvec::smallvec![expr]
            }
            Stmt::Repeat(repeat) => repeat.controls().collect(),
            Stmt::Escape | Stmt::Skip => SmallVec::new(),
        }
    }

    /// The lists of statements that are directly in it.
    pub fn blocks(&self) -> SmallVec<[&[Stmt]; 2]> {
        match self {
            Stmt::If(_, then, otherwise) => [&then[..], otherwise].into(),
            Stmt::Case(_, actions) => actions.iter().map(|(_, body)| &body[..]).collect(),
            Stmt::Repeat(repeat) => smallvec::smallvec![&repeat.body[..]],
            _ => SmallVec::new(),
        }
    }
}

impl Expr {
    /// The expressions that are directly in it.
    pub fn parts(&self) -> SmallVec<[&Expr; 3]> {
        use ExprKind::*;
        match &self.kind {
            Fault | Indeterminate | Integer(_) | Real(_) | Logical(_) | String(_) | Binary(_)
            | Item(..) | Variable(_) | Extent(_) => SmallVec::new(),
            Once(_, part)
            | Attribute(part, _)
            | Group(part, _)
            | Not(part)
            | Negate(part)
            | AsElement(part, _)
            | IsA(part, _)
            | CountTypes(part, _) => smallvec::smallvec![&**part],
            Index(parts) | Operation(_, parts) | CountShared(parts) => parts.iter().collect(),
            Substring(parts) | Interval(parts, _) => parts.iter().collect(),
            And(parts) | Or(parts) | Call(_, parts) | Construct(_, parts) | Builtin(_, parts) => {
                parts.iter().collect()
            }
            Aggregate(elements) => elements
                .iter()
                .flat_map(|(value, times)| [value].into_iter().chain(times))
                .collect(),
            Query(query) | Finds(query) => smallvec::smallvec![&query.source, &query.condition],
        }
    }

    /// Without any [`ExprKind::Once`] around it.
    pub fn unwrapped(&self) -> &Expr {
        if let ExprKind::Once(_, inner) = &self.kind { inner.unwrapped() } else { self }
    }

    pub fn is_literal(&self) -> bool {
        use ExprKind::*;
        matches!(
            self.kind,
            Indeterminate | Integer(_) | Real(_) | Logical(_) | String(_) | Binary(_) | Item(..)
        )
    }
}
