//! Entries that stand twice in a mapping.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use syntax::TextRange;
use syntax::mapping::ConstraintEntry;

use super::MappingChecker;
use super::resolved::{Entry, hash_moves};
use crate::Rule;

fn fingerprint(entry: &Entry<'_>) -> u64 {
    let mut hasher = FxHasher::default();
    for variant in &entry.variants {
        let element = &variant.element;
        for named in &element.places {
            (named.place.decl, named.place.attribute).hash(&mut hasher);
        }
        element.borrowed.hash(&mut hasher);
        element.keyword.map(|keyword| keyword as u8).hash(&mut hasher);
        hash_moves(variant.path.as_ref().map_or(&[], |path| &path.moves), &mut hasher);
    }
    hasher.finish()
}

impl MappingChecker<'_> {
    /// An entity has one entry that says what it maps to. An attribute may have several, for its
    /// targets or as alternatives, but no two that say the same.
    pub(super) fn repeated_entries(&mut self) {
        let mut first = FxHashMap::default();
        let mut repeats = Vec::new();
        for (index, entry) in self.entries.iter().enumerate() {
            let is_judged = entry.entity.is_some()
                && entry.is_attribute == entry.attribute.is_some()
                && !entry.variants.is_empty()
                && entry.variants.iter().all(|variant| variant.obstacle.is_none());
            if !is_judged {
                continue;
            }
            let says = fingerprint(entry);
            let key = (entry.entity, entry.attribute, entry.assertion_to);
            let &mut (first_index, range, said) = first
                .entry((key, entry.is_attribute.then_some(says)))
                .or_insert((index, entry.range, says));
            if first_index != index {
                repeats.push((entry.name.clone(), entry.range, range, said == says));
            }
        }
        for (name, range, first, is_same) in repeats {
            self.repeated(&name, range, first, is_same);
        }
    }

    pub(super) fn repeated_constraints(&mut self, entries: &[ConstraintEntry]) {
        let mut first = FxHashMap::default();
        for entry in entries {
            let Some(name) = entry.constraint.as_ref().map(|term| &term.name) else { continue };
            let terms = entry.mim_constraints.iter().chain(&entry.rules);
            let says: Vec<_> = terms.map(|term| term.name.key()).collect();
            let (range, said) = first.entry(name.key()).or_insert((name.range, says.clone()));
            if *range != name.range {
                self.repeated(&name.text, name.range, *range, *said == says);
            }
        }
    }

    fn repeated(&mut self, name: &str, range: TextRange, first: TextRange, is_same: bool) {
        let line = self.file.lines(self.db).line_of(first.start()) + 1;
        let message = if is_same {
            format!("this entry for `{name}` repeats the one on line {line}")
        } else {
            format!(
                "`{name}` is already mapped on line {line}: merge the entries, or make them alternatives of one"
            )
        };
        // An entry that is an alias of the first has no name of its own to mark.
        let mut aliases = self.details.aliases.iter();
        let alias = aliases.rfind(|alias| range == first && alias.target.contains_range(range));
        let range = alias.map_or(range, |alias| alias.range);
        self.report(Rule::RepeatedEntry, range, message);
    }
}
