//! Literals, initializers, intervals and queries (clause 12).

use syntax::SyntaxKind::*;
use syntax::{Node, TextRange, ast};

use super::{Hint, Lowering};
use crate::body::fault::FaultKind;
use crate::body::target::{LocalKind, Role, Target};
use crate::body::{Element, ExprId, ExprKind, UnaryOp};
use crate::types::{AggregateKind, Classes, Ty};

impl<'db> Lowering<'db> {
    pub(super) fn expression(&mut self, node: Node<'db>) -> ExprId {
        self.hinted(node, Hint::NONE)
    }

    pub(super) fn expecting(&mut self, node: Node<'db>, ty: &Ty<'db>) -> ExprId {
        self.hinted(node, Hint { ty, ..Hint::NONE })
    }

    /// A part of `owner` that may not have been written yet.
    pub(super) fn part(&mut self, owner: Node<'db>, node: Option<Node<'db>>) -> ExprId {
        self.part_expecting(owner, node, &Ty::Unknown)
    }

    pub(super) fn part_expecting(
        &mut self,
        owner: Node<'db>,
        node: Option<Node<'db>>,
        ty: &Ty<'db>,
    ) -> ExprId {
        match node {
            Some(node) => self.expecting(node, ty),
            None => self.missing(owner),
        }
    }

    pub(super) fn hinted(&mut self, node: Node<'db>, hint: Hint<'_, 'db>) -> ExprId {
        let text = node.text();
        let real = || text.parse().map_or(ExprKind::Missing, ExprKind::Real);
        let (kind, ty) = match node.kind() {
            INTEGER_LITERAL => {
                (text.parse().map_or_else(|_| real(), ExprKind::Integer), Ty::Integer)
            }
            REAL_LITERAL => (real(), Ty::Real),
            BINARY_LITERAL => (ExprKind::Binary(text.trim_start_matches('%').into()), Ty::Binary),
            TRUE_KW => (ExprKind::Logical(Some(true)), Ty::Boolean),
            FALSE_KW => (ExprKind::Logical(Some(false)), Ty::Boolean),
            UNKNOWN_KW => (ExprKind::Logical(None), Ty::Logical),
            QUESTION => (ExprKind::Indeterminate, Ty::Unknown),
            STRING_LITERAL | ENCODED_LITERAL => match self.constant_string(node, hint.strings) {
                Some(id) => return id,
                None => (ExprKind::Missing, Ty::String),
            },
            NAME_REF => {
                let id = self.value_name(node, hint.ty);
                if hint.strings.is_name()
                    && let Some(folded) = self.fold(node)
                {
                    self.read_as_name(id, folded, hint.strings);
                }
                return id;
            }
            SELF_KW => self.self_value(node),
            // A declaration that takes a reserved word has been reported; its uses are not.
            BUILTIN_CONSTANT | BUILTIN_FUNCTION | BUILTIN_PROCEDURE => {
                match self.scope.nearby(node.key()) {
                    Some(meaning) => self.value_of(node, meaning),
                    None => return self.builtin_call(node, node, &[]),
                }
            }
            PAREN_EXPR => {
                let Some(inner) = node.expressions().next() else { return self.missing(node) };
                let id = self.hinted(inner, hint);
                self.body.exprs[id.index()].range = node.range();
                return id;
            }
            UNARY_EXPR => return self.unary(node),
            BINARY_EXPR => return self.operation(node, hint),
            CALL_EXPR if let Some(call) = ast::Call::cast(node) => return self.call(call),
            PATH_EXPR => return self.path(node),
            AGGREGATE_EXPR => return self.aggregate(node, hint),
            INTERVAL_EXPR => return self.interval(node),
            QUERY_EXPR => return self.query(node),
            _ => (ExprKind::Missing, Ty::Unknown),
        };
        self.leaf(node, kind, ty)
    }

    /// Adds `node`, whose first token is its focus.
    fn push_node(
        &mut self,
        first: ExprId,
        node: Node<'_>,
        kind: ExprKind<'db>,
        ty: Ty<'db>,
    ) -> ExprId {
        self.push(first, kind, ty, node.range(), node.children().next().unwrap_or(node).range())
    }

