//! Any schema goes on pages that can be printed, and loses nothing on the way.

use std::path::{Path, PathBuf};

use analysis::{Database, Schema, fixture, parallel, schemas};
use expect_test::expect;
use express_lsp_export::diagram::{self, Options};

use crate::book::{Book, name};
use crate::draw;
use crate::legibility::{load, random_schema};
use crate::reader::Drawing;

/// Gives `test` the first schema of the first file.
fn with_schema<T>(fixture: &str, test: impl for<'db> FnOnce(&'db Database, Schema<'db>) -> T) -> T {
    let mut db = Database::default();
    let files = fixture::load(&mut db, fixture::split(fixture));
    test(&db, schemas(&db, files[0])[0])
}

fn print(fixture: &str) -> Book {
    with_schema(fixture, |db, schema| {
        let book = Book::of(db, schema);
        assert_eq!(book.faults(db, schema), [""; 0], "{fixture}");
        book
    })
}

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

fn list(count: usize, stem: &str) -> String {
    Vec::from_iter((0..count).map(|n| format!("{stem}{n}"))).join(", ")
}

/// Three trees that take most of a page each. Each root has an attribute that leads to the next.
fn orchard() -> String {
    let subtypes = each(3 * 15, |n| {
        format!("ENTITY twig_{n} SUBTYPE OF (tree_{}); a, b : REAL; END_ENTITY;", n % 3)
    });
    let roots = each(3, |n| format!("ENTITY tree_{n}; beside : tree_{}; END_ENTITY;", (n + 1) % 3));
    format!("SCHEMA Orchard_arm; {subtypes} {roots} END_SCHEMA;\n")
}

#[test]
fn the_reader_misses_a_page_that_is_torn_out() {
    with_schema(&orchard(), |db, schema| {
        let mut book = Book::of(db, schema);
        book.pages.pop();
        assert!(book.reference_faults().iter().any(|it| it.contains("arrives as None")));
        assert!(book.omissions(db, schema).iter().any(|it| it.contains("lacks beside")));
    });
}

#[test]
fn a_subtype_tree_stays_on_one_page() {
    let book = print(&orchard());
    assert_eq!((book.at_schema_level, book.pages.len(), book.references()), (1, 4, 3));
    for twig in 0..3 * 15 {
        assert_eq!(
            book.page_of(&format!("twig_{twig}")),
            book.page_of(&format!("tree_{}", twig % 3))
        );
    }
}

#[test]
fn a_small_drawing_has_no_page_references_however_wide() {
    let link = |n| {
        format!(
            "ENTITY a_rather_long_name_for_link_{n}; the_link_that_follows_this : a_rather_long_name_for_link_{}; END_ENTITY;",
            (n + 1) % 8
        )
    };
    let schema = format!("SCHEMA s; {} END_SCHEMA;", each(8, link));
    assert!(!draw(&schema).describe().contains("page reference"));
    let book = print(&schema);
    assert_eq!((book.pages.len(), book.references()), (2, 0));
}

#[test]
fn a_label_stands_by_the_entity_that_owns_it() {
    let schema = "SCHEMA s; ENTITY pier; serves : ferry; END_ENTITY; ENTITY ferry; run_by : line; END_ENTITY;
        ENTITY line; based_at : pier; END_ENTITY; END_SCHEMA;";
    for drawing in [draw(schema), print(schema).pages.remove(1)] {
        for (label, owner) in [("serves", "pier"), ("run_by", "ferry"), ("based_at", "line")] {
            let line = drawing.lines.iter().find(|line| line.text() == label).unwrap();
            let nearest = drawing.boxes.iter().min_by_key(|it| line.label_distance(it) as i32);
            assert_eq!(name(nearest.unwrap()), owner);
        }
    }
}

#[test]
fn a_box_with_more_lines_than_a_page_holds_is_continued() {
    let entities = each(150, |n| format!("ENTITY e{n} SUBTYPE OF (top); owner : top; END_ENTITY;"));
    let roots = each(90, |n| format!("ENTITY r{n}; END_ENTITY;"));
    for declarations in [
        format!("ENTITY top; {} : OPTIONAL STRING; END_ENTITY;", list(200, "a")),
        format!("ENTITY top SUPERTYPE OF (ONEOF ({})); END_ENTITY; {entities}", list(150, "e")),
        format!(
            "ENTITY top SUPERTYPE OF (e149 AND ONEOF ({})); END_ENTITY; {entities}",
            list(140, "e")
        ),
        format!("TYPE top = SELECT ({}); END_TYPE; {roots}", list(90, "r")),
        format!("ENTITY top SUBTYPE OF ({}); END_ENTITY; {roots}", list(90, "r")),
    ] {
        assert!(print(&format!("SCHEMA s; {declarations} END_SCHEMA;")).pages.len() > 2);
    }
}

