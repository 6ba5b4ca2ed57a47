//! Tells long forms and concatenations, which are copies of what short forms declare, from files
//! that authors write. A file's name raises the question, and its content answers it.

use std::path::Path;

use syntax::{Key, SchemaHeader, SyntaxKind};

use crate::{Db, File, FileKind, Workspace};

/// How much of a file [`begins_so`] should be given.
pub const BEGINNING: usize = 32 << 10;

/// No schema that is written by hand and has `concatenated` in its name is this large.
const SURE_CONCATENATION: usize = 256 << 10;

const CONCATENATED: &str = "concatenated";

#[derive(Clone, Copy)]
enum Product {
    LongForm,
    Concatenation,
}

fn named_as(path: &Path) -> Option<Product> {
    let stem = path.file_stem()?.to_string_lossy().to_ascii_lowercase();
    let mut words = stem.split(|c: char| !c.is_alphanumeric());
    if stem.contains(CONCATENATED) {
        return Some(Product::Concatenation);
    }
    (stem.contains("_lf") && words.any(|word| word == "lf")).then_some(Product::LongForm)
}

/// Whether a file is named as a long form or a concatenation is.
pub fn may_be(path: &Path) -> bool {
    named_as(path).is_some()
}

/// Whether the `beginning` of a file of `size` bytes is enough to show that it is generated.
pub fn begins_so(path: &Path, beginning: &str, size: usize) -> bool {
    let schemas = syntax::skim(beginning);
    // Interface specifications come before all declarations.
    let is_past_imports = || {
        use SyntaxKind::*;
        syntax::tokens(beginning).any(|it| matches!(it.kind, CONSTANT_KW | TYPE_KW | ENTITY_KW))
    };
    match named_as(path) {
        _ if schemas.is_empty() => false,
        Some(Product::LongForm) => is_self_contained(&schemas) && is_past_imports(),
        Some(Product::Concatenation) => {
            size > SURE_CONCATENATION && !is_about_concatenation(&schemas)
        }
        None => false,
    }
}

/// Whether this whole `text` is enough to show that a file is generated.
pub fn is_so(path: &Path, text: &str) -> bool {
    let Some(product) = named_as(path) else { return false };
    if begins_so(path, &text[..text.floor_char_boundary(BEGINNING)], text.len()) {
        return true;
    }
    let schemas = syntax::skim(text);
    let is_closed = is_self_contained(&schemas);
    match product {
        Product::LongForm => is_closed,
        Product::Concatenation if is_about_concatenation(&schemas) => {
            is_closed && schemas.len() > 1
        }
        Product::Concatenation => is_closed,
    }
}

/// Whether the schemas of one file import from no other file.
pub fn is_self_contained(schemas: &[SchemaHeader]) -> bool {
    let names: syntax::KeySet = schemas.iter().map(|schema| Key::of(&schema.name)).collect();
    schemas.iter().flat_map(|it| it.uses.iter().chain(&it.references)).all(|it| names.contains(it))
}

/// Whether the word in the file's name is that of a schema in it.
fn is_about_concatenation(schemas: &[SchemaHeader]) -> bool {
    schemas.iter().any(|schema| schema.name.to_ascii_lowercase().contains(CONCATENATED))
}

/// For a file that [`may_be`] generated. One whose text is deferred has been judged by whoever
/// deferred it.
#[salsa::tracked(returns(copy))]
pub(super) fn has_copies(db: &dyn Db, file: File) -> bool {
    file.source(db).is_deferred() || is_so(file.path(db), file.text(db)) || repeats_others(db, file)
}

/// Whether a file of several schemas has one that an ordinary file declares too. A concatenation
/// that lacks some of its imports looks hand-written but for that.
fn repeats_others(db: &dyn Db, file: File) -> bool {
    #[salsa::tracked(returns(deref))]
    fn declared(db: &dyn Db, file: File) -> Vec<Key> {
        syntax::skim(file.text(db)).iter().map(|schema| Key::of(&schema.name)).collect()
    }
    let own = declared(db, file);
    let is_ordinary =
        |other: &&File| other.kind(db) == FileKind::Express && !may_be(other.path(db));
    let mut others = Workspace::get(db).files(db).iter().filter(is_ordinary);
    own.len() > 1 && others.any(|&other| declared(db, other).iter().any(|name| own.contains(name)))
}
