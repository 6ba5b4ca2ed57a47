//! Keeps account of the waivers in a run: which rules they took out, and which name no rule.

use std::collections::{BTreeMap, BTreeSet};

use analysis::{Database, Schema};
use runtime::Constraint;

use crate::cli::note;

#[derive(Default)]
pub struct Waivers {
    /// Of the rules that were waived for some file.
    pub rule_names: BTreeSet<String>,
    /// For each waiver, why it has had no effect; `None` once it names a rule of some schema.
    idle: BTreeMap<String, Option<String>>,
}

impl Waivers {
    /// The rules of `governing` that `names` and the remarks in the schemas waive.
    pub fn resolve<'db>(
        &mut self,
        db: &'db Database,
        governing: &[Schema<'db>],
        names: &[String],
    ) -> Vec<Constraint<'db>> {
        for name in names.iter().filter(|_| !governing.is_empty()) {
            if self.idle.get(name) != Some(&None) {
                let reason = runtime::why_waiver_is_idle(db, governing, name)
                    .filter(|_| !runtime::is_waiver_for_another_schema(db, governing, name));
                self.idle.insert(name.clone(), reason);
            }
        }
        runtime::waived_rules(db, governing, names)
    }

    /// Warns of the idle waivers of express.toml, which may serve schemas that are not at hand.
    /// Gives the faults in those that were `given` on the command line.
    pub fn report_idle(&self, given: &[String]) -> Vec<String> {
        let mut faults = Vec::new();
        for (name, reason) in &self.idle {
            match reason {
                Some(reason) if given.contains(name) => faults.push(format!("`--waive`: {reason}")),
                Some(reason) => note(&format!("warning: `waive` in express.toml: {reason}")),
                None => {}
            }
        }
        faults
    }
}
