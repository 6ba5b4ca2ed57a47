//! Finds where the text of a YAML scalar is written. The parser gives only the span of the whole node.

use saphyr_parser::ScalarStyle;

use super::element::{Quoting, Text};

/// The offset after the anchor or tag that starts at `start`.
pub(super) fn end_of_property(source: &str, start: usize) -> usize {
    let rest = &source[start..];
    // A verbatim tag, `!<tag:yaml.org,2002:str>`, may hold a comma.
    let length = if rest.starts_with("!<") {
        rest.find('>').map(|closer| closer + 1)
    } else {
        rest.find([' ', '\t', '\n', '\r', ',', ']', '}'])
    };
    start + length.unwrap_or(rest.len())
}

/// The offset of the first character from `start` on that is no white space and in no comment.
pub(super) fn next_token(source: &str, start: usize) -> usize {
    const BLANKS: [char; 4] = [' ', '\t', '\n', '\r'];
    let mut rest = source[start..].trim_start_matches(BLANKS);
    while rest.starts_with('#') {
        rest = rest.trim_start_matches(|c| c != '\n' && c != '\r').trim_start_matches(BLANKS);
    }
    source.len() - rest.len()
}

fn verbatim(source: &str, start: usize, end: usize) -> Text {
    let mut text = Text::at(start, Quoting::Verbatim);
    text.push(&source[start..end], start, end);
    text
}

/// The place for a value that is not written: the blanks after `offset`, and after a colon there.
pub(super) fn blank_after(source: &str, offset: usize) -> Text {
    let spaces = source[offset..].trim_start_matches(' ');
    let blank = spaces.strip_prefix(':').unwrap_or(&source[offset..]);
    let rest = blank.trim_start_matches([' ', '\t']);
    verbatim(source, source.len() - blank.len(), source.len() - rest.len())
}

/// The text of the scalar between `start` and `end`, which the parser read as `value`.
pub(super) fn text(
    source: &str,
    value: &str,
    style: ScalarStyle,
    start: usize,
    end: usize,
) -> Text {
    let raw = &source[start..end];
    match style {
        ScalarStyle::SingleQuoted => quoted(raw, start, Quoting::YamlSingle),
        ScalarStyle::DoubleQuoted => quoted(raw, start, Quoting::YamlDouble),
        ScalarStyle::Plain => verbatim(source, start, end),
        ScalarStyle::Literal | ScalarStyle::Folded => {
            let header = if raw.starts_with(['|', '>']) {
                raw.find(['\n', '\r']).unwrap_or(raw.len())
            } else {
                0
            };
            // The span may run on over comments, which the value does not hold.
            let wanted = value.chars().filter(|c| !c.is_whitespace()).count();
            let beyond =
                raw[header..].char_indices().filter(|(_, c)| !c.is_whitespace()).nth(wanted);
            let body = &raw[header..header + beyond.map_or(raw.len() - header, |(at, _)| at)];
            let last_break = body.rfind(['\n', '\r']).filter(|&at| body[at..].trim().is_empty());
            verbatim(source, start + header, start + header + last_break.unwrap_or(body.len()))
        }
    }
}

/// The text of a quoted scalar. `raw` starts at the opening quote and may run past the closing one.
fn quoted(raw: &str, start: usize, quoting: Quoting) -> Text {
    let (quote, escape) = if quoting == Quoting::YamlSingle { ('\'', '\'') } else { ('"', '\\') };
    let mut at = raw.ceil_char_boundary(1);
    let mut text = Text::at(start + at, quoting);
    while let Some(len) = raw[at..].find([quote, escape]) {
        text.push(&raw[at..at + len], start + at, start + at + len);
        at += len;
        let mut chars = raw[at..].chars();
        let escaped = match (chars.next(), chars.next()) {
            (Some('\\'), Some(c)) | (Some('\''), Some(c @ '\'')) => c,
            _ => break,
        };
        let digits = match escaped {
            'x' => 2,
            'u' => 4,
            'U' => 8,
            _ => 0,
        };
        let coded =
            || char::from_u32(u32::from_str_radix(raw.get(at + 2..at + 2 + digits)?, 16).ok()?);
        let value = match escaped {
            'n' | 'r' => '\n',
            '\'' | '"' | '\\' | '/' => escaped,
            '_' => '\u{a0}',
            _ => coded().unwrap_or(' '),
        };
        let end = raw.ceil_char_boundary(at + 1 + escaped.len_utf8() + digits);
        text.push(value.encode_utf8(&mut [0; 4]), start + at, start + end);
        at = end;
    }
    text
}
