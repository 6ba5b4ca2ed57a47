//! Shows on a terminal how far a long validation has come.

use std::cell::Cell;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use crate::cli::printable;

/// A run that ends sooner shows nothing.
const DELAY: Duration = Duration::from_millis(400);
const INTERVAL: Duration = Duration::from_millis(100);
/// With the words around it, a name must fit on one line.
const LONGEST_NAME: usize = 50;

pub struct Progress {
    /// `None` if standard error is no terminal.
    name: Option<String>,
    next: Cell<Instant>,
    is_shown: Cell<bool>,
}

impl Progress {
    pub fn start(path: &Path) -> Progress {
        let is_terminal = std::io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        let name = path.file_name().filter(|_| is_terminal);
        let name = name
            .map(|name| printable(&name.to_string_lossy()).chars().take(LONGEST_NAME).collect());
        Progress { name, next: Cell::new(Instant::now() + DELAY), is_shown: Cell::new(false) }
    }

    pub fn show(&self, done: usize, total: usize) {
        let Some(name) = self.name.as_ref().filter(|_| Instant::now() >= self.next.get()) else {
            return;
        };
        self.next.set(Instant::now() + INTERVAL);
        self.is_shown.set(true);
        let percent = (done * 100 / total.max(1)).min(99);
        _ = write!(std::io::stderr(), "\rvalidating {name}: {percent}%");
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.is_shown.get() {
            _ = write!(std::io::stderr(), "\r{:1$}\r", "", LONGEST_NAME + 20);
        }
    }
}
