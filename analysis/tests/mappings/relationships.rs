//! One end of a relationship written for the other, and subtypes that exclude each other.

use crate::{Module, NOTHING};

/// An entry for `entity`, with a path for each of some attributes.
fn paths(entity: &str, element: &str, attributes: &[(&str, &str)]) -> Module {
    let entries: String = attributes
        .iter()
        .map(|(name, path)| format!("  - attribute: {name}\n    refpath: \"{path}\"\n"))
        .collect();
    Module::yaml(&format!("ae:\n- entity: {entity}\n  aimelt: {element}\n  aa:\n{entries}"))
}

fn after(path: &str) -> Module {
    paths("Stop", "halt", &[("after", path)])
}

#[test]
fn a_path_that_leaves_as_it_came_in_is_reported() {
    for path in [
        "halt <- leg.relating_halt leg.relating_halt -> halt",
        "halt <- {leg.kind = 'up'} leg.relating_halt leg leg.relating_halt -> halt => junction",
        "halt <- leg.relating_halt leg.kind = 'up' leg.relating_halt -> halt",
        "halt <- leg.relating_halt (leg.related_halt ->) (leg.relating_halt ->) halt",
        "halt {halt <- leg.relating_halt leg.relating_halt -> terminus}",
    ] {
        assert_eq!(after(path).marks(), ["returning-path relating_halt"], "{path}");
        assert_eq!(Module::yaml(&after(path).mended()).marks(), NOTHING, "{path}");
    }
}

#[test]
fn a_path_may_go_back_to_say_more_or_to_reach_siblings() {
    for path in [
        "halt <- leg.relating_halt leg.related_halt -> halt",
        "halt <- leg.relating_halt {leg.relating_halt -> terminus} leg.related_halt -> halt",
        "halt <- leg.relating_halt leg.relating_halt -> halt leg.related_halt -> halt",
        "halt <- area.halts[i] area.halts[i] -> halt",
        "halt <- leg.relating_halt leg.related_halt -> halt <- leg.relating_halt leg.related_halt -> halt",
    ] {
        assert_eq!(after(path).marks(), NOTHING, "{path}");
    }
}

#[test]
fn two_attributes_on_one_end_are_one_fault() {
    let (relating, related) = ("leg.relating_halt -> halt", "leg.related_halt -> halt");
    let hop = |attributes: &[(&str, &str)]| paths("Hop", "leg", attributes);
    let module =
        hop(&[("start", relating), ("finish", "leg leg.relating_halt -> halt => terminus")]);
    assert_eq!(module.marks(), ["wrong-end relating_halt"]);
    assert!(module.mended().contains("leg leg.related_halt"));
    // The name tells which of the two is wrong.
    let module = hop(&[("related_stop", relating), ("start", relating)]);
    assert!(module.mended().contains("related_stop\n    refpath: \"leg.related_halt"));
    assert_eq!(hop(&[("start", relating), ("finish", related)]).marks(), NOTHING);
    let three = [("start", relating), ("finish", related), ("related_stop", related)];
    assert_eq!(hop(&three).marks(), NOTHING);
}

#[test]
fn two_ways_through_a_relationship_may_differ_by_their_constraints() {
    let way = |kind: &str| {
        format!("halt <- leg.relating_halt {{leg.kind = '{kind}'}} leg.related_halt -> halt")
    };
    let stop =
        |before: &str, after: &str| paths("Stop", "halt", &[("before", before), ("after", after)]);
    assert_eq!(stop(&way("up"), &way("down")).marks(), NOTHING);
    assert_eq!(stop(&way("up"), &way("up")).marks(), ["wrong-end related_halt"]);
}

#[test]
fn an_attribute_named_after_the_other_end_is_reported_unless_both_are_exchanged() {
    let crossed = ("related_stop", "leg.relating_halt -> halt");
    assert_eq!(paths("Hop", "leg", &[crossed]).marks(), ["wrong-end relating_halt"]);
    let both = [crossed, ("start", "leg.related_halt -> halt")];
    assert_eq!(paths("Hop", "leg", &both).marks(), NOTHING);
}

#[test]
fn no_instance_is_of_two_subtypes_in_a_oneof() {
    let terminus = |path: &str| paths("Stop", "terminus", &[("after", path)]).marks();
    for path in [
        "terminus <= halt => junction",
        "halt => junction",
        "halt {halt => junction}",
        "halt <- leg.relating_halt leg.related_halt -> [terminus] [junction]",
    ] {
        assert_eq!(terminus(path), ["excluded-subtype junction"], "{path}");
    }
    for path in [
        "terminus <= halt => staffed",
        "halt !{halt => junction}",
        "halt <- leg.relating_halt leg.related_halt -> (terminus) (junction)",
        "halt <- leg.relating_halt leg.related_halt -> {halt => junction} halt",
    ] {
        assert_eq!(terminus(path), NOTHING, "{path}");
    }
}

#[test]
fn a_star_repeats_a_constraint_only_if_that_goes_through_a_relationship() {
    let can_be_run = |constraint: &str| {
        let module =
            Module::yaml(&format!("ae:\n- entity: Stop\n  refpath: halt {{{constraint}}}*\n"));
        let entries = analysis::mapping::resolved_entries(&module.db, module.mapping);
        entries[0].variants[0].obstacle.is_none()
    };
    assert!(can_be_run("halt <- leg.relating_halt leg.related_halt -> halt"));
    assert!(!can_be_run("halt.name = 'a'"));
}
