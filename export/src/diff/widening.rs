//! Whether every value of a type in the older version is a value of a type in the newer, and is written alike.

use analysis::inheritance::is_a;
use analysis::types::{domain, enumerators};
use analysis::{Db, Decl, DeclKind};
use syntax::SyntaxKind::*;
use syntax::{Key, KeySet};

use super::code::{Code, Head, Term};
use super::comparison::{Comparison, Side};
use super::influence::Fact;
use super::verdict::Verdict;

/// How many defined types are looked through. It also ends a cycle of them.
const MOST_UNFOLDINGS: usize = 32;
/// How many aggregates and selects are looked into.
const MOST_LEVELS: usize = 6;

/// A type, seen through the defined types that merely name another.
struct Unfolded<'db> {
    /// Those defined types, and then the entity, select or enumeration that `end` names, if it does.
    names: Vec<Decl<'db>>,
    end: Term<'db>,
}

fn unfold<'db>(db: &'db dyn Db, ty: &Term<'db>) -> Unfolded<'db> {
    let (mut names, mut end) = (Vec::new(), ty.clone());
    while let Head::Named(named) = end.head {
        names.push(named.target);
        let is_alias = named.target.kind(db) == DeclKind::Type && names.len() < MOST_UNFOLDINGS;
        let Some(under) = is_alias.then(|| Code::of(db, named.target).own_type()).flatten() else {
            break;
        };
        end = under;
    }
    Unfolded { names, end }
}

impl<'db> Unfolded<'db> {
    fn named(&self) -> Option<Decl<'db>> {
        matches!(self.end.head, Head::Named(_)).then(|| self.names[self.names.len() - 1])
    }
}

/// The entities and the other types that a select lists, itself or through the selects in it.
fn listed<'db>(Side { db, schema, .. }: Side<'_, 'db>, select: Decl<'db>) -> Vec<Decl<'db>> {
    let lists = domain(db, schema, select).selects.iter().filter_map(|it| it.constructed(db));
    let is_select = |it: Decl<'db>| matches!(analysis::types::Ty::Named(it).underlying(db), analysis::types::Ty::Named(end) if end.is_select(db));
    lists.flat_map(|it| &it.members).copied().filter(|&it| !is_select(it)).collect()
}

impl<'db> Side<'_, 'db> {
    /// Whether `select` can hold every value of `held`.
    pub fn lists(self, select: Decl<'db>, held: Decl<'db>) -> bool {
        let members = listed(self, select);
        let values = if held.is_select(self.db) { listed(self, held) } else { vec![held] };
        values.iter().all(|&value| members.iter().any(|&member| is_a(self.db, value, member)))
    }
}

