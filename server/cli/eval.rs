//! `express-lsp eval`

use std::path::PathBuf;

use analysis::Severity;
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use runtime::why::ExpressionProblem;

use super::validate::{loading, why};
use super::{Outcome, note, print, printable};
use crate::terminal::steers;
use crate::texts::why::tree_rows;

#[derive(clap::Args)]
pub struct Arguments {
    /// An exchange file (ISO 10303-21), or `-` for standard input
    file: PathBuf,
    /// `#12` names an instance, and the name of an entity all its instances
    #[arg(allow_hyphen_values = true)]
    expression: String,
    /// A schema file to use whatever the header says, or a folder in which to find the schema that
    /// the header names [default: the workspace]
    #[arg(long, value_name = "PATH")]
    schema: Option<PathBuf>,
    /// Another folder in which to find schemas
    #[arg(long = "library", value_name = "DIR")]
    libraries: Vec<PathBuf>,
    /// Also print what decided the value, as a tree
    #[arg(long)]
    why: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (path, text) = (&arguments.file, &arguments.expression);
    let (exchange, schemas) =
        loading::open(path, arguments.schema.as_deref(), &arguments.libraries)?;
    let (db, governing) = (&schemas.db, schemas.governing(&exchange, path)?);
    if let Some(doubt) = crate::texts::why::doubt_about(&exchange) {
        note(&format!("warning: {doubt}"));
    }
    let Some((population, answer)) =
        crate::texts::why::answer(db, &governing, &exchange, text, arguments.why)
    else {
        return Err(format!("{} names no schema; give one with `--schema PATH`", path.display()));
    };
    for problem in &answer.problems {
        marked(text, problem).lines().for_each(note);
    }
    let Some(value) = &answer.value else { return Ok(false) };
    let mut report = printable(&value.display_whole(db, &exchange)) + "\n";
    report.extend(answer.tree.map(|tree| why::text(db, &tree_rows(db, &population, &tree))));
    print(report.as_bytes()).map(|()| true)
}

fn marked(expression: &str, problem: &ExpressionProblem) -> String {
    // Each steering character becomes as many spaces as it has bytes, so that the mark stays in place.
    let mut source = String::new();
    for character in expression.chars() {
        if steers(character) && character != '\n' {
            source += &" ".repeat(character.len_utf8());
        } else {
            source.push(character);
        }
    }
    let level = if problem.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let mark = AnnotationKind::Primary.span(problem.range.into());
    let group = level.primary_title(printable(&problem.message));
    Renderer::plain().render(&[group.element(Snippet::source(&source).annotation(mark))])
}
