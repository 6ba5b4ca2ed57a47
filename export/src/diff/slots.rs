//! Pairs the attributes of an entity in two versions, inherited ones included.

use analysis::Db;
use analysis::inheritance::Attr;
use analysis::model::{self, Slot};

use super::comparison::Kept;
use super::correspondence::Names;

pub struct SlotPairs<'db> {
    pub old: Vec<Slot<'db>>,
    new: Vec<Slot<'db>>,
    /// For each of `new`, its index in `old`.
    sources: Vec<Option<usize>>,
}

impl<'db> SlotPairs<'db> {
    pub fn of(old_names: Names<'db>, new_names: Names<'db>, entity: Kept<'db>) -> SlotPairs<'db> {
        let read = |names: Names<'db>, entity| {
            let mut slots = model::attributes(names.db, &[entity]);
            // An attribute that is redeclared from a missing supertype may be explicit there.
            for slot in &mut slots {
                slot.is_written |= slot.origin.get(names.db).redeclares.is_some();
            }
            let origins = slots.iter().map(|slot| slot.origin);
            let keys: Vec<_> = origins
                .map(|origin| (names.of_attribute(origin), names.of(origin.entity)))
                .collect();
            (slots, keys)
        };
        let ((old, old_keys), (new, new_keys)) =
            (read(old_names, entity.old), read(new_names, entity.new));

        // Two supertypes may each give an attribute of one name, so pair those that have not moved first.
        let mut sources = vec![None; new.len()];
        for may_have_moved in [false, true] {
            for (index, &(name, owner)) in new_keys.iter().enumerate() {
                let is_source = |&at: &usize| {
                    old_keys[at].0 == name
                        && (may_have_moved || old_keys[at].1 == owner)
                        && !sources.contains(&Some(at))
                };
                sources[index] = sources[index].or_else(|| (0..old.len()).find(is_source));
            }
        }
        SlotPairs { old, new, sources }
    }

    /// The older and the newer slot of the attribute that the newer `attr` declares.
    pub fn by_new(&self, attr: Attr<'db>) -> Option<(Option<&Slot<'db>>, &Slot<'db>)> {
        let index = position(&self.new, attr)?;
        Some((self.sources[index].map(|at| &self.old[at]), &self.new[index]))
    }

    /// The older and the newer slot of the attribute that the older `attr` declares.
    pub fn by_old(&self, attr: Attr<'db>) -> Option<(&Slot<'db>, Option<&Slot<'db>>)> {
        let at = position(&self.old, attr)?;
        let index = self.sources.iter().position(|&source| source == Some(at));
        Some((&self.old[at], index.map(|index| &self.new[index])))
    }

    /// Whether the values that both versions write stand in another order.
    pub fn is_reordered(&self) -> bool {
        let written = self.new.iter().zip(&self.sources).filter(|(slot, _)| slot.is_written);
        !written.filter_map(|(_, &source)| source).filter(|&at| self.old[at].is_written).is_sorted()
    }
}

fn position<'db>(slots: &[Slot<'db>], attr: Attr<'db>) -> Option<usize> {
    slots.iter().position(|slot| slot.declarations().any(|declared| declared == attr))
}

/// The declaration that gives a slot its value, if the value is derived or inverse.
pub fn computed_by<'db>(db: &'db dyn Db, slot: &Slot<'db>) -> Option<Attr<'db>> {
    (!slot.declared.is_explicit(db)).then_some(slot.declared)
}
