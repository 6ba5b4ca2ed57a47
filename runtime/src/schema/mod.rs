//! Numbers and names for what [`analysis::model`] says of a schema, as threads and reports need them.

mod constraints;
mod dictionary;
mod names;

use analysis::model::interface;
use analysis::{Db, Decl, DeclKind, Schema};
pub use constraints::{Constraint, constraints};
pub(crate) use dictionary::{AttributeId, Dictionary, TypeId, TypeSet};
pub(crate) use names::{Likeness, likeness, listed_schemas};

/// The entities, types and global rules in the [`interface`] of a schema.
#[salsa::tracked(returns(deref))]
pub fn declarations<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<Decl<'db>> {
    let mut all = interface(db, schema).declarations().to_vec();
    all.retain(|decl| decl.parent(db).is_none());
    all.retain(|decl| matches!(decl.kind(db), DeclKind::Entity | DeclKind::Type | DeclKind::Rule));
    all
}

/// Does the work on a schema that needs no data, so that it can go on while a file is read.
pub fn warm_up<'db>(db: &'db dyn Db, schema: Schema<'db>) {
    Dictionary::of(db, schema);
    for rule in interface(db, schema).of_kind(db, DeclKind::Rule) {
        analysis::body::body(db, rule);
    }
}
