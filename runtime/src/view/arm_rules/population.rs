//! Joins the objects of a view into instances of the ARM, and writes those as an exchange file.

use analysis::inheritance::{Attr, is_a, share_ancestor};
use analysis::model::{self, Slot, interface};
use analysis::types::Ty;
use analysis::{Db, Decl, Schema};
use rustc_hash::FxHashMap;
use syntax::Key;

use super::gaps::{Gaps, is_partly_mapped};
use crate::exchange::{Exchange, InstanceId};
use crate::view::machine::{Doubt, Machine};
use crate::view::{Object, View};

/// An attribute that is not derived cannot be `*`, so the evaluator stops where a rule reads it.
const UNKNOWN: &str = "*";
/// How far above the file's numbers the spare ones start, so that no text is likely to quote one.
const SPARE_OFFSET: u64 = 1_000_003;

/// The objects of one MIM instance whose entities are related. Unrelated ones are instances apart.
pub(super) struct ArmInstance<'db> {
    pub source: InstanceId,
    /// That of `source`, or a spare one if another ARM instance has that.
    pub number: u64,
    /// Its most specific entities.
    pub leaves: Vec<Decl<'db>>,
    /// False if it is faulty or only presumed. It is then there only for others to refer to.
    pub is_checked: bool,
}

impl<'db> ArmInstance<'db> {
    pub fn is_a(&self, db: &'db dyn Db, entity: Decl<'db>) -> bool {
        self.leaves.iter().any(|&leaf| is_a(db, leaf, entity))
    }
}

pub(super) struct ArmPopulation<'a, 'db> {
    pub db: &'db dyn Db,
    pub arm: Schema<'db>,
    view: &'a View<'db>,
    file: &'db Exchange,
    /// The checked ones come first, as a UNIQUE rule blames the later of two instances.
    pub instances: Vec<ArmInstance<'db>>,
    /// Indexes into `instances`.
    pub by_source: FxHashMap<InstanceId, Vec<usize>>,
    /// The number in the file for each spare number.
    spares: FxHashMap<u64, u64>,
}

impl<'a, 'db> ArmPopulation<'a, 'db> {
    pub fn of(machine: &Machine<'_, 'db>, view: &'a View<'db>, gaps: &mut Gaps<'db>) -> Self {
        let mut population = ArmPopulation {
            db: machine.db,
            arm: machine.planner.catalogue.arm,
            view,
            file: machine.population.exchange(),
            instances: Vec::new(),
            by_source: FxHashMap::default(),
            spares: FxHashMap::default(),
        };
        for objects in view.objects.chunk_by(|one, other| one.instance == other.instance) {
            population.add(machine, objects, gaps);
        }
        population.instances.sort_by_key(|instance| !instance.is_checked);

        let highest = population.instances.iter().map(|instance| instance.number).max();
        let mut spare = highest.unwrap_or(0).wrapping_add(SPARE_OFFSET);
        for (index, instance) in population.instances.iter_mut().enumerate() {
            let siblings = population.by_source.entry(instance.source).or_default();
            siblings.push(index);
            if siblings.len() > 1 {
                spare = spare.wrapping_add(1);
                population.spares.insert(spare, instance.number);
                instance.number = spare;
            }
        }
        population
    }

