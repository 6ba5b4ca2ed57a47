//! Finds an interface: starts from what a schema names, and adds what that needs until nothing is missing.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::Key;

use super::needs::{Need, needs};
use super::{Concession, Expectation, Interface, Interfacing, Lists, Set};
use crate::resolve::index::find_schema;
use crate::resolve::scope::{Binding, import_closure, lookup_now, visible};
use crate::types::definition::Definition;
use crate::types::inheritance::lineage;
use crate::types::{base_chain, domain};
use crate::{Db, Decl, DeclKind, Schema};

#[derive(Clone, Copy)]
pub(super) enum Extent<'a, 'db> {
    /// The part of this interface that a long form holds.
    LongForm(&'a Interface<'db>),
    Interfaced,
    WithSelectMembers,
}

pub(super) struct Gathering<'a, 'db> {
    db: &'db dyn Db,
    extent: Extent<'a, 'db>,
    /// The declarations that count as not REFERENCEd, although they are.
    unreferenced: Set<'db>,
    found: Interface<'db>,
    /// The global rules of the import closure.
    rules: Vec<Decl<'db>>,
    /// The selects in whose own list a declaration stands.
    listed_in: Lists<'db>,
    /// The selects whose own list has something that is kept.
    filled_lists: Set<'db>,
    /// The selects that are kept as soon as they are filled.
    wanted: Vec<Decl<'db>>,
    alternatives: Vec<Vec<Decl<'db>>>,
    /// How many of the declarations have had their needs met.
    followed: usize,
    /// The declaration whose needs are being met.
    needer: Option<Decl<'db>>,
    has_extensible_select: bool,
}

impl<'a, 'db> Gathering<'a, 'db> {
    pub fn new(db: &'db dyn Db, schema: Schema<'db>, extent: Extent<'a, 'db>) -> Self {
        let found = Interface {
            schema,
            declarations: Vec::new(),
            needed_by: FxHashMap::default(),
            explicit: FxHashMap::default(),
            aliases: FxHashMap::default(),
            by_name: Default::default(),
            subtype_constraints: Lists::default(),
            enumerations: Set::default(),
            filled: Set::default(),
            implied: Lists::default(),
            expectations: Vec::new(),
            concessions: Vec::new(),
        };
        let mut gathering = Gathering {
            db,
            extent,
            unreferenced: Set::default(),
            found,
            rules: Vec::new(),
            listed_in: Lists::default(),
            filled_lists: Set::default(),
            wanted: Vec::new(),
            alternatives: Vec::new(),
            followed: 0,
            needer: None,
            has_extensible_select: false,
        };
        gathering.index_closure();
        gathering
    }

    pub fn without(self, unreferenced: &Set<'db>) -> Self {
        Gathering { unreferenced: unreferenced.clone(), ..self }
    }

    fn index_closure(&mut self) {
        let db = self.db;
        let mut closure = import_closure(db, self.found.schema).to_vec();
        closure.sort_by_cached_key(|schema| schema.name(db).to_ascii_lowercase());
        for decl in closure.into_iter().flat_map(|schema| schema.decls_at_any_depth(db)) {
            match decl.kind(db) {
                DeclKind::Rule => self.rules.push(decl),
                DeclKind::SubtypeConstraint => {
                    for &entity in decl.constrained_entities(db) {
                        self.found.subtype_constraints.entry(entity).or_default().push(decl);
                    }
                }
                DeclKind::Type if let Definition::Select(select) = decl.definition(db) => {
                    self.has_extensible_select |= select.is_extensible;
                    for &member in &select.members {
                        self.listed_in.entry(member).or_default().push(decl);
                    }
                }
                _ => {}
            }
        }
    }

    pub fn finish(mut self) -> Interface<'db> {
        let (db, schema) = (self.db, self.found.schema);
        let explicit = self.note_explicit();
        if let Extent::LongForm(whole) = self.extent {
            self.gather_long_form(&explicit, whole);
        } else if schema.imports(db).is_empty() && !self.has_extensible_select {
            // The schema has what it declares, and none of its code need be read to know that.
            for decl in schema.decls_at_any_depth(db) {
                self.keep(decl);
            }
        } else {
            self.gather_all(&explicit);
        }

