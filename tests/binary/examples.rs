//! The sample library's examples as its tests: in `check`, in `validate --coverage` and in the editor.

use expect_test::expect;
use serde_json::json;

use crate::client::{Client, modern};
use crate::sandbox::{HIVE_XML, Sandbox};

const MIM: &str = "modules/hive/mim.exp";
const ORCHARD: &str = "modules/hive/examples/orchard.stp";
const BROKEN: &str = "modules/hive/examples/broken_rules.stp";

#[test]
fn the_examples_meet_and_break_every_rule() {
    let sample = Sandbox::sample();
    assert_eq!(sample.check(&[]), [""; 0]);
    let outcome = sample.run("validate --coverage");
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    expect![[r#"
        of 18 rules, the examples reach 18, meet 18 and break 18
    "#]]
    .assert_eq(&outcome.out);
}

#[test]
fn coverage_lists_the_rules_that_are_not_tested() {
    let sample = Sandbox::sample();
    let outcome = sample.run("validate --coverage modules/inspection/examples/broken_rules.stp");
    assert_eq!(outcome.status, 0);
    expect![[r#"
        modules/hive/mim.exp:14: no example reaches beehive.WR1
        modules/hive/mim.exp:21: no example reaches frame_box.WR1
        modules/hive/mim.exp:22: no example reaches frame_box.WR2
        modules/hive/mim.exp:32: no example breaks beehive_requires_placement.WR1
        modules/hive/mim.exp:38: no example breaks beehive_consists_of_frame_boxes.WR1
        modules/hive/mim.exp:46: no example breaks site_requires_equipment.WR1
        modules/inspection/mim.exp:26: no example meets field_record_requires_assignment.WR1
        resources/field_record_schema/field_record_schema.exp:52: no example meets reading.WR1
        resources/husbandry_schema/husbandry_schema.exp:23: no example reaches site.UR1
        resources/husbandry_schema/husbandry_schema.exp:44: no example reaches equipment_assembly.WR1
        of 12 rules, the examples reach 7, meet 5 and break 4
    "#]].assert_eq(&outcome.out.replace('\\', "/"));
    assert_eq!(sample.run(&format!("validate --coverage --format json {ORCHARD}")).out, "");
    assert_eq!(sample.run(&format!("validate --coverage --no-rules {ORCHARD}")).status, 2);
    assert!(sample.run("validate --coverage resources").err.contains("holds no example"));
}

#[test]
fn coverage_of_a_module_counts_the_rules_of_that_module() {
    let outcome = Sandbox::sample().run("validate --coverage modules/inspection");
    assert_eq!(outcome.out, "of 1 rule, the examples reach 1, meet 1 and break 1\n");
}

#[test]
fn a_rule_that_is_too_weak_or_too_strict_fails_the_check() {
    let sample = Sandbox::sample();
    sample.replace(MIM, "capacity > 0", "capacity >= 0");
    assert_eq!(sample.check(&[]), [format!("{BROKEN}:17 unmet-expectation")]);
    assert_eq!(sample.run("validate --coverage").status, 1);
    sample.replace(MIM, "capacity >= 0", "capacity > 10");
    assert_eq!(sample.check(&[ORCHARD]), [format!("{ORCHARD}:13 rule-violated")]);
    sample.write("express.toml", "");
    assert_eq!(sample.check(&[]), [""; 0]);
}

#[test]
fn validate_reports_the_violations_that_an_example_expects() {
    assert_eq!(Sandbox::sample().run(&format!("validate {BROKEN}")).status, 1);
}

#[test]
fn exchanging_the_ends_of_a_relationship_fails_the_check() {
    let sample = Sandbox::sample();
    sample.replace(HIVE_XML, "equipment_assembly.parts[n] -", "equipment_assembly.whole -");
    sample.replace(HIVE_XML, "- equipment_assembly.whole", "- equipment_assembly.parts[n]");
    let outcome = sample.run("check --format concise modules/hive");
    assert_eq!(outcome.status, 1);
    expect![[r#"
        modules/hive/examples/orchard.stp:10:55: error[unmet-expectation]: `Hive.boxes` is meant to have (#4, #5), but the mapping gives no value
        modules/hive/examples/orchard.stp:16:55: error[unmet-expectation]: `Hive.boxes` is meant to have #9, but the mapping gives no value
        modules/hive/module.xml:42:22: error[arm-violated]: in broken_rules.stp, `Hive.boxes` of #6 is mandatory, but has no value: the path runs dry at `equipment_assembly.parts[n]`, on line 47 of hive/module.xml
        modules/hive/module.xml:42:22: error[arm-violated]: in orchard.stp, `Hive.boxes` of #2 is mandatory, but has no value: the path runs dry at `equipment_assembly.parts[n]`, on line 47 of hive/module.xml (and likewise 1 more object)
    "#]].assert_eq(&outcome.out.replace('\\', "/"));
}

#[test]
fn an_unsaved_edit_of_a_rule_reaches_closed_examples_and_its_lens() {
    let sample = Sandbox::sample();
    let mut client = sample.editor();
    client.open(MIM);
    client.wait_for_index();
    client.replace(MIM, "capacity > 0", "capacity > 10");
    client.wait_until(|it| it.errors(ORCHARD) == ["rule-violated"]);
    let lenses = client.ask("textDocument/codeLens", client.about(MIM));
    let line = &client.at(MIM, "capacity > 10")["position"]["line"];
    let lens = lenses.as_array().unwrap().iter().find(|it| it["range"]["start"]["line"] == *line);
    assert_eq!(lens.unwrap()["command"]["title"], json!("6 instances pass, 8 fail"));
    client.replace(MIM, "capacity > 10", "capacity > 0");
    client.wait_until(|it| it.errors(ORCHARD).is_empty());
}

#[test]
fn an_open_exchange_file_leads_into_its_schema() {
    let sample = Sandbox::sample();
    sample.write("express.toml", "");
    let mut capabilities = modern();
    capabilities["textDocument"]["publishDiagnostics"] = json!({"relatedInformation": true});
    let mut client = Client::start(&sample.root, capabilities);
    client.open(BROKEN);
    let found = client.diagnostics(BROKEN).to_vec();
    let violation =
        found.iter().find(|it| it["message"].as_str().unwrap().contains("frame_box.WR2"));
    let rule = &violation.unwrap()["relatedInformation"][0]["location"];
    assert_eq!(rule["range"]["start"], client.at(MIM, "WR2: capacity")["position"]);
    assert_eq!(client.ask_at("definition", BROKEN, "FRAME_$0BOX")[0]["uri"], client.uri(MIM));
    let hover = client.ask_at("hover", BROKEN, "(#$06,#1)");
    assert!(hover["contents"]["value"].as_str().unwrap().contains("(inverse)"), "{hover}");
}
