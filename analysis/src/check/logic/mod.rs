//! Legal code that cannot mean what it says.

mod comparisons;
mod constants;
mod control;
mod guards;
mod indices;
mod loops;
mod repeats;
mod sizes;
mod supertypes;
mod type_tests;
mod unset;

use syntax::TextRange;

use super::CodeCheck;
use crate::body::{Callee, ExprId, ExprKind, Operator, StmtKind, UnaryOp, each_statement};
use crate::items::builtins::Intrinsic;
use crate::{Diagnostic, Rule, Severity};

impl CodeCheck<'_, '_> {
    pub(super) fn logic(&mut self) {
        let body = self.body;
        // What is wrong already would only be reported a second time.
        let errors = self.diagnostics.iter().filter(|earlier| earlier.severity == Severity::Error);
        let errors: Vec<TextRange> = errors.map(|error| error.range).take(MAX_ERRORS).collect();
        for (id, expr) in body.exprs() {
            let is_leaf = body.span(id).ids().next() == Some(id);
            if !is_leaf && errors.iter().all(|error| error.intersect(expr.range).is_none()) {
                self.logic_of(id);
            }
        }
        self.repeated_rules();
        if body.statements.is_empty() && !self.decl.kind(self.db).is_algorithm() {
            return;
        }
        if body.faults.is_empty()
            && self.diagnostics.iter().all(|earlier| earlier.rule != Rule::MisplacedKeyword)
        {
            self.control_flow();
            self.unset_variables();
            each_statement(&body.statements, &mut |statement| match &statement.kind {
                StmtKind::Repeat(repeat) => self.loop_logic(statement, repeat),
                StmtKind::Case { actions, .. } => self.repeated_labels(actions),
                StmtKind::Assign { target, value } => self.self_assignment(*target, *value),
                _ => {}
            });
        }
    }

    fn logic_of(&mut self, id: ExprId) {
        match *self.kind(id) {
            ExprKind::Call(Callee::Builtin(builtin), ref arguments) => {
                match (builtin, &arguments[..]) {
                    (Intrinsic::TypeOf, &[value]) => self.type_tests(id, value),
                    (Intrinsic::RolesOf, &[value]) => self.role_tests(id, value),
                    (Intrinsic::UsedIn, &[value, role]) => self.role(value, role),
                    (Intrinsic::Exists, &[value]) => self.existence(id, value),
                    _ => {}
                }
            }
            ExprKind::Group { base, entity: Some(entity) } => self.excluded_group(id, base, entity),
            ExprKind::Index { base, index, last } => self.constant_indices(base, index, last),
            ExprKind::Interval { .. } if self.constant_test(id) => {}
            ExprKind::Interval { low, high, is_closed, .. } => {
                self.empty_interval(id, low, high, is_closed)
            }
            ExprKind::Query { variable: Some(variable), source, condition } => {
                self.query_variable(variable, source, condition)
            }
            ExprKind::Operation(operator @ (Operator::And | Operator::Or | Operator::Xor), ..) => {
                self.chain_logic(id, operator);
            }
            ExprKind::Operation(operator, left, right) => {
                self.operation_logic(id, operator, left, right)
            }
            _ => {}
        }
    }

    fn chain_logic(&mut self, id: ExprId, operator: Operator) {
        if self.ends_chain(id, operator) {
            let operands = self.body.operands(id, operator);
            if !self.repeated_operands(operator, &operands) && operator != Operator::Xor {
                self.contradiction(id, operator, &operands);
            }
        }
    }

    fn operation_logic(&mut self, id: ExprId, operator: Operator, left: ExprId, right: ExprId) {
        if self.same_operands(id, operator, left, right)
            || operator.is_comparison() && self.constant_test(id)
        {
            return;
        }
        match operator {
            Operator::Divide | Operator::Div | Operator::Mod
                if self.integer(right) == Some(0) || self.constant_number(right) == Some(0.0) =>
            {
                let message = format!("`{}` is divided by zero", self.shown(left));
                self.report(Rule::DivisionByZero, self.body[right].range, message);
            }
            Operator::Multiply => {
                self.repeated_elements(left);
                self.repeated_elements(right);
            }
            Operator::Add => self.repeated_roles(id),
            Operator::In => {
                self.repeated_elements(right);
                self.compared_instances(id, operator, left, right);
            }
            Operator::Like => {}
            _ if operator.is_comparison() => {
                self.compared_with_indeterminate(id, operator, left, right);
                self.compared_size(id, operator, left, right);
                self.compared_instances(id, operator, left, right);
            }
            _ => {}
        }
    }

    /// The widest expression around `id` that is decided if `id` has `value`, and what that comes to.
    fn widest_decided(&self, mut id: ExprId, mut value: bool) -> (ExprId, bool) {
        while let Some(parent) = self.parent(id) {
            match *self.kind(parent) {
                ExprKind::Unary(UnaryOp::Not, _) => value = !value,
                ExprKind::Operation(Operator::And, ..) if !value => {}
                ExprKind::Operation(Operator::Or, ..) if value => {}
                _ => break,
            }
            id = parent;
        }
        (id, value)
    }

    /// What the domain rule around `id` comes to if `id` has `value`, where that alone decides it.
    fn verdict_given(&self, id: ExprId, value: bool) -> Option<bool> {
        let (decided, value) = self.widest_decided(id, value);
        self.body.domain_rules.iter().any(|rule| rule.condition == decided).then_some(value)
    }

    /// Reports that `id` can be only `value`, or UNKNOWN for want of data.
    fn fixed_value(
        &mut self,
        rule: Rule,
        id: ExprId,
        value: bool,
        reason: &str,
    ) -> &mut Diagnostic {
        let never = if value { "FALSE" } else { "TRUE" };
        let message = format!("this is never {never}: {reason}{}", self.consequence(id, value));
        self.report(rule, self.body[id].range, message)
    }

    fn consequence(&self, id: ExprId, value: bool) -> &'static str {
        match self.verdict_given(id, value) {
            Some(true) => ", so the rule never fails",
            Some(false) => ", so the rule never holds",
            None => "",
        }
    }
}

/// Each expression is held against this many errors at most.
const MAX_ERRORS: usize = 64;
