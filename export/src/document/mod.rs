//! The documents of modules and schemas, as HTML, and the site that they make together.
//!
//! [`Site::plan`] decides which documents there are and on which page each declaration is, so that
//! every document can then be written on its own. `sources` reads what authors wrote, `parts` has one
//! file for each part of a document, and `html` writes what the parts share: prose, code and links.

mod html;
mod parts;
mod preview;
mod report;
mod since;
mod site;
mod sources;
mod wording;

use std::path::Path;

pub use preview::{Preview, preview_clause, preview_document, preview_page};
pub use report::{Missing, Notice, Report};
pub use since::Changes;
pub use site::{GENERATOR_MARK, Output, Site, Summary, Written};
pub use wording::Wording;

/// Reads what documents need and a database does not hold: images, includes and change histories.
pub trait Files: Sync {
    /// It is for the implementation to refuse a path that leads out of the project.
    fn read(&self, path: &Path) -> Result<Vec<u8>, Unreadable>;
}

/// Why a file was not read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unreadable {
    Absent,
    /// With the reason, as in "it is outside the project".
    Refused(String),
}

/// What is the same for all the documents of one run.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    wording: &'a Wording,
    files: &'a dyn Files,
    changes: Option<&'a Changes>,
}

impl<'a> Setup<'a> {
    pub fn new(wording: &'a Wording, files: &'a dyn Files) -> Setup<'a> {
        Setup { wording, files, changes: None }
    }

    /// Adds `changes` to each change history, and marks the clauses that they touch.
    pub fn since(self, changes: Option<&'a Changes>) -> Setup<'a> {
        Setup { changes, ..self }
    }
}
