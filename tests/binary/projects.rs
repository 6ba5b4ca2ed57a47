//! A project's results depend on the project alone.

use crate::sandbox::*;

const STOCK: &str = "SCHEMA stock; ENTITY item; END_ENTITY; END_SCHEMA;";
const OTHER_STOCK: &str = "SCHEMA stock; ENTITY ware; END_ENTITY; END_SCHEMA;";
const SHOP: &str =
    "SCHEMA shop; USE FROM stock (item); ENTITY shelf; holds : item; END_ENTITY; END_SCHEMA;";
const WITH_LIBRARY: &str = "libraries = ['../library']";

#[test]
fn the_neighbours_of_a_file_elsewhere_serve_only_that_file() {
    let visitor = "SCHEMA visitor; USE FROM stock (ware); USE FROM shop (shelf); END_SCHEMA;";
    let sandbox = Sandbox::with(&[
        ("mine/express.toml", WITH_LIBRARY),
        ("mine/shop.exp", SHOP),
        ("library/stock.exp", STOCK),
        ("downloads/stock.exp", OTHER_STOCK),
        ("downloads/visitor.exp", visitor),
        ("downloads/also.exp", "SCHEMA also; USE FROM shop (shelf); END_SCHEMA;"),
    ]);
    let mut client = sandbox.editor_on(&["mine"]);
    for path in ["downloads/visitor.exp", "mine/shop.exp"] {
        client.open(path);
        client.diagnostics(path);
        assert_eq!(client.errors(path), [""; 0], "{path}");
    }
    let item = client.ask_at("definition", "mine/shop.exp", "item");
    assert_eq!(item[0]["uri"], client.uri("library/stock.exp"));
    assert_eq!(client.renamed_files("mine/shop.exp", "shelf"), ["mine/shop.exp"]);
}

#[test]
fn opening_a_file_that_is_left_out_changes_nothing() {
    let sandbox = Sandbox::with(&[
        ("express.toml", "exclude = ['drafts']"),
        ("shop.exp", SHOP),
        ("drafts/stock.exp", STOCK),
        (".history/stock.exp", STOCK),
    ]);
    let mut client = sandbox.editor();
    client.open("drafts/stock.exp");
    client.open(".history/stock.exp");
    client.open_as("untitled:one", STOCK);
    client.open("shop.exp");
    assert_eq!(client.diagnostics("shop.exp")[0]["code"], "unknown-schema");
}

#[test]
fn separate_roots_keep_apart() {
    let sandbox = Sandbox::with(&[("a/stock.exp", STOCK), ("b/shop.exp", SHOP)]);
    let assert_apart = |folders: &[&str]| {
        let mut client = sandbox.editor_on(folders);
        client.wait_until(|it| it.errors("b/shop.exp") == ["unknown-schema"]);
        assert_eq!(client.renamed_files("a/stock.exp", "item"), ["a/stock.exp"]);
    };
    assert_apart(&["a", "b"]);
    assert_eq!(sandbox.check(&["a", "b"]), [""; 0], "folders given together are one project");
    sandbox.write("a/express.toml", "");
    sandbox.write("b/express.toml", "");
    assert_apart(&[""]);
    for paths in [&["a", "b"][..], &[], &["b"]] {
        assert_eq!(sandbox.check(paths), ["b/shop.exp:1 unknown-schema"]);
    }
    sandbox.write("express.toml", "");
    assert_eq!(sandbox.check(&[]), [""; 0], "settings within a project do not split it");
}

#[test]
fn a_root_that_is_anothers_library_is_still_reported_on_and_its_renames_carry_over() {
    let sandbox = Sandbox::with(&[
        ("mine/express.toml", WITH_LIBRARY),
        ("mine/shop.exp", SHOP),
        ("library/stock.exp", &STOCK.replace("item;", "item; a : b;")),
    ]);
    let mut client = sandbox.editor_on(&["mine", "library"]);
    client.wait_until(|it| it.errors("library/stock.exp") == ["unknown-name"]);
    assert_eq!(
        client.renamed_files("library/stock.exp", "item"),
        ["library/stock.exp", "mine/shop.exp"]
    );
    let references = client.ask_at("references", "library/stock.exp", "item");
    assert_eq!(references.as_array().unwrap().len(), 3);
    client.open("library/stock.exp");
    client.replace("library/stock.exp", "item", "ware");
    client.wait_until(|it| it.errors("mine/shop.exp") == ["unknown-item"]);
}

