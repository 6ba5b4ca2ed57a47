//! Exchange files of the workspace: the examples that test its schemas, and those open in an editor.

mod comments;
mod diagnostics;
mod modules;
mod objects;
mod statements;
mod tallies;
mod violations;

use analysis::{Db, File, FileKind, Reference, Rule, Schema};
pub use diagnostics::{diagnostics, problem_behind};
pub use modules::{examples_for, mapping_for, view};
use syntax::TextRange;
pub use tallies::{RuleResult, results_in, totals};
pub use violations::apply_expectations;

use crate::exchange::{Exchange, looks_like_exchange};
use crate::{Options, Population, Problem, Report};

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

/// The schemas that the header names: mostly one.
#[salsa::tracked(returns(deref))]
fn governing<'db>(db: &'db dyn Db, file: File) -> Vec<Schema<'db>> {
    if !is_exchange(db, file) {
        return Vec::new();
    }
    crate::find_schemas(db, exchange(db, file), file.path(db))
}

fn schema(db: &dyn Db, file: File) -> Option<Schema<'_>> {
    governing(db, file).first().copied()
}

pub fn population(db: &dyn Db, file: File) -> Option<Population<'_>> {
    Some(Population::new(db, schema(db, file)?, exchange(db, file)))
}

/// The result of running a file's schema on it. The violations that an example expects are no problems.
#[salsa::tracked]
fn report<'db>(db: &'db dyn Db, file: File) -> Report<'db> {
    let (governing, exchange) = (governing(db, file), exchange(db, file));
    let mut report = crate::validate_under(db, governing, exchange, &Options::default());
    if is_example(db, file) {
        apply_expectations(db, governing, exchange, &mut report.problems);
    }
    report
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
