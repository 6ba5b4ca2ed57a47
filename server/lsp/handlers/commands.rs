//! The commands that a client can ask the server to run.

use std::sync::Arc;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use super::generated_texts::{self, Page};
use super::{new_module, why};
use crate::lsp::state::known_problems::{self, Showing};
use crate::lsp::state::server::{Server, Urgency, Whose, refused};
use crate::lsp::state::view::View;
use crate::lsp::wire::capabilities::Declared;
use crate::lsp::wire::uri;
use crate::project::revision;

/// Applies the edit that is its argument, for clients whose code actions can only be commands.
pub const APPLY_EDIT: &str = "express-lsp.applyEdit";
/// Puts the cursor at the location that is its argument.
pub const SHOW: &str = "express-lsp.show";
const LONG_FORM: &str = "express-lsp.longForm";
const COMPARE: &str = "express-lsp.compare";
const COVERAGE: &str = "express-lsp.coverage";
const EXPLAIN: &str = "express-lsp.explain";
pub const WHY: &str = "express-lsp.why";
const EVAL: &str = "express-lsp.eval";
const NEW_MODULE: &str = "express-lsp.newModule";
const SHOW_PROBLEMS: &str = "express-lsp.showProblems";

pub fn offered(client: &Declared) -> Vec<String> {
    let all = [LONG_FORM, COMPARE, COVERAGE, EXPLAIN, WHY, EVAL, NEW_MODULE, SHOW_PROBLEMS, SHOW]
        .into_iter();
    all.chain(client.wants_commands().then_some(APPLY_EDIT)).map(String::from).collect()
}

/// What any command may be given.
#[derive(Default, Deserialize)]
struct Arguments {
    uri: Option<Url>,
    revision: Option<String>,
    code: Option<String>,
    name: Option<String>,
    which: Option<Showing>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Question {
    uri: Url,
    rule: Option<String>,
    instance: Option<u64>,
    /// Without a rule, the violation on this line is meant.
    position: Option<Position>,
    /// For a client that cannot show a page.
    #[serde(default)]
    as_message: bool,
}

#[derive(Deserialize)]
struct Evaluation {
    uri: Url,
    expression: String,
}

pub async fn run(server: &Arc<Server>, mut params: ExecuteCommandParams) -> Result<Value> {
    let (command, argument) = (params.command.as_str(), params.arguments.pop());
    // An editor written in Lua cannot tell an empty object from an empty list.
    let argument = argument.filter(Value::is_object).unwrap_or(json!({}));
    match command {
        APPLY_EDIT => {
            let (edit, client) = (read(command, argument)?, server.client.clone());
            tokio::spawn(async move { client.apply_edit(edit).await });
            return Ok(Value::Null);
        }
        SHOW => {
            show(server, read(command, argument)?).await;
            return Ok(Value::Null);
        }
        WHY => return why(server, read(command, argument)?).await,
        EVAL => {
            let Evaluation { uri, expression } = read(command, argument)?;
            let make = move |view: &View, file| why::expression(view, file, &expression);
            return Ok(json!(page_about(server, uri, make).await?));
        }
        _ => {}
    }
    let Arguments { uri, revision, code, name, which } = read(command, argument)?;
    let needs = |key: &str| Error::invalid_params(format!("`{command}` needs a `{key}`"));
    let document = || uri.clone().ok_or(needs("uri"));
    let page = match command {
        LONG_FORM => page_about(server, document()?, generated_texts::long_form).await?,
        COMPARE => compare(server, document()?, revision).await?,
        COVERAGE => coverage(server, uri).await?,
        EXPLAIN => generated_texts::explanation(code.as_deref()).map_err(refused)?,
        NEW_MODULE => return new_module::create(server, &name.ok_or(needs("name"))?, uri).await,
        SHOW_PROBLEMS => return show_problems(server, which).await,
        _ => return Err(Error::invalid_params(format!("there is no command `{command}`"))),
    };
    Ok(json!(page))
}

fn read<T: DeserializeOwned>(command: &str, argument: Value) -> Result<T> {
    serde_json::from_value(argument).map_err(|error| {
        Error::invalid_params(format!("cannot run `{command}` with these arguments: {error}"))
    })
}

/// In a task of its own: tower-lsp panics if the reply to a dropped request arrives.
pub async fn show(server: &Server, Location { uri, range }: Location) {
    if server.declared.shows_documents() {
        let client = server.client.clone();
        let (take_focus, selection) = (Some(true), Some(range));
        let params = ShowDocumentParams { uri, external: None, take_focus, selection };
        let _ = tokio::spawn(async move { client.show_document(params).await }).await;
    }
}

async fn why(server: &Server, question: Question) -> Result<Value> {
    let Question { uri, rule, instance, position, as_message } = question;
    let make = move |view: &View, file| {
        let (rule, instance) = match (&rule, position) {
            (Some(rule), _) => (rule.clone(), instance),
            (None, Some(position)) => why::violation_on(view, file, position.line)?,
            (None, None) => return Err(format!("`{WHY}` needs a `rule` or a `position`")),
        };
        why::rule(view, file, &rule, instance)
    };
    let page = page_about(server, uri, make).await?;
    if as_message {
        server.client.show_message(MessageType::INFO, &page.text).await;
    }
    Ok(json!(page))
}

async fn page_about<P: Send + 'static>(
    server: &Server,
    uri: Url,
    make: impl Fn(&View, analysis::File) -> std::result::Result<P, String> + Send + Sync + 'static,
) -> Result<P> {
    let near = uri.clone();
    let work = move |view: &View| make(view, view.file(&uri).ok_or(generated_texts::NOT_OURS)?);
    server.answer(Whose::Near(Some(&near)), Urgency::Decoration, work).await?.map_err(refused)
}

async fn coverage(server: &Server, uri: Option<Url>) -> Result<Page> {
    match uri {
        Some(uri) => {
            page_about(server, uri, |view, file| Ok(generated_texts::coverage_of(view, file))).await
        }
        None => Ok(generated_texts::coverage(
            server.answer_in_all(generated_texts::coverage_table).await?,
        )),
    }
}

async fn compare(server: &Server, uri: Url, name: Option<String>) -> Result<Page> {
    let path = uri::to_path(&uri).ok_or_else(|| refused("this document is not a file".into()))?;
    let name = name.filter(|it| !it.trim().is_empty()).unwrap_or("HEAD".into());
    let open: Vec<_> = server.host().documents.keys().cloned().collect();
    let read = tokio::task::spawn_blocking(move || revision::read(&path, name.trim(), &open));
    let old = read.await.map_err(|_| Error::internal_error())?.map_err(refused)?;
    page_about(server, uri, move |view, file| generated_texts::changes(view, file, &old)).await
}

async fn show_problems(server: &Server, which: Option<Showing>) -> Result<Value> {
    let which = match which {
        Some(which) => which,
        None if server.answer_in_all(known_problems::hides_any).await?.contains(&true) => {
            Showing::All
        }
        None => Showing::New,
    };
    server.change(|host| {
        host.showing = Some(which);
        host.reloads += 1;
    });
    Ok(json!({"which": which}))
}
