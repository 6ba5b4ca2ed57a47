//! Rules, functions and constants are compared by what they mean.

use crate::Mark::*;
use crate::{check, human};

const BOAT: &str = "ENTITY hull; beam : REAL; END_ENTITY; ENTITY yacht SUBTYPE OF (boat); END_ENTITY;
    ENTITY boat SUBTYPE OF (hull); name : STRING; crew : INTEGER; tows : SET OF boat; tender : OPTIONAL boat;
    WHERE w : _ ; END_ENTITY;";

#[test]
fn other_spellings_of_a_rule_are_no_change() {
    let pairs = [
        ("beam > 0.0", "((beam) > (0.0))"),
        ("beam > 1.0", "SELF.beam > 1.00"),
        ("beam > 10.0", "SELF\\hull.beam > 1.0E1"),
        ("beam > 1", "1.0 < beam"),
        ("crew <> 1", "NOT (crew = 1)"),
        ("{1 <= crew < 9}", "(crew < 9) AND (crew >= 1)"),
        ("(crew = 1) OR (beam = 2) OR (crew = 3)", "(crew = 3) OR ((crew = 1) OR (beam = 2))"),
        ("'S.YACHT' IN TYPEOF(SELF)", "('S.' + 'YA' + 'CHT') IN TYPEOF(SELF)"),
        ("SIZEOF(USEDIN(SELF, 'S.BOAT.TOWS')) < 2", "SIZEOF(USEDIN(SELF, 'S.BOAT.' + 'TOWS')) < 2"),
        (
            "SIZEOF(QUERY(a <* tows | a.crew = 0)) = 0",
            "SIZEOF(QUERY(b <* SELF.tows | b.crew = 0)) = 0",
        ),
        ("name IN ['a', 'b']", "name IN ['b', 'a']"),
        ("beam * 2 > crew / 3", "beam * 2.0 > crew / 3.0"),
        ("hull(1) <> SELF", "hull(1.0) <> SELF"),
    ];
    check(BOAT, &pairs.map(|(one, other)| (one, other, Same, Same)));
}

#[test]
fn spellings_that_only_look_alike_are_breaking() {
    let pairs = [
        ("(beam - 1) - crew > 0", "beam - (1 - crew) > 0"),
        ("name + 'a' = 'ba'", "'a' + name = 'ba'"),
        ("name = 'a'", "name = 'A'"),
        ("'INTEGER' IN TYPEOF(crew * 2)", "'INTEGER' IN TYPEOF(crew * 2.0)"),
        ("'S.YACHT' IN TYPEOF(SELF)", "'s.yacht' IN TYPEOF(SELF)"),
        ("tender = SELF", "tender :=: SELF"),
        ("SIZEOF(QUERY(a <* tows | a.crew = 0)) = 0", "SIZEOF(QUERY(a <* tows | crew = 0)) = 0"),
    ];
    check(BOAT, &pairs.map(|(one, other)| (one, other, Breaking, Breaking)));
}

#[test]
fn a_weaker_rule_is_safe() {
    let pairs = [
        ("beam > 1", "beam >= 1"),
        ("crew < 5", "crew <= 7"),
        ("crew = 1", "(crew = 1) OR (beam > 2)"),
        ("(crew = 1) AND (beam > 2)", "beam > 2"),
        ("name IN ['a']", "name IN ['a', 'b']"),
        ("SIZEOF(tows) = 1", "SIZEOF(tows) >= 1"),
        (
            "SIZEOF(QUERY(a <* tows | a.crew < 2)) = SIZEOF(tows)",
            "SIZEOF(tows) = SIZEOF(QUERY(a <* tows | a.crew < 3))",
        ),
        ("SIZEOF(QUERY(a <* tows | a.crew < 3)) = 0", "SIZEOF(QUERY(a <* tows | a.crew < 2)) = 0"),
    ];
    check(BOAT, &pairs.map(|(strict, weak)| (strict, weak, Safe, Breaking)));
}

