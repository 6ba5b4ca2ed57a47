//! Compares the supertypes of an entity. A new one brings all that is demanded of its instances.

use analysis::Decl;
use analysis::closure::children_anywhere;
use analysis::inheritance::{Attr, is_a, lineage, own_attributes};
use analysis::model::{Forbidden, Mention, exclusion, mention, slots};
use analysis::types::combination::forbidden;
use syntax::{KeySet, ast};

use super::attributes::misread;
use super::canonical::reordering;
use super::comparison::{Comparison, Kept, Side};
use super::influence::Fact;
use super::review::{Action, Part};
use super::verdict::{Mark, Verdict};

impl<'db> Side<'_, 'db> {
    /// The names after SUBTYPE OF.
    fn supertypes(self, entity: Decl<'db>) -> Vec<Mention<'db>> {
        let names =
            ast::Entity::cast(entity.node(self.db)).into_iter().flat_map(ast::Entity::supertypes);
        names.map(|name| mention(self.db, entity, name)).collect()
    }

    /// The names of an entity and of all its supertypes.
    fn ancestor_names(self, entity: Decl<'db>) -> KeySet {
        lineage(self.db, entity).entities.iter().map(|&ancestor| self.names.of(ancestor)).collect()
    }

    /// The names of the supertypes that may give an instance values to write.
    fn supertypes_with_values(self, entity: Decl<'db>) -> Vec<&'db str> {
        let mut names = Vec::new();
        for supertype in self.supertypes(entity) {
            match supertype.decl {
                Some(decl)
                    if !lineage(self.db, decl).is_incomplete && slots(self.db, decl).is_empty() => {
                }
                Some(decl) => names.push(self.names.text(decl)),
                None => names.push(supertype.name.text()),
            }
        }
        names
    }
}

impl<'db> Comparison<'_, 'db> {
    pub fn entities(&self, entity: Kept<'db>) -> Vec<Part> {
        let mut parts = self.supertype_clauses(entity);
        parts.extend(self.supertypes(entity));
        parts.extend(self.attributes(entity));
        parts
    }

    fn supertypes(&self, entity: Kept<'db>) -> Vec<Part> {
        let (olds, news) = (self.old.supertypes(entity.old), self.new.supertypes(entity.new));
        let had: KeySet = olds.iter().map(|&old| self.old.names.of_mention(old)).collect();
        let has: KeySet = news.iter().map(|&new| self.new.names.of_mention(new)).collect();
        let mut parts = Vec::new();
        for lost in olds {
            let name = self.old.names.of_mention(lost);
            if !has.contains(&name) {
                // The entity may still inherit from it, through another supertype.
                let is_inherited = self.new.ancestor_names(entity.new).contains(&name);
                let verdict = if is_inherited { self.reordered(entity) } else { Verdict::BREAKING };
                parts
                    .push(Part::new(Action::Removed, "supertype", verdict).named(lost.name.text()));
            }
        }
        for gained in news.into_iter().filter(|&new| !had.contains(&self.new.names.of_mention(new)))
        {
            let verdict = match gained.decl.map(|gained| lineage(self.new.db, gained)) {
                Some(gained) if !gained.is_incomplete => self.gains(entity, &gained.entities),
                _ => Verdict::breaking("what it demands is not known"),
            };
            parts.push(Part::new(Action::Added, "supertype", verdict).named(gained.name.text()));
        }

        // The order of the supertypes is the order of the inherited values in a file.
        let olds = self.old.supertypes_with_values(entity.old);
        if let Some([old, new]) = reordering(olds, self.new.supertypes_with_values(entity.new))
            && (lineage(self.new.db, entity.new).is_incomplete
                || self.reordered(entity).is_breaking())
        {
            parts.push(Part::between("supertype_order", Some(old), Some(new), misread()));
        }
        parts
    }

    /// Breaking, if the values of the entity or of a subtype stand in another order.
    fn reordered(&self, entity: Kept<'db>) -> Verdict {
        let is_reordered =
            self.instantiable(entity).into_iter().any(|kept| self.slots(kept).is_reordered());
        if is_reordered { misread() } else { Verdict::SAFE }
    }

    /// What it does to the instances of `entity` to be instances of `ancestors` too.
    fn gains(&self, entity: Kept<'db>, ancestors: &[Decl<'db>]) -> Verdict {
        let judge = |instantiable: Kept<'db>| {
            let had = self.old.ancestor_names(instantiable.old);
            let mut gained = ancestors.to_vec();
            gained.retain(|ancestor| !had.contains(&ancestor.key(self.new.db)));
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

    /// Whether the older instances of `entity` meet all that one new supertype demands.
    fn meets(&self, entity: Kept<'db>, gained: Decl<'db>) -> Verdict {
        let (db, name) = (self.new.db, gained.name(self.new.db));
        let tested = Fact::TypeName(gained.key(db));
        Verdict::worst(own_attributes(db, gained).map(|(attr, _)| self.inherits(entity, attr)))
            .or(|| self.meets_rules_of(entity, gained))
            .or(|| match self.new.depends_on(Fact::Population(gained)) {
                Some(source) => self.blame(source, &format!("applies to every {name}")),
                None => Verdict::SAFE,
            })
            .or(|| self.if_depended_on(tested, tested, &format!("tests for {name}")))
    }

    /// Judges one attribute of a new supertype, and names the attribute in the reason.
    fn inherits(&self, entity: Kept<'db>, attr: Attr<'db>) -> Verdict {
        let mut verdict = self.fits(entity, attr);
        if verdict.mark != Mark::Safe {
            let db = self.new.db;
            let why = verdict.reason.map_or(String::new(), |why| format!(": {why}"));
            verdict.reason =
                Some(format!("it brings {}.{}{why}", attr.entity.name(db), attr.get(db).name));
        }
        verdict
    }

    /// A rule that names no supertype may still notice a new one, as `SIZEOF(TYPEOF(x))` does.
    fn counts_type_names(&self, entity: Kept<'db>) -> Verdict {
        let ancestors = lineage(self.new.db, entity.new).entities.iter().copied().map(Some);
        let mut facts = ancestors.chain([None]).map(Fact::TypeNames);
        match facts.find_map(|fact| self.new.depends_on(fact)) {
            Some(source) => self.blame(source, "counts the names that TYPEOF gives"),
            None => Verdict::SAFE,
        }
    }

    /// Whether the older instances of `entity` are still of an allowed combination of entities (annex B).
    fn combination(&self, entity: Kept<'db>) -> Verdict {
        let (db, schema) = (self.new.db, entity.new.schema(self.new.db));

        // First try an instance of the entity alone, and then complex instances.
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
                "a ONEOF of {} separates {} from {}",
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

    /// The siblings of `entity` and of its supertypes with which an older instance could combine it.
    pub fn partners(&self, entity: Decl<'db>) -> impl Iterator<Item = Decl<'db>> {
        let db = self.old.db;
        let above = lineage(db, entity).entities.iter().skip(1);
        let beside = above.flat_map(move |&ancestor| children_anywhere(db, ancestor));
        beside.filter(move |&other| {
            !is_a(db, entity, other)
                && !is_a(db, other, entity)
                && self.could_combine(entity, other)
        })
    }

    /// A complex instance lists each of its entities with that entity's own attributes. So a new
    /// supertype or a moved attribute changes how it is written, if `entity` can be part of one.
    pub fn in_complex_instances(&self, entity: Kept<'db>) -> Verdict {
        let Some(partner) = self.partners(entity.old).next() else { return Verdict::SAFE };
        let (one, other) = (entity.old.name(self.old.db), partner.name(self.old.db));
        Verdict::rewrite(format!("in a complex instance, such as one of {one} and {other}"))
    }
}
