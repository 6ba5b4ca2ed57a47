//! What a library of schemas means, as salsa queries: scopes, types, mappings, and the rules that
//! yield diagnostics. Nothing here does I/O.
//!
//! Each folder uses only those before it: `db`, `items`, `resolve`, `types`, `body`, `model`,
//! `check`, `mapping`, `report`. All can reach `rules`.

// No result may depend on the environment. clippy.toml lists the functions that read it.
#![deny(clippy::disallowed_methods)]

pub mod body;
mod check;
mod compat;
mod db;
mod items;
pub mod mapping;
pub mod model;
mod report;
mod resolve;
pub mod rules;
pub mod types;

pub use compat::*;
