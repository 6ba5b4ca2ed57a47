//! Reports a fault once, although YAML aliases make several entries share its text.

use rustc_hash::FxHashSet;
use syntax::TextRange;

use super::MappingChecker;
use crate::{Findings, Rule};

impl MappingChecker<'_> {
    /// Places the diagnostics from index `first` on, which come from the entry at `entry`.
    ///
    /// A diagnostic outside the entry is on text that an alias stands for. If that text has the same
    /// report already, it is dropped. If the text is right in the entry where it is written, the
    /// fault is in using it here: the alias is marked, and no edit of the shared text is offered.
    pub(super) fn place_aliased_faults(&mut self, first: usize, entry: TextRange) {
        let Some(&first_alias) = self.details.aliases_in(entry).next() else { return };
        let diagnostics = &mut self.checked.findings.diagnostics;
        for mut diagnostic in diagnostics.split_off(first) {
            let range = diagnostic.range;
            if !entry.contains_range(range) {
                let mut earlier = diagnostics[..first].iter();
                let is_known = earlier.any(|old| old.rule == diagnostic.rule && old.range == range);
                if is_known {
                    continue;
                }
                if self.mapping.entities.iter().any(|home| home.range.contains_range(range)) {
                    let mut aliases = self.details.aliases_in(entry);
                    let alias = aliases.find(|alias| alias.target.contains_range(range));
                    diagnostic.range = alias.unwrap_or(&first_alias).range;
                    diagnostic.fixes.clear();
                }
            }
            diagnostics.push(diagnostic);
        }
    }

    /// Makes the findings safe to edit by, where several entries share some text.
    pub(super) fn settle_shared_text(&mut self) {
        if self.details.aliases.is_empty() {
            return;
        }
        let Findings { references, diagnostics, .. } = &mut self.checked.findings;
        let mut seen = FxHashSet::default();
        references.retain(|reference| seen.insert((reference.range, reference.target)));
        // These fixes suit the text to one entry, and could break the others.
        for diagnostic in diagnostics {
            if matches!(diagnostic.rule, Rule::WrongEnd | Rule::ElementOffPath)
                && self.details.is_aliased(diagnostic.range)
            {
                diagnostic.fixes.clear();
            }
        }
    }
}
