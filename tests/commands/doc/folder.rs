//! What a run does to the folder of the site.

use super::assert_has;
use crate::Folder;
use crate::files::files_below;

const HIVE: &str = "schemas/modules/hive";

#[test]
fn the_same_input_gives_the_same_bytes() {
    let [one, other] = [Folder::new(), Folder::new()];
    one.document("schemas", 0);
    other.document("schemas/resources schemas/modules", 0);
    let files = files_below(&one.path("site"));
    assert_eq!(files, files_below(&other.path("site")));
    for file in files.iter().map(|file| format!("site/{file}")) {
        assert!(one.read(&file) == other.read(&file), "{file} differs");
    }
}

#[test]
fn a_second_run_removes_its_own_stale_pages_and_nothing_else() {
    let folder = Folder::new();
    folder.document("schemas/modules", 0);
    let page = folder.page("colony");
    folder.write("site/colony/copy.html", &page);
    folder.write("site/inspection/index.html", "<p>Mine now.</p>");
    folder.write("beside/index.html", &page);
    folder.write(
        "site/.express-lsp-doc",
        folder.read("site/.express-lsp-doc") + "../beside/index.html\n",
    );

    assert_has(&folder.run(&format!("doc {HIVE} -o site")).err, &["removed 2 stale pages"]);
    let mut files = files_below(&folder.path("site"));
    files.retain(|file| file.contains('/'));
    assert_eq!(files, ["colony/copy.html", "hive/index.html", "inspection/index.html"]);
    assert!(
        folder.path("beside/index.html").exists() && !folder.path("site/honey_harvest").exists()
    );
}

#[test]
fn a_folder_in_which_harm_could_be_done_is_refused() {
    let folder = Folder::new();
    folder.write("web/hive/index.html", "<p>Mine.</p>");
    folder.write("empty/notes.txt", "");
    for (arguments, reason) in [
        ("schemas -o schemas", "holds sources"),
        ("schemas -o .", "holds sources"),
        ("schemas -o web", "was not written by this command"),
        ("schemas -o empty/notes.txt", "is not a folder"),
        ("empty -o site", "there is no EXPRESS schema"),
        ("absent -o site", "cannot open absent"),
        ("schemas", "--output"),
    ] {
        folder.refuses(&format!("doc {arguments}"), reason);
    }
    assert_eq!(files_below(&folder.path("web")), ["hive/index.html"]);
    assert!(!folder.path("site").exists() && !folder.path("index.html").exists());

    #[cfg(unix)]
    {
        std::fs::create_dir(folder.path("site")).unwrap();
        std::os::unix::fs::symlink("../schemas/modules/hive", folder.path("site/hive")).unwrap();
        folder.refuses(&format!("doc {HIVE} -o site"), "symbolic link");
    }
}
