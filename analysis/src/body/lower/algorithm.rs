//! The heads of functions, procedures and global rules, and the variables that they declare.

use smallvec::SmallVec;
use syntax::SyntaxKind::*;
use syntax::{Node, ast};

use super::Lowering;
use crate::body::VariableId;
use crate::body::fault::Wanted;
use crate::body::scope::Visible;
use crate::body::target::LocalKind;
use crate::types::definition::Lower;
use crate::{Db, Decl};

/// The nodes that declare an algorithm's parameters and local variables.
fn variable_groups(algorithm: ast::Algorithm<'_>) -> impl Iterator<Item = (Node<'_>, LocalKind)> {
    let parameters = algorithm.parameters().map(|group| (group, LocalKind::Parameter));
    parameters.chain(algorithm.locals().map(|group| (group, LocalKind::Variable)))
}

/// The variables and type labels that the declarations nested in an algorithm can see.
pub(in crate::body) fn head_of<'db>(db: &'db dyn Db, owner: Decl<'db>) -> Vec<Visible<'db>> {
    let (mut all, mut count) = (Vec::new(), 0);
    for (group, kind) in ast::Algorithm::cast(owner.node(db)).into_iter().flat_map(variable_groups)
    {
        let ty = Lower { db, decl: owner }.type_of(group);
        let labels = group
            .tokens()
            .filter(|it| it.kind() == TYPE_LABEL)
            .map(|it| (it, LocalKind::TypeLabel));
        for (name, kind) in labels.chain(group.all(NAME).map(|name| (name, kind))) {
            let id = VariableId(count);
            all.push(Visible {
                key: name.key(),
                kind,
                owner,
                offset: name.start(),
                id,
                ty: ty.clone(),
            });
            count += u32::from(kind.is_value());
        }
    }
    all
}

impl<'db> Lowering<'db> {
    pub(super) fn algorithm(&mut self, node: ast::Algorithm<'db>) {
        for name in node.listed_names() {
            self.settle(name, Wanted::Entity);
        }
        // Parameters and variables share one scope, in which order does not matter.
        let mut groups = SmallVec::<[_; 8]>::new();
        for (group, kind) in variable_groups(node) {
            let (ty, first) = (self.signatures().type_of(group), self.body.variables.len());
            for name in group.all(NAME) {
                self.declare(name, kind, ty.clone(), node.range());
            }
            groups.push((group, ty, first..self.body.variables.len()));
        }
        for (group, ty, declared) in groups {
            let written = self.written_type(group, ty);
            let initial = self.initializer(group, written);
            for variable in &mut self.body.variables[declared] {
                (variable.written, variable.initial, variable.is_var) =
                    (Some(written), initial, group.has(VAR_KW));
            }
            if let Some(value) = group.expressions().next() {
                for name in group.all(NAME) {
                    self.note_names_held(name, value);
                }
            }
        }
        let mut result = crate::types::Ty::Unknown;
        if node.kind() == FUNCTION_DECL {
            result = self.signatures().type_of(*node);
            self.body.own_type = Some(self.written_type(*node, result.clone()));
        }
        self.body.statements = self.block(node.statements(), &result);
        self.domain_rules(*node);
    }
}
