//! Comparisons whose outcome is fixed, alone or together.

use std::cmp::Ordering;

use crate::body::{Callee, ExprId, ExprKind, Operator, UnaryOp};
use crate::check::CodeCheck;
use crate::items::builtins::Intrinsic;
use crate::types::definition::AttributeKind;
use crate::types::inheritance::{Attr, is_a};
use crate::types::{Classes, Overlap, Ty};
use crate::{Decl, LocalKind, Rule};

/// The operands of one AND or OR are held against each other in pairs, as far as this.
const MAX_OPERANDS: usize = 64;

/// Whether `left operator right` holds where `left` compares with `right` as `ordering`.
pub(super) fn holds(operator: Operator, ordering: Ordering) -> bool {
    match operator {
        Operator::Less => ordering.is_lt(),
        Operator::LessOrEqual => ordering.is_le(),
        Operator::Greater => ordering.is_gt(),
        Operator::GreaterOrEqual => ordering.is_ge(),
        Operator::NotEqual | Operator::NotSame => ordering.is_ne(),
        _ => ordering.is_eq(),
    }
}

/// An operand of AND or OR, as what must be so for the whole to go on: TRUE in AND, FALSE in OR.
#[derive(Clone, Copy)]
struct Demand {
    /// Without any NOT.
    test: ExprId,
    value: bool,
}

/// A comparison with any literal on the right.
#[derive(Clone, Copy)]
struct Comparison {
    left: ExprId,
    operator: Operator,
    right: ExprId,
    value: bool,
}

impl Comparison {
    fn admits(&self, ordering: Ordering) -> bool {
        holds(self.operator, ordering) == self.value
    }

    fn mirrored(self) -> Comparison {
        Comparison {
            left: self.right,
            operator: self.operator.mirrored(),
            right: self.left,
            ..self
        }
    }

    fn is_of_instances(&self) -> bool {
        matches!(self.operator, Operator::Same | Operator::NotSame)
    }
}

