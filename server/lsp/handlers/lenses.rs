//! Gives the lenses of a file, each with the command that leads to its places.

use serde_json::json;
use tower_lsp::lsp_types::*;

use super::commands;
use crate::lsp::state::view::View;

/// No one reads a longer list, and every lens of a file is sent after each edit.
const MOST_PLACES: usize = 500;

/// The client's command that lists places.
const SHOW_LOCATIONS: &str = "express.showLocations";

pub fn lenses(view: &View, params: &CodeLensParams) -> Option<Vec<CodeLens>> {
    let uri = &params.text_document.uri;
    let file = view.file(uri)?;
    if view.settings["codeLens"] == false {
        return Some(Vec::new());
    }
    let convert = |lens: ide::Lens| {
        let range = view.range(file, lens.range);
        let targets = lens.targets.into_iter().take(MOST_PLACES);
        let places: Vec<_> = targets.filter_map(|target| view.location(target)).collect();
        let (name, arguments) = match places.first() {
            Some(_) if view.client.has("/experimental/expressShowLocations") => {
                (SHOW_LOCATIONS, Some(vec![json!(uri), json!(range.start), json!(places)]))
            }
            Some(first) if view.client.shows_documents() => {
                (commands::SHOW, Some(vec![json!(first)]))
            }
            // Editors show a title that has no command as plain text.
            _ => ("", None),
        };
        CodeLens {
            range,
            command: Some(Command::new(lens.title, name.into(), arguments)),
            data: None,
        }
    };
    Some(view.ide.lenses(file).into_iter().map(convert).collect())
}
