//! Finds the moves that a `*` repeats, to follow a tree of relationships.

use std::ops::Range;

use syntax::TextSize;

use crate::mapping::resolved::{Action, Move, all_moves};

/// Wraps what the `*` at `star` stands by in a repetition, and tells whether there is any such thing:
/// the brackets before it if they lead somewhere, or else the nearest way through a relationship.
pub(super) fn repeat(moves: &mut Vec<Move<'_>>, star: TextSize) -> bool {
    let before = moves.iter().rposition(|it| it.range.start() <= star);
    if let Some(last) = before.map(|index| &mut moves[index]) {
        if last.range.contains(star) {
            let starts_before = |part: &&mut Vec<Move<'_>>| {
                part.first().is_some_and(|first| first.range.start() <= star)
            };
            let parts = last.action.parts_mut();
            let within = parts.iter_mut().rposition(|part| starts_before(&part)).unwrap_or(0);
            if parts.get_mut(within).is_some_and(|part| repeat(part, star)) {
                return true;
            }
        } else {
            match &mut last.action {
                Action::Repeat(_) => return true,
                Action::Constraint(inner) if is_round_trip(inner) => {
                    last.action = Action::Repeat(std::mem::take(inner));
                    return true;
                }
                Action::Alternatives(parts) | Action::Required(parts)
                    if parts.iter().any(|part| all_moves(part).any(leaves)) =>
                {
                    last.action = Action::Repeat(vec![last.clone()]);
                    return true;
                }
                _ => {}
            }
        }
    }
    let Some(trip) = nearest_trip(moves, before.map_or(0, |index| index + 1)) else { return false };
    let range = moves[trip.start].range.cover(moves[trip.end - 1].range);
    let inner = moves.drain(trip.clone()).collect();
    moves.insert(trip.start, Move { range, action: Action::Repeat(inner) });
    true
}

fn leaves(step: &Move<'_>) -> bool {
    matches!(step.action, Action::Read(..) | Action::UsedIn(..))
}

fn is_round_trip(moves: &[Move<'_>]) -> bool {
    let last = moves.iter().rfind(|it| !matches!(it.action, Action::Constraint(_)));
    moves.iter().any(|it| matches!(it.action, Action::UsedIn(..)))
        && moves.iter().any(|it| matches!(it.action, Action::Read(..)))
        && last.is_some_and(|it| matches!(it.action, Action::Is(_)))
}

/// From a `<-` to the far side of the next `->`; failing that, the last `->` before `at`.
fn nearest_trip(moves: &[Move<'_>], at: usize) -> Option<Range<usize>> {
    let enters = |it: &Move<'_>| matches!(it.action, Action::UsedIn(..));
    let far_side = |read: usize| {
        matches!(moves[read].action, Action::Read(..)).then_some(())?;
        let between = |it: &Move<'_>| {
            matches!(it.action, Action::Element(_) | Action::Constraint(_) | Action::Negation(_))
        };
        let next = read + 1 + moves[read + 1..].iter().position(|it| !between(it))?;
        matches!(moves[next].action, Action::Is(_) | Action::IsObject(..)).then_some(next + 1)
    };
    let entry = moves[..at].iter().rposition(enters).or_else(|| moves.iter().position(enters));
    let through = entry.and_then(|entry| Some(entry..(entry..moves.len()).find_map(far_side)?));
    through.or_else(|| (0..at).rev().find_map(|read| Some(read..far_side(read)?)))
}
