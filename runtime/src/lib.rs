//! Exchange files (ISO 10303-21), and running rules, functions and mappings on them.
//!
//! Each folder uses only those before it: `exchange`, `schema`, `population`, `program`, `compile`,
//! `machine`, `validate`, `view`, `examples`.

mod compile;
mod evaluator;
pub mod examples;
pub mod exchange;
mod machine;
mod population;
mod program;
mod schema;
mod validate;
pub mod view;
pub mod wording;

pub use evaluator::{Evaluator, Value};
pub use population::{Population, parameters};
pub use schema::{Constraint, constraints, declarations, find_schema, find_schemas, warm_up};
pub use validate::{Options, Problem, Report, Tally, validate, validate_under};
