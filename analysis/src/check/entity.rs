//! The rules of ENTITY and SUBTYPE_CONSTRAINT declarations (clauses 9.2 and 9.7).

use rustc_hash::FxHashSet;
use syntax::SyntaxKind::*;
use syntax::{KeySet, Node, ast};

use super::CodeCheck;
use crate::types::inheritance::{Attr, MAX_ANCESTORS, find_attribute, is_a, lineage, may_be_a};
use crate::types::{Ty, can_refer, domain};
use crate::{Decl, Rule};

impl<'db> CodeCheck<'_, 'db> {
    pub(super) fn entity(&mut self, node: ast::Entity<'db>) {
        self.supertypes(node);
        if let Some(expression) = node.supertype_expression() {
            self.subtype_names(expression.tokens(), Some(self.decl));
            self.overlapping_oneofs(expression);
        }
        self.impossible_entity(node);
        let mut names = KeySet::default();
        let mut redeclared = FxHashSet::default();
        let mut index = 0;
        for attribute in node.attributes() {
            self.generalized_type(*attribute);
            for declared in attribute.declared() {
                let Some(name) = ast::Attribute::name_in(declared) else { continue };
                let attr = Attr { entity: self.decl, index };
                index += 1;
                if let Some(qualified) = ast::QualifiedAttribute::cast(declared) {
                    let old = self.redeclaration(qualified, attr, attribute);
                    if old.is_some_and(|old| !redeclared.insert(old.origin(self.db))) {
                        self.duplicate(name.range(), "entity");
                    }
                }
                if name.kind() == NAME {
                    self.new_attribute(name, attr, &mut names);
                }
                let (code, ty) = (&self.body.attributes[attr.index as usize], attr.ty(self.db));
                if let Some(value) = code.value {
                    self.assignment(value, ty);
                } else if attribute.kind() == INVERSE_ATTR {
                    self.inverse(attribute, ty, code.inverts);
                }
            }
        }
        for part in
            node.unique_rules().flat_map(Node::children).filter_map(ast::QualifiedAttribute::cast)
        {
            self.supertype_in(part, Rule::NotASubtype);
        }
        self.repeated_unique_attributes(node);
        self.circular_derivations();
        self.rules(&mut names);
    }

    fn repeated_unique_attributes(&mut self, node: ast::Entity<'db>) {
        for (written, rule) in node.unique_rules().zip(&self.body.unique_rules) {
            let parts =
                written.children().filter(|it| matches!(it.kind(), NAME_REF | QUALIFIED_ATTR));
            let mut seen = FxHashSet::default();
            for (part, attr) in parts.zip(&rule.attributes) {
                if let Some(attr) = attr.filter(|it| !seen.insert(it.origin(self.db))) {
                    let message =
                        format!("`{}` is listed twice in this rule", attr.get(self.db).name);
                    self.report(Rule::RepeatedName, part.range(), message);
                }
            }
        }
    }

    fn supertypes(&mut self, node: ast::Entity<'db>) {
        let (db, own) = (self.db, self.decl.name(self.db));
        let ancestry = lineage(db, self.decl);
        let mut seen = Vec::new();
        for name in node.supertypes() {
            let Some(supertype) = self.declared(name) else { continue };
            if seen.contains(&supertype) {
                self.report(
                    Rule::RepeatedName,
                    name.range(),
                    format!("`{}` is listed twice as a supertype", name.text()),
                );
            } else if ancestry.is_cyclic && is_a(db, supertype, self.decl) {
                self.report(
                    Rule::InheritanceCycle,
                    name.range(),
                    format!("`{own}` is its own supertype, by way of `{}`", name.text()),
                );
            }
            seen.push(supertype);
        }
        if let Some(name) = node.name().filter(|_| {
            ancestry.is_past_limit && !seen.iter().any(|&it| lineage(db, it).is_past_limit)
        }) {
            let message = format!(
                "`{own}` has more than {MAX_ANCESTORS} supertypes, the limit: it and its subtypes are only partly checked"
            );
            self.report(Rule::Limit, name.range(), message);
        }
    }

    /// Checks that the names among `tokens` are subtypes of `supertype`.
    fn subtype_names(
        &mut self,
        tokens: impl Iterator<Item = Node<'db>>,
        supertype: Option<Decl<'db>>,
    ) {
        for name in tokens.filter(|token| token.kind() == NAME_REF) {
            if let (Some(subtype), Some(supertype)) = (self.declared(name), supertype)
                && (subtype == supertype || !may_be_a(self.db, subtype, supertype))
            {
                self.report(
                    Rule::NotASubtype,
                    name.range(),
                    format!("`{}` is not a subtype of `{}`", name.text(), supertype.name(self.db)),
                );
            }
        }
    }

    pub(super) fn subtype_constraint(&mut self, node: ast::SubtypeConstraint<'db>) {
        let supertype = node.entity().and_then(|name| self.declared(name));
        let in_expression = node.supertype_expression().into_iter().flat_map(Node::tokens);
        self.subtype_names(node.total_over().chain(in_expression), supertype);
        let mut seen = FxHashSet::default();
        for name in node.total_over() {
            if self.declared(name).is_some_and(|it| !seen.insert(it)) {
                let message = format!("`{}` is listed twice in TOTAL_OVER", name.text());
                self.report(Rule::RepeatedName, name.range(), message);
            }
        }
        if let Some(expression) = node.supertype_expression() {
            self.overlapping_oneofs(expression);
        }
    }

    fn new_attribute(&mut self, name: Node<'db>, attr: Attr<'db>, names: &mut KeySet) {
        let db = self.db;
        if !names.insert(name.key()) {
            return self.duplicate(name.range(), "entity");
        }
        let supertypes = self
            .decl
            .entity(db)
            .filter(|_| !lineage(db, self.decl).is_cyclic)
            .map_or(&[][..], |it| &it.supertypes);
        let mut inherited =
            supertypes.iter().flat_map(|&supertype| find_attribute(db, supertype, name.key()));
        if let Some(old) = inherited.find(|old| old.origin(db) != attr.origin(db)) {
            let (text, owner) = (name.text(), old.entity.name(db));
            let message = format!(
                "`{text}` is already inherited from `{owner}`; to narrow it, write `SELF\\{owner}.{text}`"
            );
            self.report(Rule::DuplicateName, name.range(), message);
        }
    }

    /// Checks the supertype in `SELF\supertype.attribute`.
    pub(super) fn supertype_in(&mut self, node: ast::QualifiedAttribute<'db>, rule: Rule) {
        let Some((name, supertype)) = node.entity().and_then(|it| Some((it, self.declared(it)?)))
        else {
            return;
        };
        if !may_be_a(self.db, self.decl, supertype)
            || supertype == self.decl && rule == Rule::InvalidRedeclaration
        {
            let message =
                format!("`{}` is not a supertype of `{}`", name.text(), self.decl.name(self.db));
            self.report(rule, name.range(), message);
        }
    }

    fn inverse(
        &mut self,
        attribute: ast::Attribute<'db>,
        ty: &Ty<'db>,
        inverted: Option<Attr<'db>>,
    ) {
        let db = self.db;
        let (Some(mut entity), Some((qualifier, name))) = (ty.named(), attribute.inverted()) else {
            return;
        };
        if !entity.is_entity(db) {
            let at = std::iter::successors(attribute.data_type(), |it| it.data_type())
                .last()
                .unwrap_or(name);
            return self.wrong_kind(at.range(), entity, "an entity");
        }
        if let Some(qualifier) = qualifier {
            let Some(owner) = self.declared(qualifier) else { return };
            if !may_be_a(db, entity, owner) {
                let message = format!(
                    "`{}` is neither `{}` nor a supertype of it",
                    qualifier.text(),
                    entity.name(db)
                );
                self.report(Rule::InvalidInverse, qualifier.range(), message);
                return;
            }
            entity = owner;
        }
        let Some(inverted) = inverted else { return };
        let full_name = format!("{}.{}", entity.name(db), name.text());
        // A schema that imports this one may yet add the entity to an extensible select.
        let is_open = |ty: &Ty<'db>| {
            let elements = std::iter::successors(Some(ty.underlying(db)), |it| {
                Some(it.as_aggregate(db)?.element.underlying(db))
            });
            elements.take(8).any(|it| matches!(it, Ty::Named(select) if select.is_select(db) && domain(db, self.schema, *select).is_extensible))
        };
        if !inverted.origin(db).is_explicit(db) {
            self.report(
                Rule::InvalidInverse,
                name.range(),
                format!("`{full_name}` is not an explicit attribute, so it has no inverse"),
            );
        } else if !can_refer(db, self.schema, inverted.ty(db), self.decl)
            && !is_open(inverted.ty(db))
        {
            let message = format!(
                "`{full_name}` is `{}`, and cannot refer to `{}`",
                inverted.ty(db).display(db),
                self.decl.name(db)
            );
            self.report(Rule::InvalidInverse, name.range(), message);
        }
    }
}
