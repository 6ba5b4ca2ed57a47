//! Follows a reference path step by step, checking that each is true and goes on from the last,
//! and resolving it into moves.

mod arm_steps;
mod groups;
mod joins;
mod links;
mod moves;
mod trees;

pub(super) use moves::reading;
use syntax::TextRange;
use syntax::mapping::path::{Operator, Path, Step, Term, Value};

use self::joins::Join;
use super::entries::Subject;
use super::names::{Side, disambiguate};
use super::resolved::{Move, Obstacle};
use super::{Link, MappingChecker, Place, Standing};
use crate::types::definition::NAMED_TYPES;
use crate::{Decl, Diagnostic, Rule, Schema, Target};

/// One end of the path so far. After branches there is one for each.
#[derive(Clone, Default)]
struct End<'db> {
    /// Any of these will do. None means that the place is not known.
    places: Vec<Place<'db>>,
    open: Option<(Operator, TextRange)>,
    /// Whether the place is stated alone, with no link to it and no value.
    is_bare: bool,
    is_indexed: bool,
}

impl End<'_> {
    fn is_open_backward(&self) -> bool {
        matches!(self.open, Some((Operator::ReferredBy, _)))
    }
}

#[derive(Clone, Default)]
struct State<'db> {
    ends: Vec<End<'db>>,
    visited: Vec<Decl<'db>>,
    /// Whether a fault or something unknown has hidden a place, so that any step may go on from it.
    is_lost: bool,
    /// Those of `visited` that a constraint may be about, although the path has not named them.
    assumed: Vec<Decl<'db>>,
    /// The constraints within an open `<-`, which can be tried only once it has led somewhere.
    deferred: Vec<Move<'db>>,
}

impl<'db> State<'db> {
    fn here(&self) -> impl DoubleEndedIterator<Item = Place<'db>> {
        self.ends.iter().flat_map(|end| &end.places).copied()
    }

    fn open_link(&self) -> Option<(Operator, TextRange)> {
        self.ends.iter().find_map(|end| end.open)
    }

    /// Whether no open link leads to another instance.
    fn keeps_instance(&self) -> bool {
        self.ends.iter().all(|end| {
            matches!(end.open, None | Some((Operator::SubtypeOf | Operator::SupertypeOf, _)))
        })
    }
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
    pub moves: Vec<Move<'db>>,
    /// The steps that write `place <- other.attribute` the other way round.
    pub turned: Vec<TextRange>,
    /// Why the moves cannot be run, whether or not that is a fault.
    pub obstacle: Option<Obstacle>,
}

struct Walk<'a, 'db> {
    checker: &'a mut MappingChecker<'db>,
    mim: Schema<'db>,
    subject: &'a Subject<'db>,
    path: &'a Path,
    is_extension: bool,
    outcome: Outcome<'db>,
    /// The moves of the innermost group so far.
    moves: Vec<Move<'db>>,
    /// How many constraints the walk is inside, and whether it is at the first step of one.
    constraints: usize,
    opens_constraint: bool,
    /// Where the last name that means nothing ends.
    unknown_end: Option<syntax::TextSize>,
}

