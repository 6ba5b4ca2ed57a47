//! A module's mapping (clause 5.1), read from `module.xml` or `mapping.yaml` into one model.
//!
//! Every range is a range of the file as it is written, escapes and indentation included.

pub mod comments;
mod details;
pub mod documents;
mod element;
pub mod keys;
mod lower;
pub mod manifest;
pub mod path;
mod path_lexer;
pub mod tree;
mod xml;
mod yaml;
mod yaml_scalars;

pub use details::{Alias, Details, Unread, UnreadKey};
pub use element::Quoting;
use path::{Path, Term};

use crate::{Key, Repair, TextRange};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Xml,
    Yaml,
}

impl Format {
    /// The format of a file with this name, if mappings are kept under it.
    pub fn of_file(name: &str) -> Option<Format> {
        match name.to_ascii_lowercase().as_str() {
            "module.xml" => Some(Format::Xml),
            "mapping.yaml" | "mapping.yml" => Some(Format::Yaml),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    pub text: Box<str>,
    pub range: TextRange,
}

impl Word {
    pub fn key(&self) -> Key {
        Key::of(&self.text)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mapping {
    pub module: Option<Word>,
    pub entities: Vec<EntityEntry>,
    pub constraints: Vec<ConstraintEntry>,
    pub short_names: Vec<ShortName>,
    /// The links in prose: `schema`, `schema.item` or `schema.item.attribute`, and a label.
    pub links: Vec<(Vec<Word>, Option<Word>)>,
    pub problems: Vec<Problem>,
    /// Whether the XML or YAML is broken, so that entries may be missing.
    pub broken: bool,
    /// The places that hold names, empty ones included.
    pub fields: Vec<Field>,
    /// The `mapping_table` element, or the top-level `ae` key.
    pub table: Option<TextRange>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EntityEntry {
    pub range: TextRange,
    pub entity: Option<Term>,
    pub original_module: Option<Word>,
    pub body: Body,
    pub attributes: Vec<AttributeEntry>,
    /// In YAML, the `aa` key.
    pub attributes_key: Option<TextRange>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AttributeEntry {
    pub range: TextRange,
    /// The entity in `SELF\entity.attribute`, or in a link to the attribute.
    pub group: Option<Term>,
    pub attribute: Option<Word>,
    pub assertion_to: Option<Term>,
    /// Whether `assertion_to` is `*`: one entry for many members of a select.
    pub asserts_many: bool,
    pub inherited_from_entity: Option<Term>,
    pub inherited_from_module: Option<Word>,
    pub body: Body,
}

/// What an entry, or one of its alternatives, maps to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Body {
    /// `aimelt`
    pub element: Option<Path>,
    pub path: Option<Path>,
    /// Whether `path` is a `refpath_extend`.
    pub extends: bool,
    pub extended_select: Option<Term>,
    pub rules: Vec<Term>,
    pub alternatives: Vec<Body>,
}

impl Body {
    /// This body and its alternatives.
    pub fn variants(&self) -> impl Iterator<Item = &Body> {
        std::iter::once(self).chain(&self.alternatives)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConstraintEntry {
    pub range: TextRange,
    pub constraint: Option<Term>,
    pub entity: Option<Term>,
    pub original_module: Option<Word>,
    pub mim_constraints: Vec<Term>,
    pub rules: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShortName {
    pub name: Word,
    pub entity: Option<Term>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub kind: FieldKind,
    pub range: TextRange,
    pub quoting: Quoting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    ArmEntity,
    ArmAttribute,
    AssertionTo,
    ExtendedSelect,
    ArmConstraint,
    MimConstraint,
    MimEntity,
    Module,
    Rules,
    Element,
    Path,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub kind: ProblemKind,
    pub range: TextRange,
    pub message: String,
    pub repair: Option<Repair>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    /// The XML or YAML.
    Document,
    /// The notation of a path or a name.
    Notation,
    /// Readable, but pasted from typeset text.
    Typography,
}

impl Mapping {
    /// `None` if the file is something else that happens to have the name.
    pub fn parse(text: &str, format: Format) -> Option<Mapping> {
        Some(Mapping::parse_in_detail(text, format)?.0)
    }

    /// Like [`Mapping::parse`], with what the file says beside its entries.
    pub fn parse_in_detail(text: &str, format: Format) -> Option<(Mapping, Details)> {
        let document = match format {
            Format::Xml => xml::read(text)?,
            Format::Yaml => yaml::read(text)?,
        };
        Some(lower::mapping(text, format, document))
    }

    /// Reads a well-formed file that has no mapping table, as nothing is written in it yet, or as
    /// the table's key is one of [`Details::unread`]. `None` if it holds something else.
    pub fn parse_without_table(text: &str, format: Format) -> Option<(Mapping, Details)> {
        let document = match format {
            Format::Xml => xml::read_any(text),
            Format::Yaml => yaml::read_any(text),
        };
        let root = &document.root;
        let is_blank = root.children.is_empty() && root.list_keys.is_empty();
        if document.fault.is_some() {
            return None;
        }
        let (mapping, details) = lower::mapping(text, format, document);
        (is_blank || !details.unread.is_empty()).then_some((mapping, details))
    }

    /// Every reference path and MIM element.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        let bodies = self.entities.iter().flat_map(|entry| {
            std::iter::once(&entry.body)
                .chain(entry.attributes.iter().map(|attribute| &attribute.body))
        });
        bodies.flat_map(Body::variants).flat_map(|body| body.element.iter().chain(&body.path))
    }

    /// The field that holds `offset`.
    pub fn field_at(&self, offset: crate::TextSize) -> Option<Field> {
        self.fields.iter().copied().find(|field| field.range.contains_inclusive(offset))
    }
}
