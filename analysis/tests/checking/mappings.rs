//! The notation of reference paths as real mappings use it, in each format.

use analysis::{Database, Fix, Severity, diagnostics, fixture};

use crate::check;

const MODULE: &str = "//- m/arm.exp
SCHEMA M_arm; ENTITY A; END_ENTITY; END_SCHEMA;
//- m/base.exp
SCHEMA base;
TYPE owner = EXTENSIBLE SELECT (party); END_TYPE;
TYPE parts = LIST OF part; END_TYPE;
TYPE state = ENUMERATION OF (new, used); END_TYPE;
ENTITY party; name : STRING; END_ENTITY;
ENTITY person SUBTYPE OF (party); END_ENTITY;
ENTITY part; held_by : owner; made_of : parts; wear : state; END_ENTITY;
ENTITY bolt SUBTYPE OF (part); END_ENTITY;
ENTITY hired_part SUBTYPE OF (part); SELF\\part.held_by : person; END_ENTITY;
ENTITY joint; upper, lower : part; maker : SET [1:1] OF party; END_ENTITY;
ENTITY weld SUBTYPE OF (joint); extra : part; END_ENTITY;
END_SCHEMA;
//- m/mim.exp
SCHEMA M_mim; USE FROM base (bolt, hired_part, owner, person, weld);
TYPE m_owner = SELECT BASED_ON owner WITH (depot); END_TYPE;
ENTITY depot; END_ENTITY;
END_SCHEMA;
";

fn path(steps: &str) {
    let block = steps.replace('\n', "\n      ");
    check(&format!(
        "{MODULE}//- m/mapping.yaml\nae:\n- entity: A\n  refpath:\n    content: |-\n      {block}\n"
    ));
    check(&format!(
        "{MODULE}//- m/mapping.yaml\nae:\n- entity: <<express:M_arm.A,A>>\n  refpath: \"{}\"\n",
        steps.replace('\\', "\\\\").replace('\n', " \\n")
    ));
    let escaped = steps.replace('<', "&lt;").replace('>', "&gt;");
    check(&format!(
        "{MODULE}//- m/module.xml\n<module><mapping_table><ae entity=\"A\"><refpath>{escaped}</refpath></ae></mapping_table></module>"
    ));
}

#[test]
fn what_real_paths_do_is_no_fault() {
    path(
        "bolt <= {part.wear = .USED.} part\npart.held_by -> {owner = person} owner\nowner *> m_owner\nm_owner = depot",
    );
    path("bolt <= [part] [part]\n(part.held_by ->) (part.held_by ->) person");
    path("part.made_of -> parts parts[i] -> part part => |bolt| -- why\n!{part.wear = new}");
    path("person <= party <- part.held_by\n#1: (part => bolt) #2: (part.made_of[2] -> bolt)");
}

#[test]
fn a_fault_is_on_the_name_that_is_wrong() {
    path("bolt <= «party»false-link");
    path("part.«owner»unknown-mim-name -> owner");
    path("part.made_of -> «person»false-link");
    path("part.held_by -> owner owner = «bolt»false-link");
    path("bolt <= part\n«person»disconnected-step <= party");
    path("part {«party»stray-constraint.name = 'x'}");
    path("part {part.wear = «'é'»path-value}");
}

#[test]
fn what_hand_written_paths_do_is_no_fault() {
    path("part.\nheld_by -> owner");
    path("hired_\\\npart <= part\npart.made_\\\nof[ i ] -> part");
    path("joint.maker[1] -> party");
    path("*> depot");
    path("part <- joint.upper\npart => bolt");
    path("[weld <= joint [joint.upper ->] [joint.lower ->]]\n[[weld.extra ->]]\npart");
    path("hired_part.held_by -> owner\nowner = person");
    path("person\nowner\nowner = person\nowner <- part.held_by");
    path("part\nbolt <= part\nbolt.wear");
    path("part {joint.upper -> part}");
    path("(part.held_by -> {person.name = 'x'})\n(joint.maker[i] -> person)");
    path("(part.held_by ->)\n(joint.maker[i] -> person)\nperson");
    path("person <= {party.name = 'x'}\nowner = party\nowner <- part.held_by");
    path("part {joint joint.upper -> part}");
    path("part.held_by -> {person.name = 'x'}");
    path("part.held_by -> {person.name = 'x'} owner");
    path("joint {joint.maker -> {party.name = 'x'}} joint.upper -> part");
}

