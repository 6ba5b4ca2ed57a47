//! What writing a document found: errors in its sources, prose that was lost, and what is missing.

use std::collections::BTreeMap;
use std::path::PathBuf;

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The errors that `check` reports in the document's sources.
    pub errors: Vec<Notice>,
    /// What the sources hold and the document cannot show, such as an image that is not there.
    pub warnings: Vec<Notice>,
    /// How often the document shows each kind of thing as missing.
    pub missing: BTreeMap<Missing, usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Notice {
    pub path: PathBuf,
    /// From 1.
    pub line: u32,
    pub message: String,
}

/// Something that a document has a place for, and its sources lack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Missing {
    Description,
    Introduction,
    Scope,
    PartNumber,
    Edition,
    Reference,
    Schema,
    Mapping,
    MappingEntry,
    ShortName,
    History,
}

impl Missing {
    /// Its name for one of them, and for several.
    pub fn nouns(self) -> [&'static str; 2] {
        match self {
            Missing::Description => ["description", "descriptions"],
            Missing::Introduction => ["introduction", "introductions"],
            Missing::Scope => ["scope", "scopes"],
            Missing::PartNumber => ["part number", "part numbers"],
            Missing::Edition => ["edition number", "edition numbers"],
            Missing::Reference => ["title of a reference", "titles of references"],
            Missing::Schema => ["ARM or MIM", "ARMs or MIMs"],
            Missing::Mapping => ["mapping", "mappings"],
            Missing::MappingEntry => ["mapping entry", "mapping entries"],
            Missing::ShortName => ["short name", "short names"],
            Missing::History => ["change history", "change histories"],
        }
    }
}
