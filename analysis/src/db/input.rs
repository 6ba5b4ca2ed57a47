//! The database and its inputs: files, their texts, and settings.

use std::collections::BTreeMap;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};

use salsa::{Durability, Setter};
use syntax::{Key, LineIndex, Parse};

use super::generated;
use crate::db::being_typed::Typed;
use crate::{Contents, FileKind, Rule, Severity, Source};

#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
    typed: Typed,
    is_frozen: bool,
}

#[salsa::db]
pub trait Db: salsa::Database {
    /// Whether the last edit touched this word. No result may depend on it, only what is kept.
    fn is_being_typed(&self, key: Key) -> bool;

    /// Whether no edit will come. Again, only what is kept may depend on it.
    #[doc(hidden)]
    fn is_frozen(&self) -> bool {
        false
    }

    /// Another handle on this database. What a query reads through it, on another thread, does not
    /// count among that query's dependencies.
    #[doc(hidden)]
    fn fork(&self) -> Option<Database> {
        None
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn is_being_typed(&self, key: Key) -> bool {
        self.typed.has(key)
    }

    fn is_frozen(&self) -> bool {
        self.is_frozen
    }

    fn fork(&self) -> Option<Database> {
        Some(self.clone())
    }
}

impl Default for Database {
    fn default() -> Self {
        Database::with_storage(salsa::Storage::default())
    }
}

impl Database {
    fn with_storage(storage: salsa::Storage<Self>) -> Self {
        let db = Database { storage, typed: Typed::default(), is_frozen: false };
        Workspace::new(&db, Vec::new(), Vec::new());
        Examples::new(&db, Vec::new());
        Waivers::new(&db, Vec::new());
        db
    }

    /// A database that tells `observer` the name of each query as it is executed.
    pub fn observed(observer: impl Fn(String) + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Database::with_storage(salsa::Storage::new(Some(Box::new(move |event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                observer(format!("{database_key:?}"));
            }
        }))))
    }

    /// Sets which files the workspace holds. Their order has no effect on any result.
    pub fn set_files(&mut self, mut files: Vec<File>) {
        files.sort_by(|a, b| a.path(self).cmp(b.path(self)));
        let workspace = Workspace::get(self);
        if *workspace.files(self) != files {
            workspace.set_files(self).to(files);
        }
    }

    /// Sets which of the workspace's exchange files are examples.
    pub fn set_examples(&mut self, mut files: Vec<File>) {
        files.sort_by(|a, b| a.path(self).cmp(b.path(self)));
        let examples = Examples::get(self);
        if *examples.files(self) != files {
            examples.set_files(self).to(files);
        }
    }

    /// Sets the settings of each folder. A file has those of the innermost folder that it is in.
    pub fn set_settings(&mut self, settings: Vec<(PathBuf, Settings)>) {
        let workspace = Workspace::get(self);
        if *workspace.settings(self) != settings {
            workspace.set_settings(self).to(settings);
        }
    }

    /// Sets the names of the rules that each folder waives for its exchange files.
    pub fn set_waivers(&mut self, by_folder: Vec<(PathBuf, Vec<String>)>) {
        let waivers = Waivers::get(self);
        if *waivers.by_folder(self) != by_folder {
            waivers.set_by_folder(self).to(by_folder);
        }
    }

    /// Promises that the list of files, the examples and the settings stay as they are; to set one
    /// afterwards panics. Queries keep no record of reading what cannot change, which makes them faster.
    #[doc(hidden)]
    pub fn freeze(&mut self) {
        let (workspace, examples) = (Workspace::get(self), Examples::get(self));
        let (files, settings) = (workspace.files(self).clone(), workspace.settings(self).clone());
        let example_files = examples.files(self).clone();
        workspace.set_files(self).with_durability(Durability::NEVER_CHANGE).to(files);
        workspace.set_settings(self).with_durability(Durability::NEVER_CHANGE).to(settings);
        examples.set_files(self).with_durability(Durability::NEVER_CHANGE).to(example_files);
        self.is_frozen = true;
    }

    pub fn set_text(&mut self, file: File, contents: Contents) {
        self.set_source(file, Source::new(contents));
    }

    pub fn set_source(&mut self, file: File, source: Source) {
        if let Some(source) = source.succeeding(file.source(self)) {
            if let (Some(Ok(old)), Some(Ok(new))) = (file.source(self).at_hand(), source.at_hand())
            {
                self.typed = Typed::between(old, new);
            }
            file.set_source(self).to(source);
        }
    }

    pub fn set_library(&mut self, file: File, is_library: bool) {
        if file.is_library(self) != is_library {
            file.set_is_library(self).to(is_library);
        }
    }
}

