//! Renaming, navigating and allowing in descriptions, documents, and every style of XML and YAML.

use analysis::fixture;
use expect_test::expect;

use crate::library::{Library, Session};

const ARM: &str = "//- mill/arm.exp
SCHEMA Mill_arm;
ENTITY Wheel; span : NUMBER; END_ENTITY;
ENTITY Cog SUBTYPE OF (Wheel); SELF\\Wheel.span : INTEGER; END_ENTITY;
END_SCHEMA;
";

const MIM: &str = "//- mill/mim.exp
SCHEMA Mill_mim;
ENTITY disc; size : REAL; END_ENTITY;
ENTITY gear SUBTYPE OF (disc); END_ENTITY;
END_SCHEMA;
";

fn mill(rest: &str) -> Library {
    Library(fixture::split(&format!("{MIM}{ARM}{rest}")))
}

fn renamed(library: Library, path: &str, place: &str, name: &str) -> String {
    let session = library.edit(path, &place.replace("$0", ""), place).open();
    match session.ide.rename(session.at, name) {
        Ok(change) => {
            let after = session.apply(&change);
            assert_eq!(after.faults(), session.faults());
            session.new_lines(&after)
        }
        Err(reason) => reason,
    }
}

fn documented() -> Library {
    mill(
        r#"(*"Mill_arm.Wheel" A **Wheel** has a **span**. *)
(*"Mill_arm.Wheel.span" Of the **wheel**. *)
(*"Mill_arm.Cog" A **Cog** is no plain **Wheel**. *)
(*"Mill_arm.Cog.SELF\Wheel.span" Whole. *)
//- mill/arm_descriptions.xml
<ext_description linkend="Mill_arm.Wh&#101;el">A <b>Wheel</b>.</ext_description>
<ext_description linkend="Mill_arm.Cog">A <b>Wheel</b>.</ext_description>
//- part/scope.adoc
The <<express:Mill_arm.Wheel.span,Wheel.span>> of <<express:Mill_arm.Wheel,a Wheel>>.

== Change history
It gained <<express:Mill_arm.Wheel,Wheel>>.
//- mill/schemas.yaml
schemas:
  Mill_arm:
    path: arm.exp
"#,
    )
}

