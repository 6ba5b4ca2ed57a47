//! Finds the files of a project, and tells separate projects apart.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::config::{self, Config};
use super::root::{self, Root, RootKind};
use super::walk::{Found, walk};
use super::{Project, encoding};

impl Project {
    /// The projects that the normalized `paths` of one command lead to. Each marked root is a
    /// project. The other folders are one together, and so are the other files, which may import
    /// from those folders.
    pub fn separate(paths: &[PathBuf], defaults: &Config) -> Vec<Project> {
        let mut groups = BTreeMap::<_, Vec<PathBuf>>::new();
        let located: Vec<_> = paths.iter().map(|path| Root::locate(path)).collect();
        for (path, (folder, kind)) in paths.iter().zip(&located) {
            let is_in_given =
                located.iter().any(|(it, kind)| *kind == RootKind::Given && path.starts_with(it));
            let group = match kind {
                RootKind::Marked => (RootKind::Marked, Some(folder)),
                _ if is_in_given => (RootKind::Given, None),
                _ => (RootKind::Implied, None),
            };
            groups.entry(group).or_default().push(path.clone());
        }
        let mut projects: Vec<Project> = Vec::new();
        for ((kind, _), paths) in groups {
            let mut found = Project::discover(&paths, defaults).with_inner_projects();
            if kind == RootKind::Implied
                && let Some(given) = projects.iter().find(|it| it.kind() == Some(RootKind::Given))
            {
                found[0].borrow_from(given);
            }
            projects.append(&mut found);
        }
        projects
    }

    /// The one project of all `paths`, which are normalized. `defaults` holds what the command line
    /// or the editor sets.
    pub fn discover(paths: &[PathBuf], defaults: &Config) -> Project {
        let mut project = Project { defaults: defaults.clone(), ..Project::default() };
        let mut located: Vec<_> = paths.iter().map(|path| Root::locate(path)).collect();
        located.sort();
        for (folder, kind) in located {
            project.add_root(folder, kind);
        }
        let mut found = project.walk_roots(paths);
        project.add_linked_libraries(&found.links);
        let data = std::mem::take(&mut found.data);
        for library in project.libraries() {
            if !found.folders.contains(library) {
                walk(library, None, None, &mut found);
            }
        }
        project.add_named_files(paths, &mut found);
        project.add_examples(data, &mut found);
        project.admit(found.files);
        found.folders.sort();
        found.folders.dedup();
        found.notices.sort();
        found.notices.dedup();
        Project { folders: found.folders, notices: found.notices, ..project }
    }

    /// This project, and then those that lie in it: below a folder that is not marked, each
    /// `express.toml` starts one of its own. To this project they are libraries.
    pub fn with_inner_projects(mut self) -> Vec<Project> {
        let is_marked = |root: &&Root| root.kind == RootKind::Marked;
        let is_outermost = |root: &&Root| {
            let around = |other: &&Root| root.folder.starts_with(&other.folder);
            self.roots.iter().filter(around).filter(is_marked).count() == 1
        };
        let inner = self.roots.iter().skip(1).filter(is_marked).filter(is_outermost);
        let inner: Vec<_> =
            inner.map(|root| root.folder.clone()).filter(|it| !self.is_library(it)).collect();
        self.inner_roots = inner.clone();
        for (path, is_library) in &mut self.files {
            *is_library |= inner.iter().any(|folder| path.starts_with(folder));
        }
        self.errors.retain(|error| !inner.iter().any(|folder| error.path.starts_with(folder)));
        // Nothing that lies around a lone file is reported on.
        let is_wanted = self.kind() != Some(RootKind::Implied);
        let inner = inner.into_iter().filter(|_| is_wanted);
        let mut all: Vec<_> = inner.map(|it| Project::discover(&[it], &self.defaults)).collect();
        all.insert(0, self);
        all
    }

    /// Makes the files of `other` a library of this project, as far as it does not have them.
    pub fn borrow_from(&mut self, other: &Project) {
        for path in other.files.keys() {
            if !self.aliases.contains_key(path) {
                self.files.entry(path.clone()).or_insert(true);
            }
        }
    }

    fn add_root(&mut self, folder: PathBuf, kind: RootKind) {
        if self.roots.iter().all(|root| root.folder != folder) {
            let (config, errors) = self.config_in(&folder);
            self.errors.extend(errors);
            self.roots.push(Root { folder, config, kind });
        }
    }

