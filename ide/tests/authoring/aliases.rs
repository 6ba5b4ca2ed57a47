//! Edits in a mapping that has YAML anchors and aliases.

use crate::{ARM, MIM, Session, YAML, accept, action, actions, rails, text_of};

fn with_mapping(text: &str) -> crate::Library {
    rails().edit(YAML, "ae: []\n", text)
}

fn mapping_faults(session: &Session) -> Vec<String> {
    session.faults().into_iter().filter(|fault| fault.contains("yaml")).collect()
}

const MERGED: &str = "\
ae:
- &tram
  entity: Tram
  aimelt: &element tram
  aa:
  - attribute: name
    aimelt: vehicle.name
- <<: *tram
  entity: Terminus
";

#[test]
fn a_rename_edits_the_anchored_text_once() {
    let session = with_mapping(MERGED).edit(MIM, "ENTITY tram", "ENTITY $0tram").open();
    assert_eq!(mapping_faults(&session), [""; 0]);
    assert_eq!(session.ide.references(session.at, false).len(), 1);
    let after = session.apply(&session.ide.rename(session.at, "streetcar").unwrap());
    assert_eq!(text_of(&after, YAML), MERGED.replace("&element tram", "&element streetcar"));
}

#[test]
fn attributes_that_share_an_entry_are_renamed_together() {
    let session = with_mapping(MERGED).edit(ARM, "  name :", "  $0name :").open();
    let after = session.apply(&session.ide.rename(session.at, "title").unwrap());
    assert!(text_of(&after, "halt/arm.exp").contains("Halt; title"));
    assert_eq!(after.faults(), session.faults());
}

#[test]
fn a_word_that_names_both_an_arm_and_a_mim_entity_is_not_renamed() {
    let library = with_mapping("ae:\n- entity: &both Tram\n  aimelt: *both\n");
    let session = library.edit(ARM, "ENTITY Tram", "ENTITY $0Tram").open();
    assert!(session.ide.rename(session.at, "Streetcar").unwrap_err().contains("YAML alias"));
}

#[test]
fn drafts_go_under_an_anchor_unless_an_alias_would_repeat_them() {
    let drafted = |mapping: &str| {
        let session = with_mapping(mapping).edit(ARM, "  livery", "  $0livery").open();
        let after = session.apply(&action(&session, "Add all missing").change);
        assert!(mapping_faults(&after).iter().all(|fault| fault.ends_with("incomplete-entry")));
        text_of(&after, YAML).to_owned()
    };
    let unshared = "ae: &all\n- &tram\n  entity: Tram\n  aimelt: tram\n  aa: !!seq\n  - {attribute: name, aimelt: vehicle.name}\n";
    assert!(drafted(unshared).contains("vehicle.name}\n  - attribute: livery"));
    for shared in [MERGED, "x: &tram\n  entity: Tram\n  aimelt: tram\nae:\n- *tram\n"] {
        let text = drafted(shared);
        assert!(text.starts_with(shared) && !text.contains("livery"), "{text}");
    }
}

const HOME: &str = "\
ae:
- entity: Tram
  aimelt: tram
  aa:
  - attribute: home
    assertion_to: Depot
    aimelt: PATH
";

#[test]
fn a_path_is_written_after_an_anchor_or_a_tag() {
    for value in ["&path TO$0DO", "!!str $0", "&path |-\n      $0"] {
        let session = with_mapping(&format!("{HOME}    refpath: {value}\n")).open();
        for after in [accept(&session), session.apply(&action(&session, "Use the path").change)] {
            let text = text_of(&after, YAML);
            assert!(text.contains(" |-\n      tram <=\n"), "{text}");
            assert_eq!(mapping_faults(&after), [""; 0], "{text}");
        }
    }
}

#[test]
fn no_path_is_offered_where_an_alias_gives_one_or_shares_the_gap() {
    let second =
        "  - attribute: shunted_to\n    assertion_to: Halt\n    aimelt: PATH\n    refpath: *path\n";
    for mapping in [
        format!("{HOME}    refpath: &path TO$0DO\n{second}"),
        format!("{HOME}    refpath: &path tram.home -> halt\n{}", second.replace("PATH", "$0PATH")),
    ] {
        for offered in actions(&with_mapping(&mapping).open()) {
            assert!(
                !offered.title.starts_with("Use the path") && !offered.title.starts_with("Fill")
            );
        }
    }
}
