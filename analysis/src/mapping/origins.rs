//! What an entry says about where its ARM element comes from, and the entries for subtype constraints.

use syntax::Key;
use syntax::mapping::path::Term;
use syntax::mapping::{AttributeEntry, ConstraintEntry, Word};

use super::MappingChecker;
use super::entries::Subject;
use super::names::Side;
use crate::resolve::index::{find_schema, similar_schema};
use crate::types::definition::{Definition, ENTITIES, TYPES};
use crate::types::inheritance::{Attr, find_attribute, may_be_a};
use crate::types::{can_refer, domain};
use crate::{Decl, DeclKind, Role, Rule, Target};

impl<'db> MappingChecker<'db> {
    /// Checks that `name` is the module that declares `decl`.
    pub(super) fn declaring_module(&mut self, name: Option<&Word>, decl: Option<Decl<'db>>) {
        let (db, Some(name)) = (self.db, name) else { return };
        let arm = format!("{}_arm", name.text);
        let module_of =
            |schema: &str| schema.to_ascii_lowercase().strip_suffix("_arm").map(str::to_owned);
        let named = find_schema(db, self.file, Key::of(&arm))
            .or_else(|| find_schema(db, self.file, name.key()));
        if let Some(schema) = named {
            self.checked.findings.refer(name.range, Target::Schema(schema), Role::Implies);
        }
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
        if let Some(right) = right {
            diagnostic.replace_with(&right);
        }
    }

    /// Resolves a supertype of `entity`, or `entity` itself.
    pub(super) fn ancestor(&mut self, term: &Term, entity: Option<Decl<'db>>) -> Option<Decl<'db>> {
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

    /// Resolves `inherited_from_entity`, which must have the attribute.
    pub(super) fn inherited_from(
        &mut self,
        entry: &AttributeEntry,
        entity: Option<Decl<'db>>,
        attribute: Option<Attr<'db>>,
    ) -> Option<Decl<'db>> {
        let (db, term) = (self.db, entry.inherited_from_entity.as_ref()?);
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
    }

    pub(super) fn extended_select(&mut self, term: &Term, subject: &Subject<'db>) {
        let db = self.db;
        let select = self.declaration(Side::Arm, term, TYPES);
        let (Some(select), Some(arm)) = (select, self.module.arm) else { return };
        let message = match (select.definition(db), subject.attribute) {
            (_, Some(attr)) if !can_refer(db, arm, attr.ty(db), select) => {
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
                    && !domain(db, arm, select).is_extensible =>
            {
                format!("`{}` is not EXTENSIBLE", term.name.text)
            }
            _ => return,
        };
        self.report(Rule::WrongOrigin, term.name.range, message);
    }

    pub(super) fn constraint_entry(&mut self, entry: &ConstraintEntry) {
        let db = self.db;
        self.not_interfaced.clear();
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
        self.declaring_module(entry.original_module.as_ref(), constraint);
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
                _ => {
                    self.declaration(Side::Mim, term, &[DeclKind::SubtypeConstraint]);
                }
            }
        }
        for rule in &entry.rules {
            self.declaration(Side::Mim, rule, &[DeclKind::Rule]);
        }
    }
}
