//! The inputs: files, their texts and the settings.

pub(crate) mod being_typed;
pub(crate) mod by_name;
mod file_kind;
pub mod fixture;
pub mod generated;
mod input;
pub mod parallel;
mod source;

pub use file_kind::*;
pub use input::*;
pub use source::*;
