//! The rules of a schema as a whole: its name, its interface specifications, and what they bring in.

use std::path::PathBuf;

use syntax::{Key, KeyMap, KeySet, Node, ast};

use crate::resolve::editions::others_spoken_for;
use crate::resolve::graph::{self, MAX_IMPORT_CHAIN, Standing, importers};
use crate::resolve::index::{
    Choice, choose_schema, find_schema, importable, schema_in, schema_meant,
};
use crate::resolve::scope::{Binding, exports, importable_from, lookup_now, offered};
use crate::{
    Db, Decl, Diagnostic, File, Findings, Fix, Role, Rule, Schema, Target, checked, spelling,
};

/// Ranges count from the start of the schema.
#[salsa::tracked]
pub(crate) fn checked_schema<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Findings<'db> {
    let mut checker = Checker {
        db,
        schema,
        findings: Findings::default(),
        arrivals: Vec::new(),
        said_ambiguous: KeySet::default(),
    };
    checker.own_names();
    schema.interface_nodes(db).for_each(|interface| checker.interface(interface));
    checker.clashes();
    checker.findings.finish()
}

/// What one listed item, or one whole schema, brings in.
#[derive(Clone, Copy)]
enum Arrival<'db> {
    Item { name: Node<'db>, decl: Decl<'db>, is_use: bool },
    Whole { name: Node<'db>, source: Schema<'db>, is_use: bool },
}

struct Checker<'db> {
    db: &'db dyn Db,
    schema: Schema<'db>,
    findings: Findings<'db>,
    arrivals: Vec<Arrival<'db>>,
    said_ambiguous: KeySet,
}

impl<'db> Checker<'db> {
    fn own_names(&mut self) {
        let (db, schema) = (self.db, self.schema);
        let Some(name) = schema.node(db).name() else { return };
        self.findings.refer(name.range(), Target::Schema(schema), Role::Declares);
        if schema_in(db, schema.file(db), name.key()) != Some(schema) {
            self.findings.report(
                Rule::DuplicateName,
                name.range(),
                format!("the schema `{}` is declared twice in this file", name.text()),
            );
        }
        if graph::standing(db, schema) == (Standing::TooDeep { first: true }) {
            let message = format!(
                "`{}` ends a chain of more than {MAX_IMPORT_CHAIN} USE FROM, the limit: its imports are not followed",
                name.text()
            );
            self.findings.report(Rule::Limit, name.range(), message);
        }
        let names = crate::items::outline::declarations(db, schema);
        for &decl in names.list.iter().filter(|_| names.list.len() > names.by_name.len()) {
            let first = names.by_name[&decl.key(db)];
            if let Some(name) = decl.placed(db).name().filter(|_| first != decl) {
                let message = format!(
                    "`{}` is already declared in this schema, as {}",
                    name.text(),
                    first.kind(db).with_article()
                );
                self.findings.report(
                    Rule::DuplicateName,
                    name.range() - schema.offset(db),
                    message,
                );
            }
        }
    }

    fn interface(&mut self, interface: ast::Interface<'db>) {
        let db = self.db;
        let Some(name) = interface.schema() else { return };
        let choice = choose_schema(db, self.schema.file(db), name.key());
        let Some(source) = choice.schema else {
            let near = schema_meant(db, self.schema, name.text());
            self.findings
                .report(
                    Rule::UnknownSchema,
                    name.range(),
                    format!("unknown schema `{}`", name.text()),
                )
                .suggest(near);
            return;
        };
        self.findings.refer(name.range(), Target::Schema(source), Role::Reads);
        if !choice.rivals.is_empty()
            && self.said_ambiguous.insert(name.key())
            && let Some(others) = others_spoken_for(db, self.schema.file(db), name.key())
        {
            let message = ambiguity(db, name.text(), source.file(db), &choice, others);
            self.findings.report(Rule::AmbiguousSchema, name.range(), message);
        }
        let is_use = interface.is_use();
        if interface.is_whole() {
            self.arrivals.push(Arrival::Whole { name, source, is_use });
        }
        interface.items().for_each(|item| _ = self.item(item, source, is_use));
    }

