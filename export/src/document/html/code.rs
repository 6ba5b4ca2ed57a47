//! EXPRESS code and reference paths, with each resolved name as a link.

use analysis::{File, Reference, Role, Target};
use syntax::mapping::tree::Item;
use syntax::remark::{self, LINK_OPENER};
use syntax::{SyntaxKind, TextRange, TextSize, line_start};

use super::{Writer, escaped, push_escaped};
use crate::descriptions::strip::without_descriptions;

impl<'db> Writer<'_, 'db> {
    /// Writes the code in `range` as a block, without its descriptions.
    pub fn code(&mut self, file: File, range: TextRange) {
        let (db, names) = (self.db, self.names(file));
        let text = file.text(db);
        let shown = without_descriptions(text, file.parse(db).remarks_in(range), range);
        let start = usize::from(range.start());
        let indent = &text[line_start(text, start)..start];
        let margin = if indent.trim().is_empty() { format!("\n{indent}") } else { "\n".into() };

        // Only remarks and blanks were taken out, so the other tokens are those of the source.
        let mut originals = syntax::tokens(&text[range]).filter(|token| !token.kind.is_trivia());
        self.html += "<pre class=\"express\">";
        for token in syntax::tokens(shown.trim()) {
            let word = &shown.trim()[token.start..token.end];
            if token.kind.is_trivia() {
                let (open, close) = if token.kind.is_remark() { ("<i>", "</i>") } else { ("", "") };
                self.html += open;
                if margin.len() > 1 {
                    push_escaped(&mut self.html, &word.replace(&margin, "\n"));
                } else {
                    push_escaped(&mut self.html, word);
                }
                self.html += close;
                continue;
            }
            let place = originals.next().map(|original| original.range() + range.start());
            let references = place.map_or(&[][..], |place| names.within(place));
            let is_name = references.first().is_some_and(is_spelt_out);
            let (open, close) = match token.kind {
                SyntaxKind::STRING_LITERAL => ("<span class=\"string\">", "</span>"),
                kind if !is_name && (kind.is_keyword() || kind.is_builtin()) => ("<b>", "</b>"),
                _ => ("", ""),
            };
            self.html += open;
            self.linked_text(word, place.unwrap_or_default().start(), references);
            self.html += close;
        }
        self.html += "</pre>\n";
    }

    /// Writes `text`, which is at `start` in its file. A type string holds several names.
    fn linked_text(&mut self, text: &str, start: TextSize, references: &[Reference<'db>]) {
        let mut done = 0;
        for reference in references.iter().filter(|reference| is_spelt_out(reference)) {
            let range: std::ops::Range<usize> = (reference.range - start).into();
            // A name that can mean several things leads to the first.
            if range.start >= done
                && let Some(name) = text.get(range.clone())
                && let Some(opener) = self.link_opener(reference.target)
            {
                push_escaped(&mut self.html, &text[done..range.start]);
                self.html += &opener;
                push_escaped(&mut self.html, name);
                self.html += "</a>";
                done = range.end;
            }
        }
        push_escaped(&mut self.html, &text[done..]);
    }

    /// The value of a mapping's field, without its indentation. A link in it shows only its label.
    pub fn mapping_text(&mut self, file: File, field: Item<'_>) -> String {
        let (names, text) = (self.names(file), field.text());
        let named =
            |start: usize, end: usize| names.within(field.locate(start, end)).last().copied();
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';

        let (mut html, mut at) = (String::new(), 0);
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            // Each step finds what to show, where the name of its target is, and how far to go on.
            let (shown, name, length) = if let Some(link) = link_at(rest) {
                let last = rest[link.target].rsplit('.').next().unwrap_or_default();
                let label = link.label.map_or(last, |label| &rest[label]);
                (label, Some(link.target.into()), link.range.len().into())
            } else if let Some((schema, item)) = short_link_at(rest)
                && let Some(Reference { target: Target::Schema(_), .. }) =
                    named(at + 1, at + 1 + schema.len())
            {
                let length = schema.len() + item.len() + "<.>".len();
                (item, Some(schema.len() + 2..length - 1), length)
            } else if is_word(first) {
                let length = rest.find(|c| !is_word(c)).unwrap_or(rest.len());
                (&rest[..length], Some(0..length), length)
            } else {
                (&rest[..first.len_utf8()], None, first.len_utf8())
            };
            let name: Option<std::ops::Range<usize>> = name;
            match name.and_then(|name| named(at + name.start, at + name.end)) {
                Some(reference) => html += &self.link(reference.target, &escaped(shown)),
                None => push_escaped(&mut html, shown),
            }
            at += length;
        }
        let lines = html.lines().map(str::trim).filter(|line| !line.is_empty());
        lines.collect::<Vec<_>>().join("\n")
    }
}

/// `SELF` means a declaration too, and so does a built-in name, but neither is worth a link.
fn is_spelt_out(reference: &Reference<'_>) -> bool {
    reference.role != Role::Implies && !matches!(reference.target, Target::Builtin(_))
}

/// The `<<express:…>>` that `text` starts with.
fn link_at(text: &str) -> Option<remark::Link> {
    if !text.starts_with(LINK_OPENER) {
        return None;
    }
    remark::link_attempts(text, TextRange::up_to(TextSize::of(text))).next()?.ok()
}

/// The two names of the `<Schema.Item>` that `text` starts with.
fn short_link_at(text: &str) -> Option<(&str, &str)> {
    let inner = text.strip_prefix('<')?;
    let length = inner.find(|c: char| !c.is_ascii_alphanumeric() && !"_.".contains(c))?;
    inner[..length].split_once('.').filter(|_| inner[length..].starts_with('>'))
}
