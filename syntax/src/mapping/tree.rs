//! An XML or YAML file as a tree of named items, for readers of what a mapping does not model:
//! prose, part numbers and change histories.

use super::element::{Document, Element};
use super::{Format, Problem, Quoting, xml, yaml};
use crate::TextRange;

/// A file, as far as it can be read.
pub struct Tree(Document);

/// An XML element or attribute; a YAML key, or one item of the list under a key.
#[derive(Clone, Copy)]
pub struct Item<'a>(&'a Element);

impl Tree {
    pub fn read(text: &str, format: Format) -> Tree {
        Tree(match format {
            Format::Xml => xml::read_any(text),
            Format::Yaml => yaml::read_any(text),
        })
    }

    /// The nameless item that holds the top-level element or keys.
    pub fn root(&self) -> Item<'_> {
        Item(&self.0.root)
    }

    /// What ended the reading early.
    pub fn fault(&self) -> Option<&Problem> {
        self.0.fault.as_ref()
    }
}

impl<'a> Item<'a> {
    pub fn name(self) -> &'a str {
        &self.0.name
    }

    /// The whole item, with its tags or its key.
    pub fn range(self) -> TextRange {
        self.0.range
    }

    pub fn is_attribute(self) -> bool {
        self.0.is_attribute
    }

    pub fn children(self) -> impl Iterator<Item = Item<'a>> {
        self.0.children.iter().map(Item)
    }

    pub fn all(self, name: &'a str) -> impl Iterator<Item = Item<'a>> {
        self.0.all(name).map(Item)
    }

    pub fn child(self, name: &str) -> Option<Item<'a>> {
        self.0.child(name).map(Item)
    }

    /// Its text or that under its `content` key, with escapes undone. A YAML block keeps its indentation.
    pub fn text(self) -> &'a str {
        &self.0.content().value
    }

    /// Where [`Item::text`] is written.
    pub fn text_range(self) -> TextRange {
        self.0.content().range
    }

    /// Whether [`Item::text`] is written without escapes.
    pub fn is_verbatim(self) -> bool {
        self.0.content().quoting == Quoting::Verbatim
    }

    /// Where the bytes of [`Item::text`] from `start` to `end` are written.
    pub fn locate(self, start: usize, end: usize) -> TextRange {
        self.0.content().locate(start, end)
    }

    /// The trimmed text of the child `name`, unless it is absent or blank.
    pub fn value(self, name: &str) -> Option<&'a str> {
        Some(self.child(name)?.text().trim()).filter(|text| !text.is_empty())
    }
}
