//! Compares interface specifications, however they are split into statements.

use std::collections::BTreeMap;

use analysis::closure::closure_declarations;
use analysis::definition::Definition;
use analysis::index::find_schema;
use analysis::inheritance::lineage;
use analysis::scope::{import_closure, importable_from, visible};
use analysis::{Decl, DeclKind, Schema};
use syntax::{Key, KeySet, Node, ast};

use super::canonical::{canonical, shown};
use super::comparison::{Comparison, Side};
use super::report::{Action, Kind};
use super::review::Part;
use super::schema::Found;
use super::verdict::{Mark, Verdict};

/// All that a schema USEs, or all that it REFERENCEs, from one other.
struct Import<'db> {
    source: Node<'db>,
    is_whole: bool,
    /// By their canonical spelling.
    items: BTreeMap<String, ast::InterfaceItem<'db>>,
}

fn imports<'db>(side: Option<Side<'_, 'db>>) -> BTreeMap<(Kind, String), Import<'db>> {
    let mut all = BTreeMap::new();
    let statements = side.into_iter().flat_map(|it| it.schema.placed(it.db).children());
    for interface in statements.filter_map(ast::Interface::cast) {
        let Some(source) = interface.schema() else { continue };
        let kind = if interface.is_use() { Kind::Use } else { Kind::Reference };
        let empty = Import { source, is_whole: false, items: BTreeMap::new() };
        let import = all.entry((kind, canonical(source))).or_insert(empty);
        import.is_whole |= interface.is_whole();
        import.items.extend(interface.items().map(|item| (canonical(*item), item)));
    }
    // Beside an import of everything, a list says something only where it renames.
    for import in all.values_mut().filter(|import| import.is_whole) {
        import.items.retain(|_, item| item.alias().is_some());
    }
    all
}

pub fn compare<'db>(old: Option<Side<'_, 'db>>, new: Option<Side<'_, 'db>>) -> Vec<Found<'db>> {
    let mut pairs = BTreeMap::<_, [Option<Import<'db>>; 2]>::new();
    for (index, side) in [old, new].into_iter().enumerate() {
        for (key, import) in imports(side) {
            pairs.entry(key).or_default()[index] = Some(import);
        }
    }
    let still_used = std::cell::LazyCell::new(|| new.map(used_names).unwrap_or_default());

    let mut all = Vec::new();
    for ((kind, _), [before, after]) in &pairs {
        let (action, latest) = match (before, after) {
            (Some(_), Some(after)) => (Action::Modified, after),
            (None, Some(after)) => (Action::Added, after),
            (Some(before), None) => (Action::Removed, before),
            (None, None) => continue,
        };
        // Only what is USEd may have instances of its own. What is REFERENCEd has them as values.
        let is_lost = |key: Key| match kind {
            Kind::Use => !still_used.contains(&key),
            _ => old.zip(new).is_some_and(|(old, new)| is_lost_value(old, new, key)),
        };
        let mut found = Found::new(action, *kind, latest.source);
        let (was_whole, is_whole) =
            [before, after].map(|it| it.as_ref().is_some_and(|it| it.is_whole)).into();
        if let Some(old) = old.filter(|_| was_whole && !is_whole) {
            let source = find_schema(old.db, old.schema.file(old.db), latest.source.key());
            let offered = source.map(|schema| used_names(Side { schema, ..old }));
            found.verdict =
                offered.map_or(*kind == Kind::Use, |names| names.into_iter().any(is_lost)).into();
        }
        if action == Action::Modified {
            found.details.extend(Part::flag(
                "whole_schema",
                was_whole,
                is_whole,
                found.verdict.is_breaking(),
            ));
        }
        for (action, these, those) in
            [(Action::Removed, before, after), (Action::Added, after, before)]
        {
            for (spelling, item) in these.iter().flat_map(|it| &it.items) {
                let has_it = |other: &Import<'db>| {
                    let is_covered =
                        action == Action::Removed && other.is_whole && item.alias().is_none();
                    is_covered || other.items.contains_key(spelling)
                };
                if !those.as_ref().is_some_and(has_it) {
                    let local = item.alias().or(item.original());
                    let breaking =
                        action == Action::Removed && local.is_some_and(|it| is_lost(it.key()));
                    found.details.push(Part::new(action, "item", breaking).named(shown(**item)));
                }
            }
        }
        if action != Action::Modified || !found.details.is_empty() {
            all.push(found);
        }
    }
    if let Some((old, new)) = old.zip(new).filter(|_| !all.is_empty()) {
        judge_what_they_bring(&Comparison::alone(old, new), &mut all);
    }
    all
}

