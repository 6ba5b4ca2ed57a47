use expect_test::expect;

use crate::library::Session;
use crate::{ARM, MIM, XML, YAML, accept, rails};

const TERMINUS: &str = "ENTITY Terminus SUBTYPE OF (Halt); END_ENTITY;";
const TRAM: &str = "ENTITY tram SUBTYPE OF (vehicle); END_ENTITY;";

fn typing(path: &str, old: &str, new: &str) -> Session {
    rails().edit(path, old, new).open()
}

/// What Enter inserts.
fn first(path: &str, old: &str, new: &str) -> String {
    let session = typing(path, old, new);
    let item = session.ide.completions(session.at).items.into_iter().next();
    item.map_or("nothing".into(), |item| item.snippet.unwrap_or(item.text))
}

fn labels(path: &str, old: &str, new: &str) -> String {
    let session = typing(path, old, new);
    let items = session.ide.completions(session.at).items.into_iter();
    items.map(|item| item.label).collect::<Vec<_>>().join(" ")
}

#[test]
fn enter_inserts_what_was_meant_with_what_must_follow() {
    for (typed, inserted) in [
        ("ENTITY Bus sub$0", "SUBTYPE OF ($0)"),
        ("ENTITY Bus sub$0 (Halt);", "SUBTYPE OF"),
        ("ENTITY Bus;\nend$0", "END_ENTITY;"),
        ("ENTITY Bus;\nend$0;", "END_ENTITY"),
        ("ENTITY Bus;\nWHERE WR1: siz$0", "SIZEOF($0)"),
        ("ENTITY Bus;\nWHERE WR1: siz$0(x)", "SIZEOF"),
        ("ENTITY Bus;\n  des$0", "nothing"),
        ("ENTITY Bus;\n  last_depot : dep$0", "Depot"),
        ("ENTITY Bus;\n  a : t$0", "Tram"),
        ("ENTITY Bus;\n  a : STR$0", "STRING"),
    ] {
        assert_eq!(first(ARM, TERMINUS, typed), inserted, "{typed}");
    }
}

