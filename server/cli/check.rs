//! `express-lsp check`

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use analysis::{Database, File, FileKind, Rule, Severity, Source, mapping, parallel};

use super::report::{self, Format};
use super::{Outcome, coverage, files_named, fix, from_here, note, open_projects, write};
use crate::findings::Finding;
use crate::findings::baseline::{self, Baseline};
use crate::project::{Project, home, normalize};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files and folders to report on [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A folder to import from, which is not reported on
    #[arg(long = "library", value_name = "DIR")]
    libraries: Vec<PathBuf>,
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
    /// Also print how much of each ARM its mapping covers
    #[arg(long)]
    coverage: bool,
    /// Succeed on a path that holds nothing to check
    #[arg(long)]
    allow_empty: bool,
    /// First apply the fixes that cannot change meaning
    #[arg(long)]
    fix: bool,
    /// Like --fix, for only the rules with these codes
    #[arg(long, value_name = "CODES", value_delimiter = ',', value_parser = fix::rule_named)]
    fix_only: Vec<Rule>,
    /// Only print those fixes, and exit with status 1 if there are any
    #[arg(long, conflicts_with_all = ["fix", "format", "write_baseline", "coverage"])]
    diff: bool,
}

impl Arguments {
    /// The rules whose fixes are to be applied or shown.
    fn fixed_rules(&self) -> &[Rule] {
        if self.fix_only.is_empty() && (self.fix || self.diff) {
            ide::SAFELY_FIXED
        } else {
            &self.fix_only
        }
    }
}

/// A file this large is shared out among threads by declaration.
const LARGE_FILE: usize = 200_000;

/// A library may hold gigabytes of generated files, so only this much of them is analysed at a time.
const GENERATED_BATCH: usize = 24 << 20;

/// A project, read, and those of its files that are reported on.
struct Part {
    project: Project,
    sources: Vec<Source>,
    db: Database,
    files: Vec<File>,
    /// Each by its index in `files`, with its path as reached from the argument.
    targets: BTreeMap<usize, PathBuf>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    crate::memory::keep_large_blocks_apart();
    let here = [PathBuf::from(".")];
    let paths = if arguments.paths.is_empty() { &here[..] } else { &arguments.paths };
    let fixed_rules = arguments.fixed_rules();
    let read = |project| Part::read(project, !fixed_rules.is_empty());
    let mut parts: Vec<_> =
        open_projects(paths, &arguments.libraries)?.into_iter().map(read).collect();
    let known = arguments
        .baseline
        .as_deref()
        .filter(|_| !arguments.write_baseline)
        .map(baseline::read)
        .transpose()?;
    for path in paths {
        warn_of_skipped(&parts, &normalize(path));
        refuse_plain_data(&parts, path)?;
        if !choose_targets(&mut parts, path, arguments.paths.is_empty()) && !arguments.allow_empty {
            return Err(format!("{} holds no EXPRESS schema and no mapping", path.display()));
        }
    }
    if !fixed_rules.is_empty() {
        let fixed: Vec<_> =
            parts.iter_mut().flat_map(|part| part.fix(paths, fixed_rules)).collect();
        if arguments.diff {
            return fix::show(&fixed).map(|()| fixed.is_empty());
        }
        fix::write(&fixed)?;
    }
    let mut findings: Vec<_> = parts.iter().flat_map(Part::findings).collect();
    findings.sort_by(|a, b| (&a.path, a.start, a.end).cmp(&(&b.path, b.start, b.end)));

    if arguments.write_baseline {
        write_baselines(arguments, &parts, paths, findings)?;
        return Ok(true);
    }
    let mut hidden = known.map_or(0, |known| known.subtract_from(&mut findings));
    if arguments.baseline.is_none() && !arguments.no_baseline {
        for (_, known) in configured_baselines(&parts) {
            hidden += known.map_or(0, |known| known.subtract_from(&mut findings));
        }
    }
    let counts = report::print_all(arguments.format, &findings)?;
    if arguments.coverage {
        for Part { db, files, targets, .. } in parts.iter().filter(|it| !it.targets.is_empty()) {
            coverage::print(db, targets.keys().map(|&index| files[index]), arguments.format)?;
        }
    }
    if matches!(arguments.format, Format::Human | Format::Concise) {
        let count = parts.iter().map(Part::count_checked).sum();
        note(&counts.summary(count, hidden));
    }
    // The process is about to end, and freeing each tree would take a tenth of the whole run.
    std::mem::forget(parts);
    let failing = if arguments.deny_warnings { Severity::Warning } else { Severity::Error };
    Ok(findings.iter().all(|finding| finding.diagnostic.severity < failing))
}

