//! The schemas that a long form is made from: whether they are all there, and their concatenation.

use analysis::model::specifications;
use analysis::scope::{MAX_IMPORT_CHAIN, import_closure, lookup_now};
use analysis::{Db, Schema, schemas};
use syntax::{Key, TextRange, TextSize};

use super::Notice;

/// The faults that leave a part of the closure of `root` unknown. Only the first kind of them is given,
/// as the later kinds follow from it.
pub(super) fn verify(db: &dyn Db, root: Schema<'_>) -> Result<(), Vec<Notice>> {
    for faults_of in [syntax_errors, missing_schemas, missing_items] {
        let closure = import_closure(db, root).iter();
        let faults: Vec<_> = closure.flat_map(|&schema| faults_of(db, schema)).collect();
        if !faults.is_empty() {
            return Err(in_order(db, faults));
        }
    }
    // No declaration has the empty name, so only imports that were not followed leave it in doubt.
    if lookup_now(db, root, Key::of("")).is_some() {
        let message = format!("its chain of USE FROM is longer than {MAX_IMPORT_CHAIN} schemas");
        return Err(vec![Notice { file: root.file(db), offset: root.offset(db), message }]);
    }
    Ok(())
}

pub(super) fn in_order(db: &dyn Db, mut notices: Vec<Notice>) -> Vec<Notice> {
    notices
        .sort_by_cached_key(|notice| (notice.file.path(db), notice.offset, notice.message.clone()));
    notices.dedup();
    notices
}

/// The text that belongs to a schema: up to the next one, as descriptions follow END_SCHEMA.
fn extent(db: &dyn Db, schema: Schema<'_>) -> TextRange {
    let (file, start) = (schema.file(db), schema.offset(db));
    let all = schemas(db, file);
    let next = all.get(all.partition_point(|other| other.offset(db) <= start));
    TextRange::new(
        if all[0] == schema { TextSize::new(0) } else { start },
        next.map_or(TextSize::of(file.text(db)), |next| next.offset(db)),
    )
}

fn syntax_errors(db: &dyn Db, schema: Schema<'_>) -> Vec<Notice> {
    let (file, extent) = (schema.file(db), extent(db, schema));
    let errors = file.parse(db).errors().iter();
    let own = errors.filter(|error| extent.contains_range(error.range)).take(1);
    own.map(|error| Notice { file, offset: error.range.start(), message: error.message.clone() })
        .collect()
}

fn missing_schemas(db: &dyn Db, schema: Schema<'_>) -> Vec<Notice> {
    let mut faults = Vec::new();
    for import in specifications(db, schema).iter().filter(|import| import.source.is_none()) {
        let message = format!("unknown schema `{}`", import.name.text());
        faults.push(Notice { file: schema.file(db), offset: import.name.start(), message });
    }
    faults
}

fn missing_items(db: &dyn Db, schema: Schema<'_>) -> Vec<Notice> {
    let mut faults = Vec::new();
    for import in specifications(db, schema) {
        for item in import.items.iter().filter(|item| item.decl.is_none()) {
            let (name, source) = (item.name.text(), import.name.text());
            let message = format!("`{name}` cannot be imported from `{source}`");
            faults.push(Notice { file: schema.file(db), offset: item.name.start(), message });
        }
    }
    faults
}

/// The text of `root` and then, by name, of all that it imports, directly or not.
pub fn concatenate(db: &dyn Db, root: Schema<'_>) -> Result<String, Vec<Notice>> {
    verify(db, root)?;
    let mut closure = import_closure(db, root).to_vec();
    closure[1..].sort_by_cached_key(|schema| schema.name(db).to_ascii_lowercase());
    let mut homes = syntax::KeyMap::default();
    let mut all = String::new();
    for schema in closure {
        let file = schema.file(db);
        if let Some(other) = homes.insert(schema.key(db), file) {
            let (name, other) = (schema.name(db), other.path(db).display());
            let message =
                format!("`{name}` is also imported from {other}; one file cannot hold both");
            return Err(vec![Notice { file, offset: schema.offset(db), message }]);
        }
        let text = &file.text(db)[extent(db, schema)];
        // The end-of-file mark of DOS would hide the schemas that follow.
        let code = text.trim_end_matches(|c: char| c == '\u{1a}' || c.is_ascii_whitespace());
        let ending = syntax::line_ending(text);
        if !all.is_empty() {
            all.push_str(ending);
        }
        all.extend([code, &text[code.len()..].replace('\u{1a}', "")]);
        if !all.ends_with(['\n', '\r']) {
            all.push_str(ending);
        }
    }
    Ok(all)
}
