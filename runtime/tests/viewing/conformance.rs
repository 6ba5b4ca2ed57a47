//! The results, held against the ARM.

use crate::{NOTHING, see};

/// The faults of `Hop.a`, where a `Stop` is a terminus and nothing maps `Yard`.
#[track_caller]
fn faults(element: &str, ty: &str, path: &str) -> Vec<String> {
    let arm = format!(
        "TYPE width = ENUMERATION OF (narrow, standard); END_TYPE;
        TYPE closed = SELECT (Stop); END_TYPE; TYPE open = EXTENSIBLE SELECT (Stop); END_TYPE;
        ENTITY Stop; END_ENTITY; ENTITY Yard; END_ENTITY; ENTITY Hop; a : {ty}; no_entry : STRING; END_ENTITY;"
    );
    let entry = format!("{{attribute: a, refpath: \"{path}\"}}");
    let seen = see(
        &arm,
        &format!(
            "- {{entity: Stop, aimelt: terminus}}\n- {{entity: Hop, aimelt: {element}, aa: [{entry}]}}"
        ),
    );
    assert_eq!([seen.errors, seen.not_run].concat(), NOTHING);
    seen.faults
}

#[test]
fn a_mandatory_attribute_with_no_value_names_the_step_that_ran_dry() {
    let path = "leg {leg.is_open = .T.} leg.relating -> halt => staffed";
    assert_eq!(
        faults("leg", "Stop", path),
        [
            "`Hop.a` of #10 is mandatory, but has no value: the path runs dry at `staffed`, on line 3 of rail/mapping.yaml",
            "`Hop.a` of #11 is mandatory, but has no value: the path runs dry at `{leg.is_open = .T.}`, on line 3 of rail/mapping.yaml",
        ]
    );
    assert_eq!(faults("leg", "OPTIONAL Stop", path), NOTHING);
    assert_eq!(faults("leg", "SET OF Stop", path), NOTHING);
    assert_eq!(faults("leg", "SET [1:?] OF Stop", path).len(), 2);
    assert!(
        faults("halt", "STRING", "halt <- sign.place sign.text")[0]
            .ends_with("(and likewise 1 more object)")
    );
}

#[test]
fn too_many_or_too_few_values_are_reported() {
    let fares = |ty: &str| faults("line", ty, "line.fares");
    assert_eq!(fares("INTEGER"), ["`Hop.a` of #20 takes one value, but has 2: 5, 8"]);
    assert_eq!(
        fares("LIST [1:2] OF INTEGER"),
        ["`Hop.a` of #20 is `LIST [1:2] OF INTEGER`, but has 3 values: 5, 5, 8"]
    );
    for (ty, is_broken) in [
        ("SET [3:?] OF INTEGER", true),
        ("BAG [3:3] OF INTEGER", false),
        ("ARRAY [0:2] OF INTEGER", false),
        ("ARRAY [1:4] OF INTEGER", true),
        ("ARRAY [1:4] OF OPTIONAL INTEGER", false),
    ] {
        assert_eq!(!fares(ty).is_empty(), is_broken, "{ty}");
    }
}

#[test]
fn a_value_of_the_wrong_type_is_reported_where_that_is_sure() {
    assert_eq!(
        faults("sign", "Stop", "sign.place"),
        ["`Hop.a` of #31 is `Stop`, and cannot hold #4"]
    );
    for (element, ty, path, is_wrong) in [
        ("sign", "closed", "sign.place", true),
        ("sign", "open", "sign.place", false),
        ("sign", "Yard", "sign.place", false),
        ("sign", "Stop", "sign.text", true),
        ("sign", "STRING", "sign.place", true),
        ("sign", "REAL", "sign.text", true),
        ("sign", "width", "sign.text", false),
        ("leg", "STRING", "leg.extent", true),
        ("leg", "INTEGER", "leg.extent", true),
        ("leg", "REAL", "leg.extent", false),
        ("leg", "width", "leg.kind", true),
        ("leg", "BOOLEAN", "leg.is_open", false),
    ] {
        assert_eq!(!faults(element, ty, path).is_empty(), is_wrong, "{ty} from {path}");
    }
}

