//! A schema's types and code in the form that the machine runs. Nothing here needs the database, so
//! threads share one program.

mod code;
mod shape;
mod shortcuts;
mod texts;
mod types;

use std::ops::Index;

pub(crate) use code::*;
pub(crate) use shape::{Field, Shape, Source};
pub(crate) use shortcuts::*;
pub(crate) use texts::{TextId, Texts};
pub(crate) use types::*;

use crate::schema::{Constraint, Dictionary, TypeId};

/// Only what one population can reach is in it.
pub(crate) struct Program<'db> {
    pub dictionary: &'db Dictionary<'db>,
    pub texts: Texts<'db>,
    /// By [`TypeId`].
    pub entities: Vec<Option<Box<Entity>>>,
    /// By [`TypeId`].
    pub defined: Vec<Option<Box<Defined>>>,
    /// What each of the file's keywords names, if that is a defined type.
    pub typed_keywords: Vec<Option<TypeId>>,
    /// One for each layout of the population.
    pub shapes: Vec<Shape>,
    pub routines: Vec<Routine<'db>>,
    pub accesses: Vec<Access>,
    pub rules: Vec<Rule<'db>>,
    pub global_rules: Vec<GlobalRule>,
    pub unique_rules: Vec<UniqueRule>,
    pub walks: Vec<Walk>,
    pub harvests: Vec<Harvest>,
    /// By [`Query::number`].
    pub query_plans: Vec<QueryPlan>,
    pub columns: Vec<Column>,
    /// How many expressions are [`ExprKind::Once`].
    pub once_count: u32,
    /// How many are [`ExprKind::Query`].
    pub query_count: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RuleId(pub u32);

pub(crate) struct Rule<'db> {
    pub constraint: Constraint<'db>,
    /// As it is written, without its label.
    pub text: &'db str,
    /// The frame in which `condition` is evaluated.
    pub routine: RoutineId,
    /// A uniqueness rule has none, and has a fault here if it names an unknown attribute.
    pub condition: Option<Expr>,
}

pub(crate) struct GlobalRule {
    pub routine: RoutineId,
    pub rules: Vec<RuleId>,
}

pub(crate) struct UniqueRule {
    pub rule: RuleId,
    pub entity: TypeId,
    pub attributes: Vec<AttributeId>,
}

impl<'db> Program<'db> {
    #[inline]
    pub fn entity(&self, id: TypeId) -> Option<&Entity> {
        self.entities[id.index()].as_deref()
    }

    #[inline]
    pub fn defined(&self, id: TypeId) -> &Defined {
        static UNKNOWN: Defined = Defined::UNKNOWN;
        self.defined[id.index()].as_deref().unwrap_or(&UNKNOWN)
    }

    #[inline]
    pub fn attribute(&self, id: AttributeId) -> &Attribute {
        let owner = self.entity(id.entity).expect("a shape's entities are compiled");
        &owner.attributes[id.index as usize]
    }

    /// What `SCHEMA.ENTITY.ATTRIBUTE` means for USEDIN. `None` also if no instance is of that entity.
    pub fn role_named(&self, text: &str) -> Option<Role> {
        let (schema, rest) = text.split_once('.')?;
        let (entity, attribute) = rest.split_once('.')?;
        let (entity, key) = (self.dictionary.find(schema, entity)?, syntax::Key::of(attribute));
        let owners = self.entity(entity)?.lineage.iter().rev().filter_map(|&id| self.entity(id));
        let mut attributes = owners.flat_map(|owner| &owner.attributes);
        Some(Role { entity, origin: attributes.find(|own| own.key == key)?.origin })
    }

    pub fn name(&self, id: TypeId) -> &'db str {
        &self.dictionary[id].name
    }
}

impl<'db> Index<RoutineId> for Program<'db> {
    type Output = Routine<'db>;

    #[inline]
    fn index(&self, id: RoutineId) -> &Routine<'db> {
        &self.routines[id.0 as usize]
    }
}

impl<'db> Index<RuleId> for Program<'db> {
    type Output = Rule<'db>;

    #[inline]
    fn index(&self, id: RuleId) -> &Rule<'db> {
        &self.rules[id.0 as usize]
    }
}
