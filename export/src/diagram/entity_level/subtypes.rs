//! The thick lines from supertypes to subtypes, grouped as supertype expressions group them.

use std::collections::BTreeMap;

use analysis::{Decl, Schema};
use rustc_hash::FxHashSet;
use syntax::SyntaxKind::*;
use syntax::{Node, ast};

use super::symbols::Builder;
use crate::diagram::graph::{Line, Shape, Stroke, Symbol};

pub fn add<'db>(builder: &mut Builder<'db>, decls: &[Decl<'db>]) {
    let db = builder.db;
    // The pairs of a supertype and a subtype that an expression has joined.
    let mut joined = FxHashSet::default();
    let mut plain = BTreeMap::<usize, Vec<usize>>::new();
    for &decl in decls {
        let (node, scope) = (decl.placed(db), decl.schema(db));
        let mut tree = Tree { builder, scope, subtypes: Vec::new() };
        let supertype = if let Some(entity) = ast::Entity::cast(node) {
            let symbol = tree.builder.declared(decl);
            let loose = tree.grow(symbol, entity.supertype_expression());
            plain.entry(symbol).or_default().extend(loose);
            Some(symbol)
        } else {
            ast::SubtypeConstraint::cast(node).and_then(|it| tree.constraint(decl, it))
        };
        joined.extend(tree.subtypes.iter().filter_map(|&subtype| Some((supertype?, subtype))));
    }
    for &decl in decls {
        for name in ast::Entity::cast(decl.placed(db)).into_iter().flat_map(|it| it.supertypes()) {
            let pair = (builder.named(decl.schema(db), name), builder.declared(decl));
            if !joined.contains(&pair) {
                plain.entry(pair.0).or_default().push(pair.1);
            }
        }
    }
    for (supertype, subtypes) in plain {
        builder.branch(supertype, subtypes, Stroke::Thick, None);
    }
}

/// The lines of one supertype expression.
struct Tree<'a, 'db> {
    builder: &'a mut Builder<'db>,
    scope: Schema<'db>,
    /// Those that it has named so far.
    subtypes: Vec<usize>,
}

impl<'db> Tree<'_, 'db> {
    /// Puts a subtype constraint between its supertype, which it returns, and its subtypes.
    fn constraint(&mut self, decl: Decl<'db>, node: ast::SubtypeConstraint<'_>) -> Option<usize> {
        let symbol = self.builder.declared(decl);
        let loose = self.grow(symbol, node.supertype_expression());
        self.builder.branch(symbol, loose, Stroke::Thick, None);

        let expressed: FxHashSet<_> = self.subtypes.iter().copied().collect();
        let total: Vec<_> = node.total_over().map(|name| self.target(name)).collect();
        if !total.is_empty() && expressed != total.iter().copied().collect() {
            let line = Line::tree(symbol, total, Stroke::Thick);
            self.builder.graph.lines.push(line.labelled("TOTAL_OVER".into()));
        }

        let entity = node.entity()?;
        let supertype = self.builder.named(self.scope, entity);
        self.builder.branch(supertype, vec![symbol], Stroke::Thick, None);
        Some(supertype)
    }

    /// Adds a line from `from` for each ONEOF and AND, and returns the subtypes that are in neither.
    fn grow(&mut self, from: usize, expression: Option<Node<'_>>) -> Vec<usize> {
        let Some(expression) = expression else { return Vec::new() };
        if expression.kind() == NAME_REF {
            return vec![self.target(expression)];
        }
        if mark(expression).is_none() {
            return operands(expression).flat_map(|it| self.grow(from, Some(it))).collect();
        }
        self.fork(from, expression);
        Vec::new()
    }

    fn fork(&mut self, from: usize, expression: Node<'_>) {
        let targets = operands(expression).map(|operand| self.target(operand)).collect();
        self.builder.branch(from, targets, Stroke::Thick, mark(expression));
    }

    /// Where the branch for an operand goes.
    fn target(&mut self, operand: Node<'_>) -> usize {
        if operand.kind() == NAME_REF {
            let subtype = self.builder.named(self.scope, operand);
            self.subtypes.push(subtype);
            return subtype;
        }
        if let Some(inner) = operands(operand).next().filter(|_| operand.kind() == SUPERTYPE_GROUP)
        {
            return self.target(inner);
        }
        let link = (self.scope.file(self.builder.db), operand.range());
        let junction = self.builder.graph.add(Symbol::new(Shape::Junction, "", link));
        self.fork(junction, operand);
        junction
    }
}

fn mark(expression: Node<'_>) -> Option<&'static str> {
    if expression.kind() == ONEOF_EXPR { Some("1") } else { expression.has(AND_KW).then_some("&") }
}

fn operands(expression: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let is_operand = |it: &Node<'_>| {
        matches!(it.kind(), NAME_REF | ONEOF_EXPR | SUPERTYPE_EXPR | SUPERTYPE_GROUP)
    };
    expression.children().filter(is_operand)
}
