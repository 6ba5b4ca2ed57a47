//! The change history: from a changes file, and from an older version.

use super::{assert_has, assert_says, clause};
use crate::Folder;

const ARM: &str = "schemas/modules/hive/arm.exp";

fn edit(folder: &Folder) {
    folder.replace(ARM, "  frame_count : INTEGER;", "  frame_count : INTEGER;\n  weight : REAL;");
    folder.replace(ARM, "END_SCHEMA;", "ENTITY Stand; END_ENTITY;\nEND_SCHEMA;");
    folder.replace(ARM, "a flat roof", "a balcony");
    folder.replace("schemas/modules/hive/module.xml", "'honey super'", "'super'");
}

#[track_caller]
fn assert_edits_are_marked(folder: &Folder, old: &str) {
    let page = folder.page("hive");
    for (id, change) in [
        ("hive_arm.hive_box", "Modified"),
        ("hive_arm.stand", "Added"),
        ("hive_arm.apiary", "Description changed"),
        ("mapping.honey_super", "Modified"),
    ] {
        assert_says(clause(&page, id), &[&format!("{change} since {old}")]);
    }
    assert_eq!(page.matches("class=\"changed\"").count(), 4);
    assert_says(
        &page,
        &[
            &format!("F.3 Changes since {old} F.3.1 Changes to the ARM Added ENTITY Stand"),
            "ENTITY Hive_box can invalidate existing data Added attribute weight",
            "F.3.2 Changes to the mapping Modified Honey_super",
        ],
    );
}

#[test]
fn changes_since_a_folder_are_listed_and_marked() {
    let folder = Folder::new();
    folder.add_copy(&folder.path("schemas"), "old");
    folder.add_copy(&folder.path("schemas/modules/hive"), "draft");
    edit(&folder);
    for old in ["old", "old/modules/hive", "draft"] {
        folder.document(&format!("schemas/modules/hive --since {old}"), 0);
        assert_edits_are_marked(&folder, old.rsplit('/').next().unwrap());
        assert!(!folder.read("site/index.html").contains("Removed"), "{old}");
    }

    std::fs::remove_dir_all(folder.path("schemas/modules/honey_harvest")).unwrap();
    folder.document("schemas --since old", 0);
    assert_says(&folder.page("colony"), &["Nothing has changed."]);
    let removed = "Removed since old: Honey_harvest_arm, Honey_harvest_mim.";
    assert_says(&folder.read("site/index.html"), &["Hive Modified", removed]);
    folder.refuses("doc schemas -o site --since absent", "there is no folder `absent`");
}

#[cfg(unix)]
#[test]
fn changes_since_a_git_revision_are_listed_and_marked() {
    let folder = Folder::new();
    for command in
        ["init -q", "add .", "-c user.name=a -c user.email=a@example.org commit -qm first"]
    {
        let mut git = std::process::Command::new("git");
        assert!(
            git.args(command.split(' ')).current_dir(folder.path("")).status().unwrap().success()
        );
    }
    edit(&folder);
    folder.write(
        "schemas/modules/smoker/arm.exp",
        "SCHEMA Smoker_arm; ENTITY Smoker; END_ENTITY; END_SCHEMA;",
    );
    folder.document("schemas --since HEAD", 0);
    assert_edits_are_marked(&folder, "HEAD");
    assert_says(&folder.read("site/index.html"), &["Smoker Added"]);
    folder.refuses("doc schemas -o site --since v9", "git knows no revision `v9`");
}

#[test]
fn what_diff_records_is_printed_and_a_broken_record_is_said() {
    let folder = Folder::new();
    folder.add_copy(&folder.path("schemas"), "old");
    edit(&folder);
    let [arm, mapping] =
        ["arm", "mapping"].map(|stem| format!("schemas/modules/hive/{stem}.changes.yaml"));
    let recorded = folder
        .run(&format!("diff old schemas --schema-version 3 --add-to {arm} --add-to {mapping}"));
    assert_eq!(recorded.status, 0, "{recorded:?}");
    folder.write("schemas/modules/hive/mim.changes.yaml", "versions: [\n");
    let run = folder.document("schemas/modules/hive", 0);
    assert_has(&run.err, &["mim.changes.yaml:1: warning: broken YAML"]);
    assert_says(
        &folder.page("hive"),
        &[
            "F.3 Edition 3 F.3.1 Summary",
            "Added ENTITY Stand Modified ENTITY Hive_box Add attribute",
            "F.3.3 Changes to the mapping Modified Honey_super",
        ],
    );
}
