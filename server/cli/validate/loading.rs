//! Reads an exchange file, and finds the schema that governs it.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use analysis::index::schema_in;
use analysis::scope::import_closure;
use analysis::{Database, File, Schema, schemas};
use runtime::exchange::{Exchange, Storage};
use syntax::Key;

use super::unpacking::{self, is_standard_input};
use crate::cli::{files_named, from_here, note, open_project, sound, starting_points};
use crate::project::encoding::{self, Encoding};
use crate::project::{Project, Root, normalize};

/// Stands for any file in a folder.
const LONE_FILE: &str = ".stp";

/// Fails unless each of `paths` exists, or is `-`.
pub fn require(paths: &[PathBuf]) -> Result<(), String> {
    let files: Vec<_> = paths.iter().filter(|path| !is_standard_input(path)).cloned().collect();
    starting_points(&files, &[]).map(drop)
}

/// Reads a file, which may be compressed. `-` is standard input.
pub fn read(path: &Path) -> Result<Exchange, String> {
    let (text, encoding) = unpacking::bytes(path)
        .and_then(encoding::decode)
        .map_err(|reason| format!("cannot read {}: {reason}", path.display()))?;
    let storage = match encoding {
        Encoding::Utf8 { bom: false } => Storage::Utf8,
        Encoding::Utf8 { bom: true } => Storage::Utf8WithMark,
        Encoding::Utf16 { .. } => Storage::Utf16,
        Encoding::Windows1252 { .. } => Storage::CodePage,
    };
    Ok(Exchange::read_stored(text.into(), storage))
}

/// Reads a file on another thread while `meanwhile` runs, as when that loads the schemas.
pub fn read_while<T>(path: &Path, meanwhile: impl FnOnce() -> T) -> (Result<Exchange, String>, T) {
    std::thread::scope(|scope| {
        let reading = scope.spawn(|| read(path));
        let result = meanwhile();
        (reading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), result)
    })
}

/// The roots in which the schema of the file at `path` is looked for without `--schema`: its own,
/// and then that of the folder that the command is run in.
pub fn roots_for(path: &Path) -> [PathBuf; 2] {
    [path, Path::new(".")].map(|path| Root::locate(&normalize(path)).0)
}

/// Reads one file and opens the schemas for it, as `validate` does. `schema` is what `--schema` names.
pub fn open(
    path: &Path,
    schema: Option<&Path>,
    libraries: &[PathBuf],
) -> Result<(Exchange, Schemas), String> {
    require(&[path.to_owned()])?;
    let [own_root, current_root] = roots_for(path);
    let (exchange, schemas) =
        read_while(path, || Schemas::given_or_around(schema, &own_root, libraries));
    let (mut schemas, exchange) = (schemas?, exchange?);
    if schema.is_none() && !schemas.can_govern(&exchange, path) {
        schemas = Schemas::around(&current_root, libraries)?;
    }
    Ok((exchange, schemas))
}

/// The schemas among which that of an exchange file is looked for.
pub struct Schemas {
    pub project: Project,
    pub db: Database,
    /// Whether the given file was itself chosen by the header, which a note has already said.
    pub is_choice_told: bool,
    /// What `--schema` names.
    given: Option<PathBuf>,
    /// The same, if it is a file.
    chosen: Option<File>,
}

impl Schemas {
    /// The project of `given`, which is what `--schema` names, and of `others`.
    pub fn open(
        given: Option<&Path>,
        others: &[PathBuf],
        libraries: &[PathBuf],
    ) -> Result<Schemas, String> {
        let paths: Vec<_> =
            given.map(Path::to_owned).into_iter().chain(others.iter().cloned()).collect();
        let project = open_project(&paths, libraries)?;
        let (db, files) = project.load(&project.read());
        let mut chosen = None;
        if let Some(path) = given.filter(|path| !path.is_dir()) {
            chosen = files_named(&project, path).first().map(|&(index, _)| files[index]);
            if let Some(refusal) = chosen.and_then(|file| file.source(&db).refusal()) {
                return Err(format!("cannot read {}: {refusal}", path.display()));
            }
            if chosen.is_none_or(|file| schemas(&db, file).is_empty()) {
                return Err(format!("{} holds no EXPRESS schema", path.display()));
            }
        }
        Ok(Schemas { project, db, is_choice_told: false, given: given.map(Path::to_owned), chosen })
    }

