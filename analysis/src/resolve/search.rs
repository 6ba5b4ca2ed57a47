//! The one breadth-first search.

use std::hash::Hash;

use rustc_hash::FxHashSet;

/// `starts` and all that `next` leads to from them, each once, nearest first.
pub fn reachable<T: Copy + Eq + Hash, I: IntoIterator<Item = T>>(
    starts: impl IntoIterator<Item = T>,
    mut next: impl FnMut(T) -> I,
) -> Vec<T> {
    let mut seen = FxHashSet::default();
    let mut found: Vec<T> = starts.into_iter().filter(|&start| seen.insert(start)).collect();
    let mut visited = 0;
    while let Some(&item) = found.get(visited) {
        visited += 1;
        found.extend(next(item).into_iter().filter(|&neighbour| seen.insert(neighbour)));
    }
    found
}