        let mut found = self.found;
        found.by_name.retain(|_, decl| found.needed_by.contains_key(decl));
        for &decl in found.declarations.iter().filter(|decl| decl.parent(db).is_none()) {
            found.by_name.entry(decl.key(db)).or_insert(decl);
        }
        found
    }

    /// Notes what the schema declares or imports, and under which names. Gives those declarations,
    /// the local ones first.
    fn note_explicit(&mut self) -> Vec<Decl<'db>> {
        let (db, found) = (self.db, &mut self.found);
        let mut names = visible(db, found.schema);
        names.retain(|(_, decl)| !self.unreferenced.contains(decl));
        names.sort_by_cached_key(|&(name, decl)| (decl.schema(db).name(db), decl.offset(db), name));
        found.by_name.extend(names.iter().map(|&(name, decl)| (Key::of(name), decl)));
        for &(name, decl) in &names {
            if found.by_name.get(&decl.key(db)) != Some(&decl) {
                found.aliases.entry(decl).or_insert_with(|| name.into());
            }
        }

        let declared = found.schema.decls(db).iter().map(|&decl| (decl, Interfacing::Declared));
        let used = used_types(db, found.schema).into_iter().map(|decl| (decl, Interfacing::Used));
        let referenced = names.iter().map(|&(_, decl)| (decl, Interfacing::Referenced));
        let mut explicit = Vec::new();
        for (decl, interfacing) in declared.chain(used).chain(referenced) {
            if let Entry::Vacant(entry) = found.explicit.entry(decl) {
                entry.insert(interfacing);
                explicit.push(decl);
            }
        }
        explicit
    }

    fn gather_all(&mut self, explicit: &[Decl<'db>]) {
        let db = self.db;
        for &decl in explicit {
            if matches!(self.extent, Extent::WithSelectMembers) {
                self.keep(decl)
            } else {
                self.offer(decl)
            }
        }
        let rules = std::mem::take(&mut self.rules);
        self.grow(|gathering| gathering.keep_rules(&rules));

        // A type that is folded into its base, or can hold nothing, is interfaced all the same.
        for &decl in explicit.iter().filter(|decl| decl.kind(db) == DeclKind::Type) {
            for base in base_chain(db, decl) {
                self.found.needed_by.entry(base).or_insert(Some(decl));
            }
        }
        let closure = import_closure(db, self.found.schema).iter();
        let in_order = closure.flat_map(|schema| schema.decls_at_any_depth(db));
        self.found.declarations = in_order.filter(|&decl| self.found.has(decl)).collect();
    }

    /// Starts from what the schema declares or USEs (annex G). Of the rest of its interface, only
    /// that is taken which can change the verdict on a population.
    fn gather_long_form(&mut self, explicit: &[Decl<'db>], whole: &Interface<'db>) {
        let db = self.db;
        for &decl in explicit {
            if self.found.is_local(decl) && decl.kind(db).is_named_type() {
                self.offer(decl);
            }
        }
        for &decl in self.found.schema.decls(db) {
            if matches!(decl.kind(db), DeclKind::Constant | DeclKind::Rule) {
                self.keep(decl);
            }
        }
        let mut others = whole.declarations.clone();
        others.retain(|&decl| decl.kind(db).is_named_type() && decl.parent(db).is_none());
        others.retain(|&decl| !self.found.is_local(decl));
        let mut rules = std::mem::take(&mut self.rules);
        rules.retain(|&rule| whole.has(rule));
        self.grow(|gathering| {
            if !gathering.grows(|gathering| gathering.keep_possible_values(&others)) {
                rules.iter().for_each(|&rule| gathering.keep(rule));
            }
        });
    }

    /// Takes steps until none adds anything. Each is tried only when those before it are done.
    fn grow(&mut self, own_step: impl Fn(&mut Self)) {
        while self.grows(Self::meet_needs)
            || self.grows(Self::keep_filled_selects)
            || self.grows(&own_step)
            || self.grows(Self::choose_alternatives)
            || self.grows(Self::add_implied_members)
            || self.grows(Self::restore_emptied_selects)
        {}
    }

    fn grows(&mut self, step: impl FnOnce(&mut Self)) -> bool {
        let before = (self.found.declarations.len(), self.found.filled.len());
        step(self);
        (self.found.declarations.len(), self.found.filled.len()) != before
    }

    /// Takes in a declaration that nothing need refer to. An extension is then only folded into its
    /// base, and a type with an empty list is left out.
    fn offer(&mut self, decl: Decl<'db>) {
        let (db, root) = (self.db, family_root(self.db, decl));
        if decl.is_select(db) {
            self.wanted.push(root);
        } else if decl.is_enumeration(db) {
            self.found.enumerations.extend(base_chain(db, decl));
            if !self.found.has(root) && !self.found.items(db, root).is_empty() {
                self.keep(root);
            }
        } else {
            self.keep(decl);
        }
    }

    fn keep(&mut self, decl: Decl<'db>) {
        let db = self.db;
        if self.found.has(decl) || decl.kind(db) == DeclKind::SubtypeConstraint {
            return;
        }
        self.found.needed_by.insert(decl, self.needer);
        self.found.declarations.push(decl);
        if decl.is_enumeration(db) {
            self.found.enumerations.extend(base_chain(db, decl));
        }
        if !decl.is_select(db) {
            self.fill_with(decl);
        }
    }

    /// Notes that the selects which can hold `member`, at any depth, are not empty.
    fn fill_with(&mut self, member: Decl<'db>) {
        let mut pending = vec![member];
        while let Some(member) = pending.pop() {
            for &select in self.listed_in.get(&member).into_iter().flatten() {
                if self.filled_lists.insert(select) {
                    let family = self.found.family(self.db, select).into_iter();
                    pending.extend(family.filter(|&relative| self.found.filled.insert(relative)));
                }
            }
        }
    }

    fn meet_needs(&mut self) {
        let db = self.db;
        while let Some(&decl) = self.found.declarations.get(self.followed) {
            self.followed += 1;
            self.needer = Some(decl);
            self.keep(family_root(db, decl));
            decl.nested(db).iter().for_each(|&nested| self.keep(nested));
            if decl.is_select(db) {
                self.follow_select(decl);
            }
            for need in needs(db, decl) {
                match *need {
                    Need::Decl(needed) => self.keep(needed),
                    Need::Items(enumeration) => self.offer(enumeration),
                    Need::Mention(named) if named.is_select(db) => self.wanted.push(named),
                    Need::Mention(_) => {}
                    Need::AnyOf(ref choices) => self.alternatives.push(choices.clone()),
                    Need::Holds { wide, narrow } => {
                        self.found.expectations.push(Expectation { entity: decl, wide, narrow });
                    }
                }
            }
        }
        self.needer = None;
    }

    fn follow_select(&mut self, select: Decl<'db>) {
        let db = self.db;
        let listed = self.found.listed(db, select);
        self.wanted.extend(listed.iter().filter(|member| member.is_select(db)));
        if let (Extent::WithSelectMembers, Some(own)) = (self.extent, select.constructed(db)) {
            own.members.iter().chain(&own.based_on).for_each(|&named| self.keep(named));
        }
    }

    /// A select that lists an interfaced item is itself implicitly interfaced (clause 11.4.3).
    fn keep_filled_selects(&mut self) {
        for select in std::mem::take(&mut self.wanted) {
            if self.found.filled.contains(&select) {
                self.keep(select);
            } else {
                self.wanted.push(select);
            }
        }
    }

    /// Keeps those of `candidates` that an attribute can hold: as a member of a select, as a subtype, or
    /// as the extension of an enumeration.
    fn keep_possible_values(&mut self, candidates: &[Decl<'db>]) {
        let db = self.db;
        let wanted: Set<'db> = self.wanted.iter().copied().collect();
        for &decl in candidates {
            let found = &self.found;
            let is_in_use = |select: &Decl<'db>| {
                let family = found.family(db, *select);
                family.iter().any(|relative| found.has(*relative) || wanted.contains(relative))
            };
            let is_possible = || {
                self.listed_in.get(&decl).into_iter().flatten().any(is_in_use)
                    || lineage(db, decl).entities.iter().any(|&entity| found.has(entity))
                    || decl.is_enumeration(db) && found.has(family_root(db, decl))
            };
            if !found.has(decl) && is_possible() {
                self.offer(decl);
            }
        }
    }

    /// A global rule applies if all the entities after its FOR are interfaced (clause 11.4.3).
    fn keep_rules(&mut self, rules: &[Decl<'db>]) {
        for &rule in rules {
            let entities = rule.constrained_entities(self.db);
            if entities.iter().all(|&entity| self.found.has(entity))
                && entities.len() == rule.node(self.db).listed_names().count()
            {
                self.needer = entities.first().copied();
                self.keep(rule);
            }
        }
        self.needer = None;
    }

    fn choose_alternatives(&mut self) {
        let mut all = std::mem::take(&mut self.alternatives);
        // Where there is no choice, the entity may well settle a choice elsewhere.
        all.sort_by_key(Vec::len);
        for choices in all {
            if let Some(&first) = choices.first()
                && !choices.iter().any(|&choice| self.found.has(choice))
            {
                self.keep(first);
            }
        }
    }

    /// While a select is extensible, it is no error to narrow it to a type that no extension has added
    /// yet. An instance of the narrowing entity is possible only if the select takes that type.
    fn add_implied_members(&mut self) {
        let db = self.db;
        let is_open = |ty: &Decl<'db>| ty.constructed(db).is_some_and(|own| own.is_extensible);
        for Expectation { entity, wide, narrow } in self.found.expectations.clone() {
            let inner = domain(db, self.found.schema, wide).selects.iter().copied();
            let Some(select) = [wide].into_iter().chain(inner).find(is_open) else { continue };
            for member in self.found.unpruned_choices(db, narrow) {
                if self.found.has(member) && !self.found.can_hold(db, wide, member) {
                    self.found.implied.entry(select).or_default().push(member);
                    self.listed_in.entry(member).or_default().push(select);
                    self.fill_with(member);
                    self.found.concessions.push(Concession::ImpliedMember {
                        entity,
                        select,
                        member,
                    });
                }
            }
        }
    }

    /// Annex G gives up on a select that is needed and has lost all its members. Here it keeps them.
    fn restore_emptied_selects(&mut self) {
        let db = self.db;
        for select in self.found.declarations.clone() {
            if !self.found.is_empty_select(db, select) {
                continue;
            }
            self.needer = Some(select);
            let members = self.found.unpruned_choices(db, select);
            if self.grows(|gathering| members.iter().for_each(|&member| gathering.keep(member))) {
                self.found.concessions.push(Concession::AllMembersKept(select));
            }
        }
        self.needer = None;
    }
}

/// The type at the top of the chain of BASED_ON.
fn family_root<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Decl<'db> {
    base_chain(db, decl).last().unwrap_or(decl)
}

/// The entities and types that `root` declares or USEs. Unlike its scope, this has both of two
/// declarations whose names clash.
fn used_types<'db>(db: &'db dyn Db, root: Schema<'db>) -> Vec<Decl<'db>> {
    let (mut schemas, mut seen) = (vec![root], FxHashSet::from_iter([root]));
    let mut found = Vec::new();
    while let Some(schema) = schemas.pop() {
        found.extend(schema.decls(db));
        for import in schema.imports(db).iter().filter(|import| import.is_use) {
            let source = import.schema.and_then(|key| find_schema(db, schema.file(db), key));
            let Some(source) = source else { continue };
            match &import.items {
                None => schemas.extend(seen.insert(source).then_some(source)),
                Some(items) => found.extend(items.iter().filter_map(|item| {
                    lookup_now(db, source, item.original).and_then(Binding::likely)
                })),
            }
        }
    }
    found.retain(|decl| decl.kind(db).is_named_type());
    found
}
