//! Writes files for every command, so that none is left half written, and each keeps its owner, mode and links.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::encoding::{self, Encoding};
pub use super::protection::{IsEarlierOutput, no_source};
use super::{interruption, protection};

/// As many symbolic links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// Makes a file or replaces its contents, unless it is a source. Its folder must exist.
pub fn file(path: &Path, bytes: &[u8]) -> Result<(), String> {
    file_over(path, bytes, &no_source)
}

/// Like [`file`], for a command whose own output looks like a source.
pub fn file_over(
    path: &Path,
    bytes: &[u8],
    is_earlier_output: IsEarlierOutput<'_>,
) -> Result<(), String> {
    protection::check(path, is_earlier_output)?;
    replace_all(&[(path, bytes)])
}

/// Writes several files, and makes their folders. None is touched until all are ready to be written,
/// or if one is a source.
pub fn files(files: &[(PathBuf, impl AsRef<[u8]>)]) -> Result<(), String> {
    files_over(files, &no_source)
}

/// Like [`files`], for a command whose own output looks like a source.
pub fn files_over(
    files: &[(PathBuf, impl AsRef<[u8]>)],
    is_earlier_output: IsEarlierOutput<'_>,
) -> Result<(), String> {
    for (path, _) in files {
        protection::check(path, is_earlier_output)?;
    }
    let mut all = Vec::new();
    for (path, bytes) in files {
        fs::create_dir_all(folder_of(path)).map_err(|error| cannot_write(path, &error))?;
        all.push((path.as_path(), bytes.as_ref()));
    }
    replace_all(&all)
}

fn replace_all(files: &[(&Path, &[u8])]) -> Result<(), String> {
    let is_stream =
        |path: &Path| fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir());
    let (streams, files): (Vec<_>, Vec<_>) =
        files.iter().copied().partition(|(path, _)| is_stream(path));
    let deferred = interruption::defer();
    let result = stage_and_commit(&files, &deferred);
    deferred.end();
    result?;
    // A pipe may never take its bytes, so Ctrl-C must work here.
    for (path, bytes) in streams {
        fs::write(path, bytes).map_err(|error| cannot_write(path, &error))?;
    }
    Ok(())
}

/// An interruption before the first file is replaced leaves all as they were. After that, all are written.
fn stage_and_commit(
    files: &[(&Path, &[u8])],
    deferred: &interruption::Deferred,
) -> Result<(), String> {
    let mut staged = Vec::new();
    for &(path, bytes) in files {
        staged.push((path, stage(path, bytes).map_err(|error| cannot_write(path, &error))?));
        if deferred.is_interrupted() {
            return Err("interrupted".into());
        }
    }
    for (path, ready) in staged {
        ready.commit().map_err(|error| cannot_write(path, &error))?;
    }
    Ok(())
}

/// Gives the file that was read as `old` the text `new`, in the encoding that it has.
pub fn edit(path: &Path, old: &str, new: &str) -> Result<(), String> {
    let refuse = |reason: &str| format!("cannot write {}: {reason}", path.display());
    let (present, encoding) = encoding::read(path).map_err(|reason| refuse(&reason))?;
    if present != old {
        return Err(refuse("it has changed since it was read"));
    }
    if matches!(encoding, Encoding::Windows1252 { .. }) && encoding_rs::WINDOWS_1252.encode(new).2 {
        return Err(refuse("its code page lacks a character of the new text; save it as UTF-8"));
    }
    replace_all(&[(path, &encoding::encode(new, encoding))])
}

/// Whether `path`, which was found below `folder`, is reached by a symbolic link that leads out of it.
/// A command that is given a folder changes nothing outside it.
pub fn leads_out_of(folder: &Path, path: &Path) -> bool {
    match (dunce::canonicalize(folder), dunce::canonicalize(path)) {
        (Ok(folder), Ok(real)) => !real.starts_with(folder),
        _ => false,
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> String {
    // Our own reasons may name a path, whose letter case counts.
    let cause = if error.get_ref().is_some() { error.to_string() } else { encoding::cause(error) };
    format!("cannot write {}: {cause}", path.display())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// A write that is known to be allowed, and has changed nothing yet.
enum Staged<'a> {
    /// A finished copy takes the file's place in one step.
    Replace { copy: TempPath, path: PathBuf },
    /// A copy could not stand in for the file: it would lack its other names, or its owner.
    Overwrite { path: PathBuf, bytes: &'a [u8] },
}

fn stage<'a>(path: &Path, bytes: &'a [u8]) -> io::Result<Staged<'a>> {
    let existing = match fs::metadata(path) {
        Ok(existing) => existing,
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let path = end_of_links(path);
            return Ok(Staged::Replace { copy: copy_beside(&path, bytes, None)?, path });
        }
        Err(error) => return Err(error),
    };
    if existing.is_dir() {
        return Err(io::Error::other("it is a folder"));
    }
    // Root could write it, and so could anyone by replacing it, but its owner has said that it is not to change.
    if existing.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    File::options().write(true).open(path)?;
    let path = end_of_links(path);
    if has_other_names(&existing) {
        return Ok(Staged::Overwrite { path, bytes });
    }
    match copy_beside(&path, bytes, Some(&existing)) {
        Ok(copy) => Ok(Staged::Replace { copy, path }),
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            Ok(Staged::Overwrite { path, bytes })
        }
        Err(error) => Err(error),
    }
}

