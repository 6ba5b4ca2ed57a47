//! Formatted text, kept as structure until it is shown, so that users' words can never become markup.

use analysis::{Db, Target};

use crate::Location;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Markup {
    blocks: Vec<Block>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Block {
    Code { language: &'static str, text: String },
    Paragraph(Line),
    Item(Line),
    Rule,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Line(Vec<(Style, String)>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    Strong,
    Emphasis,
    Code,
    Link(Location),
}

impl Line {
    pub fn new(text: &str) -> Line {
        Line::default().text(text)
    }

    pub fn styled(mut self, style: Style, text: &str) -> Line {
        let text = text.replace(|c: char| c.is_control(), " ");
        match self.0.last_mut() {
            _ if text.is_empty() => {}
            Some((Style::Plain, last)) if style == Style::Plain => last.push_str(&text),
            _ => self.0.push((style, text)),
        }
        self
    }

    pub fn text(self, text: &str) -> Line {
        self.styled(Style::Plain, text)
    }

    pub fn code(self, text: &str) -> Line {
        self.styled(Style::Code, text)
    }

    /// The name of `target`, as a link to it.
    pub fn link<'db>(self, db: &'db dyn Db, target: Target<'db>) -> Line {
        self.labelled_link(db, target, target.name(db))
    }

    pub fn labelled_link<'db>(self, db: &'db dyn Db, target: Target<'db>, label: &str) -> Line {
        let place = target.declaration(db);
        let link = |(file, name, _): (_, syntax::Node<'_>, _)| {
            Style::Link(Location { file, range: name.range() })
        };
        self.styled(place.map_or(Style::Code, link), label)
    }

    /// Links with commas between them. A long list is cut, and says by how many.
    pub fn links<'db>(
        self,
        db: &'db dyn Db,
        targets: impl IntoIterator<Item = Target<'db>>,
    ) -> Line {
        self.list(targets, |line, target| line.link(db, target))
    }

    pub fn list<T>(
        mut self,
        items: impl IntoIterator<Item = T>,
        write: impl Fn(Line, T) -> Line,
    ) -> Line {
        const LONGEST: usize = 30;
        let mut items = items.into_iter();
        for (index, item) in items.by_ref().take(LONGEST).enumerate() {
            self = write(self.text(if index == 0 { "" } else { ", " }), item);
        }
        match items.count() {
            0 => self,
            more => self.text(&format!(" and {more} more")),
        }
    }

    fn markdown(&self, url: Option<&dyn Fn(Location) -> String>) -> String {
        let piece = |(style, text): &(Style, String)| match (style, url) {
            (Style::Plain, _) => escape(text),
            (Style::Strong, _) => format!("**{}**", escape(text)),
            (Style::Emphasis, _) => format!("*{}*", escape(text)),
            (Style::Link(to), Some(url)) => format!("[{}]({})", escape(text), url(*to)),
            (Style::Link(_), None) if !text.contains(['_', '.']) => escape(text),
            (Style::Code | Style::Link(_), _) => {
                let fence = fence(text, 1);
                let pad = if text.contains('`') { " " } else { "" };
                format!("{fence}{pad}{text}{pad}{fence}")
            }
        };
        let line = self.0.iter().map(piece).collect::<String>();
        let line = line.trim();
        // These start a heading or a list, but only at the start of a line.
        let number = line.bytes().take_while(u8::is_ascii_digit).count();
        match line.as_bytes().get(number) {
            Some(b'#' | b'-' | b'+' | b'=') if number == 0 => format!("\\{line}"),
            Some(b'.' | b')') if number > 0 => format!("{}\\{}", &line[..number], &line[number..]),
            _ => line.to_owned(),
        }
    }

    pub fn plain(&self) -> String {
        self.0.iter().map(|(_, text)| text.as_str()).collect::<String>().trim_end().to_owned()
    }
}

/// More backticks than `text` has in a row.
fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        let is_in_word = || {
            text[..at].ends_with(char::is_alphanumeric)
                && text[at + 1..].starts_with(char::is_alphanumeric)
        };
        match c {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '_' if is_in_word() => escaped.push(c),
            '(' if !text[..at].ends_with(']') => escaped.push(c),
            '\\' | '`' | '*' | '_' | '[' | ']' | '(' | '|' | '~' | '$' => escaped.extend(['\\', c]),
            '!' if at + 1 == text.len() => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}

impl Markup {
    pub(crate) fn of(write: impl FnOnce(&mut Markup)) -> Markup {
        let mut markup = Markup::default();
        write(&mut markup);
        markup
    }

    pub(crate) fn express(&mut self, text: &str) {
        self.code("express", text);
    }

    pub(crate) fn code(&mut self, language: &'static str, text: &str) {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        self.blocks.push(Block::Code { language, text });
    }

    pub(crate) fn paragraph(&mut self, line: Line) {
        self.blocks.extend((!line.0.is_empty()).then_some(Block::Paragraph(line)));
    }

    pub(crate) fn item(&mut self, line: Line) {
        self.blocks.push(Block::Item(line));
    }

    /// Adds `other` below a rule, unless either is empty.
    pub(crate) fn section(&mut self, other: Markup) {
        self.blocks.extend((!self.is_empty() && !other.is_empty()).then_some(Block::Rule));
        self.blocks.extend(other.blocks);
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// `url` gives the address of a link, with no blanks or brackets in it.
    pub fn markdown(&self, url: &dyn Fn(Location) -> String) -> String {
        self.render(Some(url))
    }

    /// For editors that wrap a line as if the hidden address of each link took room.
    pub fn markdown_without_links(&self) -> String {
        self.render(None)
    }

    fn render(&self, url: Option<&dyn Fn(Location) -> String>) -> String {
        self.join(|block| match block {
            Block::Code { language, text } => format!("{0}{language}\n{text}\n{0}", fence(text, 3)),
            Block::Paragraph(line) => line.markdown(url),
            Block::Item(line) => format!("- {}", line.markdown(url)),
            Block::Rule => "---".into(),
        })
    }

    pub fn plain(&self) -> String {
        self.join(|block| match block {
            Block::Code { text, .. } => text.clone(),
            Block::Paragraph(line) => line.plain(),
            Block::Item(line) => format!("- {}", line.plain()),
            Block::Rule => String::new(),
        })
    }

    fn join(&self, write: impl Fn(&Block) -> String) -> String {
        let mut text = String::new();
        let mut is_in_list = false;
        for block in &self.blocks {
            let (written, is_item) = (write(block), matches!(block, Block::Item(_)));
            if !text.is_empty() && !written.is_empty() {
                text.push_str(if is_item && is_in_list { "\n" } else { "\n\n" });
            }
            text.push_str(&written);
            is_in_list = is_item;
        }
        text
    }
}
