//! Finds the values that made a condition false.

use std::ops::ControlFlow;

use analysis::body::Operator;
use analysis::builtins::Intrinsic;
use analysis::types::AggregateKind;

use super::aggregate::Aggregate;
use super::{Logic, Machine, Value};
use crate::program::{Expr, ExprKind, Query, RoutineId};
use crate::wording::shortened;

const MOST_FACTS: usize = 6;
const LONGEST_SUBJECT: usize = 70;

/// A RETURN that was taken, and the innermost IF around it with the value that it had.
#[derive(Clone, Copy, Default)]
pub(super) struct Exit<'a> {
    pub result: Option<&'a Expr>,
    pub condition: Option<(&'a Expr, Logic)>,
}

struct Explainer<'m, 'a> {
    machine: &'m mut Machine<'a>,
    facts: Vec<String>,
    /// Whether it is in a function that the rule calls, whose own calls are not looked into.
    is_in_callee: bool,
}

impl<'a> Machine<'a> {
    /// Sentences such as `SELF.size is -2.0`. It must be called in the frame of the condition.
    pub fn explain(&mut self, condition: &'a Expr) -> Vec<String> {
        let mut explainer = Explainer { machine: self, facts: Vec::new(), is_in_callee: false };
        explainer.condition(condition, Logic::False);
        explainer.facts
    }
}

