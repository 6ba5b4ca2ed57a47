//! Holds the marks against the evaluator: data that was valid stays valid across a change that is not
//! marked as breaking. `EXPRESS_LSP_SEEDS` sets how many schemas are tried.

mod data;
mod schemas;

use std::collections::HashSet;

use fastrand::Rng;
use runtime::exchange::Exchange;
use runtime::{Options, Population, validate};

use self::data::Instance;
use self::schemas::Choices;
use crate::{Loaded, Mark, worst_mark};

const CHANGES_PER_SCHEMA: usize = 14;
/// Breaking changes only show that the data can tell, so just one in this many is tried.
const BREAKING_SAMPLE: u8 = 8;
const POPULATIONS_PER_SCHEMA: usize = 60;
const MOST_VALID_POPULATIONS: usize = 20;

fn problems(version: &Loaded, text: &str) -> Vec<String> {
    let exchange = Exchange::read(text.into());
    let population = Population::new(&version.db, version.schema(), &exchange);
    let report = validate(&version.db, &population, &Options::default());
    report.problems.into_iter().map(|problem| problem.message).collect()
}

#[derive(Debug, Default)]
struct Counts {
    same: usize,
    safe: usize,
    rewrite: usize,
    breaking: usize,
    /// Those of the breaking changes for which data was found that they do make invalid.
    shown_to_break: usize,
}

#[test]
fn valid_data_stays_valid_across_every_change_that_is_not_breaking() {
    let seeds = std::env::var("EXPRESS_LSP_SEEDS").map_or(40, |it| it.parse().unwrap());
    let (mut counts, mut faults) = (Counts::default(), Vec::new());
    for seed in 0..seeds {
        let (mut random, choices) = (Rng::with_seed(seed), Choices::new(seed));
        let old_text = choices.schema();
        let old = Loaded::new(&old_text);
        if !old.errors().is_empty() {
            continue;
        }
        let valid: Vec<(Vec<Instance>, String)> = (0..POPULATIONS_PER_SCHEMA)
            .map(|_| data::population(&old, &mut random))
            .map(|instances| {
                let text = data::file(&old, &instances);
                (instances, text)
            })
            .filter(|(_, text)| problems(&old, text).is_empty())
            .take(MOST_VALID_POPULATIONS)
            .collect();
        let mut tried = HashSet::from([old_text.clone()]);
        for _ in 0..if valid.is_empty() { 0 } else { CHANGES_PER_SCHEMA } {
            let new_text = choices.changed(&mut random).schema();
            if !tried.insert(new_text.clone()) {
                continue;
            }
            let new = Loaded::new(&new_text);
            let review = old.review(&new);
            let mark = worst_mark(&review);
            let is_passed_over = mark == Mark::Breaking && random.u8(..BREAKING_SAMPLE) > 0;
            if is_passed_over || !new.errors().is_empty() {
                continue;
            }
            let invalid = valid.iter().find_map(|(instances, unchanged)| {
                let text = if mark < Mark::Rewrite {
                    unchanged.clone()
                } else {
                    data::file(&new, instances)
                };
                Some((problems(&new, &text).pop()?, text))
            });
            match mark {
                Mark::Same => counts.same += 1,
                Mark::Safe => counts.safe += 1,
                Mark::Rewrite => counts.rewrite += 1,
                Mark::Breaking => counts.breaking += 1,
            }
            match invalid {
                Some(_) if mark == Mark::Breaking => counts.shown_to_break += 1,
                Some((problem, text)) => faults.push(format!(
                    "seed {seed}, {mark:?}: {problem}\n{}\n{old_text}\n{new_text}\n{text}",
                    review.human().join("\n")
                )),
                None => {}
            }
        }
    }
    println!("{counts:?}");
    assert!(
        faults.is_empty(),
        "{} changes are marked wrongly:\n{}",
        faults.len(),
        faults.join("\n")
    );
    // Otherwise the schemas or the data are too poor to show a wrong mark.
    assert!(
        counts.safe > 0 && counts.rewrite > 0 && counts.shown_to_break * 4 > counts.breaking,
        "{counts:?}"
    );
}
