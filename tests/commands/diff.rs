//! `express-lsp diff`

use crate::files::shared;
use crate::{Folder, blocks};

/// With a second copy of the sample library in `next/`.
fn two_libraries() -> Folder {
    let folder = Folder::new();
    folder.add_copy(&folder.path("schemas"), "next");
    folder
}

#[test]
fn the_examples_print_what_the_manual_shows() {
    let folder = two_libraries();
    let path = "next/modules/colony/arm.exp";
    let patch = blocks("diff.md", "diff").concat();
    let version = |left_out: char| -> String {
        patch
            .split_inclusive('\n')
            .filter(|line| !line.starts_with(left_out))
            .map(|line| &line[1..])
            .collect()
    };
    folder.write(path, folder.read(path).replace(&version('+'), &version('-')));
    folder.run_examples("diff.md", 1);
}

#[test]
fn another_encoding_and_other_line_ends_are_no_difference() {
    let folder = two_libraries();
    let path = "next/modules/hive/arm.exp";
    let text = format!("\u{feff}{}", folder.read(path).replace('\n', "\r\n"));
    folder.write(path, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    for format in ["human", "json", "yaml"] {
        for paths in ["schemas next", "schemas/modules/hive/arm.exp next/modules/hive/arm.exp"] {
            let run = folder.run(&format!("diff {paths} --format {format}"));
            assert_eq!((run.status, &*run.out), (0, ""), "{run:?}");
        }
    }
}

#[test]
fn only_what_is_named_is_compared() {
    let folder = two_libraries();
    std::fs::remove_dir_all(folder.path("next/modules/honey_harvest")).unwrap();
    assert_eq!(folder.run("diff schemas/modules/hive next/modules/hive").status, 0);
    let run = folder.run("diff schemas next");
    assert!(
        run.status == 1 && run.out.contains("- SCHEMA Honey_harvest_mim  [breaking]"),
        "{run:?}"
    );
}

#[test]
fn a_library_tells_whether_a_change_is_breaking() {
    let folder = Folder::new();
    for (path, ty) in [("old/yard.exp", "Brood_box"), ("new/yard.exp", "Hive_box")] {
        folder.write(path, format!("SCHEMA yard; USE FROM Hive_arm; ENTITY shelf; holds : {ty}; END_ENTITY; END_SCHEMA;"));
    }
    let is_breaking = |options: &str| {
        let run = folder.run(&format!("diff old new --format json {options}"));
        serde_json::from_str::<serde_json::Value>(&run.out).unwrap()["breaking"].as_bool()
    };
    assert_eq!((is_breaking(""), is_breaking("--library schemas")), (Some(true), Some(false)));
}

#[test]
fn a_refusal_names_its_cause() {
    let folder = two_libraries();
    folder.write("notes/empty.exp", "");
    folder.write("wide.exp", b"\xff\xfe\0\0");
    folder.write("broken.exp", "SCHEMA Hive_arm;\nENTITY ;\nEND_SCHEMA;");
    for (arguments, reason) in [
        ("schemas absent", "cannot open absent"),
        ("schemas next/modules/hive/arm.exp", "two files or two folders"),
        ("schemas notes", "notes holds no EXPRESS schema"),
        ("schemas/modules/hive/arm.exp wide.exp", "cannot read wide.exp"),
        ("schemas/modules/hive/arm.exp broken.exp", "broken.exp:2:"),
        ("schemas next --schema-version 3", "needs `--format yaml`"),
    ] {
        folder.refuses(&format!("diff {arguments}"), reason);
    }
}

#[test]
fn the_changes_of_a_module_are_added_to_its_changes_files() {
    let folder = two_libraries();
    let edit = |name: &str, old: &str, new: &str| {
        let path = format!("next/modules/colony/{name}");
        folder.write(&path, folder.read(&path).replacen(old, new, 1));
    };
    edit("arm.exp", "END_SCHEMA", "ENTITY Drone; END_ENTITY; END_SCHEMA");
    edit("mapping.yaml", "'honey bee'", "'bumblebee'");
    let [arm, mapping] =
        ["arm", "mapping"].map(|it| format!("next/modules/colony/{it}.changes.yaml"));
    let history = "# By the editor\nschema: Colony_arm\nversions:\n- version: 6\n";
    folder.write(&arm, history);

    // Nothing is written unless all can be.
    folder.write("bad.yaml", "versions: [");
    folder.refuses(&format!("diff schemas next --add-to {arm} --add-to bad.yaml"), "not YAML");
    folder.refuses(
        "diff schemas next --add-to next/modules/colony/mapping.yaml",
        "a changes file is named like",
    );
    assert_eq!(folder.read(&arm), history);

    for said in ["added version 7 of Colony_arm", "nothing to add"] {
        let run = folder.run(&format!("diff schemas next --add-to {arm} --add-to {mapping}"));
        assert!(run.status == 0 && run.err.contains(said), "{run:?}");
        let added = "- version: 7\n  additions:\n  - type: ENTITY\n    name: Drone\n";
        assert_eq!(folder.read(&arm), [history, added].concat());
        assert_eq!(
            folder.read(&mapping),
            "---\nschema: colony\nversions:\n- version: 2\n  mappings:\n  - name: Colony\n    description: Change reference path\n"
        );
    }
}

#[test]
fn mappings_are_compared_only_if_both_folders_have_some() {
    let folder = two_libraries();
    std::fs::remove_file(folder.path("next/modules/colony/mapping.yaml")).unwrap();
    assert!(folder.run("diff schemas next").out.contains("- MAPPING Queen"));
    let run = folder.run("diff schemas/modules/colony next/modules/colony");
    assert!(run.status == 0 && run.err.contains("next/modules/colony has none"), "{run:?}");
}

/// `text` in the other letter case, with other layout and no remarks.
fn respelt(text: &str) -> String {
    let tokens = syntax::tokens(text).filter(|token| !token.kind.is_trivia());
    let respell = |token: syntax::Token| match &text[token.start..token.end] {
        word if token.kind == syntax::SyntaxKind::STRING_LITERAL => word.to_owned(),
        word if word.contains(char::is_lowercase) => word.to_uppercase(),
        word => word.to_lowercase(),
    };
    tokens.map(respell).collect::<Vec<_>>().join(" ")
}

#[test]
#[ignore = "needs the corpus"]
fn the_corpus_does_not_differ_from_itself_respelt() {
    let folder = Folder::new();
    for side in ["old", "new"] {
        folder.add_copy(&shared("corpus/stepmod"), side);
        folder.add_copy(&shared("corpus/long-forms"), side);
    }
    let mut count = 0;
    for entry in ignore::Walk::new(folder.path("new")).map(Result::unwrap) {
        if entry.path().extension().is_some_and(|it| it == "exp") {
            let text = String::from_utf8_lossy(&std::fs::read(entry.path()).unwrap()).into_owned();
            if syntax::Parse::new(&text).errors().is_empty() {
                std::fs::remove_file(entry.path()).unwrap();
                std::fs::write(entry.path(), respelt(&text)).unwrap();
                count += 1;
            }
        }
    }
    assert!(count > 1000);
    let run = folder.run("diff old new");
    assert_eq!(run.status, 0, "{run:?}");
}
