//! The instances of an exchange file, bound to a schema.

mod binding;
mod sections;
mod users;

use std::sync::OnceLock;

use analysis::inheritance::Attr;
use analysis::{Db, Decl, Schema, mapping, model};
pub(crate) use binding::{Layout, PlacedSlot};
use rustc_hash::FxHashSet;
use syntax::Key;
pub(crate) use users::{Use, Users};

use self::sections::Sections;
use crate::exchange::{Exchange, InstanceId, Parameter};
use crate::schema::Dictionary;

pub struct Population<'db> {
    db: &'db dyn Db,
    schema: Schema<'db>,
    /// All the schemas that govern the file, `schema` among them.
    pub(crate) governing: Vec<Schema<'db>>,
    pub(crate) instances: Instances<'db>,
    /// The global rules that are not compiled. A search that validates many files leaves out most.
    pub(crate) skipped_rules: FxHashSet<Decl<'db>>,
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
    /// The instances that only a missing schema would check.
    pub unclaimed: Vec<InstanceId>,
    users: OnceLock<Users>,
}

/// The layout of an instance with a keyword that names no entity.
pub(crate) const UNKNOWN: usize = 0;
/// The layout of an instance that another schema governs.
pub(crate) const FOREIGN: usize = 1;

impl<'db> Population<'db> {
    pub fn new(db: &'db dyn Db, schema: Schema<'db>, exchange: &'db Exchange) -> Population<'db> {
        Population::among(db, schema, &[schema], exchange)
    }

    /// The part of a file that falls to `schema`, which is one of `governing`.
    pub fn among(
        db: &'db dyn Db,
        schema: Schema<'db>,
        governing: &[Schema<'db>],
        exchange: &'db Exchange,
    ) -> Population<'db> {
        let mut instances = Instances {
            exchange,
            dictionary: Dictionary::of(db, schema),
            keywords: keywords(db, schema, exchange),
            layouts: vec![Layout::default(), Layout::default()],
            layout_of: Vec::with_capacity(exchange.instances().len()),
            is_sound: Vec::with_capacity(exchange.instances().len()),
            members: Vec::new(),
            unclaimed: Vec::new(),
            users: OnceLock::new(),
        };
        instances.bind(db, Sections::new(db, schema, governing, exchange));
        let (governing, skipped_rules) = (governing.to_vec(), FxHashSet::default());
        Population { db, schema, governing, instances, skipped_rules }
    }

    pub fn schema(&self) -> Schema<'db> {
        self.schema
    }

    pub fn exchange(&self) -> &'db Exchange {
        self.instances.exchange
    }

    /// The entity that a keyword or a short name means.
    pub fn entity_named(&self, keyword: &str) -> Option<Decl<'db>> {
        named(self.db, self.schema, keyword).filter(|decl| decl.is_entity(self.db))
    }

    /// The defined type that the keyword of a typed value means.
    pub fn type_named(&self, keyword: &str) -> Option<Decl<'db>> {
        named(self.db, self.schema, keyword).filter(|decl| !decl.is_entity(self.db))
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
        let mut slots = model::attributes(self.db, &self.instances.layout(id).written);
        slots.retain(|slot| slot.origin.get(self.db).redeclares.is_none());
        slots.sort_by_key(|slot| slot.origin.get(self.db).kind as u8);
        slots.into_iter().map(|slot| slot.declared).collect()
    }

    /// The attribute of an argument, by its most specific declaration.
    pub fn attribute_at(
        &self,
        id: InstanceId,
        record: usize,
        position: usize,
    ) -> Option<Attr<'db>> {
        let mut slots = self.instances.layout(id).slots.iter();
        Some(slots.find(|slot| (slot.record, slot.position) == (record, position))?.declared)
    }

    /// What is written for an explicit attribute, of which `attr` may be any declaration.
    pub fn argument(&self, id: InstanceId, attr: Attr<'db>) -> Option<Parameter<'db>> {
        let origin = attr.origin(self.db);
        let slot = self.instances.layout(id).slots.iter().find(|slot| slot.origin == origin)?;
        let instance = self.instances.is_sound(id).then(|| self.exchange().instance(id))?;
        instance.argument(slot.record, slot.position)
    }

    /// Each instance that refers to `id`, with the first declaration of the attribute by which it does.
    pub fn users(&self, id: InstanceId) -> impl Iterator<Item = (InstanceId, Attr<'db>)> {
        let uses = self.instances.users().distinct_uses(id);
        uses.map(|Use { user, slot }| {
            (user, self.instances.layout(user).slots[slot as usize].origin)
        })
    }

    /// The instances that refer to `id` by an attribute, of which `attr` may be any declaration.
    pub fn used_in(&self, id: InstanceId, attr: Attr<'db>) -> impl Iterator<Item = InstanceId> {
        let origin = attr.origin(self.db);
        self.users(id).filter(move |(_, role)| *role == origin).map(|(user, _)| user)
    }
}

/// What each of a file's keywords names in a schema.
pub(crate) fn keywords<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    exchange: &Exchange,
) -> Vec<Option<Decl<'db>>> {
    exchange.names().iter().map(|name| named(db, schema, name)).collect()
}

fn named<'db>(db: &'db dyn Db, schema: Schema<'db>, keyword: &str) -> Option<Decl<'db>> {
    /// Of ISO's short names. Longer keywords, such as the header's, need no search of the workspace.
    const LONGEST_SHORT_NAME: usize = 8;
    let interface = model::interface(db, schema);
    let find =
        |name: &str| interface.find(Key::of(name)).filter(|decl| decl.kind(db).is_named_type());
    match find(keyword) {
        None if keyword.len() <= LONGEST_SHORT_NAME => {
            mapping::long_names(db, keyword).iter().find_map(|name| find(name))
        }
        found => found,
    }
}

impl<'db> Instances<'db> {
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
