//! The names outside expressions: in entities, defined types, subtype constraints and written types.

use syntax::SyntaxKind::*;
use syntax::{Node, ast};

use super::Lowering;
use crate::body::fault::{FaultKind, Wanted};
use crate::body::scope::Visible;
use crate::body::target::{LocalKind, Role, Target};
use crate::body::{At, AttributeCode, UniqueRule, VariableId, WrittenType};
use crate::types::Ty;
use crate::types::definition::Enumerator;
use crate::types::inheritance::{Attr, may_be_a};

impl<'db> Lowering<'db> {
    pub(super) fn entity(&mut self, node: ast::Entity<'db>) {
        self.self_type = Some(Ty::Named(self.decl));
        for name in node.supertypes() {
            self.settle(name, Wanted::Entity);
        }
        self.subtype_names(node.supertype_expression());
        let signatures = self.decl.entity(self.db).map_or(&[][..], |it| &it.attributes);
        for attribute in node.attributes() {
            let names =
                attribute.declared().filter_map(|it| Some((it, ast::Attribute::name_in(it)?)));
            let mut names = names.peekable();
            let first = self.body.attributes.len();
            let signature = signatures.get(first).filter(|_| names.peek().is_some());
            let ty =
                signature.map_or_else(|| self.signatures().type_of(*attribute), |it| it.ty.clone());
            let written = self.written_type(*attribute, ty);
            let mut count = 0;
            for (declared, name) in names {
                if let Some(qualified) = ast::QualifiedAttribute::cast(declared) {
                    self.inherited_attribute(qualified, Role::Redeclares);
                }
                if name.kind() == NAME {
                    let attr = Attr { entity: self.decl, index: (first + count) as u32 };
                    self.refer(name, Target::Attribute(attr), Role::Declares);
                }
                count += 1;
            }
            let (value, inverts) = match attribute.kind() {
                DERIVED_ATTR => (self.initializer(*attribute, written), None),
                INVERSE_ATTR => (None, self.inverted(attribute, written)),
                _ => (None, None),
            };
            self.body.attributes.resize(first + count, AttributeCode { written, value, inverts });
        }
        for rule in node.unique_rules() {
            self.unique_rule(rule);
        }
        self.domain_rules(*node);
    }

    pub(super) fn subtype_constraint(&mut self, node: ast::SubtypeConstraint<'db>) {
        for name in node.entity().into_iter().chain(node.total_over()) {
            self.settle(name, Wanted::Entity);
        }
        self.subtype_names(node.supertype_expression());
    }

    fn subtype_names(&mut self, expression: Option<Node<'db>>) {
        for name in expression.into_iter().flat_map(Node::tokens).filter(|it| it.kind() == NAME_REF)
        {
            self.settle(name, Wanted::Entity);
        }
    }

    /// Resolves `SELF\supertype.attribute`.
    fn inherited_attribute(
        &mut self,
        node: ast::QualifiedAttribute<'db>,
        role: Role,
    ) -> Option<Attr<'db>> {
        let supertype = self.settle(node.entity()?, Wanted::Entity)?;
        if !may_be_a(self.db, self.decl, supertype)
            || supertype == self.decl && role == Role::Redeclares
        {
            return None;
        }
        self.settle_attribute(supertype, node.attribute()?, role)
    }

    fn settle_attribute(
        &mut self,
        entity: crate::Decl<'db>,
        name: Node<'db>,
        role: Role,
    ) -> Option<Attr<'db>> {
        let [attr] = self.attribute_in(entity, name, role)[..] else { return None };
        self.body.settled.push(At(name.start(), Target::Attribute(attr)));
        Some(attr)
    }

    fn inverted(&mut self, attribute: ast::Attribute<'db>, written: usize) -> Option<Attr<'db>> {
        let mut entity = self.body.types[written].ty.named().filter(|it| it.is_entity(self.db))?;
        let (qualifier, name) = attribute.inverted()?;
        if let Some(qualifier) = qualifier {
            entity = self
                .settle(qualifier, Wanted::Entity)
                .filter(|&owner| may_be_a(self.db, entity, owner))?;
        }
        self.settle_attribute(entity, name, Role::Reads)
    }

    fn unique_rule(&mut self, rule: Node<'db>) {
        let label = self.rule_label(rule, LocalKind::UniqueRule);
        let mut attributes = Vec::new();
        for part in rule.children() {
            if let Some(qualified) = ast::QualifiedAttribute::cast(part) {
                attributes.push(self.inherited_attribute(qualified, Role::Reads));
            } else if part.kind() == NAME_REF {
                attributes.push(self.settle_attribute(self.decl, part, Role::Reads));
            }
        }
        self.body.unique_rules.push(UniqueRule { label, range: rule.range(), attributes });
    }

    pub(super) fn defined_type(&mut self, node: Node<'db>) {
        if let Some(constructed) = node.data_type().and_then(ast::ConstructedType::cast) {
            if let Some(base) = constructed.based_on() {
                self.settle(base, Wanted::DefinedType);
            }
            for (index, name) in (0..).zip(constructed.listed_names()) {
                if constructed.kind() == SELECT_TYPE {
                    self.settle(name, Wanted::NamedType);
                } else {
                    self.refer(
                        name,
                        Target::Enumerator(Enumerator { owner: self.decl, index }),
                        Role::Declares,
                    );
                }
            }
        } else {
            self.body.own_type = Some(self.written_type(node, self.signatures().type_of(node)));
        }
        self.self_type = Some(Ty::Named(self.decl));
        self.domain_rules(node);
    }

    /// Resolves the names, bounds and width in `ty`, the type that `owner` is declared with. Gives its
    /// index among the body's types.
    pub(super) fn written_type(&mut self, owner: Node<'db>, ty: Ty<'db>) -> usize {
        let mut written = WrittenType { ty, bounds: Default::default(), width: None };
        for node in std::iter::successors(owner.data_type(), |node| node.data_type()) {
            match node.kind() {
                TYPE_REF => _ = self.settle(node, Wanted::NamedType),
                SIMPLE_TYPE => {
                    written.width = node.expressions().next().map(|it| self.expression(it))
                }
                kind => {
                    if let Some(label) = node.child(TYPE_LABEL) {
                        self.type_label(label, owner.kind() == PARAMETER);
                    }
                    if kind == AGGREGATE_TYPE {
                        written.bounds.push(node.child(BOUNDS).map(|bounds| {
                            let mut both = bounds.expressions();
                            [(); 2].map(|()| self.part(bounds, both.next()))
                        }));
                    } else if let (Some(keyword), Some(decl)) =
                        (node.child(GENERIC_ENTITY_KW), written.ty.named())
                    {
                        self.refer(keyword, Target::Decl(decl), Role::Reads);
                    }
                }
            }
        }
        self.body.types.push(written);
        self.body.types.len() - 1
    }

    fn type_label(&mut self, label: Node<'db>, may_declare: bool) {
        let (key, kind) = (label.key(), LocalKind::TypeLabel);
        match self.scope.type_label(key).map(Visible::target) {
            Some(target) => self.refer(label, target, Role::Reads),
            None if may_declare || self.scope.entity.is_some() => {
                let (owner, offset, ty) = (self.decl, label.start(), Ty::Generic(None));
                self.declare_label(label, kind, ty.clone(), owner.node(self.db).range());
                self.scope.visible.push(Visible {
                    key,
                    kind,
                    owner,
                    offset,
                    id: VariableId(0),
                    ty,
                });
            }
            None => self.fault(label, FaultKind::UnknownTypeLabel),
        }
    }
}
