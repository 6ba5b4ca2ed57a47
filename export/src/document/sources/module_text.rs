//! The prose of a module that describes no declaration: its introduction, scope, terms and so on.

use std::path::{Path, PathBuf};

use analysis::{Db, DocumentKind, File, FileKind};
use prose::{Block, Inline, Prose};
use syntax::mapping::Format;
use syntax::mapping::tree::{Item, Tree};
use syntax::{TextRange, TextSize};

use super::identity::Identity;
use super::{Passage, Source, files_below, stem_of};
use crate::document::Files;

/// What a passage is for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Purpose {
    Abstract,
    Foreword,
    Introduction,
    /// A whole scope, with its own opening words.
    Scope,
    InScope,
    OutOfScope,
    References,
    /// A whole clause of terms, with a heading for each.
    Terms,
    Term(String),
    Abbreviation(String),
    /// A unit of functionality.
    Unit(String),
    ReferenceData,
    UsageGuide,
    /// A section that is none of the others, with its title.
    Annex(Vec<Inline>),
    Bibliography,
}

/// A document that is cited by a key of STEPmod's central lists, or by the name of its module.
pub struct Citation {
    pub key: String,
    pub is_module: bool,
    pub is_normative: bool,
}

#[derive(Default)]
pub struct ModuleText {
    passages: Vec<(Purpose, Passage)>,
    pub citations: Vec<Citation>,
    /// Each entity's name, and its short name.
    pub short_names: Vec<(String, String)>,
    /// `module.xml`, for its change history.
    pub xml: Option<(File, Tree)>,
    /// The places of the prose that has no place in a document, each with a message.
    pub unused: Vec<(File, TextRange, String)>,
}

/// The children of `module` that are read elsewhere, or that hold nothing to print.
const OTHER_ELEMENTS: [&str; 6] =
    ["keywords", "contacts", "changes", "mapping_table", "arm_lf", "mim_lf"];

/// The words in the name of an AsciiDoc file, or in a heading, that say what it is for.
const SECTION_WORDS: [(&str, Purpose); 9] = [
    ("abstract", Purpose::Abstract),
    ("foreword", Purpose::Foreword),
    ("introduction", Purpose::Introduction),
    ("intro", Purpose::Introduction),
    ("scope", Purpose::Scope),
    ("norm", Purpose::References),
    ("normative", Purpose::References),
    ("terms", Purpose::Terms),
    ("bibliography", Purpose::Bibliography),
];

impl ModuleText {
    /// Reads the files in and below `folders`, and adds what they say of the module to `identity`.
    pub fn read(
        db: &dyn Db,
        files: &dyn Files,
        folders: &[PathBuf],
        identity: &mut Identity,
    ) -> ModuleText {
        let mut text = ModuleText::default();
        let mut untitled = Vec::new();
        for folder in folders {
            for file in files_below(db, folder) {
                let inner = file.path(db).strip_prefix(folder).unwrap_or(Path::new(""));
                let is_own = inner.iter().count() == 1 || inner.starts_with("sections");
                match file.kind(db) {
                    FileKind::Mapping(Format::Xml) if is_own => {
                        text.read_xml(db, files, file, identity);
                    }
                    FileKind::Document(DocumentKind::AsciiDoc) if is_own => {
                        untitled.extend(text.read_asciidoc(db, files, file, identity));
                    }
                    _ => {}
                }
            }
        }

        // A file that another includes is shown there, and not once more on its own.
        let passages = text.passages.iter();
        let included: Vec<File> =
            passages.flat_map(|(_, passage)| &passage.included).copied().collect();
        text.passages
            .retain(|(_, passage)| passage.place.is_none_or(|(file, _)| !included.contains(&file)));
        for file in untitled.into_iter().filter(|file| !included.contains(file)) {
            let message = "this text is not in the document: it has no heading, and the file's name \
                does not say what it is for";
            text.unused.push((file, TextRange::default(), message.to_owned()));
        }
        text
    }

    pub fn all(&self) -> impl Iterator<Item = &(Purpose, Passage)> {
        self.passages.iter()
    }

    pub fn passages(&self, wanted: &Purpose) -> Vec<&Passage> {
        self.all().filter(|(purpose, _)| purpose == wanted).map(|(_, passage)| passage).collect()
    }

