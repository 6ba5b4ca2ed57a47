//! Finds where in their texts two terms differ.

use analysis::{Db, Decl};
use similar::DiffTag;
use similar::algorithms::{Capture, Replace, myers};
use syntax::SyntaxKind::LOCAL_KW;
use syntax::{KeyMap, TextRange, TextSize};

use super::term::{Head, Term};
use crate::diff::review::Words;
use crate::diff::words;

/// A term, and the declaration that it is in.
pub type Placed<'a, 'db> = (&'db dyn Db, Decl<'db>, &'a Term<'db>);

/// The words in which two terms differ, leaving out differences of spelling alone.
pub fn differing_words<'db>(old: Placed<'_, 'db>, new: Placed<'_, 'db>) -> Vec<Words> {
    // Find the smallest terms that differ, and then compare the words of each pair.
    let mut places = Vec::new();
    differences(old.2, &with_locals_of(old.2, new.2), &mut places);
    places.sort_by_key(|[_, new]| new.start());
    places.dedup();
    let texts = [old, new].map(|(db, decl, term)| words::read(db, decl, term.range));
    let words_in = |place: &[TextRange; 2]| {
        let within = [0, 1].map(|side| {
            let index = |offset| texts[side].0.partition_point(|&start| start < offset);
            index(place[side].start())..index(place[side].end())
        });
        words::between([&texts[0].1, &texts[1].1], within)
    };
    let mut found: Vec<_> = places.iter().flat_map(words_in).collect();
    found.dedup();
    // The words that differ may stand outside the terms that do, as a NOT does.
    if found.is_empty() { words_in(&[old.2.range, new.2.range]) } else { found }
}

/// Renumbers the local variables of `new`, so that those whose names are unchanged have their numbers
/// from `old`. Otherwise one added variable would make every later variable differ.
fn with_locals_of<'db>(old: &Term<'db>, new: &Term<'db>) -> Term<'db> {
    let [olds, news] = [old, new].map(|term| {
        let mut numbers = KeyMap::default();
        term.walk(&mut |inner| {
            if let Head::Local(local) = inner.head {
                numbers.insert(local.name, local.number);
            }
        });
        numbers
    });
    let is_taken =
        |number: usize| olds.iter().any(|(name, &old)| old == number && news.contains_key(name));
    let mut new = new.clone();
    new.walk_mut(&mut |inner| {
        if let Head::Local(local) = &mut inner.head {
            let unmatched =
                if is_taken(local.number) { usize::MAX - local.number } else { local.number };
            local.number = olds.get(&local.name).copied().unwrap_or(unmatched);
        }
    });
    new
}

/// Adds the ranges of the smallest parts that differ. Where one version has nothing, its range is empty.
fn differences<'db>(old: &Term<'db>, new: &Term<'db>, found: &mut Vec<[TextRange; 2]>) {
    if old == new {
        return;
    }
    if old.head != new.head {
        return found.push([old.range, new.range]);
    }
    let end_of =
        |term: &Term<'db>| term.parts.last().map_or(term.range.end(), |last| last.range.end());

    // Where order does not count, set the equal parts aside.
    if old.is_commutative() && new.is_commutative() || old.head == Head::Keyword(LOCAL_KW) {
        let mut gained: Vec<_> = new.parts.iter().collect();
        let mut lost = Vec::new();
        for part in &old.parts {
            match gained.iter().position(|&twin| twin == part) {
                Some(index) => drop(gained.remove(index)),
                None => lost.push(part),
            }
        }
        return replacements(&lost, &gained, end_of(new), found);
    }

    // Otherwise align the parts as a text diff aligns lines.
    let mut capture = Replace::new(Capture::new());
    let Ok(()) =
        myers::diff(&mut capture, &old.parts, 0..old.parts.len(), &new.parts, 0..new.parts.len());
    for operation in capture.into_inner().into_ops() {
        let (tag, lost, gained) = operation.as_tag_tuple();
        if tag != DiffTag::Equal {
            let next = new.parts.get(gained.end).map_or(end_of(new), |next| next.range.start());
            let [lost, gained] = [&old.parts[lost], &new.parts[gained]].map(Vec::from_iter);
            replacements(&lost, &gained, next, found);
        }
    }
}

/// Compares each lost part with the gained part that is most like it. `next` is where the newer text
/// goes on, and marks the place of lost parts that nothing replaces.
fn replacements<'db>(
    lost: &[&Term<'db>],
    mut gained: &[&Term<'db>],
    next: TextSize,
    found: &mut Vec<[TextRange; 2]>,
) {
    let is_one_for_one = lost.len() == gained.len();
    let mut unpaired = Vec::new();
    for &old in lost {
        let likeness = |index: &usize| {
            let new = gained[*index];
            let shared = old.parts.iter().filter(|part| new.parts.contains(part)).count();
            (shared, std::cmp::Reverse(*index))
        };
        let is_alike = |index: &usize| {
            gained[*index].head == old.head && old.head != Head::Block && likeness(index).0 > 0
        };
        let twin = if is_one_for_one {
            Some(0)
        } else {
            (0..gained.len()).filter(is_alike).max_by_key(likeness)
        };
        let Some(index) = twin else {
            unpaired.push(old);
            continue;
        };
        let start = gained[index].range.start();
        add_unpaired(&std::mem::take(&mut unpaired), &gained[..index], start, found);
        differences(old, gained[index], found);
        gained = &gained[index + 1..];
    }
    add_unpaired(&unpaired, gained, next, found);
}

/// Adds parts that have no twin. Lost and gained parts at the same point count as one place.
fn add_unpaired(
    lost: &[&Term<'_>],
    gained: &[&Term<'_>],
    next: TextSize,
    found: &mut Vec<[TextRange; 2]>,
) {
    let cover = |terms: &[&Term<'_>]| terms.iter().map(|term| term.range).reduce(TextRange::cover);
    match (cover(lost), cover(gained)) {
        (Some(old), Some(new)) => found.push([old, new]),
        (Some(_), None) => found.extend(lost.iter().map(|old| [old.range, TextRange::empty(next)])),
        (None, _) => found.extend(gained.iter().map(|new| [TextRange::default(), new.range])),
    }
}
