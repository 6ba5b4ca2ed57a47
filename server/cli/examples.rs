//! `express-lsp validate --coverage`: the rules that the examples leave untested.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use analysis::{Database, Schema};
use runtime::{Constraint, Tally};

use super::report::{Format, count};
use super::{files_named, from_here, note, open_projects, print, printable};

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

/// By each rule's file, line and name, as the examples may belong to several projects.
#[derive(Default)]
pub struct Coverage(BTreeMap<(PathBuf, u32, String), Evidence>);

impl Coverage {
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
            if (wants_library || !file.is_library(db)) && !waived.contains(&result.constraint) {
                let line = file.lines(db).line_of(range.start()) + 1;
                let key = (file.path(db).to_owned(), line, result.constraint.name.clone());
                let evidence = self.0.entry(key).or_default();
                evidence.is_reached |= result.is_reached();
                evidence.is_met |= result.passed > 0;
                evidence.is_broken |= result.failed > 0;
            }
        }
    }

    pub fn print(&self, format: Format) -> Result<(), String> {
        let mut lines: Vec<_> = self
            .0
            .iter()
            .filter_map(|((path, line, name), it)| gap(path, *line, name, it))
            .collect();
        let number = |has: fn(&Evidence) -> bool| self.0.values().filter(|it| has(it)).count();
        lines.push(format!(
            "of {}, the examples reach {}, meet {} and break {}",
            count(self.0.len(), "rule"),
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
