//! Cuts a path short, where another one is to go on from it.

use analysis::mapping::resolved::{Action, Move};

/// The moves up to the last that `is_joint` accepts, with those after it that `belongs` accepts.
/// Branches that have no such move are left out. A constraint is entered only if nothing else has one.
pub(super) fn cut<'db>(
    moves: &[Move<'db>],
    is_joint: &impl Fn(&Action<'db>) -> bool,
    belongs: &impl Fn(&[Move<'db>]) -> usize,
    enters_constraints: bool,
) -> Option<Vec<Move<'db>>> {
    let in_branches = |(index, step): (usize, &Move<'db>)| {
        let tail = match &step.action {
            action if is_joint(action) => {
                moves[index..=index + belongs(&moves[index + 1..])].to_vec()
            }
            Action::Alternatives(_) | Action::Required(_) | Action::Repeat(_) => {
                within(step, is_joint, belongs, enters_constraints)?
            }
            _ => return None,
        };
        Some([&moves[..index], &tail].concat())
    };
    let in_constraint = |(index, step): (usize, &Move<'db>)| {
        (enters_constraints && matches!(step.action, Action::Constraint(_))).then_some(())?;
        Some([&moves[..index], &within(step, is_joint, belongs, true)?].concat())
    };
    let steps = || moves.iter().enumerate().rev();
    steps().find_map(in_branches).or_else(|| steps().find_map(in_constraint))
}

fn within<'db>(
    group: &Move<'db>,
    is_joint: &impl Fn(&Action<'db>) -> bool,
    belongs: &impl Fn(&[Move<'db>]) -> usize,
    enters_constraints: bool,
) -> Option<Vec<Move<'db>>> {
    let parts = group.action.parts().iter();
    let branches: Vec<_> =
        parts.filter_map(|part| cut(part, is_joint, belongs, enters_constraints)).collect();
    let action = Action::Alternatives(branches);
    (!action.parts().is_empty()).then(|| vec![Move { range: group.range, action }])
}

/// The moves that are no part of a constraint, in the order of the text.
pub(super) fn spine<'a, 'db>(moves: &'a [Move<'db>]) -> Vec<&'a Move<'db>> {
    let of_step = |step: &'a Move<'db>| match &step.action {
        Action::Constraint(_) | Action::Negation(_) => Vec::new(),
        other if other.parts().is_empty() => vec![step],
        other => other.parts().iter().flat_map(|part| spine(part)).collect(),
    };
    moves.iter().flat_map(of_step).collect()
}
