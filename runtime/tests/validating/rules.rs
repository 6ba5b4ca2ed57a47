//! Which rules are violated, how that is explained, and how they are counted.

use expect_test::expect;

use crate::{file, problems, shop, with_report};

#[test]
fn a_violation_tells_the_values_that_made_it() {
    let schema = "
        FUNCTION fits(b : box) : BOOLEAN;
          REPEAT i := 1 TO SIZEOF(b.holds); IF b.holds[i].size > b.size THEN RETURN (FALSE); END_IF; END_REPEAT;
          RETURN (TRUE);
        END_FUNCTION;
        ENTITY item; size : REAL; name : OPTIONAL STRING;
        WHERE WR1: SELF.size > 0; WR2: EXISTS(name) OR (size < 5); name <> 'x'; END_ENTITY;
        ENTITY box SUBTYPE OF (item); holds : LIST OF item;
        WHERE WR1: SIZEOF(QUERY(i <* holds | i.size > 9)) = 0; WR2: fits(SELF);
          WR3: (size > 0) AND NOT ('SHOP.BOX' IN TYPEOF(holds[1])); END_ENTITY;
        RULE few FOR (box); LOCAL most : INTEGER := 0; END_LOCAL; most := most + 1;
        WHERE WR1: SIZEOF(box) <= most; WR2: SIZEOF(QUERY(b <* box | b.size = 7)) > 0; END_RULE;";
    let instances = "#1=ITEM(-2.,$);#2=ITEM(10.,$);#3=BOX(1.,'x',());#4=BOX(2.,$,(#3,#2));";
    expect![[r#"
        file rule-violated: `few.WR1` is violated: box is [#3 (box), #4 (box)]; most is 1, in `SIZEOF(box) <= most`
        file rule-violated: `few.WR2` is violated: QUERY finds nothing in box; size of #4 (box) is 2.0, in `SIZEOF(QUERY(b <* box | b.size = 7)) > 0`
        #1 rule-violated: `item.WR1` is violated: SELF.size is -2.0, in `SELF.size > 0`
        #2 rule-violated: `item.WR2` is violated: name is ?; size is 10.0, in `EXISTS(name) OR (size < 5)`
        #3 rule-violated: `item.3` is violated: name is 'x', in `name <> 'x'`
        #4 rule-violated: `box.WR1` is violated: QUERY finds #2 (item) in holds; size of #2 (item) is 10.0, in `SIZEOF(QUERY(i <* holds | i.size > 9)) = 0`
        #4 rule-violated: `box.WR2` is violated: size of #2 (item) is 10.0; size of #4 (box) is 2.0 (at `b.holds[i].size > b.size` in `fits`), in `fits(SELF)`
        #4 rule-violated: `box.WR3` is violated: holds[1] is #3 (box), in `(size > 0) AND NOT ('SHOP.BOX' IN TYPEOF(holds[1]))`
    "#]].assert_eq(&problems(schema, instances));
}

#[test]
fn the_rules_of_a_type_hold_wherever_its_values_are() {
    let schema = r"
        TYPE positive = REAL; WHERE WR1: SELF > 0; END_TYPE;
        TYPE share = positive; WHERE WR1: SELF <= 1; END_TYPE;
        TYPE pair = LIST OF share; WHERE WR1: SIZEOF(SELF) = 2; END_TYPE;
        TYPE goods = SELECT (jar, tin); END_TYPE;
        TYPE glass = goods; WHERE WR1: NOT ('SHOP.TIN' IN TYPEOF(SELF)); END_TYPE;
        TYPE held = SELECT (glass, share); END_TYPE;
        TYPE either = SELECT (glass, tin); END_TYPE;
        ENTITY jar; END_ENTITY; ENTITY tin; END_ENTITY;
        ENTITY p; v : OPTIONAL pair; END_ENTITY; ENTITY h; v : held; END_ENTITY; ENTITY e; v : either; END_ENTITY;
        ENTITY d; v : REAL; DERIVE half : positive := v / 2; END_ENTITY;";
    let instances =
        "#1=JAR();#2=TIN();#3=P($);#4=P((0.5,1.));#5=H(#1);#6=H(SHARE(1.));#7=E(#2);#8=D(1.);
        #10=P((-1.,-2.,3.));#11=H(#2);#12=H(SHARE(0.));#13=D(-1.);";
    expect![[r#"
        #10 rule-violated: `pair.WR1` is violated: for `v`, SELF is [-1.0, -2.0, 3.0], in `SIZEOF(SELF) = 2`
        #10 rule-violated: `positive.WR1` is violated: for `v`, SELF is -1.0, in `SELF > 0`
        #10 rule-violated: `share.WR1` is violated: for `v`, SELF is 3.0, in `SELF <= 1`
        #11 rule-violated: `glass.WR1` is violated: for `v`, SELF is #2 (tin), in `NOT ('SHOP.TIN' IN TYPEOF(SELF))`
        #12 rule-violated: `positive.WR1` is violated: for `v`, SELF is 0.0, in `SELF > 0`
        #13 rule-violated: `positive.WR1` is violated: for `half`, SELF is -0.5, in `SELF > 0`
    "#]].assert_eq(&problems(schema, instances));
}

#[test]
fn tallies_count_each_verdict() {
    let schema = shop(
        "ENTITY item; size : OPTIONAL REAL; WHERE WR1: size > 0; END_ENTITY; ENTITY absent; WHERE WR1: FALSE; END_ENTITY;",
    );
    let sizes = ["1.", "2.", "$", "-1.", "'a'"].iter().cycle().take(5000);
    let instances: String =
        (1..).zip(sizes).map(|(number, size)| format!("#{number}=ITEM({size});")).collect();
    with_report(&schema, &file(&instances), |report| {
        let [tally] = &report.tallies[..] else { panic!("{:?}", report.tallies) };
        let counts = [tally.passed, tally.unknown, tally.violations, tally.not_evaluated];
        assert_eq!((&*tally.constraint.name, counts), ("item.WR1", [2000, 1000, 1000, 1000]));
        assert!(tally.failed.iter().map(|id| id.index()).eq((3..5000).step_by(5)));
    });
}

/// `NVL(y, ?)` is `y`, but keeps a query from using an index.
#[test]
fn an_indexed_query_selects_what_a_plain_one_does() {
    let conditions = [
        "@.next :=: SELF",
        "@.next :<>: SELF",
        "NOT (@.next.next :=: next)",
        "SELF IN @.links",
        "@ IN links",
        "NOT (@.next IN links)",
        "SIZEOF(@.links * links) > 0",
        "SIZEOF(USEDIN(@, 'SHOP.NODE.NEXT') * links) = 0",
        "(@.size > 1) AND (@.name = name)",
        "(@.name <> name) OR (@.size = size)",
        "(@.links[1] :=: next) XOR (@\\leaf.name = 'a')",
        "reaches(SELF, @, 3)",
        "@.next = next",
    ];
    let rules = conditions.iter().map(|it| {
        let (indexed, plain) = (it.replace('@', "y"), it.replace('@', "NVL(y, ?)"));
        format!("QUERY(y <* world.nodes | {indexed}) :=: QUERY(y <* world.nodes | {plain});\n")
    });
    let schema = shop(&format!(
        "FUNCTION reaches(x, y : node; steps : INTEGER) : LOGICAL;
           IF x IN y.links THEN RETURN (TRUE); END_IF;
           IF steps = 0 THEN RETURN (FALSE); END_IF;
           RETURN (reaches(x.next, y, steps - 1));
         END_FUNCTION;
         ENTITY all_nodes; nodes : LIST OF node; END_ENTITY;
         ENTITY leaf SUBTYPE OF (node); END_ENTITY;
         ENTITY node; world : all_nodes; name : OPTIONAL STRING; size : NUMBER; next : OPTIONAL node; links : OPTIONAL LIST OF node;
         WHERE {} END_ENTITY;",
        rules.collect::<String>()
    ));
    for seed in 0..5 {
        let mut random = fastrand::Rng::with_seed(seed);
        let all: Vec<_> = (1..=40).map(|number| format!("#{number}")).collect();
        let mut instances = format!("#99=ALL_NODES(({}));", all.join(","));
        for name in &all {
            let links: Vec<_> = (0..random.usize(..4)).map(|_| &*all[random.usize(..40)]).collect();
            let (next, links) = (&*all[random.usize(..40)], format!("({})", links.join(",")));
            let choices: [&[&str]; 5] = [
                &["NODE", "LEAF"],
                &["'a'", "'b'", "'c'", "$"],
                &["1", "1.", "2.5"],
                &[next, next, next, "$"],
                &[&links, &links, &links, "$"],
            ];
            let [entity, values @ ..] = choices.map(|it| it[random.usize(..it.len())]);
            instances += &format!("{name}={entity}(#99,{});", values.join(","));
        }
        with_report(&schema, &file(&instances), |report| {
            assert_eq!(report.problems, [], "seed {seed}");
            assert_eq!(
                report.tallies.iter().map(|it| it.passed).sum::<usize>(),
                40 * conditions.len()
            );
        });
    }
}

/// `NVL(y, ?)` is `y`, but hides from the compiler how little a condition depends on.
#[test]
fn a_query_by_name_or_by_types_selects_what_a_plain_one_does() {
    let conditions = [
        "@.name = 'a'",
        "(@.name = '') AND (@.size > 1)",
        "(@.name = 'a') OR (@.size > 1)",
        "SIZEOF(USEDIN(@, 'SHOP.ABSENT.ITEM')) = 0",
        "SIZEOF(QUERY(u <* USEDIN(@, 'SHOP.TAG.ITEM') | TRUE)) = 0",
        "('SHOP.FIXED_NAME' IN TYPEOF(@)) AND (@.size > 1)",
    ];
    let rules = conditions.map(|condition| {
        let (planned, plain) = (condition.replace('@', "y"), condition.replace('@', "NVL(y, ?)"));
        format!("QUERY(y <* item | {planned}) :=: QUERY(y <* item | {plain});")
    });
    let schema = format!(
        r"ENTITY item; name : OPTIONAL STRING; size : INTEGER; END_ENTITY;
        ENTITY fixed_name SUBTYPE OF (item); DERIVE SELF\item.name : STRING := 'a'; END_ENTITY;
        ENTITY tag; item : item; END_ENTITY; ENTITY absent; item : item; END_ENTITY;
        RULE alike FOR (item); WHERE {} END_RULE;",
        rules.concat()
    );
    let instances = r"#1=ITEM('a',1);#2=ITEM('',2);#3=ITEM($,2);#4=FIXED_NAME(*,1);#5=FIXED_NAME(*,2);
        #6=ITEM('\X\61',2);#7=ITEM('',1);#8=TAG(#2);";
    with_report(&shop(&schema), &file(instances), |report| {
        assert_eq!(report.problems, []);
        assert_eq!(
            report.tallies.iter().map(|tally| tally.passed).sum::<usize>(),
            conditions.len()
        );
    });
}
