//! Lets a test expect the same output on Windows as on Linux.

use std::path::Path;

/// A command's output with its paths spelt as on Linux. A word is taken for a path if it starts with
/// a folder in `root`, so `SELF\item` and the escapes of JSON keep their backslashes.
pub fn with_slashes(root: &Path, output: &str) -> String {
    let respelt = |word: &str| match word.split_once('\\') {
        Some((first, _)) if cfg!(windows) && !first.is_empty() && root.join(first).is_dir() => {
            // In JSON the separator is doubled, and a single backslash starts an escape.
            word.replace(if word.contains(r"\\") { r"\\" } else { r"\" }, "/")
        }
        _ => word.to_owned(),
    };
    output.split_inclusive([' ', '\n', '"', '`', '(']).map(respelt).collect()
}
