//! Compares two versions of each schema, and gives every change its place in the report.

use analysis::scope::import_closure;
use analysis::{Db, Decl, Schema};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{Key, Node, ast};

use super::canonical::{differ, shown};
use super::comparison::{Comparison, Kept, Library, Side};
use super::interfaces::{self, Effect};
use super::pairing::{Pair, is_unchanged};
use super::review::{Action, Entry, Kind, Part, Section, Subject};
use super::specifications;
use super::verdict::{Mark, Verdict};

/// A change that has yet to be given its place.
pub struct Found<'db> {
    pub action: Action,
    pub kind: Kind,
    /// In the older version if the thing was removed, and otherwise in the newer.
    pub name: Node<'db>,
    /// The verdict on the change itself, apart from its details.
    pub verdict: Verdict,
    /// The schema that a declaration came from or went to.
    moved: Option<&'db str>,
    renamed_from: Option<&'db str>,
    pub details: Vec<Part>,
}

impl<'db> Found<'db> {
    pub fn new(action: Action, kind: Kind, node: Node<'db>) -> Found<'db> {
        let (name, verdict) = (node.name().unwrap_or(node), Verdict::SAFE);
        Found { action, kind, name, verdict, moved: None, renamed_from: None, details: Vec::new() }
    }

    fn of(db: &'db dyn Db, action: Action, decl: Decl<'db>) -> Found<'db> {
        Found::new(action, Kind::Declaration(decl.kind(db)), decl.placed(db))
    }

    fn mark(&self) -> Mark {
        self.details.iter().map(Part::mark).fold(self.verdict.mark, Mark::max)
    }
}

/// The sections of the schemas that differ, in the order of `pairs`.
pub fn compare_all<'db>(libraries: &[Library<'db>; 2], pairs: &[Pair<'db>]) -> Vec<Section> {
    let dbs = [libraries[0].names.db, libraries[1].names.db];
    let sides = |pair: &Pair<'db>| {
        [0, 1].map(|at| pair[at].map(|located| libraries[at].side(located.schema)))
    };

    // Compare the texts. Note the older schemas whose changes may alter an interface, and those with a
    // breaking change.
    let (mut changed, mut broken) = (FxHashSet::default(), FxHashSet::default());
    let (mut found, mut unexplained) = (Vec::new(), Vec::new());
    for pair in pairs {
        let [old, new] = sides(pair);
        let (changes, effects) =
            if is_unchanged(dbs, pair) { Default::default() } else { compare(old, new) };
        if let Some(old) = old.filter(|_| !changes.is_empty()) {
            if effects.is_some() || new.is_none_or(|new| interfaces::may_change(old, new)) {
                changed.insert(old.schema);
            }
            if changes.iter().any(|change| change.mark() == Mark::Breaking) {
                broken.insert(old.schema);
            }
        }
        found.push(changes);
        unexplained.push(effects);
    }

    // A change that is safe where it is made can still alter what a schema interfaces. Report that
    // for the nearest schemas, and not again for those that import them.
    let mut importers = Vec::new();
    for (index, pair) in pairs.iter().enumerate().filter(|_| !changed.is_empty()) {
        if let [Some(old), Some(new)] = sides(pair) {
            importers.push((index, old, new, import_closure(old.db, old.schema)));
        }
    }
    importers.sort_by_key(|&(.., closure)| closure.len());
    for (index, old, new, closure) in importers {
        if closure.len() < 2
            || !closure.iter().any(|schema| changed.contains(schema))
            || closure.iter().any(|schema| broken.contains(schema))
        {
            continue;
        }
        let effects =
            unexplained[index].take().unwrap_or_else(|| Comparison::alone(old, new).interfaces());
        if !effects.is_empty() {
            broken.insert(old.schema);
            add_effects(old, new, effects, &mut found[index]);
        }
    }

    let placed = pairs.iter().zip(found).filter_map(|(pair, found)| section(dbs, pair, found));
    let mut sections: Vec<_> = placed.collect();
    tell_moves_once(&mut sections);
    sections
}

