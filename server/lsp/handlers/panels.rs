//! Answers our own requests, for an editor's panels: diagrams, descriptions and documents.

use std::sync::{Arc, LazyLock, Mutex};

use analysis::{Decl, File, FileKind, Schema, mapping, schemas};
use export::diagram::{self, Level, Link, Options, Page, Spot};
use export::document::{self, Setup, Wording};
use serde::{Deserialize, Serialize};
use syntax::{TextRange, TextSize};
use tower_lsp::lsp_types::{Location, Position, TextDocumentIdentifier};

use crate::lsp::state::project_plan::Purpose;
use crate::lsp::state::server::lock;
use crate::lsp::state::view::View;
use crate::project::attachments::Attachments;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DiagramParams {
    pub text_document: TextDocumentIdentifier,
    level: Option<String>,
    focus: Option<String>,
    depth: Option<usize>,
    /// Counts from 1.
    page: Option<usize>,
    position: Option<Position>,
    /// Whether `page` counts only if the declaration at `position` has no box.
    #[serde(default)]
    prefer_position: bool,
}

#[derive(Serialize)]
pub struct Diagram {
    svg: String,
    /// Indexed by the `data-link` attribute of a box.
    links: Vec<Option<Location>>,
    /// In the same way, where each page reference leads.
    jumps: Vec<Option<Jump>>,
    page: usize,
    pages: usize,
    /// The `data-link` of the box of the declaration at `position`, if it is on this page.
    current: Option<usize>,
}

#[derive(Serialize)]
struct Jump {
    page: usize,
    link: usize,
}

/// All pages are laid out together, so those of the last diagram are kept for turning.
#[derive(Default)]
pub struct LastDiagram(Mutex<Option<(Subject, Arc<[Page]>)>>);

#[derive(PartialEq)]
struct Subject {
    revision: u64,
    purpose: Purpose,
    schema: (File, TextSize),
    options: Options,
}

const NOTHING: &str = "this file has no schema to draw";

impl LastDiagram {
    fn pages<'db>(
        &self,
        view: &'db View,
        schema: Schema<'db>,
        options: Options,
    ) -> Result<Arc<[Page]>, String> {
        let db = view.db();
        let (revision, purpose) = (view.revision, view.state.purpose.clone());
        let subject =
            Subject { revision, purpose, schema: (schema.file(db), schema.offset(db)), options };
        if let Some((_, pages)) = lock(&self.0).as_ref().filter(|(last, _)| *last == subject) {
            return Ok(pages.clone());
        }
        let pages = Arc::<[Page]>::from(diagram::browse(db, schema, &subject.options)?);
        *lock(&self.0) = Some((subject, pages.clone()));
        Ok(pages)
    }
}

fn options(params: &DiagramParams) -> Result<Options, String> {
    let level = match params.level.as_deref() {
        Some("schema") => Level::Schema,
        Some("entity") | None => Level::Entity,
        Some(other) => {
            return Err(format!("unknown level `{other}`; expected `schema` or `entity`"));
        }
    };
    let focus = params.focus.as_deref().map(str::trim).filter(|name| !name.is_empty());
    Ok(Options { level, focus: focus.map(str::to_owned), depth: params.depth.unwrap_or(1) })
}

