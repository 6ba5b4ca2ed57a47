//! A mapping with its names resolved and its liberties of notation taken out. The checks of whole
//! paths read this form, and it is what runs on an exchange file.
//!
//! A path is a list of moves. It stands at one value at a time, and remembers the names that it has
//! given to those before.

use std::hash::{Hash, Hasher};

use salsa::SalsaValue;
use syntax::TextRange;
use syntax::mapping::path::Keyword;

use super::Place;
use super::walk::reading;
use crate::types::inheritance::Attr;
use crate::{Db, Decl};

/// An `ae` or an `aa`.
#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub struct Entry<'db> {
    /// Where it names its entity or attribute.
    pub range: TextRange,
    /// `Entity` or `Entity.attribute`, as written.
    pub name: String,
    pub entity: Option<Decl<'db>>,
    pub is_attribute: bool,
    pub attribute: Option<Attr<'db>>,
    pub assertion_to: Option<Decl<'db>>,
    /// None, for an entity of another module that is here only for its attributes.
    pub variants: Vec<Variant<'db>>,
}

/// One way in which an entry is mapped: the entry itself, or an `alt_map`.
#[derive(Clone, Debug, Default, PartialEq, Eq, SalsaValue)]
pub struct Variant<'db> {
    pub element: Element<'db>,
    pub path: Option<ResolvedPath<'db>>,
    /// Why it cannot be run.
    pub obstacle: Option<Obstacle>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Obstacle {
    pub range: TextRange,
    pub reason: String,
}

/// An `aimelt`.
#[derive(Clone, Debug, Default, PartialEq, Eq, SalsaValue)]
pub struct Element<'db> {
    pub places: Vec<Named<'db>>,
    /// The sets of entities and types of which any one will do. `[a] [b]` is one set, `(a) (b)` two.
    pub choices: Vec<Vec<Decl<'db>>>,
    /// The ARM entities whose mappings it stands for.
    pub borrowed: Vec<Decl<'db>>,
    pub keyword: Option<Keyword>,
}

/// A place, and the step that names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, SalsaValue)]
pub struct Named<'db> {
    pub place: Place<'db>,
    pub range: TextRange,
}

impl<'db> Named<'db> {
    /// The moves from an instance of its entity to its value.
    pub fn moves(self, db: &'db dyn Db) -> Vec<Move<'db>> {
        let actions =
            std::iter::once(Action::Is(self.place.decl)).chain(reading(db, self.place, &[]));
        actions.map(|action| Move { range: self.range, action }).collect()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, SalsaValue)]
pub struct ResolvedPath<'db> {
    pub moves: Vec<Move<'db>>,
    /// What its first step names, or that of each branch that it starts with.
    pub starts: Vec<Decl<'db>>,
    /// Whether it goes on from the path that the attribute's own module gives.
    pub is_extension: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub struct Move<'db> {
    /// The step that it comes from.
    pub range: TextRange,
    pub action: Action<'db>,
}

#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub enum Action<'db> {
    /// Goes back to the latest value that has one of these names, if there is one.
    Resume(Vec<Decl<'db>>),
    /// Gives the value a name, by which the path may come back to it.
    Name(Decl<'db>),
    /// Goes on only if the value is of this entity or type, and names it so.
    Is(Decl<'db>),
    /// Goes on only if the value is an object of this ARM entity, and names it as these elements.
    IsObject(Decl<'db>, Vec<Decl<'db>>),
    /// Goes to the value of an attribute of this entity.
    Read(Decl<'db>, Attr<'db>),
    /// Goes to the element of an aggregate at a position that counts from 1, or to each.
    Element(Option<usize>),
    /// Goes to each instance of this entity that has the value in the attribute, at a position or at any.
    UsedIn(Decl<'db>, Attr<'db>, Option<usize>),
    /// Goes on only if the value compares so.
    Compare(Comparison, Literal),
    /// Goes to an instance of the entity whose attribute compares so with the value: the latest
    /// that has one of the names, or each if there is none.
    Match(Comparison, Vec<Decl<'db>>, Decl<'db>, Attr<'db>),
    /// Goes to this value, which the ARM attribute has in one alternative.
    Give(Literal),
    /// Stays, if these moves lead anywhere.
    Constraint(Vec<Move<'db>>),
    /// Stays, if these moves lead nowhere.
    Negation(Vec<Move<'db>>),
    /// Goes to the ends of all the branches.
    Alternatives(Vec<Vec<Move<'db>>>),
    /// Goes to the ends of all the branches, if each has one.
    Required(Vec<Vec<Move<'db>>>),
    /// Makes these moves once or more.
    Repeat(Vec<Move<'db>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Text(Box<str>),
    /// As it is written.
    Number(Box<str>),
    /// An enumeration item or a logical value, in upper case.
    Item(Box<str>),
}

impl<'db> Action<'db> {
    /// The lists of moves that it holds.
    pub fn parts(&self) -> &[Vec<Move<'db>>] {
        match self {
            Action::Constraint(moves) | Action::Negation(moves) | Action::Repeat(moves) => {
                std::slice::from_ref(moves)
            }
            Action::Alternatives(branches) | Action::Required(branches) => branches,
            _ => &[],
        }
    }

    pub(super) fn parts_mut(&mut self) -> &mut [Vec<Move<'db>>] {
        match self {
            Action::Constraint(moves) | Action::Negation(moves) | Action::Repeat(moves) => {
                std::slice::from_mut(moves)
            }
            Action::Alternatives(branches) | Action::Required(branches) => branches,
            _ => &mut [],
        }
    }
}

/// Every move, those within others included, in the order of the text.
pub fn all_moves<'a, 'db>(moves: &'a [Move<'db>]) -> impl Iterator<Item = &'a Move<'db>> {
    let mut pending: Vec<_> = moves.iter().rev().collect();
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        pending.extend(next.action.parts().iter().flatten().rev());
        Some(next)
    })
}

/// Hashes what some moves do, wherever they are written and however often a step is restated.
pub(super) fn hash_moves(moves: &[Move<'_>], hasher: &mut impl Hasher) {
    let mut last = None;
    for action in moves.iter().map(|it| &it.action) {
        let is_restated = matches!(action, Action::Is(_)) && last == Some(action);
        if is_restated || matches!(action, Action::Resume(_) | Action::Name(_)) {
            continue;
        }
        last = Some(action);
        std::mem::discriminant(action).hash(hasher);
        match action {
            Action::Is(decl) | Action::IsObject(decl, _) => decl.hash(hasher),
            Action::Read(_, attr) => attr.hash(hasher),
            Action::Element(position) => position.hash(hasher),
            Action::UsedIn(entity, attr, position) => (entity, attr, position).hash(hasher),
            Action::Compare(comparison, literal) => (comparison, literal).hash(hasher),
            Action::Match(comparison, _, _, attr) => (comparison, attr).hash(hasher),
            Action::Give(literal) => literal.hash(hasher),
            _ => {}
        }
        for part in action.parts() {
            hash_moves(part, hasher);
            hasher.write_u8(0xff);
        }
    }
}
