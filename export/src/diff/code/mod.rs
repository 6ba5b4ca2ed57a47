//! What code means, in a form that can be compared across two versions.
//!
//! [`lower`] reads a declaration's body into [`Term`]s, in which spellings that mean the same are equal.
//! [`specialise`] and [`propagation`] leave out what cannot bear on older data, [`implication`]
//! tells whether one rule follows from another, and [`places`] finds where two terms differ.

mod access;
mod algorithm;
mod implication;
mod lower;
mod normal;
mod places;
mod propagation;
mod specialise;
mod term;

pub use algorithm::Algorithm;
pub use implication::{implies, is_never_false};
pub use lower::Code;
pub use places::differing_words;
pub use propagation::with_known_values;
pub use specialise::{NothingNew, Novelty, specialise};
pub use term::{Head, Term};