    fn item(
        &mut self,
        item: ast::InterfaceItem<'db>,
        source: Schema<'db>,
        is_use: bool,
    ) -> Option<()> {
        let (db, name) = (self.db, item.original()?);
        let Some(binding) = offered(db, source, name.key()) else {
            self.missing_item(name, source, is_use);
            return None;
        };
        let Some(decl) = binding.likely() else {
            if imports_in_a_circle(db, self.schema, source, name.key()) {
                let message = format!(
                    "`{}` is imported in a circle, and no schema in it declares it",
                    name.text()
                );
                self.findings.report(Rule::UnknownItem, name.range(), message);
            }
            return None;
        };
        self.findings.refer(name.range(), Target::Decl(decl), Role::Imports);
        item.alias().into_iter().for_each(|alias| {
            self.findings.refer(alias.range(), Target::Decl(decl), Role::Aliases)
        });
        let kind = decl.kind(db);
        if !kind.is_importable() || is_use && !kind.is_named_type() {
            let remedy = if kind.is_importable() {
                "USE FROM takes only entities and types, so use REFERENCE FROM"
            } else {
                "it cannot be imported"
            };
            self.findings.report(
                Rule::UnimportableItem,
                name.range(),
                format!("`{}` is {}: {remedy}", name.text(), kind.with_article()),
            );
            return None;
        }
        self.arrivals.push(Arrival::Item {
            name: item.alias().unwrap_or(name),
            decl: binding.certain()?,
            is_use,
        });
        None
    }

    fn missing_item(&mut self, name: Node<'db>, source: Schema<'db>, is_use: bool) {
        let (db, text) = (self.db, name.text());
        let from = source.name(db);
        if let Some(decl) = lookup_now(db, source, name.key()).and_then(Binding::likely) {
            self.findings.refer(name.range(), Target::Decl(decl), Role::Imports);
            let message = format!(
                "`{from}` only REFERENCEs `{text}`, and cannot pass it on; import it from `{}`",
                decl.schema(db).name(db)
            );
            self.findings.report(Rule::UnimportableItem, name.range(), message);
            return;
        }
        let diagnostic = self.findings.report(
            Rule::UnknownItem,
            name.range(),
            format!("`{from}` has no item `{text}`"),
        );
        if let Some(home) = importable(db, self.schema, name.key()).first().map(|it| it.schema(db))
        {
            let copy = if home.key(db) == source.key(db) { "another file's " } else { "" };
            diagnostic.message.push_str(&format!("; it is declared in {copy}`{}`", home.name(db)));
        }
        diagnostic.suggest(spelling::nearest(
            text,
            importable_from(db, source, is_use).into_iter().map(|(name, _)| name),
        ));
    }

