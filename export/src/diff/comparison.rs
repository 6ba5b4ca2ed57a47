//! Two versions of a schema: which declaration is which, and what the older version's data can hold.

use std::cell::RefCell;
use std::rc::Rc;

use analysis::closure::{descendants_anywhere, enumerators_named};
use analysis::definition::Enumerator;
use analysis::index::{declarations_named, find_schema};
use analysis::inheritance::{Attr, is_a, lineage};
use analysis::model::{self, Interface};
use analysis::scope::{Binding, import_closure, importers, lookup_now};
use analysis::{Db, Decl, DeclKind, Schema};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::Key;

use super::Version;
use super::code::{NothingNew, Novelty, Term, specialise};
use super::correspondence::{Correspondence, Names};
use super::influence::{Fact, Influence};
use super::slots::SlotPairs;
use super::verdict::Verdict;

/// What is known of all the schemas of one version.
pub struct Library<'db> {
    pub names: Names<'db>,
    pub others: &'db Correspondence<'db>,
    influence: Influence<'db>,
}

impl<'db> Library<'db> {
    pub fn new(version: Version<'db>, others: &'db Correspondence<'db>) -> Library<'db> {
        let names = Names { db: version.db, renamed: &others.new_names };
        Library { names, others, influence: Influence::new(version, names) }
    }

    pub fn side(&self, schema: Schema<'db>) -> Side<'_, 'db> {
        Side { db: self.names.db, names: self.names, schema, library: self }
    }
}

/// One version of a schema.
#[derive(Clone, Copy)]
pub struct Side<'a, 'db> {
    pub db: &'db dyn Db,
    pub names: Names<'db>,
    pub schema: Schema<'db>,
    pub library: &'a Library<'db>,
}

impl<'db> Side<'_, 'db> {
    /// What a name from the other version means here.
    pub fn visible(self, name: Key) -> Option<Decl<'db>> {
        lookup_now(self.db, self.schema, name).and_then(Binding::likely)
    }

    /// Whether a missing import may declare this name.
    pub fn may_hide(self, name: Key) -> bool {
        lookup_now(self.db, self.schema, name).is_some_and(|binding| binding.likely().is_none())
    }

    pub fn interface(self) -> &'db Interface<'db> {
        model::interface(self.db, self.schema)
    }

    /// Whether a declaration is visible here, or applies to this schema's data.
    pub fn has(self, decl: Decl<'db>) -> bool {
        match decl.kind(self.db) {
            DeclKind::SubtypeConstraint => {
                import_closure(self.db, self.schema).contains(&decl.schema(self.db))
            }
            _ => self.visible(decl.key(self.db)) == Some(decl) || self.interface().has(decl),
        }
    }

    /// What `schema` is in the version of `other`.
    pub fn twin(self, schema: Schema<'db>, other: Side<'_, 'db>) -> Option<Schema<'db>> {
        match self.library.others.schemas.get(&schema) {
            Some(&twin) => Some(twin),
            None => find_schema(other.db, other.schema.file(other.db), schema.key(self.db)),
        }
    }

    /// What `decl` is in the version of `other`, wherever it has moved and whatever it is called.
    pub fn counterpart(self, decl: Decl<'db>, other: Side<'_, 'db>) -> Option<Decl<'db>> {
        let (key, home) = (decl.key(self.db), decl.schema(self.db));
        let is_alike = |found: &Decl<'db>| found.kind(other.db) == decl.kind(self.db);

        // Prefer what the name means in this schema, and then what it means where it was declared.
        if self.visible(key) == Some(decl)
            && let Some(found) = other.visible(key).filter(is_alike)
        {
            return Some(found);
        }
        if let Some(twin) = self.twin(home, other)
            && let Some(found) = other.library.side(twin).visible(key).filter(is_alike)
        {
            return Some(found);
        }
        if let Some(&found) = self.library.others.declarations.get(&decl) {
            return Some(found);
        }

        // It may have moved between schemas that are not compared.
        let has_arrived = |found: &Decl<'db>| {
            let there = found.schema(other.db);
            there.is_arm(other.db) == home.is_arm(self.db)
                && other.twin(there, self).is_none_or(|twin| twin.declared(self.db, key).is_none())
        };
        declarations_named(other.db, key).iter().copied().filter(is_alike).find(has_arrived)
    }

    /// The declaration whose rule or bound depends on `fact`, if one does.
    pub fn depends_on(self, fact: Fact<'db>) -> Option<Decl<'db>> {
        self.library.influence.source_of(fact)
    }
}

/// A declaration in both versions.
#[derive(Clone, Copy)]
pub struct Kept<'db> {
    pub old: Decl<'db>,
    pub new: Decl<'db>,
}

/// The comparison of two versions of one schema. Most modules of `diff` add methods to it.
pub struct Comparison<'a, 'db> {
    pub old: Side<'a, 'db>,
    pub new: Side<'a, 'db>,
    /// Whether only the data of this schema counts, and not that of others which import it.
    pub is_alone: bool,
    members: RefCell<FxHashMap<Decl<'db>, Rc<[Kept<'db>]>>>,
    slots: RefCell<FxHashMap<(Decl<'db>, Decl<'db>), Rc<SlotPairs<'db>>>>,
}

