//! Rewrites an entity in the 1994 edition: its head, RENAMED, and what follows FOR in an inverse.

use analysis::Decl;
use analysis::body::body;
use analysis::inheritance::{Attr, find_attribute, own_attributes};
use syntax::SyntaxKind::*;
use syntax::{Node, ast};

use super::Writer;
use super::copy::Edits;

/// The declaration that each attribute of an entity is in, and its own part of that, by `Attr::index`.
fn attribute_nodes<'db>(
    entity: ast::Entity<'db>,
) -> impl Iterator<Item = (ast::Attribute<'db>, Node<'db>)> {
    entity.attributes().flat_map(|it| it.declared().map(move |declared| (it, declared)))
}

impl<'db> Writer<'_, 'db> {
    pub(super) fn entity(&mut self, decl: Decl<'db>, node: ast::Entity<'db>, edits: &mut Edits) {
        let clause = self.supertype_clause(decl);
        let head = format!("{}{clause}", self.names.of(self.db, decl));
        node.name().into_iter().for_each(|name| edits.replace(name, &head));
        node.all(SUPERTYPE_CLAUSE).for_each(|clause| edits.replace(clause, ""));

        let mut attrs = (0..).map(|index| Attr { entity: decl, index });
        let mut derived = String::new();
        for attribute in node.attributes() {
            let own: Vec<_> = attribute.declared().zip(attrs.by_ref()).collect();
            if let Some(&(_, attr)) = own.first() {
                self.instantiate(attr, attribute, edits);
                self.inverse(attr, attribute, edits);
            }
            derived += &self.redeclarations(attribute, &own, edits);
        }
        self.unique_rules(decl, node, edits);
        let follows_derive = |it: &Node<'_>| {
            matches!(it.kind(), INVERSE_CLAUSE | UNIQUE_CLAUSE | WHERE_CLAUSE | END_ENTITY_KW)
        };
        if let Some(next) = node.children().find(follows_derive).filter(|_| !derived.is_empty()) {
            edits.insert_before(next, if node.has(DERIVE_CLAUSE) { "" } else { "DERIVE\n" });
            edits.insert_before(next, &derived);
        }
    }

    /// Gives the redeclared attributes among `own` their first names again, and returns the derived
    /// attributes that keep the names from RENAMED.
    fn redeclarations(
        &self,
        attribute: ast::Attribute<'db>,
        own: &[(Node<'db>, Attr<'db>)],
        edits: &mut Edits,
    ) -> String {
        let db = self.db;
        let (mut names, mut derived) = (Vec::new(), String::new());

        for &(declared, attr) in own {
            let first_name = &attr.origin(db).get(db).name;

            let older = attr.redeclaration_chain(db).skip(1).find(|&it| !self.only_renames(it));
            let Some(older) = older else {
                names.push(edits.apply(declared));
                continue;
            };

            let path = format!("SELF\\{}.{first_name}", self.names.of(db, older.entity));
            if attr.namesake(db) == attr && attr.get(db).key != attr.origin(db).get(db).key {
                let ty = attribute.data_type().map_or(String::new(), |it| edits.apply(it));
                derived += &format!("{} : {ty} := {path};\n", attr.get(db).name);
            }
            names.extend((!self.only_renames(attr)).then_some(path));
        }
        if let (Some((first, _)), Some((last, _))) = (own.first(), own.last()) {
            let all = first.range().cover(last.range());
            let range = if names.is_empty() { attribute.range() } else { all };
            edits.replace_range(range, names.join(", "));
        }
        derived
    }

    /// Names plainly what the entity itself redeclares. That means the same, and STEPcode crashes on
    /// the needless qualifier.
    fn unique_rules(&self, decl: Decl<'db>, node: ast::Entity<'db>, edits: &mut Edits) {
        let parts = node.unique_rules().flat_map(Node::children);
        for part in parts.filter_map(ast::QualifiedAttribute::cast) {
            let Some(name) = part.attribute() else { continue };
            let is_own =
                |(attr, _): (Attr<'db>, _)| attr.origin(self.db).get(self.db).key == name.key();
            if find_attribute(self.db, decl, name.key()).len() == 1
                && own_attributes(self.db, decl).any(is_own)
            {
                edits.replace(*part, name.text());
            }
        }
    }

    /// Whether a redeclaration changes nothing but the name.
    fn only_renames(&self, attr: Attr<'db>) -> bool {
        let db = self.db;
        let Some(older) = attr.redeclared(db) else { return false };
        let (new, old) = (attr.get(db), older.get(db));
        // A `Ty` leaves out widths, computed bounds and UNIQUE.
        let details = |attr: Attr<'db>| {
            let tokens = self.type_node(attr).into_iter().flat_map(Node::tokens);
            let details = tokens.filter(|it| !it.kind().is_trivia() && it.kind() != TYPE_REF);
            details.map(Node::key).collect::<Vec<_>>()
        };
        new.key != old.key
            && attr.is_explicit(db)
            && (new.kind, new.is_optional, &new.ty) == (old.kind, old.is_optional, &old.ty)
            && details(attr) == details(older)
    }

    pub(super) fn type_node(&self, attr: Attr<'db>) -> Option<Node<'db>> {
        let entity = ast::Entity::cast(attr.entity.node(self.db))?;
        attribute_nodes(entity).nth(attr.index as usize)?.0.data_type()
    }

    /// The 1994 edition has only the name of an explicit attribute after FOR.
    fn inverse(&mut self, attr: Attr<'db>, attribute: ast::Attribute<'db>, edits: &mut Edits) {
        let db = self.db;
        let Some(target) = attribute.child(INVERSE_TARGET) else { return };
        let code = body(db, attr.entity).attributes.get(attr.index as usize);
        let inverted = code.and_then(|it| it.inverts);
        let (Some(inverted), Some(entity)) = (inverted, attr.ty(db).named()) else { return };
        let origin = inverted.origin(db);
        let name = &origin.get(db).name;
        if find_attribute(db, entity, origin.get(db).key).len() < 2 {
            return edits.replace(target, &**name);
        }
        let qualified = format!("{}.{name}", self.names.of(db, origin.entity));
        let message =
            format!("`FOR {qualified}` is not 1994 EXPRESS, but `{name}` alone is ambiguous");
        self.warn(attr.entity, message);
        edits.replace(target, qualified);
    }
}
