//! The reader, without a schema.

use expect_test::expect;
use express_lsp_runtime::exchange::{Exchange, Literal, Parameter, Record, looks_like_exchange};

use crate::file;

fn value(exchange: &Exchange, parameter: Parameter<'_>) -> String {
    match parameter.literal() {
        Literal::Unset => "$".into(),
        Literal::Derived => "*".into(),
        Literal::Integer(number) => number.to_string(),
        Literal::Real(number) => format!("{number:?}"),
        Literal::String(text) => format!("<{text}>"),
        Literal::Binary(bits) => format!("%{bits}"),
        Literal::Enumeration(item) => format!(".{item}."),
        Literal::Reference(id) => format!("#{}", exchange.instance(id).number()),
        Literal::Dangling(number) => format!("#{number}?"),
        Literal::External => "outside".into(),
        Literal::List(all) => {
            format!("({})", all.map(|it| value(exchange, it)).collect::<Vec<_>>().join(" "))
        }
        Literal::Typed(typed) => record(exchange, typed),
    }
}

fn record(exchange: &Exchange, record: Record<'_>) -> String {
    let arguments: Vec<_> = record.arguments().map(|it| value(exchange, it)).collect();
    format!("{}({})", record.name(), arguments.join(" "))
}

/// Each instance, and then each fault with the text that it marks.
fn read(text: &str) -> String {
    let exchange = Exchange::read(text.into());
    let mut out = String::new();
    for instance in exchange.instances() {
        let records: String = instance.records().map(|it| record(&exchange, it)).collect();
        let broken = if instance.is_broken() { " broken" } else { "" };
        out += &format!("#{} {records}{broken}\n", instance.number());
    }
    for fault in exchange.faults() {
        out += &format!("{} at `{}`: {}\n", fault.rule.code(), &text[fault.range], fault.message);
    }
    out
}

const EVERY_KIND: &str = r#"#1=JAR($,*,-12,+3,1.5E-3,2.,'it''s',"2FF",.GLASS.,#20,#7,((1,2),()),MASS(2.5));
#20 = ( LID ( /* ; ' */ 'a;#5=B(' ) !PART(SIZES((1.,2.))) );"#;

