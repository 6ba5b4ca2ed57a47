//! Which entities one instance can be of (clause 9.7 and annex B).

use rustc_hash::FxHashSet;
use salsa::SalsaValue;
use smallvec::SmallVec;
use syntax::SyntaxKind::*;
use syntax::{Node, ast};

use super::definition::{ENTITIES, Lower};
use super::inheritance::lineage;
use super::relations::subtype_constraints;
use crate::{Db, Decl, Schema};

/// What the head of an entity, or a SUBTYPE_CONSTRAINT, demands of the subtypes of `supertype`.
#[derive(Debug, PartialEq, Eq, SalsaValue)]
pub struct Constraint<'db> {
    pub supertype: Decl<'db>,
    pub is_abstract: bool,
    pub total_over: Vec<Decl<'db>>,
    pub expression: Option<Subtypes<'db>>,
}

/// A supertype expression.
#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub enum Subtypes<'db> {
    Entity(Decl<'db>),
    OneOf(Vec<Subtypes<'db>>),
    And(Vec<Subtypes<'db>>),
    AndOr(Vec<Subtypes<'db>>),
}

/// Why no instance can be of exactly some entities. `by` is the entity or the subtype constraint that
/// says so.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Forbidden<'db> {
    /// ONEOF keeps two apart. No further entity can mend that.
    Excluded {
        by: Decl<'db>,
        one: Decl<'db>,
        other: Decl<'db>,
    },
    /// AND demands more beside `present`.
    Unaccompanied {
        by: Decl<'db>,
        present: Decl<'db>,
    },
    /// An abstract supertype is there without a subtype.
    Abstract(Decl<'db>),
    /// None of the subtypes in TOTAL_OVER is there.
    NotCovered {
        by: Decl<'db>,
        supertype: Decl<'db>,
    },
    MissingSupertype {
        of: Decl<'db>,
        supertype: Decl<'db>,
    },
    /// No supertype or subtype among them joins these two.
    Unrelated(Decl<'db>, Decl<'db>),
}

/// The constraint that an entity or a subtype constraint states.
#[salsa::tracked(returns(as_ref))]
pub fn constraint<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Option<Constraint<'db>> {
    let (node, lower) = (decl.node(db), Lower { db, decl });
    if let Some(entity) = ast::Entity::cast(node) {
        return entity.has(SUPERTYPE_CLAUSE).then(|| Constraint {
            supertype: decl,
            is_abstract: entity.is_abstract(),
            total_over: Vec::new(),
            expression: entity.supertype_expression().and_then(|whole| subtypes(lower, whole)),
        });
    }
    let node = ast::SubtypeConstraint::cast(node)?;
    // Any instance may be of the entity that a misspelt name was meant for.
    let total_over: Option<_> = node.total_over().map(|name| lower.named(name, ENTITIES)).collect();
    Some(Constraint {
        supertype: lower.named(node.entity()?, ENTITIES)?,
        is_abstract: node.is_abstract(),
        total_over: total_over.unwrap_or_default(),
        expression: node.supertype_expression().and_then(|whole| subtypes(lower, whole)),
    })
}

fn subtypes<'db>(lower: Lower<'db>, node: Node<'_>) -> Option<Subtypes<'db>> {
    let operands = || node.children().filter_map(|child| subtypes(lower, child)).collect();
    match node.kind() {
        NAME_REF => lower.named(node, ENTITIES).map(Subtypes::Entity),
        ONEOF_EXPR => Some(Subtypes::OneOf(operands())),
        SUPERTYPE_EXPR if node.has(AND_KW) && is_resolved(lower, node) => {
            Some(Subtypes::And(operands()))
        }
        SUPERTYPE_EXPR | SUPERTYPE_GROUP => Some(Subtypes::AndOr(operands())),
        _ => None,
    }
}

/// What AND demands cannot be told while a name in it is unknown.
fn is_resolved(lower: Lower<'_>, node: Node<'_>) -> bool {
    match node.kind() {
        NAME_REF => lower.named(node, ENTITIES).is_some(),
        _ => node.children().all(|child| is_resolved(lower, child)),
    }
}

type Entities<'db> = SmallVec<[Decl<'db>; 4]>;

/// How the entities of an instance that an expression names stand with it, from best to worst.
#[derive(Clone, Copy)]
enum Verdict<'db> {
    Allowed,
    Unaccompanied(Decl<'db>),
    Excluded(Decl<'db>, Decl<'db>),
}

impl Verdict<'_> {
    fn badness(&self) -> u8 {
        match self {
            Verdict::Allowed => 0,
            Verdict::Unaccompanied(_) => 1,
            Verdict::Excluded(..) => 2,
        }
    }
}

