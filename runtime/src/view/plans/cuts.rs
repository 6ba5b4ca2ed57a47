//! Cuts a path short, where another path is to go on from it.

use analysis::mapping::resolved::{Action, Move};

/// Where to cut a path: after the last move that `is_joint` accepts.
pub(super) struct Cut<'a, 'db> {
    pub is_joint: &'a dyn Fn(&Action<'db>) -> bool,
    /// Whether the `[i]` after that move is kept with it.
    pub keeps_indexes: bool,
    /// Whether the cut may be inside a constraint, if it can be nowhere else.
    pub enters_constraints: bool,
}

impl<'db> Cut<'_, 'db> {
    /// The moves before the cut, or `None` if there is no place for one.
    pub fn apply(&self, moves: &[Move<'db>]) -> Option<Vec<Move<'db>>> {
        for (index, step) in moves.iter().enumerate().rev() {
            if (self.is_joint)(&step.action) {
                let is_kept = |next: &&Move<'db>| {
                    self.keeps_indexes && matches!(next.action, Action::Element(_))
                };
                let indexes = moves[index + 1..].iter().take_while(is_kept).count();
                return Some(moves[..=index + indexes].to_vec());
            }
            if matches!(
                step.action,
                Action::Alternatives(_) | Action::Required(_) | Action::Repeat(_)
            ) && let Some(branches) = self.within(step)
            {
                return Some([&moves[..index], &[branches]].concat());
            }
        }
        for (index, step) in moves.iter().enumerate().rev() {
            if self.enters_constraints
                && matches!(step.action, Action::Constraint(_))
                && let Some(branches) = self.within(step)
            {
                return Some([&moves[..index], &[branches]].concat());
            }
        }
        None
    }

    /// The branches of `group` that can be cut, as alternatives. The others are left out.
    fn within(&self, group: &Move<'db>) -> Option<Move<'db>> {
        let branches: Vec<_> =
            group.action.parts().iter().filter_map(|part| self.apply(part)).collect();
        if branches.is_empty() {
            return None;
        }
        Some(Move { range: group.range, action: Action::Alternatives(branches) })
    }
}

/// The moves that are no part of a constraint, in the order of the text.
pub(super) fn spine<'a, 'db>(moves: &'a [Move<'db>]) -> Vec<&'a Move<'db>> {
    let mut found = Vec::new();
    for step in moves {
        match &step.action {
            Action::Constraint(_) | Action::Negation(_) => {}
            other if other.parts().is_empty() => found.push(step),
            other => found.extend(other.parts().iter().flat_map(|part| spine(part))),
        }
    }
    found
}
