//! The types of expressions, and the rules of operators (clause 12).

use std::sync::Arc;

use syntax::SyntaxKind::{self, *};
use syntax::{Node, TextRange, ast};

use super::strings::Context;
use super::{Checker, brief};
use crate::types::{Aggregate, AggregateKind, Classes, Ty, compatible};
use crate::{LocalKind, Role, Rule, Target};

/// What an expression's place says about it.
#[derive(Clone, Copy)]
pub(super) struct Hint<'a, 'db> {
    /// It tells apart enumeration items of one name.
    pub ty: &'a Ty<'db>,
    pub strings: Context,
}

impl Hint<'_, '_> {
    pub const NONE: Self = Hint { ty: &Ty::Unknown, strings: Context::Unknown };
}

impl<'db> Checker<'db> {
    pub(super) fn expression(&mut self, node: Node<'db>) -> Ty<'db> {
        self.hinted(node, Hint::NONE)
    }

    pub(super) fn expression_expecting(&mut self, node: Node<'db>, ty: &Ty<'db>) -> Ty<'db> {
        self.hinted(node, Hint { ty, ..Hint::NONE })
    }

    pub(super) fn hinted(&mut self, node: Node<'db>, hint: Hint<'_, 'db>) -> Ty<'db> {
        let earlier = self.findings.diagnostics.len();
        let ty = self.infer(node, hint);
        // One misplaced parenthesis makes every operator around it seem wrong too.
        let is_spoilt =
            self.findings.diagnostics[earlier..].iter().any(|it| it.rule == Rule::TypeMismatch);
        if is_spoilt && matches!(ty, Ty::Logical | Ty::Integer) { Ty::Unknown } else { ty }
    }

    fn infer(&mut self, node: Node<'db>, hint: Hint<'_, 'db>) -> Ty<'db> {
        match node.kind() {
            INTEGER_LITERAL => Ty::Integer,
            REAL_LITERAL => Ty::Real,
            BINARY_LITERAL => Ty::Binary,
            TRUE_KW | FALSE_KW => Ty::Boolean,
            UNKNOWN_KW => Ty::Logical,
            STRING_LITERAL | ENCODED_LITERAL => {
                self.constant_string(node, hint.strings);
                Ty::String
            }
            NAME_REF => {
                let ty = self.value_name(node, hint.ty);
                if hint.strings.is_name() {
                    self.constant_string(node, hint.strings);
                }
                ty
            }
            SELF_KW => self.self_value(node),
            BUILTIN_CONSTANT | BUILTIN_FUNCTION | BUILTIN_PROCEDURE => {
                // A declaration that takes a reserved word has been reported; its uses are not.
                self.nearby_value(node, Role::Reads)
                    .unwrap_or_else(|| self.builtin_call(node, &[], false))
            }
            PAREN_EXPR => {
                node.expressions().next().map_or(Ty::Unknown, |inner| self.hinted(inner, hint))
            }
            UNARY_EXPR => match node.expressions().next() {
                Some(operand) if node.has(NOT_KW) => {
                    self.condition(operand);
                    Ty::Logical
                }
                operand => operand.map_or(Ty::Unknown, |operand| self.number(operand)),
            },
            BINARY_EXPR => self.binary(node, hint),
            CALL_EXPR => ast::Call::cast(node).map_or(Ty::Unknown, |call| self.call(call)),
            PATH_EXPR => self.path(node),
            AGGREGATE_EXPR => self.aggregate(node, hint),
            INTERVAL_EXPR => self.interval(node),
            QUERY_EXPR => self.query(node),
            _ => Ty::Unknown,
        }
    }

    fn self_value(&mut self, node: Node<'db>) -> Ty<'db> {
        let Some(ty) = self.self_type.clone() else {
            self.report(
                Rule::MisplacedKeyword,
                node,
                "`SELF` can only stand in an entity or in the rules of a type",
            );
            return Ty::Unknown;
        };
        self.refer(node, Target::Decl(self.decl), Role::Implies);
        ty
    }

    fn aggregate(&mut self, node: Node<'db>, hint: Hint<'_, 'db>) -> Ty<'db> {
        let hint =
            Hint { ty: hint.ty.as_aggregate(self.db).map_or(hint.ty, |it| &it.element), ..hint };
        let mut element = None;
        for child in node.children() {
            let mut value = child;
            if child.kind() == REPEATED_ELEMENT {
                let mut parts = child.expressions();
                value = parts.next().unwrap_or(child);
                parts.for_each(|count| _ = self.number(count));
            }
            if value.kind().is_expression() {
                let ty = self.hinted(value, hint);
                element =
                    Some(element.map_or(ty.clone(), |earlier| self.common_type(earlier, &ty)));
            }
        }
        Ty::aggregate(AggregateKind::Any, element.unwrap_or(Ty::Unknown))
    }

    /// A type that holds the values of both.
    pub(super) fn common_type(&self, one: Ty<'db>, other: &Ty<'db>) -> Ty<'db> {
        match (one.underlying(self.db), other.underlying(self.db)) {
            _ if one == *other => one,
            (Ty::Unknown, _) | (_, Ty::Unknown) => Ty::Unknown,
            (a, b) if a == b => a.clone(),
            (Ty::Integer | Ty::Real | Ty::Number, Ty::Integer | Ty::Real | Ty::Number) => {
                Ty::Number
            }
            (Ty::Aggregate(a), Ty::Aggregate(b)) if a.element == b.element => {
                Ty::aggregate(AggregateKind::Any, a.element.clone())
            }
            _ => Ty::Generic(None),
        }
    }

    fn interval(&mut self, node: Node<'db>) -> Ty<'db> {
        let operands: Vec<_> = node.expressions().collect();
        let item = operands.get(1).map_or(Ty::Unknown, |&item| self.expression(item));
        let bounds = operands.iter().step_by(2);
        // Any number may bound an integer.
        let item = if *item.underlying(self.db) == Ty::Integer { Ty::Number } else { item };
        bounds.for_each(|&bound| _ = self.value_of_type(bound, &item));
        Ty::Logical
    }

    fn query(&mut self, node: Node<'db>) -> Ty<'db> {
        let mut parts = node.expressions();
        let Some(source) = parts.next() else { return Ty::Unknown };
        let mut ty = self.expression(source);
        let is_aggregate = self.require(source, &ty, Classes::AGGREGATE, "an aggregate to query");
        if !is_aggregate {
            ty = Ty::Unknown;
        }
        let element = self.element_type(&ty);
        let scope = TextRange::new(source.range().end(), node.range().end());
        self.with_variable(
            node.name(),
            LocalKind::QueryVariable,
            element.clone(),
            scope,
            |checker| {
                parts.for_each(|condition| checker.condition(condition));
            },
        );
        let kind = ty.as_aggregate(self.db).map_or(AggregateKind::Any, |it| it.kind);
        if is_aggregate { Ty::aggregate(kind, element) } else { Ty::Unknown }
    }

    fn binary(&mut self, node: Node<'db>, hint: Hint<'_, 'db>) -> Ty<'db> {
        let mut parts = node.children().peekable();
        let (Some(first), Some(operator)) = (parts.next(), parts.peek().map(|it| it.kind())) else {
            return Ty::Unknown;
        };
        if operator.is_comparison() {
            self.comparison(first, parts.skip(1).step_by(2).collect(), operator);
            return Ty::Logical;
        }
        let mut hint = Hint { ty: &Ty::Unknown, ..hint };
        if matches!(operator, PLUS | MINUS | STAR) {
            if operator == PLUS && self.constant_string(node, hint.strings) {
                // Only constants are left to resolve, as the strings have been read as one.
                let names = node.tokens().filter(|token| token.kind() == NAME_REF);
                names.for_each(|name| _ = self.expression(name));
                return Ty::String;
            }
            hint.strings =
                node.expressions().find_map(|it| self.names_in(it)).unwrap_or(hint.strings);
        } else {
            hint = Hint::NONE;
        }
        // A piece of a string is no name by itself, but an element added to an aggregate is.
        let piece = Hint { strings: Context::Piece, ..hint };
        let is_text = |it: Node<'_>| matches!(it.kind(), STRING_LITERAL | NAME_REF);
        let mut left =
            self.hinted(first, if operator == PLUS && is_text(first) { piece } else { hint });
        let mut left_node = Some(first);
        while let (Some(operator), Some(operand)) = (parts.next(), parts.next()) {
            let joins_text =
                operator.kind() == PLUS && left.as_aggregate(self.db).is_none() && is_text(operand);
            let right = self.hinted(operand, if joins_text { piece } else { hint });
            left = self.operation(operator, (left_node.take(), left), (operand, right));
        }
        left
    }

    /// The type of `left operator right`. The left node is `None` where it is itself a part of the chain.
    fn operation(
        &mut self,
        operator: Node<'db>,
        (left_node, left): (Option<Node<'db>>, Ty<'db>),
        (right_node, right): (Node<'db>, Ty<'db>),
    ) -> Ty<'db> {
        let db = self.db;
        let mut both = |wanted: Classes, expected: &str| {
            left_node.is_none_or(|node| self.require(node, &left, wanted, expected))
                && self.require(right_node, &right, wanted, expected)
        };
        let (a, b) = (left.underlying(db), right.underlying(db));
        let arithmetic =
            if (a, b) == (&Ty::Integer, &Ty::Integer) { Ty::Integer } else { Ty::Real };
        match operator.kind() {
            AND_KW | OR_KW | XOR_KW if both(Classes::LOGICAL, "a logical value") => {
                return Ty::Logical;
            }
            DIV_KW | MOD_KW if both(Classes::NUMBER, "a number") => return Ty::Integer,
            SLASH if both(Classes::NUMBER, "a number") => return Ty::Real,
            POWER if both(Classes::NUMBER, "a number") => return arithmetic,
            COMPLEX if both(Classes::ENTITY, "an entity") => return self.complex(a, b),
            PLUS | MINUS | STAR => {}
            _ => return Ty::Unknown,
        }
        let kind = operator.kind();
        let (left_classes, right_classes) = (self.classes(a), self.classes(b));
        let shared = |class: Classes| left_classes.meets(class) && right_classes.meets(class);
        let of_aggregates = match kind {
            PLUS => (left_classes | right_classes).meets(Classes::AGGREGATE),
            MINUS => left_classes.meets(Classes::AGGREGATE),
            _ => shared(Classes::AGGREGATE),
        };
        if !(of_aggregates
            || shared(Classes::NUMBER)
            || kind == PLUS && (shared(Classes::STRING) || shared(Classes::BINARY)))
        {
            return self.cannot_join(operator, &left, &right);
        }
        match (a, b) {
            (Ty::Aggregate(aggregate), other) | (other, Ty::Aggregate(aggregate))
                if !self.may_join(aggregate, other) =>
            {
                self.cannot_join(operator, &left, &right)
            }
            (Ty::Aggregate(aggregate), other) | (other, Ty::Aggregate(aggregate))
                if kind == PLUS =>
            {
                let added = other
                    .as_aggregate(db)
                    .filter(|_| aggregate.element.as_aggregate(db).is_none())
                    .map_or(other, |it| &it.element);
                let element = match (&aggregate.element, added) {
                    (element, added)
                        if crate::types::specializes(db, self.schema, added, element)
                            && *added != Ty::Unknown =>
                    {
                        element.clone()
                    }
                    (element, added) => self.common_type(element.clone(), added),
                };
                Ty::aggregate(aggregate.kind, element)
            }
            (Ty::Aggregate(aggregate), _) | (_, Ty::Aggregate(aggregate)) => {
                Ty::aggregate(aggregate.kind, aggregate.element.clone())
            }
            (Ty::Unknown, _) | (_, Ty::Unknown) => Ty::Unknown,
            _ if of_aggregates => Ty::Generic(None),
            (Ty::String | Ty::Binary, _) => a.clone(),
            (_, Ty::String | Ty::Binary) => b.clone(),
            (Ty::Integer | Ty::Real | Ty::Number, _) | (_, Ty::Integer | Ty::Real | Ty::Number) => {
                arithmetic
            }
            _ => Ty::Generic(None),
        }
    }

    /// Whether `other` may be an element of `aggregate`, or an aggregate of like elements.
    fn may_join(&self, aggregate: &Aggregate<'db>, other: &Ty<'db>) -> bool {
        let (elements, classes) = (self.classes(&aggregate.element), self.classes(other));
        let is_alike =
            || self.classes(&self.element_type(other)).meets(elements | Classes::AGGREGATE);
        // An initializer such as `[1]` has the type of its place, which may be wider than it seems.
        aggregate.kind == AggregateKind::Any
            || elements.meets(classes)
            || classes.meets(Classes::AGGREGATE) && is_alike()
    }

    fn cannot_join(&mut self, operator: Node<'db>, left: &Ty<'db>, right: &Ty<'db>) -> Ty<'db> {
        let [left, right] = [left, right].map(|ty| ty.display(self.db));
        let message = format!("`{}` cannot join `{left}` and `{right}`", operator.text());
        self.report(Rule::TypeMismatch, operator, message);
        Ty::Unknown
    }

    fn complex(&self, left: &Ty<'db>, right: &Ty<'db>) -> Ty<'db> {
        let mut parts = Vec::new();
        for ty in [left, right] {
            match ty {
                Ty::Named(entity) if entity.is_entity(self.db) => parts.push(*entity),
                Ty::Complex(more) if more.len() < crate::types::inheritance::MAX_ANCESTORS => {
                    parts.extend(more.iter())
                }
                Ty::Unknown => return Ty::Unknown,
                _ => return Ty::GenericEntity(None),
            }
        }
        Ty::Complex(Arc::new(parts))
    }

    /// `others` is one operand, unless the comparison is chained, which the parser has reported.
    fn comparison(&mut self, left: Node<'db>, others: Vec<Node<'db>>, operator: SyntaxKind) {
        let [right] = others[..] else {
            return std::iter::once(left)
                .chain(others)
                .for_each(|operand| _ = self.expression(operand));
        };
        let db = self.db;
        let strings = match self.names_in(left).or_else(|| self.names_in(right)) {
            _ if operator == LIKE_KW => Context::Text,
            Some(context) => context,
            None if operator == IN_KW && right.kind() != AGGREGATE_EXPR => Context::Unknown,
            None if left.kind() == NAME_REF && self.variable(left.key()).is_some() => {
                Context::Unknown
            }
            None => Context::Text,
        };
        // The operand that may be a bare enumeration item goes second, to learn its type from the other.
        let is_bare = left.kind() == NAME_REF
            && self.variable(left.key()).is_none()
            && !matches!(right.kind(), NAME_REF | AGGREGATE_EXPR);
        let (first, second) = if is_bare { (right, left) } else { (left, right) };
        let first_ty = self.hinted(first, Hint { strings, ..Hint::NONE });
        let expected =
            first_ty.as_aggregate(db).filter(|_| is_bare).map_or(&first_ty, |it| &it.element);
        let second_ty = self.hinted(second, Hint { ty: expected, strings });
        let (left_ty, mut right_ty) =
            if is_bare { (second_ty, first_ty) } else { (first_ty, second_ty) };
        match operator {
            LIKE_KW => {
                self.require(left, &left_ty, Classes::STRING, "a string");
                self.require(right, &right_ty, Classes::STRING, "a string");
                return;
            }
            IN_KW if self.require(right, &right_ty, Classes::AGGREGATE, "an aggregate") => {
                right_ty = self.element_type(&right_ty)
            }
            IN_KW => return,
            _ => {}
        }
        // Any two entities may be compared: a schema that imports both may give them a common subtype.
        let are_entities = self.classes(&left_ty).meets(Classes::ENTITY)
            && self.classes(&right_ty).meets(Classes::ENTITY);
        if !are_entities && !compatible(db, self.schema, &left_ty, &right_ty) {
            let what = if operator == IN_KW { "the elements of " } else { "" };
            let message = format!(
                "`{}` (`{}`) cannot be compared with {what}`{}` (`{}`)",
                brief(left),
                left_ty.display(db),
                brief(right),
                right_ty.display(db)
            );
            self.findings.report(Rule::TypeMismatch, left.range().cover(right.range()), message);
        } else if matches!(operator, LT | GT | LE | GE) {
            // Between aggregates, `<=` and `>=` are subset and superset.
            let wanted = if matches!(operator, LE | GE) {
                Classes::ORDERED | Classes::AGGREGATE
            } else {
                Classes::ORDERED
            };
            _ = [(left, left_ty), (right, right_ty)]
                .iter()
                .all(|(at, ty)| self.require(*at, ty, wanted, "a value that has an order"));
        }
    }
}
