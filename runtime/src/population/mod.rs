//! The instances of an exchange file, bound to a schema.

mod layout;
mod users;

use std::sync::OnceLock;

use analysis::inheritance::Attr;
use analysis::{Db, Decl, Schema, mapping};
pub use layout::parameters;
pub(crate) use layout::{Layout, supertypes_first};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
pub(crate) use users::{Use, Users};

use crate::exchange::{Exchange, Instance, InstanceId, Parameter};
use crate::schema::Dictionary;

pub struct Population<'db> {
    db: &'db dyn Db,
    schema: Schema<'db>,
    pub(crate) instances: Instances<'db>,
}

/// The part of a population that needs no database, and that threads can therefore share.
pub(crate) struct Instances<'db> {
    pub exchange: &'db Exchange,
    pub dictionary: &'db Dictionary<'db>,
    /// What each of the file's keywords names.
    pub keywords: Vec<Option<Decl<'db>>>,
    /// [`UNKNOWN`] and [`FOREIGN`] come first.
    pub layouts: Vec<Layout<'db>>,
    layout_of: Vec<u32>,
    /// Whether its arguments can be matched with attributes.
    is_sound: Vec<bool>,
    members: Vec<Vec<InstanceId>>,
    users: OnceLock<Users>,
}

/// The layout of an instance with a keyword that names no entity.
pub(crate) const UNKNOWN: usize = 0;
/// The layout of an instance in a section that another schema governs.
pub(crate) const FOREIGN: usize = 1;

impl<'db> Population<'db> {
    pub fn new(db: &'db dyn Db, schema: Schema<'db>, exchange: &'db Exchange) -> Population<'db> {
        let dictionary = Dictionary::of(db, schema);
        let keywords = exchange.names().iter().map(|name| named(db, dictionary, name)).collect();
        let mut instances = Instances {
            exchange,
            dictionary,
            keywords,
            layouts: vec![Layout::default(), Layout::default()],
            layout_of: Vec::with_capacity(exchange.instances().len()),
            is_sound: Vec::with_capacity(exchange.instances().len()),
            members: vec![Vec::new(), Vec::new()],
            users: OnceLock::new(),
        };
        instances.bind(db, schema);
        Population { db, schema, instances }
    }

    pub fn schema(&self) -> Schema<'db> {
        self.schema
    }

    pub fn exchange(&self) -> &'db Exchange {
        self.instances.exchange
    }

    /// The entity that a keyword or a short name means.
    pub fn entity_named(&self, keyword: &str) -> Option<Decl<'db>> {
        named(self.db, self.instances.dictionary, keyword).filter(|it| it.is_entity(self.db))
    }

    /// The defined type that the keyword of a typed value means.
    pub fn type_named(&self, keyword: &str) -> Option<Decl<'db>> {
        named(self.db, self.instances.dictionary, keyword).filter(|it| !it.is_entity(self.db))
    }

    /// All that an instance is of, supertypes first. Empty if a keyword of it is unknown.
    pub fn entities(&self, id: InstanceId) -> &[Decl<'db>] {
        &self.instances.layout(id).entities
    }

    /// Whether its keywords are known, and its arguments can be matched with attributes.
    pub fn is_sound(&self, id: InstanceId) -> bool {
        self.instances.is_sound(id)
    }

    pub fn is_a(&self, id: InstanceId, entity: Decl<'db>) -> bool {
        self.entities(id).contains(&entity)
    }

    /// With those of its subtypes, in the order of the file.
    pub fn instances_of(&self, entity: Decl<'db>) -> Vec<InstanceId> {
        self.instances.extent(entity)
    }

    /// The explicit, the derived and the inverse ones, each by its most specific declaration.
    pub fn attributes(&self, id: InstanceId) -> Vec<Attr<'db>> {
        self.instances.layout(id).attributes(self.db)
    }

    /// The attribute of an argument, by its most specific declaration.
    pub fn attribute_at(
        &self,
        id: InstanceId,
        record: usize,
        position: usize,
    ) -> Option<Attr<'db>> {
        let mut slots = self.instances.layout(id).slots.iter();
        slots.find(|it| (it.record, it.position) == (record, position)).map(|it| it.declared)
    }

    /// What is written for an explicit attribute, of which `attr` may be any declaration.
    pub fn argument(&self, id: InstanceId, attr: Attr<'db>) -> Option<Parameter<'db>> {
        let origin = attr.origin(self.db);
        let slot = self.instances.layout(id).slots.iter().find(|it| it.origin == origin)?;
        let instance = self.instances.is_sound(id).then(|| self.exchange().instance(id))?;
        instance.argument(slot.record, slot.position)
    }

    /// Each instance that refers to `id`, with the first declaration of the attribute by which it does.
    pub fn users(&self, id: InstanceId) -> impl Iterator<Item = (InstanceId, Attr<'db>)> {
        let uses = self.instances.users().distinct_uses(id);
        uses.map(|it| (it.user, self.instances.layout(it.user).slots[it.slot as usize].origin))
    }

    /// The instances that refer to `id` by an attribute, of which `attr` may be any declaration.
    pub fn used_in(&self, id: InstanceId, attr: Attr<'db>) -> impl Iterator<Item = InstanceId> {
        let origin = attr.origin(self.db);
        self.users(id).filter(move |(_, role)| *role == origin).map(|(user, _)| user)
    }
}

