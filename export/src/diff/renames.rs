//! Tells a rename from a removal and an addition: the definition is the same, word for word.
//!
//! This only pairs things up. Each pair is compared in full afterwards, so a wrong guess cannot make a
//! change look safe.

use analysis::definition::{AttributeKind, Definition, Enumerator};
use analysis::inheritance::{Attr, find_attribute};
use analysis::{Db, Decl, Schema};
use rustc_hash::FxHashMap;
use syntax::SyntaxKind::{COLON, STRING_LITERAL, WHERE_CLAUSE};
use syntax::{Key, KeyMap, KeySet, Node};

use super::attributes::Declared;
use super::correspondence::NewNames;

/// The declarations that only one version of a schema has: first the older, then the newer.
pub struct Unmatched<'db> {
    pub schemas: [Option<Schema<'db>>; 2],
    pub decls: [Vec<Decl<'db>>; 2],
}

/// The words of a definition.
type Wording = Vec<Key>;

/// The words of `nodes`, those in strings included, with each name passed through `replace`.
fn wording<'db>(
    db: &'db dyn Db,
    owner: Decl<'db>,
    nodes: impl IntoIterator<Item = Node<'db>>,
    replace: &dyn Fn(Key) -> Key,
) -> Wording {
    // Strings name their own schema, which may have been renamed too.
    let schema = owner.schema(db).key(db);
    let mut words = Vec::new();
    for token in nodes.into_iter().flat_map(Node::tokens) {
        if token.kind() == STRING_LITERAL {
            let parts = token.text().split(['.', '\'']).map(Key::of);
            words.extend(parts.filter(|&part| part != schema).map(replace));
        } else if !token.kind().is_trivia() {
            words.push(replace(token.key()));
        }
    }
    words
}

