//! What each move does to a cursor.

use analysis::Decl;
use analysis::mapping::resolved::{Action, Move, Obstacle};
use rustc_hash::FxHashSet;

use super::{Cursor, Followed, Machine, Progress};
use crate::view::Datum;
use crate::view::datum::value_of;

impl<'db> Machine<'_, 'db> {
    /// Adds to `next` each cursor that `step` leads to.
    pub(super) fn make(
        &mut self,
        step: &Move<'db>,
        mut cursor: Cursor<'db>,
        next: &mut Vec<Cursor<'db>>,
        progress: &mut Progress<'db>,
    ) -> Followed<()> {
        // Paths often leave out the `[i]`, and the defined type of an aggregate.
        if cursor.is_at_aggregate() && self.is_about_elements(&step.action, &cursor) {
            let mut elements = Vec::new();
            cursor.elements(None, &mut elements);
            return elements
                .into_iter()
                .try_for_each(|element| self.make(step, element, next, progress));
        }
        match step.action {
            Action::Resume(ref names) => {
                next.push(progress.names.resume(names, &cursor).unwrap_or(cursor))
            }
            Action::Name(name) => {
                progress.names.give(name, &mut cursor);
                next.push(cursor);
            }
            Action::Is(decl) => {
                if self.counterparts.is_of(&cursor.value, decl) {
                    progress.names.give(decl, &mut cursor);
                    next.push(cursor);
                }
            }
            Action::IsObject(entity, ref elements) => {
                if self.stands_at_object(entity, &cursor, step)? {
                    for &element in elements {
                        progress.names.give(element, &mut cursor);
                    }
                    next.push(cursor);
                }
            }
            Action::Read(entity, attr) => {
                next.extend(self.read(entity, attr, &cursor, step.range)?)
            }
            Action::Element(position) => cursor.elements(position, next),
            Action::UsedIn(entity, attr, position) => {
                let users = self.users(entity, attr, position, &cursor, step.range)?;
                arrive(users, entity, &cursor, next, progress);
            }
            Action::Match(comparison, ref names, entity, attr) => {
                let named =
                    progress.names.resume(names, &cursor).and_then(|named| named.instance());
                let matches = self.matches(entity, attr, comparison, named, &cursor, step.range)?;
                arrive(matches, entity, &cursor, next, progress);
            }
            Action::Compare(comparison, ref literal) => {
                let values = Datum::of(&cursor.value).zip(Datum::of(&value_of(literal)));
                if values.is_some_and(|(value, wanted)| value.compares(comparison, &wanted)) {
                    cursor.is_compared = true;
                    next.push(cursor);
                }
            }
            Action::Give(ref literal) => next.push(cursor.moved(value_of(literal), literal)),
            Action::Constraint(ref moves) | Action::Negation(ref moves) => {
                let is_negated = matches!(step.action, Action::Negation(_));
                if self.leads_anywhere(moves, &cursor, progress)? != is_negated {
                    next.push(cursor);
                }
            }
            Action::Alternatives(ref branches) => {
                for branch in branches {
                    next.extend(self.follow(branch, vec![cursor.clone()], progress)?);
                }
            }
            Action::Required(ref branches) => {
                next.extend(self.required(branches, &cursor, progress)?)
            }
            Action::Repeat(ref moves) => next.extend(self.repeat(moves, cursor, progress)?),
        }
        Ok(())
    }

    fn is_about_elements(&mut self, action: &Action<'db>, cursor: &Cursor<'db>) -> bool {
        match *action {
            Action::Is(decl) => {
                let is_aggregate = analysis::types::Ty::Named(decl).as_aggregate(self.db).is_some();
                let is_typed = matches!(cursor.value, crate::Value::Typed(..));
                !(is_aggregate || is_typed && self.counterparts.is_of(&cursor.value, decl))
            }
            Action::IsObject(..)
            | Action::Read(..)
            | Action::UsedIn(..)
            | Action::Match(..)
            | Action::Compare(..) => true,
            _ => false,
        }
    }

    fn stands_at_object(
        &mut self,
        entity: Decl<'db>,
        cursor: &Cursor<'db>,
        step: &Move<'db>,
    ) -> Followed<bool> {
        let Some(instance) = cursor.instance() else { return Ok(false) };
        let mut is_sure = true;
        for mapped in self.planner.stand_ins(entity) {
            match self.meets(mapped, instance) {
                Some(true) => return Ok(true),
                verdict => is_sure &= verdict.is_some(),
            }
        }
        if is_sure {
            return Ok(false);
        }
        let reason = format!("it cannot be told what is an object of `{}`", entity.name(self.db));
        Err(Obstacle { range: step.range, reason })
    }

    fn leads_anywhere(
        &mut self,
        moves: &[Move<'db>],
        from: &Cursor<'db>,
        progress: &mut Progress<'db>,
    ) -> Followed<bool> {
        let named = progress.names.len();
        progress.constraints += 1;
        let ends = self.follow(moves, vec![from.clone()], progress)?;
        progress.constraints -= 1;
        progress.names.truncate(named);
        Ok(!ends.is_empty())
    }

    /// Follows `[ ] [ ]`, where each branch must lead somewhere. A branch that ends on a comparison, or
    /// stays in place, is only a condition: the other branches say where the path goes on.
    fn required(
        &mut self,
        branches: &[Vec<Move<'db>>],
        from: &Cursor<'db>,
        progress: &mut Progress<'db>,
    ) -> Followed<Vec<Cursor<'db>>> {
        let mut ends = Vec::new();
        for branch in branches {
            let reached = self.follow(branch, vec![from.clone()], progress)?;
            if reached.is_empty() {
                return Ok(Vec::new());
            }
            ends.extend(reached);
        }
        let has_moved = |end: &Cursor<'db>| end.route != from.route;
        if ends.iter().any(|end| !end.is_compared) {
            ends.retain(|end| !end.is_compared);
            if ends.iter().any(has_moved) {
                ends.retain(has_moved);
            }
        }
        // Keep one of the ends that stay in place: each would repeat the rest of the path.
        ends.dedup_by(|one, other| !has_moved(one) && !has_moved(other));
        for end in &mut ends {
            end.is_one_of_several |= branches.len() > 1;
        }
        Ok(ends)
    }

    /// Each instance that one or more rounds of `moves` lead to, nearest first. The data may have cycles.
    fn repeat(
        &mut self,
        moves: &[Move<'db>],
        from: Cursor<'db>,
        progress: &mut Progress<'db>,
    ) -> Followed<Vec<Cursor<'db>>> {
        let (mut ends, mut seen) = (Vec::new(), FxHashSet::default());
        let mut level = vec![from];
        let mut dry_before = None;
        while !level.is_empty() {
            level = self.follow(moves, level, progress)?;
            level.retain(|cursor| seen.insert(cursor.identity()));
            ends.extend(level.iter().cloned());
            level.retain(|cursor| cursor.instance().is_some());
            dry_before.get_or_insert(progress.dry);
        }
        // The last round always finds nothing. Only the first round counts as running dry.
        progress.dry = dry_before.flatten();
        Ok(ends)
    }
}

fn arrive<'db>(
    instances: Vec<crate::exchange::InstanceId>,
    entity: Decl<'db>,
    from: &Cursor<'db>,
    next: &mut Vec<Cursor<'db>>,
    progress: &mut Progress<'db>,
) {
    for id in instances {
        let mut cursor = from.moved(crate::Value::Instance(id), id);
        progress.names.give(entity, &mut cursor);
        next.push(cursor);
    }
}
