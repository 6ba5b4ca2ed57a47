//! A declaration's code, lowered: what each name in it means, and the type of each expression.
//!
//! This is the one resolver of names in code. It reports nothing: what it cannot resolve it notes as
//! data, for `check` to put into words. Positions count from the start of the declaration.

mod code;
mod equality;
pub(crate) mod fault;
mod lower;
mod scope;
pub(crate) mod strings;
pub(crate) mod target;

use std::ops::Index;

pub use code::*;
use salsa::SalsaValue;
pub use scope::{Layer, Scope, Usage};
use smallvec::SmallVec;
pub use strings::type_named;
use syntax::{TextRange, TextSize};

use self::fault::Fault;
use self::strings::NameString;
use self::target::{Local, Reference, Target};
use crate::types::Ty;
use crate::types::inheritance::Attr;
use crate::{Db, Decl};

#[salsa::tracked(no_eq)]
pub fn body<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Body<'db> {
    let mut body = Body::of(db, decl);
    body.exprs.shrink_to_fit();
    body.references.shrink_to_fit();
    body
}

#[derive(Debug, Default, SalsaValue)]
pub struct Body<'db> {
    exprs: Vec<Expr<'db>>,
    /// The parameters and then the local variables, in the order of the text; then all others.
    pub variables: Vec<Variable<'db>>,
    /// Every type that is written in it.
    pub types: Vec<WrittenType<'db>>,
    /// The index in `types` of a function's result, a constant's type, or what underlies a defined type.
    pub own_type: Option<usize>,
    /// The value of a constant.
    pub value: Option<ExprId>,
    /// Of an entity, by [`Attr::index`].
    pub attributes: Vec<AttributeCode<'db>>,
    pub unique_rules: Vec<UniqueRule<'db>>,
    pub statements: Vec<Stmt>,
    pub domain_rules: Vec<DomainRule>,
    pub(crate) references: Vec<Reference<'db>>,
    /// Type labels, and the labels of rules.
    pub(crate) labels: Vec<Local<'db>>,
    pub(crate) faults: Vec<Fault<'db>>,
    /// In the order of their expressions.
    pub(crate) strings: Vec<NameString<'db>>,
    /// What the names outside expressions mean, where that is certain. Sorted.
    settled: Vec<At<Target<'db>>>,
    /// The names that were looked up from the innermost scope outward.
    usages: Vec<(TextSize, Usage)>,
    /// Where each qualifier starts, and what it is applied to.
    qualifiers: Vec<At<Qualified<'db>>>,
    /// The expressions of which the flow tells more than the declarations. Sorted.
    narrowed: Vec<(ExprId, Ty<'db>)>,
}

#[derive(Clone, Debug, SalsaValue)]
pub struct Variable<'db> {
    pub local: Local<'db>,
    /// The index in [`Body::types`] of the type of a parameter or a local variable.
    pub written: Option<usize>,
    pub initial: Option<ExprId>,
    /// Whether it is a VAR parameter.
    pub is_var: bool,
}

#[derive(Clone, Debug, SalsaValue)]
pub struct WrittenType<'db> {
    pub ty: Ty<'db>,
    /// The bounds of each aggregate that is written out, outermost first.
    pub bounds: SmallVec<[Option<[ExprId; 2]>; 2]>,
    /// The width of a STRING or BINARY, or the precision of a REAL, within those aggregates.
    pub width: Option<ExprId>,
}

#[derive(Clone, Debug, SalsaValue)]
pub struct AttributeCode<'db> {
    /// An index in [`Body::types`].
    pub written: usize,
    /// Of a derived attribute.
    pub value: Option<ExprId>,
    /// Of an inverse attribute.
    pub inverts: Option<Attr<'db>>,
}

#[derive(Clone, Debug)]
pub struct DomainRule {
    pub label: Option<Box<str>>,
    pub range: TextRange,
    pub condition: ExprId,
}

#[derive(Clone, Debug, SalsaValue)]
pub struct UniqueRule<'db> {
    pub label: Option<Box<str>>,
    pub range: TextRange,
    /// `None` for a name that is at fault.
    pub attributes: Vec<Option<Attr<'db>>>,
}

