//! Reads what authors wrote beside the code, in either layout: tagged remarks and AsciiDoc, or STEPmod's XML.

pub mod descriptions;
pub mod history;
pub mod identity;
pub mod module_text;

use std::path::{Component, Path, PathBuf};

use analysis::{Db, File, Reference, Workspace};
use prose::Prose;
use syntax::mapping::tree::Item;
use syntax::remark::{is_proposition, is_tag_byte};
use syntax::{TextRange, TextSize};

use super::{Files, Unreadable};

/// Some prose that has been read, and where it is written.
#[derive(Default)]
pub struct Passage {
    pub prose: Prose,
    /// The paths of its images count from the folder of this file.
    pub path: PathBuf,
    /// `None` for a file that the database does not hold.
    pub place: Option<(File, TextRange)>,
    /// The files that it includes.
    pub included: Vec<File>,
}

/// Where some prose is written.
pub struct Source {
    pub file: File,
    /// One XML element, or the lines of one AsciiDoc text.
    pub pieces: Vec<TextRange>,
    pub is_xml: bool,
}

impl Source {
    pub fn xml(file: File, element: Item<'_>) -> Source {
        Source { file, pieces: vec![element.range()], is_xml: true }
    }

    pub fn range(&self) -> TextRange {
        self.pieces.iter().copied().reduce(TextRange::cover).unwrap_or_default()
    }

    pub fn read(&self, db: &dyn Db, files: &dyn Files) -> Passage {
        let (text, path) = (self.file.text(db), self.file.path(db));
        let mut included = Vec::new();
        let prose = if self.is_xml {
            prose::xml::read(text, self.range())
        } else {
            let mut load = |written: &str| include(db, files, path, written, &mut included);
            prose::asciidoc::read(text, &self.pieces, &mut load).prose
        };
        Passage { prose, path: path.to_owned(), place: Some((self.file, self.range())), included }
    }
}

/// The AsciiDoc under a key of the YAML file at `path`, whose text is `text`.
pub fn yaml_prose(text: &str, item: Item<'_>) -> Prose {
    let mut refuse = |_: &str| Err("YAML cannot include files".to_owned());
    if item.is_verbatim() {
        prose::asciidoc::read(text, &[item.text_range()], &mut refuse).prose
    } else {
        prose::asciidoc::read_str(item.text(), &mut refuse).prose
    }
}

/// The text of the file that an `include::` in the file at `from` names.
fn include(
    db: &dyn Db,
    files: &dyn Files,
    from: &Path,
    written: &str,
    included: &mut Vec<File>,
) -> Result<String, String> {
    let path = beside(from, written)?;
    let bytes = files.read(&path).map_err(Unreadable::reason)?;
    // The database has the edits that are not saved yet.
    let Some(file) = file_at(db, &path) else {
        return String::from_utf8(bytes).map_err(|_| "it is not UTF-8 text".to_owned());
    };
    included.push(file);
    Ok(file.text(db).to_owned())
}

impl Unreadable {
    pub(super) fn reason(self) -> String {
        match self {
            Unreadable::Absent => "there is no such file".to_owned(),
            Unreadable::Refused(reason) => reason,
        }
    }
}

/// The path that `written` means in the file at `from`. Only a relative path is followed.
pub fn beside(from: &Path, written: &str) -> Result<PathBuf, String> {
    if written.starts_with(['/', '\\']) || written.contains(':') {
        return Err("only a relative path is followed".to_owned());
    }
    let mut path = folder_of(from).to_owned();
    for component in Path::new(&written.replace('\\', "/")).components() {
        match component {
            Component::ParentDir if path.file_name().is_some() => _ = path.pop(),
            Component::CurDir => {}
            other => path.push(other),
        }
    }
    Ok(path)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// The name of a file without its extension, in lower case.
pub fn stem_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

pub fn file_at(db: &dyn Db, path: &Path) -> Option<File> {
    files_below(db, path).next().filter(|file| file.path(db) == path)
}

/// The files in `folder` and in the folders below it.
pub fn files_below<'a>(db: &'a dyn Db, folder: &'a Path) -> impl Iterator<Item = File> + 'a {
    let all = Workspace::get(db).files(db);
    let first = all.partition_point(|file| file.path(db) < folder);
    all[first..].iter().copied().take_while(move |file| file.path(db).starts_with(folder))
}

pub fn files_in<'a>(db: &'a dyn Db, folder: &'a Path) -> impl Iterator<Item = File> + 'a {
    files_below(db, folder).filter(move |file| folder_of(file.path(db)) == folder)
}

/// The resolved names of one file, in the order of its text.
pub struct Names<'db> {
    text: &'db str,
    references: Vec<Reference<'db>>,
}

impl<'db> Names<'db> {
    pub fn of(db: &'db dyn Db, file: File) -> Names<'db> {
        let mut references: Vec<_> = analysis::references(db, file).collect();
        references.sort_by_key(|reference| reference.range.start());
        Names { text: file.text(db), references }
    }

    /// Those that start in `range`.
    pub fn within(&self, range: TextRange) -> &[Reference<'db>] {
        let index = |offset: TextSize| {
            self.references.partition_point(|reference| reference.range.start() < offset)
        };
        &self.references[index(range.start())..index(range.end())]
    }

    /// The last name of the dotted key or link in `range`, and what follows that name, such as
    /// `wr:IP1`. `None` if the key leads nowhere.
    pub fn destination(&self, range: TextRange) -> Option<(Reference<'db>, &'db str)> {
        let last = *self.within(range).last()?;
        let after = self.text.get(usize::from(last.range.end())..range.end().into())?;
        let rest = &after[..after.bytes().take_while(|&byte| is_tag_byte(byte)).count()];
        let aspect = rest.trim_start_matches('.');
        let first = aspect.split('.').next().unwrap_or_default();
        let is_whole = rest.is_empty()
            || aspect.starts_with("__")
            || first.eq_ignore_ascii_case("return")
            || first.rsplit(':').next().is_some_and(is_proposition);
        is_whole.then_some((last, aspect))
    }
}
