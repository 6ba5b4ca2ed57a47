//! `validate` on published exchange files.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::files::{files_below, shared};

fn findings(file: &Path, schema: &Path) -> Vec<Value> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_express-lsp"));
    let output = command
        .args(["validate", "--format", "json", "--schema"])
        .arg(schema)
        .arg(file)
        .output()
        .unwrap();
    assert!(
        matches!(output.status.code(), Some(0 | 1)),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    serde_json::Deserializer::from_slice(&output.stdout).into_iter().map(Result::unwrap).collect()
}

fn has(findings: &[Value], code: &str) -> bool {
    findings.iter().any(|it| it["code"] == code)
}

/// The name of each file in a folder that has an extension, with its findings.
fn each_in(folder: &str, extension: &str, schema: &str) -> Vec<(String, Vec<Value>)> {
    let (folder, schema) = (shared(folder), shared(schema));
    let names: Vec<_> =
        files_below(&folder).into_iter().filter(|it| it.ends_with(extension)).collect();
    assert!(!names.is_empty());
    analysis::parallel::map(&(), &names, |(), name| {
        (name.clone(), findings(&folder.join(name), &schema))
    })
}

/// Those named `pass-` break no rule, but many of them leave out values that are required.
#[test]
#[ignore = "reads the corpus"]
fn the_ifc_fixtures_get_their_verdicts() {
    for (name, found) in each_in("data/ifc/fixtures", ".ifc", "data/ifc/schemas") {
        // IfcBoxAlignment.WR1 lists 'center', and clause 12.2.1.4 compares strings exactly.
        let should_fail = name.starts_with("fail") || name.contains("CENTER-uppercase");
        let fails = match should_fail {
            true => found.iter().any(|it| it["severity"] == "error"),
            false => has(&found, "rule-violated") || has(&found, "data-syntax"),
        };
        assert_eq!(fails, should_fail, "{name}: {found:?}");
    }
    for (name, found) in each_in("data/ifc/syntax", ".ifc", "data/ifc/schemas") {
        let should_fail = name.starts_with("fail") && name != "fail_utf8_with_bom.ifc";
        assert_eq!(has(&found, "data-syntax"), should_fail, "{name}: {found:?}");
    }
}

#[test]
#[ignore = "reads the corpus"]
fn the_ifc_models_violate_the_rules_that_ifcopenshell_lists() {
    for (name, found) in each_in("data/ifc/models", ".ifc", "data/ifc/schemas") {
        let violations = found.iter().filter(|it| it["code"] == "rule-violated");
        let ours: BTreeSet<_> = violations
            .map(|it| format!("#{} {}", it["instance"], it["rule"].as_str().unwrap()))
            .collect();
        let listed = std::fs::read_to_string(
            shared("data/ifc/models").join(&name).with_extension("verdicts"),
        )
        .unwrap();
        assert_eq!(ours, listed.lines().map(String::from).collect(), "{name}");
    }
}

#[test]
#[ignore = "reads the corpus"]
fn every_rule_of_ap210_and_ap214_is_evaluated() {
    let ap214 = each_in("data/ap214", ".stp", "corpus/long-forms/AP214E3_2010.exp");
    for (name, found) in ap214.into_iter().chain(each_in("data/ap210", ".stp", "data/ap210")) {
        assert!(has(&found, "rule-violated"), "{name}");
        assert!(!has(&found, "rule-not-evaluated") && !has(&found, "data-syntax"), "{name}");
    }
}
