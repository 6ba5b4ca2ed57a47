//! `express-lsp new`

use super::Outcome;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: &Arguments) -> Outcome {
    Err("`new` is not available yet".to_owned())
}
