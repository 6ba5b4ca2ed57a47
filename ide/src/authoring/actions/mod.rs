//! The actions that edit a mapping.

pub mod connect;
pub mod entry;
