//! Sorts files into documents, names their folders, and cuts a large schema into pages.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use analysis::{Db, Decl, DeclKind, DocumentKind, File, FileKind, Schema, Workspace, schemas};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::TextSize;
use syntax::mapping::manifest::Listing;

use crate::document::html::file_name_of;
use crate::document::sources::{files_in, folder_of, stem_of};

/// A schema with more declarations than this is cut into pages.
const MOST_ON_ONE_PAGE: usize = 400;

/// The most declarations, and the most bytes of their code, on a page of a schema that is cut.
const PAGE_SIZE: (usize, usize) = (150, 120_000);

/// The kinds of declaration in the order of a standard's clauses, each with the phrase for its clause.
const KINDS: [(DeclKind, &str); 7] = [
    (DeclKind::Constant, "constants"),
    (DeclKind::Type, "types"),
    (DeclKind::Entity, "entities"),
    (DeclKind::SubtypeConstraint, "subtype_constraints"),
    (DeclKind::Function, "functions"),
    (DeclKind::Rule, "rules"),
    (DeclKind::Procedure, "procedures"),
];

/// The names that Windows allows for no folder.
const DEVICES: [&str; 4] = ["aux", "con", "nul", "prn"];

/// Where a schema or a declaration starts. Unlike them, it can go from one thread to another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place(File, TextSize);

impl Place {
    pub fn of<'db>(db: &'db dyn Db, decl: Decl<'db>) -> Place {
        Place(decl.file(db), decl.offset(db))
    }

    pub fn of_schema<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Place {
        Place(schema.file(db), schema.offset(db))
    }

    pub fn decl(self, db: &dyn Db) -> Option<Decl<'_>> {
        Decl::at(db, self.0, self.1)
    }

    pub fn schema(self, db: &dyn Db) -> Option<Schema<'_>> {
        Schema::at(db, self.0, self.1)
    }
}

pub enum Subject {
    Module {
        arm: Option<Place>,
        mim: Option<Place>,
        /// Its own folder, and then that of its AsciiDoc sections, if they are kept apart.
        folders: Vec<PathBuf>,
    },
    Schema(Place),
}

/// One document.
pub struct Plan {
    /// That of its folder in the site.
    pub name: String,
    pub subject: Subject,
    /// The file name of each declaration's page, by its offset. It is empty for a document of one page.
    pages: FxHashMap<TextSize, String>,
}

impl Plan {
    pub fn places(&self) -> impl Iterator<Item = Place> {
        let places = match self.subject {
            Subject::Module { arm, mim, .. } => [arm, mim],
            Subject::Schema(schema) => [Some(schema), None],
        };
        places.into_iter().flatten()
    }

    pub fn schemas<'db>(&self, db: &'db dyn Db) -> impl Iterator<Item = Schema<'db>> {
        self.places().filter_map(move |place| place.schema(db))
    }

    pub fn is_module(&self) -> bool {
        matches!(self.subject, Subject::Module { .. })
    }

    pub fn is_cut(&self) -> bool {
        !self.pages.is_empty()
    }

    pub fn page_of<'db>(&self, db: &'db dyn Db, decl: Decl<'db>) -> &str {
        if !self.is_cut() {
            return "index.html";
        }
        self.pages.get(&decl.offset(db)).map_or("index.html", String::as_str)
    }
}

/// The plans in the order of their names, and the files that are left out as copies.
pub fn plans(db: &dyn Db, files: &[File], named: &[File]) -> (Vec<Plan>, Vec<File>) {
    let (mut modules, mut others, mut copies) = (BTreeMap::new(), Vec::new(), Vec::new());
    let kept_apart = section_folders(db);
    for &file in files {
        let (path, is_schema) = (file.path(db), file.is_express(db));
        let mut folder = folder_of(path);
        if !is_schema {
            // A section stands for its module, wherever it is kept.
            folder = if folder.ends_with("sections") { folder_of(folder) } else { folder };
            folder = kept_apart.get(folder).copied().unwrap_or(folder);
        }
        let is_side = ["arm", "mim"].contains(&stem_of(path).as_str());
        let is_in_module = || side(db, folder, "arm").or(side(db, folder, "mim")).is_some();
        if !is_schema || is_side {
            if !modules.contains_key(folder) && is_in_module() {
                modules.insert(folder, module(db, folder));
            }
        } else if file.is_generated(db)
            && !named.contains(&file)
            && (is_in_module() || analysis::index::headers(db, file).len() > 1)
        {
            copies.push(file);
            continue;
        }
        // A module takes the first schema of each of its two files.
        for &schema in schemas(db, file).iter().skip(usize::from(is_side)) {
            let subject = Subject::Schema(Place::of_schema(db, schema));
            others.push(Plan { name: schema.name(db).into(), subject, pages: pages(db, schema) });
        }
    }

    for (&sections, module) in &kept_apart {
        if let Some(Plan { subject: Subject::Module { folders, .. }, .. }) = modules.get_mut(module)
        {
            folders.push(sections.to_owned());
        }
    }
    let mut all: Vec<Plan> = modules.into_values().collect();
    all.append(&mut others);
    let mut taken = FxHashSet::default();
    for plan in &mut all {
        plan.name = folder_name(&plan.name, &mut taken);
    }
    all.sort_by_cached_key(|plan| plan.name.to_ascii_lowercase());
    (all, copies)
}

