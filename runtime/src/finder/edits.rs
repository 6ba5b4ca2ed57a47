//! The changes that a repair can make, and those that serve a goal for one value or instance.

use analysis::Decl;
use analysis::inheritance::{Attr, is_a};
use analysis::types::Ty;

use super::building::add_user;
use super::choices::Choices;
use super::draft::{Draft, Node, Place, Term};

/// How many entities, members or items are tried where any would do.
const FEW: usize = 4;
const LONGEST_LIST: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Edit<'db> {
    Set(Place<'db>, Term<'db>),
    /// Gives the first place a copy of the node that it refers to, and sets the second place in the copy.
    SetInCopy(Place<'db>, Place<'db>, Term<'db>),
    Retype(usize, Vec<Decl<'db>>),
    /// Adds an instance of the entity that refers to the node by the attribute.
    AddUser(usize, (Decl<'db>, Attr<'db>)),
    Add(Decl<'db>),
    Copy(usize),
    /// Lets the node go, unless something refers to it.
    Release(usize),
}

/// Edits that are tried together.
pub(super) type Repair<'db> = Vec<Edit<'db>>;

/// What a value is to become.
#[derive(Clone, Debug)]
pub(super) enum Goal<'db> {
    Be(Term<'db>),
    Differ,
    Exist,
    Vanish,
    /// An aggregate is to have this many elements.
    Size(usize),
    Hold(Term<'db>),
    OfType(Decl<'db>),
    NotOfTypes(Vec<Decl<'db>>),
}

/// `None` if the repair would undo what was asked for.
pub(super) fn apply<'db>(
    choices: &Choices<'db>,
    draft: &Draft<'db>,
    repair: &Repair<'db>,
) -> Option<Draft<'db>> {
    let mut draft = draft.clone();
    for edit in repair {
        match edit {
            Edit::Set(place, term) => {
                let old = draft.get(place).elements();
                let is_addition = !old.is_empty() && term.elements().starts_with(old);
                if draft.nodes[place.node].pinned.contains(&place.attr) && !is_addition {
                    return None;
                }
                draft.set(place, term.clone());
            }
            Edit::SetInCopy(reference, place, term) => {
                let copy = draft.add(draft.nodes[place.node].clone());
                draft.set(reference, Term::Reference(copy));
                draft.set(&Place { node: copy, ..place.clone() }, term.clone());
            }
            Edit::Retype(index, entities) => {
                let node = &mut draft.nodes[*index];
                if !node.required.iter().all(|&required| choices.includes(entities, required)) {
                    return None;
                }
                node.entities.clone_from(entities);
            }
            &Edit::AddUser(target, role) => add_user(choices, &mut draft, target, role),
            &Edit::Add(entity) => _ = draft.add(Node { anchor: Some(0), ..Node::of(entity) }),
            &Edit::Copy(index) => {
                _ = draft.add(Node { anchor: Some(index), ..draft.nodes[index].clone() });
            }
            &Edit::Release(index) if draft.nodes[index].required.is_empty() => {
                draft.nodes[index].anchor = None;
            }
            Edit::Release(_) => return None,
        }
    }
    Some(draft)
}

/// Proposes edits to one draft. Each list has the most promising repair first.
#[derive(Clone, Copy)]
pub(super) struct Editor<'a, 'db> {
    pub choices: &'a Choices<'db>,
    pub draft: &'a Draft<'db>,
}

impl<'db> Editor<'_, 'db> {
    fn type_at(self, place: &Place<'db>) -> Option<&'db Ty<'db>> {
        let slot = self.choices.slot(&self.draft.nodes[place.node].entities, place.attr)?;
        Some(slot.declared.ty(self.choices.db))
    }

    fn is_optional(self, place: &Place<'db>) -> bool {
        let slot = self.choices.slot(&self.draft.nodes[place.node].entities, place.attr);
        place.indexes.is_empty() && slot.is_some_and(|slot| slot.is_optional)
    }

    pub fn at_place(self, place: &Place<'db>, goal: &Goal<'db>) -> Vec<Repair<'db>> {
        let old = self.draft.get(place);
        let mut terms = match goal {
            Goal::Be(term) => vec![term.clone()],
            Goal::Exist if *old == Term::Unset => vec![Term::Open],
            Goal::Exist | Goal::Vanish => Vec::new(),
            Goal::Differ => self.other_terms(place),
            &Goal::Size(size) => {
                let mut elements = old.elements().to_vec();
                elements.resize(size.min(LONGEST_LIST), Term::Open);
                vec![Term::List(elements)]
            }
            Goal::Hold(element) => {
                let added = [old.elements(), std::slice::from_ref(element)].concat();
                vec![Term::List(added), Term::List(vec![element.clone()])]
            }
            &Goal::OfType(wanted) => {
                let members = self.of_type(place, wanted).into_iter();
                members.take(FEW).map(Term::New).collect()
            }
            Goal::NotOfTypes(unwanted) => {
                let others = self.other_types(place, unwanted).into_iter();
                others.take(FEW).map(Term::New).collect()
            }
        };
        let may_vanish = matches!(goal, Goal::Vanish | Goal::Differ | Goal::NotOfTypes(_));
        if may_vanish && self.is_optional(place) {
            terms.push(Term::Unset);
        }
        terms.retain(|term| term != old);
        let mut repairs: Vec<_> =
            terms.iter().map(|term| vec![Edit::Set(place.clone(), term.clone())]).collect();

        // Two users of a shared instance may need different values in it.
        if let Some(term) = terms.first().filter(|_| self.draft.nodes[place.node].is_filler) {
            let references = self.draft.places_of(&Term::Reference(place.node));
            let is_shared = references.len() > 1;
            for reference in references.into_iter().take(FEW).filter(|_| is_shared) {
                repairs.push(vec![Edit::SetInCopy(reference, place.clone(), term.clone())]);
            }
        }
        repairs
    }

    /// The entities and types that suit a place and are of the type `wanted`.
    fn of_type(self, place: &Place<'db>, wanted: Decl<'db>) -> Vec<Decl<'db>> {
        let (choices, db) = (self.choices, self.choices.db);
        let Some(ty) = self.type_at(place) else { return Vec::new() };
        let members = choices.members(wanted);
        let mut found = choices.instantiable(&members);
        found.retain(|&entity| choices.accepts(ty, &[entity]));
        let is_wanted = |step: &Ty<'db>| matches!(step, Ty::Named(own) if members.contains(own));
        for &held in choices.held_by(ty).iter().filter(|held| !held.is_entity(db)) {
            if Ty::Named(held).unfoldings(db).any(is_wanted) {
                found.push(held);
            }
        }
        // The builder may yet join it with an entity that suits, in a complex instance.
        if found.is_empty() {
            found.push(wanted);
        }
        found
    }

    /// The entities and types that suit a place and are none of `unwanted`.
    fn other_types(self, place: &Place<'db>, unwanted: &[Decl<'db>]) -> Vec<Decl<'db>> {
        let (choices, db) = (self.choices, self.choices.db);
        let Some(ty) = self.type_at(place) else { return Vec::new() };
        let members = choices.held_by(ty);
        let is_type = |member: &Decl<'db>| !member.is_entity(db) && members.len() > 1;
        let mut found: Vec<_> = members.iter().copied().filter(is_type).collect();
        found.extend(choices.instantiable(&members));
        for &excluded in unwanted {
            let excluded = choices.members(excluded);
            found
                .retain(|&own| !excluded.iter().any(|&other| own == other || is_a(db, own, other)));
        }
        found
    }

    fn other_terms(self, place: &Place<'db>) -> Vec<Term<'db>> {
        let (db, old) = (self.choices.db, self.draft.get(place));
        let mut terms = match old.bare() {
            &Term::Integer(number) => [number.saturating_add(1), 0, -1].map(Term::Integer).to_vec(),
            &Term::Real(number) => [number + 1.0, 0.0, -1.0, 0.5].map(Term::Real).to_vec(),
            Term::Text(_) => {
                vec![Term::Open, Term::Text("other".into()), Term::Text(String::new())]
            }
            Term::Bits(bits) => vec![Term::Bits(format!("{bits}1"))],
            Term::Item(item) => {
                let held = self.type_at(place).map(|ty| self.choices.held_by(ty));
                let mut names = Vec::new();
                for &decl in held.iter().flat_map(|held| held.iter()) {
                    let items = self.choices.interface.items(db, decl);
                    names.extend(items.iter().map(|own| own.name(db).to_ascii_uppercase()));
                }
                if !names.contains(item) {
                    names = vec!["T".into(), "F".into()];
                }
                names.into_iter().take(2 * FEW).map(Term::Item).collect()
            }
            &Term::Reference(target) => {
                let entities = &self.draft.nodes[target].entities;
                let others = self.other_types(place, entities).into_iter().take(FEW);
                entities.iter().copied().take(1).chain(others).map(Term::New).collect()
            }
            Term::List(all) => {
                let mut terms = vec![Term::List([&all[..], &[Term::Open]].concat())];
                if let Some((_, rest)) = all.split_last() {
                    terms.push(Term::List(rest.to_vec()));
                    for first in self.other_terms(&place.element(0)).into_iter().take(2) {
                        terms.push(Term::List([&[first], &all[1..]].concat()));
                    }
                }
                if matches!(all.first(), Some(Term::Real(_) | Term::Integer(_))) {
                    terms.push(Term::List(vec![Term::Integer(0); all.len()]));
                }
                terms
            }
            _ => vec![Term::Open],
        };
        if let &Term::Typed(ty, _) = old {
            terms.extend(self.other_types(place, &[ty]).into_iter().take(2).map(Term::New));
        }
        terms
    }

    /// Makes an instance one of `wanted` too, or instead of what it is.
    pub fn widened(self, node: usize, wanted: Decl<'db>) -> Vec<Repair<'db>> {
        let (choices, entities) = (self.choices, &self.draft.nodes[node].entities);
        let mut options = Vec::new();
        for &member in choices.members(wanted).iter().take(2 * FEW) {
            options.extend(choices.merged(entities, member).filter(|all| all != entities));
        }
        // A simple instance reads better than a complex one.
        let others = choices.instantiable(&choices.members(wanted)).into_iter();
        let others = others.filter(|&entity| self.can_become(node, entity));
        options.extend(others.take(2).map(|entity| vec![entity]));
        options.sort_by_key(Vec::len);
        options.into_iter().take(FEW).map(|all| vec![Edit::Retype(node, all)]).collect()
    }

    /// Whether the node would still suit all that refers to it.
    fn can_become(self, node: usize, entity: Decl<'db>) -> bool {
        let choices = self.choices;
        let suits = |place: &Place<'db>| {
            self.type_at(place).is_some_and(|ty| choices.accepts(ty, &[entity]))
        };
        self.draft.nodes[node].required.iter().all(|&own| is_a(choices.db, entity, own))
            && self.draft.places_of(&Term::Reference(node)).iter().all(suits)
    }

    /// Puts an instance that is none of `unwanted` in the stead of a node.
    pub fn replaced(self, node: usize, unwanted: &[Decl<'db>]) -> Vec<Repair<'db>> {
        let places = self.draft.places_of(&Term::Reference(node));
        let mut others = match places.first() {
            Some(first) => self.other_types(first, unwanted),
            None => self.other_users(node, unwanted),
        };
        others.retain(|&other| other.is_entity(self.choices.db) && self.can_become(node, other));
        others.into_iter().take(FEW).map(|other| vec![Edit::Retype(node, vec![other])]).collect()
    }

    /// For a node that is there only to refer to another: the other entities that could do that.
    fn other_users(self, node: usize, unwanted: &[Decl<'db>]) -> Vec<Decl<'db>> {
        let own = &self.draft.nodes[node];
        let is_link =
            |term: &Term<'db>| own.anchor.is_some_and(|anchor| term.references().contains(&anchor));
        let Some((link, _)) = own.values.iter().find(|(_, term)| is_link(term)) else {
            return Vec::new();
        };
        let mut others = self.choices.instantiable(&[link.entity]);
        others.retain(|&other| !unwanted.iter().any(|&own| self.choices.includes(&[other], own)));
        others
    }

    /// Any change to an attribute of a node, for when a rule's tree suggests too few.
    pub fn varied(self, node: usize) -> Vec<Repair<'db>> {
        let mut lists = Vec::new();
        for slot in self.choices.slots(&self.draft.nodes[node].entities).iter().rev() {
            if slot.is_written && !slot.is_derived {
                lists.push(self.at_place(&Place::new(node, slot.origin), &Goal::Differ));
            }
        }
        interleaved(lists)
    }

    /// Makes one more instance refer to `target`: by the attribute in `role`, or else by any.
    pub fn used(self, target: usize, role: Option<(Decl<'db>, Attr<'db>)>) -> Vec<Repair<'db>> {
        let db = self.choices.db;
        let roles = match role {
            Some(role) => vec![role],
            None => self.choices.holders(&self.draft.nodes[target].entities),
        };
        let mut repairs = Vec::new();
        for &role in roles.iter().take(FEW + 2) {
            repairs.push(vec![Edit::AddUser(target, role)]);
        }
        // An instance that is there may do, if that makes no cycle.
        let (is_below, mut by_old) = (self.draft.reached_from(target), Vec::new());
        for (index, node) in self.draft.nodes.iter().enumerate() {
            for &(entity, origin) in roles.iter().filter(|_| !is_below[index]) {
                if node.is_a(db, entity) && !node.get(origin).references().contains(&target) {
                    let goal = match origin.ty(db).as_aggregate(db) {
                        Some(_) => Goal::Hold(Term::Reference(target)),
                        None => Goal::Be(Term::Reference(target)),
                    };
                    by_old.extend(
                        self.at_place(&Place::new(index, origin), &goal).into_iter().take(1),
                    );
                }
            }
        }
        interleaved(vec![repairs, by_old])
    }

    /// Makes one of the instances that refer to `target` let go of it.
    pub fn unused(self, target: usize, users: &[usize]) -> Vec<Repair<'db>> {
        let mut lists = Vec::new();
        for place in self.draft.places_of(&Term::Reference(target)).iter().rev() {
            if users.contains(&place.node) {
                let mut repairs = self.at_place(place, &Goal::Differ);
                if self.draft.nodes[place.node].anchor.is_some() {
                    repairs.insert(0, vec![Edit::Release(place.node)]);
                }
                lists.push(repairs);
            }
        }
        interleaved(lists)
    }
}

/// The first of each list, then the second of each, and so on, without repeats.
pub(super) fn interleaved<'db>(lists: Vec<Vec<Repair<'db>>>) -> Vec<Repair<'db>> {
    const MOST: usize = 24;
    let mut all = Vec::new();
    for rank in 0..MOST {
        for repair in lists.iter().filter_map(|list| list.get(rank)) {
            if all.len() < MOST && !all.contains(repair) {
                all.push(repair.clone());
            }
        }
    }
    all
}

/// Like [`interleaved`], after one repair that makes the first of each list.
pub(super) fn together<'db>(lists: Vec<Vec<Repair<'db>>>) -> Vec<Repair<'db>> {
    let mut joint = Repair::new();
    for edit in lists.iter().filter_map(|list| list.first()).flatten() {
        if !joint.contains(edit) {
            joint.push(edit.clone());
        }
    }
    let mut all = interleaved(lists);
    if !joint.is_empty() && !all.contains(&joint) {
        all.insert(0, joint);
    }
    all
}
