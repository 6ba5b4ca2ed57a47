//! Names in strings: `'SCHEMA.ENTITY' IN TYPEOF(x)` and `USEDIN(x, 'SCHEMA.ENTITY.ATTRIBUTE')`.
//!
//! A slip in one is no error in EXPRESS. The test is just false, or the bag empty, for ever.

use smallvec::SmallVec;
use syntax::{Key, Node, TextRange, TextSize, is_identifier, remark};

use super::Checker;
use super::strings::{Context, Folded};
use crate::resolve::imported::{find_in_closure, find_mentioned};
use crate::resolve::index::{declarations_named, schema_meant};
use crate::resolve::scope::{Binding, import_closure, importers, lookup, similar_name};
use crate::types::Ty;
use crate::types::definition::NAMED_TYPES;
use crate::types::inheritance::{all_attributes, find_attribute, lineage};
use crate::types::relations::find_implicit;
use crate::{Decl, Diagnostic, Role, Rule, Schema, Target, spelling};

/// What TYPEOF calls the types that belong to no schema.
const SIMPLE_TYPES: [&str; 11] = [
    "INTEGER", "REAL", "NUMBER", "BOOLEAN", "LOGICAL", "STRING", "BINARY", "ARRAY", "BAG", "LIST",
    "SET",
];

/// A string that is being read as a qualified name.
struct Name<'a> {
    node: Node<'a>,
    folded: &'a Folded,
    parts: SmallVec<[TextRange; 3]>,
    context: Context,
    /// Whether its faults are reported. A string that may be ordinary text gets the benefit of the doubt.
    is_meant: bool,
}

impl Name<'_> {
    fn part(&self, index: usize) -> &str {
        &self.folded.text[self.parts[index]]
    }

    /// The one place that spells a part, if there is just one.
    fn spelt_at(&self, index: usize) -> Option<TextRange> {
        match self.folded.places(self.parts[index]).collect::<Vec<_>>()[..] {
            [(range, true)] => Some(range),
            _ => None,
        }
    }

    fn correct(&self, diagnostic: &mut Diagnostic, index: usize, name: &str) {
        let name = name.to_ascii_uppercase();
        if let Some(range) = self.spelt_at(index) {
            diagnostic.edit(format!("Change to `{name}`"), range, name);
        }
    }

    fn suggest(&self, diagnostic: &mut Diagnostic, index: usize, near: Option<&str>) {
        if let Some(near) = near {
            diagnostic
                .message
                .push_str(&format!("; did you mean `{}`?", near.to_ascii_uppercase()));
            self.correct(diagnostic, index, near);
        }
    }

    /// A fault in one part.
    fn fault(&self, index: usize, reason: String) -> Diagnostic {
        let places = self.folded.places(self.parts[index]).map(|(range, _)| range);
        let range = places.reduce(TextRange::cover).unwrap_or(self.node.range());
        let text = self.folded.text.escape_debug();
        Diagnostic::new(Rule::UnknownTypeString, range, format!("'{text}' names nothing: {reason}"))
    }
}

impl<'db> Checker<'db> {
    pub(super) fn type_string(&mut self, node: Node<'db>, folded: &Folded, context: Context) {
        let text = &folded.text;
        if text.is_empty() || !context.is_name() && !text.contains('.') {
            return;
        }
        let parts = remark::pieces(text, TextRange::up_to(TextSize::of(text)), '.').collect();
        let is_upper = !text.bytes().any(|byte| byte.is_ascii_lowercase());
        let mut name = Name { node, folded, parts, context, is_meant: context.is_name() };
        if !name.is_meant {
            // `'SCHEMA.'` is the start of a name, and the rest of one may be cut off in a piece.
            if text.ends_with('.') || context == Context::Piece {
                name.parts.pop();
            }
            if name.parts.len() > 3
                || !(0..name.parts.len()).all(|index| is_identifier(name.part(index)))
            {
                return;
            }
            name.is_meant = is_upper;
        }
        match self.resolve_string(&name) {
            Err(fault) if name.is_meant => self.findings.diagnostics.extend(fault),
            // USEDIN's role is a name, in which case does not matter. The others are compared as text.
            Ok(()) if !is_upper && matches!(context, Context::Typeof | Context::Rolesof) => {
                let message =
                    format!("'{text}' never matches: TYPEOF and ROLESOF give names in upper case");
                let diagnostic = self.report(Rule::TypeStringCase, node, message);
                if node.tokens().all(|token| {
                    token.kind() != syntax::SyntaxKind::NAME_REF && !token.kind().is_remark()
                }) {
                    diagnostic.edit(
                        "Write in upper case".into(),
                        node.range(),
                        node.to_string().to_ascii_uppercase(),
                    );
                }
            }
            _ => {}
        }
    }

