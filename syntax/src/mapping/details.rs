//! What a mapping file says beside its entries, and what in it is not read.

use super::Word;
use super::path::Term;
use crate::TextRange;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Details {
    /// The values of the `schema` keys, which say where a MIM element is declared.
    pub schemas: Vec<Word>,
    /// The ARM entities that the units of functionality list, by `uof.ae`.
    pub unit_members: Vec<Term>,
    pub unread: Vec<UnreadKey>,
    /// Each `TODO`, which stands for a part that is still to be written.
    pub gaps: Vec<TextRange>,
    /// Each `*`, which marks a tree of relationships.
    pub trees: Vec<TextRange>,
    /// In the order of the file.
    pub aliases: Vec<Alias>,
    /// The values and orderings in paths, without quotes and escapes, in the order of the file.
    pub(super) literals: Vec<Word>,
}

/// A YAML alias, `*name`. What is read through it has the ranges of its target.
///
/// If the target holds further aliases, the outer one is listed again with each of their targets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alias {
    pub range: TextRange,
    /// The node with the anchor, `&name`.
    pub target: TextRange,
}

impl Details {
    /// The aliases that are written within `range`.
    pub fn aliases_in(&self, range: TextRange) -> impl Iterator<Item = &Alias> {
        let first = self.aliases.partition_point(|alias| alias.range.start() < range.start());
        self.aliases[first..].iter().take_while(move |alias| alias.range.end() <= range.end())
    }

    /// Whether an alias stands for the text at `range`, so that an edit there counts more than once.
    pub fn is_aliased(&self, range: TextRange) -> bool {
        self.aliases.iter().any(|alias| alias.target.contains_range(range))
    }

    /// What the string, number or ordering at `range` says.
    pub fn literal(&self, range: TextRange) -> Option<&str> {
        let index = self.literals.binary_search_by_key(&range.start(), |word| word.range.start());
        Some(&self.literals[index.ok()?].text)
    }
}

/// A key, element or XML attribute whose contents are not read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnreadKey {
    pub key: Word,
    pub cause: Unread,
    /// For an XML element, the name in its end tag.
    pub closer: Option<TextRange>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unread {
    /// It is none of these, which may stand in its place.
    Unknown(&'static [&'static str]),
    /// It has a meaning, but not within this key.
    Misplaced(&'static str),
    /// Only the first of its name is read.
    Repeated,
    /// It is an `ae`, `aa` or `sc` that has no keys of its own.
    Hollow,
}
