//! Where a comment can stand in XML and YAML, and how a name has to be spelt there.

use std::borrow::Cow;

use super::element::{Element, Quoting};
use super::{Format, yaml};
use crate::lexer::is_word_byte;
use crate::{TextRange, TextSize, line_start, span};

/// The parts of a file that no comment can stand in: YAML's scalars, and XML's markup.
#[derive(Debug, Default)]
pub struct Unbroken(Vec<Part>);

#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub range: TextRange,
    /// Whether it keeps its line breaks: a literal block scalar, or a CDATA section.
    pub is_literal: bool,
}

impl Unbroken {
    pub fn of(text: &str, format: Format) -> Unbroken {
        let mut parts = Vec::new();
        match format {
            Format::Xml => markup(text, &mut parts),
            Format::Yaml => scalars(text, &yaml::read_any(text).root, &mut parts),
        }
        parts.sort_by_key(|part| part.range.start());
        Unbroken(parts)
    }

    /// The part that has `offset` strictly inside it.
    pub fn around(&self, offset: TextSize) -> Option<Part> {
        let before = self.0.partition_point(|part| part.range.start() < offset);
        self.0[..before].last().copied().filter(|part| offset < part.range.end())
    }

    /// The line of `offset`, with those that a part joins to it.
    pub fn joined_lines(&self, text: &str, offset: TextSize) -> TextRange {
        let start_of = |at: TextSize| TextSize::new(line_start(text, at.into()) as u32);
        let end_of = |at: TextSize| {
            at + TextSize::of(text[at.into()..].split(['\n', '\r']).next().unwrap_or_default())
        };
        let (mut start, mut end) = (start_of(offset), end_of(offset));
        while let Some(part) = self.around(start) {
            start = start_of(part.range.start());
        }
        while let Some(part) = self.around(end) {
            end = end_of(part.range.end());
        }
        TextRange::new(start, end)
    }
}

fn markup(text: &str, parts: &mut Vec<Part>) {
    const CDATA: &str = "<![CDATA[";
    let mut at = 0;
    while let Some(len) = text[at..].find('<') {
        let (start, rest) = (at + len, &text[at + len..]);
        let delimiters = [("<!--", "-->"), (CDATA, "]]>"), ("<?", "?>")];
        let len = match delimiters.into_iter().find(|(opener, _)| rest.starts_with(opener)) {
            Some((_, closer)) => rest.find(closer).map(|len| len + closer.len()),
            None => tag_length(rest),
        };
        at = start + len.unwrap_or(rest.len());
        parts.push(Part { range: span(start, at), is_literal: rest.starts_with(CDATA) });
    }
}

/// A `>` in the value of an attribute does not end the tag.
fn tag_length(tag: &str) -> Option<usize> {
    let mut quote = None;
    for (at, byte) in tag.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return Some(at + 1),
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
    }
    None
}

fn scalars(text: &str, element: &Element, parts: &mut Vec<Part>) {
    let (start, end) = (element.text.range.start().into(), element.text.range.end().into());
    if !element.text.value.trim().is_empty() {
        parts.push(match (element.text.quoting, block_header(text, element)) {
            (_, Some(at)) => Part { range: span(at, end), is_literal: text[at..].starts_with('|') },
            (Quoting::Verbatim, _) => Part { range: span(start, end), is_literal: false },
            _ => Part { range: span(start - 1, (end + 1).min(text.len())), is_literal: false },
        });
    }
    for child in &element.children {
        scalars(text, child, parts);
    }
}

/// Where the `|` or `>` is, if the value of `element` is a block scalar.
fn block_header(text: &str, element: &Element) -> Option<usize> {
    if element.text.quoting != Quoting::Verbatim {
        return None;
    }
    let before = text[..element.text.range.start().into()].trim_end();
    let start = line_start(before, before.len());
    let code = before[start..].split(" #").next()?.trim_end();
    let header = code.trim_end_matches(|c: char| c.is_ascii_digit() || c == '+' || c == '-');
    let is_header = header.ends_with(['|', '>']) && !code.trim_start().starts_with('#');
    is_header.then(|| start + header.len() - 1)
}

/// `text` without the anchor and the tag at its end: `key:` for `key: &name !!str`.
pub fn without_properties(text: &str) -> &str {
    let mut rest = text.trim_end();
    loop {
        let (before, last) = rest.rsplit_once([' ', '\t']).unwrap_or(("", rest));
        if !last.starts_with(['&', '!']) {
            return rest;
        }
        rest = before.trim_end();
    }
}

/// Whether YAML 1.1, which the publishing tools read, takes this word for a boolean or for null.
pub fn is_yaml_keyword(word: &str) -> bool {
    let keywords = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];
    keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

/// The keys and values of a YAML file that are one word, without quotes.
pub fn bare_words(text: &str) -> Vec<TextRange> {
    fn gather(text: &str, element: &Element, words: &mut Vec<TextRange>) {
        let key = TextRange::at(element.range.start(), TextSize::of(&*element.name));
        if text.get(std::ops::Range::from(key)) == Some(&element.name) {
            words.push(key);
        }
        if element.text.quoting == Quoting::Verbatim && block_header(text, element).is_none() {
            words.push(element.text.range);
        }
        for child in &element.children {
            gather(text, child, words);
        }
    }
    let mut words = Vec::new();
    gather(text, &yaml::read_any(text).root, &mut words);
    words.retain(|&word| crate::is_identifier(&text[word]));
    words
}

/// `text` with the letters that XML or YAML escapes stand for, and with the names that a `\` carries
/// over a line break joined.
pub fn unescape_names(text: &str) -> Cow<'_, str> {
    let (mut plain, mut done) = (String::new(), 0);
    for at in memchr::memchr2_iter(b'&', b'\\', text.as_bytes()) {
        if at >= done
            && let Some((letter, len)) = escape_in_name(text, at)
        {
            plain.push_str(&text[done..at]);
            plain.extend(letter);
            done = at + len;
        }
    }
    if done == 0 { Cow::Borrowed(text) } else { Cow::Owned(plain + &text[done..]) }
}

/// The letter that the escape at `at` stands for, if any, and the length of the escape.
fn escape_in_name(text: &str, at: usize) -> Option<(Option<char>, usize)> {
    let rest = &text[at..];
    let letter = |digits: &str, radix| {
        let byte = u8::from_str_radix(digits, radix).ok().filter(|&byte| is_word_byte(byte))?;
        Some(char::from(byte))
    };
    if let Some(reference) = rest.strip_prefix("&#") {
        let digits = &reference[..reference.bytes().take(12).position(|byte| byte == b';')?];
        let letter = match digits.strip_prefix('x') {
            Some(hexadecimal) => letter(hexadecimal, 16)?,
            None => letter(digits, 10)?,
        };
        return Some((Some(letter), digits.len() + 3));
    }
    let escaped = rest.strip_prefix('\\')?;
    let digits = match escaped.bytes().next()? {
        b'x' => 2,
        b'u' => 4,
        b'U' => 8,
        _ => {
            let next = escaped.trim_start();
            let is_joined = text[..at].ends_with('_') || next.starts_with('_');
            return is_joined.then_some((None, rest.len() - next.len()));
        }
    };
    Some((Some(letter(escaped.get(1..=digits)?, 16)?), digits + 2))
}
