//! Legal code that cannot mean what it says, beside code that only looks like it.

use analysis::{Database, Severity, diagnostics, fixture};

use crate::check;

const DOCK: &str =
    "TYPE metres = REAL; END_TYPE; TYPE draught = metres; END_TYPE; TYPE tons = REAL; END_TYPE;
TYPE mark = SELECT (metres, crane); END_TYPE;
TYPE afloat = EXTENSIBLE SELECT (boat); END_TYPE;
ENTITY boat SUPERTYPE OF (ONEOF (tug, yawl) ANDOR hired); name : STRING; END_ENTITY;
ENTITY tug SUBTYPE OF (boat); END_ENTITY;
ENTITY yawl SUBTYPE OF (boat); masts : INTEGER; END_ENTITY;
ENTITY hired SUBTYPE OF (boat); END_ENTITY;
ENTITY crane; lifts : LIST OF SET OF tug; INVERSE quays : SET OF quay FOR hoist; END_ENTITY;";

const QUAY: &str = "ENTITY quay; first : boat; puller : tug; fleet : SET [1:3] OF boat; hoist : crane; sign : mark;
  guest : afloat; n, m : INTEGER; name : OPTIONAL STRING; corner : ARRAY [0:1] OF REAL;";

fn check_rules(rules: &str) {
    check(&format!("SCHEMA dock; {DOCK} {QUAY} WHERE {rules} END_ENTITY; END_SCHEMA;"));
}

fn check_statements(statements: &str) {
    check(&format!(
        "SCHEMA dock; PROCEDURE fill (VAR x : REAL); x := 1.0; END_PROCEDURE;
        FUNCTION trial (a, b : LIST OF REAL; n : INTEGER) : REAL;
        LOCAL sum : REAL := 0.0; last : REAL; count : INTEGER := SIZEOF(a); END_LOCAL;
        {statements} RETURN (sum); END_FUNCTION; END_SCHEMA;"
    ));
}

fn codes(library: &str) -> Vec<(&'static str, Severity)> {
    let mut db = Database::default();
    let files = fixture::load(&mut db, fixture::split(library));
    files
        .iter()
        .flat_map(|&file| diagnostics(&db, file))
        .map(|it| (it.rule.code(), it.severity))
        .collect()
}

#[test]
fn typeof_is_asked_only_for_what_the_value_can_be() {
    check_rules(
        "'DOCK.HIRED' IN TYPEOF(puller); 'DOCK.DRAUGHT' IN TYPEOF(sign); 'REAL' IN TYPEOF(sign); 'SET' IN TYPEOF(fleet);
        'DOCK.CRANE' IN TYPEOF(guest); 'DOCK.AFLOAT' IN TYPEOF(first); 'DOCK.MARK' IN TYPEOF(hoist);
        'DOCK.TUG' IN TYPEOF(«fleet»impossible-type-test);
        SIZEOF(TYPEOF(«fleet»impossible-type-test) * ['DOCK.TUG', 'DOCK.YAWL']) = 1;
        «'DOCK.YAWL'»impossible-type-test IN TYPEOF(puller);
        SIZEOF(['DOCK.TUG', «'DOCK.' + 'CRANE'»impossible-type-test] * TYPEOF(first)) = 1;
        «'DOCK.TONS'»impossible-type-test IN TYPEOF(sign); «'DOCK.BOAT'»impossible-type-test IN TYPEOF(sign);
        «'STRING'»impossible-type-test IN TYPEOF(n);",
    );
}

#[test]
fn what_a_later_schema_could_make_true_is_a_hint_unless_oneof_rules_it_out() {
    let in_importer = |rule: &str| {
        codes(&format!(
            "//- dock.exp\nSCHEMA dock; {DOCK} {QUAY} END_ENTITY; END_SCHEMA;
//- port.exp\nSCHEMA port; USE FROM dock; ENTITY pier SUBTYPE OF (quay); WHERE {rule}; END_ENTITY; END_SCHEMA;"
        ))
    };
    for rule in [
        "'DOCK.CRANE' IN TYPEOF(first)",
        "first :<>: hoist",
        "SIZEOF(USEDIN(first, 'DOCK.QUAY.HOIST')) = 1",
    ] {
        assert_eq!(in_importer(rule), [("unrelated-here", Severity::Hint)], "{rule}");
    }
    assert_eq!(
        in_importer("'DOCK.YAWL' IN TYPEOF(puller)"),
        [("impossible-type-test", Severity::Warning)]
    );
    for restated in [
        "NOT ('DOCK.YAWL' IN TYPEOF(puller))",
        "SIZEOF(['DOCK.YAWL'] * TYPEOF(puller)) = 0",
        "NOT (('DOCK.YAWL' IN TYPEOF(first)) AND ('DOCK.TUG' IN TYPEOF(first)))",
        "SIZEOF(fleet) > 0",
    ] {
        assert_eq!(in_importer(restated), [("redundant-condition", Severity::Hint)], "{restated}");
    }
}

