//! Runs a module's mapping on an exchange file, which shows the file as the objects of the ARM.
//!
//! `catalogue` finds the entries, and `plans` joins their resolved paths into what is to be run.
//! `machine` follows a plan from one instance, by the `counterparts` of the MIM's names in the
//! file's schema. `objects` gathers the results. `conformance` holds each attribute's values against
//! its declaration, and `arm_rules` runs the ARM's rules on the objects that `premises` picks.

mod arm_rules;
mod catalogue;
mod conformance;
mod counterparts;
mod datum;
mod findings;
mod machine;
mod objects;
mod plans;
mod premises;

use analysis::inheritance::{Attr, find_attribute};
use analysis::mapping::Module;
use analysis::mapping::resolved::Obstacle;
use analysis::{Db, Decl, File, Rule};
pub use arm_rules::{ArmReport, Breach};
pub use datum::Datum;
pub use premises::Premises;
use salsa::SalsaValue;
use syntax::TextRange;

use self::catalogue::{Catalogue, mappings_for};
use self::machine::Machine;
use crate::Population;
use crate::exchange::InstanceId;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Whether to fill in [`EntryResult::steps`].
    pub count_steps: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, SalsaValue)]
pub struct View<'db> {
    /// In the order of the file. An instance is here once for each ARM entity whose entry it meets.
    pub objects: Vec<Object<'db>>,
    /// The module's entries, and then the entries of the modules that it imports.
    pub entries: Vec<EntryResult>,
    /// The ARM entities whose objects were looked for.
    pub entities: Vec<Decl<'db>>,
    /// In the order of the file.
    pub faults: Vec<Fault<'db>>,
    /// The entities and attributes that the entries name, and the file's schema does not have.
    pub lacking: Vec<String>,
    /// The explicit attributes of the objects for which there is no entry.
    pub unmapped: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub struct Object<'db> {
    pub entity: Decl<'db>,
    pub instance: InstanceId,
    /// Whether the instance is an object of no subtype of the entity.
    pub is_most_specific: bool,
    /// Inherited attributes first. An attribute with no entry that could be run is left out.
    pub attributes: Vec<(Attr<'db>, Vec<Datum>)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EntryResult {
    pub file: File,
    /// Where the entry names its entity or attribute.
    pub range: TextRange,
    /// Empty for the rest of a mapping that cannot be read to its end.
    pub name: String,
    pub is_attribute: bool,
    /// The entry's objects; or for an attribute, the objects to which the entry gives a value.
    pub instances: Vec<InstanceId>,
    pub values: usize,
    /// Why the entry, or one of its alternatives, was not run.
    pub obstacles: Vec<Obstacle>,
    /// How many instances or values get past each step.
    pub steps: Vec<(TextRange, usize)>,
}

/// Values that the ARM does not allow an attribute to have.
#[derive(Clone, Debug, PartialEq, Eq, SalsaValue)]
pub struct Fault<'db> {
    pub rule: Rule,
    pub kind: FaultKind,
    /// The mapping that has the entry, and where the entry names its attribute.
    pub file: File,
    pub range: TextRange,
    /// The step at which the path found no value. For an extension, it may be in another mapping.
    pub dry_step: Option<(File, TextRange)>,
    pub entity: Decl<'db>,
    pub instance: InstanceId,
    pub attribute: Attr<'db>,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FaultKind {
    NoValue,
    SeveralValues,
    WrongType,
    BrokenBound,
}

impl<'db> Object<'db> {
    /// The name of one of its attributes: `Supertype.name` if the entity inherits two of that name.
    pub fn label(&self, db: &'db dyn Db, attr: Attr<'db>) -> String {
        let declared = attr.get(db);
        match find_attribute(db, self.entity, declared.key).len() {
            0 | 1 => declared.name.to_string(),
            _ => format!("{}.{}", attr.entity.name(db), declared.name),
        }
    }
}

impl FaultKind {
    pub fn name(self) -> &'static str {
        match self {
            FaultKind::NoValue => "no-value",
            FaultKind::SeveralValues => "several-values",
            FaultKind::WrongType => "wrong-type",
            FaultKind::BrokenBound => "broken-bound",
        }
    }
}

impl<'db> View<'db> {
    pub fn objects_of(&self, instance: InstanceId) -> &[Object<'db>] {
        about(&self.objects, instance, |object| object.instance)
    }

    pub fn faults_of(&self, instance: InstanceId) -> &[Fault<'db>] {
        about(&self.faults, instance, |fault| fault.instance)
    }
}

fn about<T>(sorted: &[T], instance: InstanceId, subject: impl Fn(&T) -> InstanceId) -> &[T] {
    let rest = &sorted[sorted.partition_point(|item| subject(item) < instance)..];
    &rest[..rest.partition_point(|item| subject(item) == instance)]
}

/// Runs the mappings of `module`, and of the modules that its ARM imports.
pub fn view<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    module: Module<'db>,
    options: &Options,
) -> View<'db> {
    let Some(arm) = module.arm else { return View::default() };
    let catalogue = Catalogue::new(db, arm, &mappings_for(db, arm));
    objects::gather(&mut Machine::new(db, population, module, catalogue, *options))
}

/// Like [`view`], and then runs the rules of the ARM on the objects.
pub fn checked_view<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    module: Module<'db>,
    options: &Options,
    premises: Premises<'db>,
) -> (View<'db>, ArmReport) {
    let Some(arm) = module.arm else { return Default::default() };
    let catalogue = Catalogue::new(db, arm, &mappings_for(db, arm));
    let mut machine = Machine::new(db, population, module, catalogue, *options);
    machine.misleading = premises.misleading(population);
    machine.premises = premises;
    let view = objects::gather(&mut machine);
    let report = arm_rules::check(&mut machine, &view);
    (view, report)
}

/// Does all the work that [`view`] needs no exchange file for, so that another thread may do it.
pub fn prepare<'db>(db: &'db dyn Db, module: Module<'db>) {
    if let Some(arm) = module.arm {
        Catalogue::new(db, arm, &mappings_for(db, arm)).interfaced();
    }
}

/// The ARM entities whose entries in `mappings` an instance meets. It makes no pass over the file.
pub fn entities_of<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    mappings: &[File],
    instance: InstanceId,
) -> Vec<Decl<'db>> {
    let mut found = Vec::new();
    for &file in mappings {
        let module = analysis::mapping::module(db, file);
        let Some(arm) = module.arm else { continue };
        let catalogue = Catalogue::new(db, arm, &[file]);
        let entities = catalogue.entities();
        let mut machine = Machine::new(db, population, module, catalogue, Options::default());
        for entity in entities {
            if !found.contains(&entity) && machine.is_object(entity, instance) {
                found.push(entity);
            }
        }
    }
    found
}
