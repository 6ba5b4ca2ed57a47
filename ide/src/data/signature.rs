//! The attributes of the instance that the cursor is in.

use analysis::definition::AttributeKind;
use analysis::{Db, Target};
use runtime::examples;

use super::context::Context;
use super::exchange;
use crate::hover::description;
use crate::{Position, Signature};

pub(crate) fn signature(db: &dyn Db, at: Position) -> Option<Signature> {
    let context = Context::at(exchange(db, at.file)?, at.offset)?;
    let record = context.opens.first()?;
    let keyword = record.keyword?.to_ascii_uppercase();
    let entity = examples::population(db, at.file)?.entity_named(&keyword)?;
    let attributes = context.parameters(db, entity);
    let (mut label, mut parameters) = (keyword + "(", Vec::new());
    for attribute in attributes.iter().map(|attr| attr.get(db)) {
        label += if parameters.is_empty() { "" } else { ", " };
        let start = label.len();
        let marker = match attribute.kind {
            AttributeKind::Derived => "derived ",
            _ if attribute.is_optional => "OPTIONAL ",
            _ => "",
        };
        label += &format!("{} : {marker}{}", attribute.name, attribute.ty.display(db));
        parameters.push(start..label.len());
    }
    let subject =
        attributes.get(record.commas).map_or(Target::Decl(entity), |&it| Target::Attribute(it));
    let documentation = description(db, subject);
    Some(Signature { label: label + ")", parameters, active: record.commas, documentation })
}
