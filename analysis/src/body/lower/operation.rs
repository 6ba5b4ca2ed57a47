//! Binary operators, and the types that they give (clause 12).

use std::sync::Arc;

use syntax::Node;
use syntax::SyntaxKind::*;

use super::{Hint, Lowering};
use crate::body::fault::FaultKind;
use crate::body::scope::Meaning;
use crate::body::strings::Context;
use crate::body::{ExprId, ExprKind, Operator};
use crate::types::inheritance::MAX_ANCESTORS;
use crate::types::{Aggregate, AggregateKind, Classes, Ty, specializes};

impl<'db> Lowering<'db> {
    pub(super) fn operation(&mut self, node: Node<'db>, hint: Hint<'_, 'db>) -> ExprId {
        let mut parts = node.children();
        let (Some(left), Some(token)) = (parts.next(), parts.clone().next()) else {
            return self.missing(node);
        };
        let Some(operator) = Operator::of(token.kind()) else { return self.expression(left) };
        if operator.is_comparison() {
            return self.comparison(node, left, (operator, token), parts.skip(1).step_by(2));
        }
        let mut hint = Hint { ty: &Ty::Unknown, ..hint };
        if matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply) {
            if operator == Operator::Add
                && let Some(id) = self.constant_string(node, hint.strings)
            {
                return id;
            }
            hint.strings =
                node.expressions().find_map(|it| self.names_in(it)).unwrap_or(hint.strings);
        } else {
            hint = Hint::NONE;
        }
        // A piece of a string is no name by itself, but an element added to an aggregate is.
        let piece = Hint { strings: Context::Piece, ..hint };
        let is_text = |operand: Node<'_>| matches!(operand.kind(), STRING_LITERAL | NAME_REF);
        let (first, facts) = (self.next_id(), self.facts.len());
        let mut left = self
            .hinted(left, if operator == Operator::Add && is_text(left) { piece } else { hint });
        let mut latest = (left, operator);
        while let (Some(token), Some(operand)) = (parts.next(), parts.next()) {
            let Some(operator) = Operator::of(token.kind()) else { break };
            // An operand matters only where those before it have not decided.
            if operator == latest.1 && matches!(operator, Operator::And | Operator::Or) {
                self.assume(latest.0, operator == Operator::And);
            } else {
                self.facts.truncate(facts);
            }
            let joins_text = operator == Operator::Add
                && is_text(operand)
                && self.ty(left).as_aggregate(self.db).is_none();
            let right = self.hinted(operand, if joins_text { piece } else { hint });
            let ty = self.result_of_operator(operator, self.ty(left), self.ty(right));
            if ty.is_none() {
                self.fault(token, FaultKind::CannotJoin(self.next_id()));
            }
            let (kind, range) = (
                ExprKind::Operation(operator, left, right),
                self.body[left].range.cover(operand.range()),
            );
            left = self.push(first, kind, ty.unwrap_or(Ty::Unknown), range, token.range());
            latest.0 = right;
        }
        self.facts.truncate(facts);
        left
    }

    /// `None` if `+`, `-` or `*` cannot take these operands. The other operators each take one class.
    fn result_of_operator(
        &self,
        operator: Operator,
        left: &Ty<'db>,
        right: &Ty<'db>,
    ) -> Option<Ty<'db>> {
        if matches!(operator, Operator::And | Operator::Or | Operator::Xor) {
            return Some(Ty::Logical);
        }
        let (db, view) = (self.db, self.view());
        let (a, b) = (left.underlying(db), right.underlying(db));
        let (left_classes, right_classes) = (view.classes(a), view.classes(b));
        let shared = |class: Classes| left_classes.meets(class) && right_classes.meets(class);
        let arithmetic =
            if (a, b) == (&Ty::Integer, &Ty::Integer) { Ty::Integer } else { Ty::Real };
        let of_aggregates = match operator {
            Operator::Div | Operator::Mod if shared(Classes::NUMBER) => return Some(Ty::Integer),
            Operator::Divide if shared(Classes::NUMBER) => return Some(Ty::Real),
            Operator::Power if shared(Classes::NUMBER) => return Some(arithmetic),
            Operator::Complex if shared(Classes::ENTITY) => return Some(self.complex(a, b)),
            Operator::Add => (left_classes | right_classes).meets(Classes::AGGREGATE),
            Operator::Subtract => left_classes.meets(Classes::AGGREGATE),
            Operator::Multiply => shared(Classes::AGGREGATE),
            _ => return Some(Ty::Unknown),
        };
        let of_text =
            operator == Operator::Add && (shared(Classes::STRING) || shared(Classes::BINARY));
        if !(of_aggregates || of_text || shared(Classes::NUMBER)) {
            return None;
        }
        Some(match (a, b) {
            (Ty::Aggregate(aggregate), other) | (other, Ty::Aggregate(aggregate))
                if !self.may_join(aggregate, other) =>
            {
                return None;
            }
            (Ty::Aggregate(aggregate), other) | (other, Ty::Aggregate(aggregate)) => match operator
            {
                Operator::Add => {
                    Ty::aggregate(aggregate.kind, self.element_of_union(aggregate, other))
                }
                _ => Ty::aggregate(aggregate.kind, aggregate.element.clone()),
            },
            (Ty::Unknown, _) | (_, Ty::Unknown) => Ty::Unknown,
            _ if of_aggregates => Ty::Generic(None),
            (Ty::String | Ty::Binary, _) => a.clone(),
            (_, Ty::String | Ty::Binary) => b.clone(),
            (Ty::Integer | Ty::Real | Ty::Number, _) | (_, Ty::Integer | Ty::Real | Ty::Number) => {
                arithmetic
            }
            _ => Ty::Generic(None),
        })
    }

    fn element_of_union(&self, aggregate: &Aggregate<'db>, other: &Ty<'db>) -> Ty<'db> {
        let (db, element) = (self.db, &aggregate.element);
        let added = other
            .as_aggregate(db)
            .filter(|_| element.as_aggregate(db).is_none())
            .map_or(other, |it| &it.element);
        if *added != Ty::Unknown && specializes(db, self.schema, added, element) {
            element.clone()
        } else {
            self.view().common(element.clone(), added)
        }
    }

    /// Whether `other` may be an element of `aggregate`, or an aggregate of like elements.
    fn may_join(&self, aggregate: &Aggregate<'db>, other: &Ty<'db>) -> bool {
        let view = self.view();
        let (elements, classes) = (view.classes(&aggregate.element), view.classes(other));
        let is_alike =
            || view.classes(&view.element_of(other)).meets(elements | Classes::AGGREGATE);
        // An initializer such as `[1]` has the type of its place, which may be wider than it seems.
        aggregate.kind == AggregateKind::Any
            || elements.meets(classes)
            || classes.meets(Classes::AGGREGATE) && is_alike()
    }

    fn complex(&self, left: &Ty<'db>, right: &Ty<'db>) -> Ty<'db> {
        let mut parts = Vec::new();
        for ty in [left, right] {
            match ty {
                Ty::Named(entity) if entity.is_entity(self.db) => parts.push(*entity),
                Ty::Complex(more) if more.len() < MAX_ANCESTORS => parts.extend(more.iter()),
                Ty::Unknown => return Ty::Unknown,
                _ => return Ty::GenericEntity(None),
            }
        }
        Ty::Complex(Arc::new(parts))
    }

    /// `others` is one operand, unless the comparison is chained, which the parser has reported.
    fn comparison(
        &mut self,
        node: Node<'db>,
        left: Node<'db>,
        (operator, token): (Operator, Node<'db>),
        mut others: impl Iterator<Item = Node<'db>>,
    ) -> ExprId {
        let first = self.next_id();
        let (right, further) = (others.next(), others.next());
        let Some(right) = right.filter(|_| further.is_none()) else {
            for operand in [Some(left), right, further].into_iter().flatten().chain(others) {
                self.expression(operand);
            }
            return self.push(first, ExprKind::Missing, Ty::Logical, node.range(), token.range());
        };
        let is_variable = left.kind() == NAME_REF
            && matches!(self.scope.nearby(left.key()), Some(Meaning::Variable(_)));
        let strings = match self.names_in(left).or_else(|| self.names_in(right)) {
            _ if operator == Operator::Like => Context::Text,
            Some(context) => context,
            None if is_variable || operator == Operator::In && right.kind() != AGGREGATE_EXPR => {
                Context::Unknown
            }
            None => Context::Text,
        };
        // The operand that may be a bare enumeration item goes second, to learn its type from the other.
        let is_bare = left.kind() == NAME_REF
            && !is_variable
            && !matches!(right.kind(), NAME_REF | AGGREGATE_EXPR);
        let (sooner, later) = if is_bare { (right, left) } else { (left, right) };
        let sooner = self.hinted(sooner, Hint { strings, ..Hint::NONE });
        let ty = self.ty(sooner).clone();
        let expected = ty.as_aggregate(self.db).filter(|_| is_bare).map_or(&ty, |it| &it.element);
        let later = self.hinted(later, Hint { ty: expected, strings });
        let (left, right) = if is_bare { (later, sooner) } else { (sooner, later) };
        self.push(
            first,
            ExprKind::Operation(operator, left, right),
            Ty::Logical,
            node.range(),
            token.range(),
        )
    }
}
