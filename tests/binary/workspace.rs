//! Diagnostics as the workspace changes: in the editor, on disk, and in its settings.

use serde_json::{Value, json};

use crate::client::{Client, modern};
use crate::sandbox::*;

#[test]
fn indexing_shows_progress_and_never_an_unknown_schema() {
    let sandbox = Sandbox::sample();
    let mut client = sandbox.editor();
    client.open(COLONY);
    client.wait_for_index();
    assert_eq!(client.progress[0], "begin");
    assert!(client.diagnostics(COLONY).is_empty());
    assert!(
        client
            .heard
            .iter()
            .all(|it| it["params"]["diagnostics"].as_array().is_none_or(Vec::is_empty))
    );
}

#[test]
fn unsaved_edits_mark_other_files_open_ones_first_and_closing_undoes_them() {
    let sandbox = Sandbox::sample();
    let mut client = sandbox.editor();
    client.open(MAPPING);
    client.open(HIVE);
    client.wait_for_index();
    client.diagnostics(HIVE);
    client.heard.clear();
    client.replace(HIVE, "ENTITY Hive\n", "ENTITY Skep\n");
    client
        .wait_until(|it| it.errors(COLONY) == ["unknown-item"] && !it.errors(HIVE_XML).is_empty());
    assert_eq!(client.heard[0]["params"]["uri"], client.uri(HIVE));
    client.close(HIVE);
    client.wait_until(|it| it.published.values().all(|it| it["diagnostics"] == json!([])));
}

#[test]
fn changes_on_disk_are_noticed_without_the_clients_help() {
    let sandbox = Sandbox::sample();
    let mut client = sandbox.editor();
    client.wait_for_index();
    sandbox.replace(COLONY, "USE FROM", "USE FROM Wasp_arm; USE FROM");
    client.wait_until(|it| it.errors(COLONY) == ["unknown-schema"]);
    for _ in 0..2 {
        sandbox.write(
            "modules/new/wasp/arm.exp",
            "SCHEMA Wasp_arm; ENTITY W; a : b; END_ENTITY; END_SCHEMA;",
        );
        client.wait_until(|it| {
            it.errors(COLONY).is_empty()
                && it.errors("modules/new/wasp/arm.exp") == ["unknown-name"]
        });
        std::fs::rename(sandbox.root.join("modules/new"), sandbox.root.join("modules/moved"))
            .unwrap();
        client.wait_until(|it| {
            it.errors("modules/new/wasp/arm.exp").is_empty()
                && !it.errors("modules/moved/wasp/arm.exp").is_empty()
        });
        std::fs::remove_dir_all(sandbox.root.join("modules/moved")).unwrap();
        client.wait_until(|it| {
            it.errors(COLONY) == ["unknown-schema"]
                && it.errors("modules/moved/wasp/arm.exp").is_empty()
        });
    }
}

#[test]
fn with_no_folder_an_open_file_finds_its_library_and_its_uri_is_echoed() {
    let sandbox = Sandbox::sample();
    let mut client = Client::spawn(&sandbox.root);
    client.initialize(json!({"capabilities": {}}));
    let spelling = client.uri(COLONY).replace("arm.exp", "%61rm.exp");
    client.open_as(&spelling, &sandbox.read(COLONY).replace("OPTIONAL INTEGER", "Apiary"));
    assert!(
        client.diagnostics(&spelling)[0]["message"]
            .as_str()
            .unwrap()
            .contains("declared in `Hive_arm`")
    );
    assert_eq!(client.ask_at("definition", &spelling, "Hive);")[0]["uri"], client.uri(HIVE));
}

#[test]
fn folders_come_and_go() {
    let faulty = "SCHEMA s; USE FROM nothing; END_SCHEMA;";
    let sandbox = Sandbox::with(&[("one/s.exp", faulty), ("two/s.exp", faulty)]);
    let mut client = sandbox.editor_on(&["one"]);
    let folder = json!([{"uri": client.uri("two"), "name": "two"}]);
    client.wait_until(|it| it.errors("one/s.exp") == ["unknown-schema"]);
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({"event": {"added": folder, "removed": []}}),
    );
    client.wait_until(|it| it.errors("two/s.exp") == ["unknown-schema"]);
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({"event": {"added": [], "removed": folder}}),
    );
    client.wait_until(|it| it.errors("two/s.exp").is_empty());
    assert_eq!(client.errors("one/s.exp"), ["unknown-schema"]);
}

