//! What things are called in the long form.
//!
//! A declaration has its own name, whatever AS called it. Where two have one name, each becomes
//! `schema_dot_name`.

use analysis::inheritance::find_attribute;
use analysis::model::Interface;
use analysis::{Db, Decl, DeclKind, Role, Target, checked};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{Key, KeyMap, KeySet};

use super::Writer;
use super::folding::{family_root, item_names};

pub(super) struct Names<'db> {
    pub schema: String,
    changed: FxHashMap<Decl<'db>, String>,
    taken: KeySet,
    /// How many enumerations have each item.
    items: KeyMap<usize>,
    /// The abstract entity that empty selects list, once one has needed it.
    pub placeholder: Option<String>,
}

pub(super) fn of_long_form(schema: &str) -> String {
    let suffix = if schema.bytes().any(|byte| byte.is_ascii_lowercase()) { "_lf" } else { "_LF" };
    let has_suffix = schema.to_ascii_lowercase().ends_with("_lf");
    format!("{schema}{}", if has_suffix { "" } else { suffix })
}

fn qualified(db: &dyn Db, decl: Decl<'_>) -> String {
    format!("{}_dot_{}", decl.schema(db).name(db), decl.name(db))
}

impl<'db> Names<'db> {
    /// The declarations of each name in `shared` are taken to be copies of one.
    pub fn new(
        db: &'db dyn Db,
        schema: String,
        contents: &Interface<'db>,
        shared: &KeySet,
    ) -> Self {
        let top: Vec<_> =
            contents.declarations().iter().filter(|decl| decl.parent(db).is_none()).collect();
        let (mut uses, mut items) = (KeyMap::<usize>::default(), KeyMap::<usize>::default());
        for &&decl in &top {
            *uses.entry(decl.key(db)).or_default() += 1;
            if decl.is_enumeration(db) && family_root(db, decl) == decl {
                for item in item_names(db, contents, decl) {
                    *items.entry(Key::of(item)).or_default() += 1;
                }
            }
        }
        let hidden: FxHashSet<_> =
            contents.declarations().iter().flat_map(|&decl| hidden_in(db, decl)).collect();
        let taken = uses.keys().copied().collect();
        let mut names =
            Names { schema, changed: FxHashMap::default(), taken, items, placeholder: None };
        let mut spellings = KeyMap::default();
        for &decl in top {
            let key = decl.key(db);
            if uses[&key] > 1 && !shared.contains(&key) || hidden.contains(&decl) {
                let name = names.fresh(&qualified(db, decl));
                names.changed.insert(decl, name);
            } else if shared.contains(&key) {
                let first: &str = spellings.entry(key).or_insert(decl.name(db));
                names.changed.insert(decl, first.to_owned());
            }
        }
        names
    }

    pub fn of(&self, db: &'db dyn Db, decl: Decl<'db>) -> &str {
        self.changed.get(&decl).map_or(decl.name(db), String::as_str)
    }

    /// The name for a left-out declaration in a string. It must not match another declaration of that name.
    pub fn of_absent(&self, db: &'db dyn Db, decl: Decl<'db>) -> String {
        if self.taken.contains(&decl.key(db)) { qualified(db, decl) } else { decl.name(db).into() }
    }

    /// The string by which TYPEOF knows a declaration.
    pub fn type_string(&self, db: &'db dyn Db, decl: Decl<'db>) -> String {
        format!("'{}.{}'", self.schema, self.of(db, decl)).to_ascii_uppercase()
    }

    /// An item of `enumeration`, qualified if its name alone could mean something else.
    pub fn item(&self, db: &'db dyn Db, enumeration: Decl<'db>, item: &str) -> String {
        let key = Key::of(item);
        if self.items.get(&key) > Some(&1) || self.taken.contains(&key) {
            return format!("{}.{item}", self.of(db, enumeration));
        }
        item.to_owned()
    }

    /// Frees the name of a declaration that is not written after all.
    pub fn release(&mut self, name: Key) {
        self.taken.remove(&name);
    }

    /// Claims a name for a new declaration.
    pub fn fresh(&mut self, wish: &str) -> String {
        unique(wish, |key| !self.items.contains_key(&key) && self.taken.insert(key))
    }
}

impl<'db> Writer<'_, 'db> {
    /// Schemas often repeat a function or a constant word for word. Such copies need no new names.
    pub(super) fn merge_copies(&mut self) {
        let db = self.db;
        let mut groups = KeyMap::<Vec<_>>::default();
        for &decl in self.contents.declarations().iter().filter(|decl| decl.parent(db).is_none()) {
            groups.entry(decl.key(db)).or_default().push(decl);
        }
        let is_plain =
            |decl: &Decl<'db>| !decl.kind(db).is_named_type() && decl.nested(db).is_empty();
        groups.retain(|_, group| group.len() > 1 && group.iter().all(is_plain));
        // Two functions are alike only if the functions that they call are. So repeat until no group is dropped.
        let mut count = 0;
        while count != groups.len() {
            count = groups.len();
            let shared = groups.keys().copied().collect();
            self.names = Names::new(db, self.names.schema.clone(), self.contents, &shared);
            let words = |&decl: &Decl<'db>| {
                let text = self.renamings(decl).apply(decl.node(db));
                let code = syntax::tokens(&text).filter(|token| !token.kind.is_trivia());
                let word = |token: syntax::Token| match &text[token.start..token.end] {
                    word if token.kind.is_literal() => word.to_owned(),
                    word => word.to_ascii_lowercase(),
                };
                code.map(word).collect::<Vec<_>>()
            };
            groups.retain(|_, group| group[1..].iter().all(|copy| words(copy) == words(&group[0])));
        }
    }
}

/// `wish`, or else the first of `wish_2`, `wish_3`, … that is free.
pub(super) fn unique(wish: &str, mut is_free: impl FnMut(Key) -> bool) -> String {
    let mut name = wish.to_owned();
    let mut number = 1;
    while !is_free(Key::of(&name)) {
        number += 1;
        name = format!("{wish}_{number}");
    }
    name
}

/// The declarations that `decl` knows by AS, and whose own names mean something else inside it.
fn hidden_in<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Vec<Decl<'db>> {
    let text = &decl.file(db).text(db)[decl.range(db)];
    let is_hidden = |target: Decl<'db>, role: Role| {
        let key = target.key(db);
        // A variable or an attribute does not hide a type where a type is expected (clause 10.2).
        let is_value = !target.kind(db).is_named_type()
            || role == Role::Calls
            || decl.kind(db) == DeclKind::Rule;
        decl.enclosing(db).any(|scope| {
            scope.nested(db).iter().any(|nested| nested.key(db) == key)
                || is_value && checked(db, scope).locals.iter().any(|local| local.key == key)
                || is_value && !find_attribute(db, scope, key).is_empty()
        })
    };
    let references = checked(db, decl).references.iter();
    let hidden = references.filter_map(|reference| match (reference.target, reference.role) {
        (Target::Decl(target), role @ (Role::Reads | Role::Calls)) => {
            let is_alias = Key::of(&text[reference.range]) != target.key(db);
            (is_alias && is_hidden(target, role)).then_some(target)
        }
        _ => None,
    });
    hidden.collect()
}
