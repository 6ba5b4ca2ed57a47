//! Runaway code stops, everything else goes on, and large honest work fits in the budget.

use expect_test::expect;

use crate::{file, problems, shop, with_report};

#[test]
fn runaway_code_stops_and_the_other_rules_go_on() {
    let schema = "
        CONSTANT circular : INTEGER := circular + 1; END_CONSTANT;
        FUNCTION deeper(x : INTEGER) : INTEGER; RETURN (deeper(x + 1)); END_FUNCTION;
        FUNCTION spin : BOOLEAN; REPEAT WHILE TRUE; ; END_REPEAT; END_FUNCTION;
        FUNCTION doubled : BOOLEAN; LOCAL s : STRING := 'ab'; END_LOCAL; REPEAT UNTIL FALSE; s := s + s; END_REPEAT; END_FUNCTION;
        FUNCTION wrapped : BOOLEAN; LOCAL v : GENERIC := 1; END_LOCAL; REPEAT UNTIL FALSE; v := [v, v]; END_REPEAT; END_FUNCTION;
        ENTITY item; size : INTEGER; DERIVE own : INTEGER := own;
        WHERE WR1: deeper(0) > 0; WR2: spin; WR3: doubled; WR4: wrapped; WR5: own > 0; WR6: circular > 0;
          WR7: SIZEOF([0 : 9999999999]) > 0; WR8: size > 0; END_ENTITY;";
    expect![[r#"
        #1 rule-not-evaluated: `item.WR1` is not evaluated, as its calls nest deeper than the budget of 10,000
        #1 rule-not-evaluated: `item.WR2` is not evaluated, as it needs more than its budget of 20,000,100 steps
        #1 rule-not-evaluated: `item.WR3` is not evaluated, as it needs more than its budget of 20,000,100 steps
        #1 rule-not-evaluated: `item.WR4` is not evaluated, as it builds a value that nests more than 200 deep
        #1 rule-not-evaluated: `item.WR5` is not evaluated, as its calls nest deeper than the budget of 10,000
        #1 rule-not-evaluated: `item.WR6` is not evaluated, as its calls nest deeper than the budget of 10,000
        #1 rule-not-evaluated: `item.WR7` is not evaluated, as it needs more than its budget of 20,000,100 steps
        #1 rule-violated: `item.WR8` is violated: size is 0, in `size > 0`
    "#]].assert_eq(&problems(schema, "#1=ITEM(0);"));
}

#[test]
fn types_and_entities_that_are_defined_by_each_other_end() {
    let schema = "
        TYPE a = b; END_TYPE; TYPE b = a; END_TYPE;
        TYPE tree = LIST OF tree; WHERE WR1: SIZEOF(SELF) < 2; END_TYPE;
        TYPE c = SELECT (d, item); WHERE WR1: TRUE; END_TYPE; TYPE d = SELECT (c); WHERE WR1: TRUE; END_TYPE;
        ENTITY e SUBTYPE OF (f); x : INTEGER; END_ENTITY; ENTITY f SUBTYPE OF (e); END_ENTITY;
        ENTITY item; p : a; q : tree; r : d; END_ENTITY;";
    expect![[r#"
        #1 rule-violated: `tree.WR1` is violated: for `q`, SELF is [[], []], in `SIZEOF(SELF) < 2`
    "#]]
    .assert_eq(&problems(schema, "#1=ITEM(1,(((),())),#1);#2=E(1);"));
}

/// Pair by pair, the global rule would run past its budget.
#[test]
fn joins_and_long_chains_fit() {
    let schema = shop("
        FUNCTION depth(i : item) : INTEGER; IF EXISTS(i.next) THEN RETURN (depth(i.next) + 1); END_IF; RETURN (0); END_FUNCTION;
        ENTITY item; code : INTEGER; next : OPTIONAL item; UNIQUE UR1: code; WHERE WR1: depth(SELF) = code - 1; END_ENTITY;
        RULE joined FOR (item);
        WHERE WR1: SIZEOF(QUERY(x <* item | SIZEOF(QUERY(y <* item | y.next :=: x)) = 0)) = 1;
          WR2: SIZEOF(QUERY(x <* item | x IN QUERY(y <* item | y.code > 1))) = SIZEOF(item) - 1;
          WR3: VALUE_UNIQUE(item);
        END_RULE;");
    let links = (2..=9000).map(|number| format!("#{number}=ITEM({number},#{});", number - 1));
    with_report(&schema, &file(&format!("#1=ITEM(1,$);{}", links.collect::<String>())), |report| {
        assert_eq!(report.problems, []);
        assert_eq!(
            report.tallies.iter().map(|it| it.passed).collect::<Vec<_>>(),
            [9000, 9000, 1, 1, 1]
        );
    });
}

/// Each item refers to a later one, so nothing is remembered when the first is checked.
#[test]
fn a_chain_may_be_longer_than_calls_may_nest() {
    let schema = shop("
        FUNCTION depth(i : item) : INTEGER; IF EXISTS(i.next) THEN RETURN (depth(i.next) + 1); END_IF; RETURN (0); END_FUNCTION;
        ENTITY item; next : OPTIONAL item; END_ENTITY;
        ENTITY head; first : item; WHERE WR1: depth(first) = 16000; END_ENTITY;");
    let links: String = (1..=16000).map(|n| format!("#{n}=ITEM(#{});", n + 1)).collect();
    with_report(&schema, &file(&format!("#99999=HEAD(#1);{links}#16001=ITEM($);")), |report| {
        assert_eq!(report.problems, []);
        assert_eq!(report.tallies[0].passed, 1);
    });
}

/// Each usage looks at all usages of its part, and pair by pair that would run past the budget.
#[test]
fn work_that_depends_on_one_attribute_or_on_types_is_done_once() {
    let schema = shop("
        ENTITY part; END_ENTITY; ENTITY usage; of_part : part; rank : INTEGER; END_ENTITY;
        ENTITY spare SUBTYPE OF (usage); END_ENTITY;
        FUNCTION is_last(u : usage) : BOOLEAN;
          LOCAL all : BAG OF usage; highest : INTEGER := 0; END_LOCAL;
          all := USEDIN(u.of_part, '');
          REPEAT i := 1 TO SIZEOF(all); IF all[i].rank > highest THEN highest := all[i].rank; END_IF; END_REPEAT;
          RETURN (u.rank = highest);
        END_FUNCTION;
        FUNCTION is_a(x : GENERIC; name : STRING) : BOOLEAN; RETURN (name IN TYPEOF(x)); END_FUNCTION;
        FUNCTION is_odd_spare(x : usage) : BOOLEAN; RETURN (is_a(x, 'SHOP.SPARE') AND ODD(x.rank)); END_FUNCTION;
        RULE counted FOR (usage);
        WHERE SIZEOF(QUERY(u <* usage | is_last(u))) = 2; SIZEOF(QUERY(u <* usage | is_a(u, 'SHOP.SPARE'))) = 3000;
          SIZEOF(QUERY(u <* usage | is_odd_spare(u))) = 1500;
        END_RULE;");
    let usages = (1..=9000).map(|n| {
        let entity = if n % 3 == 0 { "SPARE" } else { "USAGE" };
        format!("#{n}={entity}(#{},{n});", 10_000 + n % 2)
    });
    let instances = format!("#10000=PART();#10001=PART();{}", usages.collect::<String>());
    with_report(&schema, &file(&instances), |report| {
        assert_eq!(report.problems, []);
        assert_eq!(report.tallies.iter().map(|tally| tally.passed).sum::<usize>(), 3);
    });
}
