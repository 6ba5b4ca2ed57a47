//! Compares what a supertype demands of its subtypes, in its own head or in a subtype constraint.

use analysis::closure::can_combine;
use analysis::inheritance::is_a;
use analysis::model::{
    Combinator, Mention, WrittenSubtypes, constraint, exclusion, mention, written_subtypes,
};
use analysis::{Db, Decl};
use syntax::SyntaxKind::{NAME_LIST, TOTAL_OVER_CLAUSE};
use syntax::{Key, KeyMap, KeySet, Node, ast};

use super::canonical::shown;
use super::code::Novelty;
use super::comparison::{Comparison, Kept, Side};
use super::correspondence::Names;
use super::review::Part;
use super::verdict::Verdict;
use super::words;

/// A supertype expression with more names than this is shown by the words that differ.
const AT_A_GLANCE: usize = 8;

/// A supertype expression in a form that is equal across versions if it means the same.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Sorted {
    Name(Key),
    Join(Combinator, Vec<Sorted>),
}

impl Sorted {
    fn of<'db>(names: Names<'db>, expression: &WrittenSubtypes<'db>) -> Sorted {
        match expression {
            WrittenSubtypes::Name(name) => Sorted::Name(names.of_mention(*name)),
            WrittenSubtypes::Join { combinator, operands, .. } => {
                let mut operands: Vec<_> =
                    operands.iter().map(|operand| Sorted::of(names, operand)).collect();
                operands.sort();
                Sorted::Join(*combinator, operands)
            }
        }
    }
}

