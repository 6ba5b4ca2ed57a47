//! Which documents a site has, and what each of them needs to know about the others.

mod frame;
mod front_page;
mod plan;
pub(super) mod search;

use analysis::index::short_forms;
use analysis::{Db, Decl, File, Role, Schema, Target, checked, mapping};
pub(super) use frame::Frame;
pub use frame::GENERATOR_MARK;
pub use front_page::Summary;
pub(super) use plan::{Place, Plan, Subject, decls_by_kind};
use rustc_hash::FxHashMap;

use super::html::Writer;
use super::{Report, Setup};

/// A file of the site.
#[non_exhaustive]
pub struct Output {
    /// From the site's folder, with `/` between its parts.
    pub path: String,
    pub text: String,
}

/// One document, when it has been written.
#[non_exhaustive]
pub struct Written {
    pub files: Vec<Output>,
    pub summary: Summary,
    pub report: Report,
}

/// It borrows nothing from the database, so each thread can use it with its own handle.
#[derive(Default)]
pub struct Site {
    /// In the order of their names.
    plans: Vec<Plan>,
    /// The index of the plan that holds each schema.
    homes: FxHashMap<Place, usize>,
    /// The long forms and concatenations that get no document, as they repeat other schemas.
    copies: Vec<File>,
    /// The declarations whose code names each declaration.
    users: FxHashMap<Place, Vec<Place>>,
    /// The ARM entities that are mapped to each MIM entity.
    mapped_from: FxHashMap<Place, Vec<Place>>,
}

impl Site {
    /// Plans a document for each module and each other schema that `files` belong to. Copies of other
    /// schemas get one only if they are among `named`.
    pub fn plan(db: &dyn Db, files: &[File], named: &[File]) -> Site {
        let (plans, copies) = plan::plans(db, files, named);
        let mut site = Site { plans, copies, ..Site::default() };
        for (index, plan) in site.plans.iter().enumerate() {
            site.homes.extend(plan.places().map(|schema| (schema, index)));
        }

        // Users are looked for in the whole project, so a page says the same when it is built alone.
        let own = short_forms(db).iter().copied();
        let mut schemas: Vec<_> = own.filter(|schema| !schema.file(db).is_library(db)).collect();
        let planned = site.plans.iter().flat_map(|plan| plan.schemas(db));
        schemas.extend(
            planned.filter(|schema| {
                schema.file(db).is_library(db) || schema.file(db).is_generated(db)
            }),
        );
        for schema in schemas {
            site.add_uses(db, schema);
        }
        site
    }

    fn add_uses<'db>(&mut self, db: &'db dyn Db, schema: Schema<'db>) {
        let mut used = Vec::new();
        for decl in schema.decls_at_any_depth(db) {
            let user = decl.enclosing(db).last().unwrap_or(decl);
            used.clear();
            for reference in &checked(db, decl).references {
                if let Target::Decl(target) = reference.target
                    && !matches!(reference.role, Role::Declares | Role::Implies)
                    && target != user
                    && !used.contains(&target)
                {
                    used.push(target);
                }
            }
            for &target in &used {
                if self.plan_of(db, target.schema(db)).is_some() {
                    let users = self.users.entry(Place::of(db, target)).or_default();
                    users.push(Place::of(db, user));
                }
            }
        }
        for &file in mapping::mappings_of(db, schema).iter().filter(|_| schema.is_arm(db)) {
            for entry in &mapping::summary(db, file).entities {
                for &element in &entry.elements {
                    let sources = self.mapped_from.entry(Place::of(db, element)).or_default();
                    sources.push(Place::of(db, entry.entity));
                }
            }
        }
    }

    /// The folder of each document. [`Site::write`] takes an index into these.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.plans.iter().map(|plan| plan.name.as_str())
    }

    /// The files of the schemas that the documents are about.
    pub fn schema_files(&self, db: &dyn Db) -> Vec<File> {
        self.plans.iter().flat_map(|plan| plan.schemas(db)).map(|schema| schema.file(db)).collect()
    }

    /// The files that were left out, as they only repeat other schemas.
    pub fn copies(&self) -> &[File] {
        &self.copies
    }

    /// Writes the pages of one document.
    pub fn write(&self, db: &dyn Db, index: usize, setup: Setup<'_>) -> Written {
        let plan = &self.plans[index];
        let mut writer = Writer::new(db, self, plan, setup);
        let summary = writer.document();
        let frame = Frame::in_site(setup.wording, "../");
        let page = |index: usize| Output {
            path: format!("{}/{}", plan.name, writer.pages[index].file_name),
            text: frame.document_page(&summary.title, &writer.pages, &writer.headings, index),
        };
        let files = (0..writer.pages.len()).map(page).collect();
        Written { files, summary, report: writer.report }
    }

    /// The front page, the search index, the style sheet and the script.
    pub fn shared_files(summaries: &[Summary], setup: Setup<'_>) -> Vec<Output> {
        let texts = [
            front_page::front_page(summaries, setup),
            search::index(summaries, setup.wording),
            frame::STYLE.to_owned(),
            frame::SCRIPT.to_owned(),
        ];
        let output = |(path, text): (&str, String)| Output { path: path.to_owned(), text };
        Site::SHARED_PATHS.into_iter().zip(texts).map(output).collect()
    }

    /// The paths of [`Site::shared_files`].
    pub const SHARED_PATHS: [&str; 4] = ["index.html", "search-index.js", "site.css", "site.js"];

    pub(super) fn plan_of<'db>(&self, db: &'db dyn Db, schema: Schema<'db>) -> Option<&Plan> {
        Some(&self.plans[*self.homes.get(&Place::of_schema(db, schema))?])
    }

    pub(super) fn plan_named(&self, name: &str) -> Option<&Plan> {
        let name = name.to_ascii_lowercase();
        let index = self.plans.binary_search_by_key(&name, |plan| plan.name.to_ascii_lowercase());
        Some(&self.plans[index.ok()?])
    }

    pub(super) fn first_plan(&self) -> Option<&Plan> {
        self.plans.first()
    }

    pub(super) fn users<'db>(&self, db: &'db dyn Db, decl: Decl<'db>) -> Vec<Decl<'db>> {
        decls_at(db, self.users.get(&Place::of(db, decl)))
    }

    pub(super) fn mapped_from<'db>(&self, db: &'db dyn Db, decl: Decl<'db>) -> Vec<Decl<'db>> {
        decls_at(db, self.mapped_from.get(&Place::of(db, decl)))
    }
}

fn decls_at<'db>(db: &'db dyn Db, places: Option<&Vec<Place>>) -> Vec<Decl<'db>> {
    places.into_iter().flatten().filter_map(|place| place.decl(db)).collect()
}