#[test]
fn roles_groups_and_comparisons_need_values_that_can_meet() {
    check_rules(
        "SIZEOF(USEDIN(first, 'DOCK.CRANE.LIFTS')) = 1; SIZEOF(USEDIN(hoist, 'DOCK.QUAY.SIGN')) = 1;
        SIZEOF(USEDIN(hoist, 'DOCK.QUAY.GUEST')) = 1; first\\yawl.masts > 1; puller IN fleet; first :<>: puller;
        SIZEOF(USEDIN(first\\yawl, «'DOCK.CRANE.LIFTS'»impossible-role)) = 1;
        SIZEOF(USEDIN(fleet, «'DOCK.QUAY.FIRST'»impossible-role)) = 1;
        SIZEOF(USEDIN(SELF, «'DOCK.CRANE.QUAYS'»impossible-role)) = 1;
        «'DOCK.QUAY.HOIST'»impossible-role IN ROLESOF(first);
        puller\\«yawl»excluded-group.masts > 1; sign\\«boat»excluded-group.name = 'x';
        «hoist IN fleet»impossible-comparison; «puller :=: first\\yawl»impossible-comparison;",
    );
}

#[test]
fn an_entity_without_instances_is_reported_once_where_it_arises() {
    check(&format!(
        "SCHEMA dock; {DOCK} {QUAY} END_ENTITY;
        ENTITY hired_tug SUBTYPE OF (tug, hired); END_ENTITY;
        ENTITY «both»impossible-entity SUBTYPE OF (hired_tug, yawl); END_ENTITY;
        ENTITY heir SUBTYPE OF (both, hired); WHERE 'DOCK.TUG' IN TYPEOF(SELF); END_ENTITY;
        ENTITY a SUPERTYPE OF (ONEOF (b, c, b AND c)); END_ENTITY;
        ENTITY b SUBTYPE OF (a); END_ENTITY; ENTITY c SUBTYPE OF (a); END_ENTITY; ENTITY d SUBTYPE OF (b, c); END_ENTITY;
        ENTITY p; END_ENTITY; ENTITY q SUBTYPE OF (p); END_ENTITY; ENTITY r SUBTYPE OF (q); END_ENTITY;
        SUBTYPE_CONSTRAINT kinds FOR p; ONEOF («r»overlapping-oneof, q, «q»repeated-name); END_SUBTYPE_CONSTRAINT;
        END_SCHEMA;"
    ));
}

#[test]
fn conditions_can_come_out_either_way() {
    check_rules(
        "(n > 1) AND (n < 2) AND (m > 2); (n = 1) OR (n = 2); (n <> 1) AND (n <> 2); (n >= m) AND (n <= m);
        (first = puller) AND (first :<>: puller); {1 <= n <= 1}; SIZEOF(fleet) = 3; EXISTS(name); ABS(n) > 0;
        «0 <= SIZEOF(fleet)»constant-condition; «LENGTH(name) < 0»constant-condition; «? = name»constant-condition;
        «EXISTS(USEDIN(SELF, ''))»constant-condition; «SIZEOF(fleet) > 3»constant-condition;
        «SIZEOF(QUERY(it <* fleet | it.name = 'x')) = 4»constant-condition;
        «SIZEOF(['DOCK.TUG', 'DOCK.HIRED'] * TYPEOF(first)) = 3»constant-condition;
        «(n > 2) AND (m > 0) AND (1 >= n)»constant-condition; «(name <> 'a') OR (name <> 'b')»constant-condition;
        «(n < m) AND (m < n)»constant-condition; «EXISTS(name) OR NOT EXISTS(name)»constant-condition;
        «('DOCK.TUG' IN TYPEOF(first)) AND ('DOCK.YAWL' IN TYPEOF(first))»constant-condition;
        «{2 < n < -2}»constant-condition; «{m < n <= m}»constant-condition;",
    );
}

