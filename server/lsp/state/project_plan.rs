//! Decides which projects the server holds, and in which of them each open document is at home.
//!
//! Each project gets a database of its own, so that what it reports and renames cannot depend on
//! what else is open.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::settings;
use crate::project::config::Config;
use crate::project::{self, Project, Root, RootKind};

/// Why a project is held. It is also what the project is known by.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Purpose {
    /// The root of one of the editor's folders, or of a project inside one.
    Folder(PathBuf),
    /// The root of a file that is open outside the editor's folders.
    Elsewhere(PathBuf),
    /// One document that sees a project and is not seen by it: one that is untitled, excluded, of
    /// an older revision, or open under a second path.
    Guest(PathBuf),
}

/// Where a document is at home, and the path that it has there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Placement {
    pub purpose: Purpose,
    pub path: PathBuf,
}

#[derive(Default)]
pub struct Plan {
    pub projects: Vec<(Purpose, Project)>,
    pub placements: FxHashMap<PathBuf, Placement>,
}

/// The placement of the document `key` in the projects of the editor's folders.
pub fn placement_in_folders<'a>(
    projects: impl Iterator<Item = (&'a Purpose, &'a Project)>,
    key: &Path,
) -> Option<Placement> {
    let all: Vec<_> = projects.filter(|it| matches!(it.0, Purpose::Folder(_))).collect();
    let placement = |number: usize, path: &Path| Placement {
        purpose: all[number].0.clone(),
        path: all[number].1.identify(path).to_owned(),
    };
    if !key.is_absolute() {
        return None;
    }
    if let Some(path) = all.iter().find_map(|(_, project)| project.find(key)) {
        return Some(placement(project::home(all.iter().map(|it| it.1), path)?, path));
    }
    let number = innermost(all.iter().map(|it| it.1), key)?;
    all[number].1.would_hold(key).then(|| placement(number, key))
}

/// The number of the project whose root is nearest above `path`.
pub fn innermost<'a>(projects: impl Iterator<Item = &'a Project>, path: &Path) -> Option<usize> {
    let around = projects
        .enumerate()
        .filter(|(_, project)| project.kind().is_some() && path.starts_with(project.folder()));
    around.max_by_key(|(_, project)| project.folder().as_os_str().len()).map(|(number, _)| number)
}

impl Plan {
    /// `documents` are the keys of the open ones, in the order of their opening.
    pub fn new(folders: &[PathBuf], section: &Value, documents: &[PathBuf]) -> Plan {
        let mut plan = Plan::default();
        for (root, folders) in by_root(folders) {
            let (defaults, _) = settings::read(section, &folders);
            let found = Project::discover(&folders, &defaults).with_inner_projects();
            for (number, project) in found.into_iter().enumerate() {
                let folder = if number == 0 { root.clone() } else { project.folder().to_owned() };
                plan.add(Purpose::Folder(folder), || project);
            }
        }
        let (defaults, _) = settings::read(section, folders);
        let mut taken = FxHashSet::default();
        for key in documents {
            let projects = plan.projects.iter().map(|(purpose, project)| (purpose, project));
            let placement =
                placement_in_folders(projects, key).or_else(|| plan.elsewhere(key, &defaults));
            let placement = match placement {
                Some(placement) if taken.insert(placement.path.clone()) => placement,
                taken_placement => plan.guest(key, taken_placement, &defaults),
            };
            plan.placements.insert(key.clone(), placement);
        }
        if plan.projects.is_empty() {
            plan.add(Purpose::Folder(PathBuf::new()), || Project::discover(&[], &defaults));
        }
        plan
    }

    fn get(&self, purpose: &Purpose) -> Option<&Project> {
        self.projects.iter().find(|it| it.0 == *purpose).map(|it| &it.1)
    }

    fn add(&mut self, purpose: Purpose, project: impl FnOnce() -> Project) {
        if self.get(&purpose).is_none() {
            self.projects.push((purpose, project()));
        }
    }

    fn of_folders(&self) -> impl Iterator<Item = &Project> {
        self.projects.iter().filter(|it| matches!(it.0, Purpose::Folder(_))).map(|it| &it.1)
    }

    fn with_folders_as_libraries(&self, mut project: Project) -> Project {
        for other in self.of_folders() {
            project.borrow_from(other);
        }
        project
    }

    /// Places a file that is outside the editor's folders in the project of its own root.
    fn elsewhere(&mut self, key: &Path, defaults: &Config) -> Option<Placement> {
        // A folder that a client opens as a document may be a home folder, and is not searched.
        if !key.is_absolute() || key.is_dir() || innermost(self.of_folders(), key).is_some() {
            return None;
        }
        let (root, kind) = Root::locate(key);
        if kind == RootKind::Implied
            && let Some(placement) = self.placement_in_library(key)
        {
            return Some(placement);
        }
        let purpose = Purpose::Elsewhere(root.clone());
        if self.get(&purpose).is_none() {
            let start = if kind == RootKind::Marked { root } else { key.to_owned() };
            let mut project = Project::discover(&[start], defaults).with_inner_projects().remove(0);
            if kind == RootKind::Implied {
                project = self.with_folders_as_libraries(project);
            }
            self.projects.push((purpose.clone(), project));
        }
        let project = self.get(&purpose)?;
        let path = project.find(key).or(project.would_hold(key).then_some(key))?;
        Some(Placement { path: path.to_owned(), purpose })
    }

    /// A library need not be marked, and then only the project that names it knows how far it reaches.
    fn placement_in_library(&self, key: &Path) -> Option<Placement> {
        self.projects.iter().find_map(|(purpose, project)| {
            let path = project.find(key).filter(|&path| project.is_library(path))?;
            let placement = Placement { purpose: purpose.clone(), path: path.to_owned() };
            matches!(purpose, Purpose::Elsewhere(_)).then_some(placement)
        })
    }

    /// Gives a document a copy of the project that it is in or beside.
    fn guest(&mut self, key: &Path, taken: Option<Placement>, defaults: &Config) -> Placement {
        let hosts = || self.projects.iter().filter(|it| !matches!(it.0, Purpose::Guest(_)));
        let host = match &taken {
            Some(placement) => self.get(&placement.purpose),
            None => {
                innermost(hosts().map(|it| &it.1), key).and_then(|it| Some(&hosts().nth(it)?.1))
            }
        };
        let apart = || self.with_folders_as_libraries(Project::discover(&[], defaults));
        let project = host.cloned().unwrap_or_else(apart);
        let purpose = Purpose::Guest(key.to_owned());
        self.projects.push((purpose.clone(), project));
        Placement {
            purpose,
            path: taken.map_or_else(|| key.to_owned(), |placement| placement.path),
        }
    }
}

/// The editor's folders by their roots. One that is not marked belongs to any other that it lies in.
fn by_root(folders: &[PathBuf]) -> BTreeMap<PathBuf, Vec<PathBuf>> {
    let mut present: Vec<_> = folders.iter().filter(|it| it.exists()).collect();
    present.sort();
    let mut groups = BTreeMap::<PathBuf, Vec<PathBuf>>::new();
    for folder in present {
        let (root, kind) = Root::locate(folder);
        let outer = groups.keys().find(|it| kind != RootKind::Marked && root.starts_with(it));
        groups.entry(outer.cloned().unwrap_or(root)).or_default().push(folder.clone());
    }
    groups
}
