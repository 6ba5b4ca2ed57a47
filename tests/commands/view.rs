//! `express-lsp view`

use serde_json::{Value, json};

use crate::Folder;

const EXAMPLE: &str = "schemas/modules/colony/examples/hived_and_swarming.stp";
const MAPPING: &str = "schemas/modules/colony/mapping.yaml";

fn view(options: &str) -> String {
    format!("view {EXAMPLE} --module schemas/modules/colony {options}")
}

fn objects(folder: &Folder, entity: &str) -> Vec<Value> {
    let run = folder.run(&view(&format!("--format json --entity {entity}")));
    assert_eq!(run.status, 0, "{run:?}");
    run.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn with_change(file: &str, old: &str, new: &str) -> Folder {
    let folder = Folder::new();
    let text = folder.read(file);
    assert!(text.contains(old), "{old}");
    folder.write(file, text.replacen(old, new, 1));
    folder
}

#[test]
fn the_examples_run() {
    Folder::new().run_examples("view.md", 0);
}

#[test]
fn the_mappings_of_imported_modules_run_too() {
    let hives = objects(&Folder::new(), "hive");
    assert_eq!(hives.len(), 1);
    assert_eq!(hives[0]["attributes"]["boxes"], json!([{"instance": 4}, {"instance": 5}]));
}

#[test]
fn a_fault_against_the_arm_is_a_warning_that_names_the_instance() {
    let folder = with_change(EXAMPLE, "#3=EQUIPMENT_PLACEMENT(#2,#1);", "");
    let faults = &objects(&folder, "Hive")[0]["faults"];
    assert_eq!(
        (&faults[0]["attribute"], &faults[0]["kind"]),
        (&json!("stands_in"), &json!("no-value"))
    );
    let run = folder.run(&view("--deny-warnings"));
    assert!(
        run.status == 1 && run.err.contains("arm-violated") && run.err.contains("#2"),
        "{run:?}"
    );
}

#[test]
fn an_entry_with_an_error_is_named_and_the_others_run() {
    let folder = with_change(MAPPING, "accommodation.shelter", "accommodation.sheltr");
    let run = folder.run(&view(""));
    assert!(run.err.contains("entry-not-run") && run.err.contains("housed_in"), "{run:?}");
    assert!(run.out.contains("headed_by = #12"), "{run:?}");
}

#[test]
fn a_broken_instance_is_reported_and_the_others_are_shown() {
    let run = with_change(EXAMPLE, "('C2','honey bee')", "('C2' 'honey bee')").run(&view(""));
    assert!(run.status == 1 && run.err.contains("data-syntax"), "{run:?}");
    assert!(run.out.contains("#10 Colony") && !run.out.contains("#20 Colony"), "{run:?}");
}

#[test]
fn what_cannot_be_viewed_is_refused_with_the_cause() {
    let folder = Folder::new();
    folder.refuses(&view("--entity Colonny"), "did you mean `Colony`?");
    folder.refuses(&format!("view {EXAMPLE} --module schemas/resources"), "is no module");
    folder.refuses("view missing.stp --module schemas/modules/colony", "missing.stp");
    folder.write("empty.stp", "");
    folder.refuses("view empty.stp --module schemas/modules/colony", "empty.stp");
    with_change(EXAMPLE, "COLONY_MIM", "ELSEWHERE").refuses(&view(""), "ELSEWHERE");
}
