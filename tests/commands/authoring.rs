//! `new` and `path`

use crate::{Folder, blocks};

#[test]
fn the_manual_shows_what_the_commands_print() {
    let examples = blocks("authoring.md", "console");
    assert!(!examples.is_empty());
    for example in examples {
        let (command, shown) = example.split_once('\n').unwrap();
        let run = Folder::new().run(command.strip_prefix("$ express-lsp ").unwrap());
        let printed = run.out.replace('\\', "/");
        assert!(printed.starts_with(shown.trim_end_matches("…\n")), "{printed}");
    }
}

#[test]
fn a_new_module_joins_the_others_from_anywhere_in_the_library_and_is_sound() {
    for place in ["", "--in schemas", "--in schemas/resources", "--in schemas/modules/hive"] {
        let folder = Folder::new();
        assert_eq!(folder.run(&format!("new swarm_catch {place}")).status, 0);
        let arm = folder.read("schemas/modules/swarm_catch/arm.exp");
        assert!(arm.starts_with(
            "(* Swarm catch: the information requirements. *)\n\nSCHEMA Swarm_catch_arm;"
        ));
        let check = folder.run("check schemas/modules/swarm_catch --format json");
        assert_eq!((check.status, &*check.out), (0, ""));
    }
}

#[test]
fn the_first_module_goes_into_the_folder_for_modules_if_there_is_one() {
    let folder = Folder::new();
    folder.write("plain/notes.txt", "");
    folder.write("laid_out/modules/notes.txt", "");
    for (place, file) in
        [("plain", "plain/wax/mim.exp"), ("laid_out", "laid_out/modules/wax/mim.exp")]
    {
        assert_eq!(folder.run(&format!("new wax --in {place}")).status, 0);
        assert!(folder.read(file).starts_with("SCHEMA Wax_mim;"));
    }
}

#[test]
fn new_overwrites_nothing() {
    let folder = Folder::new();
    folder.refuses("new hive", "`Hive_arm` already exists");
    folder.refuses("new ../wax", "cannot name a module");
    folder.refuses("new wax --in nowhere", "cannot open nowhere");
    for taken in ["mapping.yaml", "module.xml"] {
        let path = format!("schemas/modules/wax/{taken}");
        folder.write(&path, "mine");
        folder.refuses("new wax", &format!("{taken} already exists"));
        assert_eq!(folder.read(&path), "mine");
        assert!(!folder.path("schemas/modules/wax/arm.exp").exists());
        std::fs::remove_file(folder.path(&path)).unwrap();
    }
}

#[test]
fn a_module_is_named_by_its_folder_a_file_or_its_name() {
    let folder = Folder::new();
    let run = |module: &str| folder.run(&format!("path {module} population animal --format json"));
    let by_folder = run("schemas/modules/colony").out;
    assert!(
        by_folder.starts_with(r#"{"path":"population <-\npopulation_membership.group\n"#),
        "{by_folder}"
    );
    for file in ["", "arm.exp", "mim.exp", "mapping.yaml"] {
        assert_eq!(run(&format!("schemas/modules/colony/{file}")).out, by_folder, "{file}");
    }
    assert_eq!(run("colony").out, by_folder);
}

#[test]
fn path_says_why_it_has_no_answer() {
    let folder = Folder::new();
    folder.refuses("path wasp a b", "no folder or module `wasp`");
    folder.refuses("path schemas/modules a b", "has no MIM");
    folder.refuses("path colony populaton animal", "did you mean `population`?");
    folder.write(
        "apart/mim.exp",
        "SCHEMA m; ENTITY a; END_ENTITY; ENTITY b; END_ENTITY; END_SCHEMA;",
    );
    let run = folder.run("path apart a b");
    assert_eq!(
        (run.status, &*run.out, &*run.err),
        (1, "", "no path leads from `a` to `b` in `m`\n")
    );
}
