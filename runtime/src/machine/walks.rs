//! Gives the results of the functions that `compile/walks.rs` has recognised, without running them.
//!
//! The elements of each result are in the order that the code would give. That code follows every path
//! without a repeat, and so first meets each instance when a depth-first search does.

use std::rc::Rc;

use analysis::types::AggregateKind::{Array, Set};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::aggregate::Aggregate;
use super::{Eval, Logic, Machine, Value, probe};
use crate::exchange::InstanceId;
use crate::program::{Harvest, HarvestTable, Shortcut, Walk};

/// Marks in [`HarvestTable::set_of`]. The first two occur only while it is filled in.
const UNVISITED: u32 = u32::MAX;
const BEING_VISITED: u32 = u32::MAX - 1;
/// The walk from this instance meets a cycle or a faulty instance, or the table is full.
const NOT_SHARED: u32 = u32::MAX - 2;
/// How many elements may be copied for a table, for each instance in the file.
const COPIES_FOR_EACH: usize = 32;

impl<'a> Machine<'a> {
    /// The arguments are on the stack from `base` on. `None` if the code must run after all.
    pub(super) fn shortcut(&mut self, shortcut: Shortcut, base: usize) -> Eval<Option<Value>> {
        self.spend(1)?;
        let arguments = &self.stack[base..];
        match shortcut {
            Shortcut::Distinct => match &arguments[0] {
                Value::Aggregate(all) if all.kind != Array && all.holds_only_instances() => {
                    Ok(Some(self.converted(&all.clone(), Set)?.into()))
                }
                _ => Ok(None),
            },
            Shortcut::Reached { walk, item, seen } => match (&arguments[item], &arguments[seen]) {
                (&Value::Instance(start), Value::Aggregate(seen))
                    if seen.holds_only_instances() =>
                {
                    let seen = seen.instances().collect();
                    Ok(Some(set_of(&self.reached(&self.program.walks[walk], start, seen)?).into()))
                }
                _ => Ok(None),
            },
            Shortcut::Harvest(harvest) => {
                let Value::Instance(start) = arguments[0] else { return Ok(None) };
                Ok(Some(match self.shared_harvest(harvest, start) {
                    Some(shared) => Value::Aggregate(shared),
                    None => self.own_harvest(&self.program.harvests[harvest], start)?,
                }))
            }
            Shortcut::Overlaps { harvest, item, other, attribute } => {
                let (&Value::Instance(start), other) = (&arguments[item], arguments[other].clone())
                else {
                    return Ok(None);
                };
                // On a cycle the code may end or not, depending on what it meets first.
                let Some(harvest) = self.shared_harvest(harvest, start) else { return Ok(None) };
                let overlaps = match self.follow(other, probe::Step::Attribute(attribute))? {
                    Value::Aggregate(others) => self.count_shared(&harvest, &others)? > 0,
                    Value::Probe(path) => {
                        self.assume_disjoint(path, &Value::Aggregate(harvest))?;
                        false
                    }
                    _ => return Ok(None),
                };
                Ok(Some(Logic::from(overlaps).into()))
            }
        }
    }

    /// Pushes the instances that one step leads to, so that the first is popped first.
    #[inline]
    fn push_steps(&self, walk: &Walk, from: InstanceId, pending: &mut Vec<InstanceId>) -> Eval<()> {
        let first = pending.len();
        let users = self.users(from, walk.role, false)?;
        pending.extend(users.filter(|&user| walk.admits[self.instances.layout_index(user)]));
        pending[first..].reverse();
        Ok(())
    }

    fn reached(
        &mut self,
        walk: &Walk,
        start: InstanceId,
        mut seen: FxHashSet<InstanceId>,
    ) -> Eval<Vec<InstanceId>> {
        let (mut found, mut pending) = (Vec::new(), Vec::new());
        seen.insert(start);
        self.push_steps(walk, start, &mut pending)?;
        while let Some(next) = pending.pop() {
            self.spend(1)?;
            if seen.insert(next) {
                found.push(next);
                self.push_steps(walk, next, &mut pending)?;
            }
        }
        Ok(found)
    }

