//! What an example's objects show about its module: the faults against the ARM, and where each is marked.

use analysis::{Db, File, Rule, Severity, mapping};
use syntax::TextRange;

use super::allowances::Allowances;
use super::{
    examples_for, exchange, mapping_for, objects, population, problem, report, violations,
};
use crate::Problem;
use crate::view::{ArmReport, Fault, Options, Premises, View, checked_view};

/// An example's view without its objects and its allowed faults, and how it fares with the ARM's rules.
#[salsa::tracked]
pub(super) fn findings<'db>(db: &'db dyn Db, example: File) -> (View<'db>, ArmReport) {
    let Some((mapping, population)) = mapping_for(db, example).zip(population(db, example)) else {
        return Default::default();
    };
    let module = mapping::module(db, mapping);
    let (View { mut faults, entries, .. }, rules) =
        checked_view(db, &population, module, &Options::default(), premises(db, example));
    let exchange = population.exchange();
    let allowances = Allowances::of(exchange);
    faults.retain(|fault| {
        !allowances.allows(fault.rule, exchange.instance(fault.instance).range().start())
    });
    (View { faults, entries, ..View::default() }, rules)
}

/// An instance is faulty if it has an error, breaks a rule, or has a `violates:` comment.
fn premises(db: &dyn Db, example: File) -> Premises<'_> {
    let (exchange, report) = (exchange(db, example), report(db, example));
    let mut premises = Premises { is_example: true, ..Premises::default() };
    premises.claims.extend(objects::claims(db, example));
    let errors =
        report.problems.iter().filter(|problem| problem.rule.info().level == Severity::Error);
    let numbers =
        errors.filter_map(|problem| problem.instance).chain(violations::violators(exchange));
    premises.faulty.extend(numbers.filter_map(|number| Some(exchange.find(number)?.id())));
    premises.faulty.extend(report.tallies.iter().flat_map(|tally| &tally.failed));
    premises
}

/// What is marked in the example itself: the broken rules of the ARM, those that were not evaluated,
/// and the faults in the entries of imported modules, whose mappings know nothing of this example.
pub(super) fn problems(db: &dyn Db, example: File) -> Vec<Problem<'_>> {
    let (exchange, (view, rules)) = (exchange(db, example), findings(db, example));
    let header = exchange.schemas().first().map_or(TextRange::default(), |(_, range)| *range);
    let marked = |instance: Option<_>, message| match instance.map(|id| exchange.instance(id)) {
        Some(instance) => Problem {
            instance: Some(instance.number()),
            ..problem(Rule::ArmViolated, instance.head_range(), message)
        },
        None => problem(Rule::ArmViolated, header, message),
    };

    let mut all = Vec::new();
    let is_imported = |fault: &&Fault<'_>| !examples_for(db, fault.file).contains(&example);
    let faults = view.faults.iter().filter(is_imported).cloned().collect();
    for (fault, message) in (View { faults, ..View::default() }).grouped_faults() {
        let folder = fault.file.path(db).parent().and_then(|folder| folder.file_name());
        let message =
            format!("by the mapping of `{}`, {message}", folder.unwrap_or_default().display());
        all.push(marked(Some(fault.instance), message));
    }
    for breach in &rules.breaches {
        let message =
            format!("{}; the MIM accepts this, so the rule has no MIM counterpart", breach.message);
        all.push(marked(breach.instance, message));
    }
    all.extend(rules.remark().map(|remark| problem(Rule::DataUnchecked, header, remark)));
    all
}