    /// Adds the ARM instances that the objects of one MIM instance make.
    fn add(&mut self, machine: &Machine<'_, 'db>, objects: &[Object<'db>], gaps: &mut Gaps<'db>) {
        let (db, source) = (self.db, objects[0].instance);
        let (presumed, intended): (Vec<_>, Vec<_>) = objects
            .iter()
            .map(|object| object.entity)
            .partition(|&entity| machine.presumed.contains(&(source, entity)));

        // A presumed object that competes with another may not be there at all.
        let mut rivals = objects.iter().filter(|object| object.is_most_specific);
        if rivals.nth(1).is_some() {
            for &entity in &presumed {
                gaps.doubt_objects(db, entity, "whose entry has no constraint", false);
            }
        }
        // Nor may it add a subtype to an object that is checked.
        let mut apart = Vec::new();
        for entity in presumed {
            if intended.iter().any(|&other| share_ancestor(db, entity, other)) {
                gaps.doubt_objects(db, entity, "whose entry has no constraint", false);
            } else {
                apart.push(entity);
            }
        }

        let is_sound = !machine.premises.faulty.contains(&source);
        let number = self.file.instance(source).number();
        for (entities, is_checked) in [(intended, is_sound), (apart, false)] {
            for leaves in families(db, &entities) {
                let all = model::supertypes_first(db, &leaves);
                let Some(&unnamed) = all.iter().find(|&&entity| self.keyword(entity).is_none())
                else {
                    self.instances.push(ArmInstance { source, number, leaves, is_checked });
                    continue;
                };
                for leaf in leaves {
                    gaps.doubt_objects(db, leaf, "which the ARM does not interface", false);
                }
                if is_checked {
                    gaps.left_out.insert(unnamed);
                }
            }
        }
    }

    /// The name by which a file of the ARM can write an entity or a type.
    pub fn keyword(&self, decl: Decl<'db>) -> Option<String> {
        let interface = interface(self.db, self.arm);
        let name = interface.local_name(self.db, decl);
        (interface.find(Key::of(name)) == Some(decl)).then(|| name.to_ascii_uppercase())
    }

    /// The exchange file. Each value that is not known is noted in `gaps`.
    pub fn text(&self, machine: &mut Machine<'_, 'db>, gaps: &mut Gaps<'db>) -> String {
        let mut text = format!(
            "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\
             FILE_SCHEMA(('{}'));ENDSEC;DATA;\n",
            self.arm.name(self.db).to_ascii_uppercase()
        );
        let (mut layouts, mut partly_mapped) = (FxHashMap::default(), FxHashMap::default());
        for instance in &self.instances {
            let records =
                layouts.entry(&instance.leaves).or_insert_with(|| self.records(&instance.leaves));
            let mut written = String::new();
            for (keyword, slots) in records.iter() {
                let mut arguments = Vec::new();
                for slot in slots {
                    let argument = self.argument(machine, instance, slot, &mut partly_mapped);
                    arguments.push(argument.unwrap_or_else(|(reason, follows_from_fault)| {
                        gaps.doubt_value(self.db, slot.origin, reason, follows_from_fault);
                        UNKNOWN.to_owned()
                    }));
                }
                written += &format!("{keyword}({})", arguments.join(","));
            }
            let (open, close) = if records.len() > 1 { ("(", ")") } else { ("", "") };
            text += &format!("#{}={open}{written}{close};\n", instance.number);
        }
        text + "ENDSEC;END-ISO-10303-21;\n"
    }

    /// The keyword and the attributes of each record of an instance.
    fn records(&self, leaves: &[Decl<'db>]) -> Vec<(String, Vec<Slot<'db>>)> {
        let keyword = |entity| self.keyword(entity).unwrap_or_default();
        if let [only] = *leaves {
            return vec![(keyword(only), model::slots(self.db, only).to_vec())];
        }
        let mut entities = model::supertypes_first(self.db, leaves);
        entities.sort_by_cached_key(|&entity| keyword(entity));
        let slots = model::complex_slots(self.db, &entities);
        entities.into_iter().map(keyword).zip(slots).collect()
    }

    /// What is written for an attribute; or why that is not known, and whether a fault is the cause.
    fn argument(
        &self,
        machine: &mut Machine<'_, 'db>,
        instance: &ArmInstance<'db>,
        slot: &Slot<'db>,
        partly_mapped: &mut FxHashMap<(Decl<'db>, Attr<'db>), bool>,
    ) -> Result<String, (&'static str, bool)> {
        const PARTLY_MAPPED: (&str, bool) = ("which is only partly mapped", false);
        let db = self.db;
        if slot.is_derived {
            return Ok("*".to_owned());
        }
        // Each leaf may have entries of its own for the attribute. They have to agree.
        let mut agreed = None;
        for object in self.view.objects_of(instance.source) {
            let mut attributes = object.attributes.iter();
            let found = attributes.find(|(attr, _)| attr.origin(db) == slot.origin);
            let Some((attr, data)) = found.filter(|_| instance.leaves.contains(&object.entity))
            else {
                continue;
            };
            let is_complete = data.len() == 1 && attr.ty(db).as_aggregate(db).is_none();
            match machine.doubts.get(&(instance.source, object.entity, *attr)) {
                Some(Doubt::Fault) => return Err(("which has a fault", true)),
                Some(Doubt::Partial) if !is_complete => return Err(PARTLY_MAPPED),
                _ => {}
            }
            let known = partly_mapped.entry((object.entity, *attr));
            if !is_complete
                && *known.or_insert_with(|| is_partly_mapped(machine, object.entity, *attr))
            {
                return Err(PARTLY_MAPPED);
            }
            if agreed.replace(data).is_some_and(|earlier| earlier != data) {
                return Err(("whose entries disagree", false));
            }
        }
        let data = agreed.ok_or(("which has no entry that can be run", false))?;
        if data.is_empty() && slot.is_optional {
            return Ok("$".to_owned());
        }
        // `check` reports the fault that hides a type.
        let ty = slot.declared.ty(db);
        let is_hidden =
            *ty.as_aggregate(db).map_or(ty, |all| &all.element).underlying(db) == Ty::Unknown;
        self.value(ty, data).ok_or(("whose ARM value cannot be told", is_hidden))
    }

    /// As in "#3, as `Cat` and `Dog`,".
    pub fn describe(&self, instance: &ArmInstance<'db>) -> String {
        let names: Vec<_> =
            instance.leaves.iter().map(|leaf| format!("`{}`", leaf.name(self.db))).collect();
        format!("#{}, as {},", self.file.instance(instance.source).number(), names.join(" and "))
    }

    /// A message about the ARM population, with the file's numbers in place of the spare ones.
    pub fn with_file_numbers(&self, message: &str) -> String {
        let mut pieces = message.split('#');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let digits = piece.bytes().take_while(u8::is_ascii_digit).count();
            let spare = piece[..digits].parse::<u64>().ok();
            text += &match spare.and_then(|spare| self.spares.get(&spare)) {
                Some(number) => format!("#{number}{}", &piece[digits..]),
                None => format!("#{piece}"),
            };
        }
        text
    }
}

/// The most specific of `entities`, in groups that common supertypes join.
fn families<'db>(db: &'db dyn Db, entities: &[Decl<'db>]) -> Vec<Vec<Decl<'db>>> {
    let mut groups: Vec<Vec<Decl<'db>>> = Vec::new();
    for &entity in entities {
        if entities.iter().any(|&other| other != entity && is_a(db, other, entity)) {
            continue;
        }
        let is_related = |group: &mut Vec<Decl<'db>>| {
            group.iter().any(|&other| share_ancestor(db, entity, other))
        };
        let mut joined: Vec<_> = groups.extract_if(.., is_related).flatten().collect();
        joined.push(entity);
        groups.push(joined);
    }
    groups
}
