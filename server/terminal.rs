//! Writes to standard output and standard error, so that no text of a user steers the terminal.

use std::borrow::Cow;
use std::io::{IsTerminal, Write};
use std::process::ExitCode;

use crate::project::encoding;

/// Says why a command could not run, and gives the exit status for that.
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

/// `text` on one line, with a replacement character for each one that would steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| steers(c) && c != '\t', "\u{fffd}")
}

/// Whether a terminal takes `c` as an order, or reverses the text around it.
pub fn steers(c: char) -> bool {
    let sets_direction = matches!(
        c,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    );
    c.is_control() || sets_direction
}

/// Writes a report, for people or in JSON, to standard output.
///
/// The report's own line ends and colours are ASCII controls, so those pass. Any other steering
/// character is written as `\u009b` is, which inside a JSON string still stands for that character.
pub fn print(report: &[u8]) -> Result<(), String> {
    match std::str::from_utf8(report) {
        Ok(text) if !text.is_ascii() => {
            write_out(escaped(text, |c| steers(c) && !c.is_ascii()).as_bytes())
        }
        _ => write_out(report),
    }
}

/// Writes the contents of a file to standard output. A pipe or a file gets the exact bytes.
pub fn print_contents(bytes: &[u8]) -> Result<(), String> {
    if !std::io::stdout().is_terminal() {
        return write_out(bytes);
    }
    let text = match encoding::decode(bytes.to_vec()) {
        Ok((text, _)) => text,
        Err(_) => String::from_utf8_lossy(bytes).into_owned(),
    };
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    write_out(escaped(&text, |c| steers(c) && !matches!(c, '\t' | '\n')).as_bytes())
}

fn escaped(text: &str, must_escape: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&must_escape) {
        return text.into();
    }
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if must_escape(c) {
            safe += &format!("\\u{:04x}", u32::from(c));
        } else {
            safe.push(c);
        }
    }
    safe.into()
}

/// A reader that has stopped reading is no fault.
fn write_out(bytes: &[u8]) -> Result<(), String> {
    let mut out = std::io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {}", encoding::cause(&error)))
        }
        _ => Ok(()),
    }
}
