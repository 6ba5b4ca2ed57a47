//! `express-lsp doc`

mod folder;
mod progress;
mod since;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use analysis::{Database, File, Workspace, parallel};
use export::document::{Missing, Notice, Report, Setup, Site, Summary, Wording};

use self::folder::SiteFolder;
use self::progress::Progress;
use super::{Outcome, files_named, note, open_project, print_contents};
use crate::project::attachments::Attachments;
use crate::project::{Project, encoding, from_here, normalize};

#[derive(clap::Args)]
pub struct Arguments {
    /// The modules, schemas or libraries to write the documents of [default: the current folder]
    paths: Vec<PathBuf>,
    /// The folder to write the site into
    #[arg(short, long, value_name = "DIR", required_unless_present = "print_wording")]
    output: Option<PathBuf>,
    /// List and mark the changes since this folder or git revision
    #[arg(long, value_name = "OLD")]
    since: Option<PathBuf>,
    /// A TOML file with phrases to use in place of the built-in ones
    #[arg(long, value_name = "FILE")]
    wording: Option<PathBuf>,
    /// Print the built-in wording, to start a translation from
    #[arg(long, exclusive = true)]
    print_wording: bool,
    /// A folder to import from, which gets no documents
    #[arg(long = "library", value_name = "DIR")]
    libraries: Vec<PathBuf>,
}

/// A project that has been read, and the files of it that the arguments name.
struct Sources {
    project: Project,
    db: Database,
    /// In the order of `project.files`.
    files: Vec<File>,
    /// Each with its path from the argument that names it.
    chosen: Vec<(File, PathBuf)>,
}

