//! The formatter. It changes white space and nothing else.
//!
//! [`gaps`] reads what lies between tokens, [`blocks`] and [`phrases`] turn the tree into a [`document`]
//! of groups and possible breaks, and [`print`] decides which breaks to take.

mod blocks;
mod document;
mod gaps;
mod phrases;
mod print;

use crate::SyntaxKind::WHITESPACE;
use crate::{Node, Parse, SyntaxError, TextRange, line_start, span, tokens};

const BOM: &str = "\u{feff}";
const CTRL_Z: char = '\u{1a}';
const LINE_BREAKS: [char; 2] = ['\n', '\r'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// Spaces for each level.
    pub indent: usize,
    /// The characters that a line may hold. Long tokens and remarks can exceed it.
    pub width: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options { indent: 2, width: 100 }
    }
}

/// All that can be chosen about the layout. Make one from [`Options`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    pub options: Options,
    /// Whether imports and declarations stand one level further in than `SCHEMA`.
    pub indent_declarations: bool,
}

impl From<Options> for Layout {
    fn from(options: Options) -> Layout {
        Layout { options, indent_declarations: false }
    }
}

impl Layout {
    /// As [`format`].
    pub fn format(&self, text: &str) -> Result<String, SyntaxError> {
        lay_out(text, self)
    }

    /// As [`format_range`].
    pub fn format_range(
        &self,
        text: &str,
        range: TextRange,
    ) -> Result<Vec<(TextRange, String)>, SyntaxError> {
        Ok(edits_within(text, &self.format(text)?, range))
    }
}

/// `text` laid out anew, or its first syntax error.
pub fn format(text: &str, options: &Options) -> Result<String, SyntaxError> {
    Layout::from(*options).format(text)
}

fn lay_out(text: &str, layout: &Layout) -> Result<String, SyntaxError> {
    let Layout { options, indent_declarations } = *layout;
    let parse = Parse::new(text);
    if let Some(error) = parse.errors().first() {
        return Err(error.clone());
    }
    let options = Options { indent: options.indent.min(64), width: options.width.min(100_000) };
    let gaps = gaps::read(text, parse.root());
    let mut builder = document::Builder::new(&gaps, Layout { options, indent_declarations });
    builder.source_file(parse.root());
    let mut formatted = if text.starts_with(BOM) { BOM.to_owned() } else { String::new() };
    print::print(&builder.finish(), &gaps, options, gaps::line_ending(text), &mut formatted);
    keep_end_of_file_mark(text, &mut formatted);
    verify(&parse, &formatted)?;
    Ok(formatted)
}

fn keep_end_of_file_mark(text: &str, formatted: &mut String) {
    let code = text.trim_end_matches(|c: char| c == CTRL_Z || c.is_ascii_whitespace());
    let marks = text[code.len()..].matches(CTRL_Z);
    if formatted.trim_end().ends_with(CTRL_Z) {
        // The mark is the end of a tail remark.
        formatted.truncate(formatted.trim_end_matches(LINE_BREAKS).len());
    } else {
        formatted.extend(marks);
    }
}

/// Makes sure that a fault in the formatter cannot change what a schema says.
fn verify(before: &Parse, formatted: &str) -> Result<(), SyntaxError> {
    fn content(parse: &Parse) -> impl Iterator<Item = Node<'_>> {
        parse.root().descendants().filter(|node| node.kind() != WHITESPACE)
    }
    let after = Parse::new(formatted);
    let mut new = content(&after);
    let changed = content(before).find(|old| {
        new.next().is_none_or(|new| (new.kind(), new.text()) != (old.kind(), old.text()))
    });
    if changed.is_none() && new.next().is_none() && after.errors().is_empty() {
        return Ok(());
    }
    let range = changed.map_or(TextRange::default(), Node::range);
    let message = "formatting would change how this text is read".to_owned();
    Err(SyntaxError { range, message, extent: range, repair: None, past_limit: true })
}

/// The edits that give the lines in `range` the layout that [`format`] gives them, in the order of the
/// text. Each replaces white space. Lines that are joined to those in the range are taken in too.
pub fn format_range(
    text: &str,
    range: TextRange,
    options: &Options,
) -> Result<Vec<(TextRange, String)>, SyntaxError> {
    Layout::from(*options).format_range(text, range)
}

fn edits_within(text: &str, formatted: &str, range: TextRange) -> Vec<(TextRange, String)> {
    let spaces: Vec<_> = spaces(text).zip(spaces(formatted).map(|it| &formatted[it])).collect();
    let divides = |&(old, new): &(TextRange, &str)| {
        text[old].contains(LINE_BREAKS) && new.contains(LINE_BREAKS)
    };
    let after_last_break = |space: &str| space.rfind(LINE_BREAKS).map_or(0, |at| at + 1);
    let clamp = |offset| text.floor_char_boundary(usize::from(offset));
    let (start, end) = (line_start(text, clamp(range.start())), clamp(range.end()));
    // A selection of whole lines ends at the start of the next one.
    let last =
        if end > start && end < text.len() && line_start(text, end) == end { end - 1 } else { end };

    let opens = |it: &(TextRange, &str)| divides(it) && usize::from(it.0.start()) < start;
    let closes = |it: &(TextRange, &str)| {
        divides(it) && usize::from(it.0.start()) + after_last_break(&text[it.0]) > last
    };
    let (opening, closing) = (spaces.iter().rposition(opens), spaces.iter().position(closes));
    if opening.is_some() && opening >= closing && closing.is_some() {
        return Vec::new();
    }
    let mut edits = Vec::new();
    let touched = spaces.iter().enumerate().take(closing.map_or(usize::MAX, |it| it + 1));
    for (index, &(old, new)) in touched.skip(opening.unwrap_or(0)) {
        let from = usize::from(old.start());
        // At either edge, the blank lines are outside the range.
        let (old, new) = if Some(index) == opening {
            let indentation = span(from + after_last_break(&text[old]), old.end().into());
            (indentation, &new[after_last_break(new)..])
        } else if Some(index) == closing {
            (span(from, from + text[old].find(LINE_BREAKS).unwrap_or(0)), "")
        } else {
            (old, new)
        };
        if text[old] != *new {
            edits.push((old, new.to_owned()));
        }
    }
    edits
}

/// The white space before each token or remark and after the last, even where there is none.
fn spaces(text: &str) -> impl Iterator<Item = TextRange> {
    let solid = tokens(text).filter(|token| token.kind != WHITESPACE).map(|it| (it.start, it.end));
    solid.chain([(text.len(), text.len())]).scan(0, |previous_end, (start, end)| {
        Some(span(std::mem::replace(previous_end, end), start))
    })
}
