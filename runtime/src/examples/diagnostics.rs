//! What `check` and the editor report once examples are taken into account.

use analysis::{Db, Diagnostic, File, FileKind, Rule};
use syntax::TextRange;

use super::{apply_allowances, arm_faults, report, schema, validation};
use super::{
    choices, examples_for, exchange, governing, is_example, is_exchange, objects, problem,
};
use crate::Problem;
use crate::wording::folder_and_name;

/// An editor has no use for more than this in a file that is merely open.
const MOST_SHOWN: usize = 1000;

/// [`analysis::diagnostics`], with those of exchange files, and with what its examples show of a mapping.
pub fn diagnostics(db: &dyn Db, file: File) -> &[Diagnostic] {
    match file.kind(db) {
        FileKind::Data if is_exchange(db, file) => of_data(db, file),
        FileKind::Mapping(_) if !examples_for(db, file).is_empty() => of_mapping(db, file),
        FileKind::Data => &[],
        _ => analysis::diagnostics(db, file),
    }
}

/// What is wrong with the syntax and the structure of an exchange file. No rule runs for this, so an
/// editor can show it while it waits for [`diagnostics`].
pub fn structure_diagnostics(db: &dyn Db, file: File) -> &[Diagnostic] {
    if is_exchange(db, file) { of_structure(db, file) } else { &[] }
}

/// The numbers of the instances that make a global rule false, if a diagnostic is about one.
pub fn offenders_behind(db: &dyn Db, file: File, diagnostic: &Diagnostic) -> Vec<u64> {
    let problem = problem_behind(db, file, diagnostic);
    let Some(problem) = problem.filter(|problem| problem.rule == Rule::RuleViolated) else {
        return Vec::new();
    };
    let offenders = report(db, file).offenders(problem).iter();
    offenders.map(|&id| exchange(db, file).instance(id).number()).collect()
}

/// The instance and the rule that a diagnostic of an exchange file is about.
pub fn problem_behind<'db>(
    db: &'db dyn Db,
    file: File,
    diagnostic: &Diagnostic,
) -> Option<&'db Problem<'db>> {
    let find = |all: &'db [Problem<'db>]| {
        let start = diagnostic.range.start();
        let rest = all[all.partition_point(|problem| problem.range.start() < start)..].iter();
        let mut here = rest.take_while(|problem| problem.range.start() == start);
        here.find(|problem| problem.message == diagnostic.message)
    };
    if !is_exchange(db, file) {
        return None;
    }
    // An editor asks about the diagnostics of the structure before the rules have run.
    let is_violation = matches!(diagnostic.rule, Rule::RuleViolated | Rule::UniqueViolated);
    if !db.is_frozen()
        && !is_violation
        && let Some(problem) = find(structure_problems(db, file))
    {
        return Some(problem);
    }
    find(problems(db, file))
}

/// In the order of the text.
#[salsa::tracked(returns(deref))]
fn structure_problems<'db>(db: &'db dyn Db, file: File) -> Vec<Problem<'db>> {
    let mut all = with_settings_faults(db, file, validation::without_rules(db, file));
    if is_example(db, file) {
        apply_allowances(exchange(db, file), &mut all);
    }
    all.sort_by_key(|problem| problem.range.start());
    all
}

/// In the order of the text.
#[salsa::tracked(returns(deref))]
fn problems<'db>(db: &'db dyn Db, file: File) -> Vec<Problem<'db>> {
    let mut all = with_settings_faults(db, file, report(db, file).problems.clone());
    if schema(db, file).is_some() && is_example(db, file) {
        all.extend(objects::check(db, file));
        all.extend(arm_faults::problems(db, file));
    }
    if is_example(db, file) {
        apply_allowances(exchange(db, file), &mut all);
    }
    all.sort_by_key(|problem| problem.range.start());
    all
}

/// Adds what is to be said of the file's schemas and waivers to what validating it has found.
fn with_settings_faults<'db>(
    db: &'db dyn Db,
    file: File,
    mut all: Vec<Problem<'db>>,
) -> Vec<Problem<'db>> {
    if let Some(reason) = file.source(db).refusal() {
        let message = format!("cannot read this file: {reason}");
        let cause = problem(Rule::UnreadableFile, TextRange::default(), message);
        return vec![unchecked(db, file, cause)];
    }
    for missing in all.iter_mut().filter(|problem| problem.rule == Rule::UnknownSchema) {
        *missing = unchecked(db, file, missing.clone());
    }

    // Say which schema was taken, or that none was.
    let (choices, governing) = (choices(db, file), governing(db, file));
    for choice in choices {
        let explanation = choice.explanation(db, &|path| folder_and_name(path));
        if governing.is_empty() {
            let message = match explanation {
                Some(several) => format!("{several}; so only the syntax is checked"),
                None => format!(
                    "there is no schema `{}` in the workspace, so only the syntax is checked; add its folder to `libraries` in express.toml",
                    choice.name
                ),
            };
            all.push(unchecked(db, file, problem(Rule::UnknownSchema, choice.range, message)));
        } else if let Some(message) = explanation {
            all.push(problem(Rule::DataUnchecked, choice.range, message));
        }
    }

    let Some(first) = choices.first().filter(|_| !governing.is_empty()) else { return all };
    for name in analysis::waivers(db, file) {
        if let Some(reason) = crate::why_waiver_is_idle(db, governing, name)
            && !crate::is_waiver_for_another_schema(db, governing, name)
        {
            let message = format!("`waive` in express.toml: {reason}");
            all.push(problem(Rule::UnknownRule, first.range, message));
        }
    }
    all
}

/// An example that nothing checks is a test that cannot fail. In any other file, a note is enough.
fn unchecked<'db>(db: &dyn Db, file: File, cause: Problem<'db>) -> Problem<'db> {
    if is_example(db, file) { cause } else { Problem { rule: Rule::DataUnchecked, ..cause } }
}

#[salsa::tracked(returns(deref))]
fn of_data(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    shown(db, file, problems(db, file))
}

#[salsa::tracked(returns(deref))]
fn of_structure(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    shown(db, file, structure_problems(db, file))
}

fn shown(db: &dyn Db, file: File, problems: &[Problem<'_>]) -> Vec<Diagnostic> {
    let diagnostic =
        |found: &Problem<'_>| Diagnostic::new(found.rule, found.range, found.message.clone());
    let mut all = analysis::settled(db, file, problems.iter().map(diagnostic).collect());
    if all.len() > MOST_SHOWN && !is_example(db, file) {
        let (range, more) = (all[MOST_SHOWN].range, all.len() - MOST_SHOWN);
        let message = format!(
            "{more} more findings from here on are not shown; `express-lsp validate` lists all"
        );
        all.truncate(MOST_SHOWN);
        all.push(Diagnostic::new(Rule::DataUnchecked, range, message));
    }
    all
}

#[salsa::tracked(returns(deref))]
fn of_mapping(db: &dyn Db, mapping: File) -> Vec<Diagnostic> {
    let mut all = analysis::diagnostics(db, mapping).to_vec();
    for &example in examples_for(db, mapping) {
        let name = example.path(db).file_name().unwrap_or_default().to_string_lossy();
        let (view, _) = arm_faults::findings(db, example);
        all.extend(view.diagnostics(db, mapping, &name));
    }
    analysis::settled(db, mapping, all)
}
