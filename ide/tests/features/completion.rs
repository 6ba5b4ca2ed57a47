use expect_test::{Expect, expect};
use ide::Edit;

use crate::library::*;

/// The first few items, with a `+` on those that add an import.
fn check(path: &str, old: &str, new: &str, expected: Expect) {
    check_session(&typing(path, old, new), expected);
}

fn check_session(session: &Session, expected: Expect) {
    let items = session.ide.completions(session.at).items;
    let shown = items
        .iter()
        .take(8)
        .map(|it| format!("{}{}", it.text, if it.import.is_some() { "+" } else { "" }));
    expected.assert_eq(&shown.collect::<Vec<_>>().join(" "));
}

const RULE: &str = "orders_of(SELF, 1) > 0;";

#[test]
fn interface_specifications() {
    check(
        ARM,
        "USE FROM Stock_arm (Article, Sale, sold_item);",
        "USE FROM $0",
        expect!["Stock_arm Shop_mim Stock_mim core_schema unit_schema"],
    );
    check(MIM, "(maker AS vendor);", "(item, $0", expect!["goods grade maker order tool"]);
    check(MIM, "(orders_of)", "(or$0)", expect!["order orders_of"]);
}

#[test]
fn types_and_supertypes() {
    check(MIM, "teeth : INTEGER;", "teeth : g$0", expect!["goods grade shop_goods"]);
    check(MIM, "teeth : INTEGER;", "teeth : SET OF un$0;", expect!["UNIQUE unit+"]);
    check(MIM, "SUBTYPE OF (tool);", "SUBTYPE OF ($0", expect!["item order tool vendor unit+"]);
    check(ARM, "SUBTYPE OF (Article)", "SUBTYPE OF ($0)", expect!["Purchase Article Sale"]);
    check_session(
        &library().edit(ARM, "Sale, ", "").edit(ARM, "OF (Article)", "OF ($0)").open(),
        expect!["Purchase Article Sale+"],
    );
    check(
        CORE,
        "ENTITY item;",
        "ENTITY item SUPERTYPE OF (ONEOF ($0",
        expect!["tool ONEOF maker order saw+ unit+"],
    );
    check(MIM, "BASED_ON goods WITH (vendor);", "BASED_ON $0", expect!["goods"]);
    check(
        CORE,
        "maker; name : STRING;",
        "maker; INVERSE got : SET OF order FOR $0",
        expect!["lines placed_with"],
    );
}

#[test]
fn qualifiers() {
    check(MIM, RULE, "made_by.$0", expect!["name"]);
    check(
        MIM,
        RULE,
        "SIZEOF(QUERY(x <* [spare] | x.$0",
        expect!["name quality edge teeth made_by spare"],
    );
    check(MIM, RULE, "SELF\\$0", expect!["saw tool item"]);
    check(MIM, RULE, "SELF\\item.$0", expect!["name quality"]);
    check(MIM, RULE, "quality = grade.$0", expect!["fine coarse"]);
    check(MIM, "SELF\\item.quality : grade;", "SELF\\$0", expect!["tool item"]);
    check(MIM, "SELF\\item.quality : grade;", "SELF\\tool.$0", expect!["edge name quality"]);
    check(CORE, "RETURN (0);", "thing.$0", expect!["name quality edge"]);
    check(CORE, "TYPEOF(line)", "TYPEOF(line.e$0)", expect!["edge name"]);
}

#[test]
fn values_come_nearest_first() {
    check(
        CORE,
        "RETURN (count);",
        "RETURN ($0",
        expect!["count least thing grade item limit maker order"],
    );
    check(CORE, "TYPEOF(line)", "TYPEOF(li$0)", expect!["line lines limit"]);
    check(
        CORE,
        "quality <> coarse;",
        "quality <> $0",
        expect!["fine coarse edge name quality SELF grade item"],
    );
    check(MIM, RULE, "conv$0", expect!["convert+"]);
    let session = typing(MIM, RULE, "hiind$0");
    let builtin = &session.ide.completions(session.at).items[0];
    expect!["FUNCTION HIINDEX(v : AGGREGATE OF GENERIC) : INTEGER An array's last index; for other aggregates, how many elements there are."].assert_eq(&format!("{} {}", builtin.detail, builtin.documentation.plain()));
}

#[test]
fn keywords_fit_their_place() {
    check(
        ARM,
        "ENTITY Purchase;",
        "$0\nENTITY Purchase;",
        expect![
            "ENTITY TYPE FUNCTION PROCEDURE SUBTYPE_CONSTRAINT CONSTANT USE FROM REFERENCE FROM"
        ],
    );
    check(
        ARM,
        "teeth : INTEGER;",
        "teeth : INTEGER;\n$0",
        expect!["SELF DERIVE INVERSE UNIQUE WHERE END_ENTITY;"],
    );
    check(
        ARM,
        "ENTITY Purchase;",
        "ENTITY Purchase $0",
        expect!["SUBTYPE OF SUPERTYPE OF ABSTRACT"],
    );
    check(ARM, "ENTITY Purchase;", "ENTITY Pur$0", expect![]);
    check(CORE, "RETURN (0);", "e$0", expect!["END_IF; ELSE least"]);
    let empty = Library(vec![("new.exp".into(), "sch$0".into())]).open();
    assert!(
        empty.ide.completions(empty.at).items[0].snippet.as_ref().unwrap().ends_with("END_SCHEMA;")
    );
}

