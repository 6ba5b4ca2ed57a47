//! The short lines above declarations: what an ARM entity maps to, and its subtypes or extensions.

use analysis::closure::children_anywhere;
use analysis::{Db, Decl, File, Target, schemas};
use syntax::TextRange;
use syntax::mapping::path::{Keyword, Step};

use crate::mapped::{own_entries, readable};
use crate::{Location, Symbol};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lens {
    /// The name that it is about.
    pub range: TextRange,
    pub title: String,
    /// Where it leads.
    pub targets: Vec<Location>,
}

pub(crate) fn lenses(db: &dyn Db, file: File) -> Vec<Lens> {
    let mut all = Vec::new();
    // A long form has thousands of declarations, and they are copies.
    for schema in schemas(db, file).iter().filter(|_| !file.is_generated(db)) {
        for &decl in schema.decls(db).iter().filter(|decl| decl.kind(db).is_named_type()) {
            let Some(name) = decl.placed(db).name() else { continue };
            let found = [maps_to(db, decl), derived(db, decl)].into_iter().flatten();
            all.extend(found.map(|(title, targets)| Lens { range: name.range(), title, targets }));
        }
    }
    all
}

fn maps_to<'db>(db: &'db dyn Db, entity: Decl<'db>) -> Option<(String, Vec<Location>)> {
    const SHOWN: usize = 3;
    let entries = own_entries(db, entity);
    let mut names = Vec::new();
    for entry in &entries {
        for element in entry.body.variants().filter_map(|body| body.element.as_ref()) {
            let text = entry.location.file.text(db);
            let written = readable(element, text);
            if matches!(element.steps[..], [Step::Keyword(Keyword::Unmapped, _)]) {
                names.push("nothing".to_owned());
            } else if !written.starts_with(crate::GAP) {
                names.push(written.replace('\n', " "));
            }
        }
    }
    names.dedup();
    let title = match names.len() {
        _ if entries.is_empty() => return None,
        0 => "mapping entry".to_owned(),
        1..=SHOWN => format!("maps to {}", names.join(", ")),
        count => format!("maps to {} and {} more", names[..SHOWN].join(", "), count - SHOWN),
    };
    Some((title, entries.iter().map(|entry| entry.location).collect()))
}

fn derived<'db>(db: &'db dyn Db, base: Decl<'db>) -> Option<(String, Vec<Location>)> {
    let children = children_anywhere(db, base).into_iter();
    let targets: Vec<_> =
        children.filter_map(|child| Some(Symbol::of(db, Target::Decl(child))?.location)).collect();
    let noun = if base.is_entity(db) { "subtype" } else { "extension" };
    let plural = if targets.len() == 1 { "" } else { "s" };
    (!targets.is_empty()).then(|| (format!("{} {noun}{plural}", targets.len()), targets))
}
