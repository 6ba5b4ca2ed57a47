use analysis::schemas;
use expect_test::expect;

use crate::library::Library;
use crate::{ARM, MIM, XML, YAML, accept, action, actions, rails, text_of};

fn suggested(
    library: Library,
    from: &str,
    to: &str,
    attribute: &str,
) -> Result<Vec<String>, String> {
    let session = library.edit(MIM, "SCHEMA", "$0SCHEMA").open();
    let db = session.ide.db();
    let attribute = Some(attribute).filter(|name| !name.is_empty());
    ide::suggest_paths(db, schemas(db, session.at.file)[0], from, to, attribute)
}

fn first(library: Library, from: &str, to: &str, attribute: &str) -> String {
    suggested(library, from, to, attribute).unwrap().remove(0) + "\n"
}

fn without_mappings() -> Library {
    Library(rails().0.into_iter().filter(|(path, _)| path.extension().unwrap() == "exp").collect())
}

#[test]
fn subtype_and_select_steps_are_written_out() {
    expect![[r#"
        tram <=
        vehicle
        vehicle.home ->
        place =>
        halt
    "#]]
    .assert_eq(&first(rails(), "tram", "halt", "home"));
    expect![[r#"
        note
        note.items[i] ->
        noted_item
        noted_item *> line_noted_item
        line_noted_item = vehicle
        vehicle =>
        tram
    "#]]
    .assert_eq(&first(rails(), "note", "tram", ""));
    expect![[r#"
        tram <=
        vehicle
        stock = vehicle
        stock <-
        shunting.moved[i]
        shunting
    "#]]
    .assert_eq(&first(rails(), "tram", "shunting", ""));
    expect![[r#"
        halt <=
        place
        place.name
    "#]]
    .assert_eq(&first(rails(), "halt", "place.name", ""));
}

#[test]
fn the_librarys_habit_and_its_constraint_win_over_the_shortest_path() {
    expect![[r#"
        halt <=
        place <-
        place_relationship.related_place
        place_relationship
        {place_relationship.name = 'previous halt'}
        place_relationship.relating_place ->
        place =>
        halt
    "#]]
    .assert_eq(&first(rails(), "halt", "halt", "previous_halt"));
}

#[test]
fn names_decide_in_a_library_without_mappings() {
    for (attribute, followed) in [("related_halt", ".related_place"), ("parent", ".relating_place")]
    {
        let path = first(without_mappings(), "place_relationship", "halt", attribute);
        assert!(path.contains(followed), "{path}");
    }
    assert_eq!(suggested(without_mappings(), "tram", "halt", "").unwrap().len(), 5);
}

#[test]
fn an_end_that_the_mim_lacks_is_refused() {
    let refusal = |from, to| suggested(rails(), from, to, "").unwrap_err() + "\n";
    let all = [("vehicel", "halt"), ("tram", "halt.platform"), ("tram.name", "halt"), ("", "halt")];
    expect![[r#"
        `Tram_line_mim` interfaces no entity or type `vehicel`; did you mean `vehicle`?
        `halt` has no attribute `platform`; did you mean `platforms`?
        a path starts at an entity or a type, and `tram.name` is an attribute
        `Tram_line_mim` interfaces no entity or type ``
    "#]]
    .assert_eq(&all.map(|(from, to)| refusal(from, to)).concat());
}

const ENTRY: &str = "\
ae:
- entity: Tram
  aimelt: tram
  aa:
  - attribute: home
    assertion_to: Depot
    aimelt: PATH
";

#[test]
fn a_path_fills_every_form_of_an_empty_value() {
    let forms = [
        "    refpath: $0\n",
        "    refpath:$0\n",
        "    refpath:\n      content: '$0'\n",
        "    refpath:\n      content: \"$0\"\n",
        "    refpath:\n      content: TO$0DO\n",
        "    refpath:\n      content: |-\n        $0\n",
        "    refpath:\n      content: |-\n        $0\nsc: []\n",
        "    refpath:\n      content: |-\n        TODO$0 ask Ann\n",
    ];
    for form in forms {
        let session = rails().edit(YAML, "ae: []\n", &format!("{ENTRY}{form}")).open();
        for after in [accept(&session), session.apply(&action(&session, "Use the path").change)] {
            let text = text_of(&after, YAML);
            assert!(text.contains("vehicle.home ->") && text.contains("depot"), "{form}{text}");
            assert!(!after.faults().iter().any(|fault| fault.contains("yaml")), "{text}");
        }
    }
}

#[test]
fn an_entry_without_a_path_is_given_one() {
    let session = rails().edit(YAML, "ae: []\n", &ENTRY.replace("PATH", "$0PATH")).open();
    let titles: Vec<_> = actions(&session).into_iter().map(|action| action.title + "\n").collect();
    expect![[r#"
        Use the path `→ home`
        Use the path `← shunting.moved → into`
        Use the path `→ home ← place_relationship.related_place → relating_place`
        Use the path `→ home ← place_relationship.relating_place → related_place`
        Use the path `← shunting.moved → into ← place_relationship.related_place → relating_place`
        Add all missing entries to mapping.yaml
    "#]]
    .assert_eq(&titles.concat());
    let after = session.apply(&action(&session, "Use the path").change);
    expect![[r#"
        …
            refpath:
              content: |-
                tram <=
                vehicle
                vehicle.home ->
                place
                {place.name = 'depot'}
    "#]]
    .assert_eq(&text_of(&after, YAML).replace(ENTRY, "…\n"));
}

#[test]
fn in_xml_a_path_is_escaped_and_its_strings_are_tab_stops() {
    let entry =
        "<aa attribute=\"next_halt\" assertion_to=\"Halt\">\n<refpath>$0</refpath></aa>\n</ae>";
    let session = rails().edit(XML, "</ae>", entry).open();
    let item = session.ide.completions(session.at).items.remove(0);
    expect![[r#"
        ← place_relationship.related_place → relating_place

          halt &lt;=
          place &lt;-
          place_relationship.related_place
          place_relationship
          {place_relationship.name = '${1:next halt}'\}
          place_relationship.relating_place -&gt;
          place =&gt;
          halt
    "#]]
    .assert_eq(&format!("{}\n{}", item.label, item.snippet.unwrap()));
    assert!(!accept(&session).faults().iter().any(|fault| fault.contains("xml")));
}

#[test]
fn a_brace_offers_the_librarys_constraints_on_that_place() {
    let path = "    refpath: |-\n      tram.home -> halt\n      {$0\n";
    let session = rails().edit(YAML, "ae: []\n", &format!("{ENTRY}{path}")).open();
    let items = session.ide.triggered_completions(session.at).items;
    expect!["place.name = 'home'} place.name = 'depot'}"]
        .assert_eq(&format!("{} {}", items[0].text, items[1].text));
}

#[test]
fn the_entities_along_a_path_are_known_in_order() {
    let session = rails().edit(XML, "noted_item = ", "noted_item $0= ").open();
    let db = session.ide.db();
    let (mim, found) = ide::entities_on_path(db, session.at).unwrap();
    let names: Vec<_> = found.iter().map(|decl| decl.name(db)).collect();
    assert_eq!(
        (mim.name(db), &names[..]),
        ("Halt_mim", &["note", "noted_item", "place", "halt"][..])
    );
    let outside = rails().edit(XML, "<module", "$0<module").open();
    assert!(ide::entities_on_path(outside.ide.db(), outside.at).is_none());
}

#[test]
fn labels_leave_out_a_long_start_that_they_share() {
    let session = rails().edit(YAML, "ae: []\n", &format!("{ENTRY}    refpath: $0\n")).open();
    let items = session.ide.completions(session.at).items;
    expect![[r#"
        → home
        ← shunting.moved → into
        → home ← place_relationship.related_place → relating_place
        → home ← place_relationship.relating_place → related_place
        … ← place_relationship.related_place → relating_place
        tram
    "#]]
    .assert_eq(&items.into_iter().map(|item| item.label + "\n").collect::<String>());
}

#[test]
fn the_path_of_one_end_does_not_lead_the_other_astray() {
    for (mapped, open) in [("relating_halt", "related_halt"), ("origin", "destination")] {
        let entity = format!("ENTITY Link; {mapped}, {open} : Halt; END_ENTITY;\nENTITY Tram;");
        let entries = format!(
            "ae:\n- entity: Link\n  aimelt: place_relationship\n  aa:\n  \
             - attribute: {mapped}\n    assertion_to: Halt\n    \
             refpath: place_relationship.relating_place -> place => halt\n  \
             - attribute: {open}\n    assertion_to: Halt\n    refpath: TODO$0\n"
        );
        let library = rails().edit(ARM, "ENTITY Tram;", &entity).edit(YAML, "ae: []\n", &entries);
        let session = library.clone().open();
        assert_eq!(session.ide.completions(session.at).items[0].label, "→ related_place");
        if open == "related_halt" {
            let path = first(library.edit(YAML, "$0", ""), "place_relationship", "halt", open);
            assert!(path.contains(".related_place"), "{path}");
        }
    }
}

#[test]
fn no_path_is_offered_that_the_checker_would_report() {
    let with = |declarations: &str| {
        without_mappings().edit(MIM, "END_SCHEMA", &format!("{declarations} END_SCHEMA"))
    };
    let subtypes =
        "ENTITY oak SUBTYPE OF (tree); END_ENTITY; ENTITY elm SUBTYPE OF (tree); END_ENTITY;";
    for (constraint, count) in [("", 1), ("SUPERTYPE OF (ONEOF (oak, elm))", 0)] {
        let library = with(&format!("ENTITY tree {constraint}; END_ENTITY; {subtypes}"));
        assert_eq!(suggested(library, "oak", "elm", "").unwrap().len(), count);
    }
    // That no `hybrid` can exist is a fault of the schema, and none of a path to it.
    let hybrid = "ENTITY hybrid SUBTYPE OF (oak, elm); END_ENTITY;";
    let library = with(&format!(
        "ENTITY tree SUPERTYPE OF (ONEOF (oak, elm)); END_ENTITY; {subtypes} {hybrid}"
    ));
    assert_eq!(suggested(library, "oak", "hybrid", "").unwrap(), ["oak =>\nhybrid"]);
    let library = with("ENTITY tree; END_ENTITY; ENTITY nest; site : tree; END_ENTITY;");
    assert_eq!(suggested(library, "tree", "nest.site", ""), Ok(Vec::new()));
}
