//! Checks a type where it is written: its names, labels, bounds and widths.

use syntax::Node;
use syntax::SyntaxKind::*;

use super::{Checker, brief};
use crate::types::definition::{NAMED_TYPES, bound};
use crate::types::{Bound, Ty};
use crate::{LocalKind, Role, Rule, Target};

impl<'db> Checker<'db> {
    /// Checks the type that `owner` is declared with, and gives it.
    pub(super) fn declared_type(&mut self, owner: Node<'db>) -> Ty<'db> {
        let ty = self.lower().type_of(owner);
        for node in std::iter::successors(owner.data_type(), |node| node.data_type()) {
            match node.kind() {
                TYPE_REF => _ = self.declared_name(node, NAMED_TYPES, Role::Reads),
                SIMPLE_TYPE => node.expressions().for_each(|width| self.width(width)),
                _ => {
                    node.all(TYPE_LABEL)
                        .for_each(|label| self.type_label(label, owner.kind() == PARAMETER));
                    node.all(BOUNDS).for_each(|bounds| self.bounds(bounds, node.has(ARRAY_KW)));
                    if let (Some(keyword), Some(decl)) = (node.child(GENERIC_ENTITY_KW), ty.named())
                    {
                        self.refer(keyword, Target::Decl(decl), Role::Reads);
                    }
                }
            }
        }
        ty
    }

    fn type_label(&mut self, label: Node<'db>, may_declare: bool) {
        let declared =
            self.scope.iter().rfind(|it| it.key == label.key() && it.kind == LocalKind::TypeLabel);
        match declared.map(|it| it.target) {
            Some(target) => self.refer(label, target, Role::Reads),
            None if may_declare || self.own_entity().is_some() => {
                self.declare(
                    label,
                    LocalKind::TypeLabel,
                    Ty::Generic(None),
                    self.decl.node(self.db).range(),
                );
            }
            None => {
                let message = format!(
                    "unknown type label `{}`: no parameter's type declares it",
                    label.text()
                );
                self.report(Rule::UnknownName, label, message);
            }
        }
    }

    fn width(&mut self, width: Node<'db>) {
        self.number(width);
        if matches!(bound(width), Bound::At(..=0) | Bound::Unbounded) {
            self.report(
                Rule::InvalidBounds,
                width,
                format!("a width or precision must be positive, not `{}`", brief(width)),
            );
        }
    }

    fn bounds(&mut self, bounds: Node<'db>, is_array: bool) {
        for value in bounds.expressions() {
            self.number(value);
            if value.kind() == REAL_LITERAL {
                self.report(
                    Rule::InvalidBounds,
                    value,
                    format!("a bound must be an integer, not `{}`", value.text()),
                );
            }
        }
        let mut both = bounds.expressions();
        let (Some(low), Some(high)) = (both.next(), both.next()) else { return };
        let (at, message) = match (bound(low), bound(high)) {
            (Bound::Unbounded, _) => (low, "the lower bound cannot be `?`".to_owned()),
            (_, Bound::Unbounded) if is_array && !self.decl.kind(self.db).is_algorithm() => {
                (high, "the upper index of an ARRAY cannot be `?`".to_owned())
            }
            (Bound::At(value @ ..0), _) if !is_array => {
                (low, format!("the lower bound `{value}` is negative"))
            }
            (Bound::At(low), Bound::At(high)) if low > high => {
                (bounds, format!("the lower bound `{low}` is above the upper bound `{high}`"))
            }
            _ => return,
        };
        self.report(Rule::InvalidBounds, at, message);
    }
}
