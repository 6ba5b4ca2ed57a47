//! Whether the long form of an ARM or a MIM has an entity or a type (clause 11.4).

use crate::model::nameable;
use crate::resolve::scope::lookup;
use crate::types::relations::{find_implicit, is_incomplete};
use crate::{Db, Decl, Schema};

/// Whether `schema` has an entity or type, under any name or implicitly, or a fault hides the
/// answer. Another edition of the declaration will do.
pub(super) fn is_interfaced<'db>(db: &'db dyn Db, schema: Schema<'db>, decl: Decl<'db>) -> bool {
    let key = decl.key(db);
    let is_same = |found: Decl<'db>| found.schema(db).key(db) == decl.schema(db).key(db);
    lookup(db, schema, key).is_some_and(|binding| binding.certain().is_none_or(is_same))
        || find_implicit(db, schema, key).is_some_and(is_same)
        || is_incomplete(db, schema)
        // This reads all the code that the schema interfaces, so it comes last.
        || nameable(db, schema).has(decl)
        || nameable(db, schema).find(key).is_some_and(is_same)
}
