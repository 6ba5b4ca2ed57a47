//! Sends diagnostics, and remembers what the client has been told.
//!
//! Files are known by path. A client may take two URIs of one file for the same or for two, so
//! what it holds under an old one is withdrawn before the new one is used, never after.

use std::path::PathBuf;

use tower_lsp::lsp_types::Url;

use crate::lsp::handlers::diagnostics::{Fingerprint, Report};
use crate::lsp::state::host;
use crate::lsp::state::server::Server;

/// What the client was last told under one URI.
pub struct Telling {
    uri: Url,
    /// The file, which a link makes differ from the key.
    path: PathBuf,
    fingerprint: Fingerprint,
}

pub fn remember(server: &Server, report: &Report) {
    let (uri, path) = (report.uri.clone(), report.path.clone());
    let telling = Telling { uri, path, fingerprint: report.fingerprint() };
    server.told.insert(host::key(&report.uri), telling);
}

/// What the client was last told of the file that `report` is about.
pub fn last_told(server: &Server, report: &Report) -> Option<Fingerprint> {
    server.told.get(&host::key(&report.uri)).map(|told| told.fingerprint)
}

/// Whether a client that pulls has another report, and no reason to ask again: it does so by itself
/// only after an edit of the document.
pub fn is_outdated(server: &Server, report: &Report) -> bool {
    let new = report.fingerprint();
    let old = last_told(server, report);
    if new.edition.is_some() {
        return old.is_some_and(|old| old.edition == new.edition && old != new);
    }
    // A closed file is pulled with the whole workspace, which the client will do when it is told.
    let is_news = old.map_or(!new.is_empty, |old| old != new);
    if is_news {
        remember(server, report);
    }
    is_news
}

/// Sends a report if it is news. `None` if the workspace has changed since `revision`.
pub fn send(server: &Server, revision: u64, report: Report) -> Option<()> {
    let (key, new) = (host::key(&report.uri), report.fingerprint());
    let old = server.told.get(&key).map(|it| (it.uri == report.uri, it.fingerprint));
    let is_news = match old {
        Some((is_same_uri, old)) => old != new || !is_same_uri && !new.is_empty,
        None => !new.is_empty || new.edition.is_some(),
    };
    if !is_news {
        return Some(());
    }
    let documents = {
        let host = server.host();
        (host.revision == revision).then(|| host.documents.clone())?
    };
    withdraw(server, |other, told| match *other == key {
        true => told.uri != report.uri,
        false => told.path == report.path && !documents.contains_key(other),
    });
    remember(server, &report);
    let Report { uri, items, version, .. } = report;
    server.runtime.block_on(server.client.publish_diagnostics(uri, items, version));
    Some(())
}

/// Withdraws the diagnostics of the files that are gone.
pub fn withdraw_all_but(
    server: &Server,
    revision: u64,
    is_present: impl Fn(&PathBuf) -> bool,
) -> Option<()> {
    (server.host().revision == revision).then_some(())?;
    withdraw(server, |key, _| !is_present(key));
    Some(())
}

fn withdraw(server: &Server, is_stale: impl Fn(&PathBuf, &Telling) -> bool) {
    // The table is not held while the client is written to.
    let mut marked = Vec::new();
    server.told.retain(|key, told| {
        let is_stale = is_stale(key, told);
        if is_stale && !told.fingerprint.is_empty {
            marked.push(told.uri.clone());
        }
        !is_stale
    });
    if !server.declared.pulls_diagnostics() {
        for uri in marked {
            server.runtime.block_on(server.client.publish_diagnostics(uri, Vec::new(), None));
        }
    }
}
