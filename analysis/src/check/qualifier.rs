//! Attribute, group and index qualifiers (clause 12.7).
//!
//! A value may at run time be of any subtype of its declared type, or of any member of its select.
//! So an attribute is unknown only if none of those has it.

use syntax::Node;
use syntax::SyntaxKind::*;

use super::{Checker, Receiver, brief};
use crate::resolve::scope::{Binding, lookup_in};
use crate::types::definition::ENTITIES;
use crate::types::inheritance::{Attr, all_attributes, find_attribute, lineage, share_ancestor};
use crate::types::relations::{self, attributes_named, can_combine, similar_attribute};
use crate::types::{Classes, Ty, domain, enumerators};
use crate::{Decl, Role, Rule, Target, spelling};

impl<'db> Checker<'db> {
    pub(super) fn path(&mut self, node: Node<'db>) -> Ty<'db> {
        let mut parts = node.children().peekable();
        let Some(primary) = parts.next() else { return Ty::Unknown };
        let enumeration = parts
            .peek()
            .filter(|it| it.kind() == ATTRIBUTE_QUALIFIER)
            .and_then(|_| self.enumeration_name(primary));
        let mut ty = match enumeration.and_then(|decl| Some((decl, parts.next()?))) {
            Some((decl, qualifier)) => self.qualified_item(primary, decl, qualifier),
            None => self.expression(primary),
        };
        let (mut before, mut group) = (primary, None);
        for qualifier in parts {
            if let Some(receivers) = &mut self.receivers {
                receivers.push((qualifier.start(), Receiver::Value(ty.clone())));
            }
            let name = qualifier.child(NAME_REF);
            ty = match (qualifier.kind(), name, group.take()) {
                (INDEX_QUALIFIER, ..) => self.index(before, &ty, qualifier),
                (_, None, _) => Ty::Unknown,
                (GROUP_QUALIFIER, Some(name), _) => {
                    group = self.group(before, &ty, name);
                    group.map_or(Ty::Unknown, Ty::Named)
                }
                (_, Some(name), Some(entity)) => self.attribute_of_group(entity, name),
                (_, Some(name), None) => self.attribute(&ty, name),
            };
            before = name.unwrap_or(before);
        }
        ty
    }

    /// The defined type that `name` means, if it is that and not a value.
    fn enumeration_name(&self, name: Node<'db>) -> Option<Decl<'db>> {
        let (db, key) = (self.db, name.key());
        if name.kind() != NAME_REF || self.variable(key).is_some() {
            return None;
        }
        let attribute = self.own_entity().and_then(|entity| find_attribute(db, entity, key).pop());
        // An attribute often has the name of its enumeration, and an item has no attributes.
        if attribute.is_some_and(|attr| self.classes(attr.ty(db)) != Classes::ENUMERATION) {
            return None;
        }
        let decl = lookup_in(db, self.decl, key).and_then(Binding::certain)?;
        matches!(Ty::Named(decl).underlying(db), Ty::Named(it) if it.is_enumeration(db))
            .then_some(decl)
    }

    fn qualified_item(
        &mut self,
        type_name: Node<'db>,
        decl: Decl<'db>,
        qualifier: Node<'db>,
    ) -> Ty<'db> {
        let db = self.db;
        self.refer(type_name, Target::Decl(decl), Role::Reads);
        let enumeration = Ty::Named(decl).underlying(db).named().unwrap_or(decl);
        if let Some(receivers) = &mut self.receivers {
            receivers.push((qualifier.start(), Receiver::Enumeration(enumeration)));
        }
        let Some(name) = qualifier.child(NAME_REF) else { return Ty::Unknown };
        let items = || enumerators(db, self.schema, enumeration);
        if let Some(item) = items().find(|item| item.name(db).eq_ignore_ascii_case(name.text())) {
            self.refer(name, Target::Enumerator(item), Role::Reads);
        } else if enumeration.constructed(db).is_some_and(|it| !it.is_incomplete) {
            let near = spelling::nearest(name.text(), items().map(|item| item.name(db)));
            self.report(
                Rule::UnknownName,
                name,
                format!("`{}` has no item `{}`", type_name.text(), name.text()),
            )
            .suggest(near);
        }
        Ty::Named(decl)
    }

    pub(super) fn element_type(&self, ty: &Ty<'db>) -> Ty<'db> {
        let db = self.db;
        match ty.underlying(db) {
            Ty::Aggregate(aggregate) => aggregate.element.clone(),
            Ty::Unknown => Ty::Unknown,
            Ty::Named(select)
                if select.is_select(db) && !domain(db, self.schema, *select).is_extensible =>
            {
                let members = domain(db, self.schema, *select).types.iter();
                let elements = members.filter_map(|&member| {
                    Some(Ty::Named(member).as_aggregate(db)?.element.clone())
                });
                elements
                    .reduce(|one, other| self.common_type(one, &other))
                    .unwrap_or(Ty::Generic(None))
            }
            _ => Ty::Generic(None),
        }
    }

    fn index(&mut self, indexed: Node<'db>, ty: &Ty<'db>, qualifier: Node<'db>) -> Ty<'db> {
        qualifier.expressions().for_each(|index| _ = self.number(index));
        let text = Classes::STRING | Classes::BINARY;
        let (wanted, expected) = match qualifier.has(COLON) {
            true => (text, "a string or a binary to take a range of"),
            false => (text | Classes::AGGREGATE, "an aggregate, a string or a binary to index"),
        };
        if !self.require(indexed, ty, wanted, expected) {
            return Ty::Unknown;
        }
        match ty.underlying(self.db) {
            ty @ (Ty::String | Ty::Binary | Ty::Unknown) => ty.clone(),
            ty if self.classes(ty).meets(text) => Ty::Generic(None),
            ty => self.element_type(ty),
        }
    }

    fn group(&mut self, qualified: Node<'db>, ty: &Ty<'db>, name: Node<'db>) -> Option<Decl<'db>> {
        let db = self.db;
        let entity = self.declared_name(name, ENTITIES, Role::Reads)?;
        if self.require(qualified, ty, Classes::ENTITY, "an entity instance to qualify")
            && !crate::types::compatible(db, self.schema, ty, &Ty::Named(entity))
        {
            let message = format!(
                "`{}` is `{}`, which has no supertype or subtype in common with `{}`",
                brief(qualified),
                ty.display(db),
                name.text()
            );
            self.report(Rule::UnrelatedEntity, name, message);
        }
        Some(entity)
    }

    fn attribute_of_group(&mut self, entity: Decl<'db>, name: Node<'db>) -> Ty<'db> {
        self.attribute_in(entity, name, Role::Reads)
            .map_or(Ty::Unknown, |attr| attr.ty(self.db).clone())
    }

    /// Resolves a name that must be an attribute of `entity` itself, own or inherited.
    pub(super) fn attribute_in(
        &mut self,
        entity: Decl<'db>,
        name: Node<'db>,
        role: Role,
    ) -> Option<Attr<'db>> {
        let found = find_attribute(self.db, entity, name.key());
        if found.is_empty() && !lineage(self.db, entity).is_incomplete {
            self.no_such_attribute(&Ty::Named(entity), &[entity], name);
        }
        self.attribute_of(entity, &found, name, role);
        found.first().copied().filter(|_| found.len() == 1)
    }

    fn no_such_attribute(&mut self, ty: &Ty<'db>, entities: &[Decl<'db>], name: Node<'db>) {
        let db = self.db;
        let subtypes =
            entities.iter().flat_map(|&entity| relations::descendants(db, self.schema, entity));
        let own = entities
            .iter()
            .flat_map(|&entity| all_attributes(db, entity))
            .map(|attr| &*attr.get(db).name);
        let of_subtypes = subtypes
            .flat_map(|&entity| crate::types::inheritance::own_attributes(db, entity))
            .map(|(_, it)| &*it.name);
        let near = spelling::nearest(name.text(), own)
            .or_else(|| spelling::nearest(name.text(), of_subtypes));
        self.report(
            Rule::UnknownAttribute,
            name,
            format!("`{}` has no attribute `{}`", ty.display(db), name.text()),
        )
        .suggest(near);
    }

    fn attribute(&mut self, ty: &Ty<'db>, name: Node<'db>) -> Ty<'db> {
        let (db, key) = (self.db, name.key());
        let (entities, is_open, is_incomplete): (&[Decl<'db>], _, _) = match ty.underlying(db) {
            Ty::Unknown => return Ty::Unknown,
            Ty::Generic(_) | Ty::GenericEntity(_) => (&[], true, false),
            Ty::Named(entity) if entity.is_entity(db) => {
                let found = find_attribute(db, *entity, key);
                if !found.is_empty() {
                    return self.attribute_of(*entity, &found, name, Role::Reads);
                }
                (std::slice::from_ref(entity), false, false)
            }
            Ty::Named(select) if select.is_select(db) => {
                let domain = domain(db, self.schema, *select);
                (&domain.entities, domain.is_extensible, domain.is_incomplete)
            }
            Ty::Complex(parts) => (parts, false, false),
            other => {
                let hint = if matches!(other, Ty::Aggregate(_)) {
                    ": index it, or QUERY its elements"
                } else {
                    ""
                };
                self.report(
                    Rule::UnknownAttribute,
                    name,
                    format!("`{}` has no attribute `{}`{hint}", ty.display(db), name.text()),
                );
                return Ty::Unknown;
            }
        };
        let anywhere = &*attributes_named(db, self.schema, key);
        let mut found: Vec<Attr<'db>> =
            entities.iter().flat_map(|&entity| find_attribute(db, entity, key)).collect();
        if found.is_empty() {
            found = self.of_relatives(entities, anywhere);
        }
        if found.is_empty() && is_open {
            if anywhere.len() > 1 {
                self.refer(name, Target::AnyAttribute(key), Role::Reads);
                return self.type_of_any(anywhere);
            }
            found.extend(anywhere);
        }
        if !found.is_empty() {
            let mut seen = rustc_hash::FxHashSet::default();
            for &attr in found.iter().filter(|attr| seen.insert(attr.origin(db))) {
                self.refer(name, Target::Attribute(attr), Role::Reads);
            }
            // Through a select, a subtype of another member may have the name too, with its own type.
            let ty = found[0].ty(db);
            let is_below = |attr: &&Attr<'db>| {
                lineage(db, attr.entity).entities.iter().any(|it| entities.contains(it))
            };
            found.extend(anywhere.iter().filter(|attr| attr.ty(db) != ty).filter(is_below));
            return self.type_of_any(&found);
        }
        let is_hidden = is_incomplete
            || entities.iter().any(|&it| lineage(db, it).is_incomplete)
            || relations::is_incomplete(db, self.schema);
        if is_open && !is_hidden {
            let near = similar_attribute(db, self.schema, name.text());
            let message = format!(
                "no entity that this schema declares or imports has an attribute `{}`",
                name.text()
            );
            self.report(Rule::DoubtfulAttribute, name, message).suggest(near);
        } else if !is_hidden {
            self.no_such_attribute(ty, entities, name);
        }
        Ty::Unknown
    }

