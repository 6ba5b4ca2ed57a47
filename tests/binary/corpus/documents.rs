//! `doc` on the published library.

#[path = "../../support/site.rs"]
mod site;

use std::path::Path;
use std::process::Command;

use self::site::{assert_no_dead_link, headings, text_of};
use crate::files::shared;

/// Writes the site of `path`, and gives what the command said.
fn document(path: &Path, site: &Path) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_express-lsp"));
    command.arg("doc").arg(path).arg("-o").arg(site).arg("--library").arg(shared("corpus/stepmod"));
    let output = command.output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)), "{said}");
    said
}

fn page(site: &Path, name: &str) -> String {
    std::fs::read_to_string(site.join(name).join("index.html")).unwrap()
}

#[test]
#[ignore = "needs the corpus"]
fn the_site_of_the_library_has_no_dead_link_and_the_printed_numbers() {
    let site = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_express-lsp"));
    let output = command
        .arg("doc")
        .arg(shared("corpus/stepmod"))
        .arg("-o")
        .arg(site.path())
        .output()
        .unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(said.contains("wrote 617 documents") && !said.contains("warning"), "{said}");
    assert!(assert_no_dead_link(site.path()) > 100_000);

    for (module, printed) in [
        (
            "set_theory",
            &[
                "4.2.3 Power_set",
                "5.1.1.4 Complement to Class (as set_1)",
                "5.1.7.5 Union to Class (as resultant)",
                "B.2.2 Set_theory_mim",
            ][..],
        ),
        (
            "external_properties",
            &[
                "4.4.1 plib_or_external",
                "5.1.3 plib_or_external",
                "5.2.1.2 externally_versioned_item",
            ],
        ),
        (
            "assembly_module_with_cable_component",
            &["4.2.1 Cable_component", "5.1.2 amwcc_part_terminal_subtypes"],
        ),
    ] {
        let found = headings(&page(site.path(), module));
        for heading in printed {
            assert!(
                found.iter().any(|found| found == heading),
                "{module} lacks {heading}: {found:#?}"
            );
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn published_prose_of_both_layouts_is_read_without_loss() {
    let site = tempfile::tempdir().unwrap();
    let said = document(&shared("documents/activity"), site.path());
    assert!(!said.contains("warning"), "{said}");
    let activity = text_of(&page(site.path(), "activity"));
    for words in
        ["ISO/TS 10303-1047 Edition 3", "3.1.1 activity", "NOTE 4", "APACAS", "F.3 Edition 3"]
    {
        assert!(activity.contains(words), "{words}");
    }

    // The corpus has no images, its imports are of another edition, and one tag names a rule that is gone.
    let said = document(&shared("corpus/annotated"), site.path());
    let expected =
        ["there is no such file", "leads nowhere", "`__expressg`", "wr:WR5` names nothing"];
    for line in said.lines().filter(|line| line.contains("warning")) {
        assert!(expected.iter().any(|cause| line.contains(cause)), "{line}");
    }
    assert_no_dead_link(site.path());
    let appearance = text_of(&page(site.path(), "presentation_appearance_schema"));
    assert!(
        !appearance.contains("<<") && !appearance.contains("**") && !appearance.contains("====")
    );
}
