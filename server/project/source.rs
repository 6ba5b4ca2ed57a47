//! Reads the files of a project, or leaves the large ones that are seldom needed until they are.

use std::io::Read;
use std::path::Path;

use analysis::{Contents, FileKind, Source, generated};

use super::{encoding, walk};

/// Reads a file. A generated one or an exchange file is left until it is needed.
pub fn read(path: &Path) -> Source {
    let is_data = walk::is_data(path);
    let may_wait =
        is_data || FileKind::of(path) == Some(FileKind::Express) && generated::may_be(path);
    let metadata = may_wait.then(|| std::fs::metadata(path).ok()).flatten();
    let Some(size) = metadata.filter(|it| it.is_file()).map(|it| it.len() as usize) else {
        return Source::new(contents(path));
    };
    if !is_data && !beginning(path).is_some_and(|text| generated::begins_so(path, &text, size)) {
        let whole = contents(path);
        if !whole.as_ref().is_ok_and(|text| generated::is_so(path, text)) {
            return Source::new(whole);
        }
    }
    let path = path.to_owned();
    Source::deferred(size, move || contents(&path))
}

fn contents(path: &Path) -> Contents {
    encoding::read(path).map(|(text, _)| text.into())
}

fn beginning(path: &Path) -> Option<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .ok()?
        .take(generated::BEGINNING as u64)
        .read_to_end(&mut bytes)
        .ok()?;
    encoding::decode(bytes).ok().map(|(text, _)| text)
}
