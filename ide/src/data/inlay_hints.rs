//! The name of the attribute before each argument of an instance.

use analysis::Db;
use runtime::examples;
use runtime::exchange::{Parameter, header_attributes};

use super::{exchange, instances_in};
use crate::{InlayHint, InlayKind, Location};

/// Some editors ask for a whole file at once.
const MOST: usize = 200_000;

pub(crate) fn inlay_hints(db: &dyn Db, within: Location) -> Vec<InlayHint> {
    let Some(exchange) = exchange(db, within.file) else { return Vec::new() };
    let hint = |argument: Parameter<'_>, name: &str| {
        let offset = Some(argument.start()).filter(|&it| within.range.contains_inclusive(it))?;
        Some(InlayHint { offset, label: format!("{name}:"), kind: InlayKind::Parameter })
    };
    let mut all = Vec::new();
    for record in exchange.header() {
        let names = header_attributes(record.name());
        all.extend(
            record.arguments().zip(names).filter_map(|(argument, name)| hint(argument, name)),
        );
    }
    let Some(population) = examples::population(db, within.file) else { return all };
    for instance in instances_in(exchange, within.range) {
        for (index, record) in instance.records().enumerate() {
            for (position, argument) in record.arguments().enumerate() {
                let attribute = population.attribute_at(instance.id(), index, position);
                all.extend(attribute.and_then(|it| hint(argument, &it.get(db).name)));
            }
        }
        if all.len() >= MOST {
            break;
        }
    }
    all.sort_by_key(|hint| hint.offset);
    all
}
