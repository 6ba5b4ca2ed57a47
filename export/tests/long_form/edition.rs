//! What the 2004 edition added, as the 1994 edition says it.

use expect_test::expect;

use crate::check;

#[test]
fn an_extension_of_a_select_keeps_its_domain() {
    check(
        "SCHEMA top;
           TYPE any_item = EXTENSIBLE SELECT (dock); END_TYPE;
           TYPE wet = EXTENSIBLE SELECT BASED_ON any_item WITH (boat); END_TYPE;
           TYPE wetter = SELECT BASED_ON wet WITH (buoy); WHERE WR1: EXISTS(SELF); END_TYPE;
           TYPE others = SELECT BASED_ON any_item WITH (craft, skiff, gear); END_TYPE;
           TYPE sunk = SELECT BASED_ON wet WITH (wreck); END_TYPE;
           TYPE gear = SELECT (oar); END_TYPE;
           ENTITY tag; a : wet; b : wetter; END_ENTITY;
           ENTITY craft; END_ENTITY; ENTITY boat SUBTYPE OF (craft); END_ENTITY;
           ENTITY skiff SUBTYPE OF (boat); END_ENTITY;
           ENTITY dock; END_ENTITY; ENTITY buoy; END_ENTITY; ENTITY oar; END_ENTITY;
           ENTITY wreck; END_ENTITY;
         END_SCHEMA;",
        expect![[r#"
            TYPE any_item = SELECT (boat, buoy, craft, dock, gear, skiff, wreck); END_TYPE;
            TYPE gear = SELECT (oar); END_TYPE;
            TYPE wet = any_item; WHERE WR1: NOT ('TOP_LF.CRAFT' IN TYPEOF(SELF)) OR ('TOP_LF.BOAT' IN TYPEOF(SELF)); WR2: NOT ('TOP_LF.OAR' IN TYPEOF(SELF)); END_TYPE;
            TYPE wetter = wet; WHERE WR1: EXISTS(SELF); WR2: NOT ('TOP_LF.WRECK' IN TYPEOF(SELF)); END_TYPE;
            ENTITY boat SUBTYPE OF (craft); END_ENTITY;
            ENTITY buoy; END_ENTITY;
            ENTITY craft; END_ENTITY;
            ENTITY dock; END_ENTITY;
            ENTITY oar; END_ENTITY;
            ENTITY skiff SUBTYPE OF (boat); END_ENTITY;
            ENTITY tag; a : wet; b : wetter; END_ENTITY;
            ENTITY wreck; END_ENTITY;
        "#]],
    );
}

#[test]
fn selects_that_extend_each_other_are_not_circular() {
    check(
        "SCHEMA top;
           TYPE a = EXTENSIBLE SELECT (x); END_TYPE; TYPE b = EXTENSIBLE SELECT (y); END_TYPE;
           TYPE more_a = SELECT BASED_ON a WITH (b); END_TYPE;
           TYPE more_b = SELECT BASED_ON b WITH (more_a); END_TYPE;
           ENTITY x; END_ENTITY; ENTITY y; END_ENTITY;
         END_SCHEMA;",
        expect![[r#"
            TYPE a = SELECT (x, y); END_TYPE;
            TYPE b = SELECT (x, y); END_TYPE;
            TYPE more_a = a; END_TYPE;
            ENTITY x; END_ENTITY;
            ENTITY y; END_ENTITY;
        "#]],
    );
}

#[test]
fn an_extension_still_narrows_a_select_of_another_family() {
    check(
        "SCHEMA top;
           TYPE a = EXTENSIBLE SELECT (x); END_TYPE; TYPE pair = SELECT (x, y); END_TYPE;
           TYPE with_y = SELECT BASED_ON a WITH (y); END_TYPE;
           TYPE with_z = SELECT BASED_ON a WITH (z); END_TYPE;
           ENTITY x; it : pair; END_ENTITY; ENTITY y; END_ENTITY; ENTITY z; END_ENTITY;
           ENTITY w SUBTYPE OF (x); SELF\\x.it : with_y; END_ENTITY;
         END_SCHEMA;",
        expect![[r#"
            TYPE a = SELECT (x, y, z); END_TYPE;
            TYPE pair = SELECT (x, y); END_TYPE;
            TYPE with_y = SELECT (x, y); END_TYPE;
            ENTITY w SUBTYPE OF (x); SELF\x.it : with_y; END_ENTITY;
            ENTITY x; it : pair; END_ENTITY;
            ENTITY y; END_ENTITY;
            ENTITY z; END_ENTITY;
        "#]],
    );
}

#[test]
fn enumerations_are_folded() {
    check(
        "SCHEMA top; USE FROM base (warm);
           TYPE cold = ENUMERATION BASED_ON warm WITH (blue); END_TYPE;
           TYPE dull = ENUMERATION BASED_ON warm WITH (brown, blue); END_TYPE;
           ENTITY flag; hue : cold; WHERE hue <> cold.red; END_ENTITY;
         END_SCHEMA;
         SCHEMA base;
           TYPE colour = EXTENSIBLE ENUMERATION OF (white); END_TYPE;
           TYPE warm = EXTENSIBLE ENUMERATION BASED_ON colour WITH (red); END_TYPE;
           TYPE not_interfaced = ENUMERATION BASED_ON colour WITH (black); END_TYPE;
         END_SCHEMA;",
        expect![[r#"
            TYPE cold = colour; WHERE WR1: SELF <> brown; END_TYPE;
            TYPE colour = ENUMERATION OF (white, red, blue, brown); END_TYPE;
            ENTITY flag; hue : cold; WHERE hue <> colour.red; END_ENTITY;
        "#]],
    );
}

#[test]
fn subtype_constraints_become_supertype_expressions_and_rules() {
    check(
        "SCHEMA top; USE FROM base (craft, boat, raft, hired, owned);
           SUBTYPE_CONSTRAINT tenure FOR craft; ONEOF (hired, owned) AND boat; END_SUBTYPE_CONSTRAINT;
           ENTITY gear ABSTRACT; END_ENTITY;
         END_SCHEMA;
         SCHEMA base;
           ENTITY craft SUPERTYPE OF (ONEOF (boat, raft, barge)); END_ENTITY;
           ENTITY boat SUBTYPE OF (craft); END_ENTITY; ENTITY raft SUBTYPE OF (craft); END_ENTITY;
           ENTITY hired SUBTYPE OF (craft); END_ENTITY; ENTITY owned SUBTYPE OF (craft); END_ENTITY;
           ENTITY barge SUBTYPE OF (craft); END_ENTITY;
           SUBTYPE_CONSTRAINT kinds FOR craft;
             ABSTRACT SUPERTYPE; TOTAL_OVER (boat, barge, raft); ONEOF (boat, raft);
           END_SUBTYPE_CONSTRAINT;
           SUBTYPE_CONSTRAINT gone FOR craft; TOTAL_OVER (barge); ONEOF (barge, raft);
           END_SUBTYPE_CONSTRAINT;
         END_SCHEMA;",
        expect![[r#"
            ENTITY boat SUBTYPE OF (craft); END_ENTITY;
            ENTITY craft ABSTRACT SUPERTYPE OF (ONEOF (boat, raft) ANDOR (ONEOF (hired, owned) AND boat)); END_ENTITY;
            ENTITY gear ABSTRACT SUPERTYPE; END_ENTITY;
            ENTITY hired SUBTYPE OF (craft); END_ENTITY;
            ENTITY owned SUBTYPE OF (craft); END_ENTITY;
            ENTITY raft SUBTYPE OF (craft); END_ENTITY;
            RULE craft_subtypes FOR (craft); WHERE WR1: SIZEOF(QUERY(instance <* craft | {0 < SIZEOF(QUERY(instance_test <* [SIZEOF(['TOP_LF.HIRED', 'TOP_LF.OWNED'] * TYPEOF(instance)) > 0, SIZEOF(['TOP_LF.BOAT'] * TYPEOF(instance)) > 0] | instance_test)) < 2})) = 0; WR2: SIZEOF(QUERY(instance <* craft | SIZEOF(['TOP_LF.HIRED', 'TOP_LF.OWNED'] * TYPEOF(instance)) > 1)) = 0; END_RULE;
            RULE total_over_kinds FOR (craft); WHERE WR1: SIZEOF(QUERY(instance <* craft | SIZEOF(['TOP_LF.BOAT', 'TOP_LF.RAFT'] * TYPEOF(instance)) = 0)) = 0; END_RULE;
        "#]],
    );
}

#[test]
fn a_subtype_that_needs_a_missing_one_has_no_instance() {
    check(
        "SCHEMA top; USE FROM base (b, q); END_SCHEMA;
         SCHEMA base;
           ENTITY a SUPERTYPE OF (b AND c); END_ENTITY;
           ENTITY b SUBTYPE OF (a); END_ENTITY; ENTITY c SUBTYPE OF (a); END_ENTITY;
           ENTITY p SUPERTYPE OF (ONEOF ((q AND r), q)); END_ENTITY;
           ENTITY q SUBTYPE OF (p); END_ENTITY; ENTITY r SUBTYPE OF (p); END_ENTITY;
         END_SCHEMA;",
        expect![[r#"
            ENTITY a SUPERTYPE OF (ONEOF (b, b)); END_ENTITY;
            ENTITY b SUBTYPE OF (a); END_ENTITY;
            ENTITY p SUPERTYPE OF (q); END_ENTITY;
            ENTITY q SUBTYPE OF (p); END_ENTITY;
        "#]],
    );
}

#[test]
fn a_constraint_on_indirect_subtypes_becomes_a_rule() {
    check(
        "SCHEMA top;
           ENTITY a; END_ENTITY; ENTITY b SUBTYPE OF (a); END_ENTITY; ENTITY c SUBTYPE OF (a); END_ENTITY;
           ENTITY d SUBTYPE OF (a); END_ENTITY; ENTITY low SUBTYPE OF (d); END_ENTITY;
           SUBTYPE_CONSTRAINT one FOR a; ONEOF (b, c, low); END_SUBTYPE_CONSTRAINT;
           SUBTYPE_CONSTRAINT two FOR a; (b ANDOR c) AND low; END_SUBTYPE_CONSTRAINT;
         END_SCHEMA;",
        expect![[r#"
            ENTITY a SUPERTYPE OF (ONEOF (b, c)); END_ENTITY;
            ENTITY b SUBTYPE OF (a); END_ENTITY;
            ENTITY c SUBTYPE OF (a); END_ENTITY;
            ENTITY d SUBTYPE OF (a); END_ENTITY;
            ENTITY low SUBTYPE OF (d); END_ENTITY;
            RULE a_subtypes FOR (a); WHERE WR1: SIZEOF(QUERY(instance <* a | SIZEOF(['TOP_LF.B', 'TOP_LF.C', 'TOP_LF.LOW'] * TYPEOF(instance)) > 1)) = 0; WR2: SIZEOF(QUERY(instance <* a | {0 < SIZEOF(QUERY(instance_test <* [SIZEOF(['TOP_LF.B', 'TOP_LF.C'] * TYPEOF(instance)) > 0, SIZEOF(['TOP_LF.LOW'] * TYPEOF(instance)) > 0] | instance_test)) < 2})) = 0; END_RULE;
        "#]],
    );
}

#[test]
fn a_renamed_attribute_is_derived_from_the_old_one() {
    check(
        "SCHEMA top;
           ENTITY link; head, tail : node; note : OPTIONAL node; END_ENTITY;
           ENTITY rope SUBTYPE OF (link);
             SELF\\link.head RENAMED bow : cleat;
             SELF\\link.tail RENAMED stern, SELF\\link.note RENAMED remark : node;
           UNIQUE SELF\\link.head, stern;
           WHERE bow :<>: stern; END_ENTITY;
           ENTITY hawser SUBTYPE OF (rope); SELF\\rope.stern : cleat;
           DERIVE SELF\\rope.bow RENAMED both : cleat := stern; END_ENTITY;
           ENTITY node; END_ENTITY;
           ENTITY cleat SUBTYPE OF (node);
           INVERSE ropes : SET OF rope FOR bow; ends : SET OF rope FOR link.tail;
           WHERE SIZEOF(USEDIN(SELF, 'TOP.ROPE.BOW')) > 0; END_ENTITY;
           RULE tie FOR (rope); LOCAL r : rope; END_LOCAL; r.bow := r.stern; WHERE TRUE; END_RULE;
         END_SCHEMA;",
        expect![[r#"
            ENTITY cleat SUBTYPE OF (node); INVERSE ropes : SET OF rope FOR head; ends : SET OF rope FOR tail; WHERE SIZEOF(USEDIN(SELF, 'TOP_LF.ROPE.HEAD')) > 0; END_ENTITY;
            ENTITY hawser SUBTYPE OF (rope); SELF\link.tail : cleat; DERIVE SELF\rope.head : cleat := stern; both : cleat := SELF\rope.head; END_ENTITY;
            ENTITY link; head, tail : node; note : OPTIONAL node; END_ENTITY;
            ENTITY node; END_ENTITY;
            ENTITY rope SUBTYPE OF (link); SELF\link.head : cleat; SELF\link.note : node; DERIVE bow : cleat := SELF\link.head; stern : node := SELF\link.tail; remark : node := SELF\link.note; UNIQUE head, stern; WHERE bow :<>: stern; END_ENTITY;
            RULE tie FOR (rope); LOCAL r : rope; END_LOCAL; r.head := r.stern; WHERE TRUE; END_RULE;
        "#]],
    );
}

#[test]
fn generalized_types_take_those_of_the_subtypes() {
    check(
        "SCHEMA top;
           ENTITY link ABSTRACT;
             head : GENERIC_ENTITY; tails : SET OF GENERIC_ENTITY; load : AGGREGATE OF GENERIC;
           WHERE is_set(head); END_ENTITY;
           ENTITY rope SUBTYPE OF (link);
             SELF\\link.head : x; SELF\\link.tails : SET [1:2] OF x; SELF\\link.load : SET OF x;
           END_ENTITY;
           ENTITY chain SUBTYPE OF (link);
             SELF\\link.head : x; SELF\\link.tails : ys; SELF\\link.load : LIST OF REAL;
           END_ENTITY;
           TYPE ys = SET OF y; END_TYPE;
           ENTITY x; END_ENTITY; ENTITY y; END_ENTITY;
           ENTITY lone ABSTRACT; it : GENERIC; END_ENTITY;
           FUNCTION is_set(it : GENERIC_ENTITY:e) : BOOLEAN; RETURN (EXISTS(it)); END_FUNCTION;
         END_SCHEMA;",
        expect![[r#"
            TYPE link_load_select = SELECT (list_of_real, set_of_x); END_TYPE;
            TYPE link_tails_select = SELECT (x, y); END_TYPE;
            TYPE list_of_real = LIST OF REAL; END_TYPE;
            TYPE set_of_x = SET OF x; END_TYPE;
            TYPE ys = SET OF y; END_TYPE;
            ENTITY chain SUBTYPE OF (link); SELF\link.head : x; SELF\link.tails : ys; SELF\link.load : LIST OF REAL; END_ENTITY;
            ENTITY link ABSTRACT SUPERTYPE; head : x; tails : SET OF link_tails_select; load : link_load_select; WHERE is_set(head); END_ENTITY;
            ENTITY lone ABSTRACT SUPERTYPE; it : no_instance; END_ENTITY;
            ENTITY no_instance ABSTRACT SUPERTYPE; END_ENTITY;
            ENTITY rope SUBTYPE OF (link); SELF\link.head : x; SELF\link.tails : SET [1:2] OF x; SELF\link.load : SET OF x; END_ENTITY;
            ENTITY x; END_ENTITY;
            ENTITY y; END_ENTITY;
            FUNCTION is_set(it : GENERIC:e) : BOOLEAN; RETURN (EXISTS(it)); END_FUNCTION;
            warning: no subtype gives `it` a type, so the abstract entity `no_instance` stands in
        "#]],
    );
}

#[test]
fn declarations_within_algorithms_are_converted_too() {
    check(
        "SCHEMA top;
           RULE r FOR (x);
             TYPE a = EXTENSIBLE ENUMERATION OF (one); END_TYPE;
             TYPE b = ENUMERATION BASED_ON a WITH (two); END_TYPE;
             ENTITY e ABSTRACT; END_ENTITY;
             SUBTYPE_CONSTRAINT c FOR e; ABSTRACT SUPERTYPE; END_SUBTYPE_CONSTRAINT;
             CONSTANT name : STRING := 'TOP.X'; END_CONSTANT;
           WHERE name IN TYPEOF(x[1]); END_RULE;
           ENTITY x; END_ENTITY;
         END_SCHEMA;",
        expect![[r#"
            ENTITY x; END_ENTITY;
            RULE r FOR (x); TYPE a = ENUMERATION OF (one, two); END_TYPE; TYPE b = a; END_TYPE; ENTITY e ABSTRACT SUPERTYPE; END_ENTITY; CONSTANT name : STRING := 'TOP_LF.X'; END_CONSTANT; WHERE name IN TYPEOF(x[1]); END_RULE;
        "#]],
    );
}