#[test]
fn settings_take_effect_at_once_and_express_toml_wins() {
    let (library, own) = (Sandbox::sample(), Sandbox::empty());
    own.write("own.exp", "SCHEMA own; USE FROM Hive_arm; ENTITY e; a : b; END_ENTITY; END_SCHEMA;");
    let mut client = Client::spawn(&own.root);
    client.settings = json!({"libraries": [library.root]});
    client.initialize(
        json!({"capabilities": {"workspace": {"configuration": true}}, "rootUri": client.uri("")}),
    );
    client.wait_until(|it| it.errors("own.exp") == ["unknown-name"]);
    let settings = json!({"express": {"libraries": [library.root], "rules": {"unknown-name": "off", "no-rule": "off"}}});
    client.notify("workspace/didChangeConfiguration", json!({"settings": settings}));
    client.wait_until(|it| {
        it.errors("own.exp").is_empty()
            && it.heard.iter().any(|it| it["method"] == "window/showMessage")
    });
    own.write("express.toml", "profil = 'sc4'\n[rules]\nunknown-name = 'error'");
    client.wait_until(|it| {
        it.errors("own.exp") == ["unknown-name"] && it.errors("express.toml") == ["settings"]
    });
    std::fs::remove_file(own.root.join("express.toml")).unwrap();
    client.wait_until(|it| it.errors("own.exp").is_empty() && it.errors("express.toml").is_empty());
}

#[test]
fn a_client_that_pulls_is_never_pushed_to() {
    let sandbox = Sandbox::sample();
    let mut capabilities = modern();
    capabilities["textDocument"]["diagnostic"] = json!({});
    capabilities["workspace"] = json!({"diagnostics": {"refreshSupport": true}});
    let mut client = Client::start(&sandbox.root, capabilities);
    assert!(
        client.capabilities["diagnosticProvider"].is_object()
            && sandbox.editor().capabilities["diagnosticProvider"].is_null()
    );
    client.open(COLONY);
    client.open(HIVE);
    let mut pull = client.about(COLONY);
    pull["previousResultId"] =
        client.ask("textDocument/diagnostic", pull.clone())["resultId"].take();
    assert_eq!(client.ask("textDocument/diagnostic", pull.clone())["kind"], "unchanged");
    client.wait_for_index();
    client.heard.clear();
    client.replace(HIVE, "ENTITY Hive\n", "ENTITY Skep\n");
    client
        .wait_until(|it| it.heard.iter().any(|it| it["method"] == "workspace/diagnostic/refresh"));
    assert_eq!(client.ask("textDocument/diagnostic", pull)["items"][0]["code"], "unknown-item");
    let all = client.ask("workspace/diagnostic", json!({"previousResultIds": []}));
    assert!(all["items"].as_array().unwrap().iter().any(|it| it["uri"] == client.uri(HIVE_XML)));
    assert!(client.published.is_empty());
}

#[test]
fn the_editor_and_check_agree() {
    let sandbox = Sandbox::sample();
    sandbox.replace(HIVE, "ENTITY Hive\n", "ENTITY Skep\n");
    let mut client = sandbox.editor();
    client.wait_for_index();
    let key = |uri: &Value, line: u64, it: &Value| {
        format!("{uri} {line} {} {}", it["code"], it["message"])
    };
    let mut published: Vec<_> =
        (client.published.values())
            .flat_map(|file| {
                file["diagnostics"].as_array().unwrap().iter().map(|it| {
                    key(&file["uri"], it["range"]["start"]["line"].as_u64().unwrap() + 1, it)
                })
            })
            .collect();
    let found = findings(&sandbox.root, &[]);
    let mut checked: Vec<_> = found
        .iter()
        .map(|it| {
            key(&client.uri(it["path"].as_str().unwrap()).into(), it["line"].as_u64().unwrap(), it)
        })
        .collect();
    published.sort();
    checked.sort();
    assert!(checked.len() > 5);
    assert_eq!(published, checked);
}
