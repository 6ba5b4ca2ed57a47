//! `express-lsp new`: starts a module.

use std::path::{Path, PathBuf};

use analysis::Database;

use super::{Outcome, from_here, open_project, print, write};
use crate::project::normalize;

#[derive(clap::Args)]
pub struct Arguments {
    /// The module's name, such as `honey_harvest`
    name: String,
    /// A folder of the library that gets the module
    #[arg(long = "in", value_name = "DIR", default_value = ".")]
    folder: PathBuf,
    /// A folder to import from, whose modules also set the style
    #[arg(long = "library", value_name = "DIR")]
    libraries: Vec<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let project = open_project(std::slice::from_ref(&arguments.folder), &arguments.libraries)?;
    let (db, _) = project.load(&project.read());
    let written = create(&db, &normalize(&arguments.folder), &arguments.name)?;
    let lines: String =
        written.iter().map(|path| format!("{}\n", from_here(path).display())).collect();
    print(lines.as_bytes()).map(|()| true)
}

/// Writes arm.exp, mim.exp and mapping.yaml for the library that holds `near`, or else none of them.
pub(crate) fn create(db: &Database, near: &Path, name: &str) -> Result<Vec<PathBuf>, String> {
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
