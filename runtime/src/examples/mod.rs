//! Exchange files of the workspace: the examples that test its schemas, and those open in an editor.

mod allowances;
mod arm_faults;
mod comments;
mod diagnostics;
mod modules;
mod objects;
mod statements;
mod tallies;
mod validation;
mod violations;

pub use allowances::apply_allowances;
use analysis::{Db, File, FileKind, Reference, Rule, Schema};
pub use diagnostics::{diagnostics, offenders_behind, problem_behind, structure_diagnostics};
pub use modules::{examples_for, mapping_for, view};
use syntax::TextRange;
pub use tallies::{RuleResult, results_in, totals};
use validation::report;
pub use violations::{apply_expectations, keep_expected_rules};

use crate::exchange::{Exchange, looks_like_exchange};
use crate::governing::{Editions, choose};
use crate::{Population, Problem, SchemaChoice};

/// Whether a file is written as ISO 10303-21 says, or was until a slip in its first line. Whatever
/// the settings name as an example is held to be.
#[salsa::tracked(returns(copy))]
pub fn is_exchange(db: &dyn Db, file: File) -> bool {
    let has_its_text = || looks_like_exchange(file.text(db)) || file.text(db).contains("ENDSEC;");
    file.kind(db) == FileKind::Data
        && (is_example(db, file) || file.source(db).refusal().is_some() || has_its_text())
}

#[salsa::tracked(returns(copy))]
pub fn is_example(db: &dyn Db, file: File) -> bool {
    analysis::examples(db).contains(&file)
}

#[salsa::tracked(no_eq)]
pub fn exchange(db: &dyn Db, file: File) -> Exchange {
    let text = file.source(db).contents().clone().unwrap_or_default();
    Exchange::read_polling(text, &|| db.unwind_if_revision_cancelled())
}

/// The schema that is taken for each name in the header.
#[salsa::tracked(returns(deref))]
fn choices<'db>(db: &'db dyn Db, file: File) -> Vec<SchemaChoice<'db>> {
    if !is_exchange(db, file) {
        return Vec::new();
    }
    let editions = if is_example(db, file) { Editions::Nearest } else { Editions::All };
    choose(db, exchange(db, file), file.path(db), editions)
}

/// The schemas that the header names: mostly one.
#[salsa::tracked(returns(deref))]
pub fn governing<'db>(db: &'db dyn Db, file: File) -> Vec<Schema<'db>> {
    crate::chosen_schemas(choices(db, file))
}

fn schema(db: &dyn Db, file: File) -> Option<Schema<'_>> {
    governing(db, file).first().copied()
}

pub fn population(db: &dyn Db, file: File) -> Option<Population<'_>> {
    Some(Population::new(db, schema(db, file)?, exchange(db, file)))
}

/// The rules, ARM entities and attributes that a file's comments name.
pub fn names_in_comments(db: &dyn Db, file: File) -> Vec<Reference<'_>> {
    let mut names = violations::names(db, file);
    names.extend(objects::names(db, file));
    names
}

fn problem<'db>(rule: Rule, range: TextRange, message: String) -> Problem<'db> {
    Problem { rule, range, instance: None, message, constraint: None }
}

/// The end of a message about a name that is not known.
fn suggestion(near: Option<&str>) -> String {
    near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default()
}
