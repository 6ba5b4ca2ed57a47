//! Follows a reference path step by step, checking that each is true and goes on from the last.

mod groups;
mod joins;

use syntax::TextRange;
use syntax::mapping::path::{ArmReference, Operator, Path, Step, Term, Value};

use super::entries::Subject;
use super::links::{holds, meant, refutation, reversed};
use super::names::{Side, disambiguate};
use super::{Checker, Link, Place, Standing, mim_elements};
use crate::types::definition::NAMED_TYPES;
use crate::{Decl, Rule, Schema, Target};

/// One end of the path so far. After branches there is one for each.
#[derive(Clone, Default)]
struct End<'db> {
    /// Any of these will do. None means that the place is not known.
    places: Vec<Place<'db>>,
    open: Option<(Operator, TextRange)>,
    /// Whether the place is stated alone, with no link to it and no value.
    is_bare: bool,
}

#[derive(Clone, Default)]
struct State<'db> {
    ends: Vec<End<'db>>,
    visited: Vec<Decl<'db>>,
    /// Whether a fault or something unknown has hidden a place, so that any step may go on from it.
    is_lost: bool,
}

/// What a path does as a whole.
#[derive(Default)]
pub(super) struct Outcome<'db> {
    /// The first step of the path, or of each branch that it starts with.
    pub starts: Vec<(Decl<'db>, TextRange)>,
    pub ends: Vec<Place<'db>>,
    pub last: TextRange,
    /// Whether its last step is an attribute with no link to or from it.
    pub ends_on_attribute: bool,
    /// All that it names, in constraints too.
    pub named: Vec<Place<'db>>,
    /// The attributes that it follows by `->`, outside constraints.
    pub followed: Vec<Place<'db>>,
    /// All that the last instance it reaches is said to be, through `<=` and `=>`.
    pub last_instance: Vec<Decl<'db>>,
    /// Whether nothing in it is at fault or unknown, so that conclusions may be drawn.
    pub is_sound: bool,
}

struct Walk<'a, 'db> {
    checker: &'a mut Checker<'db>,
    mim: Schema<'db>,
    subject: &'a Subject<'db>,
    path: &'a Path,
    outcome: Outcome<'db>,
    /// How many constraints the walk is inside, and whether it is at the first step of one.
    constraints: usize,
    opens_constraint: bool,
    /// Where the last name that means nothing ends.
    unknown_end: Option<syntax::TextSize>,
}

