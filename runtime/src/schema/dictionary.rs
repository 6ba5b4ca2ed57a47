//! Numbers the entities and types of a schema's closure, and finds them by the strings that name them.
//!
//! A type has one number however it is qualified. That is why TYPEOF, USEDIN and ROLESOF give the
//! same verdicts for a short form as for its long form, in which all strings name one schema.

use analysis::definition::Definition;
use analysis::index::find_schema;
use analysis::inheritance::Attr;
use analysis::model::{Interface, as_select, interface};
use analysis::scope::{import_closure, lookup_now};
use analysis::types::Ty;
use analysis::{Db, Decl, Schema, reachable};
use rustc_hash::FxHashMap;
use salsa::SalsaValue;
use smallvec::SmallVec;
use syntax::{Key, KeyMap, KeySet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, SalsaValue)]
pub(crate) struct TypeId(pub u32);

impl TypeId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One declaration of an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AttributeId {
    pub entity: TypeId,
    pub index: u32,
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
    /// The selects of which it is a member. For a select, also the types that rename it.
    holders: Vec<TypeId>,
}

#[derive(Default, PartialEq, Eq, SalsaValue)]
pub(crate) struct Dictionary<'db> {
    pub types: Vec<Named<'db>>,
    ids: FxHashMap<Decl<'db>, TypeId>,
    /// Also by the names that AS gives, each with the schema in which it has that name.
    by_name: KeyMap<SmallVec<[(Key, TypeId); 1]>>,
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
    for &member in closure {
        all.add_aliases(db, member);
    }
    let interface = interface(db, schema);
    for &decl in interface.declarations() {
        all.add_holder(db, interface, decl);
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

    fn add_aliases(&mut self, db: &'db dyn Db, importer: Schema<'db>) {
        for import in importer.imports(db) {
            for item in import.items.iter().flatten().filter(|item| item.local != item.original) {
                let source = import.schema.and_then(|key| find_schema(db, importer.file(db), key));
                let decl =
                    source.and_then(|source| lookup_now(db, source, item.original)?.certain());
                if let Some(id) = decl.and_then(|decl| self.id(decl)) {
                    self.by_name.entry(item.local).or_default().push((importer.key(db), id));
                }
            }
        }
    }

    /// TYPEOF names each select that can hold a value, and each type that renames such a select.
    fn add_holder(&mut self, db: &'db dyn Db, interface: &Interface<'db>, holder: Decl<'db>) {
        let Some(holder_id) = self.id(holder).filter(|_| !holder.is_entity(db)) else { return };
        let held = match *holder.definition(db) {
            Definition::Select(_) => interface.members(db, holder),
            Definition::Alias(Ty::Named(renamed)) if as_select(db, holder).is_some() => {
                vec![renamed]
            }
            _ => return,
        };
        for decl in held {
            if let Some(id) = self.id(decl) {
                self.types[id.index()].holders.push(holder_id);
            }
        }
    }

    pub fn id(&self, decl: Decl<'db>) -> Option<TypeId> {
        self.ids.get(&decl).copied()
    }

    pub fn attribute_id(&self, attr: Attr<'db>) -> Option<AttributeId> {
        Some(AttributeId { entity: self.id(attr.entity)?, index: attr.index })
    }

    pub fn has_schema(&self, name: &str) -> bool {
        self.schemas.contains(&Key::of(name))
    }

    /// What `schema.name` means, in any letter case. Any schema of the closure will do.
    pub fn find(&self, schema: &str, name: &str) -> Option<TypeId> {
        let schema = Some(Key::of(schema)).filter(|key| self.schemas.contains(key))?;
        let named = self.by_name.get(&Key::of(name))?;
        let (_, id) = named.iter().find(|(home, _)| *home == schema).or(named.first())?;
        Some(*id)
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