#[test]
fn those_liberties_hide_no_fault() {
    path("bolt <= {«party»false-link.name = 'x'}");
    path("part\n«joint»loose-link.upper -> part");
    path("part\n«joint»disconnected-step.maker[i] -> party");
    path("party\n«bolt»disconnected-step <= part");
    path("part <- joint.upper\njoint.lower\n«part»disconnected-step => bolt");
    path("party {«joint»stray-constraint.upper -> part}");
    path("party\n«parts»disconnected-step\nparts[i] -> part");
    path("hired_part.held_by -> «depot»false-link");
    path("joint.maker[«2»unordered-index] -> party");
    path("«->»path-syntax part");
    path("«<=»path-syntax part");
    path("part.held_by -> owner\nowner «->»loose-link person");
    path("part.held_by -> {person.name = 'x'}\n«bolt»false-link <= part");
    path("«part.»path-syntax\nbolt <= part");
}

#[test]
fn one_slip_is_one_fault() {
    path("«part[i]»path-index -> bolt");
    path("part.held_by«.name»path-syntax = 'x'");
    path("«part.»path-syntax\nwear = new");
    path("bolt <= part\n«see»unknown-mim-name the other module");
}

#[test]
fn branches_that_end_on_links_lead_into_the_next_set() {
    path("joint (joint.upper ->) (joint.lower ->) (bolt) (hired_part)");
    path("joint (joint.upper ->) (joint.lower ->) (bolt) («person»false-link)");
    // A branch that ends on a link too belongs to the first set.
    path("joint (joint.maker[i] ->) («part»disconnected-step.held_by ->) person");
}

#[test]
fn only_a_fault_of_notation_excuses_an_unfinished_entry() {
    let sound = "//- m/mapping.yaml\nae:\n- {entity: A, aimelt: part}";
    let mapping = |entry: &str| check(&format!("{MODULE}{sound}\n- {entry}\n"));
    mapping("{entity: «A»incomplete-entry, rules: «nothing»unknown-mim-name}");
    mapping("{entity: «A or B»path-syntax}");
}

const YARD: &str = "//- yard/arm.exp
SCHEMA Yard_arm;
TYPE load = EXTENSIBLE SELECT (Trunk); END_TYPE;
TYPE any_load = SELECT (load); END_TYPE;
ENTITY Trunk; END_ENTITY;
ENTITY Plank SUBTYPE OF (Trunk); END_ENTITY;
ENTITY Pile; top : any_load; END_ENTITY;
END_SCHEMA;
//- yard/mim.exp
SCHEMA Yard_mim;
TYPE stuff = EXTENSIBLE SELECT (wood); END_TYPE;
TYPE any_stuff = SELECT (stuff); END_TYPE;
TYPE fuel = SELECT (wood); END_TYPE;
ENTITY wood; END_ENTITY;
ENTITY heap; top : any_stuff; END_ENTITY;
END_SCHEMA;
//- yard/mapping.yaml
ae:
- {entity: Trunk, aimelt: wood}
- {entity: Plank, aimelt: /SUPERTYPE(Trunk)/}
- {entity: Pile, aimelt: heap, aa: [{attribute: top, refpath: heap.top -> any_stuff}]}
";

#[test]
fn a_subtype_reference_names_a_subtype_other_than_the_entity() {
    let trunk = |element: &str| {
        let yard = YARD.replace("/SUPERTYPE(Trunk)/", "wood");
        check(&yard.replace("Trunk, aimelt: wood", &format!("Trunk, aimelt: {element}")));
    };
    trunk("/SUBTYPE(Plank)/");
    trunk("/SUBTYPE(«Trunk»wrong-arm-reference)/");
    trunk("/SUBTYPE(«Pile»wrong-arm-reference)/");
}

