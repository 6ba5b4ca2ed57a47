//! Two versions of a schema: which declaration is which, and what the older one's data can hold.

use std::cell::RefCell;
use std::rc::Rc;

use analysis::closure::{descendants_anywhere, enumerators_named, find_implicit, find_in_closure};
use analysis::definition::{AttributeKind, Enumerator};
use analysis::index::{declarations_named, find_schema};
use analysis::inheritance::{Attr, find_attribute, is_a, own_attributes};
use analysis::scope::{Binding, importers, lookup_now};
use analysis::{Db, Decl, Schema};
use rustc_hash::FxHashMap;
use syntax::Key;

use super::Version;
use super::code::{NothingNew, Novelty, Term, specialise};
use super::influence::{Fact, Influence};
use super::layout::Layouts;
use super::pairing::Pair;
use super::verdict::Verdict;

/// What is known of one version as a whole.
pub struct Whole<'db> {
    /// For each schema that is compared, its twin in the other version.
    twins: FxHashMap<Schema<'db>, Schema<'db>>,
    pub influence: Influence<'db>,
}

impl<'db> Whole<'db> {
    /// `side` is 0 for the older version, and 1 for the newer.
    pub fn new(version: Version<'db>, pairs: &[Pair<'db>], side: usize) -> Whole<'db> {
        let twins =
            pairs.iter().filter_map(|pair| Some((pair[side]?.schema, pair[1 - side]?.schema)));
        Whole { twins: twins.collect(), influence: Influence::new(version) }
    }
}

/// One version of a schema.
#[derive(Clone, Copy)]
pub struct Side<'a, 'db> {
    pub db: &'db dyn Db,
    pub schema: Schema<'db>,
    pub whole: &'a Whole<'db>,
}

impl<'db> Side<'_, 'db> {
    pub fn visible(self, name: Key) -> Option<Decl<'db>> {
        lookup_now(self.db, self.schema, name).and_then(Binding::likely)
    }

    pub fn find(self, name: Key) -> Option<Decl<'db>> {
        self.visible(name).or_else(|| find_in_closure(self.db, self.schema, name))
    }

    /// Whether a missing import may declare this name.
    pub fn may_hide(self, name: Key) -> bool {
        lookup_now(self.db, self.schema, name).is_some_and(|binding| binding.likely().is_none())
    }

    /// Whether `decl` is declared or interfaced here, under whatever name, if only implicitly.
    pub fn interfaces(self, decl: Decl<'db>) -> bool {
        let key = decl.key(self.db);
        self.visible(key) == Some(decl)
            || find_implicit(self.db, self.schema, key) == Some(decl)
            || self.renamed_imports().any(|name| self.visible(name) == Some(decl))
    }

    /// The names that AS gives here.
    fn renamed_imports(self) -> impl Iterator<Item = Key> {
        let items = self.schema.interface_nodes(self.db).flat_map(|interface| interface.items());
        items.filter_map(|item| item.alias()).map(|alias| alias.key())
    }

    /// What `schema` is in the version of `other`.
    pub fn twin(self, schema: Schema<'db>, other: Side<'_, 'db>) -> Option<Schema<'db>> {
        let namesake = || find_schema(other.db, other.schema.file(other.db), schema.key(self.db));
        self.whole.twins.get(&schema).copied().or_else(namesake)
    }

    /// What `decl` is in the version of `other`, wherever it has moved.
    pub fn counterpart(self, decl: Decl<'db>, other: Side<'_, 'db>) -> Option<Decl<'db>> {
        let (key, home) = (decl.key(self.db), decl.schema(self.db));
        let is_alike = |it: &Decl<'db>| it.kind(other.db) == decl.kind(self.db);
        let seen_here = other.visible(key).filter(|_| self.visible(key) == Some(decl));
        let at_home = || Side { schema: self.twin(home, other)?, ..other }.visible(key);
        let has_moved = |it: &Decl<'db>| {
            let there = it.schema(other.db);
            there.is_arm(other.db) == home.is_arm(self.db)
                && other.twin(there, self).is_none_or(|twin| twin.declared(self.db, key).is_none())
        };
        let moved =
            || declarations_named(other.db, key).iter().copied().filter(is_alike).find(has_moved);
        seen_here.filter(is_alike).or_else(|| at_home().filter(is_alike)).or_else(moved)
    }

    /// `entity` and its subtypes.
    pub fn family(self, entity: Decl<'db>) -> Vec<Decl<'db>> {
        let mut all = descendants_anywhere(self.db, entity);
        all.insert(0, entity);
        all
    }

    /// The declaration whose rule or bound depends on `fact`, if one does.
    pub fn depends_on(self, fact: Fact<'db>) -> Option<Decl<'db>> {
        self.whole.influence.source_of(fact)
    }
}

/// An entity that older data may have instances of, in each version.
#[derive(Clone, Copy)]
pub struct Kept<'db> {
    pub old: Decl<'db>,
    pub new: Decl<'db>,
}

pub struct Comparison<'a, 'db> {
    pub old: Side<'a, 'db>,
    pub new: Side<'a, 'db>,
    /// Whether only the data of this schema counts, and not that of others which import it.
    pub is_alone: bool,
    members: RefCell<FxHashMap<Decl<'db>, Rc<[Kept<'db>]>>>,
    layouts: RefCell<FxHashMap<(Decl<'db>, Decl<'db>), Rc<Layouts<'db>>>>,
}

