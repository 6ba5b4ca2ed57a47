//! Evaluates domain rules, global rules and uniqueness rules. Only FALSE violates a rule.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::inspection::Inspector;
use super::worker::{Verdict, Worker};
use crate::exchange::InstanceId;
use crate::machine::{Eval, Inquiry, Logic, Machine, Reason, ReasonKind, Stop, Value};
use crate::program::{Expr, GlobalRule, RuleId, UniqueRule};

/// A message may take this many steps, and [`TIMES_THE_VERDICT`] those that the verdict took.
const STEPS_FOR_MESSAGE: u64 = 100_000;
const TIMES_THE_VERDICT: u64 = 20;

/// A verdict, with what is wanted of its reasons.
struct Judgement {
    verdict: Verdict,
    offenders: Vec<InstanceId>,
    tree: Option<Reason>,
}

/// It must be called in the frame of `condition`.
#[inline]
fn judgement<'a>(
    machine: &mut Machine<'a>,
    condition: &'a Expr,
    is_global: bool,
    inspector: Option<&Inspector>,
) -> Eval<Judgement> {
    let (start, mut offenders, mut tree) = (machine.spent(), Vec::new(), None);
    let verdict = match machine.test(condition)? {
        Logic::True => Verdict::Passed,
        Logic::Unknown => Verdict::Unknown,
        Logic::False => {
            let steps = STEPS_FOR_MESSAGE + TIMES_THE_VERDICT * (machine.spent() - start);
            machine.allow(if is_global { 4 * machine.global_budget() } else { steps });
            let reason = machine.why(condition, Inquiry { is_global, ..Inquiry::default() });
            if is_global {
                offenders = reason.all_offenders();
            }
            Verdict::Violated(machine.facts(&reason))
        }
    };
    if let Some(inspector) = inspector
        && (is_global || inspector.wants(matches!(verdict, Verdict::Violated(_))))
    {
        let focus = inspector.inspection.instance.filter(|_| is_global);
        machine.allow(4 * machine.global_budget());
        // The offenders are known already.
        tree = Some(machine.why(condition, Inquiry { is_detailed: true, is_global: false, focus }));
    }
    Ok(Judgement { verdict, offenders, tree })
}

impl<'a> Worker<'a> {
    /// A domain rule of an entity or a type.
    #[inline]
    pub(super) fn judge(&mut self, id: RuleId, this: Value) -> Verdict {
        let rule = &self.program[id];
        let Some(condition) = &rule.condition else { return Verdict::Passed };
        self.start(id);
        let inspector = self.inspector.as_ref();
        let work = |machine: &mut Machine<'a>| judgement(machine, condition, false, inspector);
        match self.machine.in_rule(rule.routine, [this], work) {
            Ok(Judgement { verdict, tree: None, .. }) => verdict,
            Ok(Judgement { verdict, tree, .. }) => {
                self.keep_tree(&verdict, tree);
                verdict
            }
            Err(stop) => self.stopped(id, stop),
        }
    }

    fn keep_tree(&mut self, verdict: &Verdict, tree: Option<Reason>) {
        if let Some((inspector, tree)) = self.inspector.as_mut().zip(tree) {
            inspector.reasons.push((matches!(verdict, Verdict::Violated(_)), tree));
        }
    }