fn named<'db>(db: &'db dyn Db, dictionary: &Dictionary<'db>, keyword: &str) -> Option<Decl<'db>> {
    /// Of ISO's short names. Longer keywords, such as the header's, need no search of the workspace.
    const LONGEST_SHORT_NAME: usize = 8;
    dictionary.keyword(keyword).or_else(|| {
        let owners =
            (keyword.len() <= LONGEST_SHORT_NAME).then(|| mapping::long_names(db, keyword));
        owners?.iter().find_map(|name| dictionary.keyword(name))
    })
}

impl<'db> Instances<'db> {
    fn bind(&mut self, db: &'db dyn Db, schema: Schema<'db>) {
        let exchange = self.exchange;
        let mut sections = exchange.sections().iter().peekable();
        let is_ours = |name: &str| name.eq_ignore_ascii_case(schema.name(db));
        let is_named = exchange.schemas().iter().any(|(name, _)| is_ours(name));
        let mut is_foreign = false;
        let mut simple = vec![None; self.keywords.len()];
        let mut complex = FxHashMap::<SmallVec<[u32; 8]>, usize>::default();
        for instance in exchange.instances() {
            while let Some(section) = sections.next_if(|it| it.first <= instance.id()) {
                is_foreign = is_named && section.schema.as_deref().is_some_and(|it| !is_ours(it));
            }
            let names = instance.records().map(|record| record.name_index() as u32);
            let index = match instance.records().next() {
                _ if is_foreign => FOREIGN,
                None => UNKNOWN,
                // A fault may have cost it some of its parts.
                _ if instance.is_complex() && instance.is_broken() => UNKNOWN,
                _ if instance.is_complex() => {
                    *complex.entry(names.collect()).or_insert_with(|| self.add_layout(db, instance))
                }
                Some(record) => *simple[record.name_index()]
                    .get_or_insert_with(|| self.add_layout(db, instance)),
            };
            let counts = instance.records().map(|record| record.arguments().len());
            let fits = index > FOREIGN && counts.eq(self.layouts[index].counts.iter().copied());
            self.is_sound.push(fits && !instance.is_broken());
            self.layout_of.push(index as u32);
            self.members[index].push(instance.id());
        }
    }

    fn add_layout(&mut self, db: &'db dyn Db, instance: Instance<'_>) -> usize {
        let named = instance.records().map(|record| self.keywords[record.name_index()]);
        let entities = named.map(|decl| decl.filter(|it| it.is_entity(db))).collect();
        let Some(entities) = entities else { return UNKNOWN };
        self.layouts.push(Layout::new(db, entities, instance.is_complex()));
        self.members.push(Vec::new());
        self.layouts.len() - 1
    }

    #[inline]
    pub fn layout_index(&self, id: InstanceId) -> usize {
        self.layout_of[id.index()] as usize
    }

    pub fn layout(&self, id: InstanceId) -> &Layout<'db> {
        &self.layouts[self.layout_index(id)]
    }

    #[inline]
    pub fn is_sound(&self, id: InstanceId) -> bool {
        self.is_sound[id.index()]
    }

    /// The instances that have a layout.
    pub fn members(&self, layout: usize) -> &[InstanceId] {
        &self.members[layout]
    }

    pub fn extent(&self, entity: Decl<'db>) -> Vec<InstanceId> {
        let layouts = self.layouts.iter().zip(&self.members);
        let having = layouts.filter(|(layout, _)| layout.entities.contains(&entity));
        let mut all: Vec<_> = having.flat_map(|(_, members)| members).copied().collect();
        all.sort();
        all
    }

    #[inline]
    pub fn users(&self) -> &Users {
        self.users.get_or_init(|| Users::of(self))
    }
}
