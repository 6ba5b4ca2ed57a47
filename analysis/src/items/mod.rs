//! What a file declares, and what the language itself does.

pub mod builtins;
pub(crate) mod outline;
