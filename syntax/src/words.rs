//! The words of a text, by which a search passes over the files that cannot mention a name.

use crate::lexer::is_word_byte;
use crate::{Key, KeySet};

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
