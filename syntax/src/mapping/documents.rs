//! The links into schemas in a module's other documents: AsciiDoc, and STEPmod's XML.

use super::element::{Element, Text};
use super::{Problem, Word, xml};
use crate::{TextRange, is_identifier, remark, span};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Document {
    pub links: Vec<Link>,
    /// The opener of each link that is not closed.
    pub unclosed: Vec<TextRange>,
    /// What ended the reading early.
    pub fault: Option<Problem>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Link {
    /// What stands between the dots.
    pub parts: Vec<Word>,
    pub label: Option<Word>,
    pub kind: LinkKind,
}

#[derive(Debug, PartialEq, Eq)]
pub enum LinkKind {
    Plain,
    /// In a change history, which tells of names that may be gone.
    Historical,
    /// The key of a description, with the names that the description sets in bold.
    Key(Vec<Word>),
}

impl Document {
    pub fn of_asciidoc(text: &str) -> Document {
        let mut document = Document::default();
        if !text.contains(remark::LINK_OPENER) {
            return document;
        }
        let word = |range: TextRange| Word { text: text[range].into(), range };
        for (range, is_history) in prose(text) {
            for attempt in remark::link_attempts(text, range) {
                let start = attempt.map_or_else(TextRange::start, |link| link.range.start());
                if is_shown_as_text(&text[..start.into()]) {
                    continue;
                }
                match attempt {
                    // A template, or a pattern in a text about links.
                    Ok(link) if text[link.target].contains(['{', '…']) => {}
                    Ok(link) if &text[link.target] == "..." => {}
                    Ok(link) => document.links.push(Link {
                        parts: remark::pieces(text, link.target, '.').map(word).collect(),
                        label: link.label.map(word),
                        kind: if is_history { LinkKind::Historical } else { LinkKind::Plain },
                    }),
                    Err(_) if is_history || text[..start.into()].ends_with('`') => {}
                    Err(opener) => document.unclosed.push(opener),
                }
            }
        }
        document
    }

    pub fn of_xml(text: &str) -> Document {
        let mut document = Document::default();
        if text.contains("<ext_description") || text.contains("<express_ref") {
            let read = xml::read_any(text);
            document.search(&read.root, false);
            document.fault = read.fault;
        }
        document
    }

    fn search(&mut self, element: &Element, is_history: bool) {
        let is_history = is_history || matches!(&*element.name, "changes" | "change");
        if let Some(linkend) = element.child("linkend").map(|it| &it.text) {
            match &*element.name {
                "ext_description" => {
                    let mut bold = Vec::new();
                    bold_names(element, &mut bold);
                    self.link(linkend, 0, LinkKind::Key(bold));
                }
                // It is written `module:part:schema.item`.
                "express_ref" => {
                    let start = linkend.value.match_indices(':').nth(1).map_or(0, |(at, _)| at + 1);
                    let kind = if is_history { LinkKind::Historical } else { LinkKind::Plain };
                    self.link(linkend, start, kind);
                }
                _ => {}
            }
        }
        for child in &element.children {
            self.search(child, is_history);
        }
    }

    fn link(&mut self, text: &Text, start: usize, kind: LinkKind) {
        let target = remark::trimmed(&text.value, span(start, text.value.len()));
        if !target.is_empty() {
            let parts = remark::pieces(&text.value, target, '.').map(|it| word_in(text, it));
            self.links.push(Link { parts: parts.collect(), label: None, kind });
        }
    }
}

fn word_in(text: &Text, range: TextRange) -> Word {
    let range = remark::trimmed(&text.value, range);
    let place = text.locate(range.start().into(), range.end().into());
    Word { text: text.value[range].into(), range: place }
}

fn bold_names(element: &Element, names: &mut Vec<Word>) {
    if &*element.name == "b" && is_identifier(element.text.value.trim()) {
        names.push(word_in(&element.text, span(0, element.text.value.len())));
    }
    for child in &element.children {
        bold_names(child, names);
    }
}

/// Whether what follows `before` is escaped, or passed through.
fn is_shown_as_text(before: &str) -> bool {
    ["\\", "`+", " +", "++", "pass:["].iter().any(|mark| before.ends_with(mark))
}

/// The parts of an AsciiDoc text in which links are live, each with whether it is in a change history.
/// Comments, listings and other verbatim blocks are left out.
fn prose(text: &str) -> Vec<(TextRange, bool)> {
    let mut runs: Vec<(TextRange, bool)> = Vec::new();
    // The delimiter that will close the block, and whether links are live in it.
    let mut block: Option<(&str, bool)> = None;
    let mut history_level = None;
    let (mut start, mut previous) = (0, "");
    for whole in text.split_inclusive(['\n', '\r']) {
        let range = span(start, start + whole.len());
        start += whole.len();
        let line = whole.trim_start_matches('\u{feff}').trim_end();
        let is_live = match block {
            Some((closer, is_live)) => {
                block = block.filter(|_| line != closer);
                is_live
            }
            None => {
                if let Some((level, title)) = heading(line) {
                    history_level = history_level.filter(|&outer| outer < level);
                    history_level = history_level.or(is_history_title(title).then_some(level));
                }
                let has_macros = previous.starts_with('[')
                    && previous.contains("subs=")
                    && (previous.contains("macros") || previous.contains("normal"));
                block = verbatim_delimiter(line, previous).map(|closer| (closer, has_macros));
                block.is_none() && !line.starts_with("//")
            }
        };
        let is_history = history_level.is_some();
        match runs.last_mut() {
            _ if !is_live => {}
            Some((run, was)) if run.end() == range.start() && *was == is_history => {
                *run = run.cover(range);
            }
            _ => runs.push((range, is_history)),
        }
        let is_rest_of_line_end = whole == "\n" && text[..range.start().into()].ends_with('\r');
        if !is_rest_of_line_end {
            previous = line;
        }
    }
    runs
}

/// The line that closes the verbatim block that `line` opens.
fn verbatim_delimiter<'a>(line: &'a str, previous: &str) -> Option<&'a str> {
    if line.starts_with("```") {
        return Some("```");
    }
    let mark = line.bytes().next().filter(|mark| b"-./+".contains(mark))?;
    let underlines_title = matches!(mark, b'-' | b'+')
        && previous.starts_with(char::is_alphanumeric)
        && previous.chars().count().abs_diff(line.len()) <= 1;
    (line.len() >= 4 && line.bytes().all(|byte| byte == mark) && !underlines_title).then_some(line)
}

fn heading(line: &str) -> Option<(usize, &str)> {
    let (marks, title) = line.split_once(' ')?;
    (!marks.is_empty() && marks.bytes().all(|byte| byte == b'=')).then_some((marks.len(), title))
}

/// Whether a heading, or the name of a file, is that of a change history.
pub fn is_history_title(title: &str) -> bool {
    let title = title.to_ascii_lowercase();
    let words: Vec<_> =
        title.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty()).collect();
    matches!(
        words[..],
        [.., "change" | "changes" | "revision", "history" | "log"]
            | [.., "history" | "summary", "of", "changes"]
            | [.., "changelog"]
            | ["changes"]
    ) || title.ends_with(".changes")
}
