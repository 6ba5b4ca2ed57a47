//! `express-lsp validate`

pub(super) mod loading;
mod progress;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};

use analysis::Severity;
use runtime::{Options, Report};

use self::loading::Schemas;
use self::progress::Progress;
use super::examples::{self, Coverage};
use super::report::{self, Format};
use super::{Outcome, from_here, note, print, sound, starting_points};
use crate::findings::{DataFindings, Finding, baseline};
use crate::project::config::{self, Config};
use crate::project::{Project, Root, RootKind, normalize};

#[derive(clap::Args)]
pub struct Arguments {
    /// Exchange files (ISO 10303-21)
    #[arg(value_name = "FILE", required_unless_present = "coverage")]
    files: Vec<PathBuf>,
    /// A schema file to use whatever the header says, or a folder in which to find the schema that
    /// the header names [default: the workspace]
    #[arg(long, value_name = "PATH")]
    schema: Option<PathBuf>,
    /// Another folder in which to find schemas
    #[arg(long = "library", value_name = "DIR")]
    libraries: Vec<PathBuf>,
    /// Check only syntax and structure: no WHERE, UNIQUE or global rule
    #[arg(long)]
    no_rules: bool,
    /// Take the files as examples, and list the rules that none of them reaches, meets or breaks. A
    /// folder stands for its examples [default: the current folder]
    #[arg(long, conflicts_with = "no_rules")]
    coverage: bool,
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    /// Exit with status 1 on warnings too
    #[arg(long)]
    deny_warnings: bool,
    /// Report only what this file does not list [default: `baseline` in express.toml]
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Write all present findings to the baseline file
    #[arg(long)]
    write_baseline: bool,
    /// Also report what the baseline of express.toml lists
    #[arg(long, conflicts_with_all = ["baseline", "write_baseline"])]
    no_baseline: bool,
}

struct Run<'a> {
    arguments: &'a Arguments,
    /// By the folder that they were looked for from.
    workspaces: BTreeMap<PathBuf, Schemas>,
    findings: Vec<Finding>,
    /// The settings of each file that has been validated, by its absolute path.
    configs: BTreeMap<PathBuf, Config>,
    /// Why some files could not be.
    failures: Vec<String>,
    coverage: Coverage,
}

pub fn run(arguments: &Arguments) -> Outcome {
    starting_points(&arguments.files, &arguments.libraries)?;
    let given = arguments.baseline.as_deref().filter(|_| !arguments.write_baseline);
    let given = given.map(baseline::read).transpose()?;
    let (workspaces, findings, configs, failures, coverage) = Default::default();
    let mut run = Run { arguments, workspaces, findings, configs, failures, coverage };
    let files = match arguments.coverage {
        true => examples::among(&arguments.files, &arguments.libraries)?,
        false => arguments.files.clone(),
    };
    for path in &files {
        run.validate(path)?;
    }
    let Run { workspaces, mut findings, configs, failures, coverage, .. } = run;
    // The process is about to end, and freeing takes time.
    std::mem::forget(workspaces);
    findings.sort_by(|a, b| (&a.path, a.start, a.end).cmp(&(&b.path, b.start, b.end)));
    if arguments.write_baseline {
        return match failures.is_empty() {
            true => write_baselines(arguments, &configs, findings).map(|()| true),
            false => Err(failures.join("\n")),
        };
    }
    let mut hidden = given.map_or(0, |known| known.subtract_from(&mut findings));
    if arguments.baseline.is_none() && !arguments.no_baseline {
        let configured: BTreeMap<_, _> =
            configs.values().map(|it| (&it.baseline, &it.known)).collect();
        hidden += configured
            .into_values()
            .flatten()
            .map(|it| it.subtract_from(&mut findings))
            .sum::<usize>();
    }
    if failures.is_empty() || !findings.is_empty() {
        print(report::render(arguments.format, &findings).as_bytes())?;
    }
    if !failures.is_empty() {
        return Err(failures.join("\n"));
    }
    if arguments.coverage {
        coverage.print(arguments.format)?;
    }
    if matches!(arguments.format, Format::Human | Format::Concise) {
        let scope = if arguments.no_rules { " (rules were not evaluated)" } else { "" };
        note(&format!("{}{scope}", report::summary(&findings, configs.len(), hidden)));
    }
    let failing = if arguments.deny_warnings { Severity::Warning } else { Severity::Error };
    Ok(findings.iter().all(|finding| finding.diagnostic.severity < failing))
}

