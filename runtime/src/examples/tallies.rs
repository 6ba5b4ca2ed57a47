//! How each rule fares on all the examples together.

use analysis::scope::import_closure;
use analysis::{Db, Decl, File, Schema, schemas};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::TextRange;

use super::{exchange, report, schema};
use crate::{Constraint, Tally, constraints, declarations};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleResult<'db> {
    pub constraint: Constraint<'db>,
    /// Instances for which it is TRUE; for a global rule, files.
    pub passed: usize,
    pub unknown: usize,
    pub not_evaluated: usize,
    pub failed: usize,
    /// The instances that break it; for a global rule, the start of each file.
    pub failures: Vec<(File, TextRange)>,
}

impl RuleResult<'_> {
    pub fn is_reached(&self) -> bool {
        self.passed + self.unknown + self.not_evaluated + self.failed > 0
    }
}

/// A blank result for each rule of `owners`.
fn blanks<'db>(db: &'db dyn Db, owners: impl Iterator<Item = Decl<'db>>) -> Vec<RuleResult<'db>> {
    let blank = |constraint| RuleResult {
        constraint,
        passed: 0,
        unknown: 0,
        not_evaluated: 0,
        failed: 0,
        failures: Vec::new(),
    };
    owners.flat_map(|decl| constraints(db, decl)).map(blank).collect()
}

fn add<'db>(
    results: &mut [RuleResult<'db>],
    tallies: &[Tally<'db>],
    failures: impl Fn(&Tally<'db>) -> Vec<(File, TextRange)>,
) {
    let key = |constraint: &Constraint<'db>| (constraint.decl, constraint.range);
    let mut by_rule: FxHashMap<_, _> =
        results.iter_mut().map(|it| (key(&it.constraint), it)).collect();
    for tally in tallies {
        if let Some(result) = by_rule.get_mut(&key(&tally.constraint)) {
            result.passed += tally.passed;
            result.unknown += tally.unknown;
            result.not_evaluated += tally.not_evaluated;
            result.failed += tally.violations;
            result.failures.extend(failures(tally));
        }
    }
}

/// Every rule that holds for one of `schemas`, with the sum of its `tallies`.
pub fn totals<'db>(
    db: &'db dyn Db,
    schemas: &[Schema<'db>],
    tallies: &[Tally<'db>],
) -> Vec<RuleResult<'db>> {
    let mut seen = FxHashSet::default();
    let owners = schemas.iter().flat_map(|&schema| declarations(db, schema)).copied();
    let mut results = blanks(db, owners.filter(|&decl| seen.insert(decl)));
    add(&mut results, tallies, |_| Vec::new());
    results
}

/// The rules in a file that some example has to obey, in the order of the text.
pub fn results_in(db: &dyn Db, file: File) -> Vec<RuleResult<'_>> {
    let mut all = Vec::new();
    for source in schemas(db, file) {
        let reaching = |&example: &File| {
            let own =
                schema(db, example).filter(|&own| import_closure(db, own).contains(source))?;
            Some((example, own))
        };
        let (examples, governing): (Vec<_>, FxHashSet<_>) =
            analysis::examples(db).iter().filter_map(reaching).unzip();
        let binding: FxHashSet<_> = governing.iter().flat_map(|&it| declarations(db, it)).collect();
        let mut results =
            blanks(db, source.decls(db).iter().copied().filter(|it| binding.contains(it)));
        if results.is_empty() {
            continue;
        }
        for example in examples {
            add(&mut results, &report(db, example).tallies, |tally| failures(db, example, tally));
        }
        all.append(&mut results);
    }
    all.sort_by_cached_key(|result| result.constraint.place(db).1.start());
    all
}

fn failures(db: &dyn Db, example: File, tally: &Tally<'_>) -> Vec<(File, TextRange)> {
    if tally.failed.is_empty() && tally.violations > 0 {
        return vec![(example, TextRange::default())];
    }
    let instances = tally.failed.iter().map(|&id| exchange(db, example).instance(id));
    instances.map(|instance| (example, instance.head_range())).collect()
}