#[test]
fn the_name_of_the_schema_is_no_change_in_a_type_name_but_is_in_other_text() {
    let renamed = |rule: &str| {
        let [old, new] = ["ONE", "TWO"].map(|name| {
            let rule = rule.replace('%', name);
            format!(
                "SCHEMA {name}; ENTITY boat; name : STRING; WHERE {rule}; END_ENTITY; END_SCHEMA;"
            )
        });
        human(&old, &new).contains("ENTITY boat")
    };
    assert!(!renamed("'%.BOAT' IN TYPEOF(SELF)") && !renamed("('%.' + name) IN TYPEOF(SELF)"));
    assert!(renamed("name = '%.BOAT'") && renamed("name = '%'"));
}

#[test]
fn functions() {
    let function = |parameter: &str, local: &str, limit: &str| {
        format!(
            "FUNCTION fits ({parameter} : REAL) : LOGICAL; LOCAL {local} : REAL := {limit}; END_LOCAL;
             RETURN ({parameter} < {local}); END_FUNCTION;"
        )
    };
    let two = |order: &str| {
        format!(
            "FUNCTION fits (x : REAL) : LOGICAL; FUNCTION less ({order} : REAL) : LOGICAL;
        RETURN (a < b); END_FUNCTION; RETURN (less(x, 1)); END_FUNCTION;"
        )
    };
    check(
        " _ TYPE beam = REAL; WHERE fits(SELF); END_TYPE;",
        &[
            (&function("x", "most", "1.0"), &function("width", "limit", "1"), Same, Same),
            (&function("x", "most", "1.0"), &function("x", "most", "2.0"), Breaking, Breaking),
            (&two("a, b"), &two("b, a"), Breaking, Breaking),
        ],
    );
}

#[test]
fn a_constant_within_a_string_is_followed_into_other_schemas() {
    let library = |name: &str| {
        format!(
            "SCHEMA names; CONSTANT kind : STRING := '{name}'; END_CONSTANT; END_SCHEMA;
             SCHEMA s; REFERENCE FROM names; ENTITY boat; WHERE ('S.' + kind) IN TYPEOF(SELF); END_ENTITY;
             ENTITY yacht SUBTYPE OF (boat); END_ENTITY; END_SCHEMA;"
        )
    };
    assert!(human(&library("BOAT"), &library("YACHT")).contains("[breaking]"));
}

#[test]
fn what_concerns_only_new_entities_is_safe() {
    let new = |rest: &str| format!("ENTITY raft; logs : INTEGER; END_ENTITY; {rest}");
    let rule =
        |entities: &str, rest: &str| new(&format!("RULE r FOR ({entities}); {rest}; END_RULE;"));
    let counting = |start: &str| {
        rule(
            "raft",
            &format!(
                "LOCAL n : INTEGER := {start}; END_LOCAL;
            REPEAT i := 1 TO SIZEOF(raft); n := n + raft[i].logs; END_REPEAT; WHERE n < 9"
            ),
        )
    };
    check(
        "ENTITY boat; crew : INTEGER; END_ENTITY; _ ",
        &[
            ("", &rule("raft", "WHERE SIZEOF(raft) < 5"), Safe, Breaking),
            ("", &rule("raft", "WHERE SIZEOF(QUERY(x <* raft | x.logs < 2)) = 0"), Safe, Breaking),
            (
                "",
                &rule("raft, boat", "WHERE SIZEOF(QUERY(x <* raft | SIZEOF(boat) = 0)) = 0"),
                Safe,
                Breaking,
            ),
            ("", &counting("0"), Safe, Breaking),
            ("", &counting("9"), Breaking, Breaking),
            (
                "",
                &counting("0")
                    .replace("SIZEOF(raft)", "SIZEOF(boat)")
                    .replace("(raft)", "(raft, boat)"),
                Breaking,
                Breaking,
            ),
            ("", &rule("raft", "WHERE SIZEOF(raft) >= 1"), Breaking, Breaking),
            ("", &rule("raft, boat", "WHERE SIZEOF(raft) = SIZEOF(boat)"), Breaking, Breaking),
        ],
    );
    check(
        " _ ",
        &[
            (
                "ENTITY boat; END_ENTITY;",
                "ENTITY boat; WHERE NOT ('S.RAFT' IN TYPEOF(SELF)); END_ENTITY; ENTITY raft SUBTYPE OF (boat); END_ENTITY;",
                Safe,
                Breaking,
            ),
            // A new supertype has the instances of its older subtypes.
            (
                "ENTITY boat; END_ENTITY;",
                "ENTITY boat SUBTYPE OF (craft); END_ENTITY; ENTITY craft; END_ENTITY;
                 RULE r FOR (craft); WHERE SIZEOF(craft) < 5; END_RULE;",
                Breaking,
                Breaking,
            ),
        ],
    );
}

