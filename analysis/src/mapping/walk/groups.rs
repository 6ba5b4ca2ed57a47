//! The brackets of a path: constraints, which it comes back from, and branches.

use syntax::TextRange;
use syntax::mapping::path::{Group, GroupKind, Operator, Step};

use super::{End, State, Walk, is_constraint};
use crate::Decl;
use crate::mapping::holds;
use crate::mapping::resolved::{Action, Move};

impl<'db> Walk<'_, 'db> {
    pub(super) fn constraint(&mut self, group: &Group, state: &mut State<'db>, after: &[&[Step]]) {
        let first = self.first_places(&group.steps);
        // While a link is open, the constraint may be about its far side.
        let looks_ahead = state.open_link().is_some() || state.visited.is_empty();
        let ahead = after.iter().map(|steps| self.first_places(steps)).find(|it| !it.is_empty());
        let ahead = ahead.filter(|_| looks_ahead).unwrap_or_default();
        let is_far_side = looks_ahead && ahead.is_empty();
        let is_backward = state.ends.iter().any(End::is_open_backward);

        let mut inner = State { deferred: Vec::new(), ..state.clone() };
        assume(&mut inner, &ahead);
        let below = self.leading_to_the_path(&first, &inner, state.visited.is_empty());
        assume(&mut inner, &below);
        // One that is about no known place is where the open link leads, if it can be or must be.
        let led_to: Vec<_> = first.iter().copied().filter(|&it| self.leads_to(state, it)).collect();
        let is_known = first.iter().any(|&it| self.connects(it, &[], &inner));
        if is_known || first.is_empty() || is_backward || !is_far_side && led_to.is_empty() {
            inner.is_lost |= is_far_side && !is_known && !inner.visited.is_empty();
            for end in &mut inner.ends {
                end.open = None;
            }
        }
        let is_beyond = |&it: &Decl<'db>| {
            ahead.iter().any(|&far| self.is_at(far, it) || self.is_at(it, far))
                || led_to.contains(&it) && !state.here().any(|near| self.is_at(near.decl, it))
        };
        let beyond: Vec<_> = first.iter().copied().filter(is_beyond).collect();

        self.constraints += 1;
        self.opens_constraint = true;
        let moves = self.recorded(|walk| {
            for &name in &beyond {
                walk.emit(group.opener, Action::Name(name));
            }
            walk.steps(&group.steps, inside(group), &mut inner, &[]);
        });
        self.dangling(group.steps.last());
        self.opens_constraint = false;
        self.constraints -= 1;
        if let Some(waiting) = inner.deferred.first() {
            self.obstruct(waiting.range, "`<-` has only a constraint for its far side");
        }

        let action = match group.kind {
            GroupKind::Negation => Action::Negation(moves),
            _ => Action::Constraint(moves),
        };
        if is_backward {
            state.deferred.push(Move { range: group.range, action });
            return;
        }
        self.emit(group.range, action);
        if group.kind == GroupKind::Constraint {
            self.close_link(&led_to, &ahead, group.opener, state, after);
        }
    }

    /// Those of `first` from which a constraint leads towards the path: `{subtype <= place}`.
    fn leading_to_the_path(
        &self,
        first: &[Decl<'db>],
        state: &State<'db>,
        is_at_start: bool,
    ) -> Vec<Decl<'db>> {
        let db = self.checker.db;
        let is_below = |start: Decl<'db>, been: Decl<'db>| match been.is_entity(db) {
            true => self.is_at(start, been),
            false => {
                is_at_start && holds(db, self.mim, been.into(), Operator::Equals, start.into())
            }
        };
        let leads = |&start: &Decl<'db>| state.visited.iter().any(|&been| is_below(start, been));
        first.iter().copied().filter(leads).collect()
    }

    /// Whether an open link can have `far` for its far side.
    fn leads_to(&self, state: &State<'db>, far: Decl<'db>) -> bool {
        let db = self.checker.db;
        let mut links = state.ends.iter().filter_map(|end| Some((end, end.open?.0)));
        links.any(|(end, operator)| {
            end.places.iter().any(|&left| holds(db, self.mim, left, operator, far.into()))
        })
    }

    /// Takes what a constraint is about for the far side of the open link, if no step follows or if
    /// the next one goes on from there.
    fn close_link(
        &mut self,
        led_to: &[Decl<'db>],
        ahead: &[Decl<'db>],
        range: TextRange,
        state: &mut State<'db>,
        after: &[&[Step]],
    ) {
        if led_to.is_empty() || ahead.iter().any(|&far| self.leads_to(state, far)) {
            return;
        }
        let places = led_to.iter().map(|&decl| decl.into()).collect();
        let mut closed = State { ends: vec![End { places, ..End::default() }], ..state.clone() };
        closed.visited.extend(led_to.iter().filter(|decl| !state.visited.contains(decl)));
        let next = after.iter().find_map(|steps| {
            let index = steps.iter().position(|step| !is_constraint(step))?;
            Some(&steps[index + 1..])
        });
        let goes_on = |&far: &Decl<'db>| self.connects(far, next.unwrap_or_default(), &closed);
        if ahead.is_empty() || ahead.iter().any(goes_on) {
            *state = closed;
            for &name in led_to {
                self.emit(range, Action::Name(name));
            }
        }
    }

    /// Walks the branches at the start of `steps`, each from `state`, and gives how many there are.
    pub(super) fn branches(
        &mut self,
        steps: &[Step],
        state: &mut State<'db>,
        after: &[&[Step]],
    ) -> usize {
        let Some(Step::Group(first)) = steps.first() else { return 1 };
        let of_kind =
            |step: &'_ Step| matches!(step, Step::Group(group) if group.kind == first.kind);
        let beyond = &steps[steps.iter().take_while(|step| of_kind(step)).count()..];
        let mut joined = State { ends: Vec::new(), deferred: Vec::new(), ..state.clone() };
        let opens_constraint = self.opens_constraint;
        let mut branches = Vec::new();
        for step in &steps[..steps.len() - beyond.len()] {
            let Step::Group(group) = step else { break };
            if !branches.is_empty() && self.starts_next_set(group, state, &joined) {
                break;
            }
            let mut branch = state.clone();
            self.opens_constraint = opens_constraint;
            branches.push(self.recorded(|walk| {
                walk.steps(&group.steps, inside(group), &mut branch, &[&[beyond], after].concat());
            }));
            joined.is_lost |= branch.is_lost;
            joined.ends.extend(branch.ends);
            // Branches of branches would otherwise multiply the ends without bound.
            joined.ends.truncate(MAX_ENDS);
            if joined.deferred.is_empty() {
                joined.deferred = branch.deferred;
            }
            for been in branch.visited {
                if !joined.visited.contains(&been) {
                    joined.visited.push(been);
                }
            }
        }
        *state = joined;
        let count = branches.len();
        let action = match first.kind {
            GroupKind::Alternative => Action::Alternatives(branches),
            _ => Action::Required(branches),
        };
        self.emit(first.range.cover(steps[count - 1].range()), action);
        count
    }

    /// `(a ->) (b ->) (c) (d)` is two sets of branches, the second where the links lead.
    fn starts_next_set(&self, group: &Group, fork: &State<'db>, joined: &State<'db>) -> bool {
        let first = self.first_places(&group.steps);
        let is_open_backward = joined.ends.iter().any(End::is_open_backward);
        // Where the path starts with branches, each may start anywhere.
        let is_fresh_start = fork.visited.is_empty()
            && !is_open_backward
            && !first.iter().any(|&far| self.leads_to(joined, far));
        joined.ends.iter().all(|end| end.open.is_some())
            && !ends_on_link(&group.steps)
            && !first.iter().any(|&start| self.connects(start, &[], fork))
            && (!is_fresh_start || !group.steps.iter().any(|step| matches!(step, Step::Link(..))))
    }
}

fn assume<'db>(state: &mut State<'db>, names: &[Decl<'db>]) {
    for &name in names {
        if !state.visited.contains(&name) {
            state.visited.push(name);
            state.assumed.push(name);
        }
    }
}

const MAX_ENDS: usize = 256;

fn inside(group: &Group) -> TextRange {
    let closer = syntax::TextSize::new(u32::from(group.is_closed));
    TextRange::new(group.opener.end(), (group.range.end() - closer).max(group.opener.end()))
}

fn ends_on_link(steps: &[Step]) -> bool {
    match steps.iter().rfind(|step| !is_constraint(step)) {
        Some(Step::Group(group)) => ends_on_link(&group.steps),
        last => matches!(last, Some(Step::Link(..))),
    }
}
