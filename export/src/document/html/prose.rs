//! The blocks of prose as HTML, with the numbers of notes, examples, figures and tables.

use ::prose::{Aside, Block, Cell, Inline, Numbering};
use rustc_hash::FxHashMap;
use syntax::{TextRange, remark};

use super::{Writer, escaped, put};
use crate::document::Notice;
use crate::document::sources::Passage;
use crate::document::wording::Arg;

/// What is numbered through a document, and where in the prose the writer is.
#[derive(Default)]
pub(super) struct ProseState {
    /// The blanks for the labels of the current clause's notes and examples, each with its phrase.
    notes: Vec<(usize, &'static str)>,
    figures: usize,
    tables: usize,
    /// Links do not nest.
    pub is_in_link: bool,
    /// A change history names things that are gone, which is no fault.
    pub is_history: bool,
}

impl<'db> Writer<'_, 'db> {
    pub fn passage(&mut self, passage: &Passage) {
        self.passage_part(passage, &passage.prose.blocks);
        for fault in &passage.prose.faults {
            self.warn_about(passage, fault.clone());
        }
    }

    /// Like [`Self::passage`], where a link to a name that is gone is no fault.
    pub fn historical_passage(&mut self, passage: &Passage) {
        self.prose.is_history = true;
        self.passage(passage);
        self.prose.is_history = false;
    }

    pub fn passage_part(&mut self, passage: &Passage, blocks: &[Block]) {
        let source = passage.place.map(|(file, range)| {
            self.source_attribute(
                file,
                TextRange::empty(remark::trimmed(file.text(self.db), range).start()),
            )
        });
        put!(self, "<div class=\"prose\"{}>", source.unwrap_or_default());
        self.blocks(passage, blocks);
        self.name_pending_anchors("");
        self.html += "</div>\n";
    }

    /// Writes a passage as a note or an example.
    pub fn aside_passage(&mut self, kind: Aside, passage: &Passage) {
        self.aside(kind, |writer| writer.passage(passage));
    }

    fn blocks(&mut self, passage: &Passage, blocks: &[Block]) {
        for block in blocks {
            self.block(passage, block);
        }
    }

    fn block(&mut self, passage: &Passage, block: &Block) {
        match block {
            Block::Anchor(name) => return self.anchor_next_block(name),
            Block::Section(title, _) | Block::Title(title) => {
                self.name_pending_anchors(&escaped(&::prose::plain(title)));
            }
            Block::Figure(..) | Block::Table(..) => {}
            _ => self.name_pending_anchors(""),
        }
        match block {
            Block::Paragraph(inlines) => self.element("p", passage, inlines),
            Block::Section(title, inner) => {
                let title = self.inline_html(passage, title);
                self.label(&title);
                self.blocks(passage, inner);
            }
            Block::Title(title) => {
                let title = self.inline_html(passage, title);
                put!(self, "<p class=\"title\">{title}</p>");
            }
            Block::List(numbering, items) => self.list(passage, *numbering, items),
            Block::Definitions(entries) => {
                self.html += "<dl>";
                for (term, meaning) in entries {
                    self.element("dt", passage, term);
                    self.html += "<dd>";
                    self.blocks(passage, meaning);
                    self.html += "</dd>";
                }
                self.html += "</dl>";
            }
            Block::Aside(kind, inner) => self.aside(*kind, |writer| writer.blocks(passage, inner)),
            Block::Figure(title, inner) => {
                self.prose.figures += 1;
                let caption = self.numbered_caption("figure", self.prose.figures, passage, title);
                self.html += "<figure>";
                self.blocks(passage, inner);
                put!(self, "<figcaption>{caption}</figcaption></figure>");
            }
            Block::Table(title, rows) => self.table(passage, title, rows),
            Block::Code(text) => put!(self, "<pre>{}</pre>", escaped(text)),
            Block::Formula(formula) => self.formula(passage, formula, true),
            Block::Rule => self.html += "<hr>",
            Block::Anchor(_) => {}
        }
    }

    fn list(&mut self, passage: &Passage, numbering: Numbering, items: &[Vec<Block>]) {
        match numbering {
            Numbering::Bullets => self.html += "<ul>",
            Numbering::Counted { style, start } => {
                put!(self, "<ol type=\"{style}\" start=\"{start}\">")
            }
        }
        for item in items {
            self.html += "<li>";
            self.blocks(passage, item);
            self.html += "</li>";
        }
        self.html += if numbering == Numbering::Bullets { "</ul>" } else { "</ol>" };
    }

    fn table(&mut self, passage: &Passage, title: &[Inline], rows: &[Vec<Cell>]) {
        self.html += "<div class=\"table\"><table>";
        if !title.is_empty() {
            self.prose.tables += 1;
            let caption = self.numbered_caption("table", self.prose.tables, passage, title);
            put!(self, "<caption>{caption}</caption>");
        }
        for row in rows {
            self.html += "<tr>";
            for cell in row {
                let tag = if cell.is_heading { "th" } else { "td" };
                put!(self, "<{tag}");
                for (attribute, span) in [("colspan", cell.columns), ("rowspan", cell.rows)] {
                    if span > 1 {
                        put!(self, " {attribute}=\"{span}\"");
                    }
                }
                self.html += ">";
                self.blocks(passage, &cell.blocks);
                put!(self, "</{tag}>");
            }
            self.html += "</tr>";
        }
        self.html += "</table></div>";
    }

    fn numbered_caption(
        &mut self,
        key: &str,
        number: usize,
        passage: &Passage,
        title: &[Inline],
    ) -> String {
        let label = self.fill(key, &[("number", Arg::Count(number))]);
        self.name_pending_anchors(&label);
        if title.is_empty() {
            return label;
        }
        let title = self.inline_html(passage, title);
        self.fill("caption", &[("label", Arg::Html(&label)), ("title", Arg::Html(&title))])
    }

    fn aside(&mut self, kind: Aside, write_content: impl FnOnce(&mut Self)) {
        let key = match kind {
            Aside::Note => "note",
            Aside::Example => "example",
            Aside::Tip => "tip",
            Aside::Important => "important",
            Aside::Warning => "warning",
            Aside::Caution => "caution",
            Aside::Quote => {
                self.html += "<blockquote>";
                write_content(self);
                return self.html += "</blockquote>";
            }
        };
        put!(self, "<div class=\"aside {key}\"><span class=\"aside-label\">");
        let blank = self.blank();
        self.prose.notes.push((blank, key));
        self.html += "</span> ";
        write_content(self);
        self.html += "</div>";
    }

    /// Notes and examples are numbered through their clause, unless there is only one.
    pub(super) fn number_notes(&mut self) {
        let notes = std::mem::take(&mut self.prose.notes);
        let mut counts = FxHashMap::<&str, (usize, usize)>::default();
        for (_, key) in &notes {
            counts.entry(key).or_default().1 += 1;
        }
        for (blank, key) in notes {
            let (number, total) = counts.entry(key).or_default();
            *number += usize::from(*total > 1);
            self.blanks[blank] = self.fill(key, &[("number", Arg::Count(*number))]);
        }
    }

    pub(super) fn notice_about(&self, passage: &Passage, message: String) -> Notice {
        match passage.place {
            Some((file, range)) => self.notice(file, range.start(), message),
            None => Notice { path: passage.path.clone(), line: 1, message },
        }
    }

    pub(super) fn warn_about(&mut self, passage: &Passage, message: String) {
        self.report.warnings.push(self.notice_about(passage, message));
    }
}
