//! Ranks what an ARM entity or attribute may map to, by its name, and by what elements with similar
//! names map to in other modules.

use analysis::inheritance::{Attr, all_attributes, is_a, own_attributes};
use analysis::mapping::parsed;
use analysis::model::paths::{Place, holds_instances};
use analysis::types::domain;
use analysis::{Db, Decl, File};
use rustc_hash::FxHashMap;
use syntax::Key;
use syntax::mapping::Body;
use syntax::mapping::path::Step;

use super::{Finder, Words};

/// One name in the `aimelt` of an entry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct WrittenElement {
    /// The ARM entity or attribute.
    subject: Words,
    entity: Key,
    attribute: Option<Key>,
}

#[salsa::tracked(returns(deref))]
pub(super) fn written_elements(db: &dyn Db, file: File) -> Vec<WrittenElement> {
    let mut all = Vec::new();
    let mut add = |subject: &str, body: &Body, is_attribute: bool| {
        for step in
            body.variants().flat_map(|body| &body.element).flat_map(|element| element.all_steps())
        {
            if let Step::Term(term) = step
                && term.attribute.is_some() == is_attribute
            {
                let attribute = term.attribute.as_ref().map(|name| name.key());
                let subject = Words::of(subject);
                all.push(WrittenElement { subject, entity: term.name.key(), attribute });
            }
        }
    };
    for entry in parsed(db, file).into_iter().flat_map(|mapping| &mapping.entities) {
        if let Some(entity) = &entry.entity {
            add(&entity.name.text, &entry.body, false);
        }
        for entry in &entry.attributes {
            if let Some(attribute) = &entry.attribute {
                add(&attribute.text, &entry.body, true);
            }
        }
    }
    all
}

/// The entries of the library that map to one MIM element, and how alike the names of their ARM
/// elements are to the name that is being mapped.
#[derive(Clone, Copy, Default)]
struct Support {
    count: f32,
    /// The sum of their squared likenesses, and the greatest likeness.
    alike: f32,
    best: f32,
}

impl Support {
    fn add(&mut self, likeness: f32) {
        self.count += 1.0;
        self.alike += likeness * likeness;
        self.best = self.best.max(likeness);
    }
}

fn best_first<T>(mut scored: Vec<(T, f32)>) -> impl Iterator<Item = T> {
    const MOST: usize = 20;
    scored.sort_by(|a, b| b.1.total_cmp(&a.1));
    scored.into_iter().take(MOST).map(|(item, _)| item)
}

impl<'db> Finder<'db> {
    fn written_elements(&self) -> impl Iterator<Item = &'db WrittenElement> {
        self.files.iter().flat_map(|&file| written_elements(self.graph.db, file))
    }

    /// The attributes of `elements`, and those to which the library maps ARM attributes of a like name.
    pub fn likely_attributes(
        &self,
        elements: &[Decl<'db>],
        wants_instance: bool,
        subject: &Words,
    ) -> Vec<Place<'db>> {
        let (graph, db) = (&self.graph, self.graph.db);
        let own = elements.iter().flat_map(|&element| all_attributes(db, element));
        let mut candidates: Vec<Attr<'db>> = own.map(|attr| attr.origin(db)).collect();
        let own_count = candidates.len();
        let mut supports = FxHashMap::<_, Support>::default();
        for written in self.written_elements() {
            let named = |name| graph.attribute_named(written.entity, name);
            if let Some(attr) = written.attribute.and_then(named).map(|attr| attr.origin(db)) {
                supports.entry(attr).or_default().add(subject.likeness(&written.subject));
                candidates.extend((!candidates.contains(&attr)).then_some(attr));
            }
        }
        let score = |(index, attr): (usize, Attr<'db>)| {
            let name = Words::of(&attr.get(db).name);
            let support = supports.get(&attr).copied().unwrap_or_default();
            // A likeness of names counts for little in another entity's attribute: it takes a path to
            // get there, and many entities have an `id` or a `name`.
            let by_name = subject.likeness(&name) + f32::from(subject.names_end_of(&name));
            let score = if index < own_count { 1.0 + 3.0 * by_name } else { 0.5 * by_name }
                + 0.3 * f32::from(attr.is_explicit(db))
                + 0.5 * support.best
                + 0.5 * support.alike.ln_1p() / (1.0 + f32::from(index >= own_count));
            (Place { decl: attr.entity, attribute: Some(attr) }, score)
        };
        let fits = |attr: &Attr<'db>| match attr.ty(db).named().filter(|ty| ty.is_select(db)) {
            // A select may hold only texts or numbers.
            Some(select) => wants_instance || domain(db, graph.schema, select).entities.is_empty(),
            None => wants_instance == holds_instances(db, attr.ty(db)),
        };
        let fitting = candidates.into_iter().enumerate().filter(|(_, attr)| fits(attr));
        best_first(fitting.map(score).collect()).collect()
    }

    /// The MIM entities for an ARM entity. `inherited` are those of its nearest mapped supertype.
    pub fn likely_entities(&self, entity: Decl<'db>, inherited: &[Decl<'db>]) -> Vec<Decl<'db>> {
        let (graph, db) = (&self.graph, self.graph.db);
        let subject = Words::of(entity.name(db));
        let mut supports = FxHashMap::<_, Support>::default();
        for written in self.written_elements().filter(|written| written.attribute.is_none()) {
            // The last word says what kind of thing it is.
            let same_kind = f32::from(subject.iter().last() == written.subject.iter().last());
            let likeness = 0.6 * subject.likeness(&written.subject) + 0.4 * same_kind;
            supports.entry(written.entity).or_default().add(likeness);
        }
        let attributes: Vec<_> = own_attributes(db, entity).map(|(_, own)| own.key).collect();
        let mut scored = Vec::new();
        for node in graph.nodes.iter().filter(|node| node.is_entity) {
            let name = Words::of(node.name.strip_prefix("applied_").unwrap_or(node.name));
            let support = supports.get(&node.key).copied().unwrap_or_default();
            let has = |key: &&Key| graph.attribute_named(node.key, **key).is_some();
            let shared = attributes.iter().filter(has).count() as f32;
            let is_below = inherited.iter().any(|&element| is_a(db, node.decl, element));
            let is_abstract = node.decl.entity(db).is_some_and(|mim| mim.is_abstract);
            let is_taken = entity.schema(db).declared(db, node.key).is_some();
            let score = 5.0 * subject.likeness(&name)
                + 3.0 * f32::from(self.own_names.contains(&node.key))
                + 2.0 * f32::from(inherited.contains(&node.decl))
                + 5.0 * f32::from(is_below)
                + 3.5 * shared / (attributes.len() as f32 + 1.0)
                + 0.4 * support.count.ln_1p()
                + 0.7 * support.alike.ln_1p()
                + 2.0 * support.best
                - 2.0 * f32::from(is_abstract)
                - 3.0 * f32::from(is_taken);
            scored.push((node.decl, score));
        }
        best_first(scored).collect()
    }
}
