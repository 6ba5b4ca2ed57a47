//! Reads `module.xml` into elements. No DTD is read and no entity is expanded but XML's own five.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::Problem;
use super::element::{Document, Element, MAX_NESTING, Quoting, Text, fault};
use crate::{Repair, remark, span};

pub(super) fn read(source: &str) -> Option<Document> {
    if !source.contains("<mapping_table") {
        return None;
    }
    let document = read_any(source);
    (document.fault.is_some() || has_table(&document.root)).then_some(document)
}

/// Reads XML, whatever it is about.
pub(super) fn read_any(source: &str) -> Document {
    let skipped = source.len() - source.trim_start_matches('\u{feff}').len();
    let mut reader = Reader::from_str(&source[skipped..]);
    let config = reader.config_mut();
    config.allow_dangling_amp = true;
    config.allow_unmatched_ends = true;
    config.check_end_names = false;

    let mut tree = Tree { source, open: vec![Element::default()], fault: None };
    let mut end = skipped;
    loop {
        let event = reader.read_event();
        let start = end;
        end = source.floor_char_boundary(skipped + reader.buffer_position() as usize);
        match event {
            Ok(Event::Eof) => break,
            Ok(ref event) if tree.take(event, start, end) => {}
            Ok(_) => break,
            Err(error) => {
                let at = source.floor_char_boundary(skipped + reader.error_position() as usize);
                tree.fail(at, source.ceil_char_boundary(at + 1), error.to_string());
                break;
            }
        }
    }
    if let [_, .., innermost] = &tree.open[..] {
        let (name, start) = (innermost.name.clone(), usize::from(innermost.range.start()));
        tree.fail(start, start + 1 + name.len(), format!("`<{name}>` is not closed"));
    }
    while tree.open.len() > 1 {
        tree.close(end);
    }
    Document { aliases: Vec::new(), root: tree.open.pop().unwrap_or_default(), fault: tree.fault }
}

fn has_table(element: &Element) -> bool {
    &*element.name == "mapping_table" || element.children.iter().any(has_table)
}

struct Tree<'a> {
    source: &'a str,
    open: Vec<Element>,
    fault: Option<Problem>,
}

