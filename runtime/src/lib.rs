//! Exchange files (ISO 10303-21), and running rules, functions and mappings on them.
//!
//! Each folder uses only those before it: `exchange`, `schema`, `population`, `program`, `compile`,
//! `machine`, `validate`, `why`, `view`, `examples`, `finder`.

// No result may depend on the environment. clippy.toml lists the functions that read it.
#![deny(clippy::disallowed_methods)]

mod compat;
mod compile;
mod evaluator;
pub mod examples;
pub mod exchange;
pub mod finder;
mod governing;
mod machine;
mod population;
mod program;
mod schema;
mod validate;
pub mod view;
mod waivers;
pub mod why;
pub mod wording;

pub use compat::*;
pub use evaluator::{Evaluator, Value};
pub use governing::{SchemaChoice, choose_schemas, chosen_schemas};
pub use population::Population;
pub use schema::{Constraint, constraints, declarations, warm_up};
pub use validate::{Options, Problem, Report, Tally, validate, validate_under};
pub use waivers::{is_waiver_for_another_schema, waived_rules, why_waiver_is_idle};
