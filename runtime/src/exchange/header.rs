//! The header: which entities it has, and which schemas it names.

use syntax::TextRange;

use super::lax::{LaxForm, has_lower_case};
use super::reader::Reader;
use super::{Exchange, Literal, Parameter, Record, StoredRecord};
use crate::wording::count;

#[derive(Clone, Copy)]
enum Form {
    String,
    OptionalString,
    Strings,
    OptionalStrings,
    List,
}

/// The first three are required, in this order.
const ENTITIES: [(&str, &[(&str, Form)]); 7] = [
    ("FILE_DESCRIPTION", &[("description", Form::Strings), ("implementation_level", Form::String)]),
    (
        "FILE_NAME",
        &[
            ("name", Form::String),
            ("time_stamp", Form::String),
            ("author", Form::Strings),
            ("organization", Form::Strings),
            ("preprocessor_version", Form::String),
            ("originating_system", Form::String),
            ("authorization", Form::String),
        ],
    ),
    ("FILE_SCHEMA", &[("schema_identifiers", Form::Strings)]),
    (
        "FILE_POPULATION",
        &[
            ("governing_schema", Form::String),
            ("determination_method", Form::String),
            ("governed_sections", Form::OptionalStrings),
        ],
    ),
    ("SECTION_LANGUAGE", &[("section", Form::OptionalString), ("default_language", Form::String)]),
    (
        "SECTION_CONTEXT",
        &[("section", Form::OptionalString), ("context_identifiers", Form::Strings)],
    ),
    ("SCHEMA_POPULATION", &[("external_file_identifications", Form::List)]),
];

/// The names of the attributes of a header entity, in order.
pub fn header_attributes(keyword: &str) -> impl Iterator<Item = &'static str> {
    let entity = ENTITIES.iter().find(|(known, _)| *known == keyword);
    entity.into_iter().flat_map(|(_, attributes)| attributes.iter().map(|(name, _)| *name))
}

impl Form {
    fn admits(self, value: Parameter<'_>) -> bool {
        match (self, value.literal()) {
            (Form::String | Form::OptionalString, Literal::String(_))
            | (Form::OptionalString | Form::OptionalStrings, Literal::Unset)
            | (Form::List, Literal::List(_)) => true,
            (Form::Strings | Form::OptionalStrings, Literal::List(mut elements)) => {
                elements.all(Parameter::is_string)
            }
            _ => false,
        }
    }

    fn description(self) -> &'static str {
        match self {
            Form::String | Form::OptionalString => "a string",
            Form::Strings | Form::OptionalStrings => "a list of strings",
            Form::List => "a list",
        }
    }
}

impl Exchange {
    /// The names in FILE_SCHEMA, without their object identifiers.
    pub fn schemas(&self) -> Vec<(String, TextRange)> {
        let named = |name: Parameter<'_>| Some((schema_name(name)?, name.range()));
        let Some(argument) = self.header_argument("FILE_SCHEMA", 0) else { return Vec::new() };
        match argument.literal() {
            Literal::List(names) => names.filter_map(named).collect(),
            _ => named(argument).into_iter().collect(),
        }
    }

    /// The whole string of FILE_SCHEMA that stands at `range`, with its object identifier.
    pub(crate) fn schema_identifier(&self, range: TextRange) -> String {
        super::decode_string(&self.text[range])
    }

    fn header_argument(&self, entity: &str, position: usize) -> Option<Parameter<'_>> {
        self.header().find(|record| record.name() == entity)?.argument(position)
    }
}

pub(super) fn schema_name(identifier: Parameter<'_>) -> Option<String> {
    let Literal::String(identifier) = identifier.literal() else { return None };
    let name = identifier.split('{').next()?.split_whitespace().next()?;
    Some(name.trim_end_matches('.').to_owned())
}

