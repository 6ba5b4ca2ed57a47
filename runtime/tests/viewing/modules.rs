//! Modules that import and extend others, and files of another schema than the MIM.

use crate::{DATA, NOTHING, rail, see_in};

const NOTICE: &str = "TYPE noticed = EXTENSIBLE SELECT (Stop); END_TYPE;
    ENTITY Stop; END_ENTITY; ENTITY Notice; about : noticed; END_ENTITY; ENTITY Hop; END_ENTITY;";

const ENTRIES: &str = "- {entity: Stop, aimelt: halt, refpath: \"{halt.name = 'Ash'}\"}
- {entity: Hop, aimelt: leg}
- entity: Notice
  aimelt: sign";

const ABOUT: &str = "
  aa:
  - {attribute: about, assertion_to: Stop, refpath: sign.place -> served served = halt}";

fn yard(original: &str, extension: &str) -> String {
    rail(NOTICE, original)
        + &format!(
            "//- yard/arm.exp
SCHEMA Yard_arm; USE FROM Rail_arm (Notice, noticed);
TYPE yard_noticed = SELECT BASED_ON noticed WITH (Shed); END_TYPE; ENTITY Shed; END_ENTITY; END_SCHEMA;
//- yard/mim.exp
SCHEMA Yard_mim; USE FROM Rail_mim;
TYPE yard_served = SELECT BASED_ON served WITH (shed); END_TYPE; ENTITY shed; END_ENTITY; END_SCHEMA;
//- yard/mapping.yaml
ae:
- {{entity: Shed, aimelt: shed}}
- {{entity: Stop, original_module: rail, aimelt: halt}}
- entity: Notice
  original_module: rail
  aa:
  - {{attribute: about, assertion_to: Shed, {extension}}}
"
        )
}

const SHEDS: &str = "#1=HALT('Ash',$);#2=HALT('Birch',$);#3=SHED();#4=SIGN(#1,'');#5=SIGN(#3,'');
#6=LEG(.BROAD.,.T.,METRES(1.),#1,#2);";

#[test]
fn an_extension_goes_on_from_the_select_of_the_original_path() {
    for extension in [
        "refpath_extend: served *> yard_served yard_served = shed",
        "refpath_extend: '*> yard_served yard_served = shed'",
        "refpath_extend: yard_served = shed",
        "refpath: served = shed",
        "refpath: sign.place -> yard_served = shed",
    ] {
        let seen = see_in(&yard(&format!("{ENTRIES}{ABOUT}"), extension), "YARD_MIM", SHEDS);
        // `Hop` is not imported, and the restated `Stop` is no wider than the original.
        assert_eq!(
            seen.objects,
            ["#1 Stop", "#3 Shed", "#4 Notice about=#1", "#5 Notice about=#3"],
            "{extension}"
        );
        assert_eq!([seen.errors, seen.not_run, seen.faults].concat(), NOTHING, "{extension}");
    }
}

#[test]
fn with_no_original_path_an_extension_takes_the_one_attribute_that_holds_its_select() {
    let seen = see_in(&yard(ENTRIES, "refpath_extend: yard_served = shed"), "YARD_MIM", SHEDS);
    assert_eq!(seen.objects[3], "#5 Notice about=#3");
}

#[test]
fn entries_for_an_entity_that_nothing_maps_are_named() {
    let seen = see_in(
        &yard("- {entity: Hop, aimelt: leg}", "refpath: sign.place -> shed"),
        "YARD_MIM",
        SHEDS,
    );
    assert_eq!(
        seen.not_run,
        ["Notice: no mapping of `Rail_arm` says which instances are objects of `Notice`"]
    );
}

#[test]
fn a_long_form_of_another_edition_is_matched_by_name() {
    let protocol = "//- protocol.exp
SCHEMA network;
TYPE served = SELECT (halt, shed); END_TYPE;
ENTITY halt; code, name : STRING; END_ENTITY;
ENTITY shed; END_ENTITY;
ENTITY sign; text : STRING; place : served; END_ENTITY;
END_SCHEMA;\n";
    let data = "#1=HALT('A','Ash');#2=SHED();#3=SIGN('',#1);#4=SIGN('',#2);";
    let extension = "refpath_extend: served *> yard_served yard_served = shed";
    let seen = see_in(
        &format!("{protocol}{}", yard(&format!("{ENTRIES}{ABOUT}"), extension)),
        "NETWORK",
        data,
    );
    assert_eq!(seen.objects, ["#1 Stop", "#2 Shed", "#3 Notice about=#1", "#4 Notice about=#2"]);
    assert_eq!(seen.lacking, NOTHING);

    let arm = "ENTITY Stop; code : STRING; size : INTEGER; next : Stop; END_ENTITY; ENTITY Hop; END_ENTITY;";
    let mapping = "- {entity: Hop, aimelt: leg}
- entity: Stop
  aimelt: halt
  aa:
  - {attribute: code, aimelt: halt.code}
  - {attribute: size, aimelt: halt.platforms}
  - {attribute: next, refpath: halt <- leg.relating leg.related -> halt}";
    let seen = see_in(&format!("{protocol}{}", rail(arm, mapping)), "NETWORK", data);
    assert_eq!(seen.objects, ["#1 Stop code='A' size= next="]);
    assert_eq!(seen.lacking, ["leg", "halt.platforms"]);
    assert_eq!(seen.faults, NOTHING);
    assert_eq!(see_in(&rail(arm, mapping), "RAIL_MIM", DATA).lacking, NOTHING);
}
