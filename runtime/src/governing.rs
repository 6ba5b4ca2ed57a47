//! Chooses the schemas that govern an exchange file, from the names in its header.

use std::path::Path;

use analysis::index::{distance, headers, index_of_copies, schema_in, schema_index};
use analysis::{Db, File, Schema};
use salsa::SalsaValue;
use syntax::SyntaxKind::STRING_LITERAL;
use syntax::{Key, TextRange};

use crate::Population;
use crate::exchange::Exchange;
use crate::schema::{Likeness, likeness};

/// The schema that was taken for one name in FILE_SCHEMA.
#[derive(Clone, PartialEq, Eq, SalsaValue)]
#[non_exhaustive]
pub struct SchemaChoice<'db> {
    pub name: String,
    pub range: TextRange,
    /// `None` if the workspace has none, or has several whose names are equally near.
    pub schema: Option<Schema<'db>>,
    /// The editions that lost to `schema`, or else the schemas whose names are equally near.
    pub rivals: Vec<Schema<'db>>,
    reason: Reason,
}

/// Why an edition was preferred to its rivals.
#[derive(Clone, Copy, PartialEq, Eq, SalsaValue)]
enum Reason {
    Identifier,
    Entities,
    Place,
}

/// Which of the files that declare a schema compete for an exchange file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Editions {
    All,
    /// An example tests the schema beside it, also when another edition would pass it.
    Nearest,
}

impl<'db> SchemaChoice<'db> {
    /// What a user should be told, if there was a choice. `show` words the path of a schema's file.
    pub fn explanation(&self, db: &'db dyn Db, show: &dyn Fn(&Path) -> String) -> Option<String> {
        let name = &self.name;
        let place = |schema: &Schema<'db>| show(schema.file(db).path(db));
        let Some(taken) = self.schema else {
            let mut near = Vec::new();
            for rival in &self.rivals {
                near.push(format!("`{}` in {}", rival.name(db), place(rival)));
            }
            return (!near.is_empty()).then(|| {
                format!("there is no schema `{name}`, and several are near it: {}", near.join(", "))
            });
        };
        let is_near = likeness(name, taken.name(db)) > Some(Likeness::OtherForm);
        let mut text = if is_near {
            let (near, place) = (taken.name(db), place(&taken));
            format!("there is no schema `{name}`, so `{near}` is taken from {place}")
        } else {
            format!("`{}` is taken from {}", taken.name(db), place(&taken))
        };
        if self.rivals.is_empty() {
            return is_near.then_some(text);
        }
        text += match self.reason {
            Reason::Identifier => ", which has the header's object identifier",
            Reason::Entities => ", which fits the file's entities best",
            Reason::Place => ", the nearest of the editions that fit best",
        };
        let rivals: Vec<_> = self.rivals.iter().map(place).collect();
        Some(format!("{text}; it is also in {}", rivals.join(", ")))
    }
}

/// A choice for each name in the header of the file at `from`.
pub fn choose_schemas<'db>(
    db: &'db dyn Db,
    exchange: &Exchange,
    from: &Path,
) -> Vec<SchemaChoice<'db>> {
    choose(db, exchange, from, Editions::All)
}

/// The schemas that were found, each once.
pub fn chosen_schemas<'db>(choices: &[SchemaChoice<'db>]) -> Vec<Schema<'db>> {
    let mut schemas = Vec::new();
    for schema in choices.iter().filter_map(|choice| choice.schema) {
        if !schemas.contains(&schema) {
            schemas.push(schema);
        }
    }
    schemas
}

pub(crate) fn choose<'db>(
    db: &'db dyn Db,
    exchange: &Exchange,
    from: &Path,
    editions: Editions,
) -> Vec<SchemaChoice<'db>> {
    let listed = exchange.schemas();
    let mut choices = Vec::new();
    for (name, range) in &listed {
        let keys = likest_names(db, name, &listed);
        let mut candidates = Vec::new();
        for &key in &keys {
            let files = files_declaring(db, key, from, editions);
            candidates.extend(files.into_iter().filter_map(|file| schema_in(db, file, key)));
        }
        let (mut schema, mut reason) = (None, Reason::Place);
        if keys.len() == 1 && !candidates.is_empty() {
            let best;
            (best, reason) = best_edition(db, exchange, *range, &candidates);
            schema = Some(candidates.remove(best));
        }
        let (name, range) = (name.clone(), *range);
        choices.push(SchemaChoice { name, range, schema, rivals: candidates, reason });
    }
    choices
}

