//! Entries that are empty, misspelt or repeated.

use crate::{Module, NOTHING};

fn stop(rest: &str) -> Module {
    Module::yaml(&format!("ae:\n- entity: Stop\n{rest}\n"))
}

fn label(parts: &str) -> Module {
    stop(&format!("  aimelt: halt\n  aa:\n  - {{attribute: label{parts}}}"))
}

#[test]
fn an_entry_that_maps_nothing_is_one_fault_and_no_coverage() {
    for empty in [
        "",
        "  aimelt:",
        "  aimelt: {}",
        "  aimelt: {content: ''}",
        "  aimelt: PATH",
        "  aimelt: ()",
        "  refpath: '-- later'",
        "  alt_map: [{aimelt: halt}, {id: '2'}]",
    ] {
        let module = stop(empty);
        assert_eq!(module.marks(), ["incomplete-entry Stop"], "{empty}");
        assert_eq!(module.covered(), (0, 0), "{empty}");
        assert_eq!(module.unmapped_entities(), ["Hop"]);
    }
    for empty in ["", ", aimelt: PATH, refpath: ''", ", refpath_extend: {content: ''}"] {
        assert_eq!(label(empty).marks(), ["incomplete-entry label"], "{empty}");
        assert_eq!(label(empty).covered(), (1, 0));
    }
    assert_eq!(Module::xml("<ae entity='Stop'><aimelt/></ae>").marks(), ["incomplete-entry Stop"]);
    assert_eq!(Module::xml("<ae/>").marks(), ["incomplete-entry <ae/>"]);
    assert_eq!(Module::yaml("ae:\n- Stop\n").marks(), ["incomplete-entry Stop"]);
    assert_eq!(Module::yaml("ae:\n- aimelt: halt\n").marks(), ["incomplete-entry aimelt: halt"]);
}

#[test]
fn an_entry_may_leave_a_part_to_another() {
    for sound in [
        ", aimelt: halt.name",
        ", refpath: halt.name",
        ", aimelt: NO MAPPING EXTENSION PROVIDED",
        ", aimelt: PATH, alt_map: [{refpath: halt.name}, {refpath: halt.code}]",
    ] {
        assert_eq!(label(sound).marks(), NOTHING, "{sound}");
        assert_eq!(label(sound).covered(), (1, 1));
    }
}

#[test]
fn a_marked_gap_is_one_fault_and_no_coverage() {
    for gap in [
        ", aimelt: TODO",
        ", aimelt: PATH, refpath: TODO choose (with care) an end",
        ", refpath: 'halt <- leg.related_halt {TODO} leg.kind'",
        ", refpath: 'halt <- TODO'",
    ] {
        assert_eq!(label(gap).marks(), ["incomplete-entry TODO"], "{gap}");
        assert_eq!(label(gap).covered(), (1, 0));
    }
}

#[test]
fn a_misspelt_key_is_one_fault_with_a_fix() {
    for slip in ["aimlt", "Aimelt", "aim_elt", "aimelts"] {
        let module = stop(&format!("  {slip}: halt"));
        assert_eq!(module.marks(), [format!("unread-key {slip}")]);
        assert_eq!(module.covered(), (0, 0));
        assert!(module.mended().contains("  aimelt: halt"));
    }
    assert_eq!(stop("  aimelt: {contnet: halt}").marks(), ["unread-key contnet"]);
    assert_eq!(label(", aimelt: halt.name, assertion: Stop").marks(), ["unread-key assertion"]);
    assert_eq!(Module::yaml("ae:\n- entty: Stop\n  aimelt: halt\n").marks(), ["unread-key entty"]);
    let module = Module::xml("<ae entity='Stop'><aimelt>halt</aimelt><refpth>a</refpth></ae>");
    assert_eq!(module.marks(), ["unread-key refpth"]);
    assert!(module.mended().contains("<refpath>a</refpath>"));
}

#[test]
fn a_misplaced_or_repeated_key_is_reported_and_a_foreign_one_is_not() {
    assert_eq!(stop("  aimelt: halt\naa:\n- attribute: label").marks(), ["unread-key aa"]);
    assert_eq!(stop("  aimelt:\n  content: halt").marks(), ["unread-key content"]);
    assert_eq!(stop("  refpath: halt\n  refpath: nonsense").marks(), ["unread-key refpath"]);
    assert_eq!(stop("  aimelt: halt\n  id: 4\n  reviewed: [a, b]\n  aa:").marks(), NOTHING);
}

#[test]
fn a_file_with_no_table_yet_is_a_mapping_with_no_entries() {
    for (name, text) in [
        ("mapping.yaml", ""),
        ("mapping.yaml", "---\n# to do\n"),
        ("mapping.yaml", "{}"),
        ("module.xml", "<?xml version='1.0'?>\n"),
    ] {
        assert_eq!(Module::new(name, text).unmapped_entities(), ["Stop", "Hop"], "{text}");
    }
    assert_eq!(Module::yaml("ea:\n- entity: Stop\n").marks(), ["unread-key ea"]);
    let misspelt = "<module><maping_table><ae entity='Stop'/></maping_table></module>";
    assert_eq!(Module::new("module.xml", misspelt).marks(), ["unread-key maping_table"]);
    assert_eq!(Module::yaml("colour: red\n").unmapped_entities(), NOTHING);
}

#[test]
fn a_repeated_entry_is_reported_where_it_stands_again() {
    assert_eq!(
        stop("  aimelt: halt\n- {entity: STOP, aimelt: halt}").marks(),
        ["repeated-entry STOP"]
    );
    assert_eq!(
        stop("  aimelt: halt\n- {entity: STOP, aimelt: leg}").marks(),
        ["repeated-entry STOP"]
    );
    let second = |path: &str| {
        label(&format!(", refpath: halt.name}}\n  - {{attribute: LABEL, refpath: {path}"))
    };
    assert_eq!(second("halt halt.name").marks(), ["repeated-entry LABEL"]);
    assert_eq!(second("halt.code").marks(), NOTHING);
}
