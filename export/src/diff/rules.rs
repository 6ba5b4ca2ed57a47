//! Compares domain rules and uniqueness rules, and tells whether older data meets a newer one.

use analysis::body::{Operator, body};
use analysis::inheritance::{Attr, find_attribute, is_a, lineage};
use analysis::{Db, Decl};
use syntax::SyntaxKind::*;
use syntax::{Key, Node, ast};

use super::canonical::shown;
use super::code::{
    Code, Head, NothingNew, Novelty, Term, differing_words, implies, is_never_false, specialise,
};
use super::comparison::{Comparison, Kept};
use super::review::{Part, Words};
use super::verdict::Verdict;

struct Rule<'db, T> {
    label: Option<Node<'db>>,
    text: String,
    meaning: T,
}

impl<'db, T> Rule<'db, T> {
    fn new(node: Node<'db>, meaning: T) -> Self {
        let is_term = |it: &Node<'db>| !matches!(it.kind(), NAME | COLON | COMMA | SEMICOLON);
        let text: Vec<_> = node.children().filter(is_term).map(shown).collect();
        Rule { label: node.name(), text: text.join(", "), meaning }
    }

    fn has_label_of(&self, other: &Self) -> bool {
        self.label.map(Node::key) == other.label.map(Node::key)
    }
}

/// The attributes of a uniqueness rule.
struct Unique<'db> {
    /// Sorted. Each has the entity that declares it, if its name is ambiguous.
    names: Vec<(Key, Option<Key>)>,
    origins: Vec<Attr<'db>>,
}

impl PartialEq for Unique<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.names == other.names
    }
}

fn unique_rules<'db>(db: &'db dyn Db, entity: Decl<'db>) -> Vec<Rule<'db, Unique<'db>>> {
    let nodes = ast::Entity::cast(entity.node(db)).into_iter().flat_map(ast::Entity::unique_rules);
    let read = |(index, node): (usize, Node<'db>)| {
        let resolved =
            body(db, entity).unique_rules.get(index).map_or(&[][..], |it| &it.attributes);
        let written = node.children().filter(|it| matches!(it.kind(), NAME_REF | QUALIFIED_ATTR));
        let name = |(index, written): (usize, Node<'db>)| match resolved.get(index) {
            Some(Some(attr)) => {
                let (origin, key) = (attr.origin(db), attr.origin(db).get(db).key);
                (key, (find_attribute(db, entity, key).len() > 1).then(|| origin.entity.key(db)))
            }
            _ => (written.children().last().unwrap_or(written).key(), None),
        };
        let mut names: Vec<_> = written.enumerate().map(name).collect();
        names.sort();
        let origins = resolved.iter().flatten().map(|attr| attr.origin(db)).collect();
        Rule::new(node, Unique { names, origins })
    };
    nodes.enumerate().map(read).collect()
}

