//! An ELF schema manifest: a YAML list of the schemas of a library, and where their files are.

use super::element::{Element, Text, fault};
use super::{Problem, Word, yaml};
use crate::{TextRange, TextSize, is_identifier, remark, span};

#[derive(Debug, PartialEq, Eq)]
pub struct Manifest {
    /// What the paths of the schemas count from.
    pub root: Option<String>,
    /// The path of each schema's file.
    pub files: Vec<String>,
}

impl Manifest {
    pub fn parse(text: &str) -> Result<Manifest, Problem> {
        let Listing { root, entries, fault } = Listing::read(text);
        match fault {
            Some(fault) => Err(fault),
            None => {
                Ok(Manifest { root, files: entries.into_iter().map(|entry| entry.path).collect() })
            }
        }
    }
}

/// A manifest with the places of its names, as far as it can be read.
#[derive(Debug, PartialEq, Eq)]
pub struct Listing {
    pub root: Option<String>,
    pub entries: Vec<Entry>,
    pub fault: Option<Problem>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Entry {
    /// `None` where only a path is listed.
    pub schema: Option<Word>,
    pub path: String,
    /// If the path only follows from the name: the text from the name to the end of its value.
    pub implied: Option<Implied>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Implied {
    /// `name:`, with nothing, `~` or `nil` after it.
    ByKey(TextRange),
    /// `- name`
    ByItem(TextRange),
    /// The name is among other keys, or has some.
    Otherwise,
}

impl Listing {
    pub fn read(text: &str) -> Listing {
        let document = yaml::read_any(text);
        let root = &document.root;
        let mut entries = Vec::new();
        // The items of a list are named after its key, and those of a top-level list have no name.
        if root.list_key("schemas").is_some() || root.child("").is_some() {
            for item in root.all("schemas").chain(root.all("")) {
                entries.extend(listed(text, item));
            }
        } else if root.child("schemas").is_some() {
            for schema in root.all("schemas").flat_map(|schemas| &schemas.children) {
                entries.push(keyed(text, schema));
            }
        } else {
            let missing = || fault(span(0, 0), "a manifest needs a `schemas` key".into());
            return Listing {
                root: None,
                entries,
                fault: document.fault.or_else(|| Some(missing())),
            };
        }
        // Several documents are read as one, so they must agree on where the paths count from.
        let base = path_in(root);
        let mut bases = root.all("path").filter_map(|path| scalar(&path.text));
        let disagreement = bases.find(|other| base.as_deref() != Some(&other.text)).map(|other| {
            fault(other.range, "a manifest can have only one top-level `path`".into())
        });
        Listing { root: base, entries, fault: document.fault.or(disagreement) }
    }
}

/// An item of a list: a name, a path, `id` and `path` keys, or a name as a key.
fn listed(text: &str, item: &Element) -> Vec<Entry> {
    if let Some(word) = scalar(&item.text) {
        if !is_identifier(&word.text) {
            return vec![Entry { schema: None, path: word.text.into(), implied: None }];
        }
        let is_bare = !is_quoted(text, item) && item.range.contains_range(word.range);
        let implied = if is_bare { Implied::ByItem(item.text.range) } else { Implied::Otherwise };
        return vec![entry(word, None, implied)];
    }
    let named = ["id", "name", "schema"].into_iter().find_map(|key| scalar(&item.child(key)?.text));
    match (named, path_in(item)) {
        (Some(name), path) => vec![entry(name, path, Implied::Otherwise)],
        (None, Some(path)) => vec![Entry { schema: None, path, implied: None }],
        (None, None) => item.children.iter().map(|schema| keyed(text, schema)).collect(),
    }
}

fn is_quoted(text: &str, item: &Element) -> bool {
    text[item.range].starts_with(['\'', '"'])
}

/// `name:`, with a `path` key, a path, or nothing under it.
fn keyed(text: &str, element: &Element) -> Entry {
    let start = element.range.start() + TextSize::new(is_quoted(text, element).into());
    let written = &text[start.into()..];
    let len = written.find([':', '\'', '"', ' ', '\n', '\r', ',', '}']).unwrap_or(written.len());
    let name = Word {
        text: element.name.clone(),
        range: TextRange::at(start, TextSize::of(&written[..len])),
    };
    let path = path_in(element).or_else(|| Some(scalar(&element.text)?.text.into()));
    let value =
        written[len..].trim_start_matches(['\'', '"']).trim_start_matches(' ').strip_prefix(':');
    // An edit cannot replace a value that has an anchor or a tag, or is an alias.
    let is_plain = |value: &&str| !value.trim_start_matches(' ').starts_with(['&', '!', '*']);
    let implied = match value.filter(|value| element.children.is_empty() && is_plain(value)) {
        Some(value) => {
            let nothings = ["~", "null", "nil", "{}", "''", "\"\""];
            let rest =
                nothings.iter().find_map(|word| value.trim_start_matches(' ').strip_prefix(word));
            Implied::ByKey(span(
                element.range.start().into(),
                text.len() - rest.unwrap_or(value).len(),
            ))
        }
        None => Implied::Otherwise,
    };
    entry(name, path, implied)
}

fn entry(name: Word, path: Option<String>, implied: Implied) -> Entry {
    let implied = path.is_none().then_some(implied);
    let path = path.unwrap_or_else(|| format!("{}.exp", name.text));
    Entry { schema: Some(name), path, implied }
}

fn path_in(element: &Element) -> Option<String> {
    Some(scalar(&element.child("path")?.text)?.text.into())
}

/// The specification writes `nil` for no value, though to YAML that is a word like any other.
fn scalar(text: &Text) -> Option<Word> {
    let range = remark::trimmed(&text.value, span(0, text.value.len()));
    let value = &text.value[range];
    let range = text.locate(range.start().into(), range.end().into());
    (!matches!(value, "" | "nil")).then(|| Word { text: value.into(), range })
}
