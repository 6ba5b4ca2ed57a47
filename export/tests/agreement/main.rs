//! Holds the commands to each other, on generated schemas and data. `EXPRESS_LSP_SEEDS` sets how many
//! seeds each test tries.

mod choices;
mod data;
mod diff;
mod fixes;
mod libraries;
#[path = "../support/loaded.rs"]
mod loaded;
mod long_form;
mod schemas;

use analysis::{Rule, Schema};
use loaded::Loaded;
use runtime::exchange::Exchange;
use runtime::{Options, Population, validate};

fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("EXPRESS_LSP_SEEDS").map_or(default, |count| count.parse().unwrap())
}

#[derive(Debug, PartialEq)]
struct Problem {
    rule: Rule,
    instance: Option<u64>,
    /// The name of the rule of the schema that is concerned, if one is.
    constraint: Option<String>,
    message: String,
}

impl Loaded {
    /// The schema that the data is written for.
    fn schema(&self) -> Schema<'_> {
        analysis::schemas(&self.db, self.inputs[0].file)[0]
    }

    /// What `validate` finds in an exchange file.
    fn problems(&self, text: &str) -> Vec<Problem> {
        let exchange = Exchange::read(text.into());
        let population = Population::new(&self.db, self.schema(), &exchange);
        let report = validate(&self.db, &population, &Options::default());
        let read = |found: runtime::Problem<'_>| Problem {
            rule: found.rule,
            instance: found.instance,
            constraint: found.constraint.map(|constraint| constraint.name),
            message: found.message,
        };
        report.problems.into_iter().map(read).collect()
    }
}

/// Fails with the shortest of `faults`, which is the easiest to read.
#[track_caller]
fn assert_none(faults: &[String]) {
    if let Some(shortest) = faults.iter().min_by_key(|fault| fault.len()) {
        let headlines: Vec<_> = faults.iter().filter_map(|fault| fault.lines().next()).collect();
        panic!("{}\n\nThe shortest of these {}:\n{shortest}", headlines.join("\n"), faults.len());
    }
}
