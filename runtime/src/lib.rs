//! Exchange files (ISO 10303-21), and running rules, functions and mappings on them.

pub mod examples;
#[expect(dead_code, reason = "populations will use the rest")]
pub mod exchange;
pub mod view;
mod wording;
