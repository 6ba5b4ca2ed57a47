//! What a schema means for any population: which declarations bind it, and what they are called.

mod constraints;
mod dictionary;

use std::path::Path;

use analysis::closure::{closure_declarations, find_implicit};
use analysis::definition::Definition;
use analysis::index::{distance, index_of_copies, schema_in, schema_index};
use analysis::scope::visible;
use analysis::{Db, Decl, DeclKind, Schema};
pub use constraints::{Constraint, constraints};
pub(crate) use dictionary::{Dictionary, TypeId, TypeSet, listed};
use rustc_hash::FxHashSet;
use syntax::Key;

use crate::exchange::Exchange;

/// The first of [`find_schemas`].
pub fn find_schema<'db>(db: &'db dyn Db, exchange: &Exchange, from: &Path) -> Option<Schema<'db>> {
    find_schemas(db, exchange, from).first().copied()
}

/// The schemas of the workspace that the header of the file at `from` names.
pub fn find_schemas<'db>(db: &'db dyn Db, exchange: &Exchange, from: &Path) -> Vec<Schema<'db>> {
    let named = |name: &str| {
        let key = Key::of(name);
        let entry = schema_index(db).get(&key).or_else(|| index_of_copies(db).get(&key))?;
        let files = entry.files.iter().copied();
        schema_in(db, files.min_by_key(|it| (it.is_library(db), distance(from, it.path(db))))?, key)
    };
    // Files name a module's long form and its short form alike.
    let other_form = |name: &str| {
        let name = name.to_ascii_lowercase();
        name.strip_suffix("_lf").map_or_else(|| format!("{name}_lf"), str::to_owned)
    };
    let names = exchange.schemas();
    names.iter().filter_map(|(name, _)| named(name).or_else(|| named(&other_form(name)))).collect()
}

/// The entities, types and global rules that hold for a population of `schema`: what it declares or
/// interfaces, even implicitly, and the rules all of whose entities are among those (clause 11.4).
#[salsa::tracked(returns(deref))]
pub fn declarations<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<Decl<'db>> {
    let mut all = closure_declarations(db, schema, &[DeclKind::Entity, DeclKind::Type]);
    if !schema.imports(db).is_empty() {
        let named: FxHashSet<_> = visible(db, schema).into_iter().map(|(_, decl)| decl).collect();
        all.retain(|it| named.contains(it) || find_implicit(db, schema, it.key(db)) == Some(*it));
    }
    let known: FxHashSet<_> = all.iter().copied().collect();
    let applies = |rule: &Decl<'db>| match rule.definition(db) {
        _ if rule.schema(db) == schema => true,
        Definition::Constraint(entities) => entities.iter().all(|it| known.contains(it)),
        _ => false,
    };
    all.extend(closure_declarations(db, schema, &[DeclKind::Rule]).into_iter().filter(applies));
    all
}

/// Does the work on a schema that needs no data, so that it can go on while a file is read.
pub fn warm_up<'db>(db: &'db dyn Db, schema: Schema<'db>) {
    Dictionary::of(db, schema);
    for &rule in declarations(db, schema).iter().filter(|it| it.kind(db) == DeclKind::Rule) {
        analysis::body::body(db, rule);
    }
}