impl Staged<'_> {
    fn commit(self) -> io::Result<()> {
        match self {
            Staged::Replace { copy, path } => copy.persist(path).map_err(|failed| failed.error),
            Staged::Overwrite { path, bytes } => overwrite(&path, bytes),
        }
    }
}

/// Where `path` leads, even if there is no file there yet.
fn end_of_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(target);
    }
    path
}

fn copy_beside(path: &Path, bytes: &[u8], original: Option<&Metadata>) -> io::Result<TempPath> {
    let mut copy = match original {
        // It is private until it has the original's mode.
        Some(_) => NamedTempFile::new_in(folder_of(path)),
        // Created in the ordinary way, a new file has the user's usual permissions.
        None => tempfile::Builder::new().make_in(folder_of(path), |name| File::create_new(name)),
    }
    // The name of the copy, which the error holds, means nothing to the user.
    .map_err(|error| match error.kind() {
        ErrorKind::NotFound => io::Error::other("no such file or directory"),
        kind => kind.into(),
    })?;
    copy.as_file_mut().write_all(bytes)?;
    if let Some(original) = original {
        keep_owner(copy.as_file(), original)?;
        copy.as_file().set_permissions(original.permissions())?;
    }
    copy.as_file().sync_all()?;
    Ok(copy.into_temp_path())
}

/// Writes into the file itself. Until that has succeeded, its old contents are kept in a temporary file.
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::read(path)?;
    let mut backup = NamedTempFile::with_prefix("express-lsp-backup-")?;
    backup.write_all(&old)?;
    backup.as_file().sync_all()?;
    let mut file = File::options().write(true).open(path)?;
    // Without truncating first, the old contents keep their room on a full disk.
    let mut fill = |contents: &[u8]| {
        file.seek(SeekFrom::Start(0))?;
        file.write_all(contents)?;
        file.set_len(contents.len() as u64)?;
        file.sync_all()
    };
    let Err(error) = fill(bytes) else { return Ok(()) };
    if fill(&old).is_ok() {
        return Err(error);
    }
    let (_, kept) = backup.keep().map_err(|failed| failed.error)?;
    let cause = encoding::cause(&error);
    Err(io::Error::other(format!("{cause}; its old contents are in {}", kept.display())))
}

#[cfg(unix)]
fn has_other_names(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

#[cfg(unix)]
fn keep_owner(copy: &File, original: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let own = copy.metadata()?;
    if (own.uid(), own.gid()) == (original.uid(), original.gid()) {
        return Ok(());
    }
    // In a container the owner may be one that cannot be named, which is another kind of error.
    fchown(copy, Some(original.uid()), Some(original.gid()))
        .map_err(|_| ErrorKind::PermissionDenied.into())
}

/// Here the standard library does not count a file's names, so it may have others.
#[cfg(not(unix))]
fn has_other_names(_: &Metadata) -> bool {
    true
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_several_files_none_is_written_if_one_cannot_be() {
        let folder = tempfile::tempdir().unwrap();
        let [first, second] = ["first", "second"].map(|name| folder.path().join(name));
        fs::write(&first, "old").unwrap();
        fs::create_dir(&second).unwrap();
        let error = files(&[(first.clone(), "new"), (second, "new")]).unwrap_err();
        assert!(error.ends_with("second: it is a folder"), "{error}");
        assert_eq!(fs::read_to_string(first).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    #[test]
    fn an_edit_loses_neither_a_change_by_another_nor_a_character() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.exp");
        fs::write(&path, b"caf\xe9").unwrap();
        assert!(edit(&path, "tea", "milk").unwrap_err().contains("has changed"));
        assert!(edit(&path, "café", "чай").unwrap_err().contains("code page"));
        edit(&path, "café", "thé").unwrap();
        assert_eq!(fs::read(path).unwrap(), b"th\xe9");
    }
}
