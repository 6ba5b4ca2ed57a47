//! `check --fix` and `check --diff`: the fixes that cannot change meaning.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use analysis::{Database, File, Rule, Source, parallel};
use ide::Edit;

use super::report::count;
use super::{note, print_contents, printable, write};

/// One fix can call for another, as when a declaration is respelt and then its uses.
const MOST_ROUNDS: usize = 10;

/// A file before and after its fixes.
pub struct Fixed {
    path: PathBuf,
    shown: PathBuf,
    old: String,
    new: String,
}

/// Reads a code given to `--fix-only`.
pub fn rule_named(code: &str) -> Result<Rule, String> {
    Rule::from_code(code).filter(|rule| ide::SAFELY_FIXED.contains(rule)).ok_or_else(|| {
        let codes: Vec<_> = ide::SAFELY_FIXED.iter().map(|rule| rule.code()).collect();
        format!("the rules with a safe fix are {}", codes.join(", "))
    })
}

/// Fixes `targets` in the database and in `sources`, but not on disk. Each is an index in `files`,
/// with its path as the user knows it.
pub fn apply(
    db: &mut Database,
    files: &[File],
    sources: &mut [Source],
    targets: &[(usize, &Path)],
    rules: &[Rule],
) -> Vec<Fixed> {
    let mut fixed = BTreeMap::new();
    for _ in 0..MOST_ROUNDS {
        let edits = parallel::map(db, targets, |db, &(index, _)| {
            ide::safe_fixes_of(db, files[index], rules)
        });
        if edits.iter().all(Vec::is_empty) {
            break;
        }
        for (&(index, shown), edits) in
            targets.iter().zip(edits).filter(|(_, edits)| !edits.is_empty())
        {
            let (file, old) = (files[index], files[index].text(db));
            let entry = fixed.entry(index).or_insert_with(|| Fixed {
                path: file.path(db).to_owned(),
                shown: shown.to_owned(),
                old: old.to_owned(),
                new: String::new(),
            });
            entry.new = Edit::apply(old, &edits);
            sources[index] = Source::new(Ok(entry.new.as_str().into()));
            db.set_source(file, sources[index].clone());
        }
    }
    fixed.into_values().collect()
}

/// Prints the fixes as a unified diff.
pub fn show(fixed: &[Fixed]) -> Result<(), String> {
    for Fixed { shown, old, new, .. } in fixed {
        let name = shown.to_string_lossy();
        let (name, diff) = (printable(&name), similar::TextDiff::from_lines(old, new));
        print_contents(diff.unified_diff().header(&name, &name).to_string().as_bytes())?;
    }
    note(&format!("would fix {}", count(fixed.len(), "file")));
    Ok(())
}

/// A file that cannot be written does not hold up the others.
pub fn write(fixed: &[Fixed]) -> Result<(), String> {
    let failures: Vec<_> =
        fixed.iter().filter_map(|it| write::edit(&it.path, &it.old, &it.new).err()).collect();
    note(&format!("fixed {}", count(fixed.len() - failures.len(), "file")));
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n")) }
}
