//! The server as an editor sees it: from sending a message to having read the answer.

use std::time::Duration;

use fastrand::Rng;

use crate::client::{Client, modern};
use crate::files::shared;
use crate::{AP242, milliseconds, quantile, row};

const RESOURCE: &str = "resources/geometry_schema/geometry_schema.exp";
const REPRESENTATION: &str = "resources/representation_schema/representation_schema.exp";
const PRODUCTS: &str = "resources/product_definition_schema/product_definition_schema.exp";
const MODULE: [&str; 3] = [
    "modules/assembly_module_with_cable_component/mim.exp",
    "modules/assembly_module_with_cable_component/arm.exp",
    "modules/assembly_module_with_cable_component/module.xml",
];

pub fn spread(times: Vec<f64>) -> String {
    format!("{:.1} ms (median {:.1})", quantile(times.iter().copied(), 0.95), quantile(times, 0.5))
}

fn resident_megabytes(client: &Client) -> f64 {
    let status =
        std::fs::read_to_string(format!("/proc/{}/status", client.process.id())).expect("Linux");
    let kilobytes = status.lines().find_map(|line| {
        line.strip_prefix("VmRSS:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok()
    });
    kilobytes.expect("a resident size") * 1024.0 / 1e6
}

/// Lets the server finish what it does when typing pauses.
fn pause() {
    std::thread::sleep(Duration::from_millis(600));
}

/// The time from an edit to the diagnostics of the edited text.
pub fn keystroke(
    client: &mut Client,
    path: &str,
    range: std::ops::Range<usize>,
    text: &str,
) -> f64 {
    let params = client.change(path, range, text);
    milliseconds(|| {
        client.notify("textDocument/didChange", params);
        client.diagnostics(path);
    })
}

/// Types a condition, letter by letter, into rules spread over a file. Most of the texts have a syntax error.
fn type_in_rules(client: &mut Client, path: &str) -> Vec<f64> {
    const TYPED: &str = "EXISTS(SELF) AND ";
    let text = client.text(path).to_ascii_uppercase();
    let labels =
        text.match_indices("WR1").filter(|(at, _)| text[at + 3..].trim_start().starts_with(':'));
    let rules: Vec<_> = labels.filter_map(|(at, _)| Some(at + text[at..].find(':')? + 1)).collect();
    let mut times = Vec::new();
    for &start in rules.iter().step_by(rules.len() / 10) {
        for index in 0..TYPED.len() {
            times.push(keystroke(
                client,
                path,
                start + index..start + index,
                &TYPED[index..=index],
            ));
        }
        times.push(keystroke(client, path, start..start + TYPED.len(), ""));
    }
    times
}

/// Asks at the second letter of words spread over files. Every tenth request follows an edit.
fn requests(client: &mut Client, paths: &[&str], method: &str) -> Vec<f64> {
    let mut random = Rng::with_seed(1);
    let mut times = Vec::new();
    for path in paths {
        let text = client.text(path);
        let starts_word = |&at: &usize| {
            matches!(
                text.as_bytes()[at - 1..=at + 1],
                [b' ' | b'(' | b'.', b'A'..=b'z', b'a'..=b'z']
            )
        };
        let words: Vec<_> = (1..text.len() - 1).filter(starts_word).collect();
        for count in 0..100 {
            if count % 10 == 0 {
                keystroke(client, path, text.len()..text.len(), " ");
            }
            let params = client.at_offset(path, &text, words[random.usize(..words.len())] + 2);
            times
                .push(milliseconds(|| drop(client.ask(&format!("textDocument/{method}"), params))));
        }
    }
    times
}

pub fn in_library() {
    let root = shared("corpus/stepmod");
    let start = || {
        let mut client = None;
        milliseconds(|| {
            let client = client.insert(Client::start(&root, modern()));
            client.open(MODULE[0]);
            client.diagnostics(MODULE[0]);
        })
    };
    let starts = std::iter::repeat_with(start).take(11);
    row(
        "start to the first diagnostics of an open module, median",
        &format!("{:.0} ms", quantile(starts, 0.5)),
    );

    let mut client = Client::start(&root, modern());
    client.wait_for_index();
    pause();
    row(
        "resident memory of the server, whole library checked",
        &format!("{:.0} MB", resident_megabytes(&client)),
    );
    let open = [&MODULE[..], &[RESOURCE, REPRESENTATION, PRODUCTS]].concat();
    open.iter().for_each(|path| client.open(path));
    pause();
    row(
        "keystroke in a rule of geometry_schema to its diagnostics, p95",
        &spread(type_in_rules(&mut client, RESOURCE)),
    );
    row(
        "new entity in representation_schema to the diagnostics of six open files, p95",
        &spread(new_entities(&mut client)),
    );
    for method in ["hover", "definition", "completion"] {
        pause();
        row(
            &format!("{method} in those files, p95"),
            &spread(requests(&mut client, &open, method)),
        );
    }
    let references = (0..20).map(|_| {
        let end = client.text(PRODUCTS).len();
        keystroke(&mut client, PRODUCTS, end..end, " ");
        let params = client.at(PRODUCTS, "ENTITY $0product_definition;");
        milliseconds(|| drop(client.ask("textDocument/references", params)))
    });
    row("references to product_definition after an edit, p95", &spread(references.collect()));
}

/// Files are checked in the order of their last edit. The module's MIM is made the last, and waits for the new entity.
fn new_entities(client: &mut Client) -> Vec<f64> {
    let mut times = Vec::new();
    for count in 0..20 {
        client.replace(
            MODULE[0],
            "END_SCHEMA",
            &format!("ENTITY user_{count} SUBTYPE OF (new_{count}); END_ENTITY; END_SCHEMA"),
        );
        client.replace(
            MODULE[0],
            "USE FROM",
            &format!("USE FROM representation_schema (new_{count}); USE FROM"),
        );
        client.diagnostics(MODULE[0]);
        for path in [MODULE[1], MODULE[2], RESOURCE, PRODUCTS] {
            keystroke(client, path, 0..0, "");
        }
        pause();
        let end = client.text(REPRESENTATION).find("END_SCHEMA").expect("a whole schema");
        let params = client.change(
            REPRESENTATION,
            end..end,
            &format!("ENTITY new_{count}; a : label; END_ENTITY;\n"),
        );
        assert!(!client.errors(MODULE[0]).is_empty());
        times.push(milliseconds(|| {
            client.notify("textDocument/didChange", params);
            client.wait_until(|it| it.errors(MODULE[0]).is_empty());
        }));
    }
    times
}

pub fn in_long_form() {
    let mut client = Client::spawn(&shared("corpus/long-forms"));
    client.initialize(serde_json::json!({"capabilities": modern()}));
    client.open(AP242);
    client.wait_for_index();
    pause();
    row(
        "keystroke in a rule of the AP242 long form to its diagnostics, p95",
        &spread(type_in_rules(&mut client, AP242)),
    );
    for method in ["hover", "definition", "completion"] {
        row(
            &format!("{method} in the AP242 long form, p95"),
            &spread(requests(&mut client, &[AP242], method)),
        );
    }
}

/// Each edit gives an entity, an attribute, a type, a variable and a type string names that were never there before.
pub fn ever_new_names() {
    let mut client = Client::start(&shared("corpus/stepmod"), modern());
    client.open(PRODUCTS);
    client.wait_for_index();
    let start = client.text(PRODUCTS).find("END_SCHEMA").expect("a whole schema");
    let (mut length, mut after_first) = (0, 0.0);
    for count in 1..=10_000 {
        let new = format!(
            "ENTITY e{count}; a{count} : t{count}; WHERE 'PRODUCT_SCHEMA.S{count}' IN TYPEOF(v{count}.b{count}); SELF.c{count}; END_ENTITY;\n"
        );
        keystroke(&mut client, PRODUCTS, start..start + length, &new);
        length = new.len();
        client.heard.clear();
        if count % 500 == 0 {
            pause();
        }
        if count == 1000 {
            after_first = resident_megabytes(&client);
        }
    }
    let last = resident_megabytes(&client);
    let growth =
        format!("{:+.1}%: {after_first:.0} MB to {last:.0} MB", (last / after_first - 1.0) * 100.0);
    row("resident memory from edit 1,000 to edit 10,000 of ever new names", &growth);
}
