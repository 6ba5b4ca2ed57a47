//! Exchange files (ISO 10303-21), and running rules, functions and mappings on them.

pub mod examples;
pub mod view;
