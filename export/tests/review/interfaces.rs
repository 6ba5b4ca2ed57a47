//! A change is also judged by what it does to the interfaces of the schemas that import it.

use expect_test::expect;

use crate::Mark::{self, *};
use crate::{human, review, worst_mark};

/// Compares two libraries that differ in what stands for `_`, both ways.
#[track_caller]
fn check(template: &str, one: &str, other: &str, expected: [Mark; 2]) {
    let [one, other] = [one, other].map(|filling| template.replace(" _ ", &format!(" {filling} ")));
    let marks = [review(&one, &other), review(&other, &one)].map(|review| worst_mark(&review));
    assert_eq!(marks, expected, "{}\n{}", human(&one, &other), human(&other, &one));
}

#[test]
fn a_wider_type_can_take_an_entity_out_of_an_importer() {
    let library = |ty: &str| {
        format!(
            "SCHEMA sea; ENTITY craft; END_ENTITY; ENTITY boat SUBTYPE OF (craft); END_ENTITY;
             ENTITY dock; holds : {ty}; END_ENTITY; END_SCHEMA;
             SCHEMA port; USE FROM sea (dock); END_SCHEMA; SCHEMA town; USE FROM port; END_SCHEMA;
             SCHEMA coast; USE FROM sea; END_SCHEMA;"
        )
    };
    expect![[r#"
        port
          ~ SCHEMA port
              - interfaced item boat  [breaking]
                  (boat is no longer interfaced)

        sea
          ~ ENTITY dock
              ~ attribute holds: boat -> craft
    "#]]
    .assert_eq(&human(&library("boat"), &library("craft")));
}

#[test]
fn a_function_can_bring_a_global_rule_into_an_importer() {
    check(
        "SCHEMA sea; ENTITY boat; DERIVE d : REAL := f(1.0); END_ENTITY; ENTITY oar; END_ENTITY;
         FUNCTION f (x : REAL) : REAL; _ RETURN (x); END_FUNCTION;
         RULE rowed FOR (boat, oar); WHERE SIZEOF(oar) >= SIZEOF(boat); END_RULE; END_SCHEMA;
         SCHEMA port; USE FROM sea (boat); END_SCHEMA;",
        "",
        "LOCAL spare : oar; END_LOCAL;",
        [Breaking, Safe],
    );
}

#[test]
fn a_reference_counts_where_an_attribute_can_hold_it() {
    let library = "SCHEMA port; USE FROM sea (dock); _ END_SCHEMA;\n//- library/sea.exp
        SCHEMA sea; ENTITY craft; END_ENTITY; ENTITY boat SUBTYPE OF (craft); END_ENTITY; ENTITY gull; END_ENTITY;
        TYPE rig = EXTENSIBLE ENUMERATION OF (sloop); END_TYPE; TYPE load = EXTENSIBLE SELECT (craft); END_TYPE;
        ENTITY dock; holds : load; tows : craft; suits : rig; END_ENTITY; END_SCHEMA;
        SCHEMA yard; USE FROM sea; TYPE more_rig = ENUMERATION BASED_ON rig WITH (ketch); END_TYPE;
        TYPE more_load = SELECT BASED_ON load WITH (gull); END_TYPE; END_SCHEMA;";
    check(library, "", "REFERENCE FROM sea (boat);", [Safe, Breaking]);
    check(library, "", "REFERENCE FROM sea (gull);", [Safe, Safe]);
    check(library, "", "REFERENCE FROM yard (more_rig);", [Safe, Breaking]);
    check(
        library,
        "USE FROM sea (gull);",
        "USE FROM sea (gull); USE FROM yard (more_load);",
        [Safe, Breaking],
    );
}

#[test]
fn a_total_over_applies_once_one_of_its_subtypes_is_interfaced() {
    check(
        "SCHEMA port; USE FROM sea (craft); _ END_SCHEMA;\n//- library/sea.exp
         SCHEMA sea; ENTITY craft; END_ENTITY; ENTITY boat SUBTYPE OF (craft); END_ENTITY;
         SUBTYPE_CONSTRAINT all FOR craft; TOTAL_OVER (boat); END_SUBTYPE_CONSTRAINT; END_SCHEMA;",
        "",
        "USE FROM sea (boat);",
        [Breaking, Breaking],
    );
}

#[test]
fn names_are_compared_by_what_they_mean() {
    let library = "SCHEMA port; USE FROM sea; _ END_SUBTYPE_CONSTRAINT; END_SCHEMA;\n//- library/sea.exp
        SCHEMA sea; ENTITY craft; END_ENTITY; ENTITY boat SUBTYPE OF (craft); END_ENTITY;
        ENTITY raft SUBTYPE OF (craft); END_ENTITY; ENTITY punt SUBTYPE OF (craft); END_ENTITY; END_SCHEMA;";
    for demand in ["ONEOF (boat, small)", "TOTAL_OVER (boat, small)", "boat AND small"] {
        let [raft, punt] = ["raft", "punt"].map(|item| {
            format!(
                "REFERENCE FROM sea ({item} AS small); SUBTYPE_CONSTRAINT c FOR craft; {demand};"
            )
        });
        check(library, &raft, &punt, [Breaking, Breaking]);
        let plain = format!("SUBTYPE_CONSTRAINT c FOR craft; {};", demand.replace("small", "raft"));
        check(library, &plain, &raft, [Safe, Safe]);
    }
}

#[test]
fn an_entity_that_had_two_names_may_lose_the_import_of_its_own() {
    check(
        "SCHEMA port; USE FROM sea (boat); REFERENCE FROM yard; _ END_SCHEMA;\n//- library/sea.exp
         SCHEMA sea; ENTITY craft; END_ENTITY; ENTITY boat SUBTYPE OF (craft); END_ENTITY; END_SCHEMA;
         SCHEMA yard; USE FROM sea (craft AS vessel); END_SCHEMA;",
        "REFERENCE FROM sea (craft);",
        "",
        [Safe, Safe],
    );
}