impl<'db> Subtypes<'db> {
    /// The entities that it names, in the order of the text.
    pub fn entities(&self) -> Vec<Decl<'db>> {
        match self {
            Subtypes::Entity(entity) => vec![*entity],
            Subtypes::OneOf(all) | Subtypes::And(all) | Subtypes::AndOr(all) => {
                all.iter().flat_map(Subtypes::entities).collect()
            }
        }
    }

    /// Whether it is a ONEOF that only repeats one entity.
    fn forbids_its_entity(&self) -> bool {
        let Subtypes::OneOf(operands) = self else { return false };
        matches!(operands[..], [Subtypes::Entity(_), _, ..])
            && operands.iter().all(|operand| *operand == operands[0])
    }

    /// The entities of `instance` that the expression names, and its verdict on them. `None` if there
    /// are none.
    fn judge(&self, instance: &[Decl<'db>]) -> Option<(Entities<'db>, Verdict<'db>)> {
        let operands = match self {
            Subtypes::Entity(entity) => {
                return instance
                    .contains(entity)
                    .then(|| (smallvec::smallvec![*entity], Verdict::Allowed));
            }
            Subtypes::OneOf(all) | Subtypes::And(all) | Subtypes::AndOr(all) => all,
        };
        let present: SmallVec<[_; 2]> =
            operands.iter().filter_map(|operand| operand.judge(instance)).collect();
        let first = &present.first()?.0;
        let mut named = Entities::new();
        for &entity in present.iter().flat_map(|(entities, _)| entities) {
            if !named.contains(&entity) {
                named.push(entity);
            }
        }
        let worst = present.iter().map(|(_, verdict)| *verdict).max_by_key(Verdict::badness)?;
        let verdict = match (self, worst) {
            // Annex C writes `ONEOF (a, a)` for an `a` that has lost its partner in an AND.
            (Subtypes::OneOf(_), _) if self.forbids_its_entity() => {
                Verdict::Unaccompanied(first[0])
            }
            // A name may stand in several operands, and one operand must account for all.
            (Subtypes::OneOf(_), _) => {
                let whole = present.iter().filter(|(entities, _)| entities.len() == named.len());
                match whole.map(|(_, verdict)| *verdict).min_by_key(Verdict::badness) {
                    Some(best) => best,
                    None => Verdict::Excluded(
                        first[0],
                        *named.iter().find(|other| !first.contains(other))?,
                    ),
                }
            }
            (_, Verdict::Excluded(..)) => worst,
            (Subtypes::And(_), _) if present.len() < operands.len() => {
                Verdict::Unaccompanied(first[0])
            }
            (Subtypes::And(_), _) => worst,
            _ => {
                let allowed =
                    present.iter().filter(|(_, verdict)| matches!(verdict, Verdict::Allowed));
                let is_allowed = |entity| allowed.clone().any(|(all, _)| all.contains(entity));
                named
                    .iter()
                    .find(|entity| !is_allowed(*entity))
                    .map_or(Verdict::Allowed, |&alone| Verdict::Unaccompanied(alone))
            }
        };
        Some((named, verdict))
    }
}

