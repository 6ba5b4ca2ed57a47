//! Loads the older version that `--since` names, and compares today's with it.

use std::path::{Path, PathBuf};

use analysis::{Database, File, FileKind, mapping};
use export::diff::{Input, Version};
use export::document::{Changes, Site};

use super::Sources;
use crate::cli::{note, open_project};
use crate::project::{RootKind, from_here, normalize, revision};

/// `old` is a folder or a file if there is one of that name, and else a git revision.
pub fn changes(
    old: &Path,
    new: &Sources,
    site: &Site,
    libraries: &[PathBuf],
) -> Result<Changes, String> {
    // A module is compared whole, even if only one of its files was named.
    let db = &new.db;
    let mut documented = site.schema_files(db);
    for &file in &documented.clone() {
        for &schema in analysis::schemas(db, file) {
            documented.extend(mapping::mappings_of(db, schema));
        }
    }
    documented.sort_by_key(|file| file.path(db));
    documented.dedup();

    let changes = if old.exists() {
        since_folder(old, new, &documented, libraries)?
    } else {
        since_revision(&old.to_string_lossy(), new, &documented)?
    };
    for fault in changes.faults() {
        note(&format!("warning: {fault}"));
    }
    Ok(changes)
}

fn since_folder(
    path: &Path,
    new: &Sources,
    documented: &[File],
    libraries: &[PathBuf],
) -> Result<Changes, String> {
    let paths = [path.to_owned()];
    let mut project = open_project(&paths, libraries)?;
    let is_marked = project.kind() == Some(RootKind::Marked);
    let is_whole_library = is_marked && project.folder() == normalize(path);
    // An old copy of one module imports from today's library.
    if !is_marked {
        project.borrow_from(&new.project);
    }
    let old = Sources::load(project, &paths);
    let old_inputs =
        inputs(&old.db, old.chosen.iter().map(|&(file, _)| file), old.project.folder());
    if old_inputs.iter().all(|input| analysis::schemas(&old.db, input.file).is_empty()) {
        return Err(format!("{} holds no EXPRESS schema to compare with", path.display()));
    }

    // Against a whole library, the modules that get no document must not look as if they were removed.
    let own = new.files.iter().copied().filter(|file| !file.is_library(&new.db));
    let new_files = if is_whole_library { own.collect() } else { documented.to_vec() };
    let new_inputs = inputs(&new.db, new_files.into_iter(), new.project.folder());
    let name = normalize(path).file_name().map(|name| name.to_string_lossy().into_owned());
    Ok(Changes::between(
        &name.unwrap_or_else(|| path.display().to_string()),
        Version { db: &old.db, files: &old_inputs },
        Version { db: &new.db, files: &new_inputs },
    ))
}

fn since_revision(name: &str, new: &Sources, documented: &[File]) -> Result<Changes, String> {
    let (db, root) = (&new.db, new.project.folder());
    let paths: Vec<&Path> = documented.iter().map(|file| file.path(db)).collect();
    let revision = revision::read_for(&paths, name, &[])
        .map_err(|cause| format!("there is no folder `{name}`, and {cause}"))?;
    let today = new.files.iter().map(|file| (file.path(db).to_owned(), file.source(db).clone()));
    let (old_db, mut old_files) = revision.load(&new.project, today.collect());

    // The files that have a document, and those that are gone from below the folders that were named.
    let mut folders: Vec<&Path> = Vec::new();
    for (file, inner) in new.chosen.iter().filter(|(_, inner)| !inner.as_os_str().is_empty()) {
        folders.extend(file.path(db).ancestors().nth(inner.iter().count()));
    }
    folders.dedup();
    old_files.retain(|file| {
        let path = file.path(&old_db);
        let is_gone = !new.project.files.contains_key(path);
        paths.binary_search(&path).is_ok()
            || is_gone && folders.iter().any(|folder| path.starts_with(folder))
    });
    Ok(Changes::between(
        name,
        Version { db: &old_db, files: &inputs(&old_db, old_files.into_iter(), root) },
        Version { db, files: &inputs(db, documented.iter().copied(), root) },
    ))
}

/// The schemas and mappings among `files`.
fn inputs(db: &Database, files: impl Iterator<Item = File>, root: &Path) -> Vec<Input> {
    let mut inputs = Vec::new();
    for file in
        files.filter(|file| matches!(file.kind(db), FileKind::Express | FileKind::Mapping(_)))
    {
        let path = file.path(db);
        let relative = path.strip_prefix(root).unwrap_or(path).to_owned();
        inputs.push(Input { file, shown: from_here(path).display().to_string(), relative });
    }
    inputs
}
