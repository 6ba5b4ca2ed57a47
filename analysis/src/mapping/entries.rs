//! The entries of a mapping: the names on their ARM side, and their MIM element.

use syntax::mapping::path::{ArmReference, Path, Step, Term};
use syntax::mapping::{AttributeEntry, Body, ConstraintEntry, EntityEntry, ShortName, Word};
use syntax::{Key, TextRange};

use super::names::{Side, disambiguate};
use super::walk::Outcome;
use super::{Checker, Place};
use crate::resolve::index::{find_schema, similar_schema};
use crate::types::definition::{Definition, ENTITIES, NAMED_TYPES, TYPES};
use crate::types::inheritance::{Attr, find_attribute, may_be_a};
use crate::types::{can_refer, domain};
use crate::{Db, Decl, DeclKind, Role, Rule, Target};

/// What an entry is about, on the ARM side.
#[derive(Clone, Default)]
pub(super) struct Subject<'db> {
    pub entity: Option<Decl<'db>>,
    pub attribute: Option<Attr<'db>>,
    pub assertion_to: Option<Decl<'db>>,
    pub is_attribute: bool,
    /// The name in `assertion_to`, if that has been found at fault.
    refuted: Option<Key>,
}

/// Whether one is the other, or a subtype or supertype of it.
pub(super) fn in_line<'db>(db: &'db dyn Db, one: Decl<'db>, other: Decl<'db>) -> bool {
    one == other
        || one.is_entity(db)
            && other.is_entity(db)
            && (may_be_a(db, one, other) || may_be_a(db, other, one))
}

fn cannot_hold<'db>(db: &'db dyn Db, attr: Attr<'db>, name: &str) -> String {
    format!("`{}` is `{}`, and cannot hold `{name}`", attr.get(db).name, attr.ty(db).display(db))
}

impl<'db> Checker<'db> {
    pub(super) fn entity_entry(&mut self, entry: &EntityEntry) {
        let entity =
            entry.entity.as_ref().and_then(|term| self.declaration(Side::Arm, term, NAMED_TYPES));
        self.declaring_module(entry.original_module.as_ref(), entity);
        self.body(&entry.body, &Subject { entity, ..Subject::default() });
        entry.attributes.iter().for_each(|attribute| self.attribute_entry(attribute, entity));
    }

    /// Checks that `name` is the module that declares `decl`.
    fn declaring_module(&mut self, name: Option<&Word>, decl: Option<Decl<'db>>) {
        let (db, Some(name)) = (self.db, name) else { return };
        let arm = format!("{}_arm", name.text);
        let module_of =
            |schema: &str| schema.to_ascii_lowercase().strip_suffix("_arm").map(str::to_owned);
        let named = find_schema(db, self.file, Key::of(&arm))
            .or_else(|| find_schema(db, self.file, name.key()));
        named.into_iter().for_each(|schema| {
            self.checked.findings.refer(name.range, Target::Schema(schema), Role::Implies)
        });
        let home = decl.map(|decl| decl.schema(db));
        let in_folder = |file: crate::File| {
            file.path(db)
                .parent()
                .and_then(|it| it.file_name())
                .is_some_and(|it| it.eq_ignore_ascii_case(&*name.text))
        };
        let (message, right) = match decl.zip(home) {
            Some((_, home)) if Some(home) == named || in_folder(home.file(db)) => return,
            Some((decl, home)) => (
                format!(
                    "`{}` is declared in `{}`, not in the module `{}`",
                    decl.name(db),
                    home.name(db),
                    name.text
                ),
                module_of(home.name(db)),
            ),
            None if named.is_none()
                && self
                    .module
                    .arm
                    .is_some_and(|arm| !crate::types::relations::is_incomplete(db, arm)) =>
            {
                (
                    format!("there is no module `{}`", name.text),
                    similar_schema(db, &arm, true).and_then(module_of),
                )
            }
            None => return,
        };
        let diagnostic = self.report(Rule::WrongOrigin, name.range, message);
        right.into_iter().for_each(|right| _ = diagnostic.replace_with(&right));
    }