#[test]
fn an_extension_may_start_at_a_select_within_that_of_the_original_path() {
    let extension = |path: &str| {
        check(&format!(
            "{YARD}//- mill/arm.exp\nSCHEMA Mill_arm; USE FROM Yard_arm; END_SCHEMA;
//- mill/mim.exp\nSCHEMA Mill_mim; USE FROM Yard_mim; END_SCHEMA;
//- mill/mapping.yaml\nae:\n- entity: Pile\n  aa:\n  - attribute: top
    refpath_extend: {{extended_select: any_load, content: {path}}}\n"
        ));
    };
    // `any_load` is not EXTENSIBLE itself, but has a select that is.
    extension("stuff = wood");
    extension("«fuel»detached-extension = wood");
}

const FLEET: &str = "//- f/arm.exp
SCHEMA F_arm;
TYPE cargo = EXTENSIBLE SELECT; END_TYPE;
TYPE f_cargo = SELECT BASED_ON cargo WITH (Crate, Barrel); END_TYPE;
ENTITY Crate; WHERE WR1: EXISTS(SELF); END_ENTITY;
ENTITY Barrel; END_ENTITY;
ENTITY Trip; load : cargo; END_ENTITY;
END_SCHEMA;
//- f/mim.exp
SCHEMA F_mim;
ENTITY unit; label : STRING; END_ENTITY;
ENTITY box SUBTYPE OF (unit); END_ENTITY;
ENTITY drum SUBTYPE OF (unit); END_ENTITY;
ENTITY run; onward, back : unit; END_ENTITY;
END_SCHEMA;
//- f/mapping.yaml
ae:
- {entity: Crate, aimelt: box}
- {entity: Barrel, aimelt: drum}
- entity: Trip
  aimelt: run
  aa:
";

/// The messages for `FLEET` with one entry for `Trip.load`, each with the titles of its edits.
fn load(entry: &str) -> Vec<String> {
    let mut db = Database::default();
    let text = format!("{FLEET}  - {{attribute: load, {entry}}}\n");
    let files = fixture::load(&mut db, fixture::split(&text));
    let found = files.iter().flat_map(|&file| diagnostics(&db, file).iter());
    let show = |it: &analysis::Diagnostic| {
        let titles = it.fixes.iter().filter_map(|fix| match fix {
            Fix::Edit(repair) => Some(format!(" [{}]", repair.title)),
            Fix::ImportInto(..) => Some(" [import]".to_owned()),
            _ => None,
        });
        format!("{}{}", it.message, titles.collect::<String>())
    };
    found.filter(|it| it.severity > Severity::Hint).map(show).collect()
}

fn load_all(parts: &str) -> Vec<String> {
    load(&format!("assertion_to: '*', {parts}"))
}

const NOTHING: [&str; 0] = [];

#[test]
fn an_assertion_to_a_star_covers_the_members_that_it_lists() {
    let both = "(/MAPPING_OF(Crate)/) (/MAPPING_OF(Barrel)/)";
    assert_eq!(load_all(&format!("refpath: 'run.back -> {both}'")), NOTHING);
    assert_eq!(load_all(&format!("refpath: 'run.back -> unit = {both}'")), NOTHING);
    assert_eq!(load_all("refpath: 'run.back -> unit'"), NOTHING);
    assert_eq!(
        load_all("refpath: 'run.back -> (/MAPPING_OF(Crate)/)'"),
        ["the mapping has no entry that asserts `Barrel` for the select `cargo`"]
    );
}

#[test]
fn an_element_is_checked_against_its_path_or_its_entity() {
    for sound in ["NO MAPPING", "Identical mapping", "run.back"] {
        assert_eq!(load_all(&format!("aimelt: {sound}")), NOTHING);
    }
    assert_eq!(
        load_all("aimelt: unit.label"),
        ["`Trip` maps to `run`, and no reference path leads from there to `unit`"]
    );
    assert_eq!(
        load_all("aimelt: run.back, refpath: 'run.onward -> unit'"),
        ["`run.back` is not on the reference path, which follows `run.onward`"]
    );
    assert_eq!(load_all("aimelt: run.back, refpath: 'run.onward -> unit <- run.onward'"), NOTHING);
    assert_eq!(load_all("aimelt: '[run] [box]', refpath: run"), NOTHING);
    assert_eq!(load_all("aimelt: '[run] [unit.label]', refpath: run").len(), 1);
    assert_eq!(load_all("aimelt: not yet decided").len(), 1);
}

