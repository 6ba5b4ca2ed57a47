use expect_test::{Expect, expect};
use ide::{Action, Location};
use syntax::TextRange;

use crate::library::*;

fn offered(session: &Session) -> Vec<Action> {
    session
        .ide
        .actions(Location { file: session.at.file, range: TextRange::empty(session.at.offset) })
}

/// Applies the action whose title starts with `title`, with either kind of line end, and checks again.
fn check_library(library: Library, title: &str, expected: Expect) {
    let apply = |session: &Session| {
        let all = offered(session);
        let action = all.iter().find(|it| it.title.starts_with(title));
        let action = action.unwrap_or_else(|| {
            panic!("only {:?}", all.iter().map(|it| &it.title).collect::<Vec<_>>())
        });
        let after = session.apply(&action.change);
        // Each gap of a draft is reported, and so is an entry that is still without an element.
        let lines = session.new_lines(&after);
        let left_empty = lines.matches("<ae ").count() + lines.matches("<aa ").count();
        let left_empty = left_empty.saturating_sub(lines.matches("<aimelt>").count());
        assert_eq!(after.faults().len(), lines.matches(ide::GAP).count() + left_empty, "{lines}");
        (format!("{}\n{}", action.title, session.new_lines(&after)), after.has_only_crlf())
    };
    let (shown, _) = apply(&library.clone().open());
    expected.assert_eq(&shown);
    assert_eq!(apply(&library.with_crlf().open()), (shown, true));
}

fn check(path: &str, old: &str, new: &str, title: &str, expected: Expect) {
    check_library(library().edit(path, old, new), title, expected);
}