    /// Resolves a supertype of `entity`, or `entity` itself.
    fn ancestor(&mut self, term: &Term, entity: Option<Decl<'db>>) -> Option<Decl<'db>> {
        let (db, ancestor) = (self.db, self.declaration(Side::Arm, term, ENTITIES)?);
        if let Some(entity) = entity.filter(|&it| !may_be_a(db, it, ancestor)) {
            self.report(
                Rule::WrongOrigin,
                term.name.range,
                format!("`{}` is not a supertype of `{}`", term.name.text, entity.name(db)),
            );
            return None;
        }
        Some(ancestor)
    }

    fn attribute_entry(&mut self, entry: &AttributeEntry, entity: Option<Decl<'db>>) {
        let db = self.db;
        let owner = entry.group.as_ref().map_or(entity, |group| self.ancestor(group, entity));
        let found = owner
            .zip(entry.attribute.as_ref())
            .map_or(Vec::new(), |(owner, name)| self.attribute(Side::Arm, owner, name));
        if let (Some(label), Some(name), Some(&attr)) =
            (entry.group.as_ref().and_then(|it| it.label.as_ref()), &entry.attribute, found.first())
            && label.key() == name.key()
        {
            self.refer(label, Target::Attribute(attr));
        }
        // `SELF\supertype.attribute` is the attribute as this entity narrows it.
        let narrowed = |attr: Attr<'db>| {
            let same = crate::types::inheritance::all_attributes(db, entity?)
                .into_iter()
                .find(|it| it.origin(db) == attr.origin(db));
            same.filter(|_| entry.group.is_some())
        };
        let attribute =
            found.first().filter(|_| found.len() == 1).map(|&attr| narrowed(attr).unwrap_or(attr));
        let inherited_from = entry.inherited_from_entity.as_ref().and_then(|term| {
            let ancestor = self.ancestor(term, entity)?;
            let name = entry.attribute.as_ref().filter(|_| attribute.is_some())?;
            let origin = attribute.map(|it| it.origin(db).entity);
            if find_attribute(db, ancestor, name.key()).is_empty()
                && origin.is_none_or(|origin| !may_be_a(db, ancestor, origin))
            {
                self.report(
                    Rule::WrongOrigin,
                    term.name.range,
                    format!("`{}` has no attribute `{}` to pass on", term.name.text, name.text),
                );
                return None;
            }
            Some(ancestor)
        });
        self.declaring_module(entry.inherited_from_module.as_ref(), inherited_from);
        let assertion_to =
            entry.assertion_to.as_ref().and_then(|term| self.assertion(term, attribute));
        let refuted =
            entry.assertion_to.as_ref().filter(|_| assertion_to.is_none()).map(|it| it.name.key());
        self.body(
            &entry.body,
            &Subject { entity, attribute, assertion_to, is_attribute: true, refuted },
        );
    }

