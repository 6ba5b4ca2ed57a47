//! The changes between two versions of a schema or a library, and what each does to existing data.
//!
//! [`pairing`] and [`correspondence`] decide which schema and which declaration is which. Each change is
//! then judged where it is declared, by what it does to the instances of every older entity that it
//! reaches. A change counts as safe only where that can be shown.

mod algorithms;
mod attributes;
mod canonical;
mod code;
mod comparison;
mod constraints;
mod correspondence;
mod data_types;
mod declaration;
mod defined_type;
mod entity;
mod influence;
mod instances;
mod interfaces;
mod mappings;
mod output;
mod pairing;
mod renames;
mod review;
mod rules;
mod schema;
mod slots;
mod specifications;
mod verdict;
mod words;

use std::path::PathBuf;

use analysis::{Db, File};
pub use output::{Extended, ItemForm};
pub use review::{Action, Entry, Kind, Part, Review, Section, Subject, Words};

use self::comparison::Library;
use self::correspondence::Correspondence;
pub use crate::compat::{Change, Detail, Report, SchemaChanges, compare};

/// One of the two things to compare. Imports are looked up in all of `db`.
#[derive(Clone, Copy)]
pub struct Version<'db> {
    pub db: &'db dyn Db,
    pub files: &'db [Input],
}

/// A file of one version.
pub struct Input {
    pub file: File,
    /// The path as the report gives it.
    pub shown: String,
    /// The path within the folder that is compared. It is empty when two files are compared.
    pub relative: PathBuf,
}

/// All that differs in the schemas and the mappings among the files.
pub fn review(old: Version<'_>, new: Version<'_>) -> Review {
    let (pairs, mut faults) = pairing::pair(old, new);
    let [forward, backward] = Correspondence::both_ways([old.db, new.db], &pairs);
    let libraries = [Library::new(old, &forward), Library::new(new, &backward)];
    let mut sections = schema::compare_all(&libraries, &pairs);
    sections.extend(mappings::compare(old, new, &mut faults));
    Review { sections, faults }
}