/// The pairs of an older and a newer declaration that differ only in their names.
pub fn declarations<'db>(
    dbs: [&'db dyn Db; 2],
    unmatched: &[Unmatched<'db>],
) -> Vec<[Decl<'db>; 2]> {
    // Renamed declarations may refer to each other, so at first all unmatched names count as one.
    let mut changed = KeySet::default();
    for (side, db) in dbs.into_iter().enumerate() {
        let decls = unmatched.iter().flat_map(|schema| &schema.decls[side]);
        changed.extend(decls.map(|decl| decl.key(db)));
    }
    let masked = |name: Key| if changed.contains(&name) { Key::of("") } else { name };
    let users = std::cell::LazyCell::new(|| {
        [0, 1].map(|side| {
            users_of(
                dbs[side],
                unmatched.iter().filter_map(|schema| schema.schemas[side]),
                &changed,
            )
        })
    });

    let mut pairs = Vec::new();
    for schema in unmatched.iter().filter(|schema| !schema.decls.iter().any(Vec::is_empty)) {
        let mut alike = FxHashMap::<Wording, [Vec<Decl<'db>>; 2]>::default();
        for (side, db) in dbs.into_iter().enumerate() {
            for &decl in &schema.decls[side] {
                alike.entry(wording(db, decl, [decl.node(db)], &masked)).or_default()[side]
                    .push(decl);
            }
        }
        for group in alike.into_values().filter(|group| !group.iter().any(Vec::is_empty)) {
            pairs.extend(pair_by_users(dbs, group, &users));
        }
    }

    // Keep the pairs that are still alike once the names are told apart. Dropping one may drop others.
    loop {
        let (count, replace) = (pairs.len(), replacing(dbs, &pairs));
        pairs.retain(|&[old, new]| {
            wording(dbs[0], old, [old.node(dbs[0])], &replace)
                == wording(dbs[1], new, [new.node(dbs[1])], &replace)
        });
        if pairs.len() == count {
            return pairs;
        }
    }
}

/// Replaces the older name of each pair by the newer.
fn replacing<'db>(dbs: [&'db dyn Db; 2], pairs: &[[Decl<'db>; 2]]) -> impl Fn(Key) -> Key + use<> {
    let names: KeyMap<Key> =
        pairs.iter().map(|[old, new]| (old.key(dbs[0]), new.key(dbs[1]))).collect();
    move |name| names.get(&name).copied().unwrap_or(name)
}

/// For each of the names `changed`, the other declarations that mention it, sorted. Those whose own
/// names are among `changed` count as one.
fn users_of<'db>(
    db: &'db dyn Db,
    schemas: impl Iterator<Item = Schema<'db>>,
    changed: &KeySet,
) -> KeyMap<Vec<Key>> {
    let mut users = KeyMap::<Vec<Key>>::default();
    for decl in schemas.flat_map(|schema| schema.decls(db)) {
        let name = decl.key(db);
        let user = if changed.contains(&name) { Key::of("") } else { name };
        for token in decl.node(db).tokens().filter(|token| token.kind().is_name()) {
            if token.key() != name && changed.contains(&token.key()) {
                users.entry(token.key()).or_default().push(user);
            }
        }
    }
    for list in users.values_mut() {
        list.sort();
        list.dedup();
    }
    users
}

/// Pairs declarations of the same wording. Where the wording says little, or several share it, a pair
/// must also be used in the same places.
fn pair_by_users<'db>(
    dbs: [&'db dyn Db; 2],
    group: [Vec<Decl<'db>>; 2],
    users: &[KeyMap<Vec<Key>>; 2],
) -> Vec<[Decl<'db>; 2]> {
    let users_of = |side: usize, decl: Decl<'db>| users[side].get(&decl.key(dbs[side]));
    if let (&[old], &[new]) = (&group[0][..], &group[1][..])
        && is_distinctive(dbs[1], new)
    {
        let are_used_apart = users_of(0, old)
            .zip(users_of(1, new))
            .is_some_and(|(before, after)| !before.iter().any(|user| after.contains(user)));
        return if are_used_apart { Vec::new() } else { vec![[old, new]] };
    }
    let mut by_users = FxHashMap::<_, [Vec<Decl<'db>>; 2]>::default();
    for (side, decls) in group.into_iter().enumerate() {
        for decl in decls {
            if let Some(users) = users_of(side, decl) {
                by_users.entry(users).or_default()[side].push(decl);
            }
        }
    }
    let single = by_users.into_values().filter(|[old, new]| old.len() == 1 && new.len() == 1);
    single.map(|[old, new]| [old[0], new[0]]).collect()
}

/// Whether a declaration says more than `ENTITY a; END_ENTITY;` or `TYPE a = STRING; END_TYPE;` do.
fn is_distinctive<'db>(db: &'db dyn Db, decl: Decl<'db>) -> bool {
    match decl.definition(db) {
        _ if decl.node(db).has(WHERE_CLAUSE) => true,
        Definition::Entity(entity) => !entity.attributes.is_empty(),
        Definition::Alias(_) | Definition::Constant(_) => false,
        _ => true,
    }
}

/// The new names of the `renamed` declarations, and of the attributes and items of all `matched` ones.
pub fn new_names<'db>(
    dbs: [&'db dyn Db; 2],
    renamed: &[[Decl<'db>; 2]],
    matched: &[[Decl<'db>; 2]],
) -> NewNames<'db> {
    let mut names = NewNames::default();
    names.declarations.extend(renamed.iter().map(|&[old, new]| (old, new.name(dbs[1]))));
    let replace = replacing(dbs, renamed);
    for &pair @ [old, new] in matched {
        if old.node(dbs[0]).to_tree() == new.node(dbs[1]).to_tree() {
            continue;
        }
        if new.is_entity(dbs[1]) {
            for [before, after] in attributes(dbs, pair, &replace) {
                names.attributes.insert(before, &after.get(dbs[1]).name);
            }
        } else if let Some(index) = renamed_item(dbs, pair) {
            let name = Enumerator { owner: new, index }.name(dbs[1]);
            names.items.insert(Enumerator { owner: old, index }, name);
        }
    }
    names
}

/// The attributes of an entity that differ only in their names. An explicit one must also keep its place.
fn attributes<'db>(
    dbs: [&'db dyn Db; 2],
    entity: [Decl<'db>; 2],
    replace: &dyn Fn(Key) -> Key,
) -> Vec<[Attr<'db>; 2]> {
    // Find the attributes that only one version has, each with the kept attribute that it follows.
    let (mut candidates, mut changed) = (Vec::new(), KeySet::default());
    for (side, other) in [(0, 1), (1, 0)] {
        let mut previous = None;
        for declared in Declared::all(dbs[side], entity[side]) {
            let attribute = declared.attr.get(dbs[side]);
            let is_explicit = attribute.kind == AttributeKind::Explicit;
            if attribute.redeclares.is_some() {
                continue;
            }
            if find_attribute(dbs[other], entity[other], attribute.key).is_empty() {
                candidates.push((side, declared, previous.filter(|_| is_explicit)));
                changed.insert(attribute.key);
            } else if is_explicit {
                previous = Some(attribute.key);
            }
        }
    }

    let masked =
        |name: Key| if changed.contains(&replace(name)) { Key::of("") } else { replace(name) };
    let mut alike = FxHashMap::<_, [Vec<Attr<'db>>; 2]>::default();
    for (side, declared, previous) in candidates {
        let definition = declared.node.children().skip_while(|child| child.kind() != COLON);
        // The type of an explicit attribute may have the attribute's own name.
        let replace: &dyn Fn(Key) -> Key =
            if declared.attr.is_explicit(dbs[side]) { replace } else { &masked };
        let words = wording(dbs[side], entity[side], definition, replace);
        alike.entry((declared.node.kind(), previous, words)).or_default()[side].push(declared.attr);
    }
    let even = alike.into_values().filter(|[old, new]| old.len() == new.len());
    even.flat_map(|[old, new]| old.into_iter().zip(new).map(<[_; 2]>::from)).collect()
}

/// The position of the one item of an enumeration that differs, if all the others are as they were.
fn renamed_item<'db>(dbs: [&'db dyn Db; 2], [old, new]: [Decl<'db>; 2]) -> Option<u32> {
    let (olds, news) = (&old.constructed(dbs[0])?.items, &new.constructed(dbs[1])?.items);
    let mut differing = (0..).zip(olds.iter().zip(news)).filter(|(_, (old, new))| old.0 != new.0);
    let (index, _) = differing.next()?;
    (olds.len() == news.len() && differing.next().is_none()).then_some(index)
}