    fn assertion(&mut self, term: &Term, attribute: Option<Attr<'db>>) -> Option<Decl<'db>> {
        let db = self.db;
        // A simple type, such as STRING.
        if syntax::is_reserved(&term.name.text)
            && self.module.resolve(db, self.file, Side::Arm, term).is_none()
        {
            return None;
        }
        let asserted = self.declaration(Side::Arm, term, NAMED_TYPES)?;
        if let Some((attr, arm)) = attribute.zip(self.module.arm)
            && !can_refer(db, arm, attr.ty(db), asserted)
        {
            self.report(
                Rule::WrongAssertion,
                term.name.range,
                cannot_hold(db, attr, &term.name.text),
            );
            return None;
        }
        Some(asserted)
    }

    /// Resolves the entity in `/SUPERTYPE(x)/`, `/SUBTYPE(x)/` or `/MAPPING_OF(x)/`.
    pub(super) fn arm_reference(
        &mut self,
        kind: ArmReference,
        term: &Term,
        subject: Option<&Subject<'db>>,
    ) -> Option<Decl<'db>> {
        let db = self.db;
        let named = self.declaration(
            Side::Arm,
            term,
            if kind == ArmReference::MappingOf { NAMED_TYPES } else { ENTITIES },
        )?;
        let (Some(subject @ &Subject { entity: Some(entity), .. }), Some(arm)) =
            (subject, self.module.arm)
        else {
            return Some(named);
        };
        let is_held = || {
            subject
                .attribute
                .map_or(subject.is_attribute, |attr| can_refer(db, arm, attr.ty(db), named))
        };
        let (is_right, relation) = match kind {
            ArmReference::Supertype => {
                (named != entity && may_be_a(db, entity, named) || is_held(), "a supertype of")
            }
            ArmReference::Subtype => {
                (named != entity && may_be_a(db, named, entity) || is_held(), "a subtype of")
            }
            ArmReference::MappingOf if subject.is_attribute => {
                (is_held() || in_line(db, named, entity), "held by")
            }
            ArmReference::MappingOf => (named != entity, "another entity than"),
        };
        if !is_right && subject.refuted != Some(term.name.key()) {
            let hint = match kind {
                _ if named == entity => "",
                ArmReference::Supertype if may_be_a(db, named, entity) => {
                    "; it is a subtype: write /SUBTYPE/"
                }
                ArmReference::Subtype if may_be_a(db, entity, named) => {
                    "; it is a supertype: write /SUPERTYPE/"
                }
                _ => "",
            };
            let message = match subject.attribute.filter(|_| kind == ArmReference::MappingOf) {
                Some(attr) => cannot_hold(db, attr, &term.name.text),
                None => {
                    format!("`{}` is not {relation} `{}`{hint}", term.name.text, entity.name(db))
                }
            };
            self.report(Rule::WrongArmReference, term.name.range, message);
        }
        is_right.then_some(named)
    }

    fn body(&mut self, body: &Body, subject: &Subject<'db>) {
        let mut elements = Vec::new();
        let mut outcomes = Vec::new();
        for variant in body.variants() {
            variant
                .rules
                .iter()
                .for_each(|rule| _ = self.declaration(Side::Mim, rule, &[DeclKind::Rule]));
            let own = variant
                .element
                .as_ref()
                .map_or(Vec::new(), |element| self.element(element, subject));
            let outcome = variant.path.as_ref().map(|path| self.walk(path, subject));
            variant
                .extended_select
                .iter()
                .for_each(|select| _ = self.extended_select(select, subject));
            if let Some(outcome) = outcome.as_ref().filter(|it| it.is_sound) {
                // For another module's entity, authors also write an extension as a plain path from the select.
                let is_foreign =
                    subject.entity.is_some_and(|it| Some(it.schema(self.db)) != self.module.arm);
                let from_select =
                    outcome.starts.first().is_some_and(|(start, _)| start.is_select(self.db));
                if variant.extends || is_foreign && from_select {
                    self.extension_start(outcome, subject)
                } else {
                    self.path_start(outcome, subject)
                }
                self.path_end(outcome, subject);
            }
            elements.push(own);
            outcomes.push(
                outcome.map(|it| Outcome { is_sound: it.is_sound && !variant.extends, ..it }),
            );
        }
        if outcomes.iter().all(Option::is_none) {
            self.unreached_element(elements.iter().flatten(), subject);
        }
        // The entry's own element may lie on the path of any of its alternatives.
        for (index, elements) in elements.iter().enumerate() {
            let paths: Vec<_> = if index == 0 { &outcomes[..] } else { &outcomes[index..=index] }
                .iter()
                .flatten()
                .collect();
            if !paths.is_empty() && paths.iter().all(|it| it.is_sound) {
                self.elements_on_path(elements, &paths);
            }
        }
    }

