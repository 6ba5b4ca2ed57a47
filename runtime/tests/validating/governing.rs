//! Which schemas are taken for the names in a header, and how several share one file.

use analysis::{Database, fixture};
use expect_test::expect;
use express_lsp_runtime::exchange::Exchange;
use express_lsp_runtime::{Options, choose_schemas, chosen_schemas, validate_under};

use crate::file;

/// What is said of the choice, and then each problem.
fn outcome(schemas: &str, header: &str, data: &str) -> String {
    let mut db = Database::default();
    fixture::load(&mut db, fixture::split(schemas));
    let exchange = Exchange::read(data.replacen("('SHOP')", &format!("({header})"), 1).into());
    let choices = choose_schemas(&db, &exchange, "".as_ref());
    let mut lines = String::new();
    for choice in &choices {
        let explanation =
            choice.explanation(&db, &|path| path.file_name().unwrap().display().to_string());
        lines.extend(explanation.map(|text| text + "\n"));
    }
    let governing = chosen_schemas(&choices);
    if governing.is_empty() {
        return lines + "none\n";
    }
    for problem in validate_under(&db, &governing, &exchange, &Options::default()).problems {
        lines += &format!("{:?} {}: {}\n", problem.instance, problem.rule.code(), problem.message);
    }
    lines
}

const EDITIONS: &str = "//- a.exp
SCHEMA shop '{ 1 0 77 1 }'; ENTITY jar; END_ENTITY; END_SCHEMA;
//- b.exp
(* { iso standard 77 version (2) } *)
SCHEMA shop; ENTITY jar; END_ENTITY; ENTITY lid; END_ENTITY; END_SCHEMA;
//- c_lf.exp
SCHEMA shop '{ iso standard 77 version(3) }'; ENTITY jar; size : REAL; END_ENTITY; END_SCHEMA;";

#[test]
fn an_edition_is_taken_by_its_identifier_or_else_by_its_entities() {
    let cases = [
        ("'SHOP { 1 0 77 2 }'", "#1=JAR();"),
        ("'SHOP {1 0 77 3}'", "#1=JAR(1.);"),
        ("'SHOP { 1 0 77 1 }'", "#1=LID();"),
        ("'SHOP { 1 0 77 9 }'", "#1=LID();"),
        ("'SHOP'", "#1=JAR(1.);"),
        ("'SHOP'", "#1=JAR();"),
    ];
    expect![[r#"
        `shop` is taken from b.exp, which has the header's object identifier; it is also in a.exp, c_lf.exp
        `shop` is taken from c_lf.exp, which has the header's object identifier; it is also in a.exp, b.exp
        `shop` is taken from a.exp, which has the header's object identifier; it is also in b.exp, c_lf.exp
        Some(1) unknown-entity: `shop` has no entity `LID`
        `shop` is taken from b.exp, which fits the file's entities best; it is also in a.exp, c_lf.exp
        `shop` is taken from c_lf.exp, which fits the file's entities best; it is also in a.exp, b.exp
        `shop` is taken from a.exp, the nearest of the editions that fit best; it is also in b.exp, c_lf.exp
    "#]]
        .assert_eq(&cases.map(|(header, data)| outcome(EDITIONS, header, &file(data))).concat());
}

#[test]
fn the_one_near_schema_is_taken() {
    let schemas =
        ["shop_plan", "bim4x3_add2", "bim4", "mill_tc1", "mill_tc2", "hive_arm", "farm_mim_lf"]
            .map(|name| format!("//- {name}.exp\nSCHEMA {name}; END_SCHEMA;\n"));
    let headers =
        ["SHOP_PLAN_CC2", "BIM4X3", "BIM4X3_RC1", "MILL", "BIM4X1", "HIVE", "HIVE_MIM", "FARM_MIM"];
    let outcomes = headers.map(|name| {
        format!("{name}: {}\n", outcome(&schemas.concat(), &format!("'{name}'"), &file("")).trim())
    });
    expect![[r#"
        SHOP_PLAN_CC2: there is no schema `SHOP_PLAN_CC2`, so `shop_plan` is taken from shop_plan.exp
        BIM4X3: there is no schema `BIM4X3`, so `bim4x3_add2` is taken from bim4x3_add2.exp
        BIM4X3_RC1: there is no schema `BIM4X3_RC1`, so `bim4x3_add2` is taken from bim4x3_add2.exp
        MILL: there is no schema `MILL`, and several are near it: `mill_tc1` in mill_tc1.exp, `mill_tc2` in mill_tc2.exp
        none
        BIM4X1: none
        HIVE: none
        HIVE_MIM: none
        FARM_MIM: 
    "#]].assert_eq(&outcomes.concat());
}

const TWO: &str = "
SCHEMA shop; ENTITY jar; size : REAL; WHERE WR1: size > 0; END_ENTITY;
RULE few FOR (jar); WHERE WR1: SIZEOF(jar) < 3; END_RULE; END_SCHEMA;
SCHEMA paint; REFERENCE FROM shop (jar);
ENTITY coat; on_jar : jar; WHERE WR1: on_jar.size < 5; END_ENTITY; END_SCHEMA;";

#[test]
fn every_listed_schema_checks_its_part_of_one_section() {
    let data = file("#1=JAR(-1.);#2=JAR(7.);#3=COAT(#2);#4=COAT(#3);#5=CAOT(#1);");
    expect![[r#"
        Some(1) rule-violated: `jar.WR1` is violated: size is -1.0, in `size > 0`
        Some(3) rule-violated: `coat.WR1` is violated: size of #2 (jar) is 7.0, in `on_jar.size < 5`
        Some(4) wrong-value: `on_jar` takes `jar`, but #3 is `coat`
        Some(5) unknown-entity: `shop` has no entity `CAOT`
    "#]]
    .assert_eq(&outcome(TWO, "'SHOP','PAINT'", &data));
}

#[test]
fn a_reference_into_another_section_is_followed() {
    let data = file(
        "#1=JAR(7.);ENDSEC;DATA('b',('PAINT'));#2=COAT(#1);#3=COAT(#4);#4=JAR(1.);#5=JAR(1.);",
    )
    .replace("DATA;", "DATA('a',('SHOP'));");
    let found = outcome(TWO, "'SHOP','PAINT'", &data);
    assert!(found.contains("Some(2) rule-violated: `coat.WR1`"), "{found}");
    assert!(!found.contains("data-unchecked"), "{found}");
}

#[test]
fn a_missing_schema_is_named() {
    let outcomes = ["#1=JAR(1.);", "#1=JAR(1.);#2=GIFT(#1);"]
        .map(|data| outcome(TWO, "'SHOP','SHOP_GIFTS'", &file(data)));
    expect![[r#"
        None rule-not-evaluated: the header also lists `SHOP_GIFTS`, which is not found, so its rules are not evaluated
        None unknown-schema: the header also lists `SHOP_GIFTS`, which is not found, so nothing checks 1 instance
        Some(2) data-unchecked: another schema governs 1 instance, which `shop` does not check
    "#]].assert_eq(&outcomes.concat());
}
