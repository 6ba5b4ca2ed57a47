//! Holds back the problems that an author already knows of: those in a baseline, and in files that
//! have not been opened, those that were there at the start.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use analysis::{Database, Diagnostic, File, FileKind, Source};
use rustc_hash::FxHashMap;
use salsa::Database as _;
use serde::{Deserialize, Serialize};
use syntax::{TextRange, TextSize};

use super::server::lock;
use super::view::View;
use crate::findings::Finding;
use crate::findings::baseline::Baseline;
use crate::lsp::handlers::diagnostics;
use crate::project::Project;

/// With no setting, old problems are shown if no more files than this have any. More would bury the
/// new ones, and Neovim makes a buffer for each.
const FEW_FILES: usize = 20;

/// Which problems of closed files are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Showing {
    All,
    New,
}

/// A project as it was on disk when it was loaded.
pub struct Start {
    project: Arc<Project>,
    sources: BTreeMap<PathBuf, Source>,
    /// A database of it, while one is needed because the server's own has moved on.
    replica: Mutex<Option<(Database, Vec<File>)>>,
    problems: OnceLock<FxHashMap<PathBuf, OldProblems>>,
}

struct OldProblems {
    diagnostics: Vec<Diagnostic>,
    /// The same, with what identifies each when its line has moved.
    findings: Vec<Finding>,
}

impl Start {
    pub fn new(project: Arc<Project>, source: impl Fn(&PathBuf) -> Source) -> Start {
        let sources = project.files.keys().map(|path| (path.clone(), source(path))).collect();
        Start { project, sources, replica: Mutex::new(None), problems: OnceLock::new() }
    }

    pub fn source(&self, path: &Path) -> Option<&Source> {
        self.sources.get(path)
    }

    /// If an edit cancels this, the next call finds most of the work done.
    fn problems(&self, view: &View) -> &FxHashMap<PathBuf, OldProblems> {
        if let Some(problems) = self.problems.get() {
            return problems;
        }
        let (db, files) = match view.state.is_as_at_start {
            true => (view.db().clone(), view.state.files.values().copied().collect()),
            false => {
                let load = || self.project.load(&Vec::from_iter(self.sources.values().cloned()));
                lock(&self.replica).get_or_insert_with(load).clone()
            }
        };
        let mut problems = FxHashMap::default();
        for file in diagnostics::reported_files(view, &db, &files) {
            view.db().unwind_if_revision_cancelled();
            if file.kind(&db) == FileKind::Data {
                continue;
            }
            let diagnostics = outside_baseline(view, &db, file, analysis::diagnostics(&db, file));
            if !diagnostics.is_empty() {
                let findings = findings(&db, file, &diagnostics);
                problems.insert(file.path(&db).to_owned(), OldProblems { diagnostics, findings });
            }
        }
        let problems = self.problems.get_or_init(|| problems);
        lock(&self.replica).take();
        problems
    }
}

pub fn showing(view: &View) -> Showing {
    let set = || Showing::deserialize(&view.settings["closedFiles"]).ok();
    view.showing.or_else(set).unwrap_or_else(|| {
        let has_many = view.state.start.problems(view).len() > FEW_FILES;
        if has_many { Showing::New } else { Showing::All }
    })
}

/// Whether old problems or a baseline's are being held back.
pub fn hides_any(view: &View) -> bool {
    let has_baseline = view.project().configs().any(|config| config.known.is_some());
    view.showing != Some(Showing::All) && has_baseline || showing(view) == Showing::New
}

/// Those of a file's problems that are shown.
pub fn shown(view: &View, file: File, all: &[Diagnostic]) -> Vec<Diagnostic> {
    let (db, path) = (view.db(), file.path(view.db()));
    if all.is_empty() || view.showing == Some(Showing::All) {
        return all.to_vec();
    }
    let left = outside_baseline(view, db, file, all);
    if view.visited.contains(path)
        || file.kind(db) == FileKind::Data
        || showing(view) == Showing::All
    {
        return left;
    }
    match view.state.start.problems(view).get(path) {
        Some(old) if old.diagnostics == left => Vec::new(),
        Some(old) => new_among(&old.findings, db, file, &left),
        None => left,
    }
}

/// Those of `all` that are not among a file's `old` findings, whatever has moved or been renamed.
fn new_among(old: &[Finding], db: &Database, file: File, all: &[Diagnostic]) -> Vec<Diagnostic> {
    let mut new = findings(db, file, all);
    let mut gone = old.to_vec();
    Baseline::of(&new).subtract_from(&mut gone);
    Baseline::of(old).subtract_from(&mut new);
    // A rename changes the words that identify a finding, so it seems to go and another to come.
    new.retain(|finding| {
        let former = gone.iter().position(|former| is_renamed(db, file, former, finding));
        former.map(|index| gone.remove(index)).is_none()
    });
    new.into_iter().map(|finding| finding.diagnostic).collect()
}

/// Whether `new` marks the same place as `old`, on lines that differ only in names that resolve.
fn is_renamed(db: &Database, file: File, old: &Finding, new: &Finding) -> bool {
    if old.diagnostic.rule != new.diagnostic.rule {
        return false;
    }
    let (old_lines, new_lines) = (marked_lines(old), marked_lines(new));
    let (old_words, new_words) = (words(&old.text, old_lines), words(&new.text, new_lines));
    let before_mark = |words: &[(TextSize, &str)], finding: &Finding| {
        words.partition_point(|&(offset, _)| offset < finding.diagnostic.range.start())
    };
    if old_words.len() != new_words.len()
        || before_mark(&old_words, old) != before_mark(&new_words, new)
    {
        return false;
    }
    let mut is_respelt = false;
    for (&(_, was), &(offset, is)) in old_words.iter().zip(&new_words) {
        if was != is {
            if analysis::references_at(db, file, offset).is_empty() {
                return false;
            }
            is_respelt = true;
        }
    }
    // If the old lines are still there, these are other lines that only look like them.
    !is_respelt || !new.text.contains(&old.text[old_lines])
}

fn marked_lines(finding: &Finding) -> TextRange {
    let (text, mark) = (&*finding.text, finding.diagnostic.range);
    let end = usize::from(mark.end());
    let line_end = text[end..].find(['\n', '\r']).map_or(text.len(), |length| end + length);
    syntax::span(syntax::line_start(text, mark.start().into()), line_end)
}

/// The names, keywords and numbers in a part of `text`, each with its offset.
fn words(text: &str, within: TextRange) -> Vec<(TextSize, &str)> {
    let (mut words, mut offset) = (Vec::new(), within.start());
    let is_separator = |c: char| !c.is_alphanumeric() && c != '_';
    for piece in text[within].split_inclusive(is_separator) {
        let word = piece.trim_end_matches(is_separator);
        if !word.is_empty() {
            words.push((offset, word));
        }
        offset += TextSize::of(piece);
    }
    words
}

fn outside_baseline(view: &View, db: &Database, file: File, all: &[Diagnostic]) -> Vec<Diagnostic> {
    match &view.state.project.config_for(file.path(db)).known {
        Some(baseline) => without(baseline, db, file, all),
        None => all.to_vec(),
    }
}

fn without(baseline: &Baseline, db: &Database, file: File, all: &[Diagnostic]) -> Vec<Diagnostic> {
    let mut left = findings(db, file, all);
    baseline.subtract_from(&mut left);
    left.into_iter().map(|finding| finding.diagnostic).collect()
}

fn findings(db: &Database, file: File, all: &[Diagnostic]) -> Vec<Finding> {
    all.iter().map(|it| Finding::new(db, file, Path::new(""), it)).collect()
}
