//! The formatter: its layout, and what it must never change.

use std::path::{Path, PathBuf};

use expect_test::{Expect, expect};
use express_lsp_syntax::SyntaxKind::{self, *};
use express_lsp_syntax::format::{Options, format, format_range};
use express_lsp_syntax::{MAX_DEPTH, Parse, span, tokens};

const NARROW: Options = Options { indent: 2, width: 60 };

/// One of each construct, for tests that scatter remarks and white space over it.
const EVERYTHING: &str = "
schema all_forms 'version 1';
use from other(a,b as c);reference from third;
constant limit:integer:=-2**3; origin:point:=item('')||point([0.0:3]);end_constant;
type size=string(8)fixed;where self like '@#';end_type;
type colour=extensible enumeration of(red,green);end_type;
type more=enumeration based_on colour with(blue);end_type;
type part=extensible generic_entity select(point,item);end_type;
entity item abstract supertype of(oneof(point,line)andor(left and right));name,code:optional size;
unique ur1:name,code;end_entity;
entity point subtype of(item);at:array[1:3]of optional unique real(6);
self\\item.name renamed title:size;derive far:boolean:={0<at[1]<=limit};
inverse lines:set[0:?]of line for line.ends;
where wr1:sizeof(query(l<*lines|not(l\\item.code[1:2]in['ab',\"00000041\"])and(l:<>:self)))=0;end_entity;
subtype_constraint kinds for item;abstract supertype;total_over(point,line);oneof(point,line);
end_subtype_constraint;
function first(all:aggregate:a of generic:t;n,m:integer):generic:t;
function inner:binary;return(%01);end_function;
local i:integer:=0;found:generic:t;end_local;
repeat i:=1 to n by 2 while i<m until false;if odd(i)then skip;else escape;end_if;end_repeat;
case n of 1,2:begin ;found:=all[1];end;otherwise:return(?);end_case;
alias head for all[1];return(head);end_alias;end_function;
procedure grow(var all:list of integer);insert(all,1,0);return;end_procedure;
rule some for(point,line);where sizeof(point)>sizeof(line)div 2;end_rule;
end_schema;";

fn content(text: &str) -> Vec<(SyntaxKind, &str)> {
    let solid = tokens(text).filter(|it| it.kind != WHITESPACE);
    solid.map(|it| (it.kind, &text[it.start..it.end])).collect()
}

/// Formats `text`, and checks what holds for every text.
fn formatted(text: &str, options: &Options) -> String {
    let once = format(text, options).unwrap_or_else(|error| panic!("{error:?} in\n{text}"));
    assert!(content(text) == content(&once), "tokens or remarks changed in\n{once}");
    let twice = format(&once, options).unwrap();
    let changed = once.lines().zip(twice.lines()).find(|(a, b)| a != b);
    assert!(once == twice, "a second run changed {changed:#?} with {options:?}");
    once
}

/// The layout of `body`, as the inside of a schema.
fn check(body: &str, expected: Expect) {
    let all = formatted(&format!("SCHEMA s;\n{body}\nEND_SCHEMA;"), &NARROW);
    expected.assert_eq(&all["SCHEMA s;\n\n".len()..all.len() - "\nEND_SCHEMA;\n".len()]);
}

fn schemas_below(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let within = |path: PathBuf| match path.extension() {
        _ if path.is_dir() => schemas_below(&path),
        Some(extension) if extension == "exp" => vec![path],
        _ => Vec::new(),
    };
    entries.flat_map(within).collect()
}

#[test]
fn every_construct() {
    expect![[r#"
        schema all_forms 'version 1';

        use from other
          (a,
           b as c);
        reference from third;

        constant
          limit  : integer := -2**3;
          origin : point   := item('') || point([0.0:3]);
        end_constant;

        type size = string(8) fixed;
        where
          self like '@#';
        end_type;

        type colour = extensible enumeration of (red, green);
        end_type;

        type more = enumeration based_on colour with (blue);
        end_type;

        type part = extensible generic_entity select (point, item);
        end_type;

        entity item
          abstract supertype of (oneof (point, line) andor (left and right));
          name, code : optional size;
        unique
          ur1: name, code;
        end_entity;

        entity point
          subtype of (item);
          at                           : array [1:3] of optional unique real(6);
          self\item.name renamed title : size;
        derive
          far : boolean := {0 < at[1] <= limit};
        inverse
          lines : set [0:?] of line for line.ends;
        where
          wr1: sizeof(query(l <* lines |
                            not (l\item.code[1:2] in ['ab', "00000041"]) and (l :<>: self))) = 0;
        end_entity;

        subtype_constraint kinds for item;
          abstract supertype;
          total_over (point, line);
          oneof (point, line);
        end_subtype_constraint;

        function first(all : aggregate:a of generic:t;
                       n, m : integer) : generic:t;
          function inner : binary;
            return (%01);
          end_function;

          local
            i     : integer := 0;
            found : generic:t;
          end_local;
          repeat i := 1 to n by 2
              while i < m
              until false;
            if odd(i) then
              skip;
            else
              escape;
            end_if;
          end_repeat;
          case n of
            1, 2:
              begin
                ;
                found := all[1];
              end;
            otherwise: return (?);
          end_case;
          alias head for all[1];
            return (head);
          end_alias;
        end_function;

        procedure grow(var all : list of integer);
          insert(all, 1, 0);
          return;
        end_procedure;

        rule some for (point,
                       line);
        where
          sizeof(point) > sizeof(line) div 2;
        end_rule;

        end_schema;
    "#]]
    .assert_eq(&formatted(EVERYTHING, &Options::default()));
}

#[test]
fn indent_and_width_are_options() {
    let text = "SCHEMA s;TYPE colour=ENUMERATION OF(red,green,blue);END_TYPE;END_SCHEMA;";
    assert!(formatted(text, &NARROW).contains("OF (red, green, blue);"));
    let narrower = formatted(text, &Options { indent: 4, width: 40 });
    assert!(narrower.contains("OF\n    (red,\n     green,\n     blue);"), "{narrower}");
}

#[test]
fn long_expressions_align_where_there_is_room_and_hang_where_there_is_none() {
    check(
        "ENTITY e; WHERE
         WR1: first_long_operand + second_long_operand + third_long_operand > 0;
         WR2: is_sound(first_long_argument, second_long_argument, third);
         WR3: SIZEOF(QUERY(part <* all_the_parts | part.mass > part.limit)) = 0;
         WR4: SIZEOF(QUERY(part <* parts | NOT (SIZEOF(QUERY(hole <* part.holes |
              ('WORKSHOP_SCHEMA.BLIND_HOLE' IN TYPEOF(hole)) OR hole.is_plugged)) = 0))) = 0;
         WR5: {the_lowest_value_allowed <= the_value_found < the_highest_value};
         WR6: SELF\\a_long_supertype_name.its_attribute\\another_entity.its_flag;
         END_ENTITY;",
        expect![[r#"
            ENTITY e;
            WHERE
              WR1: first_long_operand + second_long_operand +
                   third_long_operand > 0;
              WR2: is_sound(first_long_argument,
                            second_long_argument,
                            third);
              WR3: SIZEOF(QUERY(part <* all_the_parts |
                                part.mass > part.limit)) = 0;
              WR4: SIZEOF(QUERY(part <* parts |
                     NOT (SIZEOF(QUERY(hole <* part.holes |
                            ('WORKSHOP_SCHEMA.BLIND_HOLE' IN
                             TYPEOF(hole)) OR
                            hole.is_plugged)) = 0))) = 0;
              WR5: {the_lowest_value_allowed <=
                    the_value_found <
                    the_highest_value};
              WR6: SELF\a_long_supertype_name.its_attribute
                       \another_entity.its_flag;
            END_ENTITY;
        "#]],
    );
}

#[test]
fn colons_line_up_unless_one_name_is_far_longer() {
    check(
        "ENTITY e; id:STRING; description:OPTIONAL STRING;
         SELF\\a_rather_long_supertype.its_attribute : a_narrower_type_than_before;
         DERIVE n:INTEGER:=1; total:REAL:=2.0;
         mean:REAL:=the_sum_of_all_the_values / the_number_of_values; END_ENTITY;",
        expect![[r#"
            ENTITY e;
              id          : STRING;
              description : OPTIONAL STRING;
              SELF\a_rather_long_supertype.its_attribute :
                a_narrower_type_than_before;
            DERIVE
              n     : INTEGER := 1;
              total : REAL    := 2.0;
              mean  : REAL :=
                the_sum_of_all_the_values / the_number_of_values;
            END_ENTITY;
        "#]],
    );
}

#[test]
fn a_result_type_that_does_not_fit_takes_its_colon_along() {
    check(
        "FUNCTION grade(it : honey_harvest_record) : grade_for_the_breakfast_table; RETURN (?); END_FUNCTION;",
        expect![[r#"
            FUNCTION grade(it : honey_harvest_record)
              : grade_for_the_breakfast_table;
              RETURN (?);
            END_FUNCTION;
        "#]],
    );
}

#[test]
fn then_has_its_own_line_after_a_long_condition() {
    check(
        "PROCEDURE p; IF (the_first_condition > 0) AND (the_second_condition > 0) AND b THEN q;


         r; END_IF; END_PROCEDURE;",
        expect![[r#"
            PROCEDURE p;
              IF (the_first_condition > 0) AND
                 (the_second_condition > 0) AND b
              THEN
                q;

                r;
              END_IF;
            END_PROCEDURE;
        "#]],
    );
}

#[test]
fn remarks_stay_with_what_they_are_about() {
    check(
        "USE FROM other -- part 41
(a, b); USE FROM third;   -- part 42
TYPE t = ENUMERATION OF (a, (* first *)
b -- second
, (* third *) c); END_TYPE;
(* about e *)
ENTITY e; a : INTEGER; b : REAL; -- about b,
                                 -- at length
-- about c
c : REAL;
-- about the rules
WHERE WR1: (a > 0) -- positive
AND (b > 0);
--IP1:
END_ENTITY; -- e",
        expect![[r#"
            USE FROM other  -- part 41
              (a,
               b);
            USE FROM third; -- part 42

            TYPE t = ENUMERATION OF
              (a, (* first *)
               b  -- second
               , (* third *) c);
            END_TYPE;

            (* about e *)
            ENTITY e;
              a : INTEGER;
              b : REAL; -- about b,
                        -- at length
              -- about c
              c : REAL;
            -- about the rules
            WHERE
              WR1: (a > 0)  -- positive
                   AND (b > 0);
              --IP1:
            END_ENTITY; -- e
        "#]],
    );
}

#[test]
fn the_preamble_is_set_off_and_left_as_written() {
    let text =
        "\n\n  (* one *) (* two\n     lines *) SCHEMA s; END_SCHEMA; (*\"s\" end *)\n\n\n--  last ";
    let expected = "(* one *)\n(* two\n     lines *)\n\nSCHEMA s;\n\nEND_SCHEMA; (*\"s\" end *)\n\n--  last \n";
    assert_eq!(formatted(text, &NARROW), expected);
    assert_eq!(formatted(" \n", &NARROW), "");
    assert_eq!(formatted("-- nothing", &NARROW), "-- nothing\n");
}

#[test]
fn a_line_that_an_allow_remark_covers_is_neither_split_nor_joined() {
    check(
        "ENTITY e; a:INTEGER;
         b:REAL;c:REAL; -- express-lsp: allow(naming)
         WHERE
         -- express-lsp: allow(type-mismatch)
         WR1: first_long_operand+second_long_operand+third_long_operand
         > 0; END_ENTITY;",
        expect![[r#"
            ENTITY e;
              a : INTEGER;
              b : REAL; c : REAL; -- express-lsp: allow(naming)
            WHERE
              -- express-lsp: allow(type-mismatch)
              WR1: first_long_operand + second_long_operand + third_long_operand
                   > 0;
            END_ENTITY;
        "#]],
    );
}

#[test]
fn line_ends_and_marks_at_both_ends_are_kept() {
    for ending in ["\n", "\r\n", "\r"] {
        let text = format!("\u{feff}SCHEMA s;{ending}END_SCHEMA;\u{1a}");
        let expected = format!("\u{feff}SCHEMA s;{ending}{ending}END_SCHEMA;{ending}\u{1a}");
        assert_eq!(formatted(&text, &NARROW), expected);
    }
    let mixed = formatted("(* a\nb *)\nSCHEMA s;\r\n\r\nEND_SCHEMA; -- s\u{1a}", &NARROW);
    assert_eq!(mixed, "(* a\nb *)\r\n\r\nSCHEMA s;\r\n\r\nEND_SCHEMA; -- s\u{1a}");
}

#[test]
fn a_syntax_error_is_given_back() {
    let text = "SCHEMA s; ENTITY e a : REAL; END_ENTITY; END_SCHEMA;";
    let error = Parse::new(text).errors()[0].clone();
    assert_eq!(format(text, &NARROW), Err(error.clone()));
    assert_eq!(format_range(text, span(0, 1), &NARROW), Err(error));
}

fn with_range_formatted(text: &str, start: usize, end: usize) -> String {
    let mut result = text.to_owned();
    for (range, new) in format_range(text, span(start, end), &NARROW).unwrap().iter().rev() {
        result.replace_range(std::ops::Range::<usize>::from(*range), new);
    }
    result
}

#[test]
fn a_range_changes_only_its_own_lines() {
    let text =
        "SCHEMA s;\nENTITY   e;\n\n\n      a:REAL;  \n b:SET OF\nREAL;\nEND_ENTITY ;END_SCHEMA;";
    let (a, b) = (text.find("a:").unwrap(), text.find(" b:").unwrap());
    let only_a = text.replace("      a:REAL;  ", "  a : REAL;");
    assert_eq!(with_range_formatted(text, a, a), only_a);
    assert_eq!(with_range_formatted(text, a - 6, b), only_a);
    let only_b = text.replace(" b:SET OF\nREAL", "  b : SET OF REAL");
    assert_eq!(with_range_formatted(text, b, b + 2), only_b);
    assert_eq!(with_range_formatted(text, a - 7, a - 7), text);
    assert_eq!(with_range_formatted(text, 0, text.len() + 9), formatted(text, &NARROW));
}

#[test]
fn scattered_remarks_and_spaces_survive_and_settle() {
    const FILLERS: [&str; 12] = [
        "\n",
        "\n\n\n",
        "\t",
        " -- tail\n",
        "\n-- own\n",
        " -- tail\n      -- more\n",
        " (* in *) ",
        " (* end *)\n",
        "\n\n   (* lead *) ",
        " (* two\nlines *) ",
        " -- express-lsp: allow(x)\n",
        "\n(* express-lsp: allow(x) *)\n",
    ];
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let rarity = random.usize(3..60);
        let mut text = String::new();
        for token in tokens(EVERYTHING) {
            if random.usize(..rarity) == 0 {
                text.push_str(FILLERS[random.usize(..FILLERS.len())]);
            }
            text.push_str(&EVERYTHING[token.start..token.end]);
        }
        let options = Options { indent: random.usize(1..9), width: random.usize(40..120) };
        formatted(&text, &options);
        let start = random.usize(..text.len());
        let partly = with_range_formatted(&text, start, random.usize(start..=text.len()));
        assert!(content(&partly) == content(&text), "seed {seed}");
    }
}

#[test]
fn huge_and_deep_expressions_keep_the_output_in_proportion() {
    let constant =
        |value: String| format!("SCHEMA s;CONSTANT c:REAL:={value};END_CONSTANT;END_SCHEMA;");
    let depth = MAX_DEPTH - 2;
    let nested = format!("{}{}1{}", "f(1,".repeat(depth), "1+".repeat(5000), ")".repeat(depth));
    let run = move || {
        for text in [constant("1+".repeat(100_000) + "1"), constant(nested)] {
            let result = format(&text, &Options::default()).unwrap();
            assert!(result.len() < 8 * text.len(), "{} from {}", result.len(), text.len());
        }
    };
    std::thread::Builder::new().stack_size(16 << 20).spawn(run).unwrap().join().unwrap();
}

#[test]
#[ignore = "needs the corpus: set EXPRESS_LSP_SHARED"]
fn corpus_keeps_its_tokens_and_remarks_and_settles_in_one_run() {
    let shared = std::env::var_os("EXPRESS_LSP_SHARED").expect("EXPRESS_LSP_SHARED is not set");
    let paths = schemas_below(&Path::new(&shared).join("corpus"));
    assert!(paths.len() > 1000, "only {} schemas", paths.len());
    for path in paths {
        println!("{}", path.display());
        formatted(&String::from_utf8_lossy(&std::fs::read(path).unwrap()), &Options::default());
    }
}

#[test]
fn declarations_can_be_indented_within_the_schema() {
    let mut layout = express_lsp_syntax::format::Layout::from(NARROW);
    layout.indent_declarations = true;
    let text = "SCHEMA s;\n-- imports\nUSE FROM t;ENTITY e;a:REAL;WHERE a>0;END_ENTITY;\n-- last\nEND_SCHEMA;";
    assert_eq!(
        layout.format(text).unwrap(),
        "SCHEMA s;\n\n  -- imports\n  USE FROM t;\n\n  ENTITY e;\n    a : REAL;\n  WHERE\n    a > 0;\n  \
         END_ENTITY;\n\n  -- last\nEND_SCHEMA;\n"
    );
    let once = layout.format(EVERYTHING).unwrap();
    assert_eq!(layout.format(&once).unwrap(), once);
    assert!(once.lines().all(|line| line.len() <= NARROW.width), "{once}");
    assert_eq!(format(&once, &NARROW), format(EVERYTHING, &NARROW));
}
