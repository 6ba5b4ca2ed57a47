//! Drafts an ARM object: its instance by the entity's entry, each attribute by its own, and then the
//! objects that those attributes hold.

use analysis::Decl;
use analysis::inheritance::Attr;
use analysis::mapping::resolved::{Action, Move, Variant, all_moves};
use analysis::mapping::{in_line, step_text};
use analysis::model::{self, Forbidden};

use super::choices::{Choices, least_size};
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
    pub fn run(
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
                    failure.is_proven = false;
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
            &DeadEnd::Excluded(present, added) => {
                let both = model::supertypes_first(db, &[present, added]);
                match model::forbidden(db, self.mim.schema, &both) {
                    Some(Forbidden::Excluded { by, one, other }) => {
                        let [by, one, other] = [by, one, other].map(|decl| decl.name(db));
                        format!(
                            "the ONEOF in `{by}` lets no instance be both `{one}` and `{other}`"
                        )
                    }
                    _ => format!(
                        "the `{}` there cannot also be a `{}`",
                        present.name(db),
                        added.name(db)
                    ),
                }
            }
            DeadEnd::Other(reason) => (*reason).to_owned(),
        }
    }

    /// The walks that make the value an object. If nothing maps the target, any instance will do.
    pub fn target_walks(
        &self,
        mut walk: Walk<'db>,
        target: Decl<'db>,
        depth: u32,
    ) -> Vec<Walk<'db>> {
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
}
