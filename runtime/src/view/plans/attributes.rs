//! The plans that lead from an object to the values of an attribute.

use analysis::Decl;
use analysis::inheritance::{Attr, all_attributes, is_a, lineage};
use analysis::mapping::resolved::{Action, Move, Named, ResolvedPath, Variant};
use analysis::mapping::{in_line, mim_elements};
use analysis::types::{Classes, Ty, can_refer};
use syntax::mapping::path::Keyword;

use super::cuts::{cut, spine};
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
        match &variant.path {
            path if element.keyword == Some(Keyword::Identical) => {
                let constraint = |path: &ResolvedPath<'db>| Action::Constraint(path.moves.clone());
                let tests = path
                    .as_ref()
                    .map(constraint)
                    .into_iter()
                    .chain(self.own_target(id, entity, attr));
                plans.all.push(Plan::new(
                    id,
                    vec![own(tests.map(|action| Move { range, action }).collect())],
                ));
            }
            Some(path) => {
                let lead_ins = match path.is_extension {
                    true => self.originals(id, entity, attr, path)?,
                    false => self.lead_ins(id, entity, &first_names(&path.moves))?,
                };
                let (ending, after_comparison) = self.ending(id, &element.places, path);
                for mut legs in lead_ins {
                    legs.extend([
                        Leg { entry: id, moves: path.moves[..].into() },
                        own(ending.clone()),
                    ]);
                    plans.all.push(Plan {
                        after_comparison: after_comparison.clone(),
                        ..Plan::new(id, legs)
                    });
                }
            }
            None => {
                let mut unreached = None;
                for named in &element.places {
                    match self.lead_ins(id, entity, &[named.place.decl]) {
                        Ok(lead_ins) => plans.all.extend(lead_ins.into_iter().map(|mut legs| {
                            legs.push(own(named.moves(db)));
                            Plan::new(id, legs)
                        })),
                        Err(obstacle) => unreached = Some(obstacle),
                    }
                }
                if let Some(obstacle) = unreached.filter(|_| plans.all.is_empty()) {
                    return Err(obstacle);
                }
                for &other in &element.borrowed {
                    plans.extend(&self.borrowed(id, entity, attr, other)?);
                }
            }
        }
        Ok(plans)
    }

    /// IDENTICAL MAPPING beside entries for other targets holds only for objects of its own target.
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

    /// `/SUPERTYPE(other)/` or `/SUBTYPE(other)/` with no path: the attribute as `other` maps it,
    /// or as it is mapped where `other` is its target.
    fn borrowed(
        &mut self,
        id: EntryId,
        entity: Decl<'db>,
        attr: Attr<'db>,
        other: Decl<'db>,
    ) -> Planned<Plans<'db>> {
        let (db, range) = (self.db, self.catalogue.entry(id).range);
        let has_it = all_attributes(db, other).iter().any(|it| it.origin(db) == attr.origin(db));
        let mut entries = self.catalogue.inherited_entries(entity, attr);
        entries.retain(|&it| it != id && self.catalogue.entry(it).assertion_to == Some(other));
        let is_by_owner = entries.is_empty() && has_it;
        if is_by_owner {
            entries = self.catalogue.inherited_entries(other, attr);
            entries.retain(|&it| it != id);
        }
        let name = match has_it {
            true => format!("{}.{}", other.name(db), attr.get(db).name),
            false => format!("{} to {}", attr.get(db).name, other.name(db)),
        };
        let mut plans = self.leaned_on(&entries, &name, range)?;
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
        let mut levels = lineage(self.db, entity).entities.iter();
        let plans =
            levels.find_map(|&level| Some(self.of(level, None)).filter(|it| !it.all.is_empty()));
        plans.map_or(Vec::new(), |plans| plans.all.clone())
    }

    /// The ways from an object to one of `starts`. Mostly it is there already, but a path may also
    /// start at a place that the path of its entity leads to.
    fn lead_ins(
        &mut self,
        id: EntryId,
        entity: Decl<'db>,
        starts: &[Decl<'db>],
    ) -> Planned<Vec<Vec<Leg<'db>>>> {
        let (db, plans) = (self.db, self.nearest_mapped(entity));
        let sources: Vec<_> = plans.iter().flat_map(|plan| &plan.sources).copied().collect();
        let is_joined = |&start: &Decl<'db>| sources.iter().any(|&it| self.can_be_both(it, start));
        let (Some(source), Some(start), false) =
            (sources.first(), starts.first(), starts.iter().any(is_joined))
        else {
            return Ok(vec![Vec::new()]);
        };
        let is_start = |action: &Action<'db>| match *action {
            Action::Is(decl) | Action::UsedIn(decl, ..) => {
                starts.iter().any(|&start| in_line(db, decl, start))
            }
            _ => false,
        };
        let lead_in = |leg: &Leg<'db>| {
            let moves = cut(&leg.moves, &is_start, &|_| 0, true)?;
            Some(vec![Leg { entry: leg.entry, moves: moves.into() }])
        };
        let found: Vec<_> = plans.iter().flat_map(|plan| &plan.legs).filter_map(lead_in).collect();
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
        let holds_start = |ty: &Ty<'db>| starts.iter().any(|&start| can_refer(db, mim, ty, start));
        let is_select = |ty: &Ty<'db>| ty.named().is_some_and(|named| named.is_select(db));
        let is_joint = |action: &Action<'db>| match *action {
            Action::Read(_, held) => {
                let mut types = held.redeclaration_chain(db).map(|it| it.ty(db));
                types.any(|ty| is_select(ty) && holds_start(ty))
            }
            _ => false,
        };
        let is_at_start = |action: &Action<'db>| match *action {
            Action::Is(decl) | Action::UsedIn(decl, ..) => {
                decl.is_entity(db) && starts.iter().any(|&start| in_line(db, decl, start))
            }
            _ => false,
        };
        // What follows the select is about the members that the original module knows.
        let belongs = |rest: &[Move<'db>]| {
            rest.iter().take_while(|step| matches!(step.action, Action::Element(_))).count()
        };
        let (mut found, mut has_original) = (Vec::new(), false);
        for other in self.catalogue.inherited_entries(entity, attr) {
            for variant in &self.catalogue.entry(other).variants {
                let is_extension = variant.path.as_ref().is_some_and(|path| path.is_extension);
                if is_extension || variant.obstacle.is_some() {
                    continue;
                }
                let of_places =
                    || variant.element.places.iter().map(|named| named.moves(db)).collect();
                for moves in
                    variant.path.as_ref().map_or_else(of_places, |path| vec![path.moves.clone()])
                {
                    has_original = true;
                    let prefix = cut(&moves, &is_joint, &belongs, false)
                        .or_else(|| cut(&moves, &is_at_start, &|_| 0, false));
                    let lead_ins =
                        self.lead_ins(other, entity, &first_names(&moves)).unwrap_or_default();
                    found.extend(prefix.iter().flat_map(|prefix| {
                        let leg = Leg { entry: other, moves: prefix.clone().into() };
                        lead_ins
                            .iter()
                            .map(move |legs| [&legs[..], std::slice::from_ref(&leg)].concat())
                    }));
                }
            }
        }
        if !found.is_empty() {
            return Ok(found);
        }
        // Where the select is empty, the original module has nothing to give an entry for.
        let mut holders = Vec::new();
        for source in self.nearest_mapped(entity).into_iter().flat_map(|plan| plan.sources) {
            let stored = all_attributes(db, source).into_iter().filter(|it| it.is_explicit(db));
            let mut fitting = stored.filter(|&held| is_joint(&Action::Read(source, held)));
            if let (Some(only), None) = (fitting.next(), fitting.next()) {
                let place = analysis::mapping::Place { decl: source, attribute: Some(only) };
                holders
                    .push(vec![Leg { entry: id, moves: Named { place, range }.moves(db).into() }]);
            }
        }
        let reason = match has_original {
            _ if !holders.is_empty() => return Ok(holders),
            true => "it does not go on from any path that the original module gives",
            false => "the original module gives no path that it could extend",
        };
        Err(obstacle(range, reason.into()))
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
        let names = || {
            spine.iter().filter_map(|step| match step.action {
                Action::Is(decl) | Action::UsedIn(decl, ..) => Some(decl),
                _ => None,
            })
        };
        let back_to = |wanted: &[Decl<'db>], range| {
            let names = names().filter(|&name| wanted.iter().any(|&it| in_line(db, name, it)));
            Move { range, action: Action::Resume(names.collect()) }
        };
        let attributes: Vec<_> =
            places.iter().filter_map(|it| Some((*it, it.place.attribute?))).collect();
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

fn holds_only_instances<'db>(
    db: &'db dyn analysis::Db,
    arm: analysis::Schema<'db>,
    ty: &Ty<'db>,
) -> bool {
    let element = ty.as_aggregate(db).map_or(ty, |aggregate| &aggregate.element);
    Classes::of(db, arm, element) == Classes::ENTITY
}
