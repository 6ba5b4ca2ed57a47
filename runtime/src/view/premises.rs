//! What is known about a file beside its instances, and which of its objects are therefore checked.

use analysis::Decl;
use analysis::inheritance::is_a;
use analysis::mapping::resolved::Action;
use rustc_hash::FxHashSet;

use super::machine::Machine;
use super::plans::Plan;
use crate::Population;
use crate::exchange::InstanceId;

/// What [`checked_view`](super::checked_view) may take for granted. By default, nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Premises<'db> {
    /// Whether the file is an example that has been validated. An example has no attribute faults on
    /// objects that are only presumed.
    pub is_example: bool,
    /// The objects that `is:` comments state.
    pub claims: FxHashSet<(InstanceId, Decl<'db>)>,
    /// The instances that break the MIM. Nothing is reported that depends on one of them.
    pub faulty: FxHashSet<InstanceId>,
}

impl Premises<'_> {
    /// The instances from which a path may go wrong: the faulty ones, and those that an unreadable
    /// instance mentions, as no path can find that user.
    pub(super) fn misleading(&self, population: &Population<'_>) -> FxHashSet<InstanceId> {
        let mut all = self.faulty.clone();
        for &id in self.faulty.iter().filter(|&&id| !population.is_sound(id)) {
            all.extend(population.exchange().instance(id).mentions());
        }
        all
    }
}

impl<'db> Machine<'_, 'db> {
    /// Those of an instance's ARM `entities` that it is surely meant to be. The others are presumed:
    /// they are imported, no comment claims them, and their entries take every instance of a MIM entity.
    pub(super) fn intended(
        &mut self,
        instance: InstanceId,
        entities: &[Decl<'db>],
    ) -> Vec<Decl<'db>> {
        let (db, arm) = (self.db, self.planner.catalogue.arm);
        let mut evident = Vec::new();
        for &entity in entities {
            if entity.schema(db) == arm
                || self.premises.claims.contains(&(instance, entity))
                || self.meets_a_constraint(entity, instance)
            {
                evident.push(entity);
            }
        }
        let mut intended = entities.to_vec();
        intended.retain(|&entity| evident.iter().any(|&subtype| is_a(db, subtype, entity)));
        intended
    }

    /// Whether more than its MIM entities makes an instance an object of `entity`.
    fn meets_a_constraint(&mut self, entity: Decl<'db>, instance: InstanceId) -> bool {
        let plans = self.planner.of(entity, None);
        if plans.all.iter().all(has_constraint) {
            return true;
        }
        for plan in plans.all.iter().filter(|plan| has_constraint(plan)) {
            if self.run(plan, instance).is_some_and(|run| !run.ends.is_empty()) {
                return true;
            }
        }
        false
    }
}

fn has_constraint(plan: &Plan<'_>) -> bool {
    plan.moves().any(|step| {
        matches!(step.action, Action::Compare(..) | Action::Match(..) | Action::UsedIn(..))
    })
}
