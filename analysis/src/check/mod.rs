//! What is wrong with a schema, found by reading its signatures and its lowered code.
//!
//! A declaration is the unit of incremental work. Its findings count positions from its own start.

mod aggregates;
mod algorithm;
mod assignment;
mod call;
pub(crate) mod conventions;
mod cycles;
mod defined_type;
pub mod descriptions;
pub(crate) mod diagnostic;
pub mod documents;
mod entity;
mod expression;
pub(crate) mod findings;
pub(crate) mod interfaces;
mod logic;
mod names;
mod numbers;
mod redeclaration;
mod repairs;
mod statement;
mod type_strings;
mod written_type;

use std::cell::OnceCell;

pub(crate) use names::{describe_kinds, explain_unknown};
use syntax::{KeySet, Node, TextRange, ast};

use crate::body::{Body, Expr, ExprId, ExprKind, Operator};
use crate::types::{Classes, Ty, View};
use crate::{Db, Decl, DeclKind, Diagnostic, Findings, Rule, Schema};

#[salsa::tracked]
pub fn checked<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Findings<'db> {
    let body = Body::of(db, decl);
    let mut check = CodeCheck {
        db,
        decl,
        schema: decl.schema(db),
        body: &body,
        text: OnceCell::new(),
        parents: OnceCell::new(),
        diagnostics: Vec::new(),
        mistyped: Vec::new(),
        meant: KeySet::default(),
    };
    check.declaration();
    let diagnostics = check.diagnostics;
    let mut locals: Vec<_> =
        body.variables.into_iter().map(|it| it.local).chain(body.labels).collect();
    locals.sort_by_key(|local| local.name.start());
    Findings { references: body.references, diagnostics, locals }.finish()
}

/// The checks of one declaration.
struct CodeCheck<'a, 'db> {
    db: &'db dyn Db,
    decl: Decl<'db>,
    schema: Schema<'db>,
    body: &'a Body<'db>,
    /// Put together only for a message.
    text: OnceCell<String>,
    parents: OnceCell<Vec<Option<ExprId>>>,
    diagnostics: Vec<Diagnostic>,
    /// The expressions whose parts do not fit together, in order.
    mistyped: Vec<ExprId>,
    /// The variables that a misspelt name is taken to be a slip for.
    meant: KeySet,
}

impl<'a, 'db> CodeCheck<'a, 'db> {
    fn declaration(&mut self) {
        let (node, body) = (self.decl.node(self.db), self.body);
        self.unresolved_names();
        self.type_strings();
        self.expressions();
        for written in &body.types {
            self.written_type(written);
        }
        if let Some(entity) = ast::Entity::cast(node) {
            self.entity(entity);
        } else if let Some(algorithm) = ast::Algorithm::cast(node) {
            self.algorithm(algorithm);
        } else if let Some(constraint) = ast::SubtypeConstraint::cast(node) {
            self.subtype_constraint(constraint);
        } else if self.decl.kind(self.db) == DeclKind::Type {
            self.defined_type(node);
        } else if let (Some(value), Some(written)) = (body.value, body.own_type) {
            self.assignment(value, &body.types[written].ty);
            self.circular_constant();
        }
        self.logic();
    }

