//! `express-lsp example`: a small exchange file with an instance of an entity, or an ARM object.

use std::path::{Path, PathBuf};

use analysis::mapping::Module;
use runtime::finder::{self, Example, Request};

use super::validate::loading::Schemas;
use super::{Outcome, note, view, write_output_over};
use crate::project::normalize;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("wanted").required(true).multiple(true))]
pub struct Arguments {
    /// The file of a schema, or the folder of a module
    path: PathBuf,
    /// The entity to find an instance of; for a module, an ARM entity
    #[arg(long, value_name = "NAME", group = "wanted")]
    entity: Option<String>,
    /// Break this rule, such as `item.WR1`, and as little else as can be
    #[arg(long, value_name = "RULE", group = "wanted")]
    breaks: Option<String>,
    /// Give the entity its optional attributes too
    #[arg(long)]
    optional: bool,
    /// A rule that need not hold; may be repeated, or list several with commas
    #[arg(long = "waive", value_name = "RULE", value_delimiter = ',')]
    waived: Vec<String>,
    /// Another folder in which to find schemas and modules
    #[arg(long = "library", value_name = "DIR")]
    libraries: Vec<PathBuf>,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let path = &arguments.path;
    let schemas = if path.is_dir() {
        Schemas::open(None, std::slice::from_ref(path), &arguments.libraries)?
    } else {
        Schemas::open(Some(path), &[], &arguments.libraries)?
    };
    let example = find(arguments, &schemas)?;
    // The process is about to end, and freeing takes time.
    std::mem::forget(schemas);

    if !example.text.is_empty() {
        let is_earlier_output = |_: &Path, text: &str| finder::is_example_text(text);
        write_output_over(
            arguments.output.as_deref(),
            example.text.as_bytes(),
            &is_earlier_output,
        )?;
    }
    for remark in &example.notes {
        note(&format!("note: {remark}"));
    }
    if example.obstacles.is_empty() {
        return Ok(true);
    }
    note(match (example.is_impossible, example.text.is_empty()) {
        (true, _) => "error: such an example is impossible:",
        (false, true) => "error: no example was found:",
        (false, false) => {
            "error: no valid example was found, though one may exist. In the best attempt:"
        }
    });
    for obstacle in &example.obstacles {
        note(&format!("  {obstacle}"));
    }
    Ok(false)
}

fn find(arguments: &Arguments, schemas: &Schemas) -> Result<Example, String> {
    let (db, shown) = (&schemas.db, arguments.path.display());
    let mut module: Option<Module<'_>> = None;
    let schema = if arguments.path.is_dir() {
        let (main, mim) = view::module_files(schemas, &arguments.path)?;
        let found = *module.insert(view::module(db, main, mim));
        found.mim.ok_or_else(|| format!("cannot find the MIM (mim.exp) of {shown}"))?
    } else {
        schemas.widest().ok_or_else(|| format!("{shown} holds no EXPRESS schema"))?
    };

    // The settings are those under which `validate` will read the file.
    for name in &arguments.waived {
        if let Some(reason) = runtime::why_waiver_is_idle(db, &[schema], name) {
            return Err(format!("`--waive`: {reason}"));
        }
    }
    let config = schemas.project.config_for(&normalize(&arguments.path));
    let names = [&arguments.waived[..], &config.waived[..]].concat();
    let waived = runtime::waived_rules(db, &[schema], &names);

    let mut request = Request::default();
    request.entity = arguments.entity.as_deref();
    request.breaks = arguments.breaks.as_deref();
    request.has_optional = arguments.optional;
    request.waived = &waived;
    match module {
        Some(module) => finder::object(db, module, &request),
        None => finder::instance(db, schema, &request),
    }
}
