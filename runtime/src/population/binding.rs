//! Finds the entities of each instance, and the model's slot for each of its arguments.

use analysis::inheritance::Attr;
use analysis::{Db, Decl, model};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::sections::{Sections, Standing};
use super::{FOREIGN, Instances, UNKNOWN};
use crate::exchange::{Instance, InstanceId};
use crate::schema::AttributeId;

/// What all instances share that are written with the same keywords.
#[derive(Default)]
pub(crate) struct Layout<'db> {
    /// What each keyword names. Empty if one of them is unknown.
    pub written: Vec<Decl<'db>>,
    /// With their supertypes, each after its own.
    pub entities: Vec<Decl<'db>>,
    /// The arguments of all records, in order.
    pub slots: Vec<PlacedSlot<'db>>,
    /// How many of them each record has.
    pub counts: Vec<usize>,
    pub is_complex: bool,
}

/// A [`model::Slot`], with its place in an instance.
pub(crate) struct PlacedSlot<'db> {
    pub origin: Attr<'db>,
    /// Its most specific declaration, which may be a derived one.
    pub declared: Attr<'db>,
    pub is_optional: bool,
    /// The declaration by whose type the value is written.
    pub written_by: Option<AttributeId>,
    /// The other declarations, whose types only constrain the value. The most specific comes first.
    pub constrained_by: Vec<AttributeId>,
    pub record: usize,
    pub position: usize,
}

impl<'db> Instances<'db> {
    pub(super) fn bind(&mut self, db: &'db dyn Db, mut shared: Option<Sections<'db>>) {
        let exchange = self.exchange;
        let mut sections = exchange.sections().iter().peekable();
        let mut visitors = Vec::new();
        let mut simple = vec![None; self.keywords.len()];
        let mut complex = FxHashMap::<SmallVec<[u32; 8]>, usize>::default();
        for instance in exchange.instances() {
            let mut standing = Standing::Member;
            if let Some(shared) = &mut shared {
                while let Some(section) = sections.next_if(|next| next.first <= instance.id()) {
                    shared.enter(section);
                }
                standing = shared.standing(instance);
            }
            let names = instance.records().map(|record| record.name_index() as u32);
            let index = match instance.records().next() {
                _ if matches!(standing, Standing::Foreign | Standing::Unclaimed) => FOREIGN,
                None => UNKNOWN,
                // A fault may have cost it some of its parts.
                _ if instance.is_complex() && instance.is_broken() => UNKNOWN,
                _ if instance.is_complex() => {
                    *complex.entry(names.collect()).or_insert_with(|| self.add_layout(db, instance))
                }
                Some(record) => *simple[record.name_index()]
                    .get_or_insert_with(|| self.add_layout(db, instance)),
            };
            let counts = instance.records().map(|record| record.arguments().len());
            let fits = index > FOREIGN && counts.eq(self.layouts[index].counts.iter().copied());
            self.is_sound.push(fits && !instance.is_broken());
            self.layout_of.push(index as u32);
            match standing {
                Standing::Unclaimed => self.unclaimed.push(instance.id()),
                Standing::Visitor => visitors.push(instance.id()),
                Standing::Member | Standing::Foreign => {}
            }
        }
        self.list_members(&visitors);
    }

    /// Counts first, as lists that grow would leave as much memory behind as they take.
    fn list_members(&mut self, visitors: &[InstanceId]) {
        let mut sizes = vec![0; self.layouts.len()];
        for &layout in &self.layout_of {
            sizes[layout as usize] += 1;
        }
        self.members = sizes.into_iter().map(Vec::with_capacity).collect();
        for (id, &layout) in (0..).map(InstanceId).zip(&self.layout_of) {
            if visitors.binary_search(&id).is_err() {
                self.members[layout as usize].push(id);
            }
        }
    }

    fn add_layout(&mut self, db: &'db dyn Db, instance: Instance<'_>) -> usize {
        let named = instance.records().map(|record| self.keywords[record.name_index()]);
        let entities = named.map(|decl| decl.filter(|decl| decl.is_entity(db))).collect();
        let Some(entities) = entities else { return UNKNOWN };
        self.layouts.push(self.layout_for(db, entities, instance.is_complex()));
        self.layouts.len() - 1
    }

    fn layout_for(
        &self,
        db: &'db dyn Db,
        written: Vec<Decl<'db>>,
        is_complex: bool,
    ) -> Layout<'db> {
        let records = if is_complex {
            model::complex_slots(db, &written)
        } else {
            vec![model::slots(db, written[0]).to_vec()]
        };
        let mut slots = Vec::new();
        for (record, own) in records.iter().enumerate() {
            for (position, slot) in own.iter().enumerate() {
                let written_by = slot.written_by(db);
                let others = slot.declarations().filter(|&attr| attr != written_by);
                let mut constrained_by: Vec<_> =
                    others.filter_map(|attr| self.dictionary.attribute_id(attr)).collect();
                constrained_by.reverse();
                slots.push(PlacedSlot {
                    origin: slot.origin,
                    declared: slot.declared,
                    is_optional: slot.is_optional,
                    written_by: self.dictionary.attribute_id(written_by),
                    constrained_by,
                    record,
                    position,
                });
            }
        }
        let (entities, counts) =
            (model::supertypes_first(db, &written), records.iter().map(Vec::len));
        Layout { written, entities, slots, counts: counts.collect(), is_complex }
    }
}
