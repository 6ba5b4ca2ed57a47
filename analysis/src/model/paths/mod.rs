//! Where a reference path can go from where it stands.
//!
//! `names` says which entities and types a path may name, and `links` whether a link between two
//! places is true. The checker asks those two, and `runtime` runs the paths that it has resolved. A
//! [`Graph`] lists the single steps between those names, for suggestions, repairs and completion.

mod graph;
mod links;
mod names;
mod onward;
mod route;

pub use graph::{Graph, Node, holds_instances};
pub use links::{Place, holds};
pub(crate) use links::{first_exclusion, goes_on_from};
pub(crate) use names::{is_interfaced, meaning_of};
pub use route::{Edge, Hop, Link, NodeId, Route};
