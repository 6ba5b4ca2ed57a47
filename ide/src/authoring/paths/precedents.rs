//! Reads the paths that a mapping has as examples for new ones.
//!
//! Names stay unresolved, so learning from a module does not load its schemas.

use analysis::mapping::parsed;
use analysis::{Db, File};
use syntax::mapping::path::{GroupKind, Operator, Path, Step, Term, Value};
use syntax::{Key, TextRange};

use super::likeness::Words;

/// How many ways through the branches of one path are read.
const MOST_BRANCHES: usize = 8;

/// One way through a written path.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Precedent {
    /// The whole path.
    pub range: TextRange,
    /// The ARM attribute that it maps. Empty for the path of an entity.
    pub subject: Words,
    /// The weights of all the ways for one attribute add up to 1.
    pub weight: f32,
    pub hops: Vec<WrittenHop>,
    /// The names before the first hop, between each two, and after the last.
    pub stops: Vec<Vec<Key>>,
    /// The attribute on which the path ends, if it ends on one.
    pub last_attribute: Option<Key>,
    pub constraints: Vec<Constraint>,
    /// Whether its lines end with their links, as in the printed standards; `None` if it has no link.
    pub breaks_after_links: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WrittenHop {
    pub entity: Key,
    pub attribute: Key,
    pub is_backward: bool,
}

/// A constraint that leads, with no branch, to an attribute that must have a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    /// The index of the stop that the constraint is about, in [`Precedent::stops`].
    pub stop: usize,
    pub terms: Vec<ConstraintTerm>,
    pub value: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ConstraintTerm {
    /// The link that leads to it.
    pub link: Option<&'static str>,
    pub name: Key,
    pub attribute: Option<Key>,
}

#[salsa::tracked(returns(deref))]
pub fn precedents_in(db: &dyn Db, file: File) -> Vec<Precedent> {
    let Some(mapping) = parsed(db, file) else { return Vec::new() };
    let text = file.text(db);
    let mut all = Vec::new();
    for entry in &mapping.entities {
        let first = all.len();
        let attributes = entry.attributes.iter().filter_map(|attribute| {
            Some((Words::of(&attribute.attribute.as_ref()?.text), &attribute.body))
        });
        for (subject, body) in std::iter::once((Words::default(), &entry.body)).chain(attributes) {
            let paths = body.variants().filter_map(|body| body.path.as_ref());
            for path in paths.filter(|path| !path.broken) {
                all.extend(read(text, path, &subject));
            }
        }
        for index in first..all.len() {
            let alike = all[first..].iter().filter(|other| other.subject == all[index].subject);
            all[index].weight = 1.0 / alike.count() as f32;
        }
    }
    syntax::tighten(&mut all);
    all
}

/// The ways through `path`, which maps the ARM attribute `subject`.
pub fn read(text: &str, path: &Path, subject: &Words) -> Vec<Precedent> {
    let breaks_after_links = path.all_steps().find_map(|step| match step {
        Step::Link(operator, range) if *operator != Operator::Equals => {
            let rest = text[range.end().into()..].trim_start_matches([' ', '\t']);
            Some(rest.starts_with(['\n', '\r']) || rest.starts_with("\\n"))
        }
        _ => None,
    });
    let blank = Precedent {
        range: path.range,
        subject: subject.clone(),
        stops: vec![Vec::new()],
        breaks_after_links,
        ..Precedent::default()
    };
    let mut found: Vec<_> =
        branches(&path.steps).iter().map(|steps| follow(text, steps, blank.clone())).collect();
    found.retain(|precedent| !precedent.stops[0].is_empty());
    found
}

/// `steps` with one branch chosen at each fork, in every way.
fn branches(steps: &[Step]) -> Vec<Vec<&Step>> {
    let fork = |step: &Step| match step {
        Step::Group(group) if !group.kind.is_constraint() => Some(group.kind),
        _ => None,
    };
    let mut ways = vec![Vec::new()];
    for run in steps.chunk_by(|one, next| fork(one) == fork(next)) {
        let mut choices = Vec::new();
        for step in run {
            match step {
                Step::Group(group) if fork(step).is_some() => {
                    choices.extend(branches(&group.steps))
                }
                _ => {
                    choices = vec![run.iter().collect()];
                    break;
                }
            }
        }
        let longer =
            ways.iter().flat_map(|way| choices.iter().map(|next| [&way[..], next].concat()));
        ways = longer.take(MOST_BRANCHES).collect();
    }
    ways
}

