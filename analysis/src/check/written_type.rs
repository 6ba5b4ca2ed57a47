//! The rules of a type where it is written: its bounds, its width, and whether it may be left open.

use syntax::Node;
use syntax::SyntaxKind::*;

use super::CodeCheck;
use crate::Rule;
use crate::body::{ExprId, ExprKind, WrittenType};
use crate::model::is_abstract;
use crate::resolve::scope::lookup_type_in;
use crate::types::{AggregateKind, Bound, Ty};

impl<'db> CodeCheck<'_, 'db> {
    pub(super) fn written_type(&mut self, written: &WrittenType<'db>) {
        let mut ty = &written.ty;
        for bounds in &written.bounds {
            let Ty::Aggregate(aggregate) = ty else { break };
            if let (Some(exprs), Some(values)) = (*bounds, aggregate.bounds) {
                self.bounds(exprs, values, aggregate.kind == AggregateKind::Array);
            }
            ty = &aggregate.element;
        }
        if let Some(width) = written.width {
            self.integer_operand(width, "a width or precision");
            if matches!(self.kind(width), ExprKind::Indeterminate)
                || self.integer(width).is_some_and(|value| value <= 0)
            {
                let message =
                    format!("a width or precision must be positive, not `{}`", self.shown(width));
                self.report(Rule::InvalidBounds, self.body[width].range, message);
            }
        }
    }

    /// Only an abstract entity may leave the type of an attribute open (clause 9.2.4).
    pub(super) fn generalized_type(&mut self, owner: Node<'db>) {
        let db = self.db;
        let open = std::iter::successors(owner.data_type(), |outer| outer.data_type()).find_map(
            |written| {
                let keyword = written.children().next()?;
                match keyword.kind() {
                    GENERIC_KW | AGGREGATE_KW => Some((Rule::WrongKind, keyword, "")),
                    // A 1994 schema may have declared this name.
                    GENERIC_ENTITY_KW if lookup_type_in(db, self.decl, keyword.key()).is_none() => {
                        Some((Rule::GeneralizedType, keyword, ""))
                    }
                    ARRAY_KW if !written.has(BOUNDS) => {
                        Some((Rule::GeneralizedType, keyword, " without bounds"))
                    }
                    _ => None,
                }
            },
        );
        let Some((rule, keyword, detail)) = open else { return };
        if is_abstract(db, self.schema, self.decl) {
            return;
        }
        let (keyword_text, entity) = (keyword.text(), self.decl.name(db));
        let message = format!(
            "`{keyword_text}`{detail} cannot be the type of an attribute, as `{entity}` is not ABSTRACT"
        );
        self.report(rule, keyword.range(), message);
    }

    fn bounds(&mut self, exprs: [ExprId; 2], values: [Bound; 2], is_array: bool) {
        for bound in exprs {
            if matches!(self.kind(bound), ExprKind::Real(_)) && *self.ty(bound) == Ty::Real {
                let message = format!("a bound must be an integer, not `{}`", self.shown(bound));
                self.report(Rule::InvalidBounds, self.body[bound].range, message);
            } else {
                self.integer_operand(bound, "a bound");
            }
        }
        let [low, high] = exprs.map(|bound| self.body[bound].range);
        let (at, message) = match values {
            [Bound::Unbounded, _] => (low, "the lower bound cannot be `?`".to_owned()),
            [_, Bound::Unbounded] if is_array && !self.decl.kind(self.db).is_algorithm() => {
                (high, "the upper index of an ARRAY cannot be `?`".to_owned())
            }
            [Bound::At(value @ ..0), _] if !is_array => {
                (low, format!("the lower bound `{value}` is negative"))
            }
            [Bound::At(lower), Bound::At(upper)] if lower > upper => {
                let around = self.decl.node(self.db).path_to(low.start());
                let bounds = around.iter().rfind(|node| node.kind() == BOUNDS);
                (
                    bounds.map_or(low, |node| node.range()),
                    format!("the lower bound `{lower}` is above the upper bound `{upper}`"),
                )
            }
            _ => return,
        };
        self.report(Rule::InvalidBounds, at, message);
    }
}
