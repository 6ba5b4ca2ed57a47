//! Which ARM objects an instance is.

use analysis::inheritance::is_a;
use analysis::{Db, Decl, File, FileKind, Target, Workspace, index, mapping};
use runtime::exchange::InstanceId;
use runtime::{Population, examples, view};
use syntax::Key;

use crate::Markup;
use crate::markup::Line;

/// By the mapping of the file's module, with their values; or, if it has none, by any in the workspace.
pub(super) fn arm_objects<'db>(
    db: &'db dyn Db,
    file: File,
    population: &Population<'db>,
    instance: InstanceId,
) -> Markup {
    let mut markup = Markup::default();
    if examples::mapping_for(db, file).is_none() {
        let entities = view::entities_of(
            db,
            population,
            &mappings_to(db, population.entities(instance)),
            instance,
        );
        let is_most_specific =
            |&entity: &Decl<'db>| entities.iter().all(|&it| it == entity || !is_a(db, it, entity));
        if !entities.is_empty() {
            let specific = entities.iter().copied().filter(is_most_specific).map(Target::Decl);
            markup.paragraph(Line::new("In the ARM: ").links(db, specific));
        }
        return markup;
    }
    for object in
        examples::view(db, file, false).objects_of(instance).iter().filter(|it| it.is_most_specific)
    {
        markup.paragraph(Line::new("In the ARM: ").link(db, Target::Decl(object.entity)));
        for (attribute, values) in &object.attributes {
            let label = object.label(db, *attribute);
            let line = Line::default().labelled_link(db, Target::Attribute(*attribute), &label);
            let line = line.text(if values.is_empty() { ": no value" } else { ": " });
            markup.item(
                line.list(values, |line, value| line.code(&value.display(population.exchange()))),
            );
        }
    }
    markup
}

/// The mappings in which an ARM entity has one of `entities` as its MIM element.
fn mappings_to<'db>(db: &'db dyn Db, entities: &[Decl<'db>]) -> Vec<File> {
    let keys: Vec<Key> = entities.iter().map(|entity| entity.key(db)).collect();
    let maps_to_one = |file: File| {
        let entries = mapping::parsed(db, file).into_iter().flat_map(|mapping| &mapping.entities);
        let variants = entries.flat_map(|entry| entry.body.variants());
        let mut elements = variants.filter_map(|body| body.element.as_ref().or(body.path.as_ref()));
        elements.any(|it| {
            syntax::words(&file.text(db)[it.range]).iter().any(|word| keys.contains(word))
        })
    };
    let files = Workspace::get(db).files(db).iter().copied();
    let mappings = files.filter(|file| matches!(file.kind(db), FileKind::Mapping(_)));
    mappings
        .filter(|&file| keys.iter().any(|&key| index::mentions(db, file, key)) && maps_to_one(file))
        .collect()
}