impl Tree<'_> {
    fn fail(&mut self, start: usize, end: usize, message: String) {
        self.fault.get_or_insert_with(|| fault(span(start, end), format!("broken XML: {message}")));
    }

    fn unescaped(&mut self, at: usize, escape: &str) {
        let (range, mark) = (span(at, at + 1), &self.source[at..=at]);
        let repair = Repair { title: format!("Change to `{escape}`"), range, text: escape.into() };
        let problem = fault(range, format!("broken XML: write `{mark}` as `{escape}` in text"));
        self.fault.get_or_insert(Problem { repair: Some(repair), ..problem });
    }

    fn text(&mut self) -> &mut Text {
        let last = self.open.len() - 1;
        &mut self.open[last].text
    }

    /// Adds an event to the tree, and tells whether reading can go on.
    fn take(&mut self, event: &Event<'_>, start: usize, end: usize) -> bool {
        let raw = &self.source[start..end];
        match event {
            Event::Start(_) | Event::Empty(_)
                if !raw[1..].starts_with(|c: char| c.is_alphabetic() || c == '_') =>
            {
                self.unescaped(start, "&lt;");
                // It is part of a path being typed: read it as text, up to the tag that it swallowed.
                let len = raw[1..].find("</").map_or(raw.len(), |len| len + 1);
                unescape_into(self.text(), &raw[..len], start);
                if len < raw.len() {
                    self.end_tag(start + len, end);
                }
            }
            Event::Start(tag) => return self.start_tag(tag, start, end),
            Event::Empty(tag) => {
                let sound = self.start_tag(tag, start, end);
                self.close(end);
                return sound;
            }
            Event::End(_) => self.end_tag(start, end),
            Event::Text(_) | Event::GeneralRef(_) => {
                if matches!(event, Event::Text(_)) && raw.starts_with('&') {
                    self.unescaped(start, "&amp;");
                }
                unescape_into(self.text(), raw, start);
            }
            Event::CData(_) => {
                let (start, end) = (start + "<![CDATA[".len(), end - "]]>".len());
                let value = &self.source[start..end];
                self.text().push(value, start, end);
                self.text().quoting = Quoting::Verbatim;
            }
            _ => {}
        }
        true
    }

    fn start_tag(&mut self, tag: &BytesStart<'_>, start: usize, end: usize) -> bool {
        let raw = &self.source[start..end];
        let name = raw[1..]
            .split(|c: char| c.is_whitespace() || "/>".contains(c))
            .next()
            .unwrap_or_default();
        let text = Text::at(end, Quoting::Xml);
        let mut element =
            Element { name: name.into(), range: span(start, end), text, ..Element::default() };
        let mut error = raw[1..]
            .contains('<')
            .then(|| format!("the tag `<{name}` is not closed: missing `>` or a quote"));
        for attribute in tag.attributes() {
            match attribute {
                Ok(attribute) => element
                    .children
                    .extend(self.attribute(attribute.key.as_ref(), &attribute.value)),
                Err(cause) => {
                    // quick-xml counts positions from the tag, which would only mislead.
                    let cause = cause.to_string();
                    let cause = cause.split_once(": ").map_or(&*cause, |(_, what)| what);
                    error.get_or_insert(format!("in the attributes of `<{name}>`: {cause}"));
                    break;
                }
            }
        }
        self.open.push(element);
        if self.open.len() > MAX_NESTING {
            error = Some(format!("elements are nested more than {MAX_NESTING} deep"));
        }
        let sound = error.is_none();
        if let Some(error) = error {
            self.fail(start, start + 1 + name.len(), error);
        }
        sound
    }

    /// `key` and `value` are slices of the source, which is how their place is known.
    fn attribute(&self, key: &str, value: &str) -> Option<Element> {
        let offset = |part: &str| {
            part.as_ptr()
                .addr()
                .checked_sub(self.source.as_ptr().addr())
                .filter(|&at| at <= self.source.len())
        };
        let start = offset(value)?;
        let value =
            value.split(['<', '\n']).next().filter(|_| value.contains('<')).unwrap_or(value);
        let mut text = Text::at(start, Quoting::Xml);
        unescape_into(&mut text, value, start);
        let range = span(offset(key)?, start + value.len());
        Some(Element { name: key.into(), range, is_attribute: true, text, ..Element::default() })
    }

    fn end_tag(&mut self, start: usize, end: usize) {
        let inside = span(start + 2, self.source[..end].trim_end_matches('>').len());
        let range = remark::trimmed(self.source, inside);
        let name = &self.source[range];
        let Some(depth) = self.open.iter().skip(1).rposition(|open| *open.name == *name) else {
            let name = name.split_whitespace().next().unwrap_or_default();
            let name_end = usize::from(range.start()) + name.len();
            return self.fail(start, name_end, format!("`</{name}>` closes nothing"));
        };
        while self.open.len() > depth + 2 {
            let inner = &self.open[self.open.len() - 1];
            let (name, at) = (inner.name.clone(), usize::from(inner.range.start()));
            self.fail(at, at + 1 + name.len(), format!("`<{name}>` is not closed"));
            self.close(start);
        }
        self.close(end);
    }

    fn close(&mut self, end: usize) {
        if let Some(mut element) = self.open.pop() {
            element.range = element.range.cover(span(end, end));
            if let Some(parent) = self.open.last_mut() {
                parent.children.push(element);
            }
        }
    }
}

/// Adds `raw`, which starts at `start`. Entities that only a DTD defines become a space.
fn unescape_into(text: &mut Text, raw: &str, start: usize) {
    let mut at = 0;
    while at < raw.len() {
        let rest = &raw[at..];
        let reference = rest
            .starts_with('&')
            .then(|| rest.bytes().take(40).position(|byte| byte == b';'))
            .flatten();
        let len = match reference {
            Some(semicolon) => semicolon + 1,
            None => {
                rest.bytes().skip(1).position(|byte| byte == b'&').map_or(rest.len(), |len| len + 1)
            }
        };
        let piece = &rest[..len];
        let value = reference
            .map_or(piece.into(), |_| quick_xml::escape::unescape(piece).unwrap_or(" ".into()));
        text.push(&value, start + at, start + at + len);
        at += len;
    }
}
