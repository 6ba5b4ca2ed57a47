//! Follows a reference path through a draft, and makes the instances and values that it lacks.
//!
//! Where there is a choice, such as between an instance that is there and a new one, a move gives
//! several walks. The first that comes to the end is taken.

use analysis::inheritance::Attr;
use analysis::mapping::resolved::{Action, Element, Move};
use analysis::types::Ty;
use analysis::{Decl, File};

use super::choices::Choices;
use super::draft::{Draft, Place, Term};

/// Where a path stands.
#[derive(Clone, PartialEq)]
pub(super) enum Cursor<'db> {
    /// Before the first instance.
    Start,
    Node(usize),
    /// At a value that need not be there yet.
    Value(Place<'db>),
    /// At a value that the mapping itself gives.
    Given,
}

#[derive(Clone)]
pub(super) enum Task<'db> {
    Move(File, Move<'db>),
    /// Ends a constraint: goes back, and keeps only this many names.
    Back(Cursor<'db>, usize),
    /// Makes the value an object of an ARM entity or select. The number counts those that led to it.
    Object(Decl<'db>, u32),
    /// Notes that the value is an object of this ARM entity.
    Claim(Decl<'db>),
    /// Ends the path of an attribute, whose entry is given.
    End(File, &'db Element<'db>, Option<Decl<'db>>, Attr<'db>),
}

#[derive(Clone)]
pub(super) struct Walk<'db> {
    pub draft: Draft<'db>,
    pub cursor: Cursor<'db>,
    pub names: Vec<(Decl<'db>, Cursor<'db>)>,
    /// What is left to do, the next task last.
    pub tasks: Vec<Task<'db>>,
    /// Each node that is an object, with its ARM entity.
    pub claims: Vec<(usize, Decl<'db>)>,
    /// The nodes from this index on were made by this walk.
    pub first_new: usize,
    /// Whether it is to find another value than the walks before, and so makes all anew.
    pub is_fresh: bool,
    pub is_compared: bool,
}

/// Why a move leads nowhere.
pub(super) enum DeadEnd<'db> {
    NotImported(Decl<'db>),
    /// The instance is of the first entity, and cannot be of the second too.
    Excluded(Decl<'db>, Decl<'db>),
    Other(&'static str),
}

pub(super) type Walks<'db> = Result<Vec<Walk<'db>>, DeadEnd<'db>>;

impl<'db> Walk<'db> {
    pub fn new(draft: Draft<'db>, cursor: Cursor<'db>) -> Walk<'db> {
        let (first_new, names, tasks, claims) =
            (draft.nodes.len(), Vec::new(), Vec::new(), Vec::new());
        Walk { draft, cursor, names, tasks, claims, first_new, is_fresh: false, is_compared: false }
    }

    /// Puts `moves` before all that is left to do.
    pub fn then(mut self, file: File, moves: &[Move<'db>]) -> Walk<'db> {
        self.tasks.extend(moves.iter().rev().map(|step| Task::Move(file, step.clone())));
        self
    }

    /// Like [`Self::then`], but comes back to where it stands.
    pub fn aside(mut self, file: File, moves: &[Move<'db>]) -> Walk<'db> {
        self.tasks.push(Task::Back(self.cursor.clone(), self.names.len()));
        self.then(file, moves)
    }

    pub fn named(mut self, name: Decl<'db>) -> Walk<'db> {
        self.names.push((name, self.cursor.clone()));
        self
    }

    /// Moves the cursor to what its place turns out to hold, and with it all that remembers the place.
    pub fn settle(&mut self, new: Cursor<'db>) {
        let backs = self.tasks.iter_mut().filter_map(|task| match task {
            Task::Back(cursor, _) => Some(cursor),
            _ => None,
        });
        for cursor in self.names.iter_mut().map(|(_, cursor)| cursor).chain(backs) {
            if *cursor == self.cursor {
                *cursor = new.clone();
            }
        }
        self.cursor = new;
    }

    pub fn pin(&mut self, place: &Place<'db>, term: Term<'db>) {
        self.draft.set(place, term);
        self.draft.nodes[place.node].pinned.push(place.attr);
    }

    /// The type of the value at the cursor, as far as a select has been decided.
    pub fn type_here(&self, choices: &Choices<'db>) -> Option<Ty<'db>> {
        let Cursor::Value(place) = &self.cursor else { return None };
        let node = &self.draft.nodes[place.node];
        let mut ty = choices.slot(&node.entities, place.attr)?.declared.ty(choices.db).clone();
        let mut outer = Place::new(place.node, place.attr);
        for index in place.indexes.iter().copied().map(Some).chain([None]) {
            if let &Term::Typed(chosen, _) = self.draft.get(&outer) {
                ty = Ty::Named(chosen);
            }
            if let Some(index) = index {
                ty = ty.as_aggregate(choices.db)?.element.clone();
                outer = outer.element(index);
            }
        }
        Some(ty)
    }

    pub fn is_at_aggregate(&self, choices: &Choices<'db>) -> bool {
        self.type_here(choices).is_some_and(|ty| ty.as_aggregate(choices.db).is_some())
    }

    pub fn make(mut self, choices: &Choices<'db>, file: File, step: Move<'db>) -> Walks<'db> {
        let db = choices.db;
        let as_move = |action| Move { range: step.range, action };
        // Paths often leave out the `[i]`, and the entity whose attribute they read.
        let is_about_element = match step.action {
            Action::Is(decl) => Ty::Named(decl).as_aggregate(db).is_none(),
            Action::Read(..) | Action::UsedIn(..) | Action::Compare(..) | Action::IsObject(..) => {
                true
            }
            _ => false,
        };
        if is_about_element && self.is_at_aggregate(choices) {
            return Ok(self.then(file, &[step]).elements(None));
        }
        match &step.action {
            Action::Resume(names) => {
                if let Some((_, cursor)) = self.names.iter().rfind(|(name, _)| names.contains(name))
                {
                    (self.cursor, self.is_compared) = (cursor.clone(), false);
                }
                Ok(vec![self])
            }
            &Action::Name(name) => Ok(vec![self.named(name)]),
            &Action::Is(decl) if decl.is_entity(db) => {
                Ok(vec![self.being(choices, decl)?.named(decl)])
            }
            &Action::Is(decl) => Ok(vec![self.typed(choices, decl)?.named(decl)]),
            Action::IsObject(entity, elements) => {
                let names: Vec<_> =
                    elements.iter().map(|&name| as_move(Action::Name(name))).collect();
                self = self.then(file, &names);
                self.tasks.push(Task::Object(*entity, 1));
                Ok(vec![self])
            }
            &Action::Read(entity, attr) => {
                self.being(choices, entity)?.read(choices, file, &step, attr)
            }
            &Action::Element(position) if self.is_at_aggregate(choices) => {
                Ok(self.elements(position))
            }
            &Action::UsedIn(entity, attr, position) => {
                self.users(choices, entity, attr.origin(db), position)
            }
            Action::Compare(comparison, literal) => self.compared(*comparison, literal),
            &Action::Match(comparison, ref names, entity, attr) => {
                self.matched(choices, comparison, names, (entity, attr.origin(db)))
            }
            Action::Give(_) => Ok(vec![Walk { cursor: Cursor::Given, ..self }]),
            Action::Constraint(moves) => Ok(vec![self.aside(file, moves)]),
            // Nothing is made that no path asks for, so a negation mostly holds. `view` has the last word.
            Action::Negation(_) | Action::Element(_) => Ok(vec![self]),
            Action::Alternatives(branches) => {
                Ok(branches.iter().map(|branch| self.clone().then(file, branch)).collect())
            }
            Action::Required(branches) => Ok(vec![self.required(file, branches)]),
            Action::Repeat(moves) => Ok(vec![self.then(file, moves)]),
        }
    }

    /// Follows all branches, and goes on from the last that leads to a value which it does not compare.
    fn required(mut self, file: File, branches: &[Vec<Move<'db>>]) -> Walk<'db> {
        let leads_on = |branch: &Vec<Move<'db>>| {
            let is_hop =
                |step: &Move<'db>| matches!(step.action, Action::Read(..) | Action::UsedIn(..));
            branch.iter().any(is_hop)
                && !branch.iter().any(|step| matches!(step.action, Action::Compare(..)))
        };
        let main = branches.iter().rposition(leads_on);
        if let Some(main) = main {
            self = self.then(file, &branches[main]);
        }
        for (index, branch) in branches.iter().enumerate().rev() {
            if Some(index) != main {
                self = self.aside(file, branch);
            }
        }
        self
    }
}
