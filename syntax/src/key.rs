//! The identity of a name, whatever its letter case.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};

use crate::lexer::is_word_byte;

/// A 64-bit fingerprint of a name.
///
/// It stands in for an interned string, with no table to lock or to grow as new names are typed.
/// Among 100,000 different names, the chance that any two share a key is below one in a billion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, salsa::SalsaValue)]
pub struct Key(u64);

impl Key {
    #[inline]
    pub fn of(name: &str) -> Key {
        // Setting bit 5 folds letter case, and keeps letters, digits and `_` apart.
        const FOLD: u64 = 0x2020_2020_2020_2020;
        let (words, rest) = name.as_bytes().as_chunks::<8>();
        let mut hash = 0x243f_6a88_85a3_08d3 ^ name.len() as u64;
        hash = mix(hash);
        for word in words {
            hash = mix(hash ^ (u64::from_le_bytes(*word) | FOLD));
        }
        let last = rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
        Key(mix(hash ^ (last | FOLD)))
    }

    pub(crate) fn bits(self) -> u64 {
        self.0
    }
}

/// A bijection in which every input bit reaches every output bit (the SplitMix64 finaliser).
#[inline]
fn mix(mut x: u64) -> u64 {
    x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// A key is its own hash.
#[derive(Clone, Copy, Default, salsa::SalsaValue)]
pub struct KeyHasher(u64);

impl Hasher for KeyHasher {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| mix(hash ^ u64::from(byte)));
    }

    fn write_u64(&mut self, bits: u64) {
        self.0 = bits;
    }
}

pub type KeyMap<V> = HashMap<Key, V, BuildHasherDefault<KeyHasher>>;
pub type KeySet = HashSet<Key, BuildHasherDefault<KeyHasher>>;

/// Every word of a text, in code or not, and each that `+` puts together from strings.
pub fn words(text: &str) -> KeySet {
    let mut all = words_as_written(text);
    if let std::borrow::Cow::Owned(plain) = crate::mapping::comments::unescape_names(text) {
        all.extend(words_as_written(&plain));
    }
    all
}

fn words_as_written(text: &str) -> KeySet {
    let word_length = |rest: &[u8]| rest.iter().take_while(|&&byte| is_word_byte(byte)).count();
    let (bytes, mut all) = (text.as_bytes(), KeySet::default());
    let (mut at, mut joined) = (0, String::new());
    while at < bytes.len() {
        let end = at + word_length(&bytes[at..]);
        if end == at {
            // In quoted YAML, the `n` of a line break is no part of the word after it.
            all.extend(
                (bytes[at] == b'\\' && bytes.get(at + 1) == Some(&b'n'))
                    .then(|| Key::of(&text[at + 2..at + 2 + word_length(&bytes[at + 2..])])),
            );
            at += 1;
            continue;
        }
        all.insert(Key::of(&text[at..end]));
        if !joined.is_empty() {
            joined.push_str(&text[at..end]);
            all.insert(Key::of(&joined));
        }
        match next_piece(text, end) {
            Some(next) => {
                if joined.is_empty() {
                    joined.push_str(&text[at..end]);
                }
                at = next;
            }
            None => (at, joined) = (end, String::new()),
        }
    }
    all
}

/// Where a word goes on, if `' + '` follows it.
fn next_piece(text: &str, end: usize) -> Option<usize> {
    let rest = text[end..].strip_prefix('\'')?;
    let mut code = crate::tokens(rest).filter(|token| !token.kind.is_trivia());
    code.next().filter(|token| token.kind == crate::SyntaxKind::PLUS)?;
    let start =
        code.next().filter(|token| token.kind == crate::SyntaxKind::STRING_LITERAL)?.start + 1;
    rest.as_bytes().get(start).is_some_and(|&byte| is_word_byte(byte)).then_some(end + 1 + start)
}
