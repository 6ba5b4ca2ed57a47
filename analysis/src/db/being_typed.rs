//! The words that the last edit touched.
//!
//! Queries that take a name keep an answer for each name, and salsa 0.29 stops freeing those as soon
//! as one old answer stays in use. Each half-typed name would be kept for good. So for these words
//! such a query works its answer out and keeps nothing. The answer is the same either way.

use std::sync::Arc;

use syntax::{Key, common_ends};

/// Of a larger edit, only this many words count. Its names are whole ones, and worth keeping.
const MOST: usize = 32;

#[derive(Clone, Default)]
pub(crate) struct Typed(Arc<[Key]>);

impl Typed {
    pub fn between(old: &str, new: &str) -> Typed {
        let (prefix, suffix) = common_ends(old.as_bytes(), new.as_bytes());
        let is_break = |c: char| !c.is_ascii_alphanumeric() && c != '_';
        let (start, end) =
            (new.floor_char_boundary(prefix), new.ceil_char_boundary(new.len() - suffix));
        let start = new[..start].trim_end_matches(|c| !is_break(c)).len();
        let end = new[end..].find(is_break).map_or(new.len(), |length| end + length);
        let words = new[start..end].split(is_break).filter(|word| !word.is_empty());
        Typed(words.take(MOST).map(Key::of).collect())
    }

    pub fn has(&self, key: Key) -> bool {
        self.0.contains(&key)
    }
}
