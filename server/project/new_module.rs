//! Writes the files of a new module.

use std::path::{Path, PathBuf};

use analysis::Database;

use super::{from_here, write};

/// Writes arm.exp, mim.exp and mapping.yaml for the library that holds `near`, or else none of them.
pub fn create(db: &Database, near: &Path, name: &str) -> Result<Vec<PathBuf>, String> {
    if is_device_name(name) {
        return Err(format!(
            "`{name}` is reserved on Windows, where no folder can have that name; choose another"
        ));
    }
    let folder = if near.is_dir() { near } else { near.parent().unwrap_or(near) };
    let modules = Some(folder.join("modules")).filter(|modules| modules.is_dir());
    let files = ide::new_module(db, modules.as_deref().unwrap_or(folder), name)?;
    let paths: Vec<_> = files.iter().map(|(path, _)| path.clone()).collect();
    // A second mapping would rival the one that the folder has.
    let rivals = ["module.xml", "mapping.yml"].map(|name| paths[0].with_file_name(name));
    if let Some(taken) = paths.iter().chain(&rivals).find(|path| path.symlink_metadata().is_ok()) {
        return Err(format!("{} already exists; nothing was written", from_here(taken).display()));
    }
    write::files(&files).map(|()| paths)
}

/// Such a name is refused on every system, as the library could not be checked out on Windows.
fn is_device_name(name: &str) -> bool {
    matches!(
        name.to_ascii_lowercase().as_bytes(),
        b"con"
            | b"prn"
            | b"aux"
            | b"nul"
            | [b'c', b'o', b'm', b'0'..=b'9']
            | [b'l', b'p', b't', b'0'..=b'9']
    )
}
