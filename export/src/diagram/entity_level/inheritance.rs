//! The thick lines from supertypes to subtypes, grouped as supertype expressions group them.

use std::collections::BTreeMap;

use analysis::Decl;
use analysis::model::{Combinator, WrittenSubtypes, written_subtypes};
use rustc_hash::FxHashSet;
use syntax::ast;

use super::symbols::Builder;
use crate::diagram::graph::{Line, Shape, Stroke, Symbol};

pub fn add<'db>(builder: &mut Builder<'db>, decls: &[Decl<'db>]) {
    let db = builder.db;
    // Draw the expressions, and note each pair of a supertype and a subtype that they join.
    let mut joined = FxHashSet::default();
    let mut plain = BTreeMap::<usize, Vec<usize>>::new();
    for &decl in decls {
        let mut tree = Tree { builder, owner: decl, subtypes: Vec::new() };
        let supertype = if decl.is_entity(db) {
            let symbol = tree.builder.declared(decl);
            plain.entry(symbol).or_default().extend(tree.expression(symbol));
            Some(symbol)
        } else {
            ast::SubtypeConstraint::cast(decl.placed(db)).and_then(|node| tree.constraint(node))
        };
        joined.extend(tree.subtypes.iter().filter_map(|&subtype| Some((supertype?, subtype))));
    }

    // The other subtypes of each entity share one plain line.
    for &decl in decls {
        for name in ast::Entity::cast(decl.placed(db)).into_iter().flat_map(ast::Entity::supertypes)
        {
            let pair = (builder.named(decl, name), builder.declared(decl));
            if !joined.contains(&pair) {
                plain.entry(pair.0).or_default().push(pair.1);
            }
        }
    }
    for (supertype, subtypes) in plain {
        builder.branch(supertype, subtypes, Stroke::Thick, None);
    }
}

/// The lines for the supertype expression of one entity or subtype constraint.
struct Tree<'a, 'db> {
    builder: &'a mut Builder<'db>,
    owner: Decl<'db>,
    /// The symbols of the subtypes that have been drawn so far.
    subtypes: Vec<usize>,
}

impl<'db> Tree<'_, 'db> {
    /// Puts a subtype constraint between its supertype and its subtypes. Gives the supertype.
    fn constraint(&mut self, node: ast::SubtypeConstraint<'db>) -> Option<usize> {
        let symbol = self.builder.declared(self.owner);
        let loose = self.expression(symbol);
        self.builder.branch(symbol, loose, Stroke::Thick, None);

        let expressed: FxHashSet<_> = self.subtypes.iter().copied().collect();
        let total: Vec<_> =
            node.total_over().map(|name| self.builder.named(self.owner, name)).collect();
        self.subtypes.extend(&total);
        if !total.is_empty() && expressed != total.iter().copied().collect() {
            let line = Line::tree(symbol, total, Stroke::Thick);
            self.builder.graph.lines.push(line.labelled("TOTAL_OVER".into()));
        }

        let supertype = self.builder.named(self.owner, node.entity()?);
        self.builder.branch(supertype, vec![symbol], Stroke::Thick, None);
        Some(supertype)
    }

    /// Adds a line from `from` for each ONEOF and AND. Gives the subtypes that are in neither.
    fn expression(&mut self, from: usize) -> Vec<usize> {
        let whole = written_subtypes(self.builder.db, self.owner);
        let (mut pending, mut loose) = (Vec::from_iter(&whole), Vec::new());
        while let Some(part) = pending.pop() {
            match part {
                WrittenSubtypes::Name(_) => loose.push(self.target(part)),
                _ if mark(part).is_none() => pending.extend(part.operands().iter().rev()),
                _ => self.fork(from, part),
            }
        }
        loose
    }

    fn fork(&mut self, from: usize, join: &WrittenSubtypes<'db>) {
        let targets = join.operands().iter().map(|operand| self.target(operand)).collect();
        self.builder.branch(from, targets, Stroke::Thick, mark(join));
    }

    /// The symbol that the branch for an operand leads to: a subtype, or a junction with branches of its own.
    fn target(&mut self, operand: &WrittenSubtypes<'db>) -> usize {
        if let WrittenSubtypes::Name(name) = operand {
            let subtype = self.builder.mentioned(self.owner.schema(self.builder.db), *name);
            self.subtypes.push(subtype);
            return subtype;
        }
        let link = (self.owner.file(self.builder.db), operand.node().range());
        let junction = self.builder.graph.add(Symbol::new(Shape::Junction, "", link));
        self.fork(junction, operand);
        junction
    }
}

/// What EXPRESS-G writes at the fork of a line.
fn mark(join: &WrittenSubtypes<'_>) -> Option<&'static str> {
    match join {
        WrittenSubtypes::Join { combinator: Combinator::OneOf, .. } => Some("1"),
        WrittenSubtypes::Join { combinator: Combinator::And, .. } => Some("&"),
        _ => None,
    }
}
