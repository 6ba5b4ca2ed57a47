//! What is generated from schemas: long forms, EXPRESS-G diagrams and change reports.

mod compat;
pub mod descriptions;
pub mod diagram;
pub mod diff;
pub mod document;
pub mod long_form;
pub mod model;
