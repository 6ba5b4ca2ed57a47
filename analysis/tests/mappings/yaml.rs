//! Anchors, tags, aliases, merge keys and further documents of YAML.

use crate::{Module, NOTHING};

fn marks(text: &str) -> Vec<String> {
    Module::yaml(text).marks()
}

#[test]
fn an_anchor_or_a_tag_is_no_part_of_the_value() {
    let properties =
        ["&a", "!!str", "&a !!str", "!own &a", "!<tag:yaml.org,2002:str>", "&a # é\n   "];
    let values = ["NAME", "'NAME'", "\"NAME\"", "|-\n    NAME", ">\n    NAME"];
    for property in properties {
        for value in values {
            let text = format!("ae:\n- entity: Stop\n  aimelt: {property} {value}\n");
            for text in [text.replace('\n', "\r\n"), text] {
                assert_eq!(marks(&text.replace("NAME", "halt")), NOTHING, "{text}");
                assert_eq!(
                    marks(&text.replace("NAME", "hult")),
                    ["unknown-mim-name hult"],
                    "{text}"
                );
            }
        }
        let empty = format!("ae:\n- entity: Stop\n  aimelt: {property}\n");
        assert_eq!(marks(&empty), ["incomplete-entry Stop"], "{empty}");
    }
}

#[test]
fn keys_lists_and_entries_may_have_them_too() {
    let text =
        "--- !table\nae: &all !!seq\n- &stop !entry\n  &key entity: Stop\n  !!str KEY: halt\n";
    assert_eq!(marks(&text.replace("KEY", "aimelt")), NOTHING);
    let slip = Module::yaml(&text.replace("KEY", "aimlet"));
    assert_eq!(slip.marks(), ["unread-key aimlet"]);
    assert_eq!(slip.mended(), text.replace("KEY", "aimelt"));
    let aliased_key = "ae:\n- {&key entity: Stop, aimelt: halt}\n- {*key : Hop, aimelt: leg}\n";
    assert_eq!(Module::yaml(aliased_key).covered().0, 2);
}

const SHARED_PATH: &str = "\
ae:
- entity: Stop
  aimelt: halt
- entity: Hop
  aimelt: leg
  aa:
  - attribute: start
    assertion_to: Stop
    aimelt: &by PATH
    refpath: &path |-
      leg.relating_halt -> halt {halt.name = 'first'}
  - attribute: finish
    assertion_to: Stop
    aimelt: *by
    refpath: *path
";

#[test]
fn a_fault_in_shared_text_is_reported_once_where_it_is_written() {
    let slip = Module::yaml(&SHARED_PATH.replace("halt.name", "halt.nmae"));
    assert_eq!(slip.marks(), ["unknown-mim-name nmae"]);
    assert_eq!(slip.mended(), SHARED_PATH);
    let gap = Module::yaml(
        &SHARED_PATH.replace("leg.relating_halt -> halt {halt.name = 'first'}", "TODO"),
    );
    assert_eq!(gap.marks(), ["incomplete-entry TODO"]);
    assert_eq!(gap.covered(), (2, 0));
    let apart = "x-names: [&name hult]\nae:\n- {entity: Stop, aimelt: *name}\n- {entity: Hop, aimelt: *name}\n";
    assert_eq!(marks(apart), ["unknown-mim-name hult"]);
}

#[test]
fn text_that_does_not_suit_a_second_entry_is_reported_at_the_alias() {
    let text = "\
ae:
- entity: Stop
  aimelt: halt
  aa:
  - attribute: label
    refpath: &path halt.name
- entity: Hop
  aimelt: leg
  aa:
  - attribute: start
    refpath: *path
";
    assert_eq!(marks(text), ["path-start *path"]);
}

#[test]
fn shared_text_gets_no_fix_that_suits_only_one_of_its_entries() {
    let one_end = Module::yaml(SHARED_PATH);
    assert_eq!(one_end.marks(), ["wrong-end relating_halt"]);
    assert!(one_end.faults().all(|fault| fault.fixes.is_empty()));
}

#[test]
fn an_alias_may_stand_for_a_list_or_an_entry() {
    let list = "\
ae:
- entity: Stop
  aimelt: halt
  aa: &attributes
  - {attribute: label, aimelt: halt.name}
- entity: Hop
  aimelt: halt
  aa: *attributes
";
    assert_eq!(marks(list), ["unknown-arm-name *attributes"]);
    let twice = "ae:\n- &stop\n  entity: Stop\n  aimelt: halt\n- *stop\n";
    assert_eq!(marks(twice), ["repeated-entry *stop"]);
    assert_eq!(marks(&twice.replace("halt", "hult")), ["unknown-mim-name hult"]);
}

#[test]
fn a_merge_key_brings_in_the_keys_that_are_not_given() {
    let head = "x-good: &good {aimelt: leg}\nx-bad: &bad {aimelt: lug, entity: Nobody}\nae:\n";
    for (entry, expected) in [
        ("- <<: *good\n  entity: Hop\n", &[][..]),
        ("- entity: Hop\n  <<: [*good, *bad]\n", &[]),
        ("- <<: *bad\n  entity: Hop\n  aimelt: leg\n", &[]),
        ("- <<: {<<: *good}\n  entity: Hop\n", &[]),
        ("- entity: Hop\n  <<: [*bad, *good]\n", &["unknown-mim-name lug"]),
        ("- entity: Hop\n  '<<': *good\n", &["incomplete-entry Hop"]),
        ("- entity: Hop\n  <<: good\n", &["mapping-syntax <<: good"]),
    ] {
        assert_eq!(marks(&format!("{head}{entry}")), expected, "{entry}");
    }
}

#[test]
fn an_alias_that_leads_nowhere_or_to_itself_is_one_error() {
    assert_eq!(marks("ae:\n- entity: Stop\n  aimelt: *lost\n"), ["mapping-syntax *lost"]);
    assert_eq!(marks("ae:\n- &stop\n  entity: Stop\n  alt_map: *stop\n"), ["mapping-syntax *stop"]);
}

#[test]
fn aliases_of_aliases_end_at_a_limit_and_the_entries_before_are_checked() {
    let mut text = "ae:\n- {entity: Stop, aimelt: hult}\nx0: &x0 [a, a]\n".to_owned();
    for level in 1..40 {
        text += &format!("x{level}: &x{level} [*x{0}, *x{0}]\n", level - 1);
    }
    let module = Module::yaml(&text);
    let messages: Vec<_> = module.faults().map(|fault| &fault.message).collect();
    assert!(
        matches!(messages[..], [name, limit] if name.contains("hult") && limit.contains("1 MiB")),
        "{messages:?}"
    );
}

#[test]
fn every_document_of_a_file_is_read() {
    let two = "---\nae:\n- {entity: Stop, aimelt: halt}\n...\n---\nae:\n- {entity: Hop, aimelt: leg}\n---\n";
    assert_eq!((marks(two).len(), Module::yaml(two).covered().0), (0, 2));
    assert_eq!(marks(&two.replace("leg", "lug")), ["unknown-mim-name lug"]);
    assert_eq!(marks(&two.replace("Hop", "Stop")), ["repeated-entry Stop"]);
    assert_eq!(
        marks("title: Lines\n---\nae:\n- {entity: Hop, aimelt: lug}\n"),
        ["unknown-mim-name lug"]
    );
    assert_eq!(marks("ae: []\n---\n- entity: Hop\n  aimelt: leg\n"), ["unread-key entity"]);
}
