//! A schema as every consumer needs it: the one answer to each question about its meaning.
//!
//! | Question | Ask |
//! | --- | --- |
//! | What does this schema interface? | [`interface`] |
//! | Which instances can exist? | [`constraints_on`], [`is_abstract`], [`forbidden`] |
//! | How is an instance written? | [`slots`], [`complex_slots`], [`attributes`] |
//! | What is this constant expression? | [`value_of`], [`constant_value`] |
//! | Where can a reference path go from here? | [`paths`] |
//! | Can a value of this type stand for that one? | [`compatible`], [`specializes`], [`Widening`] |
//! | What does this written name mean? | [`mention`], [`written_subtypes`], [`specifications`] |
//!
//! Where `types` needs an answer too, the code is there, and is named again here.

mod instances;
mod interfaces;
mod layout;
mod mentions;
pub mod paths;
mod possible_values;
mod values;
mod widening;

pub use instances::{constraints_on, forbidden, is_abstract};
pub use interfaces::{
    Concession, Expectation, ImportPlace, Interface, Interfacing, as_select, interface,
    long_form_contents, may_be_only_user, nameable, removable_imports,
};
pub use layout::{Slot, attributes, complex_slots, slots, supertypes_first};
pub use mentions::{
    Combinator, Mention, Specification, SpecifiedItem, WrittenSubtypes, mention, specifications,
    written_subtypes,
};
pub(crate) use values::value_given;
pub use values::{apply, value_of};
pub use widening::{Respelling, Shape, Versions, Widening, select_holds};

pub use crate::types::combination::{Constraint, Forbidden, Subtypes, constraint, exclusion};
pub use crate::types::constants::{Value, constant_value};
pub use crate::types::widening::{simple_widens, width_widens};
pub use crate::types::{can_refer, compatible, specializes};
