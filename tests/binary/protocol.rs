//! The server's life: messages that are wrong, late or cancelled, and its end.

use serde_json::{Value, json};

use crate::client::Client;
use crate::sandbox::*;

fn assert_serves(client: &mut Client) {
    assert_eq!(
        client.ask_at("definition", HIVE, "$0Apiary;\n  boxes")[0]["range"]["start"]["line"],
        4
    );
}

#[test]
fn malformed_messages_get_error_replies() {
    let sandbox = Sandbox::sample();
    let mut client = sandbox.editor();
    client.write(b"noise\xff\r\n\r\nContent-Length: many\r\n\r\n");
    for body in [
        "{\"jsonrpc\":",
        "[]",
        r#"{"jsonrpc":"1.0","id":"a","method":"shutdown"}"#,
        r#"{"jsonrpc":"2.0","id":"b","method":"nothing"}"#,
        r#"{"jsonrpc":"2.0","id":"c","method":"textDocument/hover","params":7}"#,
    ] {
        client.frame(body);
    }
    let replies = std::iter::repeat_with(|| client.receive()).flatten().take(6);
    let replies: Vec<_> =
        replies.map(|it| format!("{} {}", it["id"], it["error"]["code"])).collect();
    assert_eq!(
        replies,
        [
            "null -32700",
            "null -32700",
            "null -32600",
            "\"a\" -32600",
            "\"b\" -32601",
            "\"c\" -32602"
        ]
    );
    assert_serves(&mut client);
}

#[test]
fn half_a_surrogate_pair_and_wrong_ranges_are_survived() {
    let sandbox = Sandbox::sample();
    let mut client = sandbox.editor();
    client.open_as("untitled:one", "SCHEMA s; (**) USE FROM t;");
    let change = |from: [u32; 2], to: [u32; 2], text: &str| json!({"range": {"start": {"line": from[0], "character": from[1]}, "end": {"line": to[0], "character": to[1]}}, "text": text});
    let changes = [change([0, 12], [0, 12], "HALF"), change([9, 9], [0, 999], " END_SCHEMA;")];
    let params =
        json!({"textDocument": {"uri": "untitled:one", "version": 2}, "contentChanges": changes});
    client.frame(
        &json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params})
            .to_string()
            .replace("HALF", "\\ud83d"),
    );
    client.wait_until(|it| it.published.get("untitled:one").is_some_and(|it| it["version"] == 2));
    assert_eq!(client.errors("untitled:one"), ["unknown-schema"]);
    assert_eq!(
        client.published["untitled:one"]["diagnostics"][0]["range"]["start"]["character"],
        25
    );
}

#[test]
fn requests_on_unknown_documents_have_no_answer() {
    let sandbox = Sandbox::sample();
    let mut client = sandbox.editor();
    for path in ["nowhere.exp", "untitled:never", "https://example.org/a.exp"] {
        for method in ["hover", "completion", "documentSymbol", "rename", "formatting"] {
            assert_eq!(
                client.ask(&format!("textDocument/{method}"), client.at_offset(path, "", 0)),
                Value::Null
            );
        }
        client.notify("textDocument/didChange", json!({"textDocument": {"uri": client.uri(path), "version": 2}, "contentChanges": [{"text": ""}]}));
        client.notify("textDocument/didClose", client.about(path));
    }
    assert_serves(&mut client);
}

#[test]
fn in_a_storm_of_edits_and_cancellations_every_answer_is_about_its_own_text() {
    let sandbox = Sandbox::sample();
    let mut client = sandbox.editor();
    let text = |number: usize| {
        format!(
            "SCHEMA s;{}ENTITY e{number}; a : missing{number}; END_ENTITY; END_SCHEMA;",
            "\n".repeat(number % 7)
        )
    };
    client.open_as("s.exp", &text(1));
    let mut asked = std::collections::BTreeMap::new();
    for version in 2..300 {
        client.replace("s.exp", &text(version - 1), &text(version));
        let id = client.send("textDocument/hover", client.at("s.exp", "ENTITY $0e"));
        asked.insert(id, version);
        if version % 3 == 0 {
            client.notify("$/cancelRequest", json!({"id": id}));
        }
    }
    while !asked.is_empty() {
        let Some(reply) = client.receive() else { continue };
        let version = asked.remove(&reply["id"].as_u64().unwrap()).unwrap();
        match reply["error"]["code"].as_i64() {
            Some(code) => assert!(matches!(code, -32800 | -32801) && version < 299, "{reply}"),
            None => assert!(
                reply["result"]["contents"]["value"]
                    .as_str()
                    .unwrap()
                    .contains(&format!("e{version};"))
            ),
        }
    }
    client.diagnostics("s.exp");
    for params in
        client.heard.iter().map(|it| &it["params"]).filter(|it| it["uri"] == client.uri("s.exp"))
    {
        assert!(
            params["diagnostics"][0]["message"]
                .as_str()
                .unwrap()
                .contains(&format!("`missing{}`", params["version"]))
        );
    }
}

#[test]
fn it_ends_on_exit_and_on_closed_input() {
    let sandbox = Sandbox::sample();
    for (shuts_down, exits) in [(true, true), (false, true), (true, false), (false, false)] {
        let mut client = sandbox.editor();
        client.wait_for_index();
        if shuts_down {
            client.ask("shutdown", Value::Null);
        }
        if exits {
            client.notify("exit", Value::Null)
        } else {
            drop(client.input.take())
        }
        assert_eq!(client.process.wait().unwrap().code(), Some(i32::from(!shuts_down)));
    }
}

#[test]
#[cfg(unix)]
fn it_ends_when_its_client_dies() {
    let sandbox = Sandbox::sample();
    let mut editor = std::process::Command::new("sleep").arg("600").spawn().unwrap();
    let mut client = Client::spawn(&sandbox.root);
    client.initialize(json!({"capabilities": {}, "processId": editor.id()}));
    editor.kill().unwrap();
    editor.wait().unwrap();
    assert_eq!(client.process.wait().unwrap().code(), Some(1));
}

#[test]
fn columns_count_in_the_encoding_agreed() {
    let sandbox = Sandbox::sample();
    for (offered, column) in
        [(json!(null), 25), (json!(["utf-16", "utf-8"]), 28), (json!(["utf-32"]), 24)]
    {
        let mut client =
            Client::start(&sandbox.root, json!({"general": {"positionEncodings": offered}}));
        client.open_as("s.exp", "SCHEMA s;(*é🐝*)USE FROM Hive_ram; END_SCHEMA;");
        let range = client.diagnostics("s.exp")[0]["range"].clone();
        assert_eq!(range["start"]["character"], column);
        let changes = json!([{"range": range, "text": "Hive_arm"}]);
        client.notify("textDocument/didChange", json!({"textDocument": {"uri": client.uri("s.exp"), "version": 2}, "contentChanges": changes}));
        client.wait_until(|it| it.errors("s.exp").is_empty());
    }
}
