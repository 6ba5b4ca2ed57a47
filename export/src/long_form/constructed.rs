//! Folds extensible selects and enumerations.
//!
//! The type at the top of a family lists the items of all. An extension is defined as its base, with a
//! domain rule against each item that it does not have.

use analysis::closure::descendants;
use analysis::definition::Definition;
use analysis::inheritance::is_a;
use analysis::model::as_select;
use analysis::types::{Ty, base_chain};
use analysis::{Decl, DeclKind};
use rustc_hash::FxHashSet;
use syntax::SyntaxKind::*;
use syntax::{Key, KeySet, Node};

use super::Writer;
use super::copy::Edits;
use super::folding::{family_root, item_names};

/// If the extensions of one type would need more rules than this in all, each gets one rule that lists
/// the items which it has. A thousand extensions would otherwise need a million rules.
const MOST_EXCLUSIONS: usize = 20_000;

impl<'db> Writer<'_, 'db> {
    pub(super) fn constructed_type(&mut self, decl: Decl<'db>, edits: &mut Edits) {
        let (db, node) = (self.db, decl.node(self.db));
        let (underlying, rules) = match self.base(decl) {
            _ if let Some(wider) = self.folding.narrowed_by(db, decl) => {
                self.empty_part(decl, wider)
            }
            Some(base) => (self.names.of(db, base).to_owned(), self.exclusions(decl, base)),
            None if decl.is_select(db) => (self.select(decl), Vec::new()),
            None => self.enumeration(decl),
        };
        if let Some(written) = node.data_type() {
            edits.replace(written, underlying);
        }

        // Add the rules, under labels that the type does not use.
        let taken: KeySet = node.domain_rules().filter_map(Node::name).map(Node::key).collect();
        let labels = (1..)
            .map(|number| format!("WR{number}"))
            .filter(|label| !taken.contains(&Key::of(label)));
        let rules: String =
            labels.zip(rules).map(|(label, rule)| format!("{label}: {rule};\n")).collect();
        if let Some(end) = node.child(END_TYPE_KW).filter(|_| !rules.is_empty()) {
            edits.insert_before(end, if node.has(WHERE_CLAUSE) { "" } else { "WHERE\n" });
            edits.insert_before(end, &rules);
        }
    }

    /// The type that an extension is defined as: its nearest base that is in the long form. An extension
    /// inside an algorithm is not folded into a base outside it, and so keeps a list of its own.
    fn base(&self, decl: Decl<'db>) -> Option<Decl<'db>> {
        let db = self.db;
        if self.folding.standalone.contains(&decl) {
            return None;
        }
        let mut bases =
            base_chain(db, decl).skip(1).take_while(|base| base.parent(db) == decl.parent(db));
        bases.find(|&base| base != decl && self.contents.has(base))
    }

    fn enumeration(&mut self, decl: Decl<'db>) -> (String, Vec<String>) {
        let items = item_names(self.db, self.contents, decl);
        if !items.is_empty() {
            return (format!("ENUMERATION OF ({})", items.join(", ")), Vec::new());
        }
        let name = decl.name(self.db);
        let item = self.names.fresh(&format!("no_{name}"));
        let message = format!("`{name}` has no item, so it lists `{item}` and a rule forbids that");
        self.warn(decl, message);
        (format!("ENUMERATION OF ({item})"), vec![format!("SELF <> {item}")])
    }

    /// An empty select that must still specialise `wider`.
    fn empty_part(&mut self, decl: Decl<'db>, wider: Decl<'db>) -> (String, Vec<String>) {
        let (name, wider) = (decl.name(self.db), self.names.of(self.db, wider).to_owned());
        self.warn(
            decl,
            format!("`{name}` has no member, so it lists `{wider}` and a rule forbids that"),
        );
        (format!("SELECT ({wider})"), vec!["NOT EXISTS(SELF)".to_owned()])
    }

    fn select(&mut self, decl: Decl<'db>) -> String {
        let db = self.db;
        // After folding, an inner select may list this one. Such a select is replaced by its members.
        let members = self.contents.members_through(db, decl, |member| self.leads_to(member, decl));
        let mut names: Vec<_> =
            members.iter().map(|&member| self.names.of(db, member).to_owned()).collect();
        if decl.constructed(db).is_some_and(|own| own.is_extensible) {
            names.sort_by_cached_key(|name| name.to_ascii_lowercase());
        }
        if names.is_empty() {
            names.push(self.placeholder(decl, &format!("`{}` has no member", decl.name(db))));
        }
        format!("SELECT ({})", names.join(", "))
    }

    /// The name of an abstract entity without subtypes, to list where EXPRESS demands a type and there is none.
    pub(super) fn placeholder(&mut self, decl: Decl<'db>, reason: &str) -> String {
        let name = self.names.placeholder.take().unwrap_or_else(|| self.names.fresh("no_instance"));
        self.add(DeclKind::Entity, &name, format!("ENTITY {name} ABSTRACT SUPERTYPE; END_ENTITY;"));
        self.warn(decl, format!("{reason}, so the abstract entity `{name}` stands in"));
        self.names.placeholder.insert(name).clone()
    }

    /// The entities and the other types that a select can hold, if `decl` is one.
    fn leaves(&self, decl: Decl<'db>) -> Vec<Decl<'db>> {
        as_select(self.db, decl)
            .map_or(Vec::new(), |select| self.contents.flattened(self.db, select))
    }

    /// Whether the long form would define `from` in terms of `to`.
    fn leads_to(&self, from: Decl<'db>, to: Decl<'db>) -> bool {
        let (mut pending, mut seen) = (vec![from], FxHashSet::default());
        while let Some(decl) = pending.pop() {
            match decl.definition(self.db) {
                _ if decl == to => return true,
                _ if !seen.insert(decl) => {}
                Definition::Alias(Ty::Named(inner)) => pending.push(*inner),
                Definition::Select(_) => match self.base(decl) {
                    Some(base) => pending.push(base),
                    None => pending.extend(self.contents.members(self.db, decl)),
                },
                _ => {}
            }
        }
        false
    }

    /// The rules that keep out of an extension what its base has gained from other extensions.
    fn exclusions(&self, decl: Decl<'db>, base: Decl<'db>) -> Vec<String> {
        if decl.is_enumeration(self.db) {
            self.item_exclusions(decl, base)
        } else {
            self.member_exclusions(decl, base)
        }
    }

    /// Whether it is too much to give `count` rules to each type in the family of `base`.
    fn are_too_many(&self, count: usize, base: Decl<'db>) -> bool {
        let family = self.contents.family(self.db, base).into_iter();
        count * family.filter(|&relative| self.contents.has(relative)).count() > MOST_EXCLUSIONS
    }

    fn item_exclusions(&self, decl: Decl<'db>, base: Decl<'db>) -> Vec<String> {
        let (db, root) = (self.db, family_root(self.db, decl));
        let own = item_names(db, self.contents, decl);
        let keys: KeySet = own.iter().map(|item| Key::of(item)).collect();
        let mut others = item_names(db, self.contents, base);
        others.retain(|item| !keys.contains(&Key::of(item)));
        if self.are_too_many(others.len(), base) {
            let items: Vec<_> = own.iter().map(|item| self.names.item(db, root, item)).collect();
            return vec![format!("SELF IN [{}]", items.join(", "))];
        }
        others
            .into_iter()
            .map(|item| format!("SELF <> {}", self.names.item(db, root, item)))
            .collect()
    }

    fn member_exclusions(&self, decl: Decl<'db>, base: Decl<'db>) -> Vec<String> {
        let db = self.db;
        let is_kind_of = |one: Decl<'db>, other: Decl<'db>| {
            is_a(db, one, other) || Ty::Named(one).unfoldings(db).any(|ty| *ty == Ty::Named(other))
        };
        let own = self.leaves(decl);
        let mut others = self.leaves(base);
        others.retain(|&other| !own.iter().any(|&member| is_kind_of(other, member)));
        if self.are_too_many(others.len(), base) {
            return vec![format!("SIZEOF({} * TYPEOF(SELF)) > 0", self.type_strings(&own))];
        }
        others.sort_by_cached_key(|&other| self.names.type_string(db, other));

        let test = |ty: Decl<'db>| format!("({} IN TYPEOF(SELF))", self.names.type_string(db, ty));
        let mut rules = Vec::new();
        for other in others {
            // TYPEOF names supertypes too, so the rule must let through the extension's own members
            // that can also be an `other`.
            let mut below = descendants(db, self.root, other).to_vec();
            below.retain(|&subtype| self.contents.has(subtype));
            let mut rule = format!("NOT {}", test(other));
            for &member in &own {
                if is_kind_of(member, other)
                    || below.iter().any(|&subtype| is_a(db, subtype, member))
                {
                    rule += &format!(" OR {}", test(member));
                }
            }
            rules.push(rule);
        }
        rules
    }
}
