//! Checks one declaration: resolves every name in it, types every expression, and applies the rules.
//!
//! A declaration is the unit of incremental work. Its findings count positions from its own start.

mod algorithm;
mod call;
pub(crate) mod conventions;
mod defined_type;
pub mod descriptions;
pub(crate) mod diagnostic;
pub mod documents;
mod entity;
mod expression;
pub(crate) mod findings;
pub(crate) mod interfaces;
mod name;
mod qualifier;
mod statement;
mod strings;
mod type_strings;
mod type_syntax;

pub(crate) use name::{describe_kinds, explain_unknown};
use syntax::SyntaxKind::*;
use syntax::{Key, Node, TextRange, TextSize, ast};

use crate::types::definition::Lower;
use crate::types::{Classes, Ty, compatible};
use crate::{
    Db, Decl, DeclKind, Diagnostic, Findings, Local, LocalKind, Role, Rule, Schema, Target,
};

#[salsa::tracked]
pub fn checked<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Findings<'db> {
    let mut checker = Checker::new(db, decl);
    checker.declaration();
    checker.findings.finish()
}

/// What stands before a `.` or `\`.
#[derive(Clone, Debug)]
pub enum Receiver<'db> {
    Value(Ty<'db>),
    /// The name of an enumeration type.
    Enumeration(Decl<'db>),
}

/// What the qualifier that starts at `offset` in `decl` is applied to.
pub fn receiver_at<'db>(
    db: &'db dyn Db,
    decl: Decl<'db>,
    offset: TextSize,
) -> Option<Receiver<'db>> {
    receivers(db, decl).into_iter().rfind(|(at, _)| *at == offset).map(|(_, receiver)| receiver)
}

/// Where each qualifier in `decl` starts, and what it is applied to.
pub fn receivers<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Vec<(TextSize, Receiver<'db>)> {
    let mut checker = Checker { receivers: Some(Vec::new()), ..Checker::new(db, decl) };
    checker.declaration();
    checker.receivers.unwrap_or_default()
}

/// A variable or a type label that is in scope.
struct Visible<'db> {
    key: Key,
    name: &'db str,
    kind: LocalKind,
    target: Target<'db>,
    ty: Ty<'db>,
    is_used: bool,
    /// Whether it has been given a result of TYPEOF or ROLESOF.
    holds_names: Option<strings::Context>,
}

struct Checker<'db> {
    db: &'db dyn Db,
    decl: Decl<'db>,
    schema: Schema<'db>,
    findings: Findings<'db>,
    /// Innermost last.
    scope: Vec<Visible<'db>>,
    self_type: Option<Ty<'db>>,
    loop_depth: usize,
    has_called_usedin: bool,
    /// Gathered only on request.
    receivers: Option<Vec<(TextSize, Receiver<'db>)>>,
}

impl<'db> Checker<'db> {
    fn new(db: &'db dyn Db, decl: Decl<'db>) -> Self {
        Checker {
            db,
            decl,
            schema: decl.schema(db),
            findings: Findings::default(),
            scope: Vec::new(),
            self_type: None,
            loop_depth: 0,
            has_called_usedin: false,
            receivers: None,
        }
    }

    fn declaration(&mut self) {
        let node = self.decl.node(self.db);
        if let Some(name) = node.name() {
            self.refer(name, Target::Decl(self.decl), Role::Declares);
        }
        self.enter_enclosing_algorithms();
        match self.decl.kind(self.db) {
            DeclKind::Entity => ast::Entity::cast(node).into_iter().for_each(|it| self.entity(it)),
            DeclKind::SubtypeConstraint => ast::SubtypeConstraint::cast(node)
                .into_iter()
                .for_each(|it| self.subtype_constraint(it)),
            DeclKind::Type => self.defined_type(node),
            DeclKind::Constant => {
                let ty = self.declared_type(node);
                self.initializer(node, &ty);
            }
            _ => ast::Algorithm::cast(node).into_iter().for_each(|it| self.algorithm(it)),
        }
    }

