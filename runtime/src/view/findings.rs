//! What a view has to say about a mapping: its faults and the entries that it did not run.

use analysis::mapping::checked_mapping;
use analysis::mapping::resolved::Obstacle;
use analysis::{Db, Diagnostic, File, Rule, Severity};
use rustc_hash::FxHashMap;

use super::{EntryResult, Fault, View};
use crate::wording::count;

impl<'db> View<'db> {
    /// The first fault of each kind at each entry and step, with a message that counts the others.
    pub fn grouped_faults(&self) -> Vec<(&Fault<'db>, String)> {
        let mut groups = Vec::new();
        let mut indexes = FxHashMap::default();
        for fault in &self.faults {
            let key = (fault.file, fault.range, fault.kind, fault.dry_step);
            let index = *indexes.entry(key).or_insert(groups.len());
            match groups.get_mut(index) {
                Some((_, more)) => *more += 1,
                None => groups.push((fault, 0)),
            }
        }
        let worded = groups.into_iter().map(|(fault, more)| match more {
            0 => (fault, fault.message.clone()),
            _ => {
                (fault, format!("{} (and likewise {})", fault.message, count(more, "more object")))
            }
        });
        worded.collect()
    }

    /// What running `mapping` on the file named `example` adds to the checks of its text.
    pub fn diagnostics(&self, db: &'db dyn Db, mapping: File, example: &str) -> Vec<Diagnostic> {
        let mut all = Vec::new();
        for (fault, message) in self.grouped_faults() {
            if fault.file == mapping {
                all.push(Diagnostic::new(
                    fault.rule,
                    fault.range,
                    format!("in {example}, {message}"),
                ));
            }
        }
        // An obstacle that the checker reports too needs no second diagnostic.
        let reported = &checked_mapping(db, mapping).findings.diagnostics;
        for entry in self.entries.iter().filter(|entry| entry.file == mapping) {
            for obstacle in &entry.obstacles {
                let is_cause = |known: &Diagnostic| {
                    known.severity >= Severity::Warning
                        && known.range.intersect(obstacle.range).is_some()
                };
                if !reported.iter().any(is_cause) {
                    all.push(Diagnostic::new(
                        Rule::EntryNotRun,
                        obstacle.range,
                        entry.explain(obstacle),
                    ));
                }
            }
        }
        all.sort_by_key(|diagnostic| diagnostic.range.start());
        all
    }
}

impl EntryResult {
    pub fn explain(&self, obstacle: &Obstacle) -> String {
        match self.name.as_str() {
            "" => format!("the entries from here on cannot be run: {}", obstacle.reason),
            name => format!("the entry for `{name}` cannot be run: {}", obstacle.reason),
        }
    }
}