/// The schema names of the workspace that are most like `wanted`, in alphabetical order.
fn likest_names(db: &dyn Db, wanted: &str, listed: &[(String, TextRange)]) -> Vec<Key> {
    // The index of the generated files reads them all, so it is asked last.
    let key = Key::of(wanted);
    if schema_index(db).contains_key(&key) || index_of_copies(db).contains_key(&key) {
        return vec![key];
    }
    let mut alike = Vec::new();
    for entry in schema_index(db).values().chain(index_of_copies(db).values()) {
        let is_listed = listed.iter().any(|(name, _)| name.eq_ignore_ascii_case(&entry.name));
        if let Some(likeness) = likeness(wanted, &entry.name).filter(|_| !is_listed) {
            alike.push((likeness, entry.name.to_ascii_lowercase()));
        }
    }
    alike.sort();
    alike.dedup();
    let best = alike.chunk_by(|one, other| one.0 == other.0).next().unwrap_or_default();
    best.iter().map(|(_, name)| Key::of(name)).collect()
}

/// The workspace's before a library's, and then the nearest first.
fn files_declaring(db: &dyn Db, key: Key, from: &Path, editions: Editions) -> Vec<File> {
    let rank = |file: &File| (file.is_library(db), distance(from, file.path(db)));
    let copies = || index_of_copies(db).get(&key).map_or(&[][..], |entry| &entry.files);
    let mut files = schema_index(db).get(&key).map_or(Vec::new(), |entry| entry.files.clone());

    // A long form is another edition of a schema that imports nothing, but only a copy of a short form.
    let stands_alone = |file: &File| match headers(db, *file) {
        [only] => only.uses.is_empty() && only.references.is_empty(),
        _ => false,
    };
    if files.is_empty() || editions == Editions::All && files.iter().any(stands_alone) {
        files.extend(copies().iter().copied().filter(stands_alone));
    }
    if files.is_empty() {
        files.extend(copies().iter().copied().min_by_key(rank));
    }
    files.sort_by_key(rank);
    if editions == Editions::Nearest {
        let nearest = files.first().map(rank);
        files.retain(|file| Some(rank(file)) == nearest);
    }
    files
}

/// The index of the candidate with the header's object identifier, or else of the best fit.
fn best_edition<'db>(
    db: &'db dyn Db,
    exchange: &Exchange,
    name: TextRange,
    candidates: &[Schema<'db>],
) -> (usize, Reason) {
    let mut left: Vec<usize> = (0..candidates.len()).collect();
    let wanted = object_identifier(&exchange.schema_identifier(name));
    let is_identified = |&index: &usize| identifier_of(db, candidates[index]) == wanted;
    if wanted.is_some() && left.iter().any(is_identified) {
        left.retain(is_identified);
    }
    if let [only] = left[..] {
        return (only, Reason::Identifier);
    }
    let mut ranked = Vec::new();
    for index in left {
        let population = Population::new(db, candidates[index], exchange);
        let misfits = exchange.instances().filter(|instance| !population.is_sound(instance.id()));
        ranked.push((misfits.count(), index));
    }
    ranked.sort();
    (ranked[0].1, if ranked[0].0 < ranked[1].0 { Reason::Entities } else { Reason::Place })
}

/// From the string after its name. Schemas of the 1994 edition state it in a remark above them.
fn identifier_of(db: &dyn Db, schema: Schema<'_>) -> Option<Vec<u64>> {
    if let Some(version) = schema.node(db).child(STRING_LITERAL) {
        return object_identifier(version.text());
    }
    let above = &schema.file(db).text(db)[..schema.offset(db).into()];
    above.match_indices('{').find_map(|(at, _)| object_identifier(&above[at..]))
}

/// The numbers of `{ 1 0 10303 214 3 }`, which is also written `{ iso standard 10303 part(214) version(3) }`.
fn object_identifier(text: &str) -> Option<Vec<u64>> {
    let (inside, _) = text.split_once('{')?.1.split_once('}')?;
    let mut numbers = Vec::new();
    let mut words = inside.split(|c: char| c.is_whitespace() || c == ')').peekable();
    while let Some(word) = words.next() {
        let has_number_after = words.peek().is_some_and(|next| next.starts_with('('));
        match word.to_ascii_lowercase().rsplit('(').next()? {
            "" => {}
            _ if has_number_after && !word.contains('(') => {}
            "iso" => numbers.push(1),
            "standard" => numbers.push(0),
            number => numbers.push(number.parse().ok()?),
        }
    }
    (!numbers.is_empty()).then_some(numbers)
}
