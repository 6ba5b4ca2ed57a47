//! Finds the mapping entries from which an object is built.

use analysis::inheritance::{Attr, lineage};
use analysis::mapping::resolved::Entry;
use analysis::mapping::{mappings_of, module, resolved_entries};
use analysis::scope::import_closure;
use analysis::{Db, Decl, File, Schema};
use rustc_hash::FxHashMap;

pub(super) type Located<'db> = (File, &'db Entry<'db>);

/// The entries of a module and of the modules that its ARM imports, by their entity.
pub(super) struct Entries<'db>(FxHashMap<Decl<'db>, Vec<Located<'db>>>);

impl<'db> Entries<'db> {
    pub fn new(db: &'db dyn Db, arm: Schema<'db>) -> Entries<'db> {
        let mut all = FxHashMap::<_, Vec<_>>::default();
        for &schema in import_closure(db, arm) {
            for &file in mappings_of(db, schema) {
                if module(db, file).arm != Some(schema) {
                    continue;
                }
                for entry in resolved_entries(db, file) {
                    if let Some(entity) = entry.entity.filter(|_| !entry.variants.is_empty()) {
                        all.entry(entity).or_default().push((file, entry));
                    }
                }
            }
        }
        // Another module often restates an entry without its path, so the entity's own comes first.
        for (entity, entries) in &mut all {
            entries.sort_by_key(|&(file, _)| module(db, file).arm != Some(entity.schema(db)));
        }
        Entries(all)
    }

    fn about(&self, entity: Decl<'db>) -> impl Iterator<Item = Located<'db>> + '_ {
        self.0.get(&entity).into_iter().flatten().copied()
    }

    pub fn of_entity(&self, entity: Decl<'db>) -> Vec<Located<'db>> {
        self.about(entity).filter(|(_, entry)| !entry.is_attribute).collect()
    }

    /// Those of `entity` first, and then those of its supertypes.
    pub fn of_attribute(
        &self,
        db: &'db dyn Db,
        entity: Decl<'db>,
        origin: Attr<'db>,
    ) -> Vec<Located<'db>> {
        let all = lineage(db, entity).entities.iter().flat_map(|&level| self.about(level));
        all.filter(|(_, entry)| entry.attribute.is_some_and(|attr| attr.origin(db) == origin))
            .collect()
    }
}
