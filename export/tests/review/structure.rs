//! Attributes, supertypes and types are judged by what becomes of the instances that they reach.

use expect_test::expect;

use crate::Mark::*;
use crate::{check, human};

#[test]
fn an_attribute_that_moves_up() {
    let flat = "ENTITY boat; name : STRING; beam : REAL; END_ENTITY;";
    let split = |above: &str, below: &str| {
        format!(
            "ENTITY craft; {above} END_ENTITY; ENTITY boat SUBTYPE OF (craft); {below} END_ENTITY;"
        )
    };
    check(
        " _ ",
        &[
            (flat, &split("name : STRING;", "beam : REAL;"), Safe, Breaking),
            (flat, &split("beam : REAL;", "name : STRING;"), Breaking, Breaking),
            (flat, &split("name : STRING(3);", "beam : REAL;"), Breaking, Breaking),
            (flat, &split("name : STRING; WHERE name <> '';", "beam : REAL;"), Breaking, Breaking),
            // The older supertype had instances of its own, which lack the value.
            (&split("", "name : STRING;"), &split("name : STRING;", ""), Breaking, Breaking),
        ],
    );
    let abstract_top =
        |above: &str, below: &str| split(above, below).replace("craft;", "craft ABSTRACT;");
    check(
        " _ ",
        &[(&abstract_top("", "name : STRING;"), &abstract_top("name : STRING;", ""), Safe, Safe)],
    );
}

#[test]
fn a_new_supertype_brings_what_is_demanded_of_it() {
    let template = |rest: &str| {
        format!(
            "ENTITY raft _ ; END_ENTITY; ENTITY boat; END_ENTITY; ENTITY yacht SUBTYPE OF (boat); END_ENTITY; {rest}"
        )
    };
    for (rest, mark) in [
        ("", Safe),
        ("RULE few FOR (boat); WHERE SIZEOF(boat) < 5; END_RULE;", Breaking),
        ("RULE few FOR (yacht); WHERE SIZEOF(yacht) < 5; END_RULE;", Safe),
        (
            "FUNCTION f (x : GENERIC) : LOGICAL; RETURN (EXISTS(x\\boat)); END_FUNCTION;
             RULE r FOR (raft); WHERE NOT f(raft[1]); END_RULE;",
            Breaking,
        ),
        ("SUBTYPE_CONSTRAINT c FOR boat; TOTAL_OVER (yacht); END_SUBTYPE_CONSTRAINT;", Breaking),
        (
            "RULE r FOR (raft); WHERE SIZEOF(QUERY(x <* raft | 'S.BOAT' IN TYPEOF(x))) = 0; END_RULE;",
            Breaking,
        ),
        (
            "RULE r FOR (raft); WHERE SIZEOF(QUERY(x <* raft | SIZEOF(TYPEOF(x)) > 1)) = 0; END_RULE;",
            Breaking,
        ),
    ] {
        check(&template(rest), &[("", "SUBTYPE OF (boat)", mark, Breaking)]);
    }
}

#[test]
fn inverse_attributes() {
    check(
        "ENTITY berth; INVERSE boats : _ FOR home; END_ENTITY; ENTITY boat; home : berth; END_ENTITY;",
        &[
            ("boat", "SET [0:1] OF boat", Safe, Breaking),
            ("boat", "SET [1:1] OF boat", Safe, Safe),
            ("SET [1:?] OF boat", "BAG OF boat", Safe, Breaking),
        ],
    );
}

#[test]
fn the_population_stays_valid_but_its_files_must_be_rewritten() {
    check(
        "TYPE metres = REAL; END_TYPE; TYPE guess = BOOLEAN; END_TYPE; TYPE length_or_guess = SELECT (metres, guess); END_TYPE;
         ENTITY hull; END_ENTITY; TYPE part = SELECT (hull, guess); END_TYPE; ENTITY boat; _ END_ENTITY;",
        &[
            ("a : metres;", "a : length_or_guess;", Rewrite, Breaking),
            ("a : LIST OF metres;", "a : LIST OF length_or_guess;", Rewrite, Breaking),
            ("a : hull;", "a : part;", Safe, Breaking),
            ("a : INTEGER;", "a : REAL;", Rewrite, Breaking),
            ("", "a : OPTIONAL REAL;", Rewrite, Breaking),
            ("a : REAL; b : STRING;", "b : STRING; a : REAL;", Breaking, Breaking),
            ("a : REAL;", "a : OPTIONAL REAL;", Safe, Breaking),
        ],
    );
}

