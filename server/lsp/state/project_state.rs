//! One project that the server holds: its database, and the documents that lie over its files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::{Database, File, FileKind, Source};
use rustc_hash::{FxHashMap, FxHashSet};

use super::host::Document;
use super::known_problems::Start;
use super::project_plan::Purpose;
use crate::project::Project;

/// A clone is a snapshot: while one exists, the database cannot be changed.
#[derive(Clone)]
pub struct ProjectState {
    pub purpose: Purpose,
    pub db: Database,
    pub project: Arc<Project>,
    /// The files of the project, and the open ones that are not on disk.
    pub files: Arc<FxHashMap<PathBuf, File>>,
    /// The key of the document that lies over each open file.
    pub open: Arc<FxHashMap<File, PathBuf>>,
    pub start: Arc<Start>,
    /// Whether its files and settings are still those of `start`.
    pub is_as_at_start: bool,
    /// The files that are gone. The database cannot free one, so they are used again.
    retired: Arc<FxHashMap<PathBuf, File>>,
}

/// What the files of all projects hold on disk.
pub type Disk = FxHashMap<PathBuf, Source>;

impl ProjectState {
    pub fn new(purpose: Purpose, project: Arc<Project>, disk: &Disk) -> ProjectState {
        let sources: Vec<_> = project.files.keys().map(|path| on_disk(disk, path)).collect();
        let (db, files) = project.load_for_editing(&sources);
        ProjectState {
            purpose,
            db,
            files: Arc::new(project.files.keys().cloned().zip(files).collect()),
            open: Arc::default(),
            start: Arc::new(Start::new(project.clone(), |path| on_disk(disk, path))),
            is_as_at_start: true,
            retired: Arc::default(),
            project,
        }
    }

    pub fn set_project(&mut self, project: Arc<Project>, disk: &Disk) {
        if project.has_settings_of(&self.project) {
            self.is_as_at_start &= project.is_like(&self.project);
        } else {
            // What another profile or library brings to light is not the author's doing.
            let at_start = |path: &PathBuf| match self.start.source(path) {
                Some(source) => source.clone(),
                None if self.project.files.contains_key(path) => nothing(),
                None => on_disk(disk, path),
            };
            self.start = Arc::new(Start::new(project.clone(), at_start));
        }
        self.db.set_settings(project.settings());
        self.db.set_waivers(project.waivers());
        self.project = project;
    }

    /// Takes what a file now holds on disk, unless a document lies over it.
    pub fn reload(&mut self, path: &Path, disk: &Disk) {
        if let Some(&file) = self.files.get(path).filter(|it| !self.open.contains_key(it)) {
            self.set_source(file, on_disk(disk, path));
        }
    }

    pub fn set_text(&mut self, file: File, text: &Arc<str>) {
        self.set_source(file, Source::new(Ok(text.clone())));
    }

    fn set_source(&mut self, file: File, source: Source) {
        // Nothing at the start depends on a file that is read only when it is needed.
        let is_read = !file.is_generated(&self.db) && file.kind(&self.db) != FileKind::Data;
        self.is_as_at_start &= !is_read || file.text(&self.db) == source.text();
        self.db.set_source(file, source);
    }

    /// Makes the database hold the project's files, with the open documents over them.
    pub fn arrange(&mut self, documents: &FxHashMap<PathBuf, Document>, disk: &Disk) {
        let overlays = self.overlays(documents);
        let project = self.project.clone();
        let paths: FxHashSet<&Path> =
            project.files.keys().map(|it| &**it).chain(overlays.keys().map(|it| &**it)).collect();
        let gone: Vec<_> =
            self.files.keys().filter(|it| !paths.contains(&***it)).cloned().collect();
        for path in gone {
            self.retire(path);
        }
        for path in paths {
            if !self.files.contains_key(path) {
                let is_data = overlays.get(path).is_some_and(|key| documents[key].is_data);
                self.admit(path, is_data, disk);
            }
        }
        let mut open = FxHashMap::default();
        for (path, key) in overlays {
            self.set_text(self.files[&path], &documents[&key].text);
            open.insert(self.files[&path], key);
        }
        for &closed in std::mem::replace(&mut self.open, Arc::new(open)).keys() {
            let path = closed.path(&self.db).to_owned();
            self.reload(&path, disk);
        }
        for (path, &file) in self.files.iter() {
            // An excluded file that is opened can be navigated, but is not reported on.
            let is_foreign = || project.is_library(path) || project.is_excluded(path);
            let is_library = project.files.get(path).copied().unwrap_or_else(is_foreign);
            self.db.set_library(file, is_library);
        }
        self.db.set_files(self.files.values().copied().collect());
        let examples = project.files.keys().filter(|path| project.is_example(path));
        self.db.set_examples(examples.map(|path| self.files[path]).collect());
    }

    /// The key of the document that lies over each path: the one that is at home here, or else one
    /// that has the same file open in another project.
    fn overlays(&self, documents: &FxHashMap<PathBuf, Document>) -> FxHashMap<PathBuf, PathBuf> {
        let mut overlays = FxHashMap::default();
        for (key, document) in documents {
            let Some(placement) = &document.placement else { continue };
            if placement.purpose == self.purpose {
                overlays.insert(placement.path.clone(), key.clone());
            } else if !matches!(placement.purpose, Purpose::Guest(_))
                && let Some(path) = self.project.find(&placement.path)
            {
                overlays.entry(path.to_owned()).or_insert_with(|| key.clone());
            }
        }
        overlays
    }

    fn admit(&mut self, path: &Path, is_data: bool, disk: &Disk) {
        let source = on_disk(disk, path);
        let file = match Arc::make_mut(&mut self.retired).remove(path) {
            Some(file) => {
                self.db.set_source(file, source);
                file
            }
            None if is_data => File::new(&self.db, path.into(), FileKind::Data, false, source),
            None => self.project.create(&self.db, path, source, salsa::Durability::LOW),
        };
        self.is_as_at_start &= is_data || self.start.source(path).is_some();
        Arc::make_mut(&mut self.files).insert(path.to_owned(), file);
    }

    fn retire(&mut self, path: PathBuf) {
        if let Some(file) = Arc::make_mut(&mut self.files).remove(&path) {
            self.db.set_source(file, nothing());
            Arc::make_mut(&mut self.retired).insert(path, file);
        }
    }
}

fn on_disk(disk: &Disk, path: &Path) -> Source {
    disk.get(path).cloned().unwrap_or_else(nothing)
}

/// What stands in for a file that is not there.
fn nothing() -> Source {
    Source::new(Ok("".into()))
}
