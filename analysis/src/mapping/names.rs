//! Resolves the names in a mapping: among those visible in the ARM or the MIM, then in its import closure.

use syntax::mapping::Word;
use syntax::mapping::path::Term;

use super::{MappingChecker, Module};
use crate::check::{describe_kinds, explain_unknown};
use crate::model::paths::{is_interfaced, meaning_of};
use crate::resolve::imported::{closure_declarations, find_in_closure};
use crate::resolve::index::{find_schema, find_short_form, importable, similar_schema};
use crate::resolve::scope::{Binding, lookup};
use crate::types::inheritance::{Attr, all_attributes, find_attribute, lineage};
use crate::types::relations;
use crate::{Db, Decl, DeclKind, File, Fix, Role, Rule, Schema, Target, spelling};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Arm,
    Mim,
}

impl<'db> Module<'db> {
    pub fn side(self, side: Side) -> Option<Schema<'db>> {
        if side == Side::Arm { self.arm } else { self.mim }
    }

    /// What the name of `term` means. `None` is a name that means nothing.
    pub fn resolve(
        self,
        db: &'db dyn Db,
        file: File,
        side: Side,
        term: &Term,
    ) -> Option<Binding<'db>> {
        let key = term.name.key();
        if let Some(named) = &term.schema {
            return lookup(db, find_schema(db, file, named.key())?, key);
        }
        let Some(schema) = self.side(side) else { return Some(Binding::Unknown) };
        meaning_of(db, schema, key)
    }
}

/// `term`, with `<a.b>` read as an attribute unless `a` is a schema.
pub(super) fn disambiguate<'a>(
    db: &dyn Db,
    file: File,
    module: Module<'_>,
    term: &'a Term,
) -> std::borrow::Cow<'a, Term> {
    let is_entity = |plain: &Term| {
        find_short_form(db, file, plain.name.key()).is_none()
            && module.resolve(db, file, Side::Mim, plain).is_some()
    };
    term.as_attribute()
        .filter(is_entity)
        .map_or(std::borrow::Cow::Borrowed(term), std::borrow::Cow::Owned)
}

impl<'db> MappingChecker<'db> {
    pub(super) fn refer(&mut self, word: &Word, target: Target<'db>) {
        self.checked.findings.refer(word.range, target, Role::InMapping);
    }

