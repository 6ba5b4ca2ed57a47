//! The server on the whole module library.

use std::collections::BTreeMap;

use analysis::{Role, Target, references};
use fastrand::Rng;
use serde_json::{Value, json};
use syntax::{Encoding, LineCol, LineIndex};
use tower_lsp::lsp_types::Url;

use crate::client::{Client, modern};
use crate::files::{files_below, shared};
use crate::sandbox::{Sandbox, brief, findings};

fn editor() -> Client {
    Client::start(&shared("corpus/stepmod"), modern())
}

pub(super) fn offset(text: &str, position: &Value) -> usize {
    let place = LineCol {
        line: position["line"].as_u64().unwrap() as u32,
        col: position["character"].as_u64().unwrap() as u32,
    };
    let lines = LineIndex::new(text);
    let offset = lines.offset(text, place, Encoding::Utf16);
    assert_eq!(lines.line_col(text, offset, Encoding::Utf16), place, "outside the document");
    offset.into()
}

fn path_of(client: &Client, uri: &str) -> String {
    Url::parse(uri)
        .unwrap()
        .to_file_path()
        .unwrap()
        .strip_prefix(&client.root)
        .unwrap()
        .to_str()
        .unwrap()
        .into()
}

#[test]
#[ignore = "reads the corpus"]
fn definitions_land_on_declarations() {
    let mut client = editor();
    for (path, name, home) in [
        (
            "modules/external_properties/arm.exp",
            "Independent_property)",
            "modules/independent_property/arm.exp",
        ),
        (
            "modules/external_properties/module.xml",
            "[$0general_property]",
            "resources/product_property_definition_schema/product_property_definition_schema.exp",
        ),
    ] {
        let found = client.ask_at("definition", path, name)[0].take();
        assert_eq!(found["uri"], client.uri(home));
        let text = client.text(home);
        assert!(text[..offset(&text, &found["range"]["start"])].ends_with("ENTITY "));
    }
}

#[test]
#[ignore = "reads the corpus"]
fn an_unsaved_rename_marks_another_module_and_undoing_it_clears_that() {
    let (class, arm, mapping) =
        ("modules/class/arm.exp", "modules/set_theory/arm.exp", "modules/set_theory/mapping.yaml");
    let mut client = Client::spawn(&shared("corpus/stepmod"));
    client.initialize(json!({
        "capabilities": modern(),
        "rootUri": client.uri(""),
        "initializationOptions": {"closedFiles": "all"},
    }));
    client.open(class);
    client.wait_for_index();
    let sound =
        |it: &Client| it.errors(arm).is_empty() && it.errors(mapping) == ["element-off-path"];
    assert!(sound(&client));
    client.replace(class, "ENTITY Class", "ENTITY Category");
    client.wait_until(|it| {
        !it.errors(arm).is_empty() && it.errors(mapping).contains(&"unknown-arm-name")
    });
    client.replace(class, "ENTITY Category", "ENTITY Class");
    client.wait_until(sound);
}

#[test]
#[ignore = "reads the corpus"]
fn renames_leave_the_diagnostics_as_they_were() {
    let (db, files) = super::library();
    let mut names = Vec::new();
    for &file in &files {
        let declared = references(&db, file)
            .filter(|it| it.role == Role::Declares && !matches!(it.target, Target::Local(..)));
        names.extend(declared.map(|it| (file, it.range)));
    }
    let seed = std::env::var("EXPRESS_LSP_SEED").map_or(3, |it| it.parse().unwrap());
    Rng::with_seed(seed).shuffle(&mut names);
    names.sort_by_key(|&(file, range)| &file.text(&db)[range] != "product_definition_relationship");

    // The names differ, so all the edits can be asked for first and made together.
    let (mut client, mut edits) =
        (editor(), BTreeMap::<String, BTreeMap<(usize, usize), String>>::new());
    for (index, &(file, range)) in names[..51].iter().enumerate() {
        let mut params = client.at_offset(
            file.path(&db).to_str().unwrap(),
            file.text(&db),
            range.start().into(),
        );
        params["newName"] = format!("renamed_{index}").into();
        for (uri, changes) in
            client.ask("textDocument/rename", params)["changes"].as_object().unwrap()
        {
            let path = path_of(&client, uri);
            let text = client.text(&path);
            for change in changes.as_array().unwrap() {
                let range = (
                    offset(&text, &change["range"]["start"]),
                    offset(&text, &change["range"]["end"]),
                );
                edits
                    .entry(path.clone())
                    .or_default()
                    .insert(range, change["newText"].as_str().unwrap().into());
            }
        }
    }
    assert!(edits.len() > 100);
    let copy = Sandbox::copy_of(&client.root);
    for (path, changes) in edits {
        let mut text = client.text(&path);
        changes.iter().rev().for_each(|(&(start, end), new)| text.replace_range(start..end, new));
        copy.write(&path, text);
    }
    let (before, after) = (findings(&client.root, &[]), findings(&copy.root, &[]));
    let only_in = |one: &[Value], other: &[Value]| {
        let other: Vec<_> = other.iter().map(brief).collect();
        one.iter()
            .filter(|it| !other.contains(&brief(it)))
            .map(Value::to_string)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        (only_in(&before, &after), only_in(&after, &before), before.len()),
        (vec![], vec![], after.len())
    );
}

