use crate::Folder;

const UNTIDY: &str = "SCHEMA shop;\r\n-- café\r\nENTITY Item; END_ENTITY;\r\nTYPE goods = SELECT (Item, Item); END_TYPE;\r\nEND_SCHEMA;\r\n";

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

#[test]
fn diff_shows_what_fix_writes() {
    let folder = Folder::new();
    folder.write("shop/shop.exp", latin1(UNTIDY));
    let shown = folder.run("check --diff shop");
    assert_eq!(shown.status, 1, "{shown:?}");
    assert!(shown.out.contains("\n+TYPE goods = SELECT (Item); END_TYPE;\r\n"), "{shown:?}");
    assert_eq!(std::fs::read(folder.path("shop/shop.exp")).unwrap(), latin1(UNTIDY));

    let fixed = folder.run("check --fix --deny-warnings --format json shop");
    assert_eq!((fixed.status, &*fixed.out, &*fixed.err), (0, "", "fixed 1 file\n"));
    assert_eq!(
        std::fs::read(folder.path("shop/shop.exp")).unwrap(),
        latin1(&UNTIDY.replace("Item, ", ""))
    );
    assert_eq!(folder.run("check --diff shop").status, 0);
}

#[test]
fn fixes_go_on_across_files_but_not_into_libraries_or_long_forms() {
    let folder = Folder::new();
    let importer =
        "SCHEMA till; USE FROM shop (Item); ENTITY sale; sold : Item; END_ENTITY; END_SCHEMA;";
    folder.write("shop/express.toml", "profile = \"sc4\"\n");
    folder.write("shop/shop.exp", UNTIDY);
    folder.write("shop/till.exp", importer);
    let untouched = [
        ("shop/whole_lf.exp", UNTIDY.replace("shop", "whole_lf")),
        ("lent/lent.exp", UNTIDY.replace("shop", "lent")),
    ];
    for (path, text) in &untouched {
        folder.write(path, text);
    }
    let run = folder.run("check --fix --library lent shop");
    assert!(run.err.starts_with("fixed 2 files"), "{run:?}");
    assert_eq!(folder.read("shop/till.exp"), importer.replace("Item", "item"));
    for (path, text) in untouched {
        assert_eq!(folder.read(path), text);
    }
}

#[test]
fn a_file_that_cannot_be_written_is_named() {
    let folder = Folder::new();
    folder.write("shop/shop.exp", UNTIDY);
    let mut permissions = std::fs::metadata(folder.path("shop/shop.exp")).unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("shop/shop.exp"), permissions).unwrap();
    folder.refuses("check --fix shop", "shop.exp: it is read-only");
    assert_eq!(folder.read("shop/shop.exp"), UNTIDY);
}

#[test]
fn fixes_can_be_limited_to_some_codes() {
    let folder = Folder::new();
    let text = "SCHEMA shop; ENTITY item; END_ENTITY; TYPE goods = SELECT (item, item); END_TYPE;
FUNCTION one : INTEGER;\nLOCAL spare : REAL; END_LOCAL;\nRETURN (1); END_FUNCTION; END_SCHEMA;";
    folder.write("shop/shop.exp", text);
    assert_eq!(folder.run("check --diff --fix-only unused-import,name-case shop").status, 0);
    assert_eq!(folder.run("check --diff --fix-only unused-local shop").status, 1);
    folder.refuses(
        "check --fix-only unused-locl shop",
        "the rules with a safe fix are unused-import",
    );
    folder.refuses("check --fix-only missing-return shop", "the rules with a safe fix are");
    assert_eq!(folder.read("shop/shop.exp"), text);

    folder.run("check --fix-only repeated-name shop");
    assert_eq!(folder.read("shop/shop.exp"), text.replace("item, ", ""));
}
