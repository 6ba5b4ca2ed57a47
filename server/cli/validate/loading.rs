//! Reads an exchange file, and finds the schema that governs it.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use analysis::index::schema_in;
use analysis::scope::import_closure;
use analysis::{Database, File, Schema, schemas};
use runtime::exchange::{self, Exchange};
use syntax::Key;

use crate::cli::{files_named, open_project, sound, starting_points};
use crate::project::{Project, encoding, normalize};

/// Stands for any file in a folder.
const LONE_FILE: &str = ".stp";

pub fn read(path: &Path) -> Result<Exchange, String> {
    let (text, _) = encoding::read_within(path, exchange::admit_size)
        .map_err(|reason| format!("cannot read {}: {reason}", path.display()))?;
    Ok(Exchange::read(text.into()))
}

/// The schemas among which that of an exchange file is looked for.
pub struct Schemas {
    pub project: Project,
    pub db: Database,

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
        if let Some(path) = given.filter(|it| !it.is_dir()) {
            chosen = files_named(&project, path).first().map(|&(index, _)| files[index]);
            if let Some(refusal) = chosen.and_then(|file| file.source(&db).refusal()) {
                return Err(format!("cannot read {}: {refusal}", path.display()));
            }
            if chosen.is_none_or(|file| schemas(&db, file).is_empty()) {
                return Err(format!("{} holds no EXPRESS schema", path.display()));
            }
        }
        Ok(Schemas { project, db, given: given.map(Path::to_owned), chosen })
    }

    /// The project in `folder`. Unless that is marked as a root, it is searched only as deep as the
    /// folder of a lone file is.
    pub fn around(folder: &Path, libraries: &[PathBuf]) -> Result<Schemas, String> {
        let (_, defaults) = starting_points(&[], libraries)?;
        let project = sound(Project::discover(&[folder.join(LONE_FILE)], &defaults))?;
        let (db, _) = project.load(&project.read());
        Ok(Schemas { project, db, given: None, chosen: None })
    }

    /// The schema of the file that `--schema` names, if that can be told without a header.
    pub fn only(&self) -> Option<Schema<'_>> {
        match schemas(&self.db, self.chosen?) {
            [only] => Some(*only),
            _ => None,
        }
    }

    /// The schemas that govern the file at `path`: mostly one, and none if its header names none.
    pub fn governing(&self, exchange: &Exchange, path: &Path) -> Result<Vec<Schema<'_>>, String> {
        let (db, names) = (&self.db, exchange.schemas());
        if let Some(file) = self.chosen {
            let named: Vec<_> =
                names.iter().filter_map(|(name, _)| schema_in(db, file, Key::of(name))).collect();
            let widest = || {
                schemas(db, file)
                    .iter()
                    .copied()
                    .min_by_key(|&it| Reverse(import_closure(db, it).len()))
            };
            return Ok(if named.is_empty() { widest().into_iter().collect() } else { named });
        }
        let from = self
            .given
            .as_ref()
            .map_or_else(|| normalize(path), |folder| normalize(folder).join(LONE_FILE));
        let found = runtime::find_schemas(db, exchange, &from);
        let Some((name, _)) = names.first().filter(|_| found.is_empty()) else { return Ok(found) };
        let place =
            self.given.as_ref().map_or("the workspace".to_owned(), |it| it.display().to_string());
        Err(format!(
            "{} needs the schema `{name}`, which is not in {place}; give its file or folder with `--schema PATH`",
            path.display()
        ))
    }
}