impl<'db> Checker<'db> {
    pub(super) fn walk(&mut self, path: &Path, subject: &Subject<'db>) -> Outcome<'db> {
        let Some(mim) = self.module.mim else { return Outcome::default() };
        let outcome = Outcome { is_sound: !path.broken, ..Outcome::default() };
        let mut walk = Walk {
            checker: self,
            mim,
            subject,
            path,
            outcome,
            constraints: 0,
            opens_constraint: false,
            unknown_end: None,
        };
        let mut state = State::default();
        walk.steps(&path.steps, path.range, &mut state, &[]);
        walk.dangling(path.steps.last());
        walk.outcome.is_sound &= state.ends.iter().all(|end| end.open.is_none());
        walk.outcome.ends = state.ends.into_iter().flat_map(|end| end.places).collect();
        walk.outcome
    }

    /// Resolves and records a step, with one place for each attribute that it may mean.
    pub(super) fn places(&mut self, mim: Schema<'db>, term: &Term) -> Vec<Place<'db>> {
        let Some(decl) = self.declaration(Side::Mim, term, NAMED_TYPES) else { return Vec::new() };
        let places = match &term.attribute {
            Some(name) => {
                let attributes = self.attribute(Side::Mim, decl, name);
                let labels = term
                    .label
                    .iter()
                    .filter(|label| label.key() == name.key() && label.key() != term.name.key());
                labels
                    .zip(&attributes)
                    .for_each(|(label, &attr)| self.refer(label, Target::Attribute(attr)));
                attributes.into_iter().map(|attr| Place { decl, attribute: Some(attr) }).collect()
            }
            None => vec![decl.into()],
        };
        match places[..] {
            // An indexed entity lacks its attribute, so what follows cannot be judged.
            [only] if !self.indexes(mim, only, term) && !only.is_holder(self.db) => Vec::new(),
            _ => places,
        }
    }

    /// Whether `term` is one more unknown word after that which ends at `last`: prose, or a name
    /// with a blank in it, is one fault. So is a dot that is parted from its attribute.
    pub(super) fn runs_on(&self, last: Option<syntax::TextSize>, term: &Term) -> bool {
        let Some(last) = last.filter(|&it| it <= term.range.start()) else { return false };
        let text = self.file.text(self.db);
        let between = text[TextRange::new(last, term.range.start())].replace("\\n", "\n");
        let is_next = between.trim().is_empty()
            && (!between.contains(['\n', '\r']) || text[..last.into()].ends_with('.'));
        is_next && self.module.resolve(self.db, self.file, Side::Mim, term).is_none()
    }
}

impl<'db> Walk<'_, 'db> {
    /// `after` is what follows the enclosing groups, innermost first.
    fn steps(
        &mut self,
        steps: &[Step],
        within: TextRange,
        state: &mut State<'db>,
        after: &[&[Step]],
    ) {
        let mut index = 0;
        while let Some(step) = steps.get(index) {
            self.probe(within, step.range().start(), state);
            let rest = &steps[index + 1..];
            let later = || [&[rest], after].concat();
            match step {
                Step::Term(term) => self.term(term, rest, state),
                Step::Link(operator, range) => {
                    self.dangling(steps[..index].last());
                    self.link(*operator, *range, state);
                }
                Step::Value(value, range) => self.value(value, *range, state),
                Step::Arm(kind, term, range) => {
                    let is_last = later().iter().flat_map(|it| *it).all(is_constraint);
                    self.arm_step(*kind, term, *range, is_last, state)
                }
                Step::Keyword(..) => {}
                Step::Group(group) if group.kind.is_constraint() => {
                    self.constraint(group, state, &later())
                }
                Step::Group(_) => index += self.branches(&steps[index..], state, after) - 1,
            }
            index += 1;
        }
        self.probe(within, within.end(), state);
    }

    /// Notes where the path stands, if the probe is at or before `offset` in this list of steps.
    fn probe(&mut self, within: TextRange, offset: syntax::TextSize, state: &State<'db>) {
        if self.checker.standing.is_none()
            && self.checker.probe.is_some_and(|it| it <= offset && within.contains_inclusive(it))
        {
            let open = state.ends.iter().find_map(|end| end.open).map(|(operator, _)| operator);
            let places = state.ends.iter().flat_map(|end| &end.places).copied().collect();
            self.checker.standing = Some(Standing { places, open, visited: state.visited.clone() });
        }
    }

    fn fault(
        &mut self,
        rule: Rule,
        range: TextRange,
        message: String,
    ) -> Option<&mut crate::Diagnostic> {
        self.outcome.is_sound = false;
        // Where the notation is broken, the steps are a guess.
        (!self.path.broken).then(|| self.checker.report(rule, range, message))
    }

    fn lose_track(&mut self, state: &mut State<'db>) {
        state.ends = vec![End::default()];
        state.is_lost = true;
        self.outcome.is_sound = false;
    }

    /// Reports `last` if it is a link. One that a constraint follows has that for its far side.
    fn dangling(&mut self, last: Option<&Step>) {
        if let Some(&Step::Link(operator, range)) = last {
            self.fault(
                Rule::PathSyntax,
                range,
                format!("`{}` leads nowhere: a name must follow it", operator.spelling()),
            );
        }
    }

    fn link(&mut self, operator: Operator, range: TextRange, state: &mut State<'db>) {
        let (mut ends, resting): (Vec<_>, Vec<_>) =
            state.ends.drain(..).partition(|end| end.open.is_some());
        if resting.is_empty() {
            ends.clear();
        }
        let is_known = resting.iter().all(|end| !end.places.is_empty());
        let places = resting.into_iter().flat_map(|end| end.places).filter(|_| is_known).collect();
        ends.push(End { places, open: Some((operator, range)), is_bare: false });
        state.ends = ends;
    }

    fn compared<'s>(
        state: &'s State<'db>,
    ) -> impl Iterator<Item = (Place<'db>, (Operator, TextRange))> + 's {
        let compares = |end: &End<'db>| {
            end.open
                .filter(|(operator, _)| matches!(operator, Operator::Equals | Operator::Differs))
        };
        state.ends.iter().filter_map(move |end| Some((*end.places.last()?, compares(end)?)))
    }

