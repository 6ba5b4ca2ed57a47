//! Gives the generalized attributes of abstract entities the types that their subtypes give them.

use std::collections::BTreeMap;

use analysis::inheritance::{Attr, own_attributes};
use analysis::{Decl, DeclKind};
use syntax::SyntaxKind::*;
use syntax::{Node, ast};

use super::Writer;
use super::copy::Edits;

/// A type and then, while it is an aggregate, the type of its elements.
fn levels(ty: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::successors(Some(ty), |outer| outer.data_type())
}

fn is_general(ty: Node<'_>) -> bool {
    ty.kind() == GENERIC_TYPE || ty.has(AGGREGATE_KW) || ty.has(ARRAY_KW) && !ty.has(BOUNDS)
}

impl<'db> Writer<'_, 'db> {
    pub(super) fn instantiate(
        &mut self,
        attr: Attr<'db>,
        attribute: ast::Attribute<'db>,
        edits: &mut Edits,
    ) {
        let db = self.db;
        let mut written = attribute.data_type().into_iter().flat_map(levels).enumerate();
        let Some((depth, general)) = written.find(|&(_, level)| is_general(level)) else { return };
        // A 1994 schema may have declared the name GENERIC_ENTITY.
        if general.kind() == GENERIC_TYPE && attr.ty(db).named().is_some() {
            return;
        }
        // One declaration of several attributes has one type, which must do for all.
        let count = attribute.declared().count() as u32;
        let attrs: Vec<_> =
            (0..count).map(|step| Attr { index: attr.index + step, ..attr }).collect();
        let types = self.specializations(&attrs, depth);
        let (entity, name) = (self.names.of(db, attr.entity).to_owned(), &attr.get(db).name);
        let text = match Vec::from_iter(types.into_values()).as_slice() {
            [] => self.placeholder(attr.entity, &format!("no subtype gives `{name}` a type")),
            [(text, _)] => text.clone(),
            types => {
                let members: Vec<_> =
                    types.iter().map(|(text, ty)| self.named(text, *ty)).collect();
                let select = self.names.fresh(&format!("{entity}_{name}_select"));
                self.add_type(&select, &format!("SELECT ({})", members.join(", ")));
                select
            }
        };
        edits.replace(general, text);
    }

    /// What the redeclarations of `attrs` have at `depth` in their types, each text once.
    fn specializations(
        &self,
        attrs: &[Attr<'db>],
        depth: usize,
    ) -> BTreeMap<String, (String, Node<'db>)> {
        let db = self.db;
        let mut found = BTreeMap::new();
        let all = self.contents.declarations().iter().flat_map(|&decl| own_attributes(db, decl));
        for (attr, _) in all {
            let redeclares =
                attr.redeclaration_chain(db).skip(1).any(|older| attrs.contains(&older));
            let ty = redeclares.then(|| self.level(attr.entity, self.type_node(attr)?, depth));
            if let Some((owner, ty)) = ty.flatten().filter(|&(_, ty)| !levels(ty).any(is_general)) {
                let text = self.renamings(owner).apply(ty);
                let key = text.split_whitespace().collect::<String>().to_ascii_lowercase();
                found.insert(key, (text, ty));
            }
        }
        found
    }

    /// The type `depth` aggregates below `ty` in `owner`, and the declaration that it is written in.
    fn level(
        &self,
        mut owner: Decl<'db>,
        mut ty: Node<'db>,
        depth: usize,
    ) -> Option<(Decl<'db>, Node<'db>)> {
        let db = self.db;
        for _ in 0..depth {
            for _ in 0..analysis::inheritance::MAX_ANCESTORS {
                let mut references = analysis::checked(db, owner).references.iter();
                let Some(named) = references.find(|name| name.range == ty.range()) else { break };
                owner = named.target.decl()?;
                ty = owner.node(db).data_type()?;
            }
            ty = ty.data_type()?;
        }
        Some((owner, ty))
    }

    /// A name for the type `text`, as a select lists only names: `set_of_point` for `SET OF point`.
    fn named(&mut self, text: &str, ty: Node<'db>) -> String {
        if ty.kind() == TYPE_REF {
            return text.to_owned();
        }
        let words: Vec<_> =
            levels(ty).filter_map(|level| level.tokens().next()).map(Node::text).collect();
        let suffix = if ty.kind() == SIMPLE_TYPE { "_value" } else { "" };
        let name = self.names.fresh(&(words.join("_of_").to_ascii_lowercase() + suffix));
        self.add_type(&name, text);
        name
    }

    fn add_type(&mut self, name: &str, underlying: &str) {
        self.add(DeclKind::Type, name, format!("TYPE {name} = {underlying}; END_TYPE;"));
    }
}
