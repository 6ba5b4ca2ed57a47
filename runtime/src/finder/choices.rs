//! Which entities can fill an attribute, and which of them need the least.

use std::cell::RefCell;
use std::rc::Rc;

use analysis::body::body;
use analysis::closure::descendants;
use analysis::definition::AttributeKind;
use analysis::inheritance::{Attr, is_a, lineage, own_attributes};
use analysis::model::{self, Forbidden, Interface, Slot};
use analysis::types::{Bound, Ty};
use analysis::{Db, Decl, DeclKind, Schema};
use rustc_hash::FxHashMap;
use syntax::SyntaxKind::WHERE_CLAUSE;

/// How many references in a row count towards the cost of an entity.
const COST_DEPTH: u32 = 4;
/// The cost of what lies further off, as all that refers to itself does.
const FAR: u32 = 60;
const NEVER: u32 = 100_000;

pub(super) struct Choices<'db> {
    pub db: &'db dyn Db,
    pub schema: Schema<'db>,
    pub interface: &'db Interface<'db>,
    costs: RefCell<FxHashMap<(Decl<'db>, u32), u32>>,
    slots: RefCell<FxHashMap<Vec<Decl<'db>>, Rc<[Slot<'db>]>>>,
    members: RefCell<FxHashMap<Decl<'db>, Rc<[Decl<'db>]>>>,
    completions: RefCell<FxHashMap<Vec<Decl<'db>>, Option<Vec<Decl<'db>>>>>,
}

/// What an inverse attribute counts.
pub(super) struct Inverse<'db> {
    pub entity: Decl<'db>,
    pub origin: Attr<'db>,
    pub least: usize,
    pub has_most: bool,
}

