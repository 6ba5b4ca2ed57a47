//! `express-lsp path`

use super::Outcome;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: &Arguments) -> Outcome {
    Err("`path` is not available yet".to_owned())
}
