//! Compares two versions of one declaration, of whatever kind, and the parts of a defined type.

use analysis::scope::{Binding, lookup_in};
use analysis::types::{base_chain, enumerators};
use analysis::{Db, Decl, DeclKind};
use syntax::SyntaxKind::*;
use syntax::{Key, Node, ast};

use super::canonical::{reordering, shown};
use super::code::{Code, Novelty, Term};
use super::comparison::{Comparison, Kept, Side};
use super::influence::Fact;
use super::report::Action;
use super::review::Part;
use super::verdict::Verdict;

/// A name in the list or after the BASED_ON of a type, and the declaration that it means.
#[derive(Clone, Copy)]
struct Listed<'db> {
    name: Node<'db>,
    decl: Option<Decl<'db>>,
    /// What it is declared as, whatever AS calls it.
    key: Key,
}

impl<'db> Listed<'db> {
    fn new(db: &'db dyn Db, owner: Decl<'db>, name: Node<'db>) -> Listed<'db> {
        let found = (name.kind() != NAME).then(|| lookup_in(db, owner, name.key())).flatten();
        let decl = found.and_then(Binding::likely);
        Listed { name, decl, key: decl.map_or(name.key(), |decl| decl.key(db)) }
    }
}

impl<'db> Comparison<'_, 'db> {
    /// What a declaration that is new does to older data.
    pub fn addition(&self, decl: Decl<'db>) -> Verdict {
        match decl.kind(self.new.db) {
            DeclKind::SubtypeConstraint => {
                self.constraints(None, decl).iter().any(|it| it.breaking).into()
            }
            DeclKind::Rule => self.new_rule(decl),
            DeclKind::Type => self.new_extension(decl),
            _ => Verdict::SAFE,
        }
    }

    /// What it does to older data that `decl` is gone.
    pub fn removal(&self, decl: Decl<'db>) -> Verdict {
        let db = self.old.db;
        // A value is of a member, and never of the select alone. What held it is judged for its new type.
        let is_plain =
            decl.constructed(db).is_some_and(|it| it.based_on.is_none() && !it.is_extensible);
        match decl.is_select(db) && is_plain && self.is_alone {
            true => Verdict::SAFE,
            false => decl.kind(db).is_named_type().into(),
        }
    }

    /// The differences between two declarations of one kind.
    pub fn declarations(&self, old: Decl<'db>, new: Decl<'db>) -> Vec<Part> {
        let decl = Kept { old, new };
        match new.kind(self.new.db) {
            DeclKind::Entity => {
                self.entities(decl).into_iter().chain(self.local_rules(decl)).collect()
            }
            DeclKind::Type => self.types(decl).into_iter().chain(self.local_rules(decl)).collect(),
            DeclKind::SubtypeConstraint => self.constraints(Some(old), new),
            DeclKind::Constant => self.constants(decl),
            DeclKind::Function | DeclKind::Procedure => self.algorithms(decl),
            DeclKind::Rule => self.global_rules(decl),
        }
    }

    fn types(&self, decl: Kept<'db>) -> Vec<Part> {
        let (old_db, db) = (self.old.db, self.new.db);
        let Some((old, new)) = decl.old.node(old_db).data_type().zip(decl.new.node(db).data_type())
        else {
            return Vec::new();
        };
        let lists = ast::ConstructedType::cast(old).zip(ast::ConstructedType::cast(new));
        if let Some((old, new)) = lists.filter(|_| old.kind() == new.kind()) {
            return self.lists(decl, old, new);
        }
        let verdict =
            match (Code::of(old_db, decl.old).own_type(), Code::of(db, decl.new).own_type()) {
                (Some(from), Some(to)) if from == to => return Vec::new(),
                // Its own rules may make up for those of what now underlies it.
                (Some(from), Some(to))
                    if self.widens(&from, &to)
                        || self.widens(&Term::naming(old_db, decl.old), &to) =>
                {
                    let noticed =
                        self.widening_noticed(&from, &to, decl.new.key(db), || Verdict::BREAKING);
                    noticed.or(|| self.encoding(&from, &to))
                }
                (Some(from), None) => {
                    let to = Term::naming(db, decl.new);
                    if self.widens(&from, &to) {
                        self.encoding(&from, &to)
                    } else {
                        Verdict::BREAKING
                    }
                }
                _ => Verdict::BREAKING,
            };
        vec![Part::between("underlying_type", Some(shown(old)), Some(shown(new)), verdict)]
    }

