//! Whether a step that no link leads to goes on from a place of the path.

use syntax::TextRange;
use syntax::mapping::path::{Operator, Step};

use super::{End, State, Walk, is_constraint};
use crate::mapping::names::{Side, disambiguate};
use crate::mapping::{MappingChecker, Place, holds, mim_elements};
use crate::model::paths::goes_on_from;
use crate::types::inheritance::find_attribute;
use crate::{Decl, Fix, Rule};

/// How a step that no link leads to goes on from the path.
pub(super) enum Join<'db> {
    /// From the latest of these places.
    Resumes(Vec<Decl<'db>>),
    /// `other.attribute -> place`, where the path stands at the place.
    RefersHere(Place<'db>),
}

impl<'db> Walk<'_, 'db> {
    pub(super) fn connects(&self, from: Decl<'db>, rest: &[Step], state: &State<'db>) -> bool {
        self.join(from.into(), rest, state).is_some()
    }

    /// How a step that starts at `from`, and goes on with `rest`, starts from a place of the path.
    pub(super) fn join(
        &self,
        from: Place<'db>,
        rest: &[Step],
        state: &State<'db>,
    ) -> Option<Join<'db>> {
        let (db, decl) = (self.checker.db, from.decl);
        let mut names = self.names_at(decl, state);
        // `{subtype.attribute = …}` is about a place that the path has named by a supertype.
        if !names.is_empty() && names.iter().all(|name| state.assumed.contains(name)) {
            names.extend(state.visited.iter().filter(|&&been| self.is_at(decl, been)));
        }
        // A step may also lead towards the path, with its far side where the path is.
        let mut attribute = from.attribute;
        let mut onward = rest.iter().filter(|step| !is_constraint(step)).skip_while(|step| {
            let Step::Term(term) = step else { return false };
            attribute =
                term.attribute.as_ref().and_then(|name| find_attribute(db, decl, name.key()).pop());
            term.name.key() == decl.key(db)
        });
        if let (Some(&Step::Link(operator, _)), Some(far)) = (onward.next(), onward.next()) {
            let far = self.first_places(std::slice::from_ref(far));
            let mut here = state.here().map(|place| place.decl).filter(|here| far.contains(here));
            match operator {
                Operator::Equals | Operator::ExtendedInto if !decl.is_entity(db) => {
                    names.extend(far.iter().flat_map(|&far| self.names_at(far, state)));
                }
                Operator::SubtypeOf => names.extend(here),
                Operator::RefersTo if names.is_empty() && attribute.is_some() => {
                    return here.next().map(|_| Join::RefersHere(Place { decl, attribute }));
                }
                _ => {}
            }
        }
        (!names.is_empty()).then_some(Join::Resumes(names))
    }

    /// Outside a constraint, `other.attribute -> place` is often what a lost `<-` line leaves behind.
    pub(super) fn backward_step(
        &mut self,
        referrer: Place<'db>,
        at: TextRange,
        state: &State<'db>,
    ) {
        let db = self.checker.db;
        let Some(here) = state.here().next_back().filter(|_| !self.opens_constraint) else {
            return;
        };
        let (here, referrer) = (here.decl.name(db), referrer.display(db));
        let message = format!(
            "the path stands at `{here}`, and this step leads to it, not from it: write `{here} <- {referrer}`, or add the step that is missing"
        );
        if let Some(diagnostic) = self.doubt(Rule::LooseLink, at, message) {
            diagnostic.fix(Fix::Connect);
        }
    }

    /// The attribute just stated, if `next` is what it refers to and only the arrow is left out.
    pub(super) fn unfollowed(&self, next: Place<'db>, state: &State<'db>) -> Option<Place<'db>> {
        let [End { places, is_bare: true, .. }] = &state.ends[..] else { return None };
        let &last =
            places.last().filter(|place| place.attribute.is_some() && next.attribute.is_none())?;
        let is_target = holds(self.checker.db, self.mim, last, Operator::RefersTo, next);
        (is_target && !self.opens_constraint && !self.is_at(last.decl, next.decl)).then_some(last)
    }

    /// Whether a path that has been at `been` can go on from `decl` without a link.
    pub(super) fn is_at(&self, been: Decl<'db>, decl: Decl<'db>) -> bool {
        goes_on_from(self.checker.db, been, decl)
    }

    /// What the first of `steps` names, leaving constraints aside.
    pub(super) fn first_places(&self, steps: &[Step]) -> Vec<Decl<'db>> {
        let MappingChecker { db, file, module, .. } = *self.checker;
        let mut found = Vec::new();
        for step in steps {
            match step {
                Step::Term(term) => {
                    let term = disambiguate(db, file, module, term);
                    found.extend(
                        module
                            .resolve(db, file, Side::Mim, &term)
                            .and_then(|binding| binding.likely()),
                    );
                    break;
                }
                Step::Arm(_, term, _) => {
                    let entity = module
                        .resolve(db, file, Side::Arm, term)
                        .and_then(|binding| binding.likely());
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
        let here =
            state.here().map(|place| place.decl).next_back().or(state.visited.last().copied());
        let (name, here) = (decl.name(db), here.map_or("", |decl| decl.name(db)));
        let (rule, message) = if opens_constraint {
            (
                Rule::StrayConstraint,
                format!(
                    "this constraint is about `{name}`, which is no place on the path: it stands at `{here}`"
                ),
            )
        } else {
            (
                Rule::DisconnectedStep,
                format!("the path stands at `{here}`, but this step goes on from `{name}`"),
            )
        };
        let near =
            crate::resolve::spelling::nearest(name, state.visited.iter().map(|decl| decl.name(db)));
        if let Some(diagnostic) = self.fault(rule, at, message) {
            diagnostic.fix(Fix::Connect).suggest(near);
        }
    }
}
