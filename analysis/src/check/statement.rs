//! The rules of statements (clause 13).

use super::CodeCheck;
use crate::body::{Callee, ExprId, ExprKind, Repeat, Stmt, StmtKind};
use crate::{DeclKind, Rule};

impl CodeCheck<'_, '_> {
    pub(super) fn statements(&mut self, block: &[Stmt], is_in_loop: bool) {
        for statement in block {
            self.statement(statement, is_in_loop);
            let is_in_loop = is_in_loop || matches!(statement.kind, StmtKind::Repeat(_));
            for inner in statement.blocks() {
                self.statements(inner, is_in_loop);
            }
        }
    }

    fn statement(&mut self, statement: &Stmt, is_in_loop: bool) {
        match statement.kind {
            StmtKind::Assign { target, value } => {
                let ty = self.assignment_target(target);
                self.assignment(value, ty);
            }
            StmtKind::If { condition, .. } => _ = self.condition(condition),
            StmtKind::Case { selector, ref actions } => {
                for &label in actions.iter().flat_map(|action| &action.labels) {
                    self.assignment(label, self.ty(selector));
                }
            }
            StmtKind::Alias { aliased, .. } => self.alias(aliased),
            StmtKind::Repeat(ref repeat) => self.repeat(repeat),
            StmtKind::Return(value) => self.return_statement(statement, value),
            StmtKind::Escape | StmtKind::Skip if !is_in_loop => {
                let keyword = self.text(statement.keyword).to_ascii_uppercase();
                self.report(
                    Rule::MisplacedKeyword,
                    statement.keyword,
                    format!("`{keyword}` can only stand inside a REPEAT"),
                );
            }
            _ => {}
        }
    }

    fn alias(&mut self, aliased: ExprId) {
        let root = self.body.root(aliased);
        if let ExprKind::Constant(decl)
        | ExprKind::Call(Callee::Algorithm(decl) | Callee::Constructor(decl), _) =
            *self.kind(root)
        {
            self.wrong_kind(self.body[root].focus, decl, "a variable or a parameter");
        }
    }

    fn repeat(&mut self, repeat: &Repeat) {
        for bound in
            repeat.increment.iter().flat_map(|it| [it.from, it.to].into_iter().chain(it.step))
        {
            self.number(bound);
        }
        for condition in repeat.while_condition.into_iter().chain(repeat.until_condition) {
            self.condition(condition);
        }
    }

    fn return_statement(&mut self, statement: &Stmt, value: Option<ExprId>) {
        let body = self.body;
        if let (Some(value), Some(result)) = (value, body.own_type) {
            self.assignment(value, &body.types[result].ty);
        }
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
        self.report(Rule::MisplacedKeyword, statement.keyword, message);
    }
}