impl<'db> Comparison<'_, 'db> {
    /// The changes to ABSTRACT and SUPERTYPE OF in the head of an entity.
    pub fn supertype_clauses(&self, entity: Kept<'db>) -> Vec<Part> {
        let was = constraint(self.old.db, entity.old).is_some_and(|stated| stated.is_abstract);
        let is = constraint(self.new.db, entity.new).is_some_and(|stated| stated.is_abstract);
        let mut parts =
            Vec::from_iter(Part::flag("abstract", was, is, is && !self.was_abstract(entity.old)));
        parts.extend(self.expressions(Some(entity.old), entity.new, Some(entity.old)));
        parts
    }

    /// The changes to a subtype constraint. `earlier` is `None` if the constraint is new.
    pub fn constraints(&self, earlier: Option<Decl<'db>>, decl: Decl<'db>) -> Vec<Part> {
        let old = earlier.and_then(|old| ast::SubtypeConstraint::cast(old.node(self.old.db)));
        let Some(new) = ast::SubtypeConstraint::cast(decl.node(self.new.db)) else {
            return Vec::new();
        };
        let Some(name) = new.entity() else { return Vec::new() };
        let supertype = mention(self.new.db, decl, name);
        let before = supertype.decl.and_then(|entity| self.new.counterpart(entity, self.old));
        let had_data = self.had_data(supertype);

        // A constraint that is now for another entity is new to that entity.
        let mut parts = Vec::new();
        if let Some((earlier, old)) = earlier.zip(old)
            && self.old.name_set(earlier, old.entity()) != self.new.name_set(decl, [name])
        {
            parts.push(Part::between(
                "entity",
                old.entity().map(shown),
                Some(shown(name)),
                had_data,
            ));
        }

        // A new supertype of older entities had no instances of its own.
        let was_concrete = match before {
            Some(before) => had_data && !self.was_abstract(before),
            None => had_data && self.old.may_hide(name.key()),
        };
        let (was, is) = (old.is_some_and(|old| old.is_abstract()), new.is_abstract());
        parts.extend(Part::flag("abstract", was, is, is && was_concrete));

        let total = self.new.total_over(decl);
        if earlier.map(|old| self.old.total_over(old)).unwrap_or_default() != total {
            let is_implied = |by: Decl<'db>| {
                let old = self.old.total_over(by);
                !old.is_empty() && old.is_subset(&total)
            };
            let is_met = !had_data
                || total.is_empty()
                || self.older_constraints(before).into_iter().any(is_implied)
                || self.is_covered(decl);
            let list = |node: ast::SubtypeConstraint<'db>| {
                node.child(TOTAL_OVER_CLAUSE)?.child(NAME_LIST).map(shown)
            };
            parts.push(Part::between("total_over", old.and_then(list), list(new), !is_met));
        }
        parts.extend(self.expressions(earlier, decl, before));
        parts
    }

    /// Whether older data can have instances of the entity that a newer name means.
    fn had_data(&self, name: Mention<'db>) -> bool {
        match name.decl {
            Some(entity) => !self.has_no_instances(entity),
            None => self.old.may_hide(name.name.key()),
        }
    }

    /// Whether every older instance is of a subtype that the TOTAL_OVER of `decl` lists.
    pub fn is_covered(&self, decl: Decl<'db>) -> bool {
        let Some(stated) = constraint(self.new.db, decl) else { return false };
        let members = self.members(stated.supertype);
        let mut instantiable = members.iter().flat_map(|&member| self.instantiable(member));
        !members.is_empty()
            && instantiable.all(|kept| {
                stated.total_over.iter().any(|&listed| is_a(self.new.db, kept.new, listed))
            })
    }

    /// An older entity, and the subtype constraints for it. A demand that moves among them is not new.
    fn older_constraints(&self, entity: Option<Decl<'db>>) -> Vec<Decl<'db>> {
        let Some(entity) = entity else { return Vec::new() };
        [&[entity], self.old.interface().subtype_constraints(entity)].concat()
    }

    /// The change between the supertype expressions of two declarations. `before` is the supertype
    /// that they constrain, in the older version.
    fn expressions(
        &self,
        was: Option<Decl<'db>>,
        is: Decl<'db>,
        before: Option<Decl<'db>>,
    ) -> Option<Part> {
        let (old_db, db) = (self.old.db, self.new.db);
        let (old, new) =
            (was.and_then(|was| written_subtypes(old_db, was)), written_subtypes(db, is));
        let old_form = old.as_ref().map(|old| Sorted::of(self.old.names, old));
        if old_form == new.as_ref().map(|new| Sorted::of(self.new.names, new)) {
            return None;
        }

        let mut verdict = Verdict::SAFE;
        if let Some(new) = &new {
            let mut owners = self.older_constraints(before);
            owners.extend(was.filter(|_| before.is_none()));
            let mut olds: Vec<_> =
                owners.into_iter().filter_map(|by| written_subtypes(old_db, by)).collect();
            // In `ONEOF (a, b, a AND b)`, `a` is neither kept apart from `b` nor tied to it.
            olds.retain(|old| !has_repeats(self.old.names, old));
            verdict = self.new_exclusion(is, new, &olds).or(|| self.new_conjunction(new, &olds));
        }

        let text = |expression: &WrittenSubtypes<'db>| shown(expression.node());
        let mut part = Part::between(
            "supertype_expression",
            old.as_ref().map(text),
            new.as_ref().map(text),
            verdict,
        );
        if let (Some(was), Some(old), Some(new)) = (was, old, new)
            && old.mentions().len() > AT_A_GLANCE
        {
            let old = words::read(old_db, was, old.node().range()).1;
            let new = words::read(db, is, new.node().range()).1;
            part.words = words::between([&old, &new], [0..old.len(), 0..new.len()]);
        }
        Some(part)
    }

    /// Breaking, if a ONEOF of `new` separates two subtypes that an older instance could combine.
    fn new_exclusion(
        &self,
        owner: Decl<'db>,
        new: &WrittenSubtypes<'db>,
        olds: &[WrittenSubtypes<'db>],
    ) -> Verdict {
        // Note where each name stood: in which ONEOF, and in which of its operands.
        let mut places = KeyMap::<Vec<(usize, usize)>>::default();
        for (index, oneof) in olds.iter().flat_map(|old| old.joins(Combinator::OneOf)).enumerate() {
            for (operand, name) in oneof.mentions_by_operand() {
                places.entry(self.old.names.of_mention(name)).or_default().push((index, operand));
            }
        }

        let supertype = constraint(self.new.db, owner).map(|stated| stated.supertype);
        for oneof in new.joins(Combinator::OneOf) {
            let mut earlier = Vec::<(usize, Mention<'db>, &[(usize, usize)])>::new();
            for (operand, other) in
                oneof.mentions_by_operand().filter(|&(_, name)| self.had_data(name))
            {
                let here =
                    places.get(&self.new.names.of_mention(other)).map_or(&[][..], Vec::as_slice);
                for &(_, one, there) in earlier.iter().filter(|earlier| earlier.0 != operand) {
                    let were_apart =
                        here.iter().any(|a| there.iter().any(|b| a.0 == b.0 && a.1 != b.1));
                    if !were_apart && self.splits_instances(supertype, one, other) {
                        let (one, other) = (one.name.text(), other.name.text());
                        return Verdict::breaking(format!(
                            "an instance could be of both {one} and {other}"
                        ));
                    }
                }
                earlier.push((operand, other, here));
            }
        }
        Verdict::SAFE
    }

    /// Breaking, if `new` has an AND over existing subtypes that the older version did not have.
    fn new_conjunction(
        &self,
        new: &WrittenSubtypes<'db>,
        olds: &[WrittenSubtypes<'db>],
    ) -> Verdict {
        let required = olds.iter().flat_map(|old| old.joins(Combinator::And));
        let required: Vec<_> = required.map(|and| Sorted::of(self.old.names, and)).collect();
        let is_new = |and: &WrittenSubtypes<'db>| {
            and.mentions().into_iter().any(|name| self.had_data(name))
                && !required.contains(&Sorted::of(self.new.names, and))
        };
        new.joins(Combinator::And).into_iter().any(is_new).into()
    }

    /// Whether two newer subtypes exclude each other, while an older instance could be of both. That
    /// is assumed if one of them is not a known subtype of `supertype`.
    fn splits_instances(
        &self,
        supertype: Option<Decl<'db>>,
        one: Mention<'db>,
        other: Mention<'db>,
    ) -> bool {
        let Side { db, schema, .. } = self.new;
        let (Some(supertype), Some(one), Some(other)) = (supertype, one.decl, other.decl) else {
            return true;
        };
        if !is_a(db, one, supertype) || !is_a(db, other, supertype) {
            return true;
        }
        if exclusion(db, schema, &[one, other]).is_none() {
            return false;
        }
        let (ones, others) =
            (topmost(self.old.db, &self.members(one)), topmost(self.old.db, &self.members(other)));
        ones.is_empty()
            || others.is_empty()
            || ones.iter().any(|&one| others.iter().any(|&other| self.could_combine(one, other)))
    }

    /// Whether an older instance could be of two older entities.
    pub fn could_combine(&self, one: Decl<'db>, other: Decl<'db>) -> bool {
        let Side { db, schema, .. } = self.old;
        can_combine(db, schema, one, other) && exclusion(db, schema, &[one, other]).is_none()
    }
}

impl<'db> Side<'_, 'db> {
    /// What the names of entities or types that are written in `owner` mean, whatever AS calls them.
    pub fn name_set(self, owner: Decl<'db>, names: impl IntoIterator<Item = Node<'db>>) -> KeySet {
        names.into_iter().map(|name| self.names.of_mention(mention(self.db, owner, name))).collect()
    }

    /// What the TOTAL_OVER of a subtype constraint lists. Empty for an entity.
    fn total_over(self, decl: Decl<'db>) -> KeySet {
        let node = ast::SubtypeConstraint::cast(decl.node(self.db));
        self.name_set(decl, node.into_iter().flat_map(ast::SubtypeConstraint::total_over))
    }
}

fn has_repeats<'db>(names: Names<'db>, expression: &WrittenSubtypes<'db>) -> bool {
    let mut seen = KeySet::default();
    !expression.mentions().into_iter().all(|name| seen.insert(names.of_mention(name)))
}

/// The older entities among `members` that have no supertype among them.
fn topmost<'db>(db: &'db dyn Db, members: &[Kept<'db>]) -> Vec<Decl<'db>> {
    let is_below = |entity: Decl<'db>| {
        members.iter().any(|top| top.old != entity && is_a(db, entity, top.old))
    };
    members.iter().map(|member| member.old).filter(|&entity| !is_below(entity)).collect()
}
