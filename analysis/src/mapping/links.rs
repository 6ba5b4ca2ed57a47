//! When a link between two places of a reference path is true.

use salsa::SalsaValue;
use syntax::mapping::path::Operator;

use crate::types::inheritance::{Attr, may_be_a};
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
    pub(super) fn element_type(self, db: &'db dyn Db) -> Ty<'db> {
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
    let is_below = |sub: Decl<'db>, sup: Decl<'db>| {
        sub != sup
            && if sub.is_entity(db) {
                sup.is_entity(db) && may_be_a(db, sub, sup)
            } else {
                Ty::Named(sub).unfoldings(db).any(|it| *it == Ty::Named(sup))
            }
    };
    let refers = |holder: Place<'db>, target: Decl<'db>| {
        // A redeclared attribute may still be followed through the select that it narrows.
        let by_origin = |attr: Attr<'db>| {
            !target.is_entity(db) && can_refer(db, mim, attr.origin(db).ty(db), target)
        };
        holder.is_holder(db)
            && (holder.attribute.is_some() || holder.decl != target)
            && (can_refer(db, mim, &holder.ty(db), target)
                || holder.attribute.is_some_and(by_origin))
    };
    let extends = |extension: Place<'db>, base: Place<'db>| {
        let (Some(extension), Some(base)) = (extension.ty(db).named(), base.ty(db).named()) else {
            return false;
        };
        let mut chain = base_chain(db, extension);
        extension != base
            && chain.any(|it| {
                it == base
                    || it
                        .constructed(db)
                        .is_some_and(|it| it.is_incomplete && it.based_on.is_none())
            })
    };
    match operator {
        Operator::SubtypeOf => is_below(left.decl, right.decl),
        Operator::SupertypeOf => is_below(right.decl, left.decl),
        Operator::RefersTo => refers(left, right.decl),
        Operator::ReferredBy => refers(right, left.decl),
        Operator::ExtendedInto => extends(right, left),
        Operator::ExtensionOf => extends(left, right),
        Operator::Equals | Operator::Differs => {
            let alike = left.attribute.is_some()
                && right.attribute.is_some()
                && compatible(db, mim, &left.element_type(db), &right.element_type(db));
            // Authors write `member = select` as well as `select = member`.
            alike
                || refers(left, right.decl)
                || left.attribute.is_none() && refers(right, left.decl)
        }
    }
}

/// Why a link is false.
pub(super) fn refutation<'db>(
    db: &'db dyn Db,
    left: Place<'db>,
    operator: Operator,
    right: Place<'db>,
) -> String {
    let (a, b) = (left.decl.name(db), right.decl.name(db));
    let cannot = |holder: Place<'db>, verb: &str, target: &str| match holder.attribute {
        Some(attr) => format!(
            "`{}` is `{}`, and cannot {verb} `{target}`",
            holder.display(db),
            attr.ty(db).display(db)
        ),
        None if holder.is_holder(db) => {
            format!("`{}` cannot {verb} `{target}`", holder.display(db))
        }
        None => format!(
            "`{}` is an entity: one of its attributes is needed to {verb} `{target}`",
            holder.display(db)
        ),
    };
    match operator {
        Operator::SubtypeOf => format!("`{b}` is not a supertype of `{a}`"),
        Operator::SupertypeOf => format!("`{b}` is not a subtype of `{a}`"),
        Operator::RefersTo => cannot(left, "refer to", b),
        Operator::ReferredBy => cannot(right, "refer to", a),
        Operator::ExtendedInto => format!("`{b}` is not BASED_ON `{}`", left.display(db)),
        Operator::ExtensionOf => format!("`{}` is not BASED_ON `{b}`", left.display(db)),
        Operator::Equals | Operator::Differs if !left.is_holder(db) && right.is_holder(db) => {
            cannot(right, "hold", a)
        }
        Operator::Equals | Operator::Differs => cannot(left, "hold", &right.display(db)),
    }
}

/// The operator that was probably meant, where a link between two plain names is false.
pub(super) fn meant<'db>(
    db: &'db dyn Db,
    mim: Schema<'db>,
    left: Place<'db>,
    right: Place<'db>,
) -> Option<Operator> {
    use Operator::{Equals, ExtendedInto, ExtensionOf, SubtypeOf, SupertypeOf};
    let is_plain = left.attribute.is_none() && right.attribute.is_none();
    [SubtypeOf, SupertypeOf, ExtendedInto, ExtensionOf, Equals]
        .into_iter()
        .find(|&it| is_plain && holds(db, mim, left, it, right))
}

/// The operator that says the same from the other side.
pub(super) fn reversed(operator: Operator) -> Option<Operator> {
    match operator {
        Operator::SubtypeOf => Some(Operator::SupertypeOf),
        Operator::SupertypeOf => Some(Operator::SubtypeOf),
        Operator::ExtendedInto => Some(Operator::ExtensionOf),
        Operator::ExtensionOf => Some(Operator::ExtendedInto),
        Operator::RefersTo => Some(Operator::ReferredBy),
        Operator::ReferredBy => Some(Operator::RefersTo),
        Operator::Equals | Operator::Differs => None,
    }
}
