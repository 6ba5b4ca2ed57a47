//! The kinds of aggregate that operators and assignments take, and the sizes of initializers
//! (clauses 12.6 and 12.9).

use super::CodeCheck;
use crate::Rule;
use crate::body::{Element, ExprId, ExprKind, Operator};
use crate::types::{Aggregate, AggregateKind, Bound, Classes, Overlap, Ty};

fn is_ordered(kind: AggregateKind) -> bool {
    matches!(kind, AggregateKind::List | AggregateKind::Array)
}

/// A bag may turn out to be a set.
fn kinds_agree(one: AggregateKind, other: AggregateKind) -> bool {
    one == other
        || [one, other].contains(&AggregateKind::Any)
        || !is_ordered(one) && !is_ordered(other)
}

impl<'a, 'db> CodeCheck<'a, 'db> {
    fn aggregate_of(&self, id: ExprId) -> Option<&'a Aggregate<'db>> {
        self.ty(id).as_aggregate(self.db)
    }

    fn wrong_aggregate(&mut self, operand: ExprId, demand: &str) {
        let message = format!(
            "{demand}, but `{}` is `{}`",
            self.shown(operand),
            self.ty(operand).display(self.db)
        );
        self.report(Rule::AggregateKind, self.body[operand].range, message);
    }

