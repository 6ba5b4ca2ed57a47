//! The schema names in a manifest, each held against the file that it is listed with.

use std::path::{Component, Path, PathBuf};

use syntax::mapping::Word;
use syntax::mapping::manifest::Listing;

use crate::resolve::index::{find_schema, headers, schema_in, similar_schema};
use crate::{Db, File, Findings, Role, Rule, Target, Workspace, spelling};

pub(super) fn check(db: &dyn Db, file: File) -> Findings<'_> {
    let mut findings = Findings::default();
    let Listing { root, entries, fault } = Listing::read(file.text(db));
    let folder = file.path(db).parent().unwrap_or(Path::new(""));
    let root = join(folder, root.as_deref().unwrap_or("."));
    let homes: Vec<_> = entries.iter().map(|it| file_at(db, &join(&root, &it.path))).collect();
    // Many other tools have files of these names, with a `schemas` key too.
    let names_express = entries
        .iter()
        .any(|entry| entry.implied.is_none() && entry.path.to_ascii_lowercase().ends_with(".exp"));
    let seems_to = || fault.is_some() && mentions_schema_files(file.text(db));
    if !names_express && !seems_to() && homes.iter().all(Option::is_none) {
        return findings;
    }
    for (entry, home) in entries.iter().zip(homes) {
        if let Some(name) = &entry.schema {
            check_name(db, file, name, home, &mut findings);
            if home.is_none() && entry.implied.is_none() {
                check_path(db, file, name, &root, &entry.path, &mut findings);
            }
        }
    }
    if let Some(fault) = fault {
        super::report_fault(fault, &mut findings);
    }
    findings.finish()
}

fn mentions_schema_files(text: &str) -> bool {
    text.contains("schemas:") && syntax::words(text).contains(&syntax::Key::of("exp"))
}

/// `home` is the file at the entry's path. A path may also lead through a link, or from `~`, to a
/// file that is known by another.
fn check_name<'db>(
    db: &'db dyn Db,
    manifest: File,
    name: &Word,
    home: Option<File>,
    findings: &mut Findings<'db>,
) {
    let found = match home {
        Some(home) => schema_in(db, home, name.key()),
        None => find_schema(db, manifest, name.key()),
    };
    if let Some(schema) = found {
        return findings.refer(name.range, Target::Schema(schema), Role::InRemark);
    }
    let (reason, near) = match home.map(|home| headers(db, home)) {
        Some(declared) => {
            let names = declared.iter().map(|header| &*header.name);
            let only = names.clone().next().filter(|_| declared.len() == 1);
            ("the file at its path declares", only.or_else(|| spelling::nearest(&name.text, names)))
        }
        None => ("the workspace has", similar_schema(db, &name.text, false)),
    };
    let message = format!("this entry leads nowhere: {reason} no schema `{}`", name.text);
    findings.report(Rule::DanglingLink, name.range, message).suggest(near);
}

/// Reports a path at which the workspace has no file, if the schema is close by. Further off, the path
/// may lead to it through a link.
fn check_path<'db>(
    db: &'db dyn Db,
    manifest: File,
    name: &Word,
    root: &Path,
    written: &str,
    findings: &mut Findings<'db>,
) {
    let Some(schema) = find_schema(db, manifest, name.key()) else { return };
    let (listed, actual) = (join(root, written), schema.file(db).path(db));
    let is_sibling = |folder: &Path| actual.parent().and_then(Path::parent) == folder.parent();
    // Some file systems ignore letter case.
    let is_same = listed.as_os_str().eq_ignore_ascii_case(actual);
    if listed.parent().is_some_and(is_sibling) && !is_same && !written.starts_with('~') {
        let shown: PathBuf = actual.iter().skip(actual.iter().count().saturating_sub(2)).collect();
        let message = format!(
            "this entry leads nowhere: `{}` is in {}, and not at `{written}`",
            name.text,
            shown.display()
        );
        findings.report(Rule::DanglingLink, name.range, message);
    }
}

fn join(folder: &Path, written: &str) -> PathBuf {
    let mut path = folder.to_owned();
    for component in Path::new(&written.replace('\\', "/")).components() {
        match component {
            Component::ParentDir => _ = path.pop(),
            Component::CurDir => {}
            other => path.push(other),
        }
    }
    path
}

fn file_at(db: &dyn Db, path: &Path) -> Option<File> {
    let files = Workspace::get(db).files(db);
    files.binary_search_by(|file| file.path(db).cmp(path)).ok().map(|index| files[index])
}
