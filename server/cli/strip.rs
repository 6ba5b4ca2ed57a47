//! `express-lsp strip`

use super::Outcome;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: &Arguments) -> Outcome {
    Err("`strip` is not available yet".to_owned())
}
