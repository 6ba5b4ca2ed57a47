use expect_test::expect;

use crate::library::*;

fn markdown(session: &Session) -> String {
    let address = |at| session.show(at).split(' ').next().unwrap().to_owned();
    session.ide.hover(session.at).unwrap().markup.markdown(&address) + "\n"
}

fn plain(session: &Session) -> String {
    session.ide.hover(session.at).unwrap().markup.plain() + "\n"
}

#[test]
fn an_entity_shows_its_description_inheritance_and_route() {
    expect![[r#"
        ```express
        ENTITY tool SUBTYPE OF (item);
        ```

        ---

        A **tool** is an [item](core/core.exp:9) that cuts.

        **Note:** Keep it dry.

        ---

        **Attributes**

        - `name : STRING` from [item](core/core.exp:10)
        - `quality : OPTIONAL grade` from [item](core/core.exp:11)
        - `edge : REAL` from [tool](core/core.exp:14)

        **Supertypes** [item](core/core.exp:9)

        ---

        Declared in [core_schema](core/core.exp:1)

        Visible in [Shop_mim](shop/mim.exp:1) by USE FROM [Stock_mim](stock/mim.exp:1) → USE FROM [core_schema](core/core.exp:1)

        ---

        ```express
        WHERE
          WR1: quality <> coarse;
        ```
    "#]].assert_eq(&markdown(&at(MIM, "SUBTYPE OF (to$0ol)")));
    let broken = library().edit(MIM, "(tool)", "(to$0ol)").broken().open();
    assert_eq!(markdown(&broken), markdown(&at(MIM, "SUBTYPE OF (to$0ol)")));
}

#[test]
fn an_alias_shows_where_it_is_given() {
    expect![[r#"
        ENTITY maker;

        Attributes

        - name : STRING from maker

        Declared in core_schema

        Visible in Shop_mim by USE FROM core_schema AS vendor
    "#]]
    .assert_eq(&plain(&at(MIM, "made_by : $0vendor")));
}

#[test]
fn a_select_shows_members_and_extensions() {
    expect![[r#"
        TYPE goods = EXTENSIBLE SELECT (item);

        Members item

        Extended by, in schemas that this one does not import

        - shop_goods in Shop_mim: maker

        Declared in core_schema
    "#]]
    .assert_eq(&plain(&at(CORE, "OF $0goods")));
}

#[test]
fn a_schema_shows_what_it_is_and_its_file() {
    expect![[r#"
        SCHEMA Stock_arm;

        The ARM (requirements) of an application module, in stock/arm.exp

        2 entities, 1 type
    "#]]
    .assert_eq(&plain(&at(ARM, "$0Stock_arm")));
}

#[test]
fn a_plain_remark_stands_in_for_a_description_and_a_mim_entity_lists_its_arm_elements() {
    expect![[r#"
        ENTITY item;

        Anything that is kept in stock.

        Attributes

        - name : STRING from item
        - quality : OPTIONAL grade from item

        Mapped from

        - stock: Article, Article.label

        Declared in core_schema
    "#]]
    .assert_eq(&plain(&at(CORE, "ENTITY $0item")));
}

#[test]
fn values_show_their_types() {
    expect![[r#"
        line : goods

        Query variable of order in core_schema
    "#]]
    .assert_eq(&plain(&at(CORE, "TYPEOF($0line)")));
    expect![[r#"
        quality : OPTIONAL grade;

        Attribute of item in core_schema
    "#]]
    .assert_eq(&plain(&at(CORE, "WR1: $0quality")));
    expect![[r#"
        FUNCTION USEDIN(t : GENERIC_ENTITY; role : STRING) : BAG OF GENERIC_ENTITY

        The instances that refer to t by the attribute 'SCHEMA.ENTITY.ATTRIBUTE'; with '', by any.
    "#]]
    .assert_eq(&plain(&at(CORE, "$0USEDIN")));
}

#[test]
fn an_arm_attribute_shows_its_path() {
    expect![[r#"
        sold : sold_item;

        Attribute of Sale in Stock_arm

        Maps, for Article, by the path

        order.lines[i] -> goods
        goods = item

        Maps, for Saw, by the path

        goods = saw
    "#]]
    .assert_eq(&plain(&at(STOCK_ARM, "$0sold :")));
}

#[test]
fn the_notation_of_a_path_is_put_into_words() {
    let said = [
        at(YAML, "saw $0<= tool"),
        at(XML, "-&g$0t; goods"),
        at(YAML, "$0{tool"),
        at(YAML, "[$0i]"),
        at(XML, "PA$0TH"),
        typing(YAML, "item => saw", "item $0<= saw"),
    ];
    expect![[r#"
        saw is a subtype of tool.
        order.lines refers to goods.
        A constraint on where the path stands. After it, the path goes on from where it was.
        Any element of the aggregate.
        No single MIM element stands for this: the reference path does.
        item is a subtype of saw: this is false.
    "#]]
    .assert_eq(&said.iter().map(plain).collect::<String>());
}

#[test]
fn a_remark_never_becomes_html_or_a_command() {
    let hostile = "<script>x</script> [run](command:quit) ![i](http://x/y.png) <<express:core_schema.item,a](command:quit)>>\n\n\
                   # big\n\n`` ` <b> ``\n\n----\n```\n<img src=x>\n----\n";
    let session = library()
        .edit(CORE, "Keep it dry.", hostile)
        .edit(CORE, "ENTITY tool", "ENTITY $0tool")
        .open();
    let shown = markdown(&session);
    expect![[r#"
        **Note:** &lt;script&gt;x&lt;/script&gt; \[run\]\(command:quit) !\[i\]\(http://x/y.png) [a\]\(command:quit)](core/core.exp:9)

        **big**

        ``  ` <b>  ``

        ````text
        ```
        <img src=x>
        ````

        ---

    "#]].assert_eq(&shown[shown.find("**Note").unwrap()..shown.find("**Attributes").unwrap()]);
}

#[test]
fn a_published_description_reads_as_prose() {
    let schema = r#"SCHEMA $0loom_schema;
END_SCHEMA;
(*"loom_schema.__schema_file" loom_schema.exp *)
(*"loom_schema.__expressg"
[.svgmap]
====
image::loom1.svg[]

* <<express:loom_schema>>; 1
====
*)
(*"loom_schema.__fund_cons"
==== Warp and weft

// a comment
See <<sett_chart>>, <<sett_chart,the chart>> and https://example.org[a guide]. *_Both_* *heddle*s move.footnote:[In turn.]

NOTE: Keep the shed open.

reed:: spaces the warp
*)
(*"loom_schema.__table"
[cols="1, 1"]
.Setts
|===
| Yarn | Ends

| linen | 12
| wool
| 8
|===
*)
(*"loom_schema" Weaving. *)
"#;
    let session = Library(vec![("loom.exp".into(), schema.into())]).open();
    expect![[r#"
        ```express
        SCHEMA loom_schema;
        ```

        A schema, in `loom.exp`

        ---

        Weaving.

        ---

        **Fundamental concepts:**

        **Warp and weft**

        See sett chart, the chart and a guide. **Both** **heddle**s move. (In turn.)

        **Note:** Keep the shed open.

        - reed: spaces the warp

        **Table:** *Setts*

        - Yarn: linen, Ends: 12
        - Yarn: wool, Ends: 8
    "#]]
    .assert_eq(&(session.ide.hover(session.at).unwrap().markup.markdown_without_links() + "\n"));
}

#[test]
fn a_redeclared_attribute_is_listed_once_with_both_its_sources() {
    let shown = plain(&at(MIM, "ENTITY $0saw"));
    expect![[r#"
        ENTITY saw SUBTYPE OF (tool);

        Attributes

        - name : STRING from item
        - quality : grade from item, redeclared in saw
        - edge : REAL from tool
        - teeth : INTEGER from saw
        - made_by : maker from saw
        - spare : item derived, from saw

        Supertypes tool, item

        Mapped from

        - shop: Saw, Saw.teeth

        Declared in Shop_mim

        DERIVE
          spare : item := item('spare', ?);
        WHERE
          WR1: orders_of(SELF, 1) > 0;
    "#]]
    .assert_eq(&shown);
}

#[test]
fn extensions_that_the_schema_sees_come_first() {
    let shown = |path, cursor| {
        let text = plain(&at(path, cursor));
        text.lines().find(|line| line.starts_with("Extended by")).unwrap().to_owned()
    };
    assert_eq!(shown(MIM, "BASED_ON $0goods"), "Extended by");
    assert_eq!(shown(CORE, "OF $0goods"), "Extended by, in schemas that this one does not import");
}

#[test]
fn an_attribute_of_an_unknown_type_is_listed_as_written() {
    let session =
        typing(CORE, "ENTITY maker; name : STRING;", "ENTITY $0maker; name : SET OF lost;");
    assert!(plain(&session).contains("- name : SET OF lost from maker"), "{}", plain(&session));
}
