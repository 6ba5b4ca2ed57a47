//! When a step of a reference path is true.

use salsa::SalsaValue;
use syntax::mapping::path::Operator;

use crate::model::{Forbidden, exclusion};
use crate::types::inheritance::{Attr, is_a, may_be_a};
use crate::types::{Ty, base_chain, can_refer, compatible};
use crate::{Db, Decl, Schema};

/// An entity, a type, or an attribute of an entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, SalsaValue)]
pub struct Place<'db> {
    pub decl: Decl<'db>,
    pub attribute: Option<Attr<'db>>,
}

impl<'db> From<Decl<'db>> for Place<'db> {
    fn from(decl: Decl<'db>) -> Self {
        Place { decl, attribute: None }
    }
}

impl<'db> Place<'db> {
    /// The type of the attribute, or else the entity or type itself.
    pub fn ty(self, db: &'db dyn Db) -> Ty<'db> {
        self.attribute.map_or(Ty::Named(self.decl), |attr| attr.ty(db).clone())
    }

    /// Its type, or that of its elements if it is an aggregate.
    pub(crate) fn element_type(self, db: &'db dyn Db) -> Ty<'db> {
        let ty = self.ty(db);
        ty.as_aggregate(db).map_or(ty.clone(), |aggregate| aggregate.element.clone())
    }

    /// Whether it holds other values: it is an attribute or a defined type.
    pub fn is_holder(self, db: &'db dyn Db) -> bool {
        self.attribute.is_some() || !self.decl.is_entity(db)
    }

    pub fn display(self, db: &'db dyn Db) -> String {
        let name = self.decl.name(db);
        self.attribute.map_or(name.to_owned(), |attr| format!("{name}.{}", attr.get(db).name))
    }
}

/// Whether `left operator right` is true in the import closure of `mim`.
pub fn holds<'db>(
    db: &'db dyn Db,
    mim: Schema<'db>,
    left: Place<'db>,
    operator: Operator,
    right: Place<'db>,
) -> bool {
    match operator {
        Operator::SubtypeOf => is_below(db, left.decl, right.decl),
        Operator::SupertypeOf => is_below(db, right.decl, left.decl),
        Operator::RefersTo => refers(db, mim, left, right.decl),
        Operator::ReferredBy => refers(db, mim, right, left.decl),
        Operator::ExtendedInto => extends(db, right, left),
        Operator::ExtensionOf => extends(db, left, right),
        Operator::Equals | Operator::Differs => {
            let alike = left.attribute.is_some()
                && right.attribute.is_some()
                && compatible(db, mim, &left.element_type(db), &right.element_type(db));
            // Authors write `member = select` as well as `select = member`.
            alike
                || refers(db, mim, left, right.decl)
                || left.attribute.is_none() && refers(db, mim, right, left.decl)
        }
    }
}

/// Whether `lower` is a subtype of `upper`, or a type that is defined as `upper`.
fn is_below<'db>(db: &'db dyn Db, lower: Decl<'db>, upper: Decl<'db>) -> bool {
    if lower == upper {
        return false;
    }
    if lower.is_entity(db) {
        return upper.is_entity(db) && may_be_a(db, lower, upper);
    }
    Ty::Named(lower).unfoldings(db).any(|ty| *ty == Ty::Named(upper))
}

fn refers<'db>(db: &'db dyn Db, mim: Schema<'db>, holder: Place<'db>, target: Decl<'db>) -> bool {
    let Some(attr) = holder.attribute else {
        return holder.is_holder(db)
            && holder.decl != target
            && can_refer(db, mim, &holder.ty(db), target);
    };
    // A redeclared attribute may still be followed through the select that it narrows.
    can_refer(db, mim, attr.ty(db), target)
        || !target.is_entity(db) && can_refer(db, mim, attr.origin(db).ty(db), target)
}

fn extends<'db>(db: &'db dyn Db, extension: Place<'db>, base: Place<'db>) -> bool {
    let (Some(extension), Some(base)) = (extension.ty(db).named(), base.ty(db).named()) else {
        return false;
    };
    // A BASED_ON that cannot be resolved may mean any type.
    let has_unknown_base = |decl: Decl<'db>| {
        decl.constructed(db).is_some_and(|own| own.is_incomplete && own.based_on.is_none())
    };
    extension != base
        && base_chain(db, extension).any(|decl| decl == base || has_unknown_base(decl))
}

/// Whether a path that has been at `been` can go on from `next` without a link.
pub(crate) fn goes_on_from<'db>(db: &'db dyn Db, been: Decl<'db>, next: Decl<'db>) -> bool {
    been == next
        || is_below(db, been, next)
        || base_chain(db, been).any(|base| base == next)
        || base_chain(db, next).any(|base| base == been)
}

/// A path calls one value by each of `names` in turn. Gives the index of the first entity that a
/// ONEOF keeps apart from those before it, and that ONEOF.
///
/// Steps within one line of inheritance ask for no combination, and are never to blame. That holds
/// even for an entity whose own supertypes exclude each other, which is a fault of its schema.
pub(crate) fn first_exclusion<'db>(
    db: &'db dyn Db,
    mim: Schema<'db>,
    names: impl Iterator<Item = Decl<'db>>,
) -> Option<(usize, Forbidden<'db>)> {
    let mut leaves = Vec::new();
    for (index, entity) in names.enumerate() {
        if !entity.is_entity(db) || leaves.iter().any(|&leaf| is_a(db, leaf, entity)) {
            continue;
        }
        leaves.retain(|&leaf| !is_a(db, entity, leaf));
        leaves.push(entity);
        if leaves.len() > 1
            && let Some(forbidden) = exclusion(db, mim, &leaves)
        {
            return Some((index, forbidden));
        }
    }
    None
}
