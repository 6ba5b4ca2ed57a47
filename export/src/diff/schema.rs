//! Compares two versions of one schema.

use analysis::{Db, Decl, Schema};
use rustc_hash::FxHashMap;
use syntax::{Key, Node, ast};

use super::canonical::{differ, shown};
use super::comparison::{Comparison, Side, Whole};
use super::imports;
use super::pairing::Pair;
use super::report::{Action, Kind};
use super::review::{Entry, Part, Section, Subject};
use super::verdict::{Mark, Verdict};

/// `None` if they do not differ.
pub fn compare<'db>(
    dbs: [&'db dyn Db; 2],
    wholes: &[Whole<'db>; 2],
    pair: Pair<'db>,
) -> Option<Section> {
    let side =
        |at: usize| pair[at].map(|it| Side { db: dbs[at], schema: it.schema, whole: &wholes[at] });
    let (old, new) = (side(0), side(1));
    let Side { db, schema, .. } = new.or(old)?;
    let mut all = Vec::new();
    match old.zip(new) {
        Some((old, new))
            if old.schema.node(old.db).to_tree() == new.schema.node(new.db).to_tree() =>
        {
            return None;
        }
        Some((old, new)) => {
            all.extend(head(old, new));
            all.extend(declarations(&Comparison::new(old, new)));
        }
        None => {
            let action = Action::between(old.is_some(), new.is_some());
            let verdict = new.is_none().into();
            all.push(Found { verdict, ..Found::new(action, Kind::Schema, schema.placed(db)) });
            for &decl in schema.decls(db) {
                let verdict = (new.is_none() && decl.kind(db).is_named_type()).into();
                all.push(Found { verdict, ..Found::of(db, action, decl) });
            }
        }
    }
    all.extend(imports::compare(old, new));

    let name = schema.name(db);
    let entry = |found: Found<'_>| {
        let at = usize::from(found.action != Action::Removed);
        let input = pair[at]?.input;
        let is_in = |action| found.moved.filter(|_| found.action == action).map(str::to_owned);
        let mark = found.details.iter().map(Part::mark).fold(found.verdict.mark, Mark::max);
        Some(Entry {
            path: input.shown.clone(),
            line: input.file.lines(dbs[at]).line_of(found.name.start()) + 1,
            schema: name.into(),
            action: found.action,
            kind: Subject::Express(found.kind),
            name: found.name.text().into(),
            breaking: mark == Mark::Breaking,
            rewrite: mark == Mark::Rewrite,
            moved_from: is_in(Action::Added),
            moved_to: is_in(Action::Removed),
            reason: found.verdict.reason,
            details: found.details,
        })
    };
    let mut entries: Vec<_> = all.into_iter().filter_map(entry).collect();
    entries.sort_by_cached_key(|entry| (entry.kind, entry.name.to_ascii_lowercase()));
    let number = |side: Option<Side<'_, 'db>>| side.and_then(|it| version_number(it.db, it.schema));
    let next = if old.is_some() { number(old).map(|it| it.saturating_add(1)) } else { Some(1) };
    let version = number(new).or(next);
    (!entries.is_empty()).then(|| Section {
        name: name.into(),
        is_mapping: false,
        version,
        entries,
    })
}

/// A change that has yet to be given its place.
pub struct Found<'a> {
    pub action: Action,
    pub kind: Kind,
    /// In the older version if it was removed, and otherwise in the newer.
    pub name: Node<'a>,
    /// Apart from its details.
    pub verdict: Verdict,
    /// The schema that it came from or went to.
    pub moved: Option<&'a str>,
    pub details: Vec<Part>,
}

impl<'a> Found<'a> {
    pub fn new(action: Action, kind: Kind, node: Node<'a>) -> Found<'a> {
        let name = node.name().unwrap_or(node);
        Found { action, kind, name, verdict: Verdict::SAFE, moved: None, details: Vec::new() }
    }

    fn of(db: &'a dyn Db, action: Action, decl: Decl<'a>) -> Found<'a> {
        Found::new(action, Kind::Declaration(decl.kind(db)), decl.placed(db))
    }
}

