//! The inputs in `faults/` that are about code, descriptions, documents, mappings, messages and renaming.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;

use crate::files::{files_below, shared};
use crate::sandbox::{Sandbox, findings};

/// The path, line and column of each warning and error in a folder.
fn marked(folder: &Path) -> BTreeSet<(String, usize, usize)> {
    let is_fault = |it: &&Value| it["severity"] == "warning" || it["severity"] == "error";
    let place = |it: &Value| {
        let number = |key: &str| it[key].as_u64().unwrap() as usize;
        (it["path"].as_str().unwrap().replace('\\', "/"), number("line"), number("column"))
    };
    findings(folder, &[]).iter().filter(is_fault).map(place).collect()
}

/// The path, line and column of each `word` in a folder, outside its change histories.
fn occurrences(folder: &Path, word: &str) -> Vec<(String, usize, usize)> {
    let mut all = Vec::new();
    for path in files_below(folder).into_iter().filter(|path| !path.ends_with(".changes.yaml")) {
        let text = std::fs::read_to_string(folder.join(&path)).unwrap();
        for (number, line) in (1..).zip(text.lines()).filter(|it| !it.1.starts_with("<changes>")) {
            let is_whole = |&(at, _): &(usize, &str)| !line[at + word.len()..].starts_with('_');
            let columns = line.match_indices(word).filter(is_whole).map(|(at, _)| at + 1);
            all.extend(columns.map(|column| (path.clone(), number, column)));
        }
    }
    all
}

#[test]
#[ignore = "reads the corpus"]
fn just_the_suspect_descriptions_are_reported() {
    let folder = shared("faults/descriptions");
    let line = |(path, line, _)| (path, line);
    let suspect: BTreeSet<_> = occurrences(&folder, "-- suspect").into_iter().map(line).collect();
    assert!(!suspect.is_empty());
    assert_eq!(marked(&folder).into_iter().map(line).collect::<BTreeSet<_>>(), suspect);
}

#[test]
#[ignore = "reads the corpus"]
fn messages_name_the_cause_in_plain_characters() {
    let [nested] = &findings(&shared("faults/messages"), &["asterisk-in-remark.exp"])[..] else {
        panic!("one fault, one diagnostic")
    };
    assert!(nested["line"] == 6 && nested["column"] == 13, "{nested}");
    assert!(nested["message"].as_str().unwrap().contains("nest"), "{nested}");
    let broken = findings(&shared("faults/messages"), &["string-over-two-lines.exp"]);
    assert!(!broken.is_empty());
    assert!(broken.iter().all(|it| it["message"].as_str().unwrap().is_ascii()), "{broken:?}");
}

#[test]
#[ignore = "reads the corpus"]
fn each_wrong_name_in_a_document_is_reported() {
    let folder = shared("faults/documents");
    let unknown = ["no_such_schema", "no_such_kinds"];
    let mut wrong: BTreeSet<_> = unknown.iter().flat_map(|it| occurrences(&folder, it)).collect();
    // The label of a link is not reported along with its target.
    let labels = occurrences(&folder, ",Klin>>");
    let is_label = |(path, line, column): &(String, usize, usize)| {
        labels.contains(&(path.clone(), *line, column - 1))
    };
    wrong.extend(occurrences(&folder, "Klin").into_iter().filter(|it| !is_label(it)));
    assert_eq!(marked(&folder), wrong);
}

/// Renames what stands at `place` to `renamed_anew`, and writes the edits to the sandbox.
fn rename(sandbox: &Sandbox, path: &str, place: &str) {
    let mut client = sandbox.editor();
    client.open(path);
    let edit = client.ask_at("rename", path, place);
    for file in files_below(&sandbox.root) {
        let mut text = sandbox.read(&file);
        for edit in edit["changes"][client.uri(&file)].as_array().into_iter().flatten().rev() {
            let [start, end] =
                ["start", "end"].map(|it| super::editor::offset(&text, &edit["range"][it]));
            text.replace_range(start..end, edit["newText"].as_str().unwrap());
        }
        sandbox.write(&file, text);
    }
}

#[test]
#[ignore = "reads the corpus"]
fn a_rename_leaves_its_old_name_only_in_change_histories() {
    let sandbox = Sandbox::copy_of(&shared("faults/documents"));
    let (arm, before) = ("schemas/modules/kiln/arm.exp", marked(&sandbox.root).len());
    rename(&sandbox, arm, "ENTITY $0Kiln");
    assert_eq!(occurrences(&sandbox.root, "Kiln"), []);
    assert_eq!(marked(&sandbox.root).len(), before);
    assert!(sandbox.read("schemas/modules/kiln/arm.changes.yaml").contains("name: Kiln\n"));
    assert!(sandbox.read("schemas/modules/kiln/module.xml").contains("name=\"Kiln\""));

    rename(&sandbox, arm, "SCHEMA $0Kiln_arm");
    assert_eq!(occurrences(&sandbox.root, "Kiln_arm"), []);
}

#[test]
#[ignore = "reads the corpus"]
fn a_rename_goes_by_content_and_not_by_file_name() {
    let sandbox = Sandbox::copy_of(&shared("faults/rename/file-name"));
    rename(&sandbox, "road_schema.exp", "ENTITY $0leg");
    assert_eq!(occurrences(&sandbox.root, "renamed_anew").len(), 5);
    assert_eq!(sandbox.check(&[]), [""; 0]);
}

#[test]
#[ignore = "reads the corpus"]
fn just_the_suspect_lines_of_code_are_reported() {
    for folder in ["faults/language", "faults/logic"].map(shared) {
        let names = files_below(&folder);
        assert!(!names.is_empty());
        for name in names {
            let text = std::fs::read_to_string(folder.join(&name)).unwrap();
            let alone = tempfile::tempdir().unwrap();
            std::fs::write(alone.path().join(&name), &text).unwrap();
            let reported: BTreeSet<_> =
                marked(alone.path()).into_iter().map(|(_, line, _)| line).collect();
            let ending_in = |end: &str| -> BTreeSet<_> {
                (1..)
                    .zip(text.lines())
                    .filter(|(_, line)| line.ends_with(end))
                    .map(|(number, _)| number)
                    .collect()
            };
            let (sure, possible) = (ending_in("-- suspect"), ending_in("-- suspect?"));
            assert_eq!(&reported - &possible, sure, "{name}");
            assert!(possible.is_empty() || !possible.is_disjoint(&reported), "{name}");
        }
    }
}

#[test]
#[ignore = "reads the corpus"]
fn just_the_bad_mappings_are_reported() {
    for entry in std::fs::read_dir(shared("faults/mappings")).unwrap() {
        let folder = entry.unwrap().path();
        let is_bad = folder.file_name().unwrap().to_string_lossy().starts_with("bad-");
        let is_mapping =
            |path: &str| path.ends_with("mapping.yaml") || path.ends_with("module.xml");
        let faults = marked(&folder).into_iter().filter(|(path, ..)| is_mapping(path)).count();
        assert_eq!(faults, usize::from(is_bad), "{}", folder.display());
    }
}