    fn refer_in_string(&mut self, name: &Name<'_>, index: usize, target: Target<'db>) {
        let places: SmallVec<[_; 2]> = name.folded.places(name.parts[index]).collect();
        if places.iter().all(|&(_, is_spelt)| is_spelt) {
            for (nth, (range, _)) in places.into_iter().enumerate() {
                self.findings.refer(
                    range,
                    target,
                    if nth == 0 { Role::InString } else { Role::InStringContinued },
                );
            }
        }
    }

    /// `Err(None)` is a name that cannot be judged here.
    fn resolve_string(&mut self, name: &Name<'_>) -> Result<(), Option<Diagnostic>> {
        let db = self.db;
        let (count, first) = (name.parts.len(), name.part(0));
        let (wanted, form) = if name.context == Context::Typeof {
            (2, "'SCHEMA.TYPE'")
        } else {
            (3, "'SCHEMA.ENTITY.ATTRIBUTE'")
        };
        if count == 1
            && name.context == Context::Typeof
            && SIMPLE_TYPES.iter().any(|it| it.eq_ignore_ascii_case(first))
        {
            return Ok(());
        }
        let malformed = || name.fault(count - 1, format!("it must have the form {form}"));
        let Some(schema) =
            find_mentioned(db, self.schema, Key::of(first)).filter(|_| is_identifier(first))
        else {
            let known = lookup(db, self.schema, Key::of(first))
                .and_then(Binding::certain)
                .filter(|it| it.kind(db).is_named_type());
            if name.context.is_name() && (count == 1 || count < wanted && known.is_some()) {
                let mut fault = malformed();
                if let (Some(decl), Some(range)) = (known, name.spelt_at(0)) {
                    let prefix = format!("{}.", decl.schema(db).name(db).to_ascii_uppercase());
                    fault.edit(
                        format!("Insert `{prefix}`"),
                        TextRange::empty(range.start()),
                        prefix,
                    );
                }
                return Err(Some(fault));
            }
            return Err(self.unknown_schema_in(name));
        };
        let resolved = (count > 1).then(|| self.type_in_string(name, schema));
        // Outside TYPEOF and USEDIN, `'shop.txt'` is a name only if all of it resolves.
        if name.is_meant || !matches!(resolved, Some(Err(_))) {
            self.refer_in_string(name, 0, Target::Schema(schema));
        }
        let decl = resolved.transpose()?;
        if name.context.is_name() && count != wanted {
            return Err(Some(malformed()));
        }
        match decl {
            Some(decl) if count == 3 => self.attribute_in_string(name, decl),
            _ => Ok(()),
        }
    }

    fn unknown_schema_in(&mut self, name: &Name<'_>) -> Option<Diagnostic> {
        let db = self.db;
        // A constant that holds the schema's name is reported where it is declared.
        let is_from_constant = name.folded.places(name.parts[0]).all(|(_, is_spelt)| !is_spelt);
        if !name.is_meant || is_from_constant {
            return None;
        }
        let near = schema_meant(db, self.schema, name.part(0).trim()).or_else(|| {
            find_mentioned(db, self.schema, Key::of(name.part(0).trim()))
                .map(|padded| padded.name(db))
        })?;
        let item = (name.parts.len() > 1).then(|| Key::of(name.part(1)));
        let has_item =
            |schema: &Schema<'db>| item.is_none_or(|key| lookup(db, *schema, key).is_some());
        let meant = find_mentioned(db, self.schema, Key::of(near)).filter(has_item);
        if meant.is_none() && !name.context.is_name() {
            return None;
        }
        let home = item.and_then(|key| self.home_of(key)).filter(|_| meant.is_none());
        let mut fault = name.fault(0, format!("there is no schema `{}`", name.part(0)));
        name.suggest(&mut fault, 0, Some(home.map_or(near, |home| home.name(db))));
        Some(fault)
    }

