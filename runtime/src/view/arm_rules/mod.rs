//! Holds the objects of a view against the rules of the ARM.
//!
//! `population` writes the objects as an exchange file of the ARM, with `values` for their attributes,
//! and [`validate`] checks that file. `gaps` knows what the mapping leaves open, and `needs` what a
//! rule reads. A verdict that depends on a gap is dropped, and the rule is listed as not evaluated.

mod gaps;
mod needs;
mod population;
mod values;

use analysis::closure::descendants;
use analysis::definition::AttributeKind;
use analysis::inheritance::Attr;
use analysis::model::{self, Forbidden};
use analysis::types::Bound;
use analysis::{Db, Decl, DeclKind, Rule};
use rustc_hash::{FxHashMap, FxHashSet};
use salsa::SalsaValue;

use self::gaps::{Gap, Gaps};
use self::needs::Needs;
use self::population::{ArmInstance, ArmPopulation};
use super::View;
use super::machine::Machine;
use crate::exchange::{Exchange, InstanceId};
use crate::wording::count;
use crate::{Constraint, Options, Population, Problem, Report, validate};

/// How the objects fare with the ARM's subtype constraints, inverses, and UNIQUE, WHERE and global rules.
#[derive(Clone, Debug, Default, PartialEq, Eq, SalsaValue)]
#[non_exhaustive]
pub struct ArmReport {
    /// In the order of the file.
    pub breaches: Vec<Breach>,
    /// Each rule that has no verdict for some object, with the reason.
    pub not_evaluated: Vec<String>,
}

/// A rule of the ARM that the objects break.
#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
#[non_exhaustive]
pub struct Breach {
    /// `None` for a global rule that singles out no object.
    pub instance: Option<InstanceId>,
    /// What breaches of one rule have in common, such as `Item.WR1`.
    pub rule: String,
    pub message: String,
}

impl ArmReport {
    /// One sentence on the rules that were not evaluated, if there are any.
    pub fn remark(&self) -> Option<String> {
        let verb = match self.not_evaluated.len() {
            0 => return None,
            1 => "is",
            _ => "are",
        };
        let rules = count(self.not_evaluated.len(), "ARM rule");
        Some(format!("{rules} {verb} not evaluated: {}", self.not_evaluated.join("; ")))
    }
}

pub(super) fn check<'db>(machine: &mut Machine<'_, 'db>, view: &View<'db>) -> ArmReport {
    let (db, arm) = (machine.db, machine.planner.catalogue.arm);
    let mut gaps = Gaps::of(machine, view);
    let objects = ArmPopulation::of(machine, view, &mut gaps);
    if !objects.instances.iter().any(|instance| instance.is_checked) && gaps.left_out.is_empty() {
        return ArmReport::default();
    }
    let exchange = Exchange::read(objects.text(machine, &mut gaps).into());
    let population = Population::new(db, arm, &exchange);
    let waived = crate::waived_rules(db, &[arm], &[]);
    let report = validate(db, &population, &Options { waived: &waived, ..Options::default() });

    let mut scaffolding = FxHashSet::default();
    for &id in &machine.premises.faulty {
        scaffolding.extend(machine.population.exchange().instance(id).mentions());
    }
    let is_of_module =
        machine.premises.is_example || machine.module_mim == Some(machine.population.schema());
    let mut judge = Judge {
        db,
        objects: &objects,
        gaps: &gaps,
        scaffolding,
        is_of_module,
        result: ArmReport::default(),
    };
    let by_number: FxHashMap<_, _> =
        objects.instances.iter().map(|instance| (instance.number, instance)).collect();
    judge.structure(&report, &by_number);
    judge.rules(&report, &by_number);

    let mut result = judge.result;
    result.not_evaluated.extend(gaps.left_out.iter().map(|entity| {
        format!("those of `{}`, which `{}` does not interface", entity.name(db), arm.name(db))
    }));
    result.breaches.sort_by_key(|breach| breach.instance);
    result.not_evaluated.sort();
    result.not_evaluated.dedup();
    result
}

type ByNumber<'a, 'db> = FxHashMap<u64, &'a ArmInstance<'db>>;

