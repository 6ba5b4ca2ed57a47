//! One file has one identity, however the editor names it.

use std::process::Command;

use serde_json::{Value, json};

use crate::client::{Client, modern, spelling};
use crate::sandbox::*;

const FAULTY: &str = "SCHEMA s; ENTITY e; a : missing; END_ENTITY; END_SCHEMA;";

/// Runs the tests of the protocol again with another editor's spelling. `drive` is a folder that
/// stands for a Windows drive or share.
fn run_all_as(editor: &str, drive: Option<&str>) {
    let mut tests = Command::new(std::env::current_exe().unwrap());
    tests.args([
        "authoring::",
        "commands::",
        "data::",
        "features::",
        "identity::",
        "projects::",
        "workspace::",
        "--skip",
        "spelt_by",
    ]);
    tests.env(spelling::VARIABLE, editor);
    let mounts = Sandbox::empty();
    if let Some(drive) = drive {
        std::fs::create_dir_all(mounts.root.join(drive)).unwrap();
        tests.env("EXPRESS_LSP_MOUNTS", &mounts.root).env("TMPDIR", mounts.root.join(drive));
    }
    let outcome = run_in(&mounts.root, &mut tests);
    assert!(outcome.status == 0 && !outcome.out.contains(" 0 passed"), "{}", outcome.out);
}

#[test]
fn spelt_by_vs_code() {
    run_all_as("vscode", None);
}

#[test]
fn spelt_by_neovim() {
    run_all_as("neovim", None);
}

#[test]
#[cfg(unix)]
fn spelt_by_vs_code_on_a_windows_drive() {
    run_all_as("vscode", Some("c"));
}

#[test]
#[cfg(unix)]
fn spelt_by_neovim_on_a_windows_drive() {
    run_all_as("neovim", Some("d"));
}

#[test]
#[cfg(unix)]
fn spelt_by_vs_code_on_a_windows_share() {
    run_all_as("vscode", Some("files/step"));
}

/// How many diagnostics each publication has had, with its URI.
fn publications(client: &Client) -> Vec<(&str, usize)> {
    let all = client.heard.iter().map(|it| &it["params"]);
    all.filter_map(|it| Some((it["uri"].as_str()?, it["diagnostics"].as_array()?.len()))).collect()
}

/// Waits until the server has been through all files since the last message.
fn settle(client: &mut Client, sandbox: &Sandbox, marker: &str) {
    sandbox.write(marker, FAULTY.replace("SCHEMA s", "SCHEMA marker"));
    client.wait_until(|it| !it.errors(marker).is_empty());
    std::fs::remove_file(sandbox.root.join(marker)).unwrap();
    client.wait_until(|it| it.errors(marker).is_empty());
}

#[test]
fn an_error_stays_shown_through_open_edit_and_close() {
    let path = "Müller (2)/s.exp";
    let sandbox = Sandbox::with(&[(path, FAULTY)]);
    let mut client = sandbox.editor();
    client.wait_for_index();
    client.open(path);
    client.replace(path, "a :", "b :");
    assert_eq!(client.diagnostics(path).len(), 1);
    client.close(path);
    settle(&mut client, &sandbox, "marker.exp");
    let mut told = publications(&client);
    told.retain(|(uri, _)| uri.ends_with("/s.exp"));
    told.dedup();
    assert_eq!(told, [(client.uri(path).as_str(), 1)]);
}

#[test]
fn a_spelling_that_could_not_be_foreseen_is_taken_up_after_the_old_one_is_withdrawn() {
    let sandbox = Sandbox::with(&[("s.exp", FAULTY)]);
    let mut client = sandbox.editor();
    client.wait_for_index();
    let (usual, odd) = (client.uri("s.exp"), client.uri("s.exp").replace("s.exp", "%73.exp"));
    client.open_as(&odd, FAULTY);
    client.diagnostics(&odd);
    client.close(&odd);
    settle(&mut client, &sandbox, "marker.exp");
    let mut told = publications(&client);
    told.retain(|(uri, _)| !uri.contains("marker"));
    told.dedup();
    assert_eq!(told, [(&*usual, 1), (&*usual, 0), (&*odd, 1)]);
}

#[test]
fn a_uri_that_parsing_would_respell_comes_back_as_it_was_sent() {
    let sandbox = Sandbox::with(&[("a b/s.exp", FAULTY)]);
    let mut client = sandbox.editor_on(&[]);
    let raw = client.uri("a b/s.exp").replace("%20", " ");
    client.open_as(&raw, FAULTY);
    assert_eq!(client.diagnostics(&raw).len(), 1);
    assert!(client.ask_at("rename", &raw, "ENTITY $0e")["changes"][&raw].is_array());
}

#[test]
#[cfg(unix)]
fn a_file_open_under_two_paths_is_answered_from_each_buffer() {
    let sandbox = Sandbox::with(&[
        ("real.exp", FAULTY),
        ("user.exp", "SCHEMA user; USE FROM s (e); END_SCHEMA;"),
    ]);
    std::os::unix::fs::symlink("real.exp", sandbox.root.join("link.exp")).unwrap();
    let mut client = sandbox.editor();
    client.open("real.exp");
    client.open_as("link.exp", &format!("\n\n{}", FAULTY.replace("missing", "REAL")));
    for (path, line, faults) in [("real.exp", 0, 1), ("link.exp", 2, 0)] {
        assert_eq!(client.diagnostics(path).len(), faults);
        let edit = client.ask_at("rename", path, "ENTITY $0e");
        assert_eq!(edit["changes"][client.uri(path)][0]["range"]["start"]["line"], line);
        assert_eq!(client.renamed_files(path, "ENTITY $0e"), [path, "user.exp"]);
    }
    client.close("real.exp");
    assert_eq!(client.renamed_files("user.exp", "($0e)"), ["link.exp", "user.exp"]);
}

