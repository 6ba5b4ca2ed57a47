//! A changed rule or function is shown by the words that differ.

use expect_test::expect;

use crate::{human, review};

const OLD: &str = "SCHEMA one;
ENTITY boat; name : STRING; beam : REAL; tows : SET OF boat;
WHERE
  WR1: ('ONE.BOAT' IN TYPEOF(SELF)) AND (beam > 1.0) AND (name <> 'a `b` <i>');
  WR2: load(tows) < 100;
END_ENTITY;
FUNCTION load (all : SET OF boat) : REAL;
  LOCAL sum : REAL := 0; END_LOCAL;
  REPEAT i := 1 TO SIZEOF(all);
    sum := sum + all[i].beam;
  END_REPEAT;
  RETURN (sum);
END_FUNCTION;
END_SCHEMA;";

const NEW: &str = "SCHEMA two;
ENTITY boat; name : STRING; beam : REAL; tows : SET OF boat;
WHERE
  WR1: ('TWO.' + 'BOAT' IN TYPEOF(SELF)) AND
       (SELF.beam > 1.00) AND (name <> '*c*');
  WR2: (load(tows) < 100);
END_ENTITY;
FUNCTION load (boats : SET OF boat) : REAL;
  LOCAL total : REAL := 0; END_LOCAL;
  REPEAT k := 2 TO SIZEOF(boats);
    total := total + boats[k].beam;
    IF total > 50 THEN ESCAPE; END_IF;
  END_REPEAT;
  RETURN (total);
END_FUNCTION;
END_SCHEMA;";

#[test]
fn only_the_words_that_change_the_meaning_are_marked() {
    expect![[r#"
        two
          ~ SCHEMA two
              ~ name: one -> two  [rewrite]
                  (the header of a file names its schema)
          ~ ENTITY boat
              ~ WHERE rule WR1  [breaking]
                  line 5: ... 1.00) AND (name <> [-'a `b` <i>'-]{+'*c*'+})
          ~ FUNCTION load
              ~ body  [breaking]
                  line 10: ... ; END_LOCAL; REPEAT k := [-1-]{+2+} TO SIZEOF(boats); ...
                  line 12: ... [k].beam; {+IF total > 50 THEN ESCAPE; END_IF;+} END_REPEAT; RETURN (total) ...
                  (a constraint of boat depends on it)
    "#]].assert_eq(&human(OLD, NEW));
}

#[test]
fn code_stays_code_in_markdown() {
    expect![[r#"
        3 changes in 1 schema; 2 can invalidate existing data; 1 needs exchange files rewritten

        ## two

        - Change SCHEMA two
          - Change name from `one` to `two` **rewrite** (the header of a file names its schema)
        - Change ENTITY boat
          - Change WHERE rule `WR1` **breaking**
            - line 5: `... 1.00) AND (name <>` ~~`` 'a `b` <i>' ``~~ **`'*c*'`** `)`
        - Change FUNCTION load
          - Change body **breaking** (a constraint of boat depends on it)
            - line 10: `... ; END_LOCAL; REPEAT k :=` ~~`1`~~ **`2`** `TO SIZEOF(boats); ...`
            - line 12: `... [k].beam;` **`IF total > 50 THEN ESCAPE; END_IF;`** `END_REPEAT; RETURN (total) ...`
    "#]].assert_eq(&review(OLD, NEW).markdown());
}

#[test]
fn a_very_long_expression_is_compared_without_overflowing_the_stack() {
    let [old, new] = ["1", "2"].map(|first| {
        let sum = " - beam".repeat(20_000);
        format!("SCHEMA s; ENTITY boat; beam : REAL; WHERE w : {first}{sum} > 0; END_ENTITY; END_SCHEMA;")
    });
    assert!(human(&old, &new).contains("[breaking]"));
}
