//! The steps that stand for the mapping of an ARM entity: `/MAPPING_OF/`, `/SUBTYPE/` and `/SUPERTYPE/`.

use syntax::TextRange;
use syntax::mapping::path::{ArmReference, Operator, Term};

use super::{State, Walk};
use crate::Decl;
use crate::mapping::resolved::Action;
use crate::mapping::{Place, holds, mim_elements};

impl<'db> Walk<'_, 'db> {
    pub(super) fn arm_step(
        &mut self,
        kind: ArmReference,
        term: &Term,
        range: TextRange,
        is_last: bool,
        state: &mut State<'db>,
    ) {
        let db = self.checker.db;
        // On its way, a path may pass through the mapping of any entity.
        let is_at_an_end = self.constraints == 0
            && (state.visited.is_empty() || is_last && self.subject.is_attribute);
        let subject = Some(self.subject).filter(|_| is_at_an_end);
        let Some(entity) = self.checker.arm_reference(kind, term, subject) else {
            self.obstruct(range, format!("`{}` cannot be resolved here", term.name.text));
            return self.lose_track(state);
        };
        let Some(elements) = mim_elements(db, entity) else {
            self.emit(range, Action::IsObject(entity, Vec::new()));
            return self.lose_track(state);
        };
        if self.narrows_to(&elements, state) {
            for end in &mut state.ends {
                end.open = None;
            }
            state.visited.extend(&elements);
        } else if state.open_link().is_none() {
            let names = elements.iter().flat_map(|&element| self.names_at(element, state));
            self.emit(range, Action::Resume(names.collect()));
        }
        self.emit(range, Action::IsObject(entity, elements.clone()));
        let reported = self.checker.checked.findings.diagnostics.len();
        let origin = format!(" (`{}` maps to `{}`)", term.name.text, elements[0].name(db));
        self.arrive(elements.into_iter().map(Place::from).collect(), range, &[], state);
        // The name that the message blames is not written here.
        for diagnostic in &mut self.checker.checked.findings.diagnostics[reported..] {
            diagnostic.message.push_str(&origin);
        }
    }

    /// The mapping of an ARM entity is often a subtype of where the path stands, or that very place.
    fn narrows_to(&self, elements: &[Decl<'db>], state: &State<'db>) -> bool {
        let db = self.checker.db;
        let is_near = |element: Decl<'db>, been: Decl<'db>| {
            self.is_at(element, been)
                || self.is_at(been, element)
                || !been.is_entity(db)
                    && holds(db, self.mim, been.into(), Operator::Equals, element.into())
        };
        // `entity = /MAPPING_OF(x)/` narrows the entity, as it would a select.
        let is_equated = state.ends.iter().all(|end| {
            matches!(end.open, Some((Operator::Equals, _)))
                && end.places.iter().all(|place| !place.is_holder(db))
        });
        (state.keeps_instance() || is_equated)
            && elements.iter().any(|&element| state.here().any(|been| is_near(element, been.decl)))
    }
}
