//! The plans that lead from an object to the values of an attribute.

use analysis::Decl;
use analysis::inheritance::{Attr, all_attributes, is_a, lineage};
use analysis::mapping::resolved::{Action, Move, Named, ResolvedPath, Variant};
use analysis::mapping::{Place, in_line, mim_elements};
use analysis::types::{Classes, Ty, can_refer};
use syntax::mapping::path::Keyword;

use super::cuts::{Cut, spine};
use super::entities::first_names;
use super::{Leg, Plan, Planned, Planner, Plans, obstacle};
use crate::view::catalogue::EntryId;

impl<'db> Planner<'db> {
    pub(super) fn of_attribute_variant(
        &mut self,
        id: EntryId,
        variant: &'db Variant<'db>,
        entity: Decl<'db>,
        attr: Attr<'db>,
    ) -> Planned<Plans<'db>> {
        let (db, range, element) = (self.db, self.catalogue.entry(id).range, &variant.element);
        let own = |moves: Vec<Move<'db>>| Leg { entry: id, moves: moves.into() };
        let mut plans = Plans::default();

        // The value is the object's own instance. A path can only be a condition on it.
        if element.keyword == Some(Keyword::Identical) {
            let condition =
                variant.path.as_ref().map(|path| Action::Constraint(path.moves.clone()));
            let tests = condition.into_iter().chain(self.own_target(id, entity, attr));
            let moves = tests.map(|action| Move { range, action }).collect();
            plans.all.push(Plan::new(id, vec![own(moves)]));
            return Ok(plans);
        }

        // Get to the start of the path, follow it, and read the value at its end.
        if let Some(path) = &variant.path {
            let lead_ins = if path.is_extension {
                self.originals(id, entity, attr, path)?
            } else {
                self.lead_ins(id, entity, &first_names(&path.moves))?
            };
            let (ending, after_comparison) = self.ending(id, &element.places, path);
            for mut legs in lead_ins {
                legs.extend([Leg { entry: id, moves: path.moves[..].into() }, own(ending.clone())]);
                plans.all.push(Plan {
                    after_comparison: after_comparison.clone(),
                    ..Plan::new(id, legs)
                });
            }
            return Ok(plans);
        }