/// The entities and subtype constraints in the closure of `schema` that constrain `entity` or one of
/// its supertypes.
#[salsa::tracked(returns(deref))]
fn constraints_over<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    entity: Decl<'db>,
) -> Vec<Decl<'db>> {
    let entities = &lineage(db, entity).entities;
    let own = entities.iter().copied().filter(|&own| constraint(db, own).is_some());
    let separate = subtype_constraints(db, schema).iter().filter(|(on, _)| entities.contains(on));
    own.chain(separate.map(|&(_, by)| by)).collect()
}

/// `entities` with all their supertypes.
fn with_supertypes<'db>(db: &'db dyn Db, entities: &[Decl<'db>]) -> SmallVec<[Decl<'db>; 16]> {
    let mut all = SmallVec::new();
    for &entity in entities.iter().flat_map(|&leaf| &lineage(db, leaf).entities) {
        if !all.contains(&entity) {
            all.push(entity);
        }
    }
    all
}

/// The ONEOF, if any, that keeps every instance from being of all of `entities`, whatever else it is
/// of. It is always a [`Forbidden::Excluded`].
pub fn exclusion<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    entities: &[Decl<'db>],
) -> Option<Forbidden<'db>> {
    let instance = with_supertypes(db, entities);
    let mut constraints = entities.iter().flat_map(|&entity| constraints_over(db, schema, entity));
    constraints.find_map(|&by| excluded_by(db, by, &instance))
}

/// Like [`exclusion`], by one constraint, for entities among which are all their supertypes.
pub(crate) fn excluded_by<'db>(
    db: &'db dyn Db,
    by: Decl<'db>,
    instance: &[Decl<'db>],
) -> Option<Forbidden<'db>> {
    match constraint(db, by)?.expression.as_ref()?.judge(instance)? {
        (_, Verdict::Excluded(one, other)) => Some(Forbidden::Excluded { by, one, other }),
        _ => None,
    }
}

/// Why an instance cannot be of these entities and no others, if it cannot.
pub fn forbidden<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    instance: &[Decl<'db>],
) -> Option<Forbidden<'db>> {
    forbidden_among(db, schema, instance, &|_| true)
}

/// [`forbidden`], where only the entities exist for which `exists` holds.
pub(crate) fn forbidden_among<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    instance: &[Decl<'db>],
    exists: &dyn Fn(Decl<'db>) -> bool,
) -> Option<Forbidden<'db>> {
    let supertypes = |entity: Decl<'db>| entity.entity(db).map_or(&[][..], |own| &own.supertypes);
    for &of in instance {
        if let Some(&supertype) =
            supertypes(of).iter().find(|supertype| !instance.contains(supertype))
        {
            return Some(Forbidden::MissingSupertype { of, supertype });
        }
    }
    if let Some(excluded) = exclusion(db, schema, instance) {
        return Some(excluded);
    }
    let mut seen = FxHashSet::default();
    let all = instance.iter().flat_map(|&entity| constraints_over(db, schema, entity));
    for &by in all.filter(|&&by| seen.insert(by)) {
        let Some(constraint @ &Constraint { supertype, .. }) = constraint(db, by) else { continue };
        if constraint.is_abstract
            && !instance.iter().any(|&entity| supertypes(entity).contains(&supertype))
        {
            return Some(Forbidden::Abstract(supertype));
        }
        let total_over = &constraint.total_over;
        if !total_over.iter().any(|subtype| instance.contains(subtype))
            && total_over.iter().any(|&subtype| exists(subtype))
        {
            return Some(Forbidden::NotCovered { by, supertype });
        }
        if let Some((_, Verdict::Unaccompanied(present))) =
            constraint.expression.as_ref().and_then(|whole| whole.judge(instance))
        {
            return Some(Forbidden::Unaccompanied { by, present });
        }
    }
    let first = *instance.first()?;
    let joined = crate::resolve::search::reachable([first], |entity| {
        let below = instance.iter().filter(move |&&other| supertypes(other).contains(&entity));
        supertypes(entity).iter().chain(below).copied()
    });
    instance
        .iter()
        .find(|entity| !joined.contains(entity))
        .map(|&apart| Forbidden::Unrelated(first, apart))
}