/// Something at an offset.
#[derive(Clone, Copy, Debug, SalsaValue)]
struct At<T>(TextSize, T);

#[derive(Clone, Copy, Debug, SalsaValue)]
enum Qualified<'db> {
    Value(ExprId),
    Enumeration(Decl<'db>),
}

impl<'db> Index<ExprId> for Body<'db> {
    type Output = Expr<'db>;

    fn index(&self, id: ExprId) -> &Expr<'db> {
        &self.exprs[id.index()]
    }
}

impl<'db> Index<VariableId> for Body<'db> {
    type Output = Variable<'db>;

    fn index(&self, id: VariableId) -> &Variable<'db> {
        &self.variables[id.index()]
    }
}

impl<'db> Body<'db> {
    /// What [`body`] gives, without keeping it. The checks read every declaration once, and keep
    /// only their findings.
    pub(crate) fn of(db: &'db dyn Db, decl: Decl<'db>) -> Body<'db> {
        lower::declaration(db, decl)
    }

    /// Every expression, each after its parts. A long sum or path is as deep as it is long, so a
    /// reader that recurses must limit its depth.
    pub fn exprs(&self) -> impl DoubleEndedIterator<Item = (ExprId, &Expr<'db>)> {
        self.exprs.iter().enumerate().map(|(index, expr)| (ExprId(index as u32), expr))
    }

    pub fn variable_ids(&self) -> impl Iterator<Item = VariableId> + use<> {
        (0..self.variables.len() as u32).map(VariableId)
    }

    /// An expression and all its parts, at any depth.
    pub fn span(&self, id: ExprId) -> ExprSpan {
        ExprSpan(self[id].first.0, id.0 + 1)
    }

    pub fn within(&self, span: ExprSpan) -> &[Expr<'db>] {
        &self.exprs[span.indexes()]
    }

    /// The expression whose operator, name or literal is at `offset`.
    pub fn expr_at(&self, offset: TextSize) -> Option<ExprId> {
        self.exprs().find(|(_, expr)| expr.focus.contains(offset)).map(|(id, _)| id)
    }

    /// The type of an expression, narrowed by the tests of TYPEOF that must have held to reach it.
    pub fn known_ty(&self, id: ExprId) -> &Ty<'db> {
        self.narrowed_ty(id).unwrap_or(&self[id].ty)
    }

    /// [`Body::known_ty`], if the flow tells anything.
    pub fn narrowed_ty(&self, id: ExprId) -> Option<&Ty<'db>> {
        let index = self.narrowed.binary_search_by_key(&id, |(id, _)| *id).ok()?;
        Some(&self.narrowed[index].1)
    }

    /// The entity or type that a constant string names, as in `'SCHEMA.TYPE'` or `'SCHEMA.ENTITY.ROLE'`.
    pub fn named_by(&self, id: ExprId) -> Option<(Decl<'db>, Option<Attr<'db>>)> {
        let string = self.string(id).filter(|it| it.fault.is_none())?;
        Some((string.decl?, string.attribute))
    }

    /// Whether a constant string stands where it can be a qualified name, or the start of one.
    pub fn may_be_name(&self, id: ExprId) -> bool {
        self.string(id).is_some()
    }

    /// The first part of a string that TYPEOF, ROLESOF or USEDIN takes for a schema, if there is none such.
    pub fn unknown_schema_in(&self, id: ExprId) -> Option<&str> {
        let string = self.string(id).filter(|it| it.context.is_name() && it.parts.len() > 1)?;
        (string.fault == Some(strings::StringFault::UnknownSchema)).then(|| string.part(0))
    }

    pub(crate) fn string(&self, id: ExprId) -> Option<&NameString<'db>> {
        self.strings.binary_search_by_key(&id, |it| it.expr).ok().map(|index| &self.strings[index])
    }

    /// The arguments of `id`, if it is a call of this built-in.
    pub fn arguments_of(
        &self,
        id: ExprId,
        builtin: crate::builtins::Intrinsic,
    ) -> Option<&[ExprId]> {
        match &self[id].kind {
            ExprKind::Call(Callee::Builtin(called), arguments) if *called == builtin => {
                Some(arguments)
            }
            _ => None,
        }
    }

    /// What a chain of qualifiers starts from.
    pub fn root(&self, mut id: ExprId) -> ExprId {
        while let ExprKind::Attribute { base, .. }
        | ExprKind::Group { base, .. }
        | ExprKind::Index { base, .. } = self[id].kind
        {
            id = base;
        }
        id
    }

    /// The attribute that `id` names on SELF: bare, after `SELF.`, or after a group qualifier.
    pub fn attribute_of_self(&self, id: ExprId) -> Option<Attr<'db>> {
        match &self[id].kind {
            ExprKind::OwnAttribute(attr) => Some(*attr),
            ExprKind::Attribute { base, found, .. } if found.len() == 1 => {
                let mut owner = *base;
                while let ExprKind::Group { base, .. } = self[owner].kind {
                    owner = base;
                }
                matches!(self[owner].kind, ExprKind::SelfValue).then_some(found[0])
            }
            _ => None,
        }
    }

    /// For each expression, the one that it is directly a part of.
    pub fn parents(&self) -> Vec<Option<ExprId>> {
        let (mut parents, mut waiting) = (vec![None; self.exprs.len()], Vec::<ExprId>::new());
        for (id, expr) in self.exprs() {
            while let Some(part) = waiting.pop_if(|part| *part >= expr.first) {
                parents[part.index()] = Some(id);
            }
            waiting.push(id);
        }
        parents
    }

    /// The operands that `operator` joins in `id`, in the order of the text; or `id` alone.
    pub fn operands(&self, id: ExprId, operator: Operator) -> SmallVec<[ExprId; 4]> {
        let (mut found, mut pending) = (SmallVec::new(), SmallVec::<[_; 4]>::from_elem(id, 1));
        while let Some(id) = pending.pop() {
            match self[id].kind {
                ExprKind::Operation(own, left, right) if own == operator => {
                    pending.extend([right, left])
                }
                _ => found.push(id),
            }
        }
        found
    }

    /// The declaration that the name at `offset` certainly means, outside expressions.
    pub(crate) fn declaration_at(&self, offset: TextSize) -> Option<Decl<'db>> {
        self.settled_at(offset).and_then(|target| match target {
            Target::Decl(decl) => Some(decl),
            _ => None,
        })
    }

    pub(crate) fn settled_at(&self, offset: TextSize) -> Option<Target<'db>> {
        let index = self.settled.binary_search_by_key(&offset, |it| it.0).ok()?;
        Some(self.settled[index].1)
    }

    /// How the name at `offset` is looked up; `None` if what stands before it decides its meaning.
    pub fn usage_at(&self, offset: TextSize) -> Option<Usage> {
        self.usages_at(offset).next()
    }

    /// The name of an enumeration before a dot has two, as a value of that name could hide it.
    pub fn usages_at(&self, offset: TextSize) -> impl Iterator<Item = Usage> {
        self.usages.iter().filter(move |(at, _)| *at == offset).map(|&(_, usage)| usage)
    }
}

