//! Names in strings: `'SCHEMA.ENTITY' IN TYPEOF(x)` and `USEDIN(x, 'SCHEMA.ENTITY.ATTRIBUTE')`.
//!
//! A slip in one is no error in EXPRESS. The test is just false, or the bag empty, for ever.

use syntax::{Key, SyntaxKind, TextRange};

use super::CodeCheck;
use crate::body::ExprKind;
use crate::body::strings::{Context, NameString, StringFault};
use crate::resolve::imported::{find_in_closure, find_mentioned};
use crate::resolve::index::{declarations_named, schema_meant};
use crate::resolve::scope::{Binding, importers, lookup, similar_name};
use crate::resolve::spelling;
use crate::types::definition::NAMED_TYPES;
use crate::types::inheritance::all_attributes;
use crate::{Diagnostic, Rule, Schema};

/// The one place that spells a part, if there is just one.
fn spelt_at(name: &NameString<'_>, index: usize) -> Option<TextRange> {
    match name.folded.places(name.parts[index]).collect::<Vec<_>>()[..] {
        [(range, true)] => Some(range),
        _ => None,
    }
}

fn correct(diagnostic: &mut Diagnostic, name: &NameString<'_>, index: usize, right: &str) {
    let right = right.to_ascii_uppercase();
    if let Some(range) = spelt_at(name, index) {
        diagnostic.edit(format!("Change to `{right}`"), range, right);
    }
}

fn suggest(diagnostic: &mut Diagnostic, name: &NameString<'_>, index: usize, near: Option<&str>) {
    if let Some(near) = near {
        diagnostic.message.push_str(&format!("; did you mean `{}`?", near.to_ascii_uppercase()));
        correct(diagnostic, name, index, near);
    }
}

