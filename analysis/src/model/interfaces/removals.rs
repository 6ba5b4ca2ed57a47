//! Whether something that looks unused can be taken out of a schema with no effect on any population.
//!
//! An import that nothing names may still bring a global rule into force, or be a member of a select.

use rustc_hash::FxHashSet;

use super::gather::{Extent, Gathering};
use super::{Set, interface, long_form_contents};
use crate::resolve::index::find_schema;
use crate::resolve::scope::{Binding, import_closure, importers, lookup_now};
use crate::{Db, Decl, DeclKind, Schema, reachable};

/// Past this many importers, direct or not, it is taken that one would notice a change.
const MAX_IMPORTERS: usize = 64;

/// An item in the list of an interface specification, by its indexes in [`Schema::imports`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImportPlace {
    pub import: usize,
    pub item: usize,
}

/// Those of `candidates` that can all be taken out together. No code of `schema` may need them.
pub fn removable_imports<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    candidates: &[ImportPlace],
) -> Vec<ImportPlace> {
    if can_remove(db, schema, candidates) {
        return candidates.to_vec();
    }
    // Of two imports that each make the other needless, only one may go.
    let mut removed = Vec::new();
    for &candidate in candidates {
        removed.push(candidate);
        if !can_remove(db, schema, &removed) {
            removed.pop();
        }
    }
    removed
}

fn can_remove<'db>(db: &'db dyn Db, schema: Schema<'db>, removed: &[ImportPlace]) -> bool {
    // Sort the imports into those that stay and those that go.
    let (mut names_left, mut names_gone) = (Vec::new(), Vec::new());
    let (mut sources_left, mut sources_gone) = (Vec::new(), Vec::new());
    for (import, specification) in schema.imports(db).iter().enumerate() {
        let mut stays = specification.items.is_none();
        for (item, listed) in specification.items.iter().flatten().enumerate() {
            if removed.contains(&ImportPlace { import, item }) {
                names_gone.push((listed.local, specification.is_use));
            } else {
                names_left.push((listed.local, specification.is_use));
                stays = true;
            }
        }
        let source = specification.schema.and_then(|key| find_schema(db, schema.file(db), key));
        if stays { sources_left.extend(source) } else { sources_gone.extend(source) }
    }

    let mut gone = Set::default();
    for (name, is_use) in names_gone.into_iter().filter(|name| !names_left.contains(name)) {
        let Some(decl) = lookup_now(db, schema, name).and_then(Binding::certain) else {
            return false;
        };
        // What is USEd may have instances of its own, and a file may write the name that AS gives.
        if is_use || decl.key(db) != name && long_form_contents(db, schema).has(decl) {
            return false;
        }
        gone.insert(decl);
    }
    !loses_constraints(db, schema, &sources_left, &sources_gone)
        && (gone.is_empty() || has_same_populations(db, schema, &gone))
}

fn has_same_populations<'db>(db: &'db dyn Db, schema: Schema<'db>, gone: &Set<'db>) -> bool {
    let whole = Gathering::new(db, schema, Extent::Interfaced).without(gone).finish();
    let after = Gathering::new(db, schema, Extent::LongForm(&whole)).without(gone).finish();
    let before = long_form_contents(db, schema);
    before.declarations.len() == after.declarations.len()
        && before.declarations.iter().all(|&decl| after.has(decl))
        && before.enumerations == after.enumerations
        && before.filled == after.filled
}

/// Whether a schema that constrains or extends another drops out of the import closure. The importers
/// of `schema` would lose it too, so it does not matter whether `schema` itself would notice.
fn loses_constraints<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    sources_left: &[Schema<'db>],
    sources_gone: &[Schema<'db>],
) -> bool {
    let mut kept = FxHashSet::from_iter([schema]);
    for &source in sources_left {
        // What a source in a cycle imports, it may have only by way of the import that goes.
        let closure = import_closure(db, source);
        kept.extend(if closure.contains(&schema) { &closure[..1] } else { closure });
    }
    let sources_gone = sources_gone.iter().filter(|source| !sources_left.contains(source));
    let mut lost = sources_gone.flat_map(|&source| import_closure(db, source));
    lost.any(|lost| {
        !kept.contains(lost) && lost.decls(db).iter().any(|&decl| reaches_out(db, decl))
    })
}

/// Whether a declaration can bear on a schema that interfaces nothing else from its own.
fn reaches_out<'db>(db: &'db dyn Db, decl: Decl<'db>) -> bool {
    let is_foreign = |other: &Decl<'db>| other.schema(db) != decl.schema(db);
    match decl.kind(db) {
        DeclKind::Rule | DeclKind::SubtypeConstraint => {
            decl.constrained_entities(db).iter().all(is_foreign)
        }
        DeclKind::Type => {
            decl.constructed(db).is_some_and(|own| own.based_on.iter().any(is_foreign))
        }
        _ => false,
    }
}

/// Whether some schema may interface `named` only because `user` names it.
pub fn may_be_only_user<'db>(db: &'db dyn Db, user: Decl<'db>, named: Decl<'db>) -> bool {
    let schemas = reachable([user.schema(db)], |schema| importers(db, schema).iter().copied());
    let would_notice = |&importer: &Schema<'db>| {
        let interface = interface(db, importer);
        interface.has(user)
            && !interface.is_local(named)
            && interface.needed_by(named).is_none_or(|needer| needer == user)
    };
    schemas.len() > MAX_IMPORTERS || schemas[1..].iter().any(would_notice)
}