#[test]
fn indices_and_divisors_are_possible() {
    check_rules(
        "corner[0] < corner[1] / 2; fleet[3] :=: first; corner[«2»index-out-of-bounds] > 0; name[«0»index-out-of-bounds] = 'a';
        fleet[«4»index-out-of-bounds] :=: first; n MOD «0»division-by-zero = 1; n / «0.0»division-by-zero > m;",
    );
    check_statements(
        "REPEAT i := 1 TO SIZEOF(a) - 1; sum := sum + a[i + 1]; END_REPEAT;
        REPEAT i := 1 TO SIZEOF(a); IF i > 1 THEN sum := sum + a[i - 1]; END_IF; END_REPEAT;
        REPEAT i := 0 TO n; sum := sum + a[«i»index-out-of-bounds]; END_REPEAT;
        REPEAT i := 1 TO HIINDEX(a); sum := sum + b[i + 1] - a[«i + 1»index-out-of-bounds]; END_REPEAT;",
    );
}

#[test]
fn nothing_is_said_twice() {
    check_rules(
        "n * n > m + m; n - «n»same-operands = 0; (n > 0) OR (m > 0) OR «(N>0)»same-operands;
        n IN [1, 2, 3, 4, 5, 6, 7, 8, 9, «2»repeated-value];
        SIZEOF(QUERY(it <* fleet | it.name = name)) = 1; «(SIZEOF(QUERY(IT <* fleet | (it.name = name))) = 1)»repeated-rule;",
    );
    check(
        "SCHEMA s; ENTITY e; a, b : REAL; UNIQUE u1: a, b; «u2: b, a;»repeated-rule u3: a, «a»repeated-name; END_ENTITY; END_SCHEMA;",
    );
    check_statements(
        "CASE n OF 1, 2 : sum := 1; 3, «2»repeated-value : sum := «sum»same-operands; END_CASE;",
    );
}

#[test]
fn loops_and_queries_look_at_their_element() {
    check_rules(
        "SIZEOF(QUERY(it <* fleet | TRUE)) = n;
        SIZEOF(QUERY(any <* QUERY(it <* fleet | it.name = 'x') | SIZEOF(fleet) = 1)) = 0;
        SIZEOF(QUERY(«it»ignored-variable <* fleet | name = 'x')) = 0;",
    );
    check_statements(
        "REPEAT i := 1 TO n; sum := sum * a[1]; END_REPEAT;
        REPEAT i := 1 TO SIZEOF(b); sum := sum + b[1]; REMOVE(b, 1); END_REPEAT;
        REPEAT i := 1 TO SIZEOF(a); REPEAT j := 1 TO SIZEOF(b); sum := sum + a[i]; END_REPEAT; END_REPEAT;
        REPEAT i := 1 TO SIZEOF(a); REPEAT «j»ignored-variable := 1 TO SIZEOF(b); sum := sum + a[i] * b[i]; END_REPEAT; END_REPEAT;
        REPEAT «i»ignored-variable := 1 TO count; sum := sum + a[n]; END_REPEAT;
        REPEAT «i»ignored-variable := 1 TO n; sum := b[n]; END_REPEAT;",
    );
}

#[test]
fn loops_run_and_statements_are_reached() {
    check_statements(
        "REPEAT i := count TO 1 BY -1; IF a[i] > 0 THEN SKIP; END_IF; ESCAPE; END_REPEAT;
        REPEAT i := «HIINDEX(a) TO LOINDEX(a)»loop-never-runs; sum := a[i]; END_REPEAT;
        REPEAT i := «1 TO count BY -1»loop-never-runs; sum := a[i]; END_REPEAT;
        REPEAT i := «3 TO 2»loop-never-runs; sum := a[i]; END_REPEAT;
        «REPEAT»loop-runs-once i := 1 TO n; sum := a[i]; ESCAPE; «sum := 0; sum := 1;»unreachable-code END_REPEAT;
        IF n > 0 THEN IF n > 1 THEN RETURN (1); ELSE RETURN (2); END_IF; RETURN (?); END_IF;
        IF n < 0 THEN IF n < -1 THEN RETURN (1); ELSE RETURN (2); END_IF; «sum := 3;»unreachable-code END_IF;",
    );
}

#[test]
fn a_local_is_set_before_it_is_read() {
    for sound in [
        "fill(last); sum := last;",
        "IF n > 0 THEN last := 1; END_IF; sum := last;",
        "REPEAT i := 1 TO n; IF i > 1 THEN sum := last; END_IF; last := a[i]; END_REPEAT;",
        "IF n < 0 THEN RETURN (last); END_IF; last := NVL(last, 0) + 1;",
    ] {
        check_statements(sound);
    }
    for unsound in [
        "sum := «last»never-set; sum := last + 1;",
        "sum := «last»never-set + 1; last := 2;",
        "REPEAT i := 1 TO n; last := a[i] + «last»never-set; END_REPEAT;",
    ] {
        check_statements(unsound);
    }
}

