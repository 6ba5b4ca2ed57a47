//! Which file declares which schema, and which schema declares which name.

use std::cmp::Reverse;
use std::path::Path;
use std::sync::Arc;

use salsa::SalsaValue;
use syntax::{Key, KeyMap, SchemaHeader};

use super::editions;
use crate::db::by_name::by_name;
use crate::{Db, Decl, File, FileKind, Schema, Workspace, schemas, spelling};

/// The schemas of a file and what they import. The file is not parsed for this.
#[salsa::tracked(returns(deref))]
pub fn headers(db: &dyn Db, file: File) -> Vec<SchemaHeader> {
    let text = (file.kind(db) == FileKind::Express).then(|| file.source(db).transient_text());
    text.filter(|it| syntax::looks_like_express(it)).map_or(Vec::new(), |it| syntax::skim(&it))
}

#[salsa::tracked(returns(deref))]
fn schema_names(db: &dyn Db, file: File) -> Vec<Box<str>> {
    headers(db, file).iter().map(|header| header.name.clone()).collect()
}

#[derive(PartialEq, Eq)]
pub struct SchemaEntry {
    pub name: Box<str>,
    /// In the order of their paths.
    pub files: Vec<File>,
}

/// The schema names of the short forms.
#[salsa::tracked]
pub fn schema_index(db: &dyn Db) -> KeyMap<SchemaEntry> {
    index_of(db, false)
}

/// The schema names of long forms and concatenations. Each of those is read for this, so it is asked
/// only for a name that no short form has.
#[salsa::tracked]
pub fn index_of_copies(db: &dyn Db) -> KeyMap<SchemaEntry> {
    index_of(db, true)
}

fn index_of(db: &dyn Db, generated: bool) -> KeyMap<SchemaEntry> {
    let mut index = KeyMap::<SchemaEntry>::default();
    for &file in Workspace::get(db).files(db).iter().filter(|it| it.is_generated(db) == generated) {
        for name in schema_names(db, file) {
            let entry = index
                .entry(Key::of(name))
                .or_insert_with(|| SchemaEntry { name: name.clone(), files: Vec::new() });
            if entry.files.last() != Some(&file) {
                entry.files.push(file);
            }
        }
    }
    index
}

/// Orders `candidate` by how near its folder is to that of `from`, nearest first.
pub fn distance(from: &Path, candidate: &Path) -> (Reverse<usize>, usize) {
    let (from, candidate) =
        (from.parent().unwrap_or(from), candidate.parent().unwrap_or(candidate));
    let shared = from.components().zip(candidate.components()).take_while(|(a, b)| a == b).count();
    (Reverse(shared), candidate.components().count())
}

/// The best of the other files that declare a schema that `from` names, and then those with as good a
/// claim by where they are.
pub(crate) fn best_files(db: &dyn Db, from: File, key: Key) -> Vec<File> {
    let nearest = nearest_files(db, from, key);
    if nearest.len() < 2 { nearest } else { editions::ranking(db, from, key).files.clone() }
}

/// Whether a file only gathers schemas that other files declare, whatever it is called.
#[salsa::tracked(returns(copy))]
fn is_bundle(db: &dyn Db, file: File) -> bool {
    let is_elsewhere =
        |name: &str| schema_index(db).get(&Key::of(name)).is_some_and(|it| it.files.len() > 1);
    let names = schema_names(db, file);
    names.len() > 1 && names.iter().all(|name| is_elsewhere(name))
}

/// The files with the best claim to `key` by their kind and place, in the order of their paths.
pub(super) fn nearest_files(db: &dyn Db, from: File, key: Key) -> Vec<File> {
    let entry = schema_index(db).get(&key).or_else(|| index_of_copies(db).get(&key));
    let candidates = entry.map_or(&[][..], |it| &it.files);
    if candidates.len() < 2 {
        return candidates.to_vec();
    }
    let rank = |file: &File| {
        (file.is_library(db), is_bundle(db, *file), distance(from.path(db), file.path(db)))
    };
    let best = candidates.iter().map(rank).min();
    candidates.iter().filter(|file| Some(rank(file)) == best).copied().collect()
}

