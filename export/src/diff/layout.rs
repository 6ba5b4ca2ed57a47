//! All the attributes of an entity in the order of an exchange file, and which is which in two versions.

use analysis::definition::AttributeKind;
use analysis::inheritance::{Attr, lineage, own_attributes};
use analysis::{Db, Decl};

use super::comparison::Kept;

/// One attribute of an entity, its own or inherited.
pub struct Slot<'db> {
    /// Its first declaration, and then each redeclaration.
    pub declarations: Vec<Attr<'db>>,
    /// The declaration that gives it its value, if that is derived or inverse.
    pub computed: Option<Attr<'db>>,
    /// Whether an exchange file has a place for it, if only for `*`.
    pub is_written: bool,
}

impl<'db> Slot<'db> {
    pub fn origin(&self) -> Attr<'db> {
        self.declarations[0]
    }
}

pub struct Layouts<'db> {
    old: Vec<Slot<'db>>,
    new: Vec<Slot<'db>>,
    /// For each of `new`, its index in `old`.
    sources: Vec<Option<usize>>,
}

impl<'db> Layouts<'db> {
    pub fn of(old_db: &'db dyn Db, new_db: &'db dyn Db, entity: Kept<'db>) -> Layouts<'db> {
        let (old, new) = (slots(old_db, entity.old), slots(new_db, entity.new));
        let names = |db: &'db dyn Db, slots: &[Slot<'db>]| -> Vec<_> {
            slots
                .iter()
                .map(|slot| (slot.origin().get(db).key, slot.origin().entity.key(db)))
                .collect()
        };
        let (olds, news) = (names(old_db, &old), names(new_db, &new));
        let mut sources = vec![None; new.len()];
        // Two supertypes may each give an attribute of one name, so those that have not moved come first.
        for may_have_moved in [false, true] {
            for (index, &(name, entity)) in news.iter().enumerate() {
                let is_it = |&at: &usize| {
                    olds[at].0 == name
                        && (may_have_moved || olds[at].1 == entity)
                        && !sources.contains(&Some(at))
                };
                sources[index] = sources[index].or_else(|| (0..old.len()).find(is_it));
            }
        }
        Layouts { old, new, sources }
    }

    /// The attribute that the newer `attr` declares: what it was, and what it is.
    pub fn by_new(&self, attr: Attr<'db>) -> Option<(Option<&Slot<'db>>, &Slot<'db>)> {
        let index = self.new.iter().position(|slot| slot.declarations.contains(&attr))?;
        Some((self.sources[index].map(|at| &self.old[at]), &self.new[index]))
    }

    /// The attribute that the older `attr` declares: what it was, and what it is.
    pub fn by_old(&self, attr: Attr<'db>) -> Option<(&Slot<'db>, Option<&Slot<'db>>)> {
        let at = self.old.iter().position(|slot| slot.declarations.contains(&attr))?;
        let index = self.sources.iter().position(|&source| source == Some(at));
        Some((&self.old[at], index.map(|index| &self.new[index])))
    }

    pub fn old_slots(&self) -> &[Slot<'db>] {
        &self.old
    }

    /// Whether the values that both versions write stand in another order.
    pub fn is_reordered(&self) -> bool {
        let written = self.new.iter().zip(&self.sources).filter(|(slot, _)| slot.is_written);
        !written.filter_map(|(_, &source)| source).filter(|&at| self.old[at].is_written).is_sorted()
    }
}

/// Those of each supertype, from left to right, and then its own (ISO 10303-21, internal mapping).
fn slots<'db>(db: &'db dyn Db, entity: Decl<'db>) -> Vec<Slot<'db>> {
    fn visit<'db>(
        db: &'db dyn Db,
        entity: Decl<'db>,
        left: &mut Vec<Decl<'db>>,
        slots: &mut Vec<Slot<'db>>,
    ) {
        let Some(index) = left.iter().position(|&it| it == entity) else { return };
        left.swap_remove(index);
        for &supertype in entity.entity(db).into_iter().flat_map(|it| &it.supertypes) {
            visit(db, supertype, left, slots);
        }
        for (attr, attribute) in own_attributes(db, entity) {
            let computed = (attribute.kind != AttributeKind::Explicit).then_some(attr);
            let origin = attr.origin(db);
            match slots.iter_mut().find(|slot| slot.origin() == origin) {
                Some(slot) => {
                    slot.declarations.push(attr);
                    slot.computed = computed.or(slot.computed);
                }
                None => {
                    // What is redeclared from a missing supertype may be explicit there.
                    let is_written = computed.is_none() || attribute.redeclares.is_some();
                    slots.push(Slot { declarations: vec![attr], computed, is_written });
                }
            }
        }
    }
    let mut slots = Vec::new();
    visit(db, entity, &mut lineage(db, entity).entities.clone(), &mut slots);
    slots
}
