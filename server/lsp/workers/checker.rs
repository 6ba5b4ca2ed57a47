//! The thread that checks files after every change: the open ones and the examples at once, and the
//! others when typing pauses.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use analysis::{File, FileKind, index};
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::request::{
    CodeLensRefresh, InlayHintRefreshRequest, SemanticTokensRefresh, WorkspaceDiagnosticRefresh,
};

use super::progress::{Phase, Tally};
use super::{early_reports, large_data, publish};
use crate::lsp::handlers::diagnostics::{self, Fingerprint, Report};
use crate::lsp::state::host;
use crate::lsp::state::known_problems::{self, Showing};
use crate::lsp::state::project_plan::Purpose;
use crate::lsp::state::server::Server;
use crate::lsp::state::view::View;

/// Going through a whole library after each keystroke would only heat the room.
const PAUSE: Duration = Duration::from_millis(120);

/// A file this large is shared out among threads while it is open.
const LARGE_FILE: usize = 200_000;

struct Checker {
    server: Arc<Server>,
    revision: u64,
    is_indexed: bool,
    /// Whether a client that pulls has diagnostics that it does not know to be outdated.
    is_client_behind: bool,
    /// The keys of the files that this round has come to, and how many problems of each it held back.
    present: FxHashMap<PathBuf, usize>,
    /// The last report on each mapping that has a large example, without what that adds.
    without_examples: FxHashMap<PathBuf, Fingerprint>,
}

pub fn run(server: Arc<Server>) {
    let mut checker = Checker {
        server: server.clone(),
        revision: 0,
        is_indexed: false,
        is_client_behind: false,
        present: FxHashMap::default(),
        without_examples: FxHashMap::default(),
    };
    let mut seen_reloads = None;
    loop {
        let waited = server.wait_for_change(checker.revision, Duration::from_secs(3600));
        let Some(host) = waited else { continue };
        let (reloads, open) = (host.reloads, diagnostics::open_files(&host));
        let shared = host.projects.iter().filter(|it| !matches!(it.purpose, Purpose::Guest(_)));
        let shared: Vec<_> = shared.map(|it| it.purpose.clone()).collect();
        checker.revision = host.revision;
        drop(host);
        if seen_reloads.replace(reloads).is_some_and(|seen| seen != reloads) {
            checker.is_client_behind = true;
            checker.refresh_decorations();
        }
        checker.round(&open, &shared);
    }
}

impl Checker {
    fn look<T>(&self, purpose: &Purpose, work: impl FnOnce(&View) -> T) -> Option<Option<T>> {
        self.server.look(self.revision, purpose, work)
    }

    /// Ends with `None` as soon as the workspace has changed.
    fn round(&mut self, open: &[(Purpose, File)], shared: &[Purpose]) -> Option<()> {
        self.present.clear();
        for (purpose, file) in open {
            self.check(purpose, *file, true)?;
        }
        self.tell_if_behind();
        if self.is_indexed {
            self.check_examples_in_pause(shared)?;
            // A client asks again by itself only about the document that it has edited.
            if open.len() > 1 {
                self.refresh_decorations();
            }
        }
        let mut tally = Tally { schemas: 0, hidden: 0, showing: Showing::All };
        for purpose in shared {
            self.check_closed(purpose)?;
            for report in self.look(purpose, diagnostics::of_settings)?.unwrap_or_default() {
                self.deliver(report)?;
            }
            if self.look(purpose, known_problems::showing)? == Some(Showing::New) {
                tally.showing = Showing::New;
            }
            tally.schemas = tally.schemas.max(self.look(purpose, count_schemas)?.unwrap_or(0));
        }
        publish::withdraw_all_but(&self.server, self.revision, |key| {
            self.present.contains_key(key)
        })?;
        self.without_examples.retain(|key, _| self.present.contains_key(key));
        self.tell_if_behind();
        let ready = Phase::Ready(Tally { hidden: self.present.values().sum(), ..tally });
        self.server.phase.send_if_modified(|phase| std::mem::replace(phase, ready) != ready);
        self.is_indexed = true;
        // What searches and completion need of the whole library is brought up to date while it is quiet.
        for purpose in shared {
            self.look(purpose, |view| view.ide.prime())?;
        }
        crate::memory::release_unused();
        Some(())
    }

