//! Refuses edits that would damage a file that is not open.
//!
//! The editor reads such a file itself to apply the edits. If it decodes the bytes or counts the
//! lines in another way than the server, it writes them in the wrong places or spoils other text.

use analysis::File;
use ide::Change;

use super::view::View;
use crate::project::encoding::{self, Encoding};

/// A message names no more files than this.
const LONGEST_LIST: usize = 10;

/// `Err` names the files that cannot be edited, and says how to go on.
pub fn check(view: &View, change: &Change) -> Result<(), String> {
    let closed = change.iter().map(|&(file, _)| file).filter(|&file| view.document(file).is_none());
    let mut faults = Vec::new();
    for file in closed {
        if let Some(fault) = fault(view, file) {
            faults.push(format!("{} {fault}", view.shown_path(file).display()));
        }
    }
    if faults.is_empty() {
        return Ok(());
    }
    let (it, more) = (if faults.len() == 1 { "it" } else { "them" }, faults.len());
    if more > LONGEST_LIST {
        faults.truncate(LONGEST_LIST);
        faults.push(format!("{} more are like those", more - LONGEST_LIST));
    }
    Err(format!(
        "nothing is changed, as the editor could damage what is not open: {}. Open {it} so that \
         the text looks right, or save {it} as UTF-8 with LF or CRLF line ends, and try again",
        faults.join("; ")
    ))
}

fn fault(view: &View, file: File) -> Option<&'static str> {
    let Ok((text, encoding)) = encoding::read(file.path(view.db())) else {
        return Some("cannot be read");
    };
    let has_lone_return = || text.split('\r').skip(1).any(|rest| !rest.starts_with('\n'));
    match encoding {
        Encoding::Windows1252 { .. } => Some("is not in UTF-8 or UTF-16"),
        Encoding::Utf16 { bom: false, .. } => Some("is in UTF-16 with no byte-order mark"),
        _ if has_lone_return() => Some("ends lines in a lone CR"),
        _ if text != file.text(view.db()) => Some("has just changed on disk"),
        _ => None,
    }
}
