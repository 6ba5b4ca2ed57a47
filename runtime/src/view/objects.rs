//! Finds the objects of each ARM entity, and the values of their attributes.

use analysis::Decl;
use analysis::inheritance::{Attr, all_attributes, is_a, lineage};
use analysis::mapping::mim_elements;
use analysis::mapping::resolved::{Obstacle, all_moves};
use analysis::types::AggregateKind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::catalogue::EntryId;
use super::machine::{Cursor, Doubt, DryStep, Machine, is_written};
use super::plans::{Plan, Plans};
use super::{Datum, EntryResult, Fault, Object, View};
use crate::exchange::InstanceId;

/// What the entries for an attribute give one object.
#[derive(Default)]
pub(super) struct Values {
    /// Each with the entry that gave it.
    pub found: Vec<(Datum, EntryId)>,
    /// The entry whose path got furthest before it ran dry.
    pub dry: Option<(EntryId, DryStep)>,
    /// Whether there may be more, as something could not be run.
    pub is_partial: bool,
}

pub(super) fn gather<'db>(machine: &mut Machine<'_, 'db>) -> View<'db> {
    let db = machine.db;
    let entities = machine.planner.catalogue.interfaced();
    let entries = relevant_entries(machine, &entities);
    let lacking = lacking(machine, &entries);

    // Find the objects of each entity among the instances of the MIM entities that it maps to.
    let mut objects = Vec::new();
    for &entity in &entities {
        let mut candidates = Vec::new();
        for &source in machine.planner.of(entity, None).all.iter().flat_map(|plan| &plan.sources) {
            candidates.extend(machine.counterparts.instances_of(source));
        }
        candidates.sort_unstable();
        candidates.dedup();
        for instance in candidates {
            if machine.is_object(entity, instance) {
                objects.push(Object {
                    entity,
                    instance,
                    is_most_specific: true,
                    attributes: Vec::new(),
                });
            }
        }
    }
    objects.sort_by_key(|object| object.instance);

    // Give the objects their values, one instance at a time.
    let (mut faults, mut attributes) = (Vec::new(), FxHashMap::default());
    for same in objects.chunk_by_mut(|one, other| one.instance == other.instance) {
        for object in &*same {
            attributes.entry(object.entity).or_insert_with(|| inherited_first(db, object.entity));
        }
        faults.extend(fill(machine, same, &attributes));
    }

    // List the explicit attributes of those objects that no entry maps.
    let mut unmapped = Vec::new();
    for &entity in &entities {
        for &attr in attributes.get(&entity).into_iter().flatten() {
            let name = format!("{}.{}", attr.entity.name(db), attr.get(db).name);
            if attr.is_explicit(db)
                && machine.planner.catalogue.inherited_entries(entity, attr).is_empty()
                && !unmapped.contains(&name)
            {
                unmapped.push(name);
            }
        }
    }
    View { objects, entries: results(machine, &entries), entities, faults, lacking, unmapped }
}

/// Gives the objects of one instance their attributes. Only an object of the most specific entity is
/// checked against the ARM, as a subtype may redeclare an attribute.
fn fill<'db>(
    machine: &mut Machine<'_, 'db>,
    objects: &mut [Object<'db>],
    attributes: &FxHashMap<Decl<'db>, Vec<Attr<'db>>>,
) -> Vec<Fault<'db>> {
    let (db, instance) = (machine.db, objects[0].instance);
    let entities: Vec<_> = objects.iter().map(|object| object.entity).collect();
    let intended = machine.intended(instance, &entities);
    let (mut faults, mut counted) = (Vec::<Fault<'db>>::new(), Vec::new());
    for object in objects {
        let entity = object.entity;
        let is_leaf_of = |all: &[Decl<'db>]| {
            all.contains(&entity)
                && all.iter().all(|&other| other == entity || !is_a(db, other, entity))
        };
        object.is_most_specific = is_leaf_of(&entities);
        let is_intended_leaf = is_leaf_of(&intended);
        let is_blamed =
            if machine.premises.is_example { is_intended_leaf } else { object.is_most_specific };
        if !intended.contains(&entity) {
            machine.presumed.insert((instance, entity));
        }
        for &attr in &attributes[&entity] {
            let plans = machine.planner.of(entity, Some(attr));
            machine.is_misled = machine.misleading.contains(&instance);
            let Some(values) = values(machine, &plans, attr, instance) else { continue };
            let is_misled = machine.is_misled;
            count(machine, &values, instance, &mut counted);
            let mut found = Vec::new();
            if (object.is_most_specific || is_intended_leaf) && !is_misled {
                found = machine.faults(object, attr, &values);
            }

            // Tell the ARM's rules which values they cannot rely on.
            if is_misled || !found.is_empty() {
                machine.doubts.insert((instance, entity, attr), Doubt::Fault);
            } else if values.is_partial || values.dry.is_some_and(|(_, dry)| machine.excuses(dry)) {
                machine.doubts.insert((instance, entity, attr), Doubt::Partial);
            }
            if !is_blamed {
                found.clear();
            }
            for fault in found {
                let key = |fault: &Fault<'db>| (fault.file, fault.range, fault.kind);
                if faults.iter().all(|known| key(known) != key(&fault)) {
                    faults.push(fault);
                }
            }
            object
                .attributes
                .push((attr, values.found.into_iter().map(|(datum, _)| datum).collect()));
        }
    }
    faults
}

