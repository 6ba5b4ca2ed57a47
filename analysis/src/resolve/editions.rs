//! Chooses among files that have an equal claim to a schema's name, as the editions in one folder do.

use std::cmp::Reverse;

use syntax::{Key, KeyMap, KeySet};

use super::index::{headers, mentions, nearest_files, schema_in};
use crate::{Db, File, Schema, Workspace, schemas};

/// How much an edition lacks of what is asked of it. Less is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Lack {
    /// Items that the importer lists.
    listed: usize,
    /// Names of another edition that an importer of the whole schema has in its text.
    mentioned: usize,
}

/// Whether `from` is the file in which its choice of an edition of `key` is reported, and if so, how
/// many other files make the same choice. Said in each, it would bury every other problem.
pub(crate) fn others_spoken_for(db: &dyn Db, from: File, key: Key) -> Option<usize> {
    let taken = ranking(db, from, key).files.first();
    let tied = nearest_files(db, from, key);
    let chooses_alike = |&&other: &&File| {
        !other.is_library(db)
            && schema_in(db, other, key).is_none()
            && nearest_files(db, other, key) == tied
            && ranking(db, other, key).files.first() == taken
    };
    // A library's file or a generated one is checked only when it is asked for.
    if from.is_library(db) || from.is_generated(db) {
        return Some(0);
    }
    let mut alike = importing_files(db).get(&key).into_iter().flatten().filter(chooses_alike);
    alike.next().is_none_or(|&first| first == from).then(|| alike.count())
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Ranking {
    /// The best first.
    pub files: Vec<File>,
    /// Whether the first has more of what is imported than the second.
    pub is_by_items: bool,
}

/// The files that tie for `key` in `from`. Where they serve `from` equally well, the one is first that
/// serves the other importers best: two editions that met in one schema would clash. Then comes the
/// fullest, as its names may be needed further along a chain of imports.
#[salsa::tracked]
pub(super) fn ranking(db: &dyn Db, from: File, key: Key) -> Ranking {
    let tied = nearest_files(db, from, key);
    let own = lacks(db, from, key);
    let shared = shared_lacks(db, key, tied.clone());
    let size = |file: File| schema_in(db, file, key).map_or(0, |it| offer(db, it).len());
    let mut ranked: Vec<_> = own.iter().zip(shared).zip(tied).collect();
    ranked.sort_by_cached_key(|&(lack, file)| (lack, Reverse(size(file))));
    Ranking {
        is_by_items: matches!(&ranked[..], [first, second, ..] if first.0 != second.0),
        files: ranked.into_iter().map(|(_, file)| file).collect(),
    }
}

/// What each of the files that tie for `key` in `from` lacks.
#[salsa::tracked(returns(deref))]
fn lacks(db: &dyn Db, from: File, key: Key) -> Vec<Lack> {
    let editions = nearest_files(db, from, key).into_iter().map(|file| schema_in(db, file, key));
    let offers: Vec<_> =
        editions.map(|it| it.map(|it| offer(db, it)).unwrap_or_default()).collect();
    let (mut listed, mut mentioned) = (KeySet::default(), KeySet::default());
    for &schema in schemas(db, from) {
        for import in schema.imports(db).iter().filter(|import| import.schema == Some(key)) {
            match &import.items {
                Some(items) => listed.extend(items.iter().map(|item| item.original)),
                None => {
                    let own = offer(db, schema);
                    let names = offers.iter().flatten().filter(|name| !own.contains(name));
                    mentioned.extend(names.filter(|&&name| mentions(db, from, name)));
                }
            }
        }
    }
    let lack = |offer: &KeySet| Lack {
        listed: listed.difference(offer).count(),
        mentioned: mentioned.difference(offer).count(),
    };
    offers.iter().map(lack).collect()
}

/// What each of `tied` lacks for all the files that must choose among them.
#[salsa::tracked(returns(deref))]
fn shared_lacks(db: &dyn Db, key: Key, tied: Vec<File>) -> Vec<Lack> {
    let mut sums = vec![Lack::default(); tied.len()];
    let importers = importing_files(db).get(&key).into_iter().flatten();
    for &importer in importers.filter(|&&it| nearest_files(db, it, key) == tied) {
        for (sum, lack) in sums.iter_mut().zip(lacks(db, importer, key)) {
            sum.listed += lack.listed;
            sum.mentioned += lack.mentioned;
        }
    }
    sums
}

/// The short forms that import each schema name.
#[salsa::tracked]
fn importing_files(db: &dyn Db) -> KeyMap<Vec<File>> {
    let mut importing = KeyMap::<Vec<File>>::default();
    for &file in Workspace::get(db).files(db).iter().filter(|file| !file.is_generated(db)) {
        let imports = headers(db, file).iter().flat_map(|it| it.uses.iter().chain(&it.references));
        for key in imports.copied().collect::<KeySet>() {
            importing.entry(key).or_default().push(file);
        }
    }
    importing
}

/// The names that a schema declares or USEs by name. Its imports are not followed, as they may be
/// waiting for this very choice.
fn offer<'db>(db: &'db dyn Db, schema: Schema<'db>) -> KeySet {
    let uses = schema.imports(db).iter().filter(|import| import.is_use);
    let used = uses.flat_map(|import| import.items.iter().flatten()).map(|item| item.local);
    schema.decls(db).iter().map(|decl| decl.key(db)).chain(used).collect()
}
