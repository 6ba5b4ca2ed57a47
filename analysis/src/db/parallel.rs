//! Shares work out among threads, each with its own handle on the database.

use std::num::NonZero;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The stack that a thread needs to run queries: they nest as deep as a chain of imports is long.
pub const STACK_SIZE: usize = 64 << 20;

static THREADS: OnceLock<usize> = OnceLock::new();

/// Chooses how many threads to use, from 1 to 32. It has no effect once any work has been shared out.
pub fn set_threads(count: usize) {
    let _ = THREADS.set(count.clamp(1, 32));
}

/// How many threads to use: as [`set_threads`] says, or else the number of cores up to eight.
pub fn threads() -> usize {
    *THREADS.get_or_init(|| std::thread::available_parallelism().map_or(1, NonZero::get).min(8))
}

/// `work` applied to each item, in order. Each thread works with its own clone of `state`.
/// A panic in any, which is also how salsa cancels, goes on in the caller.
pub fn map<S: Clone + Send, T: Sync, R: Send>(
    state: &S,
    items: &[T],
    work: impl Fn(&S, &T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let run = |state: &S| {
        let indexes = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indexes.map_while(|index| Some((index, work(state, items.get(index)?)))).collect::<Vec<_>>()
    };
    let mut results = std::thread::scope(|scope| {
        let spawn = |state: S| {
            let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
            // If a thread cannot start, the others do its share.
            thread.spawn_scoped(scope, move || run(&state)).ok()
        };
        let others: Vec<_> =
            (1..threads().min(items.len())).filter_map(|_| spawn(state.clone())).collect();
        let mut results = run(state);
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
