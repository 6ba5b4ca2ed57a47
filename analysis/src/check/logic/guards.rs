//! Whether the conditions on the way to the end of a function leave any value that can get there.
//!
//! After `IF n > 1 THEN RETURN …; END_IF; IF n < 0 THEN RETURN …; END_IF;` a CASE with the labels 0 and 1
//! is complete. To see that, the conditions are tried on each constant in them and on its neighbours.
//! As with a CASE of all the items of an enumeration, `?` is left aside.

use crate::body::{CaseAction, ExprId, ExprKind, Operator, Stmt, StmtKind, each_statement};
use crate::check::CodeCheck;
use crate::items::builtins::Intrinsic;
use crate::model::{Value, value_given};
use crate::types::{Ty, enumerators};

/// Only this many of the latest conditions are remembered.
const MAX_GUARDS: usize = 16;
/// No more values than this are tried for one expression.
const MAX_SAMPLES: usize = 1024;

/// A condition that was TRUE, or was not, on the way here.
#[derive(Clone, Copy)]
struct Guard {
    condition: ExprId,
    held: bool,
}

impl CodeCheck<'_, '_> {
    pub(super) fn can_reach_end(&self) -> bool {
        self.can_pass(&self.body.statements, &mut Vec::new())
    }

    /// Whether control can come out at the end of `block`. Leaves in `guards` what is known there.
    fn can_pass(&self, block: &[Stmt], guards: &mut Vec<Guard>) -> bool {
        block.iter().all(|statement| self.can_pass_one(statement, guards))
    }

    fn can_pass_one(&self, statement: &Stmt, guards: &mut Vec<Guard>) -> bool {
        let can_pass = match &statement.kind {
            StmtKind::Return(_) => false,
            StmtKind::Compound(block) => return self.can_pass(block, guards),
            StmtKind::If { condition, then, otherwise } => {
                let past_then = self.past_branch(*condition, true, then, guards);
                let past_else = self.past_branch(*condition, false, otherwise, guards);
                match (past_then, past_else) {
                    (Some(only), None) | (None, Some(only)) => {
                        *guards = only;
                        return true;
                    }
                    (either, _) => either.is_some(),
                }
            }
            StmtKind::Case { selector, actions } => {
                actions.iter().any(|action| self.can_pass(&action.body, &mut guards.clone()))
                    || self.can_miss_labels(*selector, actions, guards)
            }
            _ => true,
        };
        self.forget_assigned(statement, guards);
        can_pass
    }

    /// What is known at the end of a branch of an IF. `None` if control cannot get there.
    fn past_branch(
        &self,
        condition: ExprId,
        held: bool,
        branch: &[Stmt],
        guards: &[Guard],
    ) -> Option<Vec<Guard>> {
        let mut guards = guards[guards.len().saturating_sub(MAX_GUARDS)..].to_vec();
        guards.push(Guard { condition, held });
        let can_enter = self.can_have_other_value(self.subject_of(condition), &[], &guards);
        (can_enter && self.can_pass(branch, &mut guards)).then_some(guards)
    }

    fn can_miss_labels(&self, selector: ExprId, actions: &[CaseAction], guards: &[Guard]) -> bool {
        let labels: Vec<_> = actions.iter().flat_map(|action| &action.labels).copied().collect();
        actions.iter().all(|action| !action.labels.is_empty())
            && self.can_have_other_value(selector, &labels, guards)
    }

    /// Drops the guards that read a variable which `statement` may change.
    fn forget_assigned(&self, statement: &Stmt, guards: &mut Vec<Guard>) {
        each_statement(std::slice::from_ref(statement), &mut |inner| match inner.kind {
            StmtKind::Assign { target, .. } if self.is_plain_variable(target) => {
                guards.retain(|guard| {
                    let mut parts = self.body.span(guard.condition).ids();
                    !parts.any(|part| self.body.are_same(part, target))
                });
            }
            // These may change a value that is also known by another name.
            StmtKind::Assign { .. } | StmtKind::Call(_) | StmtKind::Alias { .. } => guards.clear(),
            _ => {}
        });
    }

    fn is_plain_variable(&self, id: ExprId) -> bool {
        matches!(self.kind(id), ExprKind::Variable(_))
    }

    /// The first expression that a condition tests: `n` in `NOT ({0 <= n <= 1}) OR (m = 2)`.
    fn subject_of(&self, mut test: ExprId) -> ExprId {
        let is_constant = |id| self.value_with_items(id, None).is_some();
        loop {
            match *self.kind(test) {
                ExprKind::Unary(_, operand)
                | ExprKind::Operation(Operator::And | Operator::Or | Operator::Xor, operand, _) => {
                    test = operand;
                }
                ExprKind::Interval { item, .. } => return item,
                ExprKind::Operation(Operator::In, sought, among) if !is_constant(sought) => {
                    let is_listed = matches!(self.kind(among), ExprKind::Aggregate(_));
                    return if is_listed { sought } else { test };
                }
                ExprKind::Operation(Operator::In | Operator::Like, ..) => return test,
                ExprKind::Operation(_, left, right) if is_constant(right) => return left,
                ExprKind::Operation(_, left, right) if is_constant(left) => return right,
                _ => return test,
            }
        }
    }

