//! Runs one rule as a validation does, and hands out the reasons for its verdicts.

use syntax::TextRange;

use super::tasks::stretches;
use super::worker::{Counts, Verdict, Worker};
use crate::exchange::InstanceId;
use crate::machine::{Machine, Reason, Stop};
use crate::program::RuleId;
use crate::why;

/// The program must have no other rule.
#[derive(Clone, Copy)]
pub(crate) struct Inspection {
    pub rule: RuleId,
    /// The one to look at, whatever its verdict.
    pub instance: Option<InstanceId>,
    /// How many others are looked at, of those whose verdict is a finding.
    pub most: usize,
}

pub(crate) struct Judged {
    pub instance: Option<InstanceId>,
    pub verdict: why::Verdict,
    pub reason: Option<Reason>,
}

/// What a worker keeps while it inspects.
pub(super) struct Inspector {
    pub inspection: Inspection,
    /// Those since the last verdict was recorded: one for each value, if the rule is of a type.
    pub reasons: Vec<(bool, Reason)>,
    judged: Vec<Judged>,
}

impl Inspector {
    /// Whether the reason for a verdict on an instance is wanted.
    pub fn wants(&self, is_violation: bool) -> bool {
        self.inspection.instance.is_some() || is_violation && self.inspection.most > 0
    }
}

/// Calls `visit` with each case that is looked at, and the machine whose values are in it.
pub(crate) fn inspect<'a>(
    inspection: Inspection,
    new_machine: impl Fn() -> Machine<'a>,
    mut visit: impl FnMut(&Machine<'a>, Judged),
) -> Counts {
    let mut worker = Worker::new(new_machine(), TextRange::default(), true);
    worker.inspector = Some(Inspector { inspection, reasons: Vec::new(), judged: Vec::new() });
    let mut total = Counts::default();
    let mut finish_task = |worker: &mut Worker<'a>| {
        let judged = worker.inspector.as_mut().map(|own| std::mem::take(&mut own.judged));
        for case in judged.into_iter().flatten() {
            visit(&worker.machine, case);
        }
        for (_, counts) in worker.take_counts([inspection.rule]) {
            total.add(counts);
        }
        worker.last_passed.fill(None);
        worker.findings.clear();
        worker.machine = new_machine();
    };

    let program = worker.program;
    if let Some(global) = program.global_rules.first() {
        worker.global_rule(global);
    } else if let Some(unique) = program.unique_rules.first() {
        worker.unique_rule(unique);
    } else if let Some(instance) = inspection.instance {
        worker.instance(instance);
    } else {
        for stretch in stretches(worker.machine.instances.exchange.instances().len()) {
            stretch.for_each(|index| worker.instance(InstanceId(index as u32)));
            finish_task(&mut worker);
        }
    }
    finish_task(&mut worker);
    total
}

impl Worker<'_> {
    /// Pairs a verdict that is being recorded with its reason.
    #[cold]
    pub(super) fn inspected(&mut self, verdict: &Verdict, instance: Option<InstanceId>) {
        let Some(inspector) = &mut self.inspector else { return };
        let mut reasons = std::mem::take(&mut inspector.reasons).into_iter();
        let is_violation = matches!(verdict, Verdict::Violated(_));
        let is_wanted = match (inspector.inspection.instance, instance) {
            (_, None) => true,
            (Some(wanted), Some(own)) => wanted == own,
            (None, Some(_)) => *verdict >= Verdict::Skipped && inspector.inspection.most > 0,
        };
        if !is_wanted {
            return;
        }
        inspector.inspection.most = inspector.inspection.most.saturating_sub(1);
        let reason = reasons.find(|(own, _)| *own == is_violation).map(|(_, reason)| reason);
        let (verdict, reason) = match verdict {
            Verdict::Passed => (why::Verdict::Holds, reason),
            Verdict::Unknown => (why::Verdict::Unknown, reason),
            Verdict::Violated(_) => (why::Verdict::Violated, reason),
            Verdict::Skipped => (why::Verdict::NotEvaluated(self.machine.reason(Stop::Data)), None),
            Verdict::NotEvaluated(cause) => (why::Verdict::NotEvaluated(cause.clone()), None),
        };
        inspector.judged.push(Judged { instance, verdict, reason });
    }
}
