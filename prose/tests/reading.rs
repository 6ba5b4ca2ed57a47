//! AsciiDoc, XML and formulas, each read into the one tree.

use expect_test::expect;
use express_lsp_prose::{Block, Formula, Notation, Prose, asciidoc, xml};
use syntax::{TextRange, TextSize};

fn whole(text: &str) -> TextRange {
    TextRange::up_to(TextSize::of(text))
}

fn shown(prose: &Prose) -> String {
    let blocks = prose.blocks.iter().map(|block| format!("{block:?}\n"));
    blocks.chain(prose.faults.iter().map(|fault| format!("fault: {fault}\n"))).collect()
}

fn adoc(text: &str) -> String {
    let mut load = |path: &str| match path {
        "parts/outer.adoc" => Ok("Outer.\n\ninclude::inner.adoc[]".to_owned()),
        "parts/inner.adoc" => Ok("Inner.".to_owned()),
        "twice.adoc" => Ok("include::again.adoc[]\ninclude::again.adoc[]".to_owned()),
        "again.adoc" => Ok("include::twice.adoc[]\ninclude::twice.adoc[]".to_owned()),
        _ => Err("there is no such file".to_owned()),
    };
    shown(&asciidoc::read(text, &[whole(text)], &mut load).prose)
}

#[test]
fn marks_within_a_paragraph() {
    let text = r#"A **mill** is _old_: <<express:mill.wheel,the wheel>>, <<express:mill.wheel.wr:WR1>>,
<<express:mill.wheel.SELF\part.id>>, <<race>>, https://example.org?a=1&b=2[a guide] and term:[weir].

stem:[R_1 = "semi_axis_1" < 2] and latexmath:[a < b[0\]]{nbsp}x^2^ &alpha; {localdate}.footnote:[Or less.]

+++<b onclick="x">+++ pass:[<i>] <u> image:a b.png[A & B]"#;
    expect![[r#"
        Paragraph([Text("A "), Styled(Strong, [Text("mill")]), Text(" is "), Styled(Emphasis, [Text("old")]), Text(": "), Name { target: "mill.wheel", at: Some(31..41), label: [Text("the wheel")] }, Text(", "), Name { target: "mill.wheel.wr:WR1", at: Some(65..82), label: [Text("WR1")] }, Text(",\n"), Name { target: "mill.wheel.SELF\\part.id", at: Some(96..119), label: [Text("id")] }, Text(", "), CrossReference { anchor: "race", label: [] }, Text(", "), Link { address: "https://example.org?a=1&b=2", label: [Text("a guide")] }, Text(" and weir.")])
        Paragraph([Formula(Formula { notation: AsciiMath, text: "R_1 = \"semi_axis_1\" < 2" }), Text(" and "), Formula(Formula { notation: Latex, text: "a < b[0]" }), Text("\u{a0}x"), Styled(Superscript, [Text("2")]), Text(" "), Entity("alpha"), Text(" {localdate}."), Footnote([Text("Or less.")])])
        Paragraph([Text("<b onclick=\"x\"> <i> <u> "), Image { path: "a b.png", alt: "A & B" }])
    "#]].assert_eq(&adoc(text));
}

#[test]
fn blocks_of_asciidoc() {
    let text = "
    [[race]]
    .The race
    ====
    image::race.png[]
    ====

    [example]
    A leat.

    NOTE: It is wet.

    [loweralpha]
    . one
    * inner

    //

    weir:: a low dam

    .Falls
    |===
    | Mill | Fall

    2+| none
    |===

    [stem]
    ++++
    a < b

    c
    ++++

    ++++
    <script>
    ++++

    == 1. The *wheel*

    * [[[part41,ISO 10303-41]]], _Fundamentals_

    ----
    left <<open>>";
    expect![[r#"
        Anchor("race")
        Figure([Text("The race")], [Paragraph([Image { path: "race.png", alt: "" }])])
        Aside(Example, [Paragraph([Text("A leat.")])])
        Aside(Note, [Paragraph([Text("It is wet.")])])
        List(Counted { style: 'a', start: 1 }, [[Paragraph([Text("one")]), List(Bullets, [[Paragraph([Text("inner")])]])]])
        Definitions([([Text("weir")], [Paragraph([Text("a low dam")])])])
        Table([Text("Falls")], [[Cell { is_heading: true, columns: 1, rows: 1, blocks: [Paragraph([Text("Mill")])] }, Cell { is_heading: true, columns: 1, rows: 1, blocks: [Paragraph([Text("Fall")])] }], [Cell { is_heading: false, columns: 2, rows: 1, blocks: [Paragraph([Text("none")])] }]])
        Formula(Formula { notation: AsciiMath, text: "a < b" })
        Formula(Formula { notation: AsciiMath, text: "c" })
        Code("<script>")
        Section([Text("1. The "), Styled(Strong, [Text("wheel")])], [List(Bullets, [[Paragraph([Text("["), Anchor("part41"), Text("ISO 10303-41], "), Styled(Emphasis, [Text("Fundamentals")])])]]), Code("left <<open>>")])
        fault: closing marker for delimited block not found
    "#]].assert_eq(&adoc(text));
    assert_eq!(adoc(&text.replace('\n', "\r\n")), adoc(text));
}

#[test]
fn includes_are_loaded_or_refused_and_come_to_an_end() {
    expect![[r#"
        Paragraph([Text("Outer.")])
        Paragraph([Text("Inner.")])
        Paragraph([NotIncluded { path: "/absent.adoc", reason: "there is no such file" }])
    "#]]
    .assert_eq(&adoc("include::parts/outer.adoc[]\n\ninclude::/absent.adoc[]"));
    assert!(adoc("include::twice.adoc[]").contains("too many includes"));
}

#[test]
fn stepmod_xml() {
    let text = r#"<purpose> A <b>mill</b> &amp; its <express_ref linkend="mill:arm:Mill_arm.Wheel"/>&nbsp;&mu;.
<li>one</li> <li>two <note number="4">wet</note></li>
<ol type="a"><li>H<sub>2</sub>O</li></ol>
<figure id="race" number="1"><title>The race</title><img src="race.png"/></figure>
<table caption="Falls" number="2"><tr><th colspan="2">Mill</th></tr></table>
<p>See <module_ref linkend="weir:1_scope">Weir</module_ref>, <module_ref linkend="mill:4_entities:table:2"/>.</p>
<script>x</script><screen>a &lt; b</screen></purpose>"#;
    expect![[r#"
        Paragraph([Text("A "), Styled(Strong, [Text("mill")]), Text(" & its "), Name { target: "Mill_arm.Wheel", at: Some(34..82), label: [Text("Wheel")] }, Text("\u{a0}"), Entity("mu"), Text(".")])
        List(Bullets, [[Paragraph([Text("one")])], [Paragraph([Text("two")]), Aside(Note, [Paragraph([Text("wet")])])]])
        List(Counted { style: 'a', start: 1 }, [[Paragraph([Text("H"), Styled(Subscript, [Text("2")]), Text("O")])]])
        Anchor("race")
        Figure([Text("The race")], [Paragraph([Image { path: "race.png", alt: "" }])])
        Anchor("table-2")
        Table([Text("Falls")], [[Cell { is_heading: true, columns: 2, rows: 1, blocks: [Paragraph([Text("Mill")])] }]])
        Paragraph([Text("See "), Module { name: "weir", label: [Text("Weir")] }, Text(", "), CrossReference { anchor: "table-2", label: [] }, Text(".")])
        Paragraph([Text("x")])
        Code("a < b")
        fault: `<script>` is not known, so only its text is shown
    "#]].assert_eq(&shown(&xml::read(text, whole(text))));
    for cut in 0..text.len() {
        xml::read(&text[..cut], whole(&text[..cut]));
    }
    let deep = format!("<a>{}x", "<note>".repeat(10_000));
    assert!(matches!(xml::read(&deep, whole(&deep)).blocks[..], [Block::Aside(..)]));
}

#[test]
fn formulas_become_mathml_and_their_text_stays_text() {
    let formulas = [
        (Notation::AsciiMath, r#"R_1 = "semi_axis_1""#),
        (Notation::AsciiMath, "sum_(i=1)^n (a+1)/2 < sqrt(bb x) - sin alpha"),
        (Notation::AsciiMath, "[[1,0],[0,1]]"),
        (Notation::AsciiMath, r#""<img src=x>" color(red" onclick="x)(y)"#),
        (Notation::Latex, r"$\frac{a}{2} < \text{<b>}$"),
        (Notation::Latex, r"\operatorname{<img src=x>}"),
        (Notation::Latex, r"\frac{a"),
    ];
    let lines = formulas.map(|(notation, text)| match Formula::new(notation, text).mathml(false) {
        Ok(mathml) => mathml + "\n",
        Err(reason) => format!("error: {reason}\n"),
    });
    expect![[r#"
        <math><mrow><msub><mi>R</mi><mn>1</mn></msub><mo>=</mo><mtext>semi_axis_1</mtext></mrow></math>
        <math><mrow><munderover><mo>∑</mo><mrow><mi>i</mi><mo>=</mo><mn>1</mn></mrow><mi>n</mi></munderover><mfrac><mrow><mi>a</mi><mo>+</mo><mn>1</mn></mrow><mn>2</mn></mfrac><mo>&lt;</mo><msqrt><mrow><mrow class="font-bb"><mi>x</mi></mrow></mrow></msqrt><mo>−</mo><mrow><mi>sin</mi><mspace width="0.1em"></mspace><mi>α</mi></mrow></mrow></math>
        <math><mrow><mrow><mo>[</mo><mtable><mtr><mtd><mrow><mn>1</mn></mrow></mtd><mtd><mrow><mn>0</mn></mrow></mtd></mtr><mtr><mtd><mrow><mn>0</mn></mrow></mtd><mtd><mrow><mn>1</mn></mrow></mtd></mtr></mtable><mo>]</mo></mrow></mrow></math>
        <math><mrow><mtext>&lt;img src=x&gt;</mtext><mrow><mi>y</mi></mrow></mrow></math>
        <math><mfrac><mrow><mi>a</mi></mrow><mrow><mn>2</mn></mrow></mfrac><mo>&lt;</mo><mtext>&lt;b&gt;</mtext></math>
        error: the name of an operator holds `<`, `>` or `&`
        error: unbalanced group found, expected it to be closed with `}`
    "#]].assert_eq(&lines.concat());
}