    fn self_value(&mut self, node: Node<'db>) -> (ExprKind<'db>, Ty<'db>) {
        let Some(ty) = self.self_type.clone() else {
            self.fault(node, FaultKind::MisplacedSelf);
            return (ExprKind::Missing, Ty::Unknown);
        };
        self.refer(node, Target::Decl(self.decl), Role::Implies);
        (ExprKind::SelfValue, ty)
    }

    fn unary(&mut self, node: Node<'db>) -> ExprId {
        let first = self.next_id();
        let operator = match node.children().next().map(Node::kind) {
            Some(NOT_KW) => UnaryOp::Not,
            Some(MINUS) => UnaryOp::Minus,
            _ => UnaryOp::Plus,
        };
        let operand = self.part(node, node.expressions().next());
        let ty = if operator == UnaryOp::Not {
            Ty::Logical
        } else {
            self.ty_among(operand, Classes::NUMBER)
        };
        self.push_node(first, node, ExprKind::Unary(operator, operand), ty)
    }

    /// The type of `id`, if it can be of one of the `wanted` classes.
    pub(super) fn ty_among(&self, id: ExprId, wanted: Classes) -> Ty<'db> {
        if self.view().classes(self.ty(id)).meets(wanted) {
            self.ty(id).clone()
        } else {
            Ty::Unknown
        }
    }

    fn aggregate(&mut self, node: Node<'db>, hint: Hint<'_, 'db>) -> ExprId {
        let first = self.next_id();
        let hint =
            Hint { ty: hint.ty.as_aggregate(self.db).map_or(hint.ty, |it| &it.element), ..hint };
        let mut elements = Vec::new();
        for child in node.children() {
            if child.kind() == REPEATED_ELEMENT {
                let mut parts = child.expressions();
                let value = self.hinted(parts.next().unwrap_or(child), hint);
                elements.push(Element { value, repetition: Some(self.part(child, parts.next())) });
            } else if child.kind().is_expression() {
                elements.push(Element { value: self.hinted(child, hint), repetition: None });
            }
        }
        let element = self.view().common_of(elements.iter().map(|it| self.ty(it.value)));
        let ty = Ty::aggregate(AggregateKind::Any, element.unwrap_or(Ty::Unknown));
        self.push_node(first, node, ExprKind::Aggregate(elements.into()), ty)
    }

    fn interval(&mut self, node: Node<'db>) -> ExprId {
        let first = self.next_id();
        let mut operands = node.expressions();
        let [low, item, high] = [(); 3].map(|()| operands.next());
        let item = self.part(node, item);
        let expected = self.ty(item).clone();
        let [low, high] = [low, high].map(|end| self.part_expecting(node, end, &expected));
        let mut operators = node.children().filter(|it| matches!(it.kind(), LT | LE));
        let is_closed = [(); 2].map(|()| operators.next().is_none_or(|it| it.kind() == LE));
        self.push_node(first, node, ExprKind::Interval { low, item, high, is_closed }, Ty::Logical)
    }

    fn query(&mut self, node: Node<'db>) -> ExprId {
        let first = self.next_id();
        let mut parts = node.expressions();
        let Some(source) = parts.next() else {
            return self.leaf(node, ExprKind::Missing, Ty::Unknown);
        };
        let scope = TextRange::new(source.range().end(), node.range().end());
        let source = self.expression(source);
        let queried = self.ty_among(source, Classes::AGGREGATE);
        let element = self.view().element_of(&queried);
        let mut known = self.body.narrowed_ty(source).map(|ty| self.view().element_of(ty));
        let kind = LocalKind::QueryVariable;
        let (variable, condition) =
            self.with_variable(node.name(), kind, element.clone(), scope, |this, variable| {
                this.assume_of_variable(variable, known.clone());
                let condition = this.part(node, parts.next());
                this.assume(condition, true);
                known = this.known_of_variable(variable);
                (variable, condition)
            });
        let kind = queried.as_aggregate(self.db).map_or(AggregateKind::Any, |it| it.kind);
        let ty =
            if queried == *self.ty(source) { Ty::aggregate(kind, element) } else { Ty::Unknown };
        let id = self.push_node(first, node, ExprKind::Query { variable, source, condition }, ty);
        self.narrow(id, known.map(|element| Ty::aggregate(kind, element)));
        id
    }
}