#[test]
fn imports_fit_what_is_imported() {
    check(
        MIM,
        "teeth : INTEGER",
        "teeth : $0unit",
        "Add",
        expect![[r#"
            Add `USE FROM unit_schema (unit)`
            shop/mim.exp
            +USE FROM unit_schema (unit);
        "#]],
    );
    check(
        MIM,
        "> 0",
        "> $0limit",
        "Add",
        expect![[r#"
        Add `REFERENCE FROM core_schema (limit)`
        shop/mim.exp
        +REFERENCE FROM core_schema (orders_of, limit);
    "#]],
    );
    check(
        MIM,
        "> 0",
        "> $0convert(1)",
        "Add",
        expect![[r#"
            Add `REFERENCE FROM unit_schema (convert)`
            shop/mim.exp
            +REFERENCE FROM unit_schema (convert);
        "#]],
    );
    check_library(
        library().edit(ARM, "Sale, ", "").edit(ARM, "teeth : INTEGER", "teeth : $0Sale"),
        "Add",
        expect![[r#"
        Add `USE FROM Stock_arm (Sale)`
        shop/arm.exp
        +USE FROM Stock_arm (Article, sold_item, Sale);
    "#]],
    );
    check(
        YAML,
        "- entity: Purchase",
        "- entity: Article\n  original_module: stock\n  aimelt: $0unit\n- entity: Purchase",
        "Add",
        expect![[r#"
            Add `USE FROM unit_schema (unit)` to `Shop_mim`
            shop/mim.exp
            +USE FROM unit_schema (unit);
        "#]],
    );
}

#[test]
fn an_arm_is_offered_only_arms() {
    let session = typing(ARM, "teeth : INTEGER", "teeth : $0maker");
    assert!(offered(&session).iter().all(|it| !it.title.contains("FROM")));
    assert_eq!(session.faults(), ["shop/arm.exp unknown-name"]);
}

#[test]
fn slips_are_corrected() {
    check(
        MIM,
        "made_by : vendor",
        "made_by : $0vendr",
        "Change",
        expect![[r#"
        Change to `vendor`
        shop/mim.exp
        +  made_by : vendor;
    "#]],
    );
    check(
        MIM,
        "> 0;",
        "> 0; WR2: 'STOCK_ARM.$0TOOL' IN TYPEOF(SELF);",
        "Change",
        expect![[r#"
        Change to `CORE_SCHEMA`
        shop/mim.exp
        +  WR1: orders_of(SELF, 1) > 0; WR2: 'CORE_SCHEMA.TOOL' IN TYPEOF(SELF);
    "#]],
    );
    check(
        MIM,
        "> 0;",
        "> 0; WR2: $0'core_schema.tool' IN TYPEOF(SELF);",
        "Write",
        expect![[r#"
        Write in upper case
        shop/mim.exp
        +  WR1: orders_of(SELF, 1) > 0; WR2: 'CORE_SCHEMA.TOOL' IN TYPEOF(SELF);
    "#]],
    );
    check(
        MIM,
        "(tool)",
        "($0TOOL)",
        "Spell",
        expect![[r#"
        Spell as declared: `tool`
        shop/mim.exp
        +ENTITY saw SUBTYPE OF (tool);
    "#]],
    );
    check(
        MIM,
        "teeth : INTEGER;",
        "teeth : INTEGER$0",
        "Insert",
        expect![[r#"
        Insert `;`
        shop/mim.exp
        +  teeth : INTEGER;
    "#]],
    );
    check(
        ARM,
        "(Article);\n  teeth : INTEGER;\nEND_ENTITY;",
        "(Article);$0\n  teeth : INTEGER;",
        "Insert",
        expect![[r#"
        Insert `END_ENTITY;`
        shop/arm.exp
        +END_ENTITY;
    "#]],
    );
    check(
        MIM,
        "teeth : INTEGER;",
        "teeth :$0\u{a0}INTEGER;",
        "",
        expect![[r#"
        Replace with a space
        shop/mim.exp
        +  teeth : INTEGER;
    "#]],
    );
    check(
        MIM,
        "'spare'",
        "$0‘spare’",
        "",
        expect![[r#"
        Replace with apostrophes
        shop/mim.exp
        +  spare : item := item('spare', ?);
    "#]],
    );
}

#[test]
fn an_unused_import_is_removed_with_its_comma_or_its_whole_line() {
    check(
        MIM,
        "(orders_of)",
        "($0limit, orders_of)",
        "Remove",
        expect![[r#"
        Remove the import of `limit`
        shop/mim.exp
        +REFERENCE FROM core_schema (orders_of);
    "#]],
    );
    check(
        MIM,
        "(orders_of)",
        "(orders_of, -- why\n  $0limit)",
        "Remove",
        expect![[r#"
        Remove the import of `limit`
        shop/mim.exp
        +REFERENCE FROM core_schema (orders_of -- why
        +  );
    "#]],
    );
    let alone = typing(MIM, "TYPE", "REFERENCE FROM unit_schema  -- part 41\n  ($0convert);\nTYPE");
    assert_eq!(library().open().new_lines(&alone.apply(&offered(&alone)[0].change)), "");
}

#[test]
fn a_rule_is_allowed_with_the_comment_that_can_stand_there() {
    check(
        MIM,
        "teeth : INTEGER;",
        "teeth : $0nothing;",
        "Allow",
        expect![[r#"
        Allow `unknown-name` on this line
        shop/mim.exp
        +  teeth : nothing;  -- express-lsp: allow(unknown-name)
    "#]],
    );
    check(
        MIM,
        "teeth : INTEGER;",
        "teeth : $0nothing; -- soon",
        "Allow",
        expect![[r#"
        Allow `unknown-name` on this line
        shop/mim.exp
        +  -- express-lsp: allow(unknown-name)
    "#]],
    );
    check(
        YAML,
        "item => saw",
        "item <= $0saw",
        "Allow",
        expect![[r#"
        Allow `false-link` on this line
        shop/mapping.yaml
        +        -- express-lsp: allow(false-link)
    "#]],
    );
    check(
        YAML,
        "content: saw.teeth",
        "content: saw.$0nothing",
        "Allow",
        expect![[r#"
        Allow `unknown-mim-name` on this line
        shop/mapping.yaml
        +      # express-lsp: allow(unknown-mim-name)
    "#]],
    );
    check(
        XML,
        "goods = item",
        "goods = $0maker",
        "Allow",
        expect![[r#"
        Allow `false-link` on this line
        stock/module.xml
        +→→→→→<!-- express-lsp: allow(false-link) -->
    "#]],
    );
}

#[test]
fn a_description_stub_is_a_tag_that_resolves() {
    check(
        CORE,
        "edge :",
        "$0edge :",
        "Add a description",
        expect![[r#"
        Add a description of `edge`
        core/core.exp
        +
        +(*"core_schema.tool.edge"
        +
        +*)
    "#]],
    );
    check(
        MIM,
        "WR1",
        "$0WR1",
        "Add a description",
        expect![[r#"
        Add a description of `WR1`
        shop/mim.exp
        +
        +(*"Shop_mim.saw.wr:WR1"
        +
        +*)
    "#]],
    );
    assert_eq!(offered(&at(CORE, "ENTITY $0tool")), []);
}

#[test]
fn paths_are_mended() {
    check(
        YAML,
        "item => saw",
        "item <= $0saw",
        "Turn",
        expect![[r#"
        Turn round to `=>`
        shop/mapping.yaml
        +        item => saw
    "#]],
    );
    check(
        XML,
        "goods = item",
        "goods = tool\ntool =&gt; $0item",
        "Turn",
        expect![[r#"
        Turn round to `<=`
        stock/module.xml
        +tool &lt;= item
    "#]],
    );
    check(
        YAML,
        "goods = saw",
        "shop_goods *> $0goods\n        goods = saw",
        "Turn",
        expect![[r#"
        Turn round to `<*`
        shop/mapping.yaml
        +      content: shop_goods <* goods
    "#]],
    );
    check(
        YAML,
        "item => saw",
        "item => $0sav",
        "Change",
        expect![[r#"
        Change to `saw`
        shop/mapping.yaml
        +        item => saw
    "#]],
    );
    check(
        XML,
        "goods = item",
        "goods = tool\ntool $0<= item",
        "Change",
        expect![[r#"
        Change to `&lt;`
        stock/module.xml
        +tool &lt;= item
    "#]],
    );
}

#[test]
fn steps_that_do_not_connect_get_the_shortest_way_between_them() {
    check(
        YAML,
        "goods = item\n        item => saw",
        "$0item => saw",
        "Insert",
        expect![[r#"
        Insert `goods = item`
        shop/mapping.yaml
        +        goods = item
    "#]],
    );
    check(
        XML,
        "goods = item",
        "goods = item\n\t\t\t\t\t$0maker &lt;- order.placed_with order.lines[i] -&gt; item",
        "Insert",
        expect![[r#"
        Insert the 3 steps that lead to `maker`
        stock/module.xml
        +→→→→→goods = item
        +→→→→→goods &lt;- order.lines[i]
        +→→→→→order.placed_with -&gt; maker
    "#]],
    );
    check(
        YAML,
        "{tool.quality = .FINE.}",
        "$0order",
        "Insert",
        expect![[r#"
            Insert the 3 steps that lead to `order`
            shop/mapping.yaml
            +      tool <= item
            +      goods = item
            +      goods <- order.lines[i]
        "#]],
    );
}

#[test]
fn entries_are_added_in_the_files_own_style() {
    const NEW: &str = "ENTITY $0Tool; size : INTEGER; fits : Article; END_ENTITY;\nEND_SCHEMA;";
    check(
        ARM,
        "END_SCHEMA;",
        NEW,
        "Add an entry",
        expect![[r#"
            Add an entry for `Tool` to mapping.yaml
            shop/mapping.yaml
            +- entity: Tool
            +  aimelt:
            +    content: tool
            +  aa:
            +  - attribute: size
            +    aimelt:
            +      content: TODO
            +  - attribute: fits
            +    assertion_to: Article
            +    aimelt:
            +      content: PATH
            +    refpath:
            +      content: |-
            +        TODO
        "#]],
    );
    check(
        STOCK_ARM,
        "END_SCHEMA;",
        NEW,
        "Add an entry",
        expect![[r#"
            Add an entry for `Tool` to module.xml
            stock/module.xml
            +→→<ae entity="Tool">
            +→→→<aimelt>tool</aimelt>
            +→→→<aa attribute="size">
            +→→→→<aimelt>TODO</aimelt>
            +→→→</aa>
            +→→→<aa attribute="fits" assertion_to="Article">
            +→→→→<aimelt>PATH</aimelt>
            +→→→→<refpath>
            +→→→→→TODO
            +→→→→</refpath>
            +→→→</aa>
            +→→</ae>
        "#]],
    );
    check(
        ARM,
        "teeth : INTEGER;",
        "teeth, $0length_of_blade : INTEGER;",
        "Add an entry",
        expect![[r#"
            Add an entry for `length_of_blade` to mapping.yaml
            shop/mapping.yaml
            +  - attribute: length_of_blade
            +      content: TODO
            +    aimelt:
        "#]],
    );
    check(
        STOCK_ARM,
        "label : STRING;",
        "label : STRING; $0part_of : Article;",
        "Add an entry",
        expect![[r#"
            Add an entry for `part_of` to module.xml
            stock/module.xml
            +→→→<aa attribute="part_of" assertion_to="Article">
            +→→→→→TODO
            +→→→→<aimelt>PATH</aimelt>
            +→→→→<refpath>
            +→→→→</refpath>
            +→→→</aa>
        "#]],
    );
    check(
        ARM,
        "WITH (Saw)",
        "WITH (Saw, $0Purchase)",
        "Add an entry",
        expect![[r#"
            Add an entry for `Purchase` to mapping.yaml
            shop/mapping.yaml
            +  - attribute: sold
            +    assertion_to: Purchase
            +    aimelt:
            +      content: PATH
            +    refpath_extend:
            +      extended_select: sold_item
            +      content: |-
            +        TODO
        "#]],
    );
}

#[test]
fn entries_are_added_to_empty_and_unusual_mappings() {
    let with = |mapping: &str, file: &str, arm: &str| {
        let files = [
            ("m/arm.exp", format!("SCHEMA M_arm; {arm} END_SCHEMA;")),
            ("m/mim.exp", "SCHEMA M_mim; ENTITY a; END_ENTITY; END_SCHEMA;".into()),
            (file, mapping.into()),
        ];
        Library(files.map(|(path, text)| (path.into(), text)).into())
    };
    let (entity, attribute) =
        ("ENTITY $0A; x : REAL; END_ENTITY;", "ENTITY A; $0x : REAL; END_ENTITY;");
    check_library(
        with("ae: []\nsc: []\n", "m/mapping.yaml", entity),
        "Add an",
        expect![[r#"
            Add an entry for `A` to mapping.yaml
            m/mapping.yaml
            +ae:
            +- entity: A
            +  aimelt:
            +    content: a
            +  aa:
            +  - attribute: x
            +    aimelt:
            +      content: TODO
        "#]],
    );
    check_library(
        with(
            "ae:\n  - entity: <<express:M_arm.A,A>>\n    aimelt: a\nsc: []\n",
            "m/mapping.yaml",
            attribute,
        ),
        "Add an",
        expect![[r#"
            Add an entry for `x` to mapping.yaml
            m/mapping.yaml
            +    aa:
            +      - attribute: x
            +        aimelt: TODO
        "#]],
    );
    check_library(
        with("ae:\n- entity: A\n  aa: []\n  aimelt: a\n", "m/mapping.yaml", attribute),
        "Add an",
        expect![[r#"
            Add an entry for `x` to mapping.yaml
            m/mapping.yaml
            +  aa:
            +  - attribute: x
            +    aimelt: TODO
        "#]],
    );
    check_library(
        with("<module>\n  <mapping_table/>\n</module>\n", "m/module.xml", entity),
        "Add an",
        expect![[r#"
            Add an entry for `A` to module.xml
            m/module.xml
            +  <mapping_table>
            +    <ae entity="A">
            +      <aimelt>a</aimelt>
            +      <aa attribute="x">
            +        <aimelt>TODO</aimelt>
            +      </aa>
            +    </ae>
            +  </mapping_table>
        "#]],
    );
    check_library(
        with(
            "<module><mapping_table>\n <ae entity=\"A\" />\n</mapping_table></module>\n",
            "m/module.xml",
            attribute,
        ),
        "Add an",
        expect![[r#"
            Add an entry for `x` to module.xml
            m/module.xml
            + <ae entity="A">
            +  <aa attribute="x">
            +   <aimelt>TODO</aimelt>
            +  </aa>
            + </ae>
        "#]],
    );
}
