//! Starts a module for an editor: finds the library that is meant, and opens what is written.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Location, Position, Range, Url};

use super::commands;
use crate::lsp::state::server::{Server, Urgency, Whose, refused};
use crate::lsp::state::view::View;
use crate::lsp::wire::uri;
use crate::project::{encoding, new_module};

/// `near` is the file or folder that the user was at.
pub async fn create(server: &Server, name: &str, near: Option<Url>) -> Result<Value> {
    let name = name.trim().replace([' ', '-'], "_");
    let folders = server.host().folders.clone();
    // A file outside the editor's folders is one that the user is only looking at.
    let is_own =
        |path: &PathBuf| folders.is_empty() || folders.iter().any(|it| path.starts_with(it));
    let near = near.as_ref().and_then(uri::to_path).filter(is_own).or(folders.first().cloned());
    let near = near.ok_or_else(|| refused("open the folder of a library first".into()))?;
    let near_uri = uri::from_path(&near);
    let work = move |view: &View| write(view, &near, &name);
    let written = server.answer(Whose::Near(near_uri.as_ref()), Urgency::Awaited, work).await?;
    let (files, start) = written.map_err(refused)?;
    server.change_and_load(|_| true);
    if let Some(arm) = files.first() {
        commands::show(server, Location::new(arm.clone(), Range::new(start, start))).await;
    }
    Ok(json!({"files": files}))
}

/// The files, the ARM first, and the place in that where the author goes on.
fn write(
    view: &View,
    near: &Path,
    name: &str,
) -> std::result::Result<(Vec<Url>, Position), String> {
    let project = view.project();
    let is_foreign = project.is_library(near) || project.is_excluded(near);
    let paths =
        new_module::create(view.db(), if is_foreign { project.folder() } else { near }, name)?;
    let (arm, _) = encoding::read(&paths[0])?;
    let heads = (0..).zip(arm.lines()).filter(|(_, line)| line.starts_with("SCHEMA"));
    let start = Position::new(heads.last().map_or(0, |(number, _)| number + 2), 0);
    Ok((paths.iter().filter_map(|path| view.uri_of(path)).collect(), start))
}
