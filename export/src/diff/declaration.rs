//! Judges a declaration of any kind that was added, removed, renamed, moved or changed.

use analysis::types::Ty;
use analysis::{Decl, DeclKind};

use super::comparison::{Comparison, Kept};
use super::influence::Fact;
use super::review::Part;
use super::verdict::Verdict;

/// The verdict on a rename or a move that no exchange file shows.
pub fn files_unaffected() -> Verdict {
    Verdict::safe("exchange files are not affected")
}

impl<'db> Comparison<'_, 'db> {
    /// What a new declaration does to older data.
    pub fn addition(&self, decl: Decl<'db>) -> Verdict {
        match decl.kind(self.new.db) {
            DeclKind::SubtypeConstraint => {
                self.constraints(None, decl).iter().any(|part| part.breaking).into()
            }
            DeclKind::Rule => self.new_rule(decl),
            DeclKind::Type => self.new_extension(decl),
            _ => Verdict::SAFE,
        }
    }

    /// What the removal of `decl` does to older data.
    pub fn removal(&self, decl: Decl<'db>) -> Verdict {
        let db = self.old.db;
        // No file names a select. An attribute that was of this select is judged by its new type.
        let is_plain =
            decl.constructed(db).is_some_and(|own| own.based_on.is_none() && !own.is_extensible);
        if decl.is_select(db) && is_plain && self.is_alone {
            return Verdict::SAFE;
        }
        decl.kind(db).is_named_type().into()
    }

    /// What the new name of a declaration does to older data.
    pub fn rename(&self, decl: Kept<'db>) -> Verdict {
        let (old_db, db) = (self.old.db, self.new.db);
        if !decl.new.kind(db).is_named_type() {
            return files_unaffected();
        }
        if self.is_written_in_files(decl) {
            return written_differently(decl.old.name(old_db), decl.new.name(db));
        }
        self.if_spelt(decl.old.key(old_db), decl.new.key(db)).or(files_unaffected)
    }

    /// Whether an older exchange file may hold the name of an entity or a type.
    fn is_written_in_files(&self, decl: Kept<'db>) -> bool {
        let db = self.old.db;
        if decl.old.is_entity(db) {
            // An abstract entity is named only in complex instances.
            let is_named =
                |kept: &Kept<'db>| kept.old == decl.old || self.partners(kept.old).next().is_some();
            return self.instantiable(decl).iter().any(is_named);
        }
        // A value in a select is written with the name of its type, or of a type defined as that one.
        let is_member = |ty: &Ty<'db>| matches!(ty, &Ty::Named(ty) if self.old.depends_on(Fact::Keyword(ty)).is_some());
        analysis::model::as_select(db, decl.old).is_none()
            && Ty::Named(decl.old).unfoldings(db).any(is_member)
    }

    /// What it does to the data of this schema that one of its declarations is now in another.
    pub fn departure(&self, decl: Kept<'db>) -> Verdict {
        let (db, interface) = (self.new.db, self.new.interface());
        let is_kept = match decl.new.kind(db) {
            DeclKind::Entity => interface.is_local(decl.new),
            DeclKind::Type => self.new.visible(decl.new.key(db)) == Some(decl.new),
            _ => true,
        };
        if is_kept || !self.removal(decl.old).is_breaking() {
            return files_unaffected();
        }
        let schema = self.new.schema.name(db);
        Verdict::breaking(format!(
            "exchange files are affected: {schema} does not USE it from there"
        ))
    }

    /// The differences between two declarations of one kind.
    pub fn declarations(&self, decl: Kept<'db>) -> Vec<Part> {
        let mut parts = match decl.new.kind(self.new.db) {
            DeclKind::Entity => self.entities(decl),
            DeclKind::Type => self.defined_types(decl),
            DeclKind::SubtypeConstraint => return self.constraints(Some(decl.old), decl.new),
            DeclKind::Constant => return self.constants(decl),
            DeclKind::Function | DeclKind::Procedure => return self.algorithms(decl),
            DeclKind::Rule => return self.global_rules(decl),
        };
        parts.extend(self.local_rules(decl));
        parts
    }
}

/// The verdict on renaming something that exchange files name. It is breaking because the rename is
/// only inferred: the old thing may as well have been removed.
pub fn written_differently(old: &str, new: &str) -> Verdict {
    let (old, new) = (old.to_ascii_uppercase(), new.to_ascii_uppercase());
    Verdict::breaking(format!("exchange files are affected: {old} must become {new}"))
}
