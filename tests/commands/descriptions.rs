//! `express-lsp strip`, and the descriptions that `check --coverage` counts.

use crate::Folder;

const COLONY: &str = "schemas/modules/colony/arm.exp";

#[test]
fn the_examples_run() {
    let folder = Folder::new();
    folder.run_examples("descriptions.md", 0);
    assert!(folder.read("colony.exp").ends_with("END_SCHEMA; -- Colony_arm\n"));
    assert_eq!(folder.read("plain/modules/colony/arm.exp"), folder.read("colony.exp"));
    assert_eq!(folder.run(&format!("diff {COLONY} plain/modules/colony/arm.exp")).status, 0);
}

#[test]
fn a_stripped_file_keeps_its_encoding() {
    let folder = Folder::new();
    folder.write("old.exp", b"SCHEMA s; -- caf\xe9\r\nEND_SCHEMA;\r\n(*\"s\" Th\xe9. *)\r\n");
    folder.run("strip old.exp -o new.exp");
    assert_eq!(
        std::fs::read(folder.path("new.exp")).unwrap(),
        b"SCHEMA s; -- caf\xe9\r\nEND_SCHEMA;\r\n"
    );
}

#[test]
fn no_description_is_lost() {
    let folder = Folder::new();
    let before = folder.read(COLONY);
    folder.write("open/a.exp", "SCHEMA a; END_SCHEMA;");
    folder.write("open/b.exp", "SCHEMA b;\n(*\"b\" open\nEND_SCHEMA;");
    folder.write("empty.exp", "");
    for (arguments, reason) in [
        (&*format!("{COLONY} -o schemas/../{COLONY}"), "would lose its descriptions"),
        ("schemas -o schemas", "would lose its descriptions"),
        ("schemas", "`-o DIR`"),
        ("open -o out", "b.exp:2: this remark is never closed"),
        ("empty.exp", "holds no EXPRESS schema"),
        ("absent.exp", "cannot read absent.exp"),
    ] {
        folder.refuses(&format!("strip {arguments}"), reason);
    }
    assert!(folder.read(COLONY) == before && !folder.path("out").exists());
}

#[test]
fn a_copy_inside_the_folder_is_not_copied_again() {
    let folder = Folder::new();
    let [first, second] = [(); 2].map(|()| folder.run("strip schemas -o schemas/plain"));
    assert_eq!((first.status, first.err), (0, second.err));
    assert!(!folder.path("schemas/plain/plain").exists());
}

#[test]
fn coverage_keeps_out_of_what_programs_read() {
    let folder = Folder::new();
    for (format, is_printed) in [("human", true), ("concise", false), ("json", false)] {
        let run = folder.run(&format!("check --coverage --format {format} {COLONY}"));
        let has_it = [run.out, run.err].map(|text| text.contains("No description in Colony_arm"));
        assert_eq!(has_it, [is_printed, !is_printed], "{format}");
    }
}
