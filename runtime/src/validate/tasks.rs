//! Divides a validation into tasks, and runs them on threads.
//!
//! What a machine remembers decides how many steps a rule takes, and so whether it fits its budget.
//! The tasks therefore depend on the file alone, and each starts with a new machine.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use analysis::{Db, Rule, parallel};

use super::worker::{Counts, Finding, Worker};
use super::{MAX_PROBLEMS, Options, Problem, Tally, header_range};
use crate::exchange::InstanceId;
use crate::machine::{Machine, threads};
use crate::population::Population;
use crate::program::{GlobalRule, Program, RuleId, UniqueRule};
use crate::wording::{count, thousands};

/// Each stretch works out again what another has, so there are few.
const MOST_STRETCHES: usize = 16;
const SHORTEST_STRETCH: usize = 4096;
/// How many instances are checked between looks at the progress and at cancellation.
const BATCH: usize = 512;

enum Task<'a> {
    Global(&'a GlobalRule),
    Unique(&'a UniqueRule),
    /// A stretch of the instances, by their indexes.
    Instances(Range<usize>),
}

struct Outcome {
    findings: Vec<Finding>,
    counts: Vec<(RuleId, Counts)>,
}

/// The rules on whole populations come first, as one of them may take longer than any stretch.
fn tasks<'a>(program: &'a Program<'_>, size: usize) -> Vec<Task<'a>> {
    let mut tasks: Vec<_> = program.global_rules.iter().map(Task::Global).collect();
    tasks.extend(program.unique_rules.iter().map(Task::Unique));
    tasks.extend(stretches(size).map(Task::Instances));
    tasks
}

pub(super) fn stretches(size: usize) -> impl Iterator<Item = Range<usize>> {
    let count = size.div_ceil(SHORTEST_STRETCH).min(MOST_STRETCHES);
    (0..count).map(move |index| size * index / count..size * (index + 1) / count)
}

impl<'a> Task<'a> {
    /// Adds one to `done` for a rule, or for each batch of instances.
    fn run(
        &self,
        worker: &mut Worker<'a>,
        done: &AtomicUsize,
        is_cancelled: &AtomicBool,
    ) -> Outcome {
        let counts = match self {
            Task::Global(global) => {
                worker.global_rule(global);
                done.fetch_add(1, Ordering::Relaxed);
                worker.take_counts(global.rules.iter().copied())
            }
            Task::Unique(unique) => {
                worker.unique_rule(unique);
                done.fetch_add(1, Ordering::Relaxed);
                worker.take_counts([unique.rule])
            }
            Task::Instances(stretch) => {
                for index in stretch.clone() {
                    if index % BATCH == 0 {
                        done.fetch_add(1, Ordering::Relaxed);
                        if is_cancelled.load(Ordering::Relaxed)
                            || worker.findings.len() >= MAX_PROBLEMS
                        {
                            break;
                        }
                    }
                    worker.instance(InstanceId(index as u32));
                }
                worker.last_passed.fill(None);
                worker.take_counts((0..worker.counts.len() as u32).map(RuleId))
            }
        };
        Outcome { findings: std::mem::take(&mut worker.findings), counts }
    }
}

/// The outcomes of the first tasks, in order: of all, unless there are too many problems.
fn outcomes<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    program: &Program<'db>,
    options: &Options<'_>,
) -> Option<Vec<Outcome>> {
    let (instances, exchange) = (&population.instances, population.exchange());
    let size = exchange.instances().len();
    let tasks = tasks(program, size);
    let [next, done, found] = [0; 3].map(AtomicUsize::new);
    let total = program.global_rules.len() + program.unique_rules.len() + size.div_ceil(BATCH);
    let show_progress = || {
        if let Some(progress) = options.progress {
            progress(done.load(Ordering::Relaxed), total);
        }
    };
    let (helpers, has_rules) = (parallel::threads().min(1 + size / BATCH), !options.structure_only);
    let by_thread = threads::run(db, helpers, show_progress, |is_cancelled| {
        let new_machine = || Machine::new(program, instances, is_cancelled);
        let mut worker = Worker::new(new_machine(), header_range(exchange), has_rules);
        let mut outcomes = Vec::new();
        while !is_cancelled.load(Ordering::Relaxed) && found.load(Ordering::Relaxed) < MAX_PROBLEMS
        {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(task) = tasks.get(index) else { break };
            let outcome = task.run(&mut worker, &done, is_cancelled);
            found.fetch_add(outcome.findings.len(), Ordering::Relaxed);
            outcomes.push((index, outcome));
            worker.machine = new_machine();
        }
        outcomes
    });
    if by_thread.is_empty() {
        return None;
    }
    let mut all: Vec<_> = by_thread.into_iter().flatten().collect();
    all.sort_by_key(|(index, _)| *index);
    Some(all.into_iter().map(|(_, outcome)| outcome).collect())
}

pub(super) fn run<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    program: &Program<'db>,
    options: &Options<'_>,
    problems: &mut Vec<Problem<'db>>,
) -> Vec<Tally<'db>> {
    let exchange = population.exchange();
    let about_file = |rule, message| Problem::new(rule, header_range(exchange), None, message);
    let Some(outcomes) = outcomes(db, population, program, options) else {
        let message = "nothing is checked, as no thread could start".to_owned();
        problems.push(about_file(Rule::DataLimit, message));
        return Vec::new();
    };

    let mut totals = vec![Counts::default(); program.rules.len()];
    for Outcome { findings, counts } in outcomes {
        for Finding { rule, range, instance, message, constraint } in findings {
            problems.push(Problem {
                rule,
                range,
                instance: instance.map(|id| exchange.instance(id).number()),
                message,
                constraint: constraint.map(|rule| program[rule].constraint.clone()),
            });
        }
        for (rule, counts) in counts {
            totals[rule.0 as usize].add(counts);
        }
        // Other threads may have got further, but how far is a matter of chance.
        if problems.len() >= MAX_PROBLEMS {
            let most = thousands(MAX_PROBLEMS as u64);
            let message = format!("the rest of the file is not checked after {most} problems");
            problems.push(about_file(Rule::DataLimit, message));
            break;
        }
    }

    let skipped: usize = totals.iter().map(|counts| counts.skipped).sum();
    if skipped > 0 {
        let message = format!(
            "in {} a rule is not evaluated, as it needs a value that has a fault or is outside the file",
            count(skipped, "case")
        );
        problems.push(about_file(Rule::DataUnchecked, message));
    }
    let mut tallies = Vec::new();
    for (rule, counts) in program.rules.iter().zip(totals) {
        tallies.extend(counts.into_tally(&rule.constraint));
    }
    tallies.sort_by(|a, b| a.constraint.name.cmp(&b.constraint.name));
    tallies
}
