//! Which entities an instance may be of, and which values its attributes may have.

use analysis::{Rule, fixture};
use expect_test::expect;

use crate::{file, problems, problems_in, shop, with_report};

#[test]
fn each_rule_reports_its_failing_example_and_accepts_its_passing_one() {
    let reported = |example: String| {
        let (_, data) = fixture::split(&example).pop().unwrap();
        with_report(&example, &data, |report| {
            report.problems.iter().map(|it| it.rule).collect::<Vec<_>>()
        })
    };
    // Expectations count only in examples, which the tests of `ide` run.
    let of_any_file = |rule: &&Rule| rule.group() == "data" && **rule != Rule::UnmetExpectation;
    for &rule in Rule::ALL.iter().filter(of_any_file) {
        assert_eq!(reported(rule.info().failing_example()), [rule]);
        assert_eq!(reported(rule.info().passing_example()), [], "{rule:?}");
    }
}

#[test]
fn entities_combine_as_annex_b_says() {
    let schema = "
        ENTITY item ABSTRACT SUPERTYPE OF (ONEOF (book, jar) ANDOR (left AND right)); END_ENTITY;
        ENTITY book SUBTYPE OF (item); END_ENTITY; ENTITY jar SUBTYPE OF (item); END_ENTITY;
        ENTITY left SUBTYPE OF (item); END_ENTITY; ENTITY right SUBTYPE OF (item); END_ENTITY;
        ENTITY shelf; END_ENTITY; ENTITY rack SUBTYPE OF (shelf); END_ENTITY;
        SUBTYPE_CONSTRAINT covered FOR shelf; TOTAL_OVER (rack); END_SUBTYPE_CONSTRAINT;
        TYPE label = STRING; END_TYPE;";
    let instances = "#1=BOOK();#2=(BOOK()ITEM()LEFT()RIGHT());#3=ITEM();#4=(BOOK()ITEM()JAR());#5=LEFT();#6=SHELF();
        #7=(BOOK()LEFT()RIGHT());#8=(BOOK()ITEM()RACK()SHELF());#9=(ITEM()BOOK());#10=(BOOK()BOOK()ITEM());
        #11=BOOKS();#12=LABEL('x');#13=!MINE(1);#14=(BOOK()ITEM()TIN());";
    expect![[r#"
        #3 impossible-instance: `item` is abstract, so an instance must be of one of its subtypes
        #4 impossible-instance: no instance can be both `book` and `jar`, by the ONEOF in `item`
        #5 impossible-instance: `left` cannot be without the subtypes that AND joins it with in `item`
        #6 impossible-instance: each `shelf` must be of a subtype that TOTAL_OVER lists in `covered`
        #7 impossible-instance: a complex instance with `book` must also list its supertype `item`
        #8 impossible-instance: no instance can be both `book` and `rack`: no supertype or subtype joins them
        #9 impossible-instance: the parts of a complex instance are in alphabetical order, so `BOOK` comes before `ITEM`
        #10 impossible-instance: `book` is listed twice
        #11 unknown-entity: `shop` has no entity `BOOKS`; did you mean `BOOK`?
        #12 unknown-entity: `shop` has no entity `LABEL`; that is a type
        #13 data-unchecked: `!MINE` is a user-defined entity, which no schema declares
        #14 unknown-entity: `shop` has no entity `TIN`
    "#]].assert_eq(&problems(schema, instances));
}

#[test]
fn a_misspelt_name_in_a_constraint_forbids_no_instance() {
    let schema = "
        ENTITY shelf SUPERTYPE OF (rack AND ONEOF (oak, pnie)); END_ENTITY;
        ENTITY rack SUBTYPE OF (shelf); END_ENTITY; ENTITY oak SUBTYPE OF (shelf); END_ENTITY;
        ENTITY pine SUBTYPE OF (shelf); END_ENTITY;
        SUBTYPE_CONSTRAINT covered FOR shelf; TOTAL_OVER (oak, pnie); END_SUBTYPE_CONSTRAINT;";
    assert_eq!(problems(schema, "#1=(PINE()RACK()SHELF());"), "");
}

#[test]
fn arguments_follow_inheritance_and_redeclaration() {
    let schema = r"
        ENTITY root; id : NUMBER; note : OPTIONAL STRING; END_ENTITY;
        ENTITY whole SUBTYPE OF (root); SELF\root.id : INTEGER; a : BOOLEAN; END_ENTITY;
        ENTITY noted SUBTYPE OF (root); SELF\root.note RENAMED text : STRING; b : LOGICAL; END_ENTITY;
        ENTITY both SUBTYPE OF (noted, whole); c : STRING; END_ENTITY;
        ENTITY pinned SUBTYPE OF (root); DERIVE SELF\root.id : INTEGER := 1; END_ENTITY;";
    let instances = "#1=BOTH(1,'n',.U.,.T.,'c');#2=BOTH(1.5,$,.T.,.U.,'c');#3=BOTH(1,'n');#4=PINNED(*,$);#5=PINNED(1,*);
        #6=(PINNED()ROOT(*,$)WHOLE(.F.));#7=(NOTED(.T.)ROOT(1.5,$)WHOLE(.F.));#8=(NOTED(1,'n',.T.)ROOT(1,'n'));";
    expect![[r#"
        #2 wrong-value: `id` takes `INTEGER`, not `1.5`
        #2 missing-value: `text` is not OPTIONAL, so it needs a value
        #2 wrong-value: `a` takes `BOOLEAN`, not `.U.`
        #3 argument-count: `both` takes 5 arguments (id, text, b, a, c), but has 2
        #5 wrong-value: `id` is derived in `pinned`, so it is written `*`
        #5 wrong-value: `note` is not derived, so it cannot be `*`
        #7 wrong-value: `id` takes `INTEGER`, not `1.5`
        #7 missing-value: `text` is not OPTIONAL, so it needs a value
        #8 argument-count: `noted` takes 1 argument in a complex instance (b), but has 3
    "#]]
    .assert_eq(&problems(schema, instances));
}

#[test]
fn values_are_of_their_types() {
    let schema = "
        TYPE mass = REAL; END_TYPE; TYPE net = mass; END_TYPE; TYPE span = REAL; END_TYPE; TYPE other = REAL; END_TYPE;
        TYPE colour = EXTENSIBLE ENUMERATION OF (red); END_TYPE;
        TYPE more = ENUMERATION BASED_ON colour WITH (green); END_TYPE;
        TYPE inner = SELECT (mass, span); END_TYPE;
        TYPE held = EXTENSIBLE SELECT (inner); END_TYPE;
        TYPE wider = SELECT BASED_ON held WITH (jar); END_TYPE;
        ENTITY jar; END_ENTITY;
        ENTITY c; v : colour; END_ENTITY; ENTITY h; v : held; END_ENTITY; ENTITY m; v : mass; END_ENTITY;
        ENTITY j; v : jar; END_ENTITY; ENTITY s; v : SET OF held; END_ENTITY;";
    let instances = "#1=JAR();#2=C(.GREEN.);#3=H(#1);#4=H(NET(1.));#5=S((MASS(1.),SPAN(1.),#1));
        #10=C(.GREEM.);#11=H(#2);#12=H(1.);#13=H(OTHER(1.));#14=H(MASS('1'));#15=H(NONE(1.));#16=M(1);#17=M(MASS(1.));
        #18=J(#2);#19=J(#99);#20=J((#1));#21=S((MASS(1.),MASS(1.0)));#22=S((#1,$));#23=S((#1,#1));";
    expect![[r#"
        #10 wrong-value: `v` takes `colour`, not `.GREEM.`; did you mean `.GREEN.`?
        #11 wrong-value: `v` takes `held`, but #2 is `c`
        #12 wrong-value: `v` takes `held`, not `1.`; a value in a select is written with its type, as `TYPE(…)`
        #13 wrong-value: `v` takes `held`, not `OTHER(1.)`
        #14 wrong-value: `v` takes `mass` (REAL), not `'1'`
        #15 wrong-value: `v` takes `held`, not `NONE(1.)`; the schema has no defined type `NONE`
        #16 wrong-value: `v` takes `mass` (REAL), not `1`; a real is written with a point
        #17 wrong-value: `v` takes `mass` (REAL), not `MASS(1.)`; only a value in a select is written with its type
        #18 wrong-value: `v` takes `jar`, but #2 is `c`
        #19 dangling-reference: `v` refers to #99, but no instance has that number
        #20 wrong-value: `v` takes `jar`, not `(#1)`
        #21 repeated-element: `v` holds `MASS(1.0)` twice, but its elements must differ
        #22 missing-value: `v` cannot have `$` within its value
        #23 repeated-element: `v` holds `#1` twice, but its elements must differ
    "#]].assert_eq(&problems(schema, instances));
}

#[test]
fn sizes_may_be_computed() {
    let schema = "
        ENTITY l; n : INTEGER; v : LIST [1:n] OF UNIQUE LIST [2:2] OF INTEGER; END_ENTITY;
        ENTITY a; v : ARRAY [0:top] OF OPTIONAL UNIQUE INTEGER; DERIVE top : INTEGER := SIZEOF(v) - 1; END_ENTITY;
        ENTITY f; v : ARRAY [-1:1] OF INTEGER; END_ENTITY;
        ENTITY w; s : STRING(2); f : STRING(2) FIXED; b : BINARY(3); END_ENTITY;";
    let instances = r#"#1=L(2,((1,2),(2,1)));#2=A((1,$,$,2));#3=W('\X\E9''','ab',"17");
        #4=L(1,((1,2),(2,1)));#5=L(2,());#6=L(2,((1)));#7=L(2,((1,2),(1,2)));#8=A((1,1));#9=F((1,2));#10=F((1,$,3));
        #11=W('abc','a',"0F");"#;
    expect![[r#"
        #4 wrong-size: `v` has 2 elements, but takes exactly 1
        #5 wrong-size: `v` has 0 elements, but takes at least 1
        #6 wrong-size: `v` has 1 element, but takes exactly 2
        #7 repeated-element: `v` holds `(1,2)` twice, but its elements must differ
        #8 repeated-element: `v` holds `1` twice, but its elements must differ
        #9 wrong-size: `v` has 2 elements, but takes exactly 3
        #10 missing-value: `v` cannot have `$` within its value
        #11 wrong-size: `s` has 3 characters, but takes at most 2
        #11 wrong-size: `f` has 1 character, but takes exactly 2
        #11 wrong-size: `b` has 4 bits, but takes at most 3
    "#]]
    .assert_eq(&problems(schema, instances));
}

#[test]
fn inverses_are_counted_and_unique_rules_span_subtypes() {
    let schema = "
        ENTITY item; code : OPTIONAL STRING; lot : INTEGER;
        INVERSE place : shelf FOR holds; sold : BAG [0:1] OF sale FOR goods; UNIQUE UR1: code, lot; END_ENTITY;
        ENTITY book SUBTYPE OF (item); END_ENTITY;
        ENTITY shelf; holds : LIST OF item; END_ENTITY; ENTITY sale; goods : LIST OF item; END_ENTITY;";
    let instances = "#1=ITEM('a',1);#2=BOOK('a',1);#3=ITEM($,1);#4=ITEM($,1);#5=ITEM('a',2);
        #6=SHELF((#1,#1,#2,#3,#5));#7=SHELF((#3));#8=SALE((#1,#5,#5));";
    expect![[r#"
        #2 unique-violated: `item.UR1` is violated: code is 'a'; lot is 1, as in #1 (item)
        #3 inverse-count: the inverse `place` needs exactly 1 `shelf` to refer to this by `holds`, but 2 do: #6, #7
        #4 inverse-count: the inverse `place` needs exactly 1 `shelf` to refer to this by `holds`, but none does
        #5 inverse-count: the inverse `sold` needs at most 1 `sale` to refer to this by `goods`, but 2 do: #8, #8
    "#]].assert_eq(&problems(schema, instances));
}

#[test]
fn a_fault_in_one_instance_makes_no_other_faulty() {
    let schema = "
        ENTITY item; price : REAL; INVERSE place : shelf FOR holds; WHERE WR1: EXISTS(price); END_ENTITY;
        ENTITY shelf; holds : item; WHERE WR1: EXISTS(holds.price); END_ENTITY;";
    let instances =
        "#1=ITEM(1.,,);#2=SHELF(#1);#3=ITEM(1.);#4=SHELF(#3 1);#5=ITEM(1.);#6=SHELV(#5);
        #7=ITME(1.);#8=SHELF(#7);#9=ITEM('1');#10=SHELF(#9);#11=SHELF(#12);";
    expect![[r#"
        file data-unchecked: in 7 cases a rule is not evaluated, as it needs a value that has a fault or is outside the file
        #1 data-syntax: expected a value, found `,`
        #4 data-syntax: expected `,` or `)`, found `1`
        #6 unknown-entity: `shop` has no entity `SHELV`; did you mean `SHELF`?
        #7 unknown-entity: `shop` has no entity `ITME`; did you mean `ITEM`?
        #9 wrong-value: `price` takes `REAL`, not `'1'`
        #11 dangling-reference: `holds` refers to #12, but no instance has that number
    "#]].assert_eq(&problems(schema, instances));
}

#[test]
fn a_fault_in_the_schema_is_said_and_blames_no_instance() {
    let schema = "
        USE FROM absent (base);
        ENTITY item SUBTYPE OF (base); END_ENTITY;
        FUNCTION cut(x : REAL) : BOOLEAN; IF x > THEN RETURN (TRUE); END_IF; RETURN (FALSE); END_FUNCTION;
        ENTITY jar; size : REAL; UNIQUE UR1: sise; WHERE WR1: cut(size); WR2: sise > 0; WR3: size >; WR4: size > 5; END_ENTITY;";
    expect![[r#"
        file rule-not-evaluated: a fault hides a part of `shop` or of what it imports, and the rules there are not evaluated; `express-lsp check` shows it
        file rule-not-evaluated: `jar.UR1` is not evaluated, as the schema has a fault at `UR1: sise;` in `jar`
        #1 rule-not-evaluated: a fault in the schema hides a part of `item`, which leaves 1 instance unchecked
        #2 rule-not-evaluated: `jar.WR1` is not evaluated, as the schema has a fault in `cut`
        #2 rule-not-evaluated: `jar.WR2` is not evaluated, as the schema has a fault at `sise` in `jar`
        #2 rule-not-evaluated: `jar.WR3` is not evaluated, as the schema has a fault at `WR3: size >;` in `jar`
        #2 rule-violated: `jar.WR4` is violated: size is 1.0, in `size > 5`
    "#]].assert_eq(&problems(schema, "#1=ITEM(1,2);#2=JAR(1.);"));
}

#[test]
fn a_short_form_has_only_what_it_interfaces() {
    let schemas = r#"
        SCHEMA goods; ENTITY item; END_ENTITY; ENTITY box; holds : item; END_ENTITY; ENTITY tin; END_ENTITY;
        RULE two FOR (box); WHERE WR1: SIZEOF(box) = 2; END_RULE;
        RULE unused FOR (box, tin); WHERE WR1: FALSE; END_RULE; END_SCHEMA;
        SCHEMA shop; USE FROM goods (box AS crate); END_SCHEMA;
//- hive/module.xml
<module name="hive"><mapping_table></mapping_table><mim><shortnames><shortname name="CRT" entity="crate"/></shortnames></mim></module>"#;
    let instances = "#1=ITEM();#2=CRATE(#1);#3=CRT(#1);#4=BOX(#1);#5=ITEM();#6=TIN();";
    expect![[r#"
        file rule-violated: `two.WR1` is violated: box is [#2 (box), #3 (box), #4 (box)], in `SIZEOF(box) = 2`
        #5 unreferenced-instance: `shop` does not USE `item`, so an instance of an entity that it does USE or declare must lead to this one
        #6 unknown-entity: `shop` has no entity `TIN`; `goods` declares it, but it is not imported
    "#]].assert_eq(&problems_in(schemas, &file(instances)));
}

#[test]
fn a_section_of_another_schema_is_left_to_that() {
    let data = file("#1=ITEM(#2);ENDSEC;DATA('b',('FARM'));#2=HEN();")
        .replace("'SHOP'", "'SHOP','FARM'")
        .replace("DATA;", "DATA('a',('SHOP'));");
    expect![[r#"
        #2 data-unchecked: another schema governs 1 instance, which `shop` does not check
    "#]]
    .assert_eq(&problems_in(&shop("ENTITY item; next : item; END_ENTITY;"), &data));
}
