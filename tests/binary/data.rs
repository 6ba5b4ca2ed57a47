//! Exchange files in the editor and in `check`: open ones, and the examples that test a schema.

use serde_json::{Value, json};

use crate::client::Client;
use crate::sandbox::*;

const SHOP: &str = "SCHEMA shop;
ENTITY item; price : REAL; WHERE WR1: price > 0; END_ENTITY;
ENTITY sale; sold : item; END_ENTITY;
END_SCHEMA;
";

fn exchange(instances: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
         FILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('SHOP'));\nENDSEC;\n\
         DATA;\n{instances}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

/// More than the server checks between two keystrokes.
fn many_items() -> String {
    (10..30_000).map(|number| format!("#{number}=ITEM(2.);\n")).collect()
}

fn codes(diagnostics: &[Value]) -> Vec<&str> {
    diagnostics.iter().map(|it| it["code"].as_str().unwrap()).collect()
}

#[test]
fn a_document_of_any_name_is_data_if_its_language_says_so() {
    let sandbox = Sandbox::empty();
    let mut client = sandbox.editor();
    let text = exchange("#1=ITEM(2.;");
    let document = json!({"uri": "untitled:1", "languageId": "step", "version": 1, "text": text});
    client.notify("textDocument/didOpen", json!({"textDocument": document}));
    client.wait_until(|it| it.errors("untitled:1") == ["data-syntax"]);
}

#[test]
fn a_systemtap_script_is_left_alone() {
    let sandbox = Sandbox::with(&[("shop.exp", SHOP), ("probe.stp", "probe begin { exit() } #1")]);
    let mut client = sandbox.editor();
    client.open("probe.stp");
    assert_eq!(client.diagnostics("probe.stp"), [Value::Null; 0]);
    assert_eq!(client.ask_at("hover", "probe.stp", "#$01"), Value::Null);
    assert_eq!(client.ask_at("completion", "probe.stp", "ex$0it")["items"], json!([]));
}

#[test]
fn only_examples_are_checked_while_they_are_closed() {
    let broken = exchange("#1=ITEM(2.;");
    let sandbox =
        Sandbox::with(&[("shop.exp", SHOP), ("examples/a.stp", &broken), ("b.stp", &broken)]);
    assert_eq!(sandbox.run("check").err, "checked 1 file: no problems\n");
    let mut client = sandbox.editor();
    client.wait_for_index();
    assert!(client.published.is_empty());
    sandbox.write("express.toml", "examples = ['examples', 'tests/*.stp']");
    client.wait_until(|it| it.errors("examples/a.stp") == ["data-syntax"]);
    sandbox.write("examples/more/c.P21", &broken);
    client.wait_until(|it| it.errors("examples/more/c.P21") == ["data-syntax"]);
    client.open("b.stp");
    assert_eq!(codes(client.diagnostics("b.stp")), ["data-unchecked", "data-syntax"]);
    client.close("b.stp");
    client.wait_until(|it| it.errors("b.stp").is_empty());

    let said = sandbox.run("check").err.replace('\\', "/");
    assert!(
        said.starts_with("warning: skipped tests/*.stp: `examples` names it, but no"),
        "{said}"
    );
    let refused = sandbox.run("check b.stp");
    assert!(refused.status == 2 && refused.err.contains("`express-lsp validate`"));
}

#[test]
fn a_large_file_is_checked_but_gets_hints_and_colours_only_for_a_part() {
    let sandbox = Sandbox::with(&[("shop.exp", SHOP), ("express.toml", "examples = '*.stp'")]);
    sandbox.write("large.stp", exchange(&(many_items() + "#1=ITEM(2.;")));
    let mut pulling = Client::start(
        &sandbox.root,
        json!({
            "textDocument": {"diagnostic": {}},
            "workspace": {"diagnostics": {"refreshSupport": true}},
        }),
    );
    let pull = |client: &mut Client| {
        client.ask("workspace/diagnostic", json!({"previousResultIds": []}))["items"].take()
    };
    let mut pulled = pull(&mut pulling);
    while pulled == json!([]) {
        pulling.wait_until(|it| !it.heard.is_empty());
        pulling.heard.clear();
        pulled = pull(&mut pulling);
    }
    assert_eq!(pulled[0]["items"][1]["code"], "data-syntax");

    let mut client = sandbox.editor();
    client.wait_until(|it| it.errors("large.stp") == ["data-syntax"]);
    client.open("large.stp");
    client.replace("large.stp", "(2.;", "(2.);");
    assert_eq!(client.diagnostics("large.stp"), [Value::Null; 0]);
    assert_eq!(client.ask_at("semanticTokens/full", "large.stp", ""), Value::Null);
    let part = client.ask_at("semanticTokens/range", "large.stp", "#99=I$0TEM");
    assert_ne!(part["data"], json!([]));
}