impl<'db> Comparison<'_, 'db> {
    /// The rules of an entity or a defined type.
    pub fn local_rules(&self, decl: Kept<'db>) -> Vec<Part> {
        let (old_db, db) = (self.old.db, self.new.db);
        let is_met = |new: &Unique<'db>| self.was_unique(decl, new);
        let olds = unique_rules(old_db, decl.old);
        let mut parts =
            compare("unique_rule", olds, unique_rules(db, decl.new), is_met, |_, _| Vec::new());

        let conditions =
            [Code::of(old_db, decl.old).domain_rules(), Code::of(db, decl.new).domain_rules()];
        let own = self.premise(&[decl.old]);
        let is_met = |new: &Term<'db>| {
            let is_inherited =
                |it: Kept<'db>| self.follows(&self.premise(&lineage(old_db, it.old).entities), new);
            self.follows(&own, new)
                || decl.new.is_entity(db) && self.instantiable(decl).into_iter().all(is_inherited)
        };
        parts.extend(self.domain_rules(decl, conditions, is_met));
        parts
    }

    /// `conditions` are those of the older and the newer `decl`.
    pub fn domain_rules(
        &self,
        decl: Kept<'db>,
        conditions: [Vec<Term<'db>>; 2],
        is_met: impl Fn(&Term<'db>) -> bool,
    ) -> Vec<Part> {
        let read = |db: &'db dyn Db, decl: Decl<'db>, conditions: Vec<Term<'db>>| {
            decl.node(db)
                .domain_rules()
                .zip(conditions)
                .map(|(node, term)| Rule::new(node, term))
                .collect()
        };
        let [olds, news] = conditions;
        let (olds, news) = (read(self.old.db, decl.old, olds), read(self.new.db, decl.new, news));
        compare("where_rule", olds, news, is_met, |old, new| {
            differing_words((self.old.db, decl.old, old), (self.new.db, decl.new, new))
        })
    }

    /// All that the domain rules of some older declarations demand.
    fn premise(&self, olds: &[Decl<'db>]) -> Term<'db> {
        let with_rules = olds.iter().filter(|old| old.node(self.old.db).has(WHERE_CLAUSE));
        let rules = with_rules.flat_map(|&old| Code::of(self.old.db, old).domain_rules());
        all_of(rules.map(|rule| specialise(&rule, &NothingNew)).collect())
    }

    /// Whether older data that met `premise` meets `rule`.
    pub fn follows(&self, premise: &Term<'db>, rule: &Term<'db>) -> bool {
        let special = specialise(rule, self);
        if premise.parts.is_empty() {
            return self.is_excused(rule, &special);
        }
        implies(premise, &special, self)
    }

    /// Whether what is new in `rule` makes older data meet it; `special` is what is left of it for that data.
    pub fn is_excused(&self, rule: &Term<'db>, special: &Term<'db>) -> bool {
        // One that could never fail is a placeholder or a slip, and is marked so that it is looked at.
        let is_idle = special == rule && is_never_false(rule, &NothingNew);
        !is_idle && is_never_false(special, self)
    }

    /// Whether a value that met the rules of the older types `olds` meets those of `new`.
    pub fn type_rules_follow(&self, olds: &[Decl<'db>], new: Decl<'db>) -> bool {
        if !new.node(self.new.db).has(WHERE_CLAUSE) {
            return true;
        }
        let premise = self.premise(olds);
        Code::of(self.new.db, new).domain_rules().iter().all(|rule| self.follows(&premise, rule))
    }

    /// Whether the older instances of `entity` meet the rules of a supertype that they have gained.
    pub fn meets_rules_of(&self, entity: Kept<'db>, gained: Decl<'db>) -> Verdict {
        let db = self.new.db;
        let brings = |label: Option<Node<'db>>| {
            let label = label.map_or(String::new(), |label| format!(" {}", label.text()));
            Verdict::breaking(format!("it brings the rule{label} of {}", gained.name(db)))
        };
        for rule in unique_rules(db, gained) {
            if !self.was_unique(Kept { old: entity.old, new: gained }, &rule.meaning) {
                return brings(rule.label);
            }
        }
        let premise =
            std::cell::LazyCell::new(|| self.premise(&lineage(self.old.db, entity.old).entities));
        let mut rules = gained.node(db).domain_rules().zip(Code::of(db, gained).domain_rules());
        let unmet = rules.find(|(_, rule)| !self.follows(&premise, rule));
        unmet.map_or(Verdict::SAFE, |(node, _)| brings(node.name()))
    }

    /// Whether one rule of `entity.old` or a supertype, over no more attributes, held among all that are
    /// now instances of `entity.new`.
    fn was_unique(&self, entity: Kept<'db>, new: &Unique<'db>) -> bool {
        let db = self.old.db;
        let is_stricter = |old: &Rule<'db, Unique<'db>>| {
            old.meaning.names.iter().all(|it| new.names.contains(it))
        };
        let covers = |&scope: &Decl<'db>| {
            unique_rules(db, scope).iter().any(is_stricter)
                && self.members(entity.new).iter().all(|member| is_a(db, member.old, scope))
        };
        lineage(db, entity.old).entities.iter().any(covers)
            || new.origins.iter().any(|&origin| self.has_no_values(origin))
    }
}

pub fn all_of(rules: Vec<Term<'_>>) -> Term<'_> {
    Term::new(Head::Operator(Operator::And), rules, Default::default())
}

fn compare<'db, T: PartialEq>(
    kind: &'static str,
    mut old: Vec<Rule<'db, T>>,
    mut new: Vec<Rule<'db, T>>,
    is_met: impl Fn(&T) -> bool,
    words: impl Fn(&T, &T) -> Vec<Words>,
) -> Vec<Part> {
    let mut take_pairs = |is_match: fn(&Rule<'db, T>, &Rule<'db, T>) -> bool| {
        let mut pairs = Vec::new();
        for rule in std::mem::take(&mut new) {
            match old.iter().position(|before| is_match(before, &rule)) {
                Some(index) => pairs.push((old.remove(index), rule)),
                None => new.push(rule),
            }
        }
        pairs
    };
    take_pairs(|one, other| one.has_label_of(other) && one.meaning == other.meaning);
    let relabelled = take_pairs(|one, other| one.meaning == other.meaning);
    let mut rewritten = take_pairs(|one, other| one.label.is_some() && one.has_label_of(other));
    rewritten.extend(take_pairs(|one, other| one.text == other.text));
    if let ([one], [other]) = (&old[..], &new[..])
        && one.has_label_of(other)
    {
        rewritten.push((old.remove(0), new.remove(0)));
    }

    let label = |rule: &Rule<'db, T>| rule.label.map(shown);
    let part = |before: Option<&Rule<'db, T>>, after: Option<&Rule<'db, T>>| {
        let verdict = match after {
            Some(after) if is_met(&after.meaning) => Verdict::safe("existing data meets it"),
            Some(after) if before.is_some_and(|it| it.text == after.text) => {
                Verdict::breaking("a name in it has another meaning")
            }
            _ => after.is_some().into(),
        };
        let text = |rule: Option<&Rule<'db, T>>| rule.map(|it| it.text.clone());
        let part = Part::between(kind, text(before), text(after), verdict);
        let words =
            before.zip(after).map_or(Vec::new(), |(old, new)| words(&old.meaning, &new.meaning));
        Part { name: after.or(before).and_then(label), words, ..part }
    };
    let mut parts: Vec<_> = old.iter().map(|rule| part(Some(rule), None)).collect();
    for (before, after) in &relabelled {
        parts.push(Part::between("rule_label", label(before), label(after), false));
    }
    let rewritten = rewritten.iter().map(|(before, after)| part(Some(before), Some(after)));
    parts.extend(rewritten.filter(|part| part.breaking || part.old != part.new));
    parts.extend(new.iter().map(|rule| part(None, Some(rule))));
    parts
}
