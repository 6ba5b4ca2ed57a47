//! The heads of functions, procedures and global rules, and the variables that they declare.

use syntax::SyntaxKind::*;
use syntax::{KeySet, Node, ast};

use super::CodeCheck;
use crate::body::ExprKind;
use crate::{LocalKind, Rule};

impl<'db> CodeCheck<'_, 'db> {
    pub(super) fn algorithm(&mut self, node: ast::Algorithm<'db>) {
        let body = self.body;
        let mut populations = KeySet::default();
        for name in node.listed_names() {
            if self.declared(name).is_some() && !populations.insert(name.key()) {
                let message = format!("`{}` is listed twice in the head of this rule", name.text());
                self.report(Rule::RepeatedName, name.range(), message);
            }
        }
        let declared = || body.variables.iter().filter(|it| it.written.is_some());
        // Parameters, nested declarations and variables share one scope.
        let mut names: Vec<_> = declared().map(|it| (it.local.name, it.local.key)).collect();
        if !self.decl.nested(self.db).is_empty() {
            names.extend(
                node.declarations().filter_map(Node::name).map(|it| (it.range(), it.key())),
            );
            names.sort_by_key(|(range, _)| range.start());
        }
        let mut taken = KeySet::default();
        for (range, key) in names {
            if !taken.insert(key) {
                self.duplicate(range, self.decl.kind(self.db).word());
                self.meant.insert(key);
            }
        }
        let mut previous = None;
        for variable in declared() {
            if let Some(initial) = variable.initial.filter(|&it| previous.replace(it) != Some(it)) {
                self.assignment(initial, &variable.local.ty);
            }
        }
        self.statements(&body.statements, false);
        self.rules(&mut taken);
        self.unused_variables();
    }

    /// The names that the declarations nested in this one mention.
    pub(super) fn names_in_nested(&self) -> KeySet {
        let tokens = self.decl.nested(self.db).iter().flat_map(|decl| decl.node(self.db).tokens());
        tokens.filter(|token| token.kind() == NAME_REF).map(Node::key).collect()
    }

    fn unused_variables(&mut self) {
        let body = self.body;
        let mut is_used = vec![false; body.variables.len()];
        for (_, expr) in body.exprs() {
            if let ExprKind::Variable(variable) = expr.kind {
                is_used[variable.index()] = true;
            }
        }
        let used_within = self.names_in_nested();
        for (variable, _) in body.variables.iter().zip(is_used).filter(|(_, is_used)| !is_used) {
            let local = &variable.local;
            let rule = match local.kind {
                // A misspelt use is the fault; that the variable meant is then unused is no second one.
                _ if used_within.contains(&local.key) || self.meant.contains(&local.key) => {
                    continue;
                }
                LocalKind::Parameter => Rule::UnusedParameter,
                LocalKind::Variable => Rule::UnusedLocal,
                _ => continue,
            };
            let message =
                format!("the {} `{}` is never used", local.kind.word(), self.text(local.name));
            let removal = self.removal_of_local(local.name).filter(|_| rule == Rule::UnusedLocal);
            let title = format!("Remove `{}`", self.text(local.name));
            let diagnostic = self.report(rule, local.name, message);
            if let Some(range) = removal {
                diagnostic.edit(title, range, String::new());
            }
        }
    }
}
