//! Examples as tests of a module's mapping.

use expect_test::expect;
use ide::Position;
use syntax::TextSize;

use crate::{Bakery, exchange_file, load};

const MODULE: &str = "//- dough/arm.exp
SCHEMA Dough_arm;
ENTITY Dough; name : STRING; starter : OPTIONAL Dough; END_ENTITY;
ENTITY Leaven SUBTYPE OF (Dough); age : INTEGER; END_ENTITY;
END_SCHEMA;
//- dough/mim.exp
SCHEMA bakery;
ENTITY batch; name, kind : STRING; days : OPTIONAL INTEGER; WHERE WR1: name <> ''; END_ENTITY;
ENTITY seeding; giver, taker : batch; END_ENTITY;
END_SCHEMA;
//- dough/mapping.yaml
ae:
- entity: Dough
  aimelt: batch
  aa:
  - {attribute: name, aimelt: batch.name}
  - attribute: starter
    assertion_to: Dough
    aimelt: PATH
    refpath: batch <- seeding.taker seeding.giver -> batch
- entity: Leaven
  aimelt: batch
  refpath: batch {batch.kind = 'leaven'}
  aa:
  - {attribute: age, aimelt: batch.days}
";

const DATA: &str = "#1=BATCH('old','leaven',3); /* is: Leaven (age = 3., starter = $) */
#2=BATCH('it''s','bread',$); /* is: Dough (name = 'it''s', starter = #1)
                                is not: Leaven */
#3=SEEDING(#1,#2);";

fn example(module: &str, data: &str) -> Bakery {
    load(&format!("{module}//- dough/examples/day.stp\n{}", exchange_file(data)), "day.stp")
}