    /// Reports each name under which two declarations arrive, at the later one.
    fn clashes(&mut self) {
        let (db, schema) = (self.db, self.schema);
        if self.arrivals.is_empty() {
            return;
        }
        let own_table = exports(db, schema);
        let mut listed = KeyMap::<Vec<usize>>::default();
        let mut wholes = Vec::new();
        // The table of exports knows the clashes among what is USEd. Any other has one side among these.
        let mut suspects: Vec<Key> = own_table.clashes.iter().map(|&(key, _)| key).collect();
        let is_all_used = self.arrivals.iter().all(|arrival| {
            let (Arrival::Item { is_use, .. } | Arrival::Whole { is_use, .. }) = arrival;
            *is_use
        });
        let is_settled =
            |key: Key| is_all_used && matches!(own_table.find(key), Some(Binding::Decl(_)));
        let own = schema.decls(db).iter().map(|decl| (decl.key(db), decl.kind(db).is_named_type()));
        suspects.extend(own.filter(|&(key, is_type)| !(is_type && is_settled(key))).map(|it| it.0));
        for (index, arrival) in self.arrivals.iter().enumerate() {
            match *arrival {
                Arrival::Item { name, .. } => listed.entry(name.key()).or_default().push(index),
                Arrival::Whole { source, is_use, .. } => {
                    wholes.push(index);
                    if !is_use {
                        suspects.extend(exports(db, source).names.iter().map(|&(key, _)| key));
                        suspects.extend(source.decls(db).iter().map(|decl| decl.key(db)));
                    }
                }
            }
        }
        suspects.extend(
            listed.iter().filter(|(key, at)| at.len() > 1 || !is_settled(**key)).map(|it| it.0),
        );
        suspects.sort_unstable();
        suspects.dedup();
        for key in suspects {
            let mut order: Vec<usize> =
                listed.get(&key).into_iter().flatten().chain(&wholes).copied().collect();
            order.sort_unstable();
            let own = schema.declared(db, key);
            let mut first = own;
            let mut listed_as = Vec::new();
            for index in order {
                let arrival = self.arrivals[index];
                let (at, brought) = match arrival {
                    Arrival::Item { name, decl, is_use } => {
                        if listed_as.contains(&(decl, is_use)) {
                            self.findings
                                .report(
                                    Rule::RepeatedImport,
                                    name.range(),
                                    format!("`{}` is already imported above", name.text()),
                                )
                                .fix(Fix::RemoveImport);
                        }
                        listed_as.push((decl, is_use));
                        (name, vec![decl])
                    }
                    Arrival::Whole { name, source, is_use } => {
                        let table = exports(db, source);
                        let found = if is_use { table.find(key) } else { offered(db, source, key) };
                        // Schemas that USE each other whole share their table, and so its clashes.
                        let shared = table.clashes.iter().filter(|clash| {
                            std::sync::Arc::ptr_eq(table, own_table) && clash.0 == key
                        });
                        let alone = found
                            .and_then(Binding::certain)
                            .filter(|it| it.kind(db).is_importable());
                        (name, alone.into_iter().chain(shared.flat_map(|clash| clash.1)).collect())
                    }
                };
                first = first.or(brought.first().copied());
                if let (Some(first), Some(&second)) =
                    (first, brought.iter().find(|&&it| Some(it) != first))
                {
                    self.clash(
                        key,
                        at,
                        own.filter(|_| matches!(arrival, Arrival::Whole { .. })),
                        [first, second],
                    );
                    break;
                }
            }
        }
    }

    /// A clash with a whole schema is shown on `own`, as that is where the name is written.
    fn clash(
        &mut self,
        key: Key,
        at: Node<'db>,
        own: Option<Decl<'db>>,
        [first, second]: [Decl<'db>; 2],
    ) {
        let db = self.db;
        let name =
            [first, second].iter().find(|it| it.key(db) == key).map_or(at.text(), |it| it.name(db));
        let describe = |decl: Decl<'db>| {
            format!("the {} `{}.{}`", decl.kind(db).word(), decl.schema(db).name(db), decl.name(db))
        };
        let range = own
            .and_then(|own| own.placed(db).name())
            .map_or(at.range(), |name| name.range() - self.schema.offset(db));
        let (one, other) = (describe(first), describe(second));
        let message = if one.eq_ignore_ascii_case(&other) {
            let [file, rival] = told_apart(db, [first.file(db), second.file(db)]);
            format!("`{name}` means both {one} of {file} and that of {rival}")
        } else {
            format!("`{name}` means both {one} and {other}")
        };
        self.findings.report(Rule::NameClash, range, message);
    }
}

/// The paths of two files, without the folders that they share.
fn told_apart(db: &dyn Db, files: [File; 2]) -> [String; 2] {
    let paths = files.map(|file| file.path(db));
    let shared = crate::resolve::index::distance(paths[0], paths[1]).0.0;
    paths.map(|path| path.iter().skip(shared).collect::<PathBuf>().display().to_string())
}

fn ambiguity(db: &dyn Db, name: &str, taken: File, choice: &Choice<'_>, others: usize) -> String {
    let [taken, rival] = told_apart(db, [taken, choice.rivals[0]]);
    let places = match choice.rivals.len() - 1 {
        0 => format!("both {taken} and {rival}"),
        more => format!("{taken}, {rival} and {more} more"),
    };
    let reason = if choice.is_by_items { ", as it has more of the imported items" } else { "" };
    let also = match others {
        0 => String::new(),
        1 => " here and in 1 more file".into(),
        count => format!(" here and in {count} more files"),
    };
    format!("`{name}` is declared in {places}; the first is taken{also}{reason}")
}