impl<'db> Choices<'db> {
    pub fn new(db: &'db dyn Db, schema: Schema<'db>) -> Choices<'db> {
        Choices {
            db,
            schema,
            interface: model::interface(db, schema),
            costs: RefCell::default(),
            slots: RefCell::default(),
            members: RefCell::default(),
            completions: RefCell::default(),
        }
    }

    /// All attributes of an instance of `entities`, derived and inverse ones too.
    pub fn slots(&self, entities: &[Decl<'db>]) -> Rc<[Slot<'db>]> {
        let mut known = self.slots.borrow_mut();
        let entry = known.entry(entities.to_vec());
        entry.or_insert_with(|| model::attributes(self.db, entities).into()).clone()
    }

    pub fn slot(&self, entities: &[Decl<'db>], origin: Attr<'db>) -> Option<Slot<'db>> {
        self.slots(entities).iter().find(|slot| slot.origin == origin).cloned()
    }

    pub fn inverse(&self, attr: Attr<'db>) -> Option<Inverse<'db>> {
        let db = self.db;
        if attr.get(db).kind != AttributeKind::Inverse {
            return None;
        }
        let inverts = body(db, attr.entity).attributes.get(attr.index as usize)?.inverts?;
        let has_most = match attr.ty(db).as_aggregate(db) {
            Some(aggregate) => matches!(aggregate.bounds, Some([_, Bound::At(_)])),
            None => true,
        };
        let (entity, least) = (attr.ty(db).named()?, least_size(db, attr.ty(db)));
        Some(Inverse { entity, origin: inverts.origin(db), least, has_most })
    }

    /// What a select can hold in the end. Any other type or entity is its own one member.
    pub fn members(&self, decl: Decl<'db>) -> Rc<[Decl<'db>]> {
        let mut known = self.members.borrow_mut();
        let find = || match model::as_select(self.db, decl) {
            Some(select) => self.interface.flattened(self.db, select).into(),
            None => Rc::from([decl]),
        };
        known.entry(decl).or_insert_with(find).clone()
    }

    /// The entities and types that `ty` holds, within any aggregates.
    pub fn held_by(&self, ty: &Ty<'db>) -> Rc<[Decl<'db>]> {
        match innermost(self.db, ty).underlying(self.db) {
            Ty::Named(decl) => self.members(*decl),
            _ => Rc::from([]),
        }
    }

    /// Whether an instance of `entities` can be the value of `ty`, or an element of that value.
    pub fn accepts(&self, ty: &Ty<'db>, entities: &[Decl<'db>]) -> bool {
        let is_generic = matches!(innermost(self.db, ty), Ty::Generic(_) | Ty::GenericEntity(_));
        is_generic || self.held_by(ty).iter().any(|&member| self.includes(entities, member))
    }

    pub fn includes(&self, entities: &[Decl<'db>], wanted: Decl<'db>) -> bool {
        wanted.is_entity(self.db) && entities.iter().any(|&own| is_a(self.db, own, wanted))
    }

    pub fn subtypes(&self, entity: Decl<'db>) -> Vec<Decl<'db>> {
        let all = descendants(self.db, self.schema, entity).to_vec();
        all.into_iter().filter(|&subtype| self.interface.has(subtype)).collect()
    }

    /// `entities` and their subtypes without the abstract ones, cheapest first.
    pub fn instantiable(&self, entities: &[Decl<'db>]) -> Vec<Decl<'db>> {
        let mut all = Vec::new();
        for &entity in entities.iter().filter(|decl| decl.is_entity(self.db)) {
            for candidate in std::iter::once(entity).chain(self.subtypes(entity)) {
                if !all.contains(&candidate) && !model::is_abstract(self.db, self.schema, candidate)
                {
                    all.push(candidate);
                }
            }
        }
        all.sort_by_cached_key(|&entity| self.cost(entity));
        all
    }

    fn forbidden(&self, entities: &[Decl<'db>]) -> Option<Forbidden<'db>> {
        model::forbidden(self.db, self.schema, &model::supertypes_first(self.db, entities))
    }

    /// The entities of an instance that is also an `added`, unless the schema rules that out.
    pub fn merged(&self, entities: &[Decl<'db>], added: Decl<'db>) -> Option<Vec<Decl<'db>>> {
        if self.includes(entities, added) {
            return Some(entities.to_vec());
        }
        if !added.is_entity(self.db) || !self.interface.has(added) {
            return None;
        }
        let mut all = entities.to_vec();
        all.retain(|&own| !is_a(self.db, added, own));
        all.push(added);
        match self.forbidden(&all) {
            Some(Forbidden::Excluded { .. }) => None,
            // Only a subtype of both can join two hierarchies.
            Some(Forbidden::Unrelated(..)) => {
                let joins =
                    |&subtype: &Decl<'db>| entities.iter().any(|&own| is_a(self.db, subtype, own));
                let joints = self.subtypes(added).into_iter().filter(joins);
                let joint = joints.min_by_key(|&joint| self.cost(joint))?;
                all.retain(|&own| !is_a(self.db, joint, own));
                all.push(joint);
                Some(all)
            }
            _ => Some(all),
        }
    }

    /// `entities`, with the subtypes that ABSTRACT, AND and TOTAL_OVER demand.
    pub fn completed(&self, entities: &[Decl<'db>]) -> Option<Vec<Decl<'db>>> {
        if let Some(known) = self.completions.borrow().get(entities) {
            return known.clone();
        }
        let found = self.complete_within(entities, &mut 200);
        self.completions.borrow_mut().insert(entities.to_vec(), found.clone());
        found
    }

    fn complete_within(&self, entities: &[Decl<'db>], tries: &mut u32) -> Option<Vec<Decl<'db>>> {
        *tries = tries.checked_sub(1)?;
        let lacking = match self.forbidden(entities) {
            None => return Some(entities.to_vec()),
            Some(Forbidden::Abstract(supertype) | Forbidden::NotCovered { supertype, .. }) => {
                vec![supertype]
            }
            Some(Forbidden::Unaccompanied { present, .. }) => {
                present.entity(self.db)?.supertypes.clone()
            }
            Some(_) => return None,
        };
        // One more entity is better than several, so each is first tried alone.
        let mut larger = Vec::new();
        for subtype in self.instantiable(&lacking) {
            let Some(all) = self.merged(entities, subtype).filter(|all| all != entities) else {
                continue;
            };
            if self.forbidden(&all).is_none() {
                return Some(all);
            }
            larger.push(all);
        }
        larger.iter().find_map(|all| self.complete_within(all, tries))
    }

    /// Each entity with an attribute that can refer to an instance of `entities`, cheapest first.
    pub fn holders(&self, entities: &[Decl<'db>]) -> Vec<(Decl<'db>, Attr<'db>)> {
        let (db, mut all) = (self.db, Vec::new());
        for entity in self.interface.of_kind(db, DeclKind::Entity) {
            for (attr, attribute) in own_attributes(db, entity) {
                if attr.is_explicit(db) && self.accepts(&attribute.ty, entities) {
                    all.push((entity, attr.origin(db)));
                }
            }
        }
        all.sort_by_cached_key(|&(entity, _)| {
            (!self.interface.is_local(entity), self.cost(entity))
        });
        all
    }

    /// Roughly how many instances, values and rules a value of an entity or a type brings with it.
    pub fn cost(&self, decl: Decl<'db>) -> u32 {
        self.cost_within(decl, COST_DEPTH)
    }

    fn cost_within(&self, decl: Decl<'db>, depth: u32) -> u32 {
        if depth == 0 {
            return FAR;
        }
        if let Some(&known) = self.costs.borrow().get(&(decl, depth)) {
            return known;
        }
        let db = self.db;
        let cost = if !decl.is_entity(db) {
            self.cost_of_type(&Ty::Named(decl), depth - 1) + rule_count(db, decl)
        } else if model::is_abstract(db, self.schema, decl) {
            let mut subtypes = self.subtypes(decl);
            subtypes.retain(|&subtype| !model::is_abstract(db, self.schema, subtype));
            let costs = subtypes.into_iter().map(|subtype| self.cost_within(subtype, depth));
            costs.min().unwrap_or(NEVER)
        } else {
            self.cost_of_instance(decl, depth)
        };
        self.costs.borrow_mut().insert((decl, depth), cost.min(NEVER));
        cost.min(NEVER)
    }

    fn cost_of_instance(&self, entity: Decl<'db>, depth: u32) -> u32 {
        let (db, mut cost) = (self.db, 4);
        for &level in &lineage(db, entity).entities {
            cost += 2 * rule_count(db, level);
        }
        for slot in self.slots(&[entity]).iter() {
            if !slot.is_derived && !slot.is_optional {
                cost += self.cost_of_type(slot.declared.ty(db), depth - 1);
            }
        }
        cost
    }

    fn cost_of_type(&self, ty: &Ty<'db>, depth: u32) -> u32 {
        let members = self.held_by(ty);
        let size = least_size(self.db, ty).min(8) as u32;
        let cost_of = |&member: &Decl<'db>| {
            if member.is_entity(self.db) { self.cost_within(member, depth) } else { 1 }
        };
        match innermost(self.db, ty).underlying(self.db) {
            _ if size == 0 => 0,
            Ty::Named(_) => size * members.iter().map(cost_of).min().unwrap_or(NEVER),
            _ => 1,
        }
    }
}

fn rule_count<'db>(db: &'db dyn Db, decl: Decl<'db>) -> u32 {
    let clauses = decl.node(db).children().filter(|child| child.kind() == WHERE_CLAUSE);
    clauses.map(|clause| clause.children().count() as u32).sum()
}

/// The type of the elements, within all levels of aggregate.
pub(super) fn innermost<'a, 'db>(db: &'db dyn Db, mut ty: &'a Ty<'db>) -> &'a Ty<'db> {
    // A type may be an aggregate of itself.
    for _ in 0..8 {
        let Some(aggregate) = ty.as_aggregate(db) else { break };
        ty = &aggregate.element;
    }
    ty
}

/// The lower bound of an aggregate, or 1 for any other type.
pub(super) fn least_size<'db>(db: &'db dyn Db, ty: &Ty<'db>) -> usize {
    ty.as_aggregate(db).map_or(1, |aggregate| sizes(aggregate).0)
}

/// The fewest and the most elements. A bound that is computed is taken to allow one element.
pub(super) fn sizes(aggregate: &analysis::types::Aggregate<'_>) -> (usize, usize) {
    let size = |bound: i64| usize::try_from(bound).unwrap_or(0);
    let is_array = aggregate.kind == analysis::types::AggregateKind::Array;
    match aggregate.bounds {
        None => (0, usize::MAX),
        Some([Bound::At(low), Bound::At(high)]) if is_array => {
            let length = size(high.saturating_sub(low).saturating_add(1));
            (length, length)
        }
        Some([Bound::At(low), Bound::At(high)]) => (size(low), size(high)),
        Some([Bound::At(low), _]) if !is_array => (size(low), usize::MAX),
        Some(_) => (1, usize::MAX),
    }
}
