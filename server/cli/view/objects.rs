//! Prints the objects of a view.

use std::collections::BTreeMap;

use analysis::Database;
use runtime::exchange::Exchange;
use runtime::view::{Datum, Object, View};
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::cli::printable;
use crate::cli::report::count;

/// An object of a subtype has the attributes of its supertypes, so it may stand for them too.
pub fn human<'db>(
    db: &'db Database,
    exchange: &Exchange,
    view: &View<'db>,
    only_most_specific: bool,
) -> String {
    let mut text = String::new();
    for object in
        view.objects.iter().filter(|object| object.is_most_specific || !only_most_specific)
    {
        text += &format!(
            "#{} {}\n",
            exchange.instance(object.instance).number(),
            object.entity.name(db)
        );
        for (attr, values) in &object.attributes {
            let values: Vec<_> = values.iter().map(|value| value.display(exchange)).collect();
            let shown = match (&values[..], attr.ty(db).as_aggregate(db)) {
                ([], _) => "$".to_owned(),
                ([only], None) => printable(only),
                _ => printable(&format!("({})", values.join(", "))),
            };
            text += &format!("  {} = {shown}\n", object.label(db, *attr));
        }
    }
    text
}

pub fn summary<'db>(db: &'db Database, view: &View<'db>) -> String {
    let mut tallies = BTreeMap::<_, usize>::new();
    for object in &view.objects {
        *tallies.entry(object.entity.name(db)).or_default() += 1;
    }
    let instances = view.objects.chunk_by(|one, other| one.instance == other.instance).count();
    let tallies: Vec<_> = tallies.iter().map(|(name, number)| format!("{number} {name}")).collect();
    match instances {
        0 => "no instance is an object of the ARM".to_owned(),
        _ => format!("objects in {}: {}", count(instances, "instance"), tallies.join(", ")),
    }
}

pub fn json<'db>(db: &'db Database, exchange: &Exchange, view: &View<'db>) -> String {
    #[derive(serde::Serialize)]
    struct Line<'a, 'db> {
        entity: &'a str,
        instance: u64,
        attributes: Attributes<'a, 'db>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        faults: Vec<Fault<'a>>,
    }
    #[derive(serde::Serialize)]
    struct Fault<'a> {
        attribute: &'a str,
        kind: &'a str,
        message: &'a str,
    }
    let mut text = String::new();
    for object in &view.objects {
        let faults =
            view.faults_of(object.instance).iter().filter(|fault| fault.entity == object.entity);
        let line = Line {
            entity: object.entity.name(db),
            instance: exchange.instance(object.instance).number(),
            attributes: Attributes { db, exchange, object },
            faults: faults
                .map(|it| Fault {
                    attribute: &it.attribute.get(db).name,
                    kind: it.kind.name(),
                    message: &it.message,
                })
                .collect(),
        };
        text += &serde_json::to_string(&line).unwrap_or_default();
        text.push('\n');
    }
    text
}

/// In the order of the ARM.
struct Attributes<'a, 'db> {
    db: &'db Database,
    exchange: &'a Exchange,
    object: &'a Object<'db>,
}

impl Serialize for Attributes<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (db, attributes) = (self.db, &self.object.attributes);
        let mut map = serializer.serialize_map(Some(attributes.len()))?;
        for (attr, values) in attributes {
            let values: Vec<_> =
                values.iter().map(|value| json_value(value, self.exchange)).collect();
            let name = &attr.get(db).name;
            // Two supertypes may each pass on an attribute of one name.
            match attributes
                .iter()
                .filter(|(other, _)| other.get(db).key == attr.get(db).key)
                .count()
            {
                1 => map.serialize_entry(name, &values)?,
                _ => map.serialize_entry(&format!("{}.{name}", attr.entity.name(db)), &values)?,
            }
        }
        map.end()
    }
}

fn json_value(value: &Datum, exchange: &Exchange) -> serde_json::Value {
    match value {
        Datum::Instance(id) => serde_json::json!({"instance": exchange.instance(*id).number()}),
        Datum::Integer(number) => (*number).into(),
        Datum::Real(number) => (*number).into(),
        Datum::Item(item) if item == "TRUE" || item == "FALSE" => (item == "TRUE").into(),
        Datum::Text(text) | Datum::Item(text) | Datum::Binary(text) => text.as_str().into(),
    }
}
