//! The thread that checks files after every change: the open ones at once, the others when typing
//! pauses, and large exchange files last.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use analysis::{File, index};
use rustc_hash::FxHashSet;
use tower_lsp::lsp_types::request::{
    InlayHintRefreshRequest, Request, SemanticTokensRefresh, WorkspaceDiagnosticRefresh,
};

use super::diagnostics::{self, Report};
use super::known::{self, Showing};
use super::plan::Purpose;
use super::progress::{Phase, Tally};
use super::server::{Server, attempt};
use super::view::View;
use super::{host, publish};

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
    /// The keys of the files that this round has reported on.
    present: FxHashSet<PathBuf>,
    /// How many problems this round has held back.
    hidden: usize,
}

pub fn run(server: Arc<Server>) {
    let mut checker = Checker {
        server: server.clone(),
        revision: 0,
        is_indexed: false,
        is_client_behind: false,
        present: FxHashSet::default(),
        hidden: 0,
    };
    let mut seen_reloads = None;
    loop {
        let waited = server.wait_for_change(checker.revision, Duration::from_secs(3600));
        let Some(host) = waited else { continue };
        let (reloads, open) = (host.reloads, diagnostics::open_files(&host));
        let purposes: Vec<_> = host.projects.iter().map(|it| it.purpose.clone()).collect();
        checker.revision = host.revision;
        drop(host);
        if seen_reloads.replace(reloads).is_some_and(|seen| seen != reloads) {
            checker.is_client_behind = true;
            checker.refresh::<SemanticTokensRefresh>("semanticTokens");
            checker.refresh::<InlayHintRefreshRequest>("inlayHint");
        }
        checker.round(&open, &purposes);
    }
}

impl Checker {
    /// `None` once the workspace has changed, and `Some(None)` after a panic.
    fn look<T>(&self, purpose: &Purpose, work: impl FnOnce(&View) -> T) -> Option<Option<T>> {
        attempt(self.server.view_at(self.revision, purpose)?, work).map(Result::ok)
    }

    /// Ends with `None` as soon as the workspace has changed.
    fn round(&mut self, open: &[(Purpose, File)], purposes: &[Purpose]) -> Option<()> {
        self.present.clear();
        self.hidden = 0;
        for (purpose, file) in open {
            self.check(purpose, *file)?;
        }
        self.tell_if_behind();
        if self.is_indexed && self.server.wait_for_change(self.revision, PAUSE).is_some() {
            return None;
        }
        let mut tally = Tally { schemas: 0, hidden: 0, showing: Showing::All };
        let shared = || purposes.iter().filter(|it| !matches!(it, Purpose::Guest(_)));
        for purpose in shared() {
            self.check_closed(purpose)?;
            for report in self.look(purpose, diagnostics::of_settings)?.unwrap_or_default() {
                self.deliver(report)?;
            }
            if self.look(purpose, known::showing)? == Some(Showing::New) {
                tally.showing = Showing::New;
            }
            tally.schemas = tally.schemas.max(self.look(purpose, count_schemas)?.unwrap_or(0));
        }
        publish::withdraw_all_but(&self.server, self.revision, &self.present)?;
        self.tell_if_behind();
        let ready = Phase::Ready(Tally { hidden: self.hidden, ..tally });
        self.server.phase.send_if_modified(|phase| std::mem::replace(phase, ready) != ready);
        self.is_indexed = true;
        // What searches and completion need of the whole library is brought up to date while it is quiet.
        for purpose in shared() {
            self.look(purpose, |view| view.ide.prime())?;
        }
        Some(())
    }

    fn check_closed(&mut self, purpose: &Purpose) -> Option<()> {
        let closed = self.look(purpose, diagnostics::closed_files)?.unwrap_or_default();
        // Which problems are old is known only when all files are checked, so this comes first.
        for (done, &file) in closed.iter().enumerate().filter(|_| !self.is_indexed) {
            self.look(purpose, |view| _ = view.ide.diagnostics(file))?;
            if done % 64 == 0 {
                self.server.phase.send_replace(Phase::Checking { done, total: closed.len() });
            }
        }
        for file in closed {
            self.check(purpose, file)?;
        }
        Some(())
    }

    fn check(&mut self, purpose: &Purpose, file: File) -> Option<()> {
        let report = self.look(purpose, |view| {
            if file.source(view.db()).size() > LARGE_FILE && view.document(file).is_some() {
                analysis::warm_up(view.db(), file);
            }
            Report::of(view, file)
        })?;
        report.flatten().map_or(Some(()), |report| self.deliver(report))
    }

    fn deliver(&mut self, report: Report) -> Option<()> {
        self.present.insert(host::key(&report.uri));
        self.hidden += report.hidden;
        if self.server.declared.pulls_diagnostics() {
            self.is_client_behind |= publish::is_outdated(&self.server, &report);
            return Some(());
        }
        publish::send(&self.server, self.revision, report)
    }

    fn tell_if_behind(&mut self) {
        if std::mem::take(&mut self.is_client_behind) && self.server.declared.pulls_diagnostics() {
            self.refresh::<WorkspaceDiagnosticRefresh>("diagnostics");
        }
    }

    /// Asks the client to ask again, if it has declared that it can. Its reply is not waited for.
    fn refresh<R: Request<Params = ()> + 'static>(&self, feature: &str)
    where
        R::Result: Send,
    {
        if self.server.declared.has(&format!("/workspace/{feature}/refreshSupport")) {
            let client = self.server.client.clone();
            self.server.runtime.spawn(async move { client.send_request::<R>(()).await });
        }
    }
}

fn count_schemas(view: &View) -> usize {
    match index::schema_index(view.db()).len() {
        0 => index::index_of_copies(view.db()).len(),
        short_forms => short_forms,
    }
}
