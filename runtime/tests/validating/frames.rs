//! The text around and between the instances: sections, lax forms, code pages, and what follows the end.

use expect_test::expect;
use express_lsp_runtime::exchange::{Exchange, Literal, Storage};
use express_lsp_runtime::{Options, validate_under};

use crate::{file, problems, problems_in, shop};

/// Each problem that is found without a schema, with the text that it marks.
fn faults_as(text: &str, storage: Storage, is_strict: bool) -> String {
    let (db, exchange) =
        (analysis::Database::default(), Exchange::read_stored(text.into(), storage));
    let mut options = Options::default();
    options.is_strict = is_strict;
    let mut lines = String::new();
    for problem in validate_under(&db, &[], &exchange, &options).problems {
        lines += &format!(
            "{} at `{}`: {}\n",
            problem.rule.code(),
            &text[problem.range],
            problem.message
        );
    }
    lines
}

fn faults(text: &str) -> String {
    faults_as(text, Storage::Utf8, false)
}

#[test]
fn control_characters_mean_nothing_inside_a_token() {
    let text = file("#1\t0=JA\u{c}R(1.\t5,'a\tb',.T\t.);");
    let exchange = Exchange::read(text.as_str().into());
    let record = exchange.find(10).unwrap().records().next().unwrap();
    let values: Vec<_> = record.arguments().map(|argument| argument.literal()).collect();
    assert!(
        matches!(&values[..], [Literal::Real(1.5), Literal::String(text), Literal::Enumeration(item)] if text == "ab" && item == "T")
    );
    assert_eq!((record.name(), faults(&text)), ("JAR", String::new()));
}

