//! `express-lsp view`: an exchange file as the ARM objects of a module.

mod objects;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use analysis::mapping::{self, Module};
use analysis::{
    Database, Decl, Diagnostic, File, FileKind, Rule, Severity, Workspace, parallel, schemas,
    spelling,
};
use runtime::exchange::Exchange;
use runtime::view::{self, ArmReport, Premises, View};
use runtime::{Population, Problem};

use super::report::{self, count};
use super::validate::loading::{self, Schemas};
use super::{Outcome, from_here, note, print};
use crate::findings::{DataFindings, Finding};
use crate::project::normalize;

#[derive(clap::Args)]
pub struct Arguments {
    /// An exchange file (ISO 10303-21), plain or compressed, or `-` for standard input
    file: PathBuf,
    /// The folder of the module whose mapping is run
    #[arg(long, value_name = "DIR")]
    module: PathBuf,
    /// A schema file to use whatever the header says, or a folder in which to find the schema that
    /// the header names [default: the workspace]
    #[arg(long, value_name = "PATH")]
    schema: Option<PathBuf>,
    /// Another folder in which to find schemas and modules
    #[arg(long = "library", value_name = "DIR")]
    libraries: Vec<PathBuf>,
    /// Show only the objects of this ARM entity; may be given more than once
    #[arg(long = "entity", value_name = "NAME")]
    entities: Vec<String>,
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    /// Exit with status 1 on warnings too
    #[arg(long)]
    deny_warnings: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Each object with its attributes below it
    Human,
    /// One JSON object per line
    Json,
}

/// How many faults of syntax are shown. `validate` lists them all.
const MOST_DATA_FAULTS: usize = 5;

pub fn run(arguments: &Arguments) -> Outcome {
    loading::require(std::slice::from_ref(&arguments.file))?;
    let (exchange, opened) =
        loading::read_while(&arguments.file, || open(arguments, arguments.schema.as_deref()));
    let (mut schemas, exchange) = (opened?, exchange?);
    if arguments.schema.is_none()
        && !schemas.can_govern(&exchange, &arguments.file)
        && let Some(schema) = schema_elsewhere(arguments, &exchange)
    {
        schemas = open(arguments, Some(&schema))?;
        schemas.is_choice_told = true;
    }
    let outcome = show(arguments, &schemas, &exchange);
    // The process is about to end, and freeing takes time.
    std::mem::forget((schemas, exchange));
    outcome
}

/// Loads the workspace, and does on all threads what needs no data.
fn open(arguments: &Arguments, schema: Option<&Path>) -> Result<Schemas, String> {
    let schemas =
        Schemas::open(schema, std::slice::from_ref(&arguments.module), &arguments.libraries)?;
    let (main, _) = module_files(&schemas, &arguments.module)?;
    let only = schemas.only().map(|only| (only.file(&schemas.db), only.key(&schemas.db)));
    let jobs: Vec<_> = only.map(Some).into_iter().chain([None]).collect();
    parallel::map(&schemas.db, &jobs, |db, job| match job {
        Some((file, key)) => {
            if let Some(schema) = analysis::index::schema_in(db, *file, *key) {
                runtime::warm_up(db, schema);
            }
        }
        None => view::prepare(db, module(db, main, None)),
    });
    Ok(schemas)
}

/// The file of the schema that the header names, if it is by the exchange file or the current folder.
fn schema_elsewhere(arguments: &Arguments, exchange: &Exchange) -> Option<PathBuf> {
    loading::roots_for(&arguments.file).into_iter().find_map(|root| {
        let schemas = Schemas::around(&root, &arguments.libraries).ok()?;
        let schema = *schemas.governing(exchange, &arguments.file).ok()?.first()?;
        Some(schema.file(&schemas.db).path(&schemas.db).to_owned())
    })
}