    fn lists(
        &self,
        decl: Kept<'db>,
        old: ast::ConstructedType<'db>,
        new: ast::ConstructedType<'db>,
    ) -> Vec<Part> {
        let (was, is) = (old.is_extensible(), new.is_extensible());
        let mut parts = Vec::from_iter(Part::flag("extensible", was, is, was));
        let (was_generic, is_generic) = (old.is_generic_entity(), new.is_generic_entity());
        parts.extend(Part::flag("generic_entity", was_generic, is_generic, is_generic && was));

        let in_old = |name| Listed::new(self.old.db, decl.old, name);
        let in_new = |name| Listed::new(self.new.db, decl.new, name);
        if old.based_on().map(|it| in_old(it).key) != new.based_on().map(|it| in_new(it).key) {
            let verdict =
                Verdict::from(old.based_on().is_some()).or(|| self.new_extension(decl.new));
            parts.push(Part::between(
                "based_on",
                old.based_on().map(shown),
                new.based_on().map(shown),
                verdict,
            ));
        }

        let olds: Vec<_> = old.listed_names().map(in_old).collect();
        let news: Vec<_> = new.listed_names().map(in_new).collect();
        let is_select = new.kind() == SELECT_TYPE;
        let kind = if is_select { "select_member" } else { "enumeration_item" };
        let Side { db, schema, .. } = self.new;
        for lost in olds.iter().filter(|old| news.iter().all(|new| new.key != old.key)) {
            let remains = match is_select {
                true => lost.decl.is_some_and(|member| self.holds(decl.new, member)),
                false => {
                    enumerators(db, schema, decl.new).any(|item| Key::of(item.name(db)) == lost.key)
                }
            };
            parts.push(Part::new(Action::Removed, kind, !remains).named(lost.name.text()));
        }
        for gained in news.iter().filter(|new| olds.iter().all(|old| old.key != new.key)) {
            let verdict = gained.decl.map_or(Verdict::SAFE, |member| self.joins(member, decl.new));
            parts.push(Part::new(Action::Added, kind, verdict).named(gained.name.text()));
        }
        if !is_select {
            parts.extend(self.item_order(decl, &olds, &news));
        }
        parts
    }

    /// TYPEOF names each select that can hold a value, so a rule may notice a new member.
    fn joins(&self, member: Decl<'db>, select: Decl<'db>) -> Verdict {
        let db = self.new.db;
        let judge = |select: Decl<'db>| {
            let tested = Fact::TypeName(select.key(db));
            let held =
                self.new.counterpart(select, self.old).filter(|it| it.is_select(self.old.db));
            let was_held = |old: Decl<'db>| held.is_some_and(|select| self.old.lists(select, old));
            let is_new_to_it = match member.is_entity(db) {
                true => {
                    !self.has_no_instances(member)
                        && !self.members(member).iter().all(|it| was_held(it.old))
                }
                false => !self.new.counterpart(member, self.old).is_some_and(was_held),
            };
            let how = format!("tests for {}", select.name(db));
            if is_new_to_it { self.if_depended_on(tested, tested, &how) } else { Verdict::SAFE }
        };
        Verdict::worst(base_chain(db, select).map(judge))
    }

    fn new_extension(&self, decl: Decl<'db>) -> Verdict {
        let extension = decl.constructed(self.new.db).filter(|it| it.based_on.is_some());
        let members = extension.into_iter().flat_map(|it| &it.members);
        Verdict::worst(members.map(|&member| self.joins(member, decl)))
    }

    /// The order of the items of an enumeration means something only where they are compared.
    fn item_order(
        &self,
        decl: Kept<'db>,
        olds: &[Listed<'db>],
        news: &[Listed<'db>],
    ) -> Option<Part> {
        let names = |all: &[Listed<'db>]| all.iter().map(|item| item.name.text()).collect();
        let [old, new] = reordering(names(olds), names(news))?;
        let source = |side: Side<'_, 'db>, decl| {
            let own = side.depends_on(Fact::Order(base_chain(side.db, decl).last()));
            own.map(|it| (it, "compares its items"))
                .or_else(|| Some((side.depends_on(Fact::Order(None))?, "may compare its items")))
        };
        let (source, how) = source(self.old, decl.old).and(source(self.new, decl.new))?;
        Some(Part::between("enumeration_order", Some(old), Some(new), self.blame(source, how)))
    }
}
