//! What a comparison yields.

use analysis::DeclKind;
use serde::Serialize;

use super::verdict::{Mark, Verdict};

/// All that differs between two versions.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Review {
    /// The schemas that differ, by name, and then the mappings.
    pub sections: Vec<Section>,
    /// Why some files were left out.
    pub faults: Vec<String>,
}

impl Review {
    /// Every change once. A declaration that moved is given for the schema that it left.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.sections.iter().flat_map(Section::entries_to_show)
    }

    /// The sections that have one of [`Review::entries`].
    pub(super) fn sections_to_show(&self) -> impl Iterator<Item = &Section> {
        self.sections.iter().filter(|section| section.entries_to_show().next().is_some())
    }

    /// One line that counts the changes and their marks.
    pub fn summary(&self) -> String {
        let count = |number: usize, noun: &str| {
            format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
        };
        let mappings = self.sections_to_show().filter(|section| section.is_mapping).count();
        let places = match (self.sections_to_show().count() - mappings, mappings) {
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
    /// The name of the schema, or of the module.
    pub name: String,
    pub is_mapping: bool,
    /// The number of the newer version, if the schemas tell it.
    pub version: Option<u32>,
    /// A declaration that moved is in the sections of both schemas, as each has its own history.
    pub entries: Vec<Entry>,
}

impl Section {
    pub(super) fn entries_to_show(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| !entry.is_told_elsewhere)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    Added,
    Removed,
    Modified,
}

impl Action {
    pub(super) fn between(was_there: bool, is_there: bool) -> Action {
        match (was_there, is_there) {
            (false, _) => Action::Added,
            (_, false) => Action::Removed,
            _ => Action::Modified,
        }
    }
}

/// The part of a schema that changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Schema,
    Use,
    Reference,
    Declaration(DeclKind),
}

impl Kind {
    /// The kind as the ELF change format spells it.
    pub fn keyword(self) -> String {
        match self {
            Kind::Schema => "SCHEMA".into(),
            Kind::Use => "USE_FROM".into(),
            Kind::Reference => "REFERENCE_FROM".into(),
            Kind::Declaration(kind) => kind.word().to_ascii_uppercase().replace(' ', "_"),
        }
    }
}

impl Serialize for Kind {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(&self.keyword().to_ascii_lowercase())
    }
}

/// What an [`Entry`] is about.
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
    /// Whether valid data may become invalid, or an old exchange file be misread.
    pub breaking: bool,
    /// Whether the data stays valid, but an exchange file must write it differently.
    pub rewrite: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved_from: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved_to: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub renamed_from: Option<String>,
    pub details: Vec<Part>,
    /// Whether this is the arrival of a declaration whose departure is also reported.
    #[serde(skip)]
    pub(crate) is_told_elsewhere: bool,
}

impl Entry {
    /// A change that has no place, mark or details yet.
    pub(crate) fn new(action: Action, kind: Subject, name: &str) -> Entry {
        Entry {
            path: String::new(),
            line: 0,
            schema: String::new(),
            action,
            kind,
            name: name.to_owned(),
            breaking: false,
            rewrite: false,
            reason: None,
            moved_from: None,
            moved_to: None,
            renamed_from: None,
            details: Vec::new(),
            is_told_elsewhere: false,
        }
    }

    /// The mark to show beside the headline: none, if a detail already shows it.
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub renamed_from: Option<String>,
    /// The supertype that declared this attribute.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved_from: Option<String>,
    /// The supertype that now declares this attribute.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved_to: Option<String>,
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
    /// The line in the newer version.
    pub line: u32,
    pub before: String,
    pub old: String,
    pub new: String,
    pub after: String,
}

impl Part {
    pub(crate) fn new(action: Action, kind: &'static str, verdict: impl Into<Verdict>) -> Part {
        let Verdict { mark, reason } = verdict.into();
        Part {
            action,
            kind,
            name: None,
            old: None,
            new: None,
            breaking: mark == Mark::Breaking,
            rewrite: mark == Mark::Rewrite,
            renamed_from: None,
            moved_from: None,
            moved_to: None,
            reason,
            words: Vec::new(),
        }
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

    /// The change for a keyword such as ABSTRACT, if it was added or removed.
    pub(super) fn flag(kind: &'static str, was: bool, is: bool, breaking: bool) -> Option<Part> {
        (was != is).then(|| Part::new(Action::between(was, is), kind, breaking))
    }

    pub(super) fn named(self, name: impl Into<String>) -> Part {
        Part { name: Some(name.into()), ..self }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark::of(self.breaking, self.rewrite)
    }

    /// The kind of the part, in words.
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
