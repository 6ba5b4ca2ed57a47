//! The global rules that say what the 1994 edition has no other way to say: TOTAL_OVER, and which
//! entities are only referenced.

use analysis::definition::Definition;
use analysis::inheritance::lineage;
use analysis::model;
use analysis::{Decl, DeclKind, Target, checked};
use rustc_hash::FxHashSet;
use syntax::{Key, KeySet};

use super::descriptions::Descriptions;
use super::{Writer, names};

/// Annex G fixes these two names.
const DEPENDENCE_RULE: &str = "validate_dependently_instantiable_entity_data_types";
const DEPENDENCE_FUNCTION: &str = "dependently_instantiated";

impl<'db> Writer<'_, 'db> {
    pub(super) fn total_over_rules(&mut self, descriptions: &Descriptions<'db>) {
        let (db, contents) = (self.db, self.contents);
        for entity in contents.of_kind(db, DeclKind::Entity) {
            for &constraint in contents.subtype_constraints(entity) {
                let Some(stated) = model::constraint(db, constraint) else { continue };
                let subtypes =
                    stated.pruned(&|subtype| self.has_subtype(entity, subtype)).total_over;
                if subtypes.is_empty() {
                    continue;
                }
                let name = self.names.fresh(&format!("total_over_{}", constraint.name(db)));
                let condition = format!("SIZEOF({} * TYPEOF(%)) = 0", self.type_strings(&subtypes));
                let mut text = self.rule(&name, &[entity], &[condition]);
                if let Some(remarks) = descriptions.get(&Some(constraint)) {
                    let tag = |name: &str| format!("\"{}.{name}", self.names.schema);
                    text += &remarks.replace(&tag(constraint.name(db)), &tag(&name));
                }
                self.add(DeclKind::Rule, &name, text);
            }
        }
    }

    /// An entity that is REFERENCEd or implicitly interfaced has instances only as the values of
    /// attributes (clause 11.2). In one schema, a rule must say so.
    pub(super) fn dependence_rule(&mut self) {
        let (db, contents) = (self.db, self.contents);
        let (mut local, mut dependent): (Vec<_>, Vec<_>) =
            contents.of_kind(db, DeclKind::Entity).partition(|&entity| contents.is_local(entity));
        let earlier = self.kept_as(DEPENDENCE_RULE, DeclKind::Rule);
        if dependent.is_empty() && earlier.len() < 2 {
            return;
        }
        for entity in self.withdraw_dependence_rules(&earlier) {
            dependent.extend(local.extract_if(.., |other| *other == entity));
        }
        for entities in [&mut local, &mut dependent] {
            entities.sort_by_cached_key(|&entity| self.names.of(db, entity).to_ascii_lowercase());
        }
        let function = self.names.fresh(DEPENDENCE_FUNCTION);
        let rule = self.names.fresh(DEPENDENCE_RULE);
        let text = self.rule(&rule, &dependent, &[format!("NOT {function}(%, [])")]);
        self.add(DeclKind::Rule, &rule, text);

        let stands_alone = self.independence_tests(&local, &dependent).join(" OR ");
        let text = format!(
            "FUNCTION {function}(instance : GENERIC; visited : SET OF GENERIC) : BOOLEAN;
               IF {stands_alone} THEN RETURN (TRUE); END_IF;
               IF instance IN visited THEN RETURN (FALSE); END_IF;
               RETURN (SIZEOF(QUERY(user <* USEDIN(instance, '') |
                 {function}(user, visited + instance))) > 0);
             END_FUNCTION;"
        );
        self.add(DeclKind::Function, &function, text);
    }

    /// Tests of `instance`, one of which holds if it needs no other to refer to it: it is of no
    /// `dependent` entity, or one of its most specific entities is `local`.
    fn independence_tests(&self, local: &[Decl<'db>], dependent: &[Decl<'db>]) -> Vec<String> {
        let db = self.db;
        let count = |entities: &[Decl<'db>]| {
            format!("SIZEOF({} * TYPEOF(instance))", self.type_strings(entities))
        };
        let supertypes =
            |entity: Decl<'db>| entity.entity(db).map_or(&[][..], |own| &own.supertypes);
        let mut tests = vec![format!("({} = 0)", count(dependent))];

        // Only a local entity that shares a supertype with a dependent one can meet it in an instance.
        let above: FxHashSet<_> =
            dependent.iter().flat_map(|&entity| &lineage(db, entity).entities).collect();
        let is_related =
            |entity: Decl<'db>| lineage(db, entity).entities.iter().any(|one| above.contains(one));
        let (mixed, mut pure): (Vec<_>, Vec<_>) = local
            .iter()
            .copied()
            .filter(|&entity| is_related(entity))
            .partition(|entity| above.contains(entity));

        // All the subtypes of a pure entity are local, so it is enough to test for the topmost.
        let all: FxHashSet<_> = pure.iter().copied().collect();
        pure.retain(|&entity| !supertypes(entity).iter().any(|supertype| all.contains(supertype)));
        if !pure.is_empty() {
            tests.push(format!("({} > 0)", count(&pure)));
        }

        // An entity with dependent subtypes counts only where none of its subtypes is present. Without
        // a supertype, it is then the instance's only entity, which the first test has covered.
        for entity in mixed.into_iter().filter(|&entity| !supertypes(entity).is_empty()) {
            let mut below = [local, dependent].concat();
            below.retain(|&subtype| supertypes(subtype).contains(&entity));
            let name = self.names.type_string(db, entity);
            tests.push(format!("(({name} IN TYPEOF(instance)) AND ({} = 0))", count(&below)));
        }
        tests
    }

    fn kept_as(&self, name: &str, kind: DeclKind) -> Vec<Decl<'db>> {
        let (db, key) = (self.db, Key::of(name));
        self.contents.of_kind(db, kind).filter(|decl| decl.key(db) == key).collect()
    }

    /// A source that is itself a long form has such a rule, which gives way to the one for all.
    /// Returns the entities that those rules were for.
    fn withdraw_dependence_rules(&mut self, rules: &[Decl<'db>]) -> Vec<Decl<'db>> {
        let db = self.db;
        if rules.is_empty() {
            return Vec::new();
        }
        let mut withdrawn = rules.to_vec();
        for function in self.kept_as(DEPENDENCE_FUNCTION, DeclKind::Function) {
            let calls = |&user: &Decl<'db>| {
                checked(db, user)
                    .references
                    .iter()
                    .any(|name| name.target == Target::Decl(function))
            };
            let mut users = self.contents.declarations().iter().copied().filter(calls);
            if users.all(|user| user == function || rules.contains(&user)) {
                withdrawn.push(function);
            }
        }
        for decl in withdrawn {
            let name = self.names.of(db, decl).to_ascii_lowercase();
            self.written.retain(|(_, written), _| *written != name);
            self.names.release(decl.key(db));
        }
        let entities = rules.iter().flat_map(|rule| match rule.definition(db) {
            Definition::Constraint(entities) => &entities[..],
            _ => &[],
        });
        entities.copied().collect()
    }

    /// A rule that no instance of `entities` meets any of `conditions`, in which it is written `%`.
    pub(super) fn rule(&self, name: &str, entities: &[Decl<'db>], conditions: &[String]) -> String {
        let entities: Vec<_> =
            entities.iter().map(|&entity| self.names.of(self.db, entity)).collect();
        let taken: KeySet = entities.iter().map(|name| Key::of(name)).collect();
        let variable = names::unique("instance", |key| !taken.contains(&key));
        let mut text = format!("RULE {name} FOR ({});\nWHERE\n", entities.join(", "));
        let pairs = entities
            .iter()
            .flat_map(|entity| conditions.iter().map(move |condition| (entity, condition)));
        for (number, (entity, condition)) in (1..).zip(pairs) {
            let condition = condition.replace('%', &variable);
            text +=
                &format!("WR{number}: SIZEOF(QUERY({variable} <* {entity} | {condition})) = 0;\n");
        }
        text + "END_RULE;"
    }

    /// An aggregate of the strings by which TYPEOF knows `entities`.
    pub(super) fn type_strings(&self, entities: &[Decl<'db>]) -> String {
        let strings: Vec<_> =
            entities.iter().map(|&entity| self.names.type_string(self.db, entity)).collect();
        format!("[{}]", strings.join(", "))
    }
}
