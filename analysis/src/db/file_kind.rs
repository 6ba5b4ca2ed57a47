//! The kinds of file that are read.

use std::path::Path;

use syntax::mapping::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Express,
    Mapping(Format),
}

impl FileKind {
    /// What a file is, by its name.
    pub fn of(path: &Path) -> Option<FileKind> {
        let name = path.file_name()?.to_string_lossy();
        let is_express = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("exp"));
        Format::of_file(&name).map(FileKind::Mapping).or(is_express.then_some(FileKind::Express))
    }
}
