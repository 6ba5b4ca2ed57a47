//! Numbers the entities and types of a schema's closure, and finds them by keyword and by string.
//!
//! A type has one number however it is qualified. That is why TYPEOF, USEDIN and ROLESOF give the
//! same verdicts for a short form as for its long form, in which all strings name one schema.

use analysis::closure::descendants;
use analysis::definition::Definition;
use analysis::index::find_schema;
use analysis::scope::{Binding, import_closure, lookup_now};
use analysis::types::{Ty, base_chain};
use analysis::{Db, Decl, Schema, reachable};
use rustc_hash::FxHashMap;
use salsa::SalsaValue;
use smallvec::SmallVec;
use syntax::{Key, KeyMap, KeySet};

use super::declarations;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, SalsaValue)]
pub(crate) struct TypeId(pub u32);

impl TypeId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Default)]
pub(crate) struct TypeSet(Vec<u64>);

impl TypeSet {
    pub fn insert(&mut self, id: TypeId) -> bool {
        let is_new = !self.contains(id);
        self.0.resize(self.0.len().max(id.index() / 64 + 1), 0);
        self.0[id.index() / 64] |= 1 << (id.0 % 64);
        is_new
    }

    #[inline]
    pub fn contains(&self, id: TypeId) -> bool {
        self.0.get(id.index() / 64).is_some_and(|word| word >> (id.0 % 64) & 1 == 1)
    }

    pub fn iter(&self) -> impl Iterator<Item = TypeId> {
        let words = (0..).zip(&self.0).filter(|(_, word)| **word != 0);
        let ids = words.flat_map(|(index, _)| index * 64..index * 64 + 64).map(TypeId);
        ids.filter(|&id| self.contains(id))
    }
}

#[derive(PartialEq, Eq, SalsaValue)]
pub(crate) struct Named<'db> {
    pub decl: Decl<'db>,
    /// As its declaration spells it.
    pub name: Box<str>,
    /// `SCHEMA.NAME`, by the schema that declares it.
    pub qualified: Box<str>,
    /// The selects that list it, themselves or through a base or an extension.
    holders: Vec<TypeId>,
}

#[derive(Default, PartialEq, Eq, SalsaValue)]
pub(crate) struct Dictionary<'db> {
    pub types: Vec<Named<'db>>,
    ids: FxHashMap<Decl<'db>, TypeId>,
    /// Also by the names that AS gives, each with the schema in which it has that name.
    by_name: KeyMap<SmallVec<[(Key, TypeId); 1]>>,
    /// What an exchange file may name.
    keywords: KeyMap<Decl<'db>>,
    schemas: KeySet,
}

#[salsa::tracked]
fn dictionary<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Dictionary<'db> {
    let mut all = Dictionary::default();
    let closure = import_closure(db, schema);
    for &member in closure {
        all.schemas.insert(member.key(db));
        for decl in member.decls_at_any_depth(db) {
            if decl.kind(db).is_named_type() {
                all.add(db, decl);
            }
        }
    }
    for &decl in declarations(db, schema).iter().filter(|it| it.kind(db).is_named_type()) {
        all.keywords.entry(decl.key(db)).or_insert(decl);
    }
    for &member in closure {
        all.add_aliases(db, schema, member);
    }
    for index in 0..all.types.len() {
        all.add_holder(db, schema, TypeId(index as u32));
    }
    all
}

impl<'db> Dictionary<'db> {
    pub fn of(db: &'db dyn Db, schema: Schema<'db>) -> &'db Dictionary<'db> {
        dictionary(db, schema)
    }

    fn add(&mut self, db: &'db dyn Db, decl: Decl<'db>) {
        let (id, schema, name) = (TypeId(self.types.len() as u32), decl.schema(db), decl.name(db));
        let mut qualified = [schema.name(db), name].join(".");
        qualified.make_ascii_uppercase();
        let qualified = qualified.into();
        self.types.push(Named { decl, name: name.into(), qualified, holders: Vec::new() });
        self.ids.insert(decl, id);
        self.by_name.entry(decl.key(db)).or_default().push((schema.key(db), id));
    }

    fn add_aliases(&mut self, db: &'db dyn Db, root: Schema<'db>, member: Schema<'db>) {
        for import in member.imports(db) {
            for item in import.items.iter().flatten().filter(|it| it.local != it.original) {
                let source = import.schema.and_then(|key| find_schema(db, member.file(db), key));
                let decl = source.and_then(|it| lookup_now(db, it, item.original)?.certain());
                let Some((decl, id)) = decl.and_then(|it| Some((it, self.id(it)?))) else {
                    continue;
                };
                self.by_name.entry(item.local).or_default().push((member.key(db), id));
                if lookup_now(db, root, item.local) == Some(Binding::Decl(decl)) {
                    self.keywords.insert(item.local, decl);
                }
            }
        }
    }

    fn add_holder(&mut self, db: &'db dyn Db, schema: Schema<'db>, select: TypeId) {
        let decl = self[select].decl;
        if !decl.is_select(db) {
            return;
        }
        for member in listed(db, schema, decl) {
            // A type that merely names a select holds what that select holds.
            let inner = match Ty::Named(member).underlying(db) {
                &Ty::Named(inner) if inner != member && inner.is_select(db) => Some(inner),
                _ => None,
            };
            for decl in std::iter::once(member).chain(inner) {
                if let Some(id) = self.id(decl) {
                    self.types[id.index()].holders.push(select);
                }
            }
        }
    }

    pub fn id(&self, decl: Decl<'db>) -> Option<TypeId> {
        self.ids.get(&decl).copied()
    }

    pub fn keyword(&self, name: &str) -> Option<Decl<'db>> {
        self.keywords.get(&Key::of(name)).copied()
    }

    pub fn has_schema(&self, name: &str) -> bool {
        self.schemas.contains(&Key::of(name))
    }

    /// What `schema.name` means, in any letter case. Any schema of the closure will do.
    pub fn find(&self, schema: &str, name: &str) -> Option<TypeId> {
        let schema = Some(Key::of(schema)).filter(|it| self.schemas.contains(it))?;
        let named = self.by_name.get(&Key::of(name))?;
        named.iter().find(|it| it.0 == schema).or(named.first()).map(|it| it.1)
    }

    /// Whether `select` lists `member` itself, rather than through another select.
    pub fn lists(&self, select: TypeId, member: TypeId) -> bool {
        self[member].holders.contains(&select)
    }

    /// `types`, and each select that can hold a value of one of them.
    pub fn with_holders(&self, types: &[TypeId]) -> TypeSet {
        let mut all = TypeSet::default();
        for id in reachable(types.iter().copied(), |id| self[id].holders.iter().copied()) {
            all.insert(id);
        }
        all
    }
}

impl<'db> std::ops::Index<TypeId> for Dictionary<'db> {
    type Output = Named<'db>;

    fn index(&self, id: TypeId) -> &Named<'db> {
        &self.types[id.index()]
    }
}

/// What a select lists, with its bases and its extensions (clause 8.4.2).
pub(crate) fn listed<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    select: Decl<'db>,
) -> impl Iterator<Item = Decl<'db>> {
    let is_extensible = matches!(select.definition(db), Definition::Select(it) if it.is_extensible);
    let extensions = if is_extensible { descendants(db, schema, select) } else { &[] };
    let family = base_chain(db, select).chain(extensions.iter().copied());
    family.filter_map(move |it| it.constructed(db)).flat_map(|it| it.members.iter().copied())
}