#[test]
fn a_oneof_that_is_cut_says_that_it_is_one() {
    let subtypes = each(48, |n| format!("ENTITY e{n} SUBTYPE OF (top); END_ENTITY;"));
    let book = print(&format!(
        "SCHEMA s; ENTITY top SUPERTYPE OF (ONEOF ({})); id : STRING; END_ENTITY; {subtypes} END_SCHEMA;",
        list(48, "e")
    ));
    let lines = book.pages.iter().flat_map(|page| &page.lines);
    let labels: Vec<_> = lines.map(|line| line.text()).filter(|it| !it.is_empty()).collect();
    assert_eq!(labels[..3], ["1", "id", "1 (continued)"]);
    assert!(book.pages[1].describe().contains("entity: top (continued on page "));
}

#[test]
fn long_names_and_deep_trees_keep_to_the_width() {
    let long = |n: usize| format!("{}{n}", "extraordinarily_".repeat(7));
    let word = "W".repeat(120);
    let chain = each(14, |n| {
        format!(
            "ENTITY {} SUBTYPE OF ({}); {} : LIST OF {word}; END_ENTITY;",
            long(n + 1),
            long(n),
            long(n)
        )
    });
    print(&format!(
        "SCHEMA s; ENTITY {word}; END_ENTITY; ENTITY {}; END_ENTITY; {chain} END_SCHEMA;",
        long(0)
    ));
}

#[test]
fn the_schema_level_names_every_item_and_no_importer() {
    let book = print(&format!(
        "SCHEMA s; USE FROM stock ({}); {} END_SCHEMA; SCHEMA stock; {} END_SCHEMA; SCHEMA user; USE FROM s; END_SCHEMA;",
        list(300, "item_"),
        each(60, |n| format!("USE FROM other_{n} ({});", list(1 + n % 3, "part_"))),
        each(300, |n| format!("ENTITY item_{n}; END_ENTITY;")),
    ));
    let pages = &book.pages[..book.at_schema_level];
    let labels = pages.iter().flat_map(|page| &page.lines).flat_map(|line| line.all("text"));
    assert_eq!(labels.filter(|label| label.text.starts_with("item_")).count(), 300);
    let names: Vec<_> = pages.iter().flat_map(|page| &page.boxes).map(name).collect();
    assert_eq!(names.iter().filter(|name| name.starts_with("other_")).count(), 60);
    assert!(!names.contains(&"user".into()));
}

#[test]
fn random_schemas_are_printed_whole() {
    for seed in 0..12 {
        print(&random_schema(seed, 60));
    }
}

