//! Which statements decided the result of a call, or the value of a variable.

use analysis::types::AggregateKind;
use rustc_hash::FxHashMap;

use super::trace::{Event, Quarry, Run, addition, subjects};
use super::{Context, Explainer, Lean, Reason, ReasonKind};
use crate::machine::{Logic, Value};
use crate::program::{Expr, ExprKind, RoutineId, Stmt};

/// How many runnings of one statement are looked at to find the one that matters.
const MOST_CANDIDATES: usize = 500;
/// How many different branches that were not taken are given.
const MOST_MISSED: usize = 4;

impl<'a> Explainer<'_, 'a> {
    /// Adds to `reason` the RETURN that gave the value of a call.
    pub(super) fn call(
        &mut self,
        reason: &mut Reason,
        routine: RoutineId,
        arguments: Vec<Value>,
        lean: Lean,
        context: Context<'_, 'a>,
    ) {
        let Some(value) = reason.value.clone() else { return };
        let is_condition = matches!(value, Value::Logical(..));
        let is_telling = is_condition || lean != Lean::None || self.inquiry.is_detailed;
        // How a walk goes is of no interest: what it finds says it all.
        let is_walk = self.machine.program[routine].shortcut.is_some() && !is_condition;
        let Some(context) = context.deeper(&value).filter(|_| is_telling && !is_walk) else {
            return;
        };

        let run = Run::new(routine, arguments);
        let context = Context { run: &run, ..context };
        let events = run.events(self.machine);
        let Some(Stmt::Return(result, _)) = events.last().map(|event| event.statement) else {
            return;
        };
        let last = events.len() - 1;
        let Some(mut exit) = self.statement(ReasonKind::Return, last, result, lean, context) else {
            return;
        };
        exit.value = Some(value.clone());
        if result.is_literal() && !is_conditional(events, last) {
            let returns_another = |statement: &Stmt| match statement {
                Stmt::Return(other, _) => {
                    !is_same_literal(other, result)
                        && !matches!(other.kind, ExprKind::Indeterminate)
                }
                _ => false,
            };
            exit.causes.extend(self.missed_branches(0..last, &returns_another, context));
        } else if let Some(atom) = value.atom()
            && self.wants_offenders(context)
            && events[last].parent().is_some()
        {
            exit.offenders = run.offenders(self.machine, Quarry::Returns(atom));
        }
        reason.causes.push(exit);
    }

    /// Adds to `reason` the statements that gave a local variable its value.
    pub(super) fn variable(
        &mut self,
        reason: &mut Reason,
        slot: u32,
        lean: Lean,
        context: Context<'_, 'a>,
    ) {
        let Some(value) = reason.value.clone() else { return };
        let is_telling = matches!(value, Value::Logical(..)) || lean != Lean::None;
        let has_statements = !self.machine.program[context.run.routine].statements.is_empty();
        if !has_statements
            || !(is_telling || self.inquiry.is_detailed || value.depth() == 0 && !value.is_entity())
        {
            return;
        }
        let events = context.run.events(self.machine);
        let now = context.now.min(events.len());
        let assigns = |statement: &Stmt| assigns_to(statement, slot);
        let writes: Vec<_> = (0..now).filter(|&index| assigns(events[index].statement)).collect();
        let Some(&last) = writes.last() else { return };
        let lacks = matches!(lean, Lean::TooFew | Lean::NotAll);
        let is_addition = |index: usize| addition(events[index].statement).is_some();
        let additions =
            &writes[writes.iter().rposition(|&index| !is_addition(index)).map_or(0, |at| at + 1)..];

        // A set is too small if something was added to it twice.
        if matches!(&value, Value::Aggregate(all) if all.kind == AggregateKind::Set && lacks)
            && let Some(position) = additions.iter().position(|&index| !events[index].is_change)
        {
            reason.causes.extend(self.repetition(
                &additions[..position],
                additions[position],
                context,
            ));
            if self.wants_offenders(context) {
                let quarry = Quarry::Additions { slot, is_change: false };
                reason.offenders = context.run.offenders(self.machine, quarry);
            }
            return;
        }

        // A constant that was never changed tells less than a later computation of the same value.
        let is_default = |index: usize| {
            assigned(events[index].statement).is_some_and(|value| self.is_constant(value))
                && !is_addition(index)
                && !is_conditional(events, index)
        };
        let change = writes.iter().copied().rfind(|&index| events[index].is_change);
        let deciding = match additions.iter().copied().find(|&index| events[index].is_change) {
            Some(first) if lean == Lean::TooMany => first,
            _ => change.filter(|&index| !is_default(index)).unwrap_or(last),
        };
        let (is_default, statement) = (is_default(deciding), events[deciding].statement);
        if !(lacks && is_addition(deciding))
            && let Some(value) = addition(statement).or(assigned(statement))
        {
            let lean = if is_addition(deciding) { Lean::None } else { lean };
            reason.causes.extend(self.statement(
                ReasonKind::Assignment,
                deciding,
                value,
                lean,
                context,
            ));
        }
        if is_default || lacks && is_addition(deciding) {
            let since =
                if is_default { deciding } else { additions.first().map_or(0, |_| writes[0]) };
            reason.causes.extend(self.missed_branches(since..now, &assigns, context));
        } else if self.wants_offenders(context) && events[deciding].parent().is_some() {
            let quarry = match &value {
                Value::Logical(..) => value.atom().map(|atom| Quarry::Flags(slot, atom)),
                Value::Integer(..) if lean == Lean::TooMany => {
                    Some(Quarry::Additions { slot, is_change: true })
                }
                _ => None,
            };
            reason.offenders.extend(
                quarry.iter().flat_map(|&quarry| context.run.offenders(self.machine, quarry)),
            );
        }
    }

    /// Runs `work` with the variables as they were before an event.
    fn before<T>(
        &mut self,
        event: usize,
        context: Context<'_, 'a>,
        work: impl FnOnce(&mut Explainer<'_, 'a>, Context<'_, 'a>) -> T,
    ) -> Option<T> {
        let frame = context.run.frame(self.machine, event)?;
        let (inquiry, room) = (self.inquiry, &mut self.room);
        let result = self.machine.in_rule(context.run.routine, frame, |machine| {
            let mut inner = Explainer { machine, inquiry, room: *room };
            let result = work(&mut inner, Context { now: event, ..context });
            *room = inner.room;
            Ok(result)
        });
        result.ok()
    }

    /// A RETURN or an assignment of `value`. Its causes are that value, the conditions around the
    /// statement from the innermost on, and the elements that the loops around it had come to.
    fn statement(
        &mut self,
        kind: ReasonKind,
        index: usize,
        value: &'a Expr,
        lean: Lean,
        context: Context<'_, 'a>,
    ) -> Option<Reason> {
        let events = context.run.events(self.machine);
        let elements = subjects(events, index, self.machine.program[context.run.routine].source);
        let inner =
            Context { is_in_element: context.is_in_element || !elements.is_empty(), ..context };
        let mut reason = self.before(index, inner, |explainer, context| {
            let range = events[index].statement.target().map_or(value.range, |place| place.range);
            let cause = explainer.expression(value, lean, context);
            let mut reason = explainer.reason(kind, range, cause.value.clone());
            reason.causes.push(cause);
            reason
        })?;

        // Where a value is computed, the way to the statement matters less than the computation.
        if self.is_constant(value) || self.inquiry.is_detailed {
            let around =
                std::iter::successors(events[index].parent(), |&inner| events[inner].parent());
            let branches: Vec<_> =
                around.filter(|&own| !matches!(events[own].statement, Stmt::Repeat(_))).collect();
            context.run.prepare(self.machine, branches.clone());
            for (position, branch) in branches.into_iter().enumerate() {
                let value_depth = if position == 0 { inner.value_depth } else { 0 };
                reason.causes.extend(self.branch(branch, true, Context { value_depth, ..inner }));
            }
        }
        reason.causes.extend(self.loop_elements(index, &elements, context));
        Some(reason)
    }

    fn loop_elements(
        &mut self,
        index: usize,
        elements: &[&'a Expr],
        context: Context<'_, 'a>,
    ) -> Vec<Reason> {
        let found = self.before(index, context, |explainer, _| {
            let mut found = Vec::new();
            for element in elements {
                let value = explainer.machine.eval(element).ok();
                found.push(explainer.reason(ReasonKind::Element, element.range, value));
            }
            found
        });
        found.unwrap_or_default()
    }

    /// The condition of an IF, the selector of a CASE, or the limit of a REPEAT that did not run.
    fn branch(&mut self, index: usize, is_taken: bool, context: Context<'_, 'a>) -> Option<Reason> {
        let (kind, expr, lean) = match context.run.events(self.machine)[index].statement {
            Stmt::If(expr, ..) | Stmt::Case(expr, _) => {
                (ReasonKind::Branch { is_taken }, expr, Lean::None)
            }
            Stmt::Repeat(repeat) => match &repeat.counter {
                Some(counter) => (ReasonKind::EmptyLoop, &counter.to, Lean::TooFew),
                None => (ReasonKind::EmptyLoop, repeat.while_condition.as_ref()?, Lean::None),
            },
            _ => return None,
        };
        self.before(index, context, |explainer, context| {
            let cause = explainer.expression(expr, lean, context);
            let reason = explainer.reason(kind, expr.range, cause.value.clone());
            Reason { causes: vec![cause], ..reason }
        })
    }

    /// The branches among `range` that kept a `wanted` statement from running. Of an IF that ran many
    /// times, the running that came closest is given.
    fn missed_branches(
        &mut self,
        range: std::ops::Range<usize>,
        wanted: &dyn Fn(&Stmt) -> bool,
        context: Context<'_, 'a>,
    ) -> Vec<Reason> {
        let events = context.run.events(self.machine);
        let mut reasons = Vec::new();
        for runnings in missed(events, range, wanted).into_iter().rev().take(MOST_MISSED) {
            let mut chosen = vec![0];
            if let Stmt::If(condition, then, _) = events[runnings[0]].statement {
                let verdict = Logic::from(then.iter().any(|inner| holds(inner, wanted)));
                context.run.prepare(self.machine, runnings.clone());
                chosen = self.nearest(runnings.len(), |explainer, position| {
                    let score = explainer.before(runnings[position], context, |inner, _| {
                        inner.nearness(condition, verdict, 0)
                    });
                    score.unwrap_or(0.0)
                });
            }
            for index in chosen.into_iter().map(|position| runnings[position]) {
                let elements =
                    subjects(events, index, self.machine.program[context.run.routine].source);
                let is_in_element = context.is_in_element || !elements.is_empty();
                if let Some(mut reason) =
                    self.branch(index, false, Context { is_in_element, ..context })
                {
                    reason.causes.extend(self.loop_elements(index, &elements, context));
                    reasons.push(reason);
                }
            }
        }
        reasons
    }

    /// The addition `again` changed nothing. Its causes are the first addition of that value, and itself.
    fn repetition(
        &mut self,
        earlier: &[usize],
        again: usize,
        context: Context<'_, 'a>,
    ) -> Option<Reason> {
        let events = context.run.events(self.machine);
        let context = Context { is_in_element: true, ..context };
        let added = |explainer: &mut Self, index: usize| {
            let value = addition(events[index].statement)?;
            explainer.statement(ReasonKind::Assignment, index, value, Lean::None, context)
        };
        let second = added(self, again)?;
        let atom = second.value.as_ref().and_then(Value::atom);
        let earlier = &earlier[earlier.len().saturating_sub(MOST_CANDIDATES)..];
        context.run.prepare(self.machine, earlier.to_vec());
        let first = earlier.iter().copied().find(|&index| {
            let value = addition(events[index].statement).and_then(|value| {
                self.before(index, context, |explainer, _| explainer.machine.eval(value).ok())?
            });
            atom.is_some() && value.and_then(|value| value.atom()) == atom
        });
        let mut reason = Reason {
            routine: second.routine,
            ..self.reason(ReasonKind::Repeated, second.range, second.value.clone())
        };
        reason.causes.extend(first.and_then(|first| added(self, first)));
        reason.causes.push(second);
        Some(reason)
    }
}

