//! Each feature on a small library, which the tests edit as an author would.

extern crate express_lsp_ide as ide;

mod actions;
mod completion;
mod display;
mod documents;
mod half_typed;
mod hover;
mod library;
mod navigation;
mod rename;
mod tidy;
