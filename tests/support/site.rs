//! Reads a site that `doc` has written: the text of its pages, and where their links lead.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use crate::files::files_below;

/// The words of `html`, with one space between them.
pub fn text_of(html: &str) -> String {
    let mut text = String::new();
    for piece in html.split('<') {
        let (tag, words) = piece.split_once('>').unwrap_or(("", piece));
        let name = tag.trim_start_matches('/').split(' ').next().unwrap();
        if !["a", "b", "i", "span", "strong", "em", "code"].contains(&name) {
            text.push(' ');
        }
        text += words;
    }
    let text = text.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"");
    text.replace("&amp;", "&").split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The text of each heading of a page.
pub fn headings(html: &str) -> Vec<String> {
    let mut found = Vec::new();
    for (at, _) in html.match_indices("<h") {
        let rest = &html[at..];
        if rest[2..].starts_with(|level: char| level.is_ascii_digit()) {
            found.push(text_of(&rest[..rest.find("</h").unwrap()]));
        }
    }
    found
}

/// The values of an attribute. Quotes in text are escaped, so text never looks like one.
pub fn values<'a>(html: &'a str, attribute: &str) -> Vec<&'a str> {
    let opener = format!(" {attribute}=\"");
    html.split(&opener).skip(1).map(|rest| rest.split('"').next().unwrap()).collect()
}

/// Checks that no page has an id twice, and that each link and each result of a search leads to a
/// file and an anchor of the site. Gives the number of links.
pub fn assert_no_dead_link(site: &Path) -> usize {
    let (mut ids, mut links) = (HashMap::new(), HashSet::new());
    let mut count = 0;
    for file in files_below(site) {
        let text = std::fs::read_to_string(site.join(&file)).unwrap();
        let html = if file.ends_with(".html") { text.as_str() } else { "" };
        let folder = file.rsplit_once('/').map_or("", |(folder, _)| folder);
        for address in [values(html, "href"), values(html, "src")].concat() {
            count += 1;
            if ["data:", "https://"].iter().any(|scheme| address.starts_with(scheme)) {
                continue;
            }
            links.insert(match address.strip_prefix("../") {
                Some(from_root) => from_root.to_owned(),
                None if address.starts_with('#') => format!("{file}{address}"),
                None if folder.is_empty() => address.to_owned(),
                None => format!("{folder}/{address}"),
            });
        }
        for line in text.lines().filter(|line| file == "search-index.js" && line.starts_with('[')) {
            let document: serde_json::Value =
                serde_json::from_str(line.trim_end_matches(',')).unwrap();
            for entry in document[2].as_array().unwrap() {
                let [folder, address] =
                    [&document[0], &entry[3]].map(|part| part.as_str().unwrap());
                links.insert(format!("{folder}/{address}"));
            }
        }
        let mut own = HashSet::new();
        for id in values(html, "id") {
            assert!(own.insert(id.to_owned()), "{file} has the id {id} twice");
        }
        ids.insert(file, own);
    }
    for link in &links {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let is_alive = ids.get(file).is_some_and(|own| anchor.is_empty() || own.contains(anchor));
        assert!(is_alive, "{link} is dead");
    }
    count
}
