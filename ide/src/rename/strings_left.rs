//! Finds the strings that a rename leaves as they are, although they spell the old name.
//!
//! A rename changes a string only if the checks know what the string names. They do not know that
//! of `'TOOL'` in `is_of(item, 'TOOL')`, where the function puts a schema's name in front.

use analysis::inheritance::is_a;
use analysis::{Db, DeclKind, Target, index, references_in};
use syntax::{Key, SyntaxKind, TextRange, TextSize};

use super::Subject;
use super::conflicts::place;
use crate::Location;
use crate::references::files_with;

/// How many places the warning lists.
const MOST_LISTED: usize = 5;

/// What to tell the user about such strings, if there are any.
pub(super) fn warning<'db>(db: &'db dyn Db, subject: &Subject<'db>) -> Option<String> {
    let found = strings_left(db, subject);
    let mut places: Vec<_> = found.iter().map(|at| place(db, at.file, at.range)).collect();
    places.dedup();
    let mut list = places[..places.len().min(MOST_LISTED)].join(", ");
    if places.len() > MOST_LISTED {
        list += &format!(", and {} more lines", places.len() - MOST_LISTED);
    }
    let name = &subject.name;
    match found.len() {
        0 => None,
        1 => Some(format!(
            "the rename left a string that still spells `{name}`; check whether it should change: {list}"
        )),
        count => Some(format!(
            "the rename left {count} strings that still spell `{name}`; check whether they should change: {list}"
        )),
    }
}

fn strings_left<'db>(db: &'db dyn Db, subject: &Subject<'db>) -> Vec<Location> {
    // TYPEOF, USEDIN and ROLESOF deal in the names of schemas, entities, types and attributes.
    let target = subject.targets[0];
    let can_be_in_string = match target {
        Target::Schema(_) | Target::Attribute(_) => true,
        Target::Decl(decl) => matches!(decl.kind(db), DeclKind::Entity | DeclKind::Type),
        _ => false,
    };
    if !can_be_in_string {
        return Vec::new();
    }

    let mut files = files_with(db, target, Key::of(&subject.name));
    files.retain(|file| file.is_express(db) && !file.is_library(db));
    files.sort_by_key(|file| file.path(db).as_os_str());
    let mut found = Vec::new();
    for file in files {
        let text = file.text(db);
        for token in syntax::tokens(text).filter(|token| token.kind == SyntaxKind::STRING_LITERAL) {
            let Some(inner) = old_name_in(db, subject, &text[token.range()]) else { continue };
            // A name that is resolved either gets renamed or means something else.
            let range = inner + token.range().start();
            let resolved = references_in(db, file, range);
            if !resolved.iter().any(|name| name.range.contains(range.start())) {
                found.push(Location { file, range });
            }
        }
    }
    found
}

/// Where a string literal has the old name as a part of a qualified name, as in `'.TOOL.MAKER'`.
fn old_name_in<'db>(db: &'db dyn Db, subject: &Subject<'db>, literal: &str) -> Option<TextRange> {
    let content = literal.trim_matches('\'');
    // A plain word in lower case, as in `name = 'tool'`, is data: type names are in upper case.
    let is_plain_word = !content.contains('.') && content.contains(char::is_lowercase);
    if is_plain_word || content.contains(' ') {
        return None;
    }
    let mut start = TextSize::of('\'');
    let mut qualifier = "";
    for part in content.split('.') {
        if part.eq_ignore_ascii_case(&subject.name) && may_follow(db, subject, qualifier) {
            return Some(TextRange::at(start, TextSize::of(part)));
        }
        start += TextSize::of(part) + TextSize::of('.');
        qualifier = part;
    }
    None
}

/// Many entities have an attribute `name`, so `'PERSON.NAME'` does not concern the name of a tool.
fn may_follow<'db>(db: &'db dyn Db, subject: &Subject<'db>, qualifier: &str) -> bool {
    if qualifier.is_empty() {
        return true;
    }
    subject.targets.iter().any(|target| match target {
        Target::Attribute(attribute) => {
            let entities = index::declarations_named(db, Key::of(qualifier));
            entities.iter().any(|&entity| is_a(db, entity, attribute.entity))
        }
        Target::Schema(_) => false,
        _ => true,
    })
}
