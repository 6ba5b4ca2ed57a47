//! Evaluates one rule as a validation does, and keeps the reasons for its verdicts.

use analysis::{Db, Schema, spelling};

use super::Step;
use super::steps::step;
use crate::compile::compile;
use crate::exchange::InstanceId;
use crate::machine::{Machine, threads};
use crate::population::Population;
use crate::program::RuleId;
use crate::validate::{Inspection, drop_rules, inspect};
use crate::{Constraint, Tally, constraints, declarations};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explanation<'db> {
    /// Of the instances that were looked at. `None` if the rule applies to none of them.
    pub tally: Option<Tally<'db>>,
    pub cases: Vec<Case<'db>>,
}

/// The rule on one instance, or a global rule on the file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Case<'db> {
    pub instance: Option<InstanceId>,
    pub verdict: Verdict,
    /// `None` if the rule was not evaluated, and for a uniqueness rule that holds.
    pub tree: Option<Step<'db>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    Holds,
    Unknown,
    Violated,
    /// With words that can follow "as".
    NotEvaluated(String),
}

/// The rule `item.WR1`, or all rules of `item`, in any letter case. An error says why there is none.
pub fn rules_named<'db>(
    db: &'db dyn Db,
    schemas: &[Schema<'db>],
    name: &str,
) -> Result<Vec<(Schema<'db>, Constraint<'db>)>, String> {
    let owners = || {
        schemas
            .iter()
            .flat_map(|&schema| declarations(db, schema).iter().map(move |&decl| (schema, decl)))
    };
    let owner = name.split('.').next().unwrap_or_default();
    let mut stated = Vec::new();
    for (schema, decl) in owners().filter(|(_, decl)| decl.name(db).eq_ignore_ascii_case(owner)) {
        stated.extend(constraints(db, decl).into_iter().map(|rule| (schema, rule)));
    }
    let is_named = |rule: &Constraint<'_>| name == owner || rule.name.eq_ignore_ascii_case(name);
    let (found, others): (Vec<_>, Vec<_>) =
        stated.into_iter().partition(|(_, rule)| is_named(rule));
    if !found.is_empty() {
        return Ok(found);
    }
    let names: Vec<_> = others.iter().map(|(_, rule)| format!("`{}`", rule.name)).collect();
    let advice = match spelling::nearest(owner, owners().map(|(_, decl)| decl.name(db))) {
        _ if !names.is_empty() => format!("; `{owner}` has {}", names.join(", ")),
        _ if owners().any(|(_, decl)| decl.name(db).eq_ignore_ascii_case(owner)) => {
            format!(
                "; `{owner}` states none, and an inherited rule goes by the name of its supertype"
            )
        }
        Some(near) => format!("; did you mean `{near}{}`?", &name[owner.len()..]),
        None => String::new(),
    };
    Err(format!("the schema has no rule `{name}`{advice}"))
}

/// The case of `instance`; with none, the first `most` cases in which the rule is violated or not
/// evaluated. A global rule has its one case, whose tree looks at `instance` if a query runs over it.
pub fn rule<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    constraint: &Constraint<'db>,
    instance: Option<InstanceId>,
    most: usize,
) -> Explanation<'db> {
    let mut program = compile(db, population, true);
    drop_rules(&mut program, |own| own != constraint);
    let Some(id) = program.rules.iter().position(|rule| rule.constraint == *constraint) else {
        return Explanation { tally: None, cases: Vec::new() };
    };
    let program = &program;
    let instances = &population.instances;
    let mut results = threads::run(
        db,
        1,
        || {},
        |is_cancelled| {
            let mut cases = Vec::new();
            let inspection = Inspection { rule: RuleId(id as u32), instance, most };
            let new_machine = || Machine::new(program, instances, is_cancelled);
            let counts = inspect(inspection, new_machine, |machine, judged| {
                let tree = judged.reason.map(|reason| step(machine, program, &reason));
                cases.push(Case { instance: judged.instance, verdict: judged.verdict, tree });
            });
            (counts, cases)
        },
    );
    let Some((counts, cases)) = results.pop() else {
        let verdict = Verdict::NotEvaluated("no thread could start".to_owned());
        return Explanation { tally: None, cases: vec![Case { instance, verdict, tree: None }] };
    };
    Explanation { tally: counts.into_tally(constraint), cases }
}
