//! Which of the entities and types that a schema interfaces can occur in its populations.

use rustc_hash::FxHashSet;

use super::Interface;
use crate::types::definition::{AttributeKind, Definition};
use crate::types::relations::descendants;
use crate::{Db, Decl};

impl<'db> Interface<'db> {
    /// The entities that the schema declares or USEs, and the entities and types that their instances
    /// can lead to or be combined with. An entity that only a function or a rule needs is not among them.
    pub fn possible_values(&self, db: &'db dyn Db) -> Vec<Decl<'db>> {
        let mut found = self.declarations().to_vec();
        found.retain(|&decl| decl.is_entity(db) && self.is_local(decl));
        let mut seen: FxHashSet<_> = found.iter().copied().collect();
        let mut followed = 0;
        while let Some(&decl) = found.get(followed) {
            followed += 1;
            let mut next = Vec::new();
            match decl.definition(db) {
                Definition::Entity(entity) => {
                    let explicit =
                        entity.attributes.iter().filter(|own| own.kind == AttributeKind::Explicit);
                    next.extend(explicit.filter_map(|attribute| attribute.ty.named()));
                    next.extend(&entity.supertypes);
                    // Every entity that shares a supertype is below one of the topmost.
                    if entity.supertypes.is_empty() {
                        next.extend(descendants(db, self.schema(), decl));
                    }
                }
                Definition::Alias(underlying) => next.extend(underlying.named()),
                Definition::Select(_) => next = self.members(db, decl),
                _ => {}
            }
            found.extend(next.into_iter().filter(|&decl| self.has(decl) && seen.insert(decl)));
        }
        found
    }
}