    pub(super) fn global_rule(&mut self, global: &'a GlobalRule) {
        let (program, budget) = (self.program, self.machine.global_budget());
        let stopped = |machine: &Machine<'a>, stop| {
            let verdict = match stop {
                Stop::Data => Verdict::Skipped,
                _ => Verdict::NotEvaluated(machine.reason(stop)),
            };
            Judgement { verdict, offenders: Vec::new(), tree: None }
        };
        let inspector = self.inspector.as_ref();
        self.machine.allow(budget);
        let all = self.machine.in_rule(global.routine, [], |machine| {
            machine.run_body()?;
            let mut all = Vec::new();
            for condition in
                global.rules.iter().filter_map(|&rule| program[rule].condition.as_ref())
            {
                machine.allow(budget);
                let result = judgement(machine, condition, true, inspector);
                all.push(result.unwrap_or_else(|stop| stopped(machine, stop)));
            }
            Ok(all)
        });
        let all = all.unwrap_or_else(|stop| {
            global.rules.iter().map(|_| stopped(&self.machine, stop)).collect()
        });
        for (&rule, Judgement { verdict, offenders, tree }) in global.rules.iter().zip(all) {
            self.keep_tree(&verdict, tree);
            self.counts[rule.0 as usize].failed = offenders;
            self.record(rule, verdict, None, None);
        }
    }

    /// The reason why `instances` violate a uniqueness rule, in which both have `key`.
    fn repetition(&self, unique: &UniqueRule, key: &[Value], instances: [InstanceId; 2]) -> Reason {
        let rule = &self.program[unique.rule];
        let reason = |kind, value: Option<&Value>, causes| Reason {
            kind,
            routine: rule.routine,
            range: rule.constraint.range,
            value: value.cloned(),
            causes,
            offenders: Vec::new(),
        };
        let mut causes = Vec::new();
        for id in instances {
            for (&attribute, value) in unique.attributes.iter().zip(key) {
                let kind = ReasonKind::Attribute {
                    owner: Value::Instance(id),
                    attribute: Some(attribute),
                };
                causes.push(reason(kind, Some(value), Vec::new()));
            }
        }
        reason(ReasonKind::Repeated, key.first(), causes)
    }

    pub(super) fn unique_rule(&mut self, unique: &'a UniqueRule) {
        let (program, rule) = (self.program, unique.rule);
        if let Some(fault) = &program[rule].condition {
            self.start(rule);
            let stop = self
                .machine
                .in_rule(program[rule].routine, None, |machine| machine.test(fault))
                .err();
            let verdict = self.stopped(rule, stop.unwrap_or(Stop::Schema));
            return self.record(rule, verdict, None, None);
        }
        let extent = self.machine.instances.extent(program.dictionary[unique.entity].decl);
        let mut seen = FxHashMap::<u64, SmallVec<[InstanceId; 2]>>::default();
        seen.reserve(extent.len());
        for id in extent {
            self.start(rule);
            let verdict = self
                .is_first(unique, id, &mut seen)
                .unwrap_or_else(|stop| self.stopped(rule, stop));
            self.record(rule, verdict, Some(id), None);
        }
    }

    fn key(&mut self, unique: &UniqueRule, id: InstanceId) -> Eval<SmallVec<[Value; 3]>> {
        let shape = self.machine.shape_of(id);
        let fields = unique.attributes.iter().map(|&origin| shape.field(origin).ok_or(Stop::Data));
        fields.map(|field| self.machine.read(&Value::Instance(id), field?)).collect()
    }

    fn is_first(
        &mut self,
        unique: &UniqueRule,
        id: InstanceId,
        seen: &mut FxHashMap<u64, SmallVec<[InstanceId; 2]>>,
    ) -> Eval<Verdict> {
        let (program, key) = (self.program, self.key(unique, id)?);
        if key.iter().any(Value::is_indeterminate) {
            return Ok(Verdict::Unknown);
        }
        let attributes = unique.attributes.iter().map(|&id| program.attribute(id));
        let alike = seen.entry(self.machine.identity_hash(&key)?).or_default();
        for &earlier in alike.iter() {
            let mut is_same = true;
            for ((own, other), attribute) in
                key.iter().zip(self.key(unique, earlier)?).zip(attributes.clone())
            {
                is_same &=
                    self.machine.is_repeat(own, &other, program.select(&attribute.ty).is_some())?;
            }
            if is_same {
                let show = |value| self.machine.show_with_entities(value);
                let values = attributes
                    .zip(&key)
                    .map(|(own, value)| format!("{} is {}", own.name, show(value)));
                let values = values.collect::<Vec<_>>().join("; ");
                let verdict = Verdict::Violated(format!(
                    "{values}, as in {}",
                    show(&Value::Instance(earlier))
                ));
                if self.inspector.is_some() {
                    self.keep_tree(&verdict, Some(self.repetition(unique, &key, [earlier, id])));
                }
                return Ok(verdict);
            }
        }
        alike.push(id);
        Ok(Verdict::Passed)
    }
}
