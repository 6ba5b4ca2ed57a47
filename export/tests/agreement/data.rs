//! Random populations, and the exchange file that says the same for a given version of their schema.

use std::collections::BTreeMap;

use analysis::closure::{closure_declarations, find_in_closure};
use analysis::inheritance::{all_attributes, is_a, lineage, own_attributes};
use analysis::model::{interface, slots};
use analysis::types::{Ty, domain, enumerators};
use analysis::{Decl, DeclKind};
use fastrand::Rng;
use syntax::Key;

use crate::Loaded;

#[derive(Clone)]
pub struct Instance {
    /// The entities that it is of, without their supertypes.
    entities: Vec<Key>,
    /// By the name of the attribute.
    values: BTreeMap<Key, Value>,
}

#[derive(Clone)]
enum Value {
    Number(f64),
    /// A string, an item or a reference, as it is written.
    Written(String),
    Aggregate(Vec<Value>),
}

pub fn population(version: &Loaded, random: &mut Rng) -> Vec<Instance> {
    let (db, schema) = (&version.db, version.schema());
    // Any entity of the library may occur, but those that the schema interfaces make more valid files.
    let mut entities = Vec::new();
    for entity in closure_declarations(db, schema, &[DeclKind::Entity]) {
        let weight = match interface(db, schema) {
            all if all.is_local(entity) => 8,
            all if all.has(entity) => 5,
            _ => 1,
        };
        entities.extend(std::iter::repeat_n(entity, weight));
    }
    let mut kinds: Vec<Vec<Decl<'_>>> = Vec::new();
    for _ in 0..random.usize(1..=4) {
        let [one, other] = [(); 2].map(|()| entities[random.usize(..entities.len())]);
        let is_complex = random.u8(..3) == 0 && !is_a(db, one, other) && !is_a(db, other, one);
        kinds.push(if is_complex { vec![one, other] } else { vec![one] });
    }
    let mut maker = Maker { version, kinds: &kinds, random };
    let instance = |entities: &Vec<_>| {
        let mut values = BTreeMap::new();
        for attr in entities.iter().flat_map(|&entity| all_attributes(db, entity)) {
            let attribute = attr.get(db);
            if attr.is_explicit(db) && (!attribute.is_optional || maker.random.bool()) {
                values.extend(maker.value(&attribute.ty).map(|value| (attribute.key, value)));
            }
        }
        Instance { entities: entities.iter().map(|entity| entity.key(db)).collect(), values }
    };
    kinds.iter().map(instance).collect()
}

struct Maker<'a, 'db> {
    version: &'db Loaded,
    /// The entities of each instance.
    kinds: &'a [Vec<Decl<'db>>],
    random: &'a mut Rng,
}

impl<'db> Maker<'_, 'db> {
    fn value(&mut self, ty: &Ty<'db>) -> Option<Value> {
        let (db, schema) = (&self.version.db, self.version.schema());
        Some(match ty.underlying(db) {
            Ty::Integer => Value::Number(self.random.i8(-1..4).into()),
            Ty::Real | Ty::Number => Value::Number(f64::from(self.random.i8(-1..7)) / 2.0),
            Ty::String => Value::Written(self.random.choice(["'a'", "'b'", "'ab'"])?.into()),
            Ty::Aggregate(aggregate) => {
                let count = self.random.usize(..3);
                Value::Aggregate(
                    (0..count).filter_map(|_| self.value(&aggregate.element)).collect(),
                )
            }
            &Ty::Named(select) if select.is_select(db) => {
                let held = domain(db, schema, select);
                let &member =
                    self.random.choice([&held.entities[..], &held.types].concat().iter())?;
                self.value(&Ty::Named(member))?
            }
            &Ty::Named(entity) if entity.is_entity(db) => {
                let suits =
                    |&index: &usize| self.kinds[index].iter().any(|&part| is_a(db, part, entity));
                let index =
                    self.random.choice((0..self.kinds.len()).filter(suits).collect::<Vec<_>>())?;
                Value::Written(format!("#{}", index + 1))
            }
            other => {
                let item = self
                    .random
                    .choice(enumerators(db, schema, other.named()?).collect::<Vec<_>>())?;
                Value::Written(format!(".{}.", item.name(db).to_uppercase()))
            }
        })
    }
}

impl Instance {
    pub fn rename_attribute(&mut self, old: &str, new: &str) {
        if let Some(value) = self.values.remove(&Key::of(old)) {
            self.values.insert(Key::of(new), value);
        }
    }
}

/// The exchange file of a population, as `version` lays it out.
pub fn file(version: &Loaded, instances: &[Instance]) -> String {
    let line = |(number, instance)| format!("#{number}={};\n", records(version, instance));
    format!(
        "ISO-10303-21;\nHEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','2030-01-01T00:00:00',(''),(''),'','','');\
         FILE_SCHEMA(('S'));ENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
        (1..).zip(instances).map(line).collect::<String>()
    )
}

fn records(version: &Loaded, instance: &Instance) -> String {
    let (db, schema) = (&version.db, version.schema());
    let named: Option<Vec<_>> =
        instance.entities.iter().map(|&key| find_in_closure(db, schema, key)).collect();
    let Some(named) = named else { return "GONE()".into() };
    let mut all: Vec<_> =
        named.iter().flat_map(|&entity| &lineage(db, entity).entities).copied().collect();
    all.sort_by_key(|entity| entity.name(db));
    all.dedup();
    let declared: Vec<_> =
        all.iter().flat_map(|&entity| own_attributes(db, entity)).map(|(attr, _)| attr).collect();
    let record = |entity: Decl<'_>, origins: Vec<_>| {
        let argument = |origin| {
            if declared.iter().any(|attr| attr.origin(db) == origin && !attr.is_explicit(db)) {
                return "*".into();
            }
            let value = instance.values.get(&origin.get(db).key);
            value.map_or("$".into(), |value| written(version, value, origin.ty(db)))
        };
        let arguments: Vec<String> = origins.into_iter().map(argument).collect();
        format!("{}({})", entity.name(db).to_uppercase(), arguments.join(","))
    };
    if let Some(&leaf) = named.iter().find(|&&leaf| lineage(db, leaf).entities.len() == all.len()) {
        return record(leaf, slots(db, leaf).iter().map(|slot| slot.origin).collect());
    }
    let part = |&entity| {
        let own = own_attributes(db, entity).filter(|(_, own)| own.is_constructed());
        record(entity, own.map(|(attr, _)| attr).collect())
    };
    format!("({})", all.iter().map(part).collect::<String>())
}

fn written<'db>(version: &'db Loaded, value: &Value, ty: &Ty<'db>) -> String {
    let db = &version.db;
    match (value, ty.underlying(db)) {
        (Value::Written(text), _) => text.clone(),
        (Value::Aggregate(elements), ty) => {
            let element = ty.as_aggregate(db).map_or(&Ty::Unknown, |aggregate| &aggregate.element);
            let elements: Vec<_> =
                elements.iter().map(|value| written(version, value, element)).collect();
            format!("({})", elements.join(","))
        }
        // No select of these schemas has two defined types.
        (_, &Ty::Named(select))
            if let [member] = domain(db, version.schema(), select).types[..] =>
        {
            format!(
                "{}({})",
                member.name(db).to_uppercase(),
                written(version, value, &Ty::Named(member))
            )
        }
        (Value::Number(number), Ty::Integer) => number.to_string(),
        (Value::Number(number), _) => format!("{number:?}"),
    }
}
