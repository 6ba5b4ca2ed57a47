//! A short form and its long form give the same verdicts from `validate`.

use std::collections::BTreeSet;

use analysis::Rule;
use express_lsp_export::long_form::{Options, generate};
use fastrand::Rng;

use crate::choices::Choices;
use crate::loaded::Loaded;
use crate::{Problem, assert_none, data, seeds};

const POPULATIONS_PER_SEED: usize = 25;

/// The rules that were broken and by which instances, if nothing else is wrong. The rules that a long
/// form adds have other labels than `w`: they stand for checks that a short form makes in other ways.
fn violations(problems: &[Problem]) -> Option<BTreeSet<(Option<u64>, &str)>> {
    let mut broken = BTreeSet::new();
    for problem in problems {
        let name = problem.constraint.as_deref()?;
        if problem.rule != Rule::RuleViolated || !name.ends_with(".w") {
            return None;
        }
        broken.insert((problem.instance, name));
    }
    Some(broken)
}

#[test]
fn a_long_form_gives_the_verdicts_of_its_short_form() {
    let (mut valid, mut against_rules, mut malformed, mut faults) = (0, 0, 0, Vec::new());
    for seed in seeds(60) {
        let (mut random, text) = (Rng::with_seed(seed), Choices::new(seed).library());
        let short = Loaded::new(&text);
        if !short.errors().is_empty() {
            continue;
        }
        let options = Options { name: Some("s".into()), ..Options::default() };
        let long_text = generate(&short.db, short.schema(), &options).unwrap().text;
        let long = Loaded::new(&long_text);
        if let Some(error) = long.errors().first() {
            faults.push(format!("seed {seed}: {error}\n{text}\n{long_text}"));
            continue;
        }

        for _ in 0..POPULATIONS_PER_SEED {
            let file = data::file(&short, &data::population(&short, &mut random));
            let (in_short, in_long) = (short.problems(&file), long.problems(&file));
            if violations(&in_short) != violations(&in_long) {
                faults.push(format!(
                    "seed {seed}: short {in_short:?}, long {in_long:?}\n{text}\n{long_text}\n{file}"
                ));
                break;
            }
            match violations(&in_short) {
                Some(broken) if broken.is_empty() => valid += 1,
                Some(_) => against_rules += 1,
                None => malformed += 1,
            }
        }
    }
    println!("{valid} files valid, {against_rules} against rules, {malformed} otherwise invalid");
    assert_none(&faults);
    assert!(valid > 0 && against_rules > 0 && malformed > 0);
}