impl<'a> Explainer<'_, 'a> {
    /// Tells why `expr` has the value `verdict`.
    fn condition(&mut self, expr: &'a Expr, verdict: Logic) {
        match &expr.kind {
            ExprKind::Not(operand) => self.condition(operand, !verdict),
            ExprKind::And(operands) | ExprKind::Or(operands) => {
                for operand in operands {
                    if self.facts.len() < MOST_FACTS && self.machine.test(operand) == Ok(verdict) {
                        self.condition(operand, verdict);
                    }
                }
            }
            _ => self.values_in(expr),
        }
    }

    fn values_in(&mut self, expr: &'a Expr) {
        if self.facts.len() >= MOST_FACTS {
            return;
        }
        let parts: &[Expr] = match &expr.kind {
            _ if expr.is_literal() => &[],
            ExprKind::Once(_, inner) if matches!(inner.kind, ExprKind::Aggregate(_)) => &[],
            ExprKind::Once(_, inner) if matches!(inner.kind, ExprKind::Operation(..)) => {
                std::slice::from_ref(inner)
            }
            ExprKind::Once(_, inner)
                if let ExprKind::Query(query) | ExprKind::Finds(query) = &inner.kind =>
            {
                return self.selection(query);
            }
            ExprKind::Once(_, inner) if matches!(&inner.kind, ExprKind::Call(_, all) if !all.is_empty()) => {
                std::slice::from_ref(inner)
            }
            ExprKind::Not(_) | ExprKind::And(_) | ExprKind::Or(_) => {
                if let Ok(verdict) = self.machine.test(expr) {
                    self.condition(expr, verdict);
                }
                &[]
            }
            ExprKind::IsA(value, _) | ExprKind::CountTypes(value, _) => return self.type_of(value),
            ExprKind::Builtin(Intrinsic::TypeOf, arguments) => return self.type_of(&arguments[0]),
            ExprKind::Builtin(Intrinsic::Exists | Intrinsic::Pi | Intrinsic::ConstE, arguments) => {
                arguments
            }
            ExprKind::Builtin(Intrinsic::SizeOf, arguments) if is_selection(&arguments[0]) => {
                arguments
            }
            ExprKind::Query(query) | ExprKind::Finds(query) => return self.selection(query),
            ExprKind::Aggregate(elements) => {
                for (element, _) in elements {
                    self.values_in(element);
                }
                &[]
            }
            ExprKind::Negate(operand) | ExprKind::AsElement(operand, _) => {
                std::slice::from_ref(operand)
            }
            ExprKind::Interval(parts, _) => &parts[..],
            ExprKind::CountShared(operands) => &operands[..],
            ExprKind::Operation(operator, operands) if *operator != Operator::Complex => {
                &operands[..]
            }
            ExprKind::Call(routine, arguments) => {
                let causes = self.causes(expr, *routine, arguments);
                self.state(expr, |_, _| {
                    if causes.is_empty() {
                        String::new()
                    } else {
                        format!(" (there {})", causes.join(", and "))
                    }
                });
                arguments
            }
            ExprKind::Builtin(Intrinsic::SizeOf, arguments)
                if matches!(arguments[0].kind, ExprKind::Attribute(..) | ExprKind::Variable(_)) =>
            {
                arguments
            }
            ExprKind::Builtin(_, arguments) => {
                self.state(expr, |_, _| String::new());
                arguments
            }
            _ => return self.state(expr, |_, _| String::new()),
        };
        for part in parts {
            self.values_in(part);
        }
    }

    /// Why a function that gives a logical value returned as it did.
    fn causes(&mut self, call: &'a Expr, routine: RoutineId, arguments: &'a [Expr]) -> Vec<String> {
        if self.is_in_callee || !matches!(self.machine.eval(call), Ok(Value::Logical(..))) {
            return Vec::new();
        }
        let causes = self.machine.inspect_call(routine, arguments, |machine| {
            let Exit { result, condition } = machine.exit;
            let mut callee = Explainer { machine, facts: Vec::new(), is_in_callee: true };
            match (result.filter(|it| !it.is_literal()), condition) {
                (Some(result), _) => callee.values_in(result),
                (None, Some((condition, verdict))) => callee.condition(condition, verdict),
                (None, None) => {}
            }
            callee.facts.truncate(MOST_FACTS / 2);
            callee.facts
        });
        causes.unwrap_or_default()
    }

    fn text(&self, expr: &Expr) -> String {
        let source = self.machine.program[self.machine.routine].source;
        shortened(
            source.get(std::ops::Range::<usize>::from(expr.range)).unwrap_or_default(),
            LONGEST_SUBJECT,
        )
    }

    fn add(&mut self, fact: String) {
        if self.facts.len() < MOST_FACTS && !self.facts.contains(&fact) {
            self.facts.push(fact);
        }
    }

    fn state(&mut self, expr: &'a Expr, remark: impl Fn(&Machine<'a>, &Value) -> String) {
        let Ok(value) = self.machine.eval(expr) else { return };
        let (subject, remark) = (self.text(expr), remark(self.machine, &value));
        // The mark is on SELF already.
        if !(subject.eq_ignore_ascii_case("SELF") && value.is_entity() && remark.is_empty()) {
            self.add(format!("{subject} is {}{remark}", self.machine.show(&value)));
        }
    }

    fn type_of(&mut self, expr: &'a Expr) {
        self.state(expr, |machine, value| match (value, value.tag().get()) {
            (&Value::Instance(id), _) => format!(" ({})", machine.show_entities(id)),
            (_, Some(ty)) => format!(" ({})", machine.program.name(ty)),
            _ => String::new(),
        });
    }

    fn selection(&mut self, query: &'a Query) {
        let Ok(Some(source)) = self.machine.source(query) else {
            return self.values_in(&query.source);
        };
        // Those that are certainly selected are worth showing, even if others have no verdict.
        let mut found = Aggregate::new(AggregateKind::Bag, 0);
        _ = self
            .machine
            .each_selected(query, &source, |it| found.push(it.clone()).map(ControlFlow::Continue));
        let subject = self.text(&query.source);
        self.add(match (source.len(), found.len()) {
            (0, _) => format!("{subject} is empty"),
            _ if source.kind == AggregateKind::Array => {
                format!("QUERY keeps the size of the array {subject}, which is {}", source.len())
            }
            (_, 0) => format!(
                "QUERY finds nothing in {subject}, which is {}",
                self.machine.show(&Value::Aggregate(source))
            ),
            _ => format!("QUERY finds {} in {subject}", self.machine.show(&found.into())),
        });
    }
}

fn is_selection(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Query(_) => true,
        ExprKind::Once(_, inner) => is_selection(inner),
        _ => false,
    }
}
