//! Statements (clause 13).

use syntax::SyntaxKind::*;
use syntax::{Node, TextRange, ast};

use super::Lowering;
use crate::body::target::{LocalKind, Role};
use crate::body::{CaseAction, ExprId, ExprKind, ExprSpan, Increment, Repeat, Stmt, StmtKind};
use crate::types::Ty;

impl<'db> Lowering<'db> {
    /// Lowers statements in a function that returns `result`.
    pub(super) fn block(
        &mut self,
        nodes: impl Iterator<Item = Node<'db>>,
        result: &Ty<'db>,
    ) -> Vec<Stmt> {
        let facts = self.facts.len();
        let block = nodes.map(|node| self.statement(node, result)).collect();
        self.facts.truncate(facts);
        block
    }

    fn statement(&mut self, node: Node<'db>, result: &Ty<'db>) -> Stmt {
        let first = self.next_id();
        let mut expressions = node.expressions();
        let kind = match node.kind() {
            ASSIGN_STMT if let Some(target) = expressions.next() => {
                self.assignment(node, target, expressions.next())
            }
            CALL_STMT if let Some(call) = ast::Call::cast(node) => StmtKind::Call(self.call(call)),
            IF_STMT => self.conditional(node, result),
            CASE_STMT => {
                let selector = self.part(node, expressions.next());
                let ty = self.ty(selector).clone();
                let action = |action: Node<'db>| CaseAction {
                    labels: action.expressions().map(|label| self.expecting(label, &ty)).collect(),
                    body: self.block(action.statements(), result),
                };
                StmtKind::Case { selector, actions: node.all(CASE_ACTION).map(action).collect() }
            }
            ALIAS_STMT => {
                let aliased = self.part(node, expressions.next());
                let scope = TextRange::new(self.body[aliased].range.end(), node.range().end());
                self.with_variable(
                    node.name(),
                    LocalKind::Alias,
                    self.ty(aliased).clone(),
                    scope,
                    |this, variable| {
                        this.assume_of_variable(variable, this.body.narrowed_ty(aliased).cloned());
                        StmtKind::Alias {
                            variable,
                            aliased,
                            body: this.block(node.statements(), result),
                        }
                    },
                )
            }
            REPEAT_STMT => StmtKind::Repeat(Box::new(self.repeat(node, result))),
            RETURN_STMT => {
                StmtKind::Return(expressions.next().map(|value| self.expecting(value, result)))
            }
            ESCAPE_STMT => StmtKind::Escape,
            SKIP_STMT => StmtKind::Skip,
            COMPOUND_STMT => StmtKind::Compound(self.block(node.statements(), result)),
            _ => StmtKind::Null,
        };
        let keyword = node.children().next().unwrap_or(node).range();
        Stmt { kind, range: node.range(), keyword, exprs: ExprSpan(first.0, self.next_id().0) }
    }

    fn assignment(
        &mut self,
        node: Node<'db>,
        written: Node<'db>,
        value: Option<Node<'db>>,
    ) -> StmtKind {
        let target = self.place(written);
        if let Some(value) = value {
            let lowered = self.expecting(value, &self.ty(target).clone());
            self.note_names_held(written, value);
            self.note_assignment(target, Some(lowered));
            return StmtKind::Assign { target, value: lowered };
        }
        StmtKind::Assign { target, value: self.missing(node) }
    }

    /// An argument for a VAR parameter.
    pub(super) fn written_to(&mut self, node: Node<'db>) -> ExprId {
        let target = self.place(node);
        self.note_assignment(target, None);
        target
    }

    /// An expression that is given a value.
    fn place(&mut self, node: Node<'db>) -> ExprId {
        let (first_reference, narrowed) = (self.body.references.len(), self.body.narrowed.len());
        let target = self.expression(node);
        if self.body.narrowed[narrowed..].last().is_some_and(|(id, _)| *id == target) {
            self.body.narrowed.pop();
        }
        let is_variable = match self.body[self.body.root(target)].kind {
            ExprKind::Variable(variable) => {
                self.body[variable].local.kind != LocalKind::RepeatVariable
            }
            ExprKind::OuterVariable(..) => true,
            _ => false,
        };
        if is_variable && let Some(reference) = self.body.references.get_mut(first_reference) {
            reference.role = Role::Writes;
        }
        target
    }

    fn conditional(&mut self, node: Node<'db>, result: &Ty<'db>) -> StmtKind {
        let condition = self.part(node, node.expressions().next());
        let facts = self.facts.len();
        let mut parts =
            node.children().filter(|it| it.kind() == ELSE_KW || it.kind().is_statement());
        let [then, otherwise] = [true, false].map(|holds| {
            self.assume(condition, holds);
            let block = self.block(parts.by_ref().take_while(|it| it.kind() != ELSE_KW), result);
            self.facts.truncate(facts);
            block
        });
        let leaves = |block: &[Stmt]| {
            matches!(
                block.last().map(|it| &it.kind),
                Some(StmtKind::Return(_) | StmtKind::Escape | StmtKind::Skip)
            )
        };
        if leaves(&then) && otherwise.is_empty() {
            self.assume(condition, false);
        }
        StmtKind::If { condition, then, otherwise }
    }

    fn repeat(&mut self, node: Node<'db>, result: &Ty<'db>) -> Repeat {
        let control = node.child(INCREMENT_CONTROL);
        let mut increment = control.map(|control| {
            let mut bounds = control.expressions();
            let [from, to] = [(); 2].map(|()| self.part(control, bounds.next()));
            Increment {
                variable: None,
                from,
                to,
                step: bounds.next().map(|step| self.expression(step)),
            }
        });
        let mut bounds =
            increment.iter().flat_map(|it| [it.from, it.to].into_iter().chain(it.step));
        let ty = if bounds.any(|id| matches!(self.ty(id), Ty::Real | Ty::Number)) {
            Ty::Number
        } else {
            Ty::Integer
        };
        self.forget_assigned_in(node);
        let scope = TextRange::new(control.unwrap_or(node).range().end(), node.range().end());
        self.with_variable(
            control.and_then(Node::name),
            LocalKind::RepeatVariable,
            ty,
            scope,
            |this, variable| {
                if let Some(increment) = &mut increment {
                    increment.variable = variable;
                }
                let mut repeat = Repeat {
                    increment,
                    while_condition: None,
                    until_condition: None,
                    body: Vec::new(),
                };
                for control in node.all(CONDITION_CONTROL) {
                    let condition = Some(this.part(control, control.expressions().next()));
                    if control.has(WHILE_KW) {
                        repeat.while_condition = condition
                    } else {
                        repeat.until_condition = condition
                    }
                }
                if let Some(condition) = repeat.while_condition {
                    this.assume(condition, true);
                }
                repeat.body = this.block(node.statements(), result);
                repeat
            },
        )
    }
}