impl<'db> CodeCheck<'_, 'db> {
    pub(super) fn type_strings(&mut self) {
        for name in self.body.strings.iter().filter(|it| it.is_meant) {
            if name.is_implicit {
                self.implicit_type(name);
            }
            match name.fault {
                Some(fault) => self.diagnostics.extend(self.string_fault(name, fault)),
                None => self.letter_case(name),
            }
        }
    }

    fn place_of_part(&self, name: &NameString<'db>, index: usize) -> TextRange {
        let places = name.folded.places(name.parts[index]).map(|(range, _)| range);
        places.reduce(TextRange::cover).unwrap_or(self.body[name.expr].focus)
    }

    fn names_nothing(&self, name: &NameString<'db>, index: usize, reason: String) -> Diagnostic {
        let message = format!("'{}' names nothing: {reason}", name.folded.text.escape_debug());
        Diagnostic::new(Rule::UnknownTypeString, self.place_of_part(name, index), message)
    }

    /// USEDIN's role is a name, in which case does not matter. The others are compared as text.
    fn letter_case(&mut self, name: &NameString<'db>) {
        if name.is_upper_case() || !matches!(name.context, Context::Typeof | Context::Rolesof) {
            return;
        }
        let at = self.body[name.expr].focus;
        let written = self.text(at).to_ascii_uppercase();
        let message = format!(
            "'{}' never matches: TYPEOF and ROLESOF give names in upper case",
            name.folded.text
        );
        let diagnostic = self.report(Rule::TypeStringCase, at, message);
        if syntax::tokens(&written).all(|it| it.kind != SyntaxKind::IDENT && !it.kind.is_remark()) {
            diagnostic.edit("Write in upper case".into(), at, written);
        }
    }

    fn implicit_type(&mut self, name: &NameString<'db>) {
        let (db, Some(schema), Some(decl)) = (self.db, name.schema, name.decl) else { return };
        let (named, home) = (schema.name(db), decl.schema(db).name(db));
        let message = format!(
            "`{named}` interfaces `{}` only implicitly; it is declared in `{home}`",
            decl.name(db)
        );
        let at = self.place_of_part(name, 1);
        correct(self.report(Rule::ImplicitTypeString, at, message), name, 0, home);
    }

    fn string_fault(&self, name: &NameString<'db>, fault: StringFault) -> Option<Diagnostic> {
        let db = self.db;
        match fault {
            StringFault::Uncertain => None,
            StringFault::WrongLength => Some(self.malformed(name)),
            StringFault::UnknownSchema => {
                self.unqualified(name).or_else(|| self.unknown_schema(name))
            }
            StringFault::UnknownType => self.unknown_type(name, name.schema?),
            StringFault::NotAType => {
                let decl = name.decl?;
                Some(self.names_nothing(
                    name,
                    1,
                    format!("`{}` is {}", decl.name(db), decl.kind(db).with_article()),
                ))
            }
            StringFault::UnknownAttribute => {
                let (entity, text) = (name.decl?, name.part(2));
                let mut fault = self.names_nothing(
                    name,
                    2,
                    format!("`{}` has no attribute `{text}`", entity.name(db)),
                );
                let attributes = all_attributes(db, entity);
                suggest(
                    &mut fault,
                    name,
                    2,
                    spelling::nearest(text, attributes.iter().map(|attr| &*attr.get(db).name)),
                );
                Some(fault)
            }
        }
    }

    fn malformed(&self, name: &NameString<'db>) -> Diagnostic {
        let form =
            if name.wanted_parts() == 2 { "'SCHEMA.TYPE'" } else { "'SCHEMA.ENTITY.ATTRIBUTE'" };
        self.names_nothing(name, name.parts.len() - 1, format!("it must have the form {form}"))
    }

    /// The fault of a name that leaves out its schema.
    fn unqualified(&self, name: &NameString<'db>) -> Option<Diagnostic> {
        let (db, count) = (self.db, name.parts.len());
        let known = lookup(db, self.schema, Key::of(name.part(0))).and_then(Binding::certain);
        let known = known.filter(|it| it.kind(db).is_named_type());
        if !name.context.is_name() || count > 1 && (count >= name.wanted_parts() || known.is_none())
        {
            return None;
        }
        let mut fault = self.malformed(name);
        if let (Some(decl), Some(range)) = (known, spelt_at(name, 0)) {
            let prefix = format!("{}.", decl.schema(db).name(db).to_ascii_uppercase());
            fault.edit(format!("Insert `{prefix}`"), TextRange::empty(range.start()), prefix);
        }
        Some(fault)
    }

    fn unknown_schema(&self, name: &NameString<'db>) -> Option<Diagnostic> {
        let (db, written) = (self.db, name.part(0).trim());
        // A constant that holds the schema's name is reported where it is declared.
        if name.folded.places(name.parts[0]).all(|(_, is_spelt)| !is_spelt) {
            return None;
        }
        let padded = || find_mentioned(db, self.schema, Key::of(written)).map(|it| it.name(db));
        let near = schema_meant(db, self.schema, written).or_else(padded)?;
        let item = (name.parts.len() > 1).then(|| Key::of(name.part(1)));
        let has_item =
            |schema: &Schema<'db>| item.is_none_or(|key| lookup(db, *schema, key).is_some());
        let meant = find_mentioned(db, self.schema, Key::of(near)).filter(has_item);
        if meant.is_none() && !name.context.is_name() {
            return None;
        }
        let home = item.and_then(|key| self.home_of(key)).filter(|_| meant.is_none());
        let mut fault =
            self.names_nothing(name, 0, format!("there is no schema `{}`", name.part(0)));
        suggest(&mut fault, name, 0, Some(home.map_or(near, |home| home.name(db))));
        Some(fault)
    }

    fn unknown_type(&self, name: &NameString<'db>, schema: Schema<'db>) -> Option<Diagnostic> {
        let (db, text) = (self.db, name.part(1));
        // A constant that holds the whole name is reported where it is declared.
        if matches!(self.kind(name.expr), ExprKind::Constant(_)) {
            return None;
        }
        let mut fault = self.names_nothing(
            name,
            1,
            format!("`{}` has no entity or type `{text}`", schema.name(db)),
        );
        match self.home_of(Key::of(text)) {
            Some(home) => {
                fault.message.push_str(&format!("; it is declared in `{}`", home.name(db)));
                correct(&mut fault, name, 0, home.name(db));
            }
            None => suggest(&mut fault, name, 1, similar_name(db, schema, text, NAMED_TYPES)),
        }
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
}
