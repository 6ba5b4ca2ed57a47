//! What each move of a reference path makes or sets in a draft.

use analysis::body::{Callee, ExprKind, body};
use analysis::inheritance::{Attr, find_attribute};
use analysis::mapping::resolved::{Action, Comparison, Literal, Move};
use analysis::types::Ty;
use analysis::{Decl, File};
use syntax::Key;

use super::choices::Choices;
use super::draft::{Node, Place, Term};
use super::paths::{Cursor, DeadEnd, Walk, Walks};

const NO_INSTANCE: DeadEnd<'static> = DeadEnd::Other("the path stands at no instance there");
const CONFLICT: DeadEnd<'static> = DeadEnd::Other("the value is already another");

impl<'db> Walk<'db> {
    /// Makes the value an instance of `entity`.
    pub fn being(
        mut self,
        choices: &Choices<'db>,
        entity: Decl<'db>,
    ) -> Result<Walk<'db>, DeadEnd<'db>> {
        const EXCLUDED: DeadEnd<'static> = DeadEnd::Other("the attribute cannot hold that entity");
        if !choices.interface.has(entity) {
            return Err(DeadEnd::NotImported(entity));
        }
        let index = match self.cursor.clone() {
            Cursor::Node(index) => index,
            Cursor::Given => return Err(NO_INSTANCE),
            Cursor::Start => self.draft.add(Node::of(entity)),
            Cursor::Value(place) => match *self.draft.get(&place) {
                Term::Reference(index) => index,
                Term::Unset | Term::Open => {
                    let ty = self.type_here(choices).ok_or(NO_INSTANCE)?;
                    let members = choices.held_by(&ty);
                    let mut merged =
                        members.iter().filter_map(|&own| choices.merged(&[entity], own));
                    // Among several members, later steps may yet decide.
                    let entities = match members.len() {
                        _ if choices.accepts(&ty, &[entity]) => vec![entity],
                        1 => merged.next().ok_or(EXCLUDED)?,
                        _ => merged.next().map(|_| vec![entity]).ok_or(EXCLUDED)?,
                    };
                    let index = self.draft.add(Node { entities, ..Node::default() });
                    self.pin(&place, Term::Reference(index));
                    index
                }
                _ => return Err(CONFLICT),
            },
        };
        let node = &mut self.draft.nodes[index];
        let merged = choices
            .merged(&node.entities, entity)
            .ok_or(DeadEnd::Excluded(node.entities[0], entity))?;
        node.entities = merged;
        node.required.push(entity);
        self.settle(Cursor::Node(index));
        Ok(self)
    }

    /// Decides a select for a defined type. Any other type is only a name for the value.
    pub fn typed(
        mut self,
        choices: &Choices<'db>,
        ty: Decl<'db>,
    ) -> Result<Walk<'db>, DeadEnd<'db>> {
        let (Cursor::Value(place), Some(here)) = (self.cursor.clone(), self.type_here(choices))
        else {
            return Ok(self);
        };
        let db = choices.db;
        let is_select = matches!(here.underlying(db), Ty::Named(decl) if decl.is_select(db));
        if is_select && analysis::model::as_select(db, ty).is_none() {
            if !matches!(self.draft.get(&place), Term::Unset | Term::Open) {
                return Err(CONFLICT);
            }
            self.draft.set(&place, Term::Typed(ty, Box::new(Term::Open)));
        }
        Ok(self)
    }