#[test]
fn a_page_reference_leads_to_its_other_end() {
    let pages = with_schema(&orchard(), |db, schema| {
        diagram::browse(db, schema, &Options::default()).unwrap()
    });
    let drawings: Vec<_> = pages.iter().map(|page| Drawing::read(&page.svg)).collect();
    let mut jumps = String::new();
    for (page, drawing) in pages.iter().zip(&drawings) {
        for (link, group) in page.links.iter().zip(&drawing.boxes) {
            if let Some(spot) = link.leads_to {
                let other = drawings[spot.page - 1].boxes[spot.link].text();
                jumps +=
                    &format!("{}: `{}` to {}: `{other}`\n", page.number, group.text(), spot.page);
            }
        }
    }
    expect![[r#"
        1: `1, 1 (3)` to 3: `1, 1 tree_0`
        1: `2, 1 tree_1` to 2: `2, 1 (1)`
        2: `2, 1 (1)` to 1: `2, 1 tree_1`
        2: `3, 1 tree_2` to 3: `3, 1 (2)`
        3: `3, 1 (2)` to 2: `3, 1 tree_2`
        3: `1, 1 tree_0` to 1: `1, 1 (3)`
    "#]]
    .assert_eq(&jumps);
}

#[test]
fn a_panel_is_as_narrow_as_a_page() {
    let hive = include_str!("../../../schemas/modules/hive/arm.exp");
    for (index, schema) in
        std::iter::once(hive.into()).chain((0..30).map(|seed| random_schema(seed, 16))).enumerate()
    {
        for options in [Options::default(), crate::among_schemas(None, 1)] {
            let pages =
                with_schema(&schema, |db, schema| diagram::browse(db, schema, &options).unwrap());
            let drawing = Drawing::read(&pages[0].svg);
            assert_eq!(drawing.flaws(), [""; 0], "{schema}");
            assert!(drawing.size().0 < 800, "{index}: {:?}", drawing.size());
        }
    }
}

#[test]
fn chosen_declarations_are_drawn_with_the_lines_between_them() {
    let drawing = with_schema(&orchard(), |db, schema| {
        let is_chosen = |name| ["twig_3", "tree_0", "tree_1"].contains(&name);
        let chosen = schema.decls(db).iter().copied().filter(|decl| is_chosen(decl.name(db)));
        Drawing::read(&diagram::among(db, schema, &chosen.collect::<Vec<_>>()).svg)
    });
    expect![[r#"
        entity: tree_0
        entity: tree_1
        entity: twig_3
        simple: REAL
        tree_0 --beside--o tree_1
        tree_0 ====o twig_3
        twig_3 --a--o REAL
        twig_3 --b--o REAL
    "#]]
    .assert_eq(&drawing.describe());
}

#[test]
fn files_are_named_as_the_published_ones() {
    let names = ["Hive_arm", "Hive_MIM", "Hive_mim_lf", "Alarm", "action_schema"]
        .map(|it| diagram::file_name(it, 2));
    assert_eq!(
        names,
        [
            "armexpg2.svg",
            "mimexpg2.svg",
            "mim_lfexpg2.svg",
            "alarmexpg2.svg",
            "action_schemaexpg2.svg"
        ]
    );
}

#[test]
fn svgmaps_link_the_boxes_and_replace_the_old_ones() {
    let text = "SCHEMA s; USE FROM t (far);\nENTITY near; to_far : far; lost : nowhere; n : REAL; END_ENTITY;\nEND_SCHEMA;
(*\"s.__expressg\"\n[[sexpg1]]\n[.svgmap]\n*)\n(*\"s.__expressg\" Kept. *)\n(*\"s.__expressg\" [.svgmap] *)\n";
    let rewrite = |text: &str| {
        with_schema(
            &format!("{text}//- t.exp\nSCHEMA t; ENTITY far; END_ENTITY; END_SCHEMA;"),
            |db, schema| {
                let figures = diagram::figures(db, schema, true);
                assert_eq!(figures[1].svg.matches("<a href=").count(), 2);
                diagram::with_svgmaps(db, schema, &figures)
            },
        )
    };
    let new = rewrite(text);
    expect![[r#"
        SCHEMA s; USE FROM t (far);
        ENTITY near; to_far : far; lost : nowhere; n : REAL; END_ENTITY;
        END_SCHEMA;
        (*"s.__expressg"
        [[sexpg1]]
        [.svgmap]
        ====
        image::sexpg1.svg[]

        * <<express:s>>; 1
        * <<express:t>>; 2
        ====
        *)
        (*"s.__expressg"
        [[sexpg2]]
        [.svgmap]
        ====
        image::sexpg2.svg[]

        * <<express:s.near>>; 1
        * <<express:t.far>>; 2
        ====
        *)
        (*"s.__expressg" Kept. *)
    "#]]
    .assert_eq(&new);
    assert_eq!(rewrite(&new), new);
    assert_eq!(rewrite(&text.replace('\n', "\r\n")), new.replace('\n', "\r\n"));
}

/// Prints each schema. Returns its name, and how many pages and references it takes.
fn print_library(root: &Path) -> Vec<(String, usize, usize)> {
    let mut db = Database::default();
    let files = load(&mut db, root);
    let results = parallel::map(&db, &files, |db, &file| {
        let (mut faults, mut sizes) = (Vec::new(), Vec::new());
        for &schema in schemas(db, file) {
            let (book, name) = (Book::of(db, schema), schema.name(db));
            faults.extend(book.faults(db, schema).iter().map(|fault| format!("{name}: {fault}")));
            sizes.push((name.to_owned(), book.pages.len(), book.references()));
        }
        (faults, sizes)
    });
    let (faults, sizes): (Vec<_>, Vec<_>) = results.into_iter().unzip();
    assert!(faults.concat().is_empty(), "{}", faults.concat().join("\n"));
    sizes.concat()
}

#[test]
fn the_sample_library_is_printed_without_page_references() {
    let sizes = print_library(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../schemas"));
    assert!(sizes.iter().all(|&(_, pages, references)| (pages, references) == (2, 0)), "{sizes:?}");
}

fn print_corpus(folder: &str) -> Vec<(String, usize, usize)> {
    let shared = PathBuf::from(std::env::var_os("EXPRESS_LSP_SHARED").expect("EXPRESS_LSP_SHARED"));
    let mut sizes = print_library(&shared.join("corpus").join(folder));
    sizes.sort_by_key(|&(_, pages, _)| std::cmp::Reverse(pages));
    let (pages, references) = sizes.iter().fold((0, 0), |sum, it| (sum.0 + it.1, sum.1 + it.2));
    println!("{folder}: {} schemas, {pages} pages, {references} references", sizes.len());
    println!("the longest: {:?}", &sizes[..sizes.len().min(12)]);
    sizes
}

#[test]
#[ignore = "needs the corpus"]
fn the_library_of_the_corpus_is_printed_whole() {
    let sizes = print_corpus("stepmod");
    let size = |name: &str| sizes.iter().find(|it| it.0 == name).map(|it| (it.1, it.2)).unwrap();
    assert_eq!(size("Assembly_structure_arm"), (2, 0));
    // ISO prints it on 11 pages.
    assert!(size("presentation_appearance_schema").0 <= 11);
}

#[test]
#[ignore = "needs the corpus"]
fn the_long_forms_of_the_corpus_are_printed_whole() {
    assert_eq!(print_corpus("long-forms").len(), 5);
}
