//! Entries that map nothing, or of which a part goes unread. They are reported, and are no coverage.

use syntax::TextRange;
use syntax::mapping::path::{Keyword, Step};
use syntax::mapping::{Body, Details, EntityEntry, Unread, UnreadKey};

use super::MappingChecker;
use super::sides::document;
use crate::resolve::spelling;
use crate::{Db, Diagnostic, File, Rule};

/// What keeps an entry from being finished.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lack {
    /// A `TODO`, which is reported where it stands.
    Gap,
    /// A key that is not read, which is reported where it stands.
    UnreadKey,
    Everything,
    Path,
    Extension,
    Alternative,
}

impl Lack {
    pub fn reason(self) -> &'static str {
        match self {
            Lack::Gap => "it is marked `TODO`",
            Lack::UnreadKey => "one of its keys is not read",
            Lack::Everything => "it has no MIM element and no reference path",
            Lack::Path => "its MIM element is PATH, but it has no reference path",
            Lack::Extension => "its `refpath_extend` is empty",
            Lack::Alternative => "one of its alternatives is empty",
        }
    }
}

/// The text of an entry, with what its aliases stand for, and without that of the entries within it.
pub(super) struct Extent {
    parts: Vec<TextRange>,
    inner: Vec<TextRange>,
}

impl Extent {
    pub fn of_entity(entry: &EntityEntry, details: &Details) -> Extent {
        let inner: Vec<_> = entry.attributes.iter().map(|attribute| attribute.range).collect();
        let mut parts = vec![entry.range];
        for alias in details.aliases_in(entry.range) {
            if !inner.iter().any(|attribute| attribute.contains_range(alias.range)) {
                parts.push(alias.target);
            }
        }
        Extent { parts, inner }
    }

    pub fn whole(range: TextRange, details: &Details) -> Extent {
        let targets = details.aliases_in(range).map(|alias| alias.target);
        Extent { parts: std::iter::once(range).chain(targets).collect(), inner: Vec::new() }
    }

    pub fn contains(&self, range: TextRange) -> bool {
        let is_in = |parts: &[TextRange]| parts.iter().any(|part| part.contains_range(range));
        is_in(&self.parts) && !is_in(&self.inner)
    }
}

pub(super) fn lack(body: &Body, extent: &Extent, details: &Details) -> Option<Lack> {
    if details.gaps.iter().any(|&gap| extent.contains(gap)) {
        return Some(Lack::Gap);
    }
    let loses_part = |unread: &UnreadKey| {
        unread.cause != Unread::Hollow && extent.contains(unread.key.range) && is_slip(unread)
    };
    if details.unread.iter().any(loses_part) {
        return Some(Lack::UnreadKey);
    }
    if body.alternatives.is_empty() {
        return lack_in(body, None);
    }
    let lack = body.alternatives.iter().find_map(|alternative| lack_in(alternative, Some(body)))?;
    Some(if lack == Lack::Everything { Lack::Alternative } else { lack })
}

/// An alternative takes from `shared` the parts that it does not give.
fn lack_in(body: &Body, shared: Option<&Body>) -> Option<Lack> {
    if body.path.is_some() || shared.is_some_and(|shared| shared.path.is_some()) {
        return None;
    }
    let element = body.element.as_ref().or_else(|| shared?.element.as_ref());
    let steps: Vec<_> = element.iter().flat_map(|element| element.all_steps()).collect();
    let is_path = |step: &&Step| matches!(step, Step::Keyword(Keyword::Path, _));
    let says_more = |step: &&Step| !is_path(step) && !matches!(step, Step::Group(_));
    match (steps.iter().any(says_more), steps.iter().any(is_path)) {
        (true, _) => None,
        _ if body.extends => Some(Lack::Extension),
        (false, true) => Some(Lack::Path),
        (false, false) => Some(Lack::Everything),
    }
}

/// The index of each unfinished entity entry, and of each unfinished attribute entry within one.
#[salsa::tracked(returns(deref))]
pub(super) fn unfinished(db: &dyn Db, file: File) -> Vec<(usize, Option<usize>)> {
    let Some((mapping, details)) = document(db, file) else { return Vec::new() };
    let mut found = Vec::new();
    for (index, entry) in mapping.entities.iter().enumerate() {
        if lack(&entry.body, &Extent::of_entity(entry, details), details).is_some() {
            found.push((index, None));
        }
        for (inner, entry) in entry.attributes.iter().enumerate() {
            if lack(&entry.body, &Extent::whole(entry.range, details), details).is_some() {
                found.push((index, Some(inner)));
            }
        }
    }
    found
}

/// The key that an unknown one was meant to be.
fn meant_key(written: &str, known: &[&'static str]) -> Option<&'static str> {
    let letters = |key: &str| key.to_ascii_lowercase().replace(['_', '-', '.', ' '], "");
    let own = letters(written);
    let is_cut_short = |key: &str| own.len() >= 6 && letters(key).starts_with(&own);
    let is_plural = |key: &str| own.strip_suffix('s') == Some(key);
    let mut keys = known.iter().copied();
    // Among keys of two or three letters, nearly any word is one slip away.
    let long = keys.clone().filter(|key| key.len() > 3 || written.starts_with(['a', 'e', 's']));
    (keys.clone().find(|key| letters(key) == own || is_plural(key)))
        .or_else(|| spelling::nearest(written, long))
        .or_else(|| keys.find(|key| is_cut_short(key)))
}

/// Whether a key is surely meant to be read. Other tools may keep keys of their own in a mapping.
pub(super) fn is_slip(unread: &UnreadKey) -> bool {
    match unread.cause {
        Unread::Unknown(known) => meant_key(&unread.key.text, known).is_some(),
        _ => true,
    }
}

impl MappingChecker<'_> {
    pub(super) fn unread_parts(&mut self) {
        for &gap in &self.details.gaps {
            self.report(Rule::IncompleteEntry, gap, "this entry is not finished".into());
        }
        let unread = self.details.unread.iter().filter_map(|unread| unread_key(unread, self.text));
        self.checked.findings.diagnostics.extend(unread);
    }
}

fn unread_key(unread: &UnreadKey, text: &str) -> Option<Diagnostic> {
    let (key, range) = (&unread.key.text, unread.key.range);
    let report = |message: String| Diagnostic::new(Rule::UnreadKey, range, message);
    Some(match unread.cause {
        Unread::Unknown(known) => {
            let meant = meant_key(key, known)?;
            let mut diagnostic =
                report(format!("`{key}` is unknown, so what it holds is not checked"));
            diagnostic.message.push_str(&format!("; did you mean `{meant}`?"));
            match unread.closer {
                None => diagnostic.replace_with(meant),
                Some(closer) => diagnostic.edit(
                    format!("Change to `{meant}`"),
                    range.cover(closer),
                    format!("{meant}{}{meant}", &text[TextRange::new(range.end(), closer.start())]),
                ),
            };
            diagnostic
        }
        Unread::Misplaced(within) => {
            let within = match within {
                "mapping_table" => "the list of entries".to_owned(),
                other => format!("`{other}`"),
            };
            report(format!("`{key}` does not belong in {within}, so what it holds is not checked"))
        }
        Unread::Repeated => {
            report(format!("`{key}` stands here more than once, and only the first is checked"))
        }
        Unread::Hollow => {
            let message = format!("this `{key}` has no keys, so it maps nothing");
            Diagnostic::new(Rule::IncompleteEntry, range, message)
        }
    })
}
