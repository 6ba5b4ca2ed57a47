//! The rules of the language about kinds of aggregate, selects, integers, redeclarations and returns.

use crate::check;

/// Checks `statements` in a procedure that has variables of many types.
fn check_statements(statements: &str) {
    check(&format!(
        "SCHEMA dock;
TYPE flag = ENUMERATION OF (red, green); END_TYPE;
TYPE tide = ENUMERATION OF (ebb, flood); END_TYPE;
TYPE wind = EXTENSIBLE ENUMERATION OF (calm, gale); END_TYPE;
TYPE signal = SELECT (flag, boat); END_TYPE;
TYPE afloat = EXTENSIBLE SELECT (boat); END_TYPE;
ENTITY boat SUPERTYPE OF (ONEOF (tug, yawl)); length_m : REAL; END_ENTITY;
ENTITY tug SUBTYPE OF (boat); END_ENTITY;
ENTITY yawl SUBTYPE OF (boat); END_ENTITY;
ENTITY crane; END_ENTITY;
FUNCTION berths : INTEGER; RETURN (4); END_FUNCTION;
FUNCTION either (a, b : GENERIC : t) : GENERIC : t; RETURN (NVL(a, b)); END_FUNCTION;
PROCEDURE trial (VAR l : LIST OF REAL; VAR s : SET OF REAL; VAR g : BAG OF REAL; VAR a : ARRAY [0:2] OF REAL;
  VAR ll : LIST OF LIST OF REAL; VAR ok : LOGICAL; VAR yes : BOOLEAN; n : INTEGER; x : NUMBER; VAR f : flag; t : tide;
  w : wind; VAR any : signal; VAR open : afloat; VAR all : SET OF signal; VAR b : boat; VAR u : tug; y : yawl;
  VAR c : crane; cs : SET OF crane);
{statements}
END_PROCEDURE;
END_SCHEMA;"
    ));
}

#[test]
fn operators_take_their_kinds_of_aggregate() {
    check_statements(
        "s := s * g + l - g; l := l + l + 1.0; ll := ll + l; s := s * [1.0]; ok := (s <= g) AND (s = g) AND (l = [1.0]);
        s := s * «l»aggregate-kind; l := «l»aggregate-kind - 1.0; s := s - «l»aggregate-kind; l := l + «s»aggregate-kind;
        a := «a»aggregate-kind + 1.0; ok := «l»aggregate-kind <= s; ok := a :=: «l»aggregate-kind;",
    );
}

#[test]
fn an_aggregate_is_given_to_its_own_kind() {
    check_statements(
        "s := g; g := s; l := [1.0]; l := «s»aggregate-kind; s := «a»aggregate-kind; ll := [«g»aggregate-kind];",
    );
}

#[test]
fn a_select_holds_only_its_members() {
    check_statements(
        "any := u; any := f; u := any; open := c; all := [u, f]; ok := any = f;
        any := «c»not-in-select; any := «t»not-in-select; c := «any»not-in-select; all := «cs»not-in-select;
        all := [u, «c»not-in-select]; ok := «any = t»not-in-select; ok := «t IN all»not-in-select; u := «y»unrelated-entity;",
    );
}

