//! `express-lsp diagram`

use crate::{Folder, REPOSITORY};

const HIVE: &str = "schemas/modules/hive/arm.exp";

/// `UPDATE_EXPECT=1` redraws the picture.
#[test]
fn the_examples_run_and_the_picture_in_the_manual_is_fresh() {
    let folder = Folder::new();
    folder.run_examples("diagram.md", 0);
    let picture = format!("{REPOSITORY}/docs/images/diagram.svg");
    expect_test::expect_file![picture].assert_eq(&folder.read("harvest.svg"));
    let has = |file: &str, name: &str| folder.read(file).contains(&format!(">{name}<"));
    assert!(has("apiary.svg", "stands_in") && !has("apiary.svg", "Brood_box"));
    assert!(has("imports.svg", "Colony_mim") && has("imports.svg", "husbandry_schema"));
}

#[test]
fn standard_output_gets_what_a_file_would() {
    let folder = Folder::new();
    folder.run(&format!("diagram {HIVE} -o hive.svg"));
    assert_eq!(folder.run(&format!("diagram {HIVE}")).out, folder.read("hive.svg"));
    assert_eq!(folder.run(&format!("diagram {HIVE} -o -")).out, folder.read("hive.svg"));
}

#[test]
fn a_refusal_names_its_cause_and_leaves_the_output_alone() {
    let folder = Folder::new();
    let entities: String = (0..200).map(|n| format!("ENTITY e{n}; END_ENTITY;")).collect();
    folder.write("large.exp", format!("SCHEMA large; {entities} END_SCHEMA;"));
    folder.write("empty.exp", "");
    folder.write("wide.exp", b"\xff\xfe\0\0");
    folder.write("kept.svg", "kept");
    for (arguments, reason) in [
        ("absent.exp", "cannot open absent.exp"),
        ("schemas", "is a folder"),
        ("empty.exp", "holds no EXPRESS schema"),
        ("schemas/modules/hive/module.xml", "holds no EXPRESS schema"),
        ("wide.exp", "UTF-32"),
        ("large.exp", "`--focus e0`"),
        ("large.exp --focus wasp", "no entity or type `wasp`"),
        ("large.exp --depth 2", "needs `--focus NAME`"),
        ("large.exp --focus e0 --depth 0", "--depth"),
        ("large.exp --schema small", "no schema `small`"),
    ] {
        folder.refuses(&format!("diagram {arguments} -o kept.svg"), reason);
    }
    assert_eq!(folder.read("kept.svg"), "kept");
    folder.refuses(&format!("diagram {HIVE} -o absent/hive.svg"), "cannot write absent/hive.svg");
    let before = folder.read(HIVE);
    folder.refuses(&format!("diagram {HIVE} -o {HIVE}"), "write to an .svg file");
    assert_eq!(folder.read(HIVE), before);
}

#[test]
fn a_faulty_schema_is_drawn_with_a_warning() {
    let folder = Folder::new();
    folder.write("mine/typing.exp", "SCHEMA typing; ENTITY whole; END_ENTITY; ENTITY half");
    folder.write("mine/yard.exp", "SCHEMA yard; USE FROM Hive_arm (Hive); END_SCHEMA;");
    for (arguments, drawn, warning) in [
        ("mine/typing.exp", ">whole<", "a syntax error"),
        ("mine/yard.exp", ">not found<", "an import that is missing"),
    ] {
        let run = folder.run(&format!("diagram {arguments}"));
        assert!(run.status == 0 && run.out.contains(drawn) && run.err.contains(warning), "{run:?}");
    }
    let run = folder.run("diagram mine/yard.exp --library schemas");
    assert!(
        run.out.contains(">Hive_arm.Hive<") && !run.out.contains("not found") && run.err.is_empty()
    );
}

#[test]
fn one_schema_of_several_is_chosen() {
    let folder = Folder::new();
    folder.write(
        "two.exp",
        "SCHEMA a; ENTITY x; END_ENTITY; END_SCHEMA; SCHEMA b; ENTITY y; END_ENTITY; END_SCHEMA;",
    );
    let first = folder.run("diagram two.exp");
    assert!(first.out.contains(">x<") && first.err.contains("--schema"), "{first:?}");
    assert!(folder.run("diagram two.exp --schema B").out.contains(">y<"));
}

#[test]
fn pages_are_numbered_from_the_schema_level() {
    let folder = Folder::new();
    let entities: String =
        (0..200).map(|n| format!("ENTITY e{n}; a, b : REAL; END_ENTITY;")).collect();
    folder.write("large.exp", format!("SCHEMA Large; {entities} END_SCHEMA;"));
    folder.refuses("diagram large.exp", "`--pages -o DIR`");
    assert_eq!(folder.run("diagram large.exp --pages -o new/figures").status, 0);
    assert!(folder.read("new/figures/largeexpg1.svg").contains("schema level"));
    assert!(folder.read("new/figures/largeexpg3.svg").contains("entity level"));

    folder.write("large.exp", "SCHEMA Large; ENTITY e; END_ENTITY; END_SCHEMA;");
    let run = folder.run("diagram large.exp --pages -o new/figures");
    assert!(run.err.contains("largeexpg3.svg is left from a diagram with more pages"), "{run:?}");

    folder.run(&format!("diagram {HIVE} --pages --level entity -o some"));
    assert_eq!(crate::files::files_below(&folder.path("some")), ["armexpg2.svg"]);
}

#[test]
fn the_svgmaps_written_into_a_schema_pass_its_checks() {
    let folder = Folder::new();
    let before = folder.read(HIVE);
    let printed = folder.run(&format!("diagram {HIVE} --pages -o figures --svgmap -")).out;
    for _ in 0..2 {
        folder.run(&format!("diagram {HIVE} --pages -o figures --svgmap {HIVE}"));
        assert_eq!(folder.read(HIVE), format!("{before}\n{printed}"));
    }
    assert!(printed.contains("* <<express:Hive_arm.Apiary>>; "));
    assert_eq!(folder.run("check schemas --deny-warnings").status, 0);
}

#[test]
fn only_svg_is_written_and_never_over_a_source() {
    let folder = Folder::new();
    for (arguments, reason) in [
        ("-o hive.png", "a diagram is SVG, not PNG"),
        ("-o hive.PDF", "a diagram is SVG, not PDF"),
        ("--pages", "`-o DIR`"),
        ("--pages -o hive.svg", "writes to a folder"),
        ("--pages -o out --focus Hive", "cannot be used with"),
        ("--svgmap maps.txt", "--pages"),
        ("--pages -o out --svgmap schemas/modules/colony/arm.exp", "holds something else"),
        ("--pages -o out --svgmap schemas/README.md", "holds something else"),
        ("--pages -o out --svgmap schemas", "cannot write"),
    ] {
        folder.refuses(&format!("diagram {HIVE} {arguments}"), reason);
    }
    assert!(
        ["hive.png", "hive.svg", "out/armexpg1.svg"].iter().all(|name| !folder.path(name).exists())
    );
}

#[test]
fn a_plain_schema_level_has_no_importers_or_shading() {
    let folder = Folder::new();
    let has = |arguments: &str| {
        let svg = folder.run(&format!("diagram {HIVE} --level schema {arguments}")).out;
        [">Hive_arm<", ">Colony_arm<", "fill-opacity"].map(|text| svg.contains(text))
    };
    assert_eq!([has(""), has("--plain")], [[true; 3], [true, false, false]]);
}
