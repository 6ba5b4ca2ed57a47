//! What a mapping says, without positions: what other modules and the ARM's own checks depend on.

use rustc_hash::FxHashSet;
use salsa::SalsaValue;
use syntax::mapping::Body;
use syntax::mapping::path::{Path, Step, Term};

use super::names::{Side, disambiguate};
use super::{mappings_of, module, parsed};
use crate::types::inheritance::{Attr, find_attribute};
use crate::{Db, Decl, File};

#[derive(Debug, Default, PartialEq, Eq, SalsaValue)]
pub struct Summary<'db> {
    pub entities: Vec<EntitySummary<'db>>,
    pub attributes: Vec<AttributeSummary<'db>>,
    /// Whether the file is broken, so that entries may be missing.
    pub is_broken: bool,
}

#[derive(Debug, PartialEq, Eq, SalsaValue)]
pub struct EntitySummary<'db> {
    /// Its index among the file's entity entries.
    pub entry: usize,
    pub entity: Decl<'db>,
    /// The MIM entities that its `aimelt` names.
    pub elements: Vec<Decl<'db>>,
    /// The ARM entities whose mappings it stands for.
    pub borrowed: Vec<Decl<'db>>,
    pub on_path: Vec<Decl<'db>>,
}

#[derive(Debug, PartialEq, Eq, SalsaValue)]
pub struct AttributeSummary<'db> {
    /// The index of the entity entry, and its own within that.
    pub entry: (usize, usize),
    pub entity: Decl<'db>,
    pub attribute: Attr<'db>,
    pub assertion_to: Option<Decl<'db>>,
    /// For an assertion to `*`, the ARM entities whose mappings its paths name.
    pub listed: Option<Vec<Decl<'db>>>,
    pub elements: Vec<Decl<'db>>,
    pub on_path: Vec<Decl<'db>>,
}

#[salsa::tracked]
pub fn summary<'db>(db: &'db dyn Db, file: File) -> Summary<'db> {
    let Some(mapping) = parsed(db, file) else { return Summary::default() };
    let module = module(db, file);
    let resolve = |side: Side, term: &Term| module.resolve(db, file, side, term)?.certain();
    let named = |body: &Body, part: fn(&Body) -> &Option<Path>, side: Side| {
        let steps =
            body.variants().filter_map(|body| part(body).as_ref()).flat_map(Path::all_steps);
        let decls = steps.filter_map(|step| match (step, side) {
            (Step::Term(term), Side::Mim) => resolve(side, &disambiguate(db, file, module, term)),
            (Step::Arm(_, term, _), Side::Arm) => resolve(side, term),
            _ => None,
        });
        let mut seen = FxHashSet::default();
        decls.filter(|&decl| seen.insert(decl)).collect::<Vec<_>>()
    };
    let mut summary = Summary { is_broken: mapping.broken, ..Summary::default() };
    for (index, entry) in mapping.entities.iter().enumerate() {
        let Some(entity) = entry.entity.as_ref().and_then(|term| resolve(Side::Arm, term)) else {
            continue;
        };
        summary.entities.push(EntitySummary {
            entry: index,
            entity,
            elements: named(&entry.body, |body| &body.element, Side::Mim),
            borrowed: named(&entry.body, |body| &body.element, Side::Arm),
            on_path: named(&entry.body, |body| &body.path, Side::Mim),
        });
        for (inner, entry) in entry.attributes.iter().enumerate() {
            let Some(name) = &entry.attribute else { continue };
            let of_group =
                || find_attribute(db, resolve(Side::Arm, entry.group.as_ref()?)?, name.key()).pop();
            let Some(attribute) =
                of_group().or_else(|| find_attribute(db, entity, name.key()).pop())
            else {
                continue;
            };
            summary.attributes.push(AttributeSummary {
                entry: (index, inner),
                entity,
                attribute,
                assertion_to: entry.assertion_to.as_ref().and_then(|term| resolve(Side::Arm, term)),
                listed: entry
                    .asserts_many
                    .then(|| named(&entry.body, |body| &body.path, Side::Arm)),
                elements: named(&entry.body, |body| &body.element, Side::Mim),
                on_path: named(&entry.body, |body| &body.path, Side::Mim),
            });
        }
    }
    summary
}

/// The entries for an ARM entity in the module that declares it.
pub(super) fn entries_for<'db>(
    db: &'db dyn Db,
    entity: Decl<'db>,
) -> impl Iterator<Item = &'db EntitySummary<'db>> {
    let all = mappings_of(db, entity.schema(db))
        .iter()
        .flat_map(move |&file| &summary(db, file).entities);
    all.filter(move |it| it.entity == entity)
}

/// The MIM entities that an ARM entity maps to, or `None` if that is not wholly known.
pub fn mim_elements<'db>(db: &'db dyn Db, entity: Decl<'db>) -> Option<Vec<Decl<'db>>> {
    let mut seen = FxHashSet::from_iter([entity]);
    let mut pending = vec![entity];
    let mut elements = Vec::new();
    while let Some(entity) = pending.pop() {
        let mut is_mapped = false;
        for entry in entries_for(db, entity) {
            is_mapped |= !entry.elements.is_empty() || !entry.borrowed.is_empty();
            elements.extend(&entry.elements);
            pending.extend(entry.borrowed.iter().filter(|&&it| seen.insert(it)));
        }
        is_mapped.then_some(())?;
    }
    (!elements.is_empty()).then_some(elements)
}
