//! Gives a draft all that the structure of the schema demands: subtypes, mandatory values, the
//! elements that bounds ask for, and the instances that inverse attributes count.

use analysis::Decl;
use analysis::definition::Definition;
use analysis::inheritance::Attr;
use analysis::model::Slot;
use analysis::types::facets::{Facets, Width};
use analysis::types::{Aggregate, Bound, Ty};

use super::choices::{Choices, sizes};
use super::draft::{Draft, Node, Place, Term};

const MOST_NODES: usize = 300;
/// How many values one completion may make up. Nested bounds multiply.
const MOST_VALUES: usize = 20_000;
const MOST_NESTING: u32 = 24;
/// From this depth on, any instance that fits is shared, which ends a chain of mandatory references.
const DEEPEST: u32 = 9;

struct Builder<'a, 'db> {
    choices: &'a Choices<'db>,
    draft: &'a mut Draft<'db>,
    /// The attribute that is being filled.
    place: Place<'db>,
    /// What its instance refers to already. Two attributes of one instance mostly have to differ.
    taken: Vec<usize>,
    /// Whether an instance has gained an entity, and so needs another pass.
    is_retyped: bool,
    values_made: usize,
}

/// A type as it is written, and how far it has been entered.
#[derive(Clone, Copy)]
struct Context {
    width: Option<Width>,
    /// The position in the innermost aggregate, which makes its elements differ.
    position: Option<usize>,
    nesting: u32,
}

pub(super) fn complete<'db>(choices: &Choices<'db>, draft: &mut Draft<'db>) {
    draft.prune();
    let place = Place::new(0, Attr { entity: draft.nodes[0].entities[0], index: 0 });
    let mut builder =
        Builder { choices, draft, place, taken: Vec::new(), is_retyped: false, values_made: 0 };
    for _ in 0..4 {
        let mut index = 0;
        while index < builder.draft.nodes.len() {
            builder.node(index);
            index += 1;
        }
        if !std::mem::take(&mut builder.is_retyped) {
            break;
        }
    }
    draft.prune();
}

/// Adds an instance of `entity`, or of a subtype that fits better, which refers to `target`.
pub(super) fn add_user<'db>(
    choices: &Choices<'db>,
    draft: &mut Draft<'db>,
    target: usize,
    (entity, origin): (Decl<'db>, Attr<'db>),
) {
    let fits = |&candidate: &Decl<'db>| {
        choices.slot(&[candidate], origin).is_some_and(|slot| {
            let ty = slot.declared.ty(choices.db);
            !slot.is_derived && choices.accepts(ty, &draft.nodes[target].entities)
        })
    };
    let is_plain = fits(&entity) && choices.completed(&[entity]) == Some(vec![entity]);
    let better =
        if is_plain { None } else { choices.instantiable(&[entity]).into_iter().find(fits) };
    let mut user = Node::of(better.unwrap_or(entity));
    user.set(origin, Term::Reference(target));
    draft.add(Node { anchor: Some(target), depth: draft.nodes[target].depth + 1, ..user });
}