/// Every range in a reply lies in its document: the one that a URI beside or above it names, or else `text`.
fn assert_inside(client: &Client, reply: &Value, text: &str) {
    match reply {
        Value::Array(items) => items.iter().take(40).for_each(|it| assert_inside(client, it, text)),
        Value::Object(fields) if fields.contains_key("character") => _ = offset(text, reply),
        Value::Object(fields) => {
            for (key, value) in fields.iter().take(40) {
                let uri = reply["uri"].as_str().or(key.starts_with("file:").then_some(key));
                assert_inside(
                    client,
                    value,
                    &uri.map_or(text.into(), |it| client.text(&path_of(client, it))),
                );
            }
        }
        _ => {}
    }
}

#[test]
#[ignore = "reads the corpus"]
fn every_request_anywhere_in_whole_and_truncated_files_answers_within_the_document() {
    const AT_A_PLACE: &str = "hover definition typeDefinition implementation references documentHighlight completion signatureHelp \
        codeAction prepareRename rename prepareTypeHierarchy prepareCallHierarchy selectionRange rangeFormatting";
    const ON_A_FILE: &str = "documentSymbol foldingRange inlayHint semanticTokens/full semanticTokens/range formatting diagnostic";
    let mut client = editor();
    let mut random =
        Rng::with_seed(std::env::var("EXPRESS_LSP_SEED").map_or(4, |it| it.parse().unwrap()));
    let (schemas, mappings): (Vec<_>, Vec<_>) =
        files_below(&client.root).into_iter().partition(|it| it.ends_with(".exp"));
    for round in 0..60 {
        let path = random.choice(if round % 3 == 0 { &mappings } else { &schemas }).unwrap();
        let mut text = client.text(path).replace("\r\n", "\n");
        if round % 2 == 0 {
            text.truncate(text.floor_char_boundary(random.usize(..=text.len())));
        }
        client.open_as(path, &text);
        let places: Vec<_> = (0..6)
            .map(|_| text.floor_char_boundary(random.usize(..=text.len())))
            .chain([text.len()])
            .collect();
        let requests =
            places.iter().flat_map(|&at| AT_A_PLACE.split(' ').map(move |method| (method, at)));
        for (method, at) in requests.chain(ON_A_FILE.split(' ').map(|method| (method, 0))) {
            let mut params = client.at_offset(path, &text, at);
            params["range"]["end"] =
                crate::client::position(&text, if at == 0 { text.len() } else { at });
            let reply = client.call(&format!("textDocument/{method}"), params.clone());
            let is_refusal = method.ends_with("ename") && reply["error"]["code"] == -32803;
            assert!(reply.get("error").is_none() || is_refusal, "{method} {params}: {reply}");
            assert_inside(&client, &reply["result"], &text);
            let onward: &[&str] = match method {
                "prepareTypeHierarchy" => &["typeHierarchy/supertypes", "typeHierarchy/subtypes"],
                "prepareCallHierarchy" => {
                    &["callHierarchy/incomingCalls", "callHierarchy/outgoingCalls"]
                }
                _ => &[],
            };
            for method in onward.iter().filter(|_| reply["result"].is_array()) {
                assert!(client.ask(method, json!({"item": reply["result"][0]})).is_array());
            }
        }
        client.close(path);
    }
}
