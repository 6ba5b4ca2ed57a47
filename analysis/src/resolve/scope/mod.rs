//! What a name means in a schema (clauses 10 and 11).

mod layers;
mod onward;
mod route;

pub(crate) use onward::exports;
pub use route::{Hop, route};
use salsa::SalsaValue;
use syntax::{Key, KeyMap};

use crate::db::by_name::by_name;
use crate::items::outline::{declarations, nested_declarations};
pub use crate::resolve::graph::{MAX_IMPORT_CHAIN, import_closure, importers};
use crate::resolve::index::find_schema;
use crate::{Db, Decl, DeclKind, Schema, spelling};

#[derive(Clone, Copy, Debug, PartialEq, Eq, SalsaValue)]
pub enum Binding<'db> {
    Decl(Decl<'db>),
    /// One of several declarations under this name. That fault is reported where they meet.
    Clash(Decl<'db>),
    /// It cannot be known, because of a fault that is reported elsewhere.
    Unknown,
}

impl<'db> Binding<'db> {
    /// The declaration, if conclusions may be drawn from it.
    pub fn certain(self) -> Option<Decl<'db>> {
        match self {
            Binding::Decl(decl) => Some(decl),
            _ => None,
        }
    }

    /// The declaration to navigate to.
    pub fn likely(self) -> Option<Decl<'db>> {
        match self {
            Binding::Decl(decl) | Binding::Clash(decl) => Some(decl),
            Binding::Unknown => None,
        }
    }
}

/// What `source` declares or USEs under a name, whether or not it can be imported.
pub(crate) fn offered<'db>(db: &'db dyn Db, source: Schema<'db>, key: Key) -> Option<Binding<'db>> {
    source.declared(db, key).map(Binding::Decl).or_else(|| exports(db, source).find_or_unknown(key))
}

/// What REFERENCE FROM brings into a schema.
#[derive(Default, PartialEq, Eq, SalsaValue)]
struct Referenced<'db> {
    listed: KeyMap<Binding<'db>>,
    /// `None` for a schema that is missing.
    whole: Vec<Option<Schema<'db>>>,
}

#[salsa::tracked]
fn referenced<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Referenced<'db> {
    let mut all = Referenced::default();
    for import in schema.imports(db).iter().filter(|import| !import.is_use) {
        let source = import.schema.and_then(|key| find_schema(db, schema.file(db), key));
        let Some(items) = &import.items else {
            all.whole.push(source);
            continue;
        };
        for item in items {
            let binding = source
                .and_then(|source| offered(db, source, item.original))
                .unwrap_or(Binding::Unknown);
            all.listed
                .entry(item.local)
                .and_modify(|first| *first = meet(*first, binding))
                .or_insert(binding);
        }
    }
    all
}

fn meet<'db>(first: Binding<'db>, second: Binding<'db>) -> Binding<'db> {
    match (first, second) {
        (Binding::Unknown, _) => second,
        (Binding::Decl(one), Binding::Decl(other)) if one != other => Binding::Clash(one),
        _ => first,
    }
}

/// What a name means at the top level of a schema.
///
/// Declarations depend on this answer for each name that they use, and not on the whole scope. That
/// is why a new declaration in a schema that hundreds import has none of them checked again.
pub fn lookup<'db>(db: &'db dyn Db, schema: Schema<'db>, key: Key) -> Option<Binding<'db>> {
    // To keep the answer takes longer than to find it again, and pays only after an edit.
    if db.is_frozen() {
        return lookup_now(db, schema, key);
    }
    by_name!(
        key,
        kept_lookup(db, schema: Schema<'db>, key: Key) -> Option<Binding<'db>>,
        lookup_now(db, schema, key)
    )
}

/// [`lookup`], for callers that need not remember the answer.
pub fn lookup_now<'db>(db: &'db dyn Db, schema: Schema<'db>, key: Key) -> Option<Binding<'db>> {
    if let Some(own) = schema.declared(db, key) {
        return Some(Binding::Decl(own));
    }
    let referenced = referenced(db, schema);
    let from_whole = referenced.whole.iter().filter_map(|source| match source {
        Some(source) => offered(db, *source, key)
            .filter(|it| it.likely().is_none_or(|decl| decl.kind(db).is_importable())),
        None => Some(Binding::Unknown),
    });
    let used = exports(db, schema).find_or_unknown(key);
    used.into_iter().chain(referenced.listed.get(&key).copied()).chain(from_whole).reduce(meet)
}

/// What a name means inside `decl`, leaving aside variables and attributes.
pub fn lookup_in<'db>(db: &'db dyn Db, decl: Decl<'db>, key: Key) -> Option<Binding<'db>> {
    let mut algorithms = decl.enclosing(db).filter(|it| it.kind(db).is_algorithm());
    let nested =
        algorithms.find_map(|algorithm| nested_declarations(db, algorithm).by_name.get(&key));
    nested.copied().map(Binding::Decl).or_else(|| lookup_around(db, decl, key))
}

/// What a name means in the schema of `decl`. An [expression](Decl::of_expression) can also name what
/// that schema does not interface, as its rules can call such functions.
pub(crate) fn lookup_around<'db>(
    db: &'db dyn Db,
    decl: Decl<'db>,
    key: Key,
) -> Option<Binding<'db>> {
    let found = lookup(db, decl.schema(db), key);
    if found.is_some() || !decl.is_expression(db) {
        return found;
    }
    let mut closure = import_closure(db, decl.schema(db)).iter();
    closure.find_map(|schema| schema.declared(db, key)).map(Binding::Decl)
}