/// Whether following a listed item from `source` leads back to `importer`.
fn imports_in_a_circle<'db>(
    db: &'db dyn Db,
    importer: Schema<'db>,
    source: Schema<'db>,
    key: Key,
) -> bool {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut pending = vec![(source, key)];
    let mut is_back = false;
    while let Some((schema, key)) = pending.pop() {
        if exports(db, schema).is_open {
            return false;
        }
        if !seen.insert((schema, key)) {
            continue;
        }
        is_back |= schema == importer;
        for import in schema.imports(db).iter().filter(|import| import.is_use) {
            let listed = import
                .items
                .iter()
                .flatten()
                .filter(|item| item.local == key)
                .map(|item| item.original);
            let next = import.schema.and_then(|name| find_schema(db, schema.file(db), name));
            for original in listed.chain(import.items.is_none().then_some(key)) {
                match next.filter(|&next| exports(db, next).find(original).is_some()) {
                    Some(next) => pending.push((next, original)),
                    // That import is at fault, and is reported where it stands.
                    None if import.items.is_some() => return false,
                    None => {}
                }
            }
        }
    }
    is_back
}

/// The names that other schemas list from `schema`; `None` if one takes all of it.
#[salsa::tracked]
fn imported_onward<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Option<KeySet> {
    let mut names = KeySet::default();
    // What is in a generated file imports from its own copies, if at all.
    for &importer in importers(db, schema)
        .iter()
        .filter(|it| it.file(db) == schema.file(db) || !it.file(db).is_generated(db))
    {
        for import in
            importer.imports(db).iter().filter(|import| import.schema == Some(schema.key(db)))
        {
            names.extend(import.items.as_ref()?.iter().map(|item| item.original));
        }
    }
    Some(names)
}

/// Hints for listed items that nothing uses. `elsewhere` gives what the module's mapping uses.
pub(crate) fn unused_imports<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    elsewhere: impl Fn() -> Vec<Decl<'db>>,
) -> Vec<Diagnostic> {
    let mut unused: Vec<_> = Vec::new();
    for interface in schema.interface_nodes(db) {
        for name in interface.items().filter_map(|item| item.alias().or(item.original())) {
            let decl = lookup_now(db, schema, name.key()).and_then(Binding::certain);
            let is_passed_on = || {
                imported_onward(db, schema).as_ref().is_none_or(|names| names.contains(&name.key()))
            };
            unused.extend(
                decl.filter(|_| !interface.is_use() || !is_passed_on()).map(|decl| (name, decl)),
            );
        }
    }
    if unused.is_empty() {
        return Vec::new();
    }
    let references =
        schema.decls_at_any_depth(db).into_iter().flat_map(|decl| &checked(db, decl).references);
    let mut used = rustc_hash::FxHashSet::default();
    for reference in references {
        match reference.target {
            Target::Decl(decl) => _ = used.insert(decl),
            // An attribute that only a subtype has is a reason to import that subtype.
            Target::Attribute(attr) => _ = used.insert(attr.entity),
            Target::Enumerator(item) => used.extend(
                crate::types::relations::descendants(db, schema, item.owner)
                    .iter()
                    .chain([&item.owner]),
            ),
            _ => {}
        }
    }
    unused.retain(|(_, decl)| !used.contains(decl));
    if !unused.is_empty() {
        used.extend(elsewhere());
    }
    let hint = |(name, _): (Node<'_>, _)| {
        let mut hint = Diagnostic::new(
            Rule::UnusedImport,
            name.range(),
            format!("`{}` is imported but never used", name.text()),
        );
        hint.fix(Fix::RemoveImport);
        hint
    };
    unused.into_iter().filter(|(_, decl)| !used.contains(decl)).map(hint).collect()
}
