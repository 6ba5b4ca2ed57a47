//! The texts that both a command and the editor show.

pub mod coverage;
pub mod rules;
pub mod why;
