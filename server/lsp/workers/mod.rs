//! The background workers, which load, watch and check files, and tell the client what they find.

pub mod checker;
pub mod early_reports;
pub mod large_data;
pub mod loader;
pub mod progress;
pub mod publish;
pub mod watcher;
