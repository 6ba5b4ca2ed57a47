//! `express-lsp example`

use crate::{Folder, blocks};

fn cellar() -> Folder {
    let folder = Folder::new();
    folder.write("cellar.exp", &blocks("example.md", "express")[0]);
    folder
}

#[test]
fn the_examples_run() {
    cellar().run_examples("example.md", 0);
}

#[test]
fn it_replaces_only_its_own_output() {
    let folder = cellar();
    for wanted in ["--entity rack", "--breaks cask.WR1"] {
        let run = folder.run(&format!("example cellar.exp {wanted} -o out.stp"));
        assert_eq!(run.status, 0, "{run:?}");
    }
    let edited = folder.read("out.stp").replace("name 2", "north wall");
    assert!(edited.contains("violates: cask.WR1") && edited.contains("north wall"));
    folder.write("out.stp", &edited);
    folder.refuses("example cellar.exp --entity rack -o out.stp", "is an exchange file");
    folder.refuses("example cellar.exp --entity rack -o cellar.exp", "is a schema");
    assert_eq!(folder.read("out.stp"), edited);
}

#[test]
fn an_unsolved_rule_gives_status_1_and_the_best_attempt() {
    let folder = cellar();
    folder.write("cellar.exp", folder.read("cellar.exp").replace(">= 20;", ">= 20; WR2: FALSE;"));
    let run = folder.run("example cellar.exp --entity cask");
    assert!(run.status == 1 && run.out.contains("/* not solved: `cask.WR2`"), "{run:?}");
    assert!(run.err.contains("one may exist") && !run.err.contains("impossible"), "{run:?}");
    assert_eq!(folder.run("example cellar.exp --entity cask --waive cask.WR2").status, 0);
}

#[test]
fn a_wrong_request_is_refused() {
    let folder = cellar();
    folder.refuses("example cellar.exp", "--entity");
    folder.refuses("example cellar.exp --entity casc", "did you mean `cask`?");
    folder.refuses("example cellar.exp --entity cask --waive cask.WR7", "no rule `cask.WR7`");
    folder.refuses("example missing.exp --entity cask", "cannot open");
    folder.refuses("example schemas/resources --entity cask", "is no module");
}

#[test]
fn the_example_of_a_module_passes_the_other_commands() {
    let (folder, file) = (Folder::new(), "schemas/modules/hive/examples/found.stp");
    let run = folder.run(&format!("example schemas/modules/hive --entity Hive -o {file}"));
    assert!(run.status == 0 && folder.read(file).contains("/* is: Hive (id = "), "{run:?}");
    let run = folder.run(&format!("validate {file}"));
    assert_eq!(run.status, 0, "{run:?}");
    let run = folder.run(&format!("view {file} --module schemas/modules/hive --format json"));
    assert!(run.out.contains(r#""entity":"Hive","instance":1"#), "{run:?}");
}