    /// Waits for typing to pause. The examples that do not fit in that time come after the schemas.
    fn check_examples_in_pause(&mut self, shared: &[Purpose]) -> Option<()> {
        let end = Instant::now() + PAUSE;
        for purpose in shared {
            for example in self.look(purpose, diagnostics::closed_examples)?.unwrap_or_default() {
                if Instant::now() < end {
                    self.check(purpose, example, false)?;
                }
            }
        }
        self.tell_if_behind();
        let left = end.saturating_duration_since(Instant::now());
        self.server.wait_for_change(self.revision, left).is_none().then_some(())
    }

    fn check_closed(&mut self, purpose: &Purpose) -> Option<()> {
        let closed = self.look(purpose, diagnostics::closed_files)?.unwrap_or_default();
        // Which problems are old is known only when all files are checked, so this comes first.
        for (done, &file) in closed.iter().enumerate().filter(|_| !self.is_indexed) {
            self.look(purpose, |view| {
                if file.kind(view.db()) != FileKind::Data {
                    analysis::diagnostics(view.db(), file);
                }
            })?;
            if done % 64 == 0 {
                self.server.phase.send_replace(Phase::Checking { done, total: closed.len() });
            }
        }
        for file in closed {
            self.check(purpose, file, false)?;
        }
        Some(())
    }

    fn check(&mut self, purpose: &Purpose, file: File, is_open: bool) -> Option<()> {
        let find = || {
            self.look(purpose, |view| {
                let (db, kind) = (view.db(), file.kind(view.db()));
                if large_data::is_slow(db, file) {
                    return Some(match kind {
                        FileKind::Data => Found::Nothing(host::key(&view.uri(file)?)),
                        _ => Found::Part(Report::without_examples(view, file)?),
                    });
                }
                let is_large = kind == FileKind::Express && file.source(db).size() > LARGE_FILE;
                if is_large && view.document(file).is_some() {
                    analysis::warm_up(db, file);
                }
                Report::of(view, file).map(Found::All)
            })
        };
        let found = if is_open {
            early_reports::push_during(&self.server, self.revision, purpose, file, find)?
        } else {
            find()?
        };
        match found.flatten() {
            Some(Found::All(report)) => return self.deliver(report),
            // Sent again, it would withdraw what the large example has added.
            Some(Found::Part(report)) => {
                let (key, new) = (host::key(&report.uri), report.fingerprint());
                self.present.insert(key.clone(), report.hidden);
                if self.without_examples.get(&key) != Some(&new) {
                    self.deliver(report)?;
                    self.without_examples.insert(key, new);
                }
            }
            Some(Found::Nothing(key)) => _ = self.present.insert(key, 0),
            None => {}
        }
        Some(())
    }

    fn deliver(&mut self, report: Report) -> Option<()> {
        self.present.insert(host::key(&report.uri), report.hidden);
        if self.server.declared.pulls_diagnostics() {
            self.is_client_behind |= publish::is_outdated(&self.server, &report);
            return Some(());
        }
        publish::send(&self.server, self.revision, report)
    }

    fn tell_if_behind(&mut self) {
        if std::mem::take(&mut self.is_client_behind) && self.server.declared.pulls_diagnostics() {
            self.server.refresh::<WorkspaceDiagnosticRefresh>("diagnostics");
        }
    }

    fn refresh_decorations(&self) {
        self.server.refresh::<SemanticTokensRefresh>("semanticTokens");
        self.server.refresh::<InlayHintRefreshRequest>("inlayHint");
        self.server.refresh::<CodeLensRefresh>("codeLens");
    }
}

/// How much of a file's problems this thread finds. [`large_data`] finds the rest.
enum Found {
    All(Report),
    Part(Report),
    Nothing(PathBuf),
}

fn count_schemas(view: &View) -> usize {
    match index::schema_index(view.db()).len() {
        0 => index::index_of_copies(view.db()).len(),
        short_forms => short_forms,
    }
}
