//! The command line: its arguments, and what all commands share.

mod check;
mod coverage;
mod diagram;
mod diff;
mod doc;
mod eval;
mod example;
mod examples;
mod explain;
mod fix;
mod fmt;
mod long_form;
mod model;
mod new;
mod path;
mod report;
mod strip;
mod subject;
mod validate;
mod view;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::project::config::{Config, ConfigError};
use crate::project::{Project, encoding, from_here, normalize, write};
use crate::terminal::{fail, note, print, print_contents, printable};

const EXAMPLES: &str = "\
Examples:
  express-lsp check                      Check the current folder
  express-lsp check modules/hive         Check one module against its library
  express-lsp check src --library ../smrl --format json
  express-lsp explain false-link         Explain a rule
  express-lsp new honey_jar              Start a module
  express-lsp validate part.stp          Check an exchange file against its schema
  express-lsp validate part.stp --why item.WR1
  express-lsp eval part.stp '#12.items'
  express-lsp view part.stp --module modules/hive
  express-lsp example modules/hive --entity Hive -o hive.stp
  express-lsp fmt --check .              List the files that are not formatted
  express-lsp diagram arm.exp -o arm.svg
  express-lsp long-form mim.exp -o mim_lf.exp
  express-lsp model mim.exp -o model.json
  express-lsp diff old/ new/
  express-lsp doc -o site                Write the documents of the current folder

With no command it serves the Language Server Protocol on standard input and output.
Exit status: 0 fine; 1 errors or differences found; 2 the command could not run.";

/// Language server and checker for EXPRESS (ISO 10303-11) and STEP module mappings
#[derive(Parser)]
#[command(name = "express-lsp", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Arguments {
    /// Serve on standard input and output (the default)
    #[arg(long)]
    stdio: bool,
    /// End when this process does (some editors pass it)
    #[arg(long = "clientProcessId", value_name = "PID", hide = true)]
    client_process_id: Option<u32>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Check schemas and mappings
    Check(check::Arguments),
    /// Explain a rule, or list them all
    Explain(explain::Arguments),
    /// Format schemas in place
    Fmt(fmt::Arguments),
    /// Write the long form of a file's schema
    LongForm(long_form::Arguments),
    /// Print the resolved schema as JSON, or through a template
    Model(model::Arguments),
    /// Draw a schema in EXPRESS-G, as SVG
    Diagram(diagram::Arguments),
    /// Report the changes between two files or folders
    Diff(diff::Arguments),
    /// Write the documents of modules and schemas, as a site
    Doc(doc::Arguments),
    /// Check exchange files against their schema
    Validate(validate::Arguments),
    /// Print the value of an expression on an exchange file
    Eval(eval::Arguments),
    /// Show an exchange file as the ARM objects of a module
    View(view::Arguments),
    /// Write a small exchange file with an instance of an entity, or an ARM object
    Example(example::Arguments),
    /// Offer reference paths between two MIM names
    Path(path::Arguments),
    /// Start a module
    New(new::Arguments),
    /// Write a schema without its descriptions
    Strip(strip::Arguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// Whether a command found nothing wrong, or else why it could not run.
type Outcome = Result<bool, String>;

fn parse_arguments() -> Arguments {
    let mut command = Arguments::command();
    if cfg!(windows) {
        command = command.mut_subcommands(|subcommand| subcommand.mut_args(with_backslashes));
    }
    // Windows shells leave wildcards to the program. Elsewhere `wild` changes nothing.
    let matches = command.get_matches_from(wild::args_os());
    Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
}

/// Windows takes both separators. A path that is given with `/` would be printed with a mix of them.
fn with_backslashes(argument: clap::Arg) -> clap::Arg {
    let of_paths = clap::builder::ValueParser::path_buf();
    if argument.get_value_parser().type_id() != of_paths.type_id() {
        return argument;
    }
    argument.value_parser(PathBufValueParser::new().map(|path| match path.to_str() {
        Some(text) => PathBuf::from(text.replace('/', "\\")),
        None => path,
    }))
}

pub fn run(huge_pages: crate::memory::HugePagesHeldOff) -> ExitCode {
    let Arguments { command, client_process_id, .. } = parse_arguments();
    let Some(command) = command else { return crate::lsp::serve(client_process_id) };
    huge_pages.end();
    let outcome = match command {
        Command::Check(arguments) => check::run(&arguments),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Fmt(arguments) => fmt::run(&arguments),
        Command::LongForm(arguments) => long_form::run(&arguments),
        Command::Model(arguments) => model::run(&arguments),
        Command::Diagram(arguments) => diagram::run(&arguments),
        Command::Diff(arguments) => diff::run(&arguments),
        Command::Doc(arguments) => doc::run(&arguments),
        Command::Validate(arguments) => validate::run(&arguments),
        Command::Eval(arguments) => eval::run(&arguments),
        Command::View(arguments) => view::run(&arguments),
        Command::Example(arguments) => example::run(&arguments),
        Command::Path(arguments) => path::run(&arguments),
        Command::New(arguments) => new::run(&arguments),
        Command::Strip(arguments) => strip::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "express-lsp", &mut script);
            print(&script).map(|()| true)
        }
    };
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(message) => fail(&message),
    }
}

