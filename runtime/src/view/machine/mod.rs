//! Follows plans on the instances of a file.

mod cursor;
mod moves;
mod references;

use std::rc::Rc;

use analysis::inheritance::Attr;
use analysis::mapping::Module;
use analysis::mapping::resolved::{Action, Move, Obstacle};
use analysis::{Db, Decl, Schema};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::TextRange;

pub(super) use self::cursor::Cursor;
use self::cursor::Names;
use super::catalogue::{Catalogue, EntryId};
use super::counterparts::Counterparts;
use super::plans::{Plan, Planner};
use super::{Datum, Options, Premises};
use crate::exchange::InstanceId;
use crate::{Evaluator, Population, Value};

/// One run of a path may visit this many values, plus `VISITS_PER_INSTANCE` for each instance of the
/// file. A path that goes back and forth through a much-used instance would multiply without end.
const MOST_VISITS: usize = 1_000_000;
const VISITS_PER_INSTANCE: usize = 16;

/// The step that no value got past.
#[derive(Clone, Copy)]
pub(super) struct DryStep {
    pub entry: EntryId,
    pub range: TextRange,
    /// How many moves were made before it.
    pub progress: u32,
    /// Whether the step names something that the file's schema does not have.
    pub is_lacking: bool,
}

/// Why the values that an attribute has been given may not be its values in the ARM.
#[derive(Clone, Copy)]
pub(super) enum Doubt {
    /// The ARM does not allow them, or the path has met a faulty instance.
    Fault,
    /// There may be more, as something could not be run.
    Partial,
}

pub(super) struct Run<'db> {
    pub ends: Vec<Cursor<'db>>,
    pub dry: Option<DryStep>,
}

/// The state of one run.
struct Progress<'db> {
    /// The entry whose moves are being made.
    entry: EntryId,
    names: Names<'db>,
    visits: usize,
    constraints: usize,
    dry: Option<DryStep>,
}

type Followed<T> = Result<T, Obstacle>;
/// The instances that have a derived attribute, and its value for some.
type Derivations<'db> = (Vec<InstanceId>, FxHashMap<InstanceId, Result<Value<'db>, String>>);
/// For each value of an attribute, the instances that have it, and its position there.
type Holders = FxHashMap<Datum, Vec<(InstanceId, usize)>>;

