//! Names anywhere in a schema's import closure, visible in it or not.

use syntax::Key;

use super::graph::import_closure;
use super::index::find_short_form;
use crate::db::by_name::by_name;
use crate::{Db, Decl, DeclKind, Schema};

/// The schema that a word in a string means in `from`. Most such words mean none, so of the generated
/// files only those are looked in that `from` is in or imports.
pub(crate) fn find_mentioned<'db>(
    db: &'db dyn Db,
    from: Schema<'db>,
    key: Key,
) -> Option<Schema<'db>> {
    // Nearly every string in a long form names its own schema.
    if key == from.key(db) {
        return Some(from);
    }
    find_short_form(db, from.file(db), key)
        .or_else(|| import_closure(db, from).iter().copied().find(|member| member.key(db) == key))
}

/// The first declaration of a name in the closure, visible or not.
pub fn find_in_closure<'db>(db: &'db dyn Db, schema: Schema<'db>, key: Key) -> Option<Decl<'db>> {
    fn now<'db>(db: &'db dyn Db, schema: Schema<'db>, key: Key) -> Option<Decl<'db>> {
        import_closure(db, schema).iter().find_map(|member| member.declared(db, key))
    }
    by_name!(key, kept_in_closure(db, schema: Schema<'db>, key: Key) -> Option<Decl<'db>>, now(db, schema, key))
}

/// The declarations of some kinds in the closure, nearest first.
pub fn closure_declarations<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    kinds: &[DeclKind],
) -> Vec<Decl<'db>> {
    let all = import_closure(db, schema).iter().flat_map(|member| member.decls(db));
    all.filter(|decl| kinds.contains(&decl.kind(db))).copied().collect()
}
