//! Turns a declaration's tree into a [`Body`], resolving and typing as it goes.

mod algorithm;
mod call;
mod declaration;
mod expression;
mod name;
mod narrowing;
mod operation;
mod qualifier;
mod statement;
mod strings;

pub(super) use algorithm::head_of;
use syntax::{Node, TextRange, ast};

use self::narrowing::Fact;
use super::fault::{Fault, FaultKind};
use super::scope::{Scope, Visible};
use super::strings::Context;
use super::target::{Local, LocalKind, Reference, Role, Target};
use super::{Body, DomainRule, Expr, ExprId, ExprKind, Variable, VariableId};
use crate::types::definition::Lower;
use crate::types::{Ty, View};
use crate::{Db, Decl, DeclKind, Schema};

pub(super) fn declaration<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Body<'db> {
    // Code has about one expression and one name in every twenty bytes. To grow step by step is slow.
    let expected = usize::from(decl.node(db).range().len()) / 20;
    let exprs = Vec::with_capacity(if expected > 16 { expected } else { 0 });
    let body = Body { exprs, references: Vec::with_capacity(expected), ..Body::default() };
    let mut lowering = Lowering {
        db,
        decl,
        schema: decl.schema(db),
        body,
        scope: Scope::new(db, decl),
        self_type: None,
        holding_names: Vec::new(),
        facts: Vec::new(),
    };
    lowering.declaration();
    lowering.body.settled.sort_by_key(|it| it.0);
    lowering.body
}

struct Lowering<'db> {
    db: &'db dyn Db,
    decl: Decl<'db>,
    schema: Schema<'db>,
    body: Body<'db>,
    scope: Scope<'db>,
    self_type: Option<Ty<'db>>,
    /// The variables that were last given a result of TYPEOF or ROLESOF.
    holding_names: Vec<(Target<'db>, Context)>,
    /// What the conditions on the way here tell, innermost last.
    facts: Vec<Fact<'db>>,
}

/// What an expression's place says about it.
#[derive(Clone, Copy)]
struct Hint<'a, 'db> {
    /// It tells apart enumeration items of one name.
    ty: &'a Ty<'db>,
    strings: Context,
}

impl Hint<'_, '_> {
    const NONE: Self = Hint { ty: &Ty::Unknown, strings: Context::Unknown };
}

impl<'db> Lowering<'db> {
    fn declaration(&mut self) {
        let node = self.decl.node(self.db);
        if let Some(name) = node.name() {
            self.refer(name, Target::Decl(self.decl), Role::Declares);
        }
        self.scope.enter_enclosing_algorithms();
        if let Some(entity) = ast::Entity::cast(node) {
            self.entity(entity);
        } else if let Some(algorithm) = ast::Algorithm::cast(node) {
            self.algorithm(algorithm);
        } else if let Some(constraint) = ast::SubtypeConstraint::cast(node) {
            self.subtype_constraint(constraint);
        } else if self.decl.kind(self.db) == DeclKind::Type {
            self.defined_type(node);
        } else {
            let written = self.written_type(node, self.signatures().type_of(node));
            self.body.own_type = Some(written);
            self.body.value = self.initializer(node, written);
        }
    }

    fn signatures(&self) -> Lower<'db> {
        Lower { db: self.db, decl: self.decl }
    }

    fn view(&self) -> View<'db> {
        View { db: self.db, schema: self.schema }
    }

    fn ty(&self, id: ExprId) -> &Ty<'db> {
        &self.body[id].ty
    }

    fn next_id(&self) -> ExprId {
        ExprId(self.body.exprs.len() as u32)
    }

    /// Adds an expression whose parts are all those from `first` on.
    fn push(
        &mut self,
        first: ExprId,
        kind: ExprKind<'db>,
        ty: Ty<'db>,
        range: TextRange,
        focus: TextRange,
    ) -> ExprId {
        let id = self.next_id();
        self.body.exprs.push(Expr { kind, ty, range, focus, first });
        if !self.facts.is_empty() {
            self.apply_facts(id);
        }
        id
    }

    fn leaf(&mut self, node: Node<'_>, kind: ExprKind<'db>, ty: Ty<'db>) -> ExprId {
        self.push(self.next_id(), kind, ty, node.range(), node.range())
    }

    /// Stands for a part of `owner` that is not there.
    fn missing(&mut self, owner: Node<'_>) -> ExprId {
        let place = TextRange::empty(owner.range().end());
        self.push(self.next_id(), ExprKind::Missing, Ty::Unknown, place, place)
    }

    fn refer(&mut self, name: Node<'_>, target: Target<'db>, role: Role) {
        self.body.references.push(Reference { range: name.range(), target, role });
    }

    fn fault(&mut self, at: Node<'_>, kind: FaultKind<'db>) {
        self.body.faults.push(Fault { at: at.range(), kind });
    }

    /// Declares a variable. The caller ends its scope.
    fn declare(
        &mut self,
        name: Node<'_>,
        kind: LocalKind,
        ty: Ty<'db>,
        scope: TextRange,
    ) -> VariableId {
        let (key, id) = (name.key(), VariableId(self.body.variables.len() as u32));
        let visible =
            Visible { key, kind, owner: self.decl, offset: name.start(), id, ty: ty.clone() };
        self.refer(name, visible.target(), Role::Declares);
        self.scope.visible.push(visible);
        let local = Local { key, kind, name: name.range(), scope, ty };
        self.body.variables.push(Variable { local, written: None, initial: None, is_var: false });
        id
    }

    /// Runs `inner` with a variable in scope.
    fn with_variable<T>(
        &mut self,
        name: Option<Node<'_>>,
        kind: LocalKind,
        ty: Ty<'db>,
        scope: TextRange,
        inner: impl FnOnce(&mut Self, Option<VariableId>) -> T,
    ) -> T {
        let (variables, facts) = (self.scope.visible.len(), self.facts.len());
        let variable = name.map(|name| self.declare(name, kind, ty, scope));
        let result = inner(self, variable);
        self.scope.visible.truncate(variables);
        self.facts.truncate(facts);
        result
    }

    fn declare_label(&mut self, name: Node<'_>, kind: LocalKind, ty: Ty<'db>, scope: TextRange) {
        self.refer(name, Target::Local(self.decl, name.start()), Role::Declares);
        self.body.labels.push(Local { key: name.key(), kind, name: name.range(), scope, ty });
    }

    fn rule_label(&mut self, rule: Node<'_>, kind: LocalKind) -> Option<Box<str>> {
        let label = rule.name()?;
        self.declare_label(label, kind, Ty::Logical, rule.range());
        Some(label.text().into())
    }

    fn domain_rules(&mut self, owner: Node<'db>) {
        for rule in owner.domain_rules() {
            let label = self.rule_label(rule, LocalKind::DomainRule);
            let condition = self.part(rule, rule.expressions().next());
            self.body.domain_rules.push(DomainRule { label, range: rule.range(), condition });
        }
    }

    /// The expression after `:=` in `owner`, which is declared with the type at index `written`.
    fn initializer(&mut self, owner: Node<'db>, written: usize) -> Option<ExprId> {
        let value = owner.expressions().find(|it| it.kind() != syntax::SyntaxKind::ERROR)?;
        let expected = self.body.types[written].ty.clone();
        Some(self.expecting(value, &expected))
    }
}
