//! Completion of the keys of mapping.yaml, and of the elements and attributes of module.xml.
//!
//! It reads the text, as a half-typed key leaves the document broken.

use syntax::mapping::comments::without_properties;
use syntax::mapping::keys::{Keys, keys_within};

use crate::Kind;
use crate::authoring::drafts::Dialect;
use crate::completion::{List, Nearness, Source};
use crate::edit::before_on_line;

fn is_list(key: &str) -> bool {
    matches!(key, "ae" | "aa" | "sc" | "alt_map")
}

/// Whether completion knows values for what a snippet of this key leaves open.
pub fn holds_name(key: &str) -> bool {
    let names = ["ae", "aa", "sc"].into_iter().flat_map(|entry| keys_within(entry).names);
    matches!(key, "ae" | "aa" | "sc" | "aimelt" | "rules" | "extended_select")
        || is_path(key)
        || names.filter(|name| **name != "extensible").any(|name| *name == key)
}

fn is_path(key: &str) -> bool {
    matches!(key, "refpath" | "refpath_extend")
}

fn offer(list: &mut List<'_>, label: &'static str, text: String, snippet: String) {
    if let Some(offered) = list.offer(Nearness::Local, label, Source::Other(Kind::Keyword, "")) {
        (offered.text, offered.snippet) = (Some(text), Some(snippet));
    }
}

/// A line of YAML that has a key.
struct KeyLine<'a> {
    column: usize,
    key: &'a str,
    value: &'a str,
    starts_item: bool,
}

fn key_line(line: &str) -> Option<KeyLine<'_>> {
    let content = line.trim_start_matches([' ', '-']);
    let (key, value) = content.split_once(':').filter(|(key, _)| syntax::is_identifier(key))?;
    let column = line.len() - content.len();
    Some(KeyLine {
        column,
        key,
        value: without_properties(value).trim(),
        starts_item: line[..column].contains('-'),
    })
}

pub(super) fn yaml(list: &mut List<'_>) {
    let (db, file) = (list.db, list.at.file);
    let lead = before_on_line(list.before(), list.range.start());
    let rest = &file.text(db)[list.at.offset.into()..];
    let is_alone = rest.lines().next().unwrap_or_default().trim().is_empty();
    if !lead.trim_start_matches([' ', '-']).is_empty() || !is_alone || list.is_triggered {
        return;
    }
    let (column, has_dash) = (lead.len(), lead.contains('-'));
    let above: Vec<_> = list.before().lines().rev().filter_map(key_line).collect();
    // Where the dashes of a list stand, another item of it can start.
    let item = above
        .iter()
        .position(|line| line.starts_item && line.column == column + 2 || line.column <= column);
    let owner_of =
        |column: usize, from: usize| above[from..].iter().find(|line| line.column < column);
    let listing = item.filter(|_| !has_dash).and_then(|index| match &above[index] {
        line if line.column > column => owner_of(line.column, index),
        line => Some(line).filter(|line| index == 0 && line.value.is_empty()),
    });
    let owner = owner_of(column, 0);
    if owner.is_some_and(|owner| !owner.value.is_empty() && !owner.starts_item) && listing.is_none()
    {
        return;
    }
    let Keys { names, children, .. } =
        keys_within(owner.map_or("mapping_table", |owner| owner.key));
    let has_content = owner.is_some_and(|owner| !is_list(owner.key) && owner.value.is_empty());
    let mut written = Vec::new();
    for line in above.iter().take_while(|line| line.column >= column && !has_dash) {
        written.extend((line.column == column).then_some(line.key));
        if line.column == column && line.starts_item {
            break;
        }
    }
    let below = rest.lines().filter_map(key_line);
    let below =
        below.take_while(|line| line.column > column || line.column == column && !line.starts_item);
    written.extend(below.filter(|line| line.column == column).map(|line| line.key));
    if let Some(&first) = listing
        .filter(|line| is_list(line.key))
        .and_then(|line| keys_within(line.key).names.first())
    {
        offer(list, first, format!("- {first}: "), format!("- {first}: $0"));
    }
    let has_content_keys = Dialect::of(db, file).has_content_keys;
    let inner = if has_dash { "    " } else { "  " };
    let content = has_content.then_some(&"content");
    for &key in names.iter().chain(children).chain(content).filter(|key| !written.contains(key)) {
        let snippet = match key {
            "refpath_extend" => {
                format!("{key}:\n{inner}extended_select: $1\n{inner}content: |-\n{inner}  $0")
            }
            "refpath" => format!("{key}:\n{inner}content: |-\n{inner}  $0"),
            "content" if owner.is_some_and(|owner| is_path(owner.key)) => {
                format!("{key}: |-\n  $0")
            }
            _ if is_list(key) => {
                let first = keys_within(key)
                    .names
                    .first()
                    .map_or(String::new(), |name| format!("{name}: "));
                format!("{key}:\n{}- {first}$0", &inner[2..])
            }
            _ if has_content_keys && !names.contains(&key) && key != "content" => {
                format!("{key}:\n{inner}content: $0")
            }
            _ => format!("{key}: $0"),
        };
        offer(list, key, format!("{key}: "), snippet);
    }
}

