//! Watches the workspace's folders, so that nothing depends on whether the client can.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::SystemTime;

use notify::{EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};

use super::loader::Event;

/// Linux watches one folder at a time anyway, and that way tools' folders are left out. Elsewhere a
/// watch is recursive by nature, and on Windows one on a folder keeps its parents from being renamed.
const IS_RECURSIVE: bool = !cfg!(target_os = "linux");

pub struct Watcher {
    inner: Option<RecommendedWatcher>,
    watched: BTreeSet<PathBuf>,
    /// Roots and libraries, which are looked at now and then. No watch tells of one that is missing,
    /// or that is moved with a folder above it.
    anchors: BTreeMap<PathBuf, Option<Identity>>,
}

/// Tells a folder from another that takes its place.
type Identity = (Option<SystemTime>, u64);

fn identity(path: &Path) -> Option<Identity> {
    let metadata = std::fs::metadata(path).ok()?;
    #[cfg(unix)]
    let number = std::os::unix::fs::MetadataExt::ino(&metadata);
    #[cfg(not(unix))]
    let number = 0;
    Some((metadata.created().ok(), number))
}

impl Watcher {
    pub fn new(events: mpsc::Sender<Event>) -> Watcher {
        let forward = move |event: notify::Result<notify::Event>| {
            let _ = events.send(match event {
                Ok(event) if !event.need_rescan() => Event::Touched(event.paths),
                _ => Event::Search,
            });
        };
        let config = notify::Config::default().with_event_kinds(EventKindMask::CORE);
        Watcher {
            inner: RecommendedWatcher::new(forward, config).ok(),
            watched: BTreeSet::new(),
            anchors: BTreeMap::new(),
        }
    }

    /// Whether the files must be searched again: an anchor has come, gone or been replaced, or
    /// nothing can be watched, as when the system's limit is reached.
    pub fn has_missed_something(&mut self) -> bool {
        let has_changed = |(path, old): &(&PathBuf, &Option<Identity>)| identity(path) != **old;
        let changed: Vec<_> =
            self.anchors.iter().filter(has_changed).map(|it| it.0.clone()).collect();
        for path in &changed {
            self.forget(path);
        }
        !changed.is_empty() || self.inner.is_none()
    }

    /// A watch ends with its folder, even if another of that name is made at once.
    pub fn forget(&mut self, path: &Path) {
        for folder in self.watched.extract_if(.., |folder| folder.starts_with(path)) {
            if let Some(inner) = &mut self.inner {
                let _ = inner.unwatch(&folder);
            }
        }
    }

    /// Watches just `folders` and `anchors`, and tells whether any is new.
    pub fn watch(&mut self, mut folders: BTreeSet<PathBuf>, anchors: BTreeSet<PathBuf>) -> bool {
        let anchors = anchors.into_iter().map(|path| (identity(&path), path));
        let anchors: BTreeMap<_, _> = anchors.map(|(identity, path)| (path, identity)).collect();
        let mut has_new = anchors != self.anchors;
        for (path, old) in std::mem::replace(&mut self.anchors, anchors) {
            if self.anchors.get(&path).is_some_and(|new| *new != old) {
                self.forget(&path);
            }
        }
        let Some(inner) = &mut self.inner else { return false };
        if IS_RECURSIVE {
            let all = folders.clone();
            folders.retain(|folder| !folder.ancestors().skip(1).any(|it| all.contains(it)));
        }
        for gone in self.watched.extract_if(.., |folder| !folders.contains(folder)) {
            let _ = inner.unwatch(&gone);
        }
        let mode =
            if IS_RECURSIVE { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive };
        for folder in &folders - &self.watched {
            match inner.watch(&folder, mode).map_err(|error| error.kind) {
                Ok(()) => has_new |= self.watched.insert(folder),
                Err(notify::ErrorKind::MaxFilesWatch) => {
                    crate::lsp::log(
                        "the system's limit on watched folders is reached, so they are polled",
                    );
                    self.inner = None;
                    break;
                }
                // It is gone already, or may not be read.
                Err(_) => {}
            }
        }
        has_new
    }
}
