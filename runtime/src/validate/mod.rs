//! Checks a population against its schema: the structure of each instance, and then every rule.

mod binding;
mod rules;
mod structure;
mod tasks;
mod type_rules;
mod worker;

use analysis::{Db, Rule, Schema};
use salsa::SalsaValue;
use syntax::TextRange;

use crate::compile::compile;
use crate::exchange::{Exchange, Fault, InstanceId};
use crate::population::Population;
use crate::schema::Constraint;

/// After this many problems, the rest of a file is not checked.
const MAX_PROBLEMS: usize = 1_000_000;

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
        tallies = tasks::run(db, population, &program, options, &mut problems);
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
