//! Checks a population against its schema: the structure of each instance, and then every rule.

mod binding;
mod inspection;
mod inverses;
mod rules;
mod structure;
mod tasks;
mod type_rules;
mod whole_file;
mod worker;

use analysis::{Db, Rule, Schema};
use salsa::SalsaValue;
use syntax::TextRange;

pub(crate) use self::inspection::{Inspection, inspect};
use crate::compile::compile;
use crate::exchange::{Exchange, Fault, InstanceId};
use crate::population::Population;
use crate::program::Program;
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
    /// The rules that are not evaluated: see [`crate::waived_rules`].
    pub waived: &'a [Constraint<'a>],
    /// Whether each kind of lax form in the text is a problem of its own.
    pub is_strict: bool,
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
    /// The instances that violate it, or the offenders of a global rule, in the order of the file.
    pub failed: Vec<InstanceId>,
}

impl<'db> Report<'db> {
    /// The instances that make a global rule false, if `problem` is the violation of one.
    pub fn offenders(&self, problem: &Problem<'db>) -> &[InstanceId] {
        if problem.rule != Rule::RuleViolated || problem.instance.is_some() {
            return &[];
        }
        let mut tallies = self.tallies.iter();
        let tally = tallies.find(|tally| Some(&tally.constraint) == problem.constraint.as_ref());
        tally.map_or(&[], |tally| &tally.failed)
    }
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
    let mut problems = whole_file::of_text(exchange, options.is_strict);
    let mut tallies = Vec::new();
    // What is missing would make false faults of what is there.
    if !exchange.is_cut_short() {
        binding::check(db, population, &mut problems);
        let mut program = compile(db, population, !options.structure_only);
        drop_rules(&mut program, |rule| options.waived.contains(rule));
        tallies = tasks::run(db, population, &program, options, &mut problems);
    }
    let place = |problem: &Problem<'db>| (problem.range.start(), problem.range.end());
    let rule = |problem: &Problem<'db>| {
        problem.constraint.as_ref().map(|rule| (rule.decl.name(db), rule.range.start()))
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
    let mut all = Report::default();
    if governing.is_empty() {
        all.problems = whole_file::of_text(exchange, options.is_strict);
    }
    for &schema in governing {
        let population = Population::among(db, schema, governing, exchange);
        let report = validate(db, &population, options);
        if schema == governing[0] {
            all = report;
            let unclaimed = population.instances.unclaimed.len();
            all.problems.extend(whole_file::missing_schemas(db, governing, exchange, unclaimed));
        } else {
            all.problems.extend(report.problems);
            all.tallies.extend(report.tallies);
        }
    }
    if governing.len() > 1 {
        // Schemas that share an entity find the same faults in its instances.
        all.problems
            .sort_by(|a, b| (a.range.start(), &a.message).cmp(&(b.range.start(), &b.message)));
        all.problems.dedup_by(|a, b| (a.range, &a.message) == (b.range, &b.message));
    } else if !all.problems.is_sorted_by_key(|problem| problem.range.start()) {
        all.problems.sort_by_key(|problem| problem.range.start());
    }
    all
}

/// Unhooks some rules from all that would run them.
pub(crate) fn drop_rules<'db>(
    program: &mut Program<'db>,
    is_dropped: impl Fn(&Constraint<'db>) -> bool,
) {
    let is_kept: Vec<bool> =
        program.rules.iter().map(|rule| !is_dropped(&rule.constraint)).collect();
    let of_entities = program.entities.iter_mut().flatten().map(|entity| &mut entity.rules);
    let of_types = program.defined.iter_mut().flatten().map(|defined| &mut defined.rules);
    let global = program.global_rules.iter_mut().map(|global| &mut global.rules);
    for rules in of_entities.chain(of_types).chain(global) {
        rules.retain(|rule| is_kept[rule.0 as usize]);
    }
    program.global_rules.retain(|global| !global.rules.is_empty());
    program.unique_rules.retain(|unique| is_kept[unique.rule.0 as usize]);
}

/// Where what concerns the whole file is marked.
fn header_range(exchange: &Exchange) -> TextRange {
    exchange.schemas().first().map(|(_, range)| *range).unwrap_or_default()
}
