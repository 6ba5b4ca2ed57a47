//! Which keys may stand where in a mapping, to find those that nothing reads.

use super::Word;
use super::details::{Unread, UnreadKey};
use super::element::Element;
use crate::{TextRange, span};

const TABLE: &[&str] = &["ae", "sc"];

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

macro_rules! with_body {
    ($($key:literal),*) => {
        &[
            $($key,)* "aimelt", "refpath", "refpath_extend", "extended_select", "alt_map", "rules",
            "source", "schema", "description", "express_ref", "alt",
        ]
    };
}

/// The name of a key that has keys of its own, and those.
fn keys_within(name: &str) -> Option<(&'static str, &'static [&'static str])> {
    const VALUE: &[&str] = &["content", "extended_select", "express_ref", "space"];
    const ALL: &[(&str, &[&str])] = &[
        ("ae", with_body!("entity", "original_module", "extensible", "aa")),
        (
            "aa",
            with_body!(
                "attribute",
                "assertion_to",
                "inherited_from_entity",
                "inherited_from_module"
            ),
        ),
        ("alt_map", with_body!("id", "alt_map.inc", "alt_map_inc", "aa")),
        (
            "sc",
            &[
                "constraint",
                "entity",
                "original_module",
                "alt_scmap",
                "rules",
                "source",
                "schema",
                "description",
            ],
        ),
        (
            "alt_scmap",
            &[
                "constraint",
                "rules",
                "source",
                "schema",
                "description",
                "id",
                "alt_scmap.inc",
                "alt_scmap_inc",
            ],
        ),
        ("aimelt", VALUE),
        ("refpath", VALUE),
        ("refpath_extend", VALUE),
        ("rules", VALUE),
        ("source", VALUE),
        ("constraint", VALUE),
    ];
    ALL.iter().copied().find(|(key, _)| *key == name)
}

pub(super) struct KeyCheck<'a> {
    pub source: &'a str,
    pub unread: &'a mut Vec<UnreadKey>,
}

impl KeyCheck<'_> {
    pub fn table(&mut self, table: &Element) {
        self.keys(table, "mapping_table", TABLE);
    }

    /// The children of an XML `module`, one of which may be meant for its table.
    pub fn module(&mut self, module: &Element) {
        for child in module.children.iter().filter(|child| !child.is_attribute) {
            if TABLE.contains(&&*child.name) {
                self.note(&child.name, child.range, Unread::Misplaced("module"));
            } else if &*child.name != "mapping_table" && child.child("ae").is_some() {
                self.note(&child.name, child.range, Unread::Unknown(&["mapping_table"]));
            }
        }
    }

    fn keys(&mut self, parent: &Element, within: &'static str, known: &'static [&'static str]) {
        let mut seen: Vec<&str> = Vec::new();
        for child in &parent.children {
            let name = &*child.name;
            let is_first = !seen.contains(&name);
            if is_first {
                seen.push(name);
            }
            let at = parent.list_key(name).unwrap_or(child.range);
            if !known.contains(&name) {
                let cause = match ESSENTIAL.contains(&name) {
                    true => Unread::Misplaced(within),
                    false => Unread::Unknown(known),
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
            } else if let Some((name, known)) = keys_within(name) {
                self.keys(child, name, known);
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
