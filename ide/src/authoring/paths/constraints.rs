//! The constraints that the library's paths put on a step.

use analysis::inheritance::is_a;
use analysis::model::paths::{Place, holds};
use analysis::types::Ty;
use syntax::mapping::path::Operator;

use super::Finder;
use super::habits::{Pair, pairs};
use super::likeness::Words;
use super::precedents::{Constraint, ConstraintTerm};
use super::write::indexed;
use analysis::model::paths::{NodeId, Route};

/// The share of a step's examples that must have a constraint for it to be written with the step.
const USUAL: f32 = 0.4;

/// A constraint, and the node of a route that it follows.
pub struct Condition {
    pub stop: usize,
    pub node: NodeId,
    pub text: String,
}

/// Adds `weight` to the tally of `item`. The order of first sight breaks ties, so results repeat.
fn count<T: PartialEq>(tallies: &mut Vec<(T, f32)>, item: T, weight: f32) {
    match tallies.iter_mut().find(|(other, _)| *other == item) {
        Some((_, tally)) => *tally += weight,
        None => tallies.push((item, weight)),
    }
}

fn commonest_first<T>(mut tallies: Vec<(T, f32)>) -> Vec<(T, f32)> {
    tallies.sort_by(|a, b| b.1.total_cmp(&a.1));
    tallies
}

impl<'db> Finder<'db> {
    /// For each stop after the first, the constraint that usually goes with the hops around it.
    pub(super) fn usual_conditions(&self, route: &Route, subject: &Words) -> Vec<Condition> {
        let (hops, stops): (Vec<_>, _) = (route.hops().collect(), route.stops());
        let mut conditions = Vec::new();
        for (stop, pair) in pairs(&hops).enumerate().skip(1) {
            let Some((terms, value)) = self.usual_constraint(pair, subject) else { continue };
            let node =
                stops[stop].iter().find(|&&node| self.graph.nodes[node].key == terms[0].name);
            if let (Some(&node), Some(text)) = (node, self.constraint_text(terms, &value)) {
                conditions.push(Condition { stop, node, text: format!("{{{text}}}") });
            }
        }
        conditions
    }

    /// The terms of the constraint that the library usually has between two hops, and a string for it.
    fn usual_constraint(
        &self,
        pair: Pair,
        subject: &Words,
    ) -> Option<(&'db [ConstraintTerm], String)> {
        let is_at_end = pair.1.is_none();
        if is_at_end && subject.is_empty() {
            return None;
        }
        let (mut seen, mut shapes) = (Vec::new(), Vec::new());
        for example in &self.habits.examples {
            let written = example.written;
            for constraint in &written.constraints {
                // At the end of a path, most constraints say what the target is, and not how it is
                // reached. Only one whose string is the name of the ARM attribute belongs to the hop.
                let is_of_step = !is_at_end || constraint.value == written.subject.phrase();
                if example.around(constraint.stop) == Some(pair) && is_of_step {
                    count(&mut shapes, &constraint.terms, written.weight);
                    seen.push((constraint, written));
                }
            }
        }
        let &(terms, tally) = commonest_first(shapes).first()?;
        if tally < USUAL * self.habits.pairs.get(&pair).copied().unwrap_or(0.0) {
            return None;
        }
        seen.retain(|(constraint, _)| constraint.terms == *terms);

        // Take the string of an ARM attribute of the same name, or else one that most examples share.
        if let Some((same, _)) = seen.iter().find(|(_, written)| written.subject == *subject) {
            return Some((terms, same.value.clone()));
        }
        let mut values = Vec::new();
        for (constraint, written) in seen {
            count(&mut values, constraint.value.as_str(), written.weight);
        }
        let (commonest, times) = commonest_first(values)[0];
        if times >= 2.0 && times > 0.6 * tally {
            return Some((terms, commonest.to_owned()));
        }
        // Otherwise, most authors name a relationship after the ARM attribute that it stands for.
        Some((terms, subject.phrase()))
    }

    /// What the library's constraints say of an entity, without braces, the commonest first.
    /// Before them come the three commonest forms, with the words of the ARM attribute as their string.
    pub fn constraints_on(&self, entity: analysis::Decl<'db>, subject: &Words) -> Vec<String> {
        const MOST: usize = 40;
        let is_about = |constraint: &&Constraint| {
            let about = self.graph.named(constraint.terms[0].name);
            about.is_some_and(|node| self.graph.nodes[node].decl == entity)
        };
        let (mut shapes, mut whole) = (Vec::new(), Vec::new());
        for example in &self.habits.examples {
            for constraint in example.written.constraints.iter().filter(is_about) {
                count(&mut shapes, &constraint.terms, example.written.weight);
                count(
                    &mut whole,
                    (&constraint.terms, constraint.value.clone()),
                    example.written.weight,
                );
            }
        }
        let named =
            commonest_first(shapes).into_iter().take(if subject.is_empty() { 0 } else { 3 });
        let named = named.map(|(terms, _)| (terms, subject.phrase()));
        let all = named.chain(commonest_first(whole).into_iter().map(|(constraint, _)| constraint));
        all.filter_map(|(terms, value)| self.constraint_text(terms, &value)).take(MOST).collect()
    }

    /// `None` unless the constraint is sound in this MIM too.
    fn constraint_text(&self, terms: &[ConstraintTerm], value: &str) -> Option<String> {
        use Operator::{Equals, ReferredBy, RefersTo, SubtypeOf, SupertypeOf};
        let (graph, db) = (&self.graph, self.graph.db);
        let mut text = String::new();
        let mut last: Option<Place<'db>> = None;
        for term in terms {
            let node = &graph.nodes[graph.named(term.name)?];
            let attribute = match term.attribute {
                Some(key) => Some(graph.attribute_named(term.name, key)?),
                None => None,
            };
            let place = Place { decl: node.decl, attribute };
            let mut operators = [SubtypeOf, SupertypeOf, RefersTo, ReferredBy, Equals].into_iter();
            match (last, term.link) {
                (None, None) => {}
                (Some(last), None) if is_a(db, last.decl, place.decl) => text.push('\n'),
                (Some(last), Some(link)) => {
                    let operator = operators.find(|operator| operator.spelling() == link)?;
                    holds(db, graph.schema, last, operator, place).then_some(())?;
                    text += &format!(" {link} ");
                }
                _ => return None,
            }
            text += node.name;
            text.extend(attribute.map(|attr| format!(".{}", indexed(db, attr))));
            last = Some(place);
        }
        (*last?.attribute?.ty(db).underlying(db) == Ty::String)
            .then(|| format!("{text} = '{value}'"))
    }
}