fn follow(text: &str, steps: &[&Step], mut precedent: Precedent) -> Precedent {
    let mut constraints = Vec::new();
    let mut open = None;
    for (index, step) in steps.iter().enumerate() {
        match step {
            Step::Link(operator, _) => open = Some(*operator),
            Step::Group(group) if group.kind == GroupKind::Constraint => {
                conditions(text, &group.steps, precedent.hops.len(), &mut constraints);
            }
            Step::Term(term) => {
                let mut onward =
                    steps[index + 1..].iter().filter(|step| !matches!(step, Step::Group(_)));
                let leads_on = match (onward.next(), onward.next()) {
                    (Some(Step::Link(Operator::RefersTo, _)), _) => true,
                    (Some(Step::Link(Operator::Equals, _)), far) => {
                        matches!(far, Some(Step::Term(_)))
                    }
                    _ => false,
                };
                precedent.take(term, open.take() == Some(Operator::ReferredBy), leads_on);
            }
            _ => open = None,
        }
    }
    // While a link is open, a constraint may be about either side of it.
    for mut constraint in constraints {
        let is_about = |stop: &usize| {
            precedent
                .stops
                .get(*stop)
                .is_some_and(|names| names.contains(&constraint.terms[0].name))
        };
        if let Some(stop) = (constraint.stop..constraint.stop + 2).find(is_about) {
            constraint.stop = stop;
            precedent.constraints.push(constraint);
        }
    }
    precedent
}

impl Precedent {
    fn take(&mut self, term: &Term, is_referrer: bool, leads_on: bool) {
        let (entity, attribute) = (term.name.key(), term.attribute.as_ref().map(|word| word.key()));
        if let Some(attribute) = attribute.filter(|_| is_referrer) {
            self.hop(WrittenHop { entity, attribute, is_backward: true });
        }
        if let Some(stop) = self.stops.last_mut().filter(|stop| stop.last() != Some(&entity)) {
            stop.push(entity);
        }
        self.last_attribute = attribute.filter(|_| !is_referrer && !leads_on);
        if let Some(attribute) = attribute.filter(|_| leads_on && !is_referrer) {
            self.hop(WrittenHop { entity, attribute, is_backward: false });
        }
    }

    fn hop(&mut self, hop: WrittenHop) {
        self.hops.push(hop);
        self.stops.push(Vec::new());
    }
}

/// Adds the conditions within a constraint that all have to hold.
fn conditions(text: &str, steps: &[Step], stop: usize, found: &mut Vec<Constraint>) {
    let mut terms: Vec<ConstraintTerm> = Vec::new();
    let mut link = None;
    for step in steps {
        match step {
            Step::Link(operator, _) => link = Some(operator.spelling()),
            Step::Term(term) => {
                let name = term.name.key();
                let attribute = term.attribute.as_ref().map(|word| word.key());
                // A name that is only restated says nothing.
                terms.pop_if(|last| {
                    link.is_none() && *last == ConstraintTerm { link: None, name, attribute: None }
                });
                terms.push(ConstraintTerm { link: link.take(), name, attribute });
            }
            Step::Value(Value::Text, range) if link.take() == Some("=") && !terms.is_empty() => {
                let value = text[*range].trim_matches('\'');
                let terms = std::mem::take(&mut terms);
                if value.chars().all(|c| c.is_ascii_alphanumeric() || " _-./".contains(c)) {
                    found.push(Constraint { stop, terms, value: value.into() });
                }
            }
            Step::Group(group)
                if matches!(group.kind, GroupKind::Required | GroupKind::Constraint) =>
            {
                conditions(text, &group.steps, stop, found);
            }
            _ => return,
        }
    }
}
