//! Redeclared attributes: the first declaration says how a value is written, and all constrain it.

use expect_test::expect;

use crate::problems;

#[test]
fn a_narrowed_number_is_still_written_as_a_real() {
    let schema = r"
        ENTITY gauge; level : NUMBER; marks : LIST [1:3] OF REAL; END_ENTITY;
        ENTITY counter SUBTYPE OF (gauge); SELF\gauge.level : INTEGER; SELF\gauge.marks : LIST [2:?] OF UNIQUE INTEGER;
        WHERE WR1: ODD(level); WR2: 'INTEGER' IN TYPEOF(marks[1]); END_ENTITY;";
    let instances = "#1=COUNTER(7.,(1.,2.));#2=COUNTER(8.,(1.,2.));#3=COUNTER(7.5,(1.,2.));#4=COUNTER(7.,(1,2));
        #5=COUNTER(7.,(1.));#6=COUNTER(7.,(1.,2.,3.,4.));#7=COUNTER(7.,(1.,1.));#8=COUNTER(7.,(1.,2.5));";
    expect![[r#"
        file data-unchecked: in 2 cases a rule is not evaluated, as it needs a value that has a fault or is outside the file
        #2 rule-violated: `counter.WR1` is violated: level is 8, in `ODD(level)`
        #3 wrong-value: `level` takes `INTEGER`, not `7.5`
        #4 wrong-value: `marks` takes `REAL`, not `1`; a real is written with a point
        #5 wrong-size: `marks` has 1 element, but takes at least 2
        #6 wrong-size: `marks` has 4 elements, but takes at most 3
        #7 repeated-element: `marks` holds `1.` twice, but its elements must differ
        #8 wrong-value: `marks` takes `INTEGER`, not `2.5`
    "#]].assert_eq(&problems(schema, instances));
}

#[test]
fn a_narrowed_select_is_still_written_with_its_keyword() {
    let schema = r"
        TYPE mass = REAL; END_TYPE; TYPE span = REAL; END_TYPE; TYPE note = STRING; END_TYPE;
        TYPE load = mass; WHERE WR1: SELF > 0; END_TYPE;
        TYPE row = LIST OF NUMBER; END_TYPE;
        TYPE fact = SELECT (mass, span, note, row); END_TYPE; TYPE size = SELECT (mass, span); END_TYPE;
        ENTITY tag; says : fact; END_ENTITY;
        ENTITY weight SUBTYPE OF (tag); SELF\tag.says : load; WHERE WR1: says < 9; END_ENTITY;
        ENTITY measure SUBTYPE OF (tag); SELF\tag.says : size; END_ENTITY;
        ENTITY pair SUBTYPE OF (tag); SELF\tag.says : LIST [2:2] OF INTEGER; WHERE WR1: says[1] < says[2]; END_ENTITY;
        ENTITY board; facts : SET OF fact; END_ENTITY;
        ENTITY scales SUBTYPE OF (board); SELF\board.facts : SET OF mass; END_ENTITY;";
    let instances = "#1=WEIGHT(MASS(1.));#2=WEIGHT(LOAD(1.));#3=MEASURE(SPAN(1.));#4=PAIR(ROW((1.,2.)));#5=SCALES((MASS(1.),LOAD(2.)));
        #10=WEIGHT(1.);#11=WEIGHT(SPAN(1.));#12=WEIGHT(MASS(-1.));#13=WEIGHT(MASS(10.));#14=WEIGHT(MAS(1.));#15=MEASURE(NOTE(''));
        #16=MEASURE(1.);#17=PAIR((1,2));#18=PAIR(ROW((2.,1.)));#19=PAIR(ROW((1.)));#20=SCALES((1.));#21=SCALES((SPAN(1.)));";
    expect![[r#"
        file data-unchecked: in 1 case a rule is not evaluated, as it needs a value that has a fault or is outside the file
        #10 wrong-value: `says` takes `fact`, not `1.`; a value in a select is written with its type, as `TYPE(…)`
        #11 wrong-value: `says` takes `load` (REAL), not `SPAN(1.)`
        #12 rule-violated: `load.WR1` is violated: for `says`, SELF is -1.0, in `SELF > 0`
        #13 rule-violated: `weight.WR1` is violated: says is 10.0, in `says < 9`
        #14 wrong-value: `says` takes `fact`, not `MAS(1.)`; the schema has no defined type `MAS`
        #15 wrong-value: `says` takes `size`, not `NOTE('')`
        #16 wrong-value: `says` takes `fact`, not `1.`; a value in a select is written with its type, as `TYPE(…)`
        #17 wrong-value: `says` takes `fact`, not `(1,2)`; a value in a select is written with its type, as `TYPE(…)`
        #18 rule-violated: `pair.WR1` is violated: says[1] is 2; says[2] is 1, in `says[1] < says[2]`
        #19 wrong-size: `says` has 1 element, but takes exactly 2
        #20 wrong-value: `facts` takes `fact`, not `1.`; a value in a select is written with its type, as `TYPE(…)`
        #21 wrong-value: `facts` takes `mass` (REAL), not `SPAN(1.)`
    "#]].assert_eq(&problems(schema, instances));
}

#[test]
fn a_generic_attribute_is_written_by_its_redeclaration() {
    let schema = r"
        ENTITY cell ABSTRACT; holds : GENERIC; END_ENTITY;
        ENTITY count SUBTYPE OF (cell); SELF\cell.holds : INTEGER; END_ENTITY;";
    expect![[r#"
        #2 wrong-value: `holds` takes `INTEGER`, not `4.`
    "#]]
    .assert_eq(&problems(schema, "#1=COUNT(4);#2=COUNT(4.);"));
}

#[test]
fn every_declaration_of_an_inverse_holds() {
    let schema = r"
        ENTITY rack; INVERSE jars : SET [0:2] OF jar FOR place; END_ENTITY;
        ENTITY jar; place : rack; END_ENTITY; ENTITY urn SUBTYPE OF (jar); END_ENTITY;
        ENTITY narrow SUBTYPE OF (rack); INVERSE SELF\rack.jars : SET [0:1] OF jar FOR place; END_ENTITY;
        ENTITY stocked SUBTYPE OF (rack); INVERSE SELF\rack.jars : SET [1:2] OF jar FOR place; END_ENTITY;
        ENTITY niche SUBTYPE OF (rack); INVERSE SELF\rack.jars : SET [0:2] OF urn FOR place; END_ENTITY;";
    let instances = "#1=(NARROW()RACK()STOCKED());#2=(NARROW()RACK()STOCKED());#3=(NARROW()RACK()STOCKED());#4=NICHE();
        #10=JAR(#1);#11=JAR(#2);#12=JAR(#2);#13=JAR(#4);#14=JAR(#4);#15=URN(#4);";
    expect![[r#"
        #2 inverse-count: the inverse `jars` needs at most 1 `jar` to refer to this by `place`, but 2 do: #11, #12
        #3 inverse-count: the inverse `jars` needs at least 1 `jar` to refer to this by `place`, but none does
        #4 inverse-count: the inverse `jars` needs at most 2 `jar` to refer to this by `place`, but 3 do: #13, #14, #15
    "#]].assert_eq(&problems(schema, instances));
}

#[test]
fn typeof_names_the_types_that_rename_a_select() {
    let schema = "
        TYPE mass = REAL; END_TYPE; TYPE goods = SELECT (jar, mass); END_TYPE;
        TYPE stock = goods; END_TYPE; TYPE wares = stock; END_TYPE; TYPE anything = SELECT (wares); END_TYPE;
        ENTITY jar; END_ENTITY; ENTITY lid; END_ENTITY;
        ENTITY crate; holds : goods; cover : lid;
        WHERE WR1: ['SHOP.GOODS', 'SHOP.STOCK', 'SHOP.WARES', 'SHOP.ANYTHING'] <= TYPEOF(holds);
          WR2: SIZEOF(TYPEOF(cover)) = 1; END_ENTITY;";
    assert_eq!(problems(schema, "#1=JAR();#2=LID();#3=CRATE(#1,#2);#4=CRATE(MASS(1.),#2);"), "");
}
