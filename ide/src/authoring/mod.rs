//! Helps to write a module's mapping: drafts its entries, suggests reference paths, and offers both
//! as completions and actions.

pub mod actions;
pub mod citation;
pub mod completion;
pub mod drafts;
pub mod new_module;
pub mod paths;
