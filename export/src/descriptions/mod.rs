//! Descriptions: as they are published, which are missing, and a schema without them.

mod asciidoc;
mod coverage;
pub(crate) mod members;
pub(crate) mod published;
pub(crate) mod strip;

pub use coverage::{Coverage, Tally, coverage};
pub use published::{Published, published};
pub use strip::strip;
