//! What a comparison yields.

use serde::Serialize;

use super::report::{Action, Kind};
use super::verdict::{Mark, Verdict};

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Review {
    /// The schemas that differ, by name, and then the mappings.
    pub sections: Vec<Section>,
    /// Why some files were left out.
    pub faults: Vec<String>,
}

impl Review {
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.sections.iter().flat_map(|section| &section.entries)
    }

    /// One line that counts the changes and their marks.
    pub fn summary(&self) -> String {
        let count = |number: usize, noun: &str| {
            format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
        };
        let mappings = self.sections.iter().filter(|section| section.is_mapping).count();
        let places = match (self.sections.len() - mappings, mappings) {
            (0, 0) => return "no differences".into(),
            (schemas, 0) => count(schemas, "schema"),
            (0, _) => count(mappings, "mapping"),
            (schemas, _) => {
                format!("{} and {}", count(schemas, "schema"), count(mappings, "mapping"))
            }
        };
        let changes = count(self.entries().count(), "change");
        let breaking = self.entries().filter(|entry| entry.breaking).count();
        let summary = format!("{changes} in {places}; {breaking} can invalidate existing data");
        match self.entries().filter(|entry| entry.rewrite).count() {
            0 => summary,
            1 => format!("{summary}; 1 needs exchange files rewritten"),
            rewrite => format!("{summary}; {rewrite} need exchange files rewritten"),
        }
    }
}

/// The changes to one schema, or to one module's mapping.
#[derive(Debug)]
#[non_exhaustive]
pub struct Section {
    /// Of the schema, or of the module.
    pub name: String,
    pub is_mapping: bool,
    /// The number of the newer version, if the schemas tell it.
    pub version: Option<u32>,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Subject {
    Express(Kind),
    /// The mapping of an ARM entity or subtype constraint.
    Mapping,
}

impl Subject {
    pub fn keyword(self) -> String {
        match self {
            Subject::Express(kind) => kind.keyword(),
            Subject::Mapping => "MAPPING".into(),
        }
    }
}

impl Serialize for Subject {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(&self.keyword().to_ascii_lowercase())
    }
}

/// A change to a schema as a whole, to what it imports from one other, to a declaration or to its mapping.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Entry {
    /// Where it is in the newer version or, if it is not there, in the older.
    pub path: String,
    pub line: u32,
    pub schema: String,
    #[serde(rename = "change")]
    pub action: Action,
    pub kind: Subject,
    pub name: String,
    /// Whether data that was valid may no longer be.
    pub breaking: bool,
    /// Whether the data stays valid, but an exchange file must write it differently.
    pub rewrite: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved_from: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved_to: Option<String>,
    pub details: Vec<Part>,
}

impl Entry {
    /// Its mark, unless one of its details shows that.
    pub(super) fn own_mark(&self) -> Mark {
        let mark = Mark::of(self.breaking, self.rewrite);
        if self.details.iter().any(|part| part.mark() == mark) { Mark::Safe } else { mark }
    }
}

/// A change to one part of a declaration, an import or a mapping.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Part {
    #[serde(rename = "change")]
    pub action: Action,
    pub kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub old: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new: Option<String>,
    pub breaking: bool,
    pub rewrite: bool,
    /// Why it has its mark or has none, where the change does not show that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub words: Vec<Words>,
}

/// A place where two versions of some code or a path differ, with a few words on either side.
#[derive(Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Words {
    /// In the newer version.
    pub line: u32,
    pub before: String,
    pub old: String,
    pub new: String,
    pub after: String,
}

impl Part {
    pub(super) fn new(action: Action, kind: &'static str, verdict: impl Into<Verdict>) -> Part {
        let Verdict { mark, reason } = verdict.into();
        let (breaking, rewrite) = (mark == Mark::Breaking, mark == Mark::Rewrite);
        let words = Vec::new();
        Part { action, kind, name: None, old: None, new: None, breaking, rewrite, reason, words }
    }

    /// A part that has a text in one version or in both.
    pub(super) fn between(
        kind: &'static str,
        old: Option<String>,
        new: Option<String>,
        verdict: impl Into<Verdict>,
    ) -> Part {
        let action = Action::between(old.is_some(), new.is_some());
        Part { old, new, ..Part::new(action, kind, verdict) }
    }

    /// A keyword that came or went, if it did.
    pub(super) fn flag(kind: &'static str, was: bool, is: bool, breaking: bool) -> Option<Part> {
        (was != is).then(|| Part::new(Action::between(was, is), kind, breaking))
    }

    pub(super) fn named(self, name: impl Into<String>) -> Part {
        Part { name: Some(name.into()), ..self }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark::of(self.breaking, self.rewrite)
    }

    /// Its kind in words.
    pub(super) fn noun(&self) -> String {
        match self.kind {
            "abstract" | "extensible" | "generic_entity" | "based_on" | "total_over" => {
                self.kind.to_ascii_uppercase()
            }
            "where_rule" => "WHERE rule".into(),
            "unique_rule" => "UNIQUE rule".into(),
            "mim_element" => "MIM element".into(),
            other => other.replace('_', " "),
        }
    }
}
