//! Resolves a bare name, from the innermost scope outward (clause 10.2).

use syntax::{Key, Node};

use super::Checker;
use crate::resolve::imported::find_in_closure;
use crate::resolve::index::importable;
use crate::resolve::scope::{Binding, lookup, lookup_in, similar_name};
use crate::types::definition::{Definition, Enumerator};
use crate::types::inheritance::{self, Attr, find_attribute, lineage};
use crate::types::relations::{self, enumerators_named};
use crate::types::{Aggregate, AggregateKind, Ty, base_chain};
use crate::{Db, Decl, DeclKind, Diagnostic, Fix, LocalKind, Role, Rule, Schema, Target, spelling};

const VALUES: &[DeclKind] = &[DeclKind::Constant, DeclKind::Function];

pub(crate) fn describe_kinds(kinds: &[DeclKind]) -> &'static str {
    match kinds {
        [only] => only.with_article(),
        [DeclKind::Entity, DeclKind::Type] => "an entity or a type",
        [DeclKind::Function, DeclKind::Entity] => "a function or an entity",
        _ => "a value",
    }
}

/// Adds to an "unknown name" where the name is declared, or else what it may be a slip for.
pub(crate) fn explain_unknown<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    name: &str,
    kinds: &'static [DeclKind],
    near: Option<&str>,
    diagnostic: &mut Diagnostic,
) {
    let key = Key::of(name);
    let renamed = schema
        .imports(db)
        .iter()
        .flat_map(|it| it.items.iter().flatten())
        .find(|item| item.original == key);
    if let Some(alias) = renamed.and_then(|item| item.alias.as_deref()) {
        diagnostic.message.push_str(&format!(": it is imported AS `{alias}`"));
        diagnostic.replace_with(alias);
        return;
    }
    let near = near.or_else(|| similar_name(db, schema, name, kinds));
    let fits = |decl: &Decl<'db>| kinds.contains(&decl.kind(db));
    let declared = || importable(db, schema, key).into_iter().find(fits);
    match find_in_closure(db, schema, key).filter(fits).or_else(declared) {
        Some(decl) => {
            let home = decl.schema(db).name(db);
            diagnostic
                .message
                .push_str(&format!(": it is declared in `{home}`, but not imported here"));
            diagnostic.fix(Fix::Import(key));
            near.into_iter().for_each(|near| _ = diagnostic.replace_with(near));
        }
        None => _ = diagnostic.suggest(near),
    }
}

