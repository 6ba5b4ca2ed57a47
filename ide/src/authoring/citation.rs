//! The part of ISO 10303 that a schema is published in.

use analysis::{Db, Schema};
use syntax::TextRange;

const STANDARD: &str = "10303-";

/// Splits a text around the first part number that it gives.
pub fn around_part(text: &str) -> Option<(&str, &str, &str)> {
    let start = text.find(STANDARD)? + STANDARD.len();
    let (before, rest) = text.split_at(start);
    let (number, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    (!number.is_empty()).then_some((before, number, after))
}

/// The remark at the end of the first line of an interface specification, with the blanks before it.
pub fn import_remark(text: &str, interface: TextRange) -> Option<&str> {
    let line =
        &text[interface.start().into()..crate::edit::end_of_line(text, interface.start()).into()];
    Some(line[line[..line.find("--")?].trim_end().len()..].trim_end())
}

/// The number that the remarks above a schema give it, or else that its importers cite.
pub fn part_number<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Option<&'db str> {
    let header = &schema.file(db).text(db)[..schema.offset(db).into()];
    let is_first = analysis::schemas(db, schema.file(db)).first() == Some(&schema);
    let cited = |importer: Schema<'db>| {
        let mut interfaces =
            importer.placed(db).children().filter_map(syntax::ast::Interface::cast);
        let interface = interfaces.find(|interface| {
            interface.schema().is_some_and(|name| name.key() == schema.key(db))
        })?;
        around_part(import_remark(importer.file(db).text(db), interface.range())?)
    };
    let own = around_part(header).filter(|_| is_first);
    let found =
        own.or_else(|| analysis::scope::importers(db, schema).iter().copied().find_map(cited));
    found.map(|(_, number, _)| number)
}

/// Whether some `source` of a mapping, in either format, is the name of a resource schema.
pub fn cites_schemas(mapping: &str) -> bool {
    let words = mapping.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let words = words.filter(|word| !word.is_empty() && *word != "content");
    words
        .clone()
        .zip(words.skip(1))
        .any(|(key, value)| key == "source" && value.ends_with("_schema"))
}
