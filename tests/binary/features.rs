//! Each feature once over the protocol, and as far as the client can take it.

use serde_json::{Value, json};

use crate::client::Client;
use crate::sandbox::*;

const RULES: &str = "SCHEMA rules;
USE FROM Hive_arm;
FUNCTION count(h : Hive; least : INTEGER) : INTEGER;
  RETURN (SIZEOF(QUERY(b <* h.boxes | b.frame_count > least)));
END_FUNCTION;
RULE full FOR (Hive);
WHERE
  WR1: count(Hive[1], 8) > 0;
END_RULE;
END_SCHEMA;
";

fn each<'a>(list: &'a Value, key: &str) -> Vec<&'a Value> {
    list.as_array().unwrap().iter().map(|it| it.pointer(key).unwrap()).collect()
}

#[test]
fn navigation() {
    let sandbox = Sandbox::sample();
    let mut client = sandbox.editor();
    client.open_as("rules.exp", RULES);
    let hover = client.ask_at("hover", COLONY, "Hive);")["contents"]["value"].take();
    assert!(
        hover.as_str().unwrap().contains("%281%29")
            && hover.as_str().unwrap().starts_with("```express\nENTITY Hive\n"),
        "{hover}"
    );
    for method in ["definition", "declaration"] {
        assert_eq!(client.ask_at(method, MAPPING, "Hive")[0]["uri"], client.uri(HIVE));
    }
    assert_eq!(
        client.ask_at("typeDefinition", "rules.exp", "boxes")[0]["range"]["start"]["line"],
        25
    );
    assert_eq!(client.ask_at("implementation", HIVE, "stands_in")[0]["uri"], client.uri(HIVE_XML));
    assert!(
        each(&client.ask_at("references", HIVE, "frame_count"), "/uri")
            .contains(&&json!(client.uri("rules.exp")))
    );
    assert_eq!(each(&client.ask_at("documentHighlight", "rules.exp", "least"), "/kind"), [3, 2]);
    assert_eq!(
        each(&client.ask_at("documentSymbol", "rules.exp", "")[0]["children"], "/name"),
        ["count", "full"]
    );
    assert_eq!(client.ask("workspace/symbol", json!({"query": "brdbx"}))[0]["name"], "Brood_box");

    assert_eq!(client.capabilities["typeHierarchyProvider"], true);
    let item = json!({"item": client.ask_at("prepareTypeHierarchy", HIVE, "Hive_box;")[0]});
    assert_eq!(
        each(&client.ask("typeHierarchy/supertypes", item.clone()), "/name"),
        ["Hive_equipment"]
    );
    assert_eq!(
        each(&client.ask("typeHierarchy/subtypes", item), "/name"),
        ["Brood_box", "Honey_super"]
    );
    let item = json!({"item": client.ask_at("prepareCallHierarchy", "rules.exp", "count(Hive")[0]});
    let caller = client.ask("callHierarchy/incomingCalls", item)[0]["from"].take();
    assert_eq!(
        each(&client.ask("callHierarchy/outgoingCalls", json!({"item": caller})), "/to/name"),
        ["count"]
    );
}

#[test]
fn decorations() {
    let sandbox = Sandbox::sample();
    let mut client = sandbox.editor();
    client.open_as("rules.exp", RULES);
    let mut whole = client.about("rules.exp");
    whole["range"] =
        json!({"start": {"line": 1, "character": 0}, "end": {"line": 99, "character": 0}});
    assert_eq!(
        each(&client.ask("textDocument/inlayHint", whole.clone()), "/label"),
        [": Hive_box"]
    );
    let legend = client.capabilities["semanticTokensProvider"]["legend"].clone();
    assert_eq!(
        (&legend["tokenTypes"][0], &legend["tokenModifiers"][0]),
        (&json!("namespace"), &json!("declaration"))
    );
    let first = |tokens: Value| json!(tokens["data"].as_array().unwrap()[..5]);
    assert_eq!(
        first(client.ask("textDocument/semanticTokens/full", whole.clone())),
        json!([0, 7, 5, 0, 1])
    );
    assert_eq!(
        first(client.ask("textDocument/semanticTokens/range", whole.clone())),
        json!([1, 9, 8, 0, 0])
    );
    assert_eq!(each(&client.ask_at("foldingRange", "rules.exp", ""), "/startLine"), [0, 2, 5, 6]);
    assert_eq!(
        client.ask_at("selectionRange", "rules.exp", "h.boxes")[0]["parent"]["range"]["end"]["character"],
        35
    );
    assert_eq!(client.ask_at("signatureHelp", "rules.exp", "8)")["activeParameter"], 1);
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"express": {"inlayHints": false}}}),
    );
    assert_eq!(client.ask("textDocument/inlayHint", whole), json!([]));

    let diagram = client.ask("express/diagram", client.about(COLONY));
    assert!(
        diagram["svg"].as_str().unwrap().contains("Queen")
            && each(&diagram["links"], "/uri").contains(&&json!(client.uri(HIVE)))
    );
}

