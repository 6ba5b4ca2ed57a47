//! The attributes of an instance, in the order of an exchange file (ISO 10303-21, clause 12.2).

use rustc_hash::{FxHashMap, FxHashSet};
use salsa::SalsaValue;

use crate::types::Ty;
use crate::types::definition::AttributeKind;
use crate::types::inheritance::{Attr, is_a, lineage, own_attributes};
use crate::{Db, Decl};

/// One attribute of an instance, with all that the instance's entities say of it.
#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub struct Slot<'db> {
    /// Its first declaration, which gives it its place.
    pub origin: Attr<'db>,
    /// Its redeclarations, each after those that it redeclares.
    pub redeclarations: Vec<Attr<'db>>,
    /// Its most specific declaration. Of two on separate branches, a derived one is taken.
    pub declared: Attr<'db>,
    /// Whether an exchange file has an argument for it: it was first declared as explicit.
    pub is_written: bool,
    /// Whether every explicit declaration says OPTIONAL. Unless it is derived, a file may write `$`.
    pub is_optional: bool,
    /// Whether a declaration derives it. If it is written, a file writes `*`.
    pub is_derived: bool,
}

impl<'db> Slot<'db> {
    fn new(db: &'db dyn Db, origin: Attr<'db>) -> Slot<'db> {
        let attribute = origin.get(db);
        Slot {
            origin,
            redeclarations: Vec::new(),
            declared: origin,
            is_written: attribute.is_constructed(),
            is_optional: attribute.is_optional,
            is_derived: attribute.kind == AttributeKind::Derived,
        }
    }

    fn redeclare(&mut self, db: &'db dyn Db, attr: Attr<'db>) {
        let attribute = attr.get(db);
        let derives = attribute.kind == AttributeKind::Derived;
        if derives || !self.is_derived || is_a(db, attr.entity, self.declared.entity) {
            self.declared = attr;
        }
        self.redeclarations.push(attr);
        self.is_optional &= attribute.is_optional || derives;
        self.is_derived |= derives;
    }

    /// Its first declaration, and then each redeclaration.
    pub fn declarations(&self) -> impl Iterator<Item = Attr<'db>> + Clone + '_ {
        std::iter::once(self.origin).chain(self.redeclarations.iter().copied())
    }

    /// The declaration by whose type a file writes the value. That is the first: a NUMBER that is
    /// narrowed to INTEGER is still written `3.`. Only a generalized type, such as GENERIC, leaves
    /// the matter to a redeclaration.
    pub fn written_by(&self, db: &'db dyn Db) -> Attr<'db> {
        self.declarations().find(|attr| !is_generalized(attr.ty(db))).unwrap_or(self.declared)
    }

    /// The declarations that no other redeclares: one for each branch of the instance's entities.
    /// A value must be of the types of all.
    pub fn narrowest(&self, db: &'db dyn Db) -> Vec<Attr<'db>> {
        let is_redeclared = |attr: Attr<'db>| {
            let mut others = self.declarations().filter(|other| other.entity != attr.entity);
            others.any(|other| is_a(db, other.entity, attr.entity))
        };
        self.declarations().filter(|&attr| !is_redeclared(attr)).collect()
    }
}

fn is_generalized(ty: &Ty<'_>) -> bool {
    match ty {
        Ty::Generic(_) | Ty::GenericEntity(_) => true,
        Ty::Aggregate(aggregate) => {
            aggregate.kind == crate::types::AggregateKind::Any || is_generalized(&aggregate.element)
        }
        _ => false,
    }
}

/// `entities` and all their supertypes: depth first, in the order of each SUBTYPE OF, and each once.
pub fn supertypes_first<'db>(db: &'db dyn Db, entities: &[Decl<'db>]) -> Vec<Decl<'db>> {
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    for &leaf in entities {
        let within_limit = &lineage(db, leaf).entities;
        // An entity is met twice: once to visit its supertypes, and once after them.
        let mut pending = vec![(leaf, false)];
        while let Some((entity, is_expanded)) = pending.pop() {
            if is_expanded {
                order.push(entity);
            } else if within_limit.contains(&entity) && seen.insert(entity) {
                pending.push((entity, true));
                let Some(definition) = entity.entity(db) else { continue };
                let supertypes = definition.supertypes.iter().rev();
                pending.extend(supertypes.map(|&supertype| (supertype, false)));
            }
        }
    }
    order
}

/// Every attribute of an instance of all of `entities`, derived and inverse ones too, in the order of
/// [`supertypes_first`]. A redeclaration of something unknown stands as an attribute of its own.
pub fn attributes<'db>(db: &'db dyn Db, entities: &[Decl<'db>]) -> Vec<Slot<'db>> {
    let mut slots: Vec<Slot<'db>> = Vec::new();
    let mut positions = FxHashMap::<Attr<'db>, usize>::default();
    for entity in supertypes_first(db, entities) {
        for (attr, _) in own_attributes(db, entity) {
            match positions.get(&attr.origin(db)) {
                Some(&position) => slots[position].redeclare(db, attr),
                None => {
                    positions.insert(attr, slots.len());
                    slots.push(Slot::new(db, attr));
                }
            }
        }
    }
    slots
}

/// The arguments of a simple instance of `entity`, inherited ones included.
#[salsa::tracked(returns(deref))]
pub fn slots<'db>(db: &'db dyn Db, entity: Decl<'db>) -> Vec<Slot<'db>> {
    let mut slots = attributes(db, &[entity]);
    slots.retain(|slot| slot.is_written);
    slots
}

/// The arguments of each record of a complex instance, such as `(A(…)B(…))`. A record has only what its
/// entity first declares, but any entity of the instance may narrow or derive that.
pub fn complex_slots<'db>(db: &'db dyn Db, records: &[Decl<'db>]) -> Vec<Vec<Slot<'db>>> {
    let all = attributes(db, records);
    let own_slots = |&entity: &Decl<'db>| {
        all.iter().filter(|slot| slot.is_written && slot.origin.entity == entity).cloned().collect()
    };
    records.iter().map(own_slots).collect()
}
