//! `express-lsp explain`, which also writes the rule reference.

use analysis::Rule;

use super::{Outcome, print};
use crate::texts::rules;

#[derive(clap::Args)]
pub struct Arguments {
    /// The code of a rule [default: list all rules]
    code: Option<String>,
    /// Print the whole rule reference as Markdown
    #[arg(long, conflicts_with = "code")]
    markdown: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let text = match &arguments.code {
        Some(code) => rules::plain(code)?,
        None if arguments.markdown => rules::reference(),
        None => Rule::ALL
            .iter()
            .map(|rule| {
                format!(
                    "{:24} {:8} {}\n",
                    rule.code(),
                    rule.info().level.name(),
                    rule.info().summary
                )
            })
            .collect(),
    };
    print(text.as_bytes()).map(|()| true)
}
