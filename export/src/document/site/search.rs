//! The index of names that the site's script searches. It is a script too, as a page that was opened
//! from a folder may load scripts but no data.

use std::collections::BTreeMap;

use serde_json::json;

use super::{GENERATOR_MARK, Summary};
use crate::document::Wording;

pub struct SearchEntry {
    pub name: String,
    /// The schema, or for a member the declaration, that has it.
    pub owner: String,
    /// The phrase for its kind, such as `kind_entity`.
    pub kind: &'static str,
    /// From the document's folder.
    pub address: String,
}

/// Sets `expressSearchIndex` to `{kinds, documents}`. A document is `[folder, title, entries]`, and an
/// entry `[name, owner, index into kinds, address]`.
pub fn index(summaries: &[Summary], wording: &Wording) -> String {
    let mut numbers = BTreeMap::new();
    let mut kinds = Vec::new();
    let mut script = String::from("documents: [\n");
    for summary in summaries {
        let mut entries = Vec::new();
        for SearchEntry { name, owner, kind, address } in &summary.names {
            let number = *numbers.entry(kind).or_insert_with(|| {
                let is_member = matches!(*kind, "kind_attribute" | "kind_item");
                kinds.push(json!({"name": unescaped(&wording.say(kind)), "isMember": is_member}));
                kinds.len() - 1
            });
            entries.push((name, owner, number, address));
        }
        script += &format!("{},\n", json!([summary.folder, summary.title, entries]));
    }
    let kinds = json!(kinds);
    format!(
        "// Written by {GENERATOR_MARK}.\nwindow.expressSearchIndex = {{ kinds: {kinds}, {script}] }};\n"
    )
}

/// The script sets a phrase as text, and not as HTML.
fn unescaped(html: &str) -> String {
    html.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&")
}
