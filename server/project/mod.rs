//! Which files make up a project, and under which settings. The editor and the command line share this.

pub mod attachments;
pub mod config;
mod discover;
pub mod encoding;
mod interruption;
pub mod new_module;
mod paths;
mod protection;
pub mod revision;
mod root;
mod source;
mod walk;
pub mod write;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use analysis::{Database, DocumentKind, File, FileKind, Settings, Source};
use config::{Config, ConfigError};
pub use paths::{answers_to_other_case, from_here, is_same_file, normalize};
pub use root::{Root, RootKind};
use rustc_hash::FxHashMap;
use salsa::Durability;
pub use source::read;
pub use walk::is_skipped;

/// The number of the project that answers for the file at `path`: the innermost of those that have it
/// as their own, or else of those that have it in a library.
pub fn home<'a>(projects: impl IntoIterator<Item = &'a Project>, path: &Path) -> Option<usize> {
    let claim = |(number, project): (usize, &Project)| {
        let is_library = *project.files.get(project.identify(path))?;
        let is_inside = path.starts_with(project.folder());
        Some((is_library, !is_inside, Reverse(project.folder().as_os_str().len()), number))
    };
    projects.into_iter().enumerate().filter_map(claim).min().map(|(.., number)| number)
}

/// The files that may import from one another. Nothing is read yet but the settings.
#[derive(Clone, Default)]
pub struct Project {
    /// The first is the outermost.
    pub roots: Vec<Root>,
    /// Each file, and whether it is a library's.
    pub files: BTreeMap<PathBuf, bool>,
    /// Other paths of those files, through links.
    pub aliases: FxHashMap<PathBuf, PathBuf>,
    /// The same, the other way round.
    pub links: FxHashMap<PathBuf, Vec<PathBuf>>,
    /// Every folder that was searched.
    pub folders: Vec<PathBuf>,
    pub errors: Vec<ConfigError>,
    /// What was passed over, and why.
    pub notices: Vec<(PathBuf, String)>,
    /// The folders that hold what its links lead to.
    pub linked_folders: Vec<PathBuf>,
    /// The roots of the separate projects that lie in this one.
    inner_roots: Vec<PathBuf>,
    /// The projects that its links lead into, and their libraries.
    linked: Vec<PathBuf>,
    defaults: Config,
}

impl Project {
    /// The folder of its outermost root.
    pub fn folder(&self) -> &Path {
        self.roots.first().map_or(Path::new(""), |root| &root.folder)
    }

    pub fn kind(&self) -> Option<RootKind> {
        self.roots.first().map(|root| root.kind)
    }

    /// The settings of each root, and those that hold outside the roots.
    pub fn configs(&self) -> impl Iterator<Item = &Config> {
        self.roots.iter().map(|root| &root.config).chain([&self.defaults])
    }

    pub fn libraries(&self) -> impl Iterator<Item = &PathBuf> {
        self.configs().flat_map(|config| &config.libraries).chain(&self.linked)
    }

    /// The manifests that the settings name.
    pub fn manifests(&self) -> impl Iterator<Item = &PathBuf> {
        self.configs().flat_map(|config| &config.manifest)
    }

    /// The innermost root that holds `path`.
    fn root_of(&self, path: &Path) -> Option<&Root> {
        self.roots
            .iter()
            .filter(|root| path.starts_with(&root.folder))
            .max_by_key(|root| root.folder.as_os_str().len())
    }

    pub fn config_for(&self, path: &Path) -> &Config {
        self.root_of(self.identify(path)).map_or(&self.defaults, |root| &root.config)
    }

    /// Whether `path` is in a library folder that is no wider than its root, or in no root at all.
    pub fn is_library(&self, path: &Path) -> bool {
        let root = self.root_of(path);
        let is_in = |library: &PathBuf| {
            path.starts_with(library) && root.is_none_or(|root| library.starts_with(&root.folder))
        };
        self.inner_roots.iter().any(|folder| path.starts_with(folder))
            || self.libraries().any(is_in)
            || root.is_none() && self.is_listed(path)
    }

    /// Whether a manifest lists `path`.
    pub fn is_listed(&self, path: &Path) -> bool {
        self.configs().any(|config| config.listed.iter().any(|it| it == path))
    }

    pub fn is_excluded(&self, path: &Path) -> bool {
        self.root_of(path).is_some_and(|root| root.excludes(path))
    }

    /// Whether `examples` in the settings names `path`.
    pub fn is_example(&self, path: &Path) -> bool {
        walk::is_data(path)
            && self.root_of(path).is_some_and(|root| !root.example_patterns(path).is_empty())
            && !self.is_library(path)
    }

