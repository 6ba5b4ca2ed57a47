//! `check` and `explain`.

use expect_test::{expect, expect_file};
use serde_json::{Value, json};

use crate::sandbox::*;

fn broken() -> Sandbox {
    let sandbox = Sandbox::sample();
    sandbox.replace(COLONY, "  id        : STRING;", "  (* é🐝 *) id : Qeen;");
    sandbox
}

#[test]
fn the_sample_library_is_clean_even_by_the_conventions() {
    let sandbox = Sandbox::sample();
    sandbox.write("express.toml", "profile = \"sc4\"");
    let outcome = sandbox.run("check --deny-warnings");
    assert_eq!((outcome.status, outcome.out.as_str()), (0, ""));
}

#[test]
fn each_format() {
    let sandbox = broken();
    let outcome = sandbox.run("check modules/colony");
    assert_eq!(outcome.status, 1);
    expect![[r#"
        error[unknown-name]: unknown type `Qeen`; did you mean `Queen`?
         --> modules/colony/arm.exp:9:17
          |
        9 |   (* é🐝 *) id : Qeen;
          |                  ^^^^

        checked 5 files: 1 error
    "#]]
    .assert_eq(&(outcome.out + &outcome.err));
    expect![[r#"
        modules/colony/arm.exp:9:17: error[unknown-name]: unknown type `Qeen`; did you mean `Queen`?
    "#]]
    .assert_eq(&sandbox.run("check --format concise").out);
    expect![[r#"
        {"path":"./modules/colony/arm.exp","line":9,"column":17,"end_line":9,"end_column":21,"severity":"error","code":"unknown-name","message":"unknown type `Qeen`; did you mean `Queen`?"}
    "#]].assert_eq(&sandbox.run("check ./modules --format json").out);
    expect![[r#"
        ::error file=modules/colony/arm.exp,line=9,endLine=9,col=17,endColumn=21,title=unknown-name::unknown type `Qeen`; did you mean `Queen`?
    "#]].assert_eq(&sandbox.run("check --format github").out);
    let sarif: Value = serde_json::from_str(&sandbox.run("check --format sarif").out).unwrap();
    let result = &sarif["runs"][0]["results"][0];
    assert_eq!((&sarif["version"], &result["ruleId"]), (&json!("2.1.0"), &json!("unknown-name")));
    assert_eq!(result["locations"][0]["physicalLocation"]["region"]["startLine"], 9);
}

#[test]
fn a_file_name_cannot_forge_an_annotation() {
    let sandbox = Sandbox::empty();
    sandbox.write(
        if cfg!(windows) { "a,b%.exp" } else { "a,b%\n::error::x.exp" },
        "SCHEMA s; USE FROM t; END_SCHEMA;",
    );
    let out = sandbox.run("check --format github").out;
    assert!(out.lines().count() == 1 && out.starts_with("::error file=a%2Cb%25"), "{out}");
}

#[test]
fn only_the_paths_given_are_reported_on() {
    assert_eq!(broken().check(&["modules/hive", "modules/inspection/arm.exp"]), [""; 0]);
}

#[test]
fn a_command_that_cannot_run_says_why_with_status_2() {
    let sandbox = Sandbox::sample();
    sandbox.write("notes/readme.txt", "");
    let said = [
        "check nowhere",
        "check notes",
        "check --library nowhere",
        "check --baseline none.json",
        "explain unknown-nam",
    ]
    .map(|command| {
        let outcome = sandbox.run(command);
        assert_eq!((outcome.status, outcome.out.as_str()), (2, ""));
        outcome.err
    });
    expect![[r#"
        error: cannot open nowhere: no such file or directory
        error: notes holds no EXPRESS schema and no mapping
        error: cannot open nowhere: no such file or directory
        error: cannot read the baseline none.json: no such file or directory; --write-baseline makes one
        error: unknown rule `unknown-nam`; did you mean `unknown-name`?
    "#]].assert_eq(&said.concat());
}

#[test]
fn settings_give_libraries_excludes_and_levels() {
    let sandbox = Sandbox::empty();
    sandbox.write("lib/l.exp", "SCHEMA l; ENTITY e; x : nothing; END_ENTITY; END_SCHEMA;");
    sandbox.write("work/old/w.exp", "SCHEMA old; ENTITY");
    sandbox.write("work/w.exp", "SCHEMA w;\nREFERENCE FROM l (e);\nEND_SCHEMA;");
    assert_eq!(sandbox.check(&["work/w.exp"]), ["work/w.exp:2 unknown-schema"]);
    assert_eq!(sandbox.check(&["work/w.exp", "--library", "lib"]), ["work/w.exp:2 unused-import"]);
    sandbox.write(
        "work/express.toml",
        "libraries = ['../lib']\nexclude = ['old']\n[rules]\nunused-import = 'warning'",
    );
    assert_eq!(sandbox.check(&["work"]), ["work/w.exp:2 unused-import"]);
    assert_eq!(
        [sandbox.run("check work").status, sandbox.run("check work --deny-warnings").status],
        [0, 1]
    );
    sandbox.write("work/schemas.yaml", "schemas:\n  l:\n    path: ../lib/l.exp\n");
    sandbox.write(
        "work/express.toml",
        "manifest = 'schemas.yaml'\nexclude = ['old']\nrules.unused-import = 'off'",
    );
    assert_eq!(sandbox.check(&["work"]), [""; 0]);
}

#[test]
fn a_fault_in_the_settings_has_a_position_and_a_suggestion() {
    let sandbox = Sandbox::sample();
    sandbox.write("express.toml", "librarys = []\n[rules]\nfalse-lnk = 'of'\n");
    let outcome = sandbox.run("check");
    assert_eq!(outcome.status, 2);
    expect![[r#"
        error: express.toml:1:1: unknown key `librarys`; did you mean `libraries`?
        error: express.toml:3:1: unknown rule `false-lnk`; did you mean `false-link`?
        error: express.toml:3:13: unknown level `of`; did you mean `off`?
    "#]]
    .assert_eq(&outcome.err);
}

#[test]
fn a_baseline_outlasts_moved_lines_and_lets_new_faults_through() {
    let sandbox = broken();
    assert_eq!(sandbox.run("check --baseline known.json --write-baseline").status, 0);
    expect![[r#"
        {
          "version": 1,
          "findings": [
            {
              "path": "modules/colony/arm.exp",
              "code": "unknown-name",
              "within": "colony",
              "text": "qeen",
              "count": 1
            }
          ]
        }
    "#]]
    .assert_eq(&sandbox.read("known.json"));
    sandbox.replace(COLONY, "ENTITY Colony;", "\n\nENTITY Colony;");
    assert_eq!(sandbox.run("check --baseline known.json").status, 0);
    sandbox.replace(COLONY, "OPTIONAL INTEGER", "Qeen");
    assert_eq!(sandbox.check(&["--baseline", "known.json"]), [format!("{COLONY}:22 unknown-name")]);
}

#[test]
fn coverage_counts_what_the_mapping_has() {
    let sandbox = Sandbox::sample();
    sandbox.replace(
        COLONY,
        "ENTITY Queen;",
        "ENTITY Drone; age : REAL; END_ENTITY;\nENTITY Queen;",
    );
    expect![[r#"
        modules/colony/arm.exp:18:8: warning[unmapped-entity]: the mapping has no entry for `Drone`
        Mapping coverage   entities  attributes  select members    all
        Colony_arm              2/3         5/6             0/0    77%
    "#]]
    .assert_eq(&sandbox.run("check modules/colony --coverage --format concise").out);
}

#[test]
fn the_rule_reference_is_that_of_the_declarations() {
    let sandbox = Sandbox::empty();
    expect_file!["../../docs/rules.md"].assert_eq(&sandbox.run("explain --markdown").out);
    assert!(sandbox.run("explain false-link").out.contains("Reported:"));
}

#[test]
fn the_examples_in_the_mapping_guide_are_true() {
    let page = include_str!("../../docs/mappings.md");
    let block = |language: &str| page.split(language).nth(1).unwrap().split("```").next().unwrap();
    assert!(Sandbox::sample().read(MAPPING).contains(block("```yaml\n")));
    let outcome = Sandbox::sample().run("check --coverage modules/colony");
    assert_eq!(block("modules/colony\n"), outcome.out + &outcome.err);

    let changes = page.lines().skip_while(|it| !it.starts_with("| Change |")).skip(2);
    let changes: Vec<_> = changes.take_while(|it| !it.is_empty()).collect();
    assert!(!changes.is_empty());
    for row in changes {
        let quoted: Vec<_> = row.split('`').skip(1).step_by(2).collect();
        let sandbox = Sandbox::sample();
        sandbox.replace(MAPPING, quoted[0], if quoted.len() > 2 { quoted[1] } else { "" });
        let found = sandbox.check(&[MAPPING]);
        assert!(found.iter().any(|it| it.ends_with(quoted.last().unwrap())), "{row}: {found:?}");
    }
}

#[test]
fn a_generated_file_is_imported_from_only_where_no_short_form_will_do() {
    let sandbox = Sandbox::sample();
    let copies = "SCHEMA Hive_arm; END_SCHEMA;
        SCHEMA a; USE FROM b; ENTITY x; END_ENTITY; END_SCHEMA;
        SCHEMA b; USE FROM a; USE FROM user; END_SCHEMA;";
    sandbox.write("modules/colony/arm_concatenated.exp", copies);
    sandbox.write("user.exp", "SCHEMA user; USE FROM b;\nENTITY y; p : x; WHERE 'A.Z' IN TYPEOF(p); END_ENTITY; END_SCHEMA;");
    assert_eq!(sandbox.check(&[]), ["user.exp:2 unknown-type-string"]);
}