/// The schema in `arm.exp` or `mim.exp` of `folder`.
fn side<'db>(db: &'db dyn Db, folder: &Path, stem: &str) -> Option<Schema<'db>> {
    let file =
        files_in(db, folder).find(|file| file.is_express(db) && stem_of(file.path(db)) == stem);
    schemas(db, file?).first().copied()
}

fn module(db: &dyn Db, folder: &Path) -> Plan {
    let [arm, mim] = ["arm", "mim"].map(|stem| Some(Place::of_schema(db, side(db, folder, stem)?)));
    let subject = Subject::Module { arm, mim, folders: vec![folder.to_owned()] };
    Plan { name: file_name_of(folder), subject, pages: FxHashMap::default() }
}

/// Today's layout keeps a module's sections in `documents/NAME/`, with a manifest that lists its
/// schemas. Gives the module's own folder for each such folder.
fn section_folders(db: &dyn Db) -> BTreeMap<&Path, &Path> {
    let mut folders = BTreeMap::new();
    for &file in Workspace::get(db).files(db) {
        if file.kind(db) != FileKind::Document(DocumentKind::Manifest) {
            continue;
        }
        let names =
            Listing::read(file.text(db)).entries.into_iter().filter_map(|entry| entry.schema);
        let arms: Vec<_> =
            names.filter(|name| name.text.to_ascii_lowercase().ends_with("_arm")).collect();
        if let [name] = &arms[..]
            && let Some(arm) = analysis::index::find_schema(db, file, name.key())
            && arm.file(db).is_library(db) == file.is_library(db)
        {
            let (sections, module) = (folder_of(file.path(db)), folder_of(arm.file(db).path(db)));
            // The manifest of a whole library, however small, is not that of one document.
            if !module.starts_with(sections) {
                folders.insert(sections, module);
            }
        }
    }
    folders
}

/// A name that needs no escape in an address, and that differs from the others even in letter case.
fn folder_name(wanted: &str, taken: &mut FxHashSet<String>) -> String {
    let is_safe = |c: char| c.is_alphanumeric() || c == '_' || c == '-';
    let mut stem: String =
        wanted.chars().take(100).map(|c| if is_safe(c) { c } else { '_' }).collect();
    if stem.is_empty() || DEVICES.contains(&stem.to_ascii_lowercase().as_str()) {
        stem.push('_');
    }
    let (mut name, mut count) = (stem.clone(), 1);
    while !taken.insert(name.to_lowercase()) {
        count += 1;
        name = format!("{stem}-{count}");
    }
    name
}

/// The declarations of each kind that the schema has, with the phrase for the kind's clause.
pub fn decls_by_kind<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
) -> Vec<(&'static str, Vec<Decl<'db>>)> {
    let mut groups = Vec::new();
    for (kind, key) in KINDS {
        let decls = schema.decls(db).iter().copied().filter(|decl| decl.kind(db) == kind);
        groups.push((key, decls.collect::<Vec<_>>()));
    }
    groups.retain(|(_, decls)| !decls.is_empty());
    groups
}

fn pages<'db>(db: &'db dyn Db, schema: Schema<'db>) -> FxHashMap<TextSize, String> {
    let mut pages = FxHashMap::default();
    if schema.decls(db).len() <= MOST_ON_ONE_PAGE {
        return pages;
    }
    for (key, decls) in decls_by_kind(db, schema) {
        let (mut number, mut count, mut bytes) = (1, 0, 0);
        for decl in decls {
            if count >= PAGE_SIZE.0 || bytes >= PAGE_SIZE.1 {
                (number, count, bytes) = (number + 1, 0, 0);
            }
            count += 1;
            bytes += usize::from(decl.range(db).len());
            pages.insert(decl.offset(db), format!("{}-{number}.html", key.replace('_', "-")));
        }
    }
    pages
}
