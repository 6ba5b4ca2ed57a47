//! Whether a step that no link leads to goes on from a place of the path.

use syntax::TextRange;
use syntax::mapping::path::{Operator, Step};

use super::{End, State, Walk, is_constraint};
use crate::mapping::names::{Side, disambiguate};
use crate::mapping::{Checker, Place, holds, mim_elements};
use crate::types::inheritance::may_be_a;
use crate::types::{Ty, base_chain};
use crate::{Decl, Fix, Rule};

impl<'db> Walk<'_, 'db> {
    /// Whether a step that starts at `from`, and goes on with `rest`, starts from a place of the path.
    pub(super) fn connects(&self, from: Place<'db>, rest: &[Step], state: &State<'db>) -> bool {
        let (db, decl) = (self.checker.db, from.decl);
        let is_visited = |decl| state.visited.iter().any(|&been| self.is_at(been, decl));
        if is_visited(decl) {
            return true;
        }
        // A step may also lead towards the path, with its far side where the path is.
        let mut by_attribute = from.attribute.is_some();
        let mut onward = rest.iter().filter(|step| !is_constraint(step)).skip_while(|step| {
            let Step::Term(term) = step else { return false };
            by_attribute = term.attribute.is_some();
            term.name.key() == decl.key(db)
        });
        let (Some(&Step::Link(operator, _)), Some(far)) = (onward.next(), onward.next()) else {
            return false;
        };
        let far = self.first_places(std::slice::from_ref(far));
        let mut here = state.ends.iter().flat_map(|end| &end.places);
        match operator {
            Operator::Equals | Operator::ExtendedInto if !decl.is_entity(db) => {
                far.into_iter().any(is_visited)
            }
            Operator::SubtypeOf => here.any(|it| far.contains(&it.decl)),
            // On the path itself, this is what a lost `<-` line leaves behind.
            Operator::RefersTo if self.opens_constraint && by_attribute => {
                here.any(|it| far.contains(&it.decl))
            }
            _ => false,
        }
    }

    /// The attribute just stated, if `next` is what it refers to and only the arrow is left out.
    pub(super) fn unfollowed(&self, next: Place<'db>, state: &State<'db>) -> Option<Place<'db>> {
        let [End { places, is_bare: true, .. }] = &state.ends[..] else { return None };
        let &last =
            places.last().filter(|it| it.attribute.is_some() && next.attribute.is_none())?;
        let is_target = holds(self.checker.db, self.mim, last, Operator::RefersTo, next);
        (is_target && !self.opens_constraint && !self.is_at(last.decl, next.decl)).then_some(last)
    }

    /// Whether a path that has been at `been` can go on from `decl` without a link.
    pub(super) fn is_at(&self, been: Decl<'db>, decl: Decl<'db>) -> bool {
        let db = self.checker.db;
        if been.is_entity(db) {
            return decl.is_entity(db) && may_be_a(db, been, decl);
        }
        base_chain(db, been).any(|it| it == decl)
            || base_chain(db, decl).any(|it| it == been)
            || Ty::Named(been).unfoldings(db).any(|it| *it == Ty::Named(decl))
    }

    /// What the first of `steps` names, leaving constraints aside.
    pub(super) fn first_places(&self, steps: &[Step]) -> Vec<Decl<'db>> {
        let Checker { db, file, module, .. } = *self.checker;
        let mut found = Vec::new();
        for step in steps {
            match step {
                Step::Term(term) => {
                    let term = disambiguate(db, file, module, term);
                    found.extend(
                        module.resolve(db, file, Side::Mim, &term).and_then(|it| it.likely()),
                    );
                    break;
                }
                Step::Arm(_, term, _) => {
                    let entity =
                        module.resolve(db, file, Side::Arm, term).and_then(|it| it.likely());
                    found.extend(
                        entity.and_then(|entity| mim_elements(db, entity)).unwrap_or_default(),
                    );
                    break;
                }
                Step::Group(group) if !group.kind.is_constraint() => {
                    found.extend(self.first_places(&group.steps))
                }
                _ => {}
            }
        }
        found
    }

    pub(super) fn disconnected(
        &mut self,
        decl: Decl<'db>,
        at: TextRange,
        state: &State<'db>,
        opens_constraint: bool,
    ) {
        let db = self.checker.db;
        let here = state
            .ends
            .iter()
            .flat_map(|end| &end.places)
            .map(|place| place.decl)
            .next_back()
            .or(state.visited.last().copied());
        let (name, here) = (decl.name(db), here.map_or("", |it| it.name(db)));
        let (rule, message) = match opens_constraint {
            true => (
                Rule::StrayConstraint,
                format!(
                    "this constraint is about `{name}`, which is no place on the path: it stands at `{here}`"
                ),
            ),
            false => (
                Rule::DisconnectedStep,
                format!("the path stands at `{here}`, but this step goes on from `{name}`"),
            ),
        };
        let near =
            crate::resolve::spelling::nearest(name, state.visited.iter().map(|it| it.name(db)));
        if let Some(diagnostic) = self.fault(rule, at, message) {
            diagnostic.fix(Fix::Connect).suggest(near);
        }
    }
}
