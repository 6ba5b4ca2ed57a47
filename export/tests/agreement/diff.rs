//! `diff` against `validate`: valid data stays valid across a change that is not marked as breaking.

use std::collections::HashSet;

use express_lsp_export::diff::Review;
use fastrand::Rng;

use crate::choices::Choices;
use crate::data::{self, Instance};
use crate::loaded::{Loaded, Mark, worst_mark};
use crate::{assert_none, seeds};

const CHANGES_PER_SEED: usize = 14;
/// Breaking changes only show that the data can tell, so just one in this many is tried.
const BREAKING_SAMPLE: u8 = 8;
const POPULATIONS_PER_SEED: usize = 60;
const MOST_VALID_POPULATIONS: usize = 20;

#[derive(Debug, Default)]
struct Tally {
    same: usize,
    safe: usize,
    rewrite: usize,
    breaking: usize,
    /// The breaking changes for which data was found that they do make invalid.
    shown_to_break: usize,
}

#[test]
fn a_change_to_one_schema_breaks_no_data_unless_it_is_marked() {
    let tally = check(40, Choices::schema, Choices::sensitive);
    assert!(tally.rewrite > 0, "{tally:?}");
}

#[test]
fn a_change_to_a_library_breaks_no_data_unless_it_is_marked() {
    check(15, Choices::library, |_| &[]);
}

fn check(
    default_seeds: u64,
    text: fn(&Choices) -> String,
    likely: fn(&Choices) -> &'static [&'static str],
) -> Tally {
    let (mut tally, mut faults) = (Tally::default(), Vec::new());
    for seed in seeds(default_seeds) {
        let (mut random, choices) = (Rng::with_seed(seed), Choices::new(seed));
        let old_text = text(&choices);
        let old = Loaded::new(&old_text);
        let valid = valid_populations(&old, &mut random);
        if valid.is_empty() {
            continue;
        }

        let mut tried = HashSet::from([old_text.clone()]);
        for _ in 0..CHANGES_PER_SEED {
            let new_text = text(&choices.changed(&mut random, likely(&choices)));
            if !tried.insert(new_text.clone()) {
                continue;
            }
            let new = Loaded::new(&new_text);
            let review = old.review(&new);
            let mark = worst_mark(&review);
            if mark == Mark::Breaking && random.u8(..BREAKING_SAMPLE) > 0
                || !new.errors().is_empty()
            {
                continue;
            }
            *match mark {
                Mark::Same => &mut tally.same,
                Mark::Safe => &mut tally.safe,
                Mark::Rewrite => &mut tally.rewrite,
                Mark::Breaking => &mut tally.breaking,
            } += 1;

            // Without a mark the very same file must be valid, and otherwise the same population.
            for (instances, unchanged) in &valid {
                let file = if mark < Mark::Rewrite {
                    unchanged.clone()
                } else {
                    rewritten(&new, &review, instances)
                };
                let Some(problem) = new.problems(&file).pop() else { continue };
                if mark == Mark::Breaking {
                    tally.shown_to_break += 1;
                } else {
                    let (message, report) = (problem.message, review.human().join("\n"));
                    faults.push(format!(
                        "seed {seed}, {mark:?}: {message}\n{report}\n{old_text}\n{new_text}\n{file}"
                    ));
                }
                break;
            }
        }
    }
    println!("{tally:?}");
    assert_none(&faults);
    // Otherwise the schemas or the data are too poor to show a wrong mark.
    assert!(tally.safe > 0 && tally.shown_to_break * 8 > tally.breaking, "{tally:?}");
    tally
}

/// Some valid populations, each with its file. None if the schemas have errors.
fn valid_populations(version: &Loaded, random: &mut Rng) -> Vec<(Vec<Instance>, String)> {
    let mut valid = Vec::new();
    for _ in 0..POPULATIONS_PER_SEED {
        if valid.len() == MOST_VALID_POPULATIONS || !version.errors().is_empty() {
            break;
        }
        let instances = data::population(version, random);
        let file = data::file(version, &instances);
        if version.problems(&file).is_empty() {
            valid.push((instances, file));
        }
    }
    valid
}

/// The file of an older population for the `new` version, made as the review tells a user to.
fn rewritten(new: &Loaded, review: &Review, instances: &[Instance]) -> String {
    let mut instances = instances.to_vec();
    for part in review.entries().flat_map(|entry| &entry.details) {
        if let (Some(old_name), Some(name)) = (&part.renamed_from, &part.name) {
            for instance in &mut instances {
                instance.rename_attribute(old_name, name);
            }
        }
    }
    data::file(new, &instances)
}
