//! What the names in a mapping mean, and which of them its ARM or MIM interfaces (clause 11.4).

use syntax::Key;

use crate::model::nameable;
use crate::resolve::imported::find_in_closure;
use crate::resolve::scope::{Binding, lookup};
use crate::types::relations::{find_implicit, is_incomplete};
use crate::{Db, Decl, Schema};

/// What a name means to a mapping: what is visible in `schema`, else what it interfaces implicitly,
/// else any declaration of its import closure. The last may fail [`is_interfaced`].
pub(crate) fn meaning_of<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    name: Key,
) -> Option<Binding<'db>> {
    let visible = lookup(db, schema, name);
    if visible.is_some_and(|binding| binding != Binding::Unknown) {
        return visible;
    }
    match find_implicit(db, schema, name).or_else(|| find_in_closure(db, schema, name)) {
        Some(decl) => Some(Binding::Decl(decl)),
        None if is_incomplete(db, schema) => Some(Binding::Unknown),
        None => visible,
    }
}

/// Whether `schema` has an entity or type, under any name or implicitly, or a fault hides the
/// answer. Another edition of the declaration will do.
pub(crate) fn is_interfaced<'db>(db: &'db dyn Db, schema: Schema<'db>, decl: Decl<'db>) -> bool {
    let key = decl.key(db);
    let is_same = |found: Decl<'db>| found.schema(db).key(db) == decl.schema(db).key(db);
    lookup(db, schema, key).is_some_and(|binding| binding.certain().is_none_or(is_same))
        || find_implicit(db, schema, key).is_some_and(is_same)
        || is_incomplete(db, schema)
        // This reads all the code that the schema interfaces, so it comes last.
        || nameable(db, schema).has(decl)
        || nameable(db, schema).find(key).is_some_and(is_same)
}
