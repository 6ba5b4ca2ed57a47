//! Drives the built binary, as a script or an editor does.

mod authoring;
mod bad_input;
mod capabilities;
mod check;
#[path = "../support/client.rs"]
mod client;
mod commands;
mod corpus;
mod data;
mod examples;
mod features;
#[path = "../support/files.rs"]
mod files;
mod identity;
mod known;
mod projects;
mod protocol;
mod sandbox;
#[path = "../support/separators.rs"]
mod separators;
mod typing;
mod windows;
mod workspace;
