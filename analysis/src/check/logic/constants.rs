//! Tests whose outcome is fixed because all that they compare is constant.

use crate::body::{ExprId, ExprKind};
use crate::check::CodeCheck;
use crate::model::Value;
use crate::types::definition::Enumerator;
use crate::types::{base_chain, enumerators};
use crate::{DeclKind, Rule};

impl<'db> CodeCheck<'_, 'db> {
    /// Reports a comparison or an interval of constants, and tells whether `id` is one.
    pub(super) fn constant_test(&mut self, id: ExprId) -> bool {
        let Some(Value::Logical(Some(value))) = self.value_with_items(id, None) else {
            return false;
        };
        // To work a truth value out of other constants is a fair way to declare one.
        let range = self.body[id].range;
        let is_said = self.diagnostics.iter().any(|earlier| {
            earlier.rule == Rule::RuleWithoutSelf && earlier.range.contains_range(range)
        });
        if is_said || self.decl.kind(self.db) == DeclKind::Constant {
            return true;
        }
        let rule = if self.is_deliberate(id, value) {
            Rule::RedundantCondition
        } else {
            Rule::ConstantCondition
        };
        let reason = match self.enclosing_query_is_emptied(id, value) {
            true => "it compares only constants, so the QUERY is always empty",
            false => "it compares only constants",
        };
        self.fixed_value(rule, id, value, reason);
        true
    }

    /// Whether it tests a named constant as a switch in a function, `IF edition > 2`, or to assert
    /// something of it in a global rule. Its author may mean to change the constant.
    fn is_deliberate(&self, test: ExprId, value: bool) -> bool {
        let parts = self.body.within(self.body.span(test));
        let is_in_place = match self.decl.kind(self.db) {
            DeclKind::Function | DeclKind::Procedure => true,
            _ => value && self.body.domain_rules.iter().any(|rule| rule.condition == test),
        };
        is_in_place && parts.iter().any(|part| matches!(part.kind, ExprKind::Constant(_)))
    }

    fn enclosing_query_is_emptied(&self, test: ExprId, value: bool) -> bool {
        let (condition, value) = self.widest_decided(test, value);
        let parent = self.parent(condition).map(|parent| self.kind(parent));
        !value && matches!(parent, Some(ExprKind::Query { .. }))
    }

    /// The place of an item among all those of its enumeration, with the bases and extensions.
    pub(super) fn rank(&self, item: Enumerator<'db>) -> Option<Value> {
        let root = base_chain(self.db, item.owner).last()?;
        if root == item.owner {
            return Some(Value::Integer(item.index.into()));
        }
        let rank = enumerators(self.db, self.schema, root).position(|other| other == item)?;
        Some(Value::Integer(rank as i64))
    }
}
