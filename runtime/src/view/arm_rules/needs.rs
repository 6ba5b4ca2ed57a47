//! What a rule of the ARM reads, through all the functions and derived attributes that it uses.
//!
//! The evaluator stops by itself at a value that is not known. It cannot tell that a user, a subtype or
//! a member of an extent is missing, so rules that ask about those are found here, from their code.

use analysis::definition::AttributeKind;
use analysis::inheritance::{Attr, is_a};
use analysis::{Db, Decl, DeclKind, Role, Target, checked};
use rustc_hash::FxHashSet;
use syntax::{Key, KeySet, SyntaxKind, TextRange};

use super::gaps::{Gap, Gaps};
use crate::Constraint;

pub(super) struct Needs<'db> {
    db: &'db dyn Db,
    /// The entities whose instances it asks for or tests for.
    entities: Vec<Decl<'db>>,
    /// The explicit attributes that it reads, by their first declarations.
    values: Vec<Attr<'db>>,
    /// The attributes that its inverses go back along, by their first declarations.
    roles: Vec<Attr<'db>>,
    /// The words in its strings, which may be put together into the name of a type or a role.
    quoted: KeySet,
    asks_for_types: bool,
    asks_for_users: bool,
    /// Whether it may ask for the users in every role.
    asks_for_any_role: bool,
    visited: FxHashSet<(Decl<'db>, TextRange)>,
    /// The code that is still to be read, with ranges that count from the start of the declaration.
    pending: Vec<(Decl<'db>, TextRange)>,
}

impl<'db> Needs<'db> {
    fn new(db: &'db dyn Db) -> Self {
        Needs {
            db,
            entities: Vec::new(),
            values: Vec::new(),
            roles: Vec::new(),
            quoted: KeySet::default(),
            asks_for_types: false,
            asks_for_users: false,
            asks_for_any_role: false,
            visited: FxHashSet::default(),
            pending: Vec::new(),
        }
    }

    pub fn of_rule(db: &'db dyn Db, rule: &Constraint<'db>) -> Self {
        let mut needs = Needs::new(db);
        if rule.decl.kind(db) == DeclKind::Rule {
            // Its statements and its conditions work together.
            needs.add_declaration(rule.decl);
        } else {
            needs.pending.push((rule.decl, rule.range));
        }
        needs.finish()
    }

    pub fn of_attribute(db: &'db dyn Db, attr: Attr<'db>) -> Self {
        let mut needs = Needs::new(db);
        needs.add_attribute(attr);
        needs.finish()
    }

    fn finish(mut self) -> Self {
        while let Some((decl, range)) = self.pending.pop() {
            if self.visited.insert((decl, range)) {
                self.read_names(decl, range);
                self.read_tokens(decl, range);
            }
        }
        self
    }

    fn add_declaration(&mut self, decl: Decl<'db>) {
        self.pending.push((decl, TextRange::up_to(decl.range(self.db).len())));
    }

    fn add_attribute(&mut self, attr: Attr<'db>) {
        let db = self.db;
        if attr.is_explicit(db) {
            return self.values.push(attr.origin(db));
        }
        let Some((_, _, whole)) = Target::Attribute(attr).declaration(db) else { return };
        let range = whole.range() - attr.entity.offset(db);
        if attr.get(db).kind == AttributeKind::Derived {
            return self.pending.push((attr.entity, range));
        }
        self.entities.extend(attr.ty(db).named());
        for reference in &checked(db, attr.entity).references {
            if let Target::Attribute(role) = reference.target
                && range.contains_range(reference.range)
                && role.is_explicit(db)
            {
                self.roles.push(role.origin(db));
            }
        }
    }

    fn read_names(&mut self, decl: Decl<'db>, range: TextRange) {
        let db = self.db;
        for reference in &checked(db, decl).references {
            if !range.contains_range(reference.range)
                || matches!(reference.role, Role::Declares | Role::InRemark | Role::Implies)
            {
                continue;
            }
            match reference.target {
                Target::Attribute(attr) => self.add_attribute(attr),
                // `SELF\supertype` asks nothing about other instances.
                Target::Decl(own) if decl.is_entity(db) && is_a(db, decl, own) => {}
                Target::Decl(entity) if entity.is_entity(db) => self.entities.push(entity),
                Target::Decl(other) if other.kind(db) != DeclKind::Type => {
                    self.add_declaration(other)
                }
                _ => {}
            }
        }
    }

    fn read_tokens(&mut self, decl: Decl<'db>, range: TextRange) {
        let placed = range + decl.offset(self.db);
        let (mut has_used_in, mut has_empty_string) = (false, false);
        for token in decl.placed(self.db).descendants() {
            if !token.is_token() || !placed.contains_range(token.range()) {
                continue;
            }
            if token.kind() == SyntaxKind::STRING_LITERAL {
                has_empty_string |= token.text() == "''";
                self.quoted.extend(syntax::words(token.text()));
            }
            self.asks_for_types |= token.text().eq_ignore_ascii_case("TYPEOF");
            has_used_in |= token.text().eq_ignore_ascii_case("USEDIN");
            self.asks_for_any_role |= token.text().eq_ignore_ascii_case("ROLESOF");
        }
        self.asks_for_users |= has_used_in;
        self.asks_for_any_role |= has_used_in && has_empty_string;
    }

    /// A gap that the evaluator would not notice, and that could change its verdict.
    pub fn hidden_gap<'a>(&self, gaps: &'a Gaps<'db>) -> Option<&'a Gap> {
        let db = self.db;
        let is_quoted = |key: Key| self.quoted.contains(&key);
        let mut found = Vec::new();
        found.extend(self.entities.iter().filter_map(|entity| gaps.entities.get(entity)));
        found.extend(self.roles.iter().filter_map(|role| gaps.attributes.get(role)));
        if self.asks_for_any_role || self.asks_for_users || self.asks_for_types {
            for (entity, gap) in &gaps.entities {
                if self.asks_for_any_role || is_quoted(entity.key(db)) {
                    found.push(gap);
                }
            }
        }
        // `TYPEOF(a) = TYPEOF(b)` names no entity, so any subtype may decide it.
        if self.asks_for_types && self.quoted.is_empty() {
            for (entity, gap) in &gaps.entities {
                if entity.entity(db).is_some_and(|declared| !declared.supertypes.is_empty()) {
                    found.push(gap);
                }
            }
        }
        for (role, gap) in &gaps.attributes {
            if self.asks_for_any_role || self.asks_for_users && is_quoted(role.get(db).key) {
                found.push(gap);
            }
        }
        most_telling(found)
    }

    /// An attribute that it reads, and whose value is not known for some object.
    pub fn unknown_value<'a>(&self, gaps: &'a Gaps<'db>) -> Option<&'a Gap> {
        most_telling(self.values.iter().filter_map(|attr| gaps.attributes.get(attr)).collect())
    }
}

/// Prefers a lack in the mapping to a fault, and is the same on every run.
fn most_telling(gaps: Vec<&Gap>) -> Option<&Gap> {
    gaps.into_iter().min_by_key(|gap| (gap.follows_from_fault, &gap.description))
}
