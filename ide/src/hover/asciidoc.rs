//! Lays the AsciiDoc of a description out for a hover, which has only paragraphs, items and code.

use ::prose::{Aside, Block, Cell, Inline, plain};
use analysis::{Db, File, references_in};
use syntax::{TextRange, TextSize};

use crate::Markup;
use crate::markup::{Line, Style};

/// A hover is no place for more text than this.
const LONGEST: usize = 20_000;

struct Layout<'a> {
    db: &'a dyn Db,
    file: File,
    markup: &'a mut Markup,
    /// Leads the next paragraph.
    title: Option<&'a str>,
}

/// One of our own sentences, in which only backticks are markup.
pub(crate) fn prose(text: &str) -> Line {
    let mut line = Line::default();
    for (index, piece) in text.split('`').enumerate() {
        line = if index % 2 == 1 { line.code(piece) } else { line.text(piece) };
    }
    line
}

/// Adds the text in `bodies` of a file. `title` leads its first paragraph.
pub fn convert(
    db: &dyn Db,
    file: File,
    bodies: &[TextRange],
    title: Option<&str>,
    markup: &mut Markup,
) {
    if bodies.is_empty() {
        return;
    }
    let text = file.text(db);
    let mut pieces = Vec::new();
    for &body in bodies {
        let length = text[body].floor_char_boundary(LONGEST);
        pieces.push(TextRange::at(body.start(), TextSize::new(length as u32)));
    }
    let read = ::prose::asciidoc::read(text, &pieces, &mut |_| Err(String::new()));
    Layout { db, file, markup, title }.blocks(&read.prose.blocks);
}

impl Layout<'_> {
    fn blocks(&mut self, blocks: &[Block]) {
        for block in blocks {
            self.block(block);
        }
    }

    fn block(&mut self, block: &Block) {
        match block {
            Block::Paragraph(inlines) if matches!(inlines[..], [Inline::Image { .. }]) => {}
            Block::Paragraph(inlines) => {
                let lead = self.lead();
                self.markup.paragraph(self.inlines(lead, inlines, Style::Plain));
            }
            Block::Section(heading, inner) => {
                let lead = self.lead();
                self.markup.paragraph(lead);
                self.markup.paragraph(Line::default().styled(Style::Strong, &plain(heading)));
                self.blocks(inner);
            }
            Block::Title(caption) | Block::Figure(caption, _) => self.caption(caption),
            Block::List(_, items) => {
                for item in items {
                    self.item(&[], item);
                }
            }
            Block::Definitions(entries) => {
                for (term, meaning) in entries {
                    self.item(term, meaning);
                }
            }
            Block::Aside(kind, inner) => {
                self.title = self.title.or(title_of(*kind));
                self.blocks(inner);
            }
            Block::Table(caption, rows) => {
                self.caption(caption);
                self.table(rows);
            }
            Block::Code(text) => self.markup.code("text", text),
            Block::Formula(formula) => self.markup.code("text", &formula.text),
            Block::Anchor(_) | Block::Rule => {}
        }
    }

    fn caption(&mut self, caption: &[Inline]) {
        let lead = self.lead();
        self.markup.paragraph(lead.styled(Style::Emphasis, &plain(caption)));
    }

    /// An item has one line, so what it holds after its first paragraph follows it.
    fn item(&mut self, term: &[Inline], blocks: &[Block]) {
        let mut line = self.lead();
        if !term.is_empty() {
            line = self.inlines(line, term, Style::Plain).text(": ");
        }
        let mut rest = blocks;
        if let [Block::Paragraph(first), others @ ..] = blocks {
            line = self.inlines(line, first, Style::Plain);
            rest = others;
        }
        self.markup.item(line);
        self.blocks(rest);
    }

    /// Each row becomes an item, with each cell under the heading of its column.
    fn table(&mut self, rows: &[Vec<Cell>]) {
        let (headings, rows) = match rows {
            [first, rest @ ..] if first.len() > 1 && !rest.is_empty() => (&first[..], rest),
            _ => (&[][..], rows),
        };
        for row in rows {
            let filled = row.iter().enumerate().filter(|(_, cell)| !cell.blocks.is_empty());
            let item = Line::default().list(filled, |mut line, (column, cell)| {
                if let Some(heading) = headings.get(column).filter(|cell| !cell.blocks.is_empty()) {
                    line = self.cell(line, heading).text(": ");
                }
                self.cell(line, cell)
            });
            self.markup.item(item);
        }
    }

    fn cell(&self, mut line: Line, cell: &Cell) -> Line {
        for (index, block) in cell.blocks.iter().enumerate() {
            line = line.text(if index == 0 { "" } else { " " });
            line = match block {
                Block::Paragraph(inlines) => self.inlines(line, inlines, Style::Plain),
                _ => line.text("…"),
            };
        }
        line
    }

    fn lead(&mut self) -> Line {
        match self.title.take() {
            Some(title) => Line::default().styled(Style::Strong, title).text(" "),
            None => Line::default(),
        }
    }

    /// Styles do not nest in a hover, so within `style` the outermost holds.
    fn inlines(&self, mut line: Line, inlines: &[Inline], style: Style) -> Line {
        for inline in inlines {
            line = match inline {
                Inline::Styled(inner_style, inner) => {
                    let inner_style = match inner_style {
                        ::prose::Style::Code => Style::Code,
                        _ if style != Style::Plain => style,
                        ::prose::Style::Strong => Style::Strong,
                        ::prose::Style::Emphasis => Style::Emphasis,
                        ::prose::Style::Superscript => {
                            line = line.text("^");
                            style
                        }
                        ::prose::Style::Subscript | ::prose::Style::Marked => style,
                    };
                    self.inlines(line, inner, inner_style)
                }
                Inline::Name { at, label, .. } => self.link(line, *at, &plain(label)),
                Inline::Formula(formula) => line.code(&formula.text),
                other => line.styled(style, &plain(std::slice::from_ref(other))),
            };
        }
        line
    }

    /// The last name in a link's target is what the link leads to.
    fn link(&self, line: Line, target: Option<TextRange>, label: &str) -> Line {
        let last = target.and_then(|target| {
            let mut names = references_in(self.db, self.file, target).into_iter();
            names.find(|name| name.range.end() == target.end())
        });
        match last {
            Some(name) => line.labelled_link(self.db, name.target, label),
            None => line.code(label),
        }
    }
}

fn title_of(kind: Aside) -> Option<&'static str> {
    Some(match kind {
        Aside::Note => "Note:",
        Aside::Example => "Example:",
        Aside::Tip => "Tip:",
        Aside::Important => "Important:",
        Aside::Warning => "Warning:",
        Aside::Caution => "Caution:",
        Aside::Quote => return None,
    })
}
