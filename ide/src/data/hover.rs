//! An instance with each of its attributes by name, or what the schema says of a name or an argument.

use analysis::definition::AttributeKind;
use analysis::{Db, Target};
use runtime::exchange::Instance;
use runtime::{Evaluator, Population, examples};
use syntax::TextRange;

use super::arm_objects::arm_objects;
use super::navigation::{instance_named_at, target_at};
use super::{excerpt, exchange};
use crate::hover::{declaration, description};
use crate::markup::Line;
use crate::{Hover, Markup, Position};

const LONGEST_VALUE: usize = 200;
const LONGEST_TEXT: usize = 600;

pub(crate) fn hover(db: &dyn Db, at: Position) -> Option<Hover> {
    let exchange = exchange(db, at.file)?;
    let population = examples::population(db, at.file);
    let by_keyword = || {
        let instance = exchange.instance_at(at.offset)?;
        let mut keywords = instance.records().map(|record| record.name_range());
        Some((keywords.find(|keyword| keyword.contains(at.offset))?, instance))
    };
    if let Some((range, instance)) = instance_named_at(exchange, at.offset).or_else(by_keyword) {
        let mut markup = Markup::default();
        match population.as_ref().filter(|known| !known.entities(instance.id()).is_empty()) {
            Some(population) => {
                attributes(db, population, instance, &mut markup);
                markup.section(arm_objects(db, at.file, population, instance.id()));
            }
            None => markup.code("step", &excerpt(&exchange.text()[instance.range()], LONGEST_TEXT)),
        }
        if let Some((_, entity)) = target_at(db, at) {
            markup.section(description(db, entity));
        }
        return Some(Hover { range, markup });
    }
    let (range, target) = target_at(db, at).or_else(|| argument_at(population.as_ref()?, at))?;
    Some(Hover { range, markup: declaration(db, target) })
}

fn argument_at<'db>(
    population: &Population<'db>,
    at: Position,
) -> Option<(TextRange, Target<'db>)> {
    let instance = population.exchange().instance_at(at.offset)?;
    for (index, record) in instance.records().enumerate() {
        let mut arguments = record.arguments().map(|argument| argument.range()).enumerate();
        if let Some((position, range)) = arguments.find(|(_, range)| range.contains(at.offset)) {
            let attribute = population.attribute_at(instance.id(), index, position)?;
            return Some((range, Target::Attribute(attribute)));
        }
    }
    None
}

fn attributes<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    instance: Instance<'_>,
    markup: &mut Markup,
) {
    let entities = instance.records().filter_map(|record| population.entity_named(record.name()));
    let title = Line::default().code(&format!("#{}", instance.number())).text(" ");
    markup.paragraph(title.links(db, entities.map(Target::Decl)));
    if population.is_sound(instance.id()) {
        values(db, population, instance, markup);
    } else {
        written_arguments(db, population, instance, markup);
    }
}

/// Pairs arguments with attributes from the left, for an instance that nothing can be evaluated on.
fn written_arguments<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    instance: Instance<'_>,
    markup: &mut Markup,
) {
    // The reader stops at a syntax error, so arguments after it are there but unknown.
    let (fault, absent) = if instance.is_broken() {
        ("It has a syntax error.", ": not read")
    } else {
        ("It has the wrong number of arguments.", ": missing")
    };
    markup.paragraph(Line::new(fault).text(" As written, from the left:"));
    for (index, record) in instance.records().enumerate() {
        let mut arguments = record.arguments();
        for position in 0.. {
            let attribute = population.attribute_at(instance.id(), index, position);
            let line = match attribute {
                Some(attribute) => Line::default().link(db, Target::Attribute(attribute)),
                None => Line::new("no attribute"),
            };
            match arguments.next() {
                Some(argument) => {
                    let written = &population.exchange().text()[argument.range()];
                    markup.item(line.text(": ").code(&excerpt(written, LONGEST_VALUE)));
                }
                None if attribute.is_some() => markup.item(line.text(absent)),
                None => break,
            }
        }
    }
}

fn values<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    instance: Instance<'_>,
    markup: &mut Markup,
) {
    let mut evaluator = Evaluator::new(db, population);
    let attributes = population.attributes(instance.id());
    for &attribute in &attributes {
        // Two supertypes may each pass on an attribute of one name.
        let declared = attribute.get(db);
        let label =
            match attributes.iter().filter(|other| other.get(db).key == declared.key).count() {
                1 => declared.name.to_string(),
                _ => format!("{}.{}", attribute.entity.name(db), declared.name),
            };
        let line = Line::default().labelled_link(db, Target::Attribute(attribute), &label);
        let line = line.text(match attribute.get(db).kind {
            AttributeKind::Explicit => ": ",
            AttributeKind::Derived => " (derived): ",
            AttributeKind::Inverse => " (inverse): ",
        });
        markup.item(match evaluator.attribute(instance.id(), attribute) {
            Ok(value) => {
                line.code(&excerpt(&value.display(db, population.exchange()), LONGEST_VALUE))
            }
            Err(reason) => line.text(&format!("not known, as {reason}")),
        });
    }
}
