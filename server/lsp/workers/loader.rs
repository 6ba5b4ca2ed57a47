//! The thread that finds the projects' files, reads them, and follows them on disk.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant, SystemTime};

use analysis::{FileKind, Source, parallel};
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::MessageType;

use super::watcher::Watcher;
use crate::lsp::state::host::Load;
use crate::lsp::state::project_plan::{Plan, Purpose};
use crate::lsp::state::server::Server;
use crate::lsp::state::settings;
use crate::project::{self, Project, Root, RootKind, config, encoding};

pub enum Event {
    /// Which files there are may have changed.
    Search,
    Touched(Vec<PathBuf>),
}

/// A save or a checkout is many events, which are taken together.
const SETTLING: Duration = Duration::from_millis(15);
const LONGEST_SETTLING: Duration = Duration::from_millis(500);
const POLLING: Duration = Duration::from_secs(1);

/// When a file was written, and its size.
type Stamp = Option<(SystemTime, u64)>;

struct Loader {
    server: Arc<Server>,
    watcher: Watcher,
    projects: Vec<(Purpose, Arc<Project>)>,
    stamps: FxHashMap<PathBuf, Stamp>,
    /// The root that each folder, document and link led to. What marks a root may lie above all
    /// that is watched, and while a library is being cloned it comes late.
    roots: Vec<(PathBuf, (PathBuf, RootKind))>,
    /// What the user has been told, so that it is not said at every search.
    told: BTreeSet<String>,
}

pub fn run(server: Arc<Server>, events: mpsc::Receiver<Event>) {
    let watcher = Watcher::new(server.loader.clone());
    let mut loader = Loader {
        server,
        watcher,
        projects: Vec::new(),
        stamps: FxHashMap::default(),
        roots: Vec::new(),
        told: BTreeSet::new(),
    };
    let mut polled = Instant::now();
    loop {
        let mut batch = Vec::from_iter(events.recv_timeout(POLLING).ok());
        let begun = Instant::now();
        while matches!(batch.last(), Some(Event::Touched(_))) && begun.elapsed() < LONGEST_SETTLING
        {
            let Ok(next) = events.recv_timeout(SETTLING) else { break };
            batch.push(next);
        }
        batch.extend(events.try_iter());
        if polled.elapsed() >= POLLING {
            polled = Instant::now();
            let has_other_root = loader.roots.iter().any(|(path, old)| Root::locate(path) != *old);
            if loader.watcher.has_missed_something() || has_other_root {
                batch.push(Event::Search);
            }
            batch.push(Event::Touched(encoding::take_unlocked()));
        }
        loader.take(batch);
    }
}

impl Loader {
    fn projects(&self) -> impl Iterator<Item = &Project> {
        self.projects.iter().map(|(_, project)| &**project)
    }

    fn take(&mut self, batch: Vec<Event>) {
        let mut must_search = false;
        let mut touched = BTreeSet::new();
        for event in batch {
            match event {
                Event::Search => must_search = true,
                Event::Touched(paths) => touched.extend(paths),
            }
        }
        let mut rewritten = BTreeSet::new();
        for path in touched {
            let known: BTreeSet<_> =
                self.projects().map(|it| it.identify(&path).to_owned()).collect();
            // Two writes may come within one tick of the file system's clock.
            let read: Vec<_> =
                known.into_iter().filter(|it| self.stamps.remove(it).is_some()).collect();
            let is_rewritten = !read.is_empty() && path.is_file();
            if self.projects().any(|it| is_setting(it, &path) || !is_rewritten && shapes(it, &path))
            {
                self.watcher.forget(&path);
                must_search = true;
            }
            rewritten.extend(read);
        }
        if must_search {
            self.search();
        } else if !rewritten.is_empty() {
            let contents = self.read(rewritten.iter().collect());
            self.server.change(|host| {
                host.reload(contents);
                host.reloads += 1;
            });
        }
    }

