//! Recognises the functions that walk up through USEDIN, by their outlines and never by their names.
//!
//! STEP's rules ask of every point and curve which representations it is in. Interpreted, each of them
//! climbs through the same faces and solids again, along every path.

use super::outline::{Effect, Outline, Term, holds_instances, outline, plain_kind};
use crate::program::*;

type Recogniser = fn(&mut Program<'_>, RoutineId, &Outline) -> Option<Shortcut>;

pub(super) fn recognise(program: &mut Program<'_>) {
    // Each shape may call a function of an earlier one.
    let shapes: [Recogniser; 4] = [distinct, reached, harvest, overlaps];
    let all = (0..program.routines.len() as u32).map(RoutineId);
    let candidates: Vec<_> = all.filter(|&id| outline(program, &program[id]).is_some()).collect();
    for shape in shapes {
        for &id in &candidates {
            if program[id].shortcut.is_none()
                && let Some(outline) = outline(program, &program[id])
            {
                program.routines[id.0 as usize].shortcut = shape(program, id, &outline);
            }
        }
    }
}

/// `FOR EACH e IN bag: result := result + e`
fn distinct(program: &mut Program<'_>, id: RoutineId, outline: &Outline) -> Option<Shortcut> {
    let [parameter] = &program[id].parameters[..] else { return None };
    let fits = plain_kind(parameter).is_some()
        && outline.effects == [Effect::Add(Term::Parameter(0))]
        && outline.evaluated.is_empty();
    fits.then_some(Shortcut::Distinct)
}

/// `FOR EACH e IN users(item): IF NOT (e IN seen + item): result := result + e + f(e, seen + item)`
fn reached(program: &mut Program<'_>, id: RoutineId, outline: &Outline) -> Option<Shortcut> {
    let [Effect::ForEach(next, body)] = &outline.effects[..] else { return None };
    let [Effect::Unless([Term::Element(0), extended], added)] = &body[..] else { return None };
    let (item, walk, users) = step(program, id, next)?;
    let seen = other_parameter(program, id, item)?;
    let sum = Term::Sum(Box::new([Term::Parameter(seen), Term::Parameter(item)]));
    let call = Term::Call(id, in_order(item, Term::Element(0), extended.clone()));
    let fits = plain_kind(&program[id].parameters[seen]).is_some()
        && *extended.without_distinct() == sum
        && evaluates_only(outline, &[users, &call])
        && *added == [Effect::Add(Term::Element(0)), Effect::Add(call)];
    fits.then(|| Shortcut::Reached { walk: add_walk(program, walk), item, seen })
}

/// `result := USEDIN(item, role); FOR EACH e IN reached(item, []): result := result + USEDIN(e, role)`
fn harvest(program: &mut Program<'_>, id: RoutineId, outline: &Outline) -> Option<Shortcut> {
    let [Effect::Add(own), Effect::ForEach(all, body)] = &outline.effects[..] else { return None };
    let [Effect::Add(others)] = &body[..] else { return None };
    let [own, all, others] = [own, all, others].map(Term::without_distinct);
    let (&Term::Users(_, role), Term::Call(callee, arguments)) = (own, all) else { return None };
    let Some(Shortcut::Reached { walk, item, .. }) = program[*callee].shortcut else { return None };
    let fits = matches!(&program[id].parameters[..], [only] if holds_instances(program, only))
        && *own == Term::Users(Box::new(Term::Parameter(0)), role)
        && *others == Term::Users(Box::new(Term::Element(0)), role)
        && *arguments == in_order(item, Term::Parameter(0), Term::Empty)
        && evaluates_only(outline, &[own, all, others]);
    fits.then(|| Shortcut::Harvest(add_harvest(program, walk, role)))
}

/// `SIZEOF(USEDIN(item, role) * other.attribute) > 0`, or else `f(e, other)` for an `e IN users(item)`
fn overlaps(program: &mut Program<'_>, id: RoutineId, outline: &Outline) -> Option<Shortcut> {
    let [Effect::Succeed(test), Effect::ForEach(next, body)] = &outline.effects[..] else {
        return None;
    };
    let &Term::Overlaps(ref own, other, attribute) = test else { return None };
    let &Term::Users(ref target, role) = own.without_distinct() else { return None };
    let (item, walk, users) = step(program, id, next)?;
    let call = Term::Call(id, in_order(item, Term::Element(0), Term::Parameter(other)));
    let fits = other_parameter(program, id, item) == Some(other)
        && holds_instances(program, &program[id].parameters[other])
        && **target == Term::Parameter(item)
        && evaluates_only(outline, &[own.without_distinct(), users, &call])
        && *body == [Effect::Succeed(call)];
    if !fits {
        return None;
    }
    let walk = add_walk(program, walk);
    Some(Shortcut::Overlaps { harvest: add_harvest(program, walk, role), item, other, attribute })
}

/// Reads `next` as one step from a parameter. Gives that parameter, the walk, and the USEDIN in it.
fn step<'a>(
    program: &Program<'_>,
    id: RoutineId,
    next: &'a Term,
) -> Option<(usize, Walk, &'a Term)> {
    let (users, admits) = match next.without_distinct() {
        Term::Select(users, admits) => (users.without_distinct(), admits.clone()),
        users => (users, vec![true; program.shapes.len()]),
    };
    let &Term::Users(ref target, role) = users else { return None };
    let Term::Parameter(item) = **target else { return None };
    let is_instance = holds_instances(program, &program[id].parameters[item]);
    is_instance.then_some((item, Walk { role, admits }, users))
}

fn other_parameter(program: &Program<'_>, id: RoutineId, item: usize) -> Option<usize> {
    (program[id].parameters.len() == 2).then(|| 1 - item)
}

/// Two arguments, with `item` at `position`.
fn in_order(position: usize, item: Term, other: Term) -> Vec<Term> {
    if position == 0 { vec![item, other] } else { vec![other, item] }
}

fn evaluates_only(outline: &Outline, expected: &[&Term]) -> bool {
    outline.evaluated.iter().all(|term| expected.contains(&term))
}

fn add_walk(program: &mut Program<'_>, walk: Walk) -> usize {
    program.walks.push(walk);
    program.walks.len() - 1
}

fn add_harvest(program: &mut Program<'_>, walk: usize, role: Option<Role>) -> usize {
    program.harvests.push(Harvest { walk, role, table: Default::default() });
    program.harvests.len() - 1
}
