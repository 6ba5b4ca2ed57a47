//! Short names stand for entities in exchange files, so no two entities of a library may share one.

use syntax::mapping::Format;
use syntax::{Key, KeyMap};

use super::parsed;
use crate::{Db, Diagnostic, File, FileKind, Rule, Workspace};

/// Each short name of a file, with its entity.
#[salsa::tracked(returns(deref))]
fn short_names(db: &dyn Db, file: File) -> Vec<(Key, Box<str>)> {
    // Most mappings have none, and need not be parsed to tell.
    let mapping = file.text(db).contains("<shortname").then(|| parsed(db, file)).flatten();
    let entries = mapping.iter().flat_map(|mapping| &mapping.short_names);
    entries
        .filter_map(|entry| Some((entry.name.key(), entry.entity.as_ref()?.name.text.clone())))
        .collect()
}

#[salsa::tracked]
fn owners(db: &dyn Db) -> KeyMap<Vec<Box<str>>> {
    let mut owners = KeyMap::<Vec<Box<str>>>::default();
    for &file in Workspace::get(db)
        .files(db)
        .iter()
        .filter(|file| file.kind(db) == FileKind::Mapping(Format::Xml))
    {
        for (name, entity) in short_names(db, file) {
            owners.entry(*name).or_default().push(entity.clone());
        }
    }
    owners
}

/// The entities and types that a short name stands for anywhere in the workspace.
pub fn long_names<'db>(db: &'db dyn Db, short_name: &str) -> &'db [Box<str>] {
    owners(db).get(&Key::of(short_name)).map_or(&[], Vec::as_slice)
}

pub(crate) fn shared_short_names(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let entries = parsed(db, file).into_iter().flat_map(|mapping| &mapping.short_names);
    let shared = entries.filter_map(|entry| {
        let own = &entry.entity.as_ref()?.name.text;
        let other = owners(db)
            .get(&entry.name.key())?
            .iter()
            .find(|other| !other.eq_ignore_ascii_case(own))?;
        Some(Diagnostic::new(
            Rule::SharedShortName,
            entry.name.range,
            format!("`{}` is also the short name of `{other}`", entry.name.text),
        ))
    });
    shared.collect()
}
