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
        let starts = path.map_or(Vec::new(), |path| first_names(&path.moves));
        if tests.is_empty() {
            sources.clone_from(&starts);
        }
        let Some(&source) = sources.first() else {
            return Err(obstacle(entry.range, "it names no MIM element to start from".into()));
        };
        let is_joined = |&start: &Decl<'db>| sources.iter().any(|&it| self.can_be_both(it, start));
        if let Some(start) = starts.first().filter(|_| !starts.iter().any(is_joined)) {
            let (start, source) = (start.name(db), source.name(db));
            let reason = format!("its path starts at `{start}`, which no `{source}` can be");
            return Err(obstacle(entry.range, reason));
        }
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

    /// Whether an entry only repeats the MIM element of another, without the path that narrows it there.
    fn is_restated(&mut self, id: EntryId, variant: &Variant<'db>) -> bool {
        let entity = self.catalogue.entry(id).entity;
        let entries = entity.map_or(Vec::new(), |entity| self.catalogue.entries_for(entity, None));
        let others =
            entries.into_iter().filter(|&other| other != id && self.catalogue.is_at_home(other));
        let variants = others.flat_map(|other| &self.catalogue.entry(other).variants);
        let original: Vec<_> =
            variants.filter(|it| it.path.is_some()).flat_map(|it| &it.element.places).collect();
        let places = &variant.element.places;
        !places.is_empty()
            && places.iter().all(|own| original.iter().any(|it| it.place.decl == own.place.decl))
    }

    /// `[a] [b]` is one complex instance, unless none can be both, or the path says how they are joined.
    fn of_one_instance(
        &self,
        choice: &[Decl<'db>],
        path: Option<&ResolvedPath<'db>>,
    ) -> Vec<Decl<'db>> {
        let db = self.db;
        let moves = path.map_or(&[][..], |path| &path.moves);
        let starts = first_names(moves);
        let at_start =
            choice.iter().find(|&&it| starts.iter().any(|&start| in_line(db, it, start)));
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

/// What some moves first ask the instance to be, in each of their branches.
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