/// The module's own entries, and the imported entries for `entities`. An entry may only add attributes
/// to another module's entity: if no mapping gives that entity any objects, it gets an obstacle.
fn relevant_entries<'db>(machine: &mut Machine<'_, 'db>, entities: &[Decl<'db>]) -> Vec<EntryId> {
    let (db, planner) = (machine.db, &mut machine.planner);
    let listed: FxHashSet<_> = entities.iter().copied().collect();
    let catalogue = &planner.catalogue;
    let is_relevant = |&id: &EntryId| {
        catalogue.is_own(id)
            || catalogue.entry(id).entity.is_none_or(|entity| listed.contains(&entity))
    };
    let entries: Vec<_> = (0..catalogue.len()).filter(is_relevant).collect();
    for &id in &entries {
        let entry = planner.catalogue.entry(id);
        let Some(entity) =
            entry.entity.filter(|_| !entry.is_attribute && entry.variants.is_empty())
        else {
            continue;
        };
        let mut mapped = planner.stand_ins(entity).into_iter();
        if mapped.all(|stand_in| planner.catalogue.entries_for(stand_in, None).is_empty()) {
            let (name, home) = (entity.name(db), entity.schema(db).name(db));
            let reason =
                format!("no mapping of `{home}` says which instances are objects of `{name}`");
            planner.catalogue.obstruct(id, Obstacle { range: entry.range, reason });
        }
    }
    entries
}

/// The names in the entries that the file's schema does not have.
fn lacking(machine: &mut Machine<'_, '_>, entries: &[EntryId]) -> Vec<String> {
    let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
    for &id in entries {
        for step in machine.planner.of_entry(id).all.iter().flat_map(Plan::moves) {
            let name =
                machine.counterparts.lacking(&step.action).map(|place| place.display(machine.db));
            names.extend(name.filter(|name| seen.insert(name.clone())));
        }
    }
    names
}

/// The attributes of an entity, those of its topmost supertypes first.
fn inherited_first<'db>(db: &'db dyn analysis::Db, entity: Decl<'db>) -> Vec<Attr<'db>> {
    let mut all = all_attributes(db, entity);
    all.sort_by_key(|attr| {
        let origin = attr.origin(db);
        let level = lineage(db, entity).entities.iter().position(|&owner| owner == origin.entity);
        (lineage(db, origin.entity).entities.len(), level, origin.index)
    });
    all
}