#[salsa::tracked]
fn schemas_by_name<'db>(db: &'db dyn Db, file: File) -> KeyMap<Schema<'db>> {
    schemas(db, file).iter().rev().map(|&schema| (schema.key(db), schema)).collect()
}

/// The first schema of a name in a file.
pub fn schema_in(db: &dyn Db, file: File, key: Key) -> Option<Schema<'_>> {
    schemas_by_name(db, file).get(&key).copied()
}

#[derive(Clone, PartialEq, Eq, SalsaValue)]
pub(crate) struct Choice<'db> {
    pub schema: Option<Schema<'db>>,
    /// Other files with as good a claim.
    pub rivals: Vec<File>,
    /// Whether it was preferred to them for having more of what is imported.
    pub is_by_items: bool,
}

pub(crate) fn choose_schema<'db>(db: &'db dyn Db, from: File, key: Key) -> Choice<'db> {
    by_name!(key, kept_choice(db, from: File, key: Key) -> Choice<'db>, choose_now(db, from, key))
}

fn choose_now(db: &dyn Db, from: File, key: Key) -> Choice<'_> {
    if let Some(own) = schema_in(db, from, key) {
        return Choice { schema: Some(own), rivals: Vec::new(), is_by_items: false };
    }
    let mut best = best_files(db, from, key).into_iter();
    let is_by_items = best.len() > 1 && editions::ranking(db, from, key).is_by_items;
    let schema = best.next().and_then(|file| schema_in(db, file, key));
    Choice { schema, rivals: best.collect(), is_by_items }
}

/// The schema that a name means in the file `from`.
pub fn find_schema(db: &dyn Db, from: File, key: Key) -> Option<Schema<'_>> {
    choose_schema(db, from, key).schema
}

/// Like [`find_schema`], for a name that may well be no schema's: no other generated file is read.
pub(crate) fn find_short_form(db: &dyn Db, from: File, key: Key) -> Option<Schema<'_>> {
    is_short_form(db, from, key).then(|| find_schema(db, from, key))?
}

fn is_short_form(db: &dyn Db, from: File, key: Key) -> bool {
    fn now(db: &dyn Db, from: File, key: Key) -> bool {
        schema_index(db).contains_key(&key) || schema_in(db, from, key).is_some()
    }
    if db.is_frozen() {
        return now(db, from, key);
    }
    by_name!(key, kept_is_short_form(db, from: File, key: Key) -> bool, now(db, from, key))
}

/// The schema name that `name`, written in `from`, may be a slip for.
pub(crate) fn schema_meant<'db>(
    db: &'db dyn Db,
    from: Schema<'db>,
    name: &str,
) -> Option<&'db str> {
    let file = from.file(db);
    let own = if file.is_generated(db) { schema_names(db, file) } else { &[] };
    spelling::nearest(name, own.iter().map(|it| &**it))
        .or_else(|| similar_schema(db, name, from.is_arm(db)))
}

/// Like [`schema_meant`], among the short forms alone.
pub(crate) fn similar_schema<'db>(db: &'db dyn Db, name: &str, from_arm: bool) -> Option<&'db str> {
    fn now<'db>(db: &'db dyn Db, name: &str, from_arm: bool) -> Option<&'db str> {
        let index = schema_index(db);
        let suffixes = if from_arm { ["arm", "schema", "mim"] } else { ["schema", "mim", "arm"] };
        let suffixed =
            suffixes.iter().find_map(|suffix| index.get(&Key::of(&format!("{name}_{suffix}"))));
        let misspelt = || spelling::nearest(name, index.values().map(|entry| &*entry.name));
        suffixed.map(|entry| &*entry.name).or_else(misspelt)
    }
    by_name!(
        Key::of(name),
        kept_similar_schema(db, name: String, from_arm: bool) -> Option<String>,
        now(db, &name[..], from_arm)
    )
}

