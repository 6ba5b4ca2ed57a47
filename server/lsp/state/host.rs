//! The one mutable state of the server: the projects that it holds, and the open documents.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::Source;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;
use syntax::{Encoding, LineCol, LineIndex};
use tower_lsp::lsp_types::{Position, TextDocumentContentChangeEvent, Url};

use super::known_problems::Showing;
use super::project_plan::{self, Placement, Purpose};
use super::project_state::{Disk, ProjectState};
use crate::lsp::wire::uri;
use crate::lsp::wire::uri_spellings::Spellings;
use crate::project::{self, Project};

#[derive(Clone)]
pub struct Document {
    /// As the client spells it.
    pub uri: Url,
    pub version: i32,
    /// The revision at which it was opened.
    pub opened: u64,
    /// The revision at which it was last opened or edited.
    pub touched: u64,
    pub text: Arc<str>,
    /// Whether its name or its language is that of an exchange file.
    pub is_data: bool,
    /// `None` until its project is loaded.
    pub placement: Option<Placement>,
}

/// What the URI of a document is known by: its path, or for an untitled one the URI itself.
pub fn key(uri: &Url) -> PathBuf {
    uri::to_path(uri).unwrap_or_else(|| uri.as_str().into())
}

/// What the loader has found.
pub struct Load {
    pub projects: Vec<(Purpose, Arc<Project>)>,
    pub placements: FxHashMap<PathBuf, Placement>,
    /// The files that are new or have changed.
    pub contents: Vec<(PathBuf, Source)>,
}

#[derive(Default)]
pub struct Host {
    /// Once the first load is done, there is always one.
    pub projects: Vec<ProjectState>,
    pub disk: Disk,
    pub documents: Arc<FxHashMap<PathBuf, Document>>,
    /// The files that the user has had open.
    pub visited: Arc<FxHashSet<PathBuf>>,
    /// The closed files that a rename has edited. An editor opens them by itself to make the edit
    /// and to undo it, so their being open does not show that the user has seen them.
    pub renamed_in: FxHashSet<PathBuf>,
    pub spellings: Arc<Spellings>,
    pub folders: Arc<Vec<PathBuf>>,
    /// The editor's `express` section.
    pub settings: Arc<Value>,
    /// What the user has asked to be shown, in place of what the settings say.
    pub showing: Option<Showing>,
    /// Counts every change.
    pub revision: u64,
    /// Counts the changes that did not come from typing.
    pub reloads: u64,
    /// How many loads have been asked for that answers must wait for, and how many are done.
    pub loads_asked: u64,
    pub loads_done: u64,
    pub is_awaiting_settings: bool,
}

impl Host {
    /// Whether answers would be about the whole workspace.
    pub fn is_ready(&self) -> bool {
        self.loads_done >= self.loads_asked && !self.is_awaiting_settings
    }

    pub fn project_state(&self, purpose: &Purpose) -> Option<&ProjectState> {
        self.projects.iter().find(|it| it.purpose == *purpose)
    }

    /// The project that answers for the document, file or folder `key`.
    pub fn home(&self, key: &Path) -> Option<&ProjectState> {
        if let Some(placement) = self.documents.get(key).and_then(|it| it.placement.as_ref()) {
            return self.project_state(&placement.purpose);
        }
        let hosts = || self.projects.iter().filter(|it| !matches!(it.purpose, Purpose::Guest(_)));
        let projects = || hosts().map(|it| &*it.project);
        let path = projects().find_map(|it| it.find(key));
        let number = path.and_then(|path| project::home(projects(), path));
        let number = number.or_else(|| project_plan::innermost(projects(), key));
        hosts().nth(number.unwrap_or(0)).or(self.projects.first())
    }

    pub fn set_folders(&mut self, added: &[Url], removed: &[Url]) {
        let removed: Vec<_> = removed.iter().filter_map(uri::to_path).collect();
        let folders = Arc::make_mut(&mut self.folders);
        folders.retain(|it| !removed.contains(it));
        for uri in added {
            folders.extend(uri::to_path(uri));
            Arc::make_mut(&mut self.spellings).learn(uri);
        }
    }

    /// Tells whether the document's project has yet to be loaded.
    pub fn open(&mut self, uri: Url, version: i32, text: String, is_data: bool) -> bool {
        let (key, now) = (key(&uri), self.revision);
        Arc::make_mut(&mut self.spellings).learn(&uri);
        Arc::make_mut(&mut self.documents).remove(&key);
        let placement = self.free_placement(&key);
        let must_load = placement.is_none();
        let document = Document {
            uri,
            version,
            opened: now,
            touched: now,
            text: text.into(),
            is_data,
            placement,
        };
        Arc::make_mut(&mut self.documents).insert(key, document);
        self.arrange();
        must_load
    }

    fn free_placement(&self, key: &Path) -> Option<Placement> {
        let projects = self.projects.iter().map(|it| (&it.purpose, &*it.project));
        let placement = project_plan::placement_in_folders(projects, key)?;
        let mut taken = self.documents.values().filter_map(|it| it.placement.as_ref());
        taken.all(|it| it.path != placement.path).then_some(placement)
    }