/// The values that `plans` give an attribute of one instance, or `None` if no plan could be run.
fn values<'db>(
    machine: &mut Machine<'_, 'db>,
    plans: &Plans<'db>,
    attr: Attr<'db>,
    instance: InstanceId,
) -> Option<Values> {
    let mut values = Values { is_partial: plans.is_partial, ..Values::default() };
    let (mut ends, mut has_run, mut plans_with_values) = (Vec::new(), false, 0);
    for plan in &plans.all {
        let Some(run) = machine.run(plan, instance) else {
            values.is_partial = true;
            continue;
        };
        if let Some(dry) = run.dry
            && values.dry.is_none_or(|(_, best)| dry.progress > best.progress)
        {
            values.dry = Some((plan.entry, dry));
        }
        let Some(reached) = data(machine, plan, run.ends) else {
            values.is_partial = true;
            continue;
        };
        has_run = true;
        plans_with_values += usize::from(!reached.is_empty());
        ends.extend(reached.into_iter().map(|(datum, end)| (datum, end, plan.entry)));
    }

    let kind = attr.ty(machine.db).as_aggregate(machine.db).map(|aggregate| aggregate.kind);
    let keeps_repeats = kind.is_some_and(|kind| kind != AggregateKind::Set);
    // A list of a select has one entry for each member, so their values must be put back in order.
    if keeps_repeats && plans_with_values > 1 {
        ends.sort_by_key(|(_, end, _)| end.rank);
    }
    // Drop repeated values. In a list or a bag, equal values that are reached in different ways stay.
    if ends.len() > 1 {
        let mut seen = FxHashSet::default();
        ends.retain(|(datum, end, _)| {
            seen.insert((datum.clone(), keeps_repeats.then_some(end.route)))
        });
    }
    values.found = ends.into_iter().map(|(datum, _, entry)| (datum, entry)).collect();
    has_run.then_some(values)
}

/// The values at the ends of a run, or `None` if one of them is not in the file.
fn data<'db>(
    machine: &mut Machine<'_, 'db>,
    plan: &Plan<'db>,
    ends: Vec<Cursor<'db>>,
) -> Option<Vec<(Datum, Cursor<'db>)>> {
    let entry = machine.planner.catalogue.entry(plan.entry);
    let mut leaves = Vec::new();
    for end in ends {
        end.leaves(&mut leaves);
    }
    // If `[ ] [ ]` branches end at different places, keep the ends at the attribute's target.
    if leaves.iter().any(|leaf| leaf.is_one_of_several) {
        let target = entry.assertion_to.or_else(|| entry.attribute?.ty(machine.db).named());
        let elements =
            target.and_then(|target| mim_elements(machine.db, target)).unwrap_or_default();
        let mut is_target = |leaf: &Cursor<'db>| {
            elements.iter().any(|&element| machine.counterparts.is_of(&leaf.value, element))
        };
        if leaves.iter().any(&mut is_target) {
            leaves.retain(|leaf| !leaf.is_one_of_several || is_target(leaf));
        }
    }
    let data: Option<_> =
        leaves.into_iter().map(|leaf| Some((Datum::of(&leaf.value)?, leaf))).collect();
    if data.is_none() {
        let reason =
            "it leads to an instance that a function makes, and the file does not have".into();
        machine.planner.catalogue.obstruct(plan.entry, Obstacle { range: entry.range, reason });
    }
    data
}

/// Adds to the tally of each entry, once for an instance that is an object of several entities.
fn count(
    machine: &mut Machine<'_, '_>,
    values: &Values,
    instance: InstanceId,
    counted: &mut Vec<EntryId>,
) {
    let before = counted.len();
    for &(_, entry) in &values.found {
        if counted[..before].contains(&entry) {
            continue;
        }
        let result = &mut machine.planner.catalogue.results[entry];
        result.values += 1;
        if !counted[before..].contains(&entry) {
            result.instances.push(instance);
            counted.push(entry);
        }
    }
}

fn results(machine: &Machine<'_, '_>, entries: &[EntryId]) -> Vec<EntryResult> {
    let mut all: Vec<_> = entries.iter().map(|&id| result_of(machine, id)).collect();
    all.extend(machine.planner.catalogue.unread_rests());
    all
}

fn result_of(machine: &Machine<'_, '_>, id: EntryId) -> EntryResult {
    let catalogue = &machine.planner.catalogue;
    let mut result = catalogue.results[id].clone();
    result.instances.sort_unstable();
    result.instances.dedup();
    for obstacle in &mut result.obstacles {
        if let Some(times @ 2..) = machine.failures.get(&(id, obstacle.range)) {
            obstacle.reason += &format!(" (and likewise on {} more)", times - 1);
        }
    }
    let Some(passed) = &machine.passed else { return result };
    for variant in &catalogue.entry(id).variants {
        let (Some(path), None) = (&variant.path, &variant.obstacle) else { continue };
        for step in all_moves(&path.moves).filter(|step| is_written(step)) {
            let count = passed.get(&(id, step.range)).map_or(0, FxHashSet::len);
            result.steps.push((step.range, count));
        }
    }
    result.steps.dedup();
    result
}