#[test]
fn editing() {
    let sandbox = Sandbox::sample();
    let mut client = sandbox.editor();
    client.open_as("rules.exp", &RULES.replace("least : INTEGER", "least : Queen"));
    let fix = client.ask_at("codeAction", "rules.exp", "Queen")[0].take();
    assert_eq!(fix["diagnostics"][0]["code"], "unknown-name");
    assert!(
        fix["edit"]["changes"][client.uri("rules.exp")][0]["newText"]
            .as_str()
            .unwrap()
            .contains("USE FROM Colony_arm")
    );
    assert_eq!(
        each(&client.ask_at("completion", "rules.exp", "h.$0")["items"], "/label"),
        ["stands_in", "boxes", "id"]
    );
    assert_eq!(
        client.ask_at("completion", "rules.exp", "RULE$0 full")["items"][0]["insertTextFormat"],
        2
    );
    assert_eq!(client.ask_at("prepareRename", "rules.exp", "boxes")["placeholder"], "boxes");
    let renamed = client.ask_at("rename", "rules.exp", "boxes")["changes"].take();
    let mut files: Vec<_> =
        renamed.as_object().unwrap().keys().filter_map(|uri| uri.rsplit('/').next()).collect();
    files.sort_unstable();
    assert_eq!(files, ["arm.exp", "module.xml", "orchard.stp", "rules.exp"]);
    let refusal = client.call("textDocument/prepareRename", client.at("rules.exp", "SIZEOF"));
    assert_eq!(refusal["error"]["message"], "`SIZEOF` is built in");
}

#[test]
fn formatting_follows_the_projects_settings_and_leaves_broken_text_alone() {
    let sandbox = Sandbox::empty();
    sandbox.write("express.toml", "[format]\nindent = 5");
    let mut client = sandbox.editor();
    client.open_as("s.exp", "SCHEMA s;\n\nENTITY a;\nb:REAL;\nEND_ENTITY;\n\nENTITY c;\nd:REAL;\nEND_ENTITY;\n\nEND_SCHEMA;\n");
    let mut attributes_after = |method: &str| {
        let mut text = client.text("s.exp");
        for edit in client.ask_at(method, "s.exp", "b:").as_array().unwrap().iter().rev() {
            let [start, end] = ["start", "end"].map(|end| {
                let at = |key: &str| edit["range"][end][key].as_u64().unwrap() as usize;
                text.split_inclusive('\n').take(at("line")).map(str::len).sum::<usize>()
                    + at("character")
            });
            text.replace_range(start..end, edit["newText"].as_str().unwrap());
        }
        text.lines().filter(|it| it.contains("REAL")).map(str::to_owned).collect::<Vec<_>>()
    };
    assert_eq!(attributes_after("formatting"), ["     b : REAL;", "     d : REAL;"]);
    assert_eq!(attributes_after("rangeFormatting"), ["     b : REAL;", "d:REAL;"]);
    client.replace("s.exp", "b:REAL", "b:");
    assert_eq!(client.ask_at("formatting", "s.exp", ""), Value::Null);
    client.wait_until(|it| {
        it.heard.iter().any(|it| {
            it["params"]["message"]
                .as_str()
                .is_some_and(|it| it.starts_with("not formatted: on line 4"))
        })
    });
}

#[test]
fn a_plain_client_gets_plain_answers() {
    let sandbox = Sandbox::sample();
    let mut client = Client::start(&sandbox.root, json!({"workspace": {"applyEdit": true}}));
    client.open_as("rules.exp", &RULES.replace("h.boxes", "h.boxs"));
    let hover = client.ask_at("hover", "rules.exp", "Hive;")["contents"].take();
    assert!(
        hover["kind"] == "plaintext" && !hover["value"].as_str().unwrap().contains(['`', '*']),
        "{hover}"
    );
    assert_eq!(
        client.ask_at("completion", "rules.exp", "RULE$0 full")["items"][0]["textEdit"]["newText"],
        "RULE"
    );
    assert_eq!(client.ask_at("documentSymbol", "rules.exp", "")[1]["containerName"], "rules");
    let command = client.ask_at("codeAction", "rules.exp", "boxs")[0].take();
    client.ask("workspace/executeCommand", command);
    client.wait_until(|it| it.heard.iter().any(|it| it["method"] == "workspace/applyEdit"));
    assert!(client.progress.is_empty());
}

#[test]
fn links_and_versioned_edits_go_to_clients_that_take_them() {
    let sandbox = Sandbox::sample();
    let capabilities = json!({"textDocument": {"definition": {"linkSupport": true}}, "workspace": {"workspaceEdit": {"documentChanges": true}}});
    let mut client = Client::start(&sandbox.root, capabilities);
    client.open(COLONY);
    assert_eq!(client.ask_at("definition", COLONY, "Hive);")[0]["targetUri"], client.uri(HIVE));
    assert_eq!(
        each(
            &client.ask_at("rename", COLONY, "housed_in")["documentChanges"],
            "/textDocument/version"
        ),
        [&json!(1), &Value::Null, &Value::Null]
    );
}