    /// The schema that declares the entity or type that this schema most likely means by a name.
    fn home_of(&self, key: Key) -> Option<Schema<'db>> {
        let db = self.db;
        let elsewhere = || {
            // A long form is complete in itself, whatever its file is called.
            let stands_alone = self.schema.file(db).is_generated(db)
                || self.schema.imports(db).is_empty() && importers(db, self.schema).is_empty();
            (!stands_alone)
                .then(|| declarations_named(db, key))?
                .iter()
                .copied()
                .find(|it| it.schema(db).is_arm(db) == self.schema.is_arm(db))
        };
        let decl = find_in_closure(db, self.schema, key).or_else(elsewhere)?;
        decl.kind(db).is_named_type().then(|| decl.schema(db))
    }

    /// TYPEOF names a type by the schema that declares it, and by each that imports it (clause 15.25).
    fn type_in_string(
        &mut self,
        name: &Name<'_>,
        schema: Schema<'db>,
    ) -> Result<Decl<'db>, Option<Diagnostic>> {
        let (db, text) = (self.db, name.part(1));
        let binding = lookup(db, schema, Key::of(text)).filter(|_| is_identifier(text));
        if let Some(decl) = binding.and_then(Binding::likely) {
            if !decl.kind(db).is_named_type() {
                return Err(Some(name.fault(
                    1,
                    format!("`{}` is {}", decl.name(db), decl.kind(db).with_article()),
                )));
            }
            self.refer_in_string(name, 1, Target::Decl(decl));
        }
        if let Some(binding) = binding {
            return binding.certain().ok_or(None);
        }
        if let Some(decl) = find_implicit(db, schema, Key::of(text)).filter(|_| is_identifier(text))
        {
            self.refer_in_string(name, 1, Target::Decl(decl));
            let (named, home) = (schema.name(db), decl.schema(db).name(db));
            let message = format!(
                "`{named}` interfaces `{}` only implicitly; it is declared in `{home}`",
                decl.name(db)
            );
            let mut hint = Diagnostic::new(
                Rule::ImplicitTypeString,
                name.fault(1, String::new()).range,
                message,
            );
            name.correct(&mut hint, 0, home);
            self.findings.diagnostics.extend(name.is_meant.then_some(hint));
            return Ok(decl);
        }
        let is_from_constant = name
            .folded
            .places(TextRange::up_to(name.parts[1].end()))
            .map(|(range, _)| range)
            .all(|range| range == name.node.range());
        if !name.is_meant || is_from_constant && name.node.kind() == syntax::SyntaxKind::NAME_REF {
            return Err(None);
        }
        let mut fault =
            name.fault(1, format!("`{}` has no entity or type `{text}`", schema.name(db)));
        match self.home_of(Key::of(text)) {
            Some(home) => {
                fault.message.push_str(&format!("; it is declared in `{}`", home.name(db)));
                name.correct(&mut fault, 0, home.name(db));
            }
            None => name.suggest(&mut fault, 1, similar_name(db, schema, text, NAMED_TYPES)),
        }
        Err(Some(fault))
    }

    fn attribute_in_string(
        &mut self,
        name: &Name<'_>,
        entity: Decl<'db>,
    ) -> Result<(), Option<Diagnostic>> {
        let (db, text) = (self.db, name.part(2));
        let found = find_attribute(db, entity, Key::of(text));
        found.iter().for_each(|&attr| self.refer_in_string(name, 2, Target::Attribute(attr)));
        if !found.is_empty() {
            return Ok(());
        }
        let mut fault = name.fault(2, format!("`{}` has no attribute `{text}`", entity.name(db)));
        let attributes = all_attributes(db, entity);
        name.suggest(
            &mut fault,
            2,
            spelling::nearest(text, attributes.iter().map(|attr| &*attr.get(db).name)),
        );
        Err(Some(fault).filter(|_| !lineage(db, entity).is_incomplete))
    }

    /// The type of the instances that USEDIN finds in a role.
    pub(super) fn role_entity(&self, role: Node<'db>) -> Ty<'db> {
        let db = self.db;
        let entity = self.fold(role).and_then(|folded| {
            let mut parts = folded.text.split('.').map(Key::of);
            let schema = find_mentioned(db, self.schema, parts.next()?)?;
            let key = parts.next()?;
            lookup(db, schema, key)
                .map_or_else(|| find_implicit(db, schema, key), Binding::certain)
                .filter(|it| it.is_entity(db))
                // A long form may still name the resource from which its own entity was copied.
                .filter(|&it| {
                    find_in_closure(db, self.schema, key).is_none_or(|near| near == it)
                        || import_closure(db, self.schema).contains(&it.schema(db))
                })
        });
        entity.map_or(Ty::GenericEntity(None), Ty::Named)
    }
}
