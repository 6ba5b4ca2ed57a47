//! The errors that make a model unreliable.

use analysis::model::interface;
use analysis::scope::import_closure;
use analysis::{Db, Decl, DeclKind, Diagnostic, File, Rule, Schema, Severity, diagnostics};

/// The errors that `check` reports in what `schema` interfaces, and in the imports that lead there.
/// One in another declaration of an imported schema does not count, unless it is a syntax error.
pub fn errors<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<(File, &'db Diagnostic)> {
    let closure = import_closure(db, schema);
    let mut files: Vec<_> = closure.iter().map(|member| member.file(db)).collect();
    files.sort_by_key(|file| file.path(db));
    files.dedup();

    let mut errors = Vec::new();
    for file in files {
        for error in diagnostics(db, file).iter().filter(|found| found.severity == Severity::Error)
        {
            let at = error.range.start();
            let is_imported = Schema::at(db, file, at).is_none_or(|home| closure.contains(&home));
            let counts = error.rule == Rule::Syntax
                || Decl::at(db, file, at).is_none_or(|decl| is_in_force(db, schema, decl));
            if is_imported && counts {
                errors.push((file, error));
            }
        }
    }
    errors
}

fn is_in_force<'db>(db: &'db dyn Db, schema: Schema<'db>, decl: Decl<'db>) -> bool {
    let interface = interface(db, schema);
    decl.schema(db) == schema
        || interface.has(decl)
        || decl.kind(db) == DeclKind::SubtypeConstraint
            && decl.constrained_entities(db).iter().any(|&entity| interface.has(entity))
        // An extension adds members to its base even if it is not interfaced itself.
        || analysis::types::base_chain(db, decl).any(|base| interface.has(base))
}