impl<'db> Builder<'_, 'db> {
    fn node(&mut self, index: usize) {
        let (choices, db) = (self.choices, self.choices.db);
        if let Some(entities) = choices.completed(&self.draft.nodes[index].entities) {
            self.draft.nodes[index].entities = entities;
        }
        let slots = choices.slots(&self.draft.nodes[index].entities);
        let is_given = |slot: &&Slot<'db>| slot.is_written && !slot.is_derived;
        let values = &mut self.draft.nodes[index].values;
        values.retain(|(attr, _)| slots.iter().filter(is_given).any(|slot| slot.origin == *attr));

        // The value must suit the attribute's type on each branch of the instance's entities.
        self.taken = self.draft.nodes[index].references();
        for slot in slots.iter().filter(is_given) {
            self.place = Place::new(index, slot.origin);
            let mut term = self.draft.get(&self.place).clone();
            if term == Term::Unset && slot.is_optional {
                continue;
            }
            for attr in slot.narrowest(db) {
                let context = Context { width: attr.facets(db).width, position: None, nesting: 0 };
                term = self.fill(term, attr.ty(db), context);
            }
            self.draft.nodes[index].set(slot.origin, term);
        }

        for inverse in slots.iter().filter_map(|slot| choices.inverse(slot.declared)) {
            if inverse.least == 0 || self.draft.nodes[index].depth > DEEPEST {
                continue;
            }
            let present = self.draft.users(db, index, inverse.entity, inverse.origin).len();
            let room = MOST_NODES.saturating_sub(self.draft.nodes.len());
            for _ in (present..inverse.least).take(room) {
                add_user(choices, self.draft, index, (inverse.entity, inverse.origin));
            }
        }
    }

    /// `term` if it suits `ty`, or else the nearest value that does.
    fn fill(&mut self, term: Term<'db>, ty: &Ty<'db>, context: Context) -> Term<'db> {
        let context = Context { nesting: context.nesting + 1, ..context };
        self.values_made += 1;
        if context.nesting > MOST_NESTING || self.values_made > MOST_VALUES {
            return Term::Unset;
        }
        let db = self.choices.db;
        match ty {
            Ty::Aggregate(aggregate) => self.aggregate(term, aggregate, context),
            &Ty::Named(decl) => match decl.definition(db) {
                Definition::Alias(inner) => {
                    let facets: &Facets = decl.facets(db);
                    self.fill(term, inner, Context { width: facets.width, ..context })
                }
                Definition::Enumeration(_) => self.item(&term, decl, context),
                _ => self.member(term, decl, context),
            },
            _ => self.simple(term.bare(), ty, context),
        }
    }

    fn aggregate(&mut self, term: Term<'db>, ty: &Aggregate<'db>, context: Context) -> Term<'db> {
        let (least, most) = sizes(ty);
        let holds_reals = *ty.element.underlying(self.choices.db) == Ty::Real;
        let mut elements = match term.bare() {
            Term::List(all) => all.clone(),
            // A short list of reals is mostly coordinates, of which rules expect all.
            Term::Unset | Term::Open if holds_reals && most <= 3 => vec![Term::Open; most],
            Term::Unset => Vec::new(),
            _ => vec![term],
        };
        elements.resize(elements.len().max(least).min(most).min(MOST_VALUES), Term::Open);
        let mut filled = Vec::new();
        for (position, element) in elements.into_iter().enumerate() {
            let position = Some(context.position.unwrap_or(0) + position);
            filled.push(self.fill(element, &ty.element, Context { position, ..context }));
        }
        Term::List(filled)
    }

    fn item(&self, term: &Term<'db>, enumeration: Decl<'db>, context: Context) -> Term<'db> {
        let db = self.choices.db;
        let items = self.choices.interface.items(db, enumeration);
        let is_given = |name: &str| match term.bare() {
            Term::Item(given) | Term::Text(given) => given.eq_ignore_ascii_case(name),
            _ => false,
        };
        let given = items.iter().find(|item| is_given(item.name(db)));
        match given.or(items.get(context.position.unwrap_or(0))).or(items.first()) {
            Some(item) => Term::Item(item.name(db).to_ascii_uppercase()),
            None => Term::Unset,
        }
    }

    fn simple(&self, term: &Term<'db>, ty: &Ty<'db>, context: Context) -> Term<'db> {
        let position = context.position.unwrap_or(0);
        let width = match context.width {
            Some(Width { value: Bound::At(width), is_fixed }) => {
                Some((width.clamp(0, MOST_VALUES as i64) as usize, is_fixed))
            }
            _ => None,
        };
        match (ty, term) {
            (Ty::Integer, Term::Integer(_))
            | (Ty::Real | Ty::Number, Term::Real(_))
            | (Ty::String, Term::Text(_))
            | (Ty::Binary, Term::Bits(_)) => term.clone(),
            (Ty::Integer, &Term::Real(number)) => Term::Integer(number as i64),
            (Ty::Integer, _) => Term::Integer(position as i64 + 1),
            (Ty::Real | Ty::Number, &Term::Integer(number)) => Term::Real(number as f64),
            // The lists of two instances are then neither equal nor multiples of each other.
            (Ty::Real | Ty::Number, _) if context.position.is_some() => {
                Term::Real((position + self.place.node + 1) as f64)
            }
            (Ty::Real | Ty::Number, _) => Term::Real(1.0),
            (Ty::Boolean | Ty::Logical, Term::Item(item)) if item == "T" || item == "F" => {
                term.clone()
            }
            (Ty::Logical, Term::Item(item)) if item == "U" => term.clone(),
            (Ty::Boolean | Ty::Logical, _) => Term::Item(["T", "F"][position % 2].into()),
            (Ty::String, _) => Term::Text(self.text(context.position, width)),
            (Ty::Binary, _) => {
                let (length, _) = width.filter(|&(most, is_fixed)| is_fixed || most < 8).unzip();
                let length = length.unwrap_or(8);
                Term::Bits(last_characters(&format!("{position:0length$b}"), length))
            }
            (_, Term::Open | Term::Unset | Term::New(_)) => Term::Reference(self.place.node),
            _ => term.clone(),
        }
    }

    /// The attribute's name and the instance's number, so that it is readable and unique.
    fn text(&self, position: Option<usize>, width: Option<(usize, bool)>) -> String {
        let name = self.place.attr.get(self.choices.db).name.replace('_', " ");
        let suffix = position.filter(|&position| position > 0).map(|position| position.to_string());
        let mut number = self.place.node + 1;
        loop {
            let digits = format!("{number}{}", suffix.as_deref().unwrap_or_default());
            let text = match width {
                Some((width, true)) => last_characters(&format!("{digits:0>width$}"), width),
                Some((width, false)) if name.len() + digits.len() >= width => {
                    last_characters(&digits, width)
                }
                _ => format!("{name} {digits}"),
            };
            // Instances are numbered anew after a repair, so another may have had this number.
            let term = Term::Text(text.clone());
            let mut nodes = self.draft.nodes.iter();
            if number > 2 * MOST_NODES || nodes.all(|node| *node.get(self.place.attr) != term) {
                return text;
            }
            number += 1;
        }
    }

    /// A value of an entity or a select.
    fn member(&mut self, term: Term<'db>, ty: Decl<'db>, context: Context) -> Term<'db> {
        let (choices, db) = (self.choices, self.choices.db);
        let members = choices.members(ty);
        let chosen = match &term {
            &Term::Reference(target) if self.adapt(target, &members) => return term,
            &Term::New(entity) if entity.is_entity(db) => {
                let target = self.add(entity);
                if self.adapt(target, &members) {
                    return Term::Reference(target);
                }
                None
            }
            Term::New(named) | Term::Typed(named, _) => {
                let is_named =
                    |step: &Ty<'db>| matches!(step, Ty::Named(own) if members.contains(own));
                Some(*named).filter(|&named| Ty::Named(named).unfoldings(db).any(is_named))
            }
            Term::Reference(_) | Term::Open | Term::Unset => None,
            plain => members.iter().copied().find(|&member| self.suits(plain, member)),
        };
        let cheapest = || members.iter().copied().min_by_key(|&member| choices.cost(member));
        let only = if let [only] = members[..] { Some(only) } else { None };
        let Some(member) = chosen.or(only).or_else(cheapest) else { return Term::Unset };
        if member.is_entity(db) {
            return self.filler(member);
        }
        let inner = if matches!(term, Term::New(_)) { Term::Open } else { term.bare().clone() };
        Term::Typed(member, Box::new(self.fill(inner, &Ty::Named(member), context)))
    }

    fn suits(&self, plain: &Term<'db>, member: Decl<'db>) -> bool {
        let db = self.choices.db;
        match (plain, Ty::Named(member).underlying(db)) {
            (Term::Integer(_), Ty::Integer | Ty::Number | Ty::Real)
            | (Term::Real(_), Ty::Real | Ty::Number)
            | (Term::Text(_), Ty::String)
            | (Term::Bits(_), Ty::Binary)
            | (Term::List(_), Ty::Aggregate(_)) => true,
            (Term::Item(item), Ty::Boolean | Ty::Logical) => item.len() == 1,
            (Term::Item(item), &Ty::Named(decl)) if decl.is_enumeration(db) => {
                let items = self.choices.interface.items(db, decl);
                items.iter().any(|own| own.name(db).eq_ignore_ascii_case(item))
            }
            _ => false,
        }
    }

    /// Makes `target` one of `members` if it can be. Tells whether the reference is to stay.
    fn adapt(&mut self, target: usize, members: &[Decl<'db>]) -> bool {
        let (choices, entities) = (self.choices, &self.draft.nodes[target].entities);
        if members.iter().any(|&member| choices.includes(entities, member)) {
            return true;
        }
        let merged = members.iter().filter_map(|&member| choices.merged(entities, member));
        let cost = |all: &Vec<Decl<'db>>| all.iter().map(|&own| choices.cost(own)).sum::<u32>();
        let Some(merged) = merged.min_by_key(cost) else {
            return self.draft.nodes[self.place.node].pinned.contains(&self.place.attr);
        };
        self.draft.nodes[target].entities = merged;
        self.is_retyped = true;
        true
    }

    /// A reference to an instance of `entity`: one that is there, if sharing seems harmless.
    fn filler(&mut self, entity: Decl<'db>) -> Term<'db> {
        let (db, owner) = (self.choices.db, self.place.node);
        let is_full = self.draft.nodes.len() >= MOST_NODES;
        let must_share = is_full || self.draft.nodes[owner].depth >= DEEPEST;
        // An instance that needs another of its own kind would start a chain with no end.
        let is_endless = self.draft.nodes[owner].is_a(db, entity)
            && self.choices.completed(&[entity]).as_ref()
                == Some(&self.draft.nodes[owner].entities);
        let can_share = |&index: &usize| {
            let node = &self.draft.nodes[index];
            let is_free = !self.taken.contains(&index) && node.is_a(db, entity);
            is_free && (must_share || is_endless || node.is_filler && self.is_harmless(index))
        };
        let target = match (0..self.draft.nodes.len()).find(can_share) {
            Some(shared) => shared,
            None if is_full => return Term::Unset,
            None => self.add(entity),
        };
        self.taken.push(target);
        Term::Reference(target)
    }

    /// Whether one more reference to `target` makes no cycle, and no inverse attribute limits it.
    fn is_harmless(&self, target: usize) -> bool {
        let slots = self.choices.slots(&self.draft.nodes[target].entities);
        let mut inverses = slots.iter().filter_map(|slot| self.choices.inverse(slot.declared));
        !inverses.any(|inverse| inverse.has_most && inverse.origin == self.place.attr)
            && !self.draft.reached_from(target)[self.place.node]
    }

    fn add(&mut self, entity: Decl<'db>) -> usize {
        let depth = self.draft.nodes[self.place.node].depth + 1;
        self.draft.add(Node { is_filler: true, depth, ..Node::of(entity) })
    }
}

/// `text` is ASCII.
fn last_characters(text: &str, count: usize) -> String {
    text[text.len().saturating_sub(count)..].to_owned()
}
