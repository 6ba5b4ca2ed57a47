//! What `check` and the editor report once examples are taken into account.

use analysis::{Db, Diagnostic, File, FileKind, Rule, Severity};
use rustc_hash::FxHashSet;
use syntax::TextRange;

use super::{examples_for, exchange, is_example, is_exchange, objects, problem};
use super::{report, schema, view, violations};
use crate::Problem;
use crate::view::{Fault, View};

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

/// The instance and the rule that a diagnostic of an exchange file is about.
pub fn problem_behind<'db>(
    db: &'db dyn Db,
    file: File,
    diagnostic: &Diagnostic,
) -> Option<&'db Problem<'db>> {
    let all = is_exchange(db, file).then(|| problems(db, file))?;
    let start = diagnostic.range.start();
    let rest = all[all.partition_point(|problem| problem.range.start() < start)..].iter();
    rest.take_while(|it| it.range.start() == start).find(|it| it.message == diagnostic.message)
}

/// In the order of the text.
#[salsa::tracked(returns(deref))]
fn problems<'db>(db: &'db dyn Db, file: File) -> Vec<Problem<'db>> {
    if let Some(reason) = file.source(db).refusal() {
        let message = format!("cannot read this file: {reason}");
        return vec![unchecked(
            db,
            file,
            problem(Rule::UnreadableFile, TextRange::default(), message),
        )];
    }
    let mut all = report(db, file).problems.clone();
    if schema(db, file).is_none() {
        all.extend(missing_schema(db, file));
    } else if is_example(db, file) {
        all.extend(objects::check(db, file));
        all.extend(of_imported_entries(db, file));
    }
    all.sort_by_key(|problem| problem.range.start());
    all
}

fn missing_schema(db: &dyn Db, file: File) -> Option<Problem<'_>> {
    let (name, range) = exchange(db, file).schemas().into_iter().next()?;
    let message = format!(
        "there is no schema `{name}` in the workspace, so only the syntax is checked; add its folder to `libraries` in express.toml"
    );
    Some(unchecked(db, file, problem(Rule::UnknownSchema, range, message)))
}

/// An example that nothing checks is a test that cannot fail. In any other file, a note is enough.
fn unchecked<'db>(db: &dyn Db, file: File, cause: Problem<'db>) -> Problem<'db> {
    if is_example(db, file) { cause } else { Problem { rule: Rule::DataUnchecked, ..cause } }
}

#[salsa::tracked(returns(deref))]
fn of_data(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let diagnostic = |it: &Problem<'_>| Diagnostic::new(it.rule, it.range, it.message.clone());
    let all = problems(db, file).iter().map(diagnostic).collect();
    let mut all = analysis::settled(db, file, all);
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
        all.extend(findings(db, example).diagnostics(db, mapping, &name));
    }
    analysis::settled(db, mapping, all)
}

/// The mapping of an imported module knows nothing of this example, so its faults are shown here.
fn of_imported_entries(db: &dyn Db, example: File) -> Vec<Problem<'_>> {
    let mut imported = findings(db, example);
    imported.faults.retain(|fault| !examples_for(db, fault.file).contains(&example));
    let on_instance = |(fault, message): (&Fault<'_>, String)| {
        let folder = fault.file.path(db).parent().and_then(|folder| folder.file_name());
        let message =
            format!("by the mapping of `{}`, {message}", folder.unwrap_or_default().display());
        let instance = exchange(db, example).instance(fault.instance);
        Problem {
            instance: Some(instance.number()),
            ..problem(fault.rule, instance.head_range(), message)
        }
    };
    imported.grouped_faults().into_iter().map(on_instance).collect()
}

/// An example's view without its objects. A fault against the ARM is left out if it may follow from one
/// of the data: on an instance that has an error, and anywhere in an example that is meant to have one.
fn findings(db: &dyn Db, example: File) -> View<'_> {
    let (exchange, view) = (exchange(db, example), view(db, example, false));
    let problems = report(db, example).problems.iter();
    let errors = problems.filter(|problem| problem.rule.info().level == Severity::Error);
    let faulty: FxHashSet<_> = errors.filter_map(|problem| problem.instance).collect();
    let is_broken = violations::expects_any(exchange);
    let stands = |fault: &&Fault<'_>| {
        !is_broken && !faulty.contains(&exchange.instance(fault.instance).number())
    };
    let faults = view.faults.iter().filter(stands).cloned().collect();
    View { faults, entries: view.entries.clone(), ..View::default() }
}
