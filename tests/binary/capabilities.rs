//! A client gets only what it has declared, and is told when it has to ask again.

use serde_json::{Value, json};

use crate::client::{Client, modern};
use crate::sandbox::*;

#[test]
fn an_optional_request_is_refused_and_such_a_notification_is_ignored() {
    let sandbox = Sandbox::sample();
    let mut client = sandbox.editor();
    client.notify("$/setTrace", json!({"value": "off"}));
    client.notify("$/unheardOf", json!({}));
    for method in ["$/unheardOf", "$/cancelRequest"] {
        assert_eq!(client.call(method, json!({"id": 99}))["error"]["code"], -32601);
    }
}

#[test]
fn literals_preselection_and_lens_commands_need_a_declaration() {
    let sandbox = Sandbox::sample();
    let answers = |capabilities: Value| {
        let mut client = Client::start(&sandbox.root, capabilities);
        client.open(HIVE);
        let lenses = client.ask("textDocument/codeLens", client.about(HIVE));
        let commands = lenses.as_array().unwrap().iter().map(|lens| &lens["command"]["command"]);
        let commands: Vec<_> = commands.collect();
        assert!(!commands.is_empty());
        client.open_as("s.exp", "SCHEMA s; ENTITY jar; lid : jarr; END_ENTITY; END_SCHEMA;");
        let action = client.ask_at("codeAction", "s.exp", "jarr")[0].clone();
        let completion = client.ask_at("completion", "s.exp", "ja$0rr")["items"][0].take();
        assert_eq!(completion["label"], "jar");
        json!({
            "literal": action.get("edit").is_some(),
            "command": action["command"].is_string(),
            "preselect": completion.get("preselect").is_some(),
            "lens": commands.iter().any(|&command| command != ""),
        })
    };
    let nothing = json!({"literal": false, "command": false, "preselect": false, "lens": false});
    assert_eq!(answers(json!({})), nothing);
    assert_eq!(
        answers(json!({"workspace": {"applyEdit": true}})),
        json!({"literal": false, "command": true, "preselect": false, "lens": false})
    );
    let mut all = modern();
    all["window"]["showDocument"] = json!({"support": true});
    assert_eq!(
        answers(all),
        json!({"literal": true, "command": false, "preselect": true, "lens": true})
    );
}

#[test]
fn a_client_that_pulls_is_told_when_an_edit_breaks_or_mends_a_closed_file() {
    let sandbox = Sandbox::with(&[
        ("base.exp", "SCHEMA base; ENTITY item; END_ENTITY; END_SCHEMA;"),
        ("top.exp", "SCHEMA top; USE FROM base; ENTITY e; a : item; END_ENTITY; END_SCHEMA;"),
    ]);
    let mut capabilities = modern();
    capabilities["textDocument"]["diagnostic"] = json!({});
    capabilities["workspace"] = json!({"diagnostics": {"refreshSupport": true}});
    let mut client = Client::start(&sandbox.root, capabilities);
    client.wait_for_index();
    client.open("base.exp");
    client.ask("textDocument/diagnostic", client.about("base.exp"));
    for (old, new, count) in [("item", "ware", 1), ("ware", "item", 0)] {
        client.heard.clear();
        client.replace("base.exp", old, new);
        client.wait_until(|client| {
            client.heard.iter().any(|message| message["method"] == "workspace/diagnostic/refresh")
        });
        let reports = client.ask("workspace/diagnostic", json!({"previousResultIds": []}));
        assert_eq!(reports["items"].as_array().unwrap().len(), count, "{reports}");
    }
}
