//! The objects of an example, held against the rules of the ARM.

use expect_test::expect;

use crate::{Bakery, exchange_file, load};

const MIM: &str = "SCHEMA bakery;
ENTITY batch; name, kind : STRING; days : OPTIONAL INTEGER; WHERE WR1: kind <> ''; END_ENTITY;
ENTITY tray; load : SET OF batch; END_ENTITY;
END_SCHEMA;";

const DOUGH: &str = "- entity: Dough
  aimelt: batch
  aa: [{attribute: name, aimelt: batch.name}, {attribute: age, aimelt: batch.days}]
";
const TRAY: &str = "- {entity: Tray, aimelt: tray, aa: [{attribute: load, aimelt: tray.load}]}\n";

fn module(arm: &str, mapping: &str) -> String {
    format!(
        "//- dough/arm.exp\nSCHEMA Dough_arm; {arm} END_SCHEMA;\n//- dough/mim.exp\n{MIM}
//- dough/mapping.yaml\nae:\n{mapping}"
    )
}

fn example(arm: &str, mapping: &str, data: &str) -> Bakery {
    load(&format!("{}//- dough/day.stp\n{}", module(arm, mapping), exchange_file(data)), "day.stp")
}

/// What is marked in the example.
fn faults(arm: &str, mapping: &str, data: &str) -> String {
    let bakery = example(arm, mapping, data);
    let advice = "; the MIM accepts this, so the rule has no MIM counterpart";
    bakery.faults_in(bakery.at.file).replace(advice, " [no counterpart]").replace("dough/", "")
}

fn dough(head: &str, rest: &str) -> String {
    format!("ENTITY Dough {head}; name : STRING; age : OPTIONAL INTEGER; {rest} END_ENTITY;")
}

