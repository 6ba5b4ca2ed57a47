//! Expressions and statements have the values that ISO 10303-11 gives them.

use express_lsp_runtime::Evaluator;

use crate::{file, shop, with_population};

const WORLD: &str = "
CONSTANT dozen : INTEGER := 12; gross : INTEGER := dozen * dozen; origin : point := point(0.0, 0.0); END_CONSTANT;
TYPE size = EXTENSIBLE ENUMERATION OF (small, medium); END_TYPE;
TYPE more_size = ENUMERATION BASED_ON size WITH (large); END_TYPE;
TYPE mass = REAL; END_TYPE;
TYPE net_mass = mass; END_TYPE;
TYPE amount = SELECT (mass, point); END_TYPE;
TYPE anything = SELECT (amount); END_TYPE;
ENTITY point; x, y : REAL; DERIVE norm : REAL := SQRT(x ** 2 + y ** 2); END_ENTITY;
ENTITY spot SUBTYPE OF (point); name : STRING; END_ENTITY;
ENTITY node; name : OPTIONAL STRING; next : OPTIONAL node;
INVERSE previous : SET OF node FOR next; listed : BAG OF sample FOR nodes; END_ENTITY;
ENTITY last SUBTYPE OF (node); DERIVE SELF\\node.name : STRING := 'end'; END_ENTITY;
";

const SAMPLE: &str = "p : point; s : point; a, b, c, z : node; nodes : LIST [1:9] OF node; nothing : OPTIONAL INTEGER;
  grid : ARRAY [0:2] OF OPTIONAL INTEGER; tags : SET OF STRING; marks : BAG OF INTEGER; weight : net_mass;
  held : amount; fit : size; bits : BINARY; n : INTEGER; sized : LIST [1:n] OF INTEGER;";

const INSTANCES: &str = "#1=SAMPLE(#2,#3,#4,#5,#6,#8,(#4,#4,#5),$,(7,$,9),('a','b'),(1,1,2),2.5,MASS(3.),.LARGE.,\"15\"
,4,(1));#2=POINT(3.,4.);#3=SPOT(3.,4.,'s');#4=NODE('n',#5);#5=NODE('n',#4);#6=NODE('n',#7);#7=NODE('m',#6);#8=LAST(*,$);";

