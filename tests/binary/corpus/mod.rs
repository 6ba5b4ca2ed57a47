//! Tests on published schemas. They are ignored by default, and need `EXPRESS_LSP_SHARED`.

mod data;
mod documents;
mod editor;
mod faults;
mod published;
mod spoilt;
mod view;

use analysis::{Database, File, fixture};

use crate::files::{files_below, shared};

/// The module library in memory, with paths from its root.
fn library() -> (Database, Vec<File>) {
    let root = shared("corpus/stepmod");
    let paths =
        files_below(&root).into_iter().filter(|it| analysis::FileKind::of(it.as_ref()).is_some());
    let read = |path: String| {
        (
            path.clone().into(),
            String::from_utf8_lossy(&std::fs::read(root.join(path)).unwrap()).into_owned(),
        )
    };
    let mut db = Database::default();
    let files = fixture::load(&mut db, paths.map(read).collect());
    (db, files)
}