#[test]
fn a_derivation_does_not_lead_back_to_itself() {
    check("SCHEMA s;
        ENTITY disc; radius : REAL; next : disc; DERIVE area : REAL := radius ** 2; far : REAL := next.far;
          a : REAL := «b»circular-derivation; b : REAL := SELF.«a»circular-derivation; c : REAL := a; END_ENTITY;
        ENTITY coin SUBTYPE OF (disc); DERIVE SELF\\disc.radius : REAL := SQRT(«area»circular-derivation); END_ENTITY;
        END_SCHEMA;");
}

#[test]
fn a_misspelt_or_half_written_line_is_one_fault() {
    check_statements(
        "REPEAT index := 1 TO SIZEOF(a); «lsat»unknown-name := a[«indx»unknown-name]; END_REPEAT; sum := last;",
    );
    check_rules("SIZEOF(QUERY(item <* fleet | «itme»unknown-name.name = 'x')) = 0;");
    let half_written = "SCHEMA s; FUNCTION f (a : LIST OF REAL) : REAL; REPEAT i := 1 TO SIZEOF(a); RETURN (a[ END_REPEAT; END_FUNCTION; END_SCHEMA;";
    let found = codes(half_written);
    assert!(!found.is_empty() && found.iter().all(|(code, _)| *code == "syntax"), "{found:?}");
}

#[test]
fn a_test_of_constants_is_decided() {
    check_rules(
        "(n > 0) AND «('DOCK.BOAT' + '.NAME' = 'tug')»constant-condition; (m > 0) OR «(2 * 3 < 7)»constant-condition;
        (n > 1) AND «{1 < 5 <= 4}»constant-condition; (m > 1) AND «('a' IN ['b', 'c'])»constant-condition;
        «1 < 2»rule-without-self; 'tug' = first.name + 's'; n < 2 * 3;",
    );
    check(
        "SCHEMA s; CONSTANT edition : INTEGER := 2; is_late : LOGICAL := edition > 1; END_CONSTANT;
        TYPE tide = ENUMERATION OF (ebb, flood); END_TYPE;
        FUNCTION f : INTEGER;
          IF edition > 1 THEN RETURN (1); END_IF; IF «ebb = flood»constant-condition THEN RETURN (2); END_IF;
          RETURN (0);
        END_FUNCTION; END_SCHEMA;",
    );
}

#[test]
fn a_query_of_something_unset_may_not_exist() {
    check(
        "SCHEMA s; ENTITY a; all : SET OF REAL; some : OPTIONAL SET OF REAL; next : OPTIONAL a; twin : a; WHERE
          EXISTS(QUERY(x <* some | x > 0)); EXISTS(QUERY(x <* next.all | x > 0)); EXISTS(USEDIN(next, ''));
          «EXISTS(QUERY(x <* all | x > 0))»constant-condition; «EXISTS(QUERY(x <* twin.all | x > 0))»constant-condition;
        END_ENTITY;
        FUNCTION f (given : SET OF REAL) : BOOLEAN; RETURN (EXISTS(QUERY(x <* given | x > 0))); END_FUNCTION;
        END_SCHEMA;",
    );
}

#[test]
fn a_string_that_names_nothing_is_a_hint_in_a_long_form() {
    let level = |path: &str, name: &str, set: Option<Severity>| {
        let mut db = Database::default();
        let text = format!(
            "SCHEMA {name}; ENTITY e; WHERE '{name}.GONE' IN TYPEOF(SELF); END_ENTITY; END_SCHEMA;"
        );
        let file = fixture::load(&mut db, vec![(path.into(), text)])[0];
        let levels =
            set.map(|level| (analysis::Rule::UnknownTypeString, Some(level))).into_iter().collect();
        db.set_settings(vec![("".into(), analysis::Settings { levels, ..Default::default() })]);
        diagnostics(&db, file)[0].severity
    };
    assert_eq!(level("mim.exp", "DOCK", None), Severity::Warning);
    assert_eq!(level("mim_lf.exp", "DOCK", None), Severity::Hint);
    assert_eq!(level("dock.exp", "DOCK_MIM_LF", None), Severity::Hint);
    assert_eq!(level("mim_lf.exp", "DOCK", Some(Severity::Error)), Severity::Error);
}
