//! Finds the objects of each ARM entity, and the values of their attributes.

use analysis::Decl;
use analysis::inheritance::{Attr, all_attributes, is_a, lineage};
use analysis::mapping::mim_elements;
use analysis::mapping::resolved::{Obstacle, all_moves};
use analysis::types::AggregateKind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::catalogue::EntryId;
use super::machine::{Cursor, DryStep, Machine, is_written};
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

pub(super) fn gather<'db>(mut machine: Machine<'_, 'db>) -> View<'db> {
    let db = machine.db;
    let entities = machine.planner.catalogue.interfaced();
    let entries = relevant_entries(&mut machine, &entities);
    let lacking = lacking(&mut machine, &entries);

    let mut objects = Vec::new();
    for &entity in &entities {
        let plans = machine.planner.of(entity, None);
        let sources = plans.all.iter().flat_map(|plan| &plan.sources);
        let mut candidates: Vec<_> =
            sources.flat_map(|&it| machine.counterparts.instances_of(it)).collect();
        candidates.sort_unstable();
        candidates.dedup();
        candidates.retain(|&instance| machine.is_object(entity, instance));
        let object =
            |instance| Object { entity, instance, is_most_specific: true, attributes: Vec::new() };
        objects.extend(candidates.into_iter().map(object));
    }
    objects.sort_by_key(|object| object.instance);

    let (mut faults, mut attributes) = (Vec::new(), FxHashMap::default());
    for same in objects.chunk_by_mut(|one, other| one.instance == other.instance) {
        for object in &*same {
            attributes.entry(object.entity).or_insert_with(|| supertypes_first(db, object.entity));
        }
        faults.extend(fill(&mut machine, same, &attributes));
    }
    let mut unmapped = Vec::new();
    for &entity in &entities {
        for &attr in
            attributes.get(&entity).into_iter().flatten().filter(|attr| attr.is_explicit(db))
        {
            let name = format!("{}.{}", attr.entity.name(db), attr.get(db).name);
            if machine.planner.catalogue.inherited_entries(entity, attr).is_empty()
                && !unmapped.contains(&name)
            {
                unmapped.push(name);
            }
        }
    }
    View { objects, entries: results(machine, &entries), entities, faults, lacking, unmapped }
}