    fn view(&self) -> View<'db> {
        View { db: self.db, schema: self.schema }
    }

    fn classes(&self, ty: &Ty<'db>) -> Classes {
        self.view().classes(ty)
    }

    fn kind(&self, id: ExprId) -> &'a ExprKind<'db> {
        &self.body[id].kind
    }

    fn parent(&self, id: ExprId) -> Option<ExprId> {
        self.parents.get_or_init(|| self.body.parents())[id.index()]
    }

    /// Whether the operation `id` is not itself an operand of the same operator.
    fn ends_chain(&self, id: ExprId, operator: Operator) -> bool {
        !self.parent(id).is_some_and(
            |it| matches!(*self.kind(it), ExprKind::Operation(outer, ..) if outer == operator),
        )
    }

    /// Unknown if a part is mistyped: one misplaced parenthesis makes every operator around it seem
    /// wrong too.
    fn ty(&self, id: ExprId) -> &'a Ty<'db> {
        let last = self.mistyped[..self.mistyped.partition_point(|&it| it <= id)].last();
        if last.is_some_and(|&it| self.body.span(id).contains(it)) {
            &Ty::Unknown
        } else {
            &self.body[id].ty
        }
    }

    fn text(&self, range: TextRange) -> &str {
        &self.text.get_or_init(|| self.decl.node(self.db).to_string())[range]
    }

    /// Some code on one line, short enough for a message.
    fn brief(&self, range: TextRange) -> String {
        const LIMIT: usize = 60;
        let (code, mut text) = (self.text(range), String::new());
        for token in syntax::tokens(code) {
            if text.len() > LIMIT {
                text.truncate(text.floor_char_boundary(LIMIT));
                return text + "…";
            }
            if !token.kind.is_trivia() {
                text.push_str(&code[token.start..token.end].replace(['\n', '\r'], " "));
            } else if !text.ends_with(' ') {
                text.push(' ');
            }
        }
        text
    }

    fn shown(&self, id: ExprId) -> String {
        self.brief(self.body[id].range)
    }

    fn report(&mut self, rule: Rule, at: TextRange, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.push_mut(Diagnostic::new(rule, at, message.into()))
    }

    fn duplicate(&mut self, name: TextRange, place: &str) {
        let message = format!(
            "`{}` is declared twice in {place} `{}`",
            self.text(name),
            self.decl.name(self.db)
        );
        self.report(Rule::DuplicateName, name, message);
    }

    /// The declaration that a name outside expressions certainly means.
    fn declared(&self, name: Node<'_>) -> Option<Decl<'db>> {
        self.body.declaration_at(name.start())
    }

    fn mismatch(&mut self, at: TextRange, expected: &str, found: &Ty<'db>) -> &mut Diagnostic {
        let message = format!(
            "expected {expected}, but `{}` is `{}`",
            self.brief(at),
            found.display(self.db)
        );
        self.report(Rule::TypeMismatch, at, message)
    }

    /// Whether `id` can be of one of the `wanted` classes. Reports it if not.
    fn require(&mut self, id: ExprId, wanted: Classes, expected: &str) -> bool {
        self.require_at(self.body[id].range, self.ty(id), wanted, expected)
    }

    fn require_at(
        &mut self,
        at: TextRange,
        found: &Ty<'db>,
        wanted: Classes,
        expected: &str,
    ) -> bool {
        let fits = self.classes(found).meets(wanted);
        if !fits {
            self.mismatch(at, expected, found);
        }
        fits
    }

    fn number(&mut self, id: ExprId) -> bool {
        self.require(id, Classes::NUMBER, "a number")
    }

    fn condition(&mut self, id: ExprId) -> bool {
        self.require(id, Classes::LOGICAL, "a logical value")
    }

    /// Checks the domain rules, and that no label of a rule is among the names `taken`.
    fn rules(&mut self, taken: &mut KeySet) {
        let body = self.body;
        for label in body.labels.iter().filter(|it| it.kind != crate::LocalKind::TypeLabel) {
            if !taken.insert(label.key) {
                self.duplicate(label.name, self.decl.kind(self.db).word());
            }
        }
        for rule in &body.domain_rules {
            let found = self.ty(rule.condition);
            if !self.classes(found).meets(Classes::LOGICAL) {
                let (shown, found) = (self.shown(rule.condition), found.display(self.db));
                let message = format!("a domain rule must be logical, but `{shown}` is `{found}`");
                self.report(Rule::NonLogicalRule, body[rule.condition].range, message);
            } else if !self.decl.kind(self.db).is_algorithm() {
                self.rule_without_self(rule.condition);
            }
        }
    }

    fn rule_without_self(&mut self, condition: ExprId) {
        let may_be_own = |part: &Expr<'db>| {
            matches!(part.kind, ExprKind::SelfValue | ExprKind::OwnAttribute(_) | ExprKind::Missing)
        };
        if !self.body.within(self.body.span(condition)).iter().any(may_be_own) {
            let (what, subject) = match self.decl.is_entity(self.db) {
                true => ("mentions neither SELF nor an attribute", "instance"),
                false => ("does not mention SELF", "value"),
            };
            let message = format!("this rule {what}, so it says the same of every {subject}");
            self.report(Rule::RuleWithoutSelf, self.body[condition].range, message);
        }
    }
}