    pub fn edit(
        &mut self,
        uri: &Url,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
        encoding: Encoding,
    ) {
        let key = key(uri);
        // It is one of those that are none of our business.
        let Some(document) = Arc::make_mut(&mut self.documents).get_mut(&key) else { return };
        for change in changes {
            document.text = apply(&document.text, change, encoding);
        }
        (document.version, document.touched) = (version, self.revision);
        for state in &mut self.projects {
            if let Some((&file, _)) = state.open.iter().find(|(_, it)| **it == key) {
                state.set_text(file, &document.text);
            }
        }
    }

    /// Goes back to what is on disk. Tells whether the projects have to be planned anew.
    pub fn close(&mut self, uri: &Url) -> bool {
        let closed = Arc::make_mut(&mut self.documents).remove(&key(uri));
        let Some(Placement { purpose, path }) = closed.and_then(|it| it.placement) else {
            return false;
        };
        // It may have been saved a moment ago.
        if let Some(source) = self.disk.get_mut(&path).filter(|_| path.exists()) {
            *source = project::read(&path);
        }
        self.arrange();
        // Unsaved edits are gone, and a client that pulls does not ask again by itself.
        self.reloads += 1;
        let mut others = self.documents.values().filter_map(|it| it.placement.as_ref());
        !matches!(purpose, Purpose::Folder(_)) || others.any(|it| it.path == path)
    }

    /// Tells whether a document that was opened meanwhile is left without a project.
    pub fn load(&mut self, Load { projects, mut placements, contents }: Load) -> bool {
        let changed: Vec<_> = contents.iter().map(|(path, _)| path.clone()).collect();
        self.disk.extend(contents);
        self.disk.retain(|path, _| projects.iter().any(|it| it.1.files.contains_key(path)));
        let mut former = std::mem::take(&mut self.projects);
        for (purpose, project) in projects {
            let Some(number) = former.iter().position(|it| it.purpose == purpose) else {
                self.projects.push(ProjectState::new(purpose, project, &self.disk));
                continue;
            };
            let state = self.projects.push_mut(former.swap_remove(number));
            state.set_project(project, &self.disk);
            for path in &changed {
                state.reload(path, &self.disk);
            }
        }
        let mut late = Vec::new();
        for (key, document) in Arc::make_mut(&mut self.documents) {
            document.placement = placements.remove(key);
            late.extend(document.placement.is_none().then(|| key.clone()));
        }
        for key in late {
            let placement = self.free_placement(&key);
            if let Some(document) = Arc::make_mut(&mut self.documents).get_mut(&key) {
                document.placement = placement;
            }
        }
        self.arrange();
        self.documents.values().any(|it| it.placement.is_none())
    }

    /// Takes new contents of files that the projects have.
    pub fn reload(&mut self, contents: Vec<(PathBuf, Source)>) {
        for (path, source) in contents {
            self.disk.insert(path.clone(), source);
            for state in &mut self.projects {
                state.reload(&path, &self.disk);
            }
        }
    }

    /// Notes the files that a rename is about to edit.
    pub fn expect_rename_in<'a>(&mut self, uris: impl Iterator<Item = &'a Url>) {
        for key in uris.map(key) {
            let path = self.home(&key).and_then(|state| state.project.find(&key));
            let unseen = path.filter(|&path| !self.visited.contains(path)).map(Path::to_owned);
            self.renamed_in.extend(unseen);
        }
    }

    pub fn is_open_only_for_rename(&self, key: &Path) -> bool {
        self.path_of(key).is_some_and(|path| self.renamed_in.contains(path))
    }

    /// Counts the open document `key` as seen by the user.
    pub fn visit(&mut self, key: &Path) {
        let Some(path) = self.path_of(key).cloned() else { return };
        self.renamed_in.remove(&path);
        Arc::make_mut(&mut self.visited).insert(path);
        self.reloads += 1;
    }

    fn path_of(&self, key: &Path) -> Option<&PathBuf> {
        Some(&self.documents.get(key)?.placement.as_ref()?.path)
    }

    fn arrange(&mut self) {
        for placement in self.documents.values().filter_map(|it| it.placement.as_ref()) {
            if !self.visited.contains(&placement.path) && !self.renamed_in.contains(&placement.path)
            {
                Arc::make_mut(&mut self.visited).insert(placement.path.clone());
            }
        }
        for state in &mut self.projects {
            state.arrange(&self.documents, &self.disk);
        }
    }
}

/// A range outside the text is cut to fit, and one that runs backward is turned round.
fn apply(text: &str, change: TextDocumentContentChangeEvent, encoding: Encoding) -> Arc<str> {
    let Some(range) = change.range else { return change.text.into() };
    let lines = LineIndex::new(text);
    let offset = |at: Position| {
        usize::from(lines.offset(text, LineCol { line: at.line, col: at.character }, encoding))
    };
    let (start, end) = (offset(range.start), offset(range.end));
    [&text[..start.min(end)], &change.text, &text[start.max(end)..]].concat().into()
}