#[test]
fn indices_and_counts_are_integers() {
    check_statements(
        "l[n DIV 2] := l[x] + l[x + 1] + l[n ** 2]; ok := ODD(x);
        l[«n / 2»not-an-integer] := l[«l[1] + 1»not-an-integer]; REMOVE(l, «1.5»not-an-integer); l := [0.0 : «2.0»not-an-integer];",
    );
    check("SCHEMA s; CONSTANT half : REAL := 0.5; END_CONSTANT;
        TYPE a = SET [0:«half»not-an-integer] OF BINARY («half»not-an-integer); END_TYPE; END_SCHEMA;");
}

#[test]
fn an_initializer_fits_its_type() {
    check_statements(
        "a := []; a := [0.0 : 3]; a := [1, 2.0 : n]; a := «[1.0, 2.0]»initializer-size; a := «[1.0, 2.0 : 3]»initializer-size;
        l := [1.0 : «-1»initializer-size]; l := [1, «'one'»type-mismatch]; ll := [[1.0], [2.0, «TRUE»type-mismatch]];",
    );
}

#[test]
fn values_that_share_a_label_or_an_order_go_together() {
    check_statements(
        "b := either(u, y); ok := either(n, x) > 0; ok := f < green; ok := w = gale; ok := UNKNOWN;
        ok := EXISTS(either(f, «t»type-mismatch)); f := NVL(f, «t»type-mismatch); ok := VALUE_IN([f], «t»type-mismatch);
        ok := «w < gale»unordered-items; ok := {u < «b»type-mismatch < y}; yes := «UNKNOWN»unknown-as-boolean;",
    );
}

#[test]
fn calls_aliases_and_complex_values_are_well_formed() {
    check_statements(
        "ok := (berths) > 0; b := boat(1.0) || tug(); ALIAS first FOR l[1]; first := 0.0; END_ALIAS;
        ok := «berths»empty-parentheses () > 0; ALIAS k FOR «berths»wrong-kind; ok := k > 0; END_ALIAS;
        b := boat(1.0) || tug() || «boat»invalid-complex-value(2.0); b := boat(1.0) || tug() «||»invalid-complex-value yawl();",
    );
}

#[test]
fn a_redeclaration_keeps_what_the_inherited_type_demands() {
    let redeclared = |old: &str, new: &str| {
        check(&format!(
            "SCHEMA s; TYPE code = STRING (8); END_TYPE; TYPE short = code; END_TYPE; TYPE remark = STRING; END_TYPE;
            ENTITY a; x : {old}; END_ENTITY; ENTITY b SUBTYPE OF (a); SELF\\a.x : {new}; END_ENTITY; END_SCHEMA;"
        ));
    };
    for (old, new) in [
        ("code", "short"),
        ("STRING (9)", "short"),
        ("STRING (8)", "STRING (8) FIXED"),
        ("LIST OF code", "LIST OF UNIQUE short"),
        ("ARRAY [1:2] OF OPTIONAL REAL", "ARRAY [1:2] OF INTEGER"),
    ] {
        redeclared(old, new);
    }
    for (old, new) in [
        ("short", "code"),
        ("code", "remark"),
        ("SET OF code", "SET OF STRING"),
        ("STRING (7)", "short"),
        ("BINARY (8)", "BINARY"),
        ("STRING (8) FIXED", "STRING (4) FIXED"),
        ("LIST OF UNIQUE code", "LIST OF code"),
        ("ARRAY [1:2] OF REAL", "ARRAY [1:2] OF OPTIONAL REAL"),
    ] {
        redeclared(old, &format!("«{new}»loose-redeclaration"));
    }
}

#[test]
fn only_an_abstract_entity_leaves_a_type_open() {
    check("SCHEMA s; ENTITY a ABSTRACT; x : GENERIC_ENTITY; y : ARRAY OF REAL; END_ENTITY;
        ENTITY b; x : LIST OF «GENERIC_ENTITY»generalized-type; y : «ARRAY»generalized-type OF REAL; END_ENTITY;
        END_SCHEMA;");
}

#[test]
fn a_domain_rule_mentions_what_it_is_about() {
    check("SCHEMA s; CONSTANT c : REAL := 1.0; END_CONSTANT;
        TYPE t = REAL; WHERE SELF > c; «c > 0»rule-without-self; END_TYPE;
        ENTITY a; x : REAL; END_ENTITY;
        ENTITY b SUBTYPE OF (a); WHERE x > 0; «TRUE»rule-without-self; «y»unknown-name > 0; END_ENTITY;
        RULE r FOR (a); WHERE c > 0; END_RULE; END_SCHEMA;");
}

#[test]
fn a_constant_is_not_made_of_itself() {
    check("SCHEMA s; CONSTANT «a»circular-constant : STRING := b + 'x'; «b»circular-constant : STRING := a;
        c : STRING := a; «d»circular-constant : INTEGER := d; END_CONSTANT; END_SCHEMA;");
}

#[test]
fn every_path_through_a_function_returns() {
    let function = |name: &str, statements: &str| {
        check(&format!(
            "SCHEMA s; TYPE t = ENUMERATION OF (p, q); END_TYPE;
            FUNCTION {name} (e : t; ok : LOGICAL; n : INTEGER) : INTEGER; {statements} END_FUNCTION; END_SCHEMA;"
        ));
    };
    for complete in [
        "IF ok THEN RETURN (1); ELSE BEGIN RETURN (2); END; END_IF;",
        "CASE e OF p : RETURN (1); t.q : RETURN (2); END_CASE;",
        "CASE e OF p, q : RETURN (1); END_CASE; RETURN (?);",
        "CASE n OF 1 : RETURN (1); OTHERWISE : RETURN (2); END_CASE;",
        "REPEAT WHILE TRUE; IF ok THEN RETURN (1); END_IF; END_REPEAT;",
    ] {
        function("f", complete);
    }
    for open in [
        ";",
        "CASE e OF p : RETURN (1); END_CASE;",
        "CASE ok OF TRUE : RETURN (1); FALSE : RETURN (2); END_CASE;",
        "REPEAT i := 1 TO n; IF i > 2 THEN RETURN (i); END_IF; END_REPEAT;",
        "REPEAT; IF ok THEN ESCAPE; END_IF; END_REPEAT;",
    ] {
        function("«f»missing-return", open);
    }
}

#[test]
fn a_type_stays_visible_under_a_value_of_its_name_and_a_function_does_not() {
    check("SCHEMA s; TYPE tide = ENUMERATION OF (ebb, flood); END_TYPE; TYPE depth = REAL; END_TYPE;
        FUNCTION low (tide : tide; d : depth) : LOGICAL; CONSTANT depth : depth := 1.0; END_CONSTANT;
          RETURN ((tide = tide.ebb) AND (d < depth)); END_FUNCTION;
        ENTITY e; low : LOGICAL; WHERE low = «low»hidden-name(ebb, 0.5); END_ENTITY; END_SCHEMA;");
}

#[test]
fn an_item_joins_only_an_aggregate_that_can_hold_it() {
    check(
        "SCHEMA s; TYPE flag = ENUMERATION OF (red, green); END_TYPE; TYPE tide = ENUMERATION OF (ebb); END_TYPE;
        TYPE wind = ENUMERATION OF (calm); END_TYPE; TYPE sign = SELECT (flag, tide); END_TYPE;
        PROCEDURE p (VAR flags : SET OF flag; tides : SET OF tide; VAR signs : SET OF sign);
          flags := flags + red - [green]; signs := signs + ebb + flags; signs := [red] + [ebb];
          flags := flags + «ebb»type-mismatch; flags := «ebb»type-mismatch + flags; flags := flags * «tides»type-mismatch;
          flags := flags + [red, «ebb»type-mismatch]; signs := signs + «calm»not-in-select;
          flags := flags + «ebbb»unknown-name;
        END_PROCEDURE; END_SCHEMA;",
    );
}

#[test]
fn a_select_is_narrowed_only_to_its_members() {
    let redeclared = |old: &str, new: &str| {
        check(&format!(
            "SCHEMA s; TYPE grams = REAL; END_TYPE; TYPE net = grams; END_TYPE; TYPE metres = REAL; END_TYPE;
            TYPE words = STRING; END_TYPE; TYPE content = SELECT (grams, words); END_TYPE;
            TYPE outer = SELECT (content, a); END_TYPE; TYPE other = SELECT (metres, words); END_TYPE;
            TYPE open = EXTENSIBLE SELECT (grams); END_TYPE;
            ENTITY a; x : {old}; END_ENTITY; ENTITY b SUBTYPE OF (a); SELF\\a.x : {new}; END_ENTITY; END_SCHEMA;"
        ));
    };
    for (old, new) in
        [("content", "net"), ("outer", "words"), ("outer", "content"), ("open", "metres")]
    {
        redeclared(old, new);
    }
    for (old, new) in [
        ("content", "metres"),
        ("outer", "REAL"),
        ("content", "other"),
        ("SET OF outer", "SET OF metres"),
    ] {
        redeclared(old, &format!("«{new}»invalid-redeclaration"));
    }
}

#[test]
fn guards_can_leave_no_path_to_the_end() {
    let function = |name: &str, statements: &str| {
        check(&format!(
            "SCHEMA s; TYPE tide = ENUMERATION OF (ebb, slack, flood); END_TYPE;
            FUNCTION {name} (n, m : INTEGER; x : REAL; t : tide; w : STRING; b : BOOLEAN; l : LIST OF REAL) : INTEGER;
            {statements} END_FUNCTION; END_SCHEMA;"
        ));
    };
    let two = "CASE n OF 0 : RETURN (1); 1 : RETURN (2); END_CASE;";
    for complete in [
        format!("IF NOT ({{0 <= n <= 1}}) THEN RETURN (0); END_IF; m := 1; {two}"),
        format!("IF (n < 0) OR (n > 1) OR (m = 0) THEN RETURN (0); END_IF; {two}"),
        format!("IF n IN [0, 1] THEN {two} ELSE RETURN (0); END_IF;"),
        "IF t = slack THEN RETURN (0); END_IF; CASE t OF ebb, flood : RETURN (1); END_CASE;".into(),
        "IF w <> 'a' THEN RETURN (0); END_IF; CASE w OF 'a' : RETURN (1); END_CASE;".into(),
        "IF SIZEOF(l) > 1 THEN RETURN (0); END_IF; CASE SIZEOF(l) OF 0, 1 : RETURN (1); END_CASE;"
            .into(),
        "IF x < 0.5 THEN RETURN (0); END_IF; IF x >= 0.5 THEN RETURN (1); END_IF;".into(),
        "IF b THEN RETURN (0); END_IF; IF NOT b THEN RETURN (1); END_IF;".into(),
    ] {
        function("f", &complete);
    }
    for open in [
        format!("IF NOT ({{0 <= n <= 2}}) THEN RETURN (0); END_IF; {two}"),
        format!("IF NOT ({{0 <= n <= 1}}) THEN RETURN (0); END_IF; n := m; {two}"),
        format!("IF NOT ({{0 <= m <= 1}}) THEN RETURN (0); END_IF; {two}"),
        format!("IF NOT ({{0 <= n <= 1}}) AND b THEN RETURN (0); END_IF; {two}"),
        format!("IF n - 50 <> 50 THEN RETURN (0); END_IF; {two}"),
        "IF x < 0.5 THEN RETURN (0); END_IF; IF x > 0.5 THEN RETURN (1); END_IF;".into(),
        "IF (x < 0) OR (x > 1) THEN RETURN (0); END_IF; CASE x OF 0, 1 : RETURN (1); END_CASE;"
            .into(),
    ] {
        function("«f»missing-return", &open);
    }
}
