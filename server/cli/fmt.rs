//! `express-lsp fmt`

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use analysis::{FileKind, parallel};
use syntax::format::Layout;
use syntax::{Encoding, LineIndex};

use super::report::count;
use super::{Outcome, files_named, from_here, note, open_project, print, printable, write};
use crate::project::{Project, encoding, normalize};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files and folders to format; `-` is standard input to standard output
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Write nothing, and list the files that would change
    #[arg(long)]
    check: bool,
    /// Indent imports and declarations within the schema, whatever express.toml says
    #[arg(long)]
    indent_declarations: bool,
}

impl Arguments {
    fn layout(&self, mut configured: Layout) -> Layout {
        configured.indent_declarations |= self.indent_declarations;
        configured
    }
}

const STANDARD_INPUT: &str = "<stdin>";

enum Verdict {
    Unchanged,
    Changed,
    NotExpress,
    SyntaxError(String),
    /// It could not be read or written.
    Failed(String),
}

pub fn run(arguments: &Arguments) -> Outcome {
    if arguments.paths.iter().any(|path| path == Path::new("-")) {
        return match arguments.paths.len() {
            1 => filter(arguments),
            _ => Err("`-` cannot be given together with other paths".into()),
        };
    }
    let project = open_project(&arguments.paths, &[])?;
    let targets = targets(&project, &arguments.paths)?;
    let verdicts = parallel::map(&(), &targets, |(), (path, shown)| {
        let layout = arguments.layout(project.config_for(path).layout());
        format_file(path, shown, &layout, arguments.check).unwrap_or_else(Verdict::Failed)
    });

    let (mut unchanged, mut changed, mut faulty) = (0, 0, 0);
    let mut failures = Vec::new();
    for ((_, shown), verdict) in targets.iter().zip(verdicts) {
        match verdict {
            Verdict::Unchanged => unchanged += 1,
            Verdict::Changed => {
                changed += 1;
                if arguments.check {
                    print(format!("{}\n", printable(&shown.to_string_lossy())).as_bytes())?;
                }
            }
            Verdict::NotExpress if arguments.paths.contains(shown) => {
                note(&format!("warning: skipped {}: it is not EXPRESS", shown.display()));
            }
            Verdict::NotExpress => {}
            Verdict::SyntaxError(message) => {
                faulty += 1;
                note(&message);
            }
            Verdict::Failed(message) => failures.push(message),
        }
    }
    let verb = if arguments.check { "would be formatted" } else { "formatted" };
    let mut summary = format!("{} {verb}, {unchanged} unchanged", count(changed, "file"));
    if faulty > 0 {
        summary.push_str(&format!(", {faulty} left untouched because of syntax errors"));
    }
    note(&summary);
    if !failures.is_empty() {
        return Err(failures.join("\n"));
    }
    Ok(faulty == 0 && !(arguments.check && changed > 0))
}

/// The files to format, each with its path as reached from the arguments.
fn targets(project: &Project, arguments: &[PathBuf]) -> Result<Vec<(PathBuf, PathBuf)>, String> {
    let files: Vec<_> = project.files.iter().collect();
    let mut targets = BTreeMap::new();
    for argument in arguments {
        let absolute = normalize(argument);
        let skip = |path: &Path, reason: &str| {
            note(&format!("warning: skipped {}: {reason}", path.display()));
        };
        for (path, reason) in project.notices.iter().filter(|it| it.0.starts_with(&absolute)) {
            skip(&from_here(path), reason);
        }
        if project.is_library(&absolute) {
            skip(argument, "it is in a library");
            continue;
        }
        if project.is_excluded(&absolute) {
            skip(argument, "express.toml excludes it");
            continue;
        }
        let mut named = files_named(project, argument);
        if argument.is_dir() {
            named.retain(|&(index, _)| FileKind::of(files[index].0) == Some(FileKind::Express));
            if named.is_empty() {
                return Err(format!("{} holds no EXPRESS schema", argument.display()));
            }
            let is_outside = |(_, shown): &mut (usize, PathBuf)| {
                arguments.iter().all(|given| write::leads_out_of(given, shown))
            };
            for (_, shown) in named.extract_if(.., is_outside) {
                skip(&shown, "a link leads out of the folder; name the file to format it");
            }
        }
        for (index, shown) in named {
            targets.entry(files[index].0.clone()).or_insert(shown);
        }
    }
    Ok(targets.into_iter().collect())
}

fn format_file(path: &Path, shown: &Path, layout: &Layout, check: bool) -> Result<Verdict, String> {
    let (text, _) = encoding::read(path)
        .map_err(|reason| format!("cannot read {}: {reason}", shown.display()))?;
    if !syntax::looks_like_express(&text) {
        return Ok(Verdict::NotExpress);
    }
    let formatted = match format_text(&text, shown, layout) {
        Ok(formatted) if formatted == text => return Ok(Verdict::Unchanged),
        Ok(formatted) => formatted,
        Err(message) => return Ok(Verdict::SyntaxError(message)),
    };
    if !check {
        write::edit(shown, &text, &formatted)?;
    }
    Ok(Verdict::Changed)
}

fn format_text(text: &str, shown: &Path, layout: &Layout) -> Result<String, String> {
    layout.format(text).map_err(|error| {
        let place = LineIndex::new(text).line_col(text, error.range.start(), Encoding::Chars);
        let (line, column) = (place.line + 1, place.col + 1);
        format!("{}:{line}:{column}: error: not formatted: {}", shown.display(), error.message)
    })
}

/// Formats standard input, with the settings of the current folder.
fn filter(arguments: &Arguments) -> Outcome {
    let check = arguments.check;
    let cannot_read = |reason: String| format!("cannot read standard input: {reason}");
    let mut bytes = Vec::new();
    while std::io::stdin()
        .take(1 << 20)
        .read_to_end(&mut bytes)
        .map_err(|error| cannot_read(encoding::cause(&error)))?
        > 0
    {
        analysis::admit_size(bytes.len() as u64).map_err(cannot_read)?;
    }
    let (text, encoding) = encoding::decode(bytes.clone()).map_err(cannot_read)?;
    let formatted =
        format_text(&text, Path::new(STANDARD_INPUT), &arguments.layout(layout_here()?));
    match &formatted {
        Ok(formatted) if !check => super::print_contents(&encoding::encode(formatted, encoding))?,
        Ok(formatted) if *formatted != text => print(format!("{STANDARD_INPUT}\n").as_bytes())?,
        Ok(_) => {}
        Err(message) => {
            note(message);
            // An editor that pipes its buffer through here replaces it with whatever comes out.
            super::print_contents(if check { &[] } else { &bytes })?;
        }
    }
    Ok(formatted.is_ok_and(|formatted| !check || formatted == text))
}

fn layout_here() -> Result<Layout, String> {
    let here = normalize(Path::new("."));
    let mut settings = here.ancestors().map(|it| it.join(crate::project::config::FILE_NAME));
    match settings.find(|it| it.is_file()) {
        Some(file) => {
            Ok(open_project(std::slice::from_ref(&file), &[])?.config_for(&file).layout())
        }
        None => Ok(Layout::default()),
    }
}