#[test]
fn exchanging_the_ends_of_a_relationship_fails_through_stated_values() {
    assert_eq!(example(MODULE, DATA).faults(), "");
    let exchanged = MODULE.replace("taker seeding.giver", "giver seeding.taker");
    assert_eq!(load(&exchanged, "").faults(), "");
    expect![[r#"
        dough/examples/day.stp:3 starter = $: error[unmet-expectation] `Leaven.starter` is meant to have no value, but the mapping gives #2
        dough/examples/day.stp:4 starter = #1: error[unmet-expectation] `Dough.starter` is meant to have #1, but the mapping gives no value
    "#]].assert_eq(&example(&exchanged, DATA).faults());
}

#[test]
fn a_statement_that_does_not_hold_or_cannot_be_read_is_a_fault() {
    let mut shown = String::new();
    for comment in [
        "is: Leaven",
        "is not: Dough",
        "is: Duogh",
        "is: Dough (nmae = 'a', name = 'b', starter = (#1, #1))",
        "is: Dough (starter = #9)",
        "is: Dough name = 'a'",
        "is: Dough (name 'a')",
        "is: Dough (name = 'a'",
        "is not: Leaven (age = 1)",
        "is:",
        "is a: Dough",
        "is Dough (name = 'a')",
    ] {
        shown += &example(MODULE, &format!("#1=BATCH('a','bread',$); /* {comment} */")).faults();
    }
    expect![[r#"
        dough/examples/day.stp:3 Leaven: error[unmet-expectation] #1 is meant to be `Leaven`, but the mapping makes it `Dough`
        dough/examples/day.stp:3 Dough: error[unmet-expectation] #1 is meant to be no `Dough`, but the mapping makes it one
        dough/examples/day.stp:3 Duogh: error[unmet-expectation] `Dough_arm` has no entity `Duogh`; did you mean `Dough`?
        dough/examples/day.stp:3 nmae: error[unmet-expectation] `Dough` has no attribute `nmae`; did you mean `name`?
        dough/examples/day.stp:3 name = 'b': error[unmet-expectation] `Dough.name` is meant to have 'b', but the mapping gives 'a'
        dough/examples/day.stp:3 starter = (#1, #1): error[unmet-expectation] `Dough.starter` is meant to have (#1, #1), but the mapping gives no value
        dough/examples/day.stp:3 #9: error[unmet-expectation] there is no instance #9
        dough/examples/day.stp:3 name: error[unmet-expectation] expected `(`, `,` or the end of the comment, as in `is: Item (name = 'jar', parts = (#1, #2))`
        dough/examples/day.stp:3 'a': error[unmet-expectation] expected `=`, as in `is: Item (name = 'jar', parts = (#1, #2))`
        dough/examples/day.stp:3 : error[unmet-expectation] expected `,` or `)`, as in `is: Item (name = 'jar', parts = (#1, #2))`
        dough/examples/day.stp:3 Leaven: error[unmet-expectation] `is not:` takes no attributes
        dough/examples/day.stp:3 : error[unmet-expectation] expected an ARM entity, as in `is: Item (name = 'jar', parts = (#1, #2))`
        dough/examples/day.stp:3 is a:: error[unmet-expectation] this comment has no effect: start it with `is:`
        dough/examples/day.stp:3 is: error[unmet-expectation] this comment has no effect: start it with `is:`
    "#]].assert_eq(&shown);
}

#[test]
fn what_has_no_entry_is_not_counted_as_passed() {
    let module = &MODULE[..MODULE.find("  - attribute: starter").unwrap()];
    let bakery = example(
        module,
        "#1=BATCH('a','bread',$); /* is: Dough (starter = $) */ /* is not: Leaven */",
    );
    assert_eq!(bakery.faults_in(bakery.at.file).matches("no entry that can be run").count(), 2);
}

#[test]
fn a_fault_against_the_arm_is_on_the_entry_unless_the_data_is_at_fault() {
    let data = "#1=BATCH('old','leaven',$);";
    expect![[r#"
        dough/mapping.yaml:14 age: error[arm-violated] in day.stp, `Leaven.age` of #1 is mandatory, but has no value: the path runs dry at `batch.days`, on line 14 of dough/mapping.yaml
    "#]].assert_eq(&example(MODULE, data).faults());
    let allowed = MODULE.replace("batch.days}", "batch.days} # express-lsp: allow(arm-violated)");
    assert_eq!(example(&allowed, data).faults(), "");
    assert_eq!(example(MODULE, "#1=BATCH('','leaven',$); /* violates: batch.WR1 */").faults(), "");
    assert_eq!(example(MODULE, "#1=BATCH($,'bread',$);").faults().lines().count(), 1);
}

#[test]
fn a_fault_in_the_entry_of_an_imported_module_is_on_the_instance() {
    let importer = "//- shop/arm.exp\nSCHEMA Shop_arm; USE FROM Dough_arm; END_SCHEMA;
//- shop/mim.exp\nSCHEMA Shop_mim; USE FROM bakery; END_SCHEMA;
//- shop/mapping.yaml\nae: []\n//- shop/day.stp\n";
    let data = exchange_file("#1=BATCH('old','leaven',$);");
    expect![[r#"
        shop/day.stp:3 #1=BATCH: error[arm-violated] by the mapping of `dough`, `Leaven.age` of #1 is mandatory, but has no value: the path runs dry at `batch.days`, on line 14 of dough/mapping.yaml
    "#]].assert_eq(&load(&format!("{MODULE}{importer}{data}"), "day.stp").faults());
}

#[test]
fn a_lens_on_an_entry_leads_to_its_objects() {
    let bakery = example(MODULE, DATA);
    expect![[r#"
        dough/mapping.yaml:2 Dough | 2 objects in the examples ["dough/examples/day.stp:3 #1=BATCH", "dough/examples/day.stp:4 #2=BATCH"]
        dough/mapping.yaml:5 name | 2 values on 2 objects in the examples ["dough/examples/day.stp:3 #1=BATCH", "dough/examples/day.stp:4 #2=BATCH"]
        dough/mapping.yaml:6 starter | 1 value on 1 object in the examples ["dough/examples/day.stp:4 #2=BATCH"]
        dough/mapping.yaml:10 Leaven | 1 object in the examples ["dough/examples/day.stp:3 #1=BATCH"]
        dough/mapping.yaml:14 age | 1 value on 1 object in the examples ["dough/examples/day.stp:3 #1=BATCH"]
    "#]].assert_eq(&bakery.lenses(bakery.files[2]));
}

#[test]
fn hover_on_a_step_counts_what_reaches_it() {
    let bakery = example(MODULE, DATA);
    let file = bakery.files[2];
    let first_line = |place: &str| {
        let offset = TextSize::new(file.text(bakery.ide.db()).find(place).unwrap() as u32);
        let shown = bakery.ide.hover(Position { file, offset }).map(|hover| hover.markup.plain());
        format!("{place}: {}\n", shown.unwrap_or_default().lines().next().unwrap_or_default())
    };
    let places = ["batch <-", "<- seeding", "taker", "giver", "batch {", "kind =", "'leaven'"];
    expect![[r#"
        batch <-: In the examples, 2 instances or values reach this step and get past it.
        <- seeding: batch is referred to by seeding.taker.
        taker: In the examples, 1 instance or value reaches this step and gets past it.
        giver: In the examples, 1 instance or value reaches this step and gets past it.
        batch {: In the examples, 2 instances or values reach this step and get past it.
        kind =: In the examples, 1 instance or value reaches this step and gets past it.
        'leaven': In the examples, 1 instance or value reaches this step and gets past it.
    "#]]
    .assert_eq(&places.map(first_line).concat());
}

#[test]
fn hover_on_an_instance_names_its_arm_objects() {
    let data = DATA.replace("#1=", "#$01=");
    let shown = |bakery: Bakery| bakery.ide.hover(bakery.at).unwrap().markup.plain();
    expect![[r#"
        #1 batch

        - name: 'old'
        - kind: 'leaven'
        - days: 3

        In the ARM: Leaven

        - name: 'old'
        - starter: no value
        - age: 3"#]]
    .assert_eq(&shown(example(MODULE, &data)));
    // A file of a protocol belongs to no module.
    let protocol = "//- protocol.exp\nSCHEMA protocol; USE FROM bakery; END_SCHEMA;\n//- day.stp\n";
    let data = exchange_file(&data).replace("BAKERY", "PROTOCOL");
    assert!(shown(load(&format!("{MODULE}{protocol}{data}"), "")).ends_with("In the ARM: Leaven"));
}

#[test]
fn a_rename_in_the_arm_reaches_the_statements() {
    let bakery = example(MODULE, DATA);
    assert!(bakery.renamed("age", "days").contains("is: Leaven (days = 3., "));
    assert_eq!(bakery.renamed("Leaven", "Sour").matches(": Sour ").count(), 2);
}
