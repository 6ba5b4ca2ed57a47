//! What tests of TYPEOF tell of the expressions that they guard.
//!
//! It serves hover, completion and navigation. No check reads it, so it can add no false error.

use std::sync::Arc;

use syntax::SyntaxKind::*;
use syntax::{Key, KeySet, Node};

use super::Lowering;
use crate::Decl;
use crate::body::{ExprId, ExprKind, Operator, UnaryOp, VariableId};
use crate::items::builtins::Intrinsic;
use crate::types::Ty;
use crate::types::inheritance::{Attr, find_attribute, is_a};

/// More facts than this are of no use to a reader, and each costs time for each expression.
const MAX_FACTS: usize = 64;

pub(super) struct Fact<'db> {
    subject: Subject,
    /// `None` once an assignment has ended it.
    ty: Option<Ty<'db>>,
}

#[derive(Clone, Copy)]
enum Subject {
    Variable(VariableId),
    /// Whatever is written as this expression is.
    Like(ExprId),
}

impl<'db> Lowering<'db> {
    /// Takes it as a fact that `condition` is TRUE, or that it is not, until the facts are cut back.
    pub(super) fn assume(&mut self, condition: ExprId, holds: bool) {
        match self.body[condition].kind {
            ExprKind::Unary(UnaryOp::Not, operand) => self.assume(operand, !holds),
            ExprKind::Operation(operator @ (Operator::And | Operator::Or), ..)
                if holds == (operator == Operator::And) =>
            {
                for operand in self.body.operands(condition, operator) {
                    self.assume(operand, holds);
                }
            }
            ExprKind::Operation(Operator::In, name, names)
                if holds && self.facts.len() < MAX_FACTS =>
            {
                if let Some(&[tested]) = self.body.arguments_of(names, Intrinsic::TypeOf)
                    && let Some((decl, None)) = self.body.named_by(name)
                {
                    let ty = Some(self.meet(self.body.known_ty(tested), decl));
                    self.facts.push(Fact { subject: self.subject(tested), ty });
                }
            }
            _ => {}
        }
    }

    pub(super) fn assume_of_variable(&mut self, variable: Option<VariableId>, ty: Option<Ty<'db>>) {
        if let Some(variable) = variable.filter(|_| ty.is_some() && self.facts.len() < MAX_FACTS) {
            self.facts.push(Fact { subject: Subject::Variable(variable), ty });
        }
    }

    pub(super) fn known_of_variable(&self, variable: Option<VariableId>) -> Option<Ty<'db>> {
        let is_about_it = |fact: &&Fact<'db>| matches!(fact.subject, Subject::Variable(it) if Some(it) == variable);
        self.facts.iter().rfind(is_about_it)?.ty.clone()
    }

    fn subject(&self, id: ExprId) -> Subject {
        match self.body[id].kind {
            ExprKind::Variable(variable) => Subject::Variable(variable),
            _ => Subject::Like(id),
        }
    }

    /// The type of what is both of type `known` and a `tested`.
    fn meet(&self, known: &Ty<'db>, tested: Decl<'db>) -> Ty<'db> {
        let db = self.db;
        let mut parts = self.entities_in(known).to_vec();
        if parts.iter().any(|&part| is_a(db, part, tested)) {
            return known.clone();
        }
        parts.retain(|&part| tested.is_entity(db) && !is_a(db, tested, part));
        // An entity says more than a select that holds it.
        if !self.entities_in(known).is_empty() && !tested.is_entity(db) {
            return known.clone();
        }
        parts.push(tested);
        if parts.len() == 1 { Ty::Named(tested) } else { Ty::Complex(Arc::new(parts)) }
    }

    fn entities_in<'a>(&self, ty: &'a Ty<'db>) -> &'a [Decl<'db>] {
        match ty {
            Ty::Named(entity) if entity.is_entity(self.db) => std::slice::from_ref(entity),
            Ty::Complex(parts) => parts,
            _ => &[],
        }
    }

    /// Gives the newest expression what the facts say of it.
    pub(super) fn apply_facts(&mut self, id: ExprId) {
        let known = match self.body[id].kind {
            ExprKind::Variable(variable) => self.known_of_variable(Some(variable)),
            ExprKind::SelfValue
            | ExprKind::OwnAttribute(_)
            | ExprKind::Attribute { .. }
            | ExprKind::Index { .. } => {
                let is_about_it = |fact: &&Fact<'db>| matches!(fact.subject, Subject::Like(it) if self.body.are_same(it, id));
                self.facts.iter().rfind(is_about_it).and_then(|fact| fact.ty.clone())
            }
            _ => None,
        };
        self.narrow(id, known);
    }

    /// Notes what is known of the newest expression, unless a fact has told already.
    pub(super) fn narrow(&mut self, id: ExprId, known: Option<Ty<'db>>) {
        let is_told = self.body.narrowed.last().is_some_and(|(last, _)| *last == id);
        if let Some(known) = known.filter(|known| !is_told && known != self.ty(id)) {
            self.body.narrowed.push((id, known));
        }
    }

    /// The one attribute that `base.name` means, by what the flow tells of `base`.
    pub(super) fn narrowed_attribute(&self, base: ExprId, name: Key) -> Option<Attr<'db>> {
        let entities = self.entities_in(self.body.narrowed_ty(base)?);
        entities.iter().rev().find_map(|&entity| match find_attribute(self.db, entity, name)[..] {
            [only] => Some(only),
            _ => None,
        })
    }

    pub(super) fn note_assignment(&mut self, target: ExprId, value: Option<ExprId>) {
        let ExprKind::Variable(variable) = self.body[self.body.root(target)].kind else { return };
        let key = self.body[variable].local.key;
        self.forget(|name| name == key);
        if self.body.root(target) == target {
            self.assume_of_variable(
                Some(variable),
                value.and_then(|it| self.body.narrowed_ty(it)).cloned(),
            );
        }
    }

    /// What a loop assigns to may have any value when its next round begins.
    pub(super) fn forget_assigned_in(&mut self, repeat: Node<'_>) {
        if self.facts.is_empty() {
            return;
        }
        let mut assigned = KeySet::default();
        for statement in repeat.descendants() {
            let changed = match statement.kind() {
                ASSIGN_STMT => statement.tokens().next().into_iter().collect(),
                CALL_STMT => statement.tokens().filter(|it| it.kind() == NAME_REF).collect(),
                _ => Vec::new(),
            };
            assigned.extend(changed.into_iter().map(Node::key));
        }
        self.forget(|name| assigned.contains(&name));
    }

    /// Ends the facts that mention a variable whose name `is_changed`.
    fn forget(&mut self, is_changed: impl Fn(Key) -> bool) {
        let body = &self.body;
        let changes = |variable: VariableId| is_changed(body[variable].local.key);
        for fact in &mut self.facts {
            let is_ended = match fact.subject {
                Subject::Variable(variable) => changes(variable),
                Subject::Like(id) => body
                    .within(body.span(id))
                    .iter()
                    .any(|part| matches!(part.kind, ExprKind::Variable(it) if changes(it))),
            };
            if is_ended {
                fact.ty = None;
            }
        }
    }
}
