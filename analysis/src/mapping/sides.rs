//! Which ARM and MIM a mapping file belongs to.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;
use salsa::SalsaValue;
use syntax::Key;
use syntax::mapping::path::Step;
use syntax::mapping::{Details, Mapping};

use super::unfinished::is_slip;
use crate::resolve::index::{best_files, headers, schema_in};
use crate::{Db, File, FileKind, Schema, Workspace};

/// `None` if the file is not a mapping.
pub fn parsed(db: &dyn Db, file: File) -> Option<&Mapping> {
    document(db, file).map(|(mapping, _)| mapping)
}

/// What a mapping says beside its entries.
pub fn details(db: &dyn Db, file: File) -> Option<&Details> {
    document(db, file).map(|(_, details)| details)
}

#[salsa::tracked(returns(as_ref))]
pub(super) fn document(db: &dyn Db, file: File) -> Option<(Mapping, Details)> {
    let FileKind::Mapping(format) = file.kind(db) else { return None };
    let text = file.text(db);
    // Beside an ARM, a file with nothing in it yet, or with a slip in its table's key, is a mapping.
    let without_table = || {
        file.source(db).refusal().is_none().then_some(())?;
        beside(db, file, "arm")?;
        let (mapping, details) = Mapping::parse_without_table(text, format)?;
        (details.unread.is_empty() || details.unread.iter().any(is_slip))
            .then_some((mapping, details))
    };
    Mapping::parse_in_detail(text, format).or_else(without_table)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, SalsaValue)]
pub struct Module<'db> {
    pub arm: Option<Schema<'db>>,
    pub mim: Option<Schema<'db>>,
}

#[salsa::tracked(returns(copy))]
pub fn module<'db>(db: &'db dyn Db, file: File) -> Module<'db> {
    let [arm, mim] =
        sides(db, file).map(|side| side.and_then(|(file, key)| schema_in(db, file, key)));
    Module { arm, mim }
}

/// Where the ARM and the MIM are. This parses neither, and parses the mapping only if they are not beside it.
#[salsa::tracked(returns(copy))]
fn sides(db: &dyn Db, file: File) -> [Option<(File, Key)>; 2] {
    ["arm", "mim"].map(|side| beside(db, file, side).or_else(|| by_name(db, file, side)))
}

fn beside(db: &dyn Db, file: File, side: &str) -> Option<(File, Key)> {
    let folder = file.path(db).parent().unwrap_or(Path::new(""));
    let files = Workspace::get(db).files(db);
    let is_side = |other: &&File| {
        let path = other.path(db);
        other.kind(db) == FileKind::Express
            && path.parent() == Some(folder)
            && path.file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case(side))
    };
    files[files.partition_point(|it| it.path(db) < folder)..]
        .iter()
        .take_while(|it| it.path(db).starts_with(folder))
        .filter(is_side)
        .find_map(|&it| Some((it, Key::of(&headers(db, it).first()?.name))))
}

fn by_name(db: &dyn Db, file: File, side: &str) -> Option<(File, Key)> {
    let mapping = parsed(db, file)?;
    // Entries may link to other modules too, so the module that is linked most is taken.
    let mut linked = BTreeMap::<String, usize>::new();
    for entry in mapping.entities.iter().filter(|entry| entry.original_module.is_none()) {
        let elements =
            entry.body.element.iter().flat_map(|it| it.all_steps()).filter_map(|step| match step {
                Step::Term(term) => Some(&**term),
                _ => None,
            });
        for schema in entry.entity.iter().chain(elements).filter_map(|term| term.schema.as_ref()) {
            let name = schema.text.to_ascii_lowercase();
            if let Some(module) = name.strip_suffix("_arm").or(name.strip_suffix("_mim")) {
                *linked.entry(module.to_owned()).or_default() += 1;
            }
        }
    }
    let declared = mapping.module.as_ref().map(|name| name.text.to_string());
    let folder = file
        .path(db)
        .parent()
        .and_then(Path::file_name)
        .map(|name| name.to_string_lossy().into_owned());
    let most_linked = linked.into_iter().max_by_key(|&(_, count)| count).map(|(module, _)| module);
    [declared, folder, most_linked].into_iter().flatten().find_map(|module| {
        let key = Key::of(&format!("{module}_{side}"));
        Some((*best_files(db, file, key).first()?, key))
    })
}

#[salsa::tracked]
fn mapping_index(db: &dyn Db) -> FxHashMap<(File, Key), Vec<File>> {
    let mut index = FxHashMap::<_, Vec<File>>::default();
    for &file in Workspace::get(db)
        .files(db)
        .iter()
        .filter(|file| matches!(file.kind(db), FileKind::Mapping(_)))
    {
        for side in sides(db, file).into_iter().flatten() {
            index.entry(side).or_default().push(file);
        }
    }
    index
}

/// The mappings of which a schema is the ARM or the MIM.
#[salsa::tracked(returns(deref))]
pub fn mappings_of<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<File> {
    let files = mapping_index(db).get(&(schema.file(db), schema.key(db))).into_iter().flatten();
    files.copied().filter(|&file| parsed(db, file).is_some()).collect()
}
