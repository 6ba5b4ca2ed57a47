//! An author's own problems are not lost among those that the library already had.

use serde_json::json;

use crate::client::{Client, modern};
use crate::sandbox::*;

const BASE: &str = "SCHEMA base; ENTITY item; END_ENTITY; END_SCHEMA;";

/// A library in which each of `count` schemas has a fault, and the first also uses `item`.
fn library(count: usize) -> Sandbox {
    let sandbox = Sandbox::with(&[("base.exp", BASE)]);
    for number in 0..count {
        let items = if number == 0 { "(item)" } else { "" };
        let text = format!(
            "SCHEMA s{number}; USE FROM base {items}; ENTITY e; a : old; END_ENTITY; END_SCHEMA;"
        );
        sandbox.write(&format!("s{number}.exp"), text);
    }
    sandbox.write("express.toml", "rules.unused-import = 'off'");
    sandbox
}

fn marked(client: &Client) -> usize {
    client.published.values().filter(|it| it["diagnostics"] != json!([])).count()
}

#[test]
fn closed_files_of_a_large_library_show_only_what_is_new() {
    let sandbox = library(30);
    let mut client = sandbox.editor();
    client.wait_for_index();
    assert!(client.published.is_empty());
    client.open("base.exp");
    client.replace("base.exp", "item", "ware");
    client.wait_until(|it| it.errors("s0.exp") == ["unknown-item"]);
    sandbox.replace("s1.exp", "ENTITY e;", "\n\nENTITY d; a : old; END_ENTITY;\nENTITY e;");
    client.wait_until(|it| it.errors("s1.exp") == ["unknown-name"]);
    client.open("s2.exp");
    assert_eq!(client.diagnostics("s2.exp").len(), 1);
    client.close("s2.exp");
    client.close("base.exp");
    client.wait_until(|it| it.errors("s0.exp").is_empty());
    assert_eq!((marked(&client), client.errors("s2.exp").len()), (2, 1));

    for (which, count) in [("all", 30), ("new", 2)] {
        assert_eq!(client.command("showProblems", json!({})), Ok(json!({"which": which})));
        client.wait_until(|it| marked(it) == count);
    }
    let settings = json!({"express": {"closedFiles": "all"}});
    client.notify("workspace/didChangeConfiguration", json!({"settings": settings}));
    client.wait_until(|it| marked(it) == 30);
}

#[test]
fn what_an_unsaved_buffer_breaks_is_new_from_the_start() {
    let sandbox = library(2);
    let mut client = Client::spawn(&sandbox.root);
    client.initialize(json!({
        "capabilities": modern(),
        "rootUri": client.uri(""),
        "initializationOptions": {"closedFiles": "new"},
    }));
    client.open_as("base.exp", &BASE.replace("item", "ware"));
    client.wait_until(|it| it.errors("s0.exp") == ["unknown-item"]);
    assert_eq!(marked(&client), 1);
}

#[test]
fn the_baseline_of_express_toml_holds_in_check_and_in_the_editor() {
    let sandbox = library(2);
    assert_eq!(sandbox.run("check --write-baseline").status, 2);
    sandbox.write("express.toml", "baseline = 'known.json'\nrules.unused-import = 'off'");
    let mut client = sandbox.editor();
    client.open("s0.exp");
    client.wait_until(|it| marked(it) == 2);
    assert_eq!(sandbox.run("check --write-baseline").err, "wrote 2 findings to known.json\n");
    client.wait_until(|it| marked(it) == 0);
    assert_eq!([&[][..], &["--no-baseline"]].map(|it| sandbox.check(it).len()), [0, 2]);
    client.replace("s0.exp", "a : old;", "a : old; b : new;");
    assert!(client.diagnostics("s0.exp")[0]["message"].as_str().unwrap().contains("`new`"));

    sandbox.write("known.json", "{");
    client.wait_until(|it| it.errors("express.toml") == ["settings"]);
    assert!(sandbox.run("check").err.contains("known.json is not a baseline"));
}

#[test]
fn what_other_settings_bring_to_light_is_not_new() {
    let sandbox = library(30);
    sandbox.write("express.toml", "rules.unknown-name = 'off'\nrules.unused-import = 'off'");
    let mut client = sandbox.editor();
    client.open("base.exp");
    client.replace("base.exp", "item", "ware");
    client.wait_until(|it| it.errors("s0.exp") == ["unknown-item"]);
    sandbox.write("express.toml", "rules.unused-import = 'off'");
    client.replace("base.exp", "END_ENTITY", "a : old; END_ENTITY");
    client.wait_until(|it| it.errors("base.exp") == ["unknown-name"]);
    sandbox.write("z.exp", "SCHEMA z; USE FROM nothing; END_SCHEMA;");
    client.wait_until(|it| it.errors("z.exp") == ["unknown-schema"]);
    assert_eq!((marked(&client), client.errors("s0.exp")), (3, vec!["unknown-item"]));
}