/// The baselines that the settings of the checked files name, each with what it lists.
fn configured_baselines(parts: &[Part]) -> BTreeMap<&Path, Option<&Baseline>> {
    let mut all = BTreeMap::new();
    for Part { project, db, files, targets, .. } in parts {
        for &index in targets.keys() {
            let config = project.config_for(files[index].path(db));
            all.extend(config.baseline.as_deref().map(|path| (path, config.known.as_deref())));
        }
    }
    all
}

fn write_baselines(
    arguments: &Arguments,
    parts: &[Part],
    paths: &[PathBuf],
    mut findings: Vec<Finding>,
) -> Result<(), String> {
    let checked: Vec<_> = paths.iter().map(|path| normalize(path)).collect();
    let write = |path: &Path, findings: &[Finding]| {
        baseline::write(path, findings, &checked)?;
        note(&format!("wrote {} to {}", report::count(findings.len(), "finding"), path.display()));
        Ok(())
    };
    if let Some(path) = &arguments.baseline {
        return write(path, &findings);
    }
    let configured = configured_baselines(parts);
    if configured.is_empty() {
        return Err(
            "`--write-baseline` needs `--baseline FILE`, or `baseline` in express.toml".into()
        );
    }
    for path in configured.into_keys() {
        let belongs = |finding: &mut Finding| {
            let mut projects = parts.iter().map(|part| &part.project);
            projects.any(|it| it.config_for(&finding.file).baseline.as_deref() == Some(path))
        };
        write(&from_here(path), &findings.extract_if(.., belongs).collect::<Vec<_>>())?;
    }
    Ok(())
}

fn warn_of_skipped(parts: &[Part], below: &Path) {
    let mut skipped = BTreeSet::new();
    for Part { project, .. } in parts {
        let is_relevant = |path: &Path| path.starts_with(below) || project.is_listed(path);
        skipped.extend(project.notices.iter().filter(|(path, _)| is_relevant(path)));
    }
    for (path, reason) in skipped {
        note(&format!("warning: skipped {}: {reason}", from_here(path).display()));
    }
}

fn refuse_plain_data(parts: &[Part], argument: &Path) -> Result<(), String> {
    let path = normalize(argument);
    let is_example = |Part { project, .. }: &Part| project.is_example(project.identify(&path));
    if FileKind::of_data(&path).is_none() || path.is_dir() || parts.iter().any(is_example) {
        return Ok(());
    }
    Err(format!(
        "{} is not among the `examples` of express.toml; `express-lsp validate` checks any exchange file",
        argument.display()
    ))
}

/// Gives each file that `argument` names to the project that it is at home in, and tells whether
/// there is anything to check.
fn choose_targets(parts: &mut [Part], argument: &Path, is_default: bool) -> bool {
    let named: Vec<_> = parts.iter().map(|part| files_named(&part.project, argument)).collect();
    let mut has_any = false;
    for (number, named) in named.into_iter().enumerate() {
        for (index, shown) in named {
            let (db, file) = (&parts[number].db, parts[number].files[index]);
            let projects = parts.iter().map(|part| &part.project);
            if parts.len() > 1 && home(projects, file.path(db)) != Some(number) {
                continue;
            }
            if matches!(file.kind(db), FileKind::Document(_)) && !file.has_links(db) {
                continue;
            }
            has_any = has_any || is_checkable(db, file);
            let bare = shown.strip_prefix(".").ok().filter(|_| is_default).map(Path::to_owned);
            parts[number].targets.entry(index).or_insert(bare.unwrap_or(shown));
        }
    }
    has_any
}