/// Each line of `table` is `expression => value`, in the scope of a `sample`.
#[track_caller]
fn check(algorithms: &str, table: &str) {
    let rows: Vec<_> = table.lines().filter_map(|line| line.trim().split_once(" => ")).collect();
    let derived =
        rows.iter().enumerate().map(|(index, row)| format!("r{index} : GENERIC := {};\n", row.0));
    let derived: String = derived.collect();
    let schema = shop(&format!(
        "{WORLD}{algorithms}\nENTITY sample; {SAMPLE}\nDERIVE {derived} END_ENTITY;"
    ));
    let wrong = with_population(&schema, &file(INSTANCES), |db, population| {
        let (exchange, mut evaluator) = (population.exchange(), Evaluator::new(db, population));
        let sample = exchange.find(1).unwrap().id();
        let attributes = population.attributes(sample);
        let results = attributes[attributes.len() - rows.len()..].iter().map(|&attr| {
            evaluator
                .attribute(sample, attr)
                .map_or_else(|reason| reason, |it| it.display(db, exchange))
        });
        let wrong = rows.iter().zip(results).filter(|(row, found)| row.1 != found);
        wrong
            .map(|(row, found)| format!("{} is {found}, not {}\n", row.0, row.1))
            .collect::<String>()
    });
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn numbers() {
    check("", "
        1 + 2 * 3 - -4 => 11
        7 / 2 => 3.5
        [7 DIV 2, 7 MOD 2, -7 DIV 2, -7 MOD 2, 7.9 DIV 2] => [3, 1, -4, 1, 3]
        [2 ** 10, 2 ** -1, 4 ** 0.5] => [1024, 0.5, 2.0]
        9223372036854775807 + 1 => 9.223372036854776e18
        [1 / 0, 1 DIV 0, SQRT(-1), LOG(0), ACOS(2), 0 ** 0, nothing + 1] => [?, ?, ?, ?, ?, ?, ?]
        [ABS(-2), ABS(-2.5), SQRT(9), EXP(0), LOG(CONST_E), LOG2(8), LOG10(100)] => [2, 2.5, 3.0, 1.0, 1.0, 3.0, 2.0]
        [SIN(0), COS(0), TAN(0), ASIN(1) * 2 / PI, ACOS(1)] => [0.0, 1.0, 0.0, 1.0, 0.0]
        [ATAN(1, 1) * 4 / PI, ATAN(-1, 0) * 2 / PI, ATAN(1, -1) * 4 / PI, ATAN(0, 0)] => [1.0, -1.0, -1.0, ?]
        [ODD(3), ODD(-3), ODD(0), ODD(?)] => [TRUE, TRUE, FALSE, UNKNOWN]
        [VALUE('12'), VALUE('-1.5E1'), VALUE('twelve'), VALUE('inf'), VALUE('')] => [12, -15.0, ?, ?, ?]
        [1 = 1.0, 1 :=: 1.0, 1 < 1.5, {1 <= 1 < 2}, {1 < 1 < 2}, {1 < nothing < 0}] => [TRUE, TRUE, TRUE, TRUE, FALSE, UNKNOWN]
        gross => 144
        'a' + 1 => a value is of the wrong type at `'a' + 1` in `sample`
        missing(1) => the schema has a fault at `missing(1)` in `sample`
    ");
}

#[test]
fn three_valued_logic() {
    check("", "
        [UNKNOWN AND TRUE, UNKNOWN AND FALSE, UNKNOWN OR TRUE, UNKNOWN OR FALSE] => [UNKNOWN, FALSE, TRUE, UNKNOWN]
        [TRUE XOR TRUE, TRUE XOR FALSE, TRUE XOR UNKNOWN, NOT UNKNOWN, NOT ?, ? AND FALSE] => [FALSE, TRUE, UNKNOWN, UNKNOWN, UNKNOWN, FALSE]
        [nothing = nothing, nothing <> 1, nothing > 1, nothing :=: 1, nothing IN marks] => [UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN]
        [FALSE < UNKNOWN, UNKNOWN < TRUE, UNKNOWN = UNKNOWN] => [TRUE, TRUE, TRUE]
        [EXISTS(nothing), EXISTS(n), NVL(nothing, 5), NVL(n, 5)] => [FALSE, TRUE, 5, 4]
        [SIZEOF(?), z.next.name, QUERY(e <* ? | TRUE), TYPEOF(?), USEDIN(?, '')] => [?, ?, ?, [], []]
    ");
}

#[test]
fn strings_binaries_and_items() {
    check(
        "",
        r#"
        ['ab' + 'c', 'it''s', "000000E9"] => ['abc', 'it''s', 'é']
        ['a' = 'A', 'a' < 'b', 'a' < 'ab', 'Z' < 'a'] => [FALSE, TRUE, TRUE, TRUE]
        [s.name[1], s.name[2], s.name[0], LENGTH("000000E9" + 'x')] => ['s', ?, ?, 2]
        [bits, bits + %0, bits[2:3], BLENGTH(bits), bits = %101, bits < %11] => [%101, %1010, %01, 3, TRUE, TRUE]
        [fit, fit = large, fit > medium, size.small < medium, fit = size.small] => [LARGE, TRUE, TRUE, TRUE, FALSE]
        ['Ab3' LIKE '^@#', 'ab3' LIKE '^@#', 'abc' LIKE 'a?c', 'abc' LIKE 'a*', 'abc' LIKE '*b', '' LIKE '*'] => [TRUE, FALSE, TRUE, TRUE, FALSE, TRUE]
        ['a*' LIKE 'a\*', 'ab' LIKE 'a\*', 'ab' LIKE 'a!c', 'ab' LIKE 'a!b', 'a1' LIKE 'a!#', ? LIKE 'a'] => [TRUE, FALSE, TRUE, FALSE, FALSE, UNKNOWN]
        ['red hen' LIKE '$ hen', 'red hen' LIKE '$', 'red hen' LIKE '$ $', 'red hen' LIKE 'r&', 'red' LIKE '&d'] => [TRUE, FALSE, TRUE, TRUE, FALSE]
        [FORMAT(10, '+7I'), FORMAT(10, '+07I'), FORMAT(32.777, '6I'), FORMAT(-5, '')] => ['    +10', '+000010', '    33', '     -5']
        [FORMAT(10, '10.3E'), FORMAT(123.456789, '8.2F'), FORMAT(123.456789, '8.2E'), FORMAT(9.876E123, '8.2E')] => [' 1.000E+01', '  123.46', '1.23E+02', '9.88E+123']
        [FORMAT(10, '###'), FORMAT(10, '(###)'), FORMAT(-10, '(###)'), FORMAT(1234, '##'), FORMAT(1, 'x')] => [' 10', '  10 ', '( 10)', '1234', ?]
        [FORMAT(7123.456, '###,###.##'), FORMAT(7123.456, '###.###,##'), FORMAT(-2.5, '###.#')] => ['  7,123.46', '  7.123,46', ' -2.5']
    "#,
    );
}

#[test]
fn aggregates() {
    let algorithms = "
        FUNCTION as_set(x : SET OF GENERIC) : SET OF GENERIC; RETURN (x); END_FUNCTION;
        FUNCTION rows : LIST OF LIST OF INTEGER;
          LOCAL all : LIST OF LIST OF INTEGER := []; row : LIST OF INTEGER := [1, 2]; END_LOCAL;
          all := all + row; RETURN (row + all);
        END_FUNCTION;";
    check(algorithms, "
        [0 : 3, 1] => [0, 0, 0, 1]
        [tags + 'a', tags + 'c', 'c' + tags, tags + ['b', 'd'], tags - 'a', tags * ['b', 'x']] => [['a', 'b'], ['a', 'b', 'c'], ['a', 'b', 'c'], ['a', 'b', 'd'], ['b'], ['b']]
        [marks + 1, marks - 1, marks - [1, 1, 1], marks * [1, 1, 1], marks * as_set([1, 1])] => [[1, 1, 2, 1], [1, 2], [2], [1, 1], [1]]
        [SIZEOF(marks * [1, 1, 1]), SIZEOF(marks * as_set([1, 1])), SIZEOF(tags * ['a', 'a'])] => [2, 1, 1]
        [nodes + c, c + nodes, tags + ?] => [[#4, #4, #5, #6], [#6, #4, #4, #5], ?]
        rows => [[1, 2], [1, 2]]
        [[1, 1] <= marks, [2, 2] <= marks, marks >= [2], tags <= tags] => [TRUE, FALSE, TRUE, TRUE]
        [tags = ['b', 'a'], marks = [1, 2, 1], marks = [1, 2, 2], nodes :=: [a, b, a], nodes :=: [a, a, b]] => [TRUE, TRUE, FALSE, FALSE, TRUE]
        [grid[0], grid[1], grid[3], nodes[0], nodes[3], 7 IN grid, 8 IN grid, 8 IN marks] => [7, ?, ?, ?, #5, TRUE, UNKNOWN, FALSE]
        [LOINDEX(grid), HIINDEX(grid), LOBOUND(grid), HIBOUND(grid), SIZEOF(grid)] => [0, 2, 0, 2, 3]
        [LOINDEX(nodes), HIINDEX(nodes), LOBOUND(nodes), HIBOUND(nodes), LOBOUND(tags), HIBOUND(tags), HIBOUND(sized)] => [1, 3, 1, 9, 0, ?, 4]
        [QUERY(m <* marks | m < 2), QUERY(m <* marks | m > nothing), QUERY(g <* grid | g > 8)] => [[1, 1], [], [?, ?, 9]]
        [VALUE_UNIQUE(marks), VALUE_UNIQUE(tags), VALUE_UNIQUE(grid), VALUE_UNIQUE([a, b]), VALUE_UNIQUE([a, c])] => [FALSE, TRUE, UNKNOWN, FALSE, TRUE]
        [VALUE_IN([b, c], a), a IN [b, c], VALUE_IN([c], a)] => [TRUE, FALSE, FALSE]
    ");
}

#[test]
fn instances() {
    check(
        "",
        r"
        [p.norm, s.name, s\spot.name, p\spot.name, p.name, z.name, z\node.name] => [5.0, 's', 's', ?, ?, 'end', 'end']
        [a.previous, z.previous, a.listed, c.listed] => [[#5], [], [#1, #1], []]
        [a = b, a :=: b, a :<>: b, a = c, a <> c, a.next.next :=: a, p = s] => [TRUE, FALSE, TRUE, FALSE, TRUE, TRUE, FALSE]
        [p = point(3.0, 4.0), p :=: point(3.0, 4.0), s = point(3.0, 4.0) || spot('s'), s = spot('s') || p] => [TRUE, FALSE, TRUE, TRUE]
        [origin :=: origin, point(0.0, 0.0) :=: point(0.0, 0.0), origin.norm] => [TRUE, FALSE, 0.0]
        [s\point || spot('t'), point(1.0, 1.0) || ?] => [point(3.0, 4.0) || spot('t'), ?]
        [USEDIN(a, 'SHOP.NODE.NEXT'), USEDIN(a, 'SHOP.SAMPLE.NODES'), USEDIN(a, ''), USEDIN(a, 'SHOP.LAST.NEXT'), USEDIN(a, 'SHOP.NODE.NONE')] => [[#5], [#1], [#1, #1, #5], [], []]
        [ROLESOF(c), 'SHOP.NODE.NEXT' IN ROLESOF(z)] => [['SHOP.SAMPLE.C', 'SHOP.NODE.NEXT'], FALSE]
        TYPEOF(s) => ['SHOP.AMOUNT', 'SHOP.ANYTHING', 'SHOP.POINT', 'SHOP.SPOT']
        TYPEOF(weight) => ['SHOP.MASS', 'SHOP.NET_MASS', 'SHOP.AMOUNT', 'SHOP.ANYTHING', 'REAL', 'NUMBER']
        [TYPEOF(1), TYPEOF('a'), TYPEOF(TRUE), TYPEOF(nodes)] => [['INTEGER', 'REAL', 'NUMBER'], ['STRING'], ['BOOLEAN', 'LOGICAL'], ['LIST']]
        ['SHOP.MASS' IN TYPEOF(held), 'SHOP.NET_MASS' IN TYPEOF(held), held + 1, 'shop.spot' IN TYPEOF(s), 'OTHER.SPOT' IN TYPEOF(s)] => [TRUE, FALSE, 4.0, FALSE, FALSE]
        [('SHOP.' + s.name[2:1] + 'X') IN TYPEOF(s), ('SHOP.SPO' + NVL(?, 'T')) IN TYPEOF(s), SIZEOF(['SHOP.SPOT', 'SHOP.NODE'] * TYPEOF(s)), TYPEOF(a) = TYPEOF(b)] => [UNKNOWN, TRUE, 1, TRUE]
    ",
    );
}

#[test]
fn statements() {
    let algorithms = "
        FUNCTION counted(first, final, step : NUMBER) : LIST OF NUMBER;
          LOCAL all : LIST OF NUMBER := []; END_LOCAL;
          REPEAT i := first TO final BY step; INSERT(all, i, SIZEOF(all)); END_REPEAT; RETURN (all);
        END_FUNCTION;
        FUNCTION controlled : LIST OF INTEGER;
          LOCAL all : LIST OF INTEGER := []; END_LOCAL;
          REPEAT i := 1 TO 9 WHILE i < 8; IF i = 2 THEN SKIP; END_IF; IF i = 4 THEN ESCAPE; END_IF; all := all + i; END_REPEAT;
          REPEAT i := 5 TO 9 UNTIL i = 6; all := all + i; SKIP; END_REPEAT;
          REPEAT WHILE UNKNOWN; all := all + 0; END_REPEAT;
          RETURN (all);
        END_FUNCTION;
        FUNCTION chosen(x : INTEGER) : STRING;
          CASE x OF 1, 2 : RETURN ('low'); 3 : BEGIN ; RETURN ('three'); END; 4 : ; OTHERWISE : RETURN ('other'); END_CASE;
        END_FUNCTION;
        FUNCTION branch(x : LOGICAL) : INTEGER; IF x THEN RETURN (1); ELSE RETURN (2); END_IF; END_FUNCTION;
        PROCEDURE swap(VAR one, other : INTEGER; unchanged : INTEGER);
          unchanged := one; one := other; other := unchanged; RETURN; one := 0;
        END_PROCEDURE;
        FUNCTION swapped : LIST OF INTEGER;
          LOCAL all : LIST OF INTEGER := [1, 2, 3, 4]; copy : LIST OF INTEGER; END_LOCAL;
          copy := all; swap(all[1], all[3], all[2]); REMOVE(all, 4); INSERT(all, 0, 0); RETURN (all + copy);
        END_FUNCTION;
        FUNCTION aliased : LIST OF INTEGER;
          LOCAL all : LIST OF INTEGER := [1, 2]; i : INTEGER := 1; END_LOCAL;
          ALIAS e FOR all[i]; i := 2; e := e + 10; all[2] := all[1] + e; END_ALIAS; RETURN (all);
        END_FUNCTION;
        FUNCTION moved(given : point) : point;
          LOCAL own : point := given; END_LOCAL; own.x := 0.0; RETURN (own);
        END_FUNCTION;
        FUNCTION filled(low : INTEGER) : LIST OF INTEGER;
          LOCAL all : ARRAY [low : low + 1] OF INTEGER; END_LOCAL;
          all := [0 : 2]; all[low + 1] := 7; RETURN ([LOINDEX(all), all[low], all[low + 1]]);
        END_FUNCTION;
        FUNCTION nested(x : INTEGER) : INTEGER;
          FUNCTION added(y : INTEGER) : INTEGER; RETURN (x + y + extra); END_FUNCTION;
          PROCEDURE double; x := x * 2; END_PROCEDURE;
          CONSTANT extra : INTEGER := 100; END_CONSTANT;
          double; RETURN (added(1));
        END_FUNCTION;
        FUNCTION fibonacci(x : INTEGER) : INTEGER;
          IF x < 2 THEN RETURN (x); END_IF; RETURN (fibonacci(x - 1) + fibonacci(x - 2));
        END_FUNCTION;
        FUNCTION respelt(text : STRING) : STRING; text[2:3] := 'xyz'; RETURN (text); END_FUNCTION;
        FUNCTION distinct(all : LIST OF INTEGER) : SET OF INTEGER;
          LOCAL found : SET OF INTEGER := []; END_LOCAL;
          REPEAT i := 1 TO SIZEOF(all); found := found + all[i]; END_REPEAT; RETURN (found);
        END_FUNCTION;";
    check(algorithms, "
        [counted(1, 3, 1), counted(3, 1, -2), counted(2, 1, 1), counted(1, ?, 1), counted(0, 1, 0.5)] => [[1, 2, 3], [3, 1], [], [], [0, 0.5, 1.0]]
        controlled => [1, 3, 5, 6]
        [chosen(2), chosen(3), chosen(4), chosen(5), chosen(?)] => ['low', 'three', ?, 'other', 'other']
        [branch(TRUE), branch(UNKNOWN), branch(?)] => [1, 2, 2]
        swapped => [0, 3, 2, 1, 1, 2, 3, 4]
        aliased => [11, 22]
        [moved(p), p.x] => [point(0.0, 4.0), 3.0]
        filled(5) => [5, 0, 7]
        [nested(1), nested(2)] => [103, 105]
        fibonacci(80) => 23416728348467685
        respelt('abcd') => 'axyzd'
        SIZEOF(distinct(counted(1, 500, 1) + counted(1, 600, 1))) => 600
    ");
}

#[test]
fn instances_that_both_lack_a_value_may_or_may_not_be_equal() {
    check("", "
        [node('n', ?) = node('n', ?), node('n', ?) <> node('n', ?), node('n', ?) = node('m', ?), z = z] => [UNKNOWN, UNKNOWN, FALSE, TRUE]
        [VALUE_IN([node('n', ?)], node('n', ?)), VALUE_UNIQUE([node('n', ?), node('n', ?)])] => [UNKNOWN, UNKNOWN]
    ");
}

#[test]
fn an_aggregate_that_is_an_element_stays_one_and_takes_its_type() {
    let algorithms = "
        FUNCTION gathered(given : AGGREGATE OF GENERIC : g) : SET OF GENERIC : g;
          LOCAL all : SET OF GENERIC : g := []; END_LOCAL;
          REPEAT i := 1 TO SIZEOF(given); all := all + given[i]; END_REPEAT; RETURN (all);
        END_FUNCTION;
        FUNCTION without(all : BAG OF GENERIC; one : GENERIC) : BAG OF GENERIC; RETURN (all - one); END_FUNCTION;
        FUNCTION joined(all : LIST OF INTEGER; more : GENERIC) : LIST OF INTEGER; RETURN (all + more); END_FUNCTION;
        FUNCTION pairs : LIST OF ARRAY [0:1] OF INTEGER;
          LOCAL all : LIST OF ARRAY [0:1] OF INTEGER := []; row : LIST OF INTEGER := [1, 2]; END_LOCAL;
          all := all + row; INSERT(all, [3, 4], 1); all := all + [[5, 6]]; all := row + all; RETURN (all);
        END_FUNCTION;
        FUNCTION firsts(all : LIST OF ARRAY OF INTEGER) : LIST OF INTEGER;
          LOCAL found : LIST OF INTEGER := []; END_LOCAL;
          REPEAT i := 1 TO SIZEOF(all); found := found + all[i][0]; END_REPEAT; RETURN (found);
        END_FUNCTION;
        FUNCTION sets(rows : LIST OF LIST OF INTEGER) : LIST OF SET OF INTEGER; RETURN (rows); END_FUNCTION;";
    check(
        algorithms,
        "
        [gathered([[1, 2], [3], [1, 2]]), gathered([1, 2, 1])] => [[[1, 2], [3]], [1, 2]]
        [without([[1, 2], [3]], [3]), joined([1], [2, 3])] => [[[1, 2]], [1, 2, 3]]
        firsts(pairs) => [1, 1, 3, 5]
        sets([[1, 1], [2]]) => [[1], [2]]
    ",
    );
}

#[test]
fn a_var_argument_is_bound_when_the_call_starts() {
    let algorithms = "
        PROCEDURE advance(VAR index, element : INTEGER); index := index + 1; element := 0; END_PROCEDURE;
        FUNCTION advanced : LIST OF INTEGER;
          LOCAL all : LIST OF INTEGER := [5, 6]; i : INTEGER := 1; END_LOCAL;
          advance(i, all[i]); RETURN (all + i);
        END_FUNCTION;";
    check(algorithms, "advanced => [0, 6, 2]");
}

#[test]
fn only_the_names_from_typeof_and_rolesof_equal_other_spellings() {
    let schemas = "
        SCHEMA shop; USE FROM stock;
        ENTITY label; text, role : STRING; on : jar;
        WHERE LENGTH(text) = 8; text <> 'STOCK.JAR'; text = 'SHOP.JAR'; text LIKE 'SHOP*'; 'SHOP.JAR' <> 'STOCK.JAR';
          NOT (text IN ['STOCK.JAR']); role <> 'STOCK.JAR.LID'; LENGTH(role) = 12;
          text IN TYPEOF(on); TYPEOF(on) = [text]; SIZEOF(TYPEOF(on) - text) = 0; role IN ROLESOF(SELF);
          SIZEOF(QUERY(name <* TYPEOF(on) | (name = text) AND (name IN ['STOCK.JAR']))) = 1;
          SIZEOF(USEDIN(SELF, role)) = 1;
        END_ENTITY; END_SCHEMA;
        SCHEMA stock; ENTITY jar; lid : GENERIC_ENTITY; END_ENTITY; END_SCHEMA;";
    let data = file("#1=LABEL('SHOP.JAR','SHOP.JAR.LID',#2);#2=JAR(#1);");
    crate::with_report(schemas, &data, |report| {
        assert_eq!(report.problems, []);
        assert_eq!(report.tallies.iter().map(|tally| tally.passed).sum::<usize>(), 14);
    });
}