    fn value(&mut self, value: &Value, range: TextRange, state: &mut State<'db>) {
        for (left, (operator, at)) in
            Self::compared(state).filter(|_| !self.path.broken).collect::<Vec<_>>()
        {
            let holds = self.checker.value(self.mim, left, value, range);
            self.checker.checked.links.push(Link { range: at, operator, left, right: None, holds });
        }
        // A value with no link before it is what the ARM attribute has in this alternative.
        if state.ends.iter().any(|end| {
            end.open.is_some_and(|(it, _)| !matches!(it, Operator::Equals | Operator::Differs))
        }) {
            self.fault(Rule::PathSyntax, range, "a value can only follow `=` or `!=`".into());
        }
        state.ends.iter_mut().for_each(|end| (end.open, end.is_bare) = (None, false));
    }

    fn term(&mut self, term: &Term, rest: &[Step], state: &mut State<'db>) {
        let (db, mim) = (self.checker.db, self.mim);
        let term = &*disambiguate(db, self.checker.file, self.checker.module, term);
        let is_blind = state.ends.iter().any(|end| {
            end.places.is_empty()
                && matches!(end.open, Some((Operator::Equals | Operator::Differs, _)))
        });
        let is_undeclared = || {
            term.attribute.is_none()
                && self.checker.module.resolve(db, self.checker.file, Side::Mim, term).is_none()
        };
        if Self::compared(state).any(|(left, _)| self.checker.is_value_name(mim, left, term))
            || is_blind && is_undeclared()
        {
            return self.value(&Value::Item(term.name.clone()), term.range, state);
        }
        let runs_on = self.checker.runs_on(self.unknown_end, term);
        let places = if runs_on { Vec::new() } else { self.checker.places(mim, term) };
        if places.is_empty() {
            self.unknown_end = Some(term.range.end());
            return self.lose_track(state);
        }
        let at = term.attribute.as_ref().filter(|_| {
            state.ends.iter().any(|end| matches!(end.open, Some((Operator::ReferredBy, _))))
        });
        self.arrive(
            places,
            at.map_or(term.name.range, |attribute| term.name.range.cover(attribute.range)),
            rest,
            state,
        );
    }

    /// Goes on to one of `places`, by the open links or else with none.
    fn arrive(
        &mut self,
        places: Vec<Place<'db>>,
        at: TextRange,
        rest: &[Step],
        state: &mut State<'db>,
    ) {
        let is_linked = state.ends.iter().any(|end| end.open.is_some());
        let is_same_instance = state.ends.iter().all(|end| {
            matches!(end.open, None | Some((Operator::SubtypeOf | Operator::SupertypeOf, _)))
        });
        let is_true = if is_linked {
            std::mem::take(&mut state.ends).iter().all(|end| self.follow(end, &places, at))
        } else if let Some(attribute) = self.unfollowed(places[0], state) {
            let (from, to) =
                (attribute.display(self.checker.db), places[0].decl.name(self.checker.db));
            let arrow = self.path.quoting.escape("-> ");
            let message = format!("`->` is missing between `{from}` and `{to}`");
            if let Some(diagnostic) = self.fault(Rule::DisconnectedStep, at, message) {
                diagnostic.edit("Insert `->`".into(), TextRange::empty(at.start()), arrow);
            }
            false
        } else if state.visited.is_empty() && !state.is_lost {
            if self.constraints == 0 {
                self.outcome.starts.extend(places.iter().map(|place| (place.decl, at)));
            }
            true
        } else {
            let connects =
                state.is_lost || places.iter().any(|place| self.connects(*place, rest, state));
            if !connects {
                self.disconnected(places[0].decl, at, state, self.opens_constraint);
            }
            connects
        };
        self.opens_constraint = false;
        self.outcome.named.extend(&places);
        if self.constraints == 0 {
            if !is_same_instance {
                self.outcome.last_instance.clear();
            }
            self.outcome.last_instance.extend(places.iter().map(|place| place.decl));
            self.outcome.last = at;
            self.outcome.ends_on_attribute =
                !is_linked && rest.is_empty() && places[0].attribute.is_some();
        }
        for place in &places {
            if !state.visited.contains(&place.decl) {
                state.visited.push(place.decl);
            }
        }
        state.ends = vec![End { places, open: None, is_bare: !is_linked }];
        if !is_true {
            self.lose_track(state);
        }
    }

