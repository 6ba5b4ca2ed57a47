//! Diagrams, judged by what a reader of the SVG sees.

mod book;
mod legibility;
mod notation;
mod pages;
mod reader;

use analysis::{Database, fixture, schemas};
use express_lsp_export::diagram::{self, Level, Options};
use reader::Drawing;

/// Draws the first schema of the first file.
fn try_draw(fixture: &str, options: &Options) -> Result<Drawing, String> {
    let mut db = Database::default();
    let files = fixture::load(&mut db, fixture::split(fixture));
    let diagram = diagram::draw(&db, schemas(&db, files[0])[0], options)?;
    let drawing = Drawing::read(&diagram.svg);
    assert_eq!(drawing.flaws(), [""; 0], "{fixture}");
    Ok(drawing)
}

fn draw(fixture: &str) -> Drawing {
    try_draw(fixture, &Options::default()).unwrap()
}

fn around(name: &str, depth: usize) -> Options {
    Options { level: Level::Entity, focus: Some(name.into()), depth }
}

fn among_schemas(focus: Option<&str>, depth: usize) -> Options {
    Options { level: Level::Schema, focus: focus.map(String::from), depth }
}
