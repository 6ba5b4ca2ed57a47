//! No command harms a source or the terminal, and a damaged source is named for what it is.

use crate::Folder;

const COLONY: &str = "schemas/modules/colony/arm.exp";
const WRITERS: [&str; 4] = ["long-form", "long-form --concatenate", "strip", "diagram"];

#[test]
fn no_output_replaces_a_source() {
    let folder = Folder::new();
    let written = [
        ("mine/bare.exp", "SCHEMA bare; ENTITY jar; END_ENTITY; END_SCHEMA;"),
        ("mine/begun.exp", "ENTITY jar"),
        ("mine/notes.txt", "(* Mine. *) SCHEMA notes; END_SCHEMA;"),
        ("mine/part.stp", "ISO-10303-21;"),
        ("mine/intro.adoc", "== Jars"),
        ("mine/express.toml", "profile = 'sc4'"),
    ];
    for (name, text) in written {
        folder.write(name, text);
    }
    let linked =
        [("mine/link.svg", COLONY), ("mine/map.svg", "schemas/modules/colony/mapping.yaml")];
    for (link, source) in linked {
        std::fs::hard_link(folder.path(source), folder.path(link)).unwrap();
    }
    let own = written.iter().chain(&linked).map(|&(name, _)| name);
    for target in own.chain(["schemas/modules/hive/mim.exp"]) {
        let before = folder.read(target);
        for command in WRITERS {
            let run = folder.run(&format!("{command} {COLONY} -o {target}"));
            let name = target.rsplit('/').next().unwrap();
            assert!(run.status == 2 && run.err.contains(name), "{command} {target}: {run:?}");
            assert_eq!(folder.read(target), before, "{command}");
        }
    }
}

#[test]
fn a_folder_is_not_stripped_over_other_schemas() {
    let folder = Folder::new();
    folder.write("plain/modules/hive/mim.exp", "SCHEMA mine; END_SCHEMA;");
    folder.refuses("strip schemas -o plain", "is a schema, and no earlier output");
    assert!(!folder.path("plain/modules/colony").exists());
}

#[test]
fn a_command_writes_again_over_its_own_output() {
    let folder = Folder::new();
    let outputs = ["out/long.exp", "out/all.exp", "out/plain.exp", "out/drawn.svg"];
    folder.write("out/drawn.svg", "");
    for name in ["first_added", "second_added"] {
        let added = format!("ENTITY {name}; END_ENTITY;\nEND_SCHEMA;");
        folder.write(COLONY, folder.read(COLONY).replace("END_SCHEMA;", &added));
        for (command, output) in WRITERS.iter().zip(outputs) {
            let run = folder.run(&format!("{command} {COLONY} -o {output}"));
            assert!(run.status == 0 && folder.read(output).contains(name), "{command}: {run:?}");
        }
    }
}

#[test]
#[cfg(unix)]
fn an_interruption_leaves_no_temporary_file() {
    use std::process::Command;

    let folder = Folder::new();
    for number in 0..1500 {
        folder.write(&format!("many/s{number}.exp"), format!("SCHEMA s{number}; END_SCHEMA;"));
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_express-lsp"));
    command.args(["strip", "many", "-o", "copies"]).current_dir(folder.path(""));
    let mut child = command.spawn().unwrap();
    let has_begun = || folder.path("copies").read_dir().is_ok_and(|mut all| all.next().is_some());
    while !has_begun() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    child.wait().unwrap();
    let left = crate::files::files_below(&folder.path("copies"));
    assert!(left.iter().all(|name| name.ends_with(".exp")), "{left:?}");
    assert!(left.is_empty() || left.len() == 1500, "{} files", left.len());
}

#[test]
fn a_damaged_schema_is_named_for_what_it_is() {
    let folder = Folder::new();
    let pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n";
    for (contents, cause) in [
        (&[0; 4096][..], "only NUL bytes"),
        (b"\x1f\x8b\x08\0\0\0\0\0\0\x03", "gzip"),
        (b"PK\x03\x04\x14\0", "zip"),
        (pointer.as_bytes(), "Git LFS"),
    ] {
        for name in ["arm.exp", "arm_lf.exp", "mapping.yaml"] {
            folder.write(&format!("bad/{name}"), contents);
        }
        let run = folder.run("check bad --format concise");
        assert_eq!((run.status, run.out.matches(cause).count()), (1, 3), "{run:?}");
        for command in ["fmt", "long-form", "strip", "diagram"] {
            let run = folder.run(&format!("{command} bad/arm.exp"));
            assert!(run.status == 2 && run.err.contains(cause), "{command}: {run:?}");
        }
    }
}

#[test]
fn an_expect_script_is_neither_reported_nor_counted() {
    let folder = Folder::new();
    folder.write("mine/login.exp", "#!/usr/bin/expect\nspawn hive\n");
    folder.write("mine/jars.exp", "SCHEMA jars; END_SCHEMA;");
    let run = folder.run("check mine");
    assert_eq!((run.out + &run.err).trim(), "checked 1 file: no problems");
}

#[test]
fn no_character_of_a_source_steers_the_terminal() {
    const STEERING: [char; 4] = ['\u{1b}', '\u{9b}', '\u{202e}', '\u{2066}'];
    let folder = Folder::new();
    let odd = String::from_iter(STEERING);
    let schema = |limit: u32| {
        format!(
            "SCHEMA s;\nENTITY jar; label : STRING;\nWHERE\n  WR1: (label <> '{odd}{limit}') AND \
             ('S.JAR{odd}' IN TYPEOF(SELF)) AND lid; -- {odd}\nEND_ENTITY;\nEND_SCHEMA;"
        )
    };
    let name = "mine/s\u{202e}.exp";
    folder.write(name, schema(1));
    folder.write("other/s.exp", schema(2));
    let formats = ["human", "concise", "json", "github", "sarif"];
    let checks = formats.map(|format| format!("check mine --format {format}"));
    let diffs =
        ["human", "json"].map(|format| format!("diff {name} other/s.exp --format {format}"));
    for command in checks.iter().chain(&diffs) {
        let run = folder.run(command);
        let is_harmless = !run.out.contains(STEERING) && !run.err.contains(STEERING);
        assert!(run.status == 1 && is_harmless, "{command}: {run:?}");
    }
    // JSON still holds the true path, and a file that goes through a pipe keeps its text.
    let first = folder.run("check mine --format json").out.lines().next().unwrap().to_owned();
    let finding: serde_json::Value = serde_json::from_str(&first).unwrap();
    assert!(finding["path"].as_str().unwrap().ends_with("s\u{202e}.exp"));
    assert!(folder.run_on("SCHEMA s; -- \u{202e}\nEND_SCHEMA;", "fmt -").out.contains('\u{202e}'));
}
