//! Names in descriptions, and in the documents beside schemas.

use analysis::{Database, diagnostics, fixture};

use crate::check;

const MILL: &str = r#"//- modules/mill/arm.exp
SCHEMA Mill_arm;
ENTITY Wheel; span : NUMBER; WHERE WR1: span > 0; --IP1:
END_ENTITY;
ENTITY Paddle_wheel SUBTYPE OF (Wheel); SELF\Wheel.span RENAMED reach : INTEGER; END_ENTITY;
ENTITY Cog SUBTYPE OF (Wheel); SELF\Wheel.span : INTEGER; END_ENTITY;
FUNCTION turns (w : Wheel) : BOOLEAN; RETURN (EXISTS(w)); END_FUNCTION;
END_SCHEMA;
(*"Mill_arm.Wheel" It turns. *)
(*"Mill_arm.Wheel.__note:wear" It wears. *)
"#;

fn beside_mill(rest: &str) {
    check(&format!("{MILL}{rest}"));
}

fn only_message(text: &str) -> String {
    let mut db = Database::default();
    let file = fixture::load(&mut db, fixture::split(text))[0];
    let [only] = diagnostics(&db, file) else { panic!("{:?}", diagnostics(&db, file)) };
    only.message.clone()
}

#[test]
fn a_tag_names_a_redeclared_attribute_as_it_is_declared() {
    beside_mill(
        r#"(*"Mill_arm.Cog.SELF\Wheel.span" In teeth. *)
(*"Mill_arm.Paddle_wheel.self\Wheel.span" See <<express:Mill_arm.Cog.SELF\Wheel.span,span>>. *)
(*"«Mill_arm.Cog.span»repeated-tag" The same attribute. *)
(*"Mill_arm.Cog.SELF\Wheel.«rim»dangling-tag" *)
(*"Mill_arm.Cog.SELF\«Paddle_wheel»dangling-tag.span" *)
(*"Mill_arm.Cog.SELF\«Wheel»dangling-tag" *)
"#,
    );
}

#[test]
fn only_a_function_has_a_result_and_only_a_schema_has_anchors() {
    beside_mill(
        r#"(*"Mill_arm.turns.return" <<express:Mill_arm.short_listing>> <<express:Mill_arm.turns.return>> *)
(*"Mill_arm.Wheel.«return»dangling-tag" <<express:Mill_arm.required_am_arms>> *)
(*"Mill_arm.«short_listing»dangling-tag" <<express:Mill_arm.Cog.«short_listing»dangling-link>> *)
"#,
    );
}

#[test]
fn a_key_has_one_description_but_any_number_of_notes() {
    beside_mill(
        r#"(*"«mill_arm.WHEEL»repeated-tag" Again. *)
(*"Mill_arm.Wheel.__note" One. *) (*"Mill_arm.Wheel.__note" Two. *)
(*"«Mill_arm.Wheel.__note:wear»repeated-tag" Again. *)
(*"Mill_arm.Wheel.wr:IP1" One. *) (*"«Mill_arm.Wheel.wr:IP1»repeated-tag" Two. *)
(*"Mill_arm.Wheel.«__exmaple»dangling-tag" *) (*"Mill_arm.Wheel.__provenance" *)
--"Mill_arm.Cog" One line,
--"Mill_arm.Cog" and another.
//- weir.exp
SCHEMA weir; END_SCHEMA;
(*"«Mill_arm.Cog»misplaced-tag" *)
(*"weir" <<express:Mill_arm.Wheel.__note:wear>> <<express:Mill_arm.Wheel.wr:IP1>>
<<express:Mill_arm.Wheel.«__note:rot»dangling-link>> <<express:Mill_arm.Cog.«wr:IP1»dangling-link>>
«<<express:»dangling-linkMill_arm.Cog> *)
"#,
    );
}

#[test]
fn links_in_asciidoc_are_checked_where_they_are_live() {
    let text = "//- part/scope.adoc
A <<express:Mill_arm.Wheel,a wheel,
or two>> and <<express:Mill_arm.«Weel»dangling-link>> in <<express:«Mil_arm»dangling-link>>.
// <<express:Mill_arm.Gone>>
\\<<express:Mill_arm.Gone>> `+<<express:Mill_arm.Gone>>+` <<express:{{ schema.id }}>> <<other>>

----
<<express:Mill_arm.Gone>>
----

Sails
-----
<<express:Mill_arm.«Sail»dangling-link>> «<<express:»dangling-linkMill_arm.Wh

// express-lsp: allow(dangling-link)
<<express:Mill_arm.Gone>>

== Change history

=== Edition 2
<<express:Mill_arm.Gone>>

== Change management
<<express:Mill_arm.«Gone»dangling-link>>
//- part/ag-change-history.adoc
<<express:Mill_arm.Gone>>
";
    beside_mill(text);
}

