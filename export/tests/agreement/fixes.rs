//! The safe fixes change no verdict of `validate`, and `diff` marks none of them.

use fastrand::Rng;
use ide::{Edit, safe_fixes};

use crate::choices::Choices;
use crate::loaded::{Loaded, Mark, worst_mark};
use crate::{assert_none, data, seeds};

const POPULATIONS_PER_SEED: usize = 20;

/// The library after one round of `check --fix`, if that changes anything.
fn fixed(library: &Loaded) -> Option<String> {
    let (mut text, mut is_changed) = (String::new(), false);
    for input in &library.inputs {
        let edits = safe_fixes(&library.db, input.file);
        is_changed |= !edits.is_empty();
        text +=
            &format!("//- {}\n{}", input.shown, Edit::apply(input.file.text(&library.db), &edits));
    }
    is_changed.then_some(text)
}

#[test]
fn safe_fixes_change_no_verdict() {
    let (mut rounds, mut valid, mut faults) = (0, 0, Vec::new());
    for seed in seeds(30) {
        let (mut random, text) = (Rng::with_seed(seed), Choices::new(seed).library());
        let before = Loaded::new(&text);
        if !before.errors().is_empty() {
            continue;
        }
        let files: Vec<_> = (0..POPULATIONS_PER_SEED)
            .map(|_| data::file(&before, &data::population(&before, &mut random)))
            .collect();
        let verdicts = |version: &Loaded, file: &str| -> Vec<_> {
            let problems = version.problems(file).into_iter();
            problems.map(|problem| (problem.rule, problem.instance, problem.constraint)).collect()
        };

        // One fix may make another possible, so go on until there is none.
        let mut next = fixed(&before);
        while let Some(fixed_text) = next {
            let after = Loaded::new(&fixed_text);
            let mut fault = after.errors().first().map(|error| error.to_string());
            let review = before.review(&after);
            if worst_mark(&review) > Mark::Safe {
                fault = Some(format!("diff marks it\n{}", review.human().join("\n")));
            }
            for file in &files {
                let (was, is) = (verdicts(&before, file), verdicts(&after, file));
                valid += usize::from(was.is_empty());
                // A file that is invalid anyway may name what is now unknown, and so get other messages.
                let is_about_rules = was.iter().all(|(_, _, constraint)| constraint.is_some());
                if was.is_empty() != is.is_empty() || is_about_rules && was != is {
                    fault = Some(format!("before {was:?}, after {is:?}\n{file}"));
                }
            }
            rounds += 1;
            next = fixed(&after).filter(|_| fault.is_none());
            faults.extend(fault.map(|fault| format!("seed {seed}: {fault}\n{text}\n{fixed_text}")));
        }
    }
    println!("{rounds} rounds of fixes, {valid} valid files");
    assert_none(&faults);
    assert!(rounds > 0 && valid > 0);
}
