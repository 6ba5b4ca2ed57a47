//! The anchors in prose, and the cross-references to them, which are resolved when a document is complete.

use rustc_hash::FxHashMap;

use super::{Writer, escaped, id_part, put};
use crate::document::Notice;
use crate::document::sources::Passage;

#[derive(Default)]
pub(super) struct Anchors {
    /// The authors' anchors that name the next block, each with its id.
    pending: Vec<(String, String)>,
    by_name: FxHashMap<String, Anchor>,
    references: Vec<CrossReference>,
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

impl Writer<'_, '_> {
    /// Leaves a blank for a link to `anchor`. The HTML `label` may be empty.
    pub(super) fn cross_reference(&mut self, passage: &Passage, anchor: &str, label: String) {
        let message = format!("there is no anchor `{anchor}` in this document");
        let notice = self.notice_about(passage, message);
        let (blank, page, anchor) = (self.blank(), self.pages.len() - 1, anchor.to_owned());
        self.anchors.references.push(CrossReference { blank, page, anchor, label, notice });
    }

    /// Writes an anchor whose label, such as "Figure 2", comes from the block after it.
    pub(super) fn anchor_next_block(&mut self, name: &str) {
        let id = self.anchor_element(name);
        self.anchors.pending.push((name.to_owned(), id));
    }

    /// Writes the element for an author's anchor, and gives its id.
    pub(super) fn anchor_element(&mut self, name: &str) -> String {
        let id = self.unique_id(&format!("at-{}", id_part(name)));
        put!(self, "<span id=\"{id}\"></span>");
        id
    }

    pub(super) fn name_pending_anchors(&mut self, label: &str) {
        for (name, id) in std::mem::take(&mut self.anchors.pending) {
            self.anchors.by_name.remove(&name);
            self.register_anchor(&name, &id, label);
        }
    }

    /// Lets `<<name>>` lead to `id` on the current page, and show the HTML `label`.
    pub fn register_anchor(&mut self, name: &str, id: &str, label: &str) {
        let anchor = Anchor { page: self.pages.len() - 1, id: id.into(), label: label.into() };
        self.anchors.by_name.entry(name.to_owned()).or_insert(anchor);
    }

    pub(super) fn resolve_cross_references(&mut self) {
        for reference in std::mem::take(&mut self.anchors.references) {
            let anchor = self.anchors.by_name.get(&reference.anchor);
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
}
