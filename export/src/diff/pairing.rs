//! Decides which schema of the older version is which of the newer, and which cannot be compared.

use std::collections::BTreeMap;
use std::path::Path;

use analysis::{Db, Schema, schemas};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{Encoding, KeySet, TextSize};

use super::{Input, Version};

/// A schema, and the file that it is in.
#[derive(Clone, Copy)]
pub struct Located<'db> {
    pub schema: Schema<'db>,
    pub input: &'db Input,
}

/// A schema in the older version and in the newer.
pub type Pair<'db> = [Option<Located<'db>>; 2];

/// Whether both versions have the schema, with the same text.
pub fn is_unchanged(dbs: [&dyn Db; 2], pair: &Pair<'_>) -> bool {
    let [Some(old), Some(new)] = pair else { return false };
    old.schema.node(dbs[0]).to_tree() == new.schema.node(dbs[1]).to_tree()
}

/// The pairs in the order of their names, and a message for each file that is left out.
pub fn pair<'db>(old: Version<'db>, new: Version<'db>) -> (Vec<Pair<'db>>, Vec<String>) {
    // A broken file is left out of both versions. What its fault hides would look as if removed.
    let mut broken = Broken::default();
    broken.add(old, new);
    broken.add(new, old);

    let mut by_name = BTreeMap::<String, [Vec<Located<'db>>; 2]>::new();
    for (side, Version { db, files }) in [old, new].into_iter().enumerate() {
        for input in files.iter().filter(|input| !broken.paths.contains(&*input.relative)) {
            for &schema in schemas(db, input.file) {
                if !broken.schemas.contains(&schema.key(db)) {
                    let name = schema.name(db).to_ascii_lowercase();
                    by_name.entry(name).or_default()[side].push(Located { schema, input });
                }
            }
        }
    }

    // Among schemas of one name, pair those at the same path first, and then the rest in order.
    let mut pairs = Vec::new();
    for [olds, news] in by_name.into_values() {
        let (mut olds, mut news) = (originals(old.db, olds), originals(new.db, news));
        olds.retain(|&one| {
            let twin = news.iter().position(|other| other.input.relative == one.input.relative);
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
    (pairs, broken.faults)
}

/// The files that cannot be compared, and the schemas in them.
#[derive(Default)]
struct Broken<'db> {
    faults: Vec<String>,
    paths: FxHashSet<&'db Path>,
    schemas: KeySet,
}

impl<'db> Broken<'db> {
    /// Adds the faulty files of one version, unless the `other` version has the same text.
    fn add(&mut self, Version { db, files }: Version<'db>, other: Version<'db>) {
        let others: FxHashMap<_, _> =
            other.files.iter().map(|input| (&input.relative, input.file)).collect();
        for input in files {
            let Some(fault) = fault(db, input) else { continue };
            if input.file.source(db).refusal().is_none()
                && let Some(twin) = others.get(&input.relative)
                && twin.text(other.db) == input.file.text(db)
            {
                continue;
            }
            self.faults.push(fault);
            self.paths.insert(&input.relative);
            if !input.file.is_generated(db) {
                self.schemas.extend(schemas(db, input.file).iter().map(|schema| schema.key(db)));
            }
        }
    }
}

/// Leaves out the copies that concatenations hold of a short form.
fn originals<'db>(db: &'db dyn Db, mut all: Vec<Located<'db>>) -> Vec<Located<'db>> {
    let is_original = |located: &Located<'db>| !located.input.file.is_generated(db);
    if all.iter().any(is_original) {
        all.retain(is_original);
    }
    all
}

/// Why a file cannot be compared, if it cannot.
fn fault(db: &dyn Db, input @ Input { file, shown, .. }: &Input) -> Option<String> {
    if let Some(refusal) = file.source(db).refusal() {
        return Some(format!("cannot read {shown}: {refusal}"));
    }
    if !file.is_express(db) {
        return None;
    }
    let error = file.parse(db).errors().first()?;
    Some(left_out(db, input, error.range.start(), &error.message))
}

/// The message for a file that has a fault at `at`.
pub fn left_out(
    db: &dyn Db,
    Input { file, shown, .. }: &Input,
    at: TextSize,
    message: &str,
) -> String {
    let place = file.lines(db).line_col(file.text(db), at, Encoding::Chars);
    format!("{shown}:{}:{}: {message}; this file was not compared", place.line + 1, place.col + 1)
}
