//! Turns the steps that the walk has understood into moves.

use syntax::TextRange;
use syntax::mapping::Word;
use syntax::mapping::path::{Operator, Step, Term, Value};

use super::joins::Join;
use super::{State, Walk, is_constraint};
use crate::mapping::resolved::{Action, Comparison, Literal, Move, Obstacle};
use crate::mapping::{Place, holds};
use crate::types::{AggregateKind, Ty, compatible};
use crate::{Db, Decl};

/// The position that each index picks in a value of type `ty`. Aggregates that are written out in
/// the type are entered even with no index. A SET or a BAG has no order, so any element will do.
fn positions<'db>(db: &'db dyn Db, ty: &Ty<'db>, indexes: &[Word]) -> Vec<Option<usize>> {
    let (mut ty, mut found) = (ty.clone(), Vec::new());
    while found.len() < indexes.len() || matches!(ty, Ty::Aggregate(_)) {
        let aggregate = ty.as_aggregate(db);
        let is_ordered =
            aggregate.is_none_or(|it| !matches!(it.kind, AggregateKind::Set | AggregateKind::Bag));
        let index = indexes.get(found.len()).filter(|_| is_ordered);
        found.push(index.and_then(|index| index.text.parse().ok()));
        ty = aggregate.map_or(Ty::Unknown, |it| it.element.clone());
    }
    found
}

/// The moves that read `place`, where the path stands at its entity or type.
pub(in crate::mapping) fn reading<'db>(
    db: &'db dyn Db,
    place: Place<'db>,
    indexes: &[Word],
) -> Vec<Action<'db>> {
    let read = place.attribute.map(|attr| Action::Read(place.decl, attr));
    let elements = positions(db, &place.ty(db), indexes).into_iter().map(Action::Element);
    read.into_iter().chain(elements).collect()
}

impl<'db> Walk<'_, 'db> {
    pub(super) fn emit(&mut self, range: TextRange, action: Action<'db>) {
        self.moves.push(Move { range, action });
    }

    /// Notes the first reason why the path cannot be run.
    pub(super) fn obstruct(&mut self, range: TextRange, reason: impl Into<String>) {
        self.outcome.obstacle.get_or_insert_with(|| Obstacle { range, reason: reason.into() });
    }

    /// The moves that `walk` makes, apart from those so far.
    pub(super) fn recorded(&mut self, walk: impl FnOnce(&mut Self)) -> Vec<Move<'db>> {
        let outer = std::mem::take(&mut self.moves);
        walk(self);
        let mut inner = std::mem::replace(&mut self.moves, outer);
        inner.shrink_to_fit();
        inner
    }

    /// A step is read as soon as it names an attribute, but these links start from its entity.
    pub(super) fn emit_link(&mut self, operator: Operator, range: TextRange, left: &[Place<'db>]) {
        let is_from_entity =
            matches!(operator, Operator::SubtypeOf | Operator::SupertypeOf | Operator::ReferredBy);
        if is_from_entity && left.iter().any(|place| place.attribute.is_some()) {
            self.emit(range, Action::Resume(left.iter().map(|place| place.decl).collect()));
        }
    }

    pub(super) fn emit_value(&mut self, value: &Value, range: TextRange, state: &State<'db>) {
        let written = || self.checker.details.literal(range).unwrap_or_default().into();
        let literal = match value {
            Value::Text => Literal::Text(written()),
            Value::Integer | Value::Real => Literal::Number(written()),
            Value::Item(item) => Literal::Item(item.text.to_ascii_uppercase().into()),
        };
        let action = match state.open_link() {
            Some(link) => Action::Compare(self.comparison(link), literal),
            None => Action::Give(literal),
        };
        self.emit(range, action);
    }

    fn comparison(&self, (operator, range): (Operator, TextRange)) -> Comparison {
        match self.checker.details.literal(range) {
            _ if operator == Operator::Equals => Comparison::Equal,
            Some("<") => Comparison::Less,
            Some("<=") => Comparison::AtMost,
            Some(">") => Comparison::Greater,
            Some(">=") => Comparison::AtLeast,
            _ => Comparison::Unequal,
        }
    }

    /// The moves for a step that names `place`, from `state` before it.
    pub(super) fn emit_term(
        &mut self,
        term: &Term,
        place: Place<'db>,
        rest: &[Step],
        state: &mut State<'db>,
    ) {
        let (db, range) = (self.checker.db, term.range);
        let backward = state.ends.iter().filter(|end| end.is_open_backward()).count();
        if backward > 0 && backward < state.ends.len() {
            self.obstruct(range, "only some of the branches before this step end on `<-`");
        }
        let left =
            state.ends.iter().find(|end| end.open.is_some()).and_then(|end| end.places.last());
        let is_compared = |operator| matches!(operator, Operator::Equals | Operator::Differs);
        match (state.open_link(), left.copied(), place.attribute) {
            (Some((Operator::ReferredBy, _)), ..) => {
                self.emit_referrer(place, &term.indexes, range);
                self.moves.append(&mut state.deferred);
                let next = rest.iter().find(|step| !is_constraint(step));
                if !matches!(next, Some(&Step::Link(next, _)) if next == Operator::RefersTo || is_compared(next))
                {
                    return;
                }
            }
            (Some(link), Some(left), Some(attr))
                if is_compared(link.0) && self.are_alike(left, place) =>
            {
                let names = self.names_at(place.decl, state);
                let action = Action::Match(self.comparison(link), names, place.decl, attr);
                return self.emit(range, action);
            }
            // `member = holder.attribute`
            (Some((Operator::Equals, _)), Some(left), Some(_))
                if !holds(db, self.mim, left, Operator::RefersTo, place) =>
            {
                return self.emit_referrer(place, &term.indexes, range);
            }
            (Some((Operator::Differs, _)), ..) => {
                let is = Move { range, action: Action::Is(place.decl) };
                return self.emit(range, Action::Negation(vec![is]));
            }
            (Some(_), ..) => self.emit(range, Action::Is(place.decl)),
            (None, ..) => {
                match self.join(place, rest, state) {
                    Some(Join::Resumes(names)) => self.emit(range, Action::Resume(names)),
                    Some(Join::RefersHere(referrer)) => {
                        self.outcome.turned.push(range);
                        self.emit_referrer(referrer, &[], range);
                    }
                    None => {}
                }
                self.emit(range, Action::Is(place.decl));
            }
        }
        for action in reading(db, place, &term.indexes) {
            self.emit(range, action);
        }
    }

    fn emit_referrer(&mut self, place: Place<'db>, indexes: &[Word], range: TextRange) {
        let db = self.checker.db;
        match place.attribute {
            Some(attr) => {
                let position = positions(db, attr.ty(db), indexes).first().copied().flatten();
                self.emit(range, Action::UsedIn(place.decl, attr, position));
            }
            // `member <- select` stays at the value.
            None if place.decl.is_select(db) => self.emit(range, Action::Is(place.decl)),
            // `element <- list[i]` stays too: the attribute that holds the list is still to come.
            None => self.emit(range, Action::Name(place.decl)),
        }
    }

    /// Whether both are attributes whose values can be compared.
    fn are_alike(&self, left: Place<'db>, right: Place<'db>) -> bool {
        let db = self.checker.db;
        left.attribute.is_some()
            && compatible(db, self.mim, &left.element_type(db), &right.element_type(db))
    }

    /// The places of the path from which a step about `decl` goes on.
    pub(super) fn names_at(&self, decl: Decl<'db>, state: &State<'db>) -> Vec<Decl<'db>> {
        state.visited.iter().copied().filter(|&been| self.is_at(been, decl)).collect()
    }
}
