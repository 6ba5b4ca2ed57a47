//! Joins the resolved parts of an entry, and of the entries that it depends on, into plans to run.

mod attributes;
mod cuts;
mod entities;

use std::borrow::Cow;
use std::rc::Rc;

use analysis::closure::{can_combine, descendants};
use analysis::inheritance::Attr;
use analysis::mapping::resolved::{Action, Move, Obstacle, Variant, all_moves};
use analysis::types::domain;
use analysis::{Db, Decl, Schema};
use rustc_hash::FxHashMap;
use syntax::TextRange;
use syntax::mapping::path::Keyword;

use super::catalogue::{Catalogue, EntryId};

/// How many mappings may each stand for the next, by `/MAPPING_OF/` and its like.
const MOST_NESTED: usize = 16;

/// One way to tell whether an instance is an object, or to get from it to values of an attribute.
#[derive(Clone)]
pub(super) struct Plan<'db> {
    pub entry: EntryId,
    /// Run one after the other.
    pub legs: Vec<Leg<'db>>,
    /// For an entity, the MIM entities and selects among whose instances its objects are.
    pub sources: Vec<Decl<'db>>,
    /// For an attribute, how to get back to its value where the path ends on a comparison.
    pub after_comparison: Vec<Move<'db>>,
}

/// Moves that are written in one entry.
#[derive(Clone)]
pub(super) struct Leg<'db> {
    pub entry: EntryId,
    pub moves: Cow<'db, [Move<'db>]>,
}

#[derive(Clone, Default)]
pub(super) struct Plans<'db> {
    pub all: Vec<Plan<'db>>,
    /// Whether something could not be planned, so that results may be missing.
    pub is_partial: bool,
}

impl<'db> Plans<'db> {
    fn extend(&mut self, more: &Plans<'db>) {
        self.all.extend(more.all.iter().cloned());
        self.is_partial |= more.is_partial;
    }
}

impl<'db> Plan<'db> {
    fn new(entry: EntryId, legs: Vec<Leg<'db>>) -> Self {
        Plan { entry, legs, sources: Vec::new(), after_comparison: Vec::new() }
    }

    pub fn moves(&self) -> impl Iterator<Item = &Move<'db>> {
        self.legs.iter().flat_map(|leg| all_moves(&leg.moves))
    }
}

type Planned<T> = Result<T, Obstacle>;

fn obstacle(range: TextRange, reason: String) -> Obstacle {
    Obstacle { range, reason }
}

pub(super) struct Planner<'db> {
    db: &'db dyn Db,
    mim: Schema<'db>,
    pub catalogue: Catalogue<'db>,
    of_entries: FxHashMap<EntryId, Rc<Plans<'db>>>,
    of_elements: FxHashMap<(Decl<'db>, Option<Attr<'db>>), Rc<Plans<'db>>>,
    /// The entries that are being planned, outermost first.
    open: Vec<EntryId>,
    /// For each planned entry, the longest chain of mappings that it stands for.
    heights: FxHashMap<EntryId, usize>,
}

impl<'db> Planner<'db> {
    pub fn new(db: &'db dyn Db, mim: Schema<'db>, catalogue: Catalogue<'db>) -> Self {
        let (of_entries, of_elements, open, heights) = Default::default();
        Planner { db, mim, catalogue, of_entries, of_elements, open, heights }
    }

