//! Gives each file one spelling of its path.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

/// An absolute path without `.` and `..`, in the letter case that it has on disk. Every path from an
/// argument, a setting or the editor passes through here, so that paths can be compared as they are.
/// Links are not resolved, so it keeps the names that the user knows.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        match component {
            Component::ParentDir => {
                if normal.is_symlink() {
                    normal = dunce::canonicalize(&normal).unwrap_or(normal);
                }
                normal.pop();
            }
            Component::CurDir => {}
            other => normal.push(other),
        }
    }
    if ignores_case(&normal) { as_on_disk(&normal) } else { normal }
}

/// `path` from the current folder, if it is inside it.
pub fn from_here(path: &Path) -> PathBuf {
    static HERE: LazyLock<PathBuf> = LazyLock::new(|| normalize(Path::new(".")));
    path.strip_prefix(&*HERE).unwrap_or(path).to_owned()
}

/// Whether the disk that holds `path` may take names in any letter case. Linux does so on some
/// disks, such as the drives of Windows in WSL.
fn ignores_case(path: &Path) -> bool {
    cfg!(any(windows, target_os = "macos")) || answers_to_other_case(path)
}

/// Whether the file at `path` is also found under its name in the other letter case.
pub fn answers_to_other_case(path: &Path) -> bool {
    let Some(name) = path.file_name().and_then(OsStr::to_str) else { return false };
    let has_small_letters = name.contains(|c: char| c.is_ascii_lowercase());
    let other =
        if has_small_letters { name.to_ascii_uppercase() } else { name.to_ascii_lowercase() };
    other != name && is_same_file(path, &path.with_file_name(other))
}

/// Whether two paths lead to one file, through links of either kind.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    // Opening a pipe to compare it might never end.
    let is_plain = |path: &Path| path.is_file() || path.is_dir();
    is_plain(one) && is_plain(other) && same_file::is_same_file(one, other).unwrap_or(false)
}

/// `path` with each name that exists spelt as its folder lists it.
fn as_on_disk(path: &Path) -> PathBuf {
    // Windows gives the true spelling of a whole path in one call.
    if cfg!(windows) && dunce::canonicalize(path).is_ok_and(|real| real.as_os_str() == path) {
        return path.to_owned();
    }
    let mut spelt = PathBuf::new();
    for component in path.components() {
        match component {
            Component::Normal(name) => {
                let listed = listed_name(&spelt, name);
                spelt.push(listed.as_deref().unwrap_or(name));
            }
            Component::Prefix(drive) if drive.as_os_str().len() == "C:".len() => {
                spelt.push(drive.as_os_str().to_ascii_uppercase());
            }
            other => spelt.push(other),
        }
    }
    spelt
}

/// How `folder` lists the entry that `name` finds, if that is in another letter case.
fn listed_name(folder: &Path, name: &OsStr) -> Option<OsString> {
    folder.join(name).symlink_metadata().ok()?;
    let wanted = name.to_str()?.to_lowercase();
    let mut in_other_case = None;
    for entry in std::fs::read_dir(folder).ok()?.flatten() {
        let listed = entry.file_name();
        if listed == name {
            return None;
        }
        if listed.to_str().is_some_and(|listed| listed.to_lowercase() == wanted) {
            in_other_case = Some(listed);
        }
    }
    in_other_case
}
