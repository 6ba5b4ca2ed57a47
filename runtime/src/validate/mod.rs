//! Checks a population against its schema: the structure of each instance, and then every rule.

mod binding;
mod rules;
mod structure;
mod type_rules;
mod worker;

use std::sync::atomic::{AtomicUsize, Ordering};

use analysis::{Db, Rule, Schema, parallel};
use salsa::SalsaValue;
use syntax::TextRange;

use self::worker::{Counts, Worker};
use crate::compile::compile;
use crate::exchange::{Exchange, Fault, InstanceId};
use crate::machine::{Machine, threads};
use crate::population::Population;
use crate::program::Program;
use crate::schema::Constraint;
use crate::wording::{count, thousands};

/// After this many problems, the rest of a file is not checked.
const MAX_PROBLEMS: usize = 1_000_000;
/// How many instances a thread takes at a time.
const BATCH: usize = 512;

#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Whether to leave out domain rules, uniqueness rules and global rules.
    pub structure_only: bool,
    /// It is told now and then how many tasks are done, and how many there are.
    pub progress: Option<&'a dyn Fn(usize, usize)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, SalsaValue)]
pub struct Report<'db> {
    /// With the faults of syntax, in the order of the text.
    pub problems: Vec<Problem<'db>>,
    /// Of the rules that were reached, in the order of their names.
    pub tallies: Vec<Tally<'db>>,
}

#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub struct Problem<'db> {
    pub rule: Rule,
    pub range: TextRange,
    /// The number of the instance that it is in.
    pub instance: Option<u64>,
    pub message: String,
    pub constraint: Option<Constraint<'db>>,
}

/// How the instances fare with one rule. A global rule counts once.
#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub struct Tally<'db> {
    pub constraint: Constraint<'db>,
    pub passed: usize,
    pub unknown: usize,
    pub not_evaluated: usize,
    pub violations: usize,
    /// In the order of the file.
    pub failed: Vec<InstanceId>,
}

impl Problem<'_> {
    fn new(rule: Rule, range: TextRange, instance: Option<u64>, message: String) -> Self {
        Problem { rule, range, instance, message, constraint: None }
    }
}

impl From<&Fault> for Problem<'_> {
    fn from(fault: &Fault) -> Self {
        Problem::new(fault.rule, fault.range, fault.instance, fault.message.clone())
    }
}

pub fn validate<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    options: &Options<'_>,
) -> Report<'db> {
    let exchange = population.exchange();
    let mut problems: Vec<_> = exchange.faults().iter().map(Problem::from).collect();
    let mut tallies = Vec::new();
    // What is missing would make false faults of what is there.
    if !exchange.is_cut_short() {
        binding::check(db, population, &mut problems);
        let program = compile(db, population, !options.structure_only);
        tallies = run(db, population, &program, options, &mut problems);
    }
    let place = |it: &Problem<'db>| (it.range.start(), it.range.end());
    let rule = |it: &Problem<'db>| {
        it.constraint.as_ref().map(|rule| (rule.decl.name(db), rule.range.start()))
    };
    problems.sort_by(|a, b| {
        place(a).cmp(&place(b)).then_with(|| (rule(a), &a.message).cmp(&(rule(b), &b.message)))
    });
    Report { problems, tallies }
}

/// Validates a file against each schema that governs it. With none, it gives the faults of syntax.
pub fn validate_under<'db>(
    db: &'db dyn Db,
    governing: &[Schema<'db>],
    exchange: &'db Exchange,
    options: &Options<'_>,
) -> Report<'db> {
    let faults = exchange.faults().iter().filter(|_| governing.is_empty());
    let mut all = Report { problems: faults.map(Problem::from).collect(), tallies: Vec::new() };
    for &schema in governing {
        let Report { problems, tallies } =
            validate(db, &Population::new(db, schema, exchange), options);
        all.problems.extend(problems);
        all.tallies.extend(tallies);
    }
    if governing.len() > 1 {
        all.problems
            .sort_by(|a, b| (a.range.start(), &a.message).cmp(&(b.range.start(), &b.message)));
        all.problems.dedup();
    }
    all
}

/// Where what concerns the whole file is marked.
fn header_range(exchange: &Exchange) -> TextRange {
    exchange.schemas().first().map(|(_, range)| *range).unwrap_or_default()
}

fn run<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    program: &Program<'db>,
    options: &Options<'_>,
    problems: &mut Vec<Problem<'db>>,
) -> Vec<Tally<'db>> {
    let (instances, exchange) = (&population.instances, population.exchange());
    let (size, whole_file) = (exchange.instances().len(), header_range(exchange));
    // The rules on whole populations come first, as one of them may take longer than all the batches.
    let (globals, uniques) = (program.global_rules.len(), program.unique_rules.len());
    let tasks = globals + uniques + size.div_ceil(BATCH);
    let (next, found) = (AtomicUsize::new(0), AtomicUsize::new(problems.len()));
    let show_progress = || {
        if let Some(progress) = options.progress {
            progress(next.load(Ordering::Relaxed).min(tasks), tasks);
        }
    };
    let helpers = parallel::threads().min(1 + size / BATCH);
    let has_rules = !options.structure_only;
    let results = threads::run(db, helpers, show_progress, |is_cancelled| {
        let mut worker =
            Worker::new(Machine::new(program, instances, is_cancelled), whole_file, has_rules);
        while !is_cancelled.load(Ordering::Relaxed) && found.load(Ordering::Relaxed) < MAX_PROBLEMS
        {
            let before = worker.findings.len();
            match next.fetch_add(1, Ordering::Relaxed) {
                task if task < globals => worker.global_rule(&program.global_rules[task]),
                task if task < globals + uniques => {
                    worker.unique_rule(&program.unique_rules[task - globals])
                }
                task if task < tasks => {
                    let first = (task - globals - uniques) * BATCH;
                    for index in first..size.min(first + BATCH) {
                        worker.instance(InstanceId(index as u32));
                    }
                }
                _ => break,
            }
            found.fetch_add(worker.findings.len() - before, Ordering::Relaxed);
        }
        (worker.findings, worker.counts)
    });
    if next.into_inner() < tasks {
        let message = match results.is_empty() {
            true => "nothing is checked, as no thread could start".to_owned(),
            false => format!(
                "the rest of the file is not checked after {} problems",
                thousands(MAX_PROBLEMS as u64)
            ),
        };
        problems.push(Problem::new(Rule::DataLimit, whole_file, None, message));
    }
    let mut totals = vec![Counts::default(); program.rules.len()];
    for (findings, counts) in results {
        problems.extend(findings.into_iter().map(|it| Problem {
            constraint: it.constraint.map(|rule| program[rule].constraint.clone()),
            ..Problem::new(
                it.rule,
                it.range,
                it.instance.map(|id| exchange.instance(id).number()),
                it.message,
            )
        }));
        for (total, counts) in totals.iter_mut().zip(counts) {
            total.add(counts);
        }
    }
    let skipped: usize = totals.iter().map(|it| it.skipped).sum();
    if skipped > 0 {
        let message = format!(
            "in {} a rule is not evaluated, as it needs a value that has a fault or is outside the file",
            count(skipped, "case")
        );
        problems.push(Problem::new(Rule::DataUnchecked, whole_file, None, message));
    }
    let tallies = program
        .rules
        .iter()
        .zip(totals)
        .filter_map(|(rule, counts)| counts.into_tally(&rule.constraint));
    let mut tallies: Vec<_> = tallies.collect();
    tallies.sort_by(|a, b| a.constraint.name.cmp(&b.constraint.name));
    tallies
}
