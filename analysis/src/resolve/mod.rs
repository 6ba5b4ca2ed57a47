//! What a name means: the index of schemas, the graph of imports, and scopes.

pub(crate) mod editions;
pub(crate) mod graph;
pub(crate) mod imported;
pub(crate) mod index;
pub mod scope;
pub(crate) mod search;
pub mod spelling;
