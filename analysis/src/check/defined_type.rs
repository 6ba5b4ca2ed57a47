//! The rules of TYPE declarations (clauses 8.4 and 9.1).

use rustc_hash::FxHashSet;
use syntax::SyntaxKind::*;
use syntax::{KeySet, Node, ast};

use super::CodeCheck;
use crate::types::definition::Definition;
use crate::types::inheritance::MAX_ANCESTORS;
use crate::types::{Classes, Ty, base_chain};
use crate::{Db, Decl, Rule};

impl<'db> CodeCheck<'_, 'db> {
    pub(super) fn defined_type(&mut self, node: Node<'db>) {
        match node.data_type().and_then(ast::ConstructedType::cast) {
            Some(constructed) => self.constructed_type(constructed),
            None => {
                if let Some(name) = node.data_type()
                    && let Some(entity) = self.declared(name)
                    && entity.is_entity(self.db)
                {
                    let message = format!(
                        "`{}` is an entity, which cannot underlie a defined type: use a SELECT of it",
                        name.text()
                    );
                    self.report(Rule::WrongKind, name.range(), message);
                }
            }
        }
        if let Some(name) = node.name().filter(|_| is_circular(self.db, self.decl)) {
            self.report(
                Rule::CircularType,
                name.range(),
                format!("the type `{}` is defined in terms of itself", name.text()),
            );
        }
        self.rules(&mut KeySet::default());
    }

    fn constructed_type(&mut self, node: ast::ConstructedType<'db>) {
        let is_select = node.kind() == SELECT_TYPE;
        if let Some(name) = node.based_on() {
            self.extension_base(name, is_select);
        } else if !node.has(NAME_LIST) && !node.is_extensible() {
            let message = format!(
                "`{}` lists nothing, which only an EXTENSIBLE type may do",
                self.decl.name(self.db)
            );
            self.report(Rule::InvalidExtension, node.range(), message);
        }
        if is_select { self.select_members(node) } else { self.enumeration_items(node) }
    }

    fn extension_base(&mut self, name: Node<'db>, is_select: bool) {
        let Some(base) = self.declared(name) else { return };
        let fault = match (base.definition(self.db), is_select) {
            (Definition::Alias(Ty::Unknown), _) => return,
            (Definition::Select(it), true) | (Definition::Enumeration(it), false)
                if it.is_extensible =>
            {
                return;
            }
            (Definition::Select(_), true) | (Definition::Enumeration(_), false) => {
                "is not EXTENSIBLE"
            }
            (_, true) => "is not a select",
            (_, false) => "is not an enumeration",
        };
        let message = format!(
            "`{}` cannot be BASED_ON `{}`, which {fault}",
            self.decl.name(self.db),
            name.text()
        );
        self.report(Rule::InvalidExtension, name.range(), message);
    }

    fn select_members(&mut self, node: ast::ConstructedType<'db>) {
        let db = self.db;
        let only_entities = base_chain(db, self.decl)
            .find(|it| it.constructed(db).is_some_and(|it| it.is_generic_entity));
        let mut seen = FxHashSet::default();
        for name in node.listed_names() {
            let Some(member) = self.declared(name) else { continue };
            if !seen.insert(member) {
                self.report(
                    Rule::RepeatedName,
                    name.range(),
                    format!("`{}` is listed twice in this select", name.text()),
                )
                .remove_from(node.child(NAME_LIST).unwrap_or(*node), name);
            } else if let Some(select) =
                only_entities.filter(|_| !self.classes(&Ty::Named(member)).meets(Classes::ENTITY))
            {
                let message = format!(
                    "`{}` is not an entity, and `{}` is a GENERIC_ENTITY select",
                    name.text(),
                    select.name(db)
                );
                self.report(Rule::InvalidExtension, name.range(), message);
            }
        }
    }

    fn enumeration_items(&mut self, node: ast::ConstructedType<'db>) {
        let db = self.db;
        let bases: Vec<_> = base_chain(db, self.decl).filter(|&base| base != self.decl).collect();
        let mut seen = KeySet::default();
        for name in node.listed_names() {
            let has_item = |base: &&Decl<'db>| {
                base.constructed(db)
                    .is_some_and(|it| it.items.iter().any(|item| item.0 == name.key()))
            };
            if !seen.insert(name.key()) {
                self.duplicate(name.range(), "enumeration");
            } else if let Some(base) = bases.iter().find(has_item) {
                self.report(
                    Rule::DuplicateName,
                    name.range(),
                    format!("`{}` is already an item of `{}`", name.text(), base.name(db)),
                );
            }
        }
    }
}

/// Whether a type leads back to itself with no aggregate or entity on the way: by naming another,
/// by listing it, or by BASED_ON alone.
fn is_circular<'db>(db: &'db dyn Db, start: Decl<'db>) -> bool {
    if base_chain(db, start).skip(1).any(|base| base == start) {
        return true;
    }
    let mut seen = FxHashSet::default();
    let mut level = vec![start];
    for _ in 0..MAX_ANCESTORS {
        let parts = level.iter().flat_map(|decl| match decl.definition(db) {
            Definition::Alias(Ty::Named(inner)) => std::slice::from_ref(inner),
            Definition::Select(select) => &select.members,
            _ => &[],
        });
        level = parts.filter(|part| !part.is_entity(db) && seen.insert(**part)).copied().collect();
        if level.is_empty() || seen.contains(&start) {
            break;
        }
    }
    seen.contains(&start)
}
