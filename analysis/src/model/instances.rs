//! Which instances can exist in a schema: the constraints on subtypes, pruned of the entities that the
//! schema does not interface (annex C).

use super::interfaces::{Interface, interface};
use crate::types::combination::{Constraint, Forbidden, Subtypes, constraint, forbidden_among};
use crate::types::relations::subtype_constraints;
use crate::{Db, Decl, Schema};

/// Whether `entity` is ABSTRACT, by its own head or by a subtype constraint that `schema` sees.
pub fn is_abstract<'db>(db: &'db dyn Db, schema: Schema<'db>, entity: Decl<'db>) -> bool {
    let says_so = |by: Decl<'db>| constraint(db, by).is_some_and(|stated| stated.is_abstract);
    entity.entity(db).is_some_and(|definition| definition.is_abstract)
        || subtype_constraints(db, schema).iter().any(|&(on, by)| on == entity && says_so(by))
}

/// What the head of `entity`, and then each subtype constraint for it, demands within `interface`.
/// Each comes after the declaration that states it. [`constraint`] gives one as it is written.
pub fn constraints_on<'db>(
    db: &'db dyn Db,
    interface: &Interface<'db>,
    entity: Decl<'db>,
) -> Vec<(Decl<'db>, Constraint<'db>)> {
    let mut all = Vec::new();
    for &by in std::iter::once(&entity).chain(interface.subtype_constraints(entity)) {
        if let Some(stated) = constraint(db, by) {
            all.push((by, stated.pruned(&|subtype| interface.has(subtype))));
        }
    }
    all
}

/// Why no instance in a population of `schema` can be of these entities and no others, if none can.
pub fn forbidden<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    instance: &[Decl<'db>],
) -> Option<Forbidden<'db>> {
    forbidden_among(db, schema, instance, &|entity| interface(db, schema).has(entity))
}

impl<'db> Constraint<'db> {
    /// What it demands where only the subtypes exist for which `is_kept` holds. A TOTAL_OVER that
    /// loses all its subtypes demands nothing.
    pub fn pruned(&self, is_kept: &dyn Fn(Decl<'db>) -> bool) -> Constraint<'db> {
        Constraint {
            supertype: self.supertype,
            is_abstract: self.is_abstract,
            total_over: self.total_over.iter().copied().filter(|&entity| is_kept(entity)).collect(),
            expression: self.expression.as_ref().and_then(|whole| whole.pruned(is_kept)),
        }
    }
}

impl<'db> Subtypes<'db> {
    /// The expression without the entities for which `is_kept` fails, and without operators that are
    /// left with one operand. `ONEOF (a, a)` is how annex C says that `a` can have no instance.
    pub fn pruned(&self, is_kept: &dyn Fn(Decl<'db>) -> bool) -> Option<Subtypes<'db>> {
        self.pruned_within(self, is_kept)
    }

    fn pruned_within(
        &self,
        whole: &Subtypes<'db>,
        is_kept: &dyn Fn(Decl<'db>) -> bool,
    ) -> Option<Subtypes<'db>> {
        let left = |operands: &[Subtypes<'db>]| -> Vec<_> {
            operands.iter().filter_map(|operand| operand.pruned_within(whole, is_kept)).collect()
        };
        match self {
            &Subtypes::Entity(entity) => is_kept(entity).then_some(Subtypes::Entity(entity)),
            Subtypes::OneOf(operands) => joined(Subtypes::OneOf, left(operands)),
            Subtypes::AndOr(operands) => joined(Subtypes::AndOr, left(operands)),
            Subtypes::And(operands) => {
                let left = left(operands);
                if left.len() == operands.len() {
                    return joined(Subtypes::And, left);
                }
                self.without_partner(whole, Subtypes::And(left).entities())
            }
        }
    }

    /// What becomes of an AND that has lost an operand. The `stranded` entities in its other operands
    /// can no longer be instantiated in this way.
    fn without_partner(
        &self,
        whole: &Subtypes<'db>,
        stranded: Vec<Decl<'db>>,
    ) -> Option<Subtypes<'db>> {
        // If the whole expression allows each of them in another way too, only this way goes.
        let (here, anywhere) = (self.entities(), whole.entities());
        let count = |all: &[Decl<'db>], entity| all.iter().filter(|&&one| one == entity).count();
        if stranded.iter().all(|&entity| count(&anywhere, entity) > count(&here, entity)) {
            return None;
        }
        let mut impossible = Vec::new();
        for entity in stranded {
            let never = Subtypes::OneOf(vec![Subtypes::Entity(entity), Subtypes::Entity(entity)]);
            if !impossible.contains(&never) {
                impossible.push(never);
            }
        }
        joined(Subtypes::AndOr, impossible)
    }
}

fn joined<'db>(
    operator: fn(Vec<Subtypes<'db>>) -> Subtypes<'db>,
    mut operands: Vec<Subtypes<'db>>,
) -> Option<Subtypes<'db>> {
    if operands.len() < 2 { operands.pop() } else { Some(operator(operands)) }
}
