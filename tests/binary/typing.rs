//! Typing as fast as a held key repeats, with the requests that an editor sends after each key.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::client::Client;
use crate::sandbox::Sandbox;

const KEY_REPEAT: Duration = Duration::from_millis(33);

const AFTER_EACH_KEY: [&str; 9] = [
    "completion",
    "documentHighlight",
    "codeAction",
    "codeLens",
    "inlayHint",
    "documentSymbol",
    "foldingRange",
    "semanticTokens/full",
    "diagnostic",
];

/// Types `typed` before the first `place` of an open file. Each request must get an answer, or be
/// told that the text has changed, and those after the last key must get an answer.
fn assert_every_request_is_served(client: &mut Client, path: &str, place: &str, typed: &str) {
    let start = client.text(path).find(place).unwrap();
    let mut waiting = BTreeSet::new();
    let mut last = Vec::new();
    for (index, key) in typed.char_indices() {
        let at = start + index;
        let change = client.change(path, at..at, &key.to_string());
        client.notify("textDocument/didChange", change);
        let params = client.at_offset(path, &client.text(path), at + 1);
        let send = |method| client.send(&format!("textDocument/{method}"), params.clone());
        last = AFTER_EACH_KEY.map(send).to_vec();
        waiting.extend(last.iter().copied());
        std::thread::sleep(KEY_REPEAT);
    }
    while !waiting.is_empty() {
        let Some(reply) = client.receive() else { continue };
        let id = reply["id"].as_u64().unwrap();
        assert!(waiting.remove(&id), "{reply}");
        if let Some(error) = reply.get("error") {
            assert!(error["code"] == -32801 && !last.contains(&id), "{reply}");
        }
    }
}

#[test]
fn in_a_large_schema_no_request_fails() {
    let entity = |number: usize| {
        format!(
            "ENTITY cell{number} SUBTYPE OF (comb);\n  next : OPTIONAL cell{number};\n\
             WHERE\n  WR1: SIZEOF(QUERY(other <* USEDIN(SELF, '') | other :=: next)) < span;\n\
             END_ENTITY;\n"
        )
    };
    let entities: String = (0..500).map(entity).collect();
    let text =
        format!("SCHEMA combs;\nENTITY comb; span : REAL; END_ENTITY;\n{entities}END_SCHEMA;");
    let sandbox = Sandbox::with(&[("combs.exp", &text)]);
    let mut client = sandbox.editor();
    client.open("combs.exp");
    client.wait_for_index();
    let typed = "ENTITY capped_cell SUBTYPE OF (comb); wax : REAL; END_ENTITY; ";
    assert_every_request_is_served(&mut client, "combs.exp", "ENTITY cell7 ", typed);
    assert!(client.diagnostics("combs.exp").iter().all(|found| found["severity"] != 1));
}
