//! Why a link of a reference path is false, and which link was probably meant.

use syntax::mapping::path::Operator;

use crate::model::paths::{Place, holds};
use crate::{Db, Schema};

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
        .find(|&operator| is_plain && holds(db, mim, left, operator, right))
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
