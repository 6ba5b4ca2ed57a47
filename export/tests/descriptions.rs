//! Descriptions: the clause that is published, what lacks one, and a schema without them.

use analysis::{Database, fixture, schemas};
use expect_test::{Expect, expect};
use express_lsp_export::descriptions::{coverage, published, strip};
use syntax::TextSize;

/// The clause for the `$0` in the first file, and where its links lead.
fn clause(marked: &str) -> String {
    let mut files = fixture::split(marked);
    let offset = TextSize::new(files[0].1.find("$0").unwrap() as u32);
    files[0].1 = files[0].1.replace("$0", "");
    let mut db = Database::default();
    let file = fixture::load(&mut db, files)[0];
    let Some(clause) = published(&db, file, offset) else { return "none".into() };
    let links = clause.links.iter().enumerate().map(|(number, (file, range))| {
        format!("link {number}: {} in {}\n", &file.text(&db)[*range], file.path(&db).display())
    });
    format!("# {}\n{}{}", clause.title, clause.asciidoc, links.collect::<String>())
}

fn check(marked: &str, expected: Expect) {
    expected.assert_eq(&clause(marked));
    assert_eq!(clause(&marked.replace('\n', "\r\n")), clause(marked));
}

const MILL: &str = r#"SCHEMA mill;
USE FROM river (weir);
  ENTITY wheel; -- undershot
    span : REAL; --"span" the distance across,
    --"span" in metres.
    fed_by : weir;
  WHERE
    WR1 : span > 0;
    --IP1:
  END_ENTITY;
TYPE grain = ENUMERATION OF (rye, spelt); END_TYPE;
FUNCTION turns (w : wheel) : BOOLEAN; RETURN (TRUE); END_FUNCTION;
END_SCHEMA;
(*"mill.__title" Milling *)
(*"mill" It grinds; see <<paddles>>. *)
(*"mill.__fund_cons" Water runs downhill. *)
(*"mill.__expressg"
[[mill_expg1]]
[.svgmap]
====
image::millexpg1.svg[]

* <<express:river>>; 1
====
*)
(*"mill.wheel.wr:IP1" It is round. *)
(*"mill.wheel.wr:WR1" The span is positive: stem:[s > 0]. *)
(*"mill.wheel.fed_by" the <<express:river.weir,weir>>, not a <<express:river.dam>>. *)
(*"mill.wheel.fed_by.__note"
* One is enough.
*)
(*"mill.wheel.__note" It is wooden. *)
(*"mill.wheel.__example" That of <<express:mill>>. *)
(*"mill.wheel.__figure"
[[paddles]]
.The paddles
====
image::paddles.png[]
====
*)
(*"mill.wheel"
A **wheel** has <<paddles>>.

----
<<express:river.weir>> stays text here
*)
(*"mill.grain.spelt" an old wheat. *)
(*"mill.grain"  *)
(*"mill.turns.w" the wheel. *)
(*"mill.turns.return" whether it turns. *)
//- river.exp
SCHEMA river; ENTITY weir; END_ENTITY; END_SCHEMA;
"#;

fn at(place: &str) -> String {
    MILL.replacen(place, &format!("$0{place}"), 1)
}