#[test]
fn keys_and_links_in_xml_are_checked() {
    beside_mill(
        r#"//- modules/mill/arm_descriptions.xml
<ext_descriptions>
<ext_description linkend="Mill_arm.Wheel.wr:WR1">A <express_ref linkend="mill:arm:Mill_arm.«Sail»dangling-link"/></ext_description>
<ext_description linkend="Mill_arm.Cog.SELF\Wheel.span"><express_ref linkend="mill::Mill_arm.C&#111;g"/></ext_description>
<ext_description linkend="«Mill_arm.Cog.span»repeated-tag"/>
<ext_description linkend="Mill_arm.«Weel»dangling-tag"/><ext_description linkend=""/>
<!-- <ext_description linkend="Mill_arm.Gone"/> -->
«<p»document-syntax>
//- modules/mill/module.xml
<module name="mill"><changes><express_ref linkend="mill:arm:Mill_arm.Gone"/></changes>
<purpose><express_ref linkend="mill:arm:Mill_arm.«Gone»dangling-link"/></purpose></module>
//- shop/product_descriptions.xml
<products><p></products>
"#,
    );
}

#[test]
fn a_manifest_names_the_schema_of_the_file_that_it_lists() {
    beside_mill(
        "//- part/weir.exp
SCHEMA weir; END_SCHEMA;
//- part/schemas.yaml
schemas:
  Mill_arm: {path: ../modules/mill/arm.exp}
  «Mill_mim»dangling-link: {path: ../modules/mill/arm.exp}
  weir: ~
  «sluice»dangling-link: nil
//- part/more-schemas.yml
path: ..
schemas:
- part/weir.exp
- id: «weir»dangling-link
  path: modules/mill/arm.exp
//- part/moved-schemas.yaml
schemas:
  «Mill_arm»dangling-link: {path: ../modules/mil/arm.exp}
//- part/linked-schemas.yaml
schemas:
  Mill_arm: {path: ../linked/mill/arm.exp}
//- part/old-schemas.yaml
schemas:
	«weir: weir.exp»document-syntax
//- api/schemas.yaml
schemas:
  Pet: {type: object}
  Owner:
",
    );
}

#[test]
fn a_manifest_is_read_in_each_form() {
    let files = |text| syntax::mapping::manifest::Manifest::parse(text).unwrap().files;
    for text in [
        "schemas:\n  a: ~\n  b: {path: x/y.exp}",
        "\u{feff}path: ~\nschemas:\n  a: nil\n  b: x/y.exp",
        "schemas:\n- a\n- x/y.exp",
        "schemas:\n- id: a\n- {name: b, path: x/y.exp}",
        "schemas:\n- a:\n- b:\n    path: x/y.exp",
        "- a.exp\n- path: x/y.exp",
        "schemas: !!map\n  &first a: !!null\n  b: {path: &file !!str x/y.exp}",
        "file: &file x/y.exp\nschemas:\n  a:\n  b: *file",
        "base: &base {b: x/y.exp}\nschemas:\n  a:\n  <<: *base",
        "schemas:\n  a:\n---\nschemas:\n  b: x/y.exp",
    ] {
        assert_eq!(files(text), ["a.exp", "x/y.exp"], "{text}");
    }
    let two_roots = "path: here\nschemas: [a]\n---\npath: there\nschemas: [b]";
    assert!(syntax::mapping::manifest::Manifest::parse(two_roots).is_err());
}

#[test]
fn a_parenthesis_that_breaks_a_remark_is_the_fault() {
    let schema = "SCHEMA s; END_SCHEMA;\n";
    check(&format!("{schema}(*\"s\" A star «(*»syntax) marks it. *)\n(* More. *)"));
    check(&format!("{schema}(* All files «(*»syntax.exp) are read. *)"));
    check(&format!("{schema}«(*»syntax Not closed.\n(* a) this b) that *)"));
    check(&format!("{schema}(*\"s\" It (see **s*«*)»syntax is small. *)"));
    assert!(only_message(&format!("{schema}(* (*) *)")).contains("opens a nested remark"));
}

#[test]
fn a_message_shows_a_line_break_as_an_escape() {
    let text = "SCHEMA s; ENTITY a; WHERE WR1: 'S.\n A' IN TYPEOF(SELF); END_ENTITY; END_SCHEMA;";
    assert_eq!(only_message(text), r"'S.\n A' names nothing: `s` has no entity or type `\n A`");
}
