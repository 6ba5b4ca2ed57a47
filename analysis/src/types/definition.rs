//! What a declaration offers to others, with its names resolved.
//!
//! There is no position and no expression here, so editing a rule or a body leaves it equal, and
//! nothing that depends on it runs again.

use std::sync::Arc;

use salsa::SalsaValue;
use syntax::SyntaxKind::*;
use syntax::{Key, Node, ast};

use crate::resolve::scope::{Binding, lookup_type_in};
use crate::types::{Aggregate, AggregateKind, Bound, Ty};
use crate::{Db, Decl, DeclKind};

#[derive(Debug, PartialEq, Eq, SalsaValue)]
pub enum Definition<'db> {
    Entity(Entity<'db>),
    /// A defined type that is no select or enumeration, by its underlying type.
    Alias(Ty<'db>),
    Select(Constructed<'db>),
    Enumeration(Constructed<'db>),
    Constant(Ty<'db>),
    /// A function or a procedure.
    Algorithm(Signature<'db>),
    /// A global rule or a subtype constraint, by the entities that it is for.
    Constraint(Vec<Decl<'db>>),
}

impl<'db> Definition<'db> {
    /// Calls `visit` on each entity and defined type that it names.
    pub(crate) fn each_named(&self, mut visit: impl FnMut(Decl<'db>)) {
        match self {
            Definition::Entity(entity) => {
                entity.attributes.iter().filter_map(|own| own.ty.named()).for_each(&mut visit);
                entity.supertypes.iter().copied().for_each(visit);
            }
            Definition::Select(own) | Definition::Enumeration(own) => {
                own.members.iter().copied().chain(own.based_on).for_each(visit);
            }
            Definition::Alias(ty) | Definition::Constant(ty) => {
                ty.named().into_iter().for_each(visit)
            }
            Definition::Algorithm(signature) => {
                let parameters = signature.parameters.iter().map(|parameter| &parameter.ty);
                parameters.chain([&signature.result]).filter_map(Ty::named).for_each(visit);
            }
            Definition::Constraint(_) => {}
        }
    }
}

#[derive(Debug, PartialEq, Eq, SalsaValue)]
pub struct Entity<'db> {
    pub is_abstract: bool,
    pub supertypes: Vec<Decl<'db>>,
    pub attributes: Vec<Attribute<'db>>,
    /// Whether a fault hides some of its supertypes or attributes.
    pub is_incomplete: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttributeKind {
    Explicit,
    Derived,
    Inverse,
}

#[derive(Debug, PartialEq, Eq, SalsaValue)]
pub struct Attribute<'db> {
    pub name: Box<str>,
    pub key: Key,
    pub kind: AttributeKind,
    pub is_optional: bool,
    pub ty: Ty<'db>,
    /// The supertype and the name in `SELF\supertype.name`.
    pub redeclares: Option<(Option<Decl<'db>>, Key)>,
}

impl Attribute<'_> {
    /// Whether the entity's constructor takes a value for it.
    pub fn is_constructed(&self) -> bool {
        self.kind == AttributeKind::Explicit && self.redeclares.is_none()
    }
}

#[derive(Debug, PartialEq, Eq, SalsaValue)]
pub struct Constructed<'db> {
    pub is_extensible: bool,
    pub is_generic_entity: bool,
    pub based_on: Option<Decl<'db>>,
    /// What a select lists.
    pub members: Vec<Decl<'db>>,
    /// What an enumeration lists.
    pub items: Vec<(Key, Box<str>)>,
    pub is_incomplete: bool,
}

#[derive(Debug, PartialEq, Eq, SalsaValue)]
pub struct Signature<'db> {
    pub parameters: Vec<Parameter<'db>>,
    pub result: Ty<'db>,
    pub is_incomplete: bool,
}

#[derive(Debug, PartialEq, Eq, SalsaValue)]
pub struct Parameter<'db> {
    pub name: Box<str>,
    pub ty: Ty<'db>,
    pub is_var: bool,
}

/// An item of an enumeration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, SalsaValue)]
pub struct Enumerator<'db> {
    pub owner: Decl<'db>,
    pub index: u32,
}

impl<'db> Enumerator<'db> {
    pub fn name(self, db: &'db dyn Db) -> &'db str {
        self.owner
            .constructed(db)
            .and_then(|own| own.items.get(self.index as usize))
            .map_or("", |(_, name)| name)
    }
}

impl<'db> Decl<'db> {
    pub fn definition(self, db: &'db dyn Db) -> &'db Definition<'db> {
        definition(db, self)
    }

    pub fn entity(self, db: &'db dyn Db) -> Option<&'db Entity<'db>> {
        match definition(db, self) {
            Definition::Entity(entity) => Some(entity),
            _ => None,
        }
    }

    pub fn constructed(self, db: &'db dyn Db) -> Option<&'db Constructed<'db>> {
        match definition(db, self) {
            Definition::Select(constructed) | Definition::Enumeration(constructed) => {
                Some(constructed)
            }
            _ => None,
        }
    }

    /// The entities that a global rule or a subtype constraint is for.
    pub fn constrained_entities(self, db: &'db dyn Db) -> &'db [Decl<'db>] {
        match definition(db, self) {
            Definition::Constraint(entities) => entities,
            _ => &[],
        }
    }

    pub fn is_entity(self, db: &'db dyn Db) -> bool {
        self.kind(db) == DeclKind::Entity
    }

    pub fn is_select(self, db: &'db dyn Db) -> bool {
        self.kind(db) == DeclKind::Type && matches!(definition(db, self), Definition::Select(_))
    }

    pub fn is_enumeration(self, db: &'db dyn Db) -> bool {
        self.kind(db) == DeclKind::Type
            && matches!(definition(db, self), Definition::Enumeration(_))
    }
}

pub(crate) const NAMED_TYPES: &[DeclKind] = &[DeclKind::Entity, DeclKind::Type];
pub(crate) const ENTITIES: &[DeclKind] = &[DeclKind::Entity];
pub(crate) const TYPES: &[DeclKind] = &[DeclKind::Type];

#[salsa::tracked]
fn definition<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Definition<'db> {
    let lower = Lower { db, decl };
    let node = decl.node(db);
    match decl.kind(db) {
        DeclKind::Entity => ast::Entity::cast(node)
            .map_or(Definition::Alias(Ty::Unknown), |entity| {
                Definition::Entity(lower.entity(entity))
            }),
        DeclKind::Constant => Definition::Constant(lower.type_of(node)),
        DeclKind::Type => match node.data_type().and_then(ast::ConstructedType::cast) {
            Some(it) if it.kind() == SELECT_TYPE => Definition::Select(lower.constructed(it)),
            Some(it) => Definition::Enumeration(lower.constructed(it)),
            None => {
                Definition::Alias(if node.has(ERROR) { Ty::Unknown } else { lower.type_of(node) })
            }
        },
        DeclKind::Function | DeclKind::Procedure => Definition::Algorithm(lower.signature(node)),
        DeclKind::Rule | DeclKind::SubtypeConstraint => Definition::Constraint(
            node.listed_names()
                .chain(node.all(TYPE_REF))
                .filter_map(|name| lower.named(name, ENTITIES))
                .collect(),
        ),
    }
}

/// Turns syntax in a declaration into types. Faults give [`Ty::Unknown`], and the checker reports them.
#[derive(Clone, Copy)]
pub(crate) struct Lower<'db> {
    pub db: &'db dyn Db,
    pub decl: Decl<'db>,
}

impl<'db> Lower<'db> {
    pub fn named(self, name: Node<'_>, kinds: &[DeclKind]) -> Option<Decl<'db>> {
        let found = lookup_type_in(self.db, self.decl, name.key()).and_then(Binding::certain);
        found.filter(|decl| kinds.contains(&decl.kind(self.db)))
    }

    /// The type that `owner` is declared with.
    pub fn type_of(self, owner: Node<'_>) -> Ty<'db> {
        let Some(node) = owner.data_type() else { return Ty::Unknown };
        let label = || node.child(TYPE_LABEL).map(Node::key);
        let kind = match node.children().next().map(Node::kind) {
            None => return self.named(node, NAMED_TYPES).map_or(Ty::Unknown, Ty::Named),
            Some(INTEGER_KW) => return Ty::Integer,
            Some(REAL_KW) => return Ty::Real,
            Some(NUMBER_KW) => return Ty::Number,
            Some(BOOLEAN_KW) => return Ty::Boolean,
            Some(LOGICAL_KW) => return Ty::Logical,
            Some(STRING_KW) => return Ty::String,
            Some(BINARY_KW) => return Ty::Binary,
            Some(GENERIC_KW) => return Ty::Generic(label()),
            Some(GENERIC_ENTITY_KW) => {
                // A 1994 schema may have declared this name.
                let declared =
                    node.children().next().and_then(|name| self.named(name, NAMED_TYPES));
                return declared.map_or(Ty::GenericEntity(label()), Ty::Named);
            }
            Some(ARRAY_KW) => AggregateKind::Array,
            Some(BAG_KW) => AggregateKind::Bag,
            Some(LIST_KW) => AggregateKind::List,
            Some(SET_KW) => AggregateKind::Set,
            Some(AGGREGATE_KW) => AggregateKind::Any,
            Some(_) => return Ty::Unknown,
        };
        let bounds = node.child(BOUNDS).map(|bounds| {
            let mut both = bounds.expressions().map(|bound| self.bound(bound));
            [both.next(), both.next()].map(|bound| bound.unwrap_or(Bound::Computed))
        });
        Ty::Aggregate(Arc::new(Aggregate {
            kind,
            bounds,
            label: label(),
            element: self.type_of(node),
        }))
    }

    fn entity(self, node: ast::Entity<'_>) -> Entity<'db> {
        let supertypes: Vec<_> =
            node.supertypes().filter_map(|name| self.named(name, ENTITIES)).collect();
        let is_broken = |it: Node<'_>| it.has(ERROR);
        let mut is_incomplete = supertypes.len() < node.supertypes().count()
            || supertypes.is_empty() && node.has(SUBTYPE_CLAUSE)
            || is_broken(*node)
            || node.all(DERIVE_CLAUSE).chain(node.all(INVERSE_CLAUSE)).any(is_broken);
        let mut attributes = Vec::new();
        for attribute in node.attributes() {
            is_incomplete |= is_broken(*attribute);
            let kind = match attribute.kind() {
                DERIVED_ATTR => AttributeKind::Derived,
                INVERSE_ATTR => AttributeKind::Inverse,
                _ => AttributeKind::Explicit,
            };
            let ty = self.type_of(*attribute);
            for declared in attribute.declared() {
                let Some(name) = ast::Attribute::name_in(declared) else { continue };
                let redeclares = ast::QualifiedAttribute::cast(declared).and_then(|qualified| {
                    Some((self.named(qualified.entity()?, ENTITIES), qualified.attribute()?.key()))
                });
                let (key, is_optional) = (name.key(), attribute.is_optional());
                attributes.push(Attribute {
                    name: name.text().into(),
                    key,
                    kind,
                    is_optional,
                    ty: ty.clone(),
                    redeclares,
                });
            }
        }
        syntax::tighten(&mut attributes);
        Entity { is_abstract: node.is_abstract(), supertypes, attributes, is_incomplete }
    }

    fn constructed(self, node: ast::ConstructedType<'_>) -> Constructed<'db> {
        let based_on = node.based_on().and_then(|name| self.named(name, TYPES));
        let (mut members, mut items) = (Vec::new(), Vec::new());
        let mut is_incomplete =
            self.decl.node(self.db).has(ERROR) || node.has(BASED_ON_KW) && based_on.is_none();
        for name in node.listed_names() {
            if name.kind() == NAME {
                items.push((name.key(), name.text().into()));
            } else {
                let member = self.named(name, NAMED_TYPES);
                is_incomplete |= member.is_none();
                members.extend(member);
            }
        }
        Constructed {
            is_extensible: node.is_extensible(),
            is_generic_entity: node.is_generic_entity(),
            based_on,
            members,
            items,
            is_incomplete,
        }
    }

    fn signature(self, node: Node<'_>) -> Signature<'db> {
        let mut parameters = Vec::new();
        let mut is_incomplete = node
            .children()
            .take_while(|part| part.kind() != SEMICOLON)
            .any(|part| part.kind() == ERROR);
        if let Some(list) = node.child(PARAMETER_LIST) {
            is_incomplete |= !list.has(R_PAREN);
            for group in list.all(PARAMETER) {
                is_incomplete |= group.data_type().is_none();
                let (ty, is_var) = (self.type_of(group), group.has(VAR_KW));
                parameters.extend(group.all(NAME).map(|name| Parameter {
                    name: name.text().into(),
                    ty: ty.clone(),
                    is_var,
                }));
            }
        }
        Signature { parameters, result: self.type_of(node), is_incomplete }
    }
}
