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

/// A library in which each of 30 files has two old faults, one of them on the name `item`.
fn library_with_faults_about_item() -> Sandbox {
    let sandbox = Sandbox::with(&[("base.exp", BASE)]);
    for number in 0..30 {
        let text = format!(
            "SCHEMA s{number};\nREFERENCE FROM base (item);\nEND_SCHEMA;\n\
             SCHEMA t{number};\nENTITY e; a : old; END_ENTITY;\nEND_SCHEMA;"
        );
        sandbox.write(&format!("s{number}.exp"), text);
    }
    sandbox.write("express.toml", "rules.unused-import = 'error'");
    sandbox
}

/// Waits until the server has gone through all files, by giving the last of them a new fault.
fn wait_for_round(sandbox: &Sandbox, client: &mut Client, round: usize) {
    let imports: String = (0..round).map(|number| format!("USE FROM nothing{number}; ")).collect();
    sandbox.write("z.exp", format!("SCHEMA z; {imports}END_SCHEMA;"));
    client.notify("textDocument/didSave", client.about("z.exp"));
    client.wait_until(|client| client.errors("z.exp").len() == round);
}

#[test]
fn a_rename_and_its_undoing_make_no_old_problem_new() {
    let sandbox = library_with_faults_about_item();
    assert_eq!(sandbox.check(&["s0.exp"]), ["s0.exp:2 unused-import", "s0.exp:5 unknown-name"]);
    let mut client = sandbox.editor();
    client.wait_for_index();
    client.open("base.exp");
    let edit = client.ask_at("rename", "base.exp", "item");
    // As an editor does, open each file to make the edit, and again to undo it.
    let names: Vec<_> = (0..30).map(|number| format!("s{number}.exp")).collect();
    let originals: Vec<_> = names.iter().map(|name| sandbox.read(name)).collect();
    client.apply("base.exp", &edit["changes"][client.uri("base.exp")]);
    for name in &names {
        client.open(name);
        client.apply(name, &edit["changes"][client.uri(name)]);
    }
    for name in &names {
        assert_eq!(client.diagnostics(name), [] as [serde_json::Value; 0], "{name}");
        sandbox.write(name, client.text(name));
        client.close(name);
    }
    wait_for_round(&sandbox, &mut client, 1);
    assert_eq!(marked(&client), 1);

    client.replace("base.exp", "renamed_anew", "item");
    for (name, original) in names.iter().zip(&originals) {
        client.open_as(name, original);
        sandbox.write(name, original);
        client.close(name);
    }
    wait_for_round(&sandbox, &mut client, 2);
    assert_eq!(marked(&client), 1);

    // A file that the user turns to shows all its problems, as any other does.
    client.open("s3.exp");
    client.ask_at("hover", "s3.exp", "old");
    client.wait_until(|client| client.errors("s3.exp").len() == 2);
    client.open("s4.exp");
    client.notify("express/didShow", client.about("s4.exp"));
    client.wait_until(|client| client.errors("s4.exp").len() == 2);
}

#[test]
fn a_name_replaced_on_disk_hides_only_the_problem_that_was_there() {
    let sandbox = library_with_faults_about_item();
    sandbox.write("s0.exp", "SCHEMA s0;\nENTITY lid;\n  a : old;\nEND_ENTITY;\nEND_SCHEMA;");
    let mut client = sandbox.editor();
    client.wait_for_index();
    sandbox.replace("s0.exp", "lid", "cap");
    wait_for_round(&sandbox, &mut client, 1);
    assert_eq!(marked(&client), 1);
    sandbox.replace("s0.exp", "old", "other");
    client.wait_until(|client| client.errors("s0.exp") == ["unknown-name"]);
}
