//! The descriptions of one schema, from its tagged remarks and from the XML files beside it.

use analysis::{Db, Decl, DocumentKind, File, FileKind, Schema, Target};
use rustc_hash::FxHashMap;
use syntax::TextRange;
use syntax::mapping::Format;
use syntax::mapping::tree::{Item, Tree};
use syntax::remark::Remark;

use super::{Names, Source, files_in, folder_of};
use crate::descriptions::members::{Tagged, kind_of};

pub struct Description<'db> {
    pub subject: Target<'db>,
    /// The end of the key, if it is no declared name: `__note`, `wr:IP1`, `return`.
    pub aspect: &'db str,
    pub text: Source,
}

#[derive(Default)]
pub struct Descriptions<'db> {
    /// By the declaration that they are published under. Those of the schema itself are under `None`.
    by_holder: FxHashMap<Option<Decl<'db>>, Vec<Description<'db>>>,
    /// The described declarations of other schemas, in the order of the text.
    pub imported: Vec<Decl<'db>>,
    /// The keys that name nothing, so that their texts have no place.
    pub unplaced: Vec<(File, TextRange)>,
}

impl<'db> Descriptions<'db> {
    pub fn of(db: &'db dyn Db, schema: Schema<'db>) -> Descriptions<'db> {
        let mut all = Descriptions::default();
        all.read_remarks(db, schema);
        for file in files_in(db, folder_of(schema.file(db).path(db))) {
            if file.kind(db) == FileKind::Document(DocumentKind::Descriptions) {
                let tree = Tree::read(file.text(db), Format::Xml);
                let names = Names::of(db, file);
                for entry in tree.root().children().flat_map(|list| list.all("ext_description")) {
                    all.read_xml_entry(db, schema, (file, &names), entry);
                }
            }
        }
        all
    }

    /// In the order of the text.
    pub fn under(&self, holder: Option<Decl<'db>>) -> &[Description<'db>] {
        self.by_holder.get(&holder).map_or(&[], Vec::as_slice)
    }

    /// The text under a key of the schema itself, such as `__title`.
    pub fn metadata(&self, db: &'db dyn Db, key: &str) -> Option<&'db str> {
        let found = self.under(None).iter().find(|found| found.aspect.eq_ignore_ascii_case(key))?;
        Some(found.text.file.text(db)[found.text.range()].trim())
    }

    fn read_remarks(&mut self, db: &'db dyn Db, schema: Schema<'db>) {
        let file = schema.file(db);
        let (text, tagged) = (file.text(db), Tagged::of(db, file));
        let is_here = |remark: TextRange| Schema::at(db, file, remark.start()) == Some(schema);

        let mut last_tail = None;
        for entry in tagged.entries.iter().filter(|entry| entry.has_text) {
            // In a file of several schemas, a description may stand far from its own.
            let owner = match entry.subject {
                Target::Schema(owner) => Some(owner),
                _ => entry.holder.map(|holder| holder.schema(db)),
            };
            let is_ours = match owner.filter(|owner| owner.file(db) == file) {
                Some(owner) => owner == schema,
                None => is_here(entry.remark.range),
            };
            if !is_ours {
                continue;
            }
            if entry.holder.is_none() && owner != Some(schema) {
                self.unplaced.extend(entry.remark.tag.map(|tag| (file, tag)));
                continue;
            }

            // A text of several lines takes a tail remark for each.
            let is_tail = text[entry.remark.range].starts_with("--");
            let tail = is_tail.then_some((entry.holder, entry.subject, entry.aspect));
            let previous = self.by_holder.get_mut(&entry.holder).and_then(|all| all.last_mut());
            match previous {
                Some(previous) if is_tail && tail == last_tail => {
                    previous.text.pieces.push(entry.remark.body);
                }
                _ => {
                    let text = Source { file, pieces: vec![entry.remark.body], is_xml: false };
                    let (subject, aspect) = (entry.subject, entry.aspect);
                    self.add(db, schema, entry.holder, Description { subject, aspect, text });
                }
            }
            last_tail = tail;
        }

        for &range in file.parse(db).remarks() {
            let Some(tag) = Remark::new(text, range).tag.filter(|tag| !tag.is_empty()) else {
                continue;
            };
            let start =
                |entry: &crate::descriptions::members::Entry<'_>| entry.remark.range.start();
            if tagged.entries.binary_search_by_key(&range.start(), start).is_err() && is_here(range)
            {
                self.unplaced.push((file, tag));
            }
        }
    }

    fn read_xml_entry(
        &mut self,
        db: &'db dyn Db,
        schema: Schema<'db>,
        (file, names): (File, &Names<'db>),
        entry: Item<'_>,
    ) {
        let is_blank = entry.text().trim().is_empty() && entry.children().all(Item::is_attribute);
        let Some(key) = entry.child("linkend").filter(|_| !is_blank).map(Item::text_range) else {
            return;
        };
        let steps = names.within(key);
        match steps.first().map(|first| first.target) {
            // The ARM and the MIM share a folder, and each takes its own.
            Some(Target::Schema(owner)) if owner != schema => {
                let is_beside = folder_of(owner.file(db).path(db)) == folder_of(file.path(db));
                return self.unplaced.extend((!is_beside).then_some((file, key)));
            }
            _ => {}
        }
        let Some((last, aspect)) = names.destination(key) else {
            return self.unplaced.push((file, key));
        };
        let holder = steps.iter().find_map(|step| step.target.decl()?.enclosing(db).last());
        let text = Source::xml(file, entry);
        self.add(db, schema, holder, Description { subject: last.target, aspect, text });
    }

    fn add(
        &mut self,
        db: &'db dyn Db,
        schema: Schema<'db>,
        holder: Option<Decl<'db>>,
        description: Description<'db>,
    ) {
        let all = self.by_holder.entry(holder).or_default();
        if all.is_empty() {
            self.imported.extend(holder.filter(|holder| holder.schema(db) != schema));
        }
        all.push(description);
    }
}

impl Description<'_> {
    /// Whether its aspect ends in `kind`, such as `__note`. The kind of a description itself is empty.
    pub fn is(&self, kind: &str) -> bool {
        kind_of(self.aspect).eq_ignore_ascii_case(kind)
    }
}
