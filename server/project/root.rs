//! The root of a project: how it is found from a file or folder, and what it leaves out.

use std::path::{Path, PathBuf};

use globset::GlobSet;

use super::config::{self, Config};

/// What makes a folder a root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RootKind {
    /// It has an `express.toml`, or the layout of a module library.
    Marked,
    /// It was opened in the editor or given to a command.
    Given,
    /// It is only the folder of a file that was opened or given.
    Implied,
}

#[derive(Clone, Debug)]
pub struct Root {
    pub folder: PathBuf,
    pub config: Config,
    pub kind: RootKind,
}

impl Root {
    /// The root that `path`, a file or a folder, belongs to. A link belongs where it leads, unless
    /// it lies in a marked root itself.
    pub fn locate(path: &Path) -> (PathBuf, RootKind) {
        let linked = || marked_root(&dunce::canonicalize(path).ok()?);
        match marked_root(path).or_else(linked) {
            Some(root) => (root, RootKind::Marked),
            None if path.is_dir() => (path.to_owned(), RootKind::Given),
            None => (path.parent().unwrap_or(path).to_owned(), RootKind::Implied),
        }
    }

    pub fn excludes(&self, path: &Path) -> bool {
        !self.matches(&self.config.excludes, path).is_empty()
    }

    /// The numbers of the patterns of `examples` that name `path`.
    pub fn example_patterns(&self, path: &Path) -> Vec<usize> {
        self.matches(&self.config.examples, path)
    }

    /// A pattern that names a folder names all that is in it.
    fn matches(&self, patterns: &GlobSet, path: &Path) -> Vec<usize> {
        let inner = path.strip_prefix(&self.folder).ok().filter(|_| !patterns.is_empty());
        let names = inner.into_iter().flat_map(Path::ancestors).filter(|it| *it != Path::new(""));
        names.flat_map(|name| patterns.matches(name)).collect()
    }

    /// How far below its folder files are looked for. That of a lone file may be a home folder, or
    /// the whole disk.
    pub fn depth(&self) -> Option<usize> {
        let depth = if self.folder.parent().is_some() { 3 } else { 1 };
        (self.kind == RootKind::Implied).then_some(depth)
    }
}

/// The nearest marked root at or above `path`.
pub fn marked_root(path: &Path) -> Option<PathBuf> {
    let configured = path.ancestors().find(|it| it.join(config::FILE_NAME).is_file());
    let laid_out = || {
        let nearest = path.ancestors().find(|it| is_library(it) || is_publication(it))?;
        let around = nearest.parent().filter(|it| nearest.ends_with(SCHEMAS) && is_publication(it));
        Some(around.unwrap_or(nearest))
    };
    configured.or_else(laid_out).map(Path::to_owned)
}

const SCHEMAS: &str = "schemas";

fn is_library(folder: &Path) -> bool {
    folder.join("modules").is_dir() && folder.join("resources").is_dir()
}

/// Whether `folder` holds a library in `schemas/`, and in `documents/` the parts that name its
/// schemas, each with a manifest.
fn is_publication(folder: &Path) -> bool {
    is_library(&folder.join(SCHEMAS))
        && std::fs::read_dir(folder.join("documents"))
            .is_ok_and(|parts| parts.flatten().any(|it| it.path().join("schemas.yaml").is_file()))
}
