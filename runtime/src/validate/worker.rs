//! One thread's share of a validation: what it has found, and how each rule has fared.

use analysis::Rule;
use syntax::TextRange;

use super::Tally;
use super::inspection::Inspector;
use crate::exchange::InstanceId;
use crate::machine::{Atom, Machine, Stop, Tag, Value};
use crate::program::{Program, RuleId, Source};
use crate::schema::Constraint;
use crate::wording::shortened;

const LONGEST_RULE: usize = 240;
/// A rule's budget is halved each time that it runs out, but never to less than this.
const LEAST_BUDGET: u64 = 20_000;

pub(super) struct Finding {
    pub rule: Rule,
    pub range: TextRange,
    pub instance: Option<InstanceId>,
    pub message: String,
    pub constraint: Option<RuleId>,
}

/// From best to worst.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    Passed,
    Unknown,
    /// The file has a fault that the rule would read.
    Skipped,
    /// With the reason.
    NotEvaluated(String),
    /// With the values that made it false.
    Violated(String),
}

#[derive(Clone, Default)]
pub(crate) struct Counts {
    passed: usize,
    unknown: usize,
    pub skipped: usize,
    not_evaluated: usize,
    violations: usize,
    pub failed: Vec<InstanceId>,
    /// How often it has run away.
    overruns: u32,
}

impl Counts {
    pub fn add(&mut self, other: Counts) {
        self.passed += other.passed;
        self.unknown += other.unknown;
        self.skipped += other.skipped;
        self.not_evaluated += other.not_evaluated;
        self.violations += other.violations;
        self.failed.extend(other.failed);
    }

    fn is_reached(&self) -> bool {
        self.passed + self.unknown + self.skipped + self.not_evaluated + self.violations > 0
    }

    /// `None` if the rule was not reached.
    pub fn into_tally<'db>(self, constraint: &Constraint<'db>) -> Option<Tally<'db>> {
        let is_reached = self.is_reached();
        let Counts { passed, unknown, violations, mut failed, .. } = self;
        let not_evaluated = self.not_evaluated + self.skipped;
        failed.sort();
        is_reached.then(|| Tally {
            constraint: constraint.clone(),
            passed,
            unknown,
            not_evaluated,
            violations,
            failed,
        })
    }
}

pub(super) struct Worker<'a> {
    pub machine: Machine<'a>,
    pub program: &'a Program<'a>,
    pub whole_file: TextRange,
    has_rules: bool,
    pub findings: Vec<Finding>,
    /// By [`RuleId`].
    pub counts: Vec<Counts>,
    /// Those of the rules of types, on the values of the present instance.
    pub verdicts: Vec<(RuleId, Verdict, TextRange)>,
    /// For each rule of a type, the last simple value that passed it, and whether that was a real.
    pub last_passed: Vec<Option<(Atom, Tag, bool)>>,
    pub inspector: Option<Inspector>,
}

