//! The short paths by which programs have named things since the first release.

pub use crate::body::target::{Local, LocalKind, Reference, Role, Target};
pub use crate::body::{Receiver, receiver_at, receivers};
pub use crate::check::diagnostic::{Diagnostic, Fix, Severity};
pub use crate::check::findings::Findings;
pub use crate::check::{checked, descriptions, documents};
pub use crate::db::*;
pub use crate::items::builtins;
pub use crate::items::outline::{Decl, DeclKind, Import, ImportedItem, Schema, schemas};
pub use crate::report::ahead::{outline_ahead, warm_up};
pub use crate::report::references::{decls_in, references, references_at, references_in};
pub use crate::report::{allowances, diagnostics, settled};
pub use crate::resolve::search::reachable;
pub use crate::resolve::{scope, spelling};
pub use crate::rules::Rule;
pub use crate::types::{definition, inheritance};

/// What a schema's import closure holds.
pub mod closure {
    pub use crate::resolve::imported::*;
    pub use crate::types::relations::*;
}

/// Which file declares which schema, and which schema declares which name.
pub mod index {
    pub use crate::report::ahead::prime;
    pub use crate::resolve::index::*;
}
