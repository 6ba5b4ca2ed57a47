//! The heads of functions, procedures and global rules, and the variables that they declare.

use syntax::SyntaxKind::*;
use syntax::{KeySet, Node, ast};

use super::{Checker, Visible};
use crate::types::Ty;
use crate::types::definition::{ENTITIES, Lower};
use crate::{LocalKind, Role, Rule, Target};

/// The nodes that declare an algorithm's parameters and local variables.
fn variable_groups(algorithm: ast::Algorithm<'_>) -> impl Iterator<Item = (Node<'_>, LocalKind)> {
    let parameters = algorithm.parameters().map(|group| (group, LocalKind::Parameter));
    parameters.chain(algorithm.locals().map(|group| (group, LocalKind::Variable)))
}

impl<'db> Checker<'db> {
    /// Brings into scope the variables and type labels of the algorithms that this declaration is in.
    pub(super) fn enter_enclosing_algorithms(&mut self) {
        let db = self.db;
        let outer: Vec<_> = self.decl.enclosing(db).skip(1).collect();
        for &decl in outer.iter().rev() {
            let groups = ast::Algorithm::cast(decl.node(db)).into_iter().flat_map(variable_groups);
            for (group, kind) in groups {
                let ty = Lower { db, decl }.type_of(group);
                let labels = group
                    .tokens()
                    .filter(|it| it.kind() == TYPE_LABEL)
                    .map(|it| (it, LocalKind::TypeLabel));
                for (name, kind) in labels.chain(group.all(NAME).map(|it| (it, kind))) {
                    let (key, target) = (name.key(), Target::Local(decl, name.start()));
                    if kind.is_value()
                        || !self.scope.iter().any(|it| it.key == key && it.kind == kind)
                    {
                        self.scope.push(Visible {
                            key,
                            name: name.text(),
                            kind,
                            target,
                            ty: ty.clone(),
                            is_used: true,
                            holds_names: None,
                        });
                    }
                }
            }
        }
    }

    pub(super) fn algorithm(&mut self, node: ast::Algorithm<'db>) {
        let (db, place) = (self.db, self.decl.kind(self.db).word());
        let mut populations = KeySet::default();
        for name in node.listed_names() {
            if self.declared_name(name, ENTITIES, Role::Reads).is_some()
                && !populations.insert(name.key())
            {
                self.report(
                    Rule::RepeatedName,
                    name,
                    format!("`{}` is listed twice in the head of this rule", name.text()),
                );
            }
        }
        // Parameters, nested declarations and variables share one scope, in which order does not matter.
        let first = self.scope.len();
        let mut names: Vec<_> = node.declarations().filter_map(Node::name).collect();
        for (group, kind) in variable_groups(node) {
            let ty = self.lower().type_of(group);
            for name in group.all(NAME) {
                self.declare(name, kind, ty.clone(), node.range());
                names.push(name);
            }
        }
        names.sort_by_key(|name| name.start());
        let mut taken = KeySet::default();
        let repeated: Vec<_> = names.into_iter().filter(|name| !taken.insert(name.key())).collect();
        repeated.iter().for_each(|&name| self.duplicate(name, place));

        for (group, _) in variable_groups(node) {
            let ty = self.declared_type(group);
            self.initializer(group, &ty);
            if let Some(value) = group.expressions().next() {
                group.all(NAME).for_each(|name| self.note_assignment(name, value));
            }
        }
        let result = self.declared_type(*node);
        self.statements(*node, &result);
        self.domain_rules(*node, &mut taken);

        let nested = self.decl.nested(db).iter().flat_map(|decl| decl.node(db).tokens());
        let used_within: KeySet = nested
            .filter(|token| token.kind() == NAME_REF)
            .chain(repeated)
            .map(Node::key)
            .collect();
        for variable in self.scope.split_off(first) {
            if let (Target::Local(_, offset), true) = (variable.target, variable.kind.is_value())
                && !variable.is_used
                && !used_within.contains(&variable.key)
            {
                let rule = if variable.kind == LocalKind::Parameter {
                    Rule::UnusedParameter
                } else {
                    Rule::UnusedLocal
                };
                let range = syntax::TextRange::at(offset, syntax::TextSize::of(variable.name));
                self.findings.report(
                    rule,
                    range,
                    format!("the {} `{}` is never used", variable.kind.word(), variable.name),
                );
            }
        }
    }

    /// Runs `body` with a variable in scope.
    pub(super) fn with_variable(
        &mut self,
        name: Option<Node<'db>>,
        kind: LocalKind,
        ty: Ty<'db>,
        scope: syntax::TextRange,
        body: impl FnOnce(&mut Self),
    ) {
        let outer = self.scope.len();
        if let Some(name) = name {
            self.declare(name, kind, ty, scope);
        }
        body(self);
        self.scope.truncate(outer);
    }
}