    /// Those of `attrs` that an instance of one of `entities` may have: by being of a subtype, or
    /// failing that of a more distant relative.
    fn of_relatives(&self, entities: &[Decl<'db>], attrs: &[Attr<'db>]) -> Vec<Attr<'db>> {
        let (db, schema) = (self.db, self.schema);
        let parts: Vec<_> =
            entities.iter().map(|&it| relations::parts_of_subtypes(db, schema, it)).collect();
        let relations: [&dyn Fn(Decl<'db>) -> bool; 3] = [
            &|owner| parts.iter().any(|all| all.contains(&owner)),
            &|owner| entities.iter().any(|&entity| share_ancestor(db, entity, owner)),
            &|owner| entities.iter().any(|&entity| can_combine(db, schema, entity, owner)),
        ];
        let related = |is_related: &dyn Fn(Decl<'db>) -> bool| {
            attrs.iter().copied().filter(|attr| is_related(attr.entity)).collect::<Vec<_>>()
        };
        relations.into_iter().map(related).find(|found| !found.is_empty()).unwrap_or_default()
    }

    fn type_of_any(&self, attrs: &[Attr<'db>]) -> Ty<'db> {
        attrs
            .iter()
            .map(|attr| attr.ty(self.db).clone())
            .reduce(|one, other| self.common_type(one, &other))
            .unwrap_or(Ty::Unknown)
    }
}
