//! The entries of a mapping: the names on their ARM side.

use syntax::Key;
use syntax::mapping::path::{ArmReference, Term};
use syntax::mapping::{AttributeEntry, EntityEntry, Word};

use super::MappingChecker;
use super::bodies::Head;
use super::names::Side;
use super::unfinished::Extent;
use crate::types::can_refer;
use crate::types::definition::{ENTITIES, NAMED_TYPES};
use crate::types::inheritance::{Attr, all_attributes, may_be_a};
use crate::{Db, Decl, Rule, Target};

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
pub fn in_line<'db>(db: &'db dyn Db, one: Decl<'db>, other: Decl<'db>) -> bool {
    one == other
        || one.is_entity(db)
            && other.is_entity(db)
            && (may_be_a(db, one, other) || may_be_a(db, other, one))
}

fn cannot_hold<'db>(db: &'db dyn Db, attr: Attr<'db>, name: &str) -> String {
    format!("`{}` is `{}`, and cannot hold `{name}`", attr.get(db).name, attr.ty(db).display(db))
}

impl<'db> MappingChecker<'db> {
    pub(super) fn entity_entry(&mut self, entry: &EntityEntry) {
        let db = self.db;
        self.not_interfaced.clear();
        let entity =
            entry.entity.as_ref().and_then(|term| self.declaration(Side::Arm, term, NAMED_TYPES));
        self.declaring_module(entry.original_module.as_ref(), entity);
        let is_foreign = entry.original_module.is_some()
            || entity.is_some_and(|entity| Some(entity.schema(db)) != self.module.arm);
        let head = Head {
            name: entry.entity.as_ref().map(|term| &term.name),
            owner: None,
            range: entry.range,
            extent: Extent::of_entity(entry, self.details),
            may_be_bare: is_foreign && !entry.attributes.is_empty(),
        };
        self.entry(&head, &entry.body, &Subject { entity, ..Subject::default() });
        let first = self.entries.len();
        for attribute in &entry.attributes {
            let reported = self.checked.findings.diagnostics.len();
            self.attribute_entry(attribute, entity, head.name);
            self.place_aliased_faults(reported, attribute.range);
        }
        if self.warns() {
            let attributes = self.entries.split_off(first);
            self.ends_of_attributes(&attributes);
            self.entries.extend(attributes);
        }
    }

    fn attribute_entry(
        &mut self,
        entry: &AttributeEntry,
        entity: Option<Decl<'db>>,
        entity_name: Option<&Word>,
    ) {
        let db = self.db;
        self.not_interfaced.clear();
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
            let same =
                all_attributes(db, entity?).into_iter().find(|it| it.origin(db) == attr.origin(db));
            same.filter(|_| entry.group.is_some())
        };
        let attribute =
            found.first().filter(|_| found.len() == 1).map(|&attr| narrowed(attr).unwrap_or(attr));
        let inherited_from = self.inherited_from(entry, entity, attribute);
        self.declaring_module(entry.inherited_from_module.as_ref(), inherited_from);
        let assertion_to =
            entry.assertion_to.as_ref().and_then(|term| self.assertion(term, attribute));
        let refuted =
            entry.assertion_to.as_ref().filter(|_| assertion_to.is_none()).map(|it| it.name.key());
        let head = Head {
            name: entry.attribute.as_ref(),
            owner: Some(entity_name.map_or("?", |name| &name.text)),
            range: entry.range,
            extent: Extent::whole(entry.range, self.details),
            may_be_bare: false,
        };
        self.entry(
            &head,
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
}