#[salsa::input(singleton)]
pub struct Workspace {
    /// Sorted by path.
    pub files: Vec<File>,
    pub settings: Vec<(PathBuf, Settings)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// Whether the conventions of ISO TC 184/SC 4 are checked.
    pub sc4: bool,
    /// Levels other than a rule's default. `None` turns it off.
    pub levels: BTreeMap<Rule, Option<Severity>>,
}

impl Settings {
    pub fn level(&self, rule: Rule) -> Option<Severity> {
        let by_default = (self.sc4 || !rule.is_convention()).then(|| rule.info().level);
        self.levels.get(&rule).copied().unwrap_or(by_default)
    }
}

#[salsa::input(debug)]
pub struct File {
    /// A name that orders files and tells how near they are. It is never opened.
    #[returns(deref)]
    pub path: PathBuf,
    #[returns(copy)]
    pub kind: FileKind,
    /// A library's files are navigable, but are not reported on or renamed.
    #[returns(copy)]
    pub is_library: bool,
    pub source: Source,
}

impl File {
    /// A new file, which joins the workspace with [`Database::set_files`].
    pub fn create(db: &dyn Db, path: PathBuf, source: Source, is_library: bool) -> File {
        let kind = FileKind::taken_for(&path);
        File::new(db, path, kind, is_library, source)
    }

    pub fn text(self, db: &dyn Db) -> &str {
        self.source(db).text()
    }

    pub fn parse(self, db: &dyn Db) -> &Parse {
        self.source(db).parse()
    }

    pub fn lines(self, db: &dyn Db) -> &LineIndex {
        self.source(db).lines()
    }

    pub fn settings(self, db: &dyn Db) -> &Settings {
        static DEFAULT: Settings = Settings { sc4: false, levels: BTreeMap::new() };
        let around = Workspace::get(db)
            .settings(db)
            .iter()
            .filter(|(folder, _)| self.path(db).starts_with(folder));
        around
            .max_by_key(|(folder, _)| folder.as_os_str().len())
            .map_or(&DEFAULT, |(_, settings)| settings)
    }

    /// Whether it is written in EXPRESS. Expect scripts and linkers' export files are also named `.exp`.
    pub fn is_express(self, db: &dyn Db) -> bool {
        self.kind(db) == FileKind::Express && syntax::looks_like_express(self.text(db))
    }

    /// Whether it is a long form or a concatenation: a copy of what short forms declare.
    pub fn is_generated(self, db: &dyn Db) -> bool {
        self.kind(db) == FileKind::Express
            && generated::may_be(self.path(db))
            && generated::has_copies(db, self)
    }
}

/// Whether a file is named as a generated one is. [`File::is_generated`] also looks at its content.
pub fn is_generated(path: &Path) -> bool {
    generated::may_be(path)
}

#[salsa::input(singleton)]
struct Examples {
    files: Vec<File>,
}

/// The exchange files that the settings name as examples, sorted by path.
pub fn examples(db: &dyn Db) -> &[File] {
    Examples::get(db).files(db)
}

#[salsa::input(singleton)]
struct Waivers {
    by_folder: Vec<(PathBuf, Vec<String>)>,
}

/// The names of the rules that the innermost folder around an exchange file waives.
pub fn waivers(db: &dyn Db, file: File) -> &[String] {
    let folders = Waivers::get(db).by_folder(db).iter();
    let around = folders.filter(|(folder, _)| file.path(db).starts_with(folder));
    around.max_by_key(|(folder, _)| folder.as_os_str().len()).map_or(&[], |(_, names)| names)
}
