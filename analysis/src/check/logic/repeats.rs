//! What is written twice where two different things were meant.

use crate::Rule;
use crate::body::{CaseAction, ExprId, ExprKind, Operator};
use crate::check::CodeCheck;
use crate::items::builtins::Intrinsic;
use crate::types::Classes;

impl CodeCheck<'_, '_> {
    pub(super) fn repeated_rules(&mut self) {
        let (db, body) = (self.db, self.body);
        let called = |label: &Option<Box<str>>| {
            label.as_ref().map_or("an earlier one".into(), |it| format!("`{it}`"))
        };
        let conditions: smallvec::SmallVec<[_; 8]> =
            body.domain_rules.iter().map(|it| it.condition).collect();
        for (earlier, later) in body.repeats(&conditions) {
            let message =
                format!("this rule is the same as {}", called(&body.domain_rules[earlier].label));
            self.report(Rule::RepeatedRule, body[conditions[later]].range, message);
        }
        let mut seen = rustc_hash::FxHashMap::default();
        for rule in body.unique_rules.iter().filter(|_| body.unique_rules.len() > 1) {
            let places = rule
                .attributes
                .iter()
                .map(|&it| it.map(|it| it.origin(db)).map(|it| (it.entity.key(db), it.index)));
            let Some(mut places) = places.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty())
            else {
                continue;
            };
            places.sort_unstable();
            if let Some(earlier) = seen.insert(places, &rule.label) {
                self.report(
                    Rule::RepeatedRule,
                    rule.range,
                    format!("this rule is the same as {}", called(earlier)),
                );
            }
        }
    }

    pub(super) fn repeated_labels(&mut self, actions: &[CaseAction]) {
        let labels: Vec<_> = actions.iter().flat_map(|action| &action.labels).copied().collect();
        for (_, later) in self.body.repeats(&labels) {
            let message = format!(
                "`{}` is already a label of this CASE, and only the first is chosen",
                self.shown(labels[later])
            );
            self.report(Rule::RepeatedValue, self.body[labels[later]].range, message);
        }
    }

    /// In an initializer that is searched or intersected.
    pub(super) fn repeated_elements(&mut self, id: ExprId) {
        let ExprKind::Aggregate(elements) = self.kind(id) else { return };
        let values: smallvec::SmallVec<[_; 8]> = elements.iter().map(|it| it.value).collect();
        for (_, later) in self.body.repeats(&values) {
            let message = format!(
                "`{}` is listed twice; another may have been meant",
                self.shown(values[later])
            );
            self.report(Rule::RepeatedValue, self.body[values[later]].range, message);
        }
    }

    /// Tells whether there was any.
    pub(super) fn repeated_operands(&mut self, operator: Operator, operands: &[ExprId]) -> bool {
        let repeats = self.body.repeats(operands);
        for &(_, later) in &repeats {
            self.said_twice(operator, operands[later]);
        }
        !repeats.is_empty()
    }

    /// In a sum of results of USEDIN.
    pub(super) fn repeated_roles(&mut self, id: ExprId) {
        if self.classes(self.ty(id)) == Classes::AGGREGATE && self.ends_chain(id, Operator::Add) {
            let mut operands = self.body.operands(id, Operator::Add);
            operands.retain(|&mut it| self.body.arguments_of(it, Intrinsic::UsedIn).is_some());
            self.repeated_operands(Operator::Add, &operands);
        }
    }

    /// Tells whether they are.
    pub(super) fn same_operands(
        &mut self,
        id: ExprId,
        operator: Operator,
        left: ExprId,
        right: ExprId,
    ) -> bool {
        let is_pointless = match operator {
            Operator::Subtract | Operator::Divide | Operator::Div | Operator::Mod => {
                !self.is_literal(left)
            }
            Operator::Multiply => self.classes(self.ty(id)) == Classes::AGGREGATE,
            _ => operator.is_comparison(),
        };
        let are_same = is_pointless && self.body.are_same(left, right);
        if are_same {
            self.said_twice(operator, right);
        }
        are_same
    }

    fn said_twice(&mut self, operator: Operator, operand: ExprId) {
        let message =
            format!("`{}` stands on both sides of `{}`", self.shown(operand), operator.spelling());
        self.report(Rule::SameOperands, self.body[operand].range, message);
    }

    pub(super) fn self_assignment(&mut self, target: ExprId, value: ExprId) {
        if self.body.are_same(target, value) {
            let message = format!("`{}` is assigned to itself", self.shown(target));
            self.report(Rule::SameOperands, self.body[value].range, message);
        }
    }
}
