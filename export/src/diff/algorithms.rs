//! Compares constants, functions, procedures and global rules.

use analysis::Decl;
use syntax::Node;
use syntax::SyntaxKind::*;

use super::canonical::{differ, shown};
use super::code::{Algorithm, Code, Head, NothingNew, Term, differing_words, with_known_values};
use super::comparison::{Comparison, Kept};
use super::influence::Fact;
use super::report::Action;
use super::review::Part;
use super::rules::all_of;
use super::verdict::Verdict;

const ONLY_NEW: &str = "it differs only for what is new";

impl<'db> Comparison<'_, 'db> {
    /// Code matters to data only where a rule or a bound depends on it.
    fn changes_result(&self, decl: Kept<'db>) -> Verdict {
        self.if_depended_on(Fact::Result(decl.old), Fact::Result(decl.new), "depends on it")
    }

    fn keeps_values(&self, old: &Term<'db>, new: &Term<'db>) -> bool {
        self.widens(old, new) && !self.becomes_a_bag(old, new)
    }

    /// The child of each version that `find` gives, as a part that differs.
    fn part(
        &self,
        kind: &'static str,
        decl: Kept<'db>,
        find: impl Fn(Node<'db>) -> Option<Node<'db>>,
        verdict: Verdict,
    ) -> Part {
        let [old, new] =
            [decl.old.node(self.old.db), decl.new.node(self.new.db)].map(|it| find(it).map(shown));
        Part::between(kind, old, new, verdict)
    }

    fn own_type(
        &self,
        kind: &'static str,
        decl: Kept<'db>,
        types: [Option<Term<'db>>; 2],
    ) -> Option<Part> {
        let [Some(old), Some(new)] = types else { return None };
        let verdict = || {
            if self.keeps_values(&old, &new) { Verdict::SAFE } else { self.changes_result(decl) }
        };
        (old != new).then(|| self.part(kind, decl, Node::data_type, verdict()))
    }

    pub fn constants(&self, decl: Kept<'db>) -> Vec<Part> {
        let (mut old, mut new) = (Code::of(self.old.db, decl.old), Code::of(self.new.db, decl.new));
        let mut parts =
            Vec::from_iter(self.own_type("type", decl, [old.own_type(), new.own_type()]));
        if let Some((old, new)) = old.value().zip(new.value()).filter(|(old, new)| old != new) {
            let verdict = if self.agree(&old, &new) {
                Verdict::safe(ONLY_NEW)
            } else {
                self.changes_result(decl)
            };
            let mut part = self.part("value", decl, |node| node.expressions().next(), verdict);
            if !old.parts.is_empty() {
                part.words =
                    differing_words((self.old.db, decl.old, &old), (self.new.db, decl.new, &new));
            }
            parts.push(part);
        }
        parts
    }

    pub fn algorithms(&self, decl: Kept<'db>) -> Vec<Part> {
        let (old, new) =
            (Algorithm::of(self.old.db, decl.old), Algorithm::of(self.new.db, decl.new));
        let mut parts = Vec::new();
        if old.parameters != new.parameters {
            let mut pairs = old.parameters.iter().zip(&new.parameters);
            let is_wider = old.parameters.len() == new.parameters.len()
                && pairs.all(|(old, new)| old.1 == new.1 && self.keeps_values(&old.0, &new.0));
            let verdict = if is_wider { Verdict::SAFE } else { self.changes_result(decl) };
            parts.push(self.part("parameters", decl, |node| node.child(PARAMETER_LIST), verdict));
        }
        parts.extend(self.own_type("result", decl, [old.result.clone(), new.result.clone()]));
        parts.extend(self.body(decl, &old, &new, || self.changes_result(decl)));
        parts
    }

    fn body(
        &self,
        decl: Kept<'db>,
        old: &Algorithm<'db>,
        new: &Algorithm<'db>,
        otherwise: impl FnOnce() -> Verdict,
    ) -> Option<Part> {
        if old.body == new.body {
            return None;
        }
        let agree = old.specialised(&NothingNew).body == new.specialised(self).body;
        let verdict = if agree {
            Verdict::safe("it gives the same results for existing data")
        } else {
            otherwise()
        };
        let words =
            differing_words((self.old.db, decl.old, &old.body), (self.new.db, decl.new, &new.body));
        let part = Part { words, ..Part::new(Action::Modified, "body", verdict) };
        (part.breaking || !part.words.is_empty()).then_some(part)
    }

    pub fn global_rules(&self, decl: Kept<'db>) -> Vec<Part> {
        let (old, new) =
            (Algorithm::of(self.old.db, decl.old), Algorithm::of(self.new.db, decl.new));
        let list = |node: Node<'db>| node.child(NAME_LIST);
        let mut parts = Vec::new();
        // The list only says which populations the code may read.
        if differ(list(decl.old.node(self.old.db)), list(decl.new.node(self.new.db))) {
            parts.push(self.part("entities", decl, list, Verdict::SAFE));
        }
        parts.extend(self.body(decl, &old, &new, || self.new_rule(decl.new)));

        let (was, is) = (old.specialised(&NothingNew), new.specialised(self));
        // What the variables hold may have changed, and the body is then judged for that.
        let premise = all_of(was.rules);
        let is_met = |rule: &Term<'db>| {
            let special = new.rules.iter().position(|it| it == rule).map(|index| &is.rules[index]);
            special.is_some_and(|it| self.follows(&premise, it))
                || !self.new_rule(decl.new).is_breaking()
        };
        parts.extend(self.domain_rules(decl, [old.rules.clone(), new.rules.clone()], is_met));
        parts
    }

    /// Whether older data meets a global rule, whatever rules it met before.
    pub fn new_rule(&self, rule: Decl<'db>) -> Verdict {
        let code = Algorithm::of(self.new.db, rule);
        let is_met = |(written, known): (&Term<'db>, Term<'db>)| self.is_excused(written, &known);
        if code.rules.iter().zip(with_known_values(&code, self)).all(is_met) {
            return Verdict::safe("it constrains only what is new");
        }
        let mut older = None;
        for term in code.specialised(self).terms() {
            term.walk(&mut |inner| {
                if let Head::Population(entity) = inner.head {
                    older = older.or(Some(entity.target));
                }
            });
        }
        match older {
            Some(entity) => {
                Verdict::breaking(format!("it reads the instances of {}", entity.name(self.new.db)))
            }
            None => Verdict::BREAKING,
        }
    }
}
