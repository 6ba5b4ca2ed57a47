//! Shows the faults of syntax and structure in an exchange file while its rules are still running.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use analysis::{File, FileKind};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::Url;
use tower_lsp::lsp_types::request::WorkspaceDiagnosticRefresh;

use super::publish;
use crate::lsp::handlers::diagnostics::Report;
use crate::lsp::state::host;
use crate::lsp::state::project_plan::Purpose;
use crate::lsp::state::server::{Server, Urgency, Whose};
use crate::lsp::state::view::View;

/// Rules that end sooner are waited for, so that their findings do not flicker.
const PATIENCE: Duration = Duration::from_millis(150);

/// The report without the rules, if it has a fault to mark, or if one that is marked has gone.
fn early_report(server: &Server, view: &View, file: File) -> Option<Report> {
    if file.kind(view.db()) != FileKind::Data {
        return None;
    }
    let report = Report::without_rules(view, file)?;
    let was_faulty = publish::last_told(server, &report).is_some_and(|told| told.has_faulty_data);
    (was_faulty || report.fingerprint().has_faulty_data).then_some(report)
}

/// Runs `validate`. If that takes long, the early report on `file` is sent meanwhile. The caller
/// must hold no view: an edit that waits for that view would keep the sender waiting too.
pub fn push_during<T>(
    server: &Server,
    revision: u64,
    purpose: &Purpose,
    file: File,
    validate: impl FnOnce() -> T,
) -> T {
    if server.declared.pulls_diagnostics() {
        return validate();
    }
    let (running, ended) = channel::<()>();
    // The scope ends only after the early report is sent, so the whole one never comes before it.
    std::thread::scope(|scope| {
        scope.spawn(move || {
            if ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                let report =
                    server.look(revision, purpose, |view| early_report(server, view, file));
                publish::send(server, revision, report???)?;
            }
            Some(())
        });
        let _running = running;
        validate()
    })
}

/// Answers a pull with `whole`. If that takes long, it answers with the early report, and tells the
/// client to pull again when the rules have run.
pub async fn pull(
    server: &Arc<Server>,
    document: &Url,
    whole: impl Future<Output = Result<Report>>,
) -> Result<Report> {
    let (key, revision) = (host::key(document), server.host().revision);
    let is_data = server.host().documents.get(&key).is_some_and(|open| open.is_data);
    let have_rules_run = server.validated_at.get(&key).is_some_and(|known| *known == revision);
    if !is_data || have_rules_run || !server.declared.has("/workspace/diagnostics/refreshSupport") {
        return whole.await;
    }
    let mut whole = std::pin::pin!(whole);
    if let Ok(report) = tokio::time::timeout(PATIENCE, &mut whole).await {
        return report;
    }

    let (asking, uri) = (server.clone(), document.clone());
    let early = server.answer(Whose::Near(Some(document)), Urgency::Decoration, move |view| {
        let file = view.file(&uri)?;
        Some((early_report(&asking, view, file)?, view.state.purpose.clone(), file))
    });
    let Some((report, purpose, file)) = early.await? else { return whole.await };
    let server = server.clone();
    tokio::task::spawn_blocking(move || {
        if server.look(revision, &purpose, |view| view.ide.diagnostics(file).len()).is_some() {
            server.validated_at.insert(key, revision);
        }
        server.refresh::<WorkspaceDiagnosticRefresh>("diagnostics");
    });
    Ok(report)
}
