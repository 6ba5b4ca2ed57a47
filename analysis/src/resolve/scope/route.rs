//! The chain of interface specifications by which a name is visible.

use rustc_hash::FxHashSet;
use syntax::Key;

use super::{Binding, lookup_now, offered};
use crate::resolve::index::find_schema;
use crate::{Db, Schema};

/// One interface specification on the way from a use to its declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hop<'db> {
    pub importer: Schema<'db>,
    pub source: Schema<'db>,
    pub is_use: bool,
    /// The name in `source`.
    pub original: Key,
    /// The name that AS gives it in `importer`.
    pub alias: Option<&'db str>,
}

/// The shortest way by which a name reaches `schema`. Empty if it is declared there, or not visible.
pub fn route<'db>(db: &'db dyn Db, schema: Schema<'db>, key: Key) -> Vec<Hop<'db>> {
    let Some(goal) = lookup_now(db, schema, key).and_then(Binding::likely) else {
        return Vec::new();
    };
    let mut seen = FxHashSet::from_iter([(schema, key)]);
    // Each place reached, with the place before it and the hop between them.
    let mut places = vec![(schema, key, None::<(usize, Hop<'db>)>)];
    let mut next = 0;
    while let Some(&(importer, key, came_by)) = places.get(next) {
        if importer.declared(db, key) == Some(goal) {
            let back = std::iter::successors(came_by, |&(before, _)| places[before].2);
            let mut hops: Vec<_> = back.map(|(_, hop)| hop).collect();
            hops.reverse();
            return hops;
        }
        for import in
            importer.imports(db).iter().filter(|import| import.is_use || came_by.is_none())
        {
            let Some(source) =
                import.schema.and_then(|name| find_schema(db, importer.file(db), name))
            else {
                continue;
            };
            let listed = import.items.iter().flatten().filter(|item| item.local == key);
            let names = listed.map(|item| (item.original, item.alias.as_deref()));
            for (original, alias) in names.chain(import.items.is_none().then_some((key, None))) {
                let leads_there =
                    offered(db, source, original).and_then(Binding::likely) == Some(goal);
                if leads_there && seen.insert((source, original)) {
                    let hop = Hop { importer, source, is_use: import.is_use, original, alias };
                    places.push((source, original, Some((next, hop))));
                }
            }
        }
        next += 1;
    }
    Vec::new()
}
