//! Compares the USE FROM and REFERENCE FROM specifications of a schema, however they are split into
//! statements. What a change of them does to data is found by [`interfaces`](super::interfaces).

use std::collections::BTreeMap;

use analysis::Schema;
use analysis::model::{SpecifiedItem, specifications};
use analysis::scope::import_closure;
use syntax::{Key, Node};

use super::canonical::{canonical, shown};
use super::comparison::Side;
use super::interfaces::Effect;
use super::review::{Action, Kind, Part};
use super::schema::Found;

/// All that a schema USEs, or all that it REFERENCEs, from one other.
struct Import<'db> {
    name: Node<'db>,
    source: Option<Schema<'db>>,
    is_whole: bool,
    /// By the name that each has in the newer version of `source`, and any name after AS.
    items: BTreeMap<(String, Option<Key>), SpecifiedItem<'db>>,
}

fn imports<'db>(side: Side<'_, 'db>) -> BTreeMap<(Kind, String), Import<'db>> {
    let mut all = BTreeMap::new();
    for specification in specifications(side.db, side.schema) {
        let (name, source) = (specification.name, specification.source);
        let kind = if specification.node.is_use() { Kind::Use } else { Kind::Reference };
        let empty = Import { name, source, is_whole: false, items: BTreeMap::new() };
        let import = all.entry((kind, canonical(name))).or_insert(empty);
        import.is_whole |= specification.node.is_whole();
        for item in specification.items {
            let is_own_name = |decl: &analysis::Decl<'db>| decl.key(side.db) == item.name.key();
            let renamed = item
                .decl
                .filter(is_own_name)
                .and_then(|decl| side.names.renamed.declarations.get(&decl));
            let original = renamed.copied().unwrap_or(item.name.text()).to_ascii_lowercase();
            import.items.insert((original, item.node.alias().map(Node::key)), item);
        }
    }
    // Beside an import of everything, a list says something only where it renames.
    for import in all.values_mut().filter(|import| import.is_whole) {
        import.items.retain(|(_, alias), _| alias.is_some());
    }
    all
}

/// One import in the older version and in the newer.
pub struct ChangedImport<'db> {
    pub found: Found<'db>,
    /// The imported schema in the older version, if something is no longer taken from it.
    narrowed: Option<Schema<'db>>,
    /// The imported schema in the newer version, if something more is taken from it.
    widened: Option<Schema<'db>>,
    /// The items of the first details, which are those that were removed.
    removed: Vec<SpecifiedItem<'db>>,
}

pub fn compare<'db>(
    old: Option<Side<'_, 'db>>,
    new: Option<Side<'_, 'db>>,
) -> Vec<ChangedImport<'db>> {
    let mut pairs = BTreeMap::<_, [Option<Import<'db>>; 2]>::new();
    for (index, side) in [old, new].into_iter().enumerate() {
        for (key, import) in side.map(imports).unwrap_or_default() {
            pairs.entry(key).or_default()[index] = Some(import);
        }
    }
    let changed = |((kind, _), [before, after]): (&(Kind, String), &[Option<Import<'db>>; 2])| {
        compare_import(*kind, before.as_ref(), after.as_ref(), new.is_some())
    };
    pairs.iter().filter_map(changed).collect()
}

fn compare_import<'db>(
    kind: Kind,
    before: Option<&Import<'db>>,
    after: Option<&Import<'db>>,
    schema_remains: bool,
) -> Option<ChangedImport<'db>> {
    let action = Action::between(before.is_some(), after.is_some());
    let mut found = Found::new(action, kind, after.or(before)?.name);
    let [was_whole, is_whole] =
        [before, after].map(|import| import.is_some_and(|import| import.is_whole));
    let (removed, added) = (only_in(before, after, is_whole), only_in(after, before, false));

    // What was USEd and cannot be looked up is taken to be lost.
    let is_use = kind == Kind::Use;
    for item in &removed {
        let is_lost = is_use && (item.decl.is_none() || !schema_remains);
        found.details.push(Part::new(Action::Removed, "item", is_lost).named(shown(*item.node)));
    }
    for item in &added {
        found.details.push(Part::new(Action::Added, "item", false).named(shown(*item.node)));
    }
    let source = before.and_then(|import| import.source);
    found.verdict =
        (is_use && was_whole && !is_whole && (source.is_none() || !schema_remains)).into();
    if action == Action::Modified {
        found.details.extend(Part::flag(
            "whole_schema",
            was_whole,
            is_whole,
            found.verdict.is_breaking(),
        ));
        if found.details.is_empty() {
            return None;
        }
    }
    let narrowed = source.filter(|_| was_whole && !is_whole || !removed.is_empty());
    let widened = after
        .and_then(|import| import.source)
        .filter(|_| is_whole && !was_whole || !added.is_empty());
    Some(ChangedImport { found, narrowed, widened, removed })
}

/// The items that `these` lists and `those` does not. `is_covered` says that `those` takes everything.
fn only_in<'db>(
    these: Option<&Import<'db>>,
    those: Option<&Import<'db>>,
    is_covered: bool,
) -> Vec<SpecifiedItem<'db>> {
    let mut items = Vec::new();
    for (key @ (_, alias), &item) in these.into_iter().flat_map(|import| &import.items) {
        let is_listed = those.is_some_and(|import| import.items.contains_key(key));
        if !is_listed && (!is_covered || alias.is_some()) {
            items.push(item);
        }
    }
    items
}

/// Puts the mark of `effect` on the changed import that causes it. Gives false if none does.
pub fn blame<'db>(
    old: Side<'_, 'db>,
    new: Side<'_, 'db>,
    changed: &mut [ChangedImport<'db>],
    effect: &Effect<'db>,
) -> bool {
    // A removed item that is itself what is lost needs no reason.
    let is_loss = effect.action == Action::Removed;
    for import in changed.iter_mut().filter(|_| is_loss) {
        if let Some(index) = import.removed.iter().position(|item| item.decl == Some(effect.decl)) {
            import.found.details[index].breaking = true;
            return true;
        }
    }

    let db = if is_loss { old.db } else { new.db };
    let leads_there = |import: &&mut ChangedImport<'db>| {
        let source = if is_loss { import.narrowed } else { import.widened };
        source.is_some_and(|source| import_closure(db, source).contains(&effect.decl.schema(db)))
    };
    let Some(ChangedImport { found, .. }) = changed.iter_mut().find(leads_there) else {
        return false;
    };
    found.verdict = std::mem::take(&mut found.verdict).or(|| effect.verdict.clone());
    for flag in found.details.iter_mut().filter(|part| part.kind == "whole_schema") {
        flag.breaking |= is_loss && flag.action == Action::Removed;
    }
    true
}
