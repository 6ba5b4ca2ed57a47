//! A table of names that shares most of them with the table of a schema that it imports.
//!
//! A module passes on the thousands of names that it USEs, and adds a few.

use std::sync::Arc;

use salsa::SalsaValue;
use syntax::Key;

use super::Binding;

type Entry<'db> = (Key, Binding<'db>);

/// Each layer is sorted by key, and no key is in both.
#[derive(Default, PartialEq, Eq, SalsaValue)]
pub(crate) struct Names<'db> {
    shared: Arc<Vec<Entry<'db>>>,
    added: Vec<Entry<'db>>,
}

impl<'db> Names<'db> {
    pub fn find(&self, key: Key) -> Option<Binding<'db>> {
        search(&self.added, key).or_else(|| search(&self.shared, key))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Entry<'db>> {
        self.shared.iter().chain(&self.added)
    }

    pub fn len(&self) -> usize {
        self.shared.len() + self.added.len()
    }
}

/// Keys are spread evenly, so a key's value tells about where it stands. That saves most of the cache
/// misses of a binary search.
fn search<'db>(layer: &[Entry<'db>], key: Key) -> Option<Binding<'db>> {
    let (guess, mut reach) = (key.scaled_to(layer.len()), 8);
    let near = loop {
        let (start, end) = (guess.saturating_sub(reach), layer.len().min(guess + reach));
        let is_above_start = start == 0 || layer[start].0 <= key;
        if is_above_start && layer.get(end).is_none_or(|&(next, _)| key < next) {
            break &layer[start..end];
        }
        reach *= 4;
    };
    near.binary_search_by_key(&key, |&(key, _)| key).ok().map(|index| near[index].1)
}

/// Entries in the order of their arrival.
#[derive(Default)]
pub(super) struct Gathered<'db> {
    entries: Vec<Entry<'db>>,
    layers: Vec<Arc<Vec<Entry<'db>>>>,
}

impl<'db> Gathered<'db> {
    pub fn extend(&mut self, entries: impl IntoIterator<Item = Entry<'db>>) {
        self.entries.extend(entries);
    }

    pub fn take(&mut self, names: &Names<'db>) {
        if !self.layers.iter().any(|layer| Arc::ptr_eq(layer, &names.shared)) {
            self.entries.extend_from_slice(&names.shared);
            self.layers.push(names.shared.clone());
        }
        self.entries.extend_from_slice(&names.added);
    }

    /// `meet` gets the binding that is kept for a key, and each later one.
    pub fn finish(self, mut meet: impl FnMut(Key, &mut Binding<'db>, Binding<'db>)) -> Names<'db> {
        let Gathered { mut entries, layers } = self;
        // The sort is stable and merges sorted runs, so of equal names the first to arrive stays first.
        entries.sort_by_key(|&(key, _)| key);
        entries.dedup_by(|(key, later), (kept_key, kept)| {
            let is_same = key == kept_key;
            if is_same {
                meet(*key, kept, *later);
            }
            is_same
        });
        let largest = layers.into_iter().max_by_key(|layer| layer.len());
        let layered = largest.filter(|layer| 3 * layer.len() >= 2 * entries.len());
        layered.and_then(|shared| over(shared, &entries)).unwrap_or_else(|| {
            syntax::tighten(&mut entries);
            Names { shared: Arc::new(entries), added: Vec::new() }
        })
    }
}

/// `all` as an addition to `shared`, unless it gives one of those names another meaning.
fn over<'db>(shared: Arc<Vec<Entry<'db>>>, all: &[Entry<'db>]) -> Option<Names<'db>> {
    let mut added = Vec::with_capacity(all.len() - shared.len());
    let mut rest = shared.iter().peekable();
    added.extend(all.iter().filter(|entry| rest.next_if_eq(entry).is_none()));
    let is_kept_whole = rest.peek().is_none();
    is_kept_whole.then_some(Names { shared, added })
}