impl<'db> MappingChecker<'db> {
    pub(super) fn walk(
        &mut self,
        path: &Path,
        is_extension: bool,
        subject: &Subject<'db>,
    ) -> Outcome<'db> {
        let Some(mim) = self.module.mim else {
            let obstacle = Obstacle { range: path.range, reason: "its MIM cannot be found".into() };
            return Outcome { obstacle: Some(obstacle), ..Outcome::default() };
        };
        let stars = &self.details.trees;
        let outcome = Outcome { is_sound: !path.broken, ..Outcome::default() };
        let mut walk = Walk {
            checker: self,
            mim,
            subject,
            path,
            is_extension,
            outcome,
            moves: Vec::new(),
            constraints: 0,
            opens_constraint: false,
            unknown_end: None,
        };
        let mut state = State::default();
        walk.steps(&path.steps, path.range, &mut state, &[]);
        walk.dangling(path.steps.last());
        walk.outcome.is_sound &= state.ends.iter().all(|end| end.open.is_none());
        walk.outcome.ends = state.here().collect();
        if let Some((operator, range)) = state.open_link() {
            walk.obstruct(range, format!("`{}` leads nowhere", operator.spelling()));
        }
        for &star in stars.iter().filter(|&&star| path.range.contains_range(star)) {
            if !trees::repeat(&mut walk.moves, star.start()) {
                walk.obstruct(star, "`*` stands by no way through a relationship");
            }
        }
        walk.moves.shrink_to_fit();
        Outcome { moves: walk.moves, ..walk.outcome }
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
                for (label, &attr) in labels.zip(&attributes) {
                    self.refer(label, Target::Attribute(attr));
                }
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
        let text = self.text;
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
            && self.checker.probe().is_some_and(|it| it <= offset && within.contains_inclusive(it))
        {
            let open = state.open_link().map(|(operator, _)| operator);
            let places = state.here().collect();
            self.checker.standing = Some(Standing { places, open, visited: state.visited.clone() });
        }
    }

    fn fault(&mut self, rule: Rule, range: TextRange, message: String) -> Option<&mut Diagnostic> {
        self.outcome.is_sound = false;
        self.obstruct(range, message.clone());
        self.doubt(rule, range, message)
    }

    /// Reports a step that is understood all the same.
    fn doubt(&mut self, rule: Rule, range: TextRange, message: String) -> Option<&mut Diagnostic> {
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
        // An extension goes on from another module's path.
        let may_be_first =
            self.is_extension || matches!(operator, Operator::ExtendedInto | Operator::ExtensionOf);
        if state.ends.is_empty() && self.outcome.named.is_empty() && !state.is_lost && !may_be_first
        {
            let message = format!(
                "`{}` starts from nowhere: a name must come before it",
                operator.spelling()
            );
            self.fault(Rule::PathSyntax, range, message);
        }
        let (mut ends, resting): (Vec<_>, Vec<_>) =
            state.ends.drain(..).partition(|end| end.open.is_some());
        if resting.is_empty() {
            ends.clear();
        }
        let is_known = resting.iter().all(|end| !end.places.is_empty());
        let is_indexed = resting.iter().any(|end| end.is_indexed);
        let places: Vec<_> =
            resting.into_iter().flat_map(|end| end.places).filter(|_| is_known).collect();
        self.emit_link(operator, range, &places);
        ends.push(End { places, open: Some((operator, range)), is_bare: false, is_indexed });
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
        self.emit_value(value, range, state);
        for end in &mut state.ends {
            (end.open, end.is_bare) = (None, false);
        }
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
            self.obstruct(term.range, format!("`{}` cannot be resolved here", term.name.text));
            return self.lose_track(state);
        }
        self.emit_term(term, places[0], rest, state);
        let at = term.attribute.as_ref().filter(|_| state.ends.iter().any(End::is_open_backward));
        self.arrive(
            places,
            at.map_or(term.name.range, |attribute| term.name.range.cover(attribute.range)),
            rest,
            state,
        );
        for end in &mut state.ends {
            end.is_indexed = !term.indexes.is_empty();
        }
    }

    /// Goes on to one of `places`, by the open links or else with none.
    fn arrive(
        &mut self,
        places: Vec<Place<'db>>,
        at: TextRange,
        rest: &[Step],
        state: &mut State<'db>,
    ) {
        let is_linked = state.open_link().is_some();
        let is_same_instance = state.keeps_instance();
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
            match places.iter().find_map(|&place| self.join(place, rest, state)) {
                _ if state.is_lost => true,
                Some(Join::Resumes(_)) => true,
                Some(Join::RefersHere(referrer)) => {
                    self.backward_step(referrer, at, state);
                    true
                }
                None => {
                    self.disconnected(places[0].decl, at, state, self.opens_constraint);
                    false
                }
            }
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
            state.assumed.retain(|&assumed| assumed != place.decl);
            if !state.visited.contains(&place.decl) {
                state.visited.push(place.decl);
            }
        }
        state.ends = vec![End { places, open: None, is_bare: !is_linked, is_indexed: false }];
        if !is_true {
            self.lose_track(state);
        }
    }
}

fn is_constraint(step: &Step) -> bool {
    matches!(step, Step::Group(group) if group.kind.is_constraint())
}
