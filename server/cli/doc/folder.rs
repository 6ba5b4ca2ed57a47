//! The folder that a site is written into. Only the files that an earlier run wrote are replaced or removed.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use analysis::FileKind;
use export::document::{GENERATOR_MARK, Output, Site};

use crate::project::{encoding, write};

/// Lists the files of the last run. A copy that someone has made of a page is not in it, and so stays.
const RECORD: &str = ".express-lsp-doc";

pub struct SiteFolder {
    path: PathBuf,
    /// The paths in the site of this run's files.
    written: Mutex<BTreeSet<String>>,
}

impl SiteFolder {
    /// Refuses a folder in which writing `site` could do harm. Nothing is changed yet.
    pub fn open(path: &Path, site: &Site) -> Result<SiteFolder, String> {
        let folder = SiteFolder { path: path.to_owned(), written: Mutex::default() };
        let shown = path.display();
        if !path.exists() {
            return Ok(folder);
        }
        if !path.is_dir() {
            return Err(format!("{shown} is not a folder"));
        }
        if let Some(source) = source_in(path) {
            let source = source.display();
            return Err(format!(
                "{shown} holds sources, such as {source}; write the site to a folder of its own"
            ));
        }
        let first_pages = site.names().map(|name| format!("{name}/index.html"));
        for file in Site::SHARED_PATHS.into_iter().map(String::from).chain(first_pages) {
            folder.check(&path.join(file))?;
        }
        Ok(folder)
    }

    fn check(&self, path: &Path) -> Result<(), String> {
        let shown = path.display();
        let is_link = |path: &Path| path != self.path && path.is_symlink();
        if is_link(path) || path.parent().is_some_and(is_link) {
            return Err(format!("{shown} is reached by a symbolic link, so it is not written"));
        }
        if path.exists() && !is_ours(path) {
            return Err(format!(
                "{shown} was not written by this command; move it, or write the site to another folder"
            ));
        }
        Ok(())
    }

    /// A file that is as it should be is left alone, so that it keeps its date.
    pub fn write(&self, outputs: &[Output]) -> Result<(), String> {
        let mut changed = Vec::new();
        for output in outputs {
            let path = self.path.join(&output.path);
            self.check(&path)?;
            if !std::fs::read(&path).is_ok_and(|present| present == output.text.as_bytes()) {
                changed.push((path, &output.text));
            }
        }
        write::files_over(&changed, &|path, _| is_ours(path))?;
        let mut written = self.written.lock().unwrap_or_else(PoisonError::into_inner);
        written.extend(outputs.iter().map(|output| output.path.clone()));
        Ok(())
    }

    /// Removes the pages that the last run wrote and this one did not. Gives their number.
    pub fn finish(&self) -> Result<usize, String> {
        let record = self.path.join(RECORD);
        let written = self.written.lock().unwrap_or_else(PoisonError::into_inner);
        let mut removed = 0;
        let former = std::fs::read_to_string(&record).unwrap_or_default();
        for stale in former.lines().filter(|line| !written.contains(*line)) {
            // The record is a file like any other, so what it says is checked.
            let is_inside =
                Path::new(stale).components().all(|part| matches!(part, Component::Normal(_)));
            let path = self.path.join(stale);
            let is_page = is_inside && stale.matches('/').count() == 1 && stale.ends_with(".html");
            // Where letter case does not count, a page that was renamed in case only is the new page.
            let is_renamed = || {
                let mut alike = written.iter().filter(|new| new.eq_ignore_ascii_case(stale));
                alike
                    .any(|new| same_file::is_same_file(self.path.join(new), &path).unwrap_or(false))
            };
            if is_page && path.exists() && self.check(&path).is_ok() && !is_renamed() {
                std::fs::remove_file(&path).map_err(|error| {
                    format!("cannot remove {}: {}", path.display(), encoding::cause(&error))
                })?;
                removed += 1;
                // This fails, as it should, while the folder holds anything else.
                _ = path.parent().map(std::fs::remove_dir);
            }
        }
        let lines: String = written.iter().flat_map(|path| [path, "\n"]).collect();
        if record.is_symlink() {
            return Err(format!("{} is a symbolic link, so it is not written", record.display()));
        }
        if lines != former {
            write::file(&record, lines.as_bytes())?;
        }
        Ok(removed)
    }
}

fn is_ours(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read = path.is_file()
        && std::fs::File::open(path)
            .and_then(|file| file.take(100).read_to_end(&mut start))
            .is_ok();
    is_read && String::from_utf8_lossy(&start).contains(GENERATOR_MARK)
}

/// A schema, a mapping or a document's source below `folder`, if there is one.
fn source_in(folder: &Path) -> Option<PathBuf> {
    let mut walker = ignore::WalkBuilder::new(folder);
    let entries = walker.standard_filters(false).sort_by_file_name(Ord::cmp).build().flatten();
    let mut paths = entries.map(ignore::DirEntry::into_path);
    paths.find(|path| FileKind::of(path).is_some() && path.is_file())
}
