//! The editor's features, one module each, with plain data in and out.
//!
//! None of them resolves a name: each reads the references that `analysis` recorded.

// No result may depend on the environment. clippy.toml lists the functions that read it.
#![deny(clippy::disallowed_methods)]

mod actions;
mod authoring;
mod call_hierarchy;
mod completion;
mod cursor;
mod data;
mod definition;
mod edit;
mod folding;
mod fuzzy;
mod highlighting;
mod hover;
mod implementation;
mod import;
mod inlay_hints;
mod lenses;
mod mapped;
mod markup;
mod narrowing;
mod outline;
#[doc(hidden)]
pub mod ranking;
mod references;
mod rename;
mod selection;
mod signature;
mod symbol;
mod tidy;
mod type_hierarchy;
mod workspace_symbols;

pub use actions::Action;
use analysis::{Database, Diagnostic, File};
pub use authoring::actions::entry::Caret;
pub use authoring::drafts::{GAP, entities_on_path};
pub use authoring::new_module::new_module;
pub use authoring::paths::suggest_paths;
pub use call_hierarchy::Call;
pub use completion::{Completion, Completions, TRIGGER_CHARACTERS};
pub use definition::Jump;
pub use edit::{Change, Edit};
pub use folding::{Fold, FoldKind};
pub use highlighting::Highlight;
pub use hover::Hover;
pub use inlay_hints::{InlayHint, InlayKind};
pub use lenses::Lens;
pub use markup::Markup;
pub use references::Access;
pub use rename::Renaming;
pub use signature::Signature;
pub use symbol::{Kind, Symbol};
use syntax::{TextRange, TextSize};
pub use tidy::{SAFELY_FIXED, safe_fixes, safe_fixes_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub file: File,
    pub offset: TextSize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub file: File,
    pub range: TextRange,
}

/// The workspace at one moment. A change to it makes every method unwind with `salsa::Cancelled`.
pub struct Snapshot {
    db: Database,
}

impl Snapshot {
    pub fn new(db: Database) -> Snapshot {
        Snapshot { db }
    }

    pub fn db(&self) -> &Database {
        &self.db
    }

    /// Brings up to date what searches and completion need to know of the whole workspace.
    pub fn prime(&self) {
        analysis::index::prime(&self.db);
        completion::prime(&self.db);
        authoring::paths::prime(&self.db);
    }

    pub fn diagnostics(&self, file: File) -> &[Diagnostic] {
        runtime::examples::diagnostics(&self.db, file)
    }

    /// The name and place of the rule that a diagnostic of an exchange file is about.
    pub fn rule_behind(&self, file: File, diagnostic: &Diagnostic) -> Option<(&str, Location)> {
        let rule =
            runtime::examples::problem_behind(&self.db, file, diagnostic)?.constraint.as_ref()?;
        let (file, range) = rule.place(&self.db);
        Some((&rule.name, Location { file, range }))
    }

    pub fn definition(&self, at: Position) -> Option<Jump> {
        if data::is_data(&self.db, at.file) {
            return data::definition(&self.db, at);
        }
        definition::definition(&self.db, at)
    }

    pub fn type_definition(&self, at: Position) -> Option<Jump> {
        definition::type_definition(&self.db, at)
    }

    pub fn implementation(&self, at: Position) -> Option<Jump> {
        implementation::implementation(&self.db, at)
    }

    pub fn hover(&self, at: Position) -> Option<Hover> {
        if data::is_data(&self.db, at.file) {
            return data::hover(&self.db, at);
        }
        data::with_reach(&self.db, at, hover::hover(&self.db, at))
    }

    pub fn references(&self, at: Position, with_declaration: bool) -> Vec<Location> {
        if data::is_data(&self.db, at.file) {
            return data::references(&self.db, at, with_declaration);
        }
        references::warm_up(&self.db, at);
        references::references(&self.db, at, with_declaration)
    }

    /// The places to highlight in the file. In an exchange file, at most the 1,000 nearest.
    pub fn occurrences(&self, at: Position) -> Vec<(TextRange, Access)> {
        if data::is_data(&self.db, at.file) {
            return data::occurrences(&self.db, at);
        }
        references::occurrences(&self.db, at)
    }

