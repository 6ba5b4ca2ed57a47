//! Examples as tests of a schema's rules.

use analysis::{Database, Rule, fixture};
use expect_test::expect;
use ide::Snapshot;

use crate::{DATA, SCHEMA, exchange_file, load, open};

#[test]
fn an_expected_violation_is_no_fault() {
    for data in [
        "/* violates: loaf.WR1 */\n/* A giant. */\n#3=LOAF('big',.RYE.,3000.);",
        "#3=LOAF('big',.RYE.,3000.); /* A giant. */ /* Violates: LOAF.wr1. Too heavy, by far. */",
        "#3=LOAF('less',.RYE.,/* violates: grams.WR1 */ -1.);",
        "#3=ORDER((),#1);\n/* violates: few_orders.WR1 */",
        "#3=LOAF($,.RYE.,$); /* violates: missing-value */",
        "/*\r\n * A giant.\r\n * violates: loaf.WR1\r\n */\r\n#3=LOAF('big',.RYE.,3000.);",
        "/* is it hot? this: yes */ #3=OVEN(200.);",
        "/* violates nothing at all */ #3=OVEN(200.);",
    ] {
        assert_eq!(open(SCHEMA, &format!("{DATA}{data}")).faults(), "", "{data}");
    }
}

#[test]
fn the_examples_of_unmet_expectation_hold() {
    let rule = Rule::UnmetExpectation.info();
    let failing = load(&rule.failing_example(), "sale.stp").faults();
    assert!(failing.contains("error[unmet-expectation]") && failing.lines().count() == 1);
    assert_eq!(load(&rule.passing_example(), "sale.stp").faults(), "");
}

#[test]
fn an_expectation_that_is_not_met_is_a_fault() {
    let data = "#1=LOAF('tin',.RYE.,800.); /* violates: loaf.WR1, wrong-value */
#2=LOAF('big',.RYE.,3000.);
/* violates: laof.WR1 */ #3=OVEN(1.);
/* violates: few_orders.WR1 */ #4=OVEN(1.);
/* violates: */ #5=OVEN(1.);
/* violate: oven.WR1 */ #6=OVEN(1.);
/* violates oven.WR1 */ #7=OVEN(1.);
/* violates: oven.WR1, WR2 */ #8=OVEN(0.);
/* is: Oven */ #9=OVEN(1.);
/* violates: oven.WR1 */";
    expect![[r#"
        day.stp:3 loaf.WR1: error[unmet-expectation] #1 is meant to break `loaf.WR1`, but does not
        day.stp:3 wrong-value: error[unmet-expectation] #1 is meant to have the fault `wrong-value`, but has none
        day.stp:4 #2=LOAF: error[rule-violated] `loaf.WR1` is violated: mass is 3000.0, in `mass < 2000`
        day.stp:5 laof.WR1: error[unmet-expectation] the schema has no rule `laof.WR1`; did you mean `loaf.WR1`?
        day.stp:6 few_orders.WR1: error[unmet-expectation] this file is meant to break `few_orders.WR1`, but does not
        day.stp:7 : error[unmet-expectation] name a rule after `violates:`, as in `item.WR1`
        day.stp:8 violate:: error[unmet-expectation] this comment has no effect: start it with `violates:`
        day.stp:9 violates: error[unmet-expectation] this comment has no effect: start it with `violates:`
        day.stp:10 WR2: error[unmet-expectation] the schema has no rule `WR2`
        day.stp:11 is:: error[unmet-expectation] this cannot be checked, as the example is in no module that maps an ARM
        day.stp:12 oven.WR1: error[unmet-expectation] this comment is on no instance: put it above one, or after it on its line
    "#]].assert_eq(&open(SCHEMA, data).faults());
}

#[test]
fn an_edit_of_a_rule_reaches_the_examples() {
    let mut db = Database::default();
    let texts = vec![("a.exp".into(), SCHEMA.into()), ("a.stp".into(), exchange_file(DATA))];
    let files = fixture::load(&mut db, texts);
    db.set_examples(vec![files[1]]);
    let count = |db: &Database| Snapshot::new(db.clone()).diagnostics(files[1]).len();
    assert_eq!(count(&db), 0);
    db.set_text(files[0], Ok(SCHEMA.replace("2000", "500").into()));
    assert_eq!(count(&db), 1);
    db.set_text(files[0], Ok(SCHEMA.into()));
    assert_eq!(count(&db), 0);
}

#[test]
fn a_lens_on_a_rule_counts_instances_and_leads_to_those_that_fail() {
    let data = "#3=LOAF('big',.RYE.,3000.); /* violates: loaf.WR1 */\n#4=LOAF('any',.RYE.,$);";
    let bakery = open(SCHEMA, &format!("{DATA}{data}"));
    expect![[r#"
        bakery.exp:2 WR1: SELF > 0; | 3 instances pass, 0 fail []
        bakery.exp:11 WR1: mass < 2000; | 1 instance passes, 1 fails, 1 unknown ["day.stp:5 #3=LOAF"]
        bakery.exp:14 WR1: heat > 0; | no example reaches this rule []
        bakery.exp:15 WR1: SIZEOF(order) < 2; | 1 file passes, 0 fail []
    "#]].assert_eq(&bakery.lenses(bakery.files[0]));
}

#[test]
fn a_comment_hides_nothing_in_a_file_that_is_no_example() {
    let data = exchange_file("#1=OVEN(0.); /* violates: oven.WR1 */");
    let faults = load(&format!("{SCHEMA}//- day.stp\n{data}"), "").faults();
    assert!(faults.contains("error[rule-violated]"), "{faults}");
}

#[test]
fn an_example_that_is_empty_or_no_exchange_file_is_an_error() {
    for text in ["", "probe begin { exit() }"] {
        let faults = load(&format!("{SCHEMA}//- day.stp\n{text}"), "day.stp").faults();
        assert!(faults.contains("error[data-syntax]"), "{text}: {faults}");
    }
}
