//! `express-lsp view`

use super::Outcome;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: &Arguments) -> Outcome {
    Err("`view` is not available yet".to_owned())
}
