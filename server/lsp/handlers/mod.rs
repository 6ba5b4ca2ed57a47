//! The handlers, which answer the client's requests.

pub mod actions;
pub mod backend;
pub mod commands;
pub mod convert;
pub mod cross_project;
pub mod diagnostics;
pub mod edit_safety;
pub mod editing;
pub mod generated_texts;
pub mod lenses;
pub mod navigation;
pub mod new_module;
pub mod panels;
pub mod semantic_tokens;
mod why;
