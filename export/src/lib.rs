//! What is generated from schemas: long forms, EXPRESS-G diagrams and change reports.

// No result may depend on the environment. clippy.toml lists the functions that read it.
#![deny(clippy::disallowed_methods)]

mod compat;
pub mod descriptions;
pub mod diagram;
pub mod diff;
pub mod document;
pub mod long_form;
pub mod model;
