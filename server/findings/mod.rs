//! Findings: diagnostics with their file and position, as reports print them and baselines list them.

pub mod baseline;
pub mod data;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::{Database, Decl, Diagnostic, File, mapping};
use syntax::{Encoding, LineCol};

pub use self::data::DataFindings;
use self::data::Origin;

#[derive(Clone)]
pub struct Finding {
    /// As reached from the argument.
    pub path: String,
    pub file: PathBuf,
    pub text: Arc<str>,
    /// Both count from 1, in characters.
    pub start: LineCol,
    pub end: LineCol,
    /// The declaration or mapping entry that it is in.
    pub within: String,
    pub diagnostic: Diagnostic,
    /// Of a finding in an exchange file.
    pub origin: Option<Origin>,
}

impl Finding {
    pub fn new(db: &Database, file: File, shown: &Path, diagnostic: &Diagnostic) -> Finding {
        let (text, range) = (file.source(db).transient_text(), diagnostic.range);
        let [start, end] = [range.start(), range.end()].map(|offset| {
            let place = file.lines(db).line_col(&text, offset, Encoding::Chars);
            LineCol { line: place.line + 1, col: place.col + 1 }
        });
        let entry = || {
            mapping::parsed(db, file)?
                .entities
                .iter()
                .find(|it| it.range.contains_range(range))?
                .entity
                .as_ref()
        };
        let within = Decl::at(db, file, range.start())
            .map(|decl| decl.name(db))
            .or_else(|| Some(&entry()?.name.text));
        let origin = Origin::of(db, file, diagnostic);
        Finding {
            path: shown.display().to_string(),
            file: file.path(db).to_owned(),
            text,
            start,
            end,
            within: origin.as_ref().map_or(within.unwrap_or_default().to_owned(), Origin::within),
            diagnostic: diagnostic.clone(),
            origin,
        }
    }

    /// With the place of the rule that it is about, for formats that have no other room for that.
    pub fn full_message(&self) -> String {
        match self.origin.as_ref().and_then(|it| it.rule.as_ref()) {
            Some(rule) => {
                format!("{} ({}:{})", self.diagnostic.message, rule.path, rule.start.line)
            }
            None => self.diagnostic.message.clone(),
        }
    }
}
