use expect_test::{Expect, expect};

use crate::library::*;

fn renamed(session: &Session, name: &str) -> String {
    match session.ide.rename(session.at, name) {
        Ok(change) => {
            let after = session.apply(&change);
            assert_eq!(after.faults(), session.faults());
            session.new_lines(&after)
        }
        Err(reason) => reason,
    }
}

fn check(path: &str, place: &str, name: &str, expected: Expect) {
    let marked = library().edit(path, &place.replace("$0", ""), place);
    let shown = renamed(&marked.clone().open(), name);
    expected.assert_eq(&shown);
    assert_eq!(renamed(&marked.broken().open(), name).replace(HALF_TYPED, ""), shown);
}

#[test]
fn an_entity_is_renamed_in_code_strings_descriptions_and_mappings() {
    check(
        MIM,
        "SUBTYPE OF ($0tool)",
        "cutter",
        expect![[r#"
        core/core.exp
        +ENTITY cutter SUBTYPE OF (item);
        +  WR1: SIZEOF(QUERY(line <* lines | prefix + 'CUTTER' IN TYPEOF(line))) < limit;
        +(*"core_schema.cutter"
        +(*"core_schema.cutter.__note" Keep it dry. *)
        shop/mim.exp
        +ENTITY saw SUBTYPE OF (cutter);
        shop/mapping.yaml
        +      saw <= cutter
        +      {cutter.quality = .FINE.}
        stock/mim.exp
        +USE FROM core_schema (goods, grade, item, order, cutter);
    "#]],
    );
    check(
        CORE,
        "ENTITY $0order",
        "request",
        expect![[r#"
        core/core.exp
        +ENTITY request;
        +  count : INTEGER := SIZEOF(USEDIN(thing, 'CORE_SCHEMA.REQUEST' + '.LINES'));
        shop/mapping.yaml
        +    content: request
        +        request.lines[i] -> goods
        stock/mim.exp
        +USE FROM core_schema (goods, grade, item, request, tool);
        stock/module.xml
        +→→→<aimelt>request</aimelt>
        +→→→→→request.lines[i] -&gt; goods
    "#]],
    );
}

#[test]
fn a_schema_is_renamed_in_constants_tags_and_its_closing_remark() {
    check(
        MIM,
        "USE FROM $0core_schema",
        "base_schema",
        expect![[r#"
        core/core.exp
        +SCHEMA base_schema;
        +  prefix : STRING := 'BASE_SCHEMA.';
        +  count : INTEGER := SIZEOF(USEDIN(thing, 'BASE_SCHEMA.OR' + 'DER.LINES'));
        +END_SCHEMA; -- base_schema
        +(*"base_schema.tool"
        +A *tool* is an <<express:base_schema.item,item>> that cuts.
        +(*"base_schema.tool.__note" Keep it dry. *)
        shop/mim.exp
        +USE FROM base_schema (maker AS vendor);
        +REFERENCE FROM base_schema (orders_of);
        stock/mim.exp
        +USE FROM base_schema (goods, grade, item, order, tool);
    "#]],
    );
}

#[test]
fn an_alias_and_its_original_are_renamed_apart() {
    check(
        CORE,
        "ENTITY $0maker",
        "firm",
        expect![[r#"
        core/core.exp
        +ENTITY firm; name : STRING; END_ENTITY;
        +  placed_with : firm;
        shop/mim.exp
        +USE FROM core_schema (firm AS vendor);
    "#]],
    );
    check(
        MIM,
        "made_by : $0vendor",
        "seller",
        expect![[r#"
        shop/mim.exp
        +USE FROM core_schema (maker AS seller);
        +TYPE shop_goods = SELECT BASED_ON goods WITH (seller); END_TYPE;
        +  made_by : seller;
    "#]],
    );
}

#[test]
fn an_attribute_takes_its_redeclarations_along_as_far_as_renamed() {
    check(
        YAML,
        "tool.$0quality",
        "finish",
        expect![[r#"
        core/core.exp
        +  finish : OPTIONAL grade;
        +  WR1: finish <> coarse;
        shop/mim.exp
        +  SELF\item.finish : grade;
        shop/mapping.yaml
        +      {tool.finish = .FINE.}
    "#]],
    );
    let with_renamed = library()
        .edit(MIM, "item.quality : grade;", "item.quality RENAMED cut : grade;")
        .edit(MIM, "> 0;", "> 0; WR2: EXISTS(cut);");
    expect![[r#"
        core/core.exp
        +  finish : OPTIONAL grade;
        +  WR1: finish <> coarse;
        shop/mim.exp
        +  SELF\item.finish RENAMED cut : grade;
        shop/mapping.yaml
        +      {tool.finish = .FINE.}
    "#]]
    .assert_eq(&renamed(
        &with_renamed.clone().edit(CORE, "quality :", "$0quality :").open(),
        "finish",
    ));
    expect![[r#"
        shop/mim.exp
        +  SELF\item.quality RENAMED bite : grade;
        +  WR1: orders_of(SELF, 1) > 0; WR2: EXISTS(bite);
    "#]]
    .assert_eq(&renamed(&with_renamed.edit(MIM, "(cut)", "($0cut)").open(), "bite"));
}

#[test]
fn attributes_that_share_a_use_are_renamed_together() {
    let shared = library().edit(CORE, "SELECT (item)", "SELECT (item, maker)").edit(
        CORE,
        "< limit;",
        "< limit; WR2: EXISTS(lines[1].name);",
    );
    expect![[r#"
        core/core.exp
        +  title : STRING;
        +ENTITY maker; title : STRING; END_ENTITY;
        +  WR1: SIZEOF(QUERY(line <* lines | prefix + 'TOOL' IN TYPEOF(line))) < limit; WR2: EXISTS(lines[1].title);
        stock/module.xml
        +→→→→<aimelt>item.title</aimelt>
    "#]].assert_eq(&renamed(&shared.edit(CORE, "maker; name", "maker; $0name").open(), "title"));
}

#[test]
fn items_functions_and_locals() {
    check(
        CORE,
        "($0fine",
        "sharp",
        expect![[r#"
        core/core.exp
        +TYPE grade = ENUMERATION OF (sharp, coarse); END_TYPE;
        shop/mapping.yaml
        +      {tool.quality = .SHARP.}
    "#]],
    );
    check(
        MIM,
        "WR1: $0orders_of",
        "demand",
        expect![[r#"
        core/core.exp
        +FUNCTION demand(thing : item; least : INTEGER) : INTEGER;
        shop/mim.exp
        +REFERENCE FROM core_schema (demand);
        +  WR1: demand(SELF, 1) > 0;
    "#]],
    );
    check(
        CORE,
        "IF $0count",
        "total",
        expect![[r#"
        core/core.exp
        +  total : INTEGER := SIZEOF(USEDIN(thing, 'CORE_SCHEMA.OR' + 'DER.LINES'));
        +  IF total < least THEN
        +  RETURN (total);
    "#]],
    );
}

#[test]
fn refusals_give_the_reason() {
    check(CORE, "ENTITY $0item", "SELECT", expect!["`SELECT` is a reserved word"]);
    check(
        CORE,
        "ENTITY $0item",
        "two words",
        expect![
            "`two words` is not a name: start with a letter, and go on with letters, digits and `_`"
        ],
    );
    check(
        CORE,
        "ENTITY $0item",
        "Order",
        expect!["`Order` would clash with the entity `order` (core/core.exp:19)"],
    );
    check(
        CORE,
        "ENTITY $0item",
        "saw",
        expect!["`saw` would clash with the entity `saw` (shop/mim.exp:6)"],
    );
    check(
        CORE,
        "$0name :",
        "teeth",
        expect!["`teeth` would clash with the attribute `teeth` (shop/mim.exp:8)"],
    );
    check(
        CORE,
        "($0fine",
        "coarse",
        expect!["`coarse` would clash with the enumeration item `coarse` (core/core.exp:6)"],
    );
    check(
        CORE,
        "IF $0count",
        "least",
        expect!["`least` would clash with the parameter `least` (core/core.exp:25)"],
    );
    check(
        CORE,
        "SCHEMA $0core_schema",
        "stock_mim",
        expect!["`stock_mim` would clash with the schema `Stock_mim` (stock/mim.exp:1)"],
    );
    check(
        CORE,
        "$0limit :",
        "lines",
        expect![
            "the use at core/core.exp:23 would be captured by the attribute `lines` (core/core.exp:20)"
        ],
    );
    check(
        CORE,
        "QUERY($0line",
        "prefix",
        expect![
            "`prefix` would capture the use at core/core.exp:23 of the constant `prefix` (core/core.exp:3)"
        ],
    );
    check(
        CORE,
        "$0edge :",
        "coarse",
        expect![
            "`coarse` would capture the use at core/core.exp:16 of the enumeration item `coarse` (core/core.exp:6)"
        ],
    );
    check(CORE, "$0SIZEOF", "size", expect!["`SIZEOF` is built in"]);
    check(
        "library/units.exp",
        "ENTITY $0unit",
        "measure",
        expect!["`unit` is declared in a library, in library/units.exp"],
    );
}

#[test]
fn preparing_gives_the_whole_name_of_a_split_string() {
    let session = at(CORE, "'D$0ER.LINES'");
    let (range, name) = session.ide.prepare_rename(session.at).unwrap();
    assert_eq!((session.text(range), name.as_str()), ("DER", "order"));
}

#[test]
fn strings_that_keep_the_old_name_are_pointed_out() {
    const SCHEMA: &str = "//- shed/shed.exp
SCHEMA shed;
ENTITY tool; maker : STRING; END_ENTITY;
ENTITY saw SUBTYPE OF (tool); END_ENTITY;
ENTITY bench; maker : STRING; holds : tool;
WHERE
  WR1: 'SHED.TOOL' IN TYPEOF(holds);
  WR2: (maker <> 'tool') AND (maker <> 'A TOOL') AND (maker <> 'TOOLS'); -- 'TOOL'
  WR3: is_of(holds, 'TOOL');
  WR4: is_of(holds, '.TOOL.MAKER');
  WR5: is_of(holds, 'SAW.MAKER') OR is_of(holds, 'BENCH.HOLDS');
  WR6: is_of(holds, 'BENCH.MAKER') OR is_of(holds, 'IS_OF');
END_ENTITY;
FUNCTION is_of(item : GENERIC; name : STRING) : LOGICAL;
  RETURN ('SHED.' + name IN TYPEOF(item));
END_FUNCTION;
END_SCHEMA;";
    let mut db = analysis::Database::default();
    let file = analysis::fixture::load(&mut db, analysis::fixture::split(SCHEMA))[0];
    let ide = ide::Snapshot::new(db);
    let mut shown = String::new();
    for (place, name) in [
        ("tool;", "gear"),
        ("maker", "brand"),
        ("holds", "bears"),
        ("tool;", "Tool"),
        ("is_of", "has"),
    ] {
        let offset = u32::try_from(file.text(ide.db()).find(place).unwrap()).unwrap().into();
        let warning = ide.renaming(ide::Position { file, offset }, name).unwrap().warning;
        shown += &format!("{name}: {}\n", warning.as_deref().unwrap_or("none"));
    }
    expect![[r#"
        gear: the rename left 2 strings that still spell `tool`; check whether they should change: shed/shed.exp:8, shed/shed.exp:9
        brand: the rename left 2 strings that still spell `maker`; check whether they should change: shed/shed.exp:9, shed/shed.exp:10
        bears: the rename left a string that still spells `holds`; check whether it should change: shed/shed.exp:10
        Tool: none
        has: none
    "#]].assert_eq(&shown);
}
