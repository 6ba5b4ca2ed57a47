//! The state: the projects, the open documents, and the snapshots that requests read.

pub mod host;
pub mod known_problems;
pub mod project_plan;
pub mod project_state;
pub mod server;
pub mod settings;
pub mod view;
