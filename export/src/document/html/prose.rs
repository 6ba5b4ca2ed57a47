//! Prose as HTML. Every word of the author's is escaped here, and every address is checked.

use ::prose::{Aside, Block, Cell, Formula, Inline, Numbering, Style};
use analysis::{Role, Target};
use base64::Engine;
use rustc_hash::FxHashMap;
use syntax::{TextRange, TextSize, remark};

use super::{Writer, escaped, id_part, push_escaped, put};
use crate::document::sources::{Passage, beside};
use crate::document::wording::Arg;
use crate::document::{Notice, Unreadable};

const SAFE_SCHEMES: [&str; 4] = ["https://", "http://", "mailto:", "ftp://"];

const MEDIA_TYPES: [(&str, &str); 6] = [
    ("gif", "image/gif"),
    ("jpeg", "image/jpeg"),
    ("jpg", "image/jpeg"),
    ("png", "image/png"),
    ("svg", "image/svg+xml"),
    ("webp", "image/webp"),
];

/// Where an image is looked for, from the folder of the text. Metanorma keeps them beside `sections/`.
const IMAGE_FOLDERS: [&str; 4] = ["", "images/", "../images/", "../"];

/// What is numbered and cross-referenced through a document.
#[derive(Default)]
pub(super) struct ProseState {
    /// The blanks for the labels of the current clause's notes and examples, each with its phrase.
    notes: Vec<(usize, &'static str)>,
    figures: usize,
    tables: usize,
    /// The authors' anchors that name the next block, each with its id.
    pending_anchors: Vec<(String, String)>,
    anchors: FxHashMap<String, Anchor>,
    cross_references: Vec<CrossReference>,
    /// Links do not nest.
    is_in_link: bool,
    /// A change history names things that are gone, which is no fault.
    is_history: bool,
}

struct Anchor {
    page: usize,
    id: String,
    /// What a cross-reference shows if it has no label of its own, such as "Figure 2".
    label: String,
}

struct CrossReference {
    blank: usize,
    page: usize,
    anchor: String,
    label: String,
    /// What to report if the anchor is not there.
    notice: Notice,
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
            Block::Anchor(name) => {
                let id = self.anchor_element(name);
                return self.prose.pending_anchors.push((name.clone(), id));
            }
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

    fn element(&mut self, tag: &str, passage: &Passage, inlines: &[Inline]) {
        put!(self, "<{tag}>");
        self.inlines(passage, inlines);
        put!(self, "</{tag}>");
    }

    pub fn inline_html(&mut self, passage: &Passage, inlines: &[Inline]) -> String {
        self.capture(|writer| writer.inlines(passage, inlines))
    }

    /// The HTML of a link's label.
    fn label_html(&mut self, passage: &Passage, label: &[Inline]) -> String {
        let was_in_link = std::mem::replace(&mut self.prose.is_in_link, true);
        let html = self.inline_html(passage, label);
        self.prose.is_in_link = was_in_link;
        html
    }

    fn inlines(&mut self, passage: &Passage, inlines: &[Inline]) {
        for inline in inlines {
            match inline {
                Inline::Text(text) => push_escaped(&mut self.html, text),
                Inline::Entity(name) => put!(self, "&{};", escaped(name)),
                Inline::Styled(style, inner) => self.styled(passage, *style, inner),
                Inline::Name { label, .. }
                | Inline::Module { label, .. }
                | Inline::CrossReference { label, .. }
                | Inline::Link { label, .. }
                    if self.prose.is_in_link =>
                {
                    self.inlines(passage, label);
                }
                Inline::Name { target, at, label } => self.name(passage, target, *at, label),
                Inline::Module { name, label } => {
                    let label = self.label_html(passage, label);
                    put!(self, "{}", self.module_link(name, &label));
                }
                Inline::CrossReference { anchor, label } => {
                    let (label, anchor) = (self.label_html(passage, label), anchor.clone());
                    let message = format!("there is no anchor `{anchor}` in this document");
                    let notice = self.notice_about(passage, message);
                    let (blank, page) = (self.blank(), self.pages.len() - 1);
                    let reference = CrossReference { blank, page, anchor, label, notice };
                    self.prose.cross_references.push(reference);
                }
                Inline::Link { address, label } => self.web_link(passage, address, label),
                Inline::Image { path, alt } => self.image(passage, path, alt),
                Inline::Formula(formula) => self.formula(passage, formula, false),
                Inline::Footnote(note) => {
                    let note = self.inline_html(passage, note);
                    put!(self, " <small>({note})</small>");
                }
                Inline::Anchor(name) => {
                    let id = self.anchor_element(name);
                    self.register_anchor(name, &id, "");
                }
                Inline::Break => self.html += "<br>",
                Inline::NotIncluded { path, reason } => {
                    self.warn_about(passage, format!("{path} is not included: {reason}"));
                    self.not_shown("missing_include", path, reason);
                }
            }
        }
    }

