//! Characters outside ASCII: whether they can be trusted, and the one warning about them.

use analysis::Rule;
use syntax::{TextRange, span};

use super::reader::Reader;
use super::{Storage, TokenKind, header, tokens};

/// Whether the characters outside ASCII may differ from those that the file's writer meant.
pub(super) fn is_code_page_unknown(text: &str, storage: Storage) -> bool {
    match storage {
        Storage::CodePage => true,
        Storage::Unknown => !text.is_ascii() && looks_misread(text),
        _ => false,
    }
}

/// A decoder that meets another code page leaves U+FFFD, or runs of Latin-1 such as `ÂÌ²è`.
fn looks_misread(text: &str) -> bool {
    const LONGEST_NATURAL_RUN: usize = 3;
    let mut run = 0;
    for character in text.chars() {
        run = if ('\u{80}'..='\u{ff}').contains(&character) { run + 1 } else { 0 };
        if run > LONGEST_NATURAL_RUN || character == char::REPLACEMENT_CHARACTER {
            return true;
        }
    }
    false
}

/// Edition 3 is in UTF-8, and the earlier ones are in ASCII. Other text is read, with one warning.
pub(super) fn check(reader: &mut Reader<'_>) {
    let text = &reader.text[..reader.passed.into()];
    let is_unknown = reader.out.is_code_page_unknown;
    if text.is_ascii() || !is_unknown && header::is_edition_3(&reader.out) {
        return;
    }
    let Some((range, character)) = first_in_a_string(text) else { return };
    // The escape for a character that may be the wrong one would corrupt the text for good.
    let message = if is_unknown {
        "this text is in a code page that the file does not name, so its characters outside ASCII may be misread; convert the file from that code page, or export it again".to_owned()
    } else {
        let (size, digits) = if character.len_utf16() == 1 { (2, 4) } else { (4, 8) };
        format!(
            "before edition 3, `{character}` is written `\\X{size}\\{:0digits$X}\\X0\\`; other programs may misread this and any like it",
            u32::from(character)
        )
    };
    reader.within = reader.out.instance_at(range.start()).map(|instance| instance.number());
    reader.fault(Rule::DataEncoding, range, message);
}

fn first_in_a_string(text: &str) -> Option<(TextRange, char)> {
    let string = tokens(text)
        .find(|token| token.kind == TokenKind::String && !text[token.range].is_ascii())?;
    let (at, character) =
        text[string.range].char_indices().find(|(_, character)| !character.is_ascii())?;
    let start = usize::from(string.range.start()) + at;
    Some((span(start, start + character.len_utf8()), character))
}
