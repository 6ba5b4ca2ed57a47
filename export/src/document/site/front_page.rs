//! The site's front page, which lists the modules and the other schemas.

use super::frame::{Frame, navigation};
use super::search::SearchEntry;
use crate::document::Setup;
use crate::document::html::escaped;
use crate::document::wording::Arg;

/// What the front page and the search know of a document.
#[derive(Default)]
pub struct Summary {
    pub(in crate::document) folder: String,
    pub(in crate::document) title: String,
    pub(in crate::document) is_module: bool,
    /// Such as `ISO/TS 10303-1210`.
    pub(in crate::document) designation: Option<String>,
    pub(in crate::document) declarations: usize,
    pub(in crate::document) errors: usize,
    /// The phrase for how it differs from the older version, if it does.
    pub(in crate::document) change: Option<&'static str>,
    pub(in crate::document) names: Vec<SearchEntry>,
}

pub fn front_page(summaries: &[Summary], setup: Setup<'_>) -> String {
    let wording = setup.wording;
    let (mut contents, mut body) = (Vec::new(), String::new());
    if let Some(changes) = setup.changes {
        let removed: Vec<String> = changes.removed_schemas().map(escaped).collect();
        if !removed.is_empty() {
            let names = removed.join(&wording.say("list_separator"));
            let arguments = [("old", Arg::Text(&changes.old_name)), ("names", Arg::Html(&names))];
            body += &format!("<p>{}</p>\n", wording.fill("removed_schemas", &arguments));
        }
    }
    for (key, is_module) in [("modules", true), ("resources", false)] {
        let listed = summaries.iter().filter(|summary| summary.is_module == is_module);
        let rows: String = listed.map(|summary| row(summary, setup)).collect();
        if rows.is_empty() {
            continue;
        }
        let title = wording.say(key);
        let columns = ["column_name", "column_part", "column_declarations"];
        let head = columns.map(|column| format!("<th>{}</th>", wording.say(column))).concat();
        contents.push((1, format!("<a href=\"#{key}\">{title}</a>")));
        body += &format!(
            "<h2 id=\"{key}\">{title}</h2>\n<table class=\"library\"><thead><tr>{head}</tr></thead>\n{rows}</table>\n"
        );
    }
    let title = wording.say("library");
    let cover = format!("<header class=\"cover front\"><h1>{title}</h1></header>\n");
    Frame::in_site(wording, "").page(&title, &(cover + &navigation(wording, &contents) + &body))
}

fn row(summary: &Summary, setup: Setup<'_>) -> String {
    let Summary { folder, title, declarations, .. } = summary;
    let mut marks = String::new();
    if let Some(key) = summary.change {
        marks += &format!(" <span class=\"badge\">{}</span>", setup.wording.say(key));
    }
    if summary.errors > 0 {
        let words = setup.wording.fill("error_count", &[("count", Arg::Count(summary.errors))]);
        marks += &format!(" <span class=\"badge error\">{words}</span>");
    }
    format!(
        "<tr><td><a href=\"{folder}/index.html\">{}</a>{marks}</td><td>{}</td><td>{declarations}</td></tr>\n",
        escaped(title),
        escaped(summary.designation.as_deref().unwrap_or_default()),
    )
}
