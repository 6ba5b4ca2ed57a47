//! Public items that earlier releases had, kept under their old paths.
//!
//! [`Report`] is a view of [`Review`] without mappings and reasons, and with one mark.

use serde::Serialize;

use crate::diff::{Action, Entry, Kind, Part, Review, Section, Subject, Version, review};

/// [`review`], as a [`Report`].
pub fn compare(old: Version<'_>, new: Version<'_>) -> Report {
    review(old, new).into()
}

#[derive(Debug, Default)]
pub struct Report {
    /// The schemas that differ, by name.
    pub schemas: Vec<SchemaChanges>,
    /// Why some files were left out.
    pub faults: Vec<String>,
}

impl Report {
    pub fn changes(&self) -> impl Iterator<Item = &Change> {
        self.schemas.iter().flat_map(|schema| &schema.changes)
    }

    pub fn human(&self) -> Vec<String> {
        self.as_review().human()
    }

    /// `version` overrides the number that each schema has or implies.
    pub fn yaml(&self, version: Option<u32>) -> Vec<String> {
        self.as_review().yaml(version, Default::default())
    }

    fn as_review(&self) -> Review {
        let section = |schema: &SchemaChanges| Section {
            name: schema.name.clone(),
            is_mapping: false,
            version: Some(schema.version),
            entries: schema.changes.iter().map(Change::as_entry).collect(),
        };
        Review { sections: self.schemas.iter().map(section).collect(), faults: Vec::new() }
    }
}

impl From<Review> for Report {
    fn from(review: Review) -> Report {
        let sections = review.sections.into_iter().filter(|section| !section.is_mapping);
        let schema = |section: Section| SchemaChanges {
            version: section.number(),
            name: section.name,
            changes: section.entries.into_iter().filter_map(Change::of).collect(),
        };
        Report { schemas: sections.map(schema).collect(), faults: review.faults }
    }
}

#[derive(Debug)]
pub struct SchemaChanges {
    pub name: String,
    /// The number of the newer version, as far as the schemas tell it.
    pub version: u32,
    pub changes: Vec<Change>,
}

/// A change to a schema as a whole, to what it imports from one other, or to a declaration.
#[derive(Debug, Serialize)]
pub struct Change {
    /// Where it is in the newer version or, if it is not there, in the older.
    pub path: String,
    pub line: u32,
    pub schema: String,
    #[serde(rename = "change")]
    pub action: Action,
    pub kind: Kind,
    pub name: String,
    /// Whether data that was valid may no longer be.
    pub breaking: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved_from: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved_to: Option<String>,
    pub details: Vec<Detail>,
}

/// A change to one part of a declaration or an import.
#[derive(Debug, Serialize)]
pub struct Detail {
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
}

impl Change {
    fn of(entry: Entry) -> Option<Change> {
        let Subject::Express(kind) = entry.kind else { return None };
        let Entry { path, line, schema, action, name, moved_from, moved_to, .. } = entry;
        let mut details: Vec<_> = entry.details.into_iter().map(Detail::of).collect();
        // With only one mark, a renamed schema counts as breaking: the header of a file names it.
        let mut breaking = entry.breaking;
        for detail in details.iter_mut().filter(|detail| detail.kind == "name") {
            (detail.breaking, breaking) = (true, true);
        }
        if let Some(old) = entry.renamed_from {
            let part = Part::new(Action::Modified, "name", breaking);
            details.insert(0, Detail::of(Part { old: Some(old), new: Some(name.clone()), ..part }));
        }
        Some(Change {
            path,
            line,
            schema,
            action,
            kind,
            name,
            breaking,
            moved_from,
            moved_to,
            details,
        })
    }

    fn as_entry(&self) -> Entry {
        let part = |detail: &Detail| Part {
            name: detail.name.clone(),
            old: detail.old.clone(),
            new: detail.new.clone(),
            ..Part::new(detail.action, detail.kind, detail.breaking)
        };
        Entry {
            path: self.path.clone(),
            line: self.line,
            schema: self.schema.clone(),
            breaking: self.breaking,
            moved_from: self.moved_from.clone(),
            moved_to: self.moved_to.clone(),
            details: self.details.iter().map(part).collect(),
            ..Entry::new(self.action, Subject::Express(self.kind), &self.name)
        }
    }
}

impl Detail {
    fn of(part: Part) -> Detail {
        let Part { action, kind, name, old, new, breaking, .. } = part;
        let (old, new) = match part.renamed_from {
            Some(old_name) => (Some(old_name), name.clone()),
            None => (old, new),
        };
        Detail { action, kind, name, old, new, breaking }
    }
}
