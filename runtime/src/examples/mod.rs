//! Exchange files of the workspace: the examples that test its schemas, and those open in an editor.

use analysis::{Db, Diagnostic, File, FileKind};

use crate::exchange::{Exchange, looks_like_exchange};

/// Whether a file is written as ISO 10303-21 says, or was until a slip in its first line.
pub fn is_exchange(db: &dyn Db, file: File) -> bool {
    #[salsa::tracked(returns(copy))]
    fn has_exchange_text(db: &dyn Db, file: File) -> bool {
        let text = file.text(db);
        looks_like_exchange(text)
            || text.contains("ENDSEC;")
            || text.trim().is_empty() && is_example(db, file)
    }
    file.kind(db) == FileKind::Data
        && (file.source(db).refusal().is_some() || has_exchange_text(db, file))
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

/// What is wrong with an exchange file, at the levels that the settings give.
#[salsa::tracked(returns(deref))]
pub fn diagnostics(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    if !is_exchange(db, file) {
        return Vec::new();
    }
    let at_level = |fault: &crate::exchange::Fault| {
        let severity = file.settings(db).level(fault.rule)?;
        Some(Diagnostic {
            severity,
            ..Diagnostic::new(fault.rule, fault.range, fault.message.clone())
        })
    };
    exchange(db, file).faults().iter().filter_map(at_level).collect()
}