    fn config_in(&self, folder: &Path) -> (Config, Vec<config::ConfigError>) {
        match folder.join(config::FILE_NAME).is_file() {
            true => Config::read(folder, &self.defaults),
            false => (self.defaults.clone(), Vec::new()),
        }
    }

    fn walk_roots(&mut self, paths: &[PathBuf]) -> Found {
        let mut found = Found::default();
        for root in &self.roots {
            if root.kind == RootKind::Implied || !found.folders.contains(&root.folder) {
                walk(&root.folder, root.depth(), Some(root), &mut found);
            }
        }
        // A folder that is given is searched, even where the search of its root leaves it out.
        for path in paths {
            if path.is_dir() && !found.folders.contains(path) {
                walk(path, None, self.root_of(path), &mut found);
            }
        }
        for folder in std::mem::take(&mut found.configured) {
            self.add_root(folder, RootKind::Marked);
        }
        found.files.retain(|(path, _)| !self.is_excluded(path));
        found.data.retain(|(path, _)| !self.is_excluded(path));
        found
    }

    /// A link to a part of another project, such as one module, needs the rest of that project.
    fn add_linked_libraries(&mut self, links: &[PathBuf]) {
        let targets: Vec<_> =
            links.iter().filter_map(|link| dunce::canonicalize(link).ok()).collect();
        let holders: BTreeSet<_> = targets.iter().filter_map(|it| it.parent()).collect();
        self.linked_folders = holders.into_iter().map(Path::to_owned).collect();
        let mut roots: Vec<_> = targets.iter().filter_map(|it| root::marked_root(it)).collect();
        roots.sort();
        roots.dedup();
        let own: Vec<_> =
            self.roots.iter().filter_map(|root| dunce::canonicalize(&root.folder).ok()).collect();
        roots.retain(|root| !own.iter().any(|it| it.starts_with(root) || root.starts_with(it)));
        for root in roots {
            let (config, _) = self.config_in(&root);
            self.linked.extend(config.libraries);
            self.linked.push(root);
        }
    }

    /// Adds the files that were given, and the manifests with the files that they list.
    fn add_named_files(&self, paths: &[PathBuf], found: &mut Found) {
        let listed = self.roots.iter().flat_map(|root| &root.config.listed).chain(self.manifests());
        for path in listed.chain(paths.iter().filter(|path| !path.is_dir())) {
            match dunce::canonicalize(path) {
                Ok(real) => found.files.push((path.clone(), real)),
                Err(error) if !paths.contains(path) => {
                    let reason = format!("the manifest lists it: {}", encoding::cause(&error));
                    found.notices.push((path.clone(), reason));
                }
                Err(_) => {}
            }
        }
    }

    /// A pattern that matches nothing would pass for examples that all hold, so that is said.
    fn add_examples(&self, mut data: Vec<(PathBuf, PathBuf)>, found: &mut Found) {
        data.retain(|(path, _)| self.is_example(path));
        for root in &self.roots {
            let used: Vec<_> = data.iter().flat_map(|it| root.example_patterns(&it.0)).collect();
            let patterns = root.config.example_patterns.iter().enumerate();
            for (_, pattern) in patterns.filter(|(number, _)| !used.contains(number)) {
                let reason = "`examples` names it, but no exchange file matches".into();
                found.notices.push((root.folder.join(pattern.trim_start_matches('/')), reason));
            }
        }
        found.files.append(&mut data);
    }

    /// Takes each file once, under the path that goes through no link if there is one.
    fn admit(&mut self, mut files: Vec<(PathBuf, PathBuf)>) {
        files.sort_by_cached_key(|(path, real)| {
            let spelling = path.as_os_str();
            (self.is_library(path), path != real, spelling.len(), spelling.to_owned())
        });
        let mut taken = FxHashMap::<PathBuf, PathBuf>::default();
        for (path, real) in files {
            let first = taken.entry(real.clone()).or_insert_with(|| path.clone()).clone();
            let others = [real, path.clone()].into_iter().filter(|other| *other != first);
            self.aliases.extend(others.map(|other| (other, first.clone())));
            if first == path {
                self.files.insert(path, self.is_library(&first));
            } else {
                self.links.entry(first).or_default().push(path);
            }
        }
    }
}