    fn read_xml(&mut self, db: &dyn Db, files: &dyn Files, file: File, identity: &mut Identity) {
        let tree = Tree::read(file.text(db), Format::Xml);
        let Some(module) = tree.root().child("module") else { return };
        identity.add_module_xml(module);

        let mut found = Vec::new();
        for element in module.children().filter(|child| !child.is_attribute()) {
            match element.name() {
                "abstract" => found.push((Purpose::Abstract, element)),
                "foreword" => found.push((Purpose::Foreword, element)),
                "purpose" => found.push((Purpose::Introduction, element)),
                "inscope" => found.push((Purpose::InScope, element)),
                "outscope" => found.push((Purpose::OutOfScope, element)),
                "refdata" => found.push((Purpose::ReferenceData, element)),
                "usage_guide" => found.push((Purpose::UsageGuide, element)),
                "normrefs" => self.read_citations(element, Purpose::References, &mut found),
                "bibliography" => self.read_citations(element, Purpose::Bibliography, &mut found),
                "definition" => {
                    let term = Purpose::Term(element.value("term").unwrap_or_default().to_owned());
                    found.extend(element.child("def").map(|meaning| (term, meaning)));
                }
                "abbreviations" => {
                    for entry in element.all("abbreviation") {
                        let short = entry.value("acronym").unwrap_or_default().to_owned();
                        let meaning = entry.child("term").or(entry.child("def"));
                        found
                            .extend(meaning.map(|meaning| (Purpose::Abbreviation(short), meaning)));
                    }
                }
                "arm" => {
                    for unit in element.all("uof") {
                        let name = Purpose::Unit(unit.value("name").unwrap_or_default().to_owned());
                        found.extend(unit.child("description").map(|text| (name, text)));
                    }
                }
                "mim" => {
                    for entry in element.all("shortnames").flat_map(|list| list.all("shortname")) {
                        let pair = entry.value("entity").zip(entry.value("name"));
                        self.short_names
                            .extend(pair.map(|(long, short)| (long.into(), short.into())));
                    }
                }
                name if OTHER_ELEMENTS.contains(&name) => {}
                name => {
                    let message = format!("`<{name}>` is not known, so it is not in the document");
                    self.unused.push((file, element.range(), message));
                }
            }
        }
        for (purpose, element) in found {
            self.add(purpose, Source::xml(file, element).read(db, files));
        }
        self.xml = Some((file, tree));
    }

    /// An entry of either list is written out, or else names one that is kept elsewhere.
    fn read_citations<'a>(
        &mut self,
        list: Item<'a>,
        purpose: Purpose,
        found: &mut Vec<(Purpose, Item<'a>)>,
    ) {
        for entry in list.children().filter(|child| !child.is_attribute()) {
            if entry.children().any(|child| !child.is_attribute()) {
                found.push((purpose.clone(), entry.child("stdref").unwrap_or(entry)));
                continue;
            }
            let module = entry.value("module.name");
            let module =
                module.or(entry.value("name").filter(|_| entry.name().ends_with("module")));
            let any = entry.children().map(Item::text).find(|value| !value.trim().is_empty());
            if let Some(key) = module.or(entry.value("normref")).or(entry.value("ref")).or(any) {
                self.citations.push(Citation {
                    key: key.to_owned(),
                    is_module: module.is_some(),
                    is_normative: purpose == Purpose::References,
                });
            }
        }
    }

    /// Gives the file back if some of its text is under no heading, and so has no place.
    fn read_asciidoc(
        &mut self,
        db: &dyn Db,
        files: &dyn Files,
        file: File,
        identity: &mut Identity,
    ) -> Option<File> {
        let (text, stem) = (file.text(db), stem_of(file.path(db)));
        if stem == "readme" {
            return None;
        }
        let whole = TextRange::up_to(TextSize::of(text));
        let is_master = stem == "document" || text.contains("\n:partnumber:");
        let mut read = if is_master {
            // Its includes are the files that are read on their own, and templates for the schemas.
            let master = prose::asciidoc::read(text, &[whole], &mut |_| Ok(String::new()));
            identity.add_attributes(&master.attributes);
            let (path, place) = (file.path(db).to_owned(), Some((file, whole)));
            Passage { prose: master.prose, path, place, included: Vec::new() }
        } else {
            Source { file, pieces: vec![whole], is_xml: false }.read(db, files)
        };

        let mut blocks = std::mem::take(&mut read.prose.blocks);
        if text.trim_start_matches('\u{feff}').starts_with("= ")
            && purpose_of(&stem).is_none()
            && let [Block::Section(_, inner)] = &mut blocks[..]
            && (is_master || inner.iter().any(|block| matches!(block, Block::Section(..))))
        {
            blocks = std::mem::take(inner);
        }

        // The name of the file decides, and else each heading does.
        let (mut has_loose_text, mut anchors) = (false, Vec::new());
        let mut is_first = true;
        for block in blocks {
            let (purpose, inner) = match (purpose_of(&stem), block) {
                (_, anchor @ Block::Anchor(_)) => {
                    anchors.push(anchor);
                    continue;
                }
                (Some(purpose), Block::Section(_, inner)) if is_first => (purpose, inner),
                (Some(purpose), block) => (purpose, vec![block]),
                (None, Block::Section(title, inner)) => {
                    let purpose = purpose_of(&prose::plain(&title));
                    (purpose.unwrap_or(Purpose::Annex(title)), inner)
                }
                (None, _) => {
                    has_loose_text = true;
                    continue;
                }
            };
            is_first = false;
            let blocks = anchors.drain(..).chain(inner).collect();
            let prose = Prose { blocks, faults: std::mem::take(&mut read.prose.faults) };
            let (path, included) = (read.path.clone(), read.included.clone());
            self.add(purpose, Passage { prose, path, place: read.place, included });
        }
        has_loose_text.then_some(file)
    }

    fn add(&mut self, purpose: Purpose, passage: Passage) {
        if !passage.prose.blocks.is_empty() {
            self.passages.push((purpose, passage));
        }
    }
}

/// What `01-scope` or "Normative references" is for, by its first word.
fn purpose_of(title: &str) -> Option<Purpose> {
    let first = title.split(|c: char| !c.is_alphabetic()).find(|word| !word.is_empty())?;
    let known = SECTION_WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(first));
    known.map(|(_, purpose)| purpose.clone())
}