#[test]
fn each_kind_of_rule_is_evaluated() {
    let arm = dough(
        "",
        "DERIVE twice : INTEGER := 2 * age; INVERSE tray : Tray FOR load;
        UNIQUE UR1: name; WHERE WR1: twice < 10;",
    ) + "ENTITY Tray; load : SET OF Dough; END_ENTITY;
        RULE one_tray FOR (Tray); WHERE WR1: SIZEOF(Tray) < 2; END_RULE;";
    let mapping = [DOUGH, TRAY].concat();
    let good = "#1=BATCH('\\X\\E9''\\\\','rye',4);\n#2=BATCH('b','rye',$);\n#3=TRAY((#1,#2));";
    assert_eq!(faults(&arm, &mapping, good), "");
    let bad =
        "#1=BATCH('\\X\\E9','rye',5);\n#2=BATCH('\\X\\E9','rye',$);\n#3=TRAY((#1));\n#4=TRAY(());";
    expect![[r#"
        day.stp:3 #1=BATCH: error[arm-violated] #1, as `Dough`, breaks the ARM: `Dough.WR1` is violated: twice is 10, in `twice < 10` [no counterpart]
        day.stp:4 #2=BATCH: error[arm-violated] #2, as `Dough`, breaks the ARM: `Dough.UR1` is violated: name is 'é', as in #1 (Dough) [no counterpart]
        day.stp:4 #2=BATCH: error[arm-violated] #2, as `Dough`, breaks the ARM: the inverse `tray` needs exactly 1 `Tray` to refer to this by `load`, but none does [no counterpart]
        day.stp:5 #3=TRAY: error[arm-violated] #3, as `Tray`, breaks the ARM: `one_tray.WR1` is violated: Tray is [#3 (Tray), #4 (Tray)], in `SIZEOF(Tray) < 2` [no counterpart]
    "#]].assert_eq(&faults(&arm, &mapping, bad));
}

#[test]
fn subtype_constraints_are_held_where_each_subtype_is_mapped() {
    let subtypes = "ENTITY Rye SUBTYPE OF (Dough); END_ENTITY;
        ENTITY Old SUBTYPE OF (Dough); END_ENTITY;";
    let arm = dough("ABSTRACT SUPERTYPE OF (ONEOF (Rye, Old))", "") + subtypes;
    let rye = "- {entity: Rye, aimelt: batch, refpath: \"batch {batch.kind = 'rye'}\"}\n";
    let old = "- {entity: Old, aimelt: batch, refpath: \"batch {batch.days = 9}\"}\n";
    let data = "#1=BATCH('a','rye',1);\n#2=BATCH('b','rye',9);\n#3=BATCH('c','oat',1);";
    expect![[r#"
        day.stp:4 #2=BATCH: error[arm-violated] #2, as `Rye` and `Old`, breaks the ARM: no instance can be both `Rye` and `Old`, by the ONEOF in `Dough` [no counterpart]
        day.stp:5 #3=BATCH: error[arm-violated] #3, as `Dough`, breaks the ARM: `Dough` is abstract, so an instance must be of one of its subtypes [no counterpart]
    "#]].assert_eq(&faults(&arm, &[DOUGH, rye, old].concat(), data));
    expect![[r#"
        day.stp:2 'BAKERY': info[data-unchecked] 1 ARM rule is not evaluated: the constraint on the subtypes of `Dough` needs `Old`, which has no entry
    "#]].assert_eq(&faults(&arm, &[DOUGH, rye].concat(), data));
}

#[test]
fn a_rule_that_needs_what_is_not_mapped_is_not_evaluated() {
    let arm = dough(
        "",
        "salt : OPTIONAL REAL; INVERSE tray : Tray FOR spare; UNIQUE UR1: salt;
        WHERE WR1: EXISTS(salt); WR2: is_rye(SELF); WR3: name <> '';
        WR5: SIZEOF(TYPEOF(SELF)) > 2;
        WR4: SIZEOF(USEDIN(SELF, 'DOUGH_ARM.TRAY.' + 'SPARE')) = 1;",
    ) + "ENTITY Rye SUBTYPE OF (Dough); END_ENTITY; ENTITY Tin; END_ENTITY;
        TYPE ware = SELECT (Dough, Tin); END_TYPE;
        ENTITY Tray; load : SET OF ware; spare : Dough; WHERE WR1: SIZEOF(load) = 2; END_ENTITY;
        FUNCTION is_rye(one : Dough) : BOOLEAN; RETURN ('DOUGH_ARM.RYE' IN TYPEOF(one)); END_FUNCTION;";
    let mapping = [DOUGH, &TRAY.replace("load,", "load, assertion_to: Dough,")].concat();
    expect![[r#"
        day.stp:2 'BAKERY': info[data-unchecked] 7 ARM rules are not evaluated: `Dough.UR1` needs `Dough.salt`, which has no entry that can be run; `Dough.WR1` needs `Dough.salt`, which has no entry that can be run; `Dough.WR2` needs `Rye`, which has no entry; `Dough.WR4` needs `Tray.spare`, which has no entry that can be run; `Dough.WR5` needs `Rye`, which has no entry; `Tray.WR1` needs `Tray.load`, which is only partly mapped; the inverse `Dough.tray` needs `Tray.spare`, which has no entry that can be run
        day.stp:3 #1=BATCH: error[arm-violated] #1, as `Dough`, breaks the ARM: `Dough.WR3` is violated: name is '', in `name <> ''` [no counterpart]
    "#]].assert_eq(&faults(&arm, &mapping, "#1=BATCH('','rye',1);\n#2=TRAY((#1));"));
}

#[test]
fn unrelated_objects_of_one_instance_are_instances_apart() {
    let arm = dough("", "")
        + "ENTITY Label; of_dough : Dough; text : STRING; UNIQUE UR1: text;
        WHERE WR1: of_dough.age > 1; END_ENTITY;";
    let label = "- {entity: Label, aimelt: batch, aa: [{attribute: text, aimelt: batch.kind},
    {attribute: of_dough, aimelt: IDENTICAL MAPPING}]}\n";
    let data = "#1=BATCH('a','rye',1);\n#2=BATCH('b','rye',2);";
    expect![[r#"
        day.stp:3 #1=BATCH: error[arm-violated] #1, as `Label`, breaks the ARM: `Label.WR1` is violated: age of #1 (Dough) is 1, in `of_dough.age > 1` [no counterpart]
        day.stp:4 #2=BATCH: error[arm-violated] #2, as `Label`, breaks the ARM: `Label.UR1` is violated: text is 'rye', as in #1 (Label) [no counterpart]
    "#]].assert_eq(&faults(&arm, &[DOUGH, label].concat(), data));
}

#[test]
fn a_comment_on_one_instance_leaves_the_others_checked() {
    let arm = dough("", "WHERE WR1: name <> '';");
    let data = "#1=BATCH('','',1); /* violates: batch.WR1 */
#2=BATCH('','rye',1); /* express-lsp: allow(arm-violated) */
/* express-lsp: allow(arm-violated, missing-value) */
#3=BATCH('',$,1);
#4=BATCH('','rye',1); /* express-lsp: allow(arm-violate) */";
    expect![[r#"
        day.stp:7 #4=BATCH: error[arm-violated] #4, as `Dough`, breaks the ARM: `Dough.WR1` is violated: name is '', in `name <> ''` [no counterpart]
        day.stp:7 arm-violate: warning[unknown-rule] there is no rule `arm-violate`; did you mean `arm-violated`?
    "#]].assert_eq(&faults(&arm, DOUGH, data));

    let arm = "ENTITY Dough; name : STRING; age : INTEGER; END_ENTITY;";
    let data = "#1=BATCH('a','',$); /* violates: batch.WR1 */\n#2=BATCH('b','rye',$);";
    let all = example(arm, DOUGH, data).faults();
    assert!(all.contains("`Dough.age` of #2") && !all.contains("likewise"), "{all}");
    let allowed = format!("{data} /* express-lsp: allow(arm-violated) */");
    assert_eq!(example(arm, DOUGH, &allowed).faults(), "");
}

/// The faults of an example of the module `shop`, which imports `dough`.
fn in_shop(imported: &str, mim: &str, data: &str) -> String {
    let shop = format!(
        "//- shop/arm.exp\nSCHEMA Shop_arm; USE FROM Dough_arm; END_SCHEMA;
//- shop/mim.exp\nSCHEMA Shop_mim; {mim} END_SCHEMA;\n//- shop/mapping.yaml\nae: []\n//- shop/day.stp\n"
    );
    let data = exchange_file(data).replace("BAKERY", "SHOP_MIM");
    let bakery = load(&format!("{imported}{shop}{data}"), "day.stp");
    bakery.faults_in(bakery.at.file)
}

#[test]
fn an_imported_object_with_no_constraint_is_checked_only_if_claimed() {
    let arm = "ENTITY Dough; name : STRING; age : INTEGER; WHERE WR1: name <> ''; END_ENTITY;";
    let (imported, mim) = (module(arm, DOUGH), "USE FROM bakery;");
    assert_eq!(in_shop(&imported, mim, "#1=BATCH('','rye',$);"), "");
    let claimed = in_shop(&imported, mim, "#1=BATCH('','rye',$); /* is: Dough */");
    assert!(claimed.contains("`Dough.age` of #1") && claimed.contains("`Dough.WR1`"), "{claimed}");
}

#[test]
fn a_dry_path_names_the_entity_that_the_mim_lacks() {
    let imported = module(
        "ENTITY Dough; tray : Tray; END_ENTITY; ENTITY Tray; END_ENTITY;",
        "- {entity: Tray, aimelt: tray}
- {entity: Dough, aimelt: batch, aa: [{attribute: tray, refpath: 'batch <- tray.load[i] tray'}]}\n",
    );
    let data = "#1=BATCH('a','rye',$); /* is: Dough */";
    expect![[r#"
        shop/day.stp:3 #1=BATCH: error[arm-violated] by the mapping of `dough`, `Dough.tray` of #1 is mandatory, but has no value: the path runs dry at `tray.load[i]`, on line 3 of dough/mapping.yaml; `Shop_mim` lacks `tray`, which the path goes through
    "#]].assert_eq(&in_shop(&imported, "USE FROM bakery (batch);", data));
    let referenced = in_shop(&imported, "USE FROM bakery (batch); REFERENCE FROM bakery;", data);
    assert!(referenced.contains("`Shop_mim` does not USE `tray`"), "{referenced}");
}

#[test]
fn hover_tells_two_inherited_attributes_of_one_name_apart() {
    let arm = "ENTITY Good; name : STRING; END_ENTITY; ENTITY Sort; name : STRING; END_ENTITY;
        ENTITY Dough SUBTYPE OF (Good, Sort); END_ENTITY;";
    let mapping = "- {entity: Good, aimelt: batch, aa: [{attribute: name, aimelt: batch.name}]}
- {entity: Sort, aimelt: batch, aa: [{attribute: name, aimelt: batch.kind}]}
- {entity: Dough, aimelt: batch}\n";
    let bakery = example(arm, mapping, "#$01=BATCH('a','rye',$);");
    let shown = bakery.ide.hover(bakery.at).unwrap().markup.plain();
    assert!(shown.ends_with("- Good.name: 'a'\n- Sort.name: 'rye'"), "{shown}");
}

#[test]
fn each_member_of_a_select_needs_an_entry_unless_one_is_for_the_select() {
    let arm = "ENTITY Dough; END_ENTITY; ENTITY Tin; END_ENTITY; ENTITY Lid; END_ENTITY;
        TYPE metal = SELECT (Tin, Lid); END_TYPE; TYPE ware = SELECT (Dough, metal); END_TYPE;
        ENTITY Tray; load : SET OF ware; END_ENTITY;";
    let left = |targets: &[&str]| {
        let entry = |target| {
            format!("  - {{attribute: load, assertion_to: {target}, aimelt: tray.load}}\n")
        };
        let entries: String = targets.iter().map(entry).collect();
        let all = example(arm, &format!("- entity: Tray\n  aimelt: tray\n  aa:\n{entries}"), "");
        let faults = all.faults();
        let (_, rest) = faults.split_once("that asserts ")?;
        Some(rest.split_once(", of the select `ware`")?.0.to_owned())
    };
    assert_eq!(left(&["Dough"]).as_deref(), Some("`Tin`, `Lid`"));
    assert_eq!(left(&["metal"]).as_deref(), Some("`Dough`"));
    for targets in [&["ware"][..], &["Dough", "metal"], &["Dough", "Tin", "Lid"], &["Duogh"]] {
        assert_eq!(left(targets), None, "{targets:?}");
    }
}