/// Whether `name` was an entity that an attribute could hold as a subtype, and is interfaced no longer.
fn is_lost_value<'db>(old: Side<'_, 'db>, new: Side<'_, 'db>, name: Key) -> bool {
    let Some(entity) = old.visible(name).filter(|it| it.is_entity(old.db)) else { return false };
    let remains = |&it: &Decl<'db>| old.counterpart(it, new).is_some_and(|it| new.interfaces(it));
    !remains(&entity) && lineage(old.db, entity).entities.iter().any(remains)
}

/// Marks the imports through which a constraint of another schema, or another meaning of a name, arrives.
fn judge_what_they_bring<'db>(comparison: &Comparison<'_, 'db>, changed: &mut [Found<'db>]) {
    let Comparison { old, new, .. } = *comparison;
    let db = new.db;
    let mut blame = |decl: Decl<'db>, verdict: Verdict| {
        let leads_there = |found: &&mut Found<'db>| {
            let source = find_schema(db, new.schema.file(db), found.name.key());
            found.action != Action::Removed
                && source
                    .is_some_and(|source| import_closure(db, source).contains(&decl.schema(db)))
        };
        if let Some(found) = changed.iter_mut().find(leads_there) {
            found.verdict = std::mem::take(&mut found.verdict).or(|| verdict);
        }
    };

    for decl in closure_declarations(db, new.schema, &[DeclKind::Rule, DeclKind::SubtypeConstraint])
    {
        let home = decl.schema(db);
        let was_imported = |twin: Schema<'db>| import_closure(old.db, old.schema).contains(&twin);
        // One that is new in a schema which was already imported is judged there.
        let is_newly_in_force = || match new.counterpart(decl, old) {
            Some(before) => !is_in_force(old, before),
            None => !new.twin(home, old).is_some_and(was_imported),
        };
        if home != new.schema
            && is_in_force(new, decl)
            && is_newly_in_force()
            && comparison.addition(decl).is_breaking()
        {
            let (kind, name) = (decl.kind(db).word(), decl.name(db));
            blame(
                decl,
                Verdict::breaking(format!("it brings the {kind} {name} of {}", home.name(db))),
            );
        }
    }

    for (name, after) in visible(db, new.schema) {
        let Some(before) = old.visible(Key::of(name)) else { continue };
        let (from, to) = (before.schema(old.db), after.schema(db));
        let is_another = from.key(old.db) != to.key(db) || before.key(old.db) != after.key(db);
        if is_another && from != old.schema && to != new.schema {
            let mark = match before.kind(old.db) == after.kind(db) {
                true => comparison.declarations(before, after).iter().map(Part::mark).max(),
                false => Some(Mark::Breaking),
            };
            if let Some(mark) = mark.filter(|&mark| mark != Mark::Safe) {
                let reason = format!("{name} is now that of {}, which differs", to.name(db));
                blame(after, Verdict { mark, reason: Some(reason) });
            }
        }
    }
}

/// Whether all that a global rule or a subtype constraint is for is interfaced (clause 11.4).
fn is_in_force<'db>(side: Side<'_, 'db>, decl: Decl<'db>) -> bool {
    let Definition::Constraint(entities) = decl.definition(side.db) else { return false };
    import_closure(side.db, side.schema).contains(&decl.schema(side.db))
        && entities.iter().all(|&entity| side.interfaces(entity))
}

/// The entities and types that a schema declares or USEs.
fn used_names(side: Side<'_, '_>) -> KeySet {
    importable_from(side.db, side.schema, true).into_iter().map(|(name, _)| Key::of(name)).collect()
}