/// Writes to the file that `-o` names, or to standard output if it names none, or `-`.
fn write_output(path: Option<&Path>, bytes: &[u8]) -> Result<(), String> {
    write_output_over(path, bytes, &write::no_source)
}

/// Like [`write_output`], for a command whose own output looks like a source.
fn write_output_over(
    path: Option<&Path>,
    bytes: &[u8],
    is_earlier_output: write::IsEarlierOutput<'_>,
) -> Result<(), String> {
    match path {
        Some(path) if path != Path::new("-") && path != Path::new("/dev/stdout") => {
            write::file_over(path, bytes, is_earlier_output)
        }
        _ => print_contents(bytes),
    }
}

/// The one project of `paths`, all of which must exist. Faults in its settings stop the command.
fn open_project(paths: &[PathBuf], libraries: &[PathBuf]) -> Result<Project, String> {
    let (paths, defaults) = starting_points(paths, libraries)?;
    sound(Project::discover(&paths, &defaults))
}

/// Like [`open_project`], with a project for each root that the paths lead to.
fn open_projects(paths: &[PathBuf], libraries: &[PathBuf]) -> Result<Vec<Project>, String> {
    let (paths, defaults) = starting_points(paths, libraries)?;
    Project::separate(&paths, &defaults).into_iter().map(sound).collect()
}

fn starting_points(
    paths: &[PathBuf],
    libraries: &[PathBuf],
) -> Result<(Vec<PathBuf>, Config), String> {
    for path in paths.iter().chain(libraries) {
        std::fs::metadata(path).map_err(|error| {
            format!("cannot open {}: {}", path.display(), encoding::cause(&error))
        })?;
    }
    let normalized = |paths: &[PathBuf]| paths.iter().map(|path| normalize(path)).collect();
    Ok((normalized(paths), Config { libraries: normalized(libraries), ..Config::default() }))
}

fn sound(project: Project) -> Result<Project, String> {
    if project.errors.is_empty() {
        return Ok(project);
    }
    let shown = |error: &ConfigError| ConfigError { path: from_here(&error.path), ..error.clone() };
    Err(project.errors.iter().map(|it| shown(it).to_string()).collect::<Vec<_>>().join("\n"))
}

/// The files of `project` that `argument` names: each by its index in `project.files`, with its path as
/// reached from the argument. A library's files count only if the argument is itself in the library.
fn files_named(project: &Project, argument: &Path) -> Vec<(usize, PathBuf)> {
    let absolute = normalize(argument);
    let wants_library = project.is_library(&absolute);
    let mut reached = rustc_hash::FxHashMap::default();
    let aliases = project.aliases.iter();
    for (spelling, path) in aliases.chain(project.files.keys().map(|path| (path, path))) {
        if let Ok(rest) = spelling.strip_prefix(&absolute) {
            reached.insert(
                path,
                if rest == Path::new("") { argument.to_owned() } else { argument.join(rest) },
            );
        }
    }
    let wanted = project
        .files
        .iter()
        .enumerate()
        .filter(|(_, (_, is_library))| wants_library || !**is_library);
    wanted.filter_map(|(index, (path, _))| Some((index, reached.remove(path)?))).collect()
}
