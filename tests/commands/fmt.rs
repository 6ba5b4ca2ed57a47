//! `express-lsp fmt`

use crate::{Folder, blocks};

const ROUGH: &str = "SCHEMA s; -- é\nENTITY e;a:REAL;END_ENTITY;END_SCHEMA;";
const NEAT: &str = "SCHEMA s; -- é\n\nENTITY e;\n  a : REAL;\nEND_ENTITY;\n\nEND_SCHEMA;\n";
const BROKEN: &str = "SCHEMA s;\nENTITY e;a REAL;END_ENTITY;END_SCHEMA;";

#[test]
fn the_example_runs_and_changes_no_finding() {
    let folder = Folder::new();
    let colony = "schemas/modules/colony/arm.exp";
    let [before, after] = &blocks("fmt.md", "express")[..] else { panic!("two blocks are shown") };
    assert!(folder.read(colony).contains(before));
    let findings = folder.run("check schemas").out;
    folder.run_examples("fmt.md", 0);
    assert!(folder.read(colony).contains(after));
    assert_eq!(folder.run("fmt schemas").status, 0);
    assert_eq!(folder.run("fmt --check schemas").status, 0);
    assert_eq!(folder.run("check schemas").out, findings);
}

#[test]
fn check_lists_what_would_change_and_writes_nothing() {
    let folder = Folder::new();
    folder.write("rough.exp", ROUGH);
    folder.write("neat.exp", NEAT);
    let run = folder.run("fmt --check rough.exp neat.exp");
    assert_eq!((run.status, &*run.out), (1, "rough.exp\n"));
    assert_eq!(folder.read("rough.exp"), ROUGH);
}

#[test]
fn encodings_and_line_ends_are_kept() {
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.chars().map(|it| it as u8).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    let folder = Folder::new();
    let mut expected = Vec::new();
    for (encode, ending) in
        encodings.iter().flat_map(|it| ["\n", "\r\n", "\r"].map(|end| (it, end)))
    {
        let name = format!("mine/{}.exp", expected.len());
        folder.write(&name, encode(&ROUGH.replace('\n', ending)));
        expected.push((name, encode(&NEAT.replace('\n', ending))));
    }
    assert_eq!(folder.run("fmt mine").status, 0);
    for (name, bytes) in expected {
        assert_eq!(std::fs::read(folder.path(&name)).unwrap(), bytes, "{name}");
    }
}

#[test]
fn a_syntax_error_leaves_its_file_untouched_and_the_others_are_formatted() {
    let folder = Folder::new();
    folder.write("broken.exp", BROKEN);
    folder.write("rough.exp", ROUGH);
    let run = folder.run("fmt broken.exp rough.exp");
    assert!(run.status == 1 && run.err.starts_with("broken.exp:2:"), "{run:?}");
    assert_eq!([folder.read("broken.exp"), folder.read("rough.exp")], [BROKEN, NEAT]);
}

#[test]
fn standard_input_goes_to_standard_output() {
    let folder = Folder::new();
    let outcome = |input, arguments| {
        let run = folder.run_on(input, arguments);
        (run.status, run.out)
    };
    assert_eq!(outcome(ROUGH, "fmt -"), (0, NEAT.into()));
    assert_eq!(outcome(BROKEN, "fmt -"), (1, BROKEN.into()));
    assert_eq!(outcome(ROUGH, "fmt --check -"), (1, "<stdin>\n".into()));
    assert_eq!(outcome(NEAT, "fmt --check -"), (0, String::new()));
    folder.write("express.toml", "[format]\nindent = 4");
    assert_eq!(outcome(ROUGH, "fmt -"), (0, NEAT.replace("  a", "    a")));
}

#[test]
fn settings_give_the_layout_and_keep_libraries_and_excluded_files_out() {
    let folder = Folder::new();
    let settings = "libraries = ['lib']\nexclude = ['old']\n[format]\nindent = 4\nwidth = 40";
    folder.write("mine/express.toml", settings);
    let wide =
        ROUGH.replace("END_ENTITY", "WHERE a > 1000000 + 2000000 + 3000000 + 4000000;END_ENTITY");
    ["a", "lib/b", "old/c"].iter().for_each(|it| folder.write(&format!("mine/{it}.exp"), &wide));
    assert_eq!(folder.run("fmt mine").status, 0);
    let text = folder.read("mine/a.exp");
    assert!(text.contains("\n    a : REAL") && text.lines().all(|it| it.len() <= 40), "{text}");
    assert!(folder.read("mine/lib/b.exp") == wide && folder.read("mine/old/c.exp") == wide);
}