    fn styled(&mut self, passage: &Passage, style: Style, inner: &[Inline]) {
        // The name of what is described, or of one of its members, is set in bold.
        if let (Style::Strong, [Inline::Text(word)], Some((file, range))) =
            (style, inner, passage.place)
            && !self.prose.is_in_link
        {
            let (names, text) = (self.names(file), file.text(self.db));
            let mut candidates = names.within(range).iter().rev();
            let same = candidates.find(|name| {
                let before = &text[..name.range.start().into()];
                text[name.range] == *word.trim()
                    && name.role == Role::InRemark
                    && (before.ends_with("**") || before.trim_end().ends_with("<b>"))
            });
            if let Some(name) = same {
                return put!(self, "<strong>{}</strong>", self.link(name.target, &escaped(word)));
            }
        }
        let tag = match style {
            Style::Strong => "strong",
            Style::Emphasis => "em",
            Style::Code => "code",
            Style::Marked => "mark",
            Style::Superscript => "sup",
            Style::Subscript => "sub",
        };
        self.element(tag, passage, inner);
    }

    fn name(&mut self, passage: &Passage, written: &str, at: Option<TextRange>, label: &[Inline]) {
        let label = self.label_html(passage, label);
        match self.resolved(passage, written, at) {
            Some(target) => put!(self, "{}", self.link(target, &label)),
            None if self.prose.is_history => self.html += &label,
            None => {
                self.warn_about(passage, format!("the link to `{written}` leads nowhere"));
                put!(self, "<span class=\"dangling\">{label}</span>");
            }
        }
    }

    /// What analysis has found a link to mean. A link with no place is looked for by its target's text.
    fn resolved(
        &mut self,
        passage: &Passage,
        written: &str,
        at: Option<TextRange>,
    ) -> Option<Target<'db>> {
        let db = self.db;
        let whole = |&file: &analysis::File| (file, TextRange::up_to(TextSize::of(file.text(db))));
        let mut texts = passage.place.into_iter().chain(passage.included.iter().map(whole));
        let (file, range) = match at {
            Some(range) => (passage.place?.0, range),
            None => texts.find_map(|(file, range)| {
                let mut links = remark::links(file.text(db), range);
                Some((file, links.find(|link| file.text(db)[link.target] == *written)?.target))
            })?,
        };
        Some(self.names(file).destination(range)?.0.target)
    }

    fn web_link(&mut self, passage: &Passage, address: &str, label: &[Inline]) {
        let label = self.label_html(passage, label);
        let lower = address.to_ascii_lowercase();
        if SAFE_SCHEMES.iter().any(|scheme| lower.starts_with(scheme)) {
            put!(self, "<a href=\"{}\" rel=\"noreferrer\">{label}</a>", escaped(address));
        } else {
            let message = format!("the link to `{address}` is shown as text: it is no web address");
            self.warn_about(passage, message);
            self.html += &label;
        }
    }

    /// An image is written into the page. There an SVG file can run no script, and load nothing.
    fn image(&mut self, passage: &Passage, path: &str, alt: &str) {
        match self.image_address(passage, path) {
            Ok(address) => put!(self, "<img src=\"{address}\" alt=\"{}\">", escaped(alt)),
            Err(reason) => {
                self.warn_about(passage, format!("the image {path} is not shown: {reason}"));
                self.not_shown("missing_image", path, &reason);
            }
        }
    }

