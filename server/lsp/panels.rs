//! Answers our own requests, for an editor's panels.

use analysis::{File, mapping, schemas};
use export::diagram::{self, Level, Options};
use serde::{Deserialize, Serialize};
use syntax::TextRange;
use tower_lsp::lsp_types::{Location, TextDocumentIdentifier};

use super::view::View;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DiagramParams {
    pub text_document: TextDocumentIdentifier,
    level: Option<String>,
    focus: Option<String>,
    depth: Option<usize>,
}

#[derive(Serialize)]
pub struct Diagram {
    svg: String,
    /// Indexed by the `data-link` attribute of a box.
    links: Vec<Option<Location>>,
}

pub fn diagram(view: &View, params: &DiagramParams) -> Result<Diagram, String> {
    const NOTHING: &str = "this file has no schema to draw";
    let (db, file) = (view.db(), view.file(&params.text_document.uri).ok_or(NOTHING)?);
    let level = match params.level.as_deref() {
        Some("schema") => Level::Schema,
        Some("entity") | None => Level::Entity,
        Some(other) => {
            return Err(format!("unknown level `{other}`; expected `schema` or `entity`"));
        }
    };
    let focus = params.focus.as_deref().map(str::trim).filter(|it| !it.is_empty());
    let options =
        Options { level, focus: focus.map(str::to_owned), depth: params.depth.unwrap_or(1) };
    let schema = schemas(db, file).first().copied().or(mapping::module(db, file).arm);
    let drawn = diagram::draw(db, schema.ok_or(NOTHING)?, &options)?;
    let links = drawn.links.iter().map(|&(file, range)| location(view, file, range)).collect();
    Ok(Diagram { svg: drawn.svg, links })
}

fn location(view: &View, file: File, range: TextRange) -> Option<Location> {
    view.location(ide::Location { file, range })
}
