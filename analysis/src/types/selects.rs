//! What a select or an enumeration can hold, through nested selects and extensions (clause 8.4).

use rustc_hash::FxHashSet;
use salsa::SalsaValue;

use super::{Classes, Ty};
use crate::types::definition::{Definition, Enumerator};
use crate::types::inheritance::MAX_ANCESTORS;
use crate::types::relations::descendants;
use crate::{Db, Decl, Schema};

/// A type, and then each that it is BASED_ON.
pub fn base_chain<'db>(db: &'db dyn Db, decl: Decl<'db>) -> impl Iterator<Item = Decl<'db>> {
    std::iter::successors(Some(decl), move |it| it.constructed(db)?.based_on).take(MAX_ANCESTORS)
}

/// A type with its bases and, if it is extensible, its extensions in the closure of `schema`.
fn family<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    decl: Decl<'db>,
) -> impl Iterator<Item = Decl<'db>> {
    let is_extensible = decl.constructed(db).is_some_and(|it| it.is_extensible);
    let extensions = if is_extensible { descendants(db, schema, decl) } else { &[] };
    base_chain(db, decl).chain(extensions.iter().copied())
}

/// The items of an enumeration, as `schema` sees it.
pub fn enumerators<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    decl: Decl<'db>,
) -> impl Iterator<Item = Enumerator<'db>> {
    family(db, schema, decl).flat_map(move |owner| {
        let count = owner.constructed(db).map_or(0, |it| it.items.len() as u32);
        (0..count).map(move |index| Enumerator { owner, index })
    })
}

#[derive(Debug, Default, PartialEq, Eq, SalsaValue)]
pub struct Domain<'db> {
    pub entities: Vec<Decl<'db>>,
    /// The select itself and the selects within it, with their bases and extensions.
    pub selects: Vec<Decl<'db>>,
    /// The other defined types.
    pub types: Vec<Decl<'db>>,
    pub classes: Classes,
    /// Whether a schema outside the closure can add to it.
    pub is_extensible: bool,
    pub is_incomplete: bool,
}

/// All that a select can hold, as `schema` sees it.
#[salsa::tracked]
pub fn domain<'db>(db: &'db dyn Db, schema: Schema<'db>, select: Decl<'db>) -> Domain<'db> {
    let mut domain = Domain::default();
    let (mut seen, mut listed) = (FxHashSet::from_iter([select]), FxHashSet::default());
    let mut level = vec![select];
    for _ in 0..MAX_ANCESTORS {
        let mut members = Vec::new();
        for decl in level {
            match decl.definition(db) {
                Definition::Select(own) => {
                    if own.is_extensible {
                        domain.is_extensible = true;
                        let only_entities = base_chain(db, decl)
                            .any(|it| it.constructed(db).is_some_and(|it| it.is_generic_entity));
                        domain.classes |=
                            if only_entities { Classes::ENTITY } else { Classes::ANY };
                    }
                    for relative in family(db, schema, decl).filter(|&it| listed.insert(it)) {
                        let Some(constructed) = relative.constructed(db) else { continue };
                        domain.selects.push(relative);
                        domain.is_incomplete |= constructed.is_incomplete;
                        members.extend(&constructed.members);
                    }
                }
                Definition::Entity(_) => {
                    domain.entities.push(decl);
                    domain.classes |= Classes::ENTITY;
                }
                _ => {
                    domain.types.push(decl);
                    match Ty::Named(decl).underlying(db) {
                        Ty::Named(inner) if !inner.is_enumeration(db) => members.push(*inner),
                        other => domain.classes |= Classes::of(db, schema, other),
                    }
                }
            }
        }
        members.retain(|&member| seen.insert(member));
        level = members;
        if level.is_empty() {
            break;
        }
    }
    domain.is_incomplete |= !level.is_empty();
    if domain.is_incomplete || domain.classes == Classes::default() {
        domain.classes = Classes::ANY;
    }
    domain
}
