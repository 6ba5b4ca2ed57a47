//! Files as people save them, and files that nobody should.

use std::process::{Command, Stdio};

use crate::client::BINARY;
use crate::files::files_below;
use crate::sandbox::*;

#[test]
fn files_as_people_save_them_give_the_same_results() {
    let original = Sandbox::sample();
    original.replace(COLONY, "requirements.", "requirements, café.");
    original.replace(COLONY, "OPTIONAL INTEGER", "Qeen");
    original.replace(MAPPING, "=> beehive", "=> site");
    original.replace(HIVE_XML, "site.id", "site.di");
    original.write("express.toml", "# é\n[rules]\nunknown-name = \"warning\"\n");
    let expected = findings(&original.root, &[]);
    assert_eq!(expected.len(), 3);
    fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect()
    }
    let ways: [fn(&str) -> Vec<u8>; 7] = [
        |text| format!("\u{feff}{text}").into(),
        |text| utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("{text}\u{1a}").into(),
    ];
    for (index, save) in ways.iter().enumerate() {
        let sandbox = Sandbox::empty();
        files_below(&original.root)
            .iter()
            .for_each(|it| sandbox.write(it, save(&original.read(it))));
        assert_eq!(findings(&sandbox.root, &[]), expected, "way {index}");
    }
}

#[test]
fn literate_schemas_are_read_and_other_exp_files_are_passed_over() {
    let sandbox = Sandbox::empty();
    sandbox.write("PART.EXP", "(* 4 Scope: it's 'prose'\n*)\n\u{c}SCHEMA\ts;\n(* 4.1 A thing\n*)\nENTITY a; b : c; END_ENTITY;\n(* End. *) END_SCHEMA;\n\0\0");
    sandbox.write("login.exp", "#!/usr/bin/expect\nspawn ssh host\nexpect \"password:\"\n");
    sandbox.write("library.exp", "_start\n_stop\n");
    sandbox.write("windows.exp", b"\x4c\x01\x02\x00\xff\xfe\x00\x00.edata");
    assert_eq!(sandbox.check(&[]), ["PART.EXP:6 unknown-name"]);
}

/// Checks with the address space capped at 4 GB, and gives the distinct codes.
#[cfg(target_os = "linux")]
fn codes_within_limits(sandbox: &Sandbox) -> Vec<String> {
    let script = "ulimit -v 4000000 && exec \"$0\" check --format json";
    let outcome = run_in(&sandbox.root, Command::new("sh").args(["-c", script, BINARY]));
    assert!(outcome.status < 2, "{}", outcome.err);
    let code = |line| {
        serde_json::from_str::<serde_json::Value>(line).unwrap()["code"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    let mut codes: Vec<_> = outcome.out.lines().map(code).collect();
    codes.dedup();
    codes
}

#[test]
#[cfg(target_os = "linux")]
fn absurd_schemas_end_without_a_crash() {
    let of = |body: String| {
        let sandbox = Sandbox::empty();
        sandbox.write("s.exp", format!("SCHEMA s;\n{body}\nEND_SCHEMA;"));
        codes_within_limits(&sandbox)
    };
    let rule = |expression: String| format!("ENTITY e; WHERE WR1: {expression} > 0; END_ENTITY;");
    assert_eq!(of(rule("(".repeat(1_000_000))), ["nesting-limit"]);
    assert_eq!(of(rule("1 + ".repeat(1_000_000) + "1")), ["rule-without-self"]);
    let chain = (1..50_000)
        .map(|index| format!("ENTITY e{index} SUBTYPE OF (e{}); END_ENTITY;\n", index - 1));
    assert_eq!(of(chain.collect::<String>() + "ENTITY e0; END_ENTITY;"), ["limit"]);

    let ring = Sandbox::empty();
    for index in 0..5000 {
        let next = (index + 1) % 5000;
        ring.write(&format!("s{index}.exp"), format!("SCHEMA s{index}; USE FROM s{next}; ENTITY e{index}; a : e{next}; END_ENTITY; END_SCHEMA;"));
    }
    assert_eq!(codes_within_limits(&ring), [""; 0]);
}

#[test]
#[cfg(unix)]
fn loops_dangling_links_and_unreadable_files_are_reported_and_survived() {
    let sandbox = Sandbox::sample();
    std::os::unix::fs::symlink(&sandbox.root, sandbox.root.join("modules/loop")).unwrap();
    std::os::unix::fs::symlink("vanished.exp", sandbox.root.join("gone.exp")).unwrap();
    std::fs::File::create(sandbox.root.join("huge.exp")).unwrap().set_len(1 << 30).unwrap();
    assert!(Command::new("mkfifo").arg(sandbox.root.join("pipe.exp")).status().unwrap().success());
    let outcome = sandbox.run("check --format concise");
    expect_test::expect![[r#"
        huge.exp:1:1: error[unreadable-file]: cannot read this file: it is too large: 1073741824 bytes, and the limit is 64 MiB
        pipe.exp:1:1: error[unreadable-file]: cannot read this file: it is not a regular file
        warning: skipped gone.exp: it is a symbolic link that leads nowhere
        warning: skipped modules/loop: it is a symbolic link that loops
        checked 25 files: 2 errors
    "#]].assert_eq(&(outcome.out + &outcome.err));
}

#[test]
fn a_closed_output_is_no_panic() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output =
        Command::new(BINARY).arg("explain").stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