/// The changes to the text of one schema. If its imports have changed, this also gives the effects on
/// its interface that none of them explains.
fn compare<'db>(
    old: Option<Side<'_, 'db>>,
    new: Option<Side<'_, 'db>>,
) -> (Vec<Found<'db>>, Option<Vec<Effect<'db>>>) {
    let (mut imports, mut unexplained) = (specifications::compare(old, new), None);
    let mut all = match (old, new) {
        (Some(old), Some(new)) => {
            if !imports.is_empty() {
                let mut effects = Comparison::alone(old, new).interfaces();
                effects.retain(|effect| !specifications::blame(old, new, &mut imports, effect));
                unexplained = Some(effects);
            }
            head(old, new).into_iter().chain(declarations(&Comparison::new(old, new))).collect()
        }
        (Some(old), None) => whole_schema(old, Action::Removed),
        (None, Some(new)) => whole_schema(new, Action::Added),
        (None, None) => Vec::new(),
    };
    all.extend(imports.into_iter().map(|import| import.found));
    (all, unexplained)
}

/// A schema that was added or removed, and each of its declarations.
fn whole_schema<'db>(side: Side<'_, 'db>, action: Action) -> Vec<Found<'db>> {
    let (db, is_removed) = (side.db, action == Action::Removed);
    let mut all = vec![Found {
        verdict: is_removed.into(),
        ..Found::new(action, Kind::Schema, side.schema.placed(db))
    }];
    for &decl in side.schema.decls(db) {
        let verdict = (is_removed && decl.kind(db).is_named_type()).into();
        let moved = side.library.others.homes.get(&decl).copied();
        all.push(Found { verdict, moved, ..Found::of(db, action, decl) });
    }
    all
}

/// The changes to the name and the version identifier of a schema.
fn head<'db>(old: Side<'_, 'db>, new: Side<'_, 'db>) -> Option<Found<'db>> {
    let old = ast::Schema::cast(old.schema.placed(old.db))?;
    let new = ast::Schema::cast(new.schema.placed(new.db))?;
    let mut found = Found::new(Action::Modified, Kind::Schema, *new);
    for (kind, old, new, verdict) in [
        ("name", old.name(), new.name(), Verdict::rewrite("the header of a file names its schema")),
        ("version", old.version(), new.version(), Verdict::SAFE),
    ] {
        if differ(old, new) {
            found.details.push(Part::between(kind, old.map(shown), new.map(shown), verdict));
        }
    }
    (!found.details.is_empty()).then_some(found)
}

/// Adds changes of the interface to the entry for the schema as a whole.
fn add_effects<'db>(
    old: Side<'_, 'db>,
    new: Side<'_, 'db>,
    effects: Vec<Effect<'db>>,
    all: &mut Vec<Found<'db>>,
) {
    if all.first().is_none_or(|found| found.kind != Kind::Schema) {
        all.insert(0, Found::new(Action::Modified, Kind::Schema, new.schema.placed(new.db)));
    }
    for Effect { action, decl, verdict } in effects {
        let db = if action == Action::Removed { old.db } else { new.db };
        all[0].details.push(Part::new(action, "interfaced_item", verdict).named(decl.name(db)));
    }
}

fn declarations<'db>(comparison: &Comparison<'_, 'db>) -> Vec<Found<'db>> {
    let Comparison { old, new, .. } = *comparison;
    // A name that is declared twice is an error, but each declaration still has its counterpart.
    let mut unmatched = FxHashMap::<_, Vec<_>>::default();
    for &decl in old.schema.decls(old.db).iter().rev() {
        unmatched.entry((old.names.of(decl), decl.kind(old.db))).or_default().push(decl);
    }

    let mut all = Vec::new();
    for &decl in new.schema.decls(new.db) {
        let mut found = Found::of(new.db, Action::Added, decl);
        if let Some(before) =
            unmatched.get_mut(&(decl.key(new.db), decl.kind(new.db))).and_then(Vec::pop)
        {
            let kept = Kept { old: before, new: decl };
            (found.action, found.details) = (Action::Modified, comparison.declarations(kept));
            if before.key(old.db) != decl.key(new.db) {
                (found.renamed_from, found.verdict) =
                    (Some(before.name(old.db)), comparison.rename(kept));
            } else if found.details.is_empty() {
                continue;
            }
        } else {
            let before = elsewhere(new, decl, old);
            found.moved = before.map(|before| before.schema(old.db).name(old.db));
            // A declaration that this schema already had by an import is not new to its data.
            match before.filter(|&before| old.has(before)) {
                Some(before) => {
                    found.details = comparison.declarations(Kept { old: before, new: decl })
                }
                None => found.verdict = comparison.addition(decl),
            }
        }
        all.push(found);
    }
    for decl in unmatched.into_values().flatten() {
        let mut found = Found::of(old.db, Action::Removed, decl);
        if let Some(after) = elsewhere(old, decl, new) {
            let kept = Kept { old: decl, new: after };
            found.moved = Some(after.schema(new.db).name(new.db));
            (found.verdict, found.details) =
                (comparison.departure(kept), comparison.declarations(kept));
        } else {
            found.verdict = comparison.removal(decl);
        }
        all.push(found);
    }
    all
}