pub fn diagram(view: &View, params: &DiagramParams, last: &LastDiagram) -> Result<Diagram, String> {
    let (db, file) = (view.db(), view.file(&params.text_document.uri).ok_or(NOTHING)?);
    let cursor = params.position.map(|position| view.offset(file, position));
    let pages = match cursor {
        Some(offset) if matches!(file.kind(db), FileKind::Mapping(_)) => {
            let (mim, along) = ide::entities_on_path(db, ide::Position { file, offset })
                .ok_or("put the cursor in an entry that has a MIM element or a reference path")?;
            Arc::from([diagram::among(db, mim, &along)])
        }
        _ => {
            let at_cursor = cursor.and_then(|offset| Schema::at(db, file, offset));
            let schema = at_cursor.or(schemas(db, file).first().copied());
            let schema = schema.or_else(|| mapping::module(db, file).arm).ok_or(NOTHING)?;
            last.pages(view, schema, options(params)?)?
        }
    };
    let mut current = cursor.and_then(|offset| box_at(view, file, offset, &pages));
    let page_of_cursor = current.map(|spot| spot.page);
    let number = if params.prefer_position {
        page_of_cursor.or(params.page)
    } else {
        params.page.or(page_of_cursor)
    };
    let number = number.unwrap_or(1).min(pages.len()).max(1);
    current.take_if(|spot| spot.page != number);
    let page = pages.get(number - 1).ok_or(NOTHING)?;
    let jump =
        |link: &Link| link.leads_to.as_ref().map(|spot| Jump { page: spot.page, link: spot.link });
    Ok(Diagram {
        links: page.links.iter().map(|link| location(view, link.file, link.range)).collect(),
        jumps: page.links.iter().map(jump).collect(),
        svg: page.svg.clone(),
        page: number,
        pages: pages.len(),
        current: current.map(|spot| spot.link),
    })
}

/// The box that stands for the declaration at `offset`. A page reference to it does not count.
fn box_at(view: &View, file: File, offset: TextSize, pages: &[Page]) -> Option<Spot> {
    let name = Decl::at(view.db(), file, offset)?.placed(view.db()).name()?.range();
    let is_its_box = |link: &Link| (link.file, link.range, link.leads_to) == (file, name, None);
    pages.iter().find_map(|page| {
        Some(Spot { page: page.number, link: page.links.iter().position(is_its_box)? })
    })
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DescriptionParams {
    pub text_document: TextDocumentIdentifier,
    position: Option<Position>,
}

#[derive(Serialize)]
pub struct Description {
    title: String,
    location: Location,
    asciidoc: String,
    /// Indexed by the number in `<<express-link-N,…>>`.
    links: Vec<Option<Location>>,
    /// The same clause as a document has it.
    html: String,
    /// Indexed by the `data-source` attributes in `html`.
    sources: Vec<Option<Location>>,
}

/// Editors show documents in the built-in wording.
static WORDING: LazyLock<Wording> = LazyLock::new(Wording::default);

pub fn description(view: &View, params: &DescriptionParams) -> Option<Description> {
    let file = view.file(&params.text_document.uri)?;
    let offset = view.offset(file, params.position.unwrap_or_default());
    let found = export::descriptions::published(view.db(), file, offset)?;
    let attachments = Attachments::of(view.project());
    let setup = Setup::new(&WORDING, &attachments);
    let clause = document::preview_clause(view.db(), file, offset, setup)?;
    Some(Description {
        html: clause.html,
        sources: locations(view, clause.sources),
        title: found.title,
        location: location(view, found.file, found.range)?,
        asciidoc: found.asciidoc,
        links: locations(view, found.links),
    })
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DocumentParams {
    pub text_document: TextDocumentIdentifier,
    position: Option<Position>,
    /// Asks for a whole page, for a browser.
    #[serde(default)]
    standalone: bool,
}

#[derive(Serialize)]
pub struct Document {
    title: String,
    html: String,
    /// The id of the element for the position.
    anchor: Option<String>,
    /// Indexed by the `data-source` attributes in `html`.
    sources: Vec<Option<Location>>,
}

pub fn document(view: &View, params: &DocumentParams) -> Option<Document> {
    let file = view.file(&params.text_document.uri)?;
    let offset = view.offset(file, params.position.unwrap_or_default());
    let attachments = Attachments::of(view.project());
    let write = if params.standalone { document::preview_page } else { document::preview_document };
    let found = write(view.db(), file, offset, Setup::new(&WORDING, &attachments))?;
    let sources = locations(view, found.sources);
    Some(Document { title: found.title, html: found.html, anchor: found.anchor, sources })
}

fn locations(view: &View, places: Vec<(File, TextRange)>) -> Vec<Option<Location>> {
    places.into_iter().map(|(file, range)| location(view, file, range)).collect()
}

fn location(view: &View, file: File, range: TextRange) -> Option<Location> {
    view.location(ide::Location { file, range })
}