pub(super) struct Machine<'a, 'db> {
    pub db: &'db dyn Db,
    pub population: &'a Population<'db>,
    pub module_mim: Option<Schema<'db>>,
    pub planner: Planner<'db>,
    pub counterparts: Counterparts<'a, 'db>,
    evaluator: Evaluator<'a, 'db>,
    /// Whether an instance is an object of an ARM entity. `None` where that could not be told.
    objects: FxHashMap<(Decl<'db>, InstanceId), Option<bool>>,
    holders: FxHashMap<(Attr<'db>, bool), Rc<Holders>>,
    derivations: FxHashMap<Attr<'db>, Derivations<'db>>,
    /// The entries that have met the limit on visits, and are not tried again.
    abandoned: FxHashSet<EntryId>,
    /// On how many instances each obstacle was met.
    pub failures: FxHashMap<(EntryId, TextRange), usize>,
    /// The values that have got past each step, if steps are counted.
    pub passed: Option<FxHashMap<(EntryId, TextRange), FxHashSet<u64>>>,
    pub premises: Premises<'db>,
    /// See [`Premises::misleading`].
    pub misleading: FxHashSet<InstanceId>,
    /// Set whenever a path comes to one of `misleading`.
    pub is_misled: bool,
    /// The objects that are not [intended](Self::intended).
    pub presumed: FxHashSet<(InstanceId, Decl<'db>)>,
    /// By the instance, the entity and the attribute of an object.
    pub doubts: FxHashMap<(InstanceId, Decl<'db>, Attr<'db>), Doubt>,
}

impl<'a, 'db> Machine<'a, 'db> {
    pub fn new(
        db: &'db dyn Db,
        population: &'a Population<'db>,
        module: Module<'db>,
        catalogue: Catalogue<'db>,
        options: Options,
    ) -> Self {
        let mim = module.mim.unwrap_or(population.schema());
        Machine {
            db,
            population,
            module_mim: module.mim,
            planner: Planner::new(db, mim, catalogue),
            counterparts: Counterparts::new(db, population, mim),
            evaluator: Evaluator::new(db, population),
            objects: FxHashMap::default(),
            holders: FxHashMap::default(),
            derivations: FxHashMap::default(),
            failures: FxHashMap::default(),
            abandoned: FxHashSet::default(),
            passed: options.count_steps.then(FxHashMap::default),
            premises: Premises::default(),
            misleading: FxHashSet::default(),
            is_misled: false,
            presumed: FxHashSet::default(),
            doubts: FxHashMap::default(),
        }
    }

    /// Whether an instance meets an entry for an ARM entity, or `None` if that cannot be told.
    pub fn meets(&mut self, entity: Decl<'db>, instance: InstanceId) -> Option<bool> {
        if let Some(&known) = self.objects.get(&(entity, instance)) {
            return known;
        }
        let plans = self.planner.of(entity, None);
        let (mut is_met, mut is_sure) = (false, !plans.is_partial);
        for plan in &plans.all {
            if !plan.sources.iter().any(|&source| self.counterparts.is_instance(instance, source)) {
                continue;
            }
            match self.run(plan, instance) {
                Some(run) if run.ends.is_empty() => {}
                Some(_) => {
                    self.planner.catalogue.results[plan.entry].instances.push(instance);
                    is_met = true;
                }
                None => is_sure = false,
            }
        }
        let verdict = (is_met || is_sure).then_some(is_met);
        self.objects.insert((entity, instance), verdict);
        verdict
    }

    pub fn is_object(&mut self, entity: Decl<'db>, instance: InstanceId) -> bool {
        self.meets(entity, instance) == Some(true)
    }

    /// Follows a plan from one instance. On an obstacle, it notes that on the entry and gives `None`.
    pub fn run(&mut self, plan: &Plan<'db>, start: InstanceId) -> Option<Run<'db>> {
        self.db.unwind_if_revision_cancelled();
        if self.abandoned.contains(&plan.entry) {
            return None;
        }
        let mut progress = Progress {
            entry: plan.entry,
            names: Names::default(),
            visits: 0,
            constraints: 0,
            dry: None,
        };
        match self.follow_plan(plan, start, &mut progress) {
            Ok(ends) => Some(Run { ends, dry: progress.dry }),
            Err(mut obstacle) => {
                if progress.visits > self.most_visits() {
                    self.abandoned.insert(plan.entry);
                }
                if progress.entry != plan.entry {
                    obstacle.range = self.planner.catalogue.entry(plan.entry).range;
                }
                let number = self.population.exchange().instance(start).number();
                obstacle.reason = format!("on #{number}, {}", obstacle.reason);
                *self.failures.entry((plan.entry, obstacle.range)).or_default() += 1;
                self.planner.catalogue.obstruct(plan.entry, obstacle);
                None
            }
        }
    }

    fn most_visits(&self) -> usize {
        MOST_VISITS + VISITS_PER_INSTANCE * self.population.exchange().instances().len()
    }

    fn follow_plan(
        &mut self,
        plan: &Plan<'db>,
        start: InstanceId,
        progress: &mut Progress<'db>,
    ) -> Followed<Vec<Cursor<'db>>> {
        let mut cursors = vec![Cursor::at(start)];
        for leg in &plan.legs {
            progress.entry = leg.entry;
            cursors = self.follow(&leg.moves, cursors, progress)?;
        }
        if plan.after_comparison.is_empty() {
            return Ok(cursors);
        }
        let mut ends = Vec::new();
        for cursor in cursors {
            if cursor.is_compared {
                ends.extend(self.follow(&plan.after_comparison, vec![cursor], progress)?);
            } else {
                ends.push(cursor);
            }
        }
        Ok(ends)
    }

    /// Where `moves` lead from each of `cursors`, in order.
    fn follow(
        &mut self,
        moves: &[Move<'db>],
        mut cursors: Vec<Cursor<'db>>,
        progress: &mut Progress<'db>,
    ) -> Followed<Vec<Cursor<'db>>> {
        let mut next = Vec::new();
        for (index, step) in moves.iter().enumerate() {
            let Some(made) = cursors.iter().map(|cursor| cursor.moves_made).max() else { break };
            for mut cursor in cursors.drain(..) {
                cursor.moves_made += 1;
                let before = next.len();
                self.make(step, cursor, &mut next, progress)?;
                self.visit(1 + next.len() - before, step.range, progress)?;
            }
            std::mem::swap(&mut cursors, &mut next);
            if !self.misleading.is_empty() {
                let mut reached = cursors.iter().filter_map(Cursor::instance);
                self.is_misled |= reached.any(|id| self.misleading.contains(&id));
            }
            if cursors.is_empty() && progress.constraints == 0 {
                self.ran_dry(step, made, progress);
            }
            // A written step may be several moves. Count the values after the last of them.
            let ends_step = moves.get(index + 1).is_none_or(|next| next.range != step.range);
            if let Some(passed) = self.passed.as_mut().filter(|_| ends_step && is_written(step)) {
                let identities = cursors.iter().map(Cursor::identity);
                passed.entry((progress.entry, step.range)).or_default().extend(identities);
            }
        }
        Ok(cursors)
    }

    fn visit(&self, values: usize, range: TextRange, progress: &mut Progress<'db>) -> Followed<()> {
        progress.visits += values;
        if progress.visits <= MOST_VISITS || progress.visits <= self.most_visits() {
            return Ok(());
        }
        Err(Obstacle {
            range,
            reason: format!("the path visits more than {} values", self.most_visits()),
        })
    }

    /// Notes that no value got past `step`, unless another branch got further before it ran dry.
    fn ran_dry(&mut self, step: &Move<'db>, made: u32, progress: &mut Progress<'db>) {
        if progress.dry.is_some_and(|dry| dry.progress >= made) {
            return;
        }
        let mut within = analysis::mapping::resolved::all_moves(std::slice::from_ref(step));
        let is_lacking = within.any(|step| self.counterparts.lacking(&step.action).is_some());
        progress.dry =
            Some(DryStep { entry: progress.entry, range: step.range, progress: made, is_lacking });
    }
}

/// Whether a move stands for a step, and not for the bookkeeping between two.
pub(super) fn is_written(step: &Move<'_>) -> bool {
    !matches!(step.action, Action::Resume(_) | Action::Name(_))
}
