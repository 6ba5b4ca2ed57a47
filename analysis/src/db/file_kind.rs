//! The kinds of file that are read.

use std::path::Path;

use syntax::mapping::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Express,
    Mapping(Format),
    /// A file that may name what schemas declare, and declares nothing itself.
    Document(DocumentKind),
    /// An exchange file (ISO 10303-21).
    Data,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DocumentKind {
    AsciiDoc,
    /// STEPmod's XML: `arm_descriptions.xml` and its like.
    Descriptions,
    Manifest,
}

impl FileKind {
    /// How a file is read once it is in a workspace. One of no known kind is taken for a schema.
    #[doc(hidden)]
    pub fn taken_for(path: &Path) -> FileKind {
        FileKind::of(path).or(FileKind::of_data(path)).unwrap_or(FileKind::Express)
    }

    /// What a file is, by its name. Data is left to [`FileKind::of_data`]: a folder may hold gigabytes
    /// of it, so it is read only where it is asked for.
    pub fn of(path: &Path) -> Option<FileKind> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        if let Some(format) = Format::of_file(&name) {
            return Some(FileKind::Mapping(format));
        }
        let kind = match name.rsplit_once('.')? {
            ("", _) => return None,
            (_, "exp") => return Some(FileKind::Express),
            (_, "adoc") => DocumentKind::AsciiDoc,
            ("descriptions" | "resource", "xml") => DocumentKind::Descriptions,
            (stem, "xml") if stem.ends_with("_descriptions") => DocumentKind::Descriptions,
            (stem, "yaml" | "yml") if stem.contains("schemas") || stem.contains("manifest") => {
                DocumentKind::Manifest
            }
            _ => return None,
        };
        Some(FileKind::Document(kind))
    }

    /// Whether it is written in XML or in YAML, if in either.
    pub fn format(self) -> Option<Format> {
        match self {
            FileKind::Mapping(format) => Some(format),
            FileKind::Document(DocumentKind::Descriptions) => Some(Format::Xml),
            FileKind::Document(DocumentKind::Manifest) => Some(Format::Yaml),
            _ => None,
        }
    }

    /// [`FileKind::Data`], if a file is named as exchange files are.
    pub fn of_data(path: &Path) -> Option<FileKind> {
        let extension = path.extension()?;
        let is_data =
            ["stp", "step", "p21", "ifc"].iter().any(|it| extension.eq_ignore_ascii_case(it));
        is_data.then_some(FileKind::Data)
    }
}