#[test]
fn a_subtype_inherits_entries_or_replaces_them_and_has_each_fault_once() {
    let arm = "ENTITY Place; name : STRING; size : INTEGER; END_ENTITY;
        ENTITY Stop SUBTYPE OF (Place); END_ENTITY; ENTITY Spot SUBTYPE OF (Place); END_ENTITY;";
    let seen = see(
        arm,
        "- {entity: Place, aimelt: staffed, aa: [{attribute: name, aimelt: halt.name}, {attribute: size, refpath: halt <- sign.place sign.text}]}
- {entity: Stop, aimelt: staffed, aa: [{attribute: name, aimelt: halt.code}]}
- {entity: Spot, aimelt: staffed}",
    );
    assert_eq!(
        seen.objects,
        [
            "#3 Place name='Cedar' size=",
            "#3 Stop name='Cedar!' size=",
            "#3 Spot name='Cedar' size="
        ]
    );
    assert_eq!(seen.faults.len(), 1);
    assert!(!seen.faults[0].contains("likewise"));
}

#[test]
fn an_entry_that_cannot_be_run_is_named_and_blames_no_data() {
    let hop = |entry: &str| {
        let arm = "ENTITY Yard; END_ENTITY; ENTITY Hop; a : Yard; END_ENTITY;";
        let seen = see(
            arm,
            &format!("- {{entity: Hop, aimelt: siding, aa: [{{attribute: a, {entry}}}]}}"),
        );
        assert_eq!(seen.faults, NOTHING);
        (seen.objects.concat(), seen.not_run.concat())
    };
    for (entry, reason) in [
        ("refpath: siding <= halt", "`halt` is not a supertype of `siding`"),
        ("refpath: siding <- sign.plac", "`sign` has no attribute `plac`"),
        ("aimelt: PATH", "it has no reference path"),
        ("aimelt: leg.related", "nothing leads from there to `leg`"),
        (
            "refpath: siding <- sign.place /MAPPING_OF(Yard)/",
            "`Yard` has no mapping that can be run",
        ),
        ("refpath_extend: served = halt", "no path that it could extend"),
    ] {
        let (objects, not_run) = hop(entry);
        assert!(
            objects == "#4 Hop" && not_run.starts_with("Hop.a: ") && not_run.contains(reason),
            "{entry}: {objects} {not_run}"
        );
    }
    let (objects, not_run) =
        hop("alt_map: [{refpath: siding <- sign.place}, {refpath: siding <= halt}]");
    assert!(objects == "#4 Hop a=#31" && !not_run.is_empty());
}

#[test]
fn mappings_that_stand_for_each_other_are_named() {
    let arm = "ENTITY A; END_ENTITY; ENTITY B SUBTYPE OF (A); END_ENTITY;";
    let seen =
        see(arm, "- {entity: A, aimelt: /SUBTYPE(B)/}\n- {entity: B, aimelt: /SUPERTYPE(A)/}");
    assert_eq!(
        seen.not_run,
        ["A: `B` has no mapping that can be run", "B: the mapping of `A` leads back to this one"]
    );

    let arm: String = (0..=200).map(|n| format!("ENTITY E{n}; END_ENTITY;")).collect();
    let link = |n: usize| format!("- {{entity: E{}, aimelt: /MAPPING_OF(E{n})/}}\n", n + 1);
    for links in [(0..200).map(link).collect::<String>(), (0..200).rev().map(link).collect()] {
        let seen = see(&arm, &format!("{links}- {{entity: E0, aimelt: siding}}"));
        assert_eq!(seen.objects.len() + seen.not_run.len(), 201);
    }
}

#[test]
fn the_rest_of_a_broken_mapping_is_named() {
    let seen = see("ENTITY A; END_ENTITY;", "- {entity: A, aimelt: siding}\n- {entity: [");
    assert_eq!(seen.objects, ["#4 A"]);
    assert!(seen.not_run.iter().any(|it| it.starts_with(": ")), "{seen:?}");
}