/// For each statement that holds a `wanted` one but did not get to it: its runnings among `range`.
fn missed(
    events: &[Event<'_>],
    range: std::ops::Range<usize>,
    wanted: &dyn Fn(&Stmt) -> bool,
) -> Vec<Vec<usize>> {
    let mut known = FxHashMap::<*const Stmt, bool>::default();
    let mut is_open = vec![false; range.len()];
    for index in range.clone() {
        let statement = events[index].statement;
        if *known.entry(statement).or_insert_with(|| holds(statement, wanted)) {
            is_open[index - range.start] = !wanted(statement);
            if let Some(parent) = events[index].parent().filter(|parent| range.contains(parent)) {
                is_open[parent - range.start] = false;
            }
        }
    }
    // The statements that are still running have not missed anything yet.
    let running = events.get(range.end).and_then(Event::parent);
    for index in std::iter::successors(running, |&inner| events[inner].parent()) {
        if range.contains(&index) {
            is_open[index - range.start] = false;
        }
    }
    let mut by_statement =
        indexmap::IndexMap::<*const Stmt, Vec<usize>, rustc_hash::FxBuildHasher>::default();
    for index in range.clone().filter(|index| is_open[index - range.start]) {
        let runnings = by_statement.entry(events[index].statement).or_default();
        if runnings.len() < MOST_CANDIDATES {
            runnings.push(index);
        }
    }
    by_statement.into_values().collect()
}

fn holds(statement: &Stmt, wanted: &dyn Fn(&Stmt) -> bool) -> bool {
    wanted(statement) || statement.blocks().into_iter().flatten().any(|inner| holds(inner, wanted))
}

/// Whether an event ran within an IF or a CASE, with no loop in between.
fn is_conditional(events: &[Event<'_>], index: usize) -> bool {
    events[index]
        .parent()
        .is_some_and(|parent| !matches!(events[parent].statement, Stmt::Repeat(_)))
}

fn assigns_to(statement: &Stmt, slot: u32) -> bool {
    let is_it = |place: &crate::program::Place| {
        place.variable.slot == slot && place.variable.outer.is_none()
    };
    match statement {
        Stmt::Call(_, _, places) => places.iter().any(|(_, place)| is_it(place)),
        _ => statement.target().is_some_and(is_it),
    }
}

fn assigned(statement: &Stmt) -> Option<&Expr> {
    match statement {
        Stmt::Assign(assignment) | Stmt::Append(assignment) => Some(&assignment.value),
        _ => None,
    }
}

fn is_same_literal(one: &Expr, other: &Expr) -> bool {
    matches!((&one.kind, &other.kind), (ExprKind::Logical(one), ExprKind::Logical(other)) if one == other)
}
