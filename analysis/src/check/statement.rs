//! The rules of statements (clause 13).

use syntax::SyntaxKind::*;
use syntax::{Node, TextRange, ast};

use super::{Checker, brief};
use crate::types::Ty;
use crate::types::definition::AttributeKind;
use crate::{DeclKind, LocalKind, Role, Rule, Target};

impl<'db> Checker<'db> {
    /// Checks the statements in `owner`, in a function that returns `result`.
    pub(super) fn statements(&mut self, owner: Node<'db>, result: &Ty<'db>) {
        owner.statements().for_each(|statement| self.statement(statement, result));
    }

    fn statement(&mut self, node: Node<'db>, result: &Ty<'db>) {
        let mut expressions = node.expressions();
        match node.kind() {
            ASSIGN_STMT => {
                let Some(target) = expressions.next() else { return };
                let ty = self.assignment_target(target);
                if let Some(value) = expressions.next() {
                    self.value_of_type(value, &ty);
                    self.note_assignment(target, value);
                }
            }
            CALL_STMT => {
                ast::Call::cast(node).into_iter().for_each(|call| self.procedure_call(call))
            }
            IF_STMT => {
                expressions.for_each(|condition| self.condition(condition));
                self.statements(node, result);
            }
            CASE_STMT => {
                let selector = expressions.next().map_or(Ty::Unknown, |it| self.expression(it));
                for action in node.all(CASE_ACTION) {
                    action.expressions().for_each(|label| _ = self.value_of_type(label, &selector));
                    self.statements(action, result);
                }
            }
            ALIAS_STMT => {
                let aliased = expressions.next();
                let ty = aliased.map_or(Ty::Unknown, |it| self.expression(it));
                let scope =
                    TextRange::new(aliased.unwrap_or(node).range().end(), node.range().end());
                self.with_variable(node.name(), LocalKind::Alias, ty, scope, |checker| {
                    checker.statements(node, result)
                });
            }
            REPEAT_STMT => self.repeat(node, result),
            RETURN_STMT => self.return_statement(node, result),
            ESCAPE_STMT | SKIP_STMT if self.loop_depth == 0 => {
                let keyword = node.children().next().unwrap_or(node);
                self.report(
                    Rule::MisplacedKeyword,
                    keyword,
                    format!("`{}` can only stand inside a REPEAT", keyword.kind().spelling()),
                );
            }
            _ => self.statements(node, result),
        }
    }

    fn repeat(&mut self, node: Node<'db>, result: &Ty<'db>) {
        let control = node.child(INCREMENT_CONTROL);
        let bounds: Vec<_> = control
            .into_iter()
            .flat_map(Node::expressions)
            .map(|bound| self.number(bound))
            .collect();
        let ty = if bounds.iter().any(|it| matches!(it, Ty::Real | Ty::Number)) {
            Ty::Number
        } else {
            Ty::Integer
        };
        let scope = TextRange::new(control.unwrap_or(node).range().end(), node.range().end());
        self.with_variable(
            control.and_then(Node::name),
            LocalKind::RepeatVariable,
            ty,
            scope,
            |checker| {
                node.all(CONDITION_CONTROL)
                    .flat_map(Node::expressions)
                    .for_each(|condition| checker.condition(condition));
                checker.loop_depth += 1;
                checker.statements(node, result);
                checker.loop_depth -= 1;
            },
        );
    }

    fn return_statement(&mut self, node: Node<'db>, result: &Ty<'db>) {
        let value = node.expressions().next();
        value.into_iter().for_each(|value| _ = self.value_of_type(value, result));
        let name = self.decl.name(self.db);
        let message = match (self.decl.kind(self.db), value) {
            (DeclKind::Rule, _) => format!("`RETURN` cannot stand in the rule `{name}`"),
            (DeclKind::Procedure, Some(_)) => {
                format!("`RETURN` cannot give a value in the procedure `{name}`")
            }
            (DeclKind::Function, None) => {
                format!("`RETURN` must give a value in the function `{name}`")
            }
            _ => return,
        };
        self.report(Rule::MisplacedKeyword, node.children().next().unwrap_or(node), message);
    }

    /// Checks what is assigned to, or passed as a VAR parameter, and gives its type.
    pub(super) fn assignment_target(&mut self, target: Node<'db>) -> Ty<'db> {
        let db = self.db;
        let (first_reference, faults) =
            (self.findings.references.len(), self.findings.diagnostics.len());
        let ty = self.expression(target);
        if self.findings.diagnostics.len() > faults {
            return Ty::Unknown;
        }
        let root = if target.kind() == PATH_EXPR {
            target.children().next().unwrap_or(target)
        } else {
            target
        };
        let references = &mut self.findings.references[first_reference..];
        let last = references.iter().rev().take_while(|it| it.range.end() == target.range().end());
        let computed = last.map(|it| matches!(it.target, Target::Attribute(attr) if attr.get(db).kind != AttributeKind::Explicit));
        let is_computed = computed.reduce(|a, b| a && b).unwrap_or(false);
        let reference = references.first_mut().filter(|it| it.range == root.range());
        let variable = self
            .scope
            .iter()
            .rfind(|it| reference.as_ref().is_some_and(|found| found.target == it.target));
        let reason = match (variable.map(|it| it.kind), &reference) {
            (Some(LocalKind::RepeatVariable), _) => "a loop variable",
            (Some(_), _) if is_computed => "a derived or inverse attribute",
            (Some(_), _) => "",
            (None, Some(found)) if let Target::Decl(decl) = found.target => {
                decl.kind(db).with_article()
            }
            (None, None) if matches!(root.kind(), NAME_REF | ERROR) => "",
            _ => "not a variable or a parameter",
        };
        if reason.is_empty() {
            reference.into_iter().for_each(|found| found.role = Role::Writes);
            return ty;
        }
        self.report(
            Rule::NotAssignable,
            target,
            format!("`{}` cannot be assigned to: it is {reason}", brief(target)),
        );
        Ty::Unknown
    }
}