/// The module's mapping, or else its ARM and its MIM: a protocol may only import mappings.
pub(super) fn module_files(
    schemas: &Schemas,
    given: &Path,
) -> Result<(File, Option<File>), String> {
    let (db, shown) = (&schemas.db, given.display());
    let folder = normalize(given);
    let folder = if folder.is_dir() { &folder } else { folder.parent().unwrap_or(&folder) };
    let named = |name: &str| {
        let path = schemas.project.find(&folder.join(name))?;
        Workspace::get(db).files(db).iter().copied().find(|file| file.path(db) == path)
    };
    for file in ["module.xml", "mapping.yaml", "mapping.yml"].into_iter().filter_map(named) {
        if let Some(refusal) = file.source(db).refusal() {
            return Err(format!("cannot read {}: {refusal}", from_here(file.path(db)).display()));
        }
        if mapping::parsed(db, file).is_some() {
            return match mapping::module(db, file) {
                Module { arm: None, .. } => {
                    Err(format!("cannot find the ARM (arm.exp) of {shown}"))
                }
                Module { mim: None, .. } => {
                    Err(format!("cannot find the MIM (mim.exp) of {shown}"))
                }
                _ => Ok((file, None)),
            };
        }
    }
    let arm = named("arm.exp").ok_or_else(|| {
        format!("{shown} is no module: it has no module.xml, mapping.yaml or arm.exp")
    })?;
    Ok((arm, named("mim.exp")))
}

pub(super) fn module(db: &Database, main: File, mim: Option<File>) -> Module<'_> {
    let first = |file: File| schemas(db, file).first().copied();
    match main.kind(db) {
        FileKind::Mapping(_) => mapping::module(db, main),
        _ => Module { arm: first(main), mim: mim.and_then(first) },
    }
}

fn show(arguments: &Arguments, schemas: &Schemas, exchange: &Exchange) -> Outcome {
    let (db, shown) = (&schemas.db, arguments.file.display());
    let (main, mim) = module_files(schemas, &arguments.module)?;
    let module = module(db, main, mim);
    let governing = schemas.governing(exchange, &arguments.file)?;
    let Some(&schema) = governing.first() else {
        let cause =
            exchange.faults().first().map_or("its header names no schema", |fault| &fault.message);
        return Err(format!("cannot view {shown}: {cause}"));
    };
    let population = Population::among(db, schema, &governing, exchange);
    let options = view::Options::default();
    let (mut view, mut rules) =
        view::checked_view(db, &population, module, &options, Premises::default());
    if view.entries.is_empty() {
        let module = arguments.module.display();
        return Err(format!(
            "neither {module} nor a module that it imports has a mapping with entries"
        ));
    }
    let chosen = chosen_entities(db, &view, &arguments.entities)?;
    if !chosen.is_empty() {
        view.objects.retain(|object| chosen.contains(&object.entity));
        let mut faults = std::mem::take(&mut view.faults);
        faults.retain(|fault| !view.objects_of(fault.instance).is_empty());
        view.faults = faults;
        rules
            .breaches
            .retain(|breach| breach.instance.is_none_or(|id| !view.objects_of(id).is_empty()));
    }
    let text = match arguments.format {
        Format::Human => objects::human(db, exchange, &view, chosen.is_empty()),
        Format::Json => objects::json(db, exchange, &view),
    };
    print(text.as_bytes())?;

    let mut findings = data_findings(schemas, exchange, &arguments.file, syntax_errors(exchange));
    for mut finding in data_findings(schemas, exchange, &arguments.file, breaches(exchange, &rules))
    {
        finding.diagnostic.severity = finding.diagnostic.severity.min(Severity::Warning);
        findings.push(finding);
    }
    findings.extend(mapping_findings(db, &view));
    for finding in &findings {
        note(&report::concise(finding));
    }
    for remark in remarks(db, &population, &view, main).into_iter().chain(rules.remark()) {
        note(&format!("note: {remark}"));
    }
    if matches!(arguments.format, Format::Human) {
        note(&objects::summary(db, &view));
    }
    std::mem::forget(view);
    let failing = if arguments.deny_warnings { Severity::Warning } else { Severity::Error };
    Ok(findings.iter().all(|finding| finding.diagnostic.severity < failing))
}

fn chosen_entities<'db>(
    db: &'db Database,
    view: &View<'db>,
    names: &[String],
) -> Result<Vec<Decl<'db>>, String> {
    let known = || view.entities.iter().map(|entity| entity.name(db));
    let find = |name: &String| {
        let index =
            known().position(|known| known.eq_ignore_ascii_case(name)).ok_or_else(|| {
                let near = spelling::nearest(name, known());
                let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
                format!("no mapping here has an entry for `{name}`{hint}")
            })?;
        Ok(view.entities[index])
    };
    names.iter().map(find).collect()
}