    /// Resolves and records the name of `term`, which must be of one of `kinds`.
    pub(super) fn declaration(
        &mut self,
        side: Side,
        term: &Term,
        kinds: &'static [DeclKind],
    ) -> Option<Decl<'db>> {
        let (db, name) = (self.db, &term.name);
        if name.text.is_empty() {
            return None;
        }
        let linked = match &term.schema {
            Some(word) => Some(self.linked_schema(word, side)?),
            None => None,
        };
        let Some(binding) = self.module.resolve(db, self.file, side, term) else {
            self.unknown(side, name, linked, kinds);
            return None;
        };
        let target = Target::Decl(binding.likely()?);
        self.refer(name, target);
        if let Some(label) = term.label.as_ref().filter(|label| label.key() == name.key()) {
            self.refer(label, target);
        }
        let decl = binding.certain()?;
        if !kinds.contains(&decl.kind(db)) {
            let message = format!(
                "`{}` is {}, but {} is needed here",
                name.text,
                decl.kind(db).with_article(),
                describe_kinds(kinds)
            );
            self.report(rule_for(side), name.range, message);
            return None;
        }
        self.check_interfaced(side, name, decl);
        Some(decl)
    }

    /// Reports, once in an entry, an entity or type that the long form of its side would lack.
    fn check_interfaced(&mut self, side: Side, name: &Word, decl: Decl<'db>) {
        let db = self.db;
        let Some(schema) = self.module.side(side) else { return };
        if !self.warns()
            || !decl.kind(db).is_named_type()
            || is_interfaced(db, schema, decl)
            || self.not_interfaced.contains(&decl)
        {
            return;
        }
        self.not_interfaced.push(decl);
        let message = format!(
            "`{}` does not interface `{}` of `{}`, even implicitly",
            schema.name(db),
            decl.name(db),
            decl.schema(db).name(db)
        );
        let diagnostic = self.report(Rule::NotInterfaced, name.range, message);
        // A name that is taken cannot be imported.
        if lookup(db, schema, decl.key(db)).is_none() {
            diagnostic.fix(Fix::ImportInto(schema.file(db), decl.key(db)));
        }
    }

    /// Resolves the value of a `schema` key.
    pub(super) fn schema_name(&mut self, name: &Word) {
        let db = self.db;
        if let Some(schema) = find_schema(db, self.file, name.key()) {
            self.refer(name, Target::Schema(schema));
        } else if self.module.mim.is_some_and(|mim| !relations::is_incomplete(db, mim)) {
            let message = format!("there is no schema `{}`", name.text);
            self.report(Rule::UnknownMimName, name.range, message)
                .suggest(similar_schema(db, &name.text, false));
        }
    }

    fn linked_schema(&mut self, word: &Word, side: Side) -> Option<Schema<'db>> {
        let found = find_schema(self.db, self.file, word.key());
        match found {
            Some(schema) => self.refer(word, Target::Schema(schema)),
            None => {
                let near = similar_schema(self.db, &word.text, side == Side::Arm);
                self.report(
                    rule_for(side),
                    word.range,
                    format!("unknown schema `{}` in this link", word.text),
                )
                .suggest(near);
            }
        }
        found
    }

    fn unknown(
        &mut self,
        side: Side,
        name: &Word,
        linked: Option<Schema<'db>>,
        kinds: &'static [DeclKind],
    ) {
        let (db, module) = (self.db, self.module);
        let Some(schema) = linked.or(self.module.side(side)) else { return };
        let candidates = closure_declarations(db, schema, kinds);
        let near = spelling::nearest(&name.text, candidates.iter().map(|decl| decl.name(db)));
        let what = if let [only] = kinds { only.word() } else { "entity or type" };
        let message = format!("`{}` has no {what} `{}`", schema.name(db), name.text);
        let diagnostic = self.report(rule_for(side), name.range, message);
        if linked.is_some() {
            diagnostic.suggest(near);
            return;
        }
        // An ARM and a MIM never import from each other, though many of their names are alike.
        let other = if side == Side::Arm { Side::Mim } else { Side::Arm };
        let home = importable(db, schema, name.key())
            .into_iter()
            .find(|decl| kinds.contains(&decl.kind(db)));
        let is_of_other = |decl: Decl<'db>| {
            let is_reached = module
                .side(other)
                .is_some_and(|schema| find_in_closure(db, schema, name.key()) == Some(decl));
            let is_arm = decl.schema(db).is_arm(db);
            is_arm != schema.is_arm(db) && (is_arm || is_reached)
        };
        if home.is_some_and(is_of_other) {
            let other = if other == Side::Arm { "an ARM" } else { "the MIM" };
            diagnostic.message.push_str(&format!(": that is a name of {other}"));
            diagnostic.suggest(near);
            return;
        }
        explain_unknown(db, schema, &name.text, kinds, near, diagnostic);
        for fix in &mut diagnostic.fixes {
            if let Fix::Import(key) = *fix {
                *fix = Fix::ImportInto(schema.file(db), key);
            }
        }
    }

    /// Resolves and records an attribute, own or inherited. Of several with the name, it gives all.
    pub(super) fn attribute(
        &mut self,
        side: Side,
        owner: Decl<'db>,
        name: &Word,
    ) -> Vec<Attr<'db>> {
        let db = self.db;
        let found = find_attribute(db, owner, name.key());
        for &attr in &found {
            self.refer(name, Target::Attribute(attr));
        }
        if found.is_empty() && !name.text.is_empty() && !lineage(db, owner).is_incomplete {
            let all = all_attributes(db, owner);
            let near = spelling::nearest(&name.text, all.iter().map(|attr| &*attr.get(db).name));
            self.report(
                rule_for(side),
                name.range,
                format!("`{}` has no attribute `{}`", owner.name(db), name.text),
            )
            .suggest(near);
        }
        found.into_vec()
    }
}

fn rule_for(side: Side) -> Rule {
    if side == Side::Arm { Rule::UnknownArmName } else { Rule::UnknownMimName }
}