    fn follow(&mut self, end: &End<'db>, places: &[Place<'db>], at: TextRange) -> bool {
        let (db, mim) = (self.checker.db, self.mim);
        let (Some((operator, range)), Some(&first)) = (end.open, end.places.last()) else {
            return true;
        };
        let pairs =
            || end.places.iter().flat_map(|&left| places.iter().map(move |&right| (left, right)));
        let found = pairs().find(|&(left, right)| holds(db, mim, left, operator, right));
        let (left, right) = found.unwrap_or((first, places[0]));
        self.checker.checked.links.push(Link {
            range,
            operator,
            left,
            right: Some(right),
            holds: found.is_some(),
        });
        if operator == Operator::RefersTo && self.constraints == 0 {
            self.outcome.followed.push(left);
        }
        if found.is_none() {
            let turned = reversed(operator)
                .filter(|&it| pairs().any(|(left, right)| holds(db, mim, left, it, right)));
            let (quoting, other) =
                (self.path.quoting, turned.or_else(|| meant(db, mim, left, right)));
            if let (Some(diagnostic), Some(other)) =
                (self.fault(Rule::FalseLink, at, refutation(db, left, operator, right)), other)
            {
                let spelling = other.spelling();
                let (hint, title) = match turned {
                    Some(_) => ("it is the other way round,", "Turn round"),
                    None => ("the link between them is", "Change the link"),
                };
                diagnostic.message.push_str(&format!("; {hint} `{spelling}`"));
                diagnostic.edit(
                    format!("{title} to `{spelling}`"),
                    range,
                    quoting.escape(spelling),
                );
            }
        }
        found.is_some()
    }

    fn arm_step(
        &mut self,
        kind: ArmReference,
        term: &Term,
        range: TextRange,
        is_last: bool,
        state: &mut State<'db>,
    ) {
        // On its way, a path may pass through the mapping of any entity.
        let is_at_an_end = self.constraints == 0
            && (state.visited.is_empty() || is_last && self.subject.is_attribute);
        let entity =
            self.checker.arm_reference(kind, term, Some(self.subject).filter(|_| is_at_an_end));
        let Some(elements) = entity.and_then(|entity| mim_elements(self.checker.db, entity)) else {
            return self.lose_track(state);
        };
        // The mapping of an ARM entity is often a subtype of where the path stands, or that very place.
        let db = self.checker.db;
        let here = || state.ends.iter().flat_map(|end| &end.places).map(|place| place.decl);
        let is_plain = state.ends.iter().all(|end| {
            matches!(end.open, None | Some((Operator::SubtypeOf | Operator::SupertypeOf, _)))
        });
        let is_near = |element: Decl<'db>, been: Decl<'db>| {
            self.is_at(element, been)
                || self.is_at(been, element)
                || !been.is_entity(db)
                    && holds(db, self.mim, been.into(), Operator::Equals, element.into())
        };
        // `entity = /MAPPING_OF(x)/` narrows the entity, as it would a select.
        let narrows = state.ends.iter().all(|end| {
            matches!(end.open, Some((Operator::Equals, _)))
                && end.places.iter().all(|it| !it.is_holder(db))
        });
        if (is_plain || narrows)
            && elements.iter().any(|&element| here().any(|been| is_near(element, been)))
        {
            state.ends.iter_mut().for_each(|end| end.open = None);
            state.visited.extend(&elements);
        }
        let reported = self.checker.checked.findings.diagnostics.len();
        let origin = format!(" (`{}` maps to `{}`)", term.name.text, elements[0].name(db));
        self.arrive(elements.into_iter().map(Place::from).collect(), range, &[], state);
        // The name that the message blames is not written here.
        for diagnostic in &mut self.checker.checked.findings.diagnostics[reported..] {
            diagnostic.message.push_str(&origin);
        }
    }
}

fn is_constraint(step: &Step) -> bool {
    matches!(step, Step::Group(group) if group.kind.is_constraint())
}