#[test]
fn an_attribute_that_was_mandatory_exists() {
    check(
        "ENTITY boat; _ END_ENTITY;",
        &[
            ("a, b : REAL;", "a, b : OPTIONAL REAL; WHERE EXISTS(a) OR EXISTS(b);", Safe, Breaking),
            (
                "a, b : REAL;",
                "a, b : OPTIONAL REAL; WHERE EXISTS(a) XOR EXISTS(b);",
                Breaking,
                Breaking,
            ),
            ("a : OPTIONAL REAL;", "a : OPTIONAL REAL; WHERE EXISTS(a);", Breaking, Safe),
        ],
    );
}

#[test]
fn a_new_item_is_in_no_data_but_can_be_derived() {
    let schema = |items: &str, rest: &str| {
        format!(
            "TYPE rig = ENUMERATION OF ({items}); END_TYPE; ENTITY boat; own : rig; {rest} END_ENTITY;"
        )
    };
    let (old, derived) = (schema("sloop", ""), "DERIVE best : rig := ketch; WHERE best <> ketch;");
    check(
        " _ ",
        &[
            (&old, &schema("sloop, ketch", "WHERE own <> ketch;"), Safe, Breaking),
            (&old, &schema("sloop, ketch", derived), Breaking, Breaking),
        ],
    );
}

#[test]
fn the_order_of_items_counts_where_they_are_compared() {
    let template = |rule: &str| {
        format!(
            "TYPE size = ENUMERATION OF ( _ ); END_TYPE; TYPE rating = size; END_TYPE;
             FUNCTION less (a, b : GENERIC) : LOGICAL; RETURN (a < b); END_FUNCTION;
             ENTITY boat; own : size; rated : rating; WHERE {rule}; END_ENTITY;"
        )
    };
    for rule in ["own > small", "{small < own <= large}", "rated < own", "less(own, rated)"] {
        check(
            &template(rule),
            &[
                ("small, large", "large, small", Breaking, Breaking),
                ("small, large", "small, middling, large", Safe, Breaking),
            ],
        );
    }
    check(&template("own <> small"), &[("small, large", "large, small", Same, Same)]);
}

#[test]
fn an_unused_variable_does_not_change_a_function() {
    check(
        "FUNCTION fits (x : REAL) : LOGICAL; CONSTANT least : REAL := 0.0; END_CONSTANT;
         LOCAL _ END_LOCAL; RETURN (high > least); END_FUNCTION; TYPE beam = REAL; WHERE fits(SELF); END_TYPE;",
        &[
            ("high : REAL := x;", "spare : INTEGER; high : REAL := x;", Safe, Safe),
            ("low : REAL := x; high : REAL := low;", "spare : REAL; low : REAL := x; high : REAL := low;", Safe, Safe),
            ("low : REAL := x; high : REAL := low;", "low : REAL := 1.0; high : REAL := low;", Breaking, Breaking),
        ],
    );
}

#[test]
fn an_item_may_be_in_older_data_through_an_extension_or_by_having_been_listed() {
    let schema = |ty: &str, rule: &str| {
        format!("TYPE rig = {ty}; END_TYPE; ENTITY boat; own : rig; {rule} END_ENTITY;")
    };
    let forbidden = "WHERE own <> ketch;";
    let (open, closed) = ("EXTENSIBLE ENUMERATION OF", "ENUMERATION OF (sloop, ketch)");
    check(
        " _ ",
        &[
            (
                &schema(&format!("{open} (sloop)"), ""),
                &schema(&format!("{open} (sloop, ketch)"), forbidden),
                Breaking,
                Breaking,
            ),
            (&schema(closed, ""), &schema(closed, forbidden), Breaking, Safe),
        ],
    );
}
