//! Renames a declared thing wherever it is named: in code, strings, descriptions, mappings and documents.

mod conflicts;
mod spelling;

use analysis::scope::route;
use analysis::{Db, File, Reference, Role, Schema, Target, index, references_at, references_in};
use syntax::{Key, TextRange, TextSize, ast, is_identifier, is_reserved, remark};

use self::spelling::{respell, written};
use crate::edit::end_of_line;
use crate::references::uses;
use crate::{Change, Edit, Position};

/// How many attributes are renamed together because some use may mean any of them.
const LARGEST_GROUP: usize = 12;

/// What is to be renamed.
struct Subject<'db> {
    /// Several only for attributes or items that share a use.
    targets: Vec<Target<'db>>,
    name: String,
    /// The schema that gives this name with AS, if it is not the declared one.
    giver: Option<Schema<'db>>,
}

type Use<'db> = (File, Reference<'db>);

pub(crate) fn prepare(db: &dyn Db, at: Position) -> Result<(TextRange, String), String> {
    subject(db, at).map(|(range, subject)| (range, subject.name))
}

pub(crate) fn rename(db: &dyn Db, at: Position, name: &str) -> Result<Change, String> {
    let (_, mut subject) = subject(db, at)?;
    let name = name.trim();
    if !is_identifier(name) {
        return Err(format!(
            "`{name}` is not a name: start with a letter, and go on with letters, digits and `_`"
        ));
    }
    if is_reserved(name) {
        return Err(format!("`{name}` is a reserved word"));
    }
    let uses = subject.gather(db)?;
    if !name.eq_ignore_ascii_case(&subject.name) {
        conflicts::check(db, &subject, &uses, name)?;
    }
    let mut change = Change::new();
    for group in uses.chunk_by(|a, b| a.0 == b.0).filter(|it| !it[0].0.is_library(db)) {
        let file = group[0].0;
        let mut edits = respell(db, file, group.iter().map(|&(_, reference)| reference), name)?;
        edits.extend(
            subject.closing_remark(db, file).map(|range| Edit { range, text: name.into() }),
        );
        edits.sort_by_key(|edit| edit.range.start());
        edits.dedup_by_key(|edit| edit.range);
        change.push((file, edits));
    }
    Ok(change)
}

/// The declaration that gave `target` its name.
fn namesake<'db>(db: &'db dyn Db, target: Target<'db>) -> Target<'db> {
    match target {
        Target::Attribute(attr) => Target::Attribute(attr.namesake(db)),
        other => other,
    }
}

fn subject(db: &dyn Db, at: Position) -> Result<(TextRange, Subject<'_>), String> {
    let found = references_at(db, at.file, at.offset);
    let reference = *found.first().ok_or("there is no declared name here to rename")?;
    let (target, written) =
        (namesake(db, reference.target), &*written(db, at.file, reference.range));
    let is_split = matches!(reference.role, Role::InString | Role::InStringContinued);
    let is_alias = !is_split && !written.eq_ignore_ascii_case(target.name(db));
    let giver = match target {
        Target::Builtin(_) => return Err(format!("`{written}` is built in")),
        Target::AnyAttribute(_) => {
            return Err(format!(
                "several attributes are called `{written}`, and this may be any of them: rename one where it is declared"
            ));
        }
        _ if reference.role == Role::Implies && !is_alias => {
            return Err(format!(
                "a change history keeps the names of its time: rename `{written}` where it is declared"
            ));
        }
        _ if reference.role == Role::Implies => {
            return Err(format!(
                "`{written}` only stands for `{}`: rename that where it is declared",
                target.name(db)
            ));
        }
        Target::Decl(_) if is_alias => {
            Some(giver(db, at.file, &reference).ok_or(format!(
                "`{written}` is a name given with AS: rename it where it is given"
            ))?)
        }
        _ => None,
    };
    let name = if is_alias { written } else { target.name(db) }.to_owned();
    let subject = Subject { targets: vec![target], name, giver };
    subject.refuse_libraries(db)?;
    Ok((reference.range, subject))
}