impl<'db> Checker<'db> {
    /// Resolves a name that must be a declaration of one of `kinds`.
    pub(super) fn declared_name(
        &mut self,
        name: Node<'_>,
        kinds: &'static [DeclKind],
        role: Role,
    ) -> Option<Decl<'db>> {
        let Some(binding) = lookup_in(self.db, self.decl, name.key()) else {
            self.unknown_name(name, kinds, None);
            return None;
        };
        self.refer(name, Target::Decl(binding.likely()?), role);
        let decl = binding.certain()?;
        if !kinds.contains(&decl.kind(self.db)) {
            self.wrong_kind(name, decl, describe_kinds(kinds));
            return None;
        }
        Some(decl)
    }

    pub(super) fn wrong_kind(&mut self, name: Node<'_>, decl: Decl<'db>, expected: &str) {
        let message = format!(
            "`{}` is {}, but {expected} is needed here",
            name.text(),
            decl.kind(self.db).with_article()
        );
        self.report(Rule::WrongKind, name, message);
    }

    fn unknown_name(&mut self, name: Node<'_>, kinds: &'static [DeclKind], near: Option<&str>) {
        let (db, schema) = (self.db, self.schema);
        let what = match kinds {
            [only] => only.word(),
            [DeclKind::Entity, DeclKind::Type] => "type",
            [DeclKind::Function, DeclKind::Entity] => "function",
            _ => "name",
        };
        let diagnostic =
            self.report(Rule::UnknownName, name, format!("unknown {what} `{}`", name.text()));
        explain_unknown(db, schema, name.text(), kinds, near, diagnostic);
    }

    /// The index in `self.scope` of a variable.
    pub(super) fn variable(&self, key: Key) -> Option<usize> {
        self.scope.iter().rposition(|it| it.key == key && it.kind != LocalKind::TypeLabel)
    }

    /// The entity whose attributes are in scope.
    pub(super) fn own_entity(&self) -> Option<Decl<'db>> {
        self.decl.is_entity(self.db).then_some(self.decl)
    }

    /// Resolves a name as a variable or an attribute of the entity being declared.
    pub(super) fn nearby_value(&mut self, name: Node<'_>, role: Role) -> Option<Ty<'db>> {
        let key = name.key();
        let variable = self.variable(key);
        // An entity nested in an algorithm hides that algorithm's variables.
        let is_own = |index: &usize| self.scope[*index].target.decl() == Some(self.decl);
        if let Some(entity) = self.own_entity().filter(|_| variable.filter(is_own).is_none()) {
            let found = find_attribute(self.db, entity, key);
            if !found.is_empty() {
                return Some(self.attribute_of(entity, &found, name, role));
            }
        }
        let variable = &mut self.scope[variable?];
        variable.is_used = true;
        let (target, ty) = (variable.target, variable.ty.clone());
        self.refer(name, target, role);
        Some(ty)
    }

    /// Records that `name` means what `find_attribute` found in `entity`, and gives its type.
    pub(super) fn attribute_of(
        &mut self,
        entity: Decl<'db>,
        found: &[Attr<'db>],
        name: Node<'_>,
        role: Role,
    ) -> Ty<'db> {
        let db = self.db;
        found.iter().for_each(|&attr| self.refer(name, Target::Attribute(attr), role));
        let [first, second, ..] = found else {
            return found.first().map_or(Ty::Unknown, |only| only.ty(db).clone());
        };
        let (text, first, second) = (name.text(), first.entity.name(db), second.entity.name(db));
        let message = format!(
            "`{text}` is ambiguous: `{}` inherits one from `{first}` and one from `{second}`; qualify it, as in `SELF\\{first}.{text}`",
            entity.name(db)
        );
        self.report(Rule::AmbiguousAttribute, name, message);
        Ty::Unknown
    }

    /// The type of a name that stands alone in an expression.
    pub(super) fn value_name(&mut self, name: Node<'db>, expected: &Ty<'db>) -> Ty<'db> {
        if let Some(ty) = self.nearby_value(name, Role::Reads) {
            return ty;
        }
        let db = self.db;
        let binding = lookup_in(db, self.decl, name.key());
        let decl = binding.and_then(Binding::certain);
        let is_value =
            |decl: &Decl<'db>| VALUES.contains(&decl.kind(db)) || self.is_population(*decl);
        if let Some(decl) = decl.filter(is_value) {
            let is_call = decl.kind(db) == DeclKind::Function;
            self.refer(name, Target::Decl(decl), if is_call { Role::Calls } else { Role::Reads });
            return match decl.definition(db) {
                Definition::Constant(ty) => ty.clone(),
                Definition::Algorithm(signature) => self.apply(name, decl, signature, &[]),
                _ => Ty::Aggregate(
                    Aggregate {
                        kind: AggregateKind::Set,
                        bounds: None,
                        label: None,
                        element: Ty::Named(decl),
                    }
                    .into(),
                ),
            };
        }
        if let Some(ty) = self.enumeration_item(name, expected) {
            return ty;
        }
        if let Some(likely) = binding.and_then(Binding::likely) {
            self.refer(name, Target::Decl(likely), Role::Reads);
        }
        // A fault that hides attributes may hide this one.
        let may_be_attribute =
            self.own_entity().is_some_and(|entity| lineage(db, entity).is_incomplete);
        match (binding, decl) {
            _ if may_be_attribute => {}
            (_, Some(decl)) if decl.is_entity(db) && self.in_rule() => {
                let message = format!(
                    "`{}` stands for its instances only in a rule that lists it after FOR",
                    name.text()
                );
                self.report(Rule::WrongKind, name, message);
            }
            (_, Some(decl)) => self.wrong_kind(name, decl, "a value"),
            (None, _) if !self.may_be_lost_item(expected) => self.unknown_value(name, expected),
            _ => {}
        }
        Ty::Unknown
    }

    /// Whether an import that failed may have been of an enumeration that has the name as an item.
    fn may_be_lost_item(&self, expected: &Ty<'db>) -> bool {
        let db = self.db;
        let listed =
            self.schema.imports(db).iter().flat_map(|import| import.items.iter().flatten());
        let is_lost = |key| lookup(db, self.schema, key) == Some(Binding::Unknown);
        let is_broken = matches!(expected.underlying(db), Ty::Named(decl) if decl.constructed(db).is_some_and(|it| it.is_incomplete));
        is_broken || *expected == Ty::Unknown && listed.map(|item| item.local).any(is_lost)
    }

    fn unknown_value(&mut self, name: Node<'_>, expected: &Ty<'db>) {
        let db = self.db;
        let mut nearby: Vec<&str> = self.scope.iter().map(|it| it.name).collect();
        let attributes =
            self.own_entity().map_or(Vec::new(), |entity| inheritance::all_attributes(db, entity));
        nearby.extend(attributes.iter().map(|attr| &*attr.get(db).name));
        if let Ty::Named(decl) = expected.underlying(db) {
            nearby.extend(
                crate::types::enumerators(db, self.schema, *decl).map(|item| item.name(db)),
            );
        }
        let near = spelling::nearest(name.text(), nearby);
        // The slip is the fault; that the variable meant is then unused is no second one.
        self.scope.iter_mut().filter(|it| Some(it.name) == near).for_each(|it| it.is_used = true);
        self.unknown_name(name, VALUES, near);
    }

    fn in_rule(&self) -> bool {
        self.decl.enclosing(self.db).any(|it| it.kind(self.db) == DeclKind::Rule)
    }

    fn is_population(&self, entity: Decl<'db>) -> bool {
        let db = self.db;
        let lists = |rule: Decl<'db>| matches!(rule.definition(db), Definition::Constraint(all) if all.contains(&entity));
        self.decl.enclosing(db).any(|it| it.kind(db) == DeclKind::Rule && lists(it))
    }

    fn enumeration_item(&mut self, name: Node<'_>, expected: &Ty<'db>) -> Option<Ty<'db>> {
        let (db, key) = (self.db, name.key());
        let own_items = |&owner: &Decl<'db>| {
            let items = &owner.constructed(db)?.items;
            Some(Enumerator { owner, index: items.iter().position(|item| item.0 == key)? as u32 })
        };
        let mut found: Vec<_> =
            self.decl.enclosing(db).flat_map(|it| it.nested(db)).filter_map(own_items).collect();
        if found.is_empty() {
            found = enumerators_named(db, self.schema, key).into_owned();
        }
        let root = |decl: Decl<'db>| base_chain(db, decl).last();
        let wanted = match expected.underlying(db) {
            Ty::Named(decl) if decl.is_enumeration(db) => root(*decl),
            _ => None,
        };
        let is_wanted = |item: &Enumerator<'db>| root(item.owner) == wanted;
        let is_visible = |item: &Enumerator<'db>| self.sees_enumeration(item.owner);
        if found.iter().any(is_wanted) {
            found.retain(is_wanted);
        } else {
            found.retain(is_visible);
        }
        found.iter().for_each(|&item| self.refer(name, Target::Enumerator(item), Role::Reads));
        let first = found.first()?.owner;
        if let Some(other) = found.iter().find(|item| root(item.owner) != root(first)) {
            let (text, first, other) = (name.text(), first.name(db), other.owner.name(db));
            let message = format!(
                "`{text}` is an item of both `{first}` and `{other}`: write `{first}.{text}` or `{other}.{text}`"
            );
            self.report(Rule::AmbiguousItem, name, message);
            return Some(Ty::Unknown);
        }
        Some(Ty::Named(first))
    }

    /// Whether the items of an enumeration are in scope: it, a base or an extension has a name here.
    fn sees_enumeration(&self, owner: Decl<'db>) -> bool {
        let db = self.db;
        let has_name = |decl: Decl<'db>| {
            lookup_in(db, self.decl, decl.key(db)).and_then(Binding::likely) == Some(decl)
        };
        let mut relatives = base_chain(db, owner)
            .chain(relations::descendants(db, self.schema, owner).iter().copied());
        has_name(owner)
            || relatives.any(has_name)
            || crate::resolve::scope::visible(db, self.schema)
                .iter()
                .any(|&(_, decl)| *Ty::Named(decl).underlying(db) == Ty::Named(owner))
    }
}