/// The names of the elements that `text` leaves open, the innermost last.
fn open_elements(text: &str) -> Vec<&str> {
    let mut open = Vec::new();
    let outside_comments =
        text.split("<!--").map(|piece| piece.split_once("-->").map_or(piece, |(_, after)| after));
    for (tag, _) in outside_comments
        .flat_map(|piece| piece.split('<'))
        .filter_map(|piece| piece.split_once('>'))
    {
        let name = tag.split_whitespace().next().unwrap_or_default();
        if let Some(closed) = name.strip_prefix('/') {
            open.truncate(open.iter().rposition(|&name| name == closed).unwrap_or(open.len()));
        } else if name.starts_with(char::is_alphabetic) && !tag.ends_with('/') {
            open.push(name);
        }
    }
    open
}

/// Tells whether the cursor is in a tag, where no value can be.
pub(super) fn in_xml_tag(list: &mut List<'_>) -> bool {
    let before = list.before();
    let Some((outside, tag)) = before.rsplit_once('<').filter(|(_, tag)| !tag.contains('>')) else {
        return false;
    };
    let name = tag.split_whitespace().next().unwrap_or_default();
    let rest = &list.at.file.text(list.db)[list.at.offset.into()..];
    if tag.is_empty() {
        return xml_elements(list, outside, "");
    } else if tag == "/" {
        let open = open_elements(outside).pop().unwrap_or_default();
        let closer = if rest.starts_with('>') { "" } else { ">" };
        if let Some(offered) = list.offer(Nearness::Local, open, Source::Other(Kind::Keyword, "")) {
            offered.text = Some(format!("{open}{closer}"));
        }
        return true;
    } else if tag.matches(['"', '\'']).count() % 2 == 1 || !syntax::is_identifier(name) {
        return false;
    }
    let whole = format!("{tag}{}", rest.split(['<', '>']).next().unwrap_or_default());
    for &key in keys_within(name).names.iter().filter(|_| tag.ends_with(char::is_whitespace)) {
        if !whole.split_whitespace().any(|word| word.split('=').next() == Some(key)) {
            offer(list, key, format!("{key}=\"\""), format!("{key}=\"$0\""));
        }
    }
    true
}

/// Offers the elements that can follow `before`, and tells whether there are any. Each starts with `opener`.
pub(super) fn xml_elements(list: &mut List<'_>, before: &str, opener: &str) -> bool {
    let children = keys_within(open_elements(before).pop().unwrap_or_default()).children;
    // Editors close the bracket as it is opened.
    let rest = &list.at.file.text(list.db)[list.at.offset.into()..];
    let end = if opener.is_empty() && rest.starts_with('>') { "" } else { ">" };
    for &name in children {
        let first =
            keys_within(name).names.first().map_or(String::new(), |key| format!(" {key}=\"$1\""));
        let inside = if is_list(name) || is_path(name) || name == "mapping_table" {
            "\n\t$0\n"
        } else {
            "$0"
        };
        let text = format!("{opener}{name}{}></{name}{end}", first.replace("$1", ""));
        offer(list, name, text, format!("{opener}{name}{first}>{inside}</{name}{end}"));
    }
    !children.is_empty()
}
