//! No box, label or line covers another, whatever the schema.

use std::path::{Path, PathBuf};

use analysis::{Database, File, fixture, parallel, schemas};
use express_lsp_export::diagram::{self, Options};

use crate::reader::Drawing;
use crate::{among_schemas, around, draw, try_draw};

#[test]
fn the_reader_sees_flaws() {
    let svg = r#"<svg><rect x="0" y="0" width="99" height="99"/>
        <g class="box"><rect x="9" y="9" width="20" height="20"/></g>
        <g class="box"><rect x="20" y="20" width="20" height="20"/></g>
        <g class="line"><path d="M0 35H60"/><text x="45" y="38" font-size="9" textLength="70">a</text></g>
        <g class="line"><path d="M50 35H70M80 80H90"/></g></svg>"#;
    let flaws = Drawing::read(svg).flaws().join("\n");
    for flaw in ["overlaps", "off the page", "crosses `a`", "crosses ``", "runs along", "broken"] {
        assert!(flaws.contains(flaw), "{flaw} in {flaws}");
    }
}

/// Declarations that refer to each other at random, cycles and other errors included.
pub fn random_schema(seed: u64, most: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(seed);
    let count = rng.usize(2..most);
    let names: Vec<_> =
        (0..count + 2).map(|n| format!("n{n}{}", "_w".repeat(rng.usize(0..9)))).collect();
    let mut text = "SCHEMA s; USE FROM t (far AS near);".to_owned();
    for name in &names[..count] {
        let [a, b, c, d] = [(); 4].map(|()| &names[rng.usize(..names.len())]);
        let attributes = [
            format!("p : {a}; q : OPTIONAL SET [1:?] OF {b};"),
            format!("id : STRING; r : near; s : {name}; INVERSE t : SET OF {name} FOR s;"),
            format!("p : {c}; INVERSE i : {d} FOR p;"),
            String::new(),
        ];
        let attributes = &attributes[rng.usize(..4)];
        text += &match rng.u8(..8) {
            0 => format!("TYPE {name} = SELECT ({a}, {b}, {c}); END_TYPE;"),
            1 => format!("TYPE {name} = SELECT BASED_ON {a} WITH ({b}); END_TYPE;"),
            2 => format!(
                "SUBTYPE_CONSTRAINT {name} FOR {a}; TOTAL_OVER ({b}); ONEOF ({c}, {d}); END_SUBTYPE_CONSTRAINT;"
            ),
            3 => format!(
                "ENTITY {name} SUPERTYPE OF (ONEOF ({a}, {b} AND {c})); {attributes} END_ENTITY;"
            ),
            4 | 5 => format!("ENTITY {name} SUBTYPE OF ({a}); {attributes} END_ENTITY;"),
            _ => format!("ENTITY {name}; {attributes} END_ENTITY;"),
        };
    }
    text + "END_SCHEMA;"
}

#[test]
fn random_schemas_are_legible_and_drawn_the_same_each_time() {
    for schema in (0..120).map(|seed| random_schema(seed, 16)) {
        let places = |drawing: Drawing| {
            format!("{:?}", Vec::from_iter(drawing.lines.iter().map(|it| &it.0)))
        };
        assert_eq!(places(draw(&schema)), places(draw(&schema)));
    }
}

#[test]
fn a_half_typed_schema_is_legible() {
    let text = include_str!("../../../schemas/modules/honey_harvest/arm.exp");
    let (start, end) = (text.find("USE").unwrap(), text.find("FUNCTION").unwrap());
    for cut in (start..end).step_by(5) {
        for options in [Options::default(), among_schemas(None, 1)] {
            try_draw(&text[..cut], &options).unwrap();
            try_draw(&format!("{}{}", &text[..cut], &text[cut + 7..]), &options).unwrap();
        }
    }
}

#[test]
fn a_long_chain_is_folded_with_page_references() {
    let link = |n| {
        format!("ENTITY link_number_{n}; next_link : link_number_{}; END_ENTITY;", (n + 1) % 16)
    };
    let drawing = draw(&format!("SCHEMA s; {} END_SCHEMA;", (0..16).map(link).collect::<String>()));
    assert!(drawing.size().0 < 1600, "{:?}", drawing.size());
    let described = drawing.describe();
    let departures = drawing
        .boxes
        .iter()
        .map(|it| it.text())
        .filter(|it| it.starts_with("1, ") && it.contains("link"));
    let departures: Vec<_> = departures.collect();
    assert!(!departures.is_empty());
    for departure in departures {
        let (number, name) = departure.rsplit_once(' ').unwrap();
        assert!(
            described.contains(&format!("{number} (1) ----o {name}\n")),
            "{departure}: {described}"
        );
    }
}

pub fn load(db: &mut Database, root: &Path) -> Vec<File> {
    let (mut pending, mut files) = (vec![root.to_owned()], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|it| it == "exp") {
            let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
            files.push((path, text));
        }
    }
    assert!(!files.is_empty(), "no schemas in {}", root.display());
    fixture::load(db, files)
}

/// Draws each schema at both levels, and around some of its entities. Returns those too large to draw whole.
fn draw_library(root: &Path) -> Vec<String> {
    let mut db = Database::default();
    let files = load(&mut db, root);
    let results = parallel::map(&db, &files, |db, &file| {
        let (mut flaws, mut refused) = (Vec::new(), Vec::new());
        for &schema in schemas(db, file) {
            let entities = schema.decls(db).iter().filter(|decl| decl.is_entity(db));
            let foci = entities.step_by(100).map(|decl| around(decl.name(db), 1));
            for options in [Options::default(), among_schemas(None, 1)].into_iter().chain(foci) {
                let found = match diagram::draw(db, schema, &options) {
                    Ok(diagram) => Drawing::read(&diagram.svg).flaws(),
                    Err(error) if options == Options::default() && error.contains("--focus") => {
                        refused.push(schema.name(db).to_owned());
                        continue;
                    }
                    Err(error) => vec![error],
                };
                flaws.extend(
                    found.iter().map(|flaw| format!("{} {options:?}: {flaw}", schema.name(db))),
                );
            }
        }
        (flaws, refused)
    });
    let (flaws, refused): (Vec<_>, Vec<_>) = results.into_iter().unzip();
    assert_eq!(flaws.concat(), [""; 0]);
    refused.concat()
}

#[test]
fn the_sample_library_is_legible() {
    assert_eq!(draw_library(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../schemas")), [""; 0]);
}

#[test]
#[ignore = "needs the corpus"]
fn the_corpus_is_legible() {
    let shared = PathBuf::from(std::env::var_os("EXPRESS_LSP_SHARED").expect("EXPRESS_LSP_SHARED"));
    let refused = draw_library(&shared.join("corpus/stepmod"));
    println!("{} schemas need a focus: {refused:?}", refused.len());
    assert!(refused.len() < 50);
    assert_eq!(draw_library(&shared.join("corpus/long-forms")).len(), 5);
}
