//! What authors on Windows meet: backslashes, wildcards, locked files, and disks that ignore letter case.

use crate::sandbox::*;

const FAULTY: &str = "SCHEMA jars; ENTITY jar; lid : nothing; END_ENTITY; END_SCHEMA;";

#[test]
fn a_backslash_between_double_quotes_gets_advice() {
    let sandbox = Sandbox::with(&[("jars.exp", FAULTY)]);
    for path in [r"C:\Proj\vendor", r"C:\Users\me", r"lib\new"] {
        sandbox.write("express.toml", format!("libraries = [\"{path}\"]"));
        let outcome = sandbox.run("check");
        let has_advice = outcome.err.contains("with `/`, or in single quotes");
        assert!(outcome.status == 2 && has_advice, "{}", outcome.err);
    }
}

#[test]
fn no_module_is_named_like_a_device() {
    let sandbox = Sandbox::sample();
    for name in ["aux", "CON", "Lpt1"] {
        let outcome = sandbox.run(&format!("new {name}"));
        assert!(outcome.status == 2 && outcome.err.contains("reserved on Windows"), "{name}");
    }
    assert_eq!(sandbox.run("new auxiliary").status, 0);
}

#[test]
fn annotations_have_slashes_and_other_output_has_one_separator() {
    let sandbox = Sandbox::with(&[("src/deep/er/jars.exp", FAULTY)]);
    let annotations = sandbox.run_natively("check src/deep --format github").out;
    assert!(annotations.contains("file=src/deep/er/jars.exp,"), "{annotations}");
    let native = "src/deep/er/jars.exp".replace('/', std::path::MAIN_SEPARATOR_STR);
    for format in ["human", "concise"] {
        let report = sandbox.run_natively(&format!("check src/deep --format {format}")).out;
        assert!(report.contains(&native), "{report}");
    }
}

#[test]
#[cfg(windows)]
fn wildcards_are_expanded() {
    let other = FAULTY.replace("jars", "pots");
    let sandbox = Sandbox::with(&[("src/jars.exp", FAULTY), ("src/pots.exp", &other)]);
    assert_eq!(
        sandbox.check(&[r"src\*.exp"]),
        ["src/jars.exp:1 unknown-name", "src/pots.exp:1 unknown-name"]
    );
    assert_eq!(sandbox.run(r"check src\*.none").status, 2);
}

#[test]
#[cfg(any(windows, target_os = "macos"))]
fn a_library_named_in_other_letter_case_is_not_changed() {
    let base = "schema base; entity item; end_entity; end_schema;";
    let sandbox = Sandbox::with(&[
        ("express.toml", "libraries = ['Vendor']"),
        ("vendor/base.exp", base),
        ("top.exp", "SCHEMA top; USE FROM base; ENTITY e; a : item; END_ENTITY; END_SCHEMA;"),
    ]);
    for command in ["fmt .", "fmt VENDOR", "check --fix"] {
        sandbox.run(command);
        assert_eq!(sandbox.read("vendor/base.exp"), base, "{command}");
    }
    let mut client = sandbox.editor();
    client.open("TOP.exp");
    let refusal = client.call("textDocument/rename", client.at("TOP.exp", "item"));
    assert!(refusal["error"]["message"].as_str().unwrap().contains("library"), "{refusal}");
}

#[test]
#[cfg(any(windows, target_os = "macos"))]
fn excludes_and_baselines_ignore_letter_case() {
    let other = FAULTY.replace("jars", "pots");
    let sandbox = Sandbox::with(&[("src/jars.exp", FAULTY), ("old/pots.exp", &other)]);
    sandbox.write("express.toml", "exclude = ['OLD']\nbaseline = 'known.json'");
    assert_eq!(sandbox.check(&[]), ["src/jars.exp:1 unknown-name"]);
    sandbox.run("check SRC --write-baseline");
    // An earlier version listed a path as it was typed.
    sandbox.replace("known.json", "src/jars.exp", "Src/Jars.exp");
    for argument in [".", "src", "SRC", "Src/JARS.exp"] {
        assert_eq!(sandbox.check(&[argument]), [] as [&str; 0], "{argument}");
    }
}

#[test]
#[cfg(windows)]
fn a_locked_file_is_read_when_it_is_let_go() {
    use std::os::windows::fs::OpenOptionsExt;

    let sandbox = Sandbox::with(&[("jars.exp", FAULTY)]);
    let mut options = std::fs::File::options();
    let lock = options.read(true).share_mode(0).open(sandbox.root.join("jars.exp")).unwrap();
    let mut client = sandbox.editor();
    client.wait_until(|client| client.errors("jars.exp") == ["unreadable-file"]);
    drop(lock);
    client.wait_until(|client| client.errors("jars.exp") == ["unknown-name"]);
}
