//! Constants, algorithms and rules. Their code is given as the text that their author wrote.

use analysis::definition::Definition;
use analysis::model::{Value, constant_value};
use analysis::types::Ty;
use analysis::{Decl, DeclKind, Target};
use syntax::SyntaxKind::NAME;
use syntax::{Node, ast};

use super::Builder;
use super::format::{Algorithm, Constant, DomainRule, GlobalRule, Parameter};

pub(super) fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

pub(super) fn text_of(node: Node<'_>) -> String {
    let text = node.to_string();
    if text.contains('\r') { with_line_feeds(&text) } else { text }
}

/// The expression of a constant, a derived attribute or a domain rule.
pub(super) fn initializer(owner: Node<'_>) -> String {
    owner.expressions().next().map(text_of).unwrap_or_default()
}

pub(super) fn label_of(rule: Node<'_>) -> Option<String> {
    Some(rule.name()?.text().to_owned())
}

impl<'db> Builder<'db> {
    pub(super) fn domain_rules(&self, decl: Decl<'db>) -> Vec<DomainRule> {
        let rule = |node| DomainRule {
            label: label_of(node),
            expression: initializer(node),
            description: self.rule_description(decl, node),
        };
        decl.node(self.db).domain_rules().map(rule).collect()
    }

    pub(super) fn rule_description(&self, decl: Decl<'db>, rule: Node<'db>) -> Option<String> {
        self.description(Target::Local(decl, rule.name()?.start()))
    }

    pub(super) fn constant(&self, decl: Decl<'db>) -> Constant {
        let (db, node) = (self.db, decl.node(self.db));
        let ty = match decl.definition(db) {
            Definition::Constant(ty) => ty,
            _ => &Ty::Unknown,
        };
        Constant {
            head: self.head(decl),
            ty: self.written_type(ty, decl.facets(db), &|| node),
            expression: initializer(node),
            value: match constant_value(db, decl) {
                Some(&Value::Integer(value)) => value.into(),
                Some(&Value::Real(value)) => value.into(),
                Some(&Value::Logical(value)) => value.into(),
                Some(Value::String(text)) => (**text).into(),
                Some(Value::Indeterminate) | None => serde_json::Value::Null,
            },
        }
    }

    pub(super) fn algorithm(&self, decl: Decl<'db>) -> Algorithm {
        let (db, node) = (self.db, decl.node(self.db));
        let (mut parameters, mut result) = (Vec::new(), None);
        if let Definition::Algorithm(signature) = decl.definition(db) {
            // One group, as in `a, b : REAL`, declares several parameters.
            let groups =
                ast::Algorithm::cast(node).into_iter().flat_map(ast::Algorithm::parameters);
            let groups = groups.flat_map(|group| group.all(NAME).map(move |_| group));
            for (parameter, group) in signature.parameters.iter().zip(groups) {
                parameters.push(Parameter {
                    name: parameter.name.to_string(),
                    var: parameter.is_var,
                    ty: self.written_type(&parameter.ty, &decl.facets_in(db, group), &|| group),
                });
            }
            if decl.kind(db) == DeclKind::Function {
                result = Some(self.written_type(&signature.result, decl.facets(db), &|| node));
            }
        }
        Algorithm { head: self.head(decl), parameters, result, text: text_of(node) }
    }

    pub(super) fn global_rule(&self, decl: Decl<'db>) -> GlobalRule {
        GlobalRule {
            head: self.head(decl),
            entities: self.kept_names(decl.constrained_entities(self.db)),
            where_rules: self.domain_rules(decl),
            text: text_of(decl.node(self.db)),
        }
    }
}
