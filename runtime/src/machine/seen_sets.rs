//! Reuses the results of recursive functions that carry a set of the instances already seen.
//!
//! Such a function learns about its set only by asking whether an instance is in it. If the answer was
//! always no, the result holds for any set that has none of the instances asked about. To list those for
//! each result would take quadratic room. So a clock ticks whenever a result is kept, and each instance
//! has the time of the first result that asked about it. A result holds for a set whose instances all
//! have later times, or none.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::aggregate::Aggregate;
use super::calls::packed;
use super::{Eval, Logic, Machine, Stop, Value};
use crate::exchange::InstanceId;
use crate::program::{RoutineId, SeenSet};

/// Each level copies the set. A call at this depth is put off, and worked out with an empty set first.
const DEEPEST: u32 = 32;
/// With more results than this, all are forgotten.
const MOST_KEPT: usize = 400_000;

/// A routine, and its arguments other than the set.
type Key = (RoutineId, SmallVec<[u64; 3]>);

#[derive(Default)]
pub(super) struct SeenSets {
    /// Each with its time.
    results: FxHashMap<Key, (Value, u64)>,
    times: FxHashMap<(RoutineId, InstanceId), u64>,
    clock: u64,
    /// What the running calls have asked about, innermost last.
    asked: Vec<InstanceId>,
    /// How often the answer was not no, or a call could not be followed.
    yeses: u64,
    /// How many calls are running.
    depth: u32,
    may_put_off: bool,
    put_off: Option<(Key, Vec<Value>)>,
}

impl SeenSets {
    /// Notes the verdict of `element IN seen`.
    pub fn note(&mut self, element: &Value, verdict: Eval<Logic>) {
        match (element, verdict) {
            (&Value::Instance(id), Ok(Logic::False)) if self.depth > 0 => self.asked.push(id),
            _ => self.yeses += 1,
        }
    }

    fn result(&self, key: &Key, seen: &Aggregate) -> Option<Value> {
        let (result, time) = self.results.get(key)?;
        let is_later = |id| self.times.get(&(key.0, id)).is_none_or(|own| own > time);
        seen.instances().all(is_later).then(|| result.clone())
    }
}

impl Machine<'_> {
    /// Calls a routine whose arguments are on the stack from `base` on.
    pub(super) fn invoke_with_seen_set(
        &mut self,
        routine: RoutineId,
        seen: SeenSet,
        base: usize,
    ) -> Eval {
        let key = key_of(routine, &self.stack[base..], seen.parameter);
        let Some(key) = key.filter(|_| !self.probes.is_active) else {
            self.seen_sets.yeses += 1;
            return self.run(routine, base);
        };
        if self.seen_sets.depth > 0 {
            return self.reuse_or_run(key, seen, base);
        }
        if self.seen_sets.results.len() > MOST_KEPT {
            self.seen_sets = SeenSets::default();
        }
        let arguments: SmallVec<[_; 3]> = self.stack[base..].into();
        self.seen_sets.may_put_off = true;
        loop {
            let result = self.reuse_or_run(key.clone(), seen, base);
            if !matches!(result, Err(Stop::PutOff)) {
                return result;
            }
            // Where that does not help, as on a cycle, the code runs as it is written.
            self.seen_sets.may_put_off = self.catch_up(base)?;
            self.stack.truncate(base);
            self.stack.extend(arguments.iter().cloned());
        }
    }

    /// Makes the call that was put off, and first those that it puts off in turn. Tells whether all their
    /// results are kept.
    fn catch_up(&mut self, base: usize) -> Eval<bool> {
        let mut waiting = indexmap::IndexMap::<_, _, rustc_hash::FxBuildHasher>::default();
        waiting.extend(self.seen_sets.put_off.take());
        while let Some((key, arguments)) = waiting.last() {
            let Some(seen) = self.program[key.0].seen_set else { return Ok(false) };
            self.stack.truncate(base);
            self.stack.extend_from_slice(arguments);
            match self.reuse_or_run(key.clone(), seen, base) {
                Err(Stop::PutOff) => match self.seen_sets.put_off.take() {
                    Some((key, arguments)) if !waiting.contains_key(&key) => {
                        waiting.insert(key, arguments);
                    }
                    _ => return Ok(false),
                },
                Err(stop @ (Stop::Steps | Stop::Cancelled)) => return Err(stop),
                _ if self.seen_sets.results.contains_key(key) => _ = waiting.pop(),
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    fn reuse_or_run(&mut self, key: Key, seen: SeenSet, base: usize) -> Eval {
        let (routine, state) = (key.0, &mut self.seen_sets);
        let Value::Aggregate(set) = &self.stack[base + seen.parameter] else {
            return Err(Stop::Mismatch);
        };
        self.spent += 1 + (set.len() + key.1.len()) as u64 / 4;
        if let Some(result) = state.result(&key, set) {
            return Ok(result);
        }
        if state.may_put_off && state.depth >= DEEPEST && !state.results.contains_key(&key) {
            let empty = Aggregate::new(set.kind, 0).into();
            let mut arguments = self.stack[base..].to_vec();
            arguments[seen.parameter] = empty;
            state.put_off = Some((key, arguments));
            state.yeses += 1;
            return Err(Stop::PutOff);
        }

        let (first, yeses, constructed) = (state.asked.len(), state.yeses, self.constructed);
        state.depth += 1;
        let result = self.run(routine, base);
        let state = &mut self.seen_sets;
        state.depth -= 1;

        // A caller may go on after a stop, but what this call asked about then has no time.
        let asked = state.asked.drain(first..);
        match &result {
            Ok(value) if state.yeses == yeses && self.constructed == constructed => {
                state.clock += 1;
                for id in asked {
                    state.times.entry((routine, id)).or_insert(state.clock);
                }
                state.results.entry(key).or_insert_with(|| (value.clone(), state.clock));
            }
            _ => state.yeses += 1,
        }
        result
    }
}

/// `None` unless the set holds only instances, and the other arguments are simple values or hold only
/// instances too.
fn key_of(routine: RoutineId, arguments: &[Value], set: usize) -> Option<Key> {
    let mut words = SmallVec::new();
    for (position, argument) in arguments.iter().enumerate() {
        match argument {
            Value::Aggregate(all) if !all.holds_only_instances() => return None,
            Value::Aggregate(_) if position == set => {}
            Value::Aggregate(all) => {
                // No packed value has zero in its top bits.
                let kind = (all.kind as u64) << 1 | u64::from(all.high.is_some());
                words.extend([kind << 32 | u64::from(all.tag.0), all.len() as u64]);
                words.extend([all.low as u64, all.high.unwrap_or(0) as u64]);
                words.extend(all.instances().map(|id| u64::from(id.0)));
            }
            _ if position == set => return None,
            _ => words.push(packed(argument)?),
        }
    }
    Some((routine, words))
}