impl Run<'_> {
    /// An error ends the command. What concerns only this file goes to `failures`.
    fn validate(&mut self, path: &Path) -> Result<(), String> {
        let (arguments, file) = (self.arguments, normalize(path));
        if self.configs.contains_key(&file) {
            return Ok(());
        }
        let progress = Progress::start(path);
        let (root, kind) = Root::locate(&file);
        let (exchange, opened) = std::thread::scope(|scope| {
            let reading = scope.spawn(|| loading::read(path));
            let opened = self.open(&root);
            (reading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), opened)
        });
        let mut key = opened?;
        let exchange = match exchange {
            Ok(exchange) => exchange,
            Err(reason) => {
                self.failures.push(reason);
                return Ok(());
            }
        };
        // A file from elsewhere is checked against the workspace that the command is run in.
        if arguments.schema.is_none() && self.workspaces[&key].governing(&exchange, path).is_err() {
            key = self.open(&Root::locate(&normalize(Path::new("."))).0)?;
        }
        let schemas = &self.workspaces[&key];
        let config = match kind == RootKind::Marked && root.join(config::FILE_NAME).is_file() {
            true => config_in(&root)?,
            false => schemas.project.config_for(schemas.project.folder()).clone(),
        };
        let governing = schemas.governing(&exchange, path).unwrap_or_else(|reason| {
            self.failures.push(reason);
            Vec::new()
        });
        let show = |done, total| progress.show(done, total);
        let mut options = Options::default();
        options.structure_only = arguments.no_rules;
        options.progress = Some(&show);
        let Report { mut problems, tallies } =
            runtime::validate_under(&schemas.db, &governing, &exchange, &options);
        if arguments.coverage {
            runtime::examples::apply_expectations(
                &schemas.db,
                &governing,
                &exchange,
                &mut problems,
            );
            self.coverage.add(&schemas.db, &governing, &tallies);
        }
        let place = DataFindings {
            text: exchange.text(),
            file: &file,
            shown: path,
            settings: &config.settings,
        };
        self.findings.extend(place.of(&schemas.db, &problems));
        self.configs.insert(file, config);
        Ok(())
    }

    /// Opens the schemas of `--schema`, or else those in `root`, and gives their key in `workspaces`.
    fn open(&mut self, root: &Path) -> Result<PathBuf, String> {
        let Arguments { schema, libraries, .. } = self.arguments;
        let key = schema.as_deref().unwrap_or(root).to_owned();
        if let Entry::Vacant(entry) = self.workspaces.entry(key.clone()) {
            let schemas = match schema {
                Some(schema) => Schemas::open(Some(schema), &[], libraries)?,
                None => Schemas::around(root, libraries)?,
            };
            if let Some(only) = schemas.only() {
                runtime::warm_up(&schemas.db, only);
            }
            entry.insert(schemas);
        }
        Ok(key)
    }
}

fn config_in(root: &Path) -> Result<Config, String> {
    let (config, errors) = Config::read(root, &Config::default());
    let mut project = Project::default();
    project.errors = errors;
    sound(project).map(|_| config)
}

fn write_baselines(
    arguments: &Arguments,
    configs: &BTreeMap<PathBuf, Config>,
    mut findings: Vec<Finding>,
) -> Result<(), String> {
    let mut files_by_baseline = BTreeMap::<_, Vec<_>>::new();
    for (file, config) in configs {
        let path = arguments.baseline.clone().or_else(|| config.baseline.as_deref().map(from_here));
        let path = path
            .ok_or("`--write-baseline` needs `--baseline FILE`, or `baseline` in express.toml")?;
        files_by_baseline.entry(path).or_default().push(file.clone());
    }
    for (path, files) in files_by_baseline {
        let own: Vec<_> = findings.extract_if(.., |it| files.contains(&it.file)).collect();
        baseline::write(&path, &own, &files)?;
        note(&format!("wrote {} to {}", report::count(own.len(), "finding"), path.display()));
    }
    Ok(())
}
