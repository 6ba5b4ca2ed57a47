//! What has changed since an older version, for the change history and the marks on clauses.

use analysis::{Db, Schema, schemas};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::Key;

use super::sources::descriptions::Descriptions;
use crate::diff::{self, Action, Entry, Kind, Review, Subject, Version};

pub struct Changes {
    /// How the user named the older version.
    pub(super) old_name: String,
    review: Review,
    /// The schema and the name of each declaration whose descriptions differ. `diff` compares no prose.
    reworded: FxHashSet<(Key, Key)>,
}

impl Changes {
    pub fn between(old_name: &str, old: Version<'_>, new: Version<'_>) -> Changes {
        let (before, after) = (prose_by_declaration(old), prose_by_declaration(new));
        let mut reworded = FxHashSet::default();
        for (declaration, prose) in after {
            if before.get(&declaration).is_some_and(|former| *former != prose) {
                reworded.insert(declaration);
            }
        }
        Changes { old_name: old_name.to_owned(), review: diff::review(old, new), reworded }
    }

    /// Why some files were not compared.
    pub fn faults(&self) -> &[String] {
        &self.review.faults
    }

    /// The changes to the schema of this name, or to the mapping of the module of this name.
    pub(super) fn entries(&self, name: &str, is_mapping: bool) -> &[Entry] {
        let mut sections = self.review.sections.iter();
        let section = sections.find(|section| {
            section.is_mapping == is_mapping && section.name.eq_ignore_ascii_case(name)
        });
        section.map_or(&[], |section| &section.entries)
    }

    pub(super) fn is_reworded(&self, schema: &str, declaration: &str) -> bool {
        self.reworded.contains(&(Key::of(schema), Key::of(declaration)))
    }

    pub(super) fn removed_schemas(&self) -> impl Iterator<Item = &str> {
        let removed = self.review.entries().filter(|entry| {
            entry.kind == Subject::Express(Kind::Schema) && entry.action == Action::Removed
        });
        removed.map(|entry| entry.schema.as_str())
    }
}

/// The words of all the descriptions of each declaration, by its schema and its name.
fn prose_by_declaration(version: Version<'_>) -> FxHashMap<(Key, Key), Vec<&str>> {
    let db = version.db;
    let mut prose = FxHashMap::default();
    for input in version.files {
        for &schema in schemas(db, input.file) {
            add_prose(db, schema, &mut prose);
        }
    }
    prose
}

fn add_prose<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    prose: &mut FxHashMap<(Key, Key), Vec<&'db str>>,
) {
    let descriptions = Descriptions::of(db, schema);
    for &decl in schema.decls(db) {
        let mut words = Vec::new();
        for description in descriptions.under(Some(decl)) {
            let text = description.text.file.text(db);
            let pieces = description.text.pieces.iter();
            words.extend(pieces.flat_map(|&piece| text[piece].split_whitespace()));
        }
        prose.insert((schema.key(db), decl.key(db)), words);
    }
}