/// What a declaration of `side` is in the `other` version, where another schema declares it.
fn elsewhere<'db>(side: Side<'_, 'db>, decl: Decl<'db>, other: Side<'_, 'db>) -> Option<Decl<'db>> {
    if let Some(imported) = other.visible(decl.key(side.db))
        && imported.kind(other.db) == decl.kind(side.db)
        && imported.schema(other.db) != other.schema
    {
        return Some(imported);
    }
    side.library.others.declarations.get(&decl).copied()
}

/// The section for the changes to one schema, if there are any.
fn section<'db>(dbs: [&'db dyn Db; 2], pair: &Pair<'db>, all: Vec<Found<'db>>) -> Option<Section> {
    let latest = usize::from(pair[1].is_some());
    let name = pair[latest]?.schema.name(dbs[latest]);
    let mut entries = Vec::new();
    for found in all {
        let at = usize::from(found.action != Action::Removed);
        let (input, mark, moved) = (pair[at]?.input, found.mark(), found.moved.map(str::to_owned));
        entries.push(Entry {
            path: input.shown.clone(),
            line: input.file.lines(dbs[at]).line_of(found.name.start()) + 1,
            schema: name.into(),
            breaking: mark == Mark::Breaking,
            rewrite: mark == Mark::Rewrite,
            moved_from: moved.clone().filter(|_| found.action == Action::Added),
            moved_to: moved.filter(|_| found.action == Action::Removed),
            renamed_from: found.renamed_from.map(str::to_owned),
            reason: found.verdict.reason,
            details: found.details,
            ..Entry::new(found.action, Subject::Express(found.kind), found.name.text())
        });
    }
    if entries.is_empty() {
        return None;
    }
    entries.sort_by_cached_key(|entry| (entry.kind, entry.name.to_ascii_lowercase()));

    // Without a number of its own, the newer version follows the older, or is the first.
    let number = |at: usize| version_number(dbs[at], pair[at]?.schema);
    let next = if pair[0].is_some() { number(0).map(|old| old.saturating_add(1)) } else { Some(1) };
    Some(Section { name: name.into(), is_mapping: false, version: number(1).or(next), entries })
}

/// The N of `version(N)` in the schema's version identifier, or the identifier if it is a number.
fn version_number<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Option<u32> {
    let text = ast::Schema::cast(schema.node(db))?.version()?.string_value()?.to_ascii_lowercase();
    let after = text.split_once("version").map_or(&*text, |(_, after)| after);
    let number = after.trim_start().trim_start_matches('(').split(')').next()?;
    number.trim().parse().ok().filter(|&number| number > 0)
}

/// Hides the arrival of each declaration whose departure is reported, unless it has a worse mark.
fn tell_moves_once(sections: &mut [Section]) {
    let mut departures = FxHashMap::default();
    for entry in sections.iter().flat_map(|section| &section.entries) {
        if let Some(to) = &entry.moved_to {
            let route = (entry.kind, Key::of(&entry.name), Key::of(&entry.schema), Key::of(to));
            departures.insert(route, Mark::of(entry.breaking, entry.rewrite));
        }
    }
    for entry in sections.iter_mut().flat_map(|section| &mut section.entries) {
        if let Some(from) = &entry.moved_from {
            let route = (entry.kind, Key::of(&entry.name), Key::of(from), Key::of(&entry.schema));
            let mark = Mark::of(entry.breaking, entry.rewrite);
            entry.is_told_elsewhere = departures.get(&route).is_some_and(|&told| told >= mark);
        }
    }
}
