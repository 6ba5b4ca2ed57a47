//! What all instances of one combination of entities share: their types, and where each attribute is.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use syntax::{Key, KeyMap};

use super::{Access, AttributeId, AttributeKind, Program, Role, RoutineId};
use crate::schema::{TypeId, TypeSet};

#[derive(Default)]
pub(crate) struct Shape {
    /// The entities that were written or constructed.
    pub parts: Vec<TypeId>,
    /// With their supertypes, each after its own. Empty for an instance of an unknown entity.
    pub entities: Vec<TypeId>,
    /// With the selects that can hold it: what TYPEOF gives.
    pub types: TypeSet,
    pub fields: Vec<Field>,
    /// The index in `fields` of each argument.
    pub slots: Vec<usize>,
    by_origin: FxHashMap<AttributeId, usize>,
    by_name: KeyMap<usize>,
    /// Whether a fault in the schema hides some of its supertypes or attributes.
    pub is_incomplete: bool,
}

pub(crate) struct Field {
    pub origin: AttributeId,
    /// The declaration that decides where its value comes from.
    pub declared: AttributeId,
    /// All that no other redeclares. Each branch of the supertypes may have narrowed the attribute.
    pub narrowest: SmallVec<[AttributeId; 1]>,
    pub source: Source,
}

#[derive(Clone, Copy)]
pub(crate) enum Source {
    Written {
        slot: u32,
        record: u32,
        position: u32,
    },
    /// An attribute of a supertype that is not among the parts.
    Absent,
    Derived(RoutineId),
    Inverse(Option<Role>),
}

impl Shape {
    /// `arguments` gives the attribute, record and position of each value that an instance has.
    pub fn new(
        program: &Program<'_>,
        parts: Vec<TypeId>,
        arguments: impl Iterator<Item = (AttributeId, usize, usize)>,
    ) -> Shape {
        let mut shape = Shape::default();
        for entity in parts.iter().filter_map(|&part| program.entity(part)) {
            shape.is_incomplete |= entity.is_incomplete;
            for &id in &entity.lineage {
                if shape.types.insert(id) {
                    shape.add_entity(program, id);
                }
            }
        }
        shape.types = program.dictionary.with_holders(&shape.entities);
        for (slot, (origin, record, position)) in (0..).zip(arguments) {
            let index = shape.by_origin[&origin];
            shape.slots.push(index);
            if let source @ Source::Absent = &mut shape.fields[index].source {
                *source =
                    Source::Written { slot, record: record as u32, position: position as u32 };
            }
        }
        Shape { parts, ..shape }
    }

    fn add_entity(&mut self, program: &Program<'_>, id: TypeId) {
        self.entities.push(id);
        let Some(entity) = program.entity(id) else { return };
        for (index, attribute) in (0..).zip(&entity.attributes) {
            let (declared, origin) = (AttributeId { entity: id, index }, attribute.origin);
            let at = *self.by_origin.entry(origin).or_insert(self.fields.len());
            if at == self.fields.len() {
                let narrowest = SmallVec::new();
                self.fields.push(Field { origin, declared, narrowest, source: Source::Absent });
            }
            self.by_name.entry(attribute.key).or_insert(at);
            let field = &mut self.fields[at];
            field.narrowest.retain(|wider| !entity.lineage.contains(&wider.entity));
            field.narrowest.push(declared);
            (field.declared, field.source) = match (&attribute.kind, field.source) {
                (AttributeKind::Explicit, Source::Derived(_)) => continue,
                (AttributeKind::Explicit, _) => (declared, Source::Absent),
                (&AttributeKind::Derived(routine), _) => (declared, Source::Derived(routine)),
                (&AttributeKind::Inverse(role), _) => (declared, Source::Inverse(role)),
            };
        }
    }

    #[inline]
    pub fn field(&self, origin: AttributeId) -> Option<&Field> {
        self.by_origin.get(&origin).map(|&index| &self.fields[index])
    }

    #[inline]
    pub fn find(&self, access: &Access) -> Option<&Field> {
        let expected = access.origins.iter().find_map(|&origin| self.field(origin));
        expected.or_else(|| self.named(access.name?))
    }

    fn named(&self, name: Key) -> Option<&Field> {
        self.by_name.get(&name).map(|&index| &self.fields[index])
    }

    /// The first declaration of the attribute that an argument is for.
    #[inline]
    pub fn origin_at(&self, slot: u32) -> AttributeId {
        self.fields[self.slots[slot as usize]].origin
    }

    /// Its entities that are no supertypes of others in it.
    pub fn leaves(&self, program: &Program<'_>) -> Vec<TypeId> {
        let is_above = |id: TypeId, other: TypeId| {
            id != other && program.entity(other).is_some_and(|entity| entity.lineage.contains(&id))
        };
        let parts = self.parts.iter().copied();
        parts.filter(|&id| !self.parts.iter().any(|&other| is_above(id, other))).collect()
    }
}
