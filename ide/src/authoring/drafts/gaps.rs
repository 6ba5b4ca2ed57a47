//! Fills the gaps whose answer has become certain since they were drafted.

use analysis::mapping::{details, parsed};
use analysis::{Db, File};
use syntax::mapping::{Field, FieldKind};

use super::{Drafter, Element, Entry, Filling, GAP, Writer, blank_in};
use crate::Edit;

/// The fields of a mapping that hold the mark of a gap, and no note.
pub fn marked(db: &dyn Db, file: File) -> impl Iterator<Item = Field> {
    let fields = parsed(db, file).into_iter().flat_map(|mapping| &mapping.fields);
    fields.copied().filter(move |field| file.text(db)[field.range].trim() == GAP)
}

impl<'db> Drafter<'db> {
    /// A gap becomes certain when the author chooses the MIM element of its entity, or when the MIM
    /// imports an entity of the same name.
    pub fn fill_certain(&self) -> Vec<Edit> {
        let Some(writer) = Writer::new(self.db, self.file) else { return Vec::new() };
        let filled = marked(self.db, self.file).filter_map(|field| self.certain(&writer, field));
        let mut edits: Vec<_> = filled.collect();
        edits.sort_by_key(|edit| edit.range.start());
        edits
    }

    fn certain(&self, writer: &Writer<'db>, field: Field) -> Option<Edit> {
        let text = self.file.text(self.db);
        let mark = blank_in(text, field, field.range.start())?;
        // What is certain for this entry may be wrong for another that has an alias of the gap.
        if details(self.db, self.file)?.is_aliased(mark) {
            return None;
        }
        let entry = Entry::at(self.db, self.file, mark.start());
        // Drafts know nothing of alternatives, or of the path that an extension goes on from.
        entry.body().filter(|body| body.alternatives.is_empty() && !body.extends)?;
        let draft = match entry.attribute {
            Some(attribute) => self.same_named(entry.entity?, attribute, entry.assertion_to)?,
            None if entry.is_attribute() => return None,
            None => self.entity(entry.entity?, Vec::new()).body,
        };
        match (field.kind, draft.element) {
            (FieldKind::Element, Element::Place(place)) => {
                Some(Edit { range: mark, text: field.quoting.escape(&writer.place(place)) })
            }
            (FieldKind::Path, _) => {
                Some(Filling::new(text, mark.start(), field.quoting, &draft.path?).edit(text, mark))
            }
            _ => None,
        }
    }
}
