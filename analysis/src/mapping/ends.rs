//! Where the path of an entry starts and ends, and whether its MIM element lies on it.

use syntax::TextRange;

use super::entries::{Subject, in_line};
use super::resolved::Named;
use super::summaries::entries_for;
use super::walk::Outcome;
use super::{MappingChecker, Place, mappings_of, mim_elements, summary};
use crate::types::inheritance::find_attribute;
use crate::types::{Classes, Ty, base_chain, can_refer};
use crate::{Decl, Rule};

impl<'db> MappingChecker<'db> {
    /// Of several entities, the path need only be about one: the others may need no path.
    pub(super) fn elements_on_path(&mut self, elements: &[Named<'db>], paths: &[&Outcome<'db>]) {
        let mut named = paths.iter().flat_map(|path| &path.named);
        let is_any_named = named
            .any(|place| elements.iter().any(|it| in_line(self.db, place.decl, it.place.decl)));
        for &Named { place, range } in
            elements.iter().filter(|it| it.place.attribute.is_some() || !is_any_named)
        {
            self.element_on_path(place, range, paths);
        }
    }

    fn element_on_path(&mut self, element: Place<'db>, range: TextRange, paths: &[&Outcome<'db>]) {
        let db = self.db;
        let named = || paths.iter().flat_map(|path| &path.named);
        let ends = || paths.iter().flat_map(|path| &path.ends);
        let origin = |place: &Place<'db>| place.attribute.map(|attr| attr.origin(db));
        let is_on_path = named().any(|place| in_line(db, place.decl, element.decl));
        // A path may spell out how a derived or inverse attribute gets its value.
        let is_stored = element.attribute.is_some_and(|attr| attr.is_explicit(db));
        let ends_elsewhere = is_stored
            && ends().next().is_some()
            && paths.iter().all(|path| path.ends_on_attribute)
            && !named().any(|place| origin(place) == origin(&element));
        // The slip of a copied path: it leaves by the twin of the attribute, `rep_1` for `rep_2`.
        let is_twin = |place: &&Place<'db>| {
            place.attribute.is_some()
                && in_line(db, place.decl, element.decl)
                && place.ty(db) == element.ty(db)
        };
        let is_bypassed = is_stored
            && !named().any(|place| origin(place) == origin(&element))
            && !ends().any(|place| in_line(db, place.decl, element.decl));
        if let Some(twin) =
            paths.iter().flat_map(|path| &path.followed).find(is_twin).filter(|_| is_bypassed)
        {
            let message = format!(
                "`{}` is not on the reference path, which follows `{}`",
                element.display(db),
                twin.display(db)
            );
            self.report(Rule::ElementOffPath, range, message);
        } else if !is_on_path || ends_elsewhere {
            let end = ends()
                .next_back()
                .or(named().next_back())
                .map_or(String::new(), |place| place.display(db));
            let message = format!(
                "`{}` is not on the reference path, which leads to `{end}`",
                element.display(db)
            );
            let at_end = ends().next_back().filter(|_| !is_on_path).map(|place| place.decl);
            let mended = at_end
                .zip(element.attribute)
                .filter(|(decl, attr)| !find_attribute(db, *decl, attr.get(db).key).is_empty());
            let diagnostic = self.report(Rule::ElementOffPath, range, message);
            if let Some((decl, attr)) = mended {
                diagnostic.replace_with(&format!("{}.{}", decl.name(db), attr.get(db).name));
            }
        }
    }

    /// The MIM entities that stand for an ARM entity: its elements, and what its own path names.
    fn representatives(&self, entity: Decl<'db>) -> Option<(Vec<Decl<'db>>, Vec<Decl<'db>>)> {
        let elements = mim_elements(self.db, entity)?;
        let on_path = entries_for(self.db, entity).flat_map(|it| &it.on_path).copied().collect();
        Some((elements, on_path))
    }

    fn stands_for(
        &self,
        place: Decl<'db>,
        (elements, on_path): &(Vec<Decl<'db>>, Vec<Decl<'db>>),
    ) -> bool {
        let db = self.db;
        let holds = |holder: Decl<'db>, held: Decl<'db>| {
            !holder.is_entity(db)
                && self.module.mim.is_some_and(|mim| can_refer(db, mim, &Ty::Named(holder), held))
        };
        let is_held = |element: Decl<'db>| holds(place, element) || holds(element, place);
        on_path.contains(&place)
            || elements.iter().any(|&element| in_line(db, place, element) || is_held(element))
    }

    pub(super) fn path_start(&mut self, path: &Outcome<'db>, subject: &Subject<'db>) {
        let db = self.db;
        let Some((entity, mapped)) = subject
            .entity
            .filter(|_| subject.is_attribute)
            .and_then(|it| Some((it, self.representatives(it)?)))
        else {
            return;
        };

        let is_right = |decl: Decl<'db>| self.stands_for(decl, &mapped);
        if let Some(&(start, range)) =
            path.starts.first().filter(|_| !path.starts.iter().any(|&(decl, _)| is_right(decl)))
        {
            let message = format!(
                "the path starts at `{}`, but `{}` maps to `{}`",
                start.name(db),
                entity.name(db),
                mapped.0[0].name(db)
            );
            self.report(Rule::PathStart, range, message);
        }
    }

    /// With no path, one of the MIM elements must be a part of what the entity maps to.
    pub(super) fn unreached_element(&mut self, elements: &[Named<'db>], subject: &Subject<'db>) {
        let (db, entity) = (self.db, subject.entity.filter(|_| subject.is_attribute));
        let (Some(entity), Some(&Named { place: element, range })) = (entity, elements.first())
        else {
            return;
        };
        let Some(mapped) = self.representatives(entity) else { return };
        let is_reached = |place: Place<'db>| {
            place.attribute.is_none()
                || mapped.0.iter().chain(&mapped.1).any(|&it| in_line(db, it, place.decl))
        };
        if !elements.iter().any(|element| is_reached(element.place)) {
            let message = format!(
                "`{}` maps to `{}`, and no reference path leads from there to `{}`",
                entity.name(db),
                mapped.0[0].name(db),
                element.decl.name(db)
            );
            self.report(Rule::PathStart, range, message);
        }
    }

    pub(super) fn path_end(&mut self, path: &Outcome<'db>, subject: &Subject<'db>) {
        let db = self.db;
        let (Some(asserted), Some(last), Some(mim)) =
            (subject.assertion_to, path.ends.last(), self.module.mim)
        else {
            return;
        };
        let Some(mapped) = self.representatives(asserted) else { return };
        let refers = |end: &Place<'db>| {
            end.attribute
                .is_some_and(|attr| mapped.0.iter().any(|&it| can_refer(db, mim, attr.ty(db), it)))
        };
        // A path that ends on a plain value has run on into a condition on what it reached.
        let is_condition = last.attribute.is_some()
            && !Classes::of(db, mim, &last.ty(db)).meets(Classes::ENTITY)
            && path.named.iter().any(|it| mapped.0.contains(&it.decl));
        if !is_condition
            && !path.last_instance.iter().any(|it| mapped.0.contains(it))
            && !path.ends.iter().any(|end| self.stands_for(end.decl, &mapped) || refers(end))
        {
            let message = format!(
                "the path ends at `{}`, but `{}` maps to `{}`",
                last.display(db),
                asserted.name(db),
                mapped.0[0].name(db)
            );
            self.report(Rule::PathEnd, path.last, message);
        }
    }

    /// A `refpath_extend` goes on from the path that the attribute's own module gives.
    pub(super) fn extension_start(&mut self, path: &Outcome<'db>, subject: &Subject<'db>) {
        let db = self.db;
        let (Some(entity), Some(attr), Some(mim), Some(&(start, range))) =
            (subject.entity, subject.attribute, self.module.mim, path.starts.first())
        else {
            return;
        };
        let homes = [entity, attr.origin(db).entity].map(|it| it.schema(db));
        let files =
            homes.iter().flat_map(|&home| mappings_of(db, home)).filter(|&&file| file != self.file);
        let entries = files
            .flat_map(|&file| &summary(db, file).attributes)
            .filter(|it| it.attribute.origin(db) == attr.origin(db));
        let original: Vec<_> = entries.flat_map(|it| &it.on_path).copied().collect();
        let joins = |&been: &Decl<'db>| {
            let is_within = been.is_select(db)
                && !start.is_entity(db)
                && can_refer(db, mim, &Ty::Named(been), start);
            in_line(db, been, start) || is_within || base_chain(db, start).any(|it| it == been)
        };
        // The original path may stop at an attribute, without naming the select that is its type.
        let by_attribute = |&been: &Decl<'db>| {
            !start.is_entity(db)
                && crate::types::inheritance::own_attributes(db, been)
                    .any(|(_, it)| it.ty.named().is_some_and(|ty| joins(&ty)))
        };
        if !original.is_empty() && !original.iter().any(joins) && !original.iter().any(by_attribute)
        {
            let message = format!(
                "`{}` is not on the path that the original module gives for `{}.{}`",
                start.name(db),
                entity.name(db),
                attr.get(db).name
            );
            self.report(Rule::DetachedExtension, range, message);
        }
    }
}