#[test]
fn a_library_that_is_deleted_and_cloned_again_is_noticed() {
    let sandbox = Sandbox::with(&[
        ("mine/express.toml", "libraries = ['../vendor/library']"),
        ("mine/shop.exp", SHOP),
        ("vendor/library/stock.exp", STOCK),
    ]);
    let mut client = sandbox.editor_on(&["mine"]);
    client.wait_for_index();
    std::fs::remove_dir_all(sandbox.root.join("vendor")).unwrap();
    client.wait_until(|it| it.errors("mine/shop.exp") == ["unknown-schema"]);
    sandbox.write("vendor/library/stock.exp", STOCK);
    client.wait_until(|it| {
        it.errors("mine/shop.exp").is_empty() && it.errors("mine/express.toml").is_empty()
    });
    std::fs::rename(sandbox.root.join("vendor"), sandbox.root.join("old")).unwrap();
    sandbox.write("vendor/library/stock.exp", OTHER_STOCK);
    client.wait_until(|it| it.errors("mine/shop.exp") == ["unknown-item"]);
    sandbox.write("vendor/library/stock.exp", STOCK);
    client.wait_until(|it| it.errors("mine/shop.exp").is_empty());
}

#[test]
#[cfg(unix)]
fn a_library_that_is_still_being_cloned_around_a_module_is_noticed() {
    let sandbox = Sandbox::with(&[("library/modules/shop/mim.exp", SHOP), ("desk/notes.txt", "")]);
    let module = "library/modules/shop";
    std::os::unix::fs::symlink(sandbox.root.join(module), sandbox.root.join("desk/shop")).unwrap();
    let in_module = format!("{module}/mim.exp");
    let cases = [(&[module][..], &*in_module), (&[], &in_module), (&["desk"], "desk/shop/mim.exp")];
    let clients = cases.map(|(folders, path)| {
        let mut client = sandbox.editor_on(folders);
        client.open(path);
        client.wait_until(|it| it.errors(path) == ["unknown-schema"]);
        (client, path)
    });
    sandbox.write("library/resources/stock/stock.exp", STOCK);
    for (mut client, path) in clients {
        client.wait_until(|it| it.errors(path).is_empty());
    }
}

