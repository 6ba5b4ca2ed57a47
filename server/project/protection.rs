//! Tells the files that an author wrote, which no command's output may replace.

use std::fs::Metadata;
use std::path::Path;

use analysis::FileKind;
use syntax::SyntaxKind::{SCHEMA_KW, SEMICOLON, STRING_LITERAL};
use syntax::mapping::{Format, Mapping};

use super::{config, encoding};

/// Whether an existing file, given by its path and its text, is what an earlier run of the command wrote.
pub type IsEarlierOutput<'a> = &'a dyn Fn(&Path, &str) -> bool;

/// For the commands whose output never looks like a source.
pub fn no_source(_: &Path, _: &str) -> bool {
    false
}

/// Refuses a path that holds a source, unless the command wrote that itself.
pub fn check(path: &Path, is_earlier_output: IsEarlierOutput<'_>) -> Result<(), String> {
    // A read-only file is refused when it is written, whatever it holds.
    let can_be_lost =
        |file: Metadata| file.is_file() && file.len() > 0 && !file.permissions().readonly();
    if !path.metadata().is_ok_and(can_be_lost) {
        return Ok(());
    }
    let text = encoding::read(path).ok().map(|(text, _)| text);
    if text.as_ref().is_some_and(|text| is_earlier_output(path, text)) {
        return Ok(());
    }
    let real = dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let kind = kind_by_name(path).or(kind_by_name(&real)).or_else(|| kind_by_text(&text?));
    match kind {
        None => Ok(()),
        Some(kind) => Err(format!(
            "{} is {kind}, and no earlier output of this command; write to another file, or delete it first",
            path.display()
        )),
    }
}

fn kind_by_name(path: &Path) -> Option<&'static str> {
    if path.file_name()?.eq_ignore_ascii_case(config::FILE_NAME) {
        return Some("a file of settings");
    }
    Some(match FileKind::of(path).or(FileKind::of_data(path))? {
        FileKind::Express => "a schema",
        FileKind::Mapping(_) => "a mapping",
        FileKind::Document(_) => "a document's source",
        FileKind::Data => "an exchange file",
    })
}

/// A source may have any name, as a hard link to one has.
fn kind_by_text(text: &str) -> Option<&'static str> {
    let kinds = syntax::tokens(text).map(|token| token.kind).filter(|kind| !kind.is_trivia());
    if matches!(Vec::from_iter(kinds.take(3))[..], [SCHEMA_KW, _, SEMICOLON | STRING_LITERAL]) {
        return Some("a schema");
    }
    if text.trim_start().starts_with("ISO-10303-21;") {
        return Some("an exchange file");
    }
    // The cheap test spares each page of a site from being parsed.
    let is_xml = text.contains("<mapping_table") && Mapping::parse(text, Format::Xml).is_some();
    let is_yaml = text.lines().any(|line| line.starts_with("ae:") || line.starts_with("sc:"));
    (is_xml || is_yaml).then_some("a mapping")
}