    /// The plans of one entry. What cannot be planned is noted in the catalogue.
    pub fn of_entry(&mut self, id: EntryId) -> Rc<Plans<'db>> {
        if let Some(known) = self.of_entries.get(&id) {
            return known.clone();
        }
        let entry = self.catalogue.entry(id);
        let mut plans = Plans::default();
        self.open.push(id);
        for variant in &entry.variants {
            match self.of_variant(id, variant) {
                Ok(more) => plans.extend(&more),
                Err(obstacle) => {
                    self.catalogue.obstruct(id, obstacle);
                    plans.is_partial = true;
                }
            }
        }
        self.open.pop();
        self.of_entries.entry(id).or_insert(Rc::new(plans)).clone()
    }

    fn of_variant(&mut self, id: EntryId, variant: &'db Variant<'db>) -> Planned<Plans<'db>> {
        if let Some(obstacle) = &variant.obstacle {
            return Err(obstacle.clone());
        }
        let is_unmapped =
            matches!(variant.element.keyword, Some(Keyword::Unmapped | Keyword::NoExtension));
        if is_unmapped && variant.path.is_none() {
            return Ok(Plans::default());
        }
        let entry = self.catalogue.entry(id);
        let mut plans = match (entry.entity, entry.attribute) {
            (Some(entity), Some(attr)) => self.of_attribute_variant(id, variant, entity, attr)?,
            _ => self.of_entity_variant(id, variant)?,
        };
        // Plan each `/MAPPING_OF/` now, so that a cycle is found before anything runs.
        let stood_for =
            plans.all.iter().flat_map(Plan::moves).filter_map(|step| match step.action {
                Action::IsObject(entity, _) => Some((entity, step.range)),
                _ => None,
            });
        for (entity, range) in stood_for.collect::<Vec<_>>() {
            // A step that comes from another entry has no range in this one: blame the entry's name.
            let own = variant.path.iter().flat_map(|path| all_moves(&path.moves));
            let at =
                own.map(|step| step.range).find(|&written| written == range).unwrap_or(entry.range);
            plans.is_partial |= self.stood_for(entity, at)?.is_partial;
        }
        Ok(plans)
    }

    /// The plans of `entries`, which the entry that is being planned refers to at `range`.
    fn depended_on(
        &mut self,
        entries: &[EntryId],
        name: &str,
        range: TextRange,
    ) -> Planned<Plans<'db>> {
        let too_deep = || {
            let reason = format!("more than {MOST_NESTED} mappings here each stand for the next");
            obstacle(range, reason)
        };
        if entries.iter().any(|id| self.open.contains(id)) {
            return Err(obstacle(range, format!("the mapping of `{name}` leads back to this one")));
        }
        if self.open.len() > MOST_NESTED {
            return Err(too_deep());
        }
        let plans = self.of_all(entries);
        // Entries that were planned earlier are not in `open`, so their depth is counted apart.
        let height = entries.iter().filter_map(|id| self.heights.get(id)).max().unwrap_or(&0) + 1;
        if height > MOST_NESTED {
            return Err(too_deep());
        }
        if let Some(&present) = self.open.last() {
            let known = self.heights.entry(present).or_default();
            *known = height.max(*known);
        }
        if plans.all.is_empty() {
            return Err(obstacle(range, format!("`{name}` has no mapping that can be run")));
        }
        Ok(plans)
    }

    /// What `/MAPPING_OF(entity)/` stands for.
    fn stood_for(&mut self, entity: Decl<'db>, range: TextRange) -> Planned<Plans<'db>> {
        let mut entries = Vec::new();
        for mapped in self.stand_ins(entity) {
            entries.extend(self.catalogue.entries_for(mapped, None));
        }
        self.depended_on(&entries, entity.name(self.db), range)
    }

    /// The ARM entities whose objects count as `named`: itself if it has an entry, or else its subtypes
    /// or the members of the select.
    pub fn stand_ins(&mut self, named: Decl<'db>) -> Vec<Decl<'db>> {
        if !self.catalogue.entries_for(named, None).is_empty() {
            return vec![named];
        }
        let (db, arm) = (self.db, self.catalogue.arm);
        let members =
            if named.is_select(db) { &domain(db, arm, named).entities[..] } else { &[named] };
        let with_subtypes = |&member: &Decl<'db>| {
            [member].into_iter().chain(descendants(db, arm, member).iter().copied())
        };
        members.iter().flat_map(with_subtypes).collect()
    }

    fn of_all(&mut self, entries: &[EntryId]) -> Plans<'db> {
        let mut plans = Plans::default();
        for &id in entries {
            plans.extend(&self.of_entry(id));
        }
        plans
    }

    /// The plans for an entity, or for an attribute as that entity has it.
    pub fn of(&mut self, entity: Decl<'db>, attribute: Option<Attr<'db>>) -> Rc<Plans<'db>> {
        if let Some(known) = self.of_elements.get(&(entity, attribute)) {
            return known.clone();
        }
        let entries = match attribute {
            Some(attr) => self.catalogue.inherited_entries(entity, attr),
            None => self.catalogue.entries_for(entity, None),
        };
        let plans = Rc::new(self.of_all(&entries));
        self.of_elements.insert((entity, attribute), plans.clone());
        plans
    }

    /// Whether one instance can be of two MIM entities or types.
    fn can_be_both(&self, one: Decl<'db>, other: Decl<'db>) -> bool {
        let db = self.db;
        !one.is_entity(db)
            || !other.is_entity(db)
            || can_combine(db, self.mim, one, other)
            || can_combine(db, self.mim, other, one)
    }
}
