//! EXPRESS-G diagrams (ISO 10303-11 annex D) as SVG.
//!
//! A schema becomes a [`graph::Graph`] of symbols and lines, `layout` gives those their places, and
//! `svg` writes them out. For print, `pages` first cuts the graph into pieces that fit.

mod entity_level;
mod graph;
mod layout;
mod neighbourhood;
mod page;
mod pages;
mod paper;
mod publication;
mod schema_level;
mod svg;
mod text;

use analysis::{Db, Decl, File, Schema};
use graph::Graph;
use layout::Medium;
pub use page::{Link, Page, Spot};
pub(crate) use publication::{BareFigure, bare_figures};
pub use publication::{Figure, figures, file_name, with_svgmaps};
use syntax::TextRange;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// Schemas, and the interface specifications between them.
    Schema,
    /// Entities and types, and their relationships.
    Entity,
}

impl Level {
    fn title(self, schema: &str) -> String {
        let level = if self == Level::Schema { "schema" } else { "entity" };
        format!("{schema}: EXPRESS-G, {level} level")
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    /// With what helps in finding one's way: importers, a shaded focus, and notes on what is left out.
    Helpful,
    Plain,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub level: Level,
    /// The name to draw the neighbourhood of: a declaration or a schema, according to the level.
    pub focus: Option<String>,
    /// How many relationships to follow from the focus or, among schemas, from the schema drawn.
    pub depth: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options { level: Level::Entity, focus: None, depth: 1 }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagram {
    pub svg: String,
    /// Where each box leads, by its `data-link` attribute.
    pub links: Vec<(File, TextRange)>,
}

/// The most boxes, and lines between them, that can be read as one picture.
const READABLE: (usize, usize) = (120, 240);

/// The same for the nearest neighbours of a focus, which the user has no way to narrow.
const DRAWABLE: (usize, usize) = (1000, 2000);

/// A panel shows a whole schema on pages if it has more boxes than this, or more lines.
const AT_A_GLANCE: (usize, usize) = (45, 70);

/// Draws `schema`, whatever faults it has. The error is a message for the user.
pub fn draw<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    options: &Options,
) -> Result<Diagram, String> {
    single(db, schema, options, Style::Helpful, Medium::File).map(Diagram::from)
}

/// As [`draw`], but as a standard prints it: without importers, shading, or notes on what is left out.
pub fn draw_plain<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    options: &Options,
) -> Result<Diagram, String> {
    single(db, schema, options, Style::Plain, Medium::File).map(Diagram::from)
}

/// As [`draw`], but as narrow as a page, and the entity level of a large schema takes several pages.
pub fn browse<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    options: &Options,
) -> Result<Vec<Page>, String> {
    if !options.is_whole() {
        return Ok(vec![single(db, schema, options, Style::Helpful, Medium::Panel)?]);
    }
    let graph = entity_level::whole(db, schema);
    let (boxes, lines) = graph.size();
    let pictures = match boxes > AT_A_GLANCE.0 || lines > AT_A_GLANCE.1 {
        true => pages::arrange(graph, 1, &|| db.unwind_if_revision_cancelled()),
        false => vec![layout::arrange(graph, Medium::Panel)],
    };
    Ok(page::for_screen(&Level::Entity.title(schema.name(db)), &pictures))
}

/// Draws the entities and types among `chosen` as `schema` sees them, and the lines between them.
pub fn among<'db>(db: &'db dyn Db, schema: Schema<'db>, chosen: &[Decl<'db>]) -> Page {
    let title = format!("{}, in part", Level::Entity.title(schema.name(db)));
    one_page(&title, entity_level::among(db, schema, chosen), Medium::Panel)
}

impl Options {
    fn is_whole(&self) -> bool {
        self.level == Level::Entity && self.focus.is_none()
    }
}

impl From<Page> for Diagram {
    fn from(page: Page) -> Diagram {
        Diagram { svg: page.svg, links: page.links.iter().map(|it| (it.file, it.range)).collect() }
    }
}

fn one_page(title: &str, graph: Graph, medium: Medium) -> Page {
    page::for_screen(title, &[layout::arrange(graph, medium)]).remove(0)
}

fn single<'db>(
    db: &'db dyn Db,
    schema: Schema<'db>,
    options: &Options,
    style: Style,
    medium: Medium,
) -> Result<Page, String> {
    let focus = options.focus.as_deref().map(str::trim);
    let depth = options.depth.max(1);
    let mut graph = match (options.level, focus) {
        (Level::Schema, _) => {
            let focus = focus.map(|name| schema_level::find_focus(db, schema, name)).transpose()?;
            schema_level::graph(db, schema, focus, depth, style)
        }
        (Level::Entity, Some(name)) => {
            entity_level::around(db, schema, entity_level::find_focus(db, schema, name)?, depth)
        }
        (Level::Entity, None) => entity_level::whole(db, schema),
    };

    let name = schema.name(db);
    let (most_boxes, most_lines) =
        if options.is_whole() || depth > 1 { READABLE } else { DRAWABLE };
    let (boxes, lines) = graph.size();
    if boxes > most_boxes || lines > most_lines {
        let size = format!(
            "{boxes} boxes and {lines} lines, where the limits are {most_boxes} and {most_lines}"
        );
        return Err(if options.is_whole() {
            let example = entity_level::example_focus(db, schema);
            format!(
                "`{name}` is too large to read as one diagram ({size}); \
                 draw a part of it with a focus, such as `--focus {example}`"
            )
        } else {
            let advice = if depth > 1 { "a smaller `--depth`" } else { "another `--focus`" };
            let centre = focus.unwrap_or(name);
            format!("too much lies within depth {depth} of `{centre}` ({size}); choose {advice}")
        });
    }

    for symbol in &mut graph.symbols {
        symbol.is_focus &= style == Style::Helpful;
    }
    let around = focus.map_or(String::new(), |focus| format!(", around {focus}"));
    // As leaves, the imports of a schema line up beside it.
    let graph = if options.level == Level::Schema { graph.with_leaves() } else { graph };
    Ok(one_page(&(options.level.title(name) + &around), graph, medium))
}