#[test]
fn reads_every_kind_of_value() {
    expect![[r#"
        #1 JAR($ * -12 3 0.0015 2.0 <it's> %111111 .GLASS. #20 #7? ((1 2) ()) MASS(2.5))
        #20 LID(<a;#5=B(>)!PART(SIZES((1.0 2.0)))
    "#]]
    .assert_eq(&read(&file(EVERY_KIND)));
}

#[test]
fn line_breaks_mean_nothing_wherever_they_fall() {
    let text = file(&format!(r"{EVERY_KIND}#3=A('\X2\00E400F6\X0\\S\'');")).replace('\n', "");
    for ending in ["\n", "\r\n", "\r"] {
        for width in 1..40 {
            let lines: Vec<_> =
                text.as_bytes().chunks(width).map(String::from_utf8_lossy).collect();
            assert_eq!(read(&lines.join(ending)), read(&text), "{width}");
        }
    }
}

#[test]
fn decodes_each_directive() {
    let strings = r"#1=A('a\\b','\S\D\S\'','\PE\\S\P','\X\E9','\X2\03B103B2\X0\','\X2\D83DDE00\X0\','\X4\0001F600\X0\','a\N\b');";
    assert_eq!(read(&file(strings)), "#1 A(<a\\b> <Ä§> <а> <é> <αβ> <😀> <😀> <ab>)\n");
}

#[test]
fn takes_files_as_they_are_saved() {
    let plain = file("#1=JAR(.T.,1.E5);");
    let saved = format!("\u{feff}{}\u{1a}\0 sent by mail '", plain.to_lowercase());
    assert_eq!(read(&saved), "#1 JAR(.t. 100000.0)\n");
    assert!(looks_like_exchange(&saved) && looks_like_exchange("/* c */ ISO-10303-21;"));
    assert!(!looks_like_exchange("probe begin { exit() }") && !looks_like_exchange(""));
}

#[test]
fn one_fault_costs_one_instance() {
    let faulty = [
        "#2=B(1,,2);",
        "#2=B('open);",
        "#2=B(1,",
        "#2=B(1 2);",
        "#2=B(1)",
        "#2=B(1));",
        "#2 B(1);",
        "#2=",
        "#2=(B(1),C(2));",
        "#2=B(.T);",
        "#2=B(\"4F\");",
        "#2=B(1.2.3);",
        "#2=B(-inf);",
        "#2=B(1E5);",
        "#2=B(M(1,2));",
        "#2=B(#x);",
        "#2=B(99999999999999999999);",
        r"#2=B('C:\tmp');",
        "#2=B(,);/*\n#8=B();\n*/",
        "#2=B();;",
        "#2=B(); /* open",
        "#0=B();",
        "#1=B();",
        "stray words",
    ];
    let mut all = String::new();
    for line in faulty {
        let read = read(&file(&format!("#1=A('x');\n{line}\n#3=C('y',#1);")));
        let (first, rest) = read.split_once('\n').unwrap();
        assert_eq!(first, "#1 A(<x>)");
        assert!(rest.contains("#3 C(<y> #1)\n") && rest.matches("data-").count() == 1, "{read}");
        all += &rest.replace("#3 C(<y> #1)\n", "");
    }
    expect![[r##"
        #2 B(1) broken
        data-syntax at `,`: expected a value, found `,`
        #2 B() broken
        data-syntax at `'`: this string has no closing `'`
        #2 B(1) broken
        data-syntax at `,`: expected a value here
        #2 B(1) broken
        data-syntax at `2`: expected `,` or `)`, found `2`
        #2 B(1)
        data-syntax at `)`: expected `;` here
        #2 B(1) broken
        data-syntax at `)`: expected `;`, found `)`
        #2  broken
        data-syntax at `B`: expected `=`, found `B`
        #2  broken
        data-syntax at `=`: expected the name of an entity here
        #2 B(1) broken
        data-syntax at `,`: expected the name of an entity, or `)`, found `,`
        #2 B() broken
        data-syntax at `.T`: expected a value, found `.T`
        #2 B() broken
        data-syntax at `"4F"`: a binary is a digit from 0 to 3, and then hexadecimal digits
        #2 B() broken
        data-syntax at `1.2.3`: expected a value, found `1.2.3`
        #2 B() broken
        data-syntax at `-inf`: Part 21 has no NaN or infinity, so `-inf` is no number; the program that wrote it has computed an invalid value
        #2 B(100000.0)
        data-syntax at `1E5`: a real needs a digit and then a point, as in `0.5` or `1.E-5`
        #2 B(M(1 2)) broken
        data-syntax at `M(1,2)`: a typed value holds exactly one value; a list needs its own parentheses
        #2 B() broken
        data-syntax at `#x`: expected a value, found `#x`
        #2 B() broken
        data-limit at `99999999999999999999`: this number does not fit in 64 bits
        #2 B(<C:\tmp>)
        data-syntax at `\t`: this backslash starts no control directive; a plain one is written `\\`
        #2 B() broken
        data-syntax at `,`: expected a value, found `,`
        #2 B()
        data-syntax at `;`: expected an instance such as `#1=NAME(…);`, found `;`
        #2 B()
        data-syntax at `/*`: this comment has no closing `*/`
        #0 B()
        data-syntax at `#0`: the numbers of instances start at 1
        #1 B() broken
        data-syntax at `#1`: an earlier instance already has the number #1
        data-syntax at `stray`: expected an instance such as `#1=NAME(…);`, found `stray`
    "##]].assert_eq(&all);
}

#[test]
fn checks_the_header_and_the_frame() {
    let sound = file("#1=A();");
    let changes = [
        ("FILE_SCHEMA(('SHOP'));", ""),
        ("('SHOP')", "()"),
        ("(''),'2;1'", "('')"),
        ("'','',(''),('')", "'',$,(''),('')"),
        ("'','',(''),('')", "'','',(4),('')"),
        ("ENDSEC;\nDATA", "NOTE('');ENDSEC;\nDATA"),
        ("ENDSEC;\nDATA", "DATA"),
        ("DATA;", ""),
        ("ISO-10303-21;\nH", "H"),
        ("ENDSEC;\nEND-ISO-10303-21;", ""),
        ("A()", "A('Größe')"),
    ];
    let faults = changes.map(|(old, new)| read(&sound.replace(old, new)));
    let faults = faults.map(|read| read.split_once('\n').unwrap().1.to_owned());
    expect![[r#"
        data-syntax at `HEADER`: the header has no `FILE_SCHEMA`
        data-syntax at `FILE_SCHEMA(())`: `FILE_SCHEMA` names no schema
        data-syntax at `FILE_DESCRIPTION`: `FILE_DESCRIPTION` takes 2 arguments, but has 1
        data-syntax at `$`: the `time_stamp` of `FILE_NAME` must be a string
        data-syntax at `(4)`: the `author` of `FILE_NAME` must be a list of strings
        data-syntax at `NOTE`: `NOTE` is not a header entity; one of your own is written `!NOTE`
        data-syntax at `;`: expected `ENDSEC;` here
        data-syntax at `;`: expected `DATA;` here
        data-syntax at `HEADER`: expected `ISO-10303-21;`, found `HEADER`
        data-syntax at `;`: expected `END-ISO-10303-21;` before the end of the file
        data-encoding at `ö`: before edition 3, `ö` is written `\X2\00F6\X0\`; other programs may misread this and any like it
    "#]].assert_eq(&faults.concat());
    assert_eq!(read(&sound.replace("ENDSEC;\nDATA", "!NOTE('');ENDSEC;\nDATA")), "#1 A()\n");
}

#[test]
fn reads_sections_scopes_and_the_links_of_edition_3() {
    let data = "#1=&SCOPE #2=B(#9); ENDSCOPE /#2/ A(#2);\nENDSEC;\nDATA('more',('SHOP'));\n#3=C(#1,@4,#INCH);";
    let links = "ANCHOR;<top>=#1{kind:'a'};ENDSEC;REFERENCE;#9=<other.stp#x>;@4=<#y>;ENDSEC;DATA('one',('SHOP'));";
    expect![[r#"
        #2 B(outside)
        #1 A(#2)
        #3 C(#1 outside outside)
        data-unchecked at `ANCHOR`: anchors are read, but not checked
        data-unchecked at `REFERENCE`: references to other files are not followed, and what they name is not checked
    "#]].assert_eq(&read(&file(data).replace("2;1", "4;2").replace("DATA;", links)));
}

#[test]
fn finds_instances_however_they_are_numbered() {
    for numbers in
        [[5, 6, 7], [7, 5, 6], [1, 2, 9], [2, 3, u64::MAX], [u64::MAX - 2, u64::MAX - 1, u64::MAX]]
    {
        let text = file(&numbers.map(|number| format!("#{number} /* a */ = B\n();")).concat());
        let exchange = Exchange::read(text.as_str().into());
        for (index, number) in numbers.into_iter().enumerate() {
            let instance = exchange.find(number).unwrap();
            assert_eq!((instance.id().index(), instance.number()), (index, number));
            assert_eq!(&text[instance.records().next().unwrap().range()], "B\n()");
        }
        assert!(
            [0, 4, 8, 1 << 32, (1 << 32) + 5]
                .into_iter()
                .all(|number| exchange.find(number).is_none())
        );
    }
}

#[test]
fn refuses_deep_nesting_and_goes_on() {
    let read = read(&file(&format!("#1=A({});#2=B();", "(".repeat(100_000))));
    assert!(
        read.ends_with("#2 B()\ndata-limit at `(`: values nest more than 64 deep here\n"),
        "{read}"
    );
}

#[test]
fn every_range_lies_in_the_text_after_any_damage() {
    let mut random = fastrand::Rng::with_seed(21);
    let pieces =
        ["'", "(", ")", ";", "#", "=", "/*", "\\", "\n", "é", "ENDSEC;", "&SCOPE ", "\"", "."];
    for _ in 0..2000 {
        let mut text = file(EVERY_KIND);
        for _ in 0..random.usize(1..4) {
            let at = text.floor_char_boundary(random.usize(..text.len()));
            let end = text.floor_char_boundary(at + random.usize(..4));
            text.replace_range(at..end, pieces[random.usize(..pieces.len())]);
        }
        read(&text);
        let exchange = Exchange::read(text.as_str().into());
        for instance in exchange.instances() {
            assert!(text[instance.name_range()].starts_with('#'), "{text}");
            for argument in instance.records().flat_map(Record::arguments) {
                assert!(instance.range().contains_range(argument.range()), "{text}");
            }
        }
    }
}
