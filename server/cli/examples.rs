//! The examples that `check` validates.
