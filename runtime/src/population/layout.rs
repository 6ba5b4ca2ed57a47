//! Which attribute each argument of an instance is (ISO 10303-21, clause 12.2).

use analysis::definition::AttributeKind;
use analysis::inheritance::{Attr, is_a, lineage, own_attributes};
use analysis::{Db, Decl};
use rustc_hash::{FxHashMap, FxHashSet};

/// What all instances share that are written with the same keywords.
#[derive(Default)]
pub(crate) struct Layout<'db> {
    /// What each keyword names. Empty if one of them is unknown.
    pub written: Vec<Decl<'db>>,
    /// With their supertypes, each after its own.
    pub entities: Vec<Decl<'db>>,
    /// The arguments of all records, in order.
    pub slots: Vec<Slot<'db>>,
    /// How many of them each record has.
    pub counts: Vec<usize>,
    pub is_complex: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Slot<'db> {
    pub origin: Attr<'db>,
    /// Its most specific declaration, which may be a derived one.
    pub declared: Attr<'db>,
    pub record: usize,
    pub position: usize,
}

impl<'db> Layout<'db> {
    pub fn new(db: &'db dyn Db, written: Vec<Decl<'db>>, is_complex: bool) -> Layout<'db> {
        let entities = supertypes_first(db, &written);
        let specific = most_specific(db, &entities);
        let (mut slots, mut counts) = (Vec::new(), Vec::new());
        for (record, entity) in written.iter().enumerate() {
            let owners = if is_complex { std::slice::from_ref(entity) } else { &entities };
            let attributes = owners.iter().flat_map(|&owner| own_attributes(db, owner));
            let before = slots.len();
            for (position, (origin, _)) in attributes.filter(|it| it.1.is_constructed()).enumerate()
            {
                let declared = specific.get(&origin).copied().unwrap_or(origin);
                slots.push(Slot { origin, declared, record, position });
            }
            counts.push(slots.len() - before);
        }
        Layout { written, entities, slots, counts, is_complex }
    }

    /// Each attribute by its most specific declaration: the explicit ones, the derived, the inverse.
    pub fn attributes(&self, db: &'db dyn Db) -> Vec<Attr<'db>> {
        let specific = most_specific(db, &self.entities);
        let declared = self.entities.iter().flat_map(|&entity| own_attributes(db, entity));
        let origins = declared.filter(|(_, it)| it.redeclares.is_none());
        let mut all: Vec<_> =
            origins.map(|(origin, _)| specific.get(&origin).copied().unwrap_or(origin)).collect();
        all.sort_by_key(|attr| attr.origin(db).get(db).kind as u8);
        all
    }
}

/// Depth first, in the order of each SUBTYPE OF, and each entity once.
pub(crate) fn supertypes_first<'db>(db: &'db dyn Db, entities: &[Decl<'db>]) -> Vec<Decl<'db>> {
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    for &leaf in entities {
        let within_limit = &lineage(db, leaf).entities;
        let mut pending = vec![(leaf, false)];
        while let Some((entity, is_expanded)) = pending.pop() {
            if is_expanded {
                order.push(entity);
            } else if within_limit.contains(&entity) && seen.insert(entity) {
                pending.push((entity, true));
                let supertypes = entity.entity(db).into_iter().flat_map(|it| &it.supertypes);
                pending.extend(supertypes.rev().map(|&supertype| (supertype, false)));
            }
        }
    }
    order
}

/// The redeclaration that holds for each attribute that has any. A derived one beats its siblings.
fn most_specific<'db>(db: &'db dyn Db, entities: &[Decl<'db>]) -> FxHashMap<Attr<'db>, Attr<'db>> {
    let mut specific = FxHashMap::<Attr<'db>, Attr<'db>>::default();
    let declared = entities.iter().flat_map(|&entity| own_attributes(db, entity));
    for (attr, attribute) in declared.filter(|(_, it)| it.redeclares.is_some()) {
        let best = specific.entry(attr.origin(db)).or_insert(attr);
        let is_derived = attribute.kind == AttributeKind::Derived;
        if is_derived || best.is_explicit(db) || is_a(db, attr.entity, best.entity) {
            *best = attr;
        }
    }
    specific
}

/// The arguments of a simple instance of `entity`, each by its most specific declaration.
pub fn parameters<'db>(db: &'db dyn Db, entity: Decl<'db>) -> &'db [Attr<'db>] {
    #[salsa::tracked(returns(deref))]
    fn kept_parameters<'db>(db: &'db dyn Db, entity: Decl<'db>) -> Vec<Attr<'db>> {
        Layout::new(db, vec![entity], false).slots.iter().map(|slot| slot.declared).collect()
    }
    kept_parameters(db, entity)
}
