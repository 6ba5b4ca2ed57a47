//! The global rules that say what the 1994 edition has no other way to say: TOTAL_OVER, and which
//! entities are only referenced.

use analysis::definition::Definition;
use analysis::{Decl, DeclKind, Target, checked};
use syntax::SyntaxKind::TOTAL_OVER_CLAUSE;
use syntax::{Key, KeySet};

use super::descriptions::Descriptions;
use super::{Writer, names};

/// Annex G fixes these two names.
const DEPENDENCE_RULE: &str = "validate_dependently_instantiable_entity_data_types";
const DEPENDENCE_FUNCTION: &str = "dependently_instantiated";

impl<'db> Writer<'_, 'db> {
    pub(super) fn total_over_rules(&mut self, descriptions: &Descriptions<'db>) {
        let (db, contents) = (self.db, self.contents);
        for &entity in contents.kept.iter().filter(|it| it.parent(db).is_none()) {
            for &constraint in contents.constraints.get(&entity).into_iter().flatten() {
                let clauses = constraint.node(db).all(TOTAL_OVER_CLAUSE);
                let subtypes = clauses.flat_map(|it| self.subtypes_in(constraint, it, entity));
                let subtypes: Vec<_> = subtypes.map(|(_, subtype)| subtype).collect();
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
        let entities =
            contents.kept.iter().filter(|it| it.is_entity(db) && it.parent(db).is_none());
        let (mut local, mut dependent): (Vec<Decl<'db>>, Vec<_>) =
            entities.partition(|it| contents.local.contains(it));
        let earlier = self.kept_as(DEPENDENCE_RULE, DeclKind::Rule);
        if dependent.is_empty() && earlier.len() < 2 {
            return;
        }
        for entity in self.withdraw_dependence_rules(&earlier) {
            dependent.extend(local.extract_if(.., |it| *it == entity));
        }
        // Below a dependent supertype, the first local subtype is enough to know an instance by.
        local.retain(|entity| {
            let mut supertypes = entity.entity(db).into_iter().flat_map(|it| &it.supertypes);
            supertypes.any(|it| dependent.contains(it))
        });
        for entities in [&mut local, &mut dependent] {
            entities.sort_by_cached_key(|&it| self.names.of(db, it).to_ascii_lowercase());
        }
        let function = self.names.fresh(DEPENDENCE_FUNCTION);
        let rule = self.names.fresh(DEPENDENCE_RULE);
        let text = self.rule(&rule, &dependent, &[format!("NOT {function}(%, [])")]);
        self.add(DeclKind::Rule, &rule, text);

        let mut stands_alone =
            format!("(SIZEOF({} * TYPEOF(instance)) = 0)", self.type_strings(&dependent));
        if !local.is_empty() {
            stands_alone +=
                &format!(" OR (SIZEOF({} * TYPEOF(instance)) > 0)", self.type_strings(&local));
        }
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

    fn kept_as(&self, name: &str, kind: DeclKind) -> Vec<Decl<'db>> {
        let (db, key) = (self.db, Key::of(name));
        let kept = self.contents.kept.iter().copied();
        kept.filter(|it| it.key(db) == key && it.kind(db) == kind && it.parent(db).is_none())
            .collect()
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
                checked(db, user).references.iter().any(|it| it.target == Target::Decl(function))
            };
            let mut users = self.contents.kept.iter().copied().filter(calls);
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
        let entities: Vec<_> = entities.iter().map(|&it| self.names.of(self.db, it)).collect();
        let taken: KeySet = entities.iter().map(|it| Key::of(it)).collect();
        let variable = names::unique("instance", |key| !taken.contains(&key));
        let mut text = format!("RULE {name} FOR ({});\nWHERE\n", entities.join(", "));
        let pairs =
            entities.iter().flat_map(|entity| conditions.iter().map(move |it| (entity, it)));
        for (number, (entity, condition)) in (1..).zip(pairs) {
            let condition = condition.replace('%', &variable);
            text +=
                &format!("WR{number}: SIZEOF(QUERY({variable} <* {entity} | {condition})) = 0;\n");
        }
        text + "END_RULE;"
    }

    fn type_strings(&self, entities: &[Decl<'db>]) -> String {
        let strings: Vec<_> =
            entities.iter().map(|&it| self.names.type_string(self.db, it)).collect();
        format!("[{}]", strings.join(", "))
    }
}
