//! What a file declares, and what the language itself does.

pub mod builtins;
mod expression;
pub(crate) mod outline;
