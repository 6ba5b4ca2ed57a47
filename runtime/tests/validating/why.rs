//! What decided a verdict: in messages, as offenders, as a tree, and for any expression.

use analysis::body::Operator;
use expect_test::expect;
use express_lsp_runtime::Value;
use express_lsp_runtime::why::{self, Step, StepKind, Verdict};

use crate::{file, problems, shop, with_population, with_report};

const JARS: &str = "
    ENTITY jar; name : STRING; size : INTEGER; END_ENTITY;
    ENTITY tag; text : STRING; owner : jar; END_ENTITY;";

const INSTANCES: &str = "#1=JAR('fig',1);#2=JAR('plum',-2);#3=JAR('fig',3);#4=JAR('lime',-4);
    #5=TAG('lid',#1);#6=TAG('best-before',#1);#9=SHELF((#1,#2,#3,#4));";

fn shelf(algorithms: &str, rules: &str) -> String {
    format!("{JARS} {algorithms} ENTITY shelf; jars : LIST OF jar; WHERE {rules} END_ENTITY;")
}

const ALGORITHMS: &str = "
    FUNCTION are_sound(all : LIST OF jar) : BOOLEAN;
      LOCAL pass : BOOLEAN := TRUE; END_LOCAL;
      REPEAT i := 1 TO SIZEOF(all); IF all[i].size < 0 THEN pass := FALSE; END_IF; END_REPEAT;
      RETURN (pass);
    END_FUNCTION;
    FUNCTION differ(all : LIST OF jar) : BOOLEAN;
      LOCAL names : SET OF STRING := []; END_LOCAL;
      REPEAT i := 1 TO SIZEOF(all); names := names + all[i].name; END_REPEAT;
      RETURN (SIZEOF(names) = SIZEOF(all));
    END_FUNCTION;
    FUNCTION has(all : LIST OF jar; wanted : STRING) : BOOLEAN;
      REPEAT i := 1 TO SIZEOF(all); IF all[i].name = wanted THEN RETURN (TRUE); END_IF; END_REPEAT;
      RETURN (FALSE);
    END_FUNCTION;";

