//! Values as other crates see them, and as messages show them.

use std::fmt::Write;

use analysis::inheritance::is_a;
use analysis::{Db, Decl};

use super::{Logic, Machine};
use crate::exchange::{Exchange, InstanceId};
use crate::machine;
use crate::population::Population;
use crate::program::{Source, Type};
use crate::schema::Dictionary;
use crate::wording::thousands;

/// How many elements of an aggregate are shown, and how many characters of a string.
const SHOWN_ELEMENTS: usize = 8;
const SHOWN_CHARACTERS: usize = 120;
/// How many values are shown in all.
const SHOWN_VALUES: usize = 40;
/// A value that shares its parts may be far larger than the steps that made it.
const MOST_EXPORTED: usize = 1 << 22;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'db> {
    Indeterminate,
    Integer(i64),
    Real(f64),
    /// `None` is UNKNOWN.
    Logical(Option<bool>),
    String(String),
    /// Its bits, as `0` and `1`.
    Binary(String),
    /// In upper case.
    Item(String),
    Instance(InstanceId),
    Aggregate(Vec<Value<'db>>),
    /// A value in a select, with its defined type.
    Typed(Decl<'db>, Box<Value<'db>>),
    /// An instance that code has made: each of its entities with its own attributes.
    Constructed(Vec<(Decl<'db>, Vec<Value<'db>>)>),
}

impl<'db> Value<'db> {
    /// As EXPRESS would write it. A long one is cut short.
    pub fn display(&self, db: &'db dyn Db, exchange: &Exchange) -> String {
        Writer::new(exchange, &|decl| decl.name(db)).finish(self)
    }

    /// Like [`Self::display`], with nothing left out.
    pub fn display_whole(&self, db: &'db dyn Db, exchange: &Exchange) -> String {
        Writer { is_whole: true, ..Writer::new(exchange, &|decl| decl.name(db)) }.finish(self)
    }

    /// Like [`Self::display`], with the entities of each instance.
    pub fn display_with_entities(&self, db: &'db dyn Db, population: &Population<'db>) -> String {
        let entities = |id: InstanceId| {
            let written = &population.instances.layout(id).written;
            let is_leaf = |&&entity: &&Decl<'db>| {
                !written.iter().any(|&other| other != entity && is_a(db, other, entity))
            };
            written
                .iter()
                .filter(is_leaf)
                .map(|entity| entity.name(db))
                .collect::<Vec<_>>()
                .join(" & ")
        };
        let name = |decl: Decl<'db>| decl.name(db);
        Writer { entities: Some(&entities), ..Writer::new(population.exchange(), &name) }
            .finish(self)
    }
}

struct Writer<'a, 'db> {
    exchange: &'a Exchange,
    name: &'a dyn Fn(Decl<'db>) -> &'db str,
    entities: Option<&'a dyn Fn(InstanceId) -> String>,
    is_whole: bool,
    left: usize,
    out: String,
}

impl<'a, 'db> Writer<'a, 'db> {
    fn new(exchange: &'a Exchange, name: &'a dyn Fn(Decl<'db>) -> &'db str) -> Self {
        Writer {
            exchange,
            name,
            entities: None,
            is_whole: false,
            left: SHOWN_VALUES,
            out: String::new(),
        }
    }

    fn finish(mut self, value: &Value<'db>) -> String {
        self.value(value);
        self.out
    }

    fn value(&mut self, value: &Value<'db>) {
        self.left = self.left.saturating_sub(1);
        let start = |text: &str| match text.char_indices().nth(SHOWN_CHARACTERS) {
            Some((end, _)) if !self.is_whole => format!("{}…", &text[..end]),
            _ => text.to_owned(),
        };
        let text = match value {
            Value::Indeterminate => "?".to_owned(),
            Value::Integer(value) => value.to_string(),
            Value::Real(value) => format!("{value:?}"),
            Value::Logical(value) => {
                value.map_or("UNKNOWN", |it| if it { "TRUE" } else { "FALSE" }).to_owned()
            }
            Value::String(text) => format!(
                "'{}'",
                start(text).replace('\'', "''").replace(char::is_control, "\u{fffd}")
            ),
            Value::Binary(bits) => format!("%{}", start(bits)),
            Value::Item(name) => name.clone(),
            &Value::Instance(id) => {
                let number = self.exchange.instance(id).number();
                match self.entities.map(|entities| entities(id)).filter(|names| !names.is_empty()) {
                    Some(names) => format!("#{number} ({names})"),
                    None => format!("#{number}"),
                }
            }
            Value::Aggregate(elements) => return self.list("[", elements, "]"),
            Value::Typed(decl, value) => return self.record(*decl, std::slice::from_ref(value)),
            Value::Constructed(parts) => {
                for (index, (entity, values)) in parts.iter().enumerate() {
                    self.out.push_str(if index > 0 { " || " } else { "" });
                    self.record(*entity, values);
                }
                return;
            }
        };
        self.out.push_str(&text);
    }

    fn record(&mut self, decl: Decl<'db>, values: &[Value<'db>]) {
        self.out.push_str((self.name)(decl));
        self.list("(", values, ")");
    }