/// What stands before a `.` or `\`.
#[derive(Clone, Debug)]
pub enum Receiver<'db> {
    Value(Ty<'db>),
    /// The name of an enumeration type.
    Enumeration(Decl<'db>),
}

/// What the qualifier that starts at `offset` in `decl` is applied to, narrowed by the flow.
pub fn receiver_at<'db>(
    db: &'db dyn Db,
    decl: Decl<'db>,
    offset: TextSize,
) -> Option<Receiver<'db>> {
    let body = body(db, decl);
    body.qualifiers.iter().rfind(|it| it.0 == offset).map(|At(_, qualified)| match *qualified {
        Qualified::Value(id) => Receiver::Value(body.known_ty(id).clone()),
        Qualified::Enumeration(decl) => Receiver::Enumeration(decl),
    })
}

/// Where each qualifier in `decl` starts, and what the declarations say that it is applied to.
pub fn receivers<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Vec<(TextSize, Receiver<'db>)> {
    let body = body(db, decl);
    let receiver = |&At(at, qualified): &At<Qualified<'db>>| match qualified {
        Qualified::Value(id) => (at, Receiver::Value(body[id].ty.clone())),
        Qualified::Enumeration(decl) => (at, Receiver::Enumeration(decl)),
    };
    body.qualifiers.iter().map(receiver).collect()
}
