//! Holds Ctrl-C back while files are written, so that it leaves no temporary or half-written file.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Once, PoisonError, RwLock, RwLockReadGuard};

/// What a shell reports for a program that Ctrl-C has ended.
const STATUS: i32 = 130;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Each writer holds it for reading, so whoever gets it for writing knows that all are done.
static WRITERS: RwLock<()> = RwLock::new(());

/// While one exists, a signal to end does not end the process.
pub struct Deferred {
    _writer: RwLockReadGuard<'static, ()>,
}

pub fn defer() -> Deferred {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // Without a handler the files are still written, so a failure here is no reason to stop.
        let _ = ctrlc::set_handler(|| {
            IS_INTERRUPTED.store(true, Ordering::SeqCst);
            exit_when_written();
        });
    });
    Deferred { _writer: WRITERS.read().unwrap_or_else(PoisonError::into_inner) }
}

impl Deferred {
    pub fn is_interrupted(&self) -> bool {
        IS_INTERRUPTED.load(Ordering::SeqCst)
    }

    /// Ends the process if a signal has come meanwhile.
    pub fn end(self) {
        let is_interrupted = self.is_interrupted();
        drop(self);
        if is_interrupted {
            exit_when_written();
        }
    }
}

fn exit_when_written() {
    let _no_writer = WRITERS.write();
    std::process::exit(STATUS);
}