#[test]
fn a_path_may_end_on_another_view_of_the_asserted_instance() {
    let to_crate = |path: &str| {
        let mut found = load(&format!("assertion_to: Crate, refpath: \"{path}\""));
        found.retain(|it| !it.contains("`Barrel`"));
        found
    };
    assert_eq!(to_crate("run.back -> box <= unit => drum"), NOTHING);
    assert_eq!(
        to_crate("run.back -> unit => drum"),
        ["the path ends at `drum`, but `Crate` maps to `box`"]
    );
}

#[test]
fn a_wrong_assertion_is_not_reported_again_in_its_path() {
    let schemas = FLEET.replace("ENTITY Barrel;", "ENTITY Port; END_ENTITY; ENTITY Barrel;");
    check(&format!(
        "{schemas}  - {{attribute: load, assertion_to: '*', aimelt: run.back}}
  - {{attribute: load, assertion_to: «Port»wrong-assertion, refpath: run.back -> /MAPPING_OF(Port)/}}
  - {{attribute: load, refpath: run.back -> /MAPPING_OF(«Port»wrong-arm-reference)/}}
  - {{attribute: load, refpath: run.back -> (/MAPPING_OF(Port)/) <- run.onward}}
- {{entity: Port, aimelt: unit}}
"
    ));
}

#[test]
fn a_message_says_what_was_probably_meant() {
    assert_eq!(
        load_all("refpath: run.back unit"),
        ["`->` is missing between `run.back` and `unit` [Insert `->`]"]
    );
    assert_eq!(
        load_all("refpath: 'run.back -> unit = box'"),
        [
            "`unit` is an entity: one of its attributes is needed to hold `box`; the link between them is `=>` [Change the link to `=>`]"
        ]
    );
    assert_eq!(
        load_all("refpath: 'run.back -> barrel'"),
        ["`F_mim` has no entity or type `barrel`: that is a name of an ARM"]
    );
    assert_eq!(
        load_all("refpath: 'run => /MAPPING_OF(Crate)/'")[1..],
        ["`box` is not a subtype of `run` (`Crate` maps to `box`)"]
    );
}

#[test]
fn a_link_in_prose_may_name_a_rule() {
    let schemas = FLEET.split("//- f/mapping.yaml").next().unwrap();
    let text = format!(
        "{schemas}//- f/module.xml\n<module><express_ref linkend=\"f:arm:F_arm.Crate.wr:WR1\"/><mapping_table/></module>"
    );
    let mut db = Database::default();
    let files = fixture::load(&mut db, fixture::split(&text));
    let mapping = files.iter().find(|it| !it.is_express(&db)).unwrap();
    assert_eq!(diagnostics(&db, *mapping).len(), 0);
}

#[test]
fn broken_yaml_or_xml_is_one_fault_and_earlier_entries_are_still_checked() {
    check(&format!(
        "{MODULE}//- m/mapping.yaml\nae:\n- entity: A\n  aimelt: «bol»unknown-mim-name\n- entity: «'A»mapping-syntax"
    ));
    check(&format!(
        "{MODULE}//- m/module.xml\n<module><mapping_table><ae entity=\"A\"><aimelt>«bol»unknown-mim-name</aimelt></ae>«<ae»mapping-syntax entity=\"A\"></mapping_table></module>"
    ));
}

#[test]
fn a_stray_end_tag_is_marked_to_the_end_of_its_name() {
    for tag in ["</aa", "</  aa", "</\n\u{200b}", "</\u{a0}é"] {
        check(&format!(
            "{MODULE}//- m/module.xml\n<module>«{tag}»mapping-syntax ><mapping_table><ae entity=\"A\"><aimelt>«bol»unknown-mim-name</aimelt></ae></mapping_table></module>"
        ));
    }
}

#[test]
fn no_entity_of_a_dtd_is_expanded() {
    check(&format!(
        "{MODULE}//- m/module.xml\n<!DOCTYPE module [<!ENTITY e \"nothing\"> <!ENTITY f SYSTEM \"arm.exp\">]>
        <module><mapping_table><ae entity=\"A\"><aimelt>bolt &e; &f;</aimelt></ae></mapping_table></module>"
    ));
}

#[test]
fn other_files_with_those_names_are_none_of_our_business() {
    check(&format!(
        "{MODULE}//- m/module.xml\n<module name=\"org.x\"><resources></module>\n//- m/mapping.yaml\nkeys: [a, b"
    ));
}
