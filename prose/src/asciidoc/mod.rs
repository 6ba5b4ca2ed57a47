//! Reads AsciiDoc, as it is written for Metanorma. `asciidoc-parser` does the parsing.

mod blocks;
mod includes;
mod inlines;

use asciidoc_parser::blocks::FindBlocks;
use asciidoc_parser::document::InterpretedValue;
use asciidoc_parser::parser::ModificationContext;
use asciidoc_parser::warnings::WarningType;
use asciidoc_parser::{Document, Parser, ReferenceTime, SafeMode};
pub use includes::Loader;
use syntax::{TextRange, TextSize, remark};

use crate::{Block, Inline, Prose};

/// The attributes that would put today's date into a text, which must depend on its sources alone.
const CLOCK_ATTRIBUTES: [&str; 8] = [
    "localdate",
    "localtime",
    "localdatetime",
    "localyear",
    "docdate",
    "doctime",
    "docdatetime",
    "docyear",
];

/// A text of its own, or a whole file.
#[derive(Debug, Default)]
pub struct Text {
    pub prose: Prose,
    /// Those of the header, such as `:edition: 2`.
    pub attributes: Vec<(String, String)>,
}

/// Reads the `pieces` of `source` as the lines of one text. A description in tail remarks has a
/// piece for each remark.
pub fn read(source: &str, pieces: &[TextRange], load: &mut Loader<'_>) -> Text {
    let lines: Vec<String> = pieces.iter().map(|&piece| without_margin(source, piece)).collect();
    let mut links = Vec::new();
    for link in pieces.iter().flat_map(|&piece| remark::links(source, piece)) {
        links.push((&source[link.target], link.target));
    }
    read_with_links(&lines.join("\n"), links, load)
}

/// Reads a text that is not written anywhere as it stands, such as a quoted YAML scalar.
pub fn read_str(text: &str, load: &mut Loader<'_>) -> Text {
    read_with_links(&without_margin(text, TextRange::up_to(TextSize::of(text))), Vec::new(), load)
}

fn read_with_links(text: &str, links: Vec<(&str, TextRange)>, load: &mut Loader<'_>) -> Text {
    let (document, refusals) = includes::parse(text, load);
    let mut reader = Reader { links, refusals, faults: Vec::new() };

    let mut blocks = reader.blocks(document.child_blocks());
    if let Some(title) = document.header().title_source() {
        blocks = vec![Block::Section(reader.parse_line(title.data()), blocks)];
    }
    for warning in document.warnings().filter(|warning| loses_text(&warning.warning)) {
        reader.faults.push(warning.warning.to_string());
    }
    Text { attributes: attributes(&document), prose: Prose { blocks, faults: reader.faults } }
}

/// Turns the parser's tree into ours.
struct Reader<'a> {
    /// The target of each `<<express:…>>` in the source, and where it is written.
    links: Vec<(&'a str, TextRange)>,
    /// The path of each include that was not followed, and why.
    refusals: Vec<(String, String)>,
    faults: Vec<String>,
}

impl Reader<'_> {
    /// Reads a heading or a title that the parser gives only as source.
    fn parse_line(&mut self, line: &str) -> Vec<Inline> {
        // `{empty}` keeps a line such as `1. Scope` from starting a list.
        let document = parser().parse_deferred(&format!("{{empty}}{line}"));
        match self.blocks(document.child_blocks()).pop() {
            Some(Block::Paragraph(inlines)) => inlines,
            _ => vec![Inline::Text(line.to_owned())],
        }
    }
}

/// A parser that touches no file and no clock. Includes reach it through a handler of ours.
fn parser() -> Parser {
    let mut parser = Parser::default()
        .with_safe_mode(SafeMode::Server)
        .with_reference_time(ReferenceTime::from_unix_timestamp(0));
    for name in CLOCK_ATTRIBUTES {
        let as_written = format!("{{{name}}}");
        parser = parser.with_intrinsic_attribute(name, as_written, ModificationContext::Anywhere);
    }
    parser
}

fn attributes(document: &Document<'_>) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for attribute in document.header().attributes() {
        if let InterpretedValue::Value(value) = attribute.value() {
            found.push((attribute.name().data().to_owned(), crate::unescaped(value)));
        }
    }
    found
}

/// Whether a warning means that some of the text is not in the tree, or not where it was meant to be.
fn loses_text(warning: &WarningType) -> bool {
    use WarningType::*;
    matches!(
        warning,
        UnterminatedDelimitedBlock
            | TableCellExceedsColumnCount
            | TableIncompleteRowAtEndOfTable
            | MaxIncludeDepthExceeded(_)
            | MaxBlockNestingExceeded(_)
            | IncludeTagNotFound(_)
            | UnterminatedConditionalDirective(_)
    )
}

/// The lines in `range`, less the indentation of the first. A remark or a YAML block is often
/// indented as a whole, and AsciiDoc would take its later paragraphs for listings.
fn without_margin(source: &str, range: TextRange) -> String {
    let range = remark::trimmed(source, range);
    let start = usize::from(range.start());
    let before = &source[syntax::line_start(source, start)..start];
    let margin = if before.trim().is_empty() { before } else { "" };
    let text = source[range].replace("\r\n", "\n");
    let lines = text.split(['\n', '\r']).map(|line| line.strip_prefix(margin).unwrap_or(line));
    lines.collect::<Vec<_>>().join("\n")
}
