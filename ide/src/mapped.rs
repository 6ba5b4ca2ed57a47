//! Finds the mapping entries of an ARM element, and those that lead to a MIM element.

use analysis::mapping::{mappings_of, module, parsed, summary};
use analysis::{Db, Decl, File, FileKind, Schema, Target, Workspace, index};
use syntax::mapping::{Body, Mapping};
use syntax::{Key, TextRange};

use crate::Location;

pub struct Entry<'db> {
    /// Where it names its subject.
    pub location: Location,
    pub extent: TextRange,
    pub entity: Decl<'db>,
    /// The ARM entity or attribute.
    pub subject: Target<'db>,
    pub assertion_to: Option<Decl<'db>>,
    /// The MIM entities in its `aimelt`.
    elements: &'db [Decl<'db>],
    pub body: &'db Body,
}

fn entries_in<'db>(db: &'db dyn Db, file: File) -> impl Iterator<Item = Entry<'db>> {
    let (summary, written) = (summary(db, file), parsed(db, file));
    let entities = summary.entities.iter().filter_map(move |it| {
        let entry = &written?.entities[it.entry];
        Some(Entry {
            location: Location { file, range: entry.entity.as_ref()?.name.range },
            extent: entry.range,
            entity: it.entity,
            subject: Target::Decl(it.entity),
            assertion_to: None,
            elements: &it.elements,
            body: &entry.body,
        })
    });
    entities.chain(summary.attributes.iter().filter_map(move |it| {
        let entry = &written?.entities[it.entry.0].attributes[it.entry.1];
        Some(Entry {
            location: Location { file, range: entry.attribute.as_ref()?.range },
            extent: entry.range,
            entity: it.entity,
            subject: Target::Attribute(it.attribute),
            assertion_to: it.assertion_to,
            elements: &it.elements,
            body: &entry.body,
        })
    }))
}

/// The entries of the mappings that name `target`, those of its own module first.
fn entries_near<'db>(db: &'db dyn Db, target: Target<'db>) -> impl Iterator<Item = Entry<'db>> {
    let key = Key::of(target.name(db));
    let home: Option<Schema<'db>> = target.decl().map(|decl| decl.schema(db));
    let files = Workspace::get(db).files(db).iter().copied();
    let mut files: Vec<_> = files
        .filter(|&file| {
            matches!(file.kind(db), FileKind::Mapping(_)) && index::mentions(db, file, key)
        })
        .collect();
    files.sort_by_key(|&file| module(db, file).arm != home && module(db, file).mim != home);
    files.into_iter().flat_map(move |file| entries_in(db, file))
}

/// The entries for an ARM entity in the module that declares it.
pub fn own_entries<'db>(db: &'db dyn Db, entity: Decl<'db>) -> Vec<Entry<'db>> {
    let files = mappings_of(db, entity.schema(db)).iter();
    let entries = files.flat_map(|&file| entries_in(db, file));
    entries.filter(|entry| entry.subject == Target::Decl(entity)).collect()
}

/// The entries that say what an ARM entity or attribute maps to.
pub fn entries_for<'db>(db: &'db dyn Db, target: Target<'db>) -> Vec<Entry<'db>> {
    let is_about = |entry: &Entry<'db>| match (entry.subject, target) {
        (Target::Attribute(mapped), Target::Attribute(attr)) => {
            mapped.redeclaration_chain(db).any(|it| it == attr)
        }
        (subject, _) => subject == target,
    };
    entries_near(db, target).filter(is_about).collect()
}

/// The entries whose `aimelt` is a MIM entity, one of its attributes, or the given attribute.
pub fn entries_to<'db>(db: &'db dyn Db, target: Target<'db>) -> Vec<Entry<'db>> {
    let leads_to = |entry: &Entry<'db>| match target {
        Target::Decl(decl) => entry.elements.contains(&decl),
        _ => entry.body.variants().filter_map(|body| body.element.as_ref()).any(|element| {
            let within = analysis::references_in(db, entry.location.file, element.range);
            within.iter().any(|it| it.target == target)
        }),
    };
    entries_near(db, target).filter(|it| !it.elements.is_empty()).filter(leads_to).collect()
}

/// Whether a mapping writes ARM names as links.
pub fn uses_links(mapping: &Mapping) -> bool {
    mapping.entities.iter().filter_map(|it| it.entity.as_ref()).any(|it| it.label.is_some())
}

pub fn link_to<'db>(db: &'db dyn Db, decl: Decl<'db>) -> String {
    format!("<<express:{}.{1},{1}>>", decl.schema(db).name(db), decl.name(db))
}

/// A path as the standard would print it: with each link reduced to its label, or to its last name.
pub(crate) fn readable(path: &syntax::mapping::path::Path, source: &str) -> String {
    let written = path.display(source);
    let mut pieces = written.split("<<express:");
    let mut shown = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (link, rest) = piece.split_once(">>").unwrap_or(("", piece));
        let label = link.split_once(',').or_else(|| link.split_once('.'));
        shown.extend([label.map_or(link, |(_, label)| label.trim()), rest]);
    }
    shown
}
