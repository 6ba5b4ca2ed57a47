//! Asks git what files held at a revision.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use analysis::{Contents, Database, File, FileKind, Source, generated};

use crate::project::{Project, encoding};

pub struct Revision {
    /// As the user gave it.
    pub name: String,
    /// The sources that may differ from today's. `None` is one that was not there.
    pub files: Vec<(PathBuf, Option<Contents>)>,
}

impl Revision {
    /// A database of `project` as it was then, and its files. `sources` are those of today.
    pub fn load(
        &self,
        project: &Project,
        mut sources: BTreeMap<PathBuf, Source>,
    ) -> (Database, Vec<File>) {
        for (path, contents) in &self.files {
            let path = project.find(path).unwrap_or(path).to_owned();
            match contents {
                Some(contents) if sources.contains_key(&path) || project.would_hold(&path) => {
                    sources.insert(path, Source::new(contents.clone()));
                }
                _ => drop(sources.remove(&path)),
            }
        }
        let mut db = Database::default();
        let mut files = Vec::new();
        for (path, source) in sources {
            files.push(project.create(&db, &path, source, salsa::Durability::LOW));
        }
        db.set_files(files.clone());
        (db, files)
    }
}

/// Reads the revision `name` of the repository that `file` is in. The `open` files may have edits
/// that git cannot see.
pub fn read(file: &Path, name: &str, open: &[PathBuf]) -> Result<Revision, String> {
    read_for(&[file], name, open)
}

/// Like [`read`], in the repository of the first of `subjects`. Any of them that git does not track is new.
pub fn read_for(subjects: &[&Path], name: &str, open: &[PathBuf]) -> Result<Revision, String> {
    let real = |path: &Path| dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let file = real(subjects.first().ok_or("there is no file to compare")?);
    let folder = file.parent().unwrap_or(&file);
    let top = git(folder, &["rev-parse", "--show-toplevel"], "")?;
    let top = real(String::from_utf8_lossy(&top).trim_end_matches(['\r', '\n']).as_ref());
    let commit = format!("{name}^{{commit}}");
    let commit = git(&top, &["rev-parse", "--verify", "--quiet", "--end-of-options", &commit], "")
        .map_err(|_| format!("git knows no revision `{name}`"))?;
    let commit = String::from_utf8_lossy(&commit).trim().to_owned();

    let changed = git(&top, &["diff", "--name-only", "--no-renames", "-z", &commit, "--"], "")?;
    let mut names: BTreeSet<_> =
        String::from_utf8_lossy(&changed).split('\0').map(str::to_owned).collect();
    let inner = |path: &Path| {
        let parts = path.strip_prefix(&top).ok()?.iter().map(|part| part.to_str());
        Some(parts.collect::<Option<Vec<_>>>()?.join("/"))
    };
    let subjects: BTreeSet<_> = subjects.iter().filter_map(|path| inner(&real(path))).collect();
    let unsaved: BTreeSet<_> = open.iter().filter_map(|path| inner(&real(path))).collect();
    // An open file that git does not track, as in an ignored library, did not come since then.
    let untracked: BTreeSet<_> = unsaved.difference(&names).cloned().collect();
    names.extend(unsaved);
    names.retain(|name| FileKind::of(name.as_ref()).is_some() && !generated::may_be(name.as_ref()));
    names.extend(subjects.clone());
    names.retain(|name| !name.contains(['\n', '\r']));

    let wanted: String = names.iter().map(|name| format!("{commit}:{name}\n")).collect();
    let objects = git(&top, &["cat-file", "--batch"], &wanted)?;
    let (mut rest, mut files) = (&objects[..], Vec::new());
    for name in names {
        let contents = next_object(&mut rest)
            .map(|bytes| encoding::decode(bytes.to_vec()).map(|(text, _)| text.into()));
        if contents.is_some() || !untracked.contains(&name) || subjects.contains(&name) {
            files.push((top.join(name), contents));
        }
    }
    Ok(Revision { name: name.to_owned(), files })
}

/// Takes one answer of `git cat-file --batch`: `<id> <type> <size>` and the bytes, or `<name> missing`.
fn next_object<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let mut header = String::new();
    rest.read_line(&mut header).ok()?;
    let size: usize = header.trim_end().rsplit(' ').next()?.parse().ok()?;
    let (bytes, after) = rest.split_at_checked(size)?;
    *rest = after.get(1..)?;
    Some(bytes)
}

fn git(folder: &Path, arguments: &[&str], input: &str) -> Result<Vec<u8>, String> {
    let cannot_run = |error| format!("cannot run git: {}", encoding::cause(&error));
    let mut command = Command::new("git");
    // Looking must neither start a monitor that the repository names nor take its lock.
    command.args(["-c", "core.fsmonitor=false", "--no-optional-locks", "-C"]).arg(folder);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(cannot_run)?;
    let pipe = child.stdin.take();
    let output = std::thread::scope(|scope| {
        // It answers while it reads, and would stop for good if no one listened.
        scope.spawn(move || pipe.map(|mut pipe| pipe.write_all(input.as_bytes())));
        child.wait_with_output()
    });
    let output = output.map_err(cannot_run)?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let said = String::from_utf8_lossy(&output.stderr);
    Err(format!(
        "git says: {}",
        said.lines().next().unwrap_or("it has failed").trim_start_matches("fatal: ")
    ))
}
