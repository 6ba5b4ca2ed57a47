//! Each operator of the notation.

use crate::{DATA, NOTHING, exchange_file, rail, see, see_in, with_view};

/// What an entry gives each instance of `element`, as `#1:values`. Those with no value are left out.
#[track_caller]
fn given(element: &str, ty: &str, entry: &str) -> String {
    let arm = format!("ENTITY Goal; END_ENTITY; ENTITY X; a : OPTIONAL {ty}; END_ENTITY;");
    let mapping = format!(
        "- {{entity: Goal, aimelt: terminus, refpath: 'halt {{halt.platforms = 2}}'}}
- {{entity: X, aimelt: {element}, aa: [{{attribute: a, {entry}}}]}}"
    );
    let seen = see(&arm, &mapping);
    assert_eq!([seen.errors, seen.not_run].concat(), NOTHING);
    let lines = seen.objects.iter().filter(|line| line.contains(" X ") && !line.ends_with('='));
    lines.map(|line| line.replace(" X a=", ":")).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn path(element: &str, path: &str) -> String {
    given(element, "LIST OF STRING", &format!("refpath: \"{path}\""))
}

/// The objects of an entity with this entry.
#[track_caller]
fn objects(entry: &str) -> String {
    let seen = see("ENTITY X; END_ENTITY;", &format!("- {{entity: X, {entry}}}"));
    assert_eq!([seen.errors, seen.not_run].concat(), NOTHING);
    seen.objects.join(" ").replace(" X", "")
}

#[track_caller]
fn meeting(element: &str, path: &str) -> String {
    objects(&format!("aimelt: {element}, refpath: \"{path}\""))
}

#[test]
fn an_object_is_of_the_mim_element() {
    assert_eq!(objects("aimelt: halt"), "#1 #2 #3");
    assert_eq!(objects("aimelt: (staffed) (siding)"), "#3 #4");
    assert_eq!(objects("aimelt: '[terminus] [staffed]'"), "#3");
    assert_eq!(objects("aimelt: '([terminus] [staffed]) (sign)'"), "#3 #30 #31");
    assert_eq!(objects("aimelt: served"), "#1 #2 #3 #4");
    assert_eq!(objects("refpath: terminus <= halt"), "#1 #3");
    assert_eq!(objects("alt_map: [{aimelt: siding}, {aimelt: staffed}]"), "#3 #4");
    assert_eq!(objects("aimelt: NO MAPPING"), "");
}

#[test]
fn links_lead_both_ways() {
    assert_eq!(path("leg", "leg.related -> halt => terminus"), "#11:#3");
    assert_eq!(path("halt", "halt <- leg.related"), "#2:#10,#12 #3:#11");
    assert_eq!(
        path("terminus", "terminus <= halt <- leg.relating leg.related -> halt.name"),
        "#1:'Birch' #3:'Birch'"
    );
    assert_eq!(path("halt", "halt sign.place -> halt sign.text"), "#1:'Way out'");
}

#[test]
fn derived_and_inverse_attributes_lead_both_ways() {
    assert_eq!(path("staffed", "halt.code"), "#3:'Cedar!'");
    assert_eq!(path("halt", "halt.signs[i] -> sign"), "#1:#30");
    assert_eq!(path("sign", "sign <- halt.signs[i]"), "#30:#1");
}

#[test]
fn a_link_leads_back_to_a_subtype_that_derives_the_attribute() {
    let library = rail(
        "ENTITY X; a : LIST OF STRING; END_ENTITY;",
        "- {entity: X, aimelt: halt, aa: [{attribute: a, refpath: 'halt <- sign.place sign.text'}]}",
    );
    let pole =
        "ENTITY pole SUBTYPE OF (halt, sign); DERIVE SELF\\sign.place : halt := SELF; END_ENTITY;";
    let library = library.replace("ENTITY siding;", &format!("{pole} ENTITY siding;"));
    let seen = see_in(&library, "RAIL_MIM", "#1=POLE('Elm',$,*,'own'); #2=SIGN(#1,'other');");
    assert_eq!(seen.objects, ["#1 X a='own','other'"]);
}

#[test]
fn a_select_passes_the_member_that_is_named() {
    assert_eq!(path("sign", "sign.place -> served served = siding"), "#31:#4");
    assert_eq!(path("siding", "served = siding served <- sign.place"), "#4:#31");
    assert_eq!(path("leg", "leg.extent -> span span = minutes"), "#11:9.0 #12:7.0");
    assert_eq!(path("line", "line.way -> course course = calls calls[i] -> halt"), "#20:#2,#1");
    assert_eq!(path("line", "line.way -> terminus"), "#20:#1");
}

#[test]
fn an_index_picks_elements_and_a_list_keeps_its_order_and_its_repeats() {
    assert_eq!(path("line", "line.stops[n] -> halt"), "#20:#3,#1,#3");
    assert_eq!(path("line", "line.stops[2] -> served"), "#20:#4");
    assert_eq!(path("line", "line.stops[9] -> served"), "");
    assert_eq!(path("line", "line.fares"), "#20:5,5,8");
    assert_eq!(path("halt", "halt <- line.stops[3]"), "#1:#20");
    assert_eq!(given("line", "SET OF INTEGER", "aimelt: line.fares"), "#20:5,8");
    let members =
        "alt_map: [{refpath: 'line.stops[i] -> halt'}, {refpath: 'line.stops[i] -> siding'}]";
    assert_eq!(given("line", "LIST OF X", members), "#20:#3,#4,#1,#3");
    assert_eq!(path("line", "line.stops[i] -> (halt) (siding) (terminus)"), "#20:#3,#4,#1,#3");
}

#[test]
fn values_are_compared() {
    assert_eq!(meeting("halt", "{halt.name = 'Birch'}"), "#2");
    assert_eq!(meeting("halt", "{halt.name = 'birch'}"), "");
    assert_eq!(meeting("halt", "{halt.name != 'Birch'}"), "#1 #3");
    assert_eq!(meeting("halt", "{halt.platforms != 4}"), "#3");
    assert_eq!(meeting("halt", "{halt.platforms > 2}"), "#1");
    assert_eq!(meeting("leg", "{leg.extent = 9}"), "#11");
    assert_eq!(meeting("leg", "{leg.kind = .BROAD.} {leg.is_open = TRUE}"), "#12");
    assert_eq!(meeting("leg", "{leg.kind = broad} {leg.is_open = .F.}"), "#11");
    assert_eq!(path("sign", "sign.text = halt.name"), "#31:#2");
}

#[test]
fn a_constraint_stays_where_it_is() {
    assert_eq!(meeting("halt", "halt {halt <- sign.place}"), "#1");
    assert_eq!(meeting("halt", "halt !{halt <- sign.place}"), "#2 #3");
    assert_eq!(meeting("halt", "halt !{halt => terminus !{terminus <= halt => staffed}}"), "#2 #3");
    assert_eq!(path("leg", "leg.related -> {halt.name = 'Cedar'} halt"), "#11:#3");
    assert_eq!(path("leg", "leg.related -> {leg.kind = .NARROW.} halt"), "#10:#2");
    assert_eq!(
        path("halt", "halt <- {leg.is_open = .T.} leg.relating leg.related -> halt"),
        "#1:#2 #3:#2"
    );
    // It is about the far halt, not the one that the path started from.
    assert_eq!(
        path("halt", "halt <- leg.relating leg.related -> {halt.name = 'Cedar'} halt"),
        "#2:#3"
    );
}

#[test]
fn branches_are_alternatives_or_all_required() {
    assert_eq!(meeting("leg", "{(leg.kind = .NARROW.) (leg.is_open = .F.)}"), "#10 #11");
    assert_eq!(meeting("leg", "{[leg.kind = .BROAD.] [leg.is_open = .T.]}"), "#12");
    assert_eq!(meeting("halt", "halt => [terminus] [staffed]"), "#3");
    assert_eq!(meeting("halt", "halt <halt => staffed>"), "#3");
    assert_eq!(
        path("leg", "leg (leg.relating ->) (leg.related ->) terminus"),
        "#10:#1 #11:#3 #12:#3"
    );
    assert_eq!(path("leg", "leg [leg.kind = .BROAD.] [leg.related -> halt]"), "#11:#3 #12:#2");
    let apart =
        "assertion_to: Goal, refpath: 'leg [leg.relating -> halt] [leg.related -> terminus]'";
    assert_eq!(given("leg", "Goal", apart), "#11:#3");
}

#[test]
fn the_mim_element_is_the_value_wherever_the_path_stops() {
    let name =
        |path: &str| given("leg", "STRING", &format!("aimelt: halt.name, refpath: \"{path}\""));
    assert_eq!(name("leg.related -> halt => terminus"), "#11:'Cedar'");
    assert_eq!(name("leg.related -> halt halt.name halt.platforms = 2"), "#11:'Cedar'");
    let object = "assertion_to: Goal, refpath: 'leg.relating -> halt halt.platforms = 2'";
    assert_eq!(given("leg", "Goal", object), "#12:#3");
    assert_eq!(
        path("halt", "(halt {halt => terminus} .T.) (halt !{halt => terminus} .F.)"),
        "#1:.T. #2:.F. #3:.T."
    );
}

#[test]
fn a_step_may_stand_for_the_mapping_of_an_entity() {
    assert_eq!(given("leg", "Goal", "refpath: leg.related -> /MAPPING_OF(Goal)/"), "#11:#3");
    assert_eq!(given("staffed", "Goal", "assertion_to: Goal, aimelt: IDENTICAL MAPPING"), "#3:#3");
    let arm = "ENTITY Place; name : STRING; END_ENTITY; ENTITY Stop SUBTYPE OF (Place); END_ENTITY;
        ENTITY Spot SUBTYPE OF (Stop); END_ENTITY;";
    let seen = see(
        arm,
        "- {entity: Place, aimelt: /SUBTYPE(Stop)/, aa: [{attribute: name, aimelt: /SUBTYPE(Stop)/}]}
- {entity: Stop, aimelt: staffed, aa: [{attribute: name, aimelt: halt.name}]}
- {entity: Spot, aimelt: /SUPERTYPE(Stop)/, aa: [{attribute: name, aimelt: /SUPERTYPE(Stop)/}]}",
    );
    assert_eq!(
        seen.objects,
        ["#3 Place name='Cedar'", "#3 Stop name='Cedar'", "#3 Spot name='Cedar'"]
    );
    assert_eq!(seen.not_run, NOTHING);
}

#[test]
fn a_tree_is_followed_to_any_depth_and_through_cycles() {
    let reached = "#1:#2,#3 #2:#3,#2 #3:#2,#3";
    for tree in [
        "halt <- (leg.relating leg.related -> halt)*",
        "halt <- leg.relating leg* leg.related -> halt",
        "halt {halt <- leg.relating leg.related -> halt}*",
    ] {
        assert_eq!(path("halt", tree), reached, "{tree}");
    }
    assert_eq!(
        path("halt", "halt <- (leg.relating {leg.is_open = .T.} leg.related -> halt)*"),
        "#1:#2 #3:#2"
    );
}

#[test]
fn a_path_may_start_where_that_of_its_entity_leads() {
    let entity = "sign, refpath: 'sign {sign.place -> halt}'";
    assert_eq!(given(entity, "STRING", "aimelt: halt.name"), "#30:'Ash'");
    assert_eq!(given(entity, "STRING", "refpath: halt.platforms"), "#30:4");
}

#[test]
fn a_path_that_multiplies_is_given_up_and_named() {
    let back_and_forth = "halt <- leg.related leg.related -> halt ".repeat(40);
    let entry = format!(
        "- {{entity: X, aimelt: halt, aa: [{{attribute: a, refpath: '{back_and_forth}'}}]}}"
    );
    let seen = see("ENTITY X; a : X; END_ENTITY;", &entry);
    assert!(seen.not_run[0].starts_with("X.a: on #2, the path visits more than"), "{seen:?}");
    assert_eq!(seen.objects, ["#1 X a=", "#2 X", "#3 X"]);
}

#[test]
fn each_step_counts_what_gets_past_it() {
    let mapping = "- {entity: X, aimelt: halt, aa: [{attribute: a, refpath: halt <- leg.relating leg.related -> staffed}]}";
    let library = rail("ENTITY X; a : OPTIONAL X; END_ENTITY;", mapping);
    with_view(&library, &exchange_file("RAIL_MIM", DATA), |db, mapping, population, view| {
        let entry = &view.entries[1];
        let steps: Vec<_> =
            entry.steps.iter().map(|&(range, count)| (&mapping.text(db)[range], count)).collect();
        assert_eq!(steps, [("halt", 3), ("leg.relating", 3), ("leg.related", 2), ("staffed", 1)]);
        assert_eq!(
            (view.entries[0].instances.len(), entry.instances.len(), entry.values),
            (3, 1, 1)
        );
        let entities = |number| {
            let instance = population.exchange().find(number).unwrap().id();
            runtime::view::entities_of(db, population, &[mapping], instance).len()
        };
        assert_eq!([entities(2), entities(4)], [1, 0]);
    });
}

#[test]
fn an_unknown_or_broken_instance_harms_no_other() {
    let library = rail(
        "ENTITY X; a : STRING; END_ENTITY;",
        "- {entity: X, aimelt: sign, aa: [{attribute: a, refpath: sign.place -> halt.name}]}",
    );
    let seen = see_in(
        &library,
        "RAIL_MIM",
        "#1=HALT('Ash',1);#2=SHED();#3=SIGN(#2,'');#4=SIGN(#9,'');#5=SIGN(#1,'');",
    );
    assert_eq!(seen.objects.last().unwrap(), "#5 X a='Ash'");
    assert_eq!(seen.objects.len(), 3);
}
