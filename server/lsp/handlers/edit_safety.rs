//! Refuses edits that would damage a file.
//!
//! The editor reads a closed file itself to apply the edits. If it decodes the bytes or counts the
//! lines in another way than the server, it writes them in the wrong places or spoils other text.

use analysis::File;
use ide::Change;

use crate::lsp::state::view::View;
use crate::project::encoding::{self, Encoding};

/// A message names no more files than this.
const LONGEST_LIST: usize = 10;

/// `Err` names the files that cannot be edited, and says how to go on.
pub fn check(view: &View, change: &Change) -> Result<(), String> {
    let mut faults = Vec::new();
    for &(file, _) in change {
        if view.document(file).is_some() {
            check_open(view, file)?;
        } else if let Some(fault) = fault(view, file) {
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

/// Neovim takes a lone CR for a line end only if told to. It then sends no LF.
fn check_open(view: &View, file: File) -> Result<(), String> {
    let text = file.text(view.db());
    if !view.client.is_neovim || !text.contains('\n') || !has_lone_return(text) {
        return Ok(());
    }
    Err(format!(
        "nothing is changed, as {} has a lone CR, shown as ^M, which Neovim does not count as a line \
         end. Read it with `:edit ++fileformat=mac` or replace those, and try again",
        view.shown_path(file).display()
    ))
}

fn has_lone_return(text: &str) -> bool {
    text.split('\r').skip(1).any(|rest| !rest.starts_with('\n'))
}

fn fault(view: &View, file: File) -> Option<&'static str> {
    let Ok((text, encoding)) = encoding::read(file.path(view.db())) else {
        return Some("cannot be read");
    };
    match encoding {
        Encoding::Windows1252 { .. } => Some("is not in UTF-8 or UTF-16"),
        Encoding::Utf16 { bom: false, .. } => Some("is in UTF-16 with no byte-order mark"),
        _ if has_lone_return(&text) => Some("ends lines in a lone CR"),
        _ if text != file.text(view.db()) => Some("has just changed on disk"),
        _ => None,
    }
}
