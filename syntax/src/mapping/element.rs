//! What XML and YAML have in common: named elements with text and children.

use super::{Alias, Problem, ProblemKind};
use crate::{TextRange, span};

/// Elements nested deeper than this end the reading of a file.
pub(super) const MAX_NESTING: usize = 100;

pub(super) struct Document {
    pub root: Element,
    pub aliases: Vec<Alias>,
    pub fault: Option<Problem>,
}

pub(super) fn fault(range: TextRange, message: String) -> Problem {
    Problem { kind: ProblemKind::Document, range, message, repair: None }
}

/// An XML element or attribute; a YAML key, or one item of the list under a key.
#[derive(Default)]
pub(super) struct Element {
    pub name: Box<str>,
    pub range: TextRange,
    pub is_attribute: bool,
    pub text: Text,
    pub children: Vec<Element>,
    /// In YAML, where the keys of this element's lists are.
    pub list_keys: Vec<(Box<str>, TextRange)>,
}

impl Element {
    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |child| *child.name == *name)
    }

    pub fn child(&self, name: &str) -> Option<&Element> {
        self.children.iter().find(|child| *child.name == *name)
    }

    /// Its own text, or that under `content`.
    pub fn content(&self) -> &Text {
        &self.child("content").unwrap_or(self).text
    }

    pub fn list_key(&self, name: &str) -> Option<TextRange> {
        self.list_keys.iter().find(|(key, _)| **key == *name).map(|&(_, range)| range)
    }
}

/// How text has to be written at some place in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quoting {
    /// A YAML block or plain scalar, or a CDATA section.
    #[default]
    Verbatim,
    Xml,
    YamlSingle,
    YamlDouble,
}

impl Quoting {
    pub fn escape(self, text: &str) -> String {
        match self {
            Quoting::Verbatim => text.to_owned(),
            Quoting::Xml => quick_xml::escape::partial_escape(text).into_owned(),
            Quoting::YamlSingle => text.replace('\'', "''"),
            Quoting::YamlDouble => text.replace('\\', "\\\\").replace('"', "\\\""),
        }
    }
}

/// Text with its escapes undone, which remembers where each part of it is written.
#[derive(Default)]
pub(super) struct Text {
    pub value: String,
    /// The offset in `value` at which each run starts, and the range of the file that it comes from.
    runs: Vec<(usize, TextRange)>,
    /// Where the text is, or would be if it were not empty.
    pub range: TextRange,
    pub quoting: Quoting,
}

impl Text {
    pub fn at(offset: usize, quoting: Quoting) -> Text {
        Text { range: span(offset, offset), quoting, ..Text::default() }
    }

    /// Adds `value`, which the file spells between `start` and `end`.
    pub fn push(&mut self, value: &str, start: usize, end: usize) {
        if !value.is_empty() {
            self.runs.push((self.value.len(), span(start, end)));
            self.value.push_str(value);
        }
        self.range = self.range.cover(span(start, end));
    }

    /// Where the bytes of `value` from `start` to `end` are written.
    pub fn locate(&self, start: usize, end: usize) -> TextRange {
        let place = |offset: usize, is_end: bool| {
            let after =
                self.runs.partition_point(|&(at, _)| at < offset || !is_end && at == offset);
            let Some(&(at, source)) = after.checked_sub(1).map(|index| &self.runs[index]) else {
                return self.range.start().into();
            };
            let run_end = self.runs.get(after).map_or(self.value.len(), |&(next, _)| next);
            match run_end - at == usize::from(source.len()) {
                true => usize::from(source.start()) + offset - at,
                false if offset == at => source.start().into(),
                false => source.end().into(),
            }
        };
        let (from, to) = (place(start, start == end), place(end, true));
        span(from.min(to), to)
    }
}
