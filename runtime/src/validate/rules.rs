//! Evaluates domain rules, global rules and uniqueness rules. Only FALSE violates a rule.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::worker::{Verdict, Worker};
use crate::exchange::InstanceId;
use crate::machine::{Eval, Logic, Machine, Stop, Value};
use crate::program::{Expr, GlobalRule, RuleId, UniqueRule};

fn verdict_of<'a>(machine: &mut Machine<'a>, condition: &'a Expr, budget: u64) -> Eval<Verdict> {
    Ok(match machine.test(condition)? {
        Logic::True => Verdict::Passed,
        Logic::Unknown => Verdict::Unknown,
        Logic::False => {
            machine.allow(budget);
            Verdict::Violated(machine.explain(condition).join("; "))
        }
    })
}

impl<'a> Worker<'a> {
    /// A domain rule of an entity or a type.
    #[inline]
    pub(super) fn judge(&mut self, id: RuleId, this: Value) -> Verdict {
        let (rule, budget) = (&self.program[id], self.machine.instance_budget());
        let Some(condition) = &rule.condition else { return Verdict::Passed };
        self.start(id);
        let verdict =
            self.machine.in_rule(rule.routine, Some(this), |it| verdict_of(it, condition, budget));
        verdict.unwrap_or_else(|stop| self.stopped(id, stop))
    }

    pub(super) fn global_rule(&mut self, global: &'a GlobalRule) {
        let (program, budget) = (self.program, self.machine.global_budget());
        let described = |machine: &Machine<'a>, stop| match stop {
            Stop::Data => Verdict::Skipped,
            _ => Verdict::NotEvaluated(machine.reason(stop)),
        };
        self.machine.allow(budget);
        let verdicts = self.machine.in_rule(global.routine, None, |machine| {
            machine.run_body()?;
            let conditions =
                global.rules.iter().filter_map(|&rule| program[rule].condition.as_ref());
            let verdicts = conditions.map(|condition| {
                machine.allow(budget);
                verdict_of(machine, condition, budget)
                    .unwrap_or_else(|stop| described(machine, stop))
            });
            Ok(verdicts.collect::<Vec<_>>())
        });
        let verdicts = verdicts.unwrap_or_else(|stop| {
            global.rules.iter().map(|_| described(&self.machine, stop)).collect()
        });
        for (&rule, verdict) in global.rules.iter().zip(verdicts) {
            self.record(rule, verdict, None, None);
        }
    }

    pub(super) fn unique_rule(&mut self, unique: &'a UniqueRule) {
        let (program, rule) = (self.program, unique.rule);
        if let Some(fault) = &program[rule].condition {
            self.start(rule);
            let stop = self.machine.in_rule(program[rule].routine, None, |it| it.test(fault)).err();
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
        let attributes = unique.attributes.iter().map(|&it| program.attribute(it));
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
                let values = attributes
                    .zip(&key)
                    .map(|(it, value)| format!("{} is {}", it.name, self.machine.show(value)));
                let (values, earlier) = (
                    values.collect::<Vec<_>>().join("; "),
                    self.machine.show(&Value::Instance(earlier)),
                );
                return Ok(Verdict::Violated(format!("{values}, as in {earlier}")));
            }
        }
        alike.push(id);
        Ok(Verdict::Passed)
    }
}
