//! The names that a mapping may use, and the further places that hold them.

use analysis::{Fix, references_at};

use crate::{Module, NOTHING};

fn stop(path: &str) -> Module {
    Module::yaml(&format!("ae:\n- entity: Stop\n  refpath: \"{path}\"\n"))
}

#[test]
fn a_name_must_be_interfaced_at_least_implicitly() {
    for implicit in
        ["halt", "served = siding", "halt <- plate.halt", "area.halts[i] -> halt", "zone"]
    {
        assert_eq!(stop(implicit).marks(), NOTHING, "{implicit}");
    }
    assert_eq!(stop("<<express:track_schema.depot,depot>>").marks(), ["not-interfaced depot"]);
    let module = stop("depot depot");
    assert_eq!(module.marks(), ["not-interfaced depot"]);
    assert!(matches!(module.faults().next().unwrap().fixes[..], [Fix::ImportInto(..)]));
}

#[test]
fn a_position_in_a_set_is_mended_to_any_element() {
    let module = stop("area.halts[n] -> halt");
    assert_eq!(module.marks(), ["unordered-index n"]);
    assert!(module.mended().contains("halts[i]"));
}

#[test]
fn an_arrow_with_no_attribute_is_given_one() {
    assert!(stop("served = halt served <- sign").mended().contains("served <- sign.place\""));
    assert!(stop("served -> halt").mended().contains("served = halt\""));
}

#[test]
fn a_path_may_spell_out_a_derived_element() {
    let label = |element: &str| {
        let path = "halt <- plate.halt plate.text";
        let entry = format!("{{attribute: label, aimelt: {element}, refpath: {path}}}");
        Module::yaml(&format!("ae:\n- {{entity: Stop, aimelt: halt, aa: [{entry}]}}")).marks()
    };
    assert_eq!(label("halt.code"), NOTHING);
    assert_eq!(label("halt.name"), ["element-off-path halt.name"]);
}

#[test]
fn a_path_may_end_at_a_member_of_the_select_that_is_asserted() {
    let start = |path: &str| {
        let entry = format!("{{attribute: start, assertion_to: Stop, refpath: {path}}}");
        let stop = "{entity: Stop, aimelt: served}";
        Module::yaml(&format!("ae:\n- {stop}\n- {{entity: Hop, aimelt: sign, aa: [{entry}]}}"))
            .marks()
    };
    assert_eq!(start("sign.place -> served = siding"), NOTHING);
    assert_eq!(start("sign"), ["path-end sign"]);
}

#[test]
fn schema_keys_alternative_constraints_and_units_are_references() {
    let module = Module::yaml(
        "ae:
- {entity: Stop, aimelt: halt, schema: track_schema}
- {entity: Hop, aimelt: leg, schema: trak_schema, alt_map: [{schema: ISO 10303-41}]}
sc:
- {entity: Stop, alt_scmap: {constraint: {content: halt_kinds}, rules: one_halt}}
",
    );
    assert_eq!(
        module.marks(),
        [
            "unknown-mim-name trak_schema",
            "unknown-mim-name halt_kinds",
            "unknown-mim-name one_halt"
        ]
    );
    let offset = module.mapping.text(&module.db).find("track_schema").unwrap() as u32;
    let found = references_at(&module.db, module.mapping, offset.into());
    assert_eq!(found[0].target.name(&module.db), "track_schema");

    let xml = "<module><changes><express_ref linkend='line:arm:Line_arm.Halt'/></changes>
        <uof><uof.ae entity='St&#111;p'/><uof.ae entity='St&#x6F;ps'/></uof><mapping_table/></module>";
    assert_eq!(Module::new("module.xml", xml).marks(), ["unknown-arm-name St&#x6F;ps"]);
}
