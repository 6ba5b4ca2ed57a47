//! The values of bounds and widths, as far as literals and constants give them.

use syntax::SyntaxKind::*;
use syntax::{Key, Node, ast};

use super::Bound;
use super::definition::Lower;
use crate::resolve::scope::{Binding, lookup_in};
use crate::{Db, Decl, DeclKind};

/// How many constants one bound may lead through. That also ends circular ones.
const MAX_STEPS: usize = 64;

impl<'db> Lower<'db> {
    pub(crate) fn bound(self, expression: Node<'_>) -> Bound {
        if expression.kind() == QUESTION {
            return Bound::Unbounded;
        }
        let constant = |key| self.constant(key).and_then(|it| constant_integer(self.db, it));
        match expression.expressions().next() {
            Some(inner) if expression.kind() == PAREN_EXPR => self.bound(inner),
            _ => integer(expression, &mut { constant }).map_or(Bound::Computed, Bound::At),
        }
    }

    /// The constant that a name means, unless an attribute or a variable declared around it has the name.
    fn constant(self, key: Key) -> Option<Decl<'db>> {
        let db = self.db;
        let constant = lookup_in(db, self.decl, key)
            .and_then(Binding::certain)
            .filter(|it| it.kind(db) == DeclKind::Constant)?;
        let hides = |owner: Decl<'db>| {
            let node = owner.node(db);
            let attributes =
                ast::Entity::cast(node).into_iter().flat_map(|it| it.attributes().map(|it| *it));
            let variables = ast::Algorithm::cast(node)
                .into_iter()
                .flat_map(|it| it.parameters().chain(it.locals()));
            attributes
                .chain(variables)
                .flat_map(|group| group.all(NAME))
                .any(|name| name.key() == key)
        };
        (!self.decl.enclosing(db).any(hides)).then_some(constant)
    }
}

/// The value of a constant that is an integer made of literals and other constants.
#[salsa::tracked(returns(copy))]
pub(crate) fn constant_integer<'db>(db: &'db dyn Db, constant: Decl<'db>) -> Option<i64> {
    fn value<'db>(db: &'db dyn Db, decl: Decl<'db>, steps: &mut usize) -> Option<i64> {
        *steps = steps.checked_sub(1)?;
        let mut named = |key| value(db, Lower { db, decl }.constant(key)?, steps);
        integer(decl.node(db).expressions().next()?, &mut named)
    }
    value(db, constant, &mut { MAX_STEPS })
}

fn integer(node: Node<'_>, named: &mut dyn FnMut(Key) -> Option<i64>) -> Option<i64> {
    match node.kind() {
        INTEGER_LITERAL => node.text().parse().ok(),
        NAME_REF => named(node.key()),
        UNARY_EXPR if node.has(MINUS) => integer(node.expressions().next()?, named)?.checked_neg(),
        PAREN_EXPR | UNARY_EXPR if !node.has(NOT_KW) => integer(node.expressions().next()?, named),
        BINARY_EXPR => {
            let mut parts = node.children();
            let mut value = integer(parts.next()?, named)?;
            while let Some(operator) = parts.next() {
                let operation = match operator.kind() {
                    PLUS => i64::checked_add,
                    MINUS => i64::checked_sub,
                    STAR => i64::checked_mul,
                    _ => return None,
                };
                value = operation(value, integer(parts.next()?, named)?)?;
            }
            Some(value)
        }
        _ => None,
    }
}