#[test]
fn a_nameless_buffer_is_an_untitled_document() {
    let sandbox = Sandbox::with(&[("home/s.exp", FAULTY)]);
    let mut client = sandbox.editor_on(&["home", "file://"]);
    client.open_as("file://", "SCHEMA new; USE FROM s (f); END_SCHEMA;");
    assert_eq!(client.diagnostics("file://")[0]["code"], "unknown-item");
    client.wait_for_index();
    assert!(client.published.keys().all(|uri| uri == "file://" || uri.ends_with("home/s.exp")));
}

#[test]
fn an_old_revision_is_served_but_is_no_part_of_the_project() {
    let user = "SCHEMA user; USE FROM s (e); END_SCHEMA;";
    let sandbox = Sandbox::with(&[("s.exp", FAULTY), ("user.exp", user)]);
    let mut client = sandbox.editor_on(&["", "file://fugitive:///work/.git//0"]);
    for old in ["git:/work/user.exp?%7B%22ref%22%3A%22~%22%7D", "fugitive:///work/.git//0/user.exp"]
    {
        client.open_as(old, user);
        assert_eq!(client.ask_at("definition", old, "($0e)")[0]["uri"], client.uri("s.exp"));
    }
    assert_eq!(client.renamed_files("s.exp", "ENTITY $0e"), ["s.exp", "user.exp"]);
}

#[test]
fn unknown_values_of_enumerations_are_ignored() {
    let sandbox = Sandbox::with(&[("s.exp", FAULTY)]);
    let mut capabilities = modern();
    capabilities["textDocument"]["hover"]["contentFormat"] = json!(["asciidoc", "markdown"]);
    capabilities["workspace"] =
        json!({"workspaceEdit": {"resourceOperations": ["copy"], "failureHandling": "ask"}});
    let mut client = Client::spawn(&sandbox.root);
    client.initialize(
        json!({"capabilities": capabilities, "rootUri": client.uri(""), "trace": "compact"}),
    );
    assert_eq!(client.ask_at("hover", "s.exp", "ENTITY $0e")["contents"]["kind"], "markdown");
}

#[test]
fn a_rename_into_a_closed_file_that_the_editor_might_misread_is_refused() {
    let user = |name: &str| format!("SCHEMA {name}; -- café\nUSE FROM s (e);\nEND_SCHEMA;\n");
    let sandbox =
        Sandbox::with(&[("s.exp", FAULTY), ("mac.exp", &user("mac").replace('\n', "\r"))]);
    sandbox.write("latin.exp", user("latin").chars().map(|c| c as u8).collect::<Vec<_>>());
    let wide = format!("\u{feff}{}", user("wide").replace('\n', "\r\n"));
    sandbox.write("wide.exp", wide.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let mut client = sandbox.editor();
    let refusal = client.call("textDocument/rename", client.at("s.exp", "ENTITY $0e"));
    expect_test::expect!["nothing is changed, as the editor could damage what is not open: latin.exp is not in UTF-8 or UTF-16; mac.exp ends lines in a lone CR. Open them so that the text looks right, or save them as UTF-8 with LF or CRLF line ends, and try again"].assert_eq(refusal["error"]["message"].as_str().unwrap());
    assert_eq!(refusal["result"], Value::Null);
    client.open_as("latin.exp", &user("latin"));
    client.open_as("mac.exp", &user("mac"));
    assert_eq!(client.renamed_files("s.exp", "ENTITY $0e").len(), 4);
}

#[test]
fn a_rename_into_a_buffer_whose_lines_neovim_counts_otherwise_is_refused() {
    let user = "SCHEMA user;\rUSE FROM s (e);\rEND_SCHEMA;\r";
    let sandbox = Sandbox::with(&[("s.exp", FAULTY), ("mac.exp", user)]);
    let mut client = Client::spawn(&sandbox.root);
    client.initialize(
        json!({"capabilities": {}, "clientInfo": {"name": "Neovim"}, "rootUri": client.uri("")}),
    );
    client.open_as("mac.exp", &format!("{user}\n"));
    let refusal = client.call("textDocument/rename", client.at("s.exp", "ENTITY $0e"));
    assert!(refusal["error"]["message"].as_str().unwrap().contains("++fileformat=mac"));
    client.open_as("mac.exp", user);
    assert_eq!(client.renamed_files("s.exp", "ENTITY $0e"), ["mac.exp", "s.exp"]);
}

#[test]
fn a_folder_that_is_opened_as_a_document_is_not_searched() {
    let sandbox = Sandbox::with(&[("home/s.exp", FAULTY)]);
    let mut client = sandbox.editor_on(&[]);
    client.open_as("home", "SCHEMA new; USE FROM s; END_SCHEMA;");
    assert_eq!(client.diagnostics("home")[0]["code"], "unknown-schema");
}
