//! Reads `mapping.yaml` into elements. The items of a list become children named after its key.
//!
//! An alias is read as the node that it names, so its text keeps the ranges of that node. The keys
//! of all the documents in a file go under one root.

use std::collections::HashMap;

use saphyr_parser::{Event, Parser, ScalarStyle};

use super::element::{Document, Element, MAX_NESTING, Quoting, Text, fault};
use super::{Alias, Problem, yaml_scalars};
use crate::{TextRange, line_start, span};

/// How many bytes all the aliases of a file may stand for. Aliases of aliases multiply, so that a
/// few lines could otherwise fill the memory.
const MOST_ALIASED: usize = 1 << 20;
/// What a node counts toward [`MOST_ALIASED`], beside its text.
const NODE_SIZE: usize = 16;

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

fn read_part(source: &str, start: usize, end: usize) -> Document {
    let source = &source[..end];
    let (events, syntax_fault) = events(source, start);
    let mut reader = Reader {
        source,
        events: &events,
        position: 0,
        anchors: HashMap::default(),
        open_alias: None,
        aliased_size: 0,
        aliases: Vec::new(),
        fault: None,
    };
    let mut root = Element::default();
    while let Some((event, _)) = reader.next() {
        match event {
            Event::MappingStart(..) => reader.mapping(&mut root, 0),
            Event::SequenceStart(..) => reader.list(&mut root, "", 0),
            _ => {}
        }
    }
    Document { root, aliases: reader.aliases, fault: reader.fault.or(syntax_fault) }
}

/// An event, and its range in the file.
type Placed<'a> = (Event<'a>, TextRange);

/// The events of `source` from `start` on, as far as the first error.
fn events(source: &str, start: usize) -> (Vec<Placed<'_>>, Option<Problem>) {
    let text = &source[start..];
    // The parser counts characters, and a range counts bytes.
    let mut offsets = Vec::new();
    if !text.is_ascii() {
        offsets.extend(text.char_indices().map(|(at, _)| at as u32));
    }
    let offset = |index: usize| {
        if offsets.is_empty() {
            return start + index.min(text.len());
        }
        start + offsets.get(index).map_or(text.len(), |&at| at as usize)
    };
    let mut events = Vec::new();
    for parsed in Parser::new_from_str(text) {
        match parsed {
            Ok((event, place)) => {
                let (from, to) = (offset(place.start.index()), offset(place.end.index()));
                events.push((event, span(from, to.max(from))));
            }
            Err(error) => {
                return (
                    events,
                    Some(broken(source, offset(error.marker().index()), error.info())),
                );
            }
        }
    }
    (events, None)
}

/// A fault that marks the rest of the line from `offset`.
fn broken(source: &str, offset: usize, message: &str) -> Problem {
    let at = source.floor_char_boundary(offset.min(source.trim_end().len().saturating_sub(1)));
    let len = source[at..].find(['\n', '\r']).unwrap_or(source.len() - at);
    // A no-break space after a key shows as a fault on that line or the next.
    let line = line_start(source, at);
    let near = &source[line_start(source, source[..line].trim_end().len())..at + len];
    let hint = if near.contains('\u{a0}') {
        " (there is a no-break space on this line or the one before)"
    } else {
        ""
    };
    fault(span(at, at + len), format!("broken YAML: {message}{hint}"))
}

struct Reader<'a> {
    source: &'a str,
    events: &'a [Placed<'a>],
    /// The index of the next event. An alias sets it back for a while.
    position: usize,
    /// For each anchor whose node has been read to its end: its first event, and its range.
    anchors: HashMap<usize, (usize, TextRange)>,
    /// The outermost alias that is being read.
    open_alias: Option<TextRange>,
    aliased_size: usize,
    aliases: Vec<Alias>,
    fault: Option<Problem>,
}

impl<'a> Reader<'a> {
    fn fail(&mut self, place: TextRange, message: &str) {
        let offset = self.open_alias.unwrap_or(place).start();
        self.fault = Some(broken(self.source, offset.into(), message));
    }

    fn next(&mut self) -> Option<&'a Placed<'a>> {
        if self.fault.is_some() {
            return None;
        }
        let next = self.events.get(self.position)?;
        self.position += 1;
        if self.open_alias.is_some() {
            self.aliased_size += NODE_SIZE + usize::from(next.1.len());
            if self.aliased_size > MOST_ALIASED {
                self.fail(next.1, "the aliases stand for more than 1 MiB of text");
                return None;
            }
        }
        Some(next)
    }

    fn mapping(&mut self, element: &mut Element, depth: usize) {
        let mut merged = Vec::new();
        while let Some(key_event) = self.next().filter(|(event, _)| *event != Event::MappingEnd) {
            // A key may have an anchor, or be an alias, as any other node.
            let start = TextRange::empty(key_event.1.start());
            self.node(key_event, &mut Element { range: start, ..Element::default() }, None, depth);
            let (name, key) = self.key(key_event);
            element.range = if element.range.is_empty() { key } else { element.range.cover(key) };

            let Some(value) = self.next() else { break };
            let mut child = Element { name: name.into(), range: key, ..Element::default() };
            let is_list = matches!(self.resolved(&value.0), Event::SequenceStart(..));
            self.node(value, &mut child, Some(name), depth);
            element.range = element.range.cover(child.range);

            let is_merge =
                name == "<<" && matches!(key_event.0, Event::Scalar(_, ScalarStyle::Plain, ..));
            match (is_merge, is_list) {
                (true, true) => merged.append(&mut child.children),
                (true, false) => merged.push(child),
                (false, true) => {
                    element.children.append(&mut child.children);
                    element.list_keys.push((child.name, key));
                }
                (false, false) => element.children.push(child),
            }
        }
        for source in merged {
            self.merge(element, source);
        }
    }