    pub(super) fn aggregate_operands(&mut self, operator: Operator, left: ExprId, right: ExprId) {
        if matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply)
            && (self.foreign_items(left, right) || self.foreign_items(right, left))
        {
            return;
        }
        let (first, second) = (self.aggregate_of(left), self.aggregate_of(right));
        // Beside an aggregate of aggregates, an aggregate may be one element.
        let may_nest = |other: Option<&Aggregate<'db>>| {
            other.is_some_and(|other| self.classes(&other.element).meets(Classes::AGGREGATE))
        };
        let takes_elements = matches!(operator, Operator::Add | Operator::Subtract);
        let kinds = [
            first.filter(|_| operator != Operator::Add || !may_nest(second)).map(|own| own.kind),
            second.filter(|_| !takes_elements || !may_nest(first)).map(|own| own.kind),
        ];
        let operand_of = |is_wrong: fn(AggregateKind) -> bool| {
            kinds
                .iter()
                .position(|kind| kind.is_some_and(is_wrong))
                .map(|index| [left, right][index])
        };
        let (operand, demand) = match (operator, kinds) {
            (Operator::Multiply, _) => {
                (operand_of(is_ordered), "intersection takes only bags and sets")
            }
            (Operator::Subtract, _) => {
                (operand_of(is_ordered), "difference takes only bags and sets")
            }
            (Operator::LessOrEqual | Operator::GreaterOrEqual, _) => {
                (operand_of(is_ordered), "subset and superset take only bags and sets")
            }
            (
                Operator::Add,
                [Some(AggregateKind::List), Some(AggregateKind::Set | AggregateKind::Bag)],
            ) => (Some(right), "only a list or an element can be added to a list"),
            (Operator::Add, _) => {
                (operand_of(|kind| kind == AggregateKind::Array), "union takes no array")
            }
            (
                Operator::Equal | Operator::NotEqual | Operator::Same | Operator::NotSame,
                [Some(one), Some(other)],
            ) if !kinds_agree(one, other) => {
                let demand = format!(
                    "`{}` can be compared only with another {}",
                    self.shown(left),
                    one.keyword()
                );
                return self.wrong_aggregate(right, &demand);
            }
            _ => return,
        };
        if let Some(operand) = operand {
            self.wrong_aggregate(operand, demand);
        }
    }

    /// Reports an enumeration item in `operand` that `aggregate` cannot hold, and tells whether it did.
    fn foreign_items(&mut self, aggregate: ExprId, operand: ExprId) -> bool {
        // An initializer such as `[red]` has the type of its place, which may be wider than it seems.
        let declared = self.aggregate_of(aggregate).filter(|own| own.kind != AggregateKind::Any);
        let Some(Aggregate { element, .. }) = declared else { return false };
        if !self.classes(element).meets(Classes::ENUMERATION) {
            return false;
        }
        let values = match self.kind(operand) {
            ExprKind::Aggregate(elements) => elements.iter().map(|listed| listed.value).collect(),
            _ => vec![operand],
        };
        for value in values {
            let added = self.aggregate_of(value).map_or(self.ty(value), |own| &own.element);
            // An aggregate of aggregates may take `value` whole.
            if self.classes(added) == Classes::ENUMERATION
                && self.view().overlap(element, added) == Overlap::Disjoint
                && self.view().overlap(element, self.ty(value)) == Overlap::Disjoint
            {
                let is_select = element.is_select(self.db);
                let message = format!(
                    "the elements of `{}` are `{}`, but `{}` is `{}`",
                    self.shown(aggregate),
                    element.display(self.db),
                    self.shown(value),
                    self.ty(value).display(self.db)
                );
                let rule = if is_select { Rule::NotInSelect } else { Rule::TypeMismatch };
                self.report(rule, self.body[value].range, message);
                return true;
            }
        }
        false
    }

    /// Checks a value whose elements suit `expected`.
    pub(super) fn aggregate_value(&mut self, value: ExprId, expected: &Ty<'db>) {
        let db = self.db;
        let Some(wanted) = expected.as_aggregate(db) else { return };
        if let ExprKind::Aggregate(elements) = self.kind(value) {
            for element in elements {
                if !self.assignment(element.value, &wanted.element) {
                    return;
                }
            }
            return self.initializer_size(value, elements, wanted, expected);
        }
        let levels = |ty: &'_ Ty<'db>| -> Vec<AggregateKind> {
            let all =
                std::iter::successors(ty.as_aggregate(db), |outer| outer.element.as_aggregate(db));
            all.take(4).map(|level| level.kind).collect()
        };
        if levels(expected).into_iter().zip(levels(self.ty(value))).any(|(a, b)| !kinds_agree(a, b))
        {
            self.wrong_aggregate(value, &format!("expected `{}`", expected.display(db)));
        }
    }

    pub(super) fn repetitions(&mut self, elements: &[Element]) {
        for count in elements.iter().filter_map(|element| element.repetition) {
            if self.integer_operand(count, "a repetition")
                && self.integer(count).is_some_and(|times| times < 0)
            {
                let message =
                    format!("an element cannot be repeated `{}` times", self.shown(count));
                self.report(Rule::InitializerSize, self.body[count].range, message);
            }
        }
    }

    fn initializer_size(
        &mut self,
        value: ExprId,
        elements: &[Element],
        wanted: &Aggregate<'db>,
        expected: &Ty<'db>,
    ) {
        let count_of = |element: &Element| {
            element
                .repetition
                .map_or(Some(1), |count| self.integer(count).filter(|&times| times >= 0))
        };
        let count =
            elements.iter().try_fold(0_i64, |sum, element| sum.checked_add(count_of(element)?));
        let (Some(count @ 1..), Some((least, Some(most)))) = (count, wanted.sizes()) else {
            return;
        };
        if count > most || count < least && least == most {
            let amount = if least == most { "exactly" } else { "at most" };
            let (plural, expected) = (if count == 1 { "" } else { "s" }, expected.display(self.db));
            let message =
                format!("this has {count} element{plural}, but `{expected}` holds {amount} {most}");
            self.report(Rule::InitializerSize, self.body[value].range, message);
        }
    }
}

impl Aggregate<'_> {
    /// The least and the most elements that it can have, if its bounds are known and in order.
    pub(super) fn sizes(&self) -> Option<(i64, Option<i64>)> {
        match (self.kind, self.bounds?) {
            (_, [Bound::At(low), Bound::At(high)]) if low > high => None,
            (AggregateKind::Array, [Bound::At(low), Bound::At(high)]) => {
                high.checked_sub(low)?.checked_add(1).map(|size| (size, Some(size)))
            }
            (AggregateKind::Array, _) => None,
            (_, [Bound::At(low), Bound::At(high)]) => Some((low, Some(high))),
            (_, [Bound::At(low), _]) => Some((low, None)),
            _ => None,
        }
    }
}
