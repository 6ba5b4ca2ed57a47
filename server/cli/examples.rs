//! `express-lsp validate --coverage`: the rules that the examples leave untested.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use analysis::{Database, Schema};
use runtime::{Constraint, Tally};

use super::report::{Format, count};
use super::{files_named, from_here, note, open_projects, print, printable};
use crate::project::normalize;

/// `paths`, with the examples in each folder in its place. No path stands for the current folder.
pub fn among(paths: &[PathBuf], libraries: &[PathBuf]) -> Result<Vec<PathBuf>, String> {
    let here = [PathBuf::from(".")];
    let mut all = Vec::new();
    for path in if paths.is_empty() { &here[..] } else { paths } {
        if !path.is_dir() {
            all.push(path.clone());
            continue;
        }
        let before = all.len();
        for project in open_projects(std::slice::from_ref(path), libraries)? {
            let files: Vec<_> = project.files.keys().collect();
            let named = files_named(&project, path).into_iter();
            for (_, shown) in named.filter(|&(index, _)| project.is_example(files[index])) {
                all.push(shown.strip_prefix(".").unwrap_or(&shown).to_owned());
            }
        }
        if all.len() == before {
            let folder = path.display();
            return Err(format!(
                "{folder} holds no example; name them with `examples` in express.toml"
            ));
        }
    }
    Ok(all)
}

#[derive(Default)]
struct Evidence {
    is_reached: bool,
    is_met: bool,
    is_broken: bool,
}

pub struct Coverage {
    /// By each rule's file, line and name, as the examples may belong to several projects.
    rules: BTreeMap<(PathBuf, u32, String), Evidence>,
    /// The folders of the modules whose rules are counted. `None` stands for all rules.
    modules: Option<Vec<PathBuf>>,
}

/// The folder of the module that a folder is, or is in.
fn module_around(folder: &Path) -> Option<PathBuf> {
    let folder = Some(normalize(folder)).filter(|folder| folder.is_dir())?;
    let is_module = |folder: &&Path| folder.join("mim.exp").is_file();
    folder.ancestors().find(is_module).map(Path::to_owned)
}

impl Coverage {
    /// If all of `paths` are folders of modules, the rules that those import are not counted.
    pub fn of(paths: &[PathBuf]) -> Coverage {
        let here = [PathBuf::from(".")];
        let paths = if paths.is_empty() { &here[..] } else { paths };
        let modules = paths.iter().map(|path| module_around(path)).collect();
        Coverage { rules: BTreeMap::new(), modules }
    }

    /// Adds the tallies of one file. The rules that come from a library are for its own examples to test.
    pub fn add<'db>(
        &mut self,
        db: &'db Database,
        governing: &[Schema<'db>],
        tallies: &[Tally<'db>],
        waived: &[Constraint<'db>],
    ) {
        let wants_library = governing.iter().any(|schema| schema.file(db).is_library(db));
        for result in runtime::examples::totals(db, governing, tallies) {
            let (file, range) = result.constraint.place(db);
            let is_in = |folder: &PathBuf| file.path(db).starts_with(folder);
            if self.modules.as_ref().is_some_and(|folders| !folders.iter().any(is_in)) {
                continue;
            }
            if (wants_library || !file.is_library(db)) && !waived.contains(&result.constraint) {
                let line = file.lines(db).line_of(range.start()) + 1;
                let key = (file.path(db).to_owned(), line, result.constraint.name.clone());
                let evidence = self.rules.entry(key).or_default();
                evidence.is_reached |= result.is_reached();
                evidence.is_met |= result.passed > 0;
                evidence.is_broken |= result.failed > 0;
            }
        }
    }

    pub fn print(&self, format: Format) -> Result<(), String> {
        let mut lines: Vec<_> = self
            .rules
            .iter()
            .filter_map(|((path, line, name), it)| gap(path, *line, name, it))
            .collect();
        let number = |has: fn(&Evidence) -> bool| self.rules.values().filter(|it| has(it)).count();
        lines.push(format!(
            "of {}, the examples reach {}, meet {} and break {}",
            count(self.rules.len(), "rule"),
            number(|it| it.is_reached),
            number(|it| it.is_met),
            number(|it| it.is_broken),
        ));
        // The other formats are read by programs, and have standard output to themselves.
        if matches!(format, Format::Human | Format::Concise) {
            return print((lines.join("\n") + "\n").as_bytes());
        }
        for line in &lines {
            note(line);
        }
        Ok(())
    }
}

fn gap(path: &Path, line: u32, name: &str, evidence: &Evidence) -> Option<String> {
    let missing = match (evidence.is_met, evidence.is_broken) {
        _ if !evidence.is_reached => "reaches",
        (false, false) => "meets or breaks",
        (true, false) => "breaks",
        (false, true) => "meets",
        (true, true) => return None,
    };
    Some(printable(&format!("{}:{line}: no example {missing} {name}", from_here(path).display())))
}