    /// The project in `folder`. Unless that is marked as a root, it is searched only as deep as the
    /// folder of a lone file is.
    pub fn around(folder: &Path, libraries: &[PathBuf]) -> Result<Schemas, String> {
        let (_, defaults) = starting_points(&[], libraries)?;
        let project = sound(Project::discover(&[folder.join(LONE_FILE)], &defaults))?;
        let (db, _) = project.load(&project.read());
        Ok(Schemas { project, db, is_choice_told: false, given: None, chosen: None })
    }

    /// The schemas of `given`, or else those in `root`, with the work done that needs no data.
    pub fn given_or_around(
        given: Option<&Path>,
        root: &Path,
        libraries: &[PathBuf],
    ) -> Result<Schemas, String> {
        let schemas = match given {
            Some(_) => Schemas::open(given, &[], libraries)?,
            None => Schemas::around(root, libraries)?,
        };
        if let Some(only) = schemas.only() {
            runtime::warm_up(&schemas.db, only);
        }
        Ok(schemas)
    }

    /// The schema of the file that `--schema` names, if that can be told without a header.
    pub fn only(&self) -> Option<Schema<'_>> {
        match schemas(&self.db, self.chosen?) {
            [only] => Some(*only),
            _ => None,
        }
    }

    /// The schema of the file that `--schema` names, or of its several the one that imports the most.
    pub fn widest(&self) -> Option<Schema<'_>> {
        let all = schemas(&self.db, self.chosen?).iter().copied();
        all.min_by_key(|&schema| Reverse(import_closure(&self.db, schema).len()))
    }

    /// Whether a schema is found for the file at `path`.
    pub fn can_govern(&self, exchange: &Exchange, path: &Path) -> bool {
        self.choose(exchange, path).is_ok()
    }

    /// The schemas that govern the file at `path`: mostly one, and none if its header names none.
    /// If there was a choice, a note on standard error says which was taken.
    pub fn governing(&self, exchange: &Exchange, path: &Path) -> Result<Vec<Schema<'_>>, String> {
        let (governing, remarks) = self.choose(exchange, path)?;
        for remark in remarks.iter().filter(|_| !self.is_choice_told) {
            note(&format!("note: {}: {remark}", path.display()));
        }
        Ok(governing)
    }

    fn choose(
        &self,
        exchange: &Exchange,
        path: &Path,
    ) -> Result<(Vec<Schema<'_>>, Vec<String>), String> {
        if let Some(file) = self.chosen {
            return Ok(self.choose_in(file, exchange));
        }
        let from = match &self.given {
            Some(folder) => normalize(folder).join(LONE_FILE),
            None => normalize(path),
        };
        let choices = runtime::choose_schemas(&self.db, exchange, &from);
        let governing = runtime::chosen_schemas(&choices);
        let remarks: Vec<_> =
            choices.iter().filter_map(|choice| choice.explanation(&self.db, &shown)).collect();
        if choices.is_empty() || !governing.is_empty() {
            return Ok((governing, remarks));
        }
        let path = path.display();
        if !remarks.is_empty() {
            return Err(format!("{path}: {}; choose one with `--schema FILE`", remarks.join("; ")));
        }
        let names: Vec<_> = choices.iter().map(|choice| format!("`{}`", choice.name)).collect();
        let (noun, verb) = if names.len() == 1 { ("schema", "is") } else { ("schemas", "are") };
        let place = match &self.given {
            Some(folder) => folder.display().to_string(),
            None => "the workspace".to_owned(),
        };
        Err(format!(
            "{path} needs the {noun} {}, which {verb} not in {place}; give its file or folder with `--schema PATH`",
            names.join(" and ")
        ))
    }

    /// The schemas of `file` that the header names, or else the one that imports the most.
    fn choose_in(&self, file: File, exchange: &Exchange) -> (Vec<Schema<'_>>, Vec<String>) {
        let (db, listed) = (&self.db, exchange.schemas());
        let mut named = Vec::new();
        for schema in listed.iter().filter_map(|(name, _)| schema_in(db, file, Key::of(name))) {
            if !named.contains(&schema) {
                named.push(schema);
            }
        }
        let all = schemas(db, file).iter().copied();
        let widest = all.min_by_key(|&schema| Reverse(import_closure(db, schema).len()));
        let Some(widest) = widest.filter(|_| named.is_empty()) else { return (named, Vec::new()) };
        let remark = listed.first().map(|(name, _)| {
            let (taken, place) = (widest.name(db), shown(file.path(db)));
            format!("the header names `{name}`, but `--schema` gives `{taken}` in {place}")
        });
        (vec![widest], remark.into_iter().collect())
    }
}

fn shown(path: &Path) -> String {
    from_here(path).display().to_string()
}
