//! The texts that commands give an editor to show: long forms, changes, coverage and explanations.

use analysis::scope::import_closure;
use analysis::{Database, File, Schema, mapping, schemas};
use export::diff::{self, Input, Version};
use export::long_form::{self, Notice};
use serde::Serialize;

use super::diagnostics;
use crate::lsp::state::view::View;
use crate::project::revision::Revision;
use crate::texts;

pub const NOT_OURS: &str = "this is not a schema or a mapping of an open project";

#[derive(Serialize)]
pub struct Page {
    title: String,
    language: &'static str,
    text: String,
}

/// That of the file's schema; of several, the one that imports the others; of a mapping, its MIM.
pub fn long_form(view: &View, file: File) -> Result<Page, String> {
    let db = view.db();
    let reach = |schema: &Schema<'_>| std::cmp::Reverse(import_closure(db, *schema).len());
    let own = schemas(db, file).iter().copied().min_by_key(reach);
    let root = own.or(mapping::module(db, file).mim).ok_or("this file has no schema")?;
    let layout = view.project().config_for(file.path(db)).layout();
    let made = long_form::generate_with(db, root, None, &layout).map_err(|faults| {
        let more = match faults.len() {
            0 | 1 => String::new(),
            count => format!(" (and {} more)", count - 1),
        };
        let first = faults.first().map(|it| placed(view, it)).unwrap_or_default();
        format!("there is no long form until this is mended: {first}{more}")
    })?;
    let warnings = made.warnings.iter().map(|it| format!("-- warning: {}\n", placed(view, it)));
    let text = warnings.collect::<String>() + &made.text;
    Ok(Page { title: format!("{}_lf", root.name(db)), language: "express", text })
}

/// On one line.
fn placed(view: &View, Notice { file, offset, message }: &Notice) -> String {
    let (path, line) = (view.shown_path(*file), view.position(*file, *offset).line + 1);
    format!("{}:{line}: {message}", path.display()).replace(char::is_control, " ")
}

/// The schemas and mappings of the module that `file` is in, or just that file.
fn module_files(db: &Database, file: File) -> Vec<File> {
    let own = schemas(db, file).iter().flat_map(|&schema| mapping::mappings_of(db, schema));
    let mut files = vec![file];
    for mapping in own.copied().chain([file]) {
        let module = mapping::module(db, mapping);
        let sides = module.arm.into_iter().chain(module.mim).map(|schema| schema.file(db));
        files.extend(sides.chain([mapping]));
    }
    files.sort_by_key(|file| file.path(db));
    files.dedup();
    files
}

pub fn coverage_of(view: &View, file: File) -> Page {
    let files = module_files(view.db(), file);
    coverage(vec![Some(texts::coverage::tables(view.db(), &files))])
}

/// `None` for a project that has no files of its own.
pub fn coverage_table(view: &View) -> Option<String> {
    let files: Vec<_> = view.state.files.values().copied().collect();
    let files = diagnostics::reported_files(view, view.db(), &files);
    (!files.is_empty()).then(|| texts::coverage::tables(view.db(), &files))
}

pub fn coverage(tables: Vec<Option<String>>) -> Page {
    let text = tables.into_iter().flatten().collect::<Vec<_>>().join("\n");
    let text = if text.is_empty() { "No folder with schemas is open.\n".into() } else { text };
    Page { title: "Coverage".into(), language: "text", text }
}

pub fn explanation(code: Option<&str>) -> Result<Page, String> {
    let text = texts::rules::markdown(code)?;
    Ok(Page { title: code.unwrap_or("Rules").into(), language: "markdown", text })
}

/// What has changed in a schema, or in a mapping's module, unsaved edits included.
pub fn changes(view: &View, file: File, old: &Revision) -> Result<Page, String> {
    let db = view.db();
    let compared = if file.is_express(db) { vec![file] } else { module_files(db, file) };
    let (old_db, old_files) = as_it_was(view, old);
    let input = |now: File, file: File| {
        let path = view.shown_path(now);
        Input { file, shown: path.display().to_string(), relative: path.to_owned() }
    };
    let former = |&now: &File| {
        let found = old_files.iter().find(|it| it.path(&old_db) == now.path(db));
        Some(input(now, *found?))
    };
    let review = diff::review(
        Version { db: &old_db, files: &Vec::from_iter(compared.iter().filter_map(former)) },
        Version { db, files: &Vec::from_iter(compared.iter().map(|&now| input(now, now))) },
    );
    if !review.faults.is_empty() {
        return Err(review.faults.join("; "));
    }
    let title = format!("{} since {}", view.shown_path(file).display(), old.name);
    let lines: String = review.human().into_iter().map(|line| line + "\n").collect();
    let text = match review.sections.is_empty() {
        true => "No differences.\n".into(),
        false => format!("{lines}\n{}\n", review.summary()),
    };
    Ok(Page { title, language: "text", text })
}

/// The project at a revision. What the repository does not hold, such as a library, is as it is now.
fn as_it_was(view: &View, old: &Revision) -> (Database, Vec<File>) {
    let files = view.state.files.iter();
    let today = files.map(|(path, file)| (path.clone(), file.source(view.db()).clone()));
    old.load(view.project(), today.collect())
}