    fn search(&mut self) {
        let (folders, section, documents, asked) = {
            let host = self.server.host();
            (host.folders.clone(), host.settings.clone(), host.documents.clone(), host.loads_asked)
        };
        let mut open: Vec<_> = documents.keys().cloned().collect();
        open.sort_by_key(|key| documents[key].opened);
        let located = |path: &PathBuf| (path.clone(), Root::locate(path));
        let files = open.iter().filter(|key| key.is_absolute());
        self.roots = folders.iter().chain(files).map(located).collect();
        let Plan { projects, placements } = Plan::new(&folders, &section, &open);
        self.roots.extend(projects.iter().flat_map(|(_, it)| &it.linked_folders).map(located));
        let projects: Vec<_> = projects.into_iter().map(|(why, it)| (why, Arc::new(it))).collect();
        let paths: BTreeSet<_> = projects.iter().flat_map(|(_, it)| it.files.keys()).collect();
        self.stamps.retain(|path, _| paths.contains(path));
        let contents = self.read(paths.into_iter().collect());

        let mut pairs = projects.iter().zip(&self.projects);
        let is_same = contents.is_empty()
            && projects.len() == self.projects.len()
            && pairs.all(|(new, old)| new.0 == old.0 && new.1.is_like(&old.1))
            && documents
                .iter()
                .all(|(key, document)| document.placement.as_ref() == placements.get(key))
            && asked <= self.server.host().loads_done;
        self.projects = projects.clone();
        if !is_same {
            self.server.change_and_load(|host| {
                host.loads_done = host.loads_done.max(asked);
                host.reloads += 1;
                host.load(Load { projects, placements, contents })
            });
        }
        let (defaults, faults) = settings::read(&section, &folders);
        self.tell(faults);
        self.watch(folders.iter().chain(&defaults.missing));
    }

    fn tell(&mut self, faults: Vec<String>) {
        let notices = self.projects().flat_map(|project| &project.notices);
        let notices: Vec<_> = notices
            .map(|(path, why)| (false, format!("skipped {}: {why}", path.display())))
            .collect();
        for (is_shown, message) in faults.into_iter().map(|it| (true, it)).chain(notices) {
            if self.told.insert(message.clone()) {
                let client = self.server.client.clone();
                self.server.runtime.spawn(async move {
                    match is_shown {
                        true => client.show_message(MessageType::WARNING, message).await,
                        false => client.log_message(MessageType::WARNING, message).await,
                    }
                });
            }
        }
    }

    /// `named` is what the editor names, whether it is there or not.
    fn watch<'a>(&mut self, named: impl Iterator<Item = &'a PathBuf>) {
        let (mut folders, mut anchors) = (BTreeSet::new(), named.cloned().collect::<BTreeSet<_>>());
        for project in self.projects() {
            let settings = project.configs().flat_map(|it| it.manifest.iter().chain(&it.baseline));
            let files = project.files.keys().chain(project.aliases.keys()).chain(settings);
            folders.extend(project.folders.iter().cloned());
            folders.extend(files.filter_map(|it| it.parent()).map(Path::to_owned));
            anchors.extend(project.roots.iter().map(|root| root.folder.clone()));
            anchors.extend(project.libraries().cloned());
            anchors.extend(project.configs().flat_map(|it| &it.missing).cloned());
            anchors.extend(project.notices.iter().map(|(path, _)| path.clone()));
        }
        // What happened in a folder before its watch began is found by looking once more.
        if self.watcher.watch(folders, anchors) {
            let _ = self.server.loader.send(Event::Search);
        }
    }

    /// Reads those of `paths` that have changed since they were last read.
    fn read(&mut self, paths: Vec<&PathBuf>) -> Vec<(PathBuf, Source)> {
        let stamps = &self.stamps;
        let read = parallel::map(&(), &paths, |(), &path| {
            let stamp = std::fs::metadata(path).and_then(|it| Ok((it.modified()?, it.len()))).ok();
            (stamps.get(path) != Some(&stamp)).then(|| (path.clone(), stamp, project::read(path)))
        });
        let mut contents = Vec::new();
        for (path, stamp, source) in read.into_iter().flatten() {
            self.stamps.insert(path.clone(), stamp);
            contents.push((path, source));
        }
        contents
    }
}

fn is_setting(project: &Project, path: &Path) -> bool {
    let mut named = project.configs().flat_map(|it| it.manifest.iter().chain(&it.baseline));
    path.ends_with(config::FILE_NAME) || named.any(|it| it == path)
}

/// Whether the coming or going of `path` can alter which files `project` has.
fn shapes(project: &Project, path: &Path) -> bool {
    let is_folder =
        || path.is_dir() || project.folders.binary_search_by(|it| it.as_path().cmp(path)).is_ok();
    project.files.contains_key(project.identify(path))
        || !project.passes_over(path)
            && (FileKind::of(path).is_some() || project.is_example(path) || is_folder())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_folder_that_would_be_searched_starts_a_search() {
        let folder = tempfile::Builder::new().prefix(".hidden").tempdir().unwrap();
        let root = project::normalize(folder.path());
        std::fs::write(root.join(config::FILE_NAME), "exclude = ['old']").unwrap();
        let project = Project::discover(std::slice::from_ref(&root), &Default::default());
        for (name, is_searched) in [
            ("modules", true),
            ("modules/jar", true),
            (".git", false),
            (".git/objects/ab", false),
            ("modules/node_modules/left/pad", false),
            ("old/jar", false),
        ] {
            let path = root.join(name);
            std::fs::create_dir_all(&path).unwrap();
            assert_eq!(shapes(&project, &path), is_searched, "{name}");
        }
    }
}
