//! The name of the attribute before each argument of an instance.

use analysis::Db;
use runtime::exchange::{Parameter, header_attributes};

use super::exchange;
use crate::{InlayHint, InlayKind, Location};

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
    all
}
