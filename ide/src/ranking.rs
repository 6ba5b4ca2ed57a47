//! What `tests/ranking` needs to measure the rankings and to fit their weights.
//!
//! These items are not part of the crate's API, and may change in any version.

pub use crate::authoring::drafts::{Drafter, Element, Entry, Missing};
pub use crate::authoring::paths::{
    Finder, Layout, Precedent, WEIGHTS as PATH_WEIGHTS, Words, mapping_files, precedents_in, read,
};
pub use crate::completion::{ScoredWord, WEIGHTS as COMPLETION_WEIGHTS, scored_words};