/// The first errors of syntax, each of which costs an instance.
fn syntax_errors(exchange: &Exchange) -> Vec<Problem<'static>> {
    let errors =
        exchange.faults().iter().filter(|fault| fault.rule.info().level == Severity::Error);
    errors.take(MOST_DATA_FAULTS).map(Problem::from).collect()
}

/// The first breach of each rule of the ARM, with a count of the others.
fn breaches(exchange: &Exchange, rules: &ArmReport) -> Vec<Problem<'static>> {
    let mut counts = BTreeMap::<_, usize>::new();
    for breach in &rules.breaches {
        *counts.entry(&breach.rule).or_default() += 1;
    }
    let header = exchange.schemas().first().map(|(_, range)| *range).unwrap_or_default();
    let mut problems = Vec::new();
    for breach in &rules.breaches {
        let others = match counts.remove(&breach.rule) {
            None => continue,
            Some(1) => String::new(),
            Some(all) => format!(" (and likewise {})", count(all - 1, "more object")),
        };
        let instance = breach.instance.map(|id| exchange.instance(id));
        problems.push(Problem {
            rule: Rule::ArmViolated,
            range: instance.map_or(header, |instance| instance.head_range()),
            instance: instance.map(|instance| instance.number()),
            message: format!(
                "{}{others}; if `validate` accepts the file, the rule has no MIM counterpart",
                breach.message
            ),
            constraint: None,
        });
    }
    problems
}

fn data_findings(
    schemas: &Schemas,
    exchange: &Exchange,
    shown: &Path,
    problems: Vec<Problem<'static>>,
) -> Vec<Finding> {
    let report = runtime::Report { problems, tallies: Vec::new() };
    let settings = &schemas.project.config_for(schemas.project.folder()).settings;
    let place = DataFindings { exchange, file: &normalize(shown), shown, settings };
    place.of(&schemas.db, &report).collect()
}

/// Any file may hold more than the module covers, so its faults against the ARM are only warnings.
fn mapping_findings<'db>(db: &'db Database, view: &View<'db>) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut add = |file: File, rule: Rule, range, message| {
        let level = file.settings(db).level(rule).map(|level| level.min(Severity::Warning));
        // An entry that was not run is named whatever the settings say.
        let Some(severity) = level.or((rule == Rule::EntryNotRun).then_some(Severity::Info)) else {
            return;
        };
        let diagnostic = Diagnostic { severity, ..Diagnostic::new(rule, range, message) };
        findings.push(Finding::new(db, file, &from_here(file.path(db)), &diagnostic));
    };
    for entry in &view.entries {
        for obstacle in &entry.obstacles {
            add(entry.file, Rule::EntryNotRun, obstacle.range, entry.explain(obstacle));
        }
    }
    for (fault, message) in view.grouped_faults() {
        add(fault.file, fault.rule, fault.range, message);
    }
    findings.sort_by(|a, b| (&a.path, a.start).cmp(&(&b.path, b.start)));
    findings
}

/// What else keeps the view from being whole.
fn remarks<'db>(
    db: &'db Database,
    population: &Population<'db>,
    view: &View<'db>,
    main: File,
) -> Vec<String> {
    let (schema, mut remarks) = (population.schema().name(db), Vec::new());
    if main.is_express(db) {
        remarks.push("the module has no mapping, so only those of its imports are run".to_owned());
    }
    if !view.lacking.is_empty() {
        remarks
            .push(format!("`{schema}` lacks what some entries name: {}", view.lacking.join(", ")));
    }
    if !view.unmapped.is_empty() {
        remarks.push(format!(
            "these attributes have no entry, and are left out: {}",
            view.unmapped.join(", ")
        ));
    }
    let unreadable = population
        .exchange()
        .instances()
        .filter(|instance| !population.is_sound(instance.id()))
        .count();
    if unreadable > 0 {
        let instances = count(unreadable, "instance");
        remarks.push(format!(
            "{instances} cannot be read as `{schema}` declares; `express-lsp validate` says why"
        ));
    }
    remarks
}
