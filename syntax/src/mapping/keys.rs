//! Which keys may stand where in a mapping: for completion, and to find those that nothing reads.

use super::Word;
use super::details::{Unread, UnreadKey};
use super::element::Element;
use crate::{TextRange, span};

/// What an element of XML, or a key of YAML, can hold.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Keys {
    /// In XML these are attributes. The first names the entry.
    pub names: &'static [&'static str],
    pub children: &'static [&'static str],
    /// Both, and the keys of published mappings that a new one has no use for.
    known: &'static [&'static str],
}

/// Takes the names, the children and the other known keys.
macro_rules! keys {
    ([$($name:literal),*], [$($child:literal),*], [$($other:literal),*]) => {
        Keys { names: &[$($name),*], children: &[$($child),*], known: &[$($name,)* $($child,)* $($other),*] }
    };
}

/// Each key that has keys of its own. The top of a YAML file is a `mapping_table`.
const TABLE: &[(&[&str], Keys)] = &[
    (&["module"], keys!(["name"], ["mapping_table"], [])),
    (&["mapping_table"], keys!([], ["ae", "sc"], [])),
    (
        &["ae"],
        keys!(
            ["entity", "original_module", "extensible"],
            ["aimelt", "aa", "refpath", "source", "rules", "alt_map", "description"],
            ["refpath_extend", "extended_select", "schema", "express_ref", "alt"]
        ),
    ),
    (
        &["aa"],
        keys!(
            ["attribute", "assertion_to", "inherited_from_entity", "inherited_from_module"],
            ["aimelt", "refpath", "refpath_extend", "source", "rules", "alt_map", "description"],
            ["extended_select", "schema", "express_ref", "alt"]
        ),
    ),
    (
        &["alt_map"],
        keys!(
            [],
            ["aimelt", "refpath", "refpath_extend", "source", "rules", "description"],
            [
                "id",
                "alt_map.inc",
                "alt_map_inc",
                "aa",
                "extended_select",
                "alt_map",
                "schema",
                "express_ref",
                "alt"
            ]
        ),
    ),
    (
        &["sc"],
        keys!(
            ["constraint", "entity", "original_module"],
            ["constraint", "rules", "source", "description"],
            ["alt_scmap", "schema"]
        ),
    ),
    (
        &["alt_scmap"],
        keys!(
            [],
            ["constraint", "rules", "source", "description"],
            ["schema", "id", "alt_scmap.inc", "alt_scmap_inc"]
        ),
    ),
    (&["refpath_extend"], keys!(["extended_select"], [], ["content", "express_ref", "space"])),
    (
        &["aimelt", "refpath", "rules", "source", "constraint"],
        keys!([], [], ["content", "extended_select", "express_ref", "space"]),
    ),
    (&["shortnames"], keys!([], ["shortname"], [])),
    (&["shortname"], keys!(["name", "entity"], [], [])),
];

/// The row of [`TABLE`] for `owner`, with the table's own copy of that name.
fn row(owner: &str) -> Option<(&'static str, Keys)> {
    TABLE
        .iter()
        .find_map(|&(owners, keys)| Some((*owners.iter().find(|name| **name == owner)?, keys)))
}

/// What `owner` can hold. Both lists are empty for a key that is not known.
pub fn keys_within(owner: &str) -> Keys {
    row(owner).map(|(_, keys)| keys).unwrap_or_default()
}

/// The keys that hold a part of the mapping, so that it is lost if they stand in the wrong place.
const ESSENTIAL: &[&str] = &[
    "ae",
    "aa",
    "sc",
    "entity",
    "attribute",
    "assertion_to",
    "aimelt",
    "refpath",
    "refpath_extend",
    "alt_map",
    "alt_scmap",
    "content",
];

const SINGLE: &[&str] = &[
    "entity",
    "attribute",
    "assertion_to",
    "original_module",
    "aimelt",
    "refpath",
    "refpath_extend",
    "content",
];

pub(super) struct KeyCheck<'a> {
    pub source: &'a str,
    pub unread: &'a mut Vec<UnreadKey>,
}

impl KeyCheck<'_> {
    pub fn table(&mut self, table: &Element) {
        self.keys(table, "mapping_table");
        // A YAML document that is a bare list has items with no name.
        for entry in table.all("").filter_map(|item| item.child("entity")) {
            self.note("entity", entry.range, Unread::Misplaced("mapping_table"));
        }
    }

    /// The children of an XML `module`, one of which may be meant for its table.
    pub fn module(&mut self, module: &Element) {
        for child in module.children.iter().filter(|child| !child.is_attribute) {
            if keys_within("mapping_table").children.contains(&&*child.name) {
                self.note(&child.name, child.range, Unread::Misplaced("module"));
            } else if &*child.name != "mapping_table" && child.child("ae").is_some() {
                self.note(&child.name, child.range, Unread::Unknown(&["mapping_table"]));
            }
        }
    }

    fn keys(&mut self, parent: &Element, owner: &str) {
        let Some((within, Keys { known, .. })) = row(owner) else { return };
        let mut seen: Vec<&str> = Vec::new();
        for child in &parent.children {
            let name = &*child.name;
            let is_first = !seen.contains(&name);
            if is_first {
                seen.push(name);
            }
            let at = parent.list_key(name).unwrap_or(child.range);
            if !known.contains(&name) {
                let cause = if ESSENTIAL.contains(&name) {
                    Unread::Misplaced(within)
                } else {
                    Unread::Unknown(known)
                };
                // The items of a YAML list share one key.
                if is_first || parent.list_key(name).is_none() {
                    self.note(name, at, cause);
                }
            } else if !is_first && SINGLE.contains(&name) {
                self.note(name, at, Unread::Repeated);
            } else if self.is_hollow_entry(child) {
                let key = Word { text: name.into(), range: child.range };
                self.unread.push(UnreadKey { key, cause: Unread::Hollow, closer: None });
            } else {
                self.keys(child, name);
            }
        }
    }

    /// In YAML, `aa:` with nothing after it is an empty list.
    fn is_hollow_entry(&self, element: &Element) -> bool {
        matches!(&*element.name, "ae" | "aa" | "sc")
            && element.children.is_empty()
            && (self.source[element.range].starts_with('<')
                || !element.text.value.trim().is_empty())
    }

    /// `place` starts with the key, or with the `<` or the quote before it.
    fn note(&mut self, name: &str, place: TextRange, cause: Unread) {
        let start = usize::from(place.start());
        let found = [start, start + 1]
            .into_iter()
            .find(|&at| self.source.get(at..).is_some_and(|rest| rest.starts_with(name)));
        let range = found.map_or(place, |at| span(at, at + name.len()));
        let inside = self.source[place].strip_suffix('>').map(str::trim_end);
        let closer = inside
            .and_then(|inside| inside.strip_suffix(name))
            .filter(|before| before.starts_with('<') && before.ends_with("</"))
            .map(|before| span(start + before.len(), start + before.len() + name.len()));
        self.unread.push(UnreadKey { key: Word { text: name.into(), range }, cause, closer });
    }
}