/// The schema whose AS gave a declaration the name that `reference` calls it by, where code tells.
fn giver<'db>(db: &'db dyn Db, file: File, reference: &Reference<'db>) -> Option<Schema<'db>> {
    let mut schema = Schema::at(db, file, reference.range.start())?;
    match reference.role {
        Role::Aliases => return Some(schema),
        Role::Imports => {
            let around = schema.placed(db).path_to(reference.range.start());
            let source = around.into_iter().find_map(ast::Interface::cast)?.schema()?;
            schema = index::find_schema(db, file, source.key())?;
        }
        _ => {}
    }
    let hops = route(db, schema, Key::of(&file.text(db)[reference.range]));
    hops.iter().find(|hop| hop.alias.is_some()).map(|hop| hop.importer)
}

impl<'db> Subject<'db> {
    fn refuse_libraries(&self, db: &'db dyn Db) -> Result<(), String> {
        let homes = self.targets.iter().filter_map(|it| it.declaration(db)).map(|it| it.0);
        let mut homes = homes.map(|home| self.giver.map_or(home, |it| it.file(db)));
        match homes.find(|home| home.is_library(db)) {
            Some(home) => Err(format!(
                "`{}` is declared in a library, in {}",
                self.name,
                home.path(db).display()
            )),
            None => Ok(()),
        }
    }

    /// The places that spell its name. A use that may mean several attributes takes them all along,
    /// as it would otherwise silently stop meaning one of them.
    fn gather(&mut self, db: &'db dyn Db) -> Result<Vec<Use<'db>>, String> {
        loop {
            let found = self.spellings(db, uses(db, &self.targets));
            let count = self.targets.len();
            let can_be_shared =
                matches!(self.targets[0], Target::Attribute(_) | Target::Enumerator(_));
            for &(file, reference) in found.iter().filter(|_| can_be_shared) {
                for other in references_in(db, file, reference.range) {
                    let target = namesake(db, other.target);
                    if other.range != reference.range || self.targets.contains(&target) {
                        continue;
                    }
                    self.targets.push(target);
                    if self.targets.len() > LARGEST_GROUP {
                        return Err(format!(
                            "uses such as the one at {} may mean the `{}` of any of more than {LARGEST_GROUP} entities, which would all have to be renamed",
                            conflicts::place(db, file, reference.range),
                            self.name
                        ));
                    }
                }
            }
            if self.targets.len() == count {
                return self.refuse_libraries(db).map(|()| found);
            }
        }
    }

    /// Those of `all` that use this name for it, rather than another that AS or RENAMED gives.
    fn spellings(&self, db: &'db dyn Db, mut all: Vec<Use<'db>>) -> Vec<Use<'db>> {
        all.dedup_by_key(|(file, it)| (*file, it.range));
        let is_ours = |pieces: &&[Use<'db>]| {
            let (file, first) = pieces[0];
            let written: String =
                pieces.iter().map(|(_, it)| written(db, file, it.range)).collect();
            written.eq_ignore_ascii_case(&self.name)
                && self.targets.contains(&namesake(db, first.target))
                && self.giver.is_none_or(|ours| giver(db, file, &first).is_none_or(|it| it == ours))
        };
        let names = all.chunk_by(|_, next| next.1.role == Role::InStringContinued);
        names.filter(is_ours).flatten().copied().collect()
    }

    /// The name in `END_ENTITY; -- name`.
    fn closing_remark(&self, db: &'db dyn Db, file: File) -> Option<TextRange> {
        let (home, _, node) = self.targets[0].declaration(db).filter(|_| self.giver.is_none())?;
        let (text, end) = (home.text(db), node.range().end());
        let rest = remark::trimmed(text, TextRange::new(end, end_of_line(text, end)));
        let word = text[rest].strip_prefix("--")?.trim_start();
        let is_block = matches!(self.targets[0], Target::Schema(_) | Target::Decl(_));
        (is_block && home == file && word.eq_ignore_ascii_case(&self.name))
            .then(|| TextRange::new(rest.end() - TextSize::of(word), rest.end()))
    }
}
