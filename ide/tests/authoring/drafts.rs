use std::path::Path;

use expect_test::expect;

use crate::library::Library;
use crate::{ARM, XML, YAML, accept, action, rails, text_of};

fn all_drafted(library: Library) -> crate::Session {
    let session = library.edit(ARM, "ENTITY Tram", "ENTITY $0Tram").open();
    session.apply(&action(&session, "Add all missing").change)
}

#[test]
fn what_is_certain_is_filled_in_and_the_rest_is_marked() {
    expect![[r#"
        ae:
        - entity: Tram
          aimelt:
            content: tram
          refpath:
            content: |-
              tram <=
              vehicle
          aa:
          - attribute: name
            aimelt:
              content: vehicle.name
            source:
              content: ISO 10303-901
            refpath:
              content: |-
                tram <=
                vehicle
                vehicle.name
          - attribute: livery
            aimelt:
              content: TODO
          - attribute: home
            assertion_to: Depot
            aimelt:
              content: PATH
            refpath:
              content: |-
                tram <=
                vehicle
                vehicle.home ->
                place
                {place.name = 'depot'}
          - attribute: shunted_to
            assertion_to: Halt
            aimelt:
              content: PATH
            refpath:
              content: |-
                TODO
        - entity: Terminus
          aimelt:
            content: TODO
        - entity: Remark
          original_module: halt
          aa:
          - attribute: about
            assertion_to: Tram
            aimelt:
              content: PATH
            refpath_extend:
              extended_select: remarked_item
              content: |-
                noted_item *> line_noted_item
                line_noted_item = vehicle
                vehicle =>
                tram
    "#]]
    .assert_eq(text_of(&all_drafted(rails()), YAML));
    assert!(all_drafted(rails().with_crlf()).has_only_crlf());
}

#[test]
fn accepting_the_first_completion_in_each_gap_finishes_the_mapping() {
    let mut session = all_drafted(rails());
    assert_eq!(session.faults().len(), text_of(&session, YAML).matches(ide::GAP).count());
    while let Some((before, after)) = text_of(&session, YAML).split_once(ide::GAP) {
        let text = format!("{before}{}$0{after}", ide::GAP);
        session = accept(&rails().edit(YAML, "ae: []\n", &text).open());
    }
    assert_eq!(session.faults(), [""; 0]);
    expect![[r#"
        modules/tram_line/mapping.yaml
        +      content: vehicle.name
        +        tram <=
        +        vehicle
        +        vehicle.home ->
        +        place =>
        +        halt
        +    content: halt
    "#]]
    .assert_eq(&all_drafted(rails()).new_lines(&session));
}

#[test]
fn the_cursor_goes_to_the_first_gap() {
    for library in [rails(), rails().with_crlf()] {
        let session = library.edit(ARM, "ENTITY Tram", "ENTITY $0Tram").open();
        let action = action(&session, "Add an entry");
        let caret = action.caret(session.ide.db()).unwrap();
        let after = session.apply(&action.change);
        let lines: Vec<_> = text_of(&after, YAML).lines().collect();
        assert_eq!(lines[caret.line as usize - 2].trim(), "- attribute: livery");
        assert_eq!((lines[caret.line as usize], caret.is_at_gap), (&*caret.before, true));
    }
}

#[test]
fn new_attributes_and_new_entities_are_added_together() {
    let more = "ENTITY $0Note; text : STRING; END_ENTITY;\nENTITY Remark; text : STRING;";
    let session = rails().edit("halt/arm.exp", "ENTITY Remark;", more).open();
    let after = session.apply(&action(&session, "Add all missing").change);
    expect![[r#"
        modules/halt/module.xml
        +      <aa attribute="text">
        +        <aimelt>note.text</aimelt>
        +        <source>ISO 10303-901</source>
        +      </aa>
        +    <ae entity="Note">
        +      <aimelt>note</aimelt>
        +      <source>ISO 10303-901</source>
        +      <aa attribute="text">
        +        <aimelt>note.text</aimelt>
        +        <source>ISO 10303-901</source>
        +      </aa>
        +    </ae>
    "#]]
    .assert_eq(&session.new_lines(&after));
    assert!(
        !after.faults().iter().any(|fault| fault.contains("halt/")),
        "{}",
        text_of(&after, XML)
    );
}

#[test]
fn a_new_module_has_the_style_of_its_neighbours() {
    let session = rails().open();
    let files = ide::new_module(session.ide.db(), Path::new("resources"), "Night_Bus").unwrap();
    let shown = files.iter().map(|(path, text)| format!("//- {}\n{text}", path.display()));
    expect![[r#"
        //- modules/night_bus/arm.exp
        (*
         $Id$
         WG12 Nnnnn - ISO/TS 10303-nnnn Night bus - EXPRESS ARM
        *)

        SCHEMA Night_bus_arm;



        END_SCHEMA;  -- Night_bus_arm
        //- modules/night_bus/mim.exp
        SCHEMA Night_bus_mim;



        END_SCHEMA;
        //- modules/night_bus/mapping.yaml
        ---
        ae: []
        sc: []
    "#]]
    .assert_eq(&shown.collect::<String>().replace('\\', "/"));
    let crlf = rails().with_crlf().open();
    let files = ide::new_module(crlf.ide.db(), Path::new(""), "bus").unwrap();
    assert!(Library(files).open().has_only_crlf());
}

#[test]
fn a_new_module_needs_a_free_and_proper_name() {
    let session = rails().open();
    let refusal = |name| ide::new_module(session.ide.db(), Path::new(""), name).unwrap_err();
    for name in ["", "night bus", "../bus", "9lives", "büs"] {
        assert!(refusal(name).contains("cannot name a module"), "{name}");
    }
    assert!(refusal("HALT").contains("`Halt_arm` already exists"));
    assert!(refusal("bus_arm").contains("would be `bus`"));
}

#[test]
fn lenses_tell_what_an_entity_maps_to_and_what_derives_from_it() {
    let session = rails().edit("halt/arm.exp", "SCHEMA", "$0SCHEMA").open();
    let line = |lens: &ide::Lens| {
        format!(
            "{}: {} → {}\n",
            session.text(lens.range),
            lens.title,
            session.show(lens.targets[0])
        )
    };
    expect![[r#"
        remarked_item: 1 extension → modules/tram_line/arm.exp:10 tram_remarked_item
        Halt: maps to halt → modules/halt/module.xml:3 Halt
        Halt: 1 subtype → modules/tram_line/arm.exp:17 Terminus
        Depot: maps to place → modules/halt/module.xml:20 Depot
        Remark: maps to note → modules/halt/module.xml:24 Remark
    "#]]
    .assert_eq(&session.ide.lenses(session.at.file).iter().map(line).collect::<String>());
}