#[test]
fn a_head_that_has_its_semicolon_can_still_get_a_supertype() {
    let session = typing(ARM, TERMINUS, "ENTITY Bus;\n  sub$0\nEND_ENTITY;");
    expect![[r#"
        modules/tram_line/arm.exp
        +ENTITY Bus
        +  SUBTYPE OF ();
    "#]]
    .assert_eq(&session.new_lines(&accept(&session)));
    for body in ["ENTITY Bus; a : Halt;\n  sub$0", "ENTITY Bus SUBTYPE OF (Halt);\n  sub$0"] {
        assert_eq!(first(ARM, TERMINUS, body), "nothing");
    }
}

#[test]
fn a_snippet_asks_for_the_next_list_only_where_a_name_must_follow() {
    let opens = |path, old, new| {
        let session = typing(path, old, new);
        session.ide.completions(session.at).items[0].opens_list()
    };
    assert!(opens(ARM, TERMINUS, "ENTITY Bus sub$0") && opens(ARM, TERMINUS, "use$0"));
    assert!(opens(YAML, "ae: []", "ae:\n- entity: Tram\n  aim$0"));
    assert!(!opens(ARM, TERMINUS, "ent$0") && !opens(ARM, TERMINUS, "ENTITY Bus sub$0 (Halt);"));
    assert!(!opens(YAML, "ae: []", "ae:\n- entity: Tram\n  desc$0"));
}

#[test]
fn an_import_is_of_the_importers_own_kind() {
    assert_eq!(first("ticket/arm.exp", "ENTITY", "USE FROM hal$0\nENTITY"), "Halt_arm");
    assert_eq!(first(MIM, "USE FROM Halt_mim;", "USE FROM $0"), "Halt_mim");
    assert_eq!(labels(MIM, "(shunting, vehicle)", "(shunting, s$0)"), "stock place_relationship");
}

#[test]
fn every_item_matches_what_was_typed_equally_well() {
    let session = typing(ARM, TERMINUS, "ENTITY Bus; a : t$0");
    let items = session.ide.completions(session.at).items;
    assert!(items.len() > 3 && items.iter().all(|item| item.filter_text("t").starts_with('t')));
    assert_eq!(items[0].filter_text("t"), "tram");
}

#[test]
fn a_list_opens_unasked_only_where_a_name_must_follow() {
    let opens = |path, old, new: &str| {
        let session = typing(path, old, new);
        !session.ide.triggered_completions(session.at).items.is_empty()
    };
    for typed in [
        "USE FROM $0",
        "USE FROM rail_schema (halt, $0",
        "ENTITY a; b : $0",
        "ENTITY a; WHERE WR1: '$0",
        "ENTITY a; WHERE WR1: NOT ('$0",
    ] {
        assert!(opens(MIM, TRAM, typed), "{typed}");
    }
    for typed in [
        "ENTITY $0",
        "ENTITY a; $0",
        "ENTITY a; b : STRING;$0",
        "ENTITY a SUBTYPE OF (halt)$0",
        "ENTITY a;\n  b :$0",
        "ENTITY a;\n  b : STRING $0",
        "ENTITY a; WHERE WR1: $0",
        "ENTITY a; b : STRING; WHERE WR1: b = '$0",
        "ENTITY a; b : STRING; WHERE WR1: b IN ['$0",
        "USE FROM rail_schema (halt,$0",
        "USE FROM rail_schema (halt,\n  $0",
        "-- see $0",
    ] {
        assert!(!opens(MIM, TRAM, typed), "{typed}");
    }
    let path = "ae:\n- entity: Tram\n  refpath: |-\n    ";
    for (typed, is_open) in
        [("tram <= $0", true), ("tram.home -> $0", true), ("tram <=$0", false), ("tram $0", false)]
    {
        assert_eq!(opens(YAML, "ae: []", &format!("{path}{typed}")), is_open, "{typed}");
    }
    assert!(
        opens(YAML, "ae: []", "ae:\n- entity: $0") && !opens(YAML, "ae: []", "ae:\n- entity:$0")
    );
}

#[test]
fn a_keyword_in_capitals_settles_the_list() {
    let is_incomplete = |typed| {
        let session =
            typing(ARM, TERMINUS, &format!("ENTITY Stop; END_ENTITY; ENTITY Bus; a : {typed}$0"));
        session.ide.completions(session.at).is_incomplete
    };
    assert_eq!(["St", "ST"].map(is_incomplete), [true, false]);
}

#[test]
fn an_added_import_follows_the_habit_of_the_file_or_else_of_the_library() {
    for (path, old, new, expected) in [
        (
            ARM,
            TERMINUS,
            "ENTITY Bus; a : Tick$0; END_ENTITY;",
            expect![[r#"
            modules/tram_line/arm.exp
            +USE FROM Ticket_arm;    -- ISO/TS 10303-9003
            +
            +ENTITY Bus; a : Ticket; END_ENTITY;
        "#]],
        ),
        (
            "ticket/arm.exp",
            "Ticket;",
            "Ticket; a : Dep$0;",
            expect![[r#"
            modules/ticket/arm.exp
            +
            +USE FROM Halt_arm;    -- ISO/TS 10303-9001
            +ENTITY Ticket; a : Depot; END_ENTITY;
        "#]],
        ),
    ] {
        let session = typing(path, old, new);
        expected.assert_eq(&session.new_lines(&accept(&session)));
    }
}

#[test]
fn the_keys_of_yaml_fit_their_place() {
    let keys =
        |typed: &str| labels(YAML, "ae: []", &format!("ae:\n- entity: Tram\n{typed}")) + "\n";
    let all = [
        "  $0",
        "  aimelt: tram\n  a$0",
        "  aimelt:\n    $0",
        "  aa:\n  $0",
        "  aa:\n  - $0",
        "  aa:\n  - attribute: name\n    a$0",
        "  aa:\n  - attribute: name\n    aimelt: PATH\n  at$0",
        "  description: |\n    a$0",
        "$0",
    ];
    expect![[r#"
        original_module extensible aimelt aa refpath source rules alt_map description
        aa alt_map
        content
        attribute original_module extensible aimelt refpath source rules alt_map description
        attribute assertion_to inherited_from_entity inherited_from_module aimelt refpath refpath_extend source rules alt_map description
        assertion_to aimelt alt_map
        attribute

        entity sc
    "#]].assert_eq(&all.map(keys).concat());
    assert_eq!(first(YAML, "ae: []", "ae:\n- entity: Tram\nen$0"), "- entity: $0");
}

#[test]
fn the_elements_of_xml_fit_their_place() {
    let typed = |new| first(XML, "<aimelt>note</aimelt>", new);
    assert_eq!(typed("<aim$0"), "aimelt>$0</aimelt>");
    assert_eq!(typed("<aim$0>"), "aimelt>$0</aimelt");
    assert_eq!(typed("<!-- <aa> -->\naa$0"), "<aa attribute=\"$1\">\n\t$0\n</aa>");
    assert_eq!(typed("<aa attribute=\"about\" a$0></aa>"), "assertion_to=\"$0\"");
    assert_eq!(typed("<aimelt>note</$0"), "aimelt>");
    assert_eq!(labels(XML, "<ae entity=\"Depot\">", "<$0\n<ae entity=\"Depot\">"), "ae sc");
}