        // With no path, read each MIM element that can be reached. One of them is enough.
        let mut unreached = None;
        for named in &element.places {
            match self.lead_ins(id, entity, &[named.place.decl]) {
                Ok(lead_ins) => {
                    for mut legs in lead_ins {
                        legs.push(own(named.moves(db)));
                        plans.all.push(Plan::new(id, legs));
                    }
                }
                Err(obstacle) => unreached = Some(obstacle),
            }
        }
        if let Some(obstacle) = unreached.filter(|_| plans.all.is_empty()) {
            return Err(obstacle);
        }
        for &other in &element.borrowed {
            plans.extend(&self.borrowed(id, entity, attr, other)?);
        }
        Ok(plans)
    }

    /// If an attribute has entries for several targets, one with IDENTICAL MAPPING applies only where the
    /// instance is an object of its `assertion_to`. Gives that test.
    fn own_target(
        &mut self,
        id: EntryId,
        entity: Decl<'db>,
        attr: Attr<'db>,
    ) -> Option<Action<'db>> {
        let target = self.catalogue.entry(id).assertion_to?;
        let has_others = self.catalogue.entries_for(entity, Some(attr)).len() > 1;
        has_others.then(|| Action::IsObject(target, Vec::new()))
    }

    /// The plans for `/SUPERTYPE(other)/` or `/SUBTYPE(other)/` with no path. They come from this
    /// attribute's entry with `assertion_to: other`, or else from `other`'s entries for the attribute.
    fn borrowed(
        &mut self,
        id: EntryId,
        entity: Decl<'db>,
        attr: Attr<'db>,
        other: Decl<'db>,
    ) -> Planned<Plans<'db>> {
        let (db, range) = (self.db, self.catalogue.entry(id).range);
        let has_attribute =
            all_attributes(db, other).iter().any(|own| own.origin(db) == attr.origin(db));
        let mut entries = self.catalogue.inherited_entries(entity, attr);
        entries.retain(|&entry| {
            entry != id && self.catalogue.entry(entry).assertion_to == Some(other)
        });
        let is_by_owner = entries.is_empty() && has_attribute;
        if is_by_owner {
            entries = self.catalogue.inherited_entries(other, attr);
            entries.retain(|&entry| entry != id);
        }
        let name = if has_attribute {
            format!("{}.{}", other.name(db), attr.get(db).name)
        } else {
            format!("{} to {}", attr.get(db).name, other.name(db))
        };
        let mut plans = self.depended_on(&entries, &name, range)?;
        for plan in &mut plans.all {
            plan.entry = id;
            if is_by_owner && !is_a(db, entity, other) {
                let test = Move { range, action: Action::IsObject(other, Vec::new()) };
                plan.legs.insert(0, Leg { entry: id, moves: vec![test].into() });
            }
        }
        Ok(plans)
    }

    /// The plans of an entity, or if it has none, of its nearest supertype that has some.
    fn nearest_mapped(&mut self, entity: Decl<'db>) -> Vec<Plan<'db>> {
        for &level in &lineage(self.db, entity).entities {
            let plans = self.of(level, None);
            if !plans.all.is_empty() {
                return plans.all.clone();
            }
        }
        Vec::new()
    }

    /// The ways from an object to one of `starts`. Mostly its instance is such a start, and the one way
    /// is empty. But the path of an attribute may also start where the path of its entity leads.
    fn lead_ins(
        &mut self,
        id: EntryId,
        entity: Decl<'db>,
        starts: &[Decl<'db>],
    ) -> Planned<Vec<Vec<Leg<'db>>>> {
        let (db, plans) = (self.db, self.nearest_mapped(entity));
        let sources: Vec<_> = plans.iter().flat_map(|plan| &plan.sources).copied().collect();
        let is_joined =
            |&start: &Decl<'db>| sources.iter().any(|&source| self.can_be_both(source, start));
        let (Some(source), Some(start)) = (sources.first(), starts.first()) else {
            return Ok(vec![Vec::new()]);
        };
        if starts.iter().any(is_joined) {
            return Ok(vec![Vec::new()]);
        }

        // Follow the entity's own path as far as one of the starts.
        let is_start = |action: &Action<'db>| {
            arrives_at(action)
                .is_some_and(|decl| starts.iter().any(|&start| in_line(db, decl, start)))
        };
        let cut = Cut { is_joint: &is_start, keeps_indexes: false, enters_constraints: true };
        let mut found = Vec::new();
        for leg in plans.iter().flat_map(|plan| &plan.legs) {
            if let Some(moves) = cut.apply(&leg.moves) {
                found.push(vec![Leg { entry: leg.entry, moves: moves.into() }]);
            }
        }
        if found.is_empty() {
            let (entity, source, start) = (entity.name(db), source.name(db), start.name(db));
            let reason =
                format!("`{entity}` maps to `{source}`, and nothing leads from there to `{start}`");
            return Err(obstacle(self.catalogue.entry(id).range, reason));
        }
        Ok(found)
    }

    /// The paths that an extension goes on from, each up to the select that is extended.
    fn originals(
        &mut self,
        id: EntryId,
        entity: Decl<'db>,
        attr: Attr<'db>,
        extension: &ResolvedPath<'db>,
    ) -> Planned<Vec<Vec<Leg<'db>>>> {
        let (db, mim, range) = (self.db, self.mim, self.catalogue.entry(id).range);
        let starts = first_names(&extension.moves);
        let is_extended = |ty: &Ty<'db>| {
            ty.named().is_some_and(|named| named.is_select(db))
                && starts.iter().any(|&start| can_refer(db, mim, ty, start))
        };
        let reads_select = |action: &Action<'db>| match *action {
            Action::Read(_, held) => {
                held.redeclaration_chain(db).any(|attr| is_extended(attr.ty(db)))
            }
            _ => false,
        };
        let is_at_start = |action: &Action<'db>| {
            let entity = arrives_at(action).filter(|decl| decl.is_entity(db));
            entity.is_some_and(|entity| starts.iter().any(|&start| in_line(db, entity, start)))
        };

        // Cut each original path where it reads the select, as the rest is about the original
        // module's members. Failing that, cut it at the entity where the extension starts.
        let cuts = [
            Cut { is_joint: &reads_select, keeps_indexes: true, enters_constraints: false },
            Cut { is_joint: &is_at_start, keeps_indexes: false, enters_constraints: false },
        ];
        let originals = self.original_moves(entity, attr);
        let mut found = Vec::new();
        for (other, moves) in &originals {
            let lead_ins = self.lead_ins(*other, entity, &first_names(moves)).unwrap_or_default();
            let Some(prefix) = cuts.iter().find_map(|cut| cut.apply(moves)) else { continue };
            for mut legs in lead_ins {
                legs.push(Leg { entry: *other, moves: prefix.clone().into() });
                found.push(legs);
            }
        }
        if !found.is_empty() {
            return Ok(found);
        }

        // A module whose select is empty has no entry for the attribute. If just one attribute of
        // the MIM entity holds the select, that must be the way.
        for source in self.nearest_mapped(entity).into_iter().flat_map(|plan| plan.sources) {
            let mut fitting = all_attributes(db, source);
            fitting
                .retain(|&held| held.is_explicit(db) && reads_select(&Action::Read(source, held)));
            if let [only] = fitting[..] {
                let place = Place { decl: source, attribute: Some(only) };
                found.push(vec![Leg { entry: id, moves: Named { place, range }.moves(db).into() }]);
            }
        }
        if !found.is_empty() {
            return Ok(found);
        }
        let reason = if originals.is_empty() {
            "the original module gives no path that it could extend"
        } else {
            "it does not go on from any path that the original module gives"
        };
        Err(obstacle(range, reason.into()))
    }

    /// The moves of each path or MIM element for an attribute that can be run and is no extension.
    fn original_moves(
        &mut self,
        entity: Decl<'db>,
        attr: Attr<'db>,
    ) -> Vec<(EntryId, Vec<Move<'db>>)> {
        let mut all = Vec::new();
        for id in self.catalogue.inherited_entries(entity, attr) {
            for variant in &self.catalogue.entry(id).variants {
                match &variant.path {
                    _ if variant.obstacle.is_some() => {}
                    Some(path) if path.is_extension => {}
                    Some(path) => all.push((id, path.moves.clone())),
                    None => all.extend(
                        variant.element.places.iter().map(|named| (id, named.moves(self.db))),
                    ),
                }
            }
        }
        all
    }

    /// The moves from the end of a path to the value, and those from a comparison at its end.
    fn ending(
        &self,
        id: EntryId,
        places: &[Named<'db>],
        path: &ResolvedPath<'db>,
    ) -> (Vec<Move<'db>>, Vec<Move<'db>>) {
        let (db, entry) = (self.db, self.catalogue.entry(id));
        let spine = spine(&path.moves);
        let names = || spine.iter().filter_map(|step| arrives_at(&step.action));
        let back_to = |wanted: &[Decl<'db>], range| {
            let names = names().filter(|&name| wanted.iter().any(|&decl| in_line(db, name, decl)));
            Move { range, action: Action::Resume(names.collect()) }
        };

        // These moves go back to the entity of the MIM element, and read its attribute.
        let attributes: Vec<_> =
            places.iter().filter_map(|named| Some((*named, named.place.attribute?))).collect();
        let read = |&(named, _): &(Named<'db>, Attr<'db>)| {
            [vec![back_to(&[named.place.decl], named.range)], named.moves(db)].concat()
        };
        let to_element = match attributes.len() {
            0 => Vec::new(),
            1 => read(&attributes[0]),
            _ => vec![Move {
                range: entry.range,
                action: Action::Alternatives(attributes.iter().map(read).collect()),
            }],
        };

        // If the path stops short of that attribute, those moves are its ending.
        let is_element = |step: &&Move<'db>| match step.action {
            Action::Read(_, attr) | Action::UsedIn(_, attr, _) => {
                attributes.iter().any(|(_, element)| element.origin(db) == attr.origin(db))
            }
            _ => false,
        };
        // A path may spell out how a derived or inverse attribute gets its value.
        let is_left_to_read = |&(named, attr): &(Named<'db>, Attr<'db>)| {
            attr.is_explicit(db)
                || names().next_back().is_none_or(|last| in_line(db, last, named.place.decl))
        };
        let is_given = spine.iter().any(|step| matches!(step.action, Action::Give(_)));
        if !is_given && !spine.iter().any(is_element) && attributes.iter().any(is_left_to_read) {
            return (to_element, Vec::new());
        }

        // After a comparison, as in `place.name = 'depot'`, the path stands at the compared value. Go
        // back to the instance if the attribute holds objects, or else to the MIM element.
        let holds_only_objects = entry
            .attribute
            .is_some_and(|attr| holds_only_instances(db, self.catalogue.arm, attr.ty(db)));
        let last_read = spine.iter().rfind(|step| matches!(step.action, Action::Read(..)));
        let after_comparison = if holds_only_objects {
            let target = entry.assertion_to.or_else(|| entry.attribute?.ty(db).named());
            let mut wanted = target.and_then(|target| mim_elements(db, target)).unwrap_or_default();
            wanted.retain(|&element| names().any(|name| in_line(db, name, element)));
            if wanted.is_empty() {
                wanted.extend(names().filter(|name| name.is_entity(db)));
            }
            vec![back_to(&wanted, entry.range)]
        } else if last_read.is_some_and(is_element) {
            Vec::new()
        } else {
            to_element
        };
        (Vec::new(), after_comparison)
    }
}

/// The entity or type that a move says the value is of.
fn arrives_at<'db>(action: &Action<'db>) -> Option<Decl<'db>> {
    match *action {
        Action::Is(decl) | Action::UsedIn(decl, ..) => Some(decl),
        _ => None,
    }
}

fn holds_only_instances<'db>(
    db: &'db dyn analysis::Db,
    arm: analysis::Schema<'db>,
    ty: &Ty<'db>,
) -> bool {
    let element = ty.as_aggregate(db).map_or(ty, |aggregate| &aggregate.element);
    Classes::of(db, arm, element) == Classes::ENTITY
}
