//! What helps an author to write a module, over the protocol.

use serde_json::{Value, json};

use crate::client::{Client, modern};
use crate::sandbox::*;

const SHAPES: &str = "SCHEMA shapes;
ENTITY shape; END_ENTITY;
ENTITY disc SUBTYPE OF (shape); END_ENTITY;
ENTITY ring SUBTYPE OF (shape); END_ENTITY;
END_SCHEMA;
";

fn editor_that_shows(sandbox: &Sandbox) -> Client {
    let mut capabilities = modern();
    capabilities["window"]["showDocument"] = json!({"support": true});
    capabilities["experimental"] =
        json!({"expressShowLocations": true, "expressSuggestCommand": "suggest"});
    Client::start(&sandbox.root, capabilities)
}

fn last_shown(client: &Client) -> &Value {
    &client.heard.iter().rfind(|it| it["method"] == "window/showDocument").unwrap()["params"]
}

#[test]
fn a_new_module_is_written_opened_and_drafted_with_the_cursor_at_its_gap() {
    let sandbox = Sandbox::sample();
    let mut client = editor_that_shows(&sandbox);
    let [arm, mim, mapping] =
        ["arm.exp", "mim.exp", "mapping.yaml"].map(|name| format!("modules/swarm_control/{name}"));
    let argument = json!({"name": "Swarm control", "uri": client.uri(HIVE)});
    let files = [&arm, &mim, &mapping].map(|path| client.uri(path));
    assert_eq!(client.command("newModule", argument.clone()), Ok(json!({"files": files})));
    assert_eq!(last_shown(&client)["uri"], files[0]);
    assert!(client.command("newModule", argument).unwrap_err().contains("already exists"));

    client.open(&arm);
    assert_eq!(last_shown(&client)["selection"], client.at(&arm, "_arm;\n\n$0")["range"]);
    client.replace(&arm, "END_SCHEMA", "ENTITY Swarm;\nEND_ENTITY;\nEND_SCHEMA");
    let action = client.ask_at("codeAction", &arm, "ENTITY $0Swarm;")[0].take();
    client.open(&mapping);
    client.apply(&mapping, &action["edit"]["changes"][&files[2]]);
    assert_eq!(action["command"]["arguments"][0]["suggest"], true);
    client.ask("workspace/executeCommand", action["command"].clone());
    assert_eq!(last_shown(&client)["uri"], files[2]);
    assert_eq!(last_shown(&client)["selection"], client.at(&mapping, "TODO$0")["range"]);
}

#[test]
fn a_new_module_never_goes_into_a_library() {
    let (library, own) = (Sandbox::sample(), Sandbox::empty());
    own.write("express.toml", format!("libraries = ['{}', 'vendor']", library.root.display()));
    own.write("vendor/shapes.exp", SHAPES);
    let mut client = own.editor();
    for (name, near) in
        [("wax", library.editor().uri(HIVE)), ("comb", client.uri("vendor/shapes.exp"))]
    {
        client.open_as(&near, SHAPES);
        let written = client.command("newModule", json!({"name": name, "uri": near})).unwrap();
        assert_eq!(written["files"][0], client.uri(&format!("{name}/arm.exp")));
    }
    assert!(client.command("newModule", json!({"name": "../out"})).is_err());
    assert!(client.command("newModule", json!({})).is_err());
    assert!(own.editor_on(&[]).command("newModule", json!({"name": "frame"})).is_err());
}

#[test]
fn a_list_opens_by_itself_only_where_a_name_must_follow() {
    let sandbox = Sandbox::with(&[("shapes.exp", SHAPES)]);
    let mut client = editor_that_shows(&sandbox);
    let triggers = &client.capabilities["completionProvider"]["triggerCharacters"];
    assert!(triggers.as_array().unwrap().contains(&json!(" ")));
    client.open_as(
        "s.exp",
        "SCHEMA s;\nUSE FROM \nENTITY e;\n  a : STRING;\nEND_ENTITY;\nEND_SCHEMA;",
    );
    let mut after = |place: &str| {
        let mut params = client.at("s.exp", place);
        params["context"]["triggerKind"] = 2.into();
        client.ask("textDocument/completion", params)["items"].take()
    };
    assert_eq!(after("USE FROM $0")[0]["label"], "shapes");
    assert_eq!(after("STRING;$0"), json!([]));
}

