//! Writes to standard output and standard error, so that no text of a user steers the terminal.

use std::io::Write;
use std::process::ExitCode;

use crate::project::encoding;

pub fn fail(message: &str) -> ExitCode {
    for line in message.lines() {
        note(&format!("error: {line}"));
    }
    ExitCode::from(2)
}

/// Writes a line to standard error, which may be closed.
pub fn note(message: &str) {
    let _ = writeln!(std::io::stderr(), "{}", printable(message));
}

/// `text` with the characters that would steer a terminal made harmless.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}")
}

/// Writes to standard output. A reader that has stopped reading is no fault.
pub fn print(bytes: &[u8]) -> Result<(), String> {
    let mut out = std::io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {}", encoding::cause(&error)))
        }
        _ => Ok(()),
    }
}