/// The schemas that authors write: all but those in long forms and concatenations.
#[salsa::tracked(returns(deref))]
pub fn short_forms<'db>(db: &'db dyn Db) -> Vec<Schema<'db>> {
    let files = Workspace::get(db).files(db).iter().filter(|file| !file.is_generated(db));
    files
        .filter(|&&file| !schema_names(db, file).is_empty())
        .flat_map(|&file| schemas(db, file))
        .copied()
        .collect()
}

/// The declarations of a name in all short forms, in the order of their paths.
pub fn declarations_named<'db>(db: &'db dyn Db, key: Key) -> &'db [Decl<'db>] {
    fn now(db: &dyn Db, key: Key) -> &[Decl<'_>] {
        all_declarations(db).get(&key).map_or(&[], Vec::as_slice)
    }
    // Salsa keys a query by one of its own structs, or by several arguments.
    let _workspace = Workspace::get(db);
    by_name!(key, kept_declarations(db, _workspace: Workspace, key: Key) -> Vec<Decl<'db>>, now(db, key))
}

#[salsa::tracked]
fn all_declarations<'db>(db: &'db dyn Db) -> KeyMap<Vec<Decl<'db>>> {
    let mut all = KeyMap::<Vec<Decl<'db>>>::default();
    for &decl in short_forms(db).iter().flat_map(|schema| schema.decls(db)) {
        all.entry(decl.key(db)).or_default().push(decl);
    }
    all
}

/// The names of a schema's declarations. They are read from its tree, so that after an edit
/// elsewhere there is one input to verify and not one for each.
#[salsa::tracked(returns(deref))]
fn spellings<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<Arc<str>> {
    schema.node(db).declarations().filter_map(|node| Some(node.name()?.text().into())).collect()
}

/// Every declaration of the short forms, sorted by name.
#[salsa::tracked(returns(deref))]
pub fn catalogue<'db>(db: &'db dyn Db) -> Vec<(Arc<str>, Decl<'db>)> {
    let named = |&schema: &Schema<'db>| {
        spellings(db, schema).iter().cloned().zip(schema.decls(db).iter().copied())
    };
    let mut all: Vec<_> = short_forms(db).iter().flat_map(named).collect();
    all.sort_by(|a: &(Arc<str>, _), b| a.0.cmp(&b.0));
    all
}

/// Whether a file has a word anywhere in its text. A search for a name need look in no other.
pub fn mentions(db: &dyn Db, file: File, key: Key) -> bool {
    words(db, file).binary_search(&key).is_ok()
}

#[salsa::tracked(returns(deref))]
pub(crate) fn words(db: &dyn Db, file: File) -> Box<[Key]> {
    let mut words = Vec::from_iter(syntax::words(file.text(db)));
    words.sort_unstable();
    syntax::tighten(&mut words);
    words.into()
}

/// The declarations of a name that `from` could import, the likeliest first. An ARM imports from ARMs.
pub fn importable<'db>(db: &'db dyn Db, from: Schema<'db>, key: Key) -> Vec<Decl<'db>> {
    let mut found = declarations_named(db, key).to_vec();
    found.retain(|decl| decl.schema(db) != from && decl.kind(db).is_importable());
    let path = from.file(db).path(db);
    found.sort_by_key(|decl| {
        (decl.schema(db).is_arm(db) != from.is_arm(db), distance(path, decl.file(db).path(db)))
    });
    found
}

/// Skims every short form on all threads, which the index would otherwise do on one.
pub fn warm_up(db: &crate::Database) {
    crate::db::parallel::map(db, Workspace::get(db).files(db), |db, &file| {
        _ = file.is_generated(db) || headers(db, file).is_empty()
    });
}
