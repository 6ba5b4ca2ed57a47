//! The features of an exchange file (ISO 10303-21), and what examples show in schemas and mappings.
//!
//! Whatever concerns only instances and their numbers works with no schema.

mod arm_objects;
mod completion;
mod context;
mod highlighting;
mod hover;
mod inlay_hints;
mod lenses;
mod names;
mod navigation;
mod renaming;
mod signature;

use analysis::{Db, File, FileKind};
pub(crate) use completion::completions;
pub(crate) use highlighting::highlights;
pub(crate) use hover::hover;
pub(crate) use inlay_hints::inlay_hints;
pub(crate) use lenses::{lenses, with_reach};
pub(crate) use names::names_in;
pub(crate) use navigation::{definition, occurrences, references};
pub(crate) use renaming::keeping_order;
use runtime::examples;
use runtime::exchange::{Exchange, Instance};
pub(crate) use signature::signature;
use syntax::TextRange;

pub(crate) fn is_data(db: &dyn Db, file: File) -> bool {
    file.kind(db) == FileKind::Data
}

/// `None` for a SystemTap script, which is also named `.stp`.
fn exchange(db: &dyn Db, file: File) -> Option<&Exchange> {
    examples::is_exchange(db, file).then(|| examples::exchange(db, file))
}

fn instances_in(exchange: &Exchange, range: TextRange) -> impl Iterator<Item = Instance<'_>> {
    exchange.instances().filter(move |instance| instance.range().intersect(range).is_some())
}

/// The start of `text`, on one line.
fn excerpt(text: &str, longest: usize) -> String {
    let end = text.floor_char_boundary(longest);
    let start = text[..end].replace(['\n', '\r'], "");
    if end < text.len() { start + "…" } else { start }
}