impl<'a> Worker<'a> {
    pub fn new(machine: Machine<'a>, whole_file: TextRange, has_rules: bool) -> Worker<'a> {
        let program = machine.program;
        let counts = vec![Counts::default(); program.rules.len()];
        Worker {
            machine,
            program,
            whole_file,
            has_rules,
            findings: Vec::new(),
            counts,
            verdicts: Vec::new(),
            last_passed: vec![None; program.rules.len()],
            inspector: None,
        }
    }

    /// Gives the counts of `rules`, which then start again, as do their budgets.
    pub fn take_counts(
        &mut self,
        rules: impl IntoIterator<Item = RuleId>,
    ) -> Vec<(RuleId, Counts)> {
        let mut taken = Vec::new();
        for rule in rules {
            let counts = std::mem::take(&mut self.counts[rule.0 as usize]);
            if counts.is_reached() {
                taken.push((rule, counts));
            }
        }
        taken
    }

    pub fn instance(&mut self, id: InstanceId) {
        let (shape, this) = (self.machine.shape_of(id), Value::Instance(id));
        let instance = self.machine.instances.exchange.instance(id);
        if instance.is_broken() || shape.is_incomplete {
            for rule in self.rules_of(shape) {
                self.record(rule, Verdict::Skipped, Some(id), None);
            }
            return;
        }
        let mut slots = shape.slots.iter();
        // With too many or too few arguments, it still has its types and its users.
        let is_sound = self.machine.instances.is_sound(id);
        for record in instance.records().filter(|_| is_sound) {
            for (argument, &index) in record.arguments().zip(&mut slots) {
                let field = &shape.fields[index];
                if self.check_argument(id, field, argument) && self.has_rules {
                    self.constrain_attribute(&this, field, Some(argument));
                }
            }
        }
        for field in &shape.fields {
            match field.source {
                Source::Inverse(Some(role)) => self.check_inverse(id, field, role),
                Source::Derived(_)
                    if self.program.is_constrained(&self.program.attribute(field.declared).ty) =>
                {
                    self.constrain_attribute(&this, field, None);
                }
                _ => {}
            }
        }
        self.record_type_rules(id);
        for rule in self.rules_of(shape) {
            let verdict = self.judge(rule, this.clone());
            self.record(rule, verdict, Some(id), None);
        }
    }

    fn rules_of(&self, shape: &'a crate::program::Shape) -> impl Iterator<Item = RuleId> + use<'a> {
        let program = self.program;
        shape
            .entities
            .iter()
            .filter_map(|&entity| program.entity(entity))
            .flat_map(|entity| entity.rules.iter().copied())
    }

    /// Starts the budget of a rule on one instance. A rule that runs away on thousands must not take
    /// the whole budget for each.
    #[inline]
    pub fn start(&mut self, rule: RuleId) {
        let halved =
            self.machine.instance_budget() >> self.counts[rule.0 as usize].overruns.min(32);
        self.machine.allow(halved.max(LEAST_BUDGET));
    }

    pub fn stopped(&mut self, rule: RuleId, stop: Stop) -> Verdict {
        self.counts[rule.0 as usize].overruns +=
            u32::from(matches!(stop, Stop::Steps | Stop::Calls));
        if stop == Stop::Data {
            Verdict::Skipped
        } else {
            Verdict::NotEvaluated(self.machine.reason(stop))
        }
    }

    /// With no `range`, it is marked on the instance.
    #[inline]
    pub fn record(
        &mut self,
        id: RuleId,
        verdict: Verdict,
        instance: Option<InstanceId>,
        range: Option<TextRange>,
    ) {
        if self.inspector.is_some() {
            self.inspected(&verdict, instance);
        }
        let (counts, rule) = (&mut self.counts[id.0 as usize], &self.program[id]);
        let (name, text) = (&rule.constraint.name, || shortened(rule.text, LONGEST_RULE));
        let (code, message) = match verdict {
            Verdict::Passed => return counts.passed += 1,
            Verdict::Unknown => return counts.unknown += 1,
            Verdict::Skipped => return counts.skipped += 1,
            Verdict::NotEvaluated(reason) => {
                counts.not_evaluated += 1;
                (Rule::RuleNotEvaluated, format!("`{name}` is not evaluated, as {reason}"))
            }
            Verdict::Violated(facts) => {
                counts.violations += 1;
                counts.failed.extend(instance);
                match rule.condition {
                    None => (Rule::UniqueViolated, format!("`{name}` is violated: {facts}")),
                    Some(_) if facts.is_empty() => {
                        (Rule::RuleViolated, format!("`{name}` is violated: `{}`", text()))
                    }
                    Some(_) => (
                        Rule::RuleViolated,
                        format!("`{name}` is violated: {facts}, in `{}`", text()),
                    ),
                }
            }
        };
        let head = || Some(self.machine.instances.exchange.instance(instance?).head_range());
        let range = range.or_else(head).unwrap_or(self.whole_file);
        self.findings.push(Finding { rule: code, range, instance, message, constraint: Some(id) });
    }

    pub fn report(&mut self, rule: Rule, instance: InstanceId, range: TextRange, message: String) {
        self.findings.push(Finding {
            rule,
            range,
            instance: Some(instance),
            message,
            constraint: None,
        });
    }
}
