//! Puts into words the names that lowering could not resolve.

use syntax::{Key, TextRange};

use super::CodeCheck;
use crate::body::Scope;
use crate::body::fault::{Fault, FaultKind, Wanted};
use crate::resolve::imported::find_in_closure;
use crate::resolve::index::importable;
use crate::resolve::scope::similar_name;
use crate::resolve::spelling;
use crate::types::inheritance::{all_attributes, own_attributes};
use crate::types::relations::{descendants, similar_attribute};
use crate::types::{Ty, enumerators};
use crate::{Db, Decl, DeclKind, Diagnostic, Fix, Rule, Schema, Target};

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
            if let Some(near) = near {
                diagnostic.replace_with(near);
            }
        }
        None => _ = diagnostic.suggest(near),
    }
}

impl<'db> CodeCheck<'_, 'db> {
    pub(super) fn unresolved_names(&mut self) {
        for fault in &self.body.faults {
            self.unresolved(fault);
        }
    }

    fn unresolved(&mut self, fault: &Fault<'db>) {
        let (db, at) = (self.db, fault.at);
        let name = &self.text(at).to_owned();
        let (rule, message, near) = match &fault.kind {
            FaultKind::UnknownName(wanted) => return self.unknown_name(at, *wanted, None),
            FaultKind::UnknownValue(expected) => return self.unknown_value(at, expected),
            FaultKind::WrongKind(decl, wanted) => {
                return self.wrong_kind(at, *decl, describe_kinds(wanted.kinds()));
            }
            // The check of expressions reports it, unless an operand is itself at fault.
            FaultKind::CannotJoin(_) => return,
            FaultKind::HiddenCallee(hider) => {
                let what =
                    if matches!(hider, Target::Attribute(_)) { "attribute" } else { "variable" };
                let message = format!(
                    "the {what} `{}` hides what is called here; rename one of them",
                    hider.name(db)
                );
                (Rule::HiddenName, message, None)
            }
            FaultKind::UnknownTypeLabel => (
                Rule::UnknownName,
                format!("unknown type label `{name}`: no parameter's type declares it"),
                None,
            ),
            FaultKind::NotAPopulation => (
                Rule::WrongKind,
                format!("`{name}` stands for its instances only in a rule that lists it after FOR"),
                None,
            ),
            FaultKind::MisplacedSelf => (
                Rule::MisplacedKeyword,
                "`SELF` can only stand in an entity or in the rules of a type".to_owned(),
                None,
            ),
            FaultKind::AmbiguousAttribute { entity, owners } => {
                let (entity, [first, second]) = (entity.name(db), owners.map(|it| it.name(db)));
                let message = format!(
                    "`{name}` is ambiguous: `{entity}` inherits one from `{first}` and one from `{second}`; qualify it, as in `SELF\\{first}.{name}`"
                );
                (Rule::AmbiguousAttribute, message, None)
            }
            FaultKind::AmbiguousItem(owners) => {
                let [first, other] = owners.map(|it| it.name(db));
                let message = format!(
                    "`{name}` is an item of both `{first}` and `{other}`: write `{first}.{name}` or `{other}.{name}`"
                );
                (Rule::AmbiguousItem, message, None)
            }
            FaultKind::NoSuchItem { prefix, enumeration } => {
                let items = enumerators(db, self.schema, *enumeration).map(|item| item.name(db));
                let message = format!("`{}` has no item `{name}`", self.text(*prefix));
                (Rule::UnknownName, message, spelling::nearest(name, items))
            }
            FaultKind::NoSuchAttribute { ty, entities } => {
                let message = format!("`{}` has no attribute `{name}`", ty.display(db));
                (Rule::UnknownAttribute, message, self.attribute_meant(name, entities))
            }
            FaultKind::NoAttributes(ty) => {
                let hint = ty.as_aggregate(db).map_or("", |_| ": index it, or QUERY its elements");
                (
                    Rule::UnknownAttribute,
                    format!("`{}` has no attribute `{name}`{hint}", ty.display(db)),
                    None,
                )
            }
            FaultKind::DoubtfulAttribute => {
                let message = format!(
                    "no entity that this schema declares or imports has an attribute `{name}`"
                );
                (Rule::DoubtfulAttribute, message, similar_attribute(db, self.schema, name))
            }
        };
        self.report(rule, at, message).suggest(near);
    }

    pub(super) fn wrong_kind(&mut self, at: TextRange, decl: Decl<'db>, expected: &str) {
        let (name, kind) = (self.text(at), decl.kind(self.db).with_article());
        let message = format!("`{name}` is {kind}, but {expected} is needed here");
        self.report(Rule::WrongKind, at, message);
    }

    fn unknown_name(&mut self, at: TextRange, wanted: Wanted, near: Option<&str>) {
        let (db, schema, name) = (self.db, self.schema, self.text(at).to_owned());
        let what = match wanted {
            Wanted::Entity => "entity",
            Wanted::DefinedType | Wanted::NamedType => "type",
            Wanted::FunctionOrEntity => "function",
            Wanted::Procedure => "procedure",
            Wanted::Value => "name",
        };
        let diagnostic = self.report(Rule::UnknownName, at, format!("unknown {what} `{name}`"));
        explain_unknown(db, schema, &name, wanted.kinds(), near, diagnostic);
    }

    fn unknown_value(&mut self, at: TextRange, expected: &Ty<'db>) {
        let db = self.db;
        let scope = Scope::in_body(db, self.decl, self.body, at.start());
        let variables =
            scope.variables().map(|(owner, offset)| Target::Local(owner, offset).name(db));
        let mut nearby: Vec<&str> = variables.collect();
        nearby.extend(all_attributes(db, self.decl).iter().map(|attr| &*attr.get(db).name));
        if let Ty::Named(decl) = expected.underlying(db) {
            nearby.extend(enumerators(db, self.schema, *decl).map(|item| item.name(db)));
        }
        let near = spelling::nearest(self.text(at), nearby);
        self.meant.extend(near.map(Key::of));
        self.unknown_name(at, Wanted::Value, near);
    }

    /// The attribute of one of `entities`, or else of a subtype, that `name` may be a slip for.
    fn attribute_meant(&self, name: &str, entities: &[Decl<'db>]) -> Option<&'db str> {
        let db = self.db;
        let own = entities
            .iter()
            .flat_map(|&entity| all_attributes(db, entity))
            .map(|attr| &*attr.get(db).name);
        let subtypes = entities.iter().flat_map(|&entity| descendants(db, self.schema, entity));
        let of_subtypes =
            subtypes.flat_map(|&entity| own_attributes(db, entity)).map(|(_, it)| &*it.name);
        spelling::nearest(name, own).or_else(|| spelling::nearest(name, of_subtypes))
    }
}
