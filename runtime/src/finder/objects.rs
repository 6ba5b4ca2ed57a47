//! Drafts an ARM object: its instance by the entity's entry, each attribute by its own, and then the
//! objects that those attributes hold.

use analysis::inheritance::Attr;
use analysis::mapping::resolved::{Action, Element, Move, Variant, all_moves};
use analysis::mapping::{in_line, step_text};
use analysis::types::Ty;
use analysis::{Decl, File};
use syntax::mapping::path::Keyword;

use super::choices::{Choices, innermost, least_size};
use super::draft::{Draft, Term};
use super::entries::{Entries, Located};
use super::paths::{Cursor, DeadEnd, Task, Walk};

/// How many tasks the walks for one entry may do.
const MOST_TASKS: usize = 4000;
const MOST_OBJECTS: usize = 40;
/// How many ARM entities are tried for a select or an abstract entity.
const MOST_TARGETS: usize = 16;
const MOST_BORROWED: u32 = 4;

pub(super) struct Drafter<'a, 'db> {
    pub mim: &'a Choices<'db>,
    pub arm: &'a Choices<'db>,
    pub entries: &'a Entries<'db>,
}

/// Why no walk came to its end.
#[derive(Default)]
pub(super) struct Failure {
    pub reason: String,
    /// Whether every way needs an entity that the MIM lacks.
    pub is_proven: bool,
}

pub(super) struct Drafted<'db> {
    pub draft: Draft<'db>,
    /// The entity that was asked for, or the subtype that stands in for it.
    pub entity: Decl<'db>,
    /// For the attributes of that object that could not be built.
    pub failures: Vec<(Attr<'db>, Failure)>,
}