#[test]
fn a_rule_may_notice_a_wider_type() {
    let template = |rule: &str| {
        format!(
            "TYPE mooring = SELECT ( _ ); END_TYPE; ENTITY buoy; END_ENTITY; ENTITY post; END_ENTITY;
             ENTITY boat; near : post; WHERE {rule}; END_ENTITY;"
        )
    };
    check(
        &template("NOT ('S.MOORING' IN TYPEOF(near))"),
        &[("buoy", "buoy, post", Breaking, Breaking)],
    );
    check(&template("EXISTS(near)"), &[("buoy", "buoy, post", Safe, Breaking)]);
}

#[test]
fn types_that_hold_the_same_values() {
    let berth = |select: &str| {
        format!("TYPE {select} = SELECT (buoy); END_TYPE; ENTITY boat; at : {select}; END_ENTITY;")
    };
    let depth =
        |under: &str, least: &str| format!("TYPE depth = {under}; WHERE SELF > {least}; END_TYPE;");
    check(
        "ENTITY buoy; END_ENTITY; TYPE size = REAL; WHERE SELF >= 0; END_TYPE; _ ",
        &[
            (&berth("mooring"), &berth("place"), Safe, Safe),
            (&depth("REAL", "0"), &depth("size", "0"), Safe, Safe),
            (&depth("REAL", "-1"), &depth("size", "-1"), Breaking, Safe),
        ],
    );
}

#[test]
fn an_import_brings_its_global_rules() {
    let library = |import: &str| {
        format!(
            "SCHEMA s; USE FROM sea; {import} END_SCHEMA;\n//- library/sea.exp
             SCHEMA sea; ENTITY boat; END_ENTITY; END_SCHEMA;
             SCHEMA port; USE FROM sea; RULE few FOR (boat); WHERE SIZEOF(boat) < 5; END_RULE; END_SCHEMA;"
        )
    };
    expect![[r#"
        s
          + USE FROM port  [breaking]
              (it brings the rule few of port)
    "#]]
    .assert_eq(&human(&library(""), &library("USE FROM port;")));
}

#[test]
fn a_mark_says_why_where_the_change_does_not_show_it() {
    let schema = |head: &str, items: &str| {
        format!(
            "SCHEMA s; TYPE size = ENUMERATION OF ({items}); END_TYPE; ENTITY boat; END_ENTITY;
             ENTITY raft {head}; grade : size; WHERE grade > small; END_ENTITY;
             RULE few FOR (boat); WHERE SIZEOF(boat) < 5; END_RULE; END_SCHEMA;"
        )
    };
    expect![[r#"
        s
          ~ TYPE size
              ~ enumeration order: small, large -> large, small  [breaking]
                  (a constraint of raft compares its items)
          ~ ENTITY raft
              + supertype boat  [breaking]
                  (the rule few applies to every boat)
    "#]]
    .assert_eq(&human(&schema("", "small, large"), &schema("SUBTYPE OF (boat)", "large, small")));
}

#[test]
fn a_bound_is_compared_by_its_value() {
    check(
        "CONSTANT most : INTEGER := 6; END_CONSTANT; ENTITY boat; n : INTEGER; a : _ ; END_ENTITY;",
        &[
            ("LIST [1:8] OF REAL", "LIST [1:2*4] OF REAL", Same, Same),
            ("LIST [1:4] OF REAL", "LIST [1:2*4] OF REAL", Safe, Breaking),
            ("LIST [1:most] OF REAL", "LIST [1:most + 1] OF REAL", Safe, Breaking),
            ("STRING(most)", "STRING(6)", Safe, Safe),
            ("LIST [1:n] OF REAL", "LIST [0:n] OF REAL", Safe, Breaking),
            ("LIST [1:n] OF REAL", "LIST [0:n - 1] OF REAL", Breaking, Breaking),
            ("ARRAY [1:n] OF REAL", "ARRAY [1:n] OF NUMBER", Safe, Breaking),
        ],
    );
}

#[test]
fn a_subtype_that_could_stand_alone_is_tied_by_a_remaining_and() {
    check(
        "ENTITY craft SUPERTYPE OF ( _ ); END_ENTITY;
         ENTITY a SUBTYPE OF (craft); END_ENTITY; ENTITY b SUBTYPE OF (craft); END_ENTITY;",
        &[("a ANDOR (a AND b)", "a AND b", Breaking, Safe)],
    );
}