impl<'db> Comparison<'_, 'db> {
    /// False wherever it cannot be shown. A change inside a named type is judged where that is declared.
    pub fn widens(&self, old: &Term<'db>, new: &Term<'db>) -> bool {
        self.widens_within(old, new, MOST_LEVELS)
    }

    fn widens_within(&self, old: &Term<'db>, new: &Term<'db>, levels: usize) -> bool {
        if old == new {
            return true;
        }
        let Some(levels) = levels.checked_sub(1) else { return false };
        let (old_db, db) = (self.old.db, self.new.db);
        let (from, to) = (unfold(old_db, old), unfold(db, new));
        for &name in &to.names {
            if from
                .names
                .iter()
                .any(|it| it.key(old_db) == name.key(db) && it.kind(old_db) == name.kind(db))
            {
                return true;
            }
            if name.kind(db) == DeclKind::Type && !self.type_rules_follow(&from.names, name) {
                return false;
            }
        }
        match (from.named(), to.named()) {
            (_, Some(select)) if select.is_select(db) => {
                let is_plain = from.named().is_none_or(|it| it.is_enumeration(old_db));
                let takes = |it: Decl<'db>| self.widens_within(old, &Term::naming(db, it), levels);
                from.names.iter().any(|&name| self.holds(select, name))
                    || is_plain
                        && !self.has_new_rules(select, None)
                        && listed(self.new, select).into_iter().any(takes)
            }
            (Some(select), _) if select.is_select(old_db) => {
                let is_taken =
                    |&it: &Decl<'db>| self.widens_within(&Term::naming(old_db, it), new, levels);
                self.is_closed(select) && listed(self.old, select).iter().all(is_taken)
            }
            (Some(old), Some(new)) if old.is_enumeration(old_db) && new.is_enumeration(db) => {
                let items = |Side { db, schema, .. }: Side<'_, 'db>, it| -> Vec<Key> {
                    enumerators(db, schema, it).map(|item| Key::of(item.name(db))).collect()
                };
                let (olds, mut news) = (items(self.old, old), items(self.new, new));
                news.retain(|item| olds.contains(item));
                olds == news && old.constructed(old_db).is_some_and(|it| !it.is_extensible)
            }
            (Some(old), Some(new)) => {
                self.old.counterpart(old, self.new).is_some_and(|it| is_a(db, it, new))
            }
            _ => self.written_widens(&from.end, &to.end, levels),
        }
    }

    fn written_widens(&self, old: &Term<'db>, new: &Term<'db>, levels: usize) -> bool {
        match (&old.head, &new.head) {
            (_, Head::Simple { keyword: GENERIC_KW, .. }) => true,
            (&Head::Simple { keyword: from, .. }, &Head::Simple { keyword: to, is_fixed }) => {
                match (from, to) {
                    _ if old == new => true,
                    (INTEGER_KW | REAL_KW, NUMBER_KW)
                    | (INTEGER_KW, REAL_KW)
                    | (BOOLEAN_KW, LOGICAL_KW) => true,
                    _ if from != to || is_fixed => false,
                    _ => new.parts.first().is_none_or(|to| {
                        old.parts.first().is_some_and(|from| is_at_most(from, to))
                    }),
                }
            }
            (
                &Head::Collection {
                    keyword: from,
                    is_unique: was_unique,
                    is_optional: was_optional,
                },
                &Head::Collection { keyword: to, is_unique, is_optional },
            ) => {
                let has_room = match to {
                    // An array has a place for every index.
                    ARRAY_KW => old.parts[..2] == new.parts[..2],
                    _ => {
                        is_at_most(&new.parts[0], &old.parts[0])
                            && is_at_most(&old.parts[1], &new.parts[1])
                    }
                };
                (from == to || (from, to) == (SET_KW, BAG_KW))
                    && has_room
                    && (was_optional <= is_optional && is_unique <= was_unique)
                    && self.widens_within(&old.parts[2], &new.parts[2], levels)
            }
            _ => old == new,
        }
    }

    fn is_closed(&self, select: Decl<'db>) -> bool {
        let held = domain(self.old.db, self.old.schema, select);
        !held.is_extensible && !held.is_incomplete
    }

    /// Whether `select`, in the newer version, takes every value of the older type `held` as such.
    pub fn holds(&self, select: Decl<'db>, held: Decl<'db>) -> bool {
        let (old_db, db) = (self.old.db, self.new.db);
        let members = listed(self.new, select);
        let is_listed = |old: &Decl<'db>| {
            let new = self.old.counterpart(*old, self.new);
            new.is_some_and(|new| members.iter().any(|&member| is_a(db, new, member)))
        };
        let is_there = match held.is_select(old_db) {
            false => is_listed(&held),
            true => {
                let inner = &domain(db, self.new.schema, select).selects;
                self.old.counterpart(held, self.new).is_some_and(|it| inner.contains(&it))
                    || self.is_closed(held) && listed(self.old, held).iter().all(is_listed)
            }
        };
        is_there && !self.has_new_rules(select, Some(held))
    }

    /// Whether a value may have to pass a rule within `select` that it did not meet as a `held`.
    fn has_new_rules(&self, select: Decl<'db>, held: Option<Decl<'db>>) -> bool {
        let db = self.new.db;
        let all = domain(db, self.new.schema, select);
        let is_over_select = |it: &&Decl<'db>| {
            unfold(db, &Term::naming(db, **it)).named().is_some_and(|it| it.is_select(db))
        };
        let mut inner = all.selects.iter().chain(all.types.iter().filter(is_over_select));
        inner.any(|&it| it != select && !self.type_rules_follow(held.as_slice(), it))
    }

    /// How the values of `old` must be written differently as values of `new`, which is wider.
    pub fn encoding(&self, old: &Term<'db>, new: &Term<'db>) -> Verdict {
        let (mut old, mut new) = (old.clone(), new.clone());
        for _ in 0..MOST_LEVELS {
            let (from, to) = (unfold(self.old.db, &old), unfold(self.new.db, &new));
            let was_entity = from.named().is_some_and(|it| it.is_entity(self.old.db));
            let old_select = from.named().filter(|it| it.is_select(self.old.db));
            let is_select = to.named().is_some_and(|it| it.is_select(self.new.db));
            let had_types =
                |select| listed(self.old, select).iter().any(|it| !it.is_entity(self.old.db));
            match (&from.end.head, &to.end.head) {
                _ if old == new => break,
                _ if is_select && !was_entity && old_select.is_none() => {
                    return Verdict::rewrite(
                        "a value in a select is written with the name of its type",
                    );
                }
                _ if !is_select && old_select.is_some_and(had_types) => {
                    return Verdict::rewrite(
                        "a value is no longer written with the name of its type",
                    );
                }
                (
                    Head::Simple { keyword: INTEGER_KW, .. },
                    Head::Simple { keyword: REAL_KW | NUMBER_KW, .. },
                ) => {
                    return Verdict::rewrite("a real is written with a point");
                }
                (Head::Collection { .. }, Head::Collection { .. }) => {
                    (old, new) = (from.end.parts[2].clone(), to.end.parts[2].clone());
                }
                _ => break,
            }
        }
        Verdict::SAFE
    }

    /// Whether a rule can tell that the attribute or the type called `name` has been widened.
    pub fn widening_noticed(
        &self,
        old: &Term<'db>,
        new: &Term<'db>,
        name: Key,
        is_read: impl Fn() -> Verdict,
    ) -> Verdict {
        if old == new {
            return Verdict::SAFE;
        }
        let (had, has) = (type_names(self.old.db, old), type_names(self.new.db, new));
        let tested = had.symmetric_difference(&has).map(|&name| Fact::TypeName(name));
        let tested = tested.map(|fact| self.if_depended_on(fact, fact, "tests for its type"));
        let mut tested: Vec<_> = tested.collect();
        tested.sort_by(|one, other| one.reason.cmp(&other.reason));
        let bounds =
            self.if_depended_on(Fact::Bounds(name), Fact::Bounds(name), "reads its bounds");
        let noticed = Verdict::worst(tested).or(|| bounds);
        if noticed.is_breaking() || self.becomes_a_bag(old, new) {
            return if is_read().is_breaking() { noticed.or(is_read) } else { Verdict::SAFE };
        }
        Verdict::SAFE
    }

    /// A bag gives other results than a set does in a union.
    pub fn becomes_a_bag(&self, old: &Term<'db>, new: &Term<'db>) -> bool {
        let set = Key::of(SET_KW.spelling());
        type_names(self.old.db, old).contains(&set) && !type_names(self.new.db, new).contains(&set)
    }
}

/// What TYPEOF calls a value, or its elements, because of the type that it is declared with.
fn type_names<'db>(db: &'db dyn Db, ty: &Term<'db>) -> KeySet {
    let (mut names, mut ty) = (KeySet::default(), ty.clone());
    for _ in 0..MOST_LEVELS {
        let Unfolded { names: defined, mut end } = unfold(db, &ty);
        names.extend(
            defined.iter().filter(|it| !it.is_entity(db) && !it.is_select(db)).map(|it| it.key(db)),
        );
        if let Head::Simple { keyword, .. } | Head::Collection { keyword, .. } = end.head {
            names.insert(Key::of(keyword.spelling()));
        }
        let Head::Collection { .. } = end.head else { break };
        ty = end.parts.remove(2);
    }
    names
}

/// Of two bounds or widths.
pub fn is_at_most<'db>(one: &Term<'db>, other: &Term<'db>) -> bool {
    one == other
        || one.head == Head::Integer(0)
        || other.head == Head::Indeterminate
        || one.number().zip(other.number()).is_some_and(|(one, other)| one <= other)
}