    fn element(&mut self, element: &Path, subject: &Subject<'db>) -> Vec<(Place<'db>, TextRange)> {
        let mut found = Vec::new();
        let mut unknown_end = None;
        for step in element.all_steps() {
            match (step, self.module.mim) {
                (Step::Term(term), Some(mim)) if !element.broken || term.attribute.is_some() => {
                    let term = disambiguate(self.db, self.file, self.module, term);
                    let runs_on = self.runs_on(unknown_end, &term);
                    let place =
                        if runs_on { None } else { self.places(mim, &term).first().copied() };
                    unknown_end = place.is_none().then(|| term.range.end());
                    found.extend(place.map(|place| (place, term.range)));
                }
                (Step::Arm(kind, term, _), _) => _ = self.arm_reference(*kind, term, Some(subject)),
                _ => {}
            }
        }
        found
    }

    fn extended_select(&mut self, term: &Term, subject: &Subject<'db>) -> Option<()> {
        let db = self.db;
        let select = self.declaration(Side::Arm, term, TYPES)?;
        let message = match (select.definition(db), subject.attribute) {
            (_, Some(attr)) if !can_refer(db, self.module.arm?, attr.ty(db), select) => {
                format!(
                    "`{}` is `{}`, which does not lead to `{}`",
                    attr.get(db).name,
                    attr.ty(db).display(db),
                    term.name.text
                )
            }
            (Definition::Select(it) | Definition::Enumeration(it), _)
                if !it.is_extensible
                    && it.based_on.is_none()
                    && !domain(db, self.module.arm?, select).is_extensible =>
            {
                format!("`{}` is not EXTENSIBLE", term.name.text)
            }
            _ => return None,
        };
        self.report(Rule::WrongOrigin, term.name.range, message);
        None
    }

    pub(super) fn constraint_entry(&mut self, entry: &ConstraintEntry) {
        let db = self.db;
        let constraint = entry
            .constraint
            .as_ref()
            .and_then(|term| self.declaration(Side::Arm, term, &[DeclKind::SubtypeConstraint]));
        let entity = entry
            .entity
            .as_ref()
            .and_then(|term| Some((term, self.declaration(Side::Arm, term, ENTITIES)?)));
        if let (Some(constraint), Some((term, entity))) = (constraint, entity)
            && let Definition::Constraint(constrained) = constraint.definition(db)
            && let Some(other) = constrained.iter().find(|&&it| it != entity)
        {
            let message = format!(
                "`{}` is for `{}`, not for `{}`",
                constraint.name(db),
                other.name(db),
                term.name.text
            );
            self.report(Rule::WrongOrigin, term.name.range, message).replace_with(other.name(db));
        }
        self.declaring_module(entry.original_module.as_ref(), entity.map(|(_, entity)| entity));
        for term in &entry.mim_constraints {
            let named =
                self.module.resolve(db, self.file, Side::Mim, term).and_then(|it| it.certain());
            match named.map(|it| it.kind(db)) {
                Some(kind @ (DeclKind::Entity | DeclKind::Rule)) => {
                    self.declaration(Side::Mim, term, &[DeclKind::Entity, DeclKind::Rule]);
                    let message = format!(
                        "`{}` is {}, not a subtype constraint",
                        term.name.text,
                        kind.with_article()
                    );
                    self.report(Rule::NotAConstraint, term.name.range, message);
                }
                _ => _ = self.declaration(Side::Mim, term, &[DeclKind::SubtypeConstraint]),
            }
        }
        entry
            .rules
            .iter()
            .for_each(|term| _ = self.declaration(Side::Mim, term, &[DeclKind::Rule]));
    }

    pub(super) fn short_name(&mut self, entry: &ShortName) {
        entry.entity.iter().for_each(|term| _ = self.declaration(Side::Mim, term, ENTITIES));
    }
}
