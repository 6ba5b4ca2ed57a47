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
use super::correspondence::Names;
use super::review::{Part, Words};
use super::verdict::Verdict;

/// A rule of one version. `meaning` is what is compared.
struct Rule<'db, T> {
    label: Option<Node<'db>>,
    text: String,
    meaning: T,
}

impl<'db, T> Rule<'db, T> {
    fn new(node: Node<'db>, meaning: T) -> Self {
        let is_term = |child: &Node<'db>| !matches!(child.kind(), NAME | COLON | COMMA | SEMICOLON);
        let text: Vec<_> = node.children().filter(is_term).map(shown).collect();
        Rule { label: node.name(), text: text.join(", "), meaning }
    }

    fn has_label_of(&self, other: &Self) -> bool {
        self.label.map(Node::key) == other.label.map(Node::key)
    }
}

/// The attributes of a uniqueness rule.
struct Unique<'db> {
    /// The names, sorted. An ambiguous name comes with the name of the entity that declares it.
    names: Vec<(Key, Option<Key>)>,
    origins: Vec<Attr<'db>>,
}

impl PartialEq for Unique<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.names == other.names
    }
}

fn unique_rules<'db>(names: Names<'db>, entity: Decl<'db>) -> Vec<Rule<'db, Unique<'db>>> {
    let (db, mut rules) = (names.db, Vec::new());
    let nodes = ast::Entity::cast(entity.node(db)).into_iter().flat_map(ast::Entity::unique_rules);
    for (index, node) in nodes.enumerate() {
        let resolved =
            body(db, entity).unique_rules.get(index).map_or(&[][..], |rule| &rule.attributes);
        let written =
            node.children().filter(|child| matches!(child.kind(), NAME_REF | QUALIFIED_ATTR));
        let mut unique = Unique { names: Vec::new(), origins: Vec::new() };
        for (index, written) in written.enumerate() {
            let Some(Some(attr)) = resolved.get(index) else {
                unique.names.push((written.children().last().unwrap_or(written).key(), None));
                continue;
            };
            let origin = attr.origin(db);
            let is_ambiguous = find_attribute(db, entity, origin.get(db).key).len() > 1;
            unique
                .names
                .push((names.of_attribute(origin), is_ambiguous.then(|| names.of(origin.entity))));
            unique.origins.push(origin);
        }
        unique.names.sort();
        rules.push(Rule::new(node, unique));
    }
    rules
}

impl<'db> Comparison<'_, 'db> {
    /// The changes to the rules of an entity or a defined type.
    pub fn local_rules(&self, decl: Kept<'db>) -> Vec<Part> {
        let (old_db, db) = (self.old.db, self.new.db);
        let is_met = |new: &Unique<'db>| self.was_unique(decl, new);
        let olds = unique_rules(self.old.names, decl.old);
        let mut parts =
            compare("unique_rule", olds, unique_rules(self.new.names, decl.new), is_met, |_, _| {
                Vec::new()
            });

        // A domain rule is met if it follows from the older rules of this declaration, or from all the
        // rules that each subtype had.
        let conditions = [
            Code::of(self.old.names, decl.old).domain_rules(),
            Code::of(self.new.names, decl.new).domain_rules(),
        ];
        let own = self.premise(&[decl.old]);
        let is_met = |new: &Term<'db>| {
            let is_inherited = |kept: Kept<'db>| {
                self.follows(&self.premise(&lineage(old_db, kept.old).entities), new)
            };
            self.follows(&own, new)
                || decl.new.is_entity(db) && self.instantiable(decl).into_iter().all(is_inherited)
        };
        parts.extend(self.domain_rules(decl, conditions, is_met));
        parts
    }

    /// The changes to the WHERE rules of `decl`, given their older and newer `conditions`.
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
        let rules = with_rules.flat_map(|&old| Code::of(self.old.names, old).domain_rules());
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

    /// Whether older data meets `rule` because the rule concerns only new things. `special` is the rule
    /// as simplified for older data.
    pub fn is_excused(&self, rule: &Term<'db>, special: &Term<'db>) -> bool {
        // A rule that no data can fail is a placeholder or a slip. Mark it, so that someone looks at it.
        let is_idle = special == rule && is_never_false(rule, &NothingNew);
        !is_idle && is_never_false(special, self)
    }

    /// Whether a value that met the rules of the older types `olds` meets those of `new`.
    pub fn type_rules_follow(&self, olds: &[Decl<'db>], new: Decl<'db>) -> bool {
        if !new.node(self.new.db).has(WHERE_CLAUSE) {
            return true;
        }
        let premise = self.premise(olds);
        Code::of(self.new.names, new).domain_rules().iter().all(|rule| self.follows(&premise, rule))
    }

    /// Whether the older instances of `entity` meet the rules of a supertype that they have gained.
    pub fn meets_rules_of(&self, entity: Kept<'db>, gained: Decl<'db>) -> Verdict {
        let db = self.new.db;
        let brings = |label: Option<Node<'db>>| {
            let label = label.map_or(String::new(), |label| format!(" {}", label.text()));
            Verdict::breaking(format!("it brings the rule{label} of {}", gained.name(db)))
        };
        for rule in unique_rules(self.new.names, gained) {
            if !self.was_unique(Kept { old: entity.old, new: gained }, &rule.meaning) {
                return brings(rule.label);
            }
        }
        let premise =
            std::cell::LazyCell::new(|| self.premise(&lineage(self.old.db, entity.old).entities));
        let mut rules =
            gained.node(db).domain_rules().zip(Code::of(self.new.names, gained).domain_rules());
        let unmet = rules.find(|(_, rule)| !self.follows(&premise, rule));
        unmet.map_or(Verdict::SAFE, |(node, _)| brings(node.name()))
    }

    /// Whether older data meets a uniqueness rule of `entity.new`. It does if an older rule made some of
    /// the same attributes unique among the same instances, or if one of the attributes is new.
    fn was_unique(&self, entity: Kept<'db>, new: &Unique<'db>) -> bool {
        let db = self.old.db;
        let is_stricter = |old: &Rule<'db, Unique<'db>>| {
            old.meaning.names.iter().all(|name| new.names.contains(name))
        };
        let covers = |&scope: &Decl<'db>| {
            unique_rules(self.old.names, scope).iter().any(is_stricter)
                && self.members(entity.new).iter().all(|member| is_a(db, member.old, scope))
        };
        lineage(db, entity.old).entities.iter().any(covers)
            || new.origins.iter().any(|&origin| self.has_no_values(origin))
    }
}

/// The conjunction of some rules.
pub fn all_of(rules: Vec<Term<'_>>) -> Term<'_> {
    Term::new(Head::Operator(Operator::And), rules, Default::default())
}

/// Pairs the rules of two versions, and judges each newer one by `is_met`.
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
    // Pair the unchanged rules first, and then by less and less likeness.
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
            Some(after) if before.is_some_and(|before| before.text == after.text) => {
                Verdict::breaking("a name in it has another meaning")
            }
            _ => after.is_some().into(),
        };
        let text = |rule: Option<&Rule<'db, T>>| rule.map(|rule| rule.text.clone());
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