    pub fn read(
        mut self,
        choices: &Choices<'db>,
        file: File,
        step: &Move<'db>,
        attr: Attr<'db>,
    ) -> Walks<'db> {
        let Cursor::Node(index) = self.cursor else { return Err(NO_INSTANCE) };
        let origin = attr.origin(choices.db);
        let slot = choices.slot(&self.draft.nodes[index].entities, origin).ok_or(NO_INSTANCE)?;
        if let Some(inverse) = choices.inverse(slot.declared) {
            return self.users(choices, inverse.entity, inverse.origin, None);
        }
        if slot.is_derived {
            // What else is derived may well have a value without help.
            let Some(actions) = derivation(choices, slot.declared) else {
                return Ok(vec![Walk { cursor: Cursor::Given, ..self }]);
            };
            return Ok(vec![
                self.then(file, &actions.map(|action| Move { range: step.range, action })),
            ]);
        }
        (self.cursor, self.is_compared) = (Cursor::Value(Place::new(index, origin)), false);
        Ok(vec![self])
    }

    /// A new element comes last, as one that is there keeps the file smaller.
    pub fn elements(self, position: Option<usize>) -> Vec<Walk<'db>> {
        let Cursor::Value(place) = self.cursor.clone() else { return vec![self] };
        let size = self.draft.get(&place).elements().len();
        let indexes = match position {
            Some(position) => position.clamp(1, 64) - 1..=position.clamp(1, 64) - 1,
            None if self.is_fresh => size..=size,
            None => 0..=size,
        };
        let mut walks = Vec::new();
        for index in indexes {
            walks.push(Walk { cursor: Cursor::Value(place.element(index)), ..self.clone() });
        }
        // Elements that this path has not made belong to other attributes, and are only a last resort.
        let is_foreign = |walk: &Walk<'db>| match &walk.cursor {
            Cursor::Value(place) => {
                walk.draft.get(place).references().iter().any(|&own| own < self.first_new)
            }
            _ => false,
        };
        walks.sort_by_key(is_foreign);
        walks
    }

    pub fn users(
        mut self,
        choices: &Choices<'db>,
        entity: Decl<'db>,
        origin: Attr<'db>,
        position: Option<usize>,
    ) -> Walks<'db> {
        let db = choices.db;
        if !choices.interface.has(entity) {
            return Err(DeadEnd::NotImported(entity));
        }
        if let Some(member) =
            self.type_here(choices).and_then(|ty| choices.held_by(&ty).first().copied())
        {
            self = self.being(choices, member)?;
        }
        let Cursor::Node(target) = self.cursor else { return Err(NO_INSTANCE) };
        let mut walks = Vec::new();
        for user in
            self.draft.users(db, target, entity, origin).into_iter().filter(|_| !self.is_fresh)
        {
            walks.push(Walk { cursor: Cursor::Node(user), ..self.clone() }.named(entity));
        }
        let user = self.draft.add(Node {
            anchor: Some(target),
            required: vec![entity],
            ..Node::of(entity)
        });
        self.cursor = Cursor::Value(Place::new(user, origin));
        let mut place = Place::new(user, origin);
        if self.is_at_aggregate(choices) {
            place = place.element(position.unwrap_or(1).clamp(1, 64) - 1);
        }
        self.pin(&place, Term::Reference(target));
        self.cursor = Cursor::Node(user);
        walks.push(self.named(entity));
        Ok(walks)
    }

    pub fn compared(mut self, comparison: Comparison, literal: &Literal) -> Walks<'db> {
        let Cursor::Value(place) = self.cursor.clone() else { return Ok(vec![self]) };
        let mut wanted = match literal {
            Literal::Text(text) => Term::Text(text.to_string()),
            Literal::Number(number) => Term::Real(number.parse().unwrap_or_default()),
            Literal::Item(item) if matches!(&**item, "TRUE" | "FALSE") => {
                Term::Item(item[..1].into())
            }
            Literal::Item(item) => Term::Item(item.to_string()),
        };
        match (comparison, &mut wanted) {
            (Comparison::Less, Term::Real(number)) => *number -= 1.0,
            (Comparison::Greater, Term::Real(number)) => *number += 1.0,
            _ => {}
        }
        let old = self.draft.get(&place).bare().clone();
        let is_open = matches!(old, Term::Unset | Term::Open);
        match comparison {
            Comparison::Unequal if old == wanted => return Err(CONFLICT),
            Comparison::Unequal if old == Term::Unset => self.draft.set(&place, Term::Open),
            Comparison::Unequal => {}
            _ if is_open => self.pin(&place, wanted),
            Comparison::Equal if old != wanted => return Err(CONFLICT),
            _ => {}
        }
        Ok(vec![Walk { is_compared: true, ..self }])
    }

    /// `a.x = b.y`: gives both attributes one value, and goes on from the `b`.
    pub fn matched(
        mut self,
        choices: &Choices<'db>,
        comparison: Comparison,
        names: &[Decl<'db>],
        (entity, origin): (Decl<'db>, Attr<'db>),
    ) -> Walks<'db> {
        let shared = match self.cursor.clone() {
            Cursor::Node(index) => Term::Reference(index),
            Cursor::Value(place) => {
                if matches!(self.draft.get(&place), Term::Unset | Term::Open) {
                    let held = self
                        .type_here(choices)
                        .and_then(|ty| choices.held_by(&ty).first().copied());
                    let term = match held.filter(|held| held.is_entity(choices.db)) {
                        Some(held) => Term::Reference(self.draft.add(Node::of(held))),
                        None => Term::Text("shared".into()),
                    };
                    self.pin(&place, term);
                }
                self.draft.get(&place).clone()
            }
            _ => return Err(NO_INSTANCE),
        };
        let other = match self.names.iter().rfind(|(name, _)| names.contains(name)) {
            Some(&(_, Cursor::Node(index))) => index,
            _ => self.draft.add(Node { anchor: Some(0), ..Node::of(entity) }),
        };
        if comparison == Comparison::Equal {
            self.pin(&Place::new(other, origin), shared);
        }
        self.cursor = Cursor::Node(other);
        Ok(vec![self.being(choices, entity)?.named(entity)])
    }
}

/// Many derived attributes call a function that finds a user of SELF and returns one of its attributes.
/// These moves lead to that attribute.
fn derivation<'db>(choices: &Choices<'db>, attr: Attr<'db>) -> Option<[Action<'db>; 2]> {
    let (db, own) = (choices.db, body(choices.db, attr.entity));
    let call = &own[own.attributes.get(attr.index as usize)?.value?];
    let &ExprKind::Call(Callee::Algorithm(function), _) = &call.kind else { return None };
    let (mut role, mut read) = (None, None);
    for (_, expr) in body(db, function).exprs() {
        match &expr.kind {
            ExprKind::String(text) if role.is_none() => {
                let [_, entity, attribute] = text.split('.').collect::<Vec<_>>()[..] else {
                    continue;
                };
                let entity =
                    choices.interface.find(Key::of(entity)).filter(|own| own.is_entity(db))?;
                role = Some((entity, *find_attribute(db, entity, Key::of(attribute)).first()?));
            }
            ExprKind::Attribute { name, .. } => read = Some(*name),
            _ => {}
        }
    }
    let (entity, by) = role?;
    let value = *find_attribute(db, entity, read?).first().filter(|value| value.is_explicit(db))?;
    Some([Action::UsedIn(entity, by, None), Action::Read(entity, value)])
}
