//! Which elements decided the result of a query.

use std::ops::ControlFlow;

use analysis::types::AggregateKind;
use rustc_hash::FxHashSet;

use super::{Context, Explainer, Lean, Reason, ReasonKind};
use crate::machine::aggregate::Aggregate;
use crate::machine::{Logic, Value};
use crate::program::Query;

impl<'a> Explainer<'_, 'a> {
    /// Its value is the selection.
    pub(super) fn query(
        &mut self,
        query: &'a Query,
        lean: Lean,
        context: Context<'_, 'a>,
    ) -> Reason {
        let mut reason = self.reason(ReasonKind::Other, query.range, None);
        let Ok(Some(source)) = self.machine.source(query) else {
            reason.value = self.machine.eval(&query.source).ok();
            self.add_causes(&mut reason, [&query.source], context);
            return reason;
        };
        // Those that are certainly selected are worth showing, even if others have no verdict.
        let mut selected = Vec::new();
        _ = self.machine.each_selected(query, &source, |element| {
            selected.push(element.clone());
            Ok(ControlFlow::Continue(()))
        });
        let lacks = matches!(lean, Lean::TooFew | Lean::NotAll) || selected.is_empty();
        let deciding = if lacks { rejected(&source, &selected) } else { selected.clone() };
        if self.wants_offenders(context) && matches!(lean, Lean::TooMany | Lean::NotAll) {
            reason.offenders =
                Aggregate::of_atoms(source.kind, deciding.iter().cloned()).instances().collect();
        }

        // The source comes first. Where it is what lacks elements, it is looked into.
        let source_lean = if deciding.is_empty() && lacks { Lean::TooFew } else { Lean::None };
        let value_depth = if source_lean == Lean::None { 0 } else { context.value_depth };
        reason.causes.push(self.expression(
            &query.source,
            source_lean,
            Context { value_depth, ..context },
        ));

        let focus = self.inquiry.focus.filter(|_| !context.is_in_element);
        let shown = match focus.filter(|&focus| source.instances().any(|id| id == focus)) {
            Some(focus) => vec![Value::Instance(focus)],
            None if lacks && lean != Lean::NotAll => self.nearest_elements(query, &deciding),
            None => deciding.into_iter().take(self.most_alike()).collect(),
        };
        for element in shown {
            self.bind(query, &element);
            let mut cause = self.reason(ReasonKind::Element, query.variable, Some(element));
            self.add_causes(
                &mut cause,
                [&query.condition],
                Context { is_in_element: true, ..context },
            );
            reason.causes.push(cause);
        }
        let mut value = Aggregate::new(AggregateKind::Bag, selected.len());
        let is_whole = selected.iter().all(|element| value.push(element.clone()).is_ok());
        reason.value = is_whole.then(|| value.into());
        reason.kind = ReasonKind::Query { size: source.len(), selected };
        reason
    }

    pub(super) fn bind(&mut self, query: &Query, element: &Value) {
        let slot = self.machine.base + query.slot as usize;
        self.machine.stack[slot] = element.clone();
    }

    /// The elements that come closest to being selected.
    fn nearest_elements(&mut self, query: &'a Query, rejected: &[Value]) -> Vec<Value> {
        let nearest = self.nearest(rejected.len(), |explainer, position| {
            explainer.bind(query, &rejected[position]);
            explainer.nearness(&query.condition, Logic::True, 0)
        });
        nearest.into_iter().map(|position| rejected[position].clone()).collect()
    }
}

/// `selected` is in the order of `source`.
fn rejected(source: &Aggregate, selected: &[Value]) -> Vec<Value> {
    let atoms: FxHashSet<_> = selected.iter().filter_map(Value::atom).collect();
    let is_selected = |element: &Value| match (element, element.atom()) {
        (_, Some(atom)) => atoms.contains(&atom),
        (Value::Aggregate(own), _) => selected.iter().any(
            |other| matches!(other, Value::Aggregate(other) if std::rc::Rc::ptr_eq(own, other)),
        ),
        _ => true,
    };
    source.elements().iter().filter(|element| !is_selected(element)).cloned().collect()
}
