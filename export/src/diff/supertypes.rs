//! Compares what a supertype demands of its subtypes, in its own clause or in a subtype constraint.

use analysis::closure::can_combine;
use analysis::inheritance::is_a;
use analysis::types::combination::{constraint, exclusion};
use analysis::{Decl, DeclKind};
use rustc_hash::FxHashSet;
use syntax::SyntaxKind::*;
use syntax::{KeySet, Node, ast};

use super::canonical::{canonical, differ, shown};
use super::code::Novelty;
use super::comparison::{Comparison, Kept, Side};
use super::review::Part;
use super::verdict::Verdict;
use super::words;

/// A supertype expression with more names than this is shown by the words that differ.
const AT_A_GLANCE: usize = 8;

/// All that the older schema demanded for one supertype. A demand that moves is no new demand.
#[derive(Default)]
struct Demands<'db> {
    is_abstract: bool,
    expressions: Vec<Node<'db>>,
    totals: Vec<KeySet>,
}

impl<'db> Comparison<'_, 'db> {
    pub fn supertype_clauses(&self, entity: Kept<'db>) -> Vec<Part> {
        let old = ast::Entity::cast(entity.old.node(self.old.db));
        let Some((old, new)) = old.zip(ast::Entity::cast(entity.new.node(self.new.db))) else {
            return Vec::new();
        };
        let (was, is) = (old.is_abstract(), new.is_abstract());
        let flag = Part::flag("abstract", was, is, is && !was && !self.was_abstract(entity.old));
        let expressions = [old.supertype_expression(), new.supertype_expression()];
        flag.into_iter()
            .chain(self.expressions(
                (Some(entity.old), entity.new),
                expressions,
                Some(entity.old),
                Some(entity.new),
            ))
            .collect()
    }

    pub fn constraints(&self, earlier: Option<Decl<'db>>, decl: Decl<'db>) -> Vec<Part> {
        let old = earlier.and_then(|old| ast::SubtypeConstraint::cast(old.node(self.old.db)));
        let Some(new) = ast::SubtypeConstraint::cast(decl.node(self.new.db)) else {
            return Vec::new();
        };
        let Some(name) = new.entity() else { return Vec::new() };
        let stated = constraint(self.new.db, decl);
        let entity = stated.map(|it| it.supertype);
        let before = entity.and_then(|entity| self.new.counterpart(entity, self.old));
        let had_data =
            entity.map_or(self.old.may_hide(name.key()), |it| !self.has_no_instances(it));
        let demands = self.demands(before);
        let was_concrete =
            had_data && (before.is_some() || self.old.may_hide(name.key())) && !demands.is_abstract;

        let mut parts = Vec::new();
        if let Some(old) = old.filter(|old| differ(old.entity(), new.entity())) {
            parts.push(Part::between(
                "entity",
                old.entity().map(shown),
                Some(shown(name)),
                had_data,
            ));
        }
        let (was, is) = (old.is_some_and(|it| it.is_abstract()), new.is_abstract());
        parts.extend(Part::flag("abstract", was, is, is && was_concrete));

        let list = |it: ast::SubtypeConstraint<'db>| it.child(TOTAL_OVER_CLAUSE)?.child(NAME_LIST);
        let total =
            |it: ast::SubtypeConstraint<'db>| it.total_over().map(Node::key).collect::<KeySet>();
        if old.map(total).unwrap_or_default() != total(new) {
            let is_listed = |member: &Kept<'db>| {
                stated.is_some_and(|it| {
                    it.total_over.iter().any(|&it| is_a(self.new.db, member.new, it))
                })
            };
            let is_covered = |entity: Decl<'db>| {
                let members = self.members(entity);
                let mut instantiable = members.iter().flat_map(|&member| self.instantiable(member));
                !members.is_empty() && instantiable.all(|member| is_listed(&member))
            };
            let is_met = !had_data
                || total(new).is_empty()
                || demands.totals.iter().any(|old| old.is_subset(&total(new)))
                || entity.is_some_and(is_covered);
            parts.push(Part::between(
                "total_over",
                old.and_then(list).map(shown),
                list(new).map(shown),
                !is_met,
            ));
        }

        let expressions = [
            old.and_then(ast::SubtypeConstraint::supertype_expression),
            new.supertype_expression(),
        ];
        parts.extend(self.expressions((earlier, decl), expressions, before, entity));
        parts
    }

    fn expressions(
        &self,
        (was, is): (Option<Decl<'db>>, Decl<'db>),
        [old, new]: [Option<Node<'db>>; 2],
        before: Option<Decl<'db>>,
        supertype: Option<Decl<'db>>,
    ) -> Option<Part> {
        let verdict = |new| {
            let mut olds = self.demands(before).expressions;
            olds.extend(old.filter(|_| before.is_none()));
            self.stricter(new, &olds, supertype)
        };
        differ(old, new).then(|| {
            let verdict = new.map_or(Verdict::SAFE, verdict);
            let mut part =
                Part::between("supertype_expression", old.map(shown), new.map(shown), verdict);
            if let (Some(was), Some(old), Some(new)) = (was, old, new)
                && names(old).count() > AT_A_GLANCE
            {
                let read = |db, decl: Decl<'db>, node: Node<'db>| {
                    words::read(db, decl, node.range() + decl.offset(db)).1
                };
                let (old, new) = (read(self.old.db, was, old), read(self.new.db, is, new));
                part.words = words::between([&old, &new], [0..old.len(), 0..new.len()]);
            }
            part
        })
    }

    /// Whether `new` forbids a combination of existing subtypes that all of `old` allowed.
    fn stricter(&self, new: Node<'db>, old: &[Node<'db>], supertype: Option<Decl<'db>>) -> Verdict {
        let db = self.new.db;
        let has_data = |name: &Node<'db>| match self.new.find(name.key()) {
            Some(entity) => !self.has_no_instances(entity),
            None => self.old.may_hide(name.key()),
        };
        let existing: KeySet = names(new).filter(has_data).map(Node::key).collect();
        // A name that stands in two operands is not kept apart from what stands beside it in either.
        let has_no_repeats = |it: &&Node<'db>| {
            names(**it).count() == names(**it).map(Node::key).collect::<KeySet>().len()
        };
        let ordered =
            |[one, other]: [Node<'db>; 2]| (one.key().min(other.key()), one.key().max(other.key()));
        let excluded: FxHashSet<_> =
            old.iter().filter(has_no_repeats).flat_map(|&it| exclusions(it)).map(ordered).collect();
        let subtype = |name: Node<'db>| {
            self.new.find(name.key()).filter(|&it| supertype.is_some_and(|top| is_a(db, it, top)))
        };
        for pair @ [one, other] in exclusions(new) {
            if pair.iter().all(|name| existing.contains(&name.key()))
                && !excluded.contains(&ordered(pair))
                && subtype(one)
                    .zip(subtype(other))
                    .is_none_or(|(one, other)| self.parts_instances(one, other))
            {
                return Verdict::breaking(format!(
                    "an instance could be of both {} and {}",
                    one.text(),
                    other.text()
                ));
            }
        }
        let required: Vec<_> = old.iter().flat_map(|&it| conjunctions(it)).map(canonical).collect();
        let is_new = |conjunction: Node<'db>| {
            names(conjunction).any(|name| existing.contains(&name.key()))
                && !required.contains(&canonical(conjunction))
        };
        conjunctions(new).any(is_new).into()
    }

    /// Whether two entities of the newer version exclude each other, while an older instance could be both.
    fn parts_instances(&self, one: Decl<'db>, other: Decl<'db>) -> bool {
        let db = self.old.db;
        let topmost = |entity: Decl<'db>| -> Vec<Decl<'db>> {
            let all = self.members(entity);
            let is_below =
                |it: Decl<'db>| all.iter().any(|top| top.old != it && is_a(db, it, top.old));
            all.iter().map(|member| member.old).filter(|&it| !is_below(it)).collect()
        };
        let (ones, others) = (topmost(one), topmost(other));
        exclusion(self.new.db, self.new.schema, &[one, other]).is_some()
            && (ones.is_empty()
                || others.is_empty()
                || ones
                    .iter()
                    .any(|&one| others.iter().any(|&other| self.could_combine(one, other))))
    }

    /// Whether an older instance could be of two older entities.
    pub fn could_combine(&self, one: Decl<'db>, other: Decl<'db>) -> bool {
        let Side { db, schema, .. } = self.old;
        can_combine(db, schema, one, other) && exclusion(db, schema, &[one, other]).is_none()
    }

    pub fn was_abstract(&self, entity: Decl<'db>) -> bool {
        self.constraints_on(entity)
            .any(|by| constraint(self.old.db, by).is_some_and(|it| it.is_abstract))
    }

    /// An older entity, and the subtype constraints that are for it.
    fn constraints_on(&self, entity: Decl<'db>) -> impl Iterator<Item = Decl<'db>> {
        let Side { db, schema, .. } = self.old;
        let all = analysis::closure::subtype_constraints(db, schema).iter();
        let separate = all.filter(move |(on, _)| *on == entity).map(|&(_, by)| by);
        std::iter::once(entity).chain(separate)
    }

    fn demands(&self, entity: Option<Decl<'db>>) -> Demands<'db> {
        let (db, mut demands) = (self.old.db, Demands::default());
        for by in entity.into_iter().flat_map(|entity| self.constraints_on(entity)) {
            demands.is_abstract |= constraint(db, by).is_some_and(|it| it.is_abstract);
            if by.kind(db) == DeclKind::Entity {
                demands.expressions.extend(
                    ast::Entity::cast(by.node(db)).and_then(ast::Entity::supertype_expression),
                );
            } else if let Some(node) = ast::SubtypeConstraint::cast(by.node(db)) {
                demands.expressions.extend(node.supertype_expression());
                let total: KeySet = node.total_over().map(Node::key).collect();
                demands.totals.extend((!total.is_empty()).then_some(total));
            }
        }
        demands
    }
}

fn names(expression: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    expression.tokens().filter(|it| it.kind() == NAME_REF)
}

fn conjunctions(expression: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    expression.descendants().filter(|it| it.has(AND_KW))
}

/// The pairs of subtypes that stand in different operands of a ONEOF.
fn exclusions(expression: Node<'_>) -> Vec<[Node<'_>; 2]> {
    let mut pairs = Vec::new();
    for oneof in expression.descendants().filter(|it| it.kind() == ONEOF_EXPR) {
        let mut earlier = Vec::new();
        for operand in oneof.children() {
            for name in names(operand) {
                pairs.extend(earlier.iter().map(|&other| [other, name]));
            }
            earlier.extend(names(operand));
        }
    }
    pairs
}
