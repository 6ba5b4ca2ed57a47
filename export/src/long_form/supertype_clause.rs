//! Writes an entity's SUPERTYPE OF: its own expression and those of its subtype constraints, pruned.

use analysis::inheritance::is_a;
use analysis::model::{Subtypes, constraint, is_abstract};
use analysis::{Decl, DeclKind};

use super::Writer;

impl<'db> Writer<'_, 'db> {
    /// Whether `subtype` is in the long form, and is a subtype of `entity`.
    pub(super) fn has_subtype(&self, entity: Decl<'db>, subtype: Decl<'db>) -> bool {
        subtype != entity && self.contents.has(subtype) && is_a(self.db, subtype, entity)
    }

    /// What stands between the name of an entity and SUBTYPE OF.
    pub(super) fn supertype_clause(&mut self, entity: Decl<'db>) -> String {
        let db = self.db;
        let (mut parts, mut violations) = (Vec::new(), Vec::new());
        for &owner in [entity].iter().chain(self.contents.subtype_constraints(entity)) {
            let Some(whole) = constraint(db, owner).and_then(|stated| stated.expression.as_ref())
            else {
                continue;
            };
            let Some(mut part) = whole.pruned(&|subtype| self.has_subtype(entity, subtype)) else {
                continue;
            };

            // The clause can name only direct subtypes, so an expression with others becomes a rule.
            let is_direct = |subtype: Decl<'db>| {
                subtype.entity(db).is_some_and(|own| own.supertypes.contains(&entity))
            };
            if entity.parent(db).is_none() && !part.entities().into_iter().all(is_direct) {
                self.add_violations(&part, &mut violations);
                match part.pruned(&is_direct) {
                    Some(direct) if !has_and(whole) => part = direct,
                    _ => continue,
                }
            }
            // In a subtype constraint, one name alone says nothing.
            if (owner == entity || !matches!(part, Subtypes::Entity(_))) && !parts.contains(&part) {
                parts.push(part);
            }
        }
        if entity.parent(db).is_none() {
            self.keep_conjunctions(&mut parts, &mut violations);
        }
        if !violations.is_empty() {
            let name = self.names.fresh(&format!("{}_subtypes", self.names.of(db, entity)));
            self.add(DeclKind::Rule, &name, self.rule(&name, &[entity], &violations));
        }

        let prefix = if is_abstract(db, self.root, entity) { " ABSTRACT" } else { "" };
        let expression = if parts.len() > 1 { Some(Subtypes::AndOr(parts)) } else { parts.pop() };
        match expression {
            Some(expression) => {
                format!("{prefix} SUPERTYPE OF ({})", self.subtypes_text(&expression, None))
            }
            None if prefix.is_empty() => String::new(),
            None => format!("{prefix} SUPERTYPE"),
        }
    }

    /// All the constraints must hold, but `(a AND b) ANDOR ONEOF (a, c)` allows an `a` alone. So a part
    /// with an AND that shares a name with another part is also stated as a rule.
    fn keep_conjunctions(&self, parts: &mut Vec<Subtypes<'db>>, violations: &mut Vec<String>) {
        for part in parts.clone().iter().filter(|part| has_and(part) || impossible_count(part) > 0)
        {
            let own = part.entities();
            let overlaps = |other: &Subtypes<'db>| {
                other != part && other.entities().iter().any(|entity| own.contains(entity))
            };
            if has_alternatives(part) {
                // No rule can be made of this part, so the others leave the clause instead.
                for other in
                    parts.extract_if(.., |other| overlaps(other) && !has_alternatives(other))
                {
                    self.add_violations(&other, violations);
                }
            } else if parts.contains(part) && parts.iter().any(overlaps) {
                self.add_violations(part, violations);
            }
        }
    }

    /// `within` is the operator that `expression` is an operand of.
    fn subtypes_text(&self, expression: &Subtypes<'db>, within: Option<&str>) -> String {
        let (operator, operands) = match expression {
            Subtypes::Entity(subtype) => return self.names.of(self.db, *subtype).to_owned(),
            Subtypes::OneOf(operands) => ("ONEOF", operands),
            Subtypes::And(operands) => ("AND", operands),
            Subtypes::AndOr(operands) => ("ANDOR", operands),
        };
        let texts: Vec<_> =
            operands.iter().map(|operand| self.subtypes_text(operand, Some(operator))).collect();
        if operator == "ONEOF" {
            return format!("ONEOF ({})", texts.join(", "));
        }
        let chain = texts.join(&format!(" {operator} "));
        if within.is_some_and(|outer| outer != operator) { format!("({chain})") } else { chain }
    }

    /// Adds a condition on the instance `%` for each way to break `expression`.
    fn add_violations(&self, expression: &Subtypes<'db>, found: &mut Vec<String>) {
        let (Subtypes::OneOf(operands) | Subtypes::And(operands) | Subtypes::AndOr(operands)) =
            expression
        else {
            return;
        };
        let count =
            |entities: &[Decl<'db>]| format!("SIZEOF({} * TYPEOF(%))", self.type_strings(entities));

        // Count the operands that the instance is of.
        let all = distinct_entities(expression);
        let taken = if all.len() == operands.len()
            && operands.iter().all(|operand| matches!(operand, Subtypes::Entity(_)))
        {
            count(&all)
        } else {
            let tests: Vec<_> = operands
                .iter()
                .map(|operand| count(&distinct_entities(operand)) + " > 0")
                .collect();
            format!("SIZEOF(QUERY(%_test <* [{}] | %_test))", tests.join(", "))
        };
        match expression {
            Subtypes::OneOf(_) => found.push(format!("{taken} > 1")),
            Subtypes::And(_) => found.push(format!("{{0 < {taken} < {}}}", operands.len())),
            _ => {}
        }
        for operand in operands {
            self.add_violations(operand, found);
        }
    }
}

fn distinct_entities<'db>(expression: &Subtypes<'db>) -> Vec<Decl<'db>> {
    let (mut entities, mut seen) = (expression.entities(), rustc_hash::FxHashSet::default());
    entities.retain(|&entity| seen.insert(entity));
    entities
}

/// Whether an expression allows a subtype in more than one way, as `ONEOF (a, a AND b)` does.
fn has_alternatives(expression: &Subtypes<'_>) -> bool {
    expression.entities().len() > distinct_entities(expression).len() + impossible_count(expression)
}

/// How often an expression has `ONEOF (a, a)`, which is what remains of an AND without its partner.
fn impossible_count(expression: &Subtypes<'_>) -> usize {
    match expression {
        Subtypes::Entity(_) => 0,
        Subtypes::OneOf(operands) if matches!(&operands[..], [one, other] if one == other) => 1,
        Subtypes::OneOf(operands) | Subtypes::And(operands) | Subtypes::AndOr(operands) => {
            operands.iter().map(impossible_count).sum()
        }
    }
}

fn has_and(expression: &Subtypes<'_>) -> bool {
    match expression {
        Subtypes::Entity(_) => false,
        Subtypes::And(_) => true,
        Subtypes::OneOf(operands) | Subtypes::AndOr(operands) => operands.iter().any(has_and),
    }
}
