//! A document or one clause of it for an editor, with the way back from each part to its source.

use analysis::{Db, Decl, File, Schema, Target};
use syntax::{TextRange, TextSize};

use super::Setup;
use super::html::{Writer, id_of};
use super::site::{Frame, Plan, Site};
use super::sources::descriptions::Descriptions;
use crate::descriptions::published::subject_at;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Preview {
    pub title: String,
    /// Safe to show as it is. It needs the style sheet of a site.
    pub html: String,
    /// The id of the element for the place that was asked about, if the document has one.
    pub anchor: Option<String>,
    /// The place that each `data-source` attribute stands for, by its number.
    pub sources: Vec<(File, TextRange)>,
}

/// The body of the document that `file` belongs to. Of a schema that is cut into pages, it is the
/// page for `offset`.
pub fn preview_document(
    db: &dyn Db,
    file: File,
    offset: TextSize,
    setup: Setup<'_>,
) -> Option<Preview> {
    let site = site_of(db, file);
    let mut writer = writer_at(db, &site, file, offset, setup)?;
    writer.sources = Some(Vec::new());
    let title = writer.document().title;
    let page = &writer.pages[shown_page(&writer)];
    let html = format!("{}{}", page.cover, page.body);
    let anchor = anchor_at(db, file, offset);
    Some(Preview { title, html, anchor, sources: writer.sources.unwrap_or_default() })
}

/// Like [`preview_document`], as a whole page for a browser that needs no other file.
pub fn preview_page(
    db: &dyn Db,
    file: File,
    offset: TextSize,
    setup: Setup<'_>,
) -> Option<Preview> {
    let site = site_of(db, file);
    let mut writer = writer_at(db, &site, file, offset, setup)?;
    let title = writer.document().title;
    let frame = Frame::alone(setup.wording);
    let html = frame.document_page(&title, &writer.pages, &writer.headings, shown_page(&writer));
    Some(Preview { title, html, anchor: anchor_at(db, file, offset), sources: Vec::new() })
}

/// The clause of the declaration at `offset`, or of what the description there is about, or else of the schema.
pub fn preview_clause(
    db: &dyn Db,
    file: File,
    offset: TextSize,
    setup: Setup<'_>,
) -> Option<Preview> {
    let subject = subject_at(db, file, offset)?;
    let site = site_of(db, file);
    let mut writer = writer_at(db, &site, file, offset, setup)?;
    writer.sources = Some(Vec::new());
    writer.only_clause = Some(subject.decl());
    writer.page().file_name = writer.only_page?.to_owned();

    // A module may describe what it imports, so the descriptions are those of this file.
    let schema = match subject {
        Target::Schema(schema) => schema,
        _ => subject.decl()?.schema(db),
    };
    let schema = if schema.file(db) == file { schema } else { Schema::at(db, file, offset)? };
    let descriptions = Descriptions::of(db, schema);
    match subject.decl() {
        Some(decl) => writer.declaration_body(decl, &descriptions),
        None => writer.schema_alone(schema, &descriptions),
    }
    writer.finish();
    let (title, html) = (subject.name(db).to_owned(), std::mem::take(&mut writer.page().body));
    Some(Preview { title, html, anchor: None, sources: writer.sources.unwrap_or_default() })
}

fn site_of(db: &dyn Db, file: File) -> Site {
    Site::plan(db, &[file], &[file])
}

/// A writer of the document and the page for a place. It links to nothing else.
fn writer_at<'a, 'db>(
    db: &'db dyn Db,
    site: &'a Site,
    file: File,
    offset: TextSize,
    setup: Setup<'a>,
) -> Option<Writer<'a, 'db>> {
    let own = Schema::at(db, file, offset).and_then(|schema| site.plan_of(db, schema));
    let plan: &Plan = own.or(site.first_plan())?;
    let decl = subject_at(db, file, offset).and_then(Target::decl);
    let decl = decl.filter(|decl| decl.file(db) == file);
    let mut writer = Writer::new(db, site, plan, setup);
    writer.only_page = Some(decl.map_or("index.html", |decl: Decl<'db>| plan.page_of(db, decl)));
    Some(writer)
}

fn shown_page(writer: &Writer<'_, '_>) -> usize {
    let mut pages = writer.pages.iter();
    pages.position(|page| Some(page.file_name.as_str()) == writer.only_page).unwrap_or(0)
}

fn anchor_at(db: &dyn Db, file: File, offset: TextSize) -> Option<String> {
    let Some(mapping) = analysis::mapping::parsed(db, file) else {
        return id_of(db, subject_at(db, file, offset)?);
    };
    let entry = mapping.entities.iter().position(|entry| entry.range.contains_inclusive(offset))?;
    let mut summaries = analysis::mapping::summary(db, file).entities.iter();
    let summary = summaries.find(|summary| summary.entry == entry)?;
    Some(super::parts::mapping_entry_id(summary.entity.name(db)))
}
