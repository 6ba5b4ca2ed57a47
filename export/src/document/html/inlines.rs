//! What stands within a paragraph, as HTML. Every word of the author's is escaped, and every address is checked.

use ::prose::{Formula, Inline, Style};
use analysis::{Role, Target};
use base64::Engine;
use syntax::{TextRange, TextSize, remark};

use super::{Writer, escaped, push_escaped, put};
use crate::document::Unreadable;
use crate::document::sources::{Passage, beside};
use crate::document::wording::Arg;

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

impl<'db> Writer<'_, 'db> {
    pub(super) fn element(&mut self, tag: &str, passage: &Passage, inlines: &[Inline]) {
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
                    let label = self.label_html(passage, label);
                    self.cross_reference(passage, anchor, label);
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

    pub(super) fn formula(&mut self, passage: &Passage, formula: &Formula, is_block: bool) {
        match formula.mathml(is_block) {
            Ok(mathml) => self.html += &mathml,
            Err(reason) => {
                let text = escaped(&formula.text);
                put!(self, "<code class=\"dangling\" title=\"{}\">{text}</code>", escaped(&reason));
                self.warn_about(passage, format!("a formula is shown as it is written: {reason}"));
            }
        }
    }
}
