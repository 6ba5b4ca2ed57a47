//! From an edit of a rule to the diagnostics of the examples that test it.

use std::path::Path;

use crate::client::{Client, modern};
use crate::files::shared;
use crate::{milliseconds, quantile, row};

/// Makes the first rule after `anchor` false and then true again, and waits each time for `example`,
/// which is not open, to say so.
fn toggle_rule(root: &Path, schema: &str, anchor: &str, example: &str) -> String {
    const SPOILER: &str = " FALSE; TOGGLED :";
    let mut client = Client::start(root, modern());
    client.open(schema);
    client.wait_for_index();
    let text = client.text(schema);
    let after = |from: usize, word: &str| from + text[from..].find(word).expect(word) + word.len();
    let at = after(after(after(0, anchor), "WHERE"), ":");
    let faults = client.errors(example).len();
    let is_broken = |client: &Client| client.errors(example).len() > faults;
    let mut times = Vec::new();
    for round in 0..100 {
        let breaks = round % 2 == 0;
        let params = match breaks {
            true => client.change(schema, at..at, SPOILER),
            false => client.change(schema, at..at + SPOILER.len(), ""),
        };
        times.push(milliseconds(|| {
            client.notify("textDocument/didChange", params);
            client.wait_until(|client| is_broken(client) == breaks);
        }));
    }
    format!("{:.1} ms (median {:.1})", quantile(times.iter().copied(), 0.95), quantile(times, 0.5))
}

pub fn edit_to_diagnostics() {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("schemas");
    let example = "modules/inspection/examples/spring_visit.stp";
    row(
        "edit of a rule to the diagnostics of an example two modules away, in the sample library, p95",
        &toggle_rule(&samples, "modules/hive/mim.exp", "ENTITY frame_box", example),
    );

    let (schema, example) = ("ap210e2_v1_40_mim_lf.exp", "KOA_0402_1E_RK73B_with_gdt.stp");
    let folder = tempfile::tempdir().expect("a temporary folder");
    for name in [schema, example] {
        let copied = std::fs::read(shared("data/ap210").join(name)).expect("the shared data");
        std::fs::write(folder.path().join(name), copied).expect("a copy");
    }
    std::fs::write(folder.path().join("express.toml"), "examples = ['*.stp']").expect("settings");
    row(
        "edit of a rule in the AP210 long form to the diagnostics of a 30 kB example, p95",
        &toggle_rule(folder.path(), schema, "ENTITY representation_item", example),
    );
}