#[test]
fn a_rename_reaches_documents_and_its_own_description_but_no_history() {
    expect![[r#"
        mill/arm.exp
        +ENTITY Rotor; span : NUMBER; END_ENTITY;
        +ENTITY Cog SUBTYPE OF (Rotor); SELF\Rotor.span : INTEGER; END_ENTITY;
        +(*"Mill_arm.Rotor" A **Rotor** has a **span**. *)
        +(*"Mill_arm.Rotor.span" Of the **Rotor**. *)
        +(*"Mill_arm.Cog.SELF\Rotor.span" Whole. *)
        mill/arm_descriptions.xml
        +<ext_description linkend="Mill_arm.Rotor">A <b>Rotor</b>.</ext_description>
        part/scope.adoc
        +The <<express:Mill_arm.Rotor.span,Rotor.span>> of <<express:Mill_arm.Rotor,a Wheel>>.
    "#]]
    .assert_eq(&renamed(documented(), "arm.exp", "ENTITY $0Wheel", "Rotor"));
    expect![[r#"
        mill/arm.exp
        +ENTITY Wheel; reach : NUMBER; END_ENTITY;
        +ENTITY Cog SUBTYPE OF (Wheel); SELF\Wheel.reach : INTEGER; END_ENTITY;
        +(*"Mill_arm.Wheel" A **Wheel** has a **reach**. *)
        +(*"Mill_arm.Wheel.reach" Of the **wheel**. *)
        +(*"Mill_arm.Cog.SELF\Wheel.reach" Whole. *)
        part/scope.adoc
        +The <<express:Mill_arm.Wheel.reach,Wheel.reach>> of <<express:Mill_arm.Wheel,a Wheel>>.
    "#]]
    .assert_eq(&renamed(documented(), "scope.adoc", "Wheel.$0span,", "reach"));
    expect!["a change history keeps the names of its time: rename `Wheel` where it is declared"]
        .assert_eq(&renamed(documented(), "scope.adoc", "Wheel,$0Wheel>>", "Rotor"));
    let of_schema = renamed(documented(), "schemas.yaml", "$0Mill_arm", "Quern_arm");
    assert!(of_schema.ends_with("mill/schemas.yaml\n+  Quern_arm:\n"), "{of_schema}");
}

#[test]
fn a_link_in_a_document_leads_to_its_declaration() {
    for (path, place, declaration) in [
        ("scope.adoc", "Wheel.$0span,", "mill/arm.exp:2 span"),
        ("scope.adoc", "Wheel,$0Wheel>>", "mill/arm.exp:2 Wheel"),
        ("arm_descriptions.xml", "Mill_arm.$0Cog", "mill/arm.exp:3 Cog"),
        ("schemas.yaml", "$0Mill_arm", "mill/arm.exp:1 Mill_arm"),
        ("arm.exp", "Cog.SELF\\Wheel.$0span", "mill/arm.exp:3 span"),
    ] {
        let session = documented().edit(path, &place.replace("$0", ""), place).open();
        let jump = session.ide.definition(session.at).unwrap();
        assert_eq!(session.show(jump.to[0].location), declaration);
        assert!(session.ide.hover(session.at).is_some());
    }
}

#[test]
fn a_manifest_keeps_finding_the_file_of_a_renamed_schema() {
    let library = Library(fixture::split(
        "//- weir.exp
SCHEMA weir; END_SCHEMA;
//- schemas.yaml
schemas:
  weir: ~ # by its name
//- other-schemas.yaml
schemas: [weir]
//- third-schemas.yaml
schemas:
  \"weir\":
",
    ));
    expect![[r#"
        weir.exp
        +SCHEMA off; END_SCHEMA;
        schemas.yaml
        +  'off': {path: weir.exp} # by its name
        other-schemas.yaml
        +schemas: [{id: 'off', path: weir.exp}]
        third-schemas.yaml
        +  'off': {path: weir.exp}
    "#]]
    .assert_eq(&renamed(library, "weir.exp", "$0weir", "off"));
}

#[test]
fn a_name_that_yaml_would_misread_is_quoted_and_an_escaped_one_is_found() {
    let library = mill(
        r#"//- mill/mapping.yaml
ae:
- entity: Wheel
  aimelt: disc
  refpath: |-
    disc
  aa:
  - {attribute: span, aimelt: disc.size}
- entity: Cog
  aimelt: 'gear'
  refpath: gear <= disc
//- mill/module.xml
<module name="mill"><mapping_table><ae entity="Wheel"><aimelt>d&#x69;sc</aimelt></ae></mapping_table></module>
"#,
    );
    expect![[r#"
        mill/mim.exp
        +ENTITY No; size : REAL; END_ENTITY;
        +ENTITY gear SUBTYPE OF (No); END_ENTITY;
        mill/mapping.yaml
        +  aimelt: 'No'
        +    No
        +  - {attribute: span, aimelt: No.size}
        +  refpath: gear <= No
        mill/module.xml
        +<module name="mill"><mapping_table><ae entity="Wheel"><aimelt>No</aimelt></ae></mapping_table></module>
    "#]].assert_eq(&renamed(library.clone(), "mim.exp", "$0disc;", "No"));
    assert!(renamed(library.clone(), "mim.exp", "$0gear", "on").contains("+  aimelt: 'on'\n"));
    assert!(renamed(library, "arm.exp", "$0span", "null").contains("{attribute: 'null', "));
}

/// Allows the fault at the cursor, which must leave the others, and the paths, as they are.
fn allow(session: &Session) {
    let (db, at) = (session.ide.db(), session.at);
    let here = ide::Location { file: at.file, range: syntax::TextRange::empty(at.offset) };
    let actions = session.ide.actions(here);
    let action = actions.iter().find(|it| it.title.starts_with("Allow"));
    let action = action.unwrap_or_else(|| panic!("no action in {}", at.file.text(db)));
    let after = session.apply(&action.change);
    let index = session.files.iter().position(|&file| file == at.file).unwrap();
    let text = after.files[index].text(after.ide.db());
    assert_eq!(after.faults().len() + 1, session.faults().len(), "{text}");
    let steps = |session: &Session| {
        let mapping = analysis::mapping::parsed(session.ide.db(), session.files[index]);
        mapping.map(|it| it.paths().map(|path| path.steps.len()).collect::<Vec<_>>())
    };
    assert_eq!(steps(&after), steps(session), "{text}");
}

#[test]
fn a_fault_is_allowed_in_every_style_of_scalar() {
    for value in [
        "refpath: gear <=\n    $0dusc\n    {disc.size = 1}",
        "refpath:\n    $0dusc => gear",
        "refpath: >-\n    gear <=\n    $0dusc\n    {disc.size = 1}",
        "refpath: > # folded\n    $0dusc =>\n    gear",
        "refpath: |+\n    $0dusc =>\n    gear\n",
        "refpath: 'gear <=\n    $0dusc'",
        "refpath: \"gear <=\\n\\\n    $0dusc\"",
        "refpath: {content: \"gear <=\n    disc\", x: 1}\n  rules: $0nothing",
        "description: |\n    A\n    <<express:Mill_arm.$0Gone>>",
    ] {
        let entries = format!(
            "//- mill/mapping.yaml\nae:\n- entity: Cog\n  aimelt: gear\n  {value}\n- entity: Wheel\n  aimelt: dusc\n"
        );
        allow(&mill(&entries).open());
        allow(&mill(&entries).with_crlf().open());
    }
}

#[test]
fn a_fault_is_allowed_anywhere_in_xml_and_in_documents() {
    for (head, entry) in [
        ("\n", "<ae\n entity=\"Cog\"\n original_module=\"mill\"><aimelt>$0dusc</aimelt></ae>"),
        ("\n", "<ae entity=\"Cog\"><refpath><![CDATA[gear <=\n$0dusc\n]]></refpath></ae>"),
        ("\n", "<ae entity=\"Cog\"><!-- a > b\n --><aimelt>$0dusc</aimelt></ae>"),
        ("<?xml version=\"1.0\"?>", "<ae entity=\"Cog\"><aimelt>$0dusc</aimelt></ae>"),
        ("\u{feff}", "<ae entity=\"Cog\"><aimelt>$0dusc</aimelt></ae>"),
    ] {
        let other = "<ae entity=\"Wheel\"><aimelt>dusc</aimelt></ae>";
        let text =
            format!("{head}<module><mapping_table>{entry}\n{other}</mapping_table></module>");
        allow(&mill(&format!("//- mill/module.xml\n{text}")).open());
    }
    allow(&mill("//- a.adoc\n* A\n  <<express:Mill_arm.$0Gone>>\n<<express:Gone>>").open());
    allow(&mill("//- mill/schemas.yaml\nschemas:\n  $0Gone: {path: arm.exp}").open());
    allow(&mill("//- descriptions.xml\n<ext_description\n linkend=\"Mill_arm.$0Gone\"/>").open());
}