#[test]
fn an_entity_is_published_with_its_members_in_the_order_of_the_standard() {
    check(
        &at("fed_by : weir"),
        expect![[r#"
        # wheel
        A **wheel** has <<paddles>>.

        ----
        <<express:river.weir>> stays text here
        ----

        [.note]
        --
        NOTE 1{nbsp}{nbsp} It is wooden.
        --

        [.example]
        --
        EXAMPLE{nbsp}{nbsp} That of <<express-link-0,mill>>.
        --

        [[paddles]]
        .The paddles
        image::paddles.png[]

        [discrete]
        === EXPRESS specification

        [source,express]
        ----
        ENTITY wheel; -- undershot
          span : REAL;
          fed_by : weir;
        WHERE
          WR1 : span > 0;
        END_ENTITY;
        ----

        [discrete]
        === Attribute definitions

        **span**: the distance across,
        in metres.

        **fed_by**: the <<express-link-1,weir>>, not a [.dangling]##dam##.

        [.note]
        --
        NOTE 2{nbsp}{nbsp}

        * One is enough.
        --

        [discrete]
        === Formal propositions

        **WR1**: The span is positive: stem:[s > 0].

        [discrete]
        === Informal propositions

        **IP1**: It is round.
        link 0: mill in test.exp
        link 1: weir in river.exp
    "#]],
    );
    assert_eq!(clause(&at("It is round")), clause(&at("fed_by : weir")));
}

#[test]
fn a_schema_is_published_with_its_imports_and_diagrams() {
    check(
        &at("USE FROM"),
        expect![[r#"
        # mill
        It grinds; see <<express-link-0,The paddles>>.

        [discrete]
        === EXPRESS specification

        [source,express]
        ----
        SCHEMA mill;
        USE FROM river (weir);
        ----

        [discrete]
        === Fundamental concepts and assumptions

        Water runs downhill.

        [discrete]
        === EXPRESS-G diagrams

        [[mill_expg1]]
        image::millexpg1.svg[]
        link 0: [[paddles]] in test.exp
    "#]],
    );
}

#[test]
fn items_and_parameters_are_published_and_a_stub_leads_to_its_subject() {
    check(
        &at(" *)\n(*\"mill.turns.w"),
        expect![[r#"
        # grain
        [discrete]
        === EXPRESS specification

        [source,express]
        ----
        TYPE grain = ENUMERATION OF (rye, spelt); END_TYPE;
        ----

        [discrete]
        === Enumerated item definitions

        **spelt**: an old wheat.
    "#]],
    );
    check(
        &at("RETURN"),
        expect![[r#"
        # turns
        [discrete]
        === EXPRESS specification

        [source,express]
        ----
        FUNCTION turns (w : wheel) : BOOLEAN; RETURN (TRUE); END_FUNCTION;
        ----

        [discrete]
        === Argument definitions

        **w**: the wheel.

        **Result**: whether it turns.
    "#]],
    );
}

#[test]
fn a_half_typed_file_is_published_without_a_panic() {
    assert_eq!(clause("-- nothing$0 yet"), "none");
    let end = MILL.find("//-").unwrap();
    for cut in (MILL.find("USE").unwrap()..end).step_by(3) {
        assert!(clause(&format!("{}$0", &MILL[..cut])).contains("EXPRESS specification"), "{cut}");
    }
}

fn undescribed(fixture: &str) -> String {
    let mut db = Database::default();
    let files = fixture::load(&mut db, fixture::split(fixture));
    let found = coverage(&db, schemas(&db, files[0])[0], &files);
    let tallies = [found.declarations, found.attributes, found.enumeration_items, found.rules];
    let tallies = tallies.map(|tally| format!("{}/{}", tally.described, tally.total));
    format!("{}: {}", tallies.join(" "), found.undescribed.join(" "))
}

#[test]
fn a_stub_or_a_note_is_no_description() {
    assert_eq!(undescribed(MILL), "2/4 3/3 1/2 1/1: grain grain.rye turns");
    let noted = "SCHEMA Mill_arm; ENTITY Sack; n : REAL; UNIQUE UR1 : n; WHERE n > 0; END_ENTITY; END_SCHEMA;
        (*\"Mill_arm.Sack.__note\" Heavy. *) (* Sack: a bag. *) (*\"mill_arm.SACK.N\" its number. *)";
    assert_eq!(undescribed(noted), "0/1 1/1 0/0 0/1: Sack Sack.UR1");
}

#[test]
fn descriptions_in_xml_count() {
    let module = r#"SCHEMA Mill_arm; ENTITY Sack; n, m : REAL; WHERE WR1 : n > 0; END_ENTITY; END_SCHEMA;
//- arm_descriptions.xml
<ext_descriptions>
<ext_description linkend="Mill_arm.Sack">A bag of <express_ref linkend="mill:arm:Mill_arm.Sack.m"/>.</ext_description>
<ext_description linkend="Mill_arm.Sack.wr:WR1">It is positive.</ext_description>
<ext_description linkend="Mill_arm.Sack.n"> </ext_description>
</ext_descriptions>"#;
    assert_eq!(undescribed(module), "1/1 0/2 0/0 1/1: Sack.n Sack.m");
}

#[test]
fn stripping_leaves_the_code_and_plain_remarks() {
    let text = &MILL[..MILL.find("//-").unwrap()];
    let stripped = strip(text).unwrap();
    expect![[r#"
        SCHEMA mill;
        USE FROM river (weir);
          ENTITY wheel; -- undershot
            span : REAL;
            fed_by : weir;
          WHERE
            WR1 : span > 0;
          END_ENTITY;
        TYPE grain = ENUMERATION OF (rye, spelt); END_TYPE;
        FUNCTION turns (w : wheel) : BOOLEAN; RETURN (TRUE); END_FUNCTION;
        END_SCHEMA;
    "#]]
    .assert_eq(&stripped);
    assert_eq!(strip(&stripped).unwrap(), stripped);
    for ending in ["\r\n", "\r"] {
        assert_eq!(strip(&text.replace('\n', ending)).unwrap(), stripped.replace('\n', ending));
    }
}

#[test]
fn stripping_joins_no_words_and_reads_no_strings() {
    for (text, stripped) in [
        ("ENTITY(*\"s.a\" x *)a;", "ENTITY a;"),
        ("a;\n\n(*\"s.a\" x (* y *) *)\n\nb;\n", "a;\n\nb;\n"),
        ("a; (*\"s.a.wr:IP 1\" x *)\n", "a;\n"),
        ("c := '(*\"s.a\" x *)';", "c := '(*\"s.a\" x *)';"),
        (
            "(*\"Be brief. Then stop\" *) --IP1: it is round\n\n",
            "(*\"Be brief. Then stop\" *) --IP1: it is round\n\n",
        ),
    ] {
        assert_eq!(strip(text).as_deref(), Ok(stripped));
    }
    assert_eq!(strip("SCHEMA s; (*\"s\" open\nENTITY e; END_ENTITY;"), Err(TextSize::new(10)));
}
