//! Renames a declared thing wherever it is named: in code, strings, descriptions, mappings and documents.

mod conflicts;
mod spelling;
mod strings_left;

use analysis::scope::route;
use analysis::{Db, File, Reference, Role, Schema, Target, index, references_in};
use runtime::examples::is_example;
use syntax::{Key, TextRange, TextSize, ast, is_identifier, is_reserved, remark};

use self::spelling::{respell, written};
use crate::edit::end_of_line;
use crate::references::{name_at, uses};
use crate::{Change, Edit, Position, data};

/// How many attributes are renamed together because some use may mean any of them.
const LARGEST_GROUP: usize = 12;

/// The edits of a rename, and what they leave for the user to do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Renaming {
    pub change: Change,
    /// Names the strings that still spell the old name.
    pub warning: Option<String>,
}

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

pub(crate) fn rename(db: &dyn Db, at: Position, name: &str) -> Result<Renaming, String> {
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
    // Names ignore letter case, so a change of case alone cannot clash or outdate a string.
    let mut warning = None;
    if !name.eq_ignore_ascii_case(&subject.name) {
        conflicts::check(db, &subject, &uses, name)?;
        warning = strings_left::warning(db, &subject);
    }
    let mut change = Change::new();
    for group in uses.chunk_by(|a, b| a.0 == b.0) {
        let file = group[0].0;
        if file.is_library(db) {
            continue;
        }
        let mut edits = respell(db, file, group.iter().map(|&(_, reference)| reference), name)?;
        edits.extend(
            subject.closing_remark(db, file).map(|range| Edit { range, text: name.into() }),
        );
        edits.sort_by_key(|edit| edit.range.start());
        edits.dedup_by_key(|edit| edit.range);
        change.push((file, edits));
    }
    Ok(Renaming { change, warning })
}

/// The declaration that gave `target` its name.
fn namesake<'db>(db: &'db dyn Db, target: Target<'db>) -> Target<'db> {
    match target {
        Target::Attribute(attr) => Target::Attribute(attr.namesake(db)),
        other => other,
    }
}

fn subject(db: &dyn Db, at: Position) -> Result<(TextRange, Subject<'_>), String> {
    let reference = name_at(db, at).ok_or("there is no declared name here to rename")?;
    let (target, written) =
        (namesake(db, reference.target), &*written(db, at.file, reference.range));
    if data::is_data(db, at.file) {
        refuse_other_data(db, at.file, written, target.name(db))?;
    }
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

/// Refuses to start from a word of an exchange file that the rename would leave as it is.
fn refuse_other_data(db: &dyn Db, file: File, written: &str, declared: &str) -> Result<(), String> {
    if !is_example(db, file) {
        return Err(format!(
            "a rename changes only those exchange files that are examples: rename `{declared}` where it is declared"
        ));
    }
    if !written.eq_ignore_ascii_case(declared) {
        return Err(format!(
            "`{written}` only stands for `{declared}`: rename that where it is declared"
        ));
    }
    Ok(())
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
        for target in &self.targets {
            let Some((declared_in, ..)) = target.declaration(db) else { continue };
            let home = self.giver.map_or(declared_in, |schema| schema.file(db));
            if home.is_library(db) {
                let path = home.path(db).display();
                return Err(format!("`{}` is declared in a library, in {path}", self.name));
            }
        }
        Ok(())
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
        all.dedup_by_key(|(file, reference)| (*file, reference.range));
        let is_ours = |pieces: &&[Use<'db>]| {
            let (file, first) = pieces[0];
            let written: String =
                pieces.iter().map(|(_, piece)| written(db, file, piece.range)).collect();
            let is_target = self.targets.contains(&namesake(db, first.target));
            if !is_target || !written.eq_ignore_ascii_case(&self.name) {
                return false;
            }
            // Two schemas may give one declaration the same name with AS.
            let Some(ours) = self.giver else { return true };
            giver(db, file, &first).is_none_or(|theirs| theirs == ours)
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
