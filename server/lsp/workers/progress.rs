//! Tells the client how far indexing has come.

use std::sync::Arc;

use serde_json::{Value, json};
use tower_lsp::lsp_types::notification::{Notification, Progress};
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::*;

use crate::lsp::state::known_problems::Showing;
use crate::lsp::state::server::Server;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Loading,
    Checking {
        done: usize,
        total: usize,
    },
    Ready(Tally),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tally {
    pub schemas: usize,
    /// How many problems are held back as known.
    pub hidden: usize,
    pub showing: Showing,
}

/// For a status item. It is sent only to clients that declare `experimental.expressStatus`.
enum Status {}

impl Notification for Status {
    type Params = Value;
    const METHOD: &'static str = "express/status";
}

pub async fn report_status(server: Arc<Server>) {
    let (mut phase, mut told) = (server.phase.subscribe(), Value::Null);
    while server.declared.has("/experimental/expressStatus") {
        let status = match *phase.borrow_and_update() {
            Phase::Ready(Tally { schemas, hidden, showing }) => {
                json!({"state": "ready", "schemas": schemas, "hidden": hidden, "showing": showing})
            }
            _ => json!({"state": "indexing", "schemas": 0, "hidden": 0, "showing": Showing::All}),
        };
        if std::mem::replace(&mut told, status.clone()) != status {
            server.client.send_notification::<Status>(status).await;
        }
        if phase.changed().await.is_err() {
            return;
        }
    }
}

pub async fn report_progress(server: Arc<Server>) {
    let token = NumberOrString::String("express-lsp/indexing".into());
    let create = WorkDoneProgressCreateParams { token: token.clone() };
    if !server.declared.has("/window/workDoneProgress")
        || server.client.send_request::<WorkDoneProgressCreate>(create).await.is_err()
    {
        return;
    }
    let send = |step| {
        server.client.send_notification::<Progress>(ProgressParams {
            token: token.clone(),
            value: ProgressParamsValue::WorkDone(step),
        })
    };
    let begin = WorkDoneProgressBegin {
        title: "Indexing EXPRESS".into(),
        percentage: Some(0),
        ..Default::default()
    };
    send(WorkDoneProgress::Begin(begin)).await;
    let mut phase = server.phase.subscribe();
    loop {
        let now = *phase.borrow_and_update();
        match now {
            Phase::Loading => {}
            Phase::Checking { done, total } => {
                let (message, percentage) =
                    (Some(format!("{done} of {total} files")), Some((100 * done / total) as u32));
                send(WorkDoneProgress::Report(WorkDoneProgressReport {
                    message,
                    percentage,
                    cancellable: None,
                }))
                .await;
            }
            Phase::Ready(Tally { schemas, .. }) => {
                return send(WorkDoneProgress::End(WorkDoneProgressEnd {
                    message: Some(format!("{schemas} schemas")),
                }))
                .await;
            }
        }
        if phase.changed().await.is_err() {
            return;
        }
    }
}
