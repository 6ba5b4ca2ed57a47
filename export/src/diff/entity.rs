//! Compares the supertypes of an entity. A new one brings all that is demanded of its instances.

use analysis::Decl;
use analysis::closure::children_anywhere;
use analysis::inheritance::{is_a, lineage, own_attributes};
use analysis::types::combination::{Forbidden, exclusion, forbidden};
use syntax::{Node, ast};

use super::attributes::misread;
use super::canonical::reordering;
use super::comparison::{Comparison, Kept, Side};
use super::influence::Fact;
use super::report::Action;
use super::review::Part;
use super::verdict::Verdict;

/// A name after SUBTYPE OF, and what it means.
type Supertype<'db> = (Node<'db>, Option<Decl<'db>>);

fn supertypes<'db>(Side { db, .. }: Side<'_, 'db>, entity: Decl<'db>) -> Vec<Supertype<'db>> {
    let names = ast::Entity::cast(entity.node(db)).into_iter().flat_map(ast::Entity::supertypes);
    let meaning = |name: Node<'db>| analysis::scope::lookup_in(db, entity, name.key())?.likely();
    names.map(|name| (name, meaning(name))).collect()
}

impl<'db> Comparison<'_, 'db> {
    pub fn entities(&self, entity: Kept<'db>) -> Vec<Part> {
        let mut parts = self.supertype_clauses(entity);
        parts.extend(self.supertypes(entity));
        parts.extend(self.attributes(entity));
        parts
    }

    fn supertypes(&self, entity: Kept<'db>) -> Vec<Part> {
        let (olds, news) = (supertypes(self.old, entity.old), supertypes(self.new, entity.new));
        let (old_db, db) = (self.old.db, self.new.db);
        let is_same = |old: &Supertype<'db>, new: &Supertype<'db>| match (old.1, new.1) {
            (Some(old), Some(new)) => old.key(old_db) == new.key(db),
            _ => old.0.key() == new.0.key(),
        };
        let mut parts = Vec::new();
        for (name, lost) in olds.iter().filter(|old| !news.iter().any(|new| is_same(old, new))) {
            let is_it = |it: &Decl<'db>| lost.is_some_and(|lost| lost.key(old_db) == it.key(db));
            let verdict = match lineage(db, entity.new).entities.iter().any(is_it) {
                true => self.reordered(entity),
                false => Verdict::BREAKING,
            };
            parts.push(Part::new(Action::Removed, "supertype", verdict).named(name.text()));
        }
        for (name, gained) in news.iter().filter(|new| !olds.iter().any(|old| is_same(old, new))) {
            let verdict = match gained.map(|gained| lineage(db, gained)) {
                Some(gained) if !gained.is_incomplete => self.gains(entity, &gained.entities),
                _ => Verdict::breaking("what it demands is not known"),
            };
            parts.push(Part::new(Action::Added, "supertype", verdict).named(name.text()));
        }

        let stores = |side: Side<'_, 'db>, supertype: Decl<'db>| {
            let all = lineage(side.db, supertype);
            let mut attributes = all.entities.iter().flat_map(|&it| own_attributes(side.db, it));
            all.is_incomplete || attributes.any(|(_, attribute)| attribute.is_constructed())
        };
        let storing = |side: Side<'_, 'db>, all: &[Supertype<'db>]| {
            let all = all.iter().filter(|(_, meaning)| meaning.is_none_or(|it| stores(side, it)));
            all.map(|(name, _)| name.text()).collect()
        };
        let is_unknown = lineage(db, entity.new).is_incomplete;
        if let Some([old, new]) = reordering(storing(self.old, &olds), storing(self.new, &news))
            && (is_unknown || self.reordered(entity).reason.is_some())
        {
            parts.push(Part::between("supertype_order", Some(old), Some(new), misread()));
        }
        parts
    }

    fn reordered(&self, entity: Kept<'db>) -> Verdict {
        let is_reordered =
            self.instantiable(entity).into_iter().any(|it| self.layouts(it).is_reordered());
        if is_reordered { misread() } else { Verdict::SAFE }
    }

    /// What it does to the instances of `entity` to be instances of `ancestors` too.
    fn gains(&self, entity: Kept<'db>, ancestors: &[Decl<'db>]) -> Verdict {
        let judge = |instantiable: Kept<'db>| {
            let had = &lineage(self.old.db, instantiable.old).entities;
            let is_new =
                |it: &&Decl<'db>| had.iter().all(|old| old.key(self.old.db) != it.key(self.new.db));
            let gained: Vec<_> = ancestors.iter().filter(is_new).copied().collect();
            if gained.is_empty() {
                return Verdict::SAFE;
            }
            Verdict::worst(gained.iter().map(|&ancestor| self.meets(instantiable, ancestor)))
                .or(|| self.counts_type_names(instantiable))
                .or(|| self.combination(instantiable))
                .or(|| self.in_complex_instances(instantiable))
        };
        Verdict::worst(self.instantiable(entity).into_iter().map(judge))
            .or(|| self.reordered(entity))
    }

    fn meets(&self, entity: Kept<'db>, gained: Decl<'db>) -> Verdict {
        let (db, name) = (self.new.db, gained.name(self.new.db));
        let attribute = |(attr, attribute): (_, &analysis::definition::Attribute<'db>)| {
            let mut verdict = self.fits(entity, attr);
            let brings = format!("it brings {name}.{}", attribute.name);
            if verdict.mark != Verdict::SAFE.mark {
                verdict.reason =
                    Some(verdict.reason.map_or(brings.clone(), |why| format!("{brings}: {why}")));
            }
            verdict
        };
        let tested = Fact::TypeName(gained.key(db));
        let counted = || match self.new.depends_on(Fact::Population(gained)) {
            Some(source) => self.blame(source, &format!("applies to every {name}")),
            None => Verdict::SAFE,
        };
        Verdict::worst(own_attributes(db, gained).map(attribute))
            .or(|| self.meets_rules_of(entity, gained))
            .or(counted)
            .or(|| self.if_depended_on(tested, tested, &format!("tests for {name}")))
    }

    /// A rule that names no supertype may still notice one more.
    fn counts_type_names(&self, entity: Kept<'db>) -> Verdict {
        let ancestors = lineage(self.new.db, entity.new).entities.iter().copied().map(Some);
        let mut facts = ancestors.chain([None]).map(Fact::TypeNames);
        let source = facts.find_map(|fact| self.new.depends_on(fact));
        source.map_or(Verdict::SAFE, |source| {
            self.blame(source, "counts the names that TYPEOF gives")
        })
    }

    /// Whether its instances are still of a combination of entities that is allowed (annex B).
    fn combination(&self, entity: Kept<'db>) -> Verdict {
        let (db, schema) = (self.new.db, entity.new.schema(self.new.db));
        let was = forbidden(
            self.old.db,
            entity.old.schema(self.old.db),
            &lineage(self.old.db, entity.old).entities,
        );
        let alone = match (was, forbidden(db, schema, &lineage(db, entity.new).entities)) {
            (Some(Forbidden::Abstract(_)), Some(Forbidden::Abstract(_))) => None,
            (_, is) => is,
        };
        let beside = |partner: Decl<'db>| {
            exclusion(db, schema, &[entity.new, self.old.counterpart(partner, self.new)?])
        };
        let name = |decl: Decl<'db>| decl.name(db);
        match alone.or_else(|| self.partners(entity.old).find_map(beside)) {
            None => Verdict::SAFE,
            Some(Forbidden::NotCovered { by, .. }) => Verdict::breaking(format!(
                "the TOTAL_OVER of {} does not list {}",
                name(by),
                name(entity.new)
            )),
            Some(Forbidden::Excluded { by, one, other }) => Verdict::breaking(format!(
                "a ONEOF of {} parts {} from {}",
                name(by),
                name(one),
                name(other)
            )),
            Some(Forbidden::Unaccompanied { by, present }) => Verdict::breaking(format!(
                "an AND of {} demands more than {}",
                name(by),
                name(present)
            )),
            Some(_) => Verdict::BREAKING,
        }
    }

    /// The entities beside its own line with which an older instance could combine `entity`.
    fn partners(&self, entity: Decl<'db>) -> impl Iterator<Item = Decl<'db>> {
        let db = self.old.db;
        let above = lineage(db, entity).entities.iter().skip(1);
        let beside = above.flat_map(move |&ancestor| children_anywhere(db, ancestor));
        beside.filter(move |&other| {
            !is_a(db, entity, other)
                && !is_a(db, other, entity)
                && self.could_combine(entity, other)
        })
    }

    /// A complex instance lists each of its entities, with the attributes that this one declares.
    pub fn in_complex_instances(&self, entity: Kept<'db>) -> Verdict {
        let name = |decl: Decl<'db>| decl.name(self.old.db);
        self.partners(entity.old).next().map_or(Verdict::SAFE, |partner| {
            Verdict::rewrite(format!(
                "in a complex instance, such as one of {} and {}",
                name(entity.old),
                name(partner)
            ))
        })
    }
}