    /// The path under which the project knows the file at `path`.
    pub fn identify<'a>(&'a self, path: &'a Path) -> &'a Path {
        self.aliases.get(path).map_or(path, PathBuf::as_path)
    }

    /// The path under which it has a file that may be reached through any link, or in other letter case.
    pub fn find(&self, path: &Path) -> Option<&Path> {
        if !path.is_absolute() {
            return None;
        }
        let known = |path: &Path| Some(&**self.files.get_key_value(self.identify(path))?.0);
        known(path).or_else(|| known(&dunce::canonicalize(path).ok()?))
    }

    /// Whether a file at `path` belongs to the project as soon as it is saved. An exchange file
    /// does while it is open, as nothing can depend on it.
    pub fn would_hold(&self, path: &Path) -> bool {
        let is_searched = self.root_of(path).is_some_and(|root| {
            let inner = path.strip_prefix(&root.folder).unwrap_or(path);
            !inner.iter().any(is_skipped) && !root.excludes(path)
        });
        is_searched && !path.is_dir() && (FileKind::of(path).is_some() || walk::is_data(path))
    }

    /// Whether the search for files passes over `path`, or over a folder that it is in.
    pub fn passes_over(&self, path: &Path) -> bool {
        let is_searched = |folder: &Path| {
            self.folders.binary_search_by(|known| known.as_path().cmp(folder)).is_ok()
        };
        if is_searched(path) {
            return false;
        }
        let nearest_searched = path.ancestors().find(|folder| is_searched(folder));
        let rest =
            nearest_searched.or(path.parent()).and_then(|folder| path.strip_prefix(folder).ok());
        rest.is_some_and(|rest| rest.iter().any(is_skipped)) || self.is_excluded(path)
    }

    /// Whether both have the same files under the same settings.
    pub fn is_like(&self, other: &Project) -> bool {
        (&self.files, &self.aliases, &self.errors) == (&other.files, &other.aliases, &other.errors)
            && self.has_settings_of(other)
    }

    pub fn has_settings_of(&self, other: &Project) -> bool {
        self.settings() == other.settings()
            && self.libraries().eq(other.libraries())
            && self.configs().zip(other.configs()).all(|(ours, theirs)| ours.is_like(theirs))
    }

    pub fn settings(&self) -> Vec<(PathBuf, Settings)> {
        let roots =
            self.roots.iter().map(|root| (root.folder.clone(), root.config.settings.clone()));
        roots.chain([(PathBuf::new(), self.defaults.settings.clone())]).collect()
    }

    /// The names of the rules that each root waives.
    pub fn waivers(&self) -> Vec<(PathBuf, Vec<String>)> {
        self.roots.iter().map(|root| (root.folder.clone(), root.config.waived.clone())).collect()
    }

    /// Reads every file, in the order of `self.files`.
    pub fn read(&self) -> Vec<Source> {
        analysis::parallel::map(&(), &self.files.keys().collect::<Vec<_>>(), |(), path| read(path))
    }

    /// A file of this project in `db`.
    pub fn create(
        &self,
        db: &Database,
        path: &Path,
        source: Source,
        durability: Durability,
    ) -> File {
        let is_library = self.files.get(path).is_some_and(|&it| it);
        let kind = match self.manifests().any(|it| self.identify(it) == path) {
            true => FileKind::Document(DocumentKind::Manifest),
            false => FileKind::taken_for(path),
        };
        File::builder(path.to_owned(), kind, is_library, source).durability(durability).new(db)
    }

    /// A database of the project with these `sources`, and its files in the order of `self.files`.
    /// Nothing in it can be changed, which spares each query the record of what it has read.
    pub fn load(&self, sources: &[Source]) -> (Database, Vec<File>) {
        let (mut db, files) = self.load_as(sources, Durability::NEVER_CHANGE);
        db.freeze();
        (db, files)
    }

    /// Like [`Self::load`], but it can be changed.
    pub fn load_for_editing(&self, sources: &[Source]) -> (Database, Vec<File>) {
        self.load_as(sources, Durability::LOW)
    }

    fn load_as(&self, sources: &[Source], durability: Durability) -> (Database, Vec<File>) {
        let mut db = Database::default();
        let entries = self.files.keys().zip(sources);
        let files: Vec<_> = entries
            .map(|(path, source)| self.create(&db, path, source.clone(), durability))
            .collect();
        db.set_files(files.clone());
        let is_example = |file: &File| self.is_example(file.path(&db));
        db.set_examples(files.iter().copied().filter(is_example).collect());
        db.set_settings(self.settings());
        db.set_waivers(self.waivers());
        (db, files)
    }
}
