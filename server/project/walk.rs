//! Finds the schemas, mappings, documents and exchange files below a folder.

use std::path::{Path, PathBuf};

use analysis::FileKind;

use super::{Root, config, encoding};

/// Folders of tools, which are large and hold no schemas of the user's.
pub fn is_skipped(name: &std::ffi::OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".") || name == "node_modules" || name == "target"
}

pub fn is_data(path: &Path) -> bool {
    FileKind::of_data(path).is_some()
}

#[derive(Default)]
pub struct Found {
    /// Each as it was reached, and with links resolved.
    pub files: Vec<(PathBuf, PathBuf)>,
    /// The exchange files, in the same way.
    pub data: Vec<(PathBuf, PathBuf)>,
    pub folders: Vec<PathBuf>,
    /// The symbolic links to folders and to files of ours.
    pub links: Vec<PathBuf>,
    /// The folders that have an `express.toml`.
    pub configured: Vec<PathBuf>,
    pub notices: Vec<(PathBuf, String)>,
}

/// The excludes of `root` apply.
pub fn walk(folder: &Path, depth: Option<usize>, root: Option<&Root>, found: &mut Found) {
    let real_folder = dunce::canonicalize(folder).unwrap_or_else(|_| folder.to_owned());
    let root = root.cloned();
    let mut walker = ignore::WalkBuilder::new(folder);
    // Ignore files are not read: a library that git ignores is still one that schemas import from.
    walker.standard_filters(false).follow_links(true).max_depth(depth);
    walker.filter_entry(move |entry| {
        !is_skipped(entry.file_name())
            && !root.as_ref().is_some_and(|root| root.excludes(entry.path()))
    });
    let mut links: Vec<PathBuf> = Vec::new();
    for entry in walker.build() {
        let entry = match entry {
            Ok(entry) => entry,
            Err(error) => {
                found.notices.extend(notice(&error, folder));
                continue;
            }
        };
        let path = entry.path();
        let is_folder = entry.file_type().is_some_and(|it| it.is_dir());
        let is_ours = FileKind::of(path).is_some() || is_data(path);
        if entry.path_is_symlink() && entry.depth() > 0 && (is_folder || is_ours) {
            links.push(path.to_owned());
        }
        if is_folder {
            found.folders.push(path.to_owned());
        } else if entry.file_name() == config::FILE_NAME {
            found.configured.extend(path.parent().map(Path::to_owned));
        } else if is_ours {
            let is_linked = links.iter().any(|link| path.starts_with(link));
            let linked = is_linked.then(|| dunce::canonicalize(path).ok()).flatten();
            let real = linked
                .unwrap_or_else(|| real_folder.join(path.strip_prefix(folder).unwrap_or(path)));
            let list = if is_data(path) { &mut found.data } else { &mut found.files };
            list.push((path.to_owned(), real));
        }
    }
    found.links.append(&mut links);
}

fn notice(error: &ignore::Error, at: &Path) -> Option<(PathBuf, String)> {
    match error {
        ignore::Error::WithDepth { err, .. } => notice(err, at),
        ignore::Error::WithPath { path, err } => notice(err, path),
        ignore::Error::Loop { child, .. } => {
            Some((child.clone(), "it is a symbolic link that loops".into()))
        }
        // A dangling link to some other kind of file is none of our business.
        _ if at.is_symlink() && at.extension().is_some() && FileKind::of(at).is_none() => None,
        _ if at.is_symlink() && !at.exists() => {
            Some((at.to_owned(), "it is a symbolic link that leads nowhere".into()))
        }
        other => Some((at.to_owned(), other.io_error().map_or(other.to_string(), encoding::cause))),
    }
}