impl<'db> Drafter<'_, 'db> {
    pub fn object(&self, entity: Decl<'db>, has_optional: bool) -> Result<Drafted<'db>, Failure> {
        let db = self.mim.db;
        let start = Walk::new(Draft::default(), Cursor::Start);
        let Walk { mut draft, mut claims, .. } = self.run(self.object_walks(&start, entity, 0))?;
        // An entity that borrows its mapping is claimed after the one that lends it.
        let own = claims.iter().rfind(|(node, _)| *node == 0).map(|&(_, own)| own);
        let Some(entity) = own else {
            return Err(Failure {
                reason: "its entry names no MIM entity".into(),
                is_proven: false,
            });
        };
        claims.insert(0, (0, entity));

        let (mut failures, mut done, mut next) = (Vec::new(), Vec::new(), 0);
        while let Some(&(node, owner)) = claims.get(next).filter(|_| next < MOST_OBJECTS) {
            for slot in self.arm.slots(&[owner]).iter() {
                let least = least_size(db, slot.declared.ty(db));
                let is_wanted = has_optional && next == 0 || !slot.is_optional && least > 0;
                if !is_wanted
                    || !slot.is_written
                    || slot.is_derived
                    || done.contains(&(node, slot.origin))
                {
                    continue;
                }
                done.push((node, slot.origin));
                for round in 0..least.clamp(1, 8) {
                    let start = Walk {
                        is_fresh: round > 0,
                        ..Walk::new(draft.clone(), Cursor::Node(node))
                    };
                    match self.attribute(&start, owner, slot.declared) {
                        Ok(walk) => {
                            draft = walk.draft;
                            claims.extend(walk.claims);
                        }
                        Err(failure) if next == 0 && round == 0 => {
                            let is_proven = failure.is_proven && !slot.is_optional && least > 0;
                            failures.push((slot.declared, Failure { is_proven, ..failure }));
                        }
                        Err(_) => {}
                    }
                }
            }
            next += 1;
        }
        Ok(Drafted { draft, entity, failures })
    }

    /// Does the tasks of each walk in turn, until one has none left.
    fn run(
        &self,
        (mut pending, is_exhaustive): (Vec<Walk<'db>>, bool),
    ) -> Result<Walk<'db>, Failure> {
        let db = self.mim.db;
        let mut failure = Failure { reason: String::new(), is_proven: is_exhaustive };
        pending.reverse();
        for _ in 0..MOST_TASKS {
            let Some(mut walk) = pending.pop() else { break };
            let Some(task) = walk.tasks.pop() else { return Ok(walk) };
            let next = match task {
                Task::Move(file, step) => {
                    let range = step.range;
                    walk.make(self.mim, file, step).unwrap_or_else(|end| {
                        failure.is_proven &= matches!(end, DeadEnd::NotImported(_));
                        if failure.reason.is_empty() {
                            let line = file.lines(db).line_of(range.start()) + 1;
                            let name =
                                file.path(db).file_name().unwrap_or_default().to_string_lossy();
                            let (step, why) = (step_text(db, file, range), self.explain(&end));
                            failure.reason = format!("at `{step}` ({name}:{line}), {why}");
                        }
                        Vec::new()
                    })
                }
                Task::Back(cursor, names) => {
                    walk.names.truncate(names);
                    vec![Walk { cursor, is_compared: false, ..walk }]
                }
                Task::Object(target, depth) => {
                    failure.is_proven = false;
                    self.target_walks(walk, target, depth)
                }
                Task::Claim(entity) => {
                    if let Cursor::Node(node) = walk.cursor {
                        walk.claims.push((node, entity));
                    }
                    vec![walk]
                }
                Task::End(file, element, target, attr) => {
                    self.ending(walk, file, element, target, attr)
                }
            };
            pending.extend(next.into_iter().rev());
        }
        failure.is_proven &= pending.is_empty() && !failure.reason.is_empty();
        if failure.reason.is_empty() {
            failure.reason = "no entry for it can be followed".into();
        }
        Err(failure)
    }

    fn explain(&self, end: &DeadEnd<'db>) -> String {
        let db = self.mim.db;
        match end {
            DeadEnd::NotImported(entity) => {
                format!("`{}` does not import `{}`", self.mim.schema.name(db), entity.name(db))
            }
            DeadEnd::Other(reason) => (*reason).to_owned(),
        }
    }

    /// The walks that make the value an object. If nothing maps the target, any instance will do.
    fn target_walks(&self, mut walk: Walk<'db>, target: Decl<'db>, depth: u32) -> Vec<Walk<'db>> {
        if walk.is_at_aggregate(self.mim) {
            walk.tasks.push(Task::Object(target, depth));
            return walk.elements(None);
        }
        let (walks, _) = self.object_walks(&walk, target, depth);
        match &walk.cursor {
            Cursor::Start => walks,
            _ if !walks.is_empty() || depth > MOST_BORROWED => walks,
            Cursor::Value(place) if *walk.draft.get(place) == Term::Unset => {
                walk.draft.set(&place.clone(), Term::Open);
                vec![walk]
            }
            _ => vec![walk],
        }
    }

    /// A walk for each way to map `target`, and whether there is no other way.
    fn object_walks(
        &self,
        from: &Walk<'db>,
        target: Decl<'db>,
        depth: u32,
    ) -> (Vec<Walk<'db>>, bool) {
        let mut entities = self.arm.instantiable(&self.arm.members(target));
        // The entity itself comes before its subtypes. An abstract one comes after them.
        entities.sort_by_key(|&entity| entity != target);
        if !entities.contains(&target) {
            entities.push(target);
        }
        entities
            .retain(|&entity| !self.entries.of_entity(entity).is_empty() && depth <= MOST_BORROWED);
        let (mut walks, mut is_exhaustive) = (Vec::new(), entities.len() <= MOST_TARGETS);
        for entity in entities.into_iter().take(MOST_TARGETS) {
            for located in self.entries.of_entity(entity) {
                for variant in &located.1.variants {
                    is_exhaustive &= variant.obstacle.is_none();
                    if variant.obstacle.is_none() {
                        walks.extend(self.variant_walks(from, entity, located, variant, depth));
                    }
                }
            }
        }
        (walks, is_exhaustive)
    }

    fn variant_walks(
        &self,
        from: &Walk<'db>,
        entity: Decl<'db>,
        (file, entry): Located<'db>,
        variant: &'db Variant<'db>,
        depth: u32,
    ) -> Vec<Walk<'db>> {
        let db = self.mim.db;
        let moves = variant.path.as_ref().map_or(&[][..], |path| &path.moves[..]);
        let starts = variant.path.as_ref().map_or(&[][..], |path| &path.starts[..]);
        let is = |decl: Decl<'db>| Move { range: entry.range, action: Action::Is(decl) };
        let mut base = from.clone();
        base.tasks.push(Task::Claim(entity));
        let base = base.aside(file, moves);

        let mut walks = Vec::new();
        for choice in &variant.element.choices {
            // `[a] [b]` is one instance, unless it cannot be or the path leads from one to the other.
            let is_start = |own: &&Decl<'db>| starts.iter().any(|&start| in_line(db, **own, start));
            let Some(&anchor) = choice.iter().find(is_start).or(choice.first()) else { continue };
            let is_on_path = |decl: Decl<'db>| {
                all_moves(moves).any(|step| matches!(step.action, Action::Is(own) | Action::UsedIn(own, ..) if own == decl))
            };
            let mut tests = vec![is(anchor)];
            for &other in choice {
                if !is_on_path(other) && self.mim.merged(&[anchor], other).is_some() {
                    tests.push(is(other));
                }
            }
            if anchor.is_entity(db) || from.cursor != Cursor::Start {
                walks.push(base.clone().then(file, &tests));
            } else {
                let members = self.mim.members(anchor);
                walks.extend(members.iter().map(|&member| base.clone().then(file, &[is(member)])));
            }
        }
        for &lender in &variant.element.borrowed {
            let mut walk = base.clone();
            walk.tasks.push(Task::Object(lender, depth + 1));
            walks.push(walk);
        }
        if walks.is_empty() {
            walks.extend(starts.iter().map(|&start| base.clone().then(file, &[is(start)])));
        }
        walks
    }

    fn attribute(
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
            for index in own + 1..nodes.len() {
                if starts.iter().any(|&start| nodes[index].is_a(self.mim.db, start)) {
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
    fn ending(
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
