//! Finds the values that made a condition false.

use analysis::body::Operator;
use analysis::builtins::Intrinsic;

use super::{Logic, Machine, Value};
use crate::program::{Expr, ExprKind, Query};
use crate::wording::{count, shortened};

const MOST_FACTS: usize = 6;
const LONGEST_SUBJECT: usize = 70;

struct Explainer<'m, 'a> {
    machine: &'m mut Machine<'a>,
    facts: Vec<String>,
}

impl<'a> Machine<'a> {
    /// Sentences such as `SELF.size is -2.0`. It must be called in the frame of the condition.
    pub fn explain(&mut self, condition: &'a Expr) -> Vec<String> {
        let mut explainer = Explainer { machine: self, facts: Vec::new() };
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
            ExprKind::Query(query) => return self.selection(expr, query),
            ExprKind::Aggregate(elements) => {
                for (element, _) in elements {
                    self.values_in(element);
                }
                &[]
            }
            ExprKind::Negate(operand) => std::slice::from_ref(operand),
            ExprKind::Interval(parts, _) => &parts[..],
            ExprKind::CountShared(operands) => &operands[..],
            ExprKind::Operation(operator, operands) if *operator != Operator::Complex => {
                &operands[..]
            }
            ExprKind::Call(_, arguments) | ExprKind::Builtin(_, arguments) => {
                self.state(expr, |_, _| String::new());
                arguments
            }
            _ => return self.state(expr, |_, _| String::new()),
        };
        for part in parts {
            self.values_in(part);
        }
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

    fn selection(&mut self, expr: &'a Expr, query: &'a Query) {
        let (Ok(source), Ok(found)) = (self.machine.eval(&query.source), self.machine.eval(expr))
        else {
            return;
        };
        let (Value::Aggregate(all), Value::Aggregate(selected)) = (&source, &found) else {
            return self.values_in(&query.source);
        };
        let subject = self.text(&query.source);
        self.add(match (all.len(), selected.len()) {
            (0, _) => format!("{subject} is empty"),
            (_, 0) => {
                format!("QUERY finds nothing in {subject}, which is {}", self.machine.show(&source))
            }
            (size, _) => format!(
                "QUERY finds {} among the {} of {subject}",
                self.machine.show(&found),
                count(size, "element")
            ),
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
