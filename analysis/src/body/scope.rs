//! What a bare name means at one place in a declaration, from the innermost scope outward (clause 10.2).
//!
//! Lowering, rename and completion all ask here.

use std::iter::once_with;

use smallvec::SmallVec;
use syntax::{Key, KeySet, TextSize};

use super::target::{LocalKind, Target};
use super::{Body, VariableId, body};
use crate::items::outline::nested_declarations;
use crate::resolve::scope::{Binding, lookup_around, lookup_in, visible};
use crate::types::definition::{Definition, Enumerator};
use crate::types::inheritance::{Attrs, all_attributes, find_attribute};
use crate::types::relations::{descendants, enumerators_named};
use crate::types::{Ty, base_chain};
use crate::{Db, Decl, DeclKind};

/// What the place of a name asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Value,
    /// What is called.
    Callee,
    /// An entity or a defined type, which only another of these can hide.
    Type,
}

/// Where a name is found. A lesser layer hides a greater one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    /// A variable of the declaration, by how many in scope were declared after it.
    Variable(usize),
    Attribute,
    /// In an enclosing algorithm, by how far out that is.
    Algorithm(usize),
    Schema,
    EnumerationItem,
    /// A declaration of a kind that cannot stand here.
    Unfit,
}

/// A variable or a type label that is in scope.
#[derive(Clone)]
pub(super) struct Visible<'db> {
    pub key: Key,
    pub kind: LocalKind,
    pub owner: Decl<'db>,
    /// Of its name in `owner`.
    pub offset: TextSize,
    pub id: VariableId,
    pub ty: Ty<'db>,
}

impl<'db> Visible<'db> {
    pub fn target(&self) -> Target<'db> {
        Target::Local(self.owner, self.offset)
    }
}

