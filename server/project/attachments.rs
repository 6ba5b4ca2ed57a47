//! Reads the images, includes and change histories that documents name, but only within the project.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use export::document::{Files, Unreadable};

use super::{Project, encoding};

const LARGEST_IN_MB: u64 = 20;

pub struct Attachments {
    /// The project's roots and libraries, with links resolved.
    folders: Vec<PathBuf>,
}

impl Attachments {
    pub fn of(project: &Project) -> Attachments {
        let folders = project.roots.iter().map(|root| &root.folder).chain(project.libraries());
        Attachments {
            folders: folders.filter_map(|folder| dunce::canonicalize(folder).ok()).collect(),
        }
    }
}

impl Files for Attachments {
    fn read(&self, path: &Path) -> Result<Vec<u8>, Unreadable> {
        let refuse = |reason: &str| Err(Unreadable::Refused(reason.to_owned()));
        let failure = |error: std::io::Error| match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => Unreadable::Absent,
            _ => Unreadable::Refused(encoding::cause(&error)),
        };
        // A symbolic link may lead anywhere, so it is the real path that must be inside.
        let real = dunce::canonicalize(path).map_err(failure)?;
        let inner = self.folders.iter().filter_map(|folder| real.strip_prefix(folder).ok());
        let Some(inner) = inner.min_by_key(|inner| inner.as_os_str().len()) else {
            return refuse("it is outside the project");
        };
        // Such as `.git/config` or `.env`, which are not meant to be published.
        if inner.iter().any(|name| name.as_encoded_bytes().starts_with(b".")) {
            return refuse("it is a hidden file");
        }
        let file = real.metadata().map_err(failure)?;
        if !file.is_file() {
            return refuse("it is not a file");
        }
        if file.len() > LARGEST_IN_MB << 20 {
            return refuse(&format!("it is larger than {LARGEST_IN_MB} MB"));
        }
        std::fs::read(real).map_err(failure)
    }
}
