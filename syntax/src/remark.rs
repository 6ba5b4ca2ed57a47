//! Reads what remarks say to tools: tags, links and directives.

use crate::lexer::is_word_byte;
use crate::{TextRange, span};

/// A remark, with ranges into the text of its file.
#[derive(Clone, Copy, Debug)]
pub struct Remark<'a> {
    text: &'a str,
    pub range: TextRange,
    /// What stands between the quotes of `(*"schema.entity" … *)`.
    pub tag: Option<TextRange>,
    /// Without the markers and the tag.
    pub body: TextRange,
}

/// `<<express:schema.entity,label>>`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub range: TextRange,
    pub target: TextRange,
    pub label: Option<TextRange>,
}

pub const LINK_OPENER: &str = "<<express:";
const DIRECTIVE: &str = "express-lsp:";

impl<'a> Remark<'a> {
    /// The remark token at `range` of `text`.
    pub fn new(text: &'a str, range: TextRange) -> Remark<'a> {
        let whole = &text[range];
        let closed = whole.len() >= 4 && whole.starts_with("(*") && whole.ends_with("*)");
        let start = usize::from(range.start()) + 2;
        let end = usize::from(range.end()) - if closed { 2 } else { 0 };
        let tag = text[start..end].strip_prefix('"').and_then(|rest| {
            let len = rest.bytes().take_while(|&byte| is_tag_byte(byte)).count();
            rest[len..].starts_with('"').then(|| span(start + 1, start + 1 + len))
        });
        let body = span(tag.map_or(start, |tag| usize::from(tag.end()) + 1), end);
        Remark { text, range, tag, body }
    }

    pub fn links(self) -> impl Iterator<Item = Link> + 'a {
        links(self.text, self.body)
    }

    /// The number in an informal proposition's marker, `--IP1:`, with the range of `IP1`.
    pub fn proposition(self) -> Option<TextRange> {
        let body = &self.text[self.body];
        let label = body.trim_start().split_once(':')?.0;
        let start = usize::from(self.body.end()) - body.trim_start().len();
        let is_marker =
            self.tag.is_none() && self.text[self.range].starts_with("--") && is_proposition(label);
        is_marker.then(|| span(start, start + label.len()))
    }

    /// The codes in `express-lsp: allow(code, code)`.
    pub fn allowed_codes(self) -> Vec<TextRange> {
        allowed_codes(self.text, self.body)
    }
}

/// Whether `label` names an informal proposition, as `IP1` does.
pub fn is_proposition(label: &str) -> bool {
    matches!(label.as_bytes(), [b'I' | b'i', b'P' | b'p', digits @ ..] if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit))
}

pub fn is_tag_byte(byte: u8) -> bool {
    is_word_byte(byte) || matches!(byte, b'.' | b':' | b'\\')
}

/// The codes of the `express-lsp: allow(…)` that `within` starts with.
pub fn allowed_codes(text: &str, within: TextRange) -> Vec<TextRange> {
    let directive = text[within].trim_start().strip_prefix(DIRECTIVE);
    let Some(list) = directive.and_then(|rest| rest.trim_start().strip_prefix("allow(")) else {
        return Vec::new();
    };
    let start = usize::from(within.end()) - list.len();
    let list = span(start, start + list.find(')').unwrap_or(0));
    pieces(text, list, ',')
        .map(|piece| trimmed(text, piece))
        .filter(|code| !code.is_empty())
        .collect()
}

/// The links in a part of `text`.
pub fn links(text: &str, within: TextRange) -> impl Iterator<Item = Link> + '_ {
    link_attempts(text, within).flatten()
}

/// The links in a part of `text`, and for each that is not closed, the range of its opener.
pub fn link_attempts(
    text: &str,
    within: TextRange,
) -> impl Iterator<Item = Result<Link, TextRange>> + '_ {
    let (from, to) = (usize::from(within.start()), usize::from(within.end()));
    text[within].match_indices(LINK_OPENER).map(move |(at, _)| {
        let start = from + at + LINK_OPENER.len();
        let unclosed = span(from + at, start);
        let rest = &text[start..to];
        let before_next = &rest[..rest.find("<<").unwrap_or(rest.len())];
        let len = before_next.find(">>").ok_or(unclosed)?;
        let comma = rest[..len].find(',');
        let target = trimmed(text, span(start, start + comma.unwrap_or(len)));
        if text[target].contains(['<', '>']) {
            return Err(unclosed);
        }
        let label = comma.map(|comma| trimmed(text, span(start + comma + 1, start + len)));
        Ok(Link { range: span(from + at, start + len + 2), target, label })
    })
}

/// The names that are set in bold, as `**name**`, in a part of `text`.
pub fn bold_names(text: &str, within: TextRange) -> impl Iterator<Item = TextRange> + '_ {
    text[within].match_indices("**").filter_map(move |(at, _)| {
        let start = usize::from(within.start()) + at + 2;
        let rest = &text[start..within.end().into()];
        let len = rest.bytes().take_while(|&byte| is_word_byte(byte)).count();
        (len > 0 && rest[len..].starts_with("**")).then(|| span(start, start + len))
    })
}

/// The first `(*` inside `remark` that was meant as a parenthesis: a plain `)` closes it.
pub(crate) fn accidental_opener(remark: &str) -> Option<usize> {
    let mut openers = remark.match_indices("(*").skip(1).map(|(at, _)| at);
    openers.find(|&at| {
        let rest = &remark[at + 2..];
        let closer = rest.find(['(', ')']).filter(|&len| rest[len..].starts_with(')'));
        let is_prose = !rest.starts_with(|c: char| c == '"' || c.is_whitespace());
        is_prose && closer.is_some_and(|len| !rest[..len].ends_with('*'))
    })
}

/// Whether the `*)` that ends `remark` was meant as the end of bold text in parentheses.
pub(crate) fn is_closed_by_accident(remark: &str) -> bool {
    let inner = remark.get(2..).and_then(|it| it.strip_suffix("*)")).unwrap_or_default();
    let last_parenthesis = inner.rfind(['(', ')']).map_or("", |at| &inner[at..]);
    last_parenthesis.starts_with('(')
        && last_parenthesis.contains('*')
        && !last_parenthesis.ends_with(char::is_whitespace)
}

/// The parts of `range` between one `separator` and the next.
pub fn pieces(
    text: &str,
    range: TextRange,
    separator: char,
) -> impl Iterator<Item = TextRange> + '_ {
    let mut start = usize::from(range.start());
    text[range].split(separator).map(move |piece| {
        let range = span(start, start + piece.len());
        start += piece.len() + separator.len_utf8();
        range
    })
}

pub fn trimmed(text: &str, range: TextRange) -> TextRange {
    let start = usize::from(range.end()) - text[range].trim_start().len();
    span(start, start + text[range].trim().len())
}
