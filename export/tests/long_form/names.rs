//! Names in a long form: in code, in strings and in remarks.

use expect_test::expect;

use crate::{check, make};

#[test]
fn renamed_items_have_their_own_names_again() {
    check(
        "SCHEMA top; USE FROM middle (ship AS vessel); REFERENCE FROM base (most AS cap, twice AS two);
           ENTITY trip; boat : VESSEL; most : INTEGER;
           WHERE most < two(cap); 'TOP.VESSEL' IN TYPEOF(boat\\vessel); END_ENTITY;
         END_SCHEMA;
         SCHEMA middle; USE FROM base (boat AS ship); END_SCHEMA;
         SCHEMA base; CONSTANT most : INTEGER := 8; END_CONSTANT; ENTITY Boat; END_ENTITY;
           FUNCTION twice(n : INTEGER) : INTEGER; RETURN (2 * n); END_FUNCTION;
         END_SCHEMA;",
        expect![[r#"
            base_dot_most : INTEGER := 8;
            ENTITY Boat; END_ENTITY;
            ENTITY trip; boat : Boat; most : INTEGER; WHERE most < twice(base_dot_most); 'TOP_LF.BOAT' IN TYPEOF(boat\Boat); END_ENTITY;
            FUNCTION twice(n : INTEGER) : INTEGER; RETURN (2 * n); END_FUNCTION;
        "#]],
    );
}

#[test]
fn names_that_clash_get_those_of_their_schemas_unless_they_are_copies() {
    check(
        "SCHEMA top; USE FROM sea (boat); USE FROM air (plane); END_SCHEMA;
         SCHEMA sea; ENTITY boat; back : tail; WHERE ok(1) AND fits(back); END_ENTITY;
           ENTITY tail; END_ENTITY;
           FUNCTION ok(n : INTEGER) : BOOLEAN; RETURN (n > 0); END_FUNCTION;
           FUNCTION fits(it : GENERIC) : BOOLEAN; RETURN ('SEA.TAIL' IN TYPEOF(it)); END_FUNCTION;
         END_SCHEMA;
         SCHEMA air; ENTITY plane; back : tail; WHERE ok(2) AND fits(back);
             NOT ('AIR.BOAT' IN TYPEOF(SELF)); END_ENTITY;
           ENTITY tail; END_ENTITY; ENTITY boat; END_ENTITY;
           function OK (n : integer) : boolean; return (n>0); end_function;
           FUNCTION fits(it : GENERIC) : BOOLEAN; RETURN ('AIR.TAIL' IN TYPEOF(it)); END_FUNCTION;
         END_SCHEMA;",
        expect![[r#"
            ENTITY air_dot_tail; END_ENTITY;
            ENTITY boat; back : sea_dot_tail; WHERE ok(1) AND sea_dot_fits(back); END_ENTITY;
            ENTITY plane; back : air_dot_tail; WHERE ok(2) AND air_dot_fits(back); NOT ('TOP_LF.AIR_DOT_BOAT' IN TYPEOF(SELF)); END_ENTITY;
            ENTITY sea_dot_tail; END_ENTITY;
            FUNCTION air_dot_fits(it : GENERIC) : BOOLEAN; RETURN ('TOP_LF.AIR_DOT_TAIL' IN TYPEOF(it)); END_FUNCTION;
            FUNCTION ok(n : INTEGER) : BOOLEAN; RETURN (n > 0); END_FUNCTION;
            FUNCTION sea_dot_fits(it : GENERIC) : BOOLEAN; RETURN ('TOP_LF.SEA_DOT_TAIL' IN TYPEOF(it)); END_FUNCTION;
        "#]],
    );
}

#[test]
fn an_item_that_becomes_ambiguous_is_qualified() {
    check(
        "SCHEMA top; USE FROM sea (boat); TYPE wine = ENUMERATION OF (port); END_TYPE; END_SCHEMA;
         SCHEMA sea; TYPE side = ENUMERATION OF (port, starboard); END_TYPE;
           ENTITY boat; lists : side; WHERE SIZEOF([port, starboard, side.port]) > 0; END_ENTITY;
         END_SCHEMA;",
        expect![[r#"
            TYPE side = ENUMERATION OF (port, starboard); END_TYPE;
            TYPE wine = ENUMERATION OF (port); END_TYPE;
            ENTITY boat; lists : side; WHERE SIZEOF([side.port, starboard, side.port]) > 0; END_ENTITY;
        "#]],
    );
}

#[test]
fn strings_name_the_long_form() {
    check(
        r#"SCHEMA top; USE FROM sea_life (fish AS catch);
           ENTITY net; it : catch; WHERE 'TO' + 'P.CA' + 'TCH' IN TYPEOF(it); END_ENTITY;
         END_SCHEMA;
         SCHEMA sea_life;
           CONSTANT prefix : STRING := 'SEA_LIFE.'; home : STRING := 'SEA_LIFE';
             whole : STRING := prefix + 'FISH'; END_CONSTANT;
           ENTITY fish; name : STRING; eats : fish;
           WHERE
             SIZEOF([whole, home + '.FISH', 'SEA_LIFE.' + 'FI' + 'SH'] * TYPEOF(SELF)) > 0;
             SIZEOF(USEDIN(SELF, 'sea_life.fish.eats')) > 0;
             'SEA_LIFE.' + name IN TYPEOF(SELF);
             name LIKE 'SEA_LIFE.*';
             name <> "000000540000004F000000500000002E";
             NOT (name IN ['SEA_LIFE', 'sea_life.txt', 'ELSEWHERE.FISH', 'a SEA_LIFE.FISH']);
           END_ENTITY;
         END_SCHEMA;"#,
        expect![[r#"
            home : STRING := 'TOP_LF';
            prefix : STRING := 'TOP_LF.';
            whole : STRING := prefix + 'FISH';
            ENTITY fish; name : STRING; eats : fish; WHERE SIZEOF([whole, home + '.FISH', 'TOP_LF.' + 'FI' + 'SH'] * TYPEOF(SELF)) > 0; SIZEOF(USEDIN(SELF, 'TOP_LF.fish.eats')) > 0; 'TOP_LF.' + name IN TYPEOF(SELF); name LIKE 'TOP_LF.*'; name <> "000000540000004F000000500000005F0000004C000000460000002E"; NOT (name IN ['SEA_LIFE', 'sea_life.txt', 'ELSEWHERE.FISH', 'a SEA_LIFE.FISH']); END_ENTITY;
            ENTITY net; it : fish; WHERE 'TOP_LF' + '.FISH' + '' IN TYPEOF(it); END_ENTITY;
        "#]],
    );
}

#[test]
fn versions_and_tagged_remarks_are_kept_and_other_remarks_are_not() {
    let made = make(
        r#"SCHEMA top 'second *) draft'; USE FROM sea; END_SCHEMA;
         (*"top" The top. *)
         SCHEMA sea '{ 1 2 }'; REFERENCE FROM air (plane);
           ENTITY boat; -- loose
             beam : REAL; --"beam" in metres
           WHERE WR1: beam > 'wide'; -- express-lsp: allow(type-mismatch)
           END_ENTITY;
           -- express-lsp: allow(unknown-name)
           ENTITY skiff SUBTYPE OF (boat); WHERE lost; END_ENTITY;
           SUBTYPE_CONSTRAINT kinds FOR boat; TOTAL_OVER (skiff); END_SUBTYPE_CONSTRAINT;
         END_SCHEMA;
         (*"sea" Not the root. *)
         (*"sea.kinds" All are small. *)
         (*"sea.boat.wr:WR1" A <<express:sea.boat,boat>> is no <<express:air.plane,plane>>. *)
         (*"sea.boat.__note" It floats. *)
         SCHEMA air; ENTITY plane; END_ENTITY; END_SCHEMA;
         (*"air.plane" It flies. *)"#,
    );
    expect![[r#"
        SCHEMA top_lf;

        (* Original schemas:
          schema = air;
          schema = sea schema_version_id = '{ 1 2 }';
          schema = top schema_version_id = 'second * ) draft';
        *)

        (*"top_lf" The top. *)

        ENTITY boat;
          beam : REAL;
        WHERE WR1: beam > 'wide'; -- express-lsp: allow(type-mismatch)
        END_ENTITY;
        --"top_lf.boat.beam" in metres

        (*"top_lf.boat.wr:WR1" A <<express:top_lf.boat,boat>> is no plane. *)

        (*"top_lf.boat.__note" It floats. *)

        -- express-lsp: allow(unknown-name)
        ENTITY skiff SUBTYPE OF (boat); WHERE lost; END_ENTITY;

        RULE total_over_kinds FOR (boat);
        WHERE
          WR1: SIZEOF(QUERY(instance <* boat | SIZEOF(['TOP_LF.SKIFF'] * TYPEOF(instance)) = 0)) = 0;
        END_RULE;

        (*"top_lf.total_over_kinds" All are small. *)

        END_SCHEMA; -- top_lf
    "#]].assert_eq(&made.text);
}

#[test]
fn a_string_that_names_a_schema_outside_the_imports_is_left_alone() {
    check(
        "SCHEMA port; ENTITY boat; tows : boat; WHERE
           'LAKE.BOAT' IN TYPEOF(SELF); 'LAKE.' + 'BO' + 'AT' IN TYPEOF(SELF);
           SIZEOF(['LAKE.BOAT', 'PORT.BOAT'] * TYPEOF(SELF)) = SIZEOF(USEDIN(SELF, 'LAKE.BOAT.TOWS'));
           'NOWHERE.BOAT' IN TYPEOF(SELF); SIZEOF(USEDIN(SELF, 'GONE.' + 'BOAT.TOWS')) = 0;
         END_ENTITY; END_SCHEMA;
         SCHEMA lake; ENTITY boat; tows : boat; END_ENTITY; END_SCHEMA;",
        expect![[r#"
            ENTITY boat; tows : boat; WHERE 'LAKE.BOAT' IN TYPEOF(SELF); 'LAKE.' + 'BO' + 'AT' IN TYPEOF(SELF); SIZEOF(['LAKE.BOAT', 'PORT_LF.BOAT'] * TYPEOF(SELF)) = SIZEOF(USEDIN(SELF, 'LAKE.BOAT.TOWS')); 'NOWHERE.BOAT' IN TYPEOF(SELF); SIZEOF(USEDIN(SELF, 'GONE.' + 'BOAT.TOWS')) = 0; END_ENTITY;
            warning: 'LAKE.BOAT' stays as it is, and matches nothing in the long form: `lake` is not imported
            warning: 'LAKE.' stays as it is, and matches nothing in the long form: `lake` is not imported
            warning: 'LAKE.BOAT' stays as it is, and matches nothing in the long form: `lake` is not imported
            warning: 'LAKE.BOAT.TOWS' stays as it is, and matches nothing in the long form: `lake` is not imported
            warning: 'NOWHERE.BOAT' stays as it is, and matches nothing in the long form: `NOWHERE` is not imported
            warning: 'GONE.' stays as it is, and matches nothing in the long form: `GONE` is not imported
        "#]],
    );
}

#[test]
fn informal_propositions_keep_their_markers_and_descriptions() {
    let text = make(
        "SCHEMA port; ENTITY boat; beam : REAL; -- dropped
           WHERE WR1: beam > 0;
           --IP1:
           --IP2: it floats
         END_ENTITY; END_SCHEMA;
         (*\"port.boat.wr:IP1\" It has a name. *)",
    )
    .text;
    assert!(text.contains("  WR1: beam > 0;\n  --IP1:\n  --IP2: it floats\nEND_ENTITY;"), "{text}");
    assert!(text.contains("(*\"port_lf.boat.wr:IP1\" It has a name. *)"), "{text}");
    assert!(!text.contains("dropped"), "{text}");
}

#[test]
fn the_dependence_rule_of_a_source_that_is_a_long_form_is_merged() {
    let first = make(
        "SCHEMA port; REFERENCE FROM sea (buoy); ENTITY berth; mark : buoy; END_ENTITY; END_SCHEMA;
         SCHEMA sea; ENTITY buoy; END_ENTITY; END_SCHEMA;",
    );
    let text = make(&format!(
        "SCHEMA top; USE FROM port_lf; REFERENCE FROM air (gull);
           ENTITY post; perch : gull; END_ENTITY; END_SCHEMA;
         SCHEMA air; ENTITY gull; END_ENTITY; END_SCHEMA; {}",
        first.text
    ))
    .text;
    let own = crate::declarations(&text).into_iter().filter(|it| it.0.contains("dependently"));
    let heads: Vec<_> = own.map(|it| it.1.split(';').next().unwrap().replace(' ', "")).collect();
    assert_eq!(
        heads,
        [
            "RULEvalidate_dependently_instantiable_entity_data_typesFOR(buoy,gull)",
            "FUNCTIONdependently_instantiated(instance:GENERIC"
        ]
    );
}