    /// What the name at a position stands for, in a file of any kind.
    pub fn target_at(&self, at: Position) -> Option<analysis::Target<'_>> {
        references::name_at(&self.db, at).map(|name| name.target)
    }

    /// The name that a rename would change, as it is written and as it is declared; or why there is none.
    pub fn prepare_rename(&self, at: Position) -> Result<(TextRange, String), String> {
        rename::prepare(&self.db, at)
    }

    pub fn rename(&self, at: Position, name: &str) -> Result<Change, String> {
        self.renaming(at, name).map(|renaming| renaming.change)
    }

    /// As [`Self::rename`], with a warning about the strings that keep the old name.
    pub fn renaming(&self, at: Position, name: &str) -> Result<Renaming, String> {
        references::warm_up(&self.db, at);
        rename::rename(&self.db, at, name)
    }

    pub fn completions(&self, at: Position) -> Completions {
        if data::is_data(&self.db, at.file) {
            return data::completions(&self.db, at, false);
        }
        completion::completions(&self.db, at, false)
    }

    /// For a list that the editor opens unasked, after one of [`TRIGGER_CHARACTERS`]. It is empty
    /// wherever the next key may well be Enter for a new line.
    pub fn triggered_completions(&self, at: Position) -> Completions {
        if data::is_data(&self.db, at.file) {
            return data::completions(&self.db, at, true);
        }
        completion::completions(&self.db, at, true)
    }

    pub fn lenses(&self, file: File) -> Vec<Lens> {
        [lenses::lenses(&self.db, file), data::lenses(&self.db, file)].concat()
    }

    pub fn actions(&self, at: Location) -> Vec<Action> {
        actions::actions(&self.db, at)
    }

    /// The fixes that cannot change meaning, all at once.
    pub fn fix_all(&self, file: File) -> Vec<Edit> {
        tidy::safe_fixes(&self.db, file)
    }

    pub fn organize_imports(&self, file: File) -> Vec<Edit> {
        tidy::organize_imports(&self.db, file)
    }

    pub fn signature(&self, at: Position) -> Option<Signature> {
        if data::is_data(&self.db, at.file) {
            return data::signature(&self.db, at);
        }
        signature::signature(&self.db, at)
    }

    pub fn outline(&self, file: File) -> Vec<Symbol> {
        outline::outline(&self.db, file)
    }

    pub fn workspace_symbols(&self, query: &str) -> Vec<Symbol> {
        workspace_symbols::search(&self.db, query)
    }

    pub fn type_at(&self, at: Position) -> Option<Symbol> {
        type_hierarchy::type_at(&self.db, at)
    }

    pub fn supertypes(&self, at: Position) -> Vec<Symbol> {
        type_hierarchy::supertypes(&self.db, at)
    }

    pub fn subtypes(&self, at: Position) -> Vec<Symbol> {
        type_hierarchy::subtypes(&self.db, at)
    }

    pub fn callable_at(&self, at: Position) -> Option<Symbol> {
        call_hierarchy::callable_at(&self.db, at)
    }

    pub fn incoming_calls(&self, at: Position) -> Vec<Call> {
        call_hierarchy::incoming(&self.db, at)
    }

    pub fn outgoing_calls(&self, at: Position) -> Vec<Call> {
        call_hierarchy::outgoing(&self.db, at)
    }

    pub fn inlay_hints(&self, within: Location) -> Vec<InlayHint> {
        if data::is_data(&self.db, within.file) {
            return data::inlay_hints(&self.db, within);
        }
        inlay_hints::inlay_hints(&self.db, within)
    }

    pub fn highlights(&self, within: Location) -> Vec<Highlight> {
        if data::is_data(&self.db, within.file) {
            return data::highlights(&self.db, within);
        }
        highlighting::highlights(&self.db, within)
    }

    pub fn folds(&self, file: File) -> Vec<Fold> {
        folding::folds(&self.db, file)
    }

    /// Ever wider ranges around a position.
    pub fn selections(&self, at: Position) -> Vec<TextRange> {
        selection::selections(&self.db, at)
    }
}
