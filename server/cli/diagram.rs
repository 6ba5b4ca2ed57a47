//! `express-lsp diagram`

use std::path::{Path, PathBuf};

use analysis::{Database, FileKind, Schema, closure};
use export::diagram::{self, Figure, Options};

use super::report::count;
use super::subject::Subject;
use super::{Outcome, note, write};
use crate::project::is_same_file;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject,
    /// What to draw [default: entity or, with `--pages`, both]
    #[arg(long, value_enum)]
    level: Option<Level>,
    /// Draw only the neighbourhood of this entity or type or, at schema level, of this schema
    #[arg(long, value_name = "NAME")]
    focus: Option<String>,
    /// How many relationships to follow from the focus, or imports from the schema [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    depth: Option<u16>,
    /// Leave out importers, shading and notes, as a standard does
    #[arg(long)]
    plain: bool,
    /// Draw numbered A4 pages, one SVG each, into the folder that `-o` names
    #[arg(long, conflicts_with_all = ["focus", "depth"])]
    pages: bool,
    /// Make the boxes on the pages links, and write the `[.svgmap]` descriptions for them to this file.
    /// In the schema's own file they replace the old ones; `-` is standard output
    #[arg(long, value_name = "FILE", requires = "pages", conflicts_with = "level")]
    svgmap: Option<PathBuf>,
    /// The SVG file to write or, with `--pages`, the folder [default: standard output]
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

/// The extensions of pictures that are not SVG.
const OTHER_FORMATS: [&str; 17] = [
    "avif", "bmp", "docx", "dot", "emf", "eps", "gif", "ico", "jpeg", "jpg", "pdf", "png", "ps",
    "svgz", "tif", "tiff", "webp",
];

impl From<Level> for diagram::Level {
    fn from(level: Level) -> diagram::Level {
        match level {
            Level::Schema => diagram::Level::Schema,
            Level::Entity => diagram::Level::Entity,
        }
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let path = &arguments.subject.file;
    let output = arguments.output.as_deref().filter(|it| it.as_os_str() != "-");
    if arguments.level != Some(Level::Schema)
        && arguments.depth.is_some()
        && arguments.focus.is_none()
    {
        return Err("`--depth` needs `--focus NAME` or `--level schema`".into());
    }
    match output {
        None if arguments.pages => {
            return Err("`--pages` needs a folder to write to: `-o DIR`".into());
        }
        None => {}
        Some(folder) if arguments.pages => check_folder(folder)?,
        Some(output) => check_picture(output, path)?,
    }

    let (_, db, file) = arguments.subject.load()?;
    let schema = arguments.subject.schema(&db, file, |_| 0)?;
    match output.filter(|_| arguments.pages) {
        Some(folder) => write_pages(&db, schema, folder, arguments)?,
        None => super::write_output(output, draw(&db, schema, arguments)?.as_bytes())?,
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

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn is_source(path: &Path) -> bool {
    FileKind::of(dunce::canonicalize(path).as_deref().unwrap_or(path)).is_some()
}

/// Whether writing `[.svgmap]` descriptions to `path` would lose anything but earlier ones.
fn holds_other_text(path: &Path) -> bool {
    let is_svgmap =
        |remark: &str| remark.trim_start().starts_with("(*\"") && remark.contains("[.svgmap]");
    let bytes = if path.is_file() { std::fs::read(path).unwrap_or_default() } else { Vec::new() };
    !String::from_utf8_lossy(&bytes).trim_end().split_terminator("*)").all(is_svgmap)
}

fn check_picture(output: &Path, input: &Path) -> Result<(), String> {
    let (shown, extension) = (output.display(), extension(output));
    if is_same_file(output, input) || is_source(output) {
        return Err(format!("{shown} names a schema or a mapping; write to an .svg file"));
    }
    if OTHER_FORMATS.contains(&&*extension) {
        let format = extension.to_ascii_uppercase();
        return Err(format!(
            "cannot write {shown}: a diagram is SVG, not {format}; write to an .svg file and convert that"
        ));
    }
    Ok(())
}

fn check_folder(folder: &Path) -> Result<(), String> {
    let extension = extension(folder);
    let is_picture = extension == "svg" || OTHER_FORMATS.contains(&&*extension);
    if !folder.is_dir() && (folder.exists() || is_picture) {
        return Err(format!("{} names a file, but `--pages` writes to a folder", folder.display()));
    }
    Ok(())
}

fn draw<'db>(
    db: &'db Database,
    schema: Schema<'db>,
    arguments: &Arguments,
) -> Result<String, String> {
    let options = Options {
        level: arguments.level.unwrap_or(Level::Entity).into(),
        focus: arguments.focus.clone(),
        depth: arguments.depth.map_or(1, usize::from),
    };
    let draw = if arguments.plain { diagram::draw_plain } else { diagram::draw };
    // With no focus, the entity level can only be too large.
    let advice =
        if options == Options::default() { ", or all of it with `--pages -o DIR`" } else { "" };
    Ok(draw(db, schema, &options).map_err(|error| error + advice)?.svg)
}

fn write_pages<'db>(
    db: &'db Database,
    schema: Schema<'db>,
    folder: &Path,
    arguments: &Arguments,
) -> Result<(), String> {
    let (input, svgmap) = (&arguments.subject.file, arguments.svgmap.as_deref());
    let is_in_place = svgmap.is_some_and(|it| is_same_file(it, input));
    let own_file = svgmap.filter(|path| !is_in_place && path.as_os_str() != "-");
    if let Some(other) = own_file.filter(|path| holds_other_text(path)) {
        let (other, input) = (other.display(), input.display());
        return Err(format!(
            "{other} holds something else; `--svgmap` writes to {input} itself, or to a file of its own"
        ));
    }
    if is_in_place && !schema.file(db).parse(db).errors().is_empty() {
        return Err(format!(
            "{} has a syntax error, so `--svgmap` leaves it alone",
            input.display()
        ));
    }

    let all = diagram::figures(db, schema, svgmap.is_some());
    let is_wanted =
        |figure: &&Figure| arguments.level.is_none_or(|level| figure.level == level.into());
    let wanted: Vec<_> = all.iter().filter(is_wanted).collect();
    let remarks: String = all.iter().filter_map(|figure| figure.svgmap.as_deref()).collect();
    let pages = wanted.iter().map(|figure| (folder.join(&figure.file_name), &figure.svg));
    let files = Vec::from_iter(pages.chain(own_file.map(|path| (path.to_owned(), &remarks))));
    write::files_over(&files, &|path, _| Some(path) == own_file)?;
    note(&format!("wrote {} to {}", count(wanted.len(), "page"), folder.display()));
    if is_in_place {
        write::edit(input, schema.file(db).text(db), &diagram::with_svgmaps(db, schema, &all))?;
        if !is_same_file(folder, &input.with_file_name(".")) {
            note(&format!("note: its descriptions look for the pages beside {}", input.display()));
        }
    } else if svgmap.is_some() && own_file.is_none() {
        super::print_contents(remarks.as_bytes())?;
    }

    for figure in wanted.iter().filter(|figure| figure.is_reduced) {
        note(&format!(
            "warning: {} had to be reduced to fit, so its text is under 7 pt",
            figure.file_name
        ));
    }
    let later =
        (all.len() + 1..).map(|number| folder.join(diagram::file_name(schema.name(db), number)));
    for stale in later.take_while(|path| path.exists()) {
        note(&format!("warning: {} is left from a diagram with more pages", stale.display()));
    }
    Ok(())
}