#[test]
#[cfg(unix)]
fn a_link_to_one_module_keeps_its_library() {
    let (library, desk) = (Sandbox::sample(), Sandbox::empty());
    library.replace(COLONY, "OPTIONAL INTEGER", "Qeen");
    std::os::unix::fs::symlink(library.root.join("modules/colony"), desk.root.join("bees"))
        .unwrap();
    let faults = |paths: &[&str]| {
        let found = findings(&desk.root, paths);
        Vec::from_iter(found.iter().map(|it| format!("{} {}", it["path"], it["code"])))
    };
    for paths in [&["bees"][..], &["bees/arm.exp"], &[]] {
        assert_eq!(faults(paths), [r#""bees/arm.exp" "unknown-name""#], "{paths:?}");
    }
    for folder in ["bees", ""] {
        let mut client = desk.editor_on(&[folder]);
        client.wait_for_index();
        assert_eq!(client.errors("bees/arm.exp"), ["unknown-name"]);
        assert_eq!(client.published.len(), 1);
    }
}

#[test]
fn what_is_generated_is_known_by_its_content() {
    let user = |name: &str| format!("SCHEMA {name}; USE FROM stock (item); END_SCHEMA;");
    let long_form = STOCK.replace("stock", "shop_lf") + &"\n-- padding".repeat(40_000);
    let sandbox = Sandbox::with(&[
        ("stock.exp", STOCK),
        ("concatenated_order.exp", &user("concatenated_order")),
        ("concatenated.exp", &(user("receipt") + &user("invoice"))),
        ("order.exp", &user("order")),
        ("cr_lf.exp", &user("line_ends")),
        ("shop_lf.exp", &long_form),
        ("shop_concatenated.exp", &format!("{STOCK}{SHOP}")),
        ("bundle/everything.exp", &format!("{OTHER_STOCK}{}", user("order"))),
        ("bundle/shop.exp", SHOP),
    ]);
    assert_eq!(
        sandbox.editor().renamed_files("stock.exp", "item"),
        [
            "bundle/shop.exp",
            "concatenated.exp",
            "concatenated_order.exp",
            "cr_lf.exp",
            "order.exp",
            "stock.exp"
        ]
    );
}

#[test]
fn of_several_editions_the_one_is_taken_that_has_the_items() {
    let sandbox = Sandbox::with(&[
        ("stock_1994.exp", OTHER_STOCK),
        ("stock_2004.exp", STOCK),
        ("shop.exp", &SHOP.replace("USE FROM", "REFERENCE FROM stock (item AS good); USE FROM")),
        ("whole.exp", "SCHEMA whole; USE FROM stock; TYPE t = SET OF item; END_TYPE; END_SCHEMA;"),
        ("old.exp", "SCHEMA old; USE FROM stock (ware); END_SCHEMA;"),
        ("any.exp", "SCHEMA any_edition; USE FROM stock; END_SCHEMA;"),
        ("express.toml", "rules.unused-import = 'off'\nrules.repeated-import = 'off'"),
    ]);
    expect_test::expect![[r#"
        any.exp:1:30: warning[ambiguous-schema]: `stock` is declared in both stock_2004.exp and stock_1994.exp; the first is taken here and in 2 more files, as it has more of the imported items
        old.exp:1:22: warning[ambiguous-schema]: `stock` is declared in both stock_1994.exp and stock_2004.exp; the first is taken, as it has more of the imported items
    "#]].assert_eq(&sandbox.run("check --format concise").out);
}

#[test]
fn an_edition_is_chosen_for_what_is_needed_further_along() {
    let sandbox = Sandbox::with(&[
        ("stock_1994.exp", STOCK),
        ("stock_2004.exp", &STOCK.replace("END_SCHEMA", "ENTITY ware; END_ENTITY; END_SCHEMA")),
        ("middle.exp", "SCHEMA middle; USE FROM stock; END_SCHEMA;"),
        ("top.exp", "SCHEMA top; USE FROM middle; TYPE t = SET OF ware; END_TYPE; END_SCHEMA;"),
    ]);
    assert_eq!(sandbox.check(&[]), ["middle.exp:1 ambiguous-schema"]);
}

#[test]
fn a_folder_with_nothing_to_check_passes_only_when_that_is_allowed() {
    let sandbox = Sandbox::with(&[("notes.txt", "")]);
    let commands = ["check", "check --allow-empty", "check nowhere --allow-empty"];
    assert_eq!(commands.map(|it| sandbox.run(it).status), [2, 0, 2]);
}

/// A library and a document of it, laid out as they are published.
fn publication() -> Sandbox {
    Sandbox::with(&[
        ("schemas/modules/stock/arm.exp", STOCK),
        (
            "schemas/modules/stock/arm_descriptions.xml",
            r#"<d><ext_description linkend="stock.item"/></d>"#,
        ),
        ("schemas/resources/notes.adoc", "No links."),
        (
            "documents/part-1/schemas.yaml",
            "schemas:\n  stock:\n    path: ../../schemas/modules/stock/arm.exp\n",
        ),
        ("documents/part-1/scope.adoc", "An <<express:stock.item,item>>."),
    ])
}

#[test]
fn documents_are_found_watched_and_renamed_from_anywhere_in_their_library() {
    let (sandbox, scope) = (publication(), "documents/part-1/scope.adoc");
    assert_eq!(sandbox.run("check").err, "checked 4 files: no problems\n");
    assert_eq!(
        sandbox.editor_on(&["schemas"]).renamed_files("schemas/modules/stock/arm.exp", "item"),
        [scope, "schemas/modules/stock/arm.exp", "schemas/modules/stock/arm_descriptions.xml"]
    );
    let mut client = sandbox.editor();
    client.wait_for_index();
    sandbox.write("documents/part-1/terms.adoc", "<<express:stock.itme>>");
    client.wait_until(|it| it.published.contains_key(&it.uri("documents/part-1/terms.adoc")));
    assert_eq!(sandbox.check(&["documents/part-1/terms.adoc"]).len(), 1);

    let mut client = sandbox.editor_on(&[]);
    client.open(scope);
    let item = client.ask_at("definition", scope, ".$0item");
    assert_eq!(item[0]["uri"], client.uri("schemas/modules/stock/arm.exp"));
}

#[test]
fn a_manifest_of_any_name_and_form_is_read_and_renamed() {
    let sandbox = Sandbox::with(&[
        ("mine/express.toml", "manifest = 'parts.yaml'"),
        ("mine/shop.exp", SHOP),
        ("library/stock.exp", STOCK),
    ]);
    for manifest in [
        "schemas:\n  - id: stock\n    path: ../library/stock.exp\n  - id: shop\n    path: shop.exp\n",
        "schemas:\n  stock:\n    path: ../library/stock.exp\n  shop: ~\n",
    ] {
        sandbox.write("mine/parts.yaml", manifest);
        assert_eq!(sandbox.run("check mine").err, "checked 2 files: no problems\n");
        let renamed = sandbox.editor_on(&["mine"]).renamed_files("mine/shop.exp", "shop");
        assert_eq!(renamed, ["mine/parts.yaml", "mine/shop.exp"]);
    }
}
