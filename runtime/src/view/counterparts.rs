//! What the names of a MIM mean in the schema of a file, which is mostly a protocol's long form.

use std::rc::Rc;

use analysis::closure::descendants;
use analysis::inheritance::{Attr, find_attribute, is_a};
use analysis::mapping::Place;
use analysis::mapping::resolved::Action;
use analysis::types::{Ty, domain};
use analysis::{Db, Decl, Schema};
use rustc_hash::FxHashMap;
use syntax::{Key, KeyMap};

use crate::exchange::InstanceId;
use crate::{Population, Value, declarations};

/// The values of the file that count as an entity or a type of the MIM.
#[derive(Default)]
struct Members<'db> {
    /// Entities of the file's schema.
    entities: Vec<Decl<'db>>,
    types: Vec<Key>,
    /// Whether any value will do, as the file's schema does not say how it extends a select.
    is_open: bool,
}

pub(super) struct Counterparts<'a, 'db> {
    db: &'db dyn Db,
    population: &'a Population<'db>,
    mim: Schema<'db>,
    by_name: KeyMap<Decl<'db>>,
    /// The declarations of the file's schema that are not in `by_name`, as another has their name.
    hidden: Vec<Decl<'db>>,
    attributes: FxHashMap<(Decl<'db>, Attr<'db>), Option<Attr<'db>>>,
    members: FxHashMap<Decl<'db>, Rc<Members<'db>>>,
}

impl<'a, 'db> Counterparts<'a, 'db> {
    pub fn new(db: &'db dyn Db, population: &'a Population<'db>, mim: Schema<'db>) -> Self {
        let all = declarations(db, population.schema());
        let mut by_name = KeyMap::default();
        let hidden = all.iter().filter_map(|&decl| by_name.insert(decl.key(db), decl)).collect();
        let (attributes, members) = Default::default();
        Counterparts { db, population, mim, by_name, hidden, attributes, members }
    }

    /// The file's counterpart of a MIM declaration: the same one, or else one of that kind and name.
    fn decl(&self, decl: Decl<'db>) -> Option<Decl<'db>> {
        let db = self.db;
        let named = *self.by_name.get(&decl.key(db))?;
        if self.hidden.contains(&decl) {
            return Some(decl);
        }
        (named.kind(db) == decl.kind(db)).then_some(named)
    }

    pub fn attribute(&mut self, entity: Decl<'db>, attr: Attr<'db>) -> Option<Attr<'db>> {
        if let Some(&known) = self.attributes.get(&(entity, attr)) {
            return known;
        }
        let db = self.db;
        // Between editions, an attribute moves up or down among the supertypes.
        let declared = attr.redeclaration_chain(db).map(|earlier| (earlier.entity, earlier));
        let found = [(entity, attr)].into_iter().chain(declared).find_map(|(owner, attr)| {
            let all = find_attribute(db, self.decl(owner)?, attr.get(db).key);
            // Of several attributes with the name, prefer the one from the same supertype.
            let origin = attr.origin(db).entity.key(db);
            let same = all.iter().find(|candidate| candidate.origin(db).entity.key(db) == origin);
            same.or(all.first()).copied()
        });
        self.attributes.insert((entity, attr), found);
        found
    }

    /// The entity or attribute that a move names, if the file's schema does not have it.
    pub fn lacking(&mut self, action: &Action<'db>) -> Option<Place<'db>> {
        let (decl, attribute) = match *action {
            Action::Is(decl) if decl.is_entity(self.db) => (decl, None),
            Action::Read(decl, attr)
            | Action::UsedIn(decl, attr, _)
            | Action::Match(_, _, decl, attr) => (decl, Some(attr)),
            _ => return None,
        };
        if self.decl(decl).is_none() {
            return Some(decl.into());
        }
        self.attribute(decl, attribute?).is_none().then_some(Place { decl, attribute })
    }

    fn members(&mut self, decl: Decl<'db>) -> Rc<Members<'db>> {
        if let Some(known) = self.members.get(&decl) {
            return known.clone();
        }
        let db = self.db;
        let mut members = Members::default();
        let ty = Ty::Named(decl);
        match *ty.underlying(db) {
            Ty::Named(entity) if entity.is_entity(db) => self.add_entity(entity, &mut members),
            Ty::Named(select) if select.is_select(db) => self.add_select(select, &mut members),
            _ => members.types.push(decl.key(db)),
        }
        self.members.entry(decl).or_insert(Rc::new(members)).clone()
    }

    /// An edition that lacks an entity may still have its subtypes.
    fn add_entity(&mut self, entity: Decl<'db>, members: &mut Members<'db>) {
        match self.decl(entity) {
            Some(same) => members.entities.push(same),
            None => {
                let subtypes = descendants(self.db, self.mim, entity);
                members.entities.extend(subtypes.iter().filter_map(|&subtype| self.decl(subtype)));
            }
        }
    }

    /// A long form merges the extensions of a select into it, and drops what is not used.
    fn add_select(&mut self, select: Decl<'db>, members: &mut Members<'db>) {
        let db = self.db;
        let own = domain(db, self.mim, select);
        for &entity in &own.entities {
            self.add_entity(entity, members);
        }
        members.types.extend(own.types.iter().map(|ty| ty.key(db)));
        match self.decl(select).filter(|same| same.is_select(db)) {
            Some(same) => {
                let theirs = domain(db, self.population.schema(), same);
                members.entities.extend(&theirs.entities);
                members.types.extend(theirs.types.iter().map(|ty| ty.key(db)));
            }
            None => {
                let written = select.constructed(db);
                members.is_open =
                    written.is_some_and(|own| own.is_extensible && own.based_on.is_none());
            }
        }
    }

    /// The instances that are of an entity or a select, in no special order.
    pub fn instances_of(&mut self, decl: Decl<'db>) -> Vec<InstanceId> {
        let entities = &self.members(decl).entities;
        entities.iter().flat_map(|&entity| self.population.instances_of(entity)).collect()
    }

    pub fn is_instance(&mut self, id: InstanceId, decl: Decl<'db>) -> bool {
        self.is_of(&Value::Instance(id), decl)
    }

    pub fn is_of(&mut self, value: &Value<'db>, decl: Decl<'db>) -> bool {
        let (db, members) = (self.db, self.members(decl));
        let mut entities = members.entities.iter().copied();
        match value {
            _ if members.is_open => true,
            Value::Instance(id) => {
                entities.any(|entity| self.population.is_a(*id, entity))
                    // `a.items[i] -> list_of_items` has already gone into the list.
                    || !members.types.is_empty() && Ty::Named(decl).as_aggregate(db).is_some()
            }
            Value::Constructed(parts) => {
                entities.any(|entity| parts.iter().any(|&(part, _)| is_a(db, part, entity)))
            }
            Value::Typed(ty, _) => Ty::Named(*ty).unfoldings(db).any(|unfolded| {
                matches!(unfolded, Ty::Named(named) if members.types.contains(&named.key(db)))
            }),
            // Outside a select, a value is of the type of its attribute, which has been checked.
            _ => !decl.is_entity(db),
        }
    }
}
