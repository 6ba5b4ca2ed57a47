//! Decides which schema of the older version is which of the newer, and which cannot be compared.

use std::collections::BTreeMap;
use std::path::Path;

use analysis::{Db, Schema, schemas};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{Encoding, KeySet, TextSize};

use super::{Input, Version};

#[derive(Clone, Copy)]
pub struct Located<'db> {
    pub schema: Schema<'db>,
    pub input: &'db Input,
}

pub type Pair<'db> = [Option<Located<'db>>; 2];

/// The pairs in the order of their names, and a message for each file that is left out.
pub fn pair<'db>(old: Version<'db>, new: Version<'db>) -> (Vec<Pair<'db>>, Vec<String>) {
    // What a fault hides would look as if it had been removed.
    let (mut faults, mut broken_paths, mut broken_names) =
        (Vec::new(), FxHashSet::<&Path>::default(), KeySet::default());
    for (Version { db, files }, other) in [(old, new), (new, old)] {
        let others: FxHashMap<_, _> =
            other.files.iter().map(|it| (&it.relative, it.file)).collect();
        for input in files {
            let Some(fault) = fault(db, input) else { continue };
            let is_unchanged = input.file.source(db).refusal().is_none()
                && others
                    .get(&input.relative)
                    .is_some_and(|it| it.text(other.db) == input.file.text(db));
            if !is_unchanged {
                faults.push(fault);
                broken_paths.insert(&input.relative);
                let declared = schemas(db, input.file).iter().map(|schema| schema.key(db));
                broken_names.extend(declared.filter(|_| !input.file.is_generated(db)));
            }
        }
    }

    let mut by_name = BTreeMap::<String, [Vec<Located<'db>>; 2]>::new();
    for (side, Version { db, files }) in [old, new].into_iter().enumerate() {
        for input in files.iter().filter(|it| !broken_paths.contains(&*it.relative)) {
            let sound =
                schemas(db, input.file).iter().filter(|it| !broken_names.contains(&it.key(db)));
            for &schema in sound {
                let name = schema.name(db).to_ascii_lowercase();
                by_name.entry(name).or_default()[side].push(Located { schema, input });
            }
        }
    }

    let mut pairs = Vec::new();
    for [olds, news] in by_name.into_values() {
        let (mut olds, mut news) = (originals(old.db, olds), originals(new.db, news));
        olds.retain(|&one| {
            let twin = news.iter().position(|it| it.input.relative == one.input.relative);
            pairs.extend(twin.map(|index| [Some(one), Some(news.remove(index))]));
            twin.is_none()
        });
        let rest = 0..olds.len().max(news.len());
        pairs.extend(rest.map(|index| [olds.get(index).copied(), news.get(index).copied()]));
    }
    // Two files of one schema each are versions of each other, whatever their schemas are called.
    if let [[Some(one), None], [None, Some(other)]] | [[None, Some(other)], [Some(one), None]] =
        pairs[..]
        && one.input.relative == other.input.relative
    {
        pairs = vec![[Some(one), Some(other)]];
    }
    (pairs, faults)
}

/// Leaves out the copies that concatenations hold of a short form.
fn originals<'db>(db: &'db dyn Db, mut all: Vec<Located<'db>>) -> Vec<Located<'db>> {
    let is_original = |it: &Located<'db>| !it.input.file.is_generated(db);
    if all.iter().any(is_original) {
        all.retain(is_original);
    }
    all
}

fn fault(db: &dyn Db, input @ Input { file, shown, .. }: &Input) -> Option<String> {
    if let Some(refusal) = file.source(db).refusal() {
        return Some(format!("cannot read {shown}: {refusal}"));
    }
    let error = file.is_express(db).then(|| file.parse(db).errors().first())??;
    Some(left_out(db, input, error.range.start(), &error.message))
}

pub fn left_out(
    db: &dyn Db,
    Input { file, shown, .. }: &Input,
    at: TextSize,
    message: &str,
) -> String {
    let place = file.lines(db).line_col(file.text(db), at, Encoding::Chars);
    format!("{shown}:{}:{}: {message}; this file was not compared", place.line + 1, place.col + 1)
}
