//! Folds constant strings, and resolves those that are names.

use smallvec::SmallVec;
use syntax::SyntaxKind::*;
use syntax::{Key, Node, TextRange, TextSize, ast, is_identifier, remark};

use super::Lowering;
use crate::body::scope::Meaning;
use crate::body::strings::{Context, Folded, NameString, StringFault, named_in};
use crate::body::target::{Reference, Role, Target};
use crate::body::{ExprId, ExprKind, Usage};
use crate::resolve::imported::{find_in_closure, find_mentioned};
use crate::resolve::scope::import_closure;
use crate::types::Ty;
use crate::types::inheritance::{find_attribute, lineage};
use crate::{Decl, Schema};

/// What TYPEOF calls the types that belong to no schema.
const SIMPLE_TYPES: [&str; 11] = [
    "INTEGER", "REAL", "NUMBER", "BOOLEAN", "LOGICAL", "STRING", "BINARY", "ARRAY", "BAG", "LIST",
    "SET",
];

impl<'db> Lowering<'db> {
    pub(super) fn fold(&self, node: Node<'db>) -> Option<Folded> {
        let is_hidden = |name: Node<'_>| self.scope.nearby(name.key()).is_some();
        let mut folded = Folded::default();
        folded.add(self.db, self.decl, node, None, &is_hidden).map(|()| folded)
    }

    /// Lowers `node` as one string, if it is constant.
    pub(super) fn constant_string(&mut self, node: Node<'db>, context: Context) -> Option<ExprId> {
        let folded = self.fold(node)?;
        let id = self.leaf(node, ExprKind::String(folded.text[..].into()), Ty::String);
        let has_constants = !node.is_token() && !folded.is_spelt_out();
        self.read_as_name(id, folded, context);
        if has_constants {
            for name in node.tokens().filter(|token| token.kind() == NAME_REF) {
                self.body.usages.push((name.start(), Usage::Value));
                if let Some(target) = self.scope.meaning(name.key(), Usage::Value) {
                    self.refer(name, target, Role::Reads);
                }
            }
        }
        Some(id)
    }

    /// Whether `node` is a set of type names or of role names.
    pub(super) fn names_in(&self, node: Node<'db>) -> Option<Context> {
        match node.kind() {
            CALL_EXPR => match ast::Call::cast(node)?.callee()?.text() {
                name if name.eq_ignore_ascii_case("TYPEOF") => Some(Context::Typeof),
                name if name.eq_ignore_ascii_case("ROLESOF") => Some(Context::Rolesof),
                _ => None,
            },
            NAME_REF if !self.holding_names.is_empty() => {
                let variable = self.variable_named(node)?;
                self.holding_names
                    .iter()
                    .find(|(it, _)| *it == variable)
                    .map(|&(_, context)| context)
            }
            PAREN_EXPR => self.names_in(node.expressions().next()?),
            BINARY_EXPR if matches!(node.children().nth(1)?.kind(), PLUS | MINUS | STAR) => {
                node.expressions().find_map(|it| self.names_in(it))
            }
            _ => None,
        }
    }

