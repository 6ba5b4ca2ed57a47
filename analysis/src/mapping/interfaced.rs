//! Whether the long form of an ARM or a MIM has an entity or a type (clause 11.4).

use rustc_hash::FxHashSet;
use syntax::{Key, SyntaxKind};

use crate::resolve::imported::closure_declarations;
use crate::resolve::scope::{lookup, visible};
use crate::types::definition::Definition;
use crate::types::relations::{find_implicit, is_incomplete};
use crate::{Db, Decl, DeclKind, Role, Schema, Target, checked, reachable};

/// Whether `schema` has an entity or type, under any name or implicitly, or a fault hides the
/// answer. Another edition of the declaration will do.
pub(super) fn is_interfaced<'db>(db: &'db dyn Db, schema: Schema<'db>, decl: Decl<'db>) -> bool {
    let key = decl.key(db);
    let is_same = |found: Decl<'db>| found.schema(db).key(db) == decl.schema(db).key(db);
    lookup(db, schema, key).is_some_and(|binding| binding.certain().is_none_or(is_same))
        || find_implicit(db, schema, key).is_some_and(is_same)
        || is_incomplete(db, schema)
        // This reads all the code that the schema interfaces, so it comes last.
        || with_code(db, schema).contains(&(decl.schema(db).key(db), key))
}

/// All that is visible in a schema or needed by it, by expressions and global rules too. Each is
/// given by the name of its schema and its own.
#[salsa::tracked]
fn with_code<'db>(db: &'db dyn Db, schema: Schema<'db>) -> FxHashSet<(Key, Key)> {
    let reach = |starts: Vec<Decl<'db>>| -> FxHashSet<Decl<'db>> {
        reachable(starts, |decl| named_in(db, decl).iter().copied()).into_iter().collect()
    };
    let mut all = reach(visible(db, schema).into_iter().map(|(_, decl)| decl).collect());
    let applies = |rule: &Decl<'db>| matches!(rule.definition(db), Definition::Constraint(entities) if entities.iter().all(|it| all.contains(it)));
    let rules = closure_declarations(db, schema, &[DeclKind::Rule]).into_iter().filter(applies);
    let needed = reach(rules.collect());
    all.extend(needed);
    all.into_iter().map(|decl| (decl.schema(db).key(db), decl.key(db))).collect()
}

/// The declarations that one needs. Those in its strings and its supertype expression are not needed.
#[salsa::tracked(returns(deref))]
fn named_in<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Vec<Decl<'db>> {
    let subtypes = decl.node(db).child(SyntaxKind::SUPERTYPE_CLAUSE).map(|clause| clause.range());
    let mut named = decl.nested(db).to_vec();
    for reference in &checked(db, decl).references {
        if let Target::Decl(other) = reference.target
            && !matches!(reference.role, Role::InString | Role::InStringContinued)
            && !subtypes.is_some_and(|clause| clause.contains_range(reference.range))
            && !named.contains(&other)
        {
            named.push(other);
        }
    }
    named
}