impl<'db> CodeCheck<'_, 'db> {
    pub(super) fn is_literal(&self, id: ExprId) -> bool {
        use ExprKind::*;
        matches!(self.kind(id), String(_) | Binary(_) | Logical(_) | Item(_))
            || self.constant_number(id).is_some()
    }

    pub(super) fn compared_with_indeterminate(
        &mut self,
        id: ExprId,
        operator: Operator,
        left: ExprId,
        right: ExprId,
    ) {
        let other = match (self.kind(left), self.kind(right)) {
            (ExprKind::Indeterminate, _) => right,
            (_, ExprKind::Indeterminate) => left,
            _ => return,
        };
        let (whole, code) = (
            self.body[left].range.cover(self.body[right].range),
            self.text(self.body[other].range),
        );
        let test = match operator {
            Operator::Equal | Operator::Same => Some(format!("NOT EXISTS({code})")),
            Operator::NotEqual | Operator::NotSame => Some(format!("EXISTS({code})")),
            _ => None,
        };
        let message = "this is always UNKNOWN, as is every comparison with `?`; EXISTS tells whether there is a value";
        let diagnostic = self.report(Rule::ConstantCondition, self.body[id].range, message);
        if let Some(test) = test {
            diagnostic.edit("Test with EXISTS".into(), whole, test);
        }
    }

    pub(super) fn existence(&mut self, id: ExprId, value: ExprId) {
        let db = self.db;
        let is_inverse_aggregate = |attr: Attr<'db>| {
            attr.get(db).kind == AttributeKind::Inverse && attr.ty(db).as_aggregate(db).is_some()
        };
        let source = match self.kind(value) {
            ExprKind::Query { .. } => "QUERY",
            ExprKind::Call(
                Callee::Builtin(
                    builtin @ (Intrinsic::UsedIn | Intrinsic::RolesOf | Intrinsic::TypeOf),
                ),
                _,
            ) => builtin.info().name,
            _ if self.body.attribute_of_self(value).is_some_and(is_inverse_aggregate) => {
                "an inverse attribute"
            }
            _ => return,
        };
        if !self.surely_exists(value) {
            return;
        }
        let call = self.body[id].focus.cover(self.body[value].range);
        let test = format!("(SIZEOF({}) > 0", self.text(self.body[value].range));
        let reason =
            format!("where {source} finds nothing it gives an empty aggregate, which exists");
        // The call's own closing parenthesis ends the new test.
        self.fixed_value(Rule::ConstantCondition, id, true, &reason).edit(
            "Test the size".into(),
            call,
            test,
        );
    }

    /// Whether `id` has a value in all valid data. QUERY, USEDIN and ROLESOF give `?` for `?`.
    fn surely_exists(&self, mut id: ExprId) -> bool {
        let db = self.db;
        let is_mandatory = |attr: Attr<'db>| match attr.get(db).kind {
            AttributeKind::Explicit => !attr.get(db).is_optional,
            AttributeKind::Derived => false,
            AttributeKind::Inverse => true,
        };
        loop {
            id = match self.kind(id) {
                ExprKind::SelfValue | ExprKind::Population(_) | ExprKind::Aggregate(_) => {
                    return true;
                }
                ExprKind::Call(Callee::Builtin(Intrinsic::TypeOf), _) => return true,
                ExprKind::Variable(variable) => {
                    return self.body[*variable].local.kind == LocalKind::QueryVariable;
                }
                ExprKind::OwnAttribute(attr) => return is_mandatory(*attr),
                ExprKind::Query { source, .. } => *source,
                ExprKind::Call(
                    Callee::Builtin(Intrinsic::UsedIn | Intrinsic::RolesOf),
                    arguments,
                ) if !arguments.is_empty() => arguments[0],
                // What only a subtype, or a member of a select, has is `?` for the others.
                ExprKind::Group { base, entity: Some(entity) }
                    if self.is_surely_a(*base, *entity) =>
                {
                    *base
                }
                ExprKind::Attribute { base, found, .. }
                    if let [attr] = found[..]
                        && is_mandatory(attr)
                        && self.is_surely_a(*base, attr.entity) =>
                {
                    *base
                }
                _ => return false,
            };
        }
    }

    fn is_surely_a(&self, id: ExprId, entity: Decl<'db>) -> bool {
        matches!(self.ty(id), Ty::Named(own) if is_a(self.db, *own, entity))
    }

    pub(super) fn empty_interval(
        &mut self,
        id: ExprId,
        low: ExprId,
        high: ExprId,
        is_closed: [bool; 2],
    ) {
        let order = match (self.constant_number(low), self.constant_number(high)) {
            (Some(low), Some(high)) => low.total_cmp(&high),
            _ if self.body.are_same(low, high) => Ordering::Equal,
            _ => return,
        };
        if order.is_gt() || order.is_eq() && is_closed != [true; 2] {
            let reason =
                format!("nothing lies between `{}` and `{}`", self.shown(low), self.shown(high));
            self.fixed_value(Rule::ConstantCondition, id, false, &reason);
        }
    }

    /// Looks for two operands of AND that cannot both hold, or two of OR that cannot both fail.
    pub(super) fn contradiction(&mut self, id: ExprId, operator: Operator, operands: &[ExprId]) {
        let is_and = operator == Operator::And;
        let demand = |&operand: &ExprId| {
            let mut demand = Demand { test: operand, value: is_and };
            while let ExprKind::Unary(UnaryOp::Not, test) = *self.kind(demand.test) {
                demand = Demand { test, value: !demand.value };
            }
            demand
        };
        let demands: smallvec::SmallVec<[_; 4]> =
            operands.iter().take(MAX_OPERANDS).map(demand).collect();
        for (later, earlier) in
            (1..demands.len()).flat_map(|later| (0..later).map(move |earlier| (later, earlier)))
        {
            let (one, other) = (demands[earlier], demands[later]);
            let (rule, reason) = if self.contradict(one, other) {
                let [one, other] = [earlier, later].map(|index| self.shown(operands[index]));
                let verb = if is_and { "hold" } else { "fail" };
                (Rule::ConstantCondition, format!("`{one}` and `{other}` cannot both {verb}"))
            } else if let Some((rule, reason)) = self.exclusive_types(one, other) {
                let only_restates = self.verdict_given(id, !is_and) == Some(true);
                (if only_restates { Rule::RedundantCondition } else { rule }, reason)
            } else {
                continue;
            };
            let focus = self.parent(operands[later]).map(|chain| self.body[chain].focus);
            let diagnostic = self.fixed_value(rule, id, !is_and, &reason);
            if let Some(focus) =
                focus.filter(|_| operands.len() == 2 && rule == Rule::ConstantCondition)
            {
                let other = if is_and { "OR" } else { "AND" };
                diagnostic.edit(format!("Change to `{other}`"), focus, other.into());
            }
            return;
        }
    }

    fn contradict(&self, one: Demand, other: Demand) -> bool {
        if self.body.are_same(one.test, other.test) {
            return one.value != other.value;
        }
        let (Some(one), Some(mut other)) = (self.comparison_in(one), self.comparison_in(other))
        else {
            return false;
        };
        if !self.body.are_same(one.left, other.left) {
            other = other.mirrored();
        }
        // Two instances can be equal in value and yet not the same.
        if one.is_of_instances() != other.is_of_instances()
            || !self.body.are_same(one.left, other.left)
        {
            return false;
        }
        use Ordering::*;
        let order = match (self.constant_number(one.right), self.constant_number(other.right)) {
            (Some(first), Some(second)) => first.partial_cmp(&second),
            _ => self.body.are_same(one.right, other.right).then_some(Equal),
        };
        // Where the left side can lie, relative to each of the right sides.
        let places: &[_] = match order {
            Some(Equal) => &[(Less, Less), (Equal, Equal), (Greater, Greater)],
            Some(Less) => &[
                (Less, Less),
                (Equal, Less),
                (Greater, Less),
                (Greater, Equal),
                (Greater, Greater),
            ],
            Some(Greater) => &[
                (Less, Less),
                (Less, Equal),
                (Less, Greater),
                (Equal, Greater),
                (Greater, Greater),
            ],
            None => {
                let demands_equality = |it: &Comparison| !it.admits(Less) && !it.admits(Greater);
                return [one, other]
                    .iter()
                    .all(|test| demands_equality(test) && self.is_literal(test.right));
            }
        };
        !places.iter().any(|&(first, second)| one.admits(first) && other.admits(second))
    }

    fn comparison_in(&self, Demand { test, value }: Demand) -> Option<Comparison> {
        let ExprKind::Operation(operator, left, right) = *self.kind(test) else { return None };
        // Subsets are only partly ordered.
        let is_total = !operator.is_ordering()
            || !self.classes(self.ty(left)).meets(Classes::AGGREGATE)
            || self.is_literal(right);
        let comparison = Comparison { left, operator, right, value };
        (operator.is_comparison() && !matches!(operator, Operator::In | Operator::Like) && is_total)
            .then(|| if self.is_literal(left) { comparison.mirrored() } else { comparison })
    }

    /// Why one value cannot pass both of two tests of TYPEOF.
    fn exclusive_types(&self, one: Demand, other: Demand) -> Option<(Rule, String)> {
        let tested = |demand: Demand| {
            let ExprKind::Operation(Operator::In, name, names) = *self.kind(demand.test) else {
                return None;
            };
            let value = *self.body.arguments_of(names, Intrinsic::TypeOf)?.first()?;
            let (entity, _) = self
                .body
                .named_by(name)
                .filter(|(named, _)| demand.value && named.is_entity(self.db))?;
            Some((value, Ty::Named(entity)))
        };
        let ((value, first), (same, second)) = (tested(one)?, tested(other)?);
        let overlap =
            self.body.are_same(value, same).then(|| self.view().overlap(&first, &second))?;
        matches!(overlap, Overlap::Excluded { .. })
            .then(|| self.judge(Rule::ConstantCondition, overlap, None))?
    }
}
