//! How much of a schema has a description.

use analysis::{Db, DocumentKind, File, FileKind, Schema, Target};
use rustc_hash::FxHashSet;
use syntax::mapping::documents::{Document, LinkKind};

use super::members::{Member, Tagged, members};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub described: usize,
    pub total: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// The schema itself counts, unless it is a module's, which the module's own text introduces.
    pub declarations: Tally,
    /// With the parameters of functions and procedures.
    pub attributes: Tally,
    pub enumeration_items: Tally,
    /// Those with a label.
    pub rules: Tally,
    /// `entity`, `entity.attribute` and so on, in the order of the text.
    pub undescribed: Vec<String>,
}

/// Counts tagged remarks, and the entries of those among `documents` that hold descriptions in XML.
/// A note or an example is no description, and neither is a remark with no text.
pub fn coverage<'db>(db: &'db dyn Db, schema: Schema<'db>, documents: &[File]) -> Coverage {
    let tagged = Tagged::of(db, schema.file(db));
    let plain = tagged.entries.iter().filter(|entry| entry.has_text && entry.aspect.is_empty());
    let in_remarks: FxHashSet<_> = plain.map(|entry| (entry.holder, entry.subject)).collect();
    let in_xml = xml_keys(db, documents);

    let name = schema.name(db);
    let mut coverage = Coverage::default();
    let mut count = |member: Option<Member>, target: Target<'db>, path: String| {
        let key = if target.decl().is_some() { format!("{name}.{path}") } else { path.clone() };
        let is_described = in_remarks.contains(&(target.decl(), target))
            || in_xml.contains(&key.to_ascii_lowercase());
        let tally = match member {
            None => &mut coverage.declarations,
            Some(Member::Attribute | Member::Parameter) => &mut coverage.attributes,
            Some(Member::Item) => &mut coverage.enumeration_items,
            Some(Member::Rule) => &mut coverage.rules,
        };
        tally.total += 1;
        tally.described += usize::from(is_described);
        coverage.undescribed.extend((!is_described).then_some(path));
    };
    if !schema.is_arm(db) && !name.to_ascii_lowercase().ends_with("_mim") {
        count(None, Target::Schema(schema), name.to_owned());
    }
    for &decl in schema.decls(db) {
        count(None, Target::Decl(decl), decl.name(db).to_owned());
        for (member, target) in members(db, decl) {
            count(Some(member), target, format!("{}.{}", decl.name(db), target.name(db)));
        }
    }
    coverage
}

/// In lower case, and without the `wr:` before a label.
fn xml_keys(db: &dyn Db, documents: &[File]) -> FxHashSet<String> {
    let mut keys = FxHashSet::default();
    for file in
        documents.iter().filter(|it| it.kind(db) == FileKind::Document(DocumentKind::Descriptions))
    {
        for link in Document::of_xml(file.text(db)).links {
            let end = link.parts.last().map_or(0, |part| part.range.end().into());
            if matches!(link.kind, LinkKind::Key(_)) && !is_empty_element(&file.text(db)[end..]) {
                let names = link.parts.iter().filter(|part| !part.text.contains('\\'));
                let names: Vec<_> = names.filter_map(|part| part.text.rsplit(':').next()).collect();
                keys.insert(names.join(".").to_ascii_lowercase());
            }
        }
    }
    keys
}

/// `rest` starts inside the element's opening tag.
fn is_empty_element(rest: &str) -> bool {
    rest.split_once('>')
        .is_none_or(|(tag, content)| tag.ends_with('/') || content.trim_start().starts_with("</"))
}
