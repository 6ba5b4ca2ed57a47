//! Which module an exchange file belongs to, and what that module's mapping makes of it.

use std::path::PathBuf;

use analysis::{Db, File, FileKind, Workspace, mapping};
use rustc_hash::FxHashMap;

use super::{population, schema};
use crate::view::{Options, View};

#[salsa::tracked]
fn mappings_by_folder(db: &dyn Db) -> FxHashMap<PathBuf, Vec<File>> {
    let mut all = FxHashMap::<_, Vec<_>>::default();
    for &file in Workspace::get(db).files(db) {
        if let (FileKind::Mapping(_), Some(folder)) = (file.kind(db), file.path(db).parent()) {
            all.entry(folder.to_owned()).or_default().push(file);
        }
    }
    all
}

/// The mapping in the nearest folder above a file.
#[salsa::tracked(returns(copy))]
fn mapping_above(db: &dyn Db, file: File) -> Option<File> {
    let folders = file.path(db).ancestors().skip(1);
    let mut files = folders.filter_map(|folder| mappings_by_folder(db).get(folder)).flatten();
    files.find(|&&it| mapping::parsed(db, it).is_some()).copied()
}

/// The mapping of the module whose folder holds an exchange file, or else holds its schema. Instances
/// of an ARM need none.
#[salsa::tracked(returns(copy))]
pub fn mapping_for(db: &dyn Db, file: File) -> Option<File> {
    let schema = schema(db, file).filter(|schema| !schema.is_arm(db))?;
    mapping_above(db, file)
        .or_else(|| mapping::mappings_of(db, schema).first().copied())
        .or_else(|| mapping_above(db, schema.file(db)))
}

/// The examples of a mapping's module. Those in the folder of another module are not even read.
#[salsa::tracked(returns(deref))]
pub fn examples_for(db: &dyn Db, mapping: File) -> Vec<File> {
    let is_ours = |other: File| {
        other.path(db).parent() == mapping.path(db).parent()
            && mapping::parsed(db, mapping).is_some()
    };
    let belongs = |&example: &File| {
        mapping_above(db, example).is_none_or(is_ours)
            && mapping_for(db, example).is_some_and(is_ours)
    };
    analysis::examples(db).iter().copied().filter(belongs).collect()
}

/// An exchange file as the ARM objects of its module.
#[salsa::tracked]
pub fn view<'db>(db: &'db dyn Db, file: File, count_steps: bool) -> View<'db> {
    let Some((mapping, population)) = mapping_for(db, file).zip(population(db, file)) else {
        return View::default();
    };
    crate::view::view(db, &population, mapping::module(db, mapping), &Options { count_steps })
}