#[test]
fn lax_forms_get_one_note_or_one_each() {
    let lax = file(r#"#1=Jar(.t.,1.e2,"0f");#2=jar(.f.,'\X\e9');"#)
        .replace("(''),'2;1'", "(),'2;1'")
        .replace("FILE_NAME(''", &format!("FILE_NAME('{}'", "x".repeat(257)))
        .replace("SHOP", "Shop");
    expect![[r#"
        data-lax at ``: Part 21 forbids UTF-16, an empty list in the header, a header string of over 256 characters, lower case in the name of a schema, lower case in a keyword, lower case in an enumeration value, a lower-case `e` in a real and lower case in hexadecimal digits; the meaning is clear, so the file is read as usual
    "#]].assert_eq(&faults_as(&lax, Storage::Utf16, false));
    expect![[r#"
        data-lax at ``: Part 21 forbids a byte-order mark; only the first is marked
        data-lax at `()`: Part 21 forbids an empty list in the header; only the first is marked
        data-lax at `'x…'`: Part 21 forbids a header string of over 256 characters; only the first is marked
        data-lax at `'Shop'`: Part 21 forbids lower case in the name of a schema; only the first is marked
        data-lax at `Jar`: Part 21 forbids lower case in a keyword; only the first is marked
        data-lax at `.t.`: Part 21 forbids lower case in an enumeration value; only the first is marked
        data-lax at `1.e2`: Part 21 forbids a lower-case `e` in a real; only the first is marked
        data-lax at `"0f"`: Part 21 forbids lower case in hexadecimal digits; only the first is marked
    "#]]
        .assert_eq(&faults_as(&lax, Storage::Utf8WithMark, true).replace(&"x".repeat(257), "x…"));
    assert!(faults(&file("").replace("ENDSEC;\nEND", "endsec;\nEND")).contains("at `endsec`"));

    let sound = file(r#"#1=JAR(.T.,1.E2,-1.5E-300,"0F",'lower \X\E9');"#)
        .replace("FILE_NAME(''", &format!("FILE_NAME('{}'", r"\X\E9".repeat(256)));
    assert_eq!(faults_as(&sound, Storage::Utf8, true), "");
}

#[test]
fn nan_and_infinity_are_named() {
    for word in
        ["INF", "-inf", "+Infinity", "NaN", "nan.", "-nan(ind).", "1.#INF", "-1.#IND00", "1.#QNAN"]
    {
        for arguments in [format!("{word},1"), format!("(0.,{word})"), format!("DEPTH({word})")] {
            let found = faults(&file(&format!("#1=A({arguments});#2=B();")));
            assert!(
                found.contains("Part 21 has no NaN or infinity") && found.lines().count() == 1,
                "{found}"
            );
        }
    }
    assert_eq!(faults(&file("#1=INF(NAN(1.),INFO(2),.NAN.,'inf');")), "");
}

#[test]
fn a_faulty_directive_is_named() {
    let text = file(r"#1=A('\PZ\');#2=A('\X2\00E\X0\');#3=A('\X\G1');#4=A('C:\Parts');");
    expect![[r#"
        data-syntax at `\P`: `\PZ\` names an unknown code page: `\PA\` to `\PI\` are ISO 8859-1 to 8859-9
        data-syntax at `\X`: `\X2\` takes four hexadecimal digits for each character, and then `\X0\`
        data-syntax at `\X`: `\X\` takes two hexadecimal digits
        data-syntax at `\P`: this backslash starts no control directive; a plain one is written `\\`
    "#]].assert_eq(&faults(&text));
}

#[test]
fn an_unknown_code_page_gets_one_warning_and_no_error() {
    // Double-byte text, as Windows-1252 reads it. The second byte of one pair is a backslash.
    let text = file("#1=TIN('ÂÌ²èºì•\\');#2=TIN('seventy');");
    for storage in [Storage::CodePage, Storage::Unknown] {
        let found = faults_as(&text.replace("2;1", "4;1"), storage, false);
        assert!(
            found.contains("code page") && !found.contains("X2") && found.lines().count() == 1,
            "{found}"
        );
    }
    expect![[r#"
        #1 data-encoding: this text is in a code page that the file does not name, so its characters outside ASCII may be misread; convert the file from that code page, or export it again
        #2 wrong-size: `name` has 7 characters, but takes at most 6
    "#]]
        .assert_eq(&problems_in(&shop("ENTITY tin; name : STRING(6); END_ENTITY;"), &text));
}

#[test]
fn sections_follow_clause_11() {
    let with = |first: &str, second: &str| {
        faults(&file(&format!("#1=A();ENDSEC;{second};#2=A();")).replacen(
            "DATA;",
            &format!("{first};"),
            1,
        ))
    };
    let named = "DATA('a',('SHOP'))";
    assert_eq!(with(named, "DATA('b',('SHOP'))"), "");
    let faulty = [
        "DATA",
        named,
        "DATA('b',('FARM'))",
        "DATA('b')",
        "DATA('b',('SHOP','SHOP'))",
        "DATA('b',())",
    ];
    expect![[r#"
        data-syntax at `DATA`: of several sections, each has a name and a schema, as in `DATA('name',('SCHEMA'))`
        data-syntax at `DATA('a',('SHOP'))`: an earlier section already has this name
        data-syntax at `DATA('b',('FARM'))`: `FILE_SCHEMA` does not list this section's `FARM`
        data-syntax at `DATA('b')`: a section has a name and one schema, as in `DATA('name',('SCHEMA'))`
        data-syntax at `DATA('b',('SHOP','SHOP'))`: a section has a name and one schema, as in `DATA('name',('SCHEMA'))`
        data-syntax at `DATA('b',())`: a section has a name and one schema, as in `DATA('name',('SCHEMA'))`
    "#]].assert_eq(&faulty.map(|second| with(named, second)).concat());

    let empty = file("").replace("DATA;\n\nENDSEC;", "");
    assert!(faults(&empty).contains("expected `DATA;`"));
    assert_eq!(faults(&empty.replace("2;1", "4;1")), "");
}

#[test]
fn a_section_of_an_unlisted_schema_is_checked_all_the_same() {
    let data = file("#1=ITEM(1);").replace("DATA;", "DATA('a',('SHPO'));");
    let found = problems_in(&shop("ENTITY item; END_ENTITY;"), &data);
    assert!(found.contains("does not list") && found.contains("#1 argument-count"), "{found}");
    assert_eq!(problems("ENTITY item; END_ENTITY;", "#1=ITEM();"), "");
}

#[test]
fn no_data_hides_after_the_end() {
    let one = file("#1=A();");
    for rest in [
        &one,
        &one.to_lowercase(),
        &format!("it's mine\u{feff}{one}"),
        "/* late */ #2=A();",
        "DATA;",
    ] {
        let found = faults(&format!("{one}{rest}"));
        assert!(found.starts_with("data-syntax") && found.contains("is not checked"), "{rest}");
    }
    for rest in
        ["SIGNATURE;QUJD ENDSEC;", "/* ISO-10303-21; */", "END-ISO-10303-21;", "see ISO-10303-21"]
    {
        assert_eq!(faults(&format!("{one}{rest}")), "", "{rest}");
    }
}
