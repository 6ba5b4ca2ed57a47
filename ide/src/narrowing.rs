//! What tests of TYPEOF tell of the value at a position, beyond its declaration.

use analysis::body::{Body, ExprKind, body};
use analysis::types::Ty;
use analysis::{Db, Decl};
use syntax::TextSize;

use crate::Position;

/// The lowered code around `at`, and the offset within it.
pub fn body_at(db: &dyn Db, at: Position) -> Option<(&Body<'_>, TextSize)> {
    let decl = Decl::at(db, at.file, at.offset)?;
    Some((body(db, decl), at.offset.checked_sub(decl.offset(db))?))
}

/// For the name that starts at `at`: one in an expression, or the variable that a QUERY declares.
pub fn narrowed_at(db: &dyn Db, at: Position) -> Option<Ty<'_>> {
    let (body, offset) = body_at(db, at)?;
    let queried = body.exprs().find_map(|(_, expr)| match expr.kind {
        ExprKind::Query { variable: Some(variable), source, .. } => {
            (body[variable].local.name.start() == offset).then_some(source)
        }
        _ => None,
    });
    match queried {
        Some(source) => Some(body.narrowed_ty(source)?.as_aggregate(db)?.element.clone()),
        None => body.narrowed_ty(body.expr_at(offset)?).cloned(),
    }
}
