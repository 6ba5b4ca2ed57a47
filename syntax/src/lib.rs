//! Text to trees: EXPRESS, mapping files and reference paths.
//!
//! Parsing never fails. A tree holds every byte of its text, and a fault stays inside its declaration.

// No result may depend on the environment. clippy.toml lists the functions that read it.
#![deny(clippy::disallowed_methods)]

pub mod ast;
pub mod format;
mod header;
mod key;
mod kind;
mod lexer;
mod lines;
pub mod mapping;
mod node;
mod parse;
mod parser;
pub mod remark;
mod words;

pub use header::{SchemaHeader, looks_like_express, skim};
pub use key::{Key, KeyMap, KeySet};
pub use kind::{BUILTIN_FUNCTIONS, KEYWORDS, SyntaxKind, is_reserved};
pub use lexer::{Token, is_identifier, tokens};
pub use lines::{Encoding, LineCol, LineIndex, line_ending, line_start};
pub use node::{Node, Tree};
pub use parse::{Parse, Repair, SyntaxError, common_ends};
pub use parser::MAX_DEPTH;
pub use rowan::{GreenNode, TextRange, TextSize};
pub use words::words;

/// The range between two byte offsets. Texts are far below 4 GB (see the limit on file size).
pub fn span(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

/// Frees the spare room of a list that is kept. `shrink_to_fit` leaves that to the allocator, and
/// mimalloc moves nothing unless it saves half.
#[doc(hidden)]
pub fn tighten<T>(list: &mut Vec<T>) {
    if list.capacity() > list.len() {
        let mut exact = Vec::with_capacity(list.len());
        exact.append(list);
        *list = exact;
    }
}
