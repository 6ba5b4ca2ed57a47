//! The threads that machines run on. Their caller keeps the database, and watches for cancellation.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use analysis::Db;

/// Only what is used of it takes memory.
const STACK_SIZE: usize = 256 << 20;
/// What calls may use of it. The rest is for the expressions of the innermost one.
pub(super) const STACK_FOR_CALLS: usize = 224 << 20;

#[inline]
pub(super) fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker).addr()
}

struct CancelOnDrop<'a>(&'a AtomicBool);

impl Drop for CancelOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Runs `work` on up to `count` threads, and calls `meanwhile` every few milliseconds. The result is
/// empty if no thread can start.
pub(crate) fn run<R: Send>(
    db: &dyn Db,
    count: usize,
    meanwhile: impl Fn(),
    work: impl Fn(&AtomicBool) -> R + Sync,
) -> Vec<R> {
    let is_cancelled = AtomicBool::new(false);
    let (is_cancelled, work) = (&is_cancelled, &work);
    std::thread::scope(|scope| {
        let _stops_workers = CancelOnDrop(is_cancelled);
        let (running, all_ended) = channel::<()>();
        let spawn = |running| {
            let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
            let run = move || {
                let _running = running;
                work(is_cancelled)
            };
            thread.spawn_scoped(scope, run).ok()
        };
        let workers: Vec<_> = std::iter::repeat_n(running, count).filter_map(spawn).collect();
        while all_ended.recv_timeout(Duration::from_millis(2)) == Err(RecvTimeoutError::Timeout) {
            db.unwind_if_revision_cancelled();
            meanwhile();
        }
        let ended = workers.into_iter().map(|worker| worker.join());
        ended
            .map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}