    fn own_harvest(&mut self, harvest: &Harvest, start: InstanceId) -> Eval {
        let reached =
            self.reached(&self.program.walks[harvest.walk], start, FxHashSet::default())?;
        let mut all = IndexSet::<_, FxBuildHasher>::default();
        for id in std::iter::once(start).chain(reached) {
            self.spend(self.instances.users().uses(id).len())?;
            all.extend(self.users(id, harvest.role, false)?);
        }
        Ok(Aggregate::of_atoms(Set, all.into_iter().map(Value::Instance)).into())
    }

    /// `None` if it is not in the table. The table costs no steps, as any thread may be the one to
    /// fill it in.
    fn shared_harvest(&mut self, index: usize, id: InstanceId) -> Option<Rc<Aggregate>> {
        let harvest = &self.program.harvests[index];
        let table = harvest.table.get_or_init(|| self.harvest_table(harvest));
        let number = table.set_of[id.index()];
        let elements = table.sets.get(number as usize)?;
        let kept = self.harvests.entry((index, number));
        Some(kept.or_insert_with(|| Rc::new(set_of(elements))).clone())
    }

    fn harvest_table(&self, harvest: &Harvest) -> HarvestTable {
        let (walk, count) =
            (&self.program.walks[harvest.walk], self.instances.exchange.instances().len());
        let mut table = TableBuilder {
            set_of: vec![UNVISITED; count],
            sets: IndexSet::default(),
            copies_left: (1 << 20) + COPIES_FOR_EACH * count,
        };
        // An instance is on `pending` twice: to be opened, and then to be closed after all that it leads to.
        let (mut pending, mut next, mut own) = (Vec::new(), Vec::new(), Vec::new());
        for root in 0..count as u32 {
            pending.push((InstanceId(root), false));
            while let Some((id, is_closing)) = pending.pop() {
                if !is_closing && table.set_of[id.index()] != UNVISITED {
                    continue;
                }
                next.clear();
                let is_sound = self.push_steps(walk, id, &mut next).is_ok();
                table.set_of[id.index()] = BEING_VISITED;
                if next.iter().any(|user| table.set_of[user.index()] == UNVISITED) {
                    pending.push((id, true));
                    pending.extend(next.iter().map(|&user| (user, false)));
                    continue;
                }
                table.set_of[id.index()] = match self.users(id, harvest.role, false) {
                    Ok(users) if is_sound => {
                        own.clear();
                        own.extend(users);
                        table.union(&mut own, &next)
                    }
                    _ => NOT_SHARED,
                };
            }
        }
        HarvestTable { set_of: table.set_of, sets: table.sets.into_iter().collect() }
    }
}

struct TableBuilder {
    set_of: Vec<u32>,
    sets: IndexSet<Box<[InstanceId]>, FxBuildHasher>,
    copies_left: usize,
}

impl TableBuilder {
    /// The number of the set of `all`, followed by the harvests of `next` from last to first.
    fn union(&mut self, all: &mut Vec<InstanceId>, next: &[InstanceId]) -> u32 {
        let numbers = next.iter().rev().map(|user| self.set_of[user.index()]);
        if numbers.clone().any(|number| number >= NOT_SHARED) {
            return NOT_SHARED;
        }
        // Nearly every instance has the same harvest as all its users.
        if all.is_empty()
            && let Some(first) = numbers.clone().next()
            && numbers.clone().all(|number| number == first)
        {
            return first;
        }
        for number in numbers.collect::<IndexSet<_, FxBuildHasher>>() {
            let set = &self.sets[number as usize];
            let Some(left) = self.copies_left.checked_sub(set.len()) else { return NOT_SHARED };
            self.copies_left = left;
            all.extend_from_slice(set);
        }
        if all.len() > 1 {
            let mut seen = FxHashSet::default();
            all.retain(|&id| seen.insert(id));
        }
        let known = self.sets.get_index_of(&all[..]);
        known.unwrap_or_else(|| self.sets.insert_full(all[..].into()).0) as u32
    }
}

fn set_of(instances: &[InstanceId]) -> Aggregate {
    Aggregate::of_atoms(Set, instances.iter().copied().map(Value::Instance))
}
