//! What a declaration has that takes a description, and the tagged remarks that give one.

use analysis::definition::Enumerator;
use analysis::descriptions::remarks;
use analysis::inheritance::own_attributes;
use analysis::{Db, Decl, File, LocalKind, Reference, Target, checked};
use syntax::remark::Remark;
use syntax::{TextRange, TextSize};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Member {
    Attribute,
    Item,
    Parameter,
    Rule,
}

/// What tells a publishing tool about a schema, and is not printed with it.
pub const METADATA: [&str; 6] =
    ["__title", "__status", "__identifier", "__published_in", "__supersedes", "__schema_file"];

impl Member {
    /// How to list something that is described under a declaration, but is inherited or declared inside it.
    pub fn of_other(subject: Target<'_>) -> Member {
        match subject {
            Target::Attribute(_) => Member::Attribute,
            Target::Enumerator(_) => Member::Item,
            _ => Member::Parameter,
        }
    }
}

/// `__note` of the aspect `wr:IP1.__note:lid`. It is empty for a description itself.
pub fn kind_of(aspect: &str) -> &str {
    let last = aspect.rsplit('.').next().filter(|last| last.starts_with("__"));
    last.and_then(|last| last.split(':').next()).unwrap_or_default()
}

/// `IP1` of the aspect `wr:IP1.__note`, or `return`: a part of a declaration that has no declared name.
pub fn part_of(aspect: &str) -> Option<&str> {
    let first = aspect.split('.').next()?;
    first.rsplit(':').next().filter(|_| !first.is_empty() && !first.starts_with("__"))
}

/// In the order of the text.
pub fn members<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Vec<(Member, Target<'db>)> {
    let attributes =
        own_attributes(db, decl).map(|(attr, _)| (Member::Attribute, Target::Attribute(attr)));
    let count = decl.constructed(db).map_or(0, |constructed| constructed.items.len() as u32);
    let items = (0..count)
        .map(|index| (Member::Item, Target::Enumerator(Enumerator { owner: decl, index })));
    let mut locals: Vec<_> = checked(db, decl).locals.iter().collect();
    locals.sort_by_key(|local| local.name.start());
    let locals = locals.into_iter().filter_map(|local| {
        let member = match local.kind {
            LocalKind::Parameter => Member::Parameter,
            LocalKind::DomainRule | LocalKind::UniqueRule => Member::Rule,
            _ => return None,
        };
        Some((member, Target::Local(decl, local.name.start())))
    });
    attributes.chain(items).chain(locals).collect()
}

/// A tagged remark.
pub struct Entry<'db> {
    /// The declaration that it is published under. An inherited attribute may be described under a subtype.
    pub holder: Option<Decl<'db>>,
    pub subject: Target<'db>,
    /// The end of the tag, if it is no declared name.
    pub aspect: &'db str,
    pub remark: Remark<'db>,
    /// A stub has none yet.
    pub has_text: bool,
}

/// The tagged remarks of a file, and what the names in its remarks mean.
pub struct Tagged<'db> {
    pub entries: Vec<Entry<'db>>,
    /// In the order of the text.
    names: Vec<Reference<'db>>,
}

impl<'db> Tagged<'db> {
    pub fn of(db: &'db dyn Db, file: File) -> Tagged<'db> {
        let (text, all, found) = (file.text(db), file.parse(db).remarks(), remarks(db, file));
        let mut names = found.findings.references.clone();
        names.sort_by_key(|name| name.range.start());
        let mut tagged = Tagged { entries: Vec::new(), names };
        for description in &found.descriptions {
            let index = all.partition_point(|range| range.end() < description.body.end());
            let remark = Remark::new(text, all[index]);
            let named = tagged.names_in(remark.tag.unwrap_or_default());
            let first = named.iter().find_map(|name| name.target.decl());
            tagged.entries.push(Entry {
                holder: first.and_then(|decl| decl.enclosing(db).last()),
                subject: description.subject,
                aspect: description.aspect.map_or("", |aspect| &text[aspect]),
                remark,
                has_text: !text[remark.body].trim().is_empty(),
            });
        }
        tagged
    }

    pub fn names_in(&self, range: TextRange) -> &[Reference<'db>] {
        let at = |offset: TextSize| self.names.partition_point(|name| name.range.start() < offset);
        &self.names[at(range.start())..at(range.end())]
    }
}