impl<'a, 'db> Comparison<'a, 'db> {
    /// For the data of the schema and of all that import it.
    pub fn new(old: Side<'a, 'db>, new: Side<'a, 'db>) -> Self {
        Comparison { is_alone: importers(old.db, old.schema).is_empty(), ..Self::alone(old, new) }
    }

    /// For the data of the schema itself.
    pub fn alone(old: Side<'a, 'db>, new: Side<'a, 'db>) -> Self {
        Comparison {
            old,
            new,
            is_alone: true,
            members: RefCell::default(),
            slots: RefCell::default(),
        }
    }

    /// The entities of the older version that are now `entity` or one of its subtypes.
    pub fn members(&self, entity: Decl<'db>) -> Rc<[Kept<'db>]> {
        let find = || {
            let mut members = Vec::new();
            for new in [entity].into_iter().chain(descendants_anywhere(self.new.db, entity)) {
                if let Some(old) = self.new.counterpart(new, self.old)
                    && (!self.is_alone || self.old.interface().has(old))
                {
                    members.push(Kept { old, new });
                }
            }
            members.into()
        };
        self.members.borrow_mut().entry(entity).or_insert_with(find).clone()
    }

    /// The entity and its subtypes, without those that were abstract in the older version. An abstract
    /// entity that has no subtype here is kept, to stand for the subtypes that other schemas may add.
    pub fn instantiable(&self, entity: Kept<'db>) -> Vec<Kept<'db>> {
        let mut all = vec![entity];
        for old in descendants_anywhere(self.old.db, entity.old) {
            if let Some(new) = self.old.counterpart(old, self.new)
                && is_a(self.new.db, new, entity.new)
            {
                all.push(Kept { old, new });
            }
        }
        let above = all.iter().flat_map(|kept| &lineage(self.old.db, kept.old).entities[1..]);
        let supertypes: FxHashSet<_> = above.copied().collect();
        all.retain(|kept| !supertypes.contains(&kept.old) || !self.was_abstract(kept.old));
        all
    }

    pub fn was_abstract(&self, entity: Decl<'db>) -> bool {
        model::is_abstract(self.old.db, self.old.schema, entity)
    }

    pub fn slots(&self, entity: Kept<'db>) -> Rc<SlotPairs<'db>> {
        let make = || Rc::new(SlotPairs::of(self.old.names, self.new.names, entity));
        self.slots.borrow_mut().entry((entity.old, entity.new)).or_insert_with(make).clone()
    }

    /// Whether two terms give the same results on older data.
    pub fn agree(&self, old: &Term<'db>, new: &Term<'db>) -> bool {
        old == new || specialise(old, &NothingNew) == specialise(new, self)
    }

    /// Breaking, if a constraint depends on `old` in the older version and on `new` in the newer. A
    /// constraint that depends on only one of them has itself changed, and is judged there.
    pub fn if_depended_on(&self, old: Fact<'db>, new: Fact<'db>, how: &str) -> Verdict {
        let Some(before) = self.old.depends_on(old) else { return Verdict::SAFE };
        let Some(after) = self.new.depends_on(new) else { return Verdict::SAFE };
        // Name the older constraint if it is still there: the newer one may apply only to new entities.
        self.blame(self.old.counterpart(before, self.new).unwrap_or(after), how)
    }

    /// Breaking, because of what a constraint in the newer declaration `source` does.
    pub fn blame(&self, source: Decl<'db>, how: &str) -> Verdict {
        let name = source.name(self.new.db);
        Verdict::breaking(match source.kind(self.new.db) {
            DeclKind::Rule => format!("the rule {name} {how}"),
            _ => format!("a constraint of {name} {how}"),
        })
    }

    /// Breaking, if a string spells one of the two names of something that was renamed, and so matches
    /// it in only one version.
    pub fn if_spelt(&self, old_name: Key, new_name: Key) -> Verdict {
        let (old, new) = (Fact::Word(old_name), Fact::Word(new_name));
        match self.new.depends_on(old) {
            Some(source) => self.blame(source, "still spells the old name"),
            None => self.if_depended_on(new, new, "already spelt the new name"),
        }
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
        let db = self.new.db;
        let may_have_value = |&member: &Kept<'db>| match self.slots(member).by_new(origin) {
            Some((None, now)) => now.is_derived || lineage(self.old.db, member.old).is_incomplete,
            _ => true,
        };
        self.has_no_instances(origin.entity)
            || origin.get(db).is_constructed()
                && origin.entity.parent(db).is_none()
                && !self.old.may_hide(origin.entity.key(db))
                && !self.members(origin.entity).iter().any(may_have_value)
    }

    fn was_mandatory(&self, origin: Attr<'db>) -> bool {
        self.members(origin.entity).iter().all(|&member| match self.slots(member).by_new(origin) {
            Some((Some(was), _)) => was.declared.is_explicit(self.old.db) && !was.is_optional,
            _ => false,
        })
    }

    fn is_unused(&self, item: Enumerator<'db>) -> bool {
        let Side { db, schema, names, .. } = self.old;
        let key = Key::of(item.name(self.new.db));
        let Some(owner) = self.new.counterpart(item.owner, self.old) else { return false };
        let Some(listed) = owner.constructed(db) else { return false };
        // Another schema may have added the item to an extensible enumeration.
        !listed.is_extensible
            && listed.based_on.is_none()
            && enumerators_named(db, schema, key).is_empty()
            && (0..listed.items.len() as u32)
                .all(|index| names.of_item(Enumerator { owner, index }) != key)
    }
}
