//! The prose that is written beside schemas, as one tree, whether it comes from AsciiDoc or from
//! STEPmod's XML. Hovers, the description panel and documents are all made from this tree.
//!
//! The tree holds no markup of the author's: raw HTML is text in it. Nothing here does I/O.

// No result may depend on the environment. clippy.toml lists the functions that read it.
#![deny(clippy::disallowed_methods)]

pub mod asciidoc;
mod asciimath;
mod formula;
pub mod xml;

pub use formula::{Formula, Notation};
use syntax::TextRange;

/// Some prose, and what could not be read in it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Prose {
    pub blocks: Vec<Block>,
    /// A message for each part that is lost, or is shown as plain text only.
    pub faults: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Block {
    Paragraph(Vec<Inline>),
    /// A heading, and the blocks under it.
    Section(Vec<Inline>, Vec<Block>),
    /// The title of the next block, which is no figure or table.
    Title(Vec<Inline>),
    /// Names the next block, for cross-references.
    Anchor(String),
    List(Numbering, Vec<Vec<Block>>),
    /// Terms, each with what is said of it.
    Definitions(Vec<(Vec<Inline>, Vec<Block>)>),
    Aside(Aside, Vec<Block>),
    /// A caption, which may be empty, and the pictures.
    Figure(Vec<Inline>, Vec<Block>),
    /// A caption, which may be empty, and the rows.
    Table(Vec<Inline>, Vec<Vec<Cell>>),
    Code(String),
    Formula(Formula),
    Rule,
}

/// How the items of a list are marked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbering {
    Bullets,
    /// `style` is `1`, `a`, `A`, `i` or `I`.
    Counted {
        style: char,
        start: i64,
    },
}

/// A block that is set apart from the text around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aside {
    Note,
    Example,
    Tip,
    Important,
    Warning,
    Caution,
    Quote,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    pub is_heading: bool,
    pub columns: usize,
    pub rows: usize,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Inline {
    Text(String),
    /// The name in a character reference such as `&alpha;`, which browsers know.
    Entity(String),
    Styled(Style, Vec<Inline>),
    /// A link to something in a schema. `at` is where `target` is written, if it is in the text that was read.
    Name {
        target: String,
        at: Option<TextRange>,
        label: Vec<Inline>,
    },
    /// A link to the document of a module.
    Module {
        name: String,
        label: Vec<Inline>,
    },
    /// A link to an anchor. The label may be empty.
    CrossReference {
        anchor: String,
        label: Vec<Inline>,
    },
    /// The address is as the author wrote it, with any scheme.
    Link {
        address: String,
        label: Vec<Inline>,
    },
    Image {
        path: String,
        alt: String,
    },
    Formula(Formula),
    Footnote(Vec<Inline>),
    Anchor(String),
    Break,
    /// An include that was not followed, and why.
    NotIncluded {
        path: String,
        reason: String,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Strong,
    Emphasis,
    Code,
    Marked,
    Superscript,
    Subscript,
}

/// The words of `inlines`, without their styles.
pub fn plain(inlines: &[Inline]) -> String {
    let mut words = String::new();
    for inline in inlines {
        match inline {
            Inline::Text(text) | Inline::Image { alt: text, .. } => words += text,
            Inline::Entity(name) => words += &format!("&{name};"),
            Inline::Formula(formula) => words += &formula.text,
            Inline::CrossReference { anchor, label } if label.is_empty() => {
                words += &anchor.replace('_', " ");
            }
            Inline::Styled(_, label)
            | Inline::Name { label, .. }
            | Inline::Module { label, .. }
            | Inline::CrossReference { label, .. }
            | Inline::Link { label, .. } => words += &plain(label),
            Inline::Footnote(note) => words += &format!(" ({})", plain(note)),
            Inline::Break => words.push(' '),
            Inline::Anchor(_) | Inline::NotIncluded { .. } => {}
        }
    }
    words
}

/// Adds `text`, and joins it to the text before it.
fn push_text(inlines: &mut Vec<Inline>, text: &str) {
    match inlines.last_mut() {
        _ if text.is_empty() => {}
        Some(Inline::Text(last)) => last.push_str(text),
        _ => inlines.push(Inline::Text(text.to_owned())),
    }
}

/// Adds `text`, in which character references such as `&lt;` and `&#160;` are still to be read.
fn push_escaped(inlines: &mut Vec<Inline>, mut text: &str) {
    while let Some((before, after)) = text.split_once('&') {
        push_text(inlines, before);
        let length = after.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'#');
        let (name, rest) = after.split_at(length.count());
        let Some(rest) = rest.strip_prefix(';').filter(|_| !name.is_empty()) else {
            push_text(inlines, "&");
            text = after;
            continue;
        };
        match quick_xml::escape::unescape(&format!("&{name};")) {
            Ok(character) => push_text(inlines, &character),
            Err(_) if name == "nbsp" => push_text(inlines, "\u{a0}"),
            Err(_) if name.contains('#') => push_text(inlines, &format!("&{name};")),
            Err(_) => inlines.push(Inline::Entity(name.to_owned())),
        }
        text = rest;
    }
    push_text(inlines, text);
}

/// `text` with its character references read.
fn unescaped(text: &str) -> String {
    let mut inlines = Vec::new();
    push_escaped(&mut inlines, text);
    plain(&inlines)
}

/// What a link to `schema.entity.wr:WR1` shows if it has no label: `WR1`.
fn last_name(target: &str) -> Vec<Inline> {
    let name = target.rsplit(['.', ':']).next().unwrap_or(target);
    vec![Inline::Text(name.to_owned())]
}
