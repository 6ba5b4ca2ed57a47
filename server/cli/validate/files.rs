//! Turns the paths that `validate` is given into a list of exchange files.

use std::path::{Path, PathBuf};

use analysis::FileKind;
use rustc_hash::FxHashSet;

use super::config_of;
use super::unpacking::is_standard_input;
use crate::project::{Root, is_skipped, normalize};

/// Each file once, in the order in which reports list them.
pub fn in_order(mut files: Vec<PathBuf>) -> Vec<PathBuf> {
    let mut seen = FxHashSet::default();
    files.retain(|file| seen.insert(normalize(file)));
    files.sort_by_cached_key(|file| file.display().to_string());
    files
}

/// `paths`, with the exchange files below each folder in its place. What cannot be searched is added
/// to `failures`.
pub fn among(paths: &[PathBuf], failures: &mut Vec<String>) -> Result<Vec<PathBuf>, String> {
    let mut files = Vec::new();
    for path in paths {
        if is_standard_input(path) || !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let found = below(path, failures)?;
        if found.is_empty() {
            return Err(format!("{} holds no exchange file", path.display()));
        }
        files.extend(found);
    }
    Ok(files)
}

fn below(given: &Path, failures: &mut Vec<String>) -> Result<Vec<PathBuf>, String> {
    let (folder, kind) = Root::locate(&normalize(given));
    let config = config_of(&folder)?.unwrap_or_default();
    let root = Root { folder, config, kind };
    // A folder that is given is searched, even if it is excluded itself.
    let has_excludes = !root.excludes(&normalize(given));
    let mut walker = ignore::WalkBuilder::new(given);
    walker.standard_filters(false).follow_links(true).filter_entry(move |entry| {
        !(is_skipped(entry.file_name()) || has_excludes && root.excludes(&normalize(entry.path())))
    });
    let mut files = Vec::new();
    for entry in walker.build() {
        match entry {
            Ok(entry) if is_named_as_data(entry.path()) && !entry.path().is_dir() => {
                files.push(entry.path().strip_prefix(".").unwrap_or(entry.path()).to_owned());
            }
            Ok(_) => {}
            // The files behind a link that loops are found on the way to it.
            Err(error) if error.io_error().is_none() => {}
            Err(error) => {
                failures.push(format!("cannot search all of {}: {error}", given.display()))
            }
        }
    }
    Ok(files)
}

/// `part.stp`, and the same compressed: `part.stpZ`, `house.ifczip`, `part.stp.gz`.
fn is_named_as_data(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let mut plain_names =
        ["", ".gz", ".zip", "zip", "z"].iter().filter_map(|end| name.strip_suffix(end));
    plain_names.any(|plain| FileKind::of_data(Path::new(plain)).is_some())
}