#[test]
fn the_first_completion_stays_first_and_may_open_the_next_list() {
    let sandbox = Sandbox::empty();
    let mut client = editor_that_shows(&sandbox);
    client.open_as("s.exp", &SHAPES.replace("ring SUBTYPE OF (shape)", "ring sub"));
    let first = client.ask_at("completion", "s.exp", "ring sub$0")["items"][0].take();
    assert!(first["textEdit"]["newText"].as_str().unwrap().starts_with("SUBTYPE OF ("), "{first}");
    assert!(first["filterText"].as_str().unwrap().starts_with("sub"), "{first}");
    assert_eq!(
        (&first["preselect"], &first["command"]["command"]),
        (&json!(true), &json!("suggest"))
    );
}

#[test]
fn a_lens_leads_to_its_places_in_the_way_that_the_client_knows() {
    let sandbox = Sandbox::with(&[("s.exp", SHAPES)]);
    let lens = |client: &mut Client| client.ask_at("codeLens", "s.exp", "")[0]["command"].take();
    let listing = lens(&mut editor_that_shows(&sandbox));
    assert_eq!([&listing["title"], &listing["command"]], ["2 subtypes", "express.showLocations"]);
    assert_eq!(listing["arguments"][2][1]["range"]["start"]["line"], 3);
    let mut capabilities = modern();
    capabilities["window"]["showDocument"] = json!({"support": true});
    let mut plain = Client::start(&sandbox.root, capabilities);
    let leading = lens(&mut plain);
    assert_eq!(leading["command"], "express-lsp.show");
    assert_eq!(leading["arguments"][0], listing["arguments"][2][0]);
    let settings = json!({"settings": {"express": {"codeLens": false}}});
    plain.notify("workspace/didChangeConfiguration", settings);
    assert_eq!(plain.ask_at("codeLens", "s.exp", ""), json!([]));
}

#[test]
fn hovers_have_no_links_in_neovim_unless_they_are_asked_for() {
    let sandbox = Sandbox::sample();
    let has_links = |editor: &str, options: Value| {
        let mut client = Client::spawn(&sandbox.root);
        client.initialize(json!({
            "capabilities": modern(),
            "clientInfo": {"name": editor},
            "rootUri": client.uri(""),
            "initializationOptions": options,
        }));
        client.ask_at("hover", COLONY, "Hive);").to_string().contains("](file:")
    };
    assert!(has_links("Visual Studio Code", json!({})) && !has_links("Neovim", json!({})));
    assert!(has_links("Neovim", json!({"hoverLinks": true})));
    assert!(!has_links("Helix", json!({"hoverLinks": false})));
}

#[test]
fn a_whole_file_is_tidied_only_when_that_is_asked_for() {
    let text = "SCHEMA s;\nUSE FROM shapes (ring, disc, ring);\n\
        TYPE round = SELECT (disc, ring); END_TYPE;\nEND_SCHEMA;\n";
    let sandbox = Sandbox::with(&[("shapes.exp", SHAPES), ("s.exp", text)]);
    let mut client = sandbox.editor();
    client.open("s.exp");
    let ask = |client: &mut Client, only: Value| {
        let mut params = client.at("s.exp", "");
        params["context"]["only"] = only;
        client.ask("textDocument/codeAction", params).as_array().unwrap().clone()
    };
    assert!(ask(&mut client, Value::Null).iter().all(|it| it["kind"] == "refactor"));
    assert_eq!(ask(&mut client, json!(["source"])).len(), 2);
    for (kind, list) in
        [("source.fixAll", "(ring, disc)"), ("source.organizeImports", "(disc, ring)")]
    {
        let [action] = &ask(&mut client, json!([kind]))[..] else { panic!("{kind}") };
        client.apply("s.exp", &action["edit"]["changes"][client.uri("s.exp")]);
        assert!(
            client.text("s.exp").contains(&format!("shapes {list};")),
            "{}",
            client.text("s.exp")
        );
    }
    assert_eq!(ask(&mut client, json!(["source"])), [Value::Null; 0]);
}
