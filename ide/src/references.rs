//! Finds the uses of a name, in the workspace or in one file.

use analysis::{Database, Db, File, LocalKind, Reference, Role, Target, Workspace};
use analysis::{index, parallel, references_at};
use runtime::examples::is_example;
use syntax::{Key, TextRange, TextSize};

use crate::{Location, Position, data};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    /// In a remark, a string or a mapping.
    Mention,
}

/// An attribute and its redeclarations are one thing.
fn identity<'db>(db: &'db dyn Db, target: Target<'db>) -> Target<'db> {
    match target {
        Target::Attribute(attr) => Target::Attribute(attr.origin(db)),
        other => other,
    }
}

/// The references to any of `targets` in a file, in the order of the text. One name may be there
/// several times, with different roles.
fn uses_in<'db>(db: &'db dyn Db, file: File, targets: &[Target<'db>]) -> Vec<Reference<'db>> {
    let wants_attributes = targets.iter().any(|target| matches!(target, Target::Attribute(_)));
    let is_wanted = |name: &Reference<'db>| {
        let target = if wants_attributes { identity(db, name.target) } else { name.target };
        name.role != Role::Implies && targets.contains(&target)
    };
    let mut found: Vec<_> = if data::is_data(db, file) {
        let whole = TextRange::up_to(TextSize::of(file.text(db)));
        data::names_in(db, file, whole).into_iter().filter(is_wanted).collect()
    } else {
        analysis::references(db, file).filter(is_wanted).collect()
    };
    found.sort_by_key(|name| name.range.start());
    found
}

/// The files that have the word `key` and may refer to `target`. Copies in generated files are
/// other declarations.
pub(crate) fn files_with<'db>(db: &'db dyn Db, target: Target<'db>, key: Key) -> Vec<File> {
    let home = target.declaration(db).map(|(file, ..)| file);
    let can_be_linked = |kind| !LocalKind::is_value(kind) || kind == LocalKind::Parameter;
    if target.local(db).is_some_and(|local| !can_be_linked(local.kind)) {
        return Vec::from_iter(home);
    }
    let all = Workspace::get(db).files(db).iter().copied();
    // An exchange file that is no example is somebody's data, which an edit of a schema leaves alone.
    let is_ours =
        |file: File| !file.is_generated(db) && (!data::is_data(db, file) || is_example(db, file));
    all.filter(|&file| Some(file) == home || is_ours(file) && index::mentions(db, file, key))
        .collect()
}

/// The uses of `targets` in the workspace, in the order of paths and positions.
pub(crate) fn uses<'db>(db: &'db dyn Db, targets: &[Target<'db>]) -> Vec<(File, Reference<'db>)> {
    let targets: Vec<_> = targets.iter().map(|&target| identity(db, target)).collect();
    let mut names: Vec<_> =
        targets.iter().map(|&target| (target, Key::of(target.name(db)))).collect();
    let mut searched = rustc_hash::FxHashSet::default();
    let mut found = Vec::new();
    let mut next = 0;
    while let Some(&(target, key)) = names.get(next) {
        next += 1;
        for file in files_with(db, target, key).into_iter().filter(|&file| searched.insert(file)) {
            for reference in uses_in(db, file, &targets) {
                // AS and RENAMED give further names to search for.
                let name = (target, Key::of(&file.text(db)[reference.range]));
                if matches!(reference.role, Role::Aliases | Role::Declares)
                    && !names.contains(&name)
                {
                    names.push(name);
                }
                found.push((file, reference));
            }
        }
    }
    found.sort_by_key(|(file, _)| file.path(db).as_os_str());
    found
}

/// The declared name at a position, in a file of any kind.
pub(crate) fn name_at(db: &dyn Db, at: Position) -> Option<Reference<'_>> {
    if data::is_data(db, at.file) {
        return data::names_in(db, at.file, TextRange::empty(at.offset)).pop();
    }
    references_at(db, at.file, at.offset).first().copied()
}

fn targets_at(db: &dyn Db, at: Position) -> Vec<Target<'_>> {
    references_at(db, at.file, at.offset).iter().map(|name| identity(db, name.target)).collect()
}

/// Checks on all threads the files that a search from `at` will read.
pub(crate) fn warm_up(db: &Database, at: Position) {
    let Some(name) = name_at(db, at) else { return };
    let target = identity(db, name.target);
    let files = files_with(db, target, Key::of(target.name(db)));
    parallel::map(db, &files, |db, &file| analysis::references(db, file).count());
}

pub(crate) fn references(db: &dyn Db, at: Position, with_declaration: bool) -> Vec<Location> {
    let targets = targets_at(db, at);
    let mut found = uses(db, &targets);
    if found.iter().all(|&(file, _)| file != at.file) {
        found.extend(uses_in(db, at.file, &targets).into_iter().map(|name| (at.file, name)));
    }
    let is_declaration =
        |name: &Reference<'_>| name.role == Role::Declares && targets.contains(&name.target);
    found.retain(|(_, name)| with_declaration || !is_declaration(name));
    let mut locations: Vec<_> =
        found.into_iter().map(|(file, name)| Location { file, range: name.range }).collect();
    locations.dedup();
    locations
}

pub(crate) fn occurrences(db: &dyn Db, at: Position) -> Vec<(TextRange, Access)> {
    let access = |role| match role {
        Role::Declares | Role::Writes | Role::Aliases | Role::Redeclares => Access::Write,
        Role::Reads | Role::Calls | Role::Imports | Role::Implies => Access::Read,
        Role::InString | Role::InStringContinued | Role::InRemark | Role::InMapping => {
            Access::Mention
        }
    };
    let uses = uses_in(db, at.file, &targets_at(db, at));
    let mut found: Vec<_> = uses.into_iter().map(|name| (name.range, access(name.role))).collect();
    found.dedup_by_key(|(range, _)| *range);
    found
}
