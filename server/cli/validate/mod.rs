//! `express-lsp validate`

mod files;
pub(super) mod loading;
mod progress;
mod unpacking;
mod waivers;
pub(super) mod why;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};

use analysis::{Rule, Severity};
use runtime::Options;

use self::loading::Schemas;
use self::progress::Progress;
use self::waivers::Waivers;
use super::examples::{self, Coverage};
use super::report::{self, Format, Printer};
use super::{Outcome, from_here, note, sound, starting_points};
use crate::findings::baseline::{self, Baseline};
use crate::findings::{DataFindings, Finding};
use crate::project::config::{self, Config};
use crate::project::{Project, normalize};

#[derive(clap::Args)]
pub struct Arguments {
    /// Exchange files (ISO 10303-21), plain or compressed; folders of them; or `-` for standard input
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
    /// Leave out a rule, as in `item.WR1`, or all the rules of a declaration, as in `item`; may be
    /// given more than once
    #[arg(long = "waive", value_name = "RULE", value_delimiter = ',')]
    waived: Vec<String>,
    /// Make errors of what Part 21 forbids but has one meaning, such as lower case in a keyword
    #[arg(long)]
    strict: bool,
    /// Take the files as examples, and list the rules that none of them reaches, meets or breaks. A
    /// folder stands for its examples [default: the current folder]
    #[arg(long, conflicts_with = "no_rules")]
    coverage: bool,
    /// Print what decided the verdicts of one rule, such as `item.WR1`, as a tree
    #[arg(long, value_name = "RULE", conflicts_with_all = ["no_rules", "coverage", "write_baseline"])]
    why: Option<String>,
    /// The instance that `--why` looks at [default: the first that violate the rule]
    #[arg(long, value_name = "N", requires = "why", value_parser = why::instance_number)]
    instance: Option<u64>,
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

/// The codes that `--strict` makes errors.
const LAX_TEXT: [Rule; 3] = [Rule::DataLax, Rule::DataEncoding, Rule::DataPreamble];

struct Run<'a> {
    arguments: &'a Arguments,
    /// By the folder that they were looked for from.
    workspaces: BTreeMap<PathBuf, Schemas>,
    /// Each file's findings are printed before the next file is read.
    printer: Printer<Finding>,
    /// What `--baseline` lists.
    baseline: Option<Baseline>,
    /// How many findings a baseline has hidden.
    hidden: usize,
    /// The findings for `--write-baseline`.
    unwritten: Vec<Finding>,
    /// The settings of each file that has been validated, by its absolute path.
    configs: BTreeMap<PathBuf, Config>,
    /// Why some files could not be.
    failures: Vec<String>,
    waivers: Waivers,
    coverage: Coverage,
}

pub fn run(arguments: &Arguments) -> Outcome {
    if let Some(rule) = &arguments.why {
        let &Arguments { instance, format, ref libraries, .. } = arguments;
        let schema = arguments.schema.as_deref();
        return why::run(
            &arguments.files,
            &why::Question { rule, instance, schema, libraries, format },
        );
    }
    loading::require(&arguments.files)?;
    starting_points(&[], &arguments.libraries)?;
    let baseline = arguments.baseline.as_deref().filter(|_| !arguments.write_baseline);
    let mut run = Run {
        arguments,
        workspaces: BTreeMap::new(),
        printer: Printer::new(arguments.format),
        baseline: baseline.map(baseline::read).transpose()?,
        hidden: 0,
        unwritten: Vec::new(),
        configs: BTreeMap::new(),
        failures: Vec::new(),
        waivers: Waivers::default(),
        coverage: Coverage::of(&arguments.files),
    };
    let files = if arguments.coverage {
        examples::among(&arguments.files, &arguments.libraries)?
    } else {
        files::among(&arguments.files, &mut run.failures)?
    };
    for path in files::in_order(files) {
        if let Err(reason) = run.validate(&path) {
            run.failures.push(reason);
            break;
        }
    }
    run.finish()
}

