//! `express-lsp validate --why` and `express-lsp eval`

use std::process::Command;

use serde_json::{Value, json};

use crate::{Folder, blocks};

/// A folder with the schema and the file of the manual's page.
fn pantry() -> Folder {
    let folder = Folder::new();
    folder.write("pantry.exp", &blocks("why.md", "express")[0]);
    folder.write("home.stp", &blocks("why.md", "step")[0]);
    folder
}

/// The standard output and error of a command, and its exit status.
fn run(folder: &Folder, arguments: &[&str], threads: &str) -> (String, i32) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_express-lsp"));
    command.current_dir(folder.path("")).args(arguments).env("EXPRESS_LSP_THREADS", threads);
    let output = command.output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (printed, output.status.code().unwrap())
}

#[test]
fn the_examples_run() {
    let (folder, sessions) = (pantry(), blocks("why.md", "console").concat());
    for example in sessions.split("$ express-lsp ").skip(1) {
        let (line, shown) = example.split_once('\n').unwrap();
        let mut parts = line.split('\'');
        let words = parts.next().unwrap().split_whitespace();
        let arguments: Vec<_> = words.chain(parts.next()).collect();
        let status = i32::from(shown.contains("error") || shown.contains("violated"));
        assert_eq!(run(&folder, &arguments, "1"), (shown.to_owned(), status), "{line}");
    }
}

#[test]
fn why_explains_the_instance_that_is_asked_about() {
    let folder = pantry();
    folder.write("home.stp", folder.read("home.stp").replace("#4=", "#5=SHELF((#1));#4="));
    let holds = folder.run("validate home.stp --why shelf --instance #5");
    assert!(
        holds.status == 0 && holds.out.starts_with("`shelf.WR1` holds for #5 (shelf)"),
        "{holds:?}"
    );
    assert!(!holds.out.contains("are_light` returns"), "{holds:?}");

    let run = folder.run("validate home.stp --why jars_are_shelved.wr1 --format json");
    let object: Value = serde_json::from_str(&run.out).unwrap();
    let keys = ["instance", "instances", "verdict"].map(|key| &object[key]);
    assert_eq!(keys, [&json!(null), &json!([3]), &json!("violated")]);
    assert_eq!(
        [&object["tree"]["kind"], &object["tree"]["line"]],
        [&json!("finds-none"), &json!(16)]
    );

    folder.refuses("validate home.stp --why shelf.WR9", "`shelf` has `shelf.WR1`");
    folder.refuses("validate home.stp --why shelv.WR1", "did you mean `shelf.WR1`?");
    folder.refuses("validate home.stp --why shelf.WR1 --instance 1", "does not apply to #1 (jar)");
    folder.refuses("validate home.stp --why shelf.WR1 --instance 77", "has no instance #77");
    folder.refuses("validate home.stp home.stp --why shelf.WR1", "takes one file");
}

/// The budget of a rule that runs away shrinks from instance to instance, and each message quotes it.
#[test]
fn a_runaway_rule_has_the_same_verdicts_on_any_number_of_threads() {
    let folder = pantry();
    folder.write(
        "pantry.exp",
        "SCHEMA pantry; ENTITY jar; count : INTEGER; WHERE WR1: (count = 0) OR (SIZEOF([0 : count]) > 0); END_ENTITY; END_SCHEMA;",
    );
    let count = |number: u32| match number % 400 {
        0 => 99_000_000,
        1 => 30_000,
        _ => 0,
    };
    let jars: String =
        (1..=12_000).map(|number| format!("#{number}=JAR({});\n", count(number))).collect();
    let text = folder.read("home.stp");
    let (head, _) = text.split_once("#1=").unwrap();
    folder.write("home.stp", format!("{head}{jars}ENDSEC;\nEND-ISO-10303-21;\n"));
    let [one, several] =
        ["1", "5"].map(|threads| run(&folder, &["validate", "home.stp", "--format=json"], threads));
    assert!(one.0.matches("rule-not-evaluated").count() >= 30, "{one:?}");
    assert_eq!(one, several);
}