    /// Gives `element` the keys of `source` that it lacks, as `<<` does.
    fn merge(&mut self, element: &mut Element, mut source: Element) {
        let is_scalar = !source.text.value.trim().is_empty();
        if is_scalar && self.fault.is_none() {
            return self.fail(source.range, "`<<` takes keys, or an alias of some");
        }
        let lacks = |name: &str| element.child(name).is_none() && element.list_key(name).is_none();
        source.children.retain(|child| lacks(&child.name));
        source.list_keys.retain(|(name, _)| lacks(name));
        element.children.append(&mut source.children);
        element.list_keys.append(&mut source.list_keys);
    }

    /// The first event of the node that `event` starts, or that it is an alias of.
    fn resolved(&self, event: &'a Event<'a>) -> &'a Event<'a> {
        let Event::Alias(anchor) = event else { return event };
        self.anchors.get(anchor).map_or(event, |&(first, _)| &self.events[first].0)
    }

    /// The name of a key, and where it is written. A key that is no scalar has an empty name.
    fn key(&self, placed: &'a Placed<'a>) -> (&'a str, TextRange) {
        let Event::Scalar(name, ..) = self.resolved(&placed.0) else { return ("", placed.1) };
        (name, span(self.content_start(placed), placed.1.end().into()))
    }

    fn list(&mut self, parent: &mut Element, name: &str, depth: usize) {
        while let Some(event) = self.next().filter(|(event, _)| *event != Event::SequenceEnd) {
            let start = self.content_start(event);
            let mut item =
                Element { name: name.into(), range: span(start, start), ..Element::default() };
            self.node(event, &mut item, None, depth);
            parent.range = parent.range.cover(item.range);
            parent.children.push(item);
        }
    }

    /// Reads the node that `placed` starts into `element`. If it is a list, its items are named `key`.
    fn node(
        &mut self,
        placed: &'a Placed<'a>,
        element: &mut Element,
        key: Option<&str>,
        depth: usize,
    ) {
        let (first, place) = (self.position - 1, placed.1);
        element.text = Text::at(element.range.end().into(), Quoting::Verbatim);
        let anchor = match placed.0 {
            _ if depth > MAX_NESTING => {
                return self.fail(place, &format!("nested more than {MAX_NESTING} deep"));
            }
            Event::Alias(anchor) => return self.alias(anchor, place, element, key, depth),
            Event::MappingStart(anchor, _) => {
                self.mapping(element, depth + 1);
                anchor
            }
            Event::SequenceStart(anchor, _) => {
                self.list(element, key.unwrap_or_default(), depth + 1);
                anchor
            }
            Event::Scalar(ref value, style, anchor, _) => {
                element.text = self.scalar(placed, value, style, element.range.end().into());
                element.range = element.range.cover(element.text.range);
                anchor
            }
            _ => return,
        };
        // The parser numbers anchors from 1.
        if anchor > 0 && self.open_alias.is_none() {
            let end = element.range.end().max(place.start());
            self.anchors.insert(anchor, (first, TextRange::new(place.start(), end)));
        }
    }

    /// Reads an anchor's node again. The range of `element` takes in only the alias itself.
    fn alias(
        &mut self,
        anchor: usize,
        range: TextRange,
        element: &mut Element,
        key: Option<&str>,
        depth: usize,
    ) {
        let Some(&(first, target)) = self.anchors.get(&anchor) else {
            return self.fail(range, "this alias stands inside the node that it names");
        };
        let (position, outer, own) = (self.position, self.open_alias, element.range.cover(range));
        let outermost = *self.open_alias.get_or_insert(range);
        self.aliases.push(Alias { range: outermost, target });
        self.position = first;
        if let Some(named) = self.next() {
            self.node(named, element, key, depth);
        }
        (self.position, self.open_alias, element.range) = (position, outer, own);
    }

    /// Where the anchor and the tag of a node end. With neither, that is where the node starts.
    fn properties_end(&self, (event, place): &Placed<'_>) -> usize {
        let mut end = place.start().into();
        if let Event::Scalar(.., anchor, tag)
        | Event::MappingStart(anchor, tag)
        | Event::SequenceStart(anchor, tag) = event
        {
            for _ in 0..usize::from(*anchor > 0) + usize::from(tag.is_some()) {
                let start = yaml_scalars::next_token(self.source, end);
                end = yaml_scalars::end_of_property(self.source, start);
            }
        }
        end.min(place.end().into())
    }

    /// Where a node starts, after its anchor and its tag.
    fn content_start(&self, placed: &Placed<'_>) -> usize {
        let after = self.properties_end(placed);
        if after == usize::from(placed.1.start()) {
            return after;
        }
        yaml_scalars::next_token(self.source, after).min(placed.1.end().into())
    }

    fn scalar(&self, placed: &Placed<'_>, value: &str, style: ScalarStyle, key_end: usize) -> Text {
        let (start, end) = (self.content_start(placed), placed.1.end().into());
        let raw = &self.source[start..end];
        // For a value that is left out, the parser gives the span of some token nearby.
        let is_left_out = raw != value && !raw.contains(['\n', '\r']);
        if style == ScalarStyle::Plain && (is_left_out || matches!(value, "" | "~" | "null")) {
            let has_properties = start > usize::from(placed.1.start());
            let offset = if has_properties { self.properties_end(placed) } else { key_end };
            return yaml_scalars::blank_after(self.source, offset);
        }
        yaml_scalars::text(self.source, value, style, start, end)
    }
}