#[test]
fn what_cannot_be_done_is_named() {
    let folder = Folder::new();
    folder.write("wide.exp", b"\xff\xfe\0\0");
    folder.write("none/notes.txt", "");
    folder.write("fixed.exp", ROUGH);
    let mut permissions = folder.path("fixed.exp").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("fixed.exp"), permissions).unwrap();
    folder.refuses("fmt absent.exp", "cannot open absent.exp");
    folder.refuses("fmt wide.exp", "UTF-32");
    folder.refuses("fmt none", "holds no EXPRESS schema");
    folder.refuses("fmt - fixed.exp", "together with other paths");
    folder.refuses("fmt fixed.exp", "read-only");
    assert_eq!(folder.read("fixed.exp"), ROUGH);
}

/// A reader that has the file open goes on seeing the old text, so it was not written in place.
#[test]
#[cfg(unix)]
fn a_file_is_replaced_in_one_step_and_keeps_its_mode_and_its_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    let real = folder.path("mine/real.exp");
    folder.write("mine/real.exp", ROUGH);
    std::fs::set_permissions(&real, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&real, folder.path("link.exp")).unwrap();
    let reader = std::fs::File::open(&real).unwrap();
    assert_eq!(folder.run("fmt link.exp").status, 0);
    assert_eq!(std::io::read_to_string(reader).unwrap(), ROUGH);
    assert_eq!(folder.read("mine/real.exp"), NEAT);
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert!(folder.path("link.exp").is_symlink());
    assert_eq!(crate::files::files_below(&folder.path("mine")), ["real.exp"]);
}

#[test]
#[cfg(unix)]
fn a_link_out_of_the_folder_is_followed_only_if_it_is_named() {
    use std::os::unix::fs::symlink;
    let folder = Folder::new();
    for name in ["mine/own.exp", "theirs/a.exp", "theirs/more/b.exp"] {
        folder.write(name, ROUGH);
    }
    symlink("../theirs/a.exp", folder.path("mine/a.exp")).unwrap();
    symlink("../theirs/more", folder.path("mine/more")).unwrap();
    symlink("own.exp", folder.path("mine/again.exp")).unwrap();
    let run = folder.run("fmt mine");
    assert!(run.status == 0 && run.err.matches("leads out of the folder").count() == 2, "{run:?}");
    let texts = || ["mine/own.exp", "theirs/a.exp", "theirs/more/b.exp"].map(|it| folder.read(it));
    assert_eq!(texts(), [NEAT, ROUGH, ROUGH]);
    assert_eq!(folder.run("fmt mine/a.exp mine/more").status, 0);
    assert_eq!(texts(), [NEAT; 3]);
}

#[test]
fn declarations_are_indented_within_the_schema_if_the_settings_say_so() {
    let folder = Folder::new();
    folder.write("mine/express.toml", "[format]\nindent-declarations = true\n");
    folder.write("mine/a.exp", "SCHEMA s; ENTITY e; a:REAL; END_ENTITY; END_SCHEMA;");
    assert_eq!(folder.run("fmt mine").status, 0);
    for text in [folder.read("mine/a.exp"), folder.run("long-form mine/a.exp").out] {
        assert!(text.contains("\n  ENTITY e;\n    a : REAL;\n  END_ENTITY;\n"), "{text}");
    }
}

#[test]
fn no_command_writes_over_a_read_only_file() {
    let folder = Folder::new();
    for (command, name) in [("long-form", "out.exp"), ("diagram", "out.svg")] {
        folder.write(name, "kept");
        let mut permissions = folder.path(name).metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(folder.path(name), permissions).unwrap();
        folder.refuses(&format!("{command} schemas/modules/hive/arm.exp -o {name}"), "read-only");
        assert_eq!(folder.read(name), "kept");
    }
}

#[test]
#[cfg(unix)]
fn hard_links_and_the_owner_are_kept() {
    use std::os::unix::fs::{MetadataExt, chown};
    let folder = Folder::new();
    folder.write("mine/a.exp", ROUGH.replace(' ', &" ".repeat(40)).replace("--   ", "-- "));
    folder.write("mine/b.exp", ROUGH);
    std::fs::hard_link(folder.path("mine/a.exp"), folder.path("mine/twin.exp")).unwrap();
    // Only root can give a file away. For anyone else, it stays their own.
    let _ = chown(folder.path("mine/b.exp"), Some(4321), Some(4321));
    let owner = || folder.path("mine/b.exp").metadata().map(|it| (it.uid(), it.gid())).unwrap();
    let before = owner();
    let run = folder.run("fmt mine");
    assert_eq!(run.status, 0, "{run:?}");
    assert_eq!((owner(), &*folder.read("mine/b.exp")), (before, NEAT));
    assert_eq!(folder.path("mine/a.exp").metadata().unwrap().nlink(), 2);
    assert!(folder.read("mine/twin.exp").ends_with("  a : REAL;\nEND_ENTITY;\n\nEND_SCHEMA;\n"));
}