#[test]
fn names_in_strings_and_remarks() {
    check(MIM, RULE, "'CO$0' IN TYPEOF(SELF);", expect!["CORE_SCHEMA"]);
    check(MIM, RULE, "'CORE_SCHEMA.$0", expect!["GRADE GOODS ITEM TOOL MAKER ORDER"]);
    check(CORE, "'TOOL'", "'T$0'", expect!["TOOL ITEM"]);
    check(CORE, "'DER.LINES'", "'DER.$0'", expect!["LINES PLACED_WITH"]);
    check(MIM, "'spare'", "'sp$0'", expect![]);
    check(
        CORE,
        "core_schema.tool.__note",
        "core_schema.tool.$0",
        expect!["edge name quality wr:WR1 __note __example"],
    );
    check(
        CORE,
        "Keep it dry.",
        "<<express:Shop_arm.$0",
        expect!["shop_sold_item Saw Purchase Article Sale sold_item"],
    );
    check(CORE, "Keep it dry.", "Keep it$0", expect![]);
    check(
        CORE,
        "Anything that is kept in stock.",
        "express-lsp: allow(unused-l$0",
        expect!["unused-local"],
    );
}

#[test]
fn a_path_goes_on_only_by_true_steps() {
    const STEP: &str = "item => saw";
    check(YAML, "saw <= tool", "saw <= $0", expect!["tool item"]);
    check(YAML, STEP, "item => $0", expect!["tool saw"]);
    check(YAML, STEP, "item =>\n        $0", expect!["tool saw"]);
    check(YAML, STEP, "item.$0", expect!["name quality"]);
    check(YAML, STEP, "item <- $0", expect!["order.lines"]);
    check(YAML, STEP, "item <- order.$0", expect!["lines"]);
    check(YAML, STEP, "order.placed_with -> $0", expect!["vendor"]);
    check(YAML, STEP, "goods *> $0", expect!["shop_goods"]);
    check(YAML, STEP, "goods = $0", expect!["item vendor tool saw"]);
    check(YAML, STEP, "{item.quality = $0", expect![".FINE. .COARSE."]);
    check(YAML, STEP, "$0", expect!["item goods order shop_goods"]);
    check(YAML, STEP, "item => /MAPPING_OF(S$0", expect!["Saw Sale Purchase"]);
    check(YAML, "content: goods = saw", "content: goods = $0", expect!["item vendor tool saw"]);
}

#[test]
fn xml_gets_its_escapes() {
    check(XML, "goods = item", "goods = item $0", expect!["item &lt;= =&gt; &lt;- goods order"]);
    check(XML, "goods = item", "goods = item\n item &lt;- $0", expect!["order.lines"]);
    check(XML, "goods = item", "goods = tool\n tool <= $0", expect!["item"]);
}

#[test]
fn fields_offer_their_own_names() {
    check(YAML, "entity: Purchase", "entity: $0", expect!["Purchase Saw Article Sale"]);
    check(YAML, "attribute: teeth", "attribute: $0", expect!["teeth label"]);
    check(XML, "assertion_to=\"Article\"", "assertion_to=\"$0\"", expect!["sold_item Article"]);
    check(
        XML,
        "item.name",
        "$0",
        expect!["item.name item.quality item PATH IDENTICAL MAPPING tool maker order"],
    );
    check(YAML, "original_module: stock", "original_module: $0", expect!["stock shop"]);
    let linked = library().edit(YAML, "entity: Saw", "entity: <<express:Shop_arm.Saw,Saw>>");
    let session = linked.edit(YAML, "assertion_to: Saw", "assertion_to: $0").open();
    assert_eq!(session.ide.completions(session.at).items[0].text, "<<express:Shop_arm.Saw,Saw>>");
}

#[test]
fn a_name_that_is_not_imported_brings_its_import() {
    let session = typing(MIM, "teeth : INTEGER;", "teeth : uni$0;");
    let found = session.ide.completions(session.at);
    let item = found.items.into_iter().find(|it| it.label == "unit").unwrap();
    let edits = vec![item.import.unwrap(), Edit { range: found.range, text: item.text }];
    assert_eq!(session.apply(&vec![(session.at.file, edits)]).faults(), [""; 0]);
}

#[test]
fn a_long_list_is_cut_and_marked() {
    let many: String = (0..300).map(|index| format!("ENTITY part{index}; END_ENTITY;\n")).collect();
    let list = |typed: &str| {
        let session = typing(CORE, "ENTITY maker;", &format!("{many}ENTITY maker; a : {typed}$0"));
        session.ide.completions(session.at)
    };
    assert_eq!((list("part").items.len(), list("part").is_incomplete), (200, true));
    assert_eq!((list("part299").items.len(), list("part299").is_incomplete), (1, false));
}
