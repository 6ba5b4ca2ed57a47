//! Reads `mapping.yaml` into elements. The items of a list become children named after its key.

use saphyr_parser::{Event, Parser, ScalarStyle, Span, StrInput};

use super::Problem;
use super::element::{Document, Element, MAX_NESTING, Quoting, Text, fault};
use crate::{line_start, span};

pub(super) fn read(source: &str) -> Option<Document> {
    let document = read_any(source);
    let is_key = |name: &str| matches!(name, "ae" | "sc");
    let root = &document.root;
    let has_key = root.children.iter().any(|child| is_key(&child.name))
        || root.list_keys.iter().any(|(name, _)| is_key(name));
    let seems_to = || {
        source
            .trim_start_matches('\u{feff}')
            .split(['\n', '\r'])
            .any(|line| line.split_once(':').is_some_and(|(name, _)| is_key(name)))
    };
    (has_key || document.fault.is_some() && seems_to()).then_some(document)
}

/// Reads YAML, whatever it is about.
pub(super) fn read_any(source: &str) -> Document {
    let skipped = source.len() - source.trim_start_matches('\u{feff}').len();
    let end = source.trim_end().strip_suffix('\u{1a}').map_or(source.len(), str::len).max(skipped);
    let mut document = read_part(source, skipped, end);
    if let Some(problem) = document.fault.take() {
        // The scanner looks ahead, and what it had not yet handed over is lost with the error.
        let line = line_start(source, problem.range.start().into()).max(skipped);
        let before = read_part(source, skipped, line);
        if before.fault.is_none() {
            document = before;
        }
        document.fault = Some(problem);
    }
    document
}

pub(super) fn read_part(source: &str, start: usize, end: usize) -> Document {
    let text = &source[start..end];
    let offsets =
        (!text.is_ascii()).then(|| text.char_indices().map(|(at, _)| at as u32).collect());
    let mut reader = Reader {
        source: &source[..end],
        start,
        offsets,
        events: Parser::new_from_str(text),
        fault: None,
    };
    let mut root = Element::default();
    while let Some((event, _)) = reader.next() {
        match event {
            Event::MappingStart(..) if root.children.is_empty() => reader.mapping(&mut root, 0),
            Event::SequenceStart(..) if root.children.is_empty() => reader.list(&mut root, "", 0),
            Event::MappingStart(..) | Event::SequenceStart(..) => {
                reader.list(&mut Element::default(), "", 0)
            }
            _ => {}
        }
    }
    Document { root, fault: reader.fault }
}

struct Reader<'a> {
    source: &'a str,
    start: usize,
    /// The byte offset of each character, as the parser counts characters; `None` where they agree.
    offsets: Option<Vec<u32>>,
    events: Parser<'a, StrInput<'a>>,
    fault: Option<Problem>,
}

impl<'a> Reader<'a> {
    fn offset(&self, index: usize) -> usize {
        let len = self.source.len() - self.start;
        let at = self
            .offsets
            .as_ref()
            .map_or(index, |all| all.get(index).map_or(len, |&at| at as usize));
        self.start + at.min(len)
    }

    fn fail(&mut self, index: usize, message: &str) {
        let at = self.offset(index).min(self.source.trim_end().len().saturating_sub(1));
        let at = self.source.floor_char_boundary(at);
        let len = self.source[at..].find(['\n', '\r']).unwrap_or(self.source.len() - at);
        // A no-break space after a key shows as a fault on that line or the next.
        let line = crate::line_start(self.source, at);
        let near = &self.source
            [crate::line_start(self.source, self.source[..line].trim_end().len())..at + len];
        let hint = if near.contains('\u{a0}') {
            " (there is a no-break space on this line or the one before)"
        } else {
            ""
        };
        self.fault = Some(fault(span(at, at + len), format!("broken YAML: {message}{hint}")));
    }

    fn next(&mut self) -> Option<(Event<'a>, Span)> {
        if self.fault.is_some() {
            return None;
        }
        match self.events.next_event()? {
            Ok((Event::StreamEnd, _)) => None,
            Ok(event) => Some(event),
            Err(error) => {
                self.fail(error.marker().index(), error.info());
                None
            }
        }
    }

    fn mapping(&mut self, element: &mut Element, depth: usize) {
        while let Some((event, place)) = self.next() {
            let name: Box<str> = match event {
                Event::MappingEnd => return,
                Event::Scalar(name, ..) => name.into(),
                other => {
                    self.value(other, place, &mut Element::default(), depth);
                    "".into()
                }
            };
            let key = span(self.offset(place.start.index()), self.offset(place.end.index()));
            element.range = if element.range.is_empty() { key } else { element.range.cover(key) };
            match self.next() {
                Some((Event::SequenceStart(..), _)) => {
                    self.list(element, &name, depth + 1);
                    element.list_keys.push((name, key));
                }
                Some((event, place)) => {
                    let mut child = Element { name, range: key, ..Element::default() };
                    self.value(event, place, &mut child, depth);
                    element.range = element.range.cover(child.range);
                    element.children.push(child);
                }
                None => return,
            }
        }
    }

    fn list(&mut self, parent: &mut Element, name: &str, depth: usize) {
        while let Some((event, place)) = self.next() {
            if matches!(event, Event::SequenceEnd | Event::MappingEnd) {
                return;
            }
            let start = self.offset(place.start.index());
            let mut item =
                Element { name: name.into(), range: span(start, start), ..Element::default() };
            self.value(event, place, &mut item, depth);
            parent.range = parent.range.cover(item.range);
            parent.children.push(item);
        }
    }

    fn value(&mut self, event: Event<'a>, place: Span, element: &mut Element, depth: usize) {
        element.text = Text::at(element.range.end().into(), Quoting::Verbatim);
        match event {
            _ if depth > MAX_NESTING => {
                self.fail(place.start.index(), &format!("nested more than {MAX_NESTING} deep"))
            }
            Event::MappingStart(..) => self.mapping(element, depth + 1),
            Event::SequenceStart(..) => self.list(element, "", depth + 1),
            Event::Scalar(value, style, ..) => {
                let (start, end) =
                    (self.offset(place.start.index()), self.offset(place.end.index()));
                element.text = self.scalar(&value, style, start, end, element.range.end().into());
                element.range = element.range.cover(element.text.range);
            }
            _ => {}
        }
    }

    fn scalar(
        &self,
        value: &str,
        style: ScalarStyle,
        start: usize,
        end: usize,
        key_end: usize,
    ) -> Text {
        let raw = &self.source[start..end.max(start)];
        let verbatim = |start: usize, end: usize| {
            let mut text = Text::at(start, Quoting::Verbatim);
            text.push(&self.source[start..end], start, end);
            text
        };
        match style {
            ScalarStyle::SingleQuoted => quoted(raw, start, Quoting::YamlSingle),
            ScalarStyle::DoubleQuoted => quoted(raw, start, Quoting::YamlDouble),
            ScalarStyle::Plain
                if raw != value && !raw.contains(['\n', '\r'])
                    || matches!(value, "" | "~" | "null") =>
            {
                // Nothing is written: the place for it is the blank after the colon.
                let rest = &self.source[key_end..];
                let blank = rest.trim_start_matches(' ').trim_start_matches(':');
                let from = self.source.len() - blank.len();
                verbatim(from, self.source.len() - blank.trim_start_matches([' ', '\t']).len())
            }
            ScalarStyle::Plain => verbatim(start, end),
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
                let last_break =
                    body.rfind(['\n', '\r']).filter(|&at| body[at..].trim().is_empty());
                verbatim(start + header, start + header + last_break.unwrap_or(body.len()))
            }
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
