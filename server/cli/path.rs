//! `express-lsp path`: reference paths between two names of a module's MIM.

use std::path::{Path, PathBuf};

use analysis::index::{schema_in, schema_index};
use analysis::{Database, File, Schema, mapping, schemas};
use syntax::Key;

use super::{Outcome, files_named, note, open_project, print};
use crate::project::Project;

#[derive(clap::Args)]
pub struct Arguments {
    /// The module's folder, a file in it, or its name
    module: PathBuf,
    /// The entity or type where the path starts
    from: String,
    /// The entity, type or `entity.attribute` where it ends
    to: String,
    /// The ARM attribute that the path is for; its name guides the ranking
    #[arg(long = "for", value_name = "ATTRIBUTE")]
    attribute: Option<String>,
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    /// A folder to import from
    #[arg(long = "library", value_name = "DIR")]
    libraries: Vec<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Human,
    Json,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let Arguments { module, from, to, attribute, format, libraries } = arguments;
    let name = module.to_str().filter(|name| !module.exists() && syntax::is_identifier(name));
    let place = if name.is_some() { Path::new(".") } else { module };
    let project = open_project(&[place.to_owned()], libraries)?;
    let (db, files) = project.load(&project.read());
    analysis::index::warm_up(&db);
    let mim = match name {
        Some(name) => mim_named(&db, name)
            .ok_or_else(|| format!("there is no folder or module `{name}` here"))?,
        None => mim_at(&db, &project, &files, module)?,
    };
    let paths = ide::suggest_paths(&db, mim, from, to, attribute.as_deref())?;
    let shown = |(index, path): (usize, &String)| match format {
        Format::Json => format!("{}\n", serde_json::json!({ "path": path })),
        Format::Human => {
            let gap = if index == 0 { "" } else { "\n" };
            format!("{gap}{}. {}\n", index + 1, path.replace('\n', "\n   "))
        }
    };
    print(paths.iter().enumerate().map(shown).collect::<String>().as_bytes())?;
    if paths.is_empty() {
        note(&format!("no path leads from `{from}` to `{to}` in `{}`", mim.name(&db)));
    }
    Ok(!paths.is_empty())
}

fn mim_named<'db>(db: &'db Database, module: &str) -> Option<Schema<'db>> {
    let module = module.to_ascii_lowercase();
    let key = Key::of(&format!("{}_mim", module.trim_end_matches("_mim")));
    schema_in(db, *schema_index(db).get(&key)?.files.first()?, key)
}

/// The MIM in a module's folder or beside one of its files; or the schema of any other file.
fn mim_at<'db>(
    db: &'db Database,
    project: &Project,
    files: &[File],
    path: &Path,
) -> Result<Schema<'db>, String> {
    let found = |path: &Path| {
        files_named(project, path).into_iter().map(|(index, path)| (files[index], path))
    };
    let is_named =
        |path: &Path, name: &str| path.file_name().is_some_and(|it| it.eq_ignore_ascii_case(name));
    let mim_in = |folder: &Path| {
        let within: Vec<_> =
            found(folder).filter(|(_, path)| path.parent() == Some(folder)).collect();
        let beside = within.iter().filter(|(_, path)| is_named(path, "mim.exp"));
        let beside = beside.flat_map(|&(file, _)| schemas(db, file)).copied().next();
        beside.or_else(|| within.iter().find_map(|&(file, _)| mapping::module(db, file).mim))
    };
    let mim = match found(path).next() {
        _ if path.is_dir() => mim_in(path),
        _ if is_named(path, "arm.exp") => crate::project::normalize(path).parent().and_then(mim_in),
        Some((file, _)) => mapping::module(db, file).mim.or(schemas(db, file).first().copied()),
        None => None,
    };
    mim.ok_or_else(|| {
        format!("{} has no MIM (mim.exp); name the folder of one module", path.display())
    })
}
