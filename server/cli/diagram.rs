//! `express-lsp diagram`

use std::path::PathBuf;

use analysis::{FileKind, closure};
use export::diagram::{self, Options};

use super::subject::Subject;
use super::{Outcome, note, print};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject,
    #[arg(long, value_enum, default_value_t = Level::Entity)]
    level: Level,
    /// Draw only the neighbourhood of this entity or type or, at schema level, of this schema
    #[arg(long, value_name = "NAME")]
    focus: Option<String>,
    /// How many relationships to follow from the focus, or imports from the schema [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    depth: Option<u16>,
    /// The SVG file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Level {
    /// Schemas and their imports
    Schema,
    /// Entities, types and their relationships
    Entity,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let path = &arguments.subject.file;
    let output = arguments.output.as_deref().filter(|it| it.as_os_str() != "-");
    if arguments.level == Level::Entity && arguments.depth.is_some() && arguments.focus.is_none() {
        return Err("`--depth` needs `--focus NAME` or `--level schema`".into());
    }
    if let Some(output) = output {
        let real = dunce::canonicalize(output).ok();
        let is_input = real.is_some() && real == dunce::canonicalize(path).ok();
        if is_input || FileKind::of(real.as_deref().unwrap_or(output)).is_some() {
            let shown = output.display();
            return Err(format!("{shown} names a schema or a mapping; write to an .svg file"));
        }
    }

    let (_, db, file) = arguments.subject.load()?;
    let schema = arguments.subject.schema(&db, file, |_| 0)?;
    let options = Options {
        level: match arguments.level {
            Level::Schema => diagram::Level::Schema,
            Level::Entity => diagram::Level::Entity,
        },
        focus: arguments.focus.clone(),
        depth: arguments.depth.map_or(1, usize::from),
    };
    let svg = diagram::draw(&db, schema, &options)?.svg;
    match output {
        Some(output) => super::write::file(output, svg.as_bytes())?,
        None => print(svg.as_bytes())?,
    }

    let fault = if file.parse(&db).errors().is_empty() {
        closure::is_incomplete(&db, schema).then_some("an import that is missing or broken")
    } else {
        Some("a syntax error")
    };
    if let Some(fault) = fault {
        let shown = path.display();
        note(&format!(
            "warning: {shown} has {fault}, so the diagram may be incomplete; see `express-lsp check`"
        ));
    }
    Ok(true)
}
