//! The thread that checks large exchange files, so that no schema has to wait for one.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use analysis::{Database, File, FileKind};
use rustc_hash::FxHashSet;
use tower_lsp::lsp_types::request::WorkspaceDiagnosticRefresh;

use super::{early_reports, publish};
use crate::lsp::handlers::diagnostics::{self, Report};
use crate::lsp::state::project_plan::Purpose;
use crate::lsp::state::server::Server;
use crate::lsp::state::view::View;

/// In bytes. A smaller file is validated in about the time between two keystrokes.
const LARGE: usize = 256 << 10;

/// An edit has to wait for this thread to stop, so it starts only when typing has.
const PAUSE: Duration = Duration::from_millis(300);

fn is_large(db: &Database, file: File) -> bool {
    file.kind(db) == FileKind::Data && file.source(db).size() > LARGE
}

/// Whether a file is a large exchange file, or a mapping that is run on one.
pub fn is_slow(db: &Database, file: File) -> bool {
    let is_beside = |example: File| {
        file.path(db).parent().is_some_and(|module| example.path(db).starts_with(module))
    };
    match file.kind(db) {
        FileKind::Mapping(_) => {
            analysis::examples(db).iter().any(|&it| is_large(db, it) && is_beside(it))
        }
        _ => is_large(db, file),
    }
}

/// Whether the hints or colours of a range would be so many that other answers had to wait behind them.
pub fn is_too_dense(db: &Database, within: ide::Location) -> bool {
    within.file.kind(db) == FileKind::Data && usize::from(within.range.len()) > LARGE
}

pub fn run(server: Arc<Server>) {
    let mut revision = 0;
    loop {
        let Some(host) = server.wait_for_change(revision, Duration::from_secs(3600)) else {
            continue;
        };
        let purposes: Vec<_> = host.projects.iter().map(|it| it.purpose.clone()).collect();
        revision = host.revision;
        drop(host);
        if server.wait_for_change(revision, PAUSE).is_none() {
            round(&server, revision, &purposes);
        }
    }
}

/// Ends with `None` as soon as the workspace has changed.
fn round(server: &Server, revision: u64, purposes: &[Purpose]) -> Option<()> {
    let mut present = FxHashSet::<PathBuf>::default();
    for purpose in purposes {
        for file in server.look(revision, purpose, slow_files)?.unwrap_or_default() {
            let validate = || server.look(revision, purpose, |view| Report::of(view, file));
            let report = early_reports::push_during(server, revision, purpose, file, validate)?;
            let Some(report) = report.flatten() else { continue };
            present.insert(report.path.clone());
            match server.declared.pulls_diagnostics() {
                true => keep_for_pull(server, report),
                false => publish::send(server, revision, report)?,
            }
        }
    }
    let count = server.slow_reports.len();
    server.slow_reports.retain(|path, _| present.contains(path));
    if server.slow_reports.len() < count {
        server.refresh::<WorkspaceDiagnosticRefresh>("diagnostics");
    }
    Some(())
}

/// The open ones first, and then the smallest.
fn slow_files(view: &View) -> Vec<File> {
    let mut files = diagnostics::own_files(view);
    files.retain(|&file| is_slow(view.db(), file));
    files.sort_by_key(|&file| (view.document(file).is_none(), file.source(view.db()).size()));
    files
}

fn keep_for_pull(server: &Server, report: Report) {
    let new = report.fingerprint();
    let old = server.slow_reports.insert(report.path.clone(), report);
    if old.is_none_or(|old| old.fingerprint() != new) {
        server.refresh::<WorkspaceDiagnosticRefresh>("diagnostics");
    }
}