/// Gives the objects of one instance their attributes. The most specific are held against the ARM.
fn fill<'db>(
    machine: &mut Machine<'_, 'db>,
    objects: &mut [Object<'db>],
    attributes: &FxHashMap<Decl<'db>, Vec<Attr<'db>>>,
) -> Vec<Fault<'db>> {
    let db = machine.db;
    let entities: Vec<_> = objects.iter().map(|object| object.entity).collect();
    let (mut faults, mut counted) = (Vec::<Fault<'db>>::new(), Vec::new());
    for object in objects {
        let entity = object.entity;
        object.is_most_specific =
            entities.iter().all(|&other| other == entity || !is_a(db, other, entity));
        for &attr in &attributes[&entity] {
            let plans = machine.planner.of(entity, Some(attr));
            let Some(values) = values(machine, &plans, attr, object.instance) else { continue };
            count(machine, &values, object.instance, &mut counted);
            let found = if object.is_most_specific {
                machine.faults(object, attr, &values)
            } else {
                Vec::new()
            };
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

/// The entries of the module, and those of its imports that are about what its ARM has. An entry
/// for the attributes of an entity that nothing maps is named here, as it has nothing to run on.
fn relevant_entries<'db>(machine: &mut Machine<'_, 'db>, entities: &[Decl<'db>]) -> Vec<EntryId> {
    let (db, planner) = (machine.db, &mut machine.planner);
    let listed: FxHashSet<_> = entities.iter().copied().collect();
    let catalogue = &planner.catalogue;
    let is_relevant = |&id: &EntryId| {
        catalogue.is_own(id) || catalogue.entry(id).entity.is_none_or(|it| listed.contains(&it))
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
        if mapped.all(|it| planner.catalogue.entries_for(it, None).is_empty()) {
            let (name, home) = (entity.name(db), entity.schema(db).name(db));
            let reason =
                format!("no mapping of `{home}` says which instances are objects of `{name}`");
            planner.catalogue.obstruct(id, Obstacle { range: entry.range, reason });
        }
    }
    entries
}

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

fn supertypes_first<'db>(db: &'db dyn analysis::Db, entity: Decl<'db>) -> Vec<Attr<'db>> {
    let mut all = all_attributes(db, entity);
    all.sort_by_key(|attr| {
        let origin = attr.origin(db);
        let level = lineage(db, entity).entities.iter().position(|&it| it == origin.entity);
        (lineage(db, origin.entity).entities.len(), level, origin.index)
    });
    all
}

/// `None` if no plan could be run.
fn values<'db>(
    machine: &mut Machine<'_, 'db>,
    plans: &Plans<'db>,
    attr: Attr<'db>,
    instance: InstanceId,
) -> Option<Values> {
    let mut values = Values { is_partial: plans.is_partial, ..Values::default() };
    let (mut ends, mut has_run, mut givers) = (Vec::new(), false, 0);
    for plan in &plans.all {
        let reached = machine.run(plan, instance).and_then(|run| {
            if let Some(dry) = run
                .dry
                .filter(|dry| values.dry.is_none_or(|(_, best)| dry.progress > best.progress))
            {
                values.dry = Some((plan.entry, dry));
            }
            data(machine, plan, run.ends)
        });
        has_run |= reached.is_some();
        givers += usize::from(reached.as_ref().is_some_and(|ends| !ends.is_empty()));
        values.is_partial |= reached.is_none();
        ends.extend(reached.into_iter().flatten().map(|(datum, end)| (datum, end, plan.entry)));
    }
    let kind = attr.ty(machine.db).as_aggregate(machine.db).map(|aggregate| aggregate.kind);
    let keeps_repeats = kind.is_some_and(|kind| kind != AggregateKind::Set);
    // The entries for the members of a select each give some elements of one list.
    if keeps_repeats && givers > 1 {
        ends.sort_by_key(|(_, end, _)| end.rank);
    }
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
    // Of required branches that end apart, those are meant that end at the target.
    if leaves.iter().any(|leaf| leaf.is_one_of_several) {
        let target = entry.assertion_to.or_else(|| entry.attribute?.ty(machine.db).named());
        let elements =
            target.and_then(|target| mim_elements(machine.db, target)).unwrap_or_default();
        let mut is_target = |leaf: &Cursor<'db>| {
            elements.iter().any(|&it| machine.counterparts.is_of(&leaf.value, it))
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

fn results(machine: Machine<'_, '_>, entries: &[EntryId]) -> Vec<EntryResult> {
    let catalogue = &machine.planner.catalogue;
    let result = |&id: &EntryId| {
        let mut result = catalogue.results[id].clone();
        result.instances.sort_unstable();
        result.instances.dedup();
        for obstacle in &mut result.obstacles {
            if let Some(times) =
                machine.failures.get(&(id, obstacle.range)).filter(|&&times| times > 1)
            {
                obstacle.reason += &format!(" (and likewise on {} more)", times - 1);
            }
        }
        if let Some(passed) = &machine.passed {
            let paths = catalogue
                .entry(id)
                .variants
                .iter()
                .filter(|it| it.obstacle.is_none())
                .flat_map(|it| &it.path);
            let steps =
                paths.flat_map(|path| all_moves(&path.moves)).filter(|step| is_written(step));
            let counted = |range| (range, passed.get(&(id, range)).map_or(0, FxHashSet::len));
            result.steps = steps.map(|step| counted(step.range)).collect();
            result.steps.dedup();
        }
        result
    };
    entries.iter().map(result).chain(catalogue.unread_rests()).collect()
}
