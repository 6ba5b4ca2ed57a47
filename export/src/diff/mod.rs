//! The changes between two versions of a schema or a library, and what each does to existing data.
//!
//! Each change is judged where it is declared, by what it does to the instances of every older entity
//! that it reaches. It is safe only where that can be shown.

mod algorithms;
mod attributes;
mod canonical;
mod code;
mod comparison;
mod declaration;
mod entity;
mod imports;
mod influence;
mod instances;
mod layout;
mod mappings;
mod output;
mod pairing;
mod report;
mod review;
mod rules;
mod schema;
mod supertypes;
mod verdict;
mod widening;
mod words;

use std::path::PathBuf;

use analysis::{Db, File};
pub use output::{Extended, ItemForm};
pub use report::{Action, Change, Detail, Kind, Report, SchemaChanges};
pub use review::{Entry, Part, Review, Section, Subject, Words};

/// One of the two things to compare. Imports are looked up in all of `db`.
#[derive(Clone, Copy)]
pub struct Version<'db> {
    pub db: &'db dyn Db,
    pub files: &'db [Input],
}

pub struct Input {
    pub file: File,
    /// Its path as the report gives it.
    pub shown: String,
    /// Its path within the folder that is compared; empty where two files are.
    pub relative: PathBuf,
}

/// All that differs in the schemas and the mappings among the files.
pub fn review(old: Version<'_>, new: Version<'_>) -> Review {
    let (pairs, mut faults) = pairing::pair(old, new);
    let wholes = [comparison::Whole::new(old, &pairs, 0), comparison::Whole::new(new, &pairs, 1)];
    let changes = |&pair| schema::compare([old.db, new.db], &wholes, pair);
    let mut sections: Vec<_> = pairs.iter().filter_map(changes).collect();
    schema::connect_moves(&mut sections);
    sections.extend(mappings::compare(old, new, &mut faults));
    Review { sections, faults }
}

/// The short form of [`review`].
pub fn compare(old: Version<'_>, new: Version<'_>) -> Report {
    review(old, new).into()
}
