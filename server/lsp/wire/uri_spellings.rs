//! Learns how the client spells URIs, so that a file that it has not opened is named as it would name it.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::Url;

use super::uri;

/// What RFC 3986 allows in a path, and yet some clients escape.
const OPTIONAL: &[u8] = b"!$&'()*+,;=:@";

const ALL_BUT_UNRESERVED: AsciiSet =
    NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

const ONLY_WHAT_MUST_BE: AsciiSet = {
    let (mut set, mut index) = (ALL_BUT_UNRESERVED, 0);
    while index < OPTIONAL.len() {
        set = set.remove(OPTIONAL[index]);
        index += 1;
    }
    set
};

#[derive(Clone, Default)]
pub struct Spellings {
    /// The files and folders that the client has named, and the folders above them.
    known: FxHashMap<PathBuf, Url>,
    /// Whether it writes `%28` for `(`, as VS Code does.
    escapes_all: bool,
    /// Whether it writes `%c3` for `%C3`, as Neovim does.
    has_small_digits: bool,
}

impl Spellings {
    pub fn learn(&mut self, uri: &Url) {
        let Some(path) = uri::to_path(uri) else { return };
        for digits in uri.path().split('%').skip(1).filter_map(|rest| rest.get(..2)) {
            self.escapes_all |=
                u8::from_str_radix(digits, 16).is_ok_and(|it| OPTIONAL.contains(&it));
            self.has_small_digits |= digits.contains(|c: char| c.is_ascii_lowercase());
        }
        self.known.insert(path.clone(), uri.clone());
        let mut above = uri.clone();
        for folder in path.ancestors().skip(1) {
            let Ok(mut segments) = above.path_segments_mut() else { return };
            segments.pop_if_empty().pop();
            drop(segments);
            if uri::to_path(&above).as_deref() != Some(folder) {
                return;
            }
            self.known.entry(folder.to_owned()).or_insert_with(|| above.clone());
        }
    }

    pub fn uri(&self, path: &Path) -> Option<Url> {
        let Some((folder, known)) = path.ancestors().find_map(|it| self.known.get_key_value(it))
        else {
            return uri::from_path(path);
        };
        if folder == path {
            return Some(known.clone());
        }
        let mut spelt = known.as_str().trim_end_matches('/').to_owned();
        let escaped = if self.escapes_all { &ALL_BUT_UNRESERVED } else { &ONLY_WHAT_MUST_BE };
        for name in path.strip_prefix(folder).ok()? {
            spelt.push('/');
            for piece in percent_encode(name.as_encoded_bytes(), escaped) {
                match self.has_small_digits && piece.starts_with('%') {
                    true => spelt.push_str(&piece.to_ascii_lowercase()),
                    false => spelt.push_str(piece),
                }
            }
        }
        Url::parse(&spelt).ok()
    }
}
