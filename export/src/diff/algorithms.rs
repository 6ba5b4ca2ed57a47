//! Compares constants, functions, procedures and global rules.

use analysis::Decl;
use analysis::model::Shape;
use syntax::Node;
use syntax::SyntaxKind::*;

use super::canonical::shown;
use super::code::{Algorithm, Code, Head, NothingNew, Term, differing_words, with_known_values};
use super::comparison::{Comparison, Kept};
use super::data_types::DataType;
use super::influence::Fact;
use super::review::{Action, Part};
use super::rules::all_of;
use super::verdict::Verdict;

const ONLY_NEW: &str = "it differs only for what is new";

impl<'db> Comparison<'_, 'db> {
    /// Code matters to data only where a rule or a bound depends on it.
    fn changes_result(&self, decl: Kept<'db>) -> Verdict {
        self.if_depended_on(Fact::Result(decl.old), Fact::Result(decl.new), "depends on it")
    }

    /// Whether a value keeps its meaning when its declared type changes from `old` to `new`.
    fn keeps_values(&self, old: &DataType<'db>, new: &DataType<'db>) -> bool {
        self.widens(old, new) && !self.becomes_a_bag(old, new)
    }

    /// A change to the node that `find` gives in each version of `decl`.
    fn part(
        &self,
        kind: &'static str,
        decl: Kept<'db>,
        find: impl Fn(Node<'db>) -> Option<Node<'db>>,
        verdict: Verdict,
    ) -> Part {
        let (old, new) = (find(decl.old.node(self.old.db)), find(decl.new.node(self.new.db)));
        Part::between(kind, old.map(shown), new.map(shown), verdict)
    }

    /// A change to the type of a constant or of a function's result.
    fn own_type(&self, kind: &'static str, decl: Kept<'db>) -> Option<Part> {
        let old = DataType::of_declaration(self.old.names, decl.old)?;
        let new = DataType::of_declaration(self.new.names, decl.new)?;
        if old.term == new.term {
            return None;
        }
        let verdict =
            if self.keeps_values(&old, &new) { Verdict::SAFE } else { self.changes_result(decl) };
        Some(self.part(kind, decl, Node::data_type, verdict))
    }

    pub fn constants(&self, decl: Kept<'db>) -> Vec<Part> {
        let (mut old, mut new) =
            (Code::of(self.old.names, decl.old), Code::of(self.new.names, decl.new));
        let mut parts = Vec::from_iter(self.own_type("type", decl));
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
            (Algorithm::of(self.old.names, decl.old), Algorithm::of(self.new.names, decl.new));
        let mut parts = Vec::new();
        if old.parameters != new.parameters {
            let is_wider = self.takes_more(decl, &old, &new);
            let verdict = if is_wider { Verdict::SAFE } else { self.changes_result(decl) };
            parts.push(self.part("parameters", decl, |node| node.child(PARAMETER_LIST), verdict));
        }
        parts.extend(self.own_type("result", decl));
        parts.extend(self.body(decl, &old, &new, || self.changes_result(decl)));
        parts
    }

    /// Whether each parameter still takes all the values that it took, and in the same way.
    fn takes_more(&self, decl: Kept<'db>, old: &Algorithm<'db>, new: &Algorithm<'db>) -> bool {
        let olds = old.parameters.iter().zip(Shape::of_parameters(self.old.db, decl.old));
        let news = new.parameters.iter().zip(Shape::of_parameters(self.new.db, decl.new));
        old.parameters.len() == new.parameters.len()
            && olds.zip(news).all(|(((old, was_var), from), ((new, is_var), to))| {
                let old = DataType { shape: from, term: old.clone() };
                was_var == is_var
                    && self.keeps_values(&old, &DataType { shape: to, term: new.clone() })
            })
    }

    /// A change to the statements or variables of an algorithm. `otherwise` judges one that may alter
    /// the results for older data.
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
            (Algorithm::of(self.old.names, decl.old), Algorithm::of(self.new.names, decl.new));
        let list = |node: Node<'db>| node.child(NAME_LIST);
        let mut parts = Vec::new();
        // The list only says which populations the code may read.
        let had = self.old.name_set(decl.old, decl.old.node(self.old.db).listed_names());
        if had != self.new.name_set(decl.new, decl.new.node(self.new.db).listed_names()) {
            parts.push(self.part("entities", decl, list, Verdict::SAFE));
        }
        parts.extend(self.body(decl, &old, &new, || self.new_rule(decl.new)));

        let (was, is) = (old.specialised(&NothingNew), new.specialised(self));
        // The variables are taken to hold what they did. If they do not, the body has been marked.
        let premise = all_of(was.rules);
        let is_met = |rule: &Term<'db>| {
            let index = new.rules.iter().position(|other| other == rule);
            index.is_some_and(|index| self.follows(&premise, &is.rules[index]))
                || !self.new_rule(decl.new).is_breaking()
        };
        parts.extend(self.domain_rules(decl, [old.rules.clone(), new.rules.clone()], is_met));
        parts
    }

    /// Whether older data meets a global rule, whatever rules it met before.
    pub fn new_rule(&self, rule: Decl<'db>) -> Verdict {
        let code = Algorithm::of(self.new.names, rule);
        let is_met = |(written, known): (&Term<'db>, Term<'db>)| self.is_excused(written, &known);
        if code.rules.iter().zip(with_known_values(&code, self)).all(is_met) {
            return Verdict::safe("it constrains only what is new");
        }

        // For the reason, find an entity with older instances that the rule reads.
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
