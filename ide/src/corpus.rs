//! The published module library, for the tests that measure on it.

use std::path::PathBuf;

use analysis::{Database, File, FileKind, fixture};

pub fn library() -> (Database, Vec<File>) {
    let shared = std::env::var_os("EXPRESS_LSP_SHARED").expect("EXPRESS_LSP_SHARED names a folder");
    let root = PathBuf::from(shared).join("corpus/stepmod");
    let (mut folders, mut files) = (vec![root.clone()], Vec::new());
    while let Some(folder) = folders.pop() {
        for entry in std::fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            if path.is_dir() {
                folders.push(path);
            } else if FileKind::of(&path).is_some() {
                let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
                files.push((path.strip_prefix(&root).unwrap().to_owned(), text));
            }
        }
    }
    files.sort();
    let mut db = Database::default();
    let files = fixture::load(&mut db, files);
    (db, files)
}
