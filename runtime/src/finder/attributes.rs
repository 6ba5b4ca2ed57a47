//! Gives an attribute of an ARM object a value, by the first of its entries that can be followed.

use analysis::inheritance::Attr;
use analysis::mapping::resolved::{Action, Element, Move};
use analysis::types::Ty;
use analysis::{Decl, File};
use syntax::mapping::path::Keyword;

use super::choices::innermost;
use super::draft::Term;
use super::objects::{Drafter, Failure};
use super::paths::{Cursor, Task, Walk};

impl<'db> Drafter<'_, 'db> {
    pub fn attribute(
        &self,
        from: &Walk<'db>,
        owner: Decl<'db>,
        attr: Attr<'db>,
    ) -> Result<Walk<'db>, Failure> {
        let (db, mut walks) = (self.mim.db, Vec::new());
        let held = self.arm.held_by(attr.ty(db));
        let declared =
            innermost(db, attr.ty(db)).named().filter(|_| held.iter().any(|own| own.is_entity(db)));
        let mut entries = self.entries.of_attribute(db, owner, attr.origin(db));
        // An entry for a target that a redeclaration has ruled out comes last.
        entries.sort_by_key(|(_, entry)| {
            entry
                .assertion_to
                .is_some_and(|own| own.is_entity(db) && !self.arm.accepts(attr.ty(db), &[own]))
        });
        let mut is_exhaustive = true;
        for (file, entry) in entries {
            let is_narrowed = |own: &Decl<'db>| {
                declared.is_some_and(|ty| analysis::inheritance::is_a(db, ty, *own))
            };
            let holds_objects =
                |own: &Decl<'db>| self.arm.members(*own).iter().any(|own| own.is_entity(db));
            let target = entry
                .assertion_to
                .filter(|own| !is_narrowed(own))
                .or(declared)
                .filter(holds_objects);
            for variant in &entry.variants {
                let (element, mut walk) = (&variant.element, from.clone());
                walk.tasks.push(Task::End(file, element, target, attr));
                let as_move = |action| Move { range: entry.range, action };
                match &variant.path {
                    _ if variant.obstacle.is_some() => is_exhaustive = false,
                    path if element.keyword == Some(Keyword::Identical) => {
                        walks.push(
                            walk.aside(file, path.as_ref().map_or(&[][..], |path| &path.moves[..])),
                        );
                    }
                    Some(path) if path.is_extension => {
                        is_exhaustive = false;
                        for lead_in in self.extended(from, &path.starts) {
                            walks.push(
                                walk.clone()
                                    .then(file, &path.moves)
                                    .then(file, &[as_move(lead_in)]),
                            );
                        }
                    }
                    Some(path) => {
                        let starts = self.starting_points(&walk, &path.starts).into_iter();
                        walks.extend(starts.map(|start| start.then(file, &path.moves)));
                    }
                    None => {
                        is_exhaustive &= element.borrowed.is_empty();
                        for named in &element.places {
                            let starts =
                                self.starting_points(&walk, &[named.place.decl]).into_iter();
                            walks.extend(starts.map(|start| start.then(file, &named.moves(db))));
                        }
                    }
                }
            }
        }
        self.run((walks, is_exhaustive))
    }

    /// The path of an attribute starts at the object's instance, or where the path of its entity leads.
    fn starting_points(&self, from: &Walk<'db>, starts: &[Decl<'db>]) -> Vec<Walk<'db>> {
        let (Cursor::Node(own), nodes) = (from.cursor.clone(), &from.draft.nodes) else {
            return Vec::new();
        };
        let can_start = |&start: &Decl<'db>| {
            !start.is_entity(self.mim.db) || self.mim.merged(&nodes[own].entities, start).is_some()
        };
        let mut walks = vec![from.clone()];
        if !starts.iter().any(can_start) {
            for (index, node) in nodes.iter().enumerate().skip(own + 1) {
                if starts.iter().any(|&start| node.is_a(self.mim.db, start)) {
                    walks.push(Walk { cursor: Cursor::Node(index), ..from.clone() });
                }
            }
        }
        walks
    }

    /// The moves to each attribute of the object's instance that holds the select of an extension.
    fn extended(&self, from: &Walk<'db>, starts: &[Decl<'db>]) -> Vec<Action<'db>> {
        let (Cursor::Node(own), db) = (from.cursor.clone(), self.mim.db) else { return Vec::new() };
        let mut actions = Vec::new();
        for slot in self.mim.slots(&from.draft.nodes[own].entities).iter() {
            let ty = slot.declared.ty(db);
            let is_held =
                |&start: &Decl<'db>| analysis::types::can_refer(db, self.mim.schema, ty, start);
            if ty.named().is_some_and(|named| named.is_select(db)) && starts.iter().any(is_held) {
                actions.push(Action::Read(slot.declared.entity, slot.declared));
            }
        }
        actions
    }

    /// Gives the end of an attribute's path a value that suits the ARM.
    pub fn ending(
        &self,
        mut walk: Walk<'db>,
        file: File,
        element: &'db Element<'db>,
        target: Option<Decl<'db>>,
        attr: Attr<'db>,
    ) -> Vec<Walk<'db>> {
        let db = self.mim.db;
        let named = element.places.iter().find(|named| named.place.attribute.is_some());
        let is_at_element = matches!(&walk.cursor, Cursor::Value(place)
            if element.places.iter().any(|own| own.place.attribute.map(|own| own.origin(db)) == Some(place.attr)));
        if let Cursor::Value(place) = &walk.cursor
            && walk.is_compared
            && !is_at_element
        {
            (walk.cursor, walk.is_compared) = (Cursor::Node(place.node), false);
        }
        match (walk.cursor.clone(), target, named) {
            (Cursor::Given, ..) => vec![walk],
            (_, Some(target), _) if !walk.is_compared => self.target_walks(walk, target, 1),
            // The path stops short of the MIM element.
            (Cursor::Node(_) | Cursor::Value(_), None, Some(named))
                if !is_at_element && !self.is_at_plain_value(&walk) =>
            {
                static NO_ELEMENT: Element<'static> = Element {
                    places: Vec::new(),
                    choices: Vec::new(),
                    borrowed: Vec::new(),
                    keyword: None,
                };
                walk.tasks.push(Task::End(file, &NO_ELEMENT, None, attr));
                let back =
                    Move { range: named.range, action: Action::Resume(vec![named.place.decl]) };
                vec![walk.then(file, &named.moves(db)).then(file, &[back])]
            }
            (Cursor::Value(_), ..) if walk.is_at_aggregate(self.mim) => {
                walk.tasks.push(Task::End(file, element, target, attr));
                walk.elements(None)
            }
            (Cursor::Value(place), ..) => {
                if matches!(walk.draft.get(&place).bare(), Term::Unset | Term::Open) {
                    let term = self.plain_value(&walk, attr);
                    if term != Term::Open || *walk.draft.get(&place) == Term::Unset {
                        walk.draft.set(&place, term);
                    }
                }
                vec![walk]
            }
            _ => vec![walk],
        }
    }

    fn is_at_plain_value(&self, walk: &Walk<'db>) -> bool {
        let is_entity = |own: &Decl<'db>| own.is_entity(self.mim.db);
        walk.type_here(self.mim).is_some_and(|ty| !self.mim.held_by(&ty).iter().any(is_entity))
    }

    /// A value of the ARM's type, where the MIM's would allow others too.
    fn plain_value(&self, walk: &Walk<'db>, attr: Attr<'db>) -> Term<'db> {
        let db = self.mim.db;
        let here = walk.type_here(self.mim).unwrap_or(Ty::Unknown);
        let is_text = *here.underlying(db) == Ty::String;
        match innermost(db, attr.ty(db)).underlying(db) {
            Ty::Integer | Ty::Real | Ty::Number if is_text => Term::Text("1".into()),
            Ty::Integer | Ty::Real | Ty::Number => Term::Real(1.0),
            Ty::String if !is_text => Term::Text(attr.get(db).name.replace('_', " ")),
            &Ty::Named(decl) if decl.is_enumeration(db) => {
                let first = self.arm.interface.items(db, decl).first().map(|item| item.name(db));
                first.map_or(Term::Open, |name| Term::Text(name.to_owned()))
            }
            _ => Term::Open,
        }
    }
}