/// Sorts what validating the ARM population has found into breaches and rules without a verdict.
struct Judge<'a, 'db> {
    db: &'db dyn Db,
    objects: &'a ArmPopulation<'a, 'db>,
    gaps: &'a Gaps<'db>,
    /// The instances that faulty ones refer to. They may be there only to make that fault.
    scaffolding: FxHashSet<InstanceId>,
    /// Whether the file is an example or is of the MIM, and so holds no objects of later modules.
    is_of_module: bool,
    result: ArmReport,
}

impl<'db> Judge<'_, 'db> {
    fn breach(&mut self, instance: Option<&ArmInstance<'db>>, rule: String, message: &str) {
        let message = self.objects.with_file_numbers(message);
        let message = match instance {
            Some(instance) => {
                format!("{} breaks the ARM: {message}", self.objects.describe(instance))
            }
            None => format!("the objects break the ARM: {message}"),
        };
        let instance = instance.map(|instance| instance.source);
        self.result.breaches.push(Breach { instance, rule, message });
    }

    /// A gap that follows from a fault needs no remark: the fault is reported, or was meant.
    fn skip(&mut self, rule: &str, gap: &Gap) {
        if !gap.follows_from_fault {
            self.result.not_evaluated.push(format!("{rule} needs {}", gap.description));
        }
    }

    /// Subtype constraints and inverses.
    fn structure(&mut self, report: &Report<'db>, by_number: &ByNumber<'_, 'db>) {
        let db = self.db;
        // Find the inverses whose users may not all be known.
        let (mut open_inverses, mut seen) = (FxHashSet::default(), FxHashSet::default());
        for instance in self.objects.instances.iter().filter(|instance| instance.is_checked) {
            if !seen.insert(&instance.leaves) {
                continue;
            }
            for slot in model::attributes(db, &instance.leaves) {
                for inverse in slot.declarations().filter(|&attr| is_bounded_inverse(db, attr)) {
                    let Some(gap) = Needs::of_attribute(db, inverse).hidden_gap(self.gaps) else {
                        continue;
                    };
                    let name = &*inverse.get(db).name;
                    open_inverses.insert((&instance.leaves, name));
                    self.skip(&format!("the inverse `{}.{name}`", inverse.entity.name(db)), gap);
                }
            }
        }

        for problem in &report.problems {
            let Some(instance) = checked_instance(problem, by_number) else { continue };
            if problem.rule == Rule::InverseCount {
                // The message quotes the name of the inverse first.
                let name = problem.message.split('`').nth(1).unwrap_or_default();
                if !open_inverses.contains(&(&instance.leaves, name)) {
                    self.breach(Some(instance), name.to_owned(), &problem.message);
                }
            } else if problem.rule == Rule::ImpossibleInstance && self.is_forbidden(instance) {
                self.breach(Some(instance), problem.message.clone(), &problem.message);
            }
        }
    }

    /// Whether a subtype constraint forbids an instance, whatever the mapping leaves open.
    fn is_forbidden(&mut self, instance: &ArmInstance<'db>) -> bool {
        let (db, arm) = (self.db, self.objects.arm);
        let entities = model::supertypes_first(db, &instance.leaves);
        let supertype = match model::forbidden(db, arm, &entities) {
            Some(Forbidden::Excluded { .. }) => return true,
            Some(Forbidden::Abstract(supertype)) if !self.is_of_module => {
                let name = supertype.name(db);
                let remark = format!(
                    "`{name}` is abstract, but the file may have subtypes from other modules"
                );
                self.result.not_evaluated.push(remark);
                return false;
            }
            Some(Forbidden::Abstract(supertype) | Forbidden::NotCovered { supertype, .. }) => {
                supertype
            }
            Some(Forbidden::Unaccompanied { by, .. }) => {
                model::constraint(db, by).map_or(by, |constraint| constraint.supertype)
            }
            _ => return false,
        };
        // A subtype is missing. That is sure only if the mapping could have given each subtype, and
        // an abstract entity with none is waiting for a later module.
        let subtypes = descendants(db, arm, supertype);
        if let Some(gap) = subtypes.iter().find_map(|subtype| self.gaps.entities.get(subtype)) {
            self.skip(&format!("the constraint on the subtypes of `{}`", supertype.name(db)), gap);
            return false;
        }
        !subtypes.is_empty() && !self.scaffolding.contains(&instance.source)
    }

    /// Uniqueness rules, domain rules and global rules.
    fn rules(&mut self, report: &Report<'db>, by_number: &ByNumber<'_, 'db>) {
        let db = self.db;
        let mut checked_entities = FxHashSet::default();
        for instance in self.objects.instances.iter().filter(|instance| instance.is_checked) {
            checked_entities.extend(model::supertypes_first(db, &instance.leaves));
        }

        // Find the rules whose verdicts can be trusted.
        let key = |rule: &Constraint<'db>| (rule.decl, rule.range);
        let mut trusted = FxHashSet::default();
        for tally in &report.tallies {
            let rule = &tally.constraint;
            if !self.concerns(rule.decl, &checked_entities) {
                continue;
            }
            let (needs, name) = (Needs::of_rule(db, rule), format!("`{}`", rule.name));
            if let Some(gap) = needs.hidden_gap(self.gaps) {
                self.skip(&name, gap);
                continue;
            }
            if let Some(gap) = needs.unknown_value(self.gaps).filter(|_| tally.not_evaluated > 0) {
                self.skip(&name, gap);
            }
            trusted.insert(key(rule));
        }

        for problem in &report.problems {
            let Some(rule) =
                problem.constraint.as_ref().filter(|rule| trusted.contains(&key(rule)))
            else {
                continue;
            };
            let instance = checked_instance(problem, by_number);
            if problem.instance.is_some() && instance.is_none() {
                continue;
            }
            if problem.rule == Rule::RuleNotEvaluated {
                let remark = problem.message.replacen(" is not evaluated,", ",", 1);
                self.result.not_evaluated.push(remark);
            } else if instance.is_some() {
                self.breach(instance, rule.name.clone(), &problem.message);
            } else {
                self.global_rule(rule, problem, report.offenders(problem));
            }
        }
    }

    /// Whether the rules of a declaration bear on an object that is checked.
    fn concerns(&self, owner: Decl<'db>, checked_entities: &FxHashSet<Decl<'db>>) -> bool {
        match owner.kind(self.db) {
            DeclKind::Entity => checked_entities.contains(&owner),
            DeclKind::Rule if owner.schema(self.db) != self.objects.arm => {
                let entities = owner.constrained_entities(self.db);
                entities.iter().any(|entity| checked_entities.contains(entity))
            }
            _ => true,
        }
    }

    /// Reports a global rule on its first offender that is checked, or with none, on the whole file.
    fn global_rule(&mut self, rule: &Constraint<'db>, problem: &Problem<'db>, ids: &[InstanceId]) {
        let objects = self.objects;
        let mut offenders = ids.iter().filter_map(|id| objects.instances.get(id.index()));
        let offender = offenders.find(|instance| instance.is_checked);
        let entities = rule.decl.constrained_entities(self.db);
        let may_be_to_blame = |instance: &ArmInstance<'db>| {
            !instance.is_checked && entities.iter().any(|&entity| instance.is_a(self.db, entity))
        };
        if offender.is_some() || ids.is_empty() && !objects.instances.iter().any(may_be_to_blame) {
            self.breach(offender, rule.name.clone(), &problem.message);
        }
    }
}

fn checked_instance<'a, 'db>(
    problem: &Problem<'_>,
    by_number: &ByNumber<'a, 'db>,
) -> Option<&'a ArmInstance<'db>> {
    by_number.get(&problem.instance?).copied().filter(|instance| instance.is_checked)
}

/// Whether an attribute is an inverse that some number of users would break.
fn is_bounded_inverse<'db>(db: &'db dyn Db, attr: Attr<'db>) -> bool {
    let takes_any_number = attr.ty(db).as_aggregate(db).is_some_and(|aggregate| {
        matches!(aggregate.bounds, None | Some([Bound::At(0), Bound::Unbounded]))
    });
    attr.get(db).kind == AttributeKind::Inverse && !takes_any_number
}
