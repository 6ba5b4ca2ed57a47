//! Several files described by one string, as rule examples and tests write them.
//!
//! A line `//- path` starts a file. A path under `library/` is a library's.

use std::path::PathBuf;

use crate::{Database, File, Source};

/// The path and text of each file. Text before the first header is `test.exp`.
pub fn split(fixture: &str) -> Vec<(PathBuf, String)> {
    let mut files: Vec<(PathBuf, String)> = Vec::new();
    for line in fixture.trim_start_matches('\n').split_inclusive('\n') {
        match (line.strip_prefix("//- "), files.last_mut()) {
            (Some(path), _) => {
                files.retain(|(earlier, _)| earlier.as_os_str() != path.trim());
                files.push((path.trim().into(), String::new()));
            }
            (None, Some((_, text))) => text.push_str(line),
            (None, None) => files.push(("test.exp".into(), line.to_owned())),
        }
    }
    files
}

/// Makes `files` the workspace of `db`, and gives them in the same order.
pub fn load(db: &mut Database, files: Vec<(PathBuf, String)>) -> Vec<File> {
    let create = |(path, text): (PathBuf, String)| {
        let is_library = path.starts_with("library");
        File::create(db, path, Source::new(Ok(text.into())), is_library)
    };
    let files: Vec<_> = files.into_iter().map(create).collect();
    db.set_files(files.clone());
    files
}