    fn image_address(&self, passage: &Passage, written: &str) -> Result<String, String> {
        beside(&passage.path, written)?;
        let extension = written.rsplit('.').next().unwrap_or_default();
        let known = MEDIA_TYPES.iter().find(|(known, _)| known.eq_ignore_ascii_case(extension));
        let (_, media_type) = known.ok_or("it is not a GIF, JPEG, PNG, SVG or WebP file")?;

        let is_section = passage.path.parent().is_some_and(|folder| folder.ends_with("sections"));
        for folder in &IMAGE_FOLDERS[..if is_section { 4 } else { 2 }] {
            let path = beside(&passage.path, &format!("{folder}{}", written.replace("%20", " ")))?;
            match self.setup.files.read(&path) {
                Ok(bytes) => {
                    let encoded = base64::engine::general_purpose::STANDARD.encode(bytes);
                    return Ok(format!("data:{media_type};base64,{encoded}"));
                }
                Err(Unreadable::Absent) => {}
                Err(refusal) => return Err(refusal.reason()),
            }
        }
        Err(Unreadable::Absent.reason())
    }

    fn not_shown(&mut self, key: &str, path: &str, reason: &str) {
        let words = self.fill(key, &[("path", Arg::Text(path)), ("reason", Arg::Text(reason))]);
        put!(self, "<span class=\"missing\">{words}</span>");
    }

    fn formula(&mut self, passage: &Passage, formula: &Formula, is_block: bool) {
        match formula.mathml(is_block) {
            Ok(mathml) => self.html += &mathml,
            Err(reason) => {
                let text = escaped(&formula.text);
                put!(self, "<code class=\"dangling\" title=\"{}\">{text}</code>", escaped(&reason));
                self.warn_about(passage, format!("a formula is shown as it is written: {reason}"));
            }
        }
    }

    /// Writes the element for an author's anchor, and gives its id.
    fn anchor_element(&mut self, name: &str) -> String {
        let id = self.unique_id(&format!("at-{}", id_part(name)));
        put!(self, "<span id=\"{id}\"></span>");
        id
    }

    fn name_pending_anchors(&mut self, label: &str) {
        for (name, id) in std::mem::take(&mut self.prose.pending_anchors) {
            self.prose.anchors.remove(&name);
            self.register_anchor(&name, &id, label);
        }
    }

    /// Lets `<<name>>` lead to `id` on the current page, and show the HTML `label`.
    pub fn register_anchor(&mut self, name: &str, id: &str, label: &str) {
        let anchor = Anchor { page: self.pages.len() - 1, id: id.into(), label: label.into() };
        self.prose.anchors.entry(name.to_owned()).or_insert(anchor);
    }

    pub(super) fn resolve_cross_references(&mut self) {
        for reference in std::mem::take(&mut self.prose.cross_references) {
            let anchor = self.prose.anchors.get(&reference.anchor);
            let name = escaped(&reference.anchor);
            let labels = [&reference.label, anchor.map_or(&name, |anchor| &anchor.label), &name];
            let label = labels.into_iter().find(|label| !label.is_empty()).unwrap_or(&name);
            self.blanks[reference.blank] = match anchor {
                Some(Anchor { page, id, .. }) => {
                    let is_here = *page == reference.page;
                    let file_name = if is_here { "" } else { &self.pages[*page].file_name };
                    format!("<a href=\"{file_name}#{id}\">{label}</a>")
                }
                // A preview of a part of the document lacks the anchors of the rest.
                None if self.only_page.is_some() => self.link_to_anchor_source(&reference),
                None => {
                    self.report.warnings.push(reference.notice);
                    label.clone()
                }
            };
        }
    }

    /// A link to where the anchor is written in the same file, labelled by the title of its block.
    fn link_to_anchor_source(&mut self, reference: &CrossReference) -> String {
        let (db, anchor) = (self.db, format!("[[{}]]", reference.anchor));
        let file = crate::document::sources::file_at(db, &reference.notice.path);
        let found = file.and_then(|file| Some((file, file.text(db).find(&anchor)?)));
        let title = found
            .and_then(|(file, at)| file.text(db)[at..].lines().nth(1)?.trim().strip_prefix('.'));
        let label = match reference.label.as_str() {
            "" => escaped(title.unwrap_or(&reference.anchor)),
            label => label.to_owned(),
        };
        match found.filter(|_| self.sources.is_some()) {
            Some((file, at)) => {
                let source = self.source_attribute(file, syntax::span(at, at + anchor.len()));
                format!("<a href=\"#\"{source}>{label}</a>")
            }
            None => label,
        }
    }

    fn notice_about(&self, passage: &Passage, message: String) -> Notice {
        match passage.place {
            Some((file, range)) => self.notice(file, range.start(), message),
            None => Notice { path: passage.path.clone(), line: 1, message },
        }
    }

    fn warn_about(&mut self, passage: &Passage, message: String) {
        self.report.warnings.push(self.notice_about(passage, message));
    }
}