impl Run<'_> {
    /// An error ends the command. What concerns only this file goes to `failures`.
    fn validate(&mut self, path: &Path) -> Result<(), String> {
        let (arguments, progress) = (self.arguments, Progress::start(path));
        let [own_root, current_root] = loading::roots_for(path);
        let (exchange, key) = loading::read_while(path, || self.open(&own_root));
        let mut key = key?;
        let exchange = match exchange {
            Ok(exchange) => exchange,
            Err(reason) => {
                self.failures.push(reason);
                return Ok(());
            }
        };

        // Find the schemas and the settings.
        if arguments.schema.is_none() && !self.workspaces[&key].can_govern(&exchange, path) {
            key = self.open(&current_root)?;
        }
        let schemas = &self.workspaces[&key];
        let (db, project) = (&schemas.db, &schemas.project);
        let mut config =
            config_of(&own_root)?.unwrap_or_else(|| project.config_for(project.folder()).clone());
        if arguments.strict {
            config.settings.levels.extend(LAX_TEXT.map(|rule| (rule, Some(Severity::Error))));
        }
        let governing = schemas.governing(&exchange, path).unwrap_or_else(|reason| {
            self.failures.push(reason);
            Vec::new()
        });
        let names = [&arguments.waived[..], &config.waived[..]].concat();
        let mut waived = self.waivers.resolve(db, &governing, &names);
        if arguments.coverage {
            runtime::examples::keep_expected_rules(&exchange, &mut waived);
        }
        self.waivers.rule_names.extend(waived.iter().map(|rule| rule.name.clone()));

        // Check the file.
        let show = |done, total| progress.show(done, total);
        let mut options = Options::default();
        options.structure_only = arguments.no_rules;
        options.is_strict = arguments.strict;
        options.waived = &waived;
        options.progress = Some(&show);
        let mut report = runtime::validate_under(db, &governing, &exchange, &options);
        drop(progress);
        if arguments.coverage {
            runtime::examples::apply_expectations(db, &governing, &exchange, &mut report.problems);
            runtime::examples::apply_allowances(&exchange, &mut report.problems);
            self.coverage.add(db, &governing, &report.tallies, &waived);
        }

        // Print what no baseline lists.
        let file = normalize(path);
        let place = DataFindings {
            exchange: &exchange,
            file: &file,
            shown: path,
            settings: &config.settings,
        };
        let configured = config.known.as_deref().filter(|_| !arguments.no_baseline);
        let mut is_listed = self.baseline.as_ref().or(configured).map(Baseline::matcher);
        for finding in place.of(db, &report) {
            if arguments.write_baseline {
                self.unwritten.push(finding);
            } else if is_listed.as_mut().is_some_and(|is_listed| is_listed(&finding)) {
                self.hidden += 1;
            } else {
                self.printer.add(finding)?;
            }
        }
        drop(is_listed);
        self.configs.insert(file, config);
        self.printer.flush()
    }

    fn finish(mut self) -> Outcome {
        let arguments = self.arguments;
        // The process is about to end, and freeing takes time.
        std::mem::forget(self.workspaces);
        self.failures.extend(self.waivers.report_idle(&arguments.waived));
        // After a failure, an empty log would pass for a clean result.
        let counts = self.printer.counts;
        if counts.total() > 0 || self.failures.is_empty() && !arguments.write_baseline {
            self.printer.finish()?;
        }
        if !self.failures.is_empty() {
            return Err(self.failures.join("\n"));
        }
        if arguments.write_baseline {
            return write_baselines(arguments, &self.configs, self.unwritten).map(|()| true);
        }
        if arguments.coverage {
            self.coverage.print(arguments.format)?;
        }
        if matches!(arguments.format, Format::Human | Format::Concise) {
            let scope = match self.waivers.rule_names.len() {
                _ if arguments.no_rules => " (rules were not evaluated)".to_owned(),
                0 => String::new(),
                waived => format!(" ({} waived)", report::count(waived, "rule")),
            };
            note(&format!("{}{scope}", counts.summary(self.configs.len(), self.hidden)));
        }
        let failing = if arguments.deny_warnings { Severity::Warning } else { Severity::Error };
        Ok(counts.worst().is_none_or(|worst| worst < failing))
    }

    /// Opens the schemas of `--schema`, or else those in `root`, and gives their key in `workspaces`.
    fn open(&mut self, root: &Path) -> Result<PathBuf, String> {
        let Arguments { schema, libraries, .. } = self.arguments;
        let key = schema.as_deref().unwrap_or(root).to_owned();
        if let Entry::Vacant(entry) = self.workspaces.entry(key.clone()) {
            entry.insert(Schemas::given_or_around(schema.as_deref(), root, libraries)?);
        }
        Ok(key)
    }
}

/// The settings in the `express.toml` of a root, if it has one.
fn config_of(root: &Path) -> Result<Option<Config>, String> {
    if !root.join(config::FILE_NAME).is_file() {
        return Ok(None);
    }
    let (config, errors) = Config::read(root, &Config::default());
    let mut project = Project::default();
    project.errors = errors;
    sound(project).map(|_| Some(config))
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
        let own: Vec<_> =
            findings.extract_if(.., |finding| files.contains(&finding.file)).collect();
        baseline::write(&path, &own, &files)?;
        note(&format!("wrote {} to {}", report::count(own.len(), "finding"), path.display()));
    }
    Ok(())
}
