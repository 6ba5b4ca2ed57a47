//! What a view leaves open: the entities whose objects, and the attributes whose values, may be missing.

use analysis::closure::descendants;
use analysis::inheritance::{Attr, is_a, lineage};
use analysis::mapping::resolved::Action;
use analysis::model::{is_abstract, nameable};
use analysis::scope::import_closure;
use analysis::types::{Ty, domain};
use analysis::{Db, Decl};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::view::View;
use crate::view::machine::Machine;
use crate::view::plans::Plan;

#[derive(Clone)]
pub(super) struct Gap {
    /// It can follow "needs".
    pub description: String,
    /// Whether the cause is a fault in the file or in a path, and no lack in the mapping.
    pub follows_from_fault: bool,
}

#[derive(Default)]
pub(super) struct Gaps<'db> {
    /// The entities of which the view may have too few objects, or too many.
    pub entities: FxHashMap<Decl<'db>, Gap>,
    /// The attributes whose value is not known for some object, by their first declarations.
    pub attributes: FxHashMap<Attr<'db>, Gap>,
    /// The entities whose objects should be checked, but cannot be in a population of the ARM.
    pub left_out: FxHashSet<Decl<'db>>,
}

impl<'db> Gaps<'db> {
    /// The gaps among entities that the entries cause. Writing the population adds the others.
    pub fn of(machine: &mut Machine<'_, 'db>, view: &View<'db>) -> Gaps<'db> {
        let (db, arm, mut gaps) = (machine.db, machine.planner.catalogue.arm, Gaps::default());
        let mut mapped = FxHashSet::default();
        for &entity in &view.entities {
            let plans = machine.planner.of(entity, None);
            let has_failed = |plan: &Plan<'db>| {
                !machine.planner.catalogue.results[plan.entry].obstacles.is_empty()
            };
            if plans.is_partial || plans.all.iter().any(has_failed) {
                gaps.doubt_objects(db, entity, "whose entry cannot be run", false);
            } else if may_hide_behind_fault(machine, entity, &plans.all) {
                gaps.doubt_objects(db, entity, "which a faulty instance may be", true);
            }
            if !plans.all.is_empty() {
                mapped.insert(entity);
            }
        }

        // An abstract entity needs no entry of its own, if its subtypes have theirs.
        let declarations = import_closure(db, arm).iter().flat_map(|schema| schema.decls(db));
        for &entity in declarations.filter(|decl| decl.is_entity(db) && !mapped.contains(decl)) {
            let is_covered =
                |subtype: &Decl<'db>| mapped.contains(subtype) || is_abstract(db, arm, *subtype);
            let reason = if !nameable(db, arm).has(entity) {
                "which the ARM does not interface"
            } else if !is_covered(&entity) || !descendants(db, arm, entity).iter().all(is_covered) {
                "which has no entry"
            } else {
                continue;
            };
            let description = format!("`{}`, {reason}", entity.name(db));
            gaps.entities.insert(entity, Gap { description, follows_from_fault: false });
        }
        gaps
    }

    /// Notes that the objects of an entity, and so those of its supertypes, are not surely known.
    pub fn doubt_objects(
        &mut self,
        db: &'db dyn Db,
        entity: Decl<'db>,
        reason: &str,
        follows_from_fault: bool,
    ) {
        for &level in &lineage(db, entity).entities {
            self.entities.entry(level).or_insert_with(|| Gap {
                description: format!("`{}`, {reason}", entity.name(db)),
                follows_from_fault,
            });
        }
    }

    /// Notes that an object has no known value for an attribute. A lack in the mapping is the better reason.
    pub fn doubt_value(
        &mut self,
        db: &'db dyn Db,
        origin: Attr<'db>,
        reason: &str,
        follows_from_fault: bool,
    ) {
        let known = self.attributes.get(&origin);
        if known.is_none_or(|known| known.follows_from_fault && !follows_from_fault) {
            let description =
                format!("`{}.{}`, {reason}", origin.entity.name(db), origin.get(db).name);
            self.attributes.insert(origin, Gap { description, follows_from_fault });
        }
    }
}

/// Whether a faulty instance is of an entity's MIM element, and may miss its entry only by that fault.
fn may_hide_behind_fault<'db>(
    machine: &mut Machine<'_, 'db>,
    entity: Decl<'db>,
    plans: &[Plan<'db>],
) -> bool {
    for id in machine.premises.faulty.clone() {
        let mut sources = plans.iter().flat_map(|plan| &plan.sources);
        if sources.any(|&source| machine.counterparts.is_instance(id, source))
            && !machine.is_object(entity, id)
        {
            return true;
        }
    }
    false
}

/// Whether the entries for an attribute leave out some of the entities or types that it can hold.
pub(super) fn is_partly_mapped<'db>(
    machine: &mut Machine<'_, 'db>,
    entity: Decl<'db>,
    attr: Attr<'db>,
) -> bool {
    let (db, arm) = (machine.db, machine.planner.catalogue.arm);
    let members = |ty: &Ty<'db>| {
        let element = ty.as_aggregate(db).map_or(ty, |aggregate| &aggregate.element);
        match element.underlying(db).named() {
            Some(select) if select.is_select(db) => {
                let domain = domain(db, arm, select);
                [&domain.entities[..], &domain.types[..]].concat()
            }
            Some(entity) if entity.is_entity(db) => vec![entity],
            _ => Vec::new(),
        }
    };

    // An entry is for its `assertion_to`; or else for the ARM entities that its path names, or for all.
    let mut asserted = Vec::new();
    for plan in &machine.planner.of(entity, Some(attr)).all {
        let mut targets = Vec::from_iter(machine.planner.catalogue.entry(plan.entry).assertion_to);
        if targets.is_empty() {
            targets.extend(plan.moves().filter_map(|step| match step.action {
                Action::IsObject(target, _) if target != entity => Some(target),
                _ => None,
            }));
        }
        if targets.is_empty() {
            return false;
        }
        for target in targets {
            asserted.push(target);
            asserted.extend(members(&Ty::Named(target)));
        }
    }

    let is_asserted = |member: Decl<'db>| {
        asserted.contains(&member)
            || member.is_entity(db) && asserted.iter().any(|&target| is_a(db, member, target))
    };
    let needs_no_entry = |member: Decl<'db>| {
        is_asserted(member) || is_abstract(db, arm, member) || !nameable(db, arm).has(member)
    };
    members(attr.ty(db)).into_iter().filter(|&member| !is_asserted(member)).any(|member| {
        !member.is_entity(db)
            || !needs_no_entry(member)
            || !descendants(db, arm, member).iter().all(|&subtype| needs_no_entry(subtype))
    })
}