pub(super) enum Meaning<'db> {
    /// An index in [`Scope::visible`].
    Variable(usize),
    /// Several, if the name is ambiguous.
    Attribute(Attrs<'db>),
    Declaration(Binding<'db>),
    /// Several, if enumerations share the name.
    Items(SmallVec<[Enumerator<'db>; 2]>),
}

pub struct Scope<'db> {
    db: &'db dyn Db,
    decl: Decl<'db>,
    /// The declaration, if it is an entity.
    pub(super) entity: Option<Decl<'db>>,
    /// It and the algorithms around it, as far as they declare anything, innermost first.
    algorithms: SmallVec<[Decl<'db>; 2]>,
    /// Innermost last.
    pub(super) visible: Vec<Visible<'db>>,
}

impl<'db> Scope<'db> {
    /// With no variable in it yet.
    pub(super) fn new(db: &'db dyn Db, decl: Decl<'db>) -> Scope<'db> {
        let algorithms = decl.enclosing(db).filter(|it| it.kind(db).is_algorithm()).collect();
        Scope {
            db,
            decl,
            entity: decl.is_entity(db).then_some(decl),
            algorithms,
            visible: Vec::new(),
        }
    }

    /// The scope at `offset`, which counts from the start of `decl`.
    pub fn at(db: &'db dyn Db, decl: Decl<'db>, offset: TextSize) -> Scope<'db> {
        Scope::in_body(db, decl, body(db, decl), offset)
    }

    pub(crate) fn in_body(
        db: &'db dyn Db,
        decl: Decl<'db>,
        body: &Body<'db>,
        offset: TextSize,
    ) -> Scope<'db> {
        let mut scope = Scope::new(db, decl);
        scope.enter_enclosing_algorithms();
        for id in body.variable_ids() {
            let local = &body[id].local;
            if local.scope.contains_inclusive(offset) {
                let (key, kind, offset, ty) =
                    (local.key, local.kind, local.name.start(), local.ty.clone());
                scope.visible.push(Visible { key, kind, owner: decl, offset, id, ty });
            }
        }
        scope
    }

    /// Brings in the variables and type labels of the algorithms that the declaration is in.
    pub(super) fn enter_enclosing_algorithms(&mut self) {
        let outer: SmallVec<[_; 2]> = self.decl.enclosing(self.db).skip(1).collect();
        for &owner in outer.iter().rev() {
            for found in super::lower::head_of(self.db, owner) {
                if found.kind.is_value() || self.type_label(found.key).is_none() {
                    self.visible.push(found);
                }
            }
        }
    }

    pub(super) fn type_label(&self, key: Key) -> Option<&Visible<'db>> {
        self.visible.iter().rfind(|it| it.key == key && it.kind == LocalKind::TypeLabel)
    }

    /// The innermost variable of a name that `owner` declares.
    fn variable_of(&self, owner: Decl<'db>, key: Key) -> Option<usize> {
        self.visible.iter().rposition(|it| it.key == key && it.owner == owner && it.kind.is_value())
    }

    /// The variable or the attribute of SELF that has a name. No declaration is looked up for this.
    pub(super) fn nearby(&self, key: Key) -> Option<Meaning<'db>> {
        let variable = self.visible.iter().rposition(|it| it.key == key && it.kind.is_value());
        // An entity nested in an algorithm hides that algorithm's variables.
        let is_own = variable.is_some_and(|index| self.visible[index].owner == self.decl);
        let attribute = if is_own { None } else { self.attribute(key) };
        attribute.or(variable.map(Meaning::Variable))
    }

    fn attribute(&self, key: Key) -> Option<Meaning<'db>> {
        let found = find_attribute(self.db, self.entity?, key);
        (!found.is_empty()).then_some(Meaning::Attribute(found))
    }

    /// All that a name could mean, innermost first. `expected` tells apart enumeration items.
    pub(super) fn meanings<'a>(
        &'a self,
        key: Key,
        usage: Usage,
        expected: &'a Ty<'db>,
    ) -> impl Iterator<Item = (Layer, Meaning<'db>)> + 'a {
        let (db, sees_values) = (self.db, usage != Usage::Type);
        let own = self.visible.iter().enumerate().rev().filter(move |(_, it)| {
            sees_values && it.key == key && it.owner == self.decl && it.kind.is_value()
        });
        let own = own.map(|(index, it)| (self.layer_of(index, it), Meaning::Variable(index)));
        let attribute = once_with(move || {
            Some((Layer::Attribute, self.attribute(key).filter(|_| sees_values)?))
        });
        let nested = move |algorithm| nested_declarations(db, algorithm).by_name.get(&key).copied();
        let in_algorithms =
            self.algorithms.iter().enumerate().filter_map(move |(depth, &algorithm)| {
                let variable = self
                    .variable_of(algorithm, key)
                    .filter(|_| sees_values && algorithm != self.decl);
                let declared =
                    || nested(algorithm).filter(|&it| self.fits(it, usage)).map(Binding::Decl);
                let meaning = variable
                    .map(Meaning::Variable)
                    .or_else(|| declared().map(Meaning::Declaration))?;
                Some((Layer::Algorithm(depth), meaning))
            });
        let in_schema = once_with(move || {
            let decl =
                lookup_around(db, self.decl, key)?.certain().filter(|&it| self.fits(it, usage))?;
            Some((Layer::Schema, Meaning::Declaration(Binding::Decl(decl))))
        });
        let items = once_with(move || {
            let items =
                if usage == Usage::Value { self.items(key, expected) } else { SmallVec::new() };
            (!items.is_empty()).then_some((Layer::EnumerationItem, Meaning::Items(items)))
        });
        let unfit = once_with(move || {
            Some((Layer::Unfit, Meaning::Declaration(lookup_in(db, self.decl, key)?)))
        });
        let attribute = attribute.take(usize::from(sees_values && self.entity.is_some()));
        own.chain(attribute.flatten())
            .chain(in_algorithms)
            .chain(in_schema.flatten())
            .chain(items.flatten())
            .chain(unfit.flatten())
    }

    /// Parameters and local variables share their scope with the nested declarations.
    fn layer_of(&self, index: usize, variable: &Visible<'db>) -> Layer {
        match variable.kind {
            LocalKind::Parameter | LocalKind::Variable => Layer::Algorithm(0),
            _ => Layer::Variable(self.visible.len() - 1 - index),
        }
    }

    fn fits(&self, decl: Decl<'db>, usage: Usage) -> bool {
        match (usage, decl.kind(self.db)) {
            (Usage::Type, kind) => kind.is_named_type(),
            (Usage::Callee, kind) => {
                matches!(kind, DeclKind::Function | DeclKind::Procedure | DeclKind::Entity)
            }
            (Usage::Value, DeclKind::Entity) => {
                self.decl.is_expression(self.db) || self.populations().any(|own| own == decl)
            }
            (Usage::Value, kind) => matches!(kind, DeclKind::Constant | DeclKind::Function),
        }
    }

    /// The entities that a global rule around this place is for.
    fn populations(&self) -> impl Iterator<Item = Decl<'db>> + '_ {
        let rules = self.algorithms.iter().filter(|it| it.kind(self.db) == DeclKind::Rule);
        rules
            .flat_map(|rule| match rule.definition(self.db) {
                Definition::Constraint(entities) => &entities[..],
                _ => &[],
            })
            .copied()
    }

    pub(super) fn is_in_rule(&self) -> bool {
        self.algorithms.iter().any(|it| it.kind(self.db) == DeclKind::Rule)
    }

    fn items(&self, key: Key, expected: &Ty<'db>) -> SmallVec<[Enumerator<'db>; 2]> {
        let db = self.db;
        let own_item = |&owner: &Decl<'db>| {
            let items = &owner.constructed(db)?.items;
            Some(Enumerator { owner, index: items.iter().position(|item| item.0 == key)? as u32 })
        };
        let nested = self.algorithms.iter().flat_map(|it| it.nested(db));
        let mut found: SmallVec<[_; 2]> = nested.filter_map(own_item).collect();
        if found.is_empty() {
            found.extend_from_slice(&enumerators_named(db, self.decl.schema(db), key));
        }
        let root = |decl: Decl<'db>| base_chain(db, decl).last();
        let wanted = match expected.underlying(db) {
            Ty::Named(decl) if decl.is_enumeration(db) => root(*decl),
            _ => None,
        };
        if found.iter().any(|item| root(item.owner) == wanted) {
            found.retain(|item| root(item.owner) == wanted);
        } else {
            found.retain(|item| self.sees_enumeration(item.owner));
        }
        found
    }

    /// Whether the items of an enumeration are in scope: it, a base or an extension has a name here.
    fn sees_enumeration(&self, owner: Decl<'db>) -> bool {
        let (db, schema) = (self.db, self.decl.schema(self.db));
        let has_name = |decl: Decl<'db>| {
            lookup_in(db, self.decl, decl.key(db)).and_then(Binding::likely) == Some(decl)
        };
        let stands_for_it = |decl: Decl<'db>| *Ty::Named(decl).underlying(db) == Ty::Named(owner);
        has_name(owner)
            || base_chain(db, owner)
                .chain(descendants(db, schema, owner).iter().copied())
                .any(has_name)
            || visible(db, schema).iter().any(|&(_, decl)| stands_for_it(decl))
    }

    /// All that a name could mean here, innermost first. The first hides the rest, and two in one
    /// layer are ambiguous.
    pub fn candidates(&self, key: Key, usage: Usage) -> Vec<(Layer, Target<'db>)> {
        let mut all = Vec::new();
        for (layer, meaning) in self.meanings(key, usage, &Ty::Unknown) {
            match meaning {
                Meaning::Variable(index) => all.push((layer, self.visible[index].target())),
                Meaning::Attribute(found) => {
                    all.extend(found.iter().map(|&it| (layer, Target::Attribute(it))))
                }
                Meaning::Declaration(binding) => {
                    all.extend(binding.likely().map(|it| (layer, Target::Decl(it))))
                }
                Meaning::Items(items) => {
                    all.extend(items.iter().map(|&it| (layer, Target::Enumerator(it))))
                }
            }
        }
        all
    }

    /// What a name means here.
    pub fn meaning(&self, key: Key, usage: Usage) -> Option<Target<'db>> {
        self.candidates(key, usage).first().map(|&(_, target)| target)
    }

    /// The variables, attributes of SELF, populations and nested declarations that can be named here,
    /// innermost first.
    pub fn values(&self) -> Vec<Target<'db>> {
        let db = self.db;
        let variables = self.visible.iter().rev().filter(|it| it.kind.is_value());
        let mut keys: Vec<Key> = variables.map(|it| it.key).collect();
        keys.extend(
            self.entity.iter().flat_map(|&it| all_attributes(db, it)).map(|it| it.get(db).key),
        );
        let nested = self.algorithms.iter().flat_map(|it| it.nested(db)).copied();
        keys.extend(self.populations().chain(nested).map(|it| it.key(db)));
        let mut seen = KeySet::default();
        keys.into_iter()
            .filter(|&key| seen.insert(key))
            .filter_map(|key| self.meaning(key, Usage::Value))
            .collect()
    }

    /// The variables in scope, innermost last: each by its declaration and the offset of its name.
    pub(crate) fn variables(&self) -> impl Iterator<Item = (Decl<'db>, TextSize)> + '_ {
        self.visible.iter().filter(|it| it.kind.is_value()).map(|it| (it.owner, it.offset))
    }
}