/// Its implementation level is `4;1`, `4;2` or `4;3`.
pub(super) fn is_edition_3(exchange: &Exchange) -> bool {
    let level = exchange.header_argument("FILE_DESCRIPTION", 1);
    level.is_some_and(|level| level.text().starts_with("'4"))
}

/// Its implementation level is that of edition 2 or 3, which gave sections a name and a schema.
pub(super) fn has_named_sections(exchange: &Exchange) -> bool {
    let level = exchange.header_argument("FILE_DESCRIPTION", 1);
    level.is_some_and(|level| level.text().starts_with("'3")) || is_edition_3(exchange)
}

pub(super) fn check_record(reader: &mut Reader<'_>, stored: StoredRecord) {
    let record = Record { exchange: &reader.out, stored };
    if let Some((range, message)) = fault_in(record) {
        reader.syntax(range, message);
        return;
    }
    for (form, range) in lax_forms_in(record) {
        reader.out.lax_forms.add(form, range);
    }
}

/// The lists of the required entities are `LIST [1:?]`, and their strings are `STRING(256)`, apart
/// from the names of schemas.
fn lax_forms_in(record: Record<'_>) -> Vec<(LaxForm, TextRange)> {
    const LONGEST_STRING: usize = 256;
    let mut forms = Vec::new();
    if ENTITIES[..3].iter().all(|(required, _)| *required != record.name()) {
        return forms;
    }
    for argument in record.arguments() {
        let strings = match argument.literal() {
            Literal::List(elements) => elements.collect(),
            _ => vec![argument],
        };
        if strings.is_empty() {
            forms.push((LaxForm::EmptyHeaderList, argument.range()));
        }
        for string in strings {
            if record.name() == "FILE_SCHEMA" {
                if schema_name(string).is_some_and(|name| has_lower_case(&name)) {
                    forms.push((LaxForm::LowerCaseSchema, string.range()));
                }
            } else if let Literal::String(text) = string.literal()
                && text.chars().count() > LONGEST_STRING
            {
                forms.push((LaxForm::LongHeaderString, string.range()));
            }
        }
    }
    forms
}

fn fault_in(record: Record<'_>) -> Option<(TextRange, String)> {
    let name = record.name();
    let Some((_, attributes)) = ENTITIES.iter().find(|(known, _)| *known == name) else {
        let message =
            format!("`{name}` is not a header entity; one of your own is written `!{name}`");
        return (!name.starts_with('!')).then(|| (record.name_range(), message));
    };
    let given = record.arguments().len();
    if given != attributes.len() {
        let wanted = count(attributes.len(), "argument");
        return Some((record.name_range(), format!("`{name}` takes {wanted}, but has {given}")));
    }
    let mut pairs = record.arguments().zip(*attributes);
    if let Some((value, (attribute, form))) = pairs.find(|(value, (_, form))| !form.admits(*value))
    {
        let message = format!("the `{attribute}` of `{name}` must be {}", form.description());
        return Some((value.range(), message));
    }
    let is_nameless = name == "FILE_SCHEMA" && record.exchange.schemas().is_empty();
    is_nameless.then(|| (record.range(), "`FILE_SCHEMA` names no schema".into()))
}

pub(super) fn check_order(reader: &mut Reader<'_>, opening: TextRange) {
    for (position, (name, _)) in ENTITIES[..3].iter().enumerate() {
        let places = reader.out.header().enumerate().filter(|(_, record)| record.name() == *name);
        let places: Vec<_> = places.map(|(at, record)| (at, record.name_range())).take(2).collect();
        let (range, message) = match places[..] {
            [] => (opening, format!("the header has no `{name}`")),
            [(at, _)] if at == position => continue,
            [(_, range)] => (
                range,
                "a header starts with FILE_DESCRIPTION, FILE_NAME and FILE_SCHEMA, in that order"
                    .into(),
            ),
            [.., (_, range)] => (range, format!("the header already has a `{name}`")),
        };
        reader.syntax(range, message);
        return;
    }
}