    fn list(&mut self, open: &str, values: &[Value<'db>], close: &str) {
        self.out.push_str(open);
        for (index, value) in values.iter().enumerate() {
            self.out.push_str(if index > 0 { ", " } else { "" });
            let most = if self.entities.is_some() { SHOWN_ELEMENTS / 2 } else { SHOWN_ELEMENTS };
            if !self.is_whole && (index == most || self.left == 0) {
                _ = write!(self.out, "… {} more", thousands((values.len() - index) as u64));
                break;
            }
            self.value(value);
        }
        self.out.push_str(close);
    }
}

impl<'a> Machine<'a> {
    /// `ty` tells where selects are. The declarations in the result are those of `dictionary`, which is
    /// the machine's own but lives longer.
    pub fn export<'db>(
        &self,
        value: &machine::Value,
        ty: &Type,
        dictionary: &Dictionary<'db>,
    ) -> Value<'db> {
        self.export_within(value, ty, dictionary, &mut { MOST_EXPORTED })
    }

    /// Like [`Self::export`]. `None` if parts of it would be lost.
    pub fn export_whole<'db>(
        &self,
        value: &machine::Value,
        ty: &Type,
        dictionary: &Dictionary<'db>,
    ) -> Option<Value<'db>> {
        let mut left = MOST_EXPORTED;
        let exported = self.export_within(value, ty, dictionary, &mut left);
        (left > 0).then_some(exported)
    }

    fn export_within<'db>(
        &self,
        value: &machine::Value,
        ty: &Type,
        dictionary: &Dictionary<'db>,
        left: &mut usize,
    ) -> Value<'db> {
        let (program, text) = (self.program, |id| self.texts.get(id).to_owned());
        let ty = program.unfolded(ty);
        *left = left.saturating_sub(1);
        if let Some(tag) = value.tag().get().filter(|_| program.select(ty).is_some()) {
            let inner = self.export_within(value, &program.defined(tag).itself, dictionary, left);
            return Value::Typed(dictionary[tag].decl, Box::new(inner));
        }
        match value {
            _ if *left == 0 => Value::Indeterminate,
            machine::Value::Indeterminate | machine::Value::Probe(_) => Value::Indeterminate,
            &machine::Value::Logical(value, _) => {
                Value::Logical((value != Logic::Unknown).then_some(value == Logic::True))
            }
            &machine::Value::Integer(value, _) => Value::Integer(value),
            &machine::Value::Real(value, _) => Value::Real(value),
            &machine::Value::String(id, _) => Value::String(text(id)),
            &machine::Value::Binary(id, _) => Value::Binary(text(id)),
            &machine::Value::Item(id, _) => Value::Item(text(id)),
            &machine::Value::Instance(id) => Value::Instance(id),
            machine::Value::Aggregate(all) => {
                let element = if let Type::Aggregate(ty) = ty { &ty.element } else { &Type::Any };
                Value::Aggregate(
                    all.elements()
                        .iter()
                        .map(|part| self.export_within(part, element, dictionary, left))
                        .collect(),
                )
            }
            machine::Value::Constructed(instance) => {
                let mut parts = Vec::new();
                for &entity in &instance.shape.parts {
                    let own =
                        instance.shape.fields.iter().filter(|field| field.origin.entity == entity);
                    let values = own.filter_map(|field| {
                        let Source::Written { slot, .. } = field.source else { return None };
                        let ty = &program.attribute(field.declared).ty;
                        Some(self.export_within(
                            &instance.values[slot as usize],
                            ty,
                            dictionary,
                            left,
                        ))
                    });
                    parts.push((dictionary[entity].decl, values.collect()));
                }
                Value::Constructed(parts)
            }
        }
    }

    pub fn show(&self, value: &machine::Value) -> String {
        let (program, dictionary) = (self.program, self.program.dictionary);
        let name = |decl| dictionary.id(decl).map_or("", |id| program.name(id));
        Writer::new(self.instances.exchange, &name).finish(&self.export(
            value,
            &Type::Any,
            dictionary,
        ))
    }

    /// The entities of an instance, without their supertypes.
    pub fn show_entities(&self, id: InstanceId) -> String {
        let leaves = self.shape_of(id).leaves(self.program);
        leaves.into_iter().map(|it| self.program.name(it)).collect::<Vec<_>>().join(" & ")
    }
}
