//! Follows a resolved path with no data, to learn which values it visits and what it says of each.

use std::hash::Hasher;

use rustc_hash::FxHasher;
use syntax::TextRange;

use super::resolved::{Action, Move, hash_moves};
use crate::types::inheritance::Attr;
use crate::{Db, Decl};

/// Alternatives multiply, and no more than this many ways through one path are followed.
const MOST_TRACES: usize = 32;

/// One way through a path: a choice of one branch among each set of alternatives.
#[derive(Clone)]
pub(super) struct Trace<'db> {
    /// The first is where the path starts.
    pub stops: Vec<Stop<'db>>,
    /// The stop at which it stands.
    pub at: usize,
    /// The names that it can go back by, the latest last.
    names: Vec<(Decl<'db>, usize)>,
}

#[derive(Clone, Default)]
pub(super) struct Stop<'db> {
    /// The stop that it is reached from, and how.
    pub from: Option<(usize, Hop<'db>)>,
    pub is_in_constraint: bool,
    /// What the value is said to be.
    pub types: Vec<(Decl<'db>, TextRange)>,
    /// A hash of each further condition on the value.
    pub conditions: Vec<u64>,
}

/// From one value to another, by an attribute.
#[derive(Clone, Copy)]
pub(super) struct Hop<'db> {
    pub entity: Decl<'db>,
    /// By its first declaration.
    pub attribute: Attr<'db>,
    pub is_backward: bool,
    pub range: TextRange,
}

impl<'db> Trace<'db> {
    /// The stops from the start to where it ends, the start first.
    pub fn spine(&self) -> Vec<&Stop<'db>> {
        let back = |stop: &&Stop<'db>| Some(&self.stops[stop.from?.0]);
        let mut spine: Vec<_> = std::iter::successors(Some(&self.stops[self.at]), back).collect();
        spine.reverse();
        spine
    }

    fn hop(&mut self, hop: Hop<'db>, is_in_constraint: bool) {
        self.stops.push(Stop { from: Some((self.at, hop)), is_in_constraint, ..Stop::default() });
        self.at = self.stops.len() - 1;
    }

    fn is(&mut self, decl: Decl<'db>, range: TextRange) {
        self.stops[self.at].types.push((decl, range));
        self.names.push((decl, self.at));
    }

    fn condition(&mut self, step: &Move<'db>) {
        let mut hasher = FxHasher::default();
        hash_moves(std::slice::from_ref(step), &mut hasher);
        self.stops[self.at].conditions.push(hasher.finish());
    }
}

pub(super) fn traces<'db>(db: &'db dyn Db, moves: &[Move<'db>]) -> Vec<Trace<'db>> {
    let start = Trace { stops: vec![Stop::default()], at: 0, names: Vec::new() };
    follow(db, moves, vec![start], false)
}

fn follow<'db>(
    db: &'db dyn Db,
    moves: &[Move<'db>],
    mut traces: Vec<Trace<'db>>,
    is_in_constraint: bool,
) -> Vec<Trace<'db>> {
    for step in moves {
        if step.action.parts().is_empty() {
            for trace in &mut traces {
                take(db, step, trace, is_in_constraint);
            }
        } else {
            let ways =
                traces.into_iter().flat_map(|trace| group(db, step, trace, is_in_constraint));
            traces = ways.take(MOST_TRACES).collect();
        }
    }
    traces
}

fn take<'db>(db: &'db dyn Db, step: &Move<'db>, trace: &mut Trace<'db>, is_in_constraint: bool) {
    let range = step.range;
    let hop = |entity, attribute: Attr<'db>, is_backward| Hop {
        entity,
        attribute: attribute.origin(db),
        is_backward,
        range,
    };
    match step.action {
        Action::Resume(ref names) => {
            let latest = trace.names.iter().rfind(|(name, _)| names.contains(name));
            trace.at = latest.map_or(trace.at, |&(_, stop)| stop);
        }
        Action::Name(decl) => trace.names.push((decl, trace.at)),
        Action::Is(decl) => trace.is(decl, range),
        Action::IsObject(_, ref elements) => {
            trace.condition(step);
            trace.names.extend(elements.iter().map(|&element| (element, trace.at)));
        }
        Action::Read(entity, attr) => trace.hop(hop(entity, attr, false), is_in_constraint),
        Action::UsedIn(entity, attr, _) | Action::Match(_, _, entity, attr) => {
            trace.hop(hop(entity, attr, true), is_in_constraint);
            trace.is(entity, range);
            if !matches!(step.action, Action::UsedIn(.., None)) {
                trace.condition(step);
            }
        }
        Action::Element(None) => {}
        _ => trace.condition(step),
    }
}

fn group<'db>(
    db: &'db dyn Db,
    step: &Move<'db>,
    mut trace: Trace<'db>,
    is_in_constraint: bool,
) -> Vec<Trace<'db>> {
    let (at, named) = (trace.at, trace.names.len());
    match &step.action {
        Action::Constraint(moves) => {
            trace.condition(step);
            let mut traces = follow(db, moves, vec![trace], true);
            for trace in &mut traces {
                trace.at = at;
                trace.names.truncate(named);
            }
            traces
        }
        Action::Alternatives(branches) => branches
            .iter()
            .flat_map(|branch| follow(db, branch, vec![trace.clone()], is_in_constraint))
            .take(MOST_TRACES)
            .collect(),
        Action::Required(branches) => {
            let mut traces = vec![trace];
            for branch in branches {
                for trace in &mut traces {
                    trace.at = at;
                    trace.names.truncate(named);
                }
                traces = follow(db, branch, traces, is_in_constraint);
            }
            traces
        }
        Action::Repeat(moves) => {
            trace.condition(step);
            follow(db, moves, vec![trace], is_in_constraint)
        }
        _ => {
            trace.condition(step);
            vec![trace]
        }
    }
}
