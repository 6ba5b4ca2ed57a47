//! `express-lsp long-form`

use std::path::{Path, PathBuf};

use analysis::scope::import_closure;
use analysis::{Database, FileKind, Schema, generated};
use export::long_form::{self, LongForm, Notice};
use syntax::Encoding;

use super::subject::Subject;
use super::{Outcome, from_here, note};
use crate::project::is_same_file;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject,
    /// Write the schema and all that it imports, unchanged, into one file
    #[arg(long)]
    concatenate: bool,
    /// The name of the new schema [default: the old one with `_lf`]
    #[arg(long, value_name = "NAME", conflicts_with = "concatenate", value_parser = schema_name)]
    name: Option<String>,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

fn schema_name(name: &str) -> Result<String, &'static str> {
    match syntax::is_identifier(name) && !syntax::is_reserved(name) {
        true => Ok(name.to_owned()),
        false => Err("it cannot be the name of a schema"),
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let output = arguments.output.as_deref().filter(|it| it.as_os_str() != "-");
    let (project, db, file) = arguments.subject.load()?;
    // Of several schemas, the root is the one that imports the others.
    let reach = |schema: Schema<'_>| import_closure(&db, schema).len();
    let root = arguments.subject.schema(&db, file, reach)?;
    if let Some(output) = output {
        protect_sources(&db, root, output)?;
    }
    let made = if arguments.concatenate {
        long_form::concatenate(&db, root).map(|text| LongForm { text, warnings: Vec::new() })
    } else {
        let layout = project.config_for(file.path(&db)).layout();
        long_form::generate_with(&db, root, arguments.name.clone(), &layout)
    };
    let LongForm { text, warnings } = match made {
        Ok(made) => made,
        Err(faults) => {
            tell(&db, "error", &faults);
            note("nothing was written");
            return Ok(false);
        }
    };
    let is_earlier_output = |path: &Path, old: &str| is_generated(path, old, root.name(&db));
    super::write_output_over(output, text.as_bytes(), &is_earlier_output)?;
    tell(&db, "warning", &warnings);
    Ok(true)
}

/// Refuses to write over a mapping, or over a file that the long form is made from.
fn protect_sources(db: &Database, root: Schema<'_>, output: &Path) -> Result<(), String> {
    let is_output = |schema: &Schema<'_>| is_same_file(schema.file(db).path(db), output);
    let is_mapping = output.exists() && matches!(FileKind::of(output), Some(FileKind::Mapping(_)));
    if is_mapping || import_closure(db, root).iter().any(is_output) {
        return Err(format!("{} is one of the sources; write to another file", output.display()));
    }
    Ok(())
}

/// Whether the `text` at `path` is a long form, or a concatenation that starts with the schema `root`.
fn is_generated(path: &Path, text: &str, root: &str) -> bool {
    let schemas = syntax::skim(text);
    let is_concatenation =
        schemas.first().is_some_and(|first| first.name.eq_ignore_ascii_case(root));
    // Annex G has a long form list its sources in this remark.
    let is_long_form = text.contains("(* Original schemas:");
    generated::is_so(path, text)
        || (is_long_form || is_concatenation) && generated::is_self_contained(&schemas)
}

fn tell(db: &Database, level: &str, notices: &[Notice]) {
    for Notice { file, offset, message } in notices {
        let place = file.lines(db).line_col(file.text(db), *offset, Encoding::Chars);
        let (path, line, column) = (from_here(file.path(db)), place.line + 1, place.col + 1);
        note(&format!("{}:{line}:{column}: {level}: {message}", path.display()));
    }
}
