//! What an editor can ask for beyond the protocol's own features.

use std::process::Command;

use serde_json::{Value, json};

use crate::client::{Client, modern};
use crate::sandbox::*;

fn page(client: &mut Client, command: &str, path: &str) -> Result<String, String> {
    let page = client.command(command, json!({"uri": client.uri(path)}))?;
    Ok(page["text"].as_str().unwrap().into())
}

fn commit_all(sandbox: &Sandbox) {
    let settings = "-c user.name=A -c user.email=a@example.org -c commit.gpgsign=false";
    for command in ["init -q", "add .", "commit -qm first"] {
        let arguments = settings.split(' ').chain(command.split(' '));
        assert_eq!(run_in(&sandbox.root, Command::new("git").args(arguments)).status, 0);
    }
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
fn coverage_is_of_one_module_or_of_all() {
    let sandbox = Sandbox::sample();
    let mut client = sandbox.editor();
    let one = page(&mut client, "coverage", "modules/colony/mim.exp").unwrap();
    assert_eq!(one, sandbox.run("check --coverage modules/colony").out);
    let all = client.command("coverage", json!([])).unwrap();
    assert_eq!(all["text"], sandbox.run("check --coverage").out);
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
    assert!(page(&mut client, "compare", "stock.exp").unwrap_err().starts_with("git says: "));
    commit_all(&sandbox);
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

#[test]
fn a_mapping_is_compared_with_its_module() {
    let sandbox = Sandbox::sample();
    commit_all(&sandbox);
    sandbox.replace(COLONY, "OPTIONAL INTEGER", "INTEGER");
    sandbox.replace(MAPPING, "attribute: housed_in", "attribute: lives_in");
    let changes = page(&mut sandbox.editor(), "compare", MAPPING).unwrap();
    assert!(changes.contains("year_of_emergence") && changes.contains("lives_in"), "{changes}");
}

#[test]
fn a_large_schema_is_drawn_in_pages_that_lead_to_one_another() {
    let entity = |n: usize| format!("ENTITY part_{n}; next : part_{}; END_ENTITY;\n", (n + 1) % 90);
    let text = format!("SCHEMA chain;\n{}END_SCHEMA;", (0..90).map(entity).collect::<String>());
    let sandbox = Sandbox::with(&[("chain.exp", &text)]);
    let mut client = sandbox.editor();
    let mut params = client.about("chain.exp");
    let first = client.ask("express/diagram", params.clone());
    let jump = first["jumps"].as_array().unwrap().iter().find(|it| it.is_object()).unwrap();
    params["page"] = jump["page"].clone();
    let other = client.ask("express/diagram", params.clone());
    assert!(other["page"] == jump["page"] && other["svg"] != first["svg"]);
    assert!(other["links"][jump["link"].as_u64().unwrap() as usize].is_object());
    params["page"] = 999.into();
    assert_eq!(client.ask("express/diagram", params)["page"], first["pages"]);

    client.open("chain.exp");
    client.replace("chain.exp", "ENTITY part_45; next", "ENTITY part_45; onward");
    let at_cursor = client.ask("express/diagram", client.at("chain.exp", "onward"));
    assert!(at_cursor["svg"].as_str().unwrap().contains("onward"));
}

#[test]
fn a_mapping_draws_its_arm_or_the_mim_along_a_path() {
    let sandbox = Sandbox::sample();
    let mut client = sandbox.editor();
    let homes = |diagram: Value| {
        let links = diagram["links"].as_array().unwrap().iter();
        Vec::from_iter(links.map(|link| link["uri"].as_str().unwrap().ends_with("arm.exp")))
    };
    assert!(
        homes(client.ask("express/diagram", client.about(MAPPING))).iter().all(|&is_arm| is_arm)
    );
    let along = homes(client.ask("express/diagram", client.at(MAPPING, "->")));
    assert!(along.len() > 1 && !along.contains(&true));
    let refusal = client.call("express/diagram", client.at(MAPPING, ""));
    assert!(refusal["error"]["message"].as_str().unwrap().starts_with("put the cursor"));
}

#[test]
fn a_description_comes_with_the_places_of_its_links() {
    let text = "SCHEMA s;\nENTITY a; END_ENTITY;\nENTITY b; END_ENTITY;\n\
        (*\"s.a\" Stands by a <<express:s.b,b>>. *)\nEND_SCHEMA;";
    let sandbox = Sandbox::with(&[("s.exp", text)]);
    let mut client = sandbox.editor();
    let found = client.ask("express/description", client.at("s.exp", "ENTITY $0a"));
    assert!(found["asciidoc"].as_str().unwrap().contains("Stands by a <<express-link-0,b>>"));
    assert_eq!(found["links"][0]["range"]["start"]["line"], 2);
    assert_eq!(found["location"]["uri"], client.uri("s.exp"));

    // The HTML leads to the source of what it does not show. The whole document shows it.
    let html = found["html"].as_str().unwrap();
    let number = html.split("Stands by a <a href=\"#\" data-source=\"").nth(1).unwrap();
    let number: usize = number.split('"').next().unwrap().parse().unwrap();
    assert_eq!(found["sources"][number], found["links"][0]);
    let document = client.ask("express/document", client.at("s.exp", "ENTITY $0a"));
    assert!(document["html"].as_str().unwrap().contains("Stands by a <a href=\"#schema.s.b\">"));
    assert_eq!(document["anchor"], "schema.s.a");
}