#[test]
fn a_message_names_what_decided_the_verdict() {
    let rules = "flag: are_sound(jars); repeat_: differ(jars); loop_: has(jars, 'Lime');
        near: SIZEOF(QUERY(t <* USEDIN(jars[1], 'SHOP.TAG.OWNER') | t.text = 'best before')) = 1;
        none: SIZEOF(USEDIN(jars[2], 'SHOP.TAG.OWNER')) > 0;
        twice: VALUE_UNIQUE([jars[1].name, jars[3].name]);";
    expect![[r#"
        #9 rule-violated: `shelf.flag` is violated: size of #2 (jar) is -2 (at `all[i].size < 0` in `are_sound`), in `are_sound(jars)`
        #9 rule-violated: `shelf.repeat_` is violated: 'fig' is repeated; name of #1 (jar) is 'fig'; name of #3 (jar) is 'fig'; all is [#1 (jar), #2 (jar), #3 (jar) and 1 more] (at `SIZEOF(names) = SIZEOF(all)` in `differ`), in `differ(jars)`
        #9 rule-violated: `shelf.loop_` is violated: name of #4 (jar) is 'lime'; wanted is 'Lime' (at `all[i].name = wanted` in `has`), in `has(jars, 'Lime')`
        #9 rule-violated: `shelf.near` is violated: QUERY finds nothing in USEDIN(jars[1], 'SHOP.TAG.OWNER'); text of #6 (tag) is 'best-before', not 'best before', in `SIZEOF(QUERY(t <* USEDIN(jars[1], 'SHOP.TAG.OWNER') | t.text = 'best before')) = 1`
        #9 rule-violated: `shelf.none` is violated: nothing refers to #2 (jar) by tag.owner, in `SIZEOF(USEDIN(jars[2], 'SHOP.TAG.OWNER')) > 0`
        #9 rule-violated: `shelf.twice` is violated: 'fig' is repeated, in `VALUE_UNIQUE([jars[1].name, jars[3].name])`
    "#]].assert_eq(&problems(&shelf(ALGORITHMS, rules), INSTANCES));
}

/// The variables are kept only for the first statements of a call.
#[test]
fn what_decides_late_in_a_long_loop_is_found() {
    let jars = (1..=300).map(|n| format!("#{n}=JAR('no. {}',{});", n % 290, 250 - n));
    let all: Vec<_> = (1..=300).map(|n| format!("#{n}")).collect();
    let instances = format!("{}#999=SHELF(({}));", jars.collect::<String>(), all.join(","));
    let schema = shelf(ALGORITHMS, "are_sound(jars); differ(jars);");
    expect![[r#"
        #999 rule-violated: `shelf.1` is violated: size of #251 (jar) is -1 (at `all[i].size < 0` in `are_sound`), in `are_sound(jars)`
        #999 rule-violated: `shelf.2` is violated: 'no. 1' is repeated; name of #1 (jar) is 'no. 1'; name of #291 (jar) is 'no. 1'; all is [#1 (jar), #2 (jar), #3 (jar) and 297 more] (at `SIZEOF(names) = SIZEOF(all)` in `differ`), in `differ(jars)`
    "#]].assert_eq(&problems(&schema, &instances));
}

#[test]
fn a_global_rule_has_every_offender() {
    let each = |statement: &str| format!("REPEAT i := 1 TO SIZEOF(jar); {statement} END_REPEAT;");
    let if_bad = |then: &str| each(&format!("IF jar[i].size < 0 THEN {then} END_IF;"));
    let cases: [(String, &str, &[u64]); 13] = [
        (String::new(), "SIZEOF(QUERY(j <* jar | j.size < 0)) = 0", &[2, 4]),
        (String::new(), "SIZEOF(QUERY(j <* jar | j.size > 0)) = SIZEOF(jar)", &[2, 4]),
        (String::new(), "QUERY(j <* jar | j.size > 0) :=: jar", &[2, 4]),
        (String::new(), "SIZEOF(jar - QUERY(j <* jar | j.size > 0)) < 1", &[2, 4]),
        (
            String::new(),
            "SIZEOF(QUERY(j <* jar | j.size = 1)) + SIZEOF(QUERY(j <* jar | j.size = 3)) = 0",
            &[1, 3],
        ),
        (String::new(), "SIZEOF(jar) <= 1", &[1, 2, 3, 4]),
        (String::new(), "SIZEOF(QUERY(j <* jar | j.size > 9)) > 0", &[]),
        (String::new(), "all_positive(jar)", &[2, 4]),
        (if_bad("ok := FALSE;"), "ok", &[2, 4]),
        (if_bad("ok := FALSE; ESCAPE;"), "ok", &[2, 4]),
        (each("ok := ok AND (jar[i].size > 0);"), "ok", &[2, 4]),
        (if_bad("n := n + 1;"), "n = 0", &[2, 4]),
        (if_bad("bad := bad + jar[i];"), "SIZEOF(bad) = 0", &[2, 4]),
    ];
    for (statements, condition, expected) in cases {
        let schema = shop(&format!(
            "{JARS} ENTITY shelf; jars : LIST OF jar; END_ENTITY;
            FUNCTION all_positive(jar : SET OF jar) : BOOLEAN; {} RETURN (TRUE); END_FUNCTION;
            RULE r FOR (jar); LOCAL ok : LOGICAL := TRUE; n : INTEGER := 0; bad : SET OF jar := []; END_LOCAL;
            {statements} WHERE {condition}; END_RULE;",
            if_bad("RETURN (FALSE);")
        ));
        with_report(&schema, &file(INSTANCES), |report| {
            let [problem] = &report.problems[..] else { panic!("{:?}", report.problems) };
            let offenders = report.offenders(problem).iter().map(|id| id.index() as u64 + 1);
            assert_eq!(offenders.collect::<Vec<_>>(), expected, "{statements} {}", problem.message);
        });
    }
}

fn find<'a, 'db>(step: &'a Step<'db>, kind: &StepKind<'db>) -> Option<&'a Step<'db>> {
    if step.kind == *kind {
        return Some(step);
    }
    step.causes.iter().find_map(|cause| find(cause, kind))
}

#[test]
fn the_tree_follows_only_what_decided() {
    let rules =
        "WR1: (SIZEOF(jars) > 0) AND (has(jars, 'fig') OR differ(jars)) AND are_sound(jars);";
    with_population(&shop(&shelf(ALGORITHMS, rules)), &file(INSTANCES), |db, population| {
        let named = why::rules_named(db, &[population.schema()], "SHELF.wr1").unwrap();
        let explanation = why::rule(db, population, &named[0].1, None, 3);
        let [case] = &explanation.cases[..] else { panic!("{explanation:?}") };
        assert_eq!(case.verdict, Verdict::Violated);
        let tree = case.tree.as_ref().unwrap();
        let lines = why::lines(db, population, tree).into_iter();
        let text: String =
            lines.map(|line| format!("{}{}\n", "  ".repeat(line.depth), line.text)).collect();
        expect![[r#"
            `(SIZEOF(jars) > 0) AND (has(jars, 'fig') OR differ(jars)) AND are_sound(jars)` is FALSE
              `are_sound(jars)` is FALSE
                `are_sound` returns `pass`, which is FALSE
                  `pass` is given FALSE
                    because `all[i].size < 0` is TRUE
                      `all[i].size` is -2, in #2 (jar)
                    with `all[i]` = #2 (jar)
                `jars` is [#1 (jar), #2 (jar), #3 (jar), #4 (jar)], in #9 (shelf)
        "#]]
        .assert_eq(&text);

        // A program finds the deciding comparison, its constant, and the attribute to change.
        let comparison = find(tree, &StepKind::Operation(Operator::Less)).unwrap();
        let [read, limit] = &comparison.causes[..] else { panic!("{comparison:?}") };
        assert_eq!((&limit.kind, &limit.value), (&StepKind::Constant, &Some(Value::Integer(0))));
        let StepKind::Attribute { owner, attribute: Some(attribute) } = &read.kind else {
            panic!("{read:?}")
        };
        assert_eq!(*owner, Value::Instance(population.exchange().find(2).unwrap().id()));
        assert_eq!(&*attribute.get(db).name, "size");
    });
}

#[test]
fn an_expression_has_a_value_or_a_marked_error() {
    let schemas = format!(
        "SCHEMA shop; USE FROM stock; END_SCHEMA;
        SCHEMA stock; {} FUNCTION deeper(n : INTEGER) : INTEGER; RETURN (deeper(n + 1)); END_FUNCTION; END_SCHEMA;",
        shelf(ALGORITHMS, "TRUE;")
    );
    let expressions = [
        "#9.jars",
        "SIZEOF(Jar) + #1.size -- a remark",
        "QUERY(z1 <* jar | z1.name = #1.name)",
        "[differ(#9.jars), '#1', TYPEOF(#5), #1.size / 0]",
        "#1.sise",
        "SIZEOF(jars)",
        "#77",
        "#",
        "1 +",
        "(1",
        "1) + (2",
        "1; RETURN (2",
        " ",
        "'a' + #1.size",
        "deeper(0)",
    ];
    let text = with_population(&schemas, &file(INSTANCES), |db, population| {
        let mut text = String::new();
        for expression in expressions {
            let answer = why::expression(db, population, expression, false);
            text += &format!("{expression} =>");
            text.extend(
                answer
                    .value
                    .map(|value| format!(" {}", value.display_whole(db, population.exchange()))),
            );
            for problem in answer.problems {
                text += &format!(" «{}» {}", &expression[problem.range], problem.message);
            }
            text.push('\n');
        }
        text
    });
    expect![[r#"
        #9.jars => [#1, #2, #3, #4]
        SIZEOF(Jar) + #1.size -- a remark => 5
        QUERY(z1 <* jar | z1.name = #1.name) => [#1, #3]
        [differ(#9.jars), '#1', TYPEOF(#5), #1.size / 0] => [FALSE, '#1', ['STOCK.TAG'], ?]
        #1.sise => «sise» `jar` has no attribute `sise`; did you mean `size`?
        SIZEOF(jars) => «jars» unknown name `jars`
        #77 => «#77» the file has no instance #77
        # => «#» an instance is named by its number, as in `#12`
        1 + => «» the expression is not complete
        (1 => «(» this `(` is not closed
        1) + (2 => «)» this `)` closes nothing
        1; RETURN (2 => «;» an expression has no `;`
          => « » the expression is empty
        'a' + #1.size => «+» `+` cannot join `STRING` and `INTEGER`
        deeper(0) => «deeper(0)» this has no value, as its calls nest deeper than the budget of 10,000
    "#]].assert_eq(&text);
}