/// [`lookup_in`] where a type is needed: only another entity or defined type hides one (clause 10.2).
pub(crate) fn lookup_type_in<'db>(
    db: &'db dyn Db,
    decl: Decl<'db>,
    key: Key,
) -> Option<Binding<'db>> {
    let algorithms = decl.enclosing(db).filter(|it| it.kind(db).is_algorithm());
    let mut nested = algorithms
        .filter_map(|algorithm| nested_declarations(db, algorithm).by_name.get(&key).copied());
    nested
        .find(|it| it.kind(db).is_named_type())
        .map(Binding::Decl)
        .or_else(|| lookup_around(db, decl, key))
}

/// Every name that is visible in a schema, as it is spelt there.
pub fn visible<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<(&'db str, Decl<'db>)> {
    let referenced = referenced(db, schema);
    let mut all = KeyMap::default();
    let mut add =
        |key: Key, binding: Binding<'db>| all.extend(binding.likely().map(|decl| (key, decl)));
    for &source in referenced.whole.iter().flatten() {
        exports(db, source).names.iter().for_each(|&(key, binding)| add(key, binding));
        let own = source.decls(db).iter().filter(|decl| decl.kind(db).is_importable());
        own.for_each(|&decl| add(decl.key(db), Binding::Decl(decl)));
    }
    referenced.listed.iter().for_each(|(&key, &binding)| add(key, binding));
    exports(db, schema).names.iter().for_each(|&(key, binding)| add(key, binding));
    declarations(db, schema).by_name.iter().for_each(|(&key, &decl)| add(key, Binding::Decl(decl)));
    all.into_iter().map(|(key, decl)| (spelling_in(db, schema, key, decl), decl)).collect()
}

/// What another schema may import from `source`, by USE or by REFERENCE.
pub fn importable_from<'db>(
    db: &'db dyn Db,
    source: Schema<'db>,
    by_use: bool,
) -> Vec<(&'db str, Decl<'db>)> {
    let types = exports(db, source)
        .names
        .iter()
        .filter_map(|&(key, binding)| Some((key, binding.likely()?)));
    let is_other = |decl: &&Decl<'db>| {
        !by_use && decl.kind(db).is_importable() && !decl.kind(db).is_named_type()
    };
    let others = source.decls(db).iter().filter(is_other).map(|&decl| (decl.key(db), decl));
    types.chain(others).map(|(key, decl)| (spelling_in(db, source, key, decl), decl)).collect()
}

/// How `key`, which means `decl` in `schema`, is spelt where it is declared or given by AS.
pub fn spelling_in<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    key: Key,
    decl: Decl<'db>,
) -> &'db str {
    let alias = || route(db, schema, key).iter().find_map(|hop| hop.alias);
    if decl.key(db) == key { None } else { alias() }.unwrap_or(decl.name(db))
}

#[salsa::tracked(returns(deref))]
fn visible_names<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<(Box<str>, DeclKind)> {
    visible(db, schema).into_iter().map(|(name, decl)| (name.into(), decl.kind(db))).collect()
}

/// The visible name that `name` may be a slip for.
pub(crate) fn similar_name<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    name: &str,
    kinds: &'static [DeclKind],
) -> Option<&'db str> {
    fn now<'db>(
        db: &'db dyn Db,
        schema: Schema<'db>,
        name: &str,
        kinds: &[DeclKind],
    ) -> Option<&'db str> {
        let names = visible_names(db, schema).iter().filter(|(_, kind)| kinds.contains(kind));
        spelling::nearest(name, names.map(|(name, _)| &**name))
    }
    by_name!(
        Key::of(name),
        kept_similar_name(db, schema: Schema<'db>, name: String, kinds: &'static [DeclKind]) -> Option<String>,
        now(db, schema, &name[..], kinds)
    )
}