impl Part {
    fn read(project: Project, will_edit: bool) -> Part {
        let sources = project.read();
        let load = if will_edit { Project::load_for_editing } else { Project::load };
        let (db, files) = load(&project, &sources);
        Part { project, sources, db, files, targets: BTreeMap::new() }
    }

    /// Leaves alone what is generated, and what a link leads to outside the folders that were given.
    fn fix(&mut self, paths: &[PathBuf], rules: &[Rule]) -> Vec<fix::Fixed> {
        let Part { db, files, sources, targets, .. } = self;
        let is_given = |shown: &Path| {
            paths.iter().any(|it| it == shown || it.is_dir() && !write::leads_out_of(it, shown))
        };
        let own = targets
            .iter()
            .filter(|&(&index, shown)| !files[index].is_generated(db) && is_given(shown));
        let own: Vec<_> = own.map(|(&index, shown)| (index, shown.as_path())).collect();
        fix::apply(db, files, sources, &own, rules)
    }

    /// Expect scripts and linkers' export files are also named `.exp`, and are passed over.
    fn count_checked(&self) -> usize {
        let db = &self.db;
        let is_foreign = |file: File| {
            file.kind(db) == FileKind::Express
                && !file.is_generated(db)
                && file.source(db).refusal().is_none()
                && !file.is_express(db)
        };
        self.targets.keys().filter(|&&index| !is_foreign(self.files[index])).count()
    }

    fn findings(&self) -> Vec<Finding> {
        let Part { db, files, .. } = self;
        let mut batches = vec![Vec::new()];
        let mut generated = 0;
        for (&index, shown) in &self.targets {
            let mut batch = 0;
            if files[index].is_generated(db) {
                generated += files[index].source(db).size();
                batch = generated / GENERATED_BATCH;
            }
            batches.resize(batches.len().max(batch + 1), Vec::new());
            batches[batch].push((index, shown.as_path()));
        }
        let mut findings = check(db, files, &batches[0]);
        for batch in &batches[1..] {
            let (db, files) = self.project.load(&self.sources);
            findings.extend(check(&db, &files, batch));
        }
        findings
    }
}

fn is_checkable(db: &Database, file: File) -> bool {
    let has_code = || {
        syntax::tokens(file.text(db)).any(|token| !token.kind.is_trivia())
            || !file.parse(db).errors().is_empty()
    };
    matches!(file.kind(db), FileKind::Document(_) | FileKind::Data)
        || file.source(db).refusal().is_some()
        || if file.is_express(db) { has_code() } else { mapping::parsed(db, file).is_some() }
}

fn check(db: &Database, files: &[File], targets: &[(usize, &Path)]) -> Vec<Finding> {
    let size = |&(index, _): &(usize, &Path)| files[index].source(db).size();
    if targets.len() > 32 {
        analysis::index::warm_up(db);
        let first_schema = targets.iter().find(|it| files[it.0].is_express(db)).map(|it| it.0);
        // Parsed on demand, each file would hold up every thread that imports it.
        parallel::map(db, targets, |db, &(index, _)| {
            analysis::outline_ahead(db, files[index]);
            // So would the graph of imports, which the first schema to need it builds for all.
            if Some(index) == first_schema
                && let Some(&schema) = analysis::schemas(db, files[index]).first()
            {
                analysis::scope::importers(db, schema);
            }
        });
    }
    // Sharing a file out makes threads wait for each other, so among many it is only started early.
    let share = targets.iter().map(size).sum::<usize>() / (4 * parallel::threads());
    for &(index, _) in targets.iter().filter(|it| size(it) > LARGE_FILE.max(share)) {
        analysis::warm_up(db, files[index]);
    }
    let mut targets = targets.to_vec();
    targets.sort_by_key(|target| size(target) <= LARGE_FILE);
    let findings = parallel::map(db, &targets, |db, &(index, shown)| {
        let file = files[index];
        runtime::examples::diagnostics(db, file)
            .iter()
            .map(|diagnostic| Finding::new(db, file, shown, diagnostic))
            .collect::<Vec<_>>()
    });
    findings.into_iter().flatten().collect()
}
