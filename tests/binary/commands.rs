//! What an editor can ask for beyond the protocol's own features.

use std::process::Command;

use serde_json::json;

use crate::client::{Client, modern};
use crate::sandbox::*;

fn page(client: &mut Client, command: &str, path: &str) -> Result<String, String> {
    let page = client.command(command, json!({"uri": client.uri(path)}))?;
    Ok(page["text"].as_str().unwrap().into())
}

#[test]
fn the_long_form_is_that_of_the_command_line_and_follows_unsaved_edits() {
    let sandbox = Sandbox::sample();
    let mut client = sandbox.editor();
    assert_eq!(
        page(&mut client, "longForm", COLONY),
        Ok(sandbox.run(&format!("long-form {COLONY}")).out)
    );
    assert!(page(&mut client, "longForm", MAPPING).unwrap().contains("SCHEMA Colony_mim_lf"));
    client.open(COLONY);
    client.replace(COLONY, "OPTIONAL INTEGER", "Qeen");
    let warned = page(&mut client, "longForm", COLONY).unwrap();
    assert!(warned.starts_with("-- warning: ") && warned.contains(": Qeen;"), "{warned}");
    client.replace(COLONY, "USE FROM Hive_arm", "USE FROM Skep_arm");
    let refusal = page(&mut client, "longForm", COLONY).unwrap_err();
    assert!(refusal.contains("arm.exp:") && refusal.contains("Skep_arm"), "{refusal}");
    assert!(page(&mut client, "longForm", "README.md").is_err());
}

#[test]
fn a_rules_code_links_to_its_explanation() {
    let sandbox = Sandbox::with(&[("s.exp", "SCHEMA s; USE FROM t; END_SCHEMA;")]);
    let mut capabilities = modern();
    capabilities["experimental"] = json!({"expressExplainUri": "rule:/{code}.md"});
    let mut client = Client::start(&sandbox.root, capabilities);
    client.open("s.exp");
    assert_eq!(
        client.diagnostics("s.exp")[0]["codeDescription"]["href"],
        "rule:/unknown-schema.md"
    );
    let page = client.command("explain", json!({"code": "unknown-schema"})).unwrap();
    assert!(page["text"].as_str().unwrap().starts_with("# unknown-schema\n"));
    let refusal = client.command("explain", json!({"code": "unknown-shema"})).unwrap_err();
    assert!(refusal.ends_with("did you mean `unknown-schema`?"));
}

#[test]
fn a_schema_is_compared_with_a_git_revision() {
    let shop = "SCHEMA shop; USE FROM stock; ENTITY shelf; holds : item; END_ENTITY; END_SCHEMA;";
    let stock = "SCHEMA stock; ENTITY item; END_ENTITY; END_SCHEMA;";
    let sandbox = Sandbox::with(&[("a b/shop.exp", shop), ("stock.exp", stock)]);
    let mut client = sandbox.editor();
    let git = |arguments: &str| {
        let mut git = Command::new("git");
        git.args([
            "-c",
            "user.name=A",
            "-c",
            "user.email=a@example.org",
            "-c",
            "commit.gpgsign=false",
        ]);
        assert_eq!(run_in(&sandbox.root, git.args(arguments.split(' '))).status, 0);
    };
    assert!(page(&mut client, "compare", "stock.exp").unwrap_err().starts_with("git says: "));
    for arguments in ["init -q", "add .", "commit -qm first"] {
        git(arguments);
    }
    assert_eq!(page(&mut client, "compare", "a b/shop.exp").unwrap(), "No differences.\n");
    client.open("a b/shop.exp");
    client.replace("a b/shop.exp", "holds : item;", "holds : item; width : REAL;");
    let changes = page(&mut client, "compare", "a b/shop.exp").unwrap();
    assert!(changes.contains("width") && changes.contains("breaking"), "{changes}");
    client.open_as("new.exp", "SCHEMA brand_new; END_SCHEMA;");
    assert!(page(&mut client, "compare", "new.exp").unwrap().contains("brand"));
    for revision in ["v9", "--output=written"] {
        let argument = json!({"uri": client.uri("stock.exp"), "revision": revision});
        assert_eq!(
            client.command("compare", argument),
            Err(format!("git knows no revision `{revision}`"))
        );
    }
}
