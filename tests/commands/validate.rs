//! `express-lsp validate`

use serde_json::Value;

use crate::{Folder, blocks};

/// A folder with the schema and the file of the manual's page.
pub fn shop() -> Folder {
    let folder = Folder::new();
    folder.write("shop/shop.exp", &blocks("validate.md", "express")[0]);
    folder.write("shop/sale.stp", &blocks("validate.md", "step")[0]);
    folder
}

pub fn findings(folder: &Folder, arguments: &str) -> Vec<Value> {
    let run = folder.run(&format!("validate --format json {arguments}"));
    assert!(run.status < 2, "{run:?}");
    run.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The code, instance and rule of each finding.
pub fn verdicts(folder: &Folder, arguments: &str) -> Vec<String> {
    let verdict =
        |it: &Value| format!("{} {} {}", it["code"], it["instance"], it["rule"]).replace('"', "");
    findings(folder, arguments).iter().map(verdict).collect()
}

#[test]
fn the_examples_run() {
    shop().run_examples("validate.md", 1);
}

#[test]
fn the_schema_is_found_or_named() {
    let folder = shop();
    let expected = verdicts(&folder, "shop/sale.stp");
    assert_eq!(expected.len(), 4);
    let sale = folder.read("shop/sale.stp");
    folder.write("other/sale.stp", &sale);
    folder.write("other/renamed.txt", sale.replace("'SHOP'", "'BAZAAR { 1 0 }'"));
    for arguments in [
        "other/sale.stp",
        "other/sale.stp --schema shop",
        "other/renamed.txt --schema shop/shop.exp",
        "shop/sale.stp shop/sale.stp",
    ] {
        assert_eq!(verdicts(&folder, arguments), expected, "{arguments}");
    }
    folder.refuses(
        "validate other/renamed.txt",
        "needs the schema `BAZAAR`, which is not in the workspace; give",
    );
    folder.refuses(
        "validate shop/sale.stp --schema other",
        "needs the schema `SHOP`, which is not in other",
    );
    folder.refuses("validate shop/sale.stp --schema other/sale.stp", "holds no EXPRESS schema");
    folder.refuses("validate shop/sale.stp --schema absent", "cannot open absent");
    folder.refuses("validate absent.stp", "cannot open absent.stp");
}

#[test]
fn what_is_no_exchange_file_never_passes() {
    let folder = shop();
    let sale = folder.read("shop/sale.stp");
    for text in ["", "probe begin { exit() }", "\0\u{1}\u{2}", &sale[..sale.find("#1").unwrap()]] {
        folder.write("shop/bad.stp", text);
        assert_eq!(folder.run("validate shop/bad.stp").status, 1, "{text:?}");
        assert_eq!(verdicts(&folder, "shop/bad.stp"), ["data-syntax null null"], "{text:?}");
    }
    let huge = std::fs::File::create(folder.path("shop/bad.stp")).unwrap();
    huge.set_len((1 << 30) + 1).unwrap();
    folder.refuses("validate shop/bad.stp", "the limit is 1 GiB");
}

#[test]
fn levels_and_baselines_work_as_for_check() {
    let folder = shop();
    assert_eq!(verdicts(&folder, "shop/sale.stp --no-rules"), ["missing-value 4 null"]);
    folder.write(
        "shop/express.toml",
        "[rules]\nrule-violated = \"warning\"\nmissing-value = \"off\"\n",
    );
    for (arguments, status) in
        [("", 0), ("--deny-warnings", 1), ("--baseline known.json --write-baseline", 0)]
    {
        assert_eq!(folder.run(&format!("validate shop/sale.stp {arguments}")).status, status);
    }
    let sale = folder.read("shop/sale.stp");
    folder.write("shop/sale.stp", sale.replace("DATA;", "DATA;\n\n#9=ITEM('new',-1.);"));
    assert_eq!(
        verdicts(&folder, "shop/sale.stp --baseline known.json"),
        ["rule-violated 9 item.WR1"]
    );
}

#[test]
fn each_format_gives_the_place_of_the_rule_and_keeps_its_text() {
    let folder = shop();
    let printed = |format: &str| {
        folder
            .run(&format!("validate shop/sale.stp --format {format}"))
            .out
            .replace("\\\\", "/")
            .replace('\\', "/")
    };
    assert!(printed("github").contains("`{0 < SELF.size <= 100}` (shop/shop.exp:6)"));
    assert!(printed("sarif").contains("`{{0 < SELF.size <= 100}}` (shop/shop.exp:6)"));
}

#[test]
fn a_short_form_and_its_long_form_give_the_same_verdicts() {
    let folder = Folder::new();
    folder.write(
        "short/goods.exp",
        "SCHEMA goods;
         CONSTANT prefix : STRING := 'GOODS.'; END_CONSTANT;
         TYPE stock = EXTENSIBLE GENERIC_ENTITY SELECT (item); END_TYPE;
         FUNCTION is_a(x : GENERIC; name : STRING) : LOGICAL; RETURN ((prefix + name) IN TYPEOF(x)); END_FUNCTION;
         ENTITY item;
         WHERE WR1: SIZEOF(USEDIN(SELF, 'GOODS.BOX.HOLDS')) < 2; WR2: NOT is_a(SELF, 'TIN');
           WR3: SIZEOF(QUERY(t <* TYPEOF(SELF) | t LIKE 'GOODS.T*')) = 0; END_ENTITY;
         ENTITY tin SUBTYPE OF (item); END_ENTITY;
         ENTITY box; holds : stock; END_ENTITY;
         RULE boxed FOR (item); WHERE WR1: SIZEOF(QUERY(i <* item | NOT ('GOODS.BOX.HOLDS' IN ROLESOF(i)))) = 0; END_RULE;
         END_SCHEMA;",
    );
    folder.write(
        "short/shop.exp",
        "SCHEMA shop; USE FROM goods;
         TYPE wider = SELECT BASED_ON stock WITH (gift); END_TYPE;
         ENTITY gift; other : item; END_ENTITY;
         ENTITY parcel SUBTYPE OF (box);
         WHERE WR1: 'SHOP.ITEM' IN TYPEOF(holds); WR2: 'GOODS.STOCK' IN TYPEOF(holds);
           WR3: SIZEOF(['SHOP.TIN', 'GOODS.TIN'] * TYPEOF(holds)) <> 1; WR4: 'SHOP.BOX.HOLDS' IN ROLESOF(holds);
           WR5: SIZEOF(USEDIN(holds, 'SHOP.PARCEL.HOLDS')) = 1; WR6: SIZEOF(TYPEOF(SELF)) = 2; END_ENTITY;
         END_SCHEMA;",
    );
    let sale = &blocks("validate.md", "step")[0];
    let instances =
        "#1=ITEM();#2=TIN();#3=GIFT(#1);#4=PARCEL(#2);#5=PARCEL(#2);#6=PARCEL(#3);#7=BOX(#4);";
    folder.write(
        "sale.stp",
        format!("{}{instances}ENDSEC;END-ISO-10303-21;", &sale[..sale.find("#1").unwrap()]),
    );
    folder.write("long/shop_lf.exp", folder.run("long-form short/shop.exp").out);
    let short = verdicts(&folder, "sale.stp --schema short");
    assert_eq!(short, verdicts(&folder, "sale.stp --schema long"));
    let expected = [
        "null boxed.WR1",
        "2 item.WR1",
        "2 item.WR2",
        "2 item.WR3",
        "4 parcel.WR3",
        "4 parcel.WR5",
        "5 parcel.WR3",
        "5 parcel.WR5",
        "6 parcel.WR1",
    ];
    let violated = expected.iter().map(|it| format!("rule-violated {it}"));
    assert_eq!(short, violated.chain(["wrong-value 7 null".to_owned()]).collect::<Vec<_>>());
}
