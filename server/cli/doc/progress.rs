//! Shows how many documents of a long run are written.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How long a run is silent, and how often it then speaks, on a terminal.
const ON_TERMINAL: (Duration, Duration) = (Duration::from_millis(400), Duration::from_millis(100));

/// The same in a log, where each report is a line of its own.
const IN_LOG: (Duration, Duration) = (Duration::from_secs(30), Duration::from_secs(10));

pub struct Progress {
    total: usize,
    is_terminal: bool,
    /// How many are done, and when to speak next.
    state: Mutex<(usize, Instant)>,
}

impl Progress {
    pub fn start(total: usize) -> Progress {
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let is_terminal = std::io::stderr().is_terminal() && !is_dumb;
        let (delay, _) = if is_terminal { ON_TERMINAL } else { IN_LOG };
        Progress { total, is_terminal, state: Mutex::new((0, Instant::now() + delay)) }
    }

    pub fn advance(&self) {
        let (done, next) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        *done += 1;
        if Instant::now() < *next || *done == self.total {
            return;
        }
        let ((_, interval), end) =
            if self.is_terminal { (ON_TERMINAL, '\r') } else { (IN_LOG, '\n') };
        *next = Instant::now() + interval;
        _ = write!(std::io::stderr(), "writing documents: {done} of {}{end}", self.total);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.is_terminal {
            _ = write!(std::io::stderr(), "{:40}\r", "");
        }
    }
}
