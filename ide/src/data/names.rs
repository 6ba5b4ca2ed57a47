//! The names in an exchange file that its schema declares.

use analysis::types::{Ty, enumerators};
use analysis::{Db, File, Reference, Role, Target};
use runtime::exchange::{Instance, Literal, Parameter};
use runtime::{Population, examples};
use syntax::{TextRange, TextSize};

use super::instances_in;

/// The names that touch `range`. Those that are written in upper case have the role of a string.
pub(crate) fn names_in(db: &dyn Db, file: File, range: TextRange) -> Vec<Reference<'_>> {
    let Some(population) = examples::population(db, file) else { return Vec::new() };
    let (exchange, schema) = (population.exchange(), population.schema());
    let mut names =
        Names { db, population: &population, found: examples::names_in_comments(db, file) };
    for (_, string) in
        exchange.schemas().iter().filter(|it| it.0.eq_ignore_ascii_case(schema.name(db)))
    {
        let written = exchange.text()[*string].to_ascii_uppercase();
        let start = written.find(&schema.name(db).to_ascii_uppercase());
        if let Some(start) = start {
            let range = syntax::span(start, start + schema.name(db).len()) + string.start();
            names.add(range, Target::Schema(schema));
        }
    }
    for instance in instances_in(exchange, range) {
        names.instance(instance);
    }
    names.found.retain(|it| it.range.intersect(range).is_some());
    names.found
}

struct Names<'a, 'db> {
    db: &'db dyn Db,
    population: &'a Population<'db>,
    found: Vec<Reference<'db>>,
}

impl<'db> Names<'_, 'db> {
    fn add(&mut self, range: TextRange, target: Target<'db>) {
        self.found.push(Reference { range, target, role: Role::InString });
    }

    fn instance(&mut self, instance: Instance<'_>) {
        for (index, record) in instance.records().enumerate() {
            if let Some(entity) = self.population.entity_named(record.name()) {
                self.add(record.name_range(), Target::Decl(entity));
            }
            for (position, argument) in record.arguments().enumerate() {
                let attribute = self.population.attribute_at(instance.id(), index, position);
                self.value(argument, attribute.map_or(&Ty::Unknown, |it| it.ty(self.db)));
            }
        }
    }

    fn value(&mut self, value: Parameter<'_>, ty: &Ty<'db>) {
        let (db, schema) = (self.db, self.population.schema());
        match value.literal() {
            Literal::List(elements) => {
                for element in elements {
                    self.value(element, ty.as_aggregate(db).map_or(&Ty::Unknown, |it| &it.element));
                }
            }
            Literal::Typed(record) => {
                let Some(decl) = self.population.type_named(record.name()) else { return };
                self.add(record.name_range(), Target::Decl(decl));
                for inner in record.arguments() {
                    self.value(inner, &Ty::Named(decl));
                }
            }
            Literal::Enumeration(name) => {
                let &Ty::Named(decl) = ty.underlying(db) else { return };
                let mut items = enumerators(db, schema, decl);
                if let Some(item) = items.find(|item| item.name(db).eq_ignore_ascii_case(&name)) {
                    let (dotted, dot) = (value.range(), TextSize::of('.'));
                    let range = TextRange::new(dotted.start() + dot, dotted.end() - dot);
                    self.add(range, Target::Enumerator(item));
                }
            }
            _ => {}
        }
    }
}
