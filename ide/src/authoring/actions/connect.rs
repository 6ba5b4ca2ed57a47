//! Finds the fewest true steps from where a path stands to where its next step starts.

use std::collections::VecDeque;

use analysis::closure::{closure_declarations, descendants};
use analysis::definition::Definition;
use analysis::inheritance::{Attr, all_attributes, is_a, lineage, own_attributes};
use analysis::mapping::{Side, mim_elements, module, parsed, standing_at};
use analysis::{Db, Decl, DeclKind, File, Schema};
use rustc_hash::FxHashMap;
use syntax::TextRange;
use syntax::mapping::path::Step;

use crate::Action;
use crate::Edit;
use crate::edit::{indentation, starts_line};

/// A longer way would be a guess.
const MOST_STEPS: usize = 6;

#[derive(Clone, Copy)]
enum Move<'db> {
    Link(&'static str),
    Follows(Attr<'db>),
    IsReferredBy(Attr<'db>),
    /// From a member up to a select that lists it.
    IsMember,
}

pub fn action(db: &dyn Db, file: File, range: TextRange) -> Option<Action> {
    let (text, module) = (file.text(db), module(db, file));
    let path = parsed(db, file)?.paths().find(|it| it.range.contains_range(range))?;
    let step = path.all_steps().filter(|it| it.range().contains_range(range)).last()?;
    let goal = match step {
        Step::Term(term) => module.resolve(db, file, Side::Mim, term)?.likely()?,
        Step::Arm(_, term, _) => {
            *mim_elements(db, module.resolve(db, file, Side::Arm, term)?.likely()?)?.first()?
        }
        _ => return None,
    };
    let start = step.range().start();
    let standing = standing_at(db, file, start);
    let here = standing.places.iter().map(|it| it.decl).chain(standing.visited.last().copied());
    let steps = shortest(db, module.mim?, here.collect(), goal)?;
    let gap = if starts_line(text, start) {
        format!("\n{}", indentation(text, start))
    } else {
        " ".into()
    };
    let written: String = steps.iter().map(|step| path.quoting.escape(step) + &gap).collect();
    let title = match &steps[..] {
        [only] => format!("Insert `{only}`"),
        _ => format!("Insert the {} steps that lead to `{}`", steps.len(), goal.name(db)),
    };
    Some(Action::new(title, file, vec![Edit::insert(text, start, &written)]))
}

fn shortest<'db>(
    db: &'db dyn Db,
    mim: Schema<'db>,
    starts: Vec<Decl<'db>>,
    goal: Decl<'db>,
) -> Option<Vec<String>> {
    let backward = backward_moves(db, mim);
    let mut came_by: FxHashMap<_, Option<(Decl<'db>, Move<'db>)>> =
        starts.iter().map(|&it| (it, None)).collect();
    let mut pending: VecDeque<_> = starts.into_iter().map(|it| (it, 0)).collect();
    while let Some((from, distance)) = pending.pop_front() {
        if distance > 0 && is_a(db, from, goal) {
            let back =
                std::iter::successors(Some(from), |it| came_by[it].map(|(before, _)| before));
            let mut steps: Vec<_> = back
                .filter_map(|to| came_by[&to].map(|(from, by)| write(db, from, by, to)))
                .collect();
            steps.reverse();
            return Some(steps);
        }
        let inherited =
            lineage(db, from).entities.iter().filter_map(|it| backward.get(it)).flatten().copied();
        let mut moves: Vec<_> = forward_moves(db, mim, from).into_iter().chain(inherited).collect();
        // Of ways equally short, the one that ends on the goal itself is the one meant.
        moves.sort_by_key(|&(_, to)| to != goal);
        for (by, to) in moves.into_iter().filter(|_| distance < MOST_STEPS) {
            came_by.entry(to).or_insert_with(|| {
                pending.push_back((to, distance + 1));
                Some((from, by))
            });
        }
    }
    None
}

fn forward_moves<'db>(
    db: &'db dyn Db,
    mim: Schema<'db>,
    from: Decl<'db>,
) -> Vec<(Move<'db>, Decl<'db>)> {
    let links = |operator, all: &[Decl<'db>]| {
        all.iter().map(move |&to| (Move::Link(operator), to)).collect::<Vec<_>>()
    };
    let below = descendants(db, mim, from);
    match from.definition(db) {
        Definition::Entity(_) => {
            let attributes = all_attributes(db, from).into_iter().filter(|it| it.is_explicit(db));
            let follows =
                attributes.filter_map(|attr| Some((Move::Follows(attr), attr.ty(db).named()?)));
            [links("<=", &lineage(db, from).entities[1..]), links("=>", below), follows.collect()]
                .concat()
        }
        Definition::Select(it) => {
            [links("=", &it.members), links("*>", below), links("<*", it.based_on.as_slice())]
                .concat()
        }
        Definition::Alias(underlying) => links("->", underlying.named().as_slice()),
        _ => Vec::new(),
    }
}

/// For each entity and type, the moves to the attributes and selects that name it.
fn backward_moves<'db>(
    db: &'db dyn Db,
    mim: Schema<'db>,
) -> FxHashMap<Decl<'db>, Vec<(Move<'db>, Decl<'db>)>> {
    let mut moves = FxHashMap::<_, Vec<_>>::default();
    for decl in closure_declarations(db, mim, &[DeclKind::Entity, DeclKind::Type]) {
        for (attr, it) in own_attributes(db, decl).filter(|(attr, _)| attr.is_explicit(db)) {
            // Nearly everything has a label: that two entities have one does not connect them.
            if let Some(named) = it.ty.named().filter(|ty| ty.is_entity(db) || ty.is_select(db)) {
                moves.entry(named).or_default().push((Move::IsReferredBy(attr), decl));
            }
        }
        for &member in decl.constructed(db).iter().flat_map(|it| &it.members) {
            moves.entry(member).or_default().push((Move::IsMember, decl));
        }
    }
    moves
}

fn write<'db>(db: &'db dyn Db, from: Decl<'db>, by: Move<'db>, to: Decl<'db>) -> String {
    let (from, to) = (from.name(db), to.name(db));
    let attribute = |attr: Attr<'db>| {
        format!(
            "{}{}",
            attr.get(db).name,
            if attr.ty(db).as_aggregate(db).is_some() { "[i]" } else { "" }
        )
    };
    match by {
        Move::Link(operator) => format!("{from} {operator} {to}"),
        Move::Follows(attr) => format!("{from}.{} -> {to}", attribute(attr)),
        Move::IsReferredBy(attr) => format!("{from} <- {to}.{}", attribute(attr)),
        Move::IsMember => format!("{to} = {from}"),
    }
}
