//! The wire: framing of messages, guards around tower-lsp, URIs, and what the client has declared.

pub mod capabilities;
pub mod client_process;
pub mod guard;
pub mod original_uris;
pub mod transport;
pub mod uri;
pub mod uri_spellings;