    /// Whether `subject` can have a value that agrees with all `guards` and is none of `labels`.
    fn can_have_other_value(&self, subject: ExprId, labels: &[ExprId], guards: &[Guard]) -> bool {
        let Some(samples) = self.samples(subject, labels, guards) else { return true };
        let labels: Vec<_> =
            labels.iter().filter_map(|&label| self.value_with_items(label, None)).collect();
        samples.iter().any(|sample| {
            let agrees = |guard: &Guard| {
                let value = self.value_with_items(guard.condition, Some((subject, sample)));
                value.is_none_or(|value| (value == Value::Logical(Some(true))) == guard.held)
            };
            let is_sample =
                |label: &Value| label.compare(sample).is_some_and(|order| order.is_eq());
            !labels.iter().any(is_sample) && guards.iter().all(agrees)
        })
    }

    /// One value of `subject` from each range that the labels and the guards can tell apart.
    /// `None` if they cannot be listed.
    fn samples(&self, subject: ExprId, labels: &[ExprId], guards: &[Guard]) -> Option<Vec<Value>> {
        let mut constants = vec![Value::Integer(0)];
        let conditions = guards.iter().flat_map(|guard| self.body.span(guard.condition).ids());
        for part in conditions.chain(labels.iter().copied()) {
            constants.extend(self.value_with_items(part, None));
            if self.body.are_same(part, subject) && !self.is_only_compared(part) {
                return None;
            }
        }
        let numbers = constants.iter().filter_map(Value::as_number);
        let truths = [Some(true), Some(false), None].map(Value::Logical);
        let is_test = matches!(self.kind(subject), ExprKind::Operation(..));
        let mut samples: Vec<_> = match self.ty(subject).underlying(self.db) {
            Ty::Logical if !is_test => truths.into(),
            Ty::Logical | Ty::Boolean => truths[..2].into(),
            Ty::Integer => {
                let near =
                    |number: f64| [-1, 0, 1].map(|step| Value::Integer(number as i64 + step));
                numbers.filter(|number| number.abs() < 1e15).flat_map(near).collect()
            }
            Ty::Real | Ty::Number => {
                let near = |number: f64| [number.next_down(), number, number.next_up()];
                numbers.flat_map(near).map(Value::Real).collect()
            }
            Ty::String => strings_around(&constants),
            Ty::Named(decl) if decl.is_enumeration(self.db) => {
                let items = enumerators(self.db, self.schema, *decl);
                items.filter_map(|item| self.rank(item)).collect()
            }
            _ => return None,
        };
        if self.body.arguments_of(subject, Intrinsic::SizeOf).is_some() {
            samples.retain(|size| size.as_integer() >= Some(0));
        }
        (!samples.is_empty() && samples.len() <= MAX_SAMPLES).then_some(samples)
    }

    /// Whether nothing is calculated from it. The constants in `n + 5 = 7` do not show where `n` matters.
    fn is_only_compared(&self, id: ExprId) -> bool {
        match self.parent(id).map(|parent| self.kind(parent)) {
            Some(&ExprKind::Operation(operator, ..)) => {
                operator.is_comparison()
                    || matches!(operator, Operator::And | Operator::Or | Operator::Xor)
            }
            Some(ExprKind::Unary(sign, _)) => *sign == crate::body::UnaryOp::Not,
            _ => true,
        }
    }

    /// The value of `id`, where an enumeration item counts as its rank, and `assumed` gives a value to
    /// every expression that is the same as its own.
    pub(super) fn value_with_items(
        &self,
        id: ExprId,
        assumed: Option<(ExprId, &Value)>,
    ) -> Option<Value> {
        value_given(self.db, self.body, id, &|part| match (self.kind(part), assumed) {
            (ExprKind::Item(item), _) => self.rank(*item),
            (_, Some((subject, value))) if self.body.are_same(part, subject) => Some(value.clone()),
            _ => None,
        })
    }
}

/// The empty string, each string among `constants`, and the string that sorts next after each.
fn strings_around(constants: &[Value]) -> Vec<Value> {
    let mut strings = vec![Value::String("".into()), Value::String("\0".into())];
    for constant in constants {
        if let Value::String(text) = constant {
            strings.extend([constant.clone(), Value::String(format!("{text}\0").into())]);
        }
    }
    strings
}