    fn variable_named(&self, name: Node<'_>) -> Option<Target<'db>> {
        match self.scope.nearby(name.is_token().then(|| name.key())?)? {
            Meaning::Variable(index) => Some(self.scope.visible[index].target()),
            _ => None,
        }
    }

    pub(super) fn note_names_held(&mut self, target: Node<'db>, value: Node<'db>) {
        let held = self.names_in(value);
        if (held.is_some() || !self.holding_names.is_empty())
            && let Some(variable) = self.variable_named(target)
        {
            self.holding_names.retain(|(it, _)| *it != variable);
            self.holding_names.extend(held.map(|context| (variable, context)));
        }
    }

    pub(super) fn read_as_name(&mut self, expr: ExprId, folded: Folded, context: Context) {
        let text = &folded.text;
        if context == Context::Text || text.is_empty() || !context.is_name() && !text.contains('.')
        {
            return;
        }
        let mut name = NameString {
            expr,
            parts: remark::pieces(text, TextRange::up_to(TextSize::of(text)), '.').collect(),
            folded,
            context,
            is_meant: context.is_name(),
            schema: None,
            decl: None,
            is_implicit: false,
            attribute: None,
            fault: None,
        };
        if !name.is_meant {
            // `'SCHEMA.'` is the start of a name, and the rest of one may be cut off in a piece.
            if name.folded.text.ends_with('.') || context == Context::Piece {
                name.parts.pop();
            }
            if name.parts.len() > 3
                || !(0..name.parts.len()).all(|index| is_identifier(name.part(index)))
            {
                return;
            }
            name.is_meant = name.is_upper_case();
        }
        name.fault = self.resolve_string(&mut name).err();
        self.body.strings.push(name);
    }

    fn resolve_string(&mut self, name: &mut NameString<'db>) -> Result<(), StringFault> {
        let (count, first) = (name.parts.len(), name.part(0));
        if count == 1
            && name.context == Context::Typeof
            && SIMPLE_TYPES.iter().any(|it| it.eq_ignore_ascii_case(first))
        {
            return Ok(());
        }
        let schema = if is_identifier(first) {
            find_mentioned(self.db, self.schema, Key::of(first))
        } else {
            None
        };
        name.schema = schema;
        let schema = schema.ok_or(StringFault::UnknownSchema)?;
        let resolved = (count > 1).then(|| self.type_in_string(name, schema));
        // Outside TYPEOF and USEDIN, `'shop.txt'` is a name only if all of it resolves.
        if name.is_meant || !matches!(resolved, Some(Err(_))) {
            self.refer_in_string(name, 0, Target::Schema(schema));
        }
        let decl = resolved.transpose()?;
        if name.context.is_name() && count != name.wanted_parts() {
            return Err(StringFault::WrongLength);
        }
        let Some(entity) = decl.filter(|_| count == 3) else { return Ok(()) };
        let found = find_attribute(self.db, entity, Key::of(name.part(2)));
        for &attr in &found {
            self.refer_in_string(name, 2, Target::Attribute(attr));
        }
        name.attribute = found.first().copied();
        match name.attribute {
            Some(_) => Ok(()),
            None if lineage(self.db, entity).is_incomplete => Err(StringFault::Uncertain),
            None => Err(StringFault::UnknownAttribute),
        }
    }

    fn type_in_string(
        &mut self,
        name: &mut NameString<'db>,
        schema: Schema<'db>,
    ) -> Result<Decl<'db>, StringFault> {
        let text = name.part(1);
        let found =
            if is_identifier(text) { named_in(self.db, schema, Key::of(text)) } else { None };
        let (binding, is_implicit) = found.ok_or(StringFault::UnknownType)?;
        (name.decl, name.is_implicit) = (binding.likely(), is_implicit);
        let decl = name.decl.ok_or(StringFault::Uncertain)?;
        if !decl.kind(self.db).is_named_type() {
            return Err(StringFault::NotAType);
        }
        self.refer_in_string(name, 1, Target::Decl(decl));
        binding.certain().ok_or(StringFault::Uncertain)
    }

    fn refer_in_string(&mut self, name: &NameString<'db>, index: usize, target: Target<'db>) {
        let places: SmallVec<[_; 2]> = name.folded.places(name.parts[index]).collect();
        if places.iter().all(|&(_, is_spelt)| is_spelt) {
            for (nth, (range, _)) in places.into_iter().enumerate() {
                let role = if nth == 0 { Role::InString } else { Role::InStringContinued };
                self.body.references.push(Reference { range, target, role });
            }
        }
    }

    /// The type of the instances that USEDIN finds in a role.
    pub(super) fn role_entity(&self, role: ExprId) -> Ty<'db> {
        let db = self.db;
        let name = self.body.string(role).filter(|it| it.fault != Some(StringFault::Uncertain));
        // A long form may still name the resource from which its own entity was copied.
        let is_ours = |entity: &Decl<'db>| {
            entity.schema(db) == self.schema
                || find_in_closure(db, self.schema, entity.key(db))
                    .is_none_or(|near| near == *entity)
                || import_closure(db, self.schema).contains(&entity.schema(db))
        };
        let entity = name.and_then(|it| it.decl).filter(|it| it.is_entity(db)).filter(is_ours);
        entity.map_or(Ty::GenericEntity(None), Ty::Named)
    }
}
