//! The plans that tell which instances are objects of an ARM entity.

use analysis::Decl;
use analysis::mapping::in_line;
use analysis::mapping::resolved::{Action, Move, ResolvedPath, Variant, all_moves};

use super::{Leg, Plan, Planned, Planner, Plans, obstacle};
use crate::view::catalogue::EntryId;

impl<'db> Planner<'db> {
    pub(super) fn of_entity_variant(
        &mut self,
        id: EntryId,
        variant: &'db Variant<'db>,
    ) -> Planned<Plans<'db>> {
        let (db, entry) = (self.db, self.catalogue.entry(id));
        let (element, path) = (&variant.element, variant.path.as_ref());
        if path.is_none() && self.is_restated(id, variant) {
            return Ok(Plans::default());
        }
        let step = |action| Move { range: entry.range, action };
        let is = |&decl: &Decl<'db>| {
            let named = element.places.iter().find(|named| named.place.decl == decl);
            Move { range: named.map_or(entry.range, |named| named.range), action: Action::Is(decl) }
        };

        // Each choice of MIM elements, and each borrowed mapping, is one test that an instance may pass.
        let (mut sources, mut tests) = (Vec::new(), Vec::new());
        for choice in &element.choices {
            let required = self.of_one_instance(choice, path);
            sources.extend(required.first());
            tests.push(required.iter().map(is).collect());
        }
        for &entity in &element.borrowed {
            let plans = self.stood_for(entity, entry.range)?;
            sources.extend(plans.all.iter().flat_map(|plan| &plan.sources));
            tests.push(vec![step(Action::IsObject(entity, Vec::new()))]);
        }

        // With no element, the start of the path says where to look. Otherwise the two must agree.
        let starts = path.map_or(Vec::new(), |path| first_names(&path.moves));
        if tests.is_empty() {
            sources.clone_from(&starts);
        }
        let Some(&source) = sources.first() else {
            return Err(obstacle(entry.range, "it names no MIM element to start from".into()));
        };
        let is_joined =
            |&start: &Decl<'db>| sources.iter().any(|&source| self.can_be_both(source, start));
        if let Some(start) = starts.first().filter(|_| !starts.iter().any(is_joined)) {
            let (start, source) = (start.name(db), source.name(db));
            let reason = format!("its path starts at `{start}`, which no `{source}` can be");
            return Err(obstacle(entry.range, reason));
        }

        // An object passes one of the tests, and then the path.
        let test = match tests.len() {
            0 | 1 => tests.pop().unwrap_or_default(),
            _ => vec![step(Action::Constraint(vec![step(Action::Alternatives(tests))]))],
        };
        let mut legs = vec![Leg { entry: id, moves: test.into() }];
        legs.extend(path.map(|path| Leg { entry: id, moves: path.moves[..].into() }));
        let mut seen = rustc_hash::FxHashSet::default();
        sources.retain(|&source| seen.insert(source));
        Ok(Plans { all: vec![Plan { sources, ..Plan::new(id, legs) }], is_partial: false })
    }

    /// Whether an entry only repeats the MIM element that the entity's own module gives. It lacks the
    /// path that narrows the element there, so it would find too many objects.
    fn is_restated(&mut self, id: EntryId, variant: &Variant<'db>) -> bool {
        let Some(entity) = self.catalogue.entry(id).entity else { return false };
        let mut narrowed = Vec::new();
        for other in self.catalogue.entries_for(entity, None) {
            if other == id || !self.catalogue.is_at_home(other) {
                continue;
            }
            for original in &self.catalogue.entry(other).variants {
                if original.path.is_some() {
                    narrowed.extend(original.element.places.iter().map(|named| named.place.decl));
                }
            }
        }
        let places = &variant.element.places;
        !places.is_empty() && places.iter().all(|named| narrowed.contains(&named.place.decl))
    }

    /// The entities of `choice` that the object's own instance must be of. `[a] [b]` means one complex
    /// instance, unless no instance can be both, or the path leads from one to the other.
    fn of_one_instance(
        &self,
        choice: &[Decl<'db>],
        path: Option<&ResolvedPath<'db>>,
    ) -> Vec<Decl<'db>> {
        let db = self.db;
        let moves = path.map_or(&[][..], |path| &path.moves);
        let starts = first_names(moves);
        let at_start =
            choice.iter().find(|&&entity| starts.iter().any(|&start| in_line(db, entity, start)));
        let Some(&anchor) = at_start.or(choice.first()) else { return Vec::new() };
        let is_on_path = |decl: Decl<'db>| {
            all_moves(moves).any(
                |step| matches!(step.action, Action::Is(named) | Action::UsedIn(named, ..) if named == decl),
            )
        };
        let others = choice.iter().filter(|&&other| {
            other != anchor && self.can_be_both(anchor, other) && !is_on_path(other)
        });
        [anchor].into_iter().chain(others.copied()).collect()
    }
}

/// The entities and types at which `moves` start: one for each of their first branches.
pub(super) fn first_names<'db>(moves: &[Move<'db>]) -> Vec<Decl<'db>> {
    for step in moves {
        match &step.action {
            Action::Resume(_) | Action::Name(_) | Action::Negation(_) => {}
            Action::Is(decl) => return vec![*decl],
            Action::IsObject(_, elements) => return elements.clone(),
            other => return other.parts().iter().flat_map(|part| first_names(part)).collect(),
        }
    }
    Vec::new()
}
