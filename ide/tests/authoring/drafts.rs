use std::path::Path;

use expect_test::expect;

use crate::library::Library;
use crate::{ARM, XML, YAML, accept, action, actions, rails, text_of};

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

const STOP: &str = "ENTITY $0Stop; name : STRING; platforms : INTEGER; cargo : STRING; END_ENTITY;";

/// The drafted entry of an entity that has no namesake, with `mark` in place of its gap.
fn stop_drafted(mark: &str) -> Library {
    let library = rails().edit(ARM, "ENTITY Terminus SUBTYPE OF (Halt); END_ENTITY;", STOP);
    let session = library.clone().open();
    let after = session.apply(&action(&session, "Add an entry").change);
    let drafted = text_of(&after, YAML).replacen(ide::GAP, mark, 1);
    library.edit(ARM, "$0", "").edit(YAML, "ae: []\n", &drafted)
}

#[test]
fn letters_that_are_typed_onto_a_mark_narrow_the_list_and_go_with_it() {
    for (mark, element) in [
        ("$0TODO", "vehicle"),
        ("shu$0TODO", "shunting"),
        ("TODOshu$0", "shunting"),
        ("shu$0TODO ask Ann", "shunting"),
    ] {
        let session = stop_drafted(mark).open();
        assert!(session.ide.completions(session.at).is_incomplete);
        let after = accept(&session);
        assert!(text_of(&after, YAML).contains(&format!("content: {element}\n")), "{mark}");
    }
}

#[test]
fn an_entitys_element_settles_the_gaps_of_its_attributes() {
    let gap = stop_drafted("halt").edit(YAML, ide::GAP, "$0TODO").open();
    assert_eq!(gap.ide.completions(gap.at).items[0].label, "place.name");
    let session = stop_drafted("halt$0").open();
    let after = session.apply(&action(&session, "Fill the 2 gaps").change);
    expect![[r#"
        modules/tram_line/mapping.yaml
        +      content: place.name
        +      content: halt.platforms
    "#]]
    .assert_eq(&session.new_lines(&after));
    let unsettled = stop_drafted("$0TODO").open();
    assert!(actions(&unsettled).iter().all(|action| !action.title.starts_with("Fill")));
}

#[test]
fn a_source_is_the_schemas_name_where_the_library_writes_it_so() {
    let unnumbered = || {
        rails().edit("rail_schema.exp", "ISO 10303-901", "").edit(
            "halt/mim.exp",
            "ISO 10303-901",
            "",
        )
    };
    assert!(!text_of(&all_drafted(unnumbered()), YAML).contains("source"));
    let by_name = unnumbered().edit(XML, "</aimelt>", "</aimelt><source>rail_schema</source>");
    assert!(text_of(&all_drafted(by_name), YAML).contains("content: rail_schema"));
}