impl<'a, 'db> Comparison<'a, 'db> {
    pub fn new(old: Side<'a, 'db>, new: Side<'a, 'db>) -> Self {
        Comparison { is_alone: importers(old.db, old.schema).is_empty(), ..Self::alone(old, new) }
    }

    pub fn alone(old: Side<'a, 'db>, new: Side<'a, 'db>) -> Self {
        Comparison {
            old,
            new,
            is_alone: true,
            members: RefCell::default(),
            layouts: RefCell::default(),
        }
    }

    /// The entities of the older version that are `entity`, of the newer, or its subtypes.
    pub fn members(&self, entity: Decl<'db>) -> Rc<[Kept<'db>]> {
        let kept = |new: Decl<'db>| {
            let old = self.new.counterpart(new, self.old)?;
            (!self.is_alone || self.old.interfaces(old)).then_some(Kept { old, new })
        };
        let mut cache = self.members.borrow_mut();
        let find = || self.new.family(entity).into_iter().filter_map(kept).collect();
        cache.entry(entity).or_insert_with(find).clone()
    }

    /// Those of an entity and its subtypes that an older instance can have been a plain instance of.
    /// An abstract entity stands for its subtypes only if it has none here: others may have some.
    pub fn instantiable(&self, entity: Kept<'db>) -> Vec<Kept<'db>> {
        let subtypes = descendants_anywhere(self.old.db, entity.old).into_iter();
        let kept = subtypes
            .filter_map(|old| Some(Kept { old, new: self.old.counterpart(old, self.new)? }));
        let mut all = vec![entity];
        all.extend(kept.filter(|it| is_a(self.new.db, it.new, entity.new)));
        let has_subtype = |it: Decl<'db>| {
            all.iter().any(|other| other.old != it && is_a(self.old.db, other.old, it))
        };
        all.iter()
            .copied()
            .filter(|it| !self.was_abstract(it.old) || !has_subtype(it.old))
            .collect()
    }

    pub fn layouts(&self, entity: Kept<'db>) -> Rc<Layouts<'db>> {
        let make = || Rc::new(Layouts::of(self.old.db, self.new.db, entity));
        self.layouts.borrow_mut().entry((entity.old, entity.new)).or_insert_with(make).clone()
    }

    /// Whether two terms give the same results on older data.
    pub fn agree(&self, old: &Term<'db>, new: &Term<'db>) -> bool {
        old == new || specialise(old, &NothingNew) == specialise(new, self)
    }

    /// Breaking, if something that constrains data depends on `old` in the older version and on `new` in
    /// the newer. What depends on only one has itself changed, and is judged for that.
    pub fn if_depended_on(&self, old: Fact<'db>, new: Fact<'db>, how: &str) -> Verdict {
        match self.old.depends_on(old).and_then(|was| Some((was, self.new.depends_on(new)?))) {
            // The older one is sure to have data.
            Some((was, is)) => self.blame(self.old.counterpart(was, self.new).unwrap_or(is), how),
            None => Verdict::SAFE,
        }
    }

    pub fn blame(&self, source: Decl<'db>, how: &str) -> Verdict {
        let name = source.name(self.new.db);
        Verdict::breaking(match source.kind(self.new.db) {
            analysis::DeclKind::Rule => format!("the rule {name} {how}"),
            _ => format!("a constraint of {name} {how}"),
        })
    }
}

impl<'db> Novelty<'db> for Comparison<'_, 'db> {
    fn has_no_instances(&self, entity: Decl<'db>) -> bool {
        let db = self.new.db;
        entity.is_entity(db)
            && entity.parent(db).is_none()
            && !self.old.may_hide(entity.key(db))
            && self.members(entity).is_empty()
    }

    fn has_no_values(&self, origin: Attr<'db>) -> bool {
        let (db, attribute) = (self.new.db, origin.get(self.new.db));
        let has_value = |member: &Kept<'db>| {
            let is_unknown = analysis::inheritance::lineage(self.old.db, member.old).is_incomplete;
            let is_derived = |entity: &Decl<'db>| {
                let mut own = own_attributes(db, *entity);
                own.any(|(attr, it)| it.kind == AttributeKind::Derived && attr.origin(db) == origin)
            };
            is_unknown
                || !find_attribute(self.old.db, member.old, attribute.key).is_empty()
                || analysis::inheritance::lineage(db, member.new).entities.iter().any(is_derived)
        };
        self.has_no_instances(origin.entity)
            || attribute.is_constructed()
                && origin.entity.parent(db).is_none()
                && !self.old.may_hide(origin.entity.key(db))
                && !self.members(origin.entity).iter().any(has_value)
    }

    fn was_mandatory(&self, origin: Attr<'db>) -> bool {
        let (db, key) = (self.old.db, origin.get(self.new.db).key);
        let is_given = |member: &Kept<'db>| matches!(find_attribute(db, member.old, key)[..], [only] if only.is_explicit(db) && !only.get(db).is_optional);
        self.members(origin.entity).iter().all(is_given)
    }

    fn is_unused(&self, item: Enumerator<'db>) -> bool {
        let Side { db, schema, .. } = self.old;
        let key = Key::of(item.name(self.new.db));
        // Another schema may have added the item to an extensible enumeration.
        let is_closed = |it: Decl<'db>| {
            it.constructed(db).is_some_and(|it| !it.is_extensible && it.based_on.is_none())
        };
        enumerators_named(db, schema, key).is_empty()
            && self.new.counterpart(item.owner, self.old).is_some_and(is_closed)
    }
}
