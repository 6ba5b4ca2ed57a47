//! `express-lsp model`

use std::path::{Path, PathBuf};

use analysis::scope::import_closure;
use analysis::{Database, File, Schema, diagnostics, parallel};
use export::model::{self, TemplateError};

use super::report;
use super::subject::Subject;
use super::{Outcome, from_here, note, write_output};
use crate::findings::Finding;
use crate::project::encoding;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject,
    /// Keep only this entity and what it needs; may be given several times
    #[arg(long = "entity", value_name = "NAME")]
    entities: Vec<String>,
    /// Print the model through this Jinja template, and not as JSON
    #[arg(long, value_name = "FILE")]
    template: Option<PathBuf>,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let template = arguments.template.as_deref();
    let source =
        template.map(|path| read_template(path, arguments.output.as_deref())).transpose()?;
    let (_, db, file) = arguments.subject.load()?;
    // Of several schemas, the one that imports the others is meant.
    let schema = arguments.subject.schema(&db, file, |schema| import_closure(&db, schema).len())?;
    if !is_sound(&db, schema) {
        return Ok(false);
    }

    let entities = arguments.entities.iter().map(|name| model::entity_named(&db, schema, name));
    let model = model::model(&db, schema, &entities.collect::<Result<Vec<_>, _>>()?);
    let text = match template.zip(source) {
        Some((path, source)) => model.render(&source).map_err(|error| located(path, &error))?,
        None => model.to_json(),
    };
    write_output(arguments.output.as_deref(), text.as_bytes())?;
    // The process is about to end, and freeing all this would take a tenth of the whole run.
    std::mem::forget((model, db));
    Ok(true)
}

fn read_template(path: &Path, output: Option<&Path>) -> Result<String, String> {
    let shown = path.display();
    if output.is_some_and(|output| same_file::is_same_file(path, output).unwrap_or(false)) {
        return Err(format!("{shown} is the template; write to another file"));
    }
    let (text, _) =
        encoding::read(path).map_err(|reason| format!("cannot read {shown}: {reason}"))?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

fn located(template: &Path, error: &TemplateError) -> String {
    let line = error.line.map_or(String::new(), |line| format!(":{line}"));
    format!("{}{line}: {}", template.display(), error.message)
}

/// Tells whether the schema is free of errors, and reports them on standard error if it is not.
fn is_sound(db: &Database, schema: Schema<'_>) -> bool {
    // Share the checking out among threads: the schema's own file by declaration, the others whole.
    let files: Vec<File> =
        import_closure(db, schema).iter().map(|member| member.file(db)).collect();
    analysis::warm_up(db, files[0]);
    parallel::map(db, &files, |db, &file| _ = diagnostics(db, file));

    let errors = model::errors(db, schema).into_iter();
    let findings: Vec<_> = errors
        .map(|(file, error)| Finding::new(db, file, &from_here(file.path(db)), error))
        .collect();
    if !findings.is_empty() {
        for finding in &findings {
            note(&report::concise(finding));
        }
        note(&format!("`{}` has errors, so nothing was written", schema.name(db)));
    }
    findings.is_empty()
}
