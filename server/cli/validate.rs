//! `express-lsp validate`

use super::Outcome;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: &Arguments) -> Outcome {
    Err("`validate` is not available yet".to_owned())
}