impl Sources {
    fn load(project: Project, paths: &[PathBuf]) -> Sources {
        let (db, files) = project.load(&project.read());
        let mut chosen = BTreeMap::new();
        for path in paths {
            for (index, shown) in files_named(&project, path) {
                let inner = shown.strip_prefix(path).unwrap_or(&shown).to_owned();
                chosen.entry(index).or_insert((files[index], inner));
            }
        }
        Sources { project, db, files, chosen: chosen.into_values().collect() }
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let Some(output) = &arguments.output else {
        return print_contents(Wording::ENGLISH.as_bytes()).map(|()| true);
    };
    let wording = match &arguments.wording {
        Some(path) => read_wording(path)?,
        None => Wording::default(),
    };
    let paths = if arguments.paths.is_empty() { &[".".into()][..] } else { &arguments.paths };
    let sources = Sources::load(open_project(paths, &arguments.libraries)?, paths);
    let is_all_read = report_unread(&sources, paths);
    let site = plan(&sources, paths)?;
    let folder = SiteFolder::open(output, &site)?;
    let since = arguments.since.as_deref();
    let changes =
        since.map(|old| since::changes(old, &sources, &site, &arguments.libraries)).transpose()?;

    let attachments = Attachments::of(&sources.project);
    let setup = Setup::new(&wording, &attachments).since(changes.as_ref());
    let (summaries, reports) = write_documents(&sources.db, &site, setup, &folder)?;
    folder.write(&Site::shared_files(&summaries, setup))?;
    let removed = folder.finish()?;
    if let Some((fault, path)) = wording.fault().zip(arguments.wording.as_ref()) {
        return Err(format!("{}: {fault}", path.display()));
    }

    let errors = print_reports(&reports);
    if !site.copies().is_empty() {
        let files = counted(site.copies().len(), ["file that repeats", "files that repeat"]);
        note(&format!(
            "left out {files} other schemas, as long forms do; name a file to give it a document"
        ));
    }
    let mut summary = format!(
        "wrote {} to {}",
        counted(summaries.len(), ["document", "documents"]),
        output.display()
    );
    if removed > 0 {
        summary += &format!(", and removed {}", counted(removed, ["stale page", "stale pages"]));
    }
    if errors > 0 {
        summary += &format!("; the sources have {}", counted(errors, ["error", "errors"]));
    }
    note(&summary);
    // The process is about to end, and freeing each tree takes time.
    std::mem::forget(sources);
    Ok(errors == 0 && is_all_read)
}

fn read_wording(path: &Path) -> Result<Wording, String> {
    let shown = path.display();
    let (text, _) =
        encoding::read(path).map_err(|reason| format!("cannot read {shown}: {reason}"))?;
    Wording::with(&text).map_err(|fault| format!("{shown}: {fault}"))
}

/// Names the schema files that give no document. Tells whether that is no error.
fn report_unread(sources: &Sources, paths: &[PathBuf]) -> bool {
    let db = &sources.db;
    for (skipped, reason) in &sources.project.notices {
        if paths.iter().any(|path| skipped.starts_with(normalize(path))) {
            note(&format!("warning: skipped {}: {reason}", from_here(skipped).display()));
        }
    }
    let mut is_fine = true;
    for &(file, _) in &sources.chosen {
        if file.is_express(db)
            && !file.is_generated(db)
            && analysis::index::headers(db, file).is_empty()
        {
            let error = analysis::diagnostics(db, file)
                .iter()
                .find(|found| found.severity == analysis::Severity::Error);
            is_fine &= error.is_none();
            let (level, reason) = error.map_or(("warning", "it holds no schema".into()), |error| {
                ("error", error.message.clone())
            });
            note(&format!(
                "{level}: {} has no document: {reason}",
                from_here(file.path(db)).display()
            ));
        }
    }
    is_fine
}

fn plan(sources: &Sources, paths: &[PathBuf]) -> Result<Site, String> {
    let db = &sources.db;
    let chosen: Vec<File> = sources.chosen.iter().map(|&(file, _)| file).collect();
    let named = sources.chosen.iter().filter(|(_, inner)| inner.as_os_str().is_empty());
    let named: Vec<File> = named.map(|&(file, _)| file).collect();

    // The plan looks at what each declaration of the project uses. That is worked out here, on all threads.
    let mut own = Workspace::get(db).files(db).to_vec();
    own.retain(|file| !file.is_library(db) && !file.is_generated(db));
    parallel::map(db, &own, |db, &file| match analysis::mapping::parsed(db, file) {
        Some(_) => _ = analysis::mapping::summary(db, file),
        None if file.is_express(db) => _ = analysis::references(db, file),
        None => {}
    });
    let site = Site::plan(db, &chosen, &named);
    if site.names().len() == 0 {
        let shown: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
        return Err(format!(
            "there is no EXPRESS schema to write a document of in {}",
            shown.join(", ")
        ));
    }
    Ok(site)
}

/// Each document is written out as soon as it is made, so that few are in memory at a time.
fn write_documents(
    db: &Database,
    site: &Site,
    setup: Setup<'_>,
    folder: &SiteFolder,
) -> Result<(Vec<Summary>, Vec<Report>), String> {
    let indexes: Vec<usize> = (0..site.names().len()).collect();
    let (progress, failure) = (Progress::start(indexes.len()), OnceLock::new());
    let results = parallel::map(db, &indexes, |db, &index| {
        if failure.get().is_some() {
            return None;
        }
        let written = site.write(db, index, setup);
        if let Err(message) = folder.write(&written.files) {
            failure.get_or_init(|| message);
        }
        progress.advance();
        Some((written.summary, written.report))
    });
    match failure.into_inner() {
        Some(message) => Err(message),
        None => Ok(results.into_iter().flatten().unzip()),
    }
}

/// Prints the errors, the warnings and how much is missing. Gives the number of errors.
fn print_reports(reports: &[Report]) -> usize {
    let errors: BTreeSet<&Notice> = reports.iter().flat_map(|report| &report.errors).collect();
    let warnings: BTreeSet<&Notice> = reports.iter().flat_map(|report| &report.warnings).collect();
    for (level, notices) in [("error", &errors), ("warning", &warnings)] {
        for Notice { path, line, message, .. } in notices {
            note(&format!("{}:{line}: {level}: {message}", from_here(path).display()));
        }
    }

    let mut missing = BTreeMap::<Missing, usize>::new();
    for (&kind, count) in reports.iter().flat_map(|report| &report.missing) {
        *missing.entry(kind).or_default() += count;
    }
    let counts: Vec<_> =
        missing.into_iter().map(|(kind, count)| counted(count, kind.nouns())).collect();
    if !counts.is_empty() {
        note(&format!("missing from the sources: {}", counts.join(", ")));
    }
    errors.len()
}

fn counted(count: usize, [one, several]: [&str; 2]) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}
