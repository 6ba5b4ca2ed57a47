//! A rename or a move is shown as such, once, with what it does to exchange files.

use expect_test::expect;

use crate::Mark::*;
use crate::{check, human, review};

/// Each `%` is the name under test.
fn renamed(template: &str, old: &str, new: &str) -> String {
    let [old, new] = [old, new].map(|name| {
        let upper = name.to_uppercase();
        format!("SCHEMA s; {} END_SCHEMA;", template.replace("%%", &upper).replace('%', name))
    });
    human(&old, &new)
}

#[test]
fn an_attribute_is_not_reported_again_where_it_is_used() {
    let template = "ENTITY boat; name : STRING; % : OPTIONAL boat; crew : INTEGER;
          DERIVE towed : BOOLEAN := EXISTS(%); INVERSE tugs : SET [0:2] OF boat FOR %;
          UNIQUE u : %; WHERE w : SIZEOF(USEDIN(SELF, 'S.BOAT.%%')) < 2; END_ENTITY;
        ENTITY yacht SUBTYPE OF (boat); SELF\\boat.% : yacht; WHERE w : SELF\\boat.%.crew > 0; END_ENTITY;";
    expect![[r#"
        s
          ~ ENTITY boat
              ~ attribute pulls (renamed from tows)
                  (exchange files are not affected)
    "#]]
    .assert_eq(&renamed(template, "tows", "pulls"));
}

#[test]
fn an_entity_is_not_reported_again_where_it_is_used() {
    let template = "TYPE craft = SELECT (%, raft); END_TYPE;
        ENTITY hull SUPERTYPE OF (ONEOF (%, raft)); WHERE w : NOT ('S.%%' IN TYPEOF(SELF)); END_ENTITY;
        ENTITY % SUBTYPE OF (hull); tender : OPTIONAL %; END_ENTITY; ENTITY raft SUBTYPE OF (hull); END_ENTITY;
        ENTITY yawl SUBTYPE OF (%); END_ENTITY; RULE few FOR (%); WHERE SIZEOF(%) < 5; END_RULE; END_SCHEMA;
        SCHEMA user; USE FROM s (%); ENTITY dock; holds : SET OF %; END_ENTITY;";
    expect![[r#"
        s
          ~ ENTITY vessel (renamed from boat)  [breaking]
              (exchange files are affected: BOAT must become VESSEL)
    "#]]
    .assert_eq(&renamed(template, "boat", "vessel"));
}

#[test]
fn files_are_affected_only_by_the_names_that_they_hold() {
    for (template, is_affected) in [
        ("TYPE % = REAL; END_TYPE; ENTITY boat; beam : %; END_ENTITY;", false),
        ("TYPE % = REAL; END_TYPE; TYPE any = SELECT (%); END_TYPE;", true),
        (
            "TYPE size = REAL; END_TYPE; TYPE any = SELECT (size); END_TYPE; TYPE % = size; WHERE SELF > 0; END_TYPE;",
            true,
        ),
        (
            "ENTITY boat; END_ENTITY; TYPE % = SELECT (boat); END_TYPE; TYPE any = SELECT (%); END_TYPE;",
            false,
        ),
        (
            "TYPE rig = ENUMERATION OF (sloop, %); END_TYPE; ENTITY boat; own : rig; WHERE own <> %; END_ENTITY;",
            true,
        ),
        ("ENTITY % ABSTRACT; END_ENTITY; ENTITY a SUBTYPE OF (%); END_ENTITY;", false),
        (
            "ENTITY % ABSTRACT; END_ENTITY; ENTITY a SUBTYPE OF (%); END_ENTITY; ENTITY b SUBTYPE OF (%); END_ENTITY;",
            true,
        ),
        ("ENTITY boat; END_ENTITY; RULE % FOR (boat); WHERE SIZEOF(boat) < 5; END_RULE;", false),
        ("CONSTANT % : REAL := 1.0; END_CONSTANT; TYPE t = REAL; WHERE SELF < %; END_TYPE;", false),
        (
            "FUNCTION % (x : REAL) : LOGICAL; RETURN (x > 0); END_FUNCTION; TYPE t = REAL; WHERE %(SELF); END_TYPE;",
            false,
        ),
        ("ENTITY boat; a : REAL; DERIVE % : REAL := 2 * a; WHERE % > 0; END_ENTITY;", false),
    ] {
        let report = renamed(template, "before", "after");
        let verdict = if is_affected { "files are affected" } else { "files are not affected" };
        assert!(
            report.contains("(renamed from before)") && report.contains(verdict),
            "{template}\n{report}"
        );
        assert_eq!(report.contains("[breaking]"), is_affected, "{template}\n{report}");
        assert_eq!(report.lines().filter(|line| line.starts_with("  ~")).count(), 1, "{report}");
    }
}

#[test]
fn what_differs_in_more_than_its_name_is_no_rename() {
    for (old, new) in [
        ("ENTITY e; a : REAL; END_ENTITY;", "ENTITY e; b : STRING; END_ENTITY;"),
        (
            "ENTITY e; a : REAL; x : STRING; END_ENTITY;",
            "ENTITY e; x : STRING; b : REAL; END_ENTITY;",
        ),
        ("ENTITY e; a : REAL; END_ENTITY;", "ENTITY e; b, c : REAL; END_ENTITY;"),
        ("ENTITY a; END_ENTITY;", "ENTITY b; END_ENTITY;"),
        ("ENTITY a; x : REAL; END_ENTITY;", "ENTITY b; y : REAL; END_ENTITY;"),
        (
            "ENTITY a; x : REAL; END_ENTITY;",
            "ENTITY b; x : REAL; END_ENTITY; ENTITY c; x : REAL; END_ENTITY;",
        ),
        (
            "ENTITY a; x : p; END_ENTITY; TYPE p = REAL; END_TYPE;",
            "ENTITY b; x : q; END_ENTITY; TYPE q = STRING; END_TYPE;",
        ),
        ("TYPE t = ENUMERATION OF (a, b); END_TYPE;", "TYPE t = ENUMERATION OF (b, c); END_TYPE;"),
    ] {
        let [old, new] = [old, new].map(|body| format!("SCHEMA s; {body} END_SCHEMA;"));
        let report = human(&old, &new);
        assert!(!report.contains("renamed") && report.contains("[breaking]"), "{report}");
    }
}

#[test]
fn a_rule_that_looks_for_a_name_notices_the_rename() {
    let template = |test: &str| {
        format!(
            "ENTITY other; note : STRING; remark : STRING; END_ENTITY; ENTITY boat; _ : STRING; WHERE f(SELF, 'S'); END_ENTITY;
             FUNCTION f (x : GENERIC; prefix : STRING) : LOGICAL; RETURN ({test}); END_FUNCTION;"
        )
    };
    check(&template("EXISTS(x.note)"), &[("note", "remark", Breaking, Breaking)]);
    check(
        &template("SIZEOF(USEDIN(x, prefix + '.BOAT.NOTE')) = 0"),
        &[("note", "remark", Breaking, Breaking)],
    );
    check(&template("EXISTS(x)"), &[("note", "remark", Safe, Safe)]);
}

#[test]
fn a_move_is_one_change_but_is_in_both_histories() {
    let library = |first: &str, second: &str| {
        ["arm", "mim"]
            .map(|side| {
                let second = second.replace('%', side);
                format!("//- a_{side}.exp\nSCHEMA a_{side}; {first} END_SCHEMA;\n//- b_{side}.exp\nSCHEMA b_{side}; {second} END_SCHEMA;\n")
            })
            .concat()
    };
    let boat = "ENTITY boat; beam : REAL; END_ENTITY;";
    let moved =
        review(&library(boat, "USE FROM a_%;"), &library("", &format!("USE FROM a_%; {boat}")));
    expect![[r#"
        a_arm
          - ENTITY boat (moved to b_arm)  [breaking]
              (exchange files are affected: a_arm does not USE it from there)

        a_mim
          - ENTITY boat (moved to b_mim)  [breaking]
              (exchange files are affected: a_mim does not USE it from there)
        2 changes in 2 schemas; 2 can invalidate existing data
    "#]]
    .assert_eq(&format!("{}\n{}\n", moved.human().join("\n"), moved.summary()));
    let yaml = moved.yaml(None, Default::default()).join("\n");
    assert_eq!((yaml.matches("moved_to").count(), yaml.matches("moved_from").count()), (2, 2));

    let imported = review(&library("", boat), &library(boat, "USE FROM a_%;"));
    let departures: Vec<_> = imported.entries().filter(|entry| entry.name == "boat").collect();
    assert_eq!(departures.len(), 2);
    assert!(departures.iter().all(|entry| !entry.breaking && entry.moved_to.is_some()));

    // What is only REFERENCEd can have no instances of its own.
    assert!(
        human(&library("", boat), &library(boat, "REFERENCE FROM a_%;")).contains("[breaking]")
    );
}

#[test]
fn an_attribute_that_moves_says_where() {
    let schema = |above: &str, below: &str| {
        format!(
            "SCHEMA s; ENTITY craft ABSTRACT; {above} END_ENTITY; ENTITY boat SUBTYPE OF (craft); {below} END_ENTITY; END_SCHEMA;"
        )
    };
    let (up, down) = (schema("name : STRING;", ""), schema("", "name : STRING;"));
    expect![[r#"
        s
          ~ ENTITY boat
              - attribute name (moved to craft): STRING
                  (exchange files are not affected)
          ~ ENTITY craft
              + attribute name: STRING
        s
          ~ ENTITY boat
              + attribute name (moved from craft): STRING
                  (exchange files are not affected)
          ~ ENTITY craft
              - attribute name: STRING
    "#]]
    .assert_eq(&(human(&down, &up) + &human(&up, &down)));
}

#[test]
fn a_history_tells_a_rename() {
    let schema = |entity: &str, attribute: &str| {
        format!(
            "SCHEMA s; ENTITY {entity}; x : REAL; END_ENTITY; ENTITY dock; {attribute} : REAL; END_ENTITY; END_SCHEMA;"
        )
    };
    let renamed = review(&schema("boat", "depth"), &schema("vessel", "draught"));
    expect![[r#"
        ---
        schema: s
        versions:
        - version: 2
          modifications:
          - type: ENTITY
            name: dock
            description:
            - Rename attribute 'depth' to 'draught'
          - type: ENTITY
            name: vessel
            description:
            - Rename from 'boat'
            - This can invalidate existing data
    "#]]
    .assert_eq(&(renamed.yaml(None, Default::default()).join("\n") + "\n"));
}