/// A schema whose rule runs away on each item, and a file with many items and one fault.
fn slow_shop() -> Sandbox {
    let slow = "FUNCTION spin(x : REAL) : BOOLEAN;
        REPEAT WHILE x > 0; x := x + 1; END_REPEAT; RETURN (TRUE);
        END_FUNCTION; END_SCHEMA;";
    let schema = SHOP.replace("price > 0", "spin(price)").replace("END_SCHEMA;", slow);
    let items: String = (10..5000).map(|number| format!("#{number}=ITEM({number}.);\n")).collect();
    Sandbox::with(&[("shop.exp", &schema), ("slow.stp", &exchange(&(items + "#1=SALE($);")))])
}

#[test]
fn faults_of_structure_are_marked_and_withdrawn_before_the_rules_end() {
    let sandbox = slow_shop();
    let mut client = sandbox.editor();
    client.open("slow.stp");
    assert_eq!(codes(client.diagnostics("slow.stp")), ["missing-value"]);
    client.replace("slow.stp", "SALE($)", "SALE(#10)");
    assert_eq!(codes(client.diagnostics("slow.stp")), [""; 0]);
    client.replace("slow.stp", "SALE(#10)", "SALE(#10");
    assert_eq!(codes(client.diagnostics("slow.stp")), ["data-syntax"]);
}

#[test]
fn a_pull_is_answered_before_the_rules_end() {
    let sandbox = slow_shop();
    let capabilities = json!({
        "textDocument": {"diagnostic": {}},
        "workspace": {"diagnostics": {"refreshSupport": true}},
    });
    let mut client = Client::start(&sandbox.root, capabilities);
    client.open("slow.stp");
    let pulled = client.ask("textDocument/diagnostic", client.about("slow.stp"));
    assert_eq!(codes(pulled["items"].as_array().unwrap()), ["missing-value"]);
}

#[test]
fn a_violation_leads_to_its_offenders_and_can_say_why() {
    let rule = "RULE cheap FOR (item); WHERE WR1: SIZEOF(QUERY(i <* item | i.price > 5)) = 0; END_RULE;\nEND_SCHEMA;";
    let data = exchange("#1=ITEM(2.);\n#2=ITEM(7.);\n#3=ITEM(9.);");
    let sandbox =
        Sandbox::with(&[("shop.exp", &SHOP.replace("END_SCHEMA;", rule)), ("sale.stp", &data)]);
    let mut capabilities = crate::client::modern();
    capabilities["textDocument"]["publishDiagnostics"] = json!({"relatedInformation": true});
    let mut client = Client::start(&sandbox.root, capabilities);
    client.open("sale.stp");
    client.wait_until(|client| client.errors("sale.stp") == ["rule-violated"]);
    let diagnostic = client.diagnostics("sale.stp")[0].clone();
    let related = diagnostic["relatedInformation"].as_array().unwrap().iter();
    let lines: Vec<_> = related.map(|place| &place["location"]["range"]["start"]["line"]).collect();
    assert_eq!(lines, [3, 8, 9]);

    let (uri, range) = (client.uri("sale.stp"), &diagnostic["range"]);
    let params =
        json!({"textDocument": {"uri": uri}, "range": range, "context": {"diagnostics": []}});
    let actions = client.ask("textDocument/codeAction", params);
    assert_eq!(actions[0]["title"], "Why is cheap.WR1 violated?");
    let page = client.ask("workspace/executeCommand", actions[0]["command"].clone());
    assert!(page["text"].as_str().unwrap().contains("`i.price` is 7.0, in #2 (item)"), "{page}");
    let targets: Vec<_> =
        page["links"].as_array().unwrap().iter().map(|link| &link["target"]).collect();
    assert!(
        targets.iter().any(|target| target["uri"] == uri && target["range"]["start"]["line"] == 8)
    );
    assert!(targets.iter().any(|target| target["uri"] == client.uri("shop.exp")));

    let arguments = [json!({"uri": uri, "expression": "#3.price - #1.price"})];
    let page = client.ask(
        "workspace/executeCommand",
        json!({"command": "express-lsp.eval", "arguments": arguments}),
    );
    assert!(page["text"].as_str().unwrap().contains("\n= 7.0\n"), "{page}");
}
