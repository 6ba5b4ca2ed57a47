//! One project at one moment, as a request sees it: the features, and the way to and from protocol positions.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::{Database, File};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{LineCol, TextRange, TextSize};
use tower_lsp::lsp_types::{Location, Position, Range, TextDocumentPositionParams, Url};

use super::host::{self, Document, Host};
use super::known_problems::Showing;
use super::project_plan::Purpose;
use super::project_state::ProjectState;
use crate::lsp::wire::capabilities::Declared;
use crate::lsp::wire::uri_spellings::Spellings;
use crate::project::{self, Project};

/// While one exists, no change can be made. It must never be held across an await or a wait.
pub struct View {
    pub ide: ide::Snapshot,
    pub state: ProjectState,
    /// The host's, when this view was taken.
    pub revision: u64,
    pub client: Arc<Declared>,
    pub documents: Arc<FxHashMap<PathBuf, Document>>,
    pub visited: Arc<FxHashSet<PathBuf>>,
    pub folders: Arc<Vec<PathBuf>>,
    pub settings: Arc<serde_json::Value>,
    pub showing: Option<Showing>,
    spellings: Arc<Spellings>,
    /// All projects that are shared among documents.
    projects: Vec<(Purpose, Arc<Project>)>,
}

impl View {
    pub fn new(host: &Host, state: &ProjectState, client: Arc<Declared>) -> View {
        let shared = host.projects.iter().filter(|it| !matches!(it.purpose, Purpose::Guest(_)));
        View {
            ide: ide::Snapshot::new(state.db.clone()),
            state: state.clone(),
            revision: host.revision,
            client,
            documents: host.documents.clone(),
            visited: host.visited.clone(),
            folders: host.folders.clone(),
            settings: host.settings.clone(),
            showing: host.showing,
            spellings: host.spellings.clone(),
            projects: shared.map(|it| (it.purpose.clone(), it.project.clone())).collect(),
        }
    }

    pub fn db(&self) -> &Database {
        self.ide.db()
    }

    pub fn project(&self) -> &Project {
        &self.state.project
    }

    /// Whether no other project has a better claim to the file at `path`.
    pub fn is_home_of(&self, path: &Path) -> bool {
        let is_own = matches!(self.state.purpose, Purpose::Folder(_));
        let rivals =
            || self.projects.iter().filter(|it| !is_own || matches!(it.0, Purpose::Folder(_)));
        self.projects.len() == 1
            || project::home(rivals().map(|it| &*it.1), path)
                .and_then(|number| rivals().nth(number))
                .is_none_or(|(purpose, _)| *purpose == self.state.purpose)
    }

    /// The other projects of the editor's folders that have `file` in a library, if it is this one's own.
    pub fn dependents(&self, file: File) -> Vec<Purpose> {
        let is_own =
            !file.is_library(self.db()) && matches!(self.state.purpose, Purpose::Folder(_));
        let depends = |(purpose, project): &&(Purpose, Arc<Project>)| {
            let path = project.find(file.path(self.db()));
            matches!(purpose, Purpose::Folder(_)) && path.is_some_and(|it| project.files[it])
        };
        self.projects.iter().filter(|_| is_own).filter(depends).map(|it| it.0.clone()).collect()
    }

    pub fn file(&self, uri: &Url) -> Option<File> {
        let key = host::key(uri);
        let open = self.state.open.iter().find(|(_, it)| **it == key).map(|(&file, _)| file);
        open.or_else(|| self.state.files.get(self.project().find(&key)?).copied())
    }

    pub fn document(&self, file: File) -> Option<&Document> {
        self.documents.get(self.state.open.get(&file)?)
    }

    pub fn uri(&self, file: File) -> Option<Url> {
        match self.document(file) {
            Some(document) => Some(document.uri.clone()),
            None => self.uri_of(file.path(self.db())),
        }
    }

    pub fn uri_of(&self, path: &Path) -> Option<Url> {
        self.spellings.uri(self.in_folders(path).unwrap_or(path))
    }

    /// A file's path for a message: from the project's root, if it is inside it.
    pub fn shown_path(&self, file: File) -> &Path {
        let path = file.path(self.db());
        path.strip_prefix(self.project().folder()).unwrap_or(path)
    }

    /// The path by which a file is in one of the editor's folders, which may be a link to it.
    pub fn in_folders<'a>(&'a self, path: &'a Path) -> Option<&'a Path> {
        let is_inside = |path: &Path| self.folders.iter().any(|it| path.starts_with(it));
        if is_inside(path) {
            return Some(path);
        }
        self.project().links.get(path)?.iter().map(|it| &**it).find(|it| is_inside(it))
    }

    pub fn offset(&self, file: File, at: Position) -> TextSize {
        let place = LineCol { line: at.line, col: at.character };
        file.lines(self.db()).offset(file.text(self.db()), place, self.client.encoding)
    }

    pub fn at(&self, params: &TextDocumentPositionParams) -> Option<ide::Position> {
        let file = self.file(&params.text_document.uri)?;
        Some(ide::Position { file, offset: self.offset(file, params.position) })
    }

    pub fn within(&self, uri: &Url, range: Range) -> Option<ide::Location> {
        let file = self.file(uri)?;
        let (start, end) = (self.offset(file, range.start), self.offset(file, range.end));
        Some(ide::Location { file, range: TextRange::new(start.min(end), start.max(end)) })
    }

    pub fn position(&self, file: File, offset: TextSize) -> Position {
        let text = file.text(self.db());
        // No position stands between the two bytes of a line break.
        let splits_break =
            offset > 0.into() && text.as_bytes()[usize::from(offset) - 1..].starts_with(b"\r\n");
        let place = file.lines(self.db()).line_col(
            text,
            offset - TextSize::new(splits_break.into()),
            self.client.encoding,
        );
        Position::new(place.line, place.col)
    }

    pub fn range(&self, file: File, range: TextRange) -> Range {
        Range::new(self.position(file, range.start()), self.position(file, range.end()))
    }

    pub fn location(&self, at: ide::Location) -> Option<Location> {
        Some(Location::new(self.uri(at.file)?, self.range(at.file, at.range)))
    }
}