    fn lower(&self) -> Lower<'db> {
        Lower { db: self.db, decl: self.decl }
    }

    fn refer(&mut self, name: Node<'_>, target: Target<'db>, role: Role) {
        self.findings.refer(name.range(), target, role);
    }

    fn report(&mut self, rule: Rule, at: Node<'_>, message: impl Into<String>) -> &mut Diagnostic {
        self.findings.report(rule, at.range(), message)
    }

    fn duplicate(&mut self, name: Node<'_>, place: &str) {
        let owner = self.decl.name(self.db);
        self.report(
            Rule::DuplicateName,
            name,
            format!("`{}` is declared twice in {place} `{owner}`", name.text()),
        );
    }

    /// Declares a variable or a label. The caller ends its scope by truncating `self.scope`.
    fn declare(&mut self, name: Node<'db>, kind: LocalKind, ty: Ty<'db>, scope: TextRange) {
        let (key, target) = (name.key(), Target::Local(self.decl, name.start()));
        self.refer(name, target, Role::Declares);
        self.findings.locals.push(Local { key, kind, name: name.range(), scope, ty: ty.clone() });
        if kind.is_value() || kind == LocalKind::TypeLabel {
            self.scope.push(Visible {
                key,
                name: name.text(),
                kind,
                target,
                ty,
                is_used: false,
                holds_names: None,
            });
        }
    }

    fn classes(&self, ty: &Ty<'db>) -> Classes {
        Classes::of(self.db, self.schema, ty)
    }

    /// Checks the expression after `:=` in `owner`, if there is one.
    fn initializer(&mut self, owner: Node<'db>, expected: &Ty<'db>) {
        for value in owner.expressions().filter(|it| it.kind() != ERROR) {
            self.value_of_type(value, expected);
        }
    }

    fn value_of_type(&mut self, value: Node<'db>, expected: &Ty<'db>) -> Ty<'db> {
        let found = self.expression_expecting(value, expected);
        let has_fraction = value.kind() == REAL_LITERAL
            && value.text().parse().is_ok_and(|it: f64| it.fract() != 0.0);
        let is_cut_off = has_fraction && *expected.underlying(self.db) == Ty::Integer;
        if !is_cut_off && compatible(self.db, self.schema, expected, &found) {
            return found;
        }
        let db = self.db;
        // To the standard, what USEDIN finds is GENERIC, so an entity inferred from its role proves no error.
        let is_inferred = self.has_called_usedin
            && [expected, &found].iter().all(|ty| ty.named().is_some_and(|it| it.is_entity(db)))
            && self.classes(expected) == self.classes(&found);
        let diagnostic = self.mismatch(value, &format!("`{}`", expected.display(db)), &found);
        if is_inferred {
            diagnostic.rule = Rule::UnrelatedEntity;
        }
        Ty::Unknown
    }

    fn mismatch(&mut self, at: Node<'_>, expected: &str, found: &Ty<'db>) -> &mut Diagnostic {
        let message =
            format!("expected {expected}, but `{}` is `{}`", brief(at), found.display(self.db));
        self.report(Rule::TypeMismatch, at, message)
    }

    /// Whether `found`, the type of `at`, can be of one of the `wanted` classes. Reports it if not.
    fn require(&mut self, at: Node<'_>, found: &Ty<'db>, wanted: Classes, expected: &str) -> bool {
        let fits = self.classes(found).meets(wanted);
        if !fits {
            self.mismatch(at, expected, found);
        }
        fits
    }

    fn number(&mut self, value: Node<'db>) -> Ty<'db> {
        let found = self.expression(value);
        if self.require(value, &found, Classes::NUMBER, "a number") { found } else { Ty::Unknown }
    }

    fn condition(&mut self, value: Node<'db>) {
        let found = self.expression(value);
        self.require(value, &found, Classes::LOGICAL, "a logical value");
    }

    /// Declares the label of a domain rule or a uniqueness rule.
    fn label(&mut self, rule: Node<'db>, kind: LocalKind, taken: &mut syntax::KeySet) {
        if let Some(label) = rule.name() {
            if !taken.insert(label.key()) {
                self.duplicate(label, self.decl.kind(self.db).word());
            }
            self.declare(label, kind, Ty::Logical, rule.range());
        }
    }

    fn domain_rules(&mut self, owner: Node<'db>, labels: &mut syntax::KeySet) {
        for rule in owner.domain_rules() {
            self.label(rule, LocalKind::DomainRule, labels);
            let Some(value) = rule.expressions().next() else { continue };
            let found = self.expression(value);
            if !self.classes(&found).meets(Classes::LOGICAL) {
                let message = format!(
                    "a domain rule must be logical, but `{}` is `{}`",
                    brief(value),
                    found.display(self.db)
                );
                self.report(Rule::NonLogicalRule, value, message);
            }
        }
    }
}

/// An expression, short enough for a message.
fn brief(node: Node<'_>) -> String {
    const LIMIT: usize = 60;
    let mut text = String::new();
    for token in node.tokens() {
        if text.len() > LIMIT {
            text.truncate(text.floor_char_boundary(LIMIT));
            return text + "…";
        }
        if !token.kind().is_trivia() {
            text.push_str(&token.text().replace(['\n', '\r'], " "));
        } else if !text.ends_with(' ') {
            text.push(' ');
        }
    }
    text
}