fn head<'db>(old: Side<'_, 'db>, new: Side<'_, 'db>) -> Option<Found<'db>> {
    let node = |side: Side<'_, 'db>| ast::Schema::cast(side.schema.placed(side.db));
    let (old, new) = (node(old)?, node(new)?);
    let mut found = Found::new(Action::Modified, Kind::Schema, *new);
    let renamed = Verdict::rewrite("the header of a file names its schema");
    let parts = [
        ("name", old.name(), new.name(), renamed),
        ("version", old.version(), new.version(), Verdict::SAFE),
    ];
    for (kind, old, new, verdict) in parts.into_iter().filter(|it| differ(it.1, it.2)) {
        found.details.push(Part::between(kind, old.map(shown), new.map(shown), verdict));
    }
    (!found.details.is_empty()).then_some(found)
}

/// The N of `version(N)` in the schema's version identifier, or the identifier if it is a number.
fn version_number<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Option<u32> {
    let text = ast::Schema::cast(schema.node(db))?.version()?.string_value()?.to_ascii_lowercase();
    let after = text.split_once("version").map_or(&*text, |(_, after)| after);
    let number = after.trim_start().trim_start_matches('(').split(')').next()?;
    number.trim().parse().ok().filter(|&number| number > 0)
}

fn declarations<'db>(comparison: &Comparison<'_, 'db>) -> Vec<Found<'db>> {
    let Comparison { old, new, .. } = *comparison;
    // A name that is declared twice is an error, but each declaration still has its counterpart.
    let mut unmatched = FxHashMap::<_, Vec<_>>::default();
    for &decl in old.schema.decls(old.db).iter().rev() {
        unmatched.entry((decl.key(old.db), decl.kind(old.db))).or_default().push(decl);
    }
    // What is imported in one version and declared in the other has only moved.
    let imported = |side: Side<'_, 'db>, (key, kind)| {
        let found = side.visible(key);
        found.filter(|it| it.kind(side.db) == kind && it.schema(side.db) != side.schema)
    };

    let mut all = Vec::new();
    for &decl in new.schema.decls(new.db) {
        let identity = (decl.key(new.db), decl.kind(new.db));
        let mut found = Found::of(new.db, Action::Added, decl);
        if let Some(before) = unmatched.get_mut(&identity).and_then(Vec::pop) {
            found.action = Action::Modified;
            found.details = comparison.declarations(before, decl);
        } else if let Some(before) = imported(old, identity) {
            found.moved = Some(before.schema(old.db).name(old.db));
            found.details = comparison.declarations(before, decl);
        } else {
            found.verdict = comparison.addition(decl);
        }
        if found.action == Action::Added || !found.details.is_empty() {
            all.push(found);
        }
    }
    for (identity, decls) in unmatched {
        for decl in decls {
            let mut found = Found::of(old.db, Action::Removed, decl);
            match imported(new, identity) {
                Some(after) => {
                    found.moved = Some(after.schema(new.db).name(new.db));
                    found.details = comparison.declarations(decl, after);
                }
                None => found.verdict = comparison.removal(decl),
            }
            all.push(found);
        }
    }
    all
}

/// Marks as moved each declaration that one schema lost and one other gained.
pub fn connect_moves(sections: &mut [Section]) {
    let mut by_name = FxHashMap::<_, Vec<&mut Entry>>::default();
    for change in sections.iter_mut().flat_map(|section| &mut section.entries) {
        if change.action != Action::Modified
            && matches!(change.kind, Subject::Express(Kind::Declaration(_)))
        {
            by_name.entry((change.kind, Key::of(&change.name))).or_default().push(change);
        }
    }
    for changes in by_name.values_mut() {
        changes.sort_by_key(|change| change.action == Action::Added);
        if let [lost, gained] = &mut changes[..]
            && lost.action != gained.action
            && lost.schema != gained.schema
        {
            lost.moved_to.get_or_insert_with(|| gained.schema.clone());
            gained.moved_from.get_or_insert_with(|| lost.schema.clone());
        }
    }
}
