//! Strings with their control directives, and binaries.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::{
    ISO_8859_2, ISO_8859_3, ISO_8859_4, ISO_8859_5, ISO_8859_6, ISO_8859_7, ISO_8859_8,
    WINDOWS_1252, WINDOWS_1254,
};

use super::lexer::is_ignored;

/// A token without the control characters in it.
#[inline]
pub(super) fn joined(token: &str) -> Cow<'_, str> {
    if token.bytes().any(is_ignored) {
        token.replace(|character: char| character.is_ascii_control(), "").into()
    } else {
        token.into()
    }
}

/// Whether a string, given with its apostrophes, means just what stands between them.
pub(super) fn is_plain(token: &str) -> bool {
    let inside = &token.as_bytes()[1..token.len() - 1];
    !inside.iter().any(|&byte| matches!(byte, b'\\' | b'\'') || is_ignored(byte))
}

/// Where the string that opens at `start` ends.
#[inline]
pub(super) fn end(text: &str, start: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let first = start + 1 + memchr::memchr2(b'\'', b'\\', &bytes[start + 1..])?;
    if matches!(bytes[first..], [b'\'', b',' | b')', ..]) {
        return Some(first + 1);
    }
    let mut decoder = Decoder::new(text, first);
    decoder.run(|_| {}).then_some(decoder.at)
}

/// The value of a string. A backslash that starts no directive stands for itself.
pub(crate) fn decode(token: &str) -> String {
    let mut value = String::with_capacity(token.len());
    Decoder::new(token, 1).run(|character| value.push(character));
    value
}

/// What is irregular in the control directives of a string.
#[derive(Default)]
pub(super) struct Irregularities {
    /// The first backslash that starts no directive, with the character after it.
    pub stray_backslash: Option<Range<usize>>,
    pub has_lower_case_digit: bool,
}

/// In a double-byte code page, the second byte of a character may look like a backslash. So with
/// `may_be_double_byte`, a backslash after a character outside ASCII is not stray.
pub(super) fn irregularities(token: &str, may_be_double_byte: bool) -> Irregularities {
    let mut decoder = Decoder { may_be_double_byte, ..Decoder::new(token, 1) };
    decoder.run(|_| {});
    decoder.found
}

/// Why the backslash that `rest` starts with opens no directive.
pub(super) fn why_stray(rest: &str) -> String {
    let cause = match rest.as_bytes() {
        [_, b'P', page @ b'A'..=b'Z', b'\\', ..] => {
            let page = char::from(*page);
            return format!(
                "`\\P{page}\\` names an unknown code page: `\\PA\\` to `\\PI\\` are ISO 8859-1 to 8859-9"
            );
        }
        [_, b'X', b'2', b'\\', ..] => {
            "`\\X2\\` takes four hexadecimal digits for each character, and then `\\X0\\`"
        }
        [_, b'X', b'4', b'\\', ..] => {
            "`\\X4\\` takes eight hexadecimal digits for each character, and then `\\X0\\`"
        }
        [_, b'X', b'\\', ..] => "`\\X\\` takes two hexadecimal digits",
        [_, b'S', b'\\', ..] => "`\\S\\` takes one ASCII character",
        _ => "this backslash starts no control directive; a plain one is written `\\\\`",
    };
    cause.to_owned()
}

struct Decoder<'a> {
    text: &'a str,
    at: usize,
    /// The part of ISO 8859 that `\S\` reads from, counted from 0.
    alphabet: usize,
    may_be_double_byte: bool,
    found: Irregularities,
}

impl<'a> Decoder<'a> {
    fn new(text: &'a str, at: usize) -> Decoder<'a> {
        Decoder {
            text,
            at,
            alphabet: 0,
            may_be_double_byte: false,
            found: Irregularities::default(),
        }
    }

    fn next(&mut self) -> Option<char> {
        let mut rest = self.text[self.at..].char_indices();
        let (index, character) = rest.find(|(_, character)| !character.is_ascii_control())?;
        self.at += index + character.len_utf8();
        Some(character)
    }

    fn take(&mut self, wanted: &str) -> bool {
        let before = self.at;
        let is_there = wanted.chars().all(|character| self.next() == Some(character));
        if !is_there {
            self.at = before;
        }
        is_there
    }

    /// Hands out the characters up to the closing apostrophe, and gives whether there is one.
    fn run(&mut self, mut emit: impl FnMut(char)) -> bool {
        while let Some(character) = self.next() {
            match character {
                '\'' if !self.take("'") => return true,
                '\\' => {
                    let after = self.at;
                    if self.directive(&mut emit).is_none() {
                        self.at = after;
                        self.note_stray(after - 1);
                        emit('\\');
                    }
                }
                _ => emit(character),
            }
        }
        false
    }

    fn note_stray(&mut self, at: usize) {
        let follows_high_byte = !self.text.as_bytes()[at - 1].is_ascii();
        if !(self.may_be_double_byte && follows_high_byte) {
            self.found.stray_backslash.get_or_insert(at..self.text.ceil_char_boundary(at + 2));
        }
    }

    fn directive(&mut self, emit: &mut impl FnMut(char)) -> Option<()> {
        match self.next()? {
            '\\' => emit('\\'),
            'N' | 'F' if self.take("\\") => {}
            'S' if self.take("\\") => {
                let low = self.next().filter(|low| (' '..='~').contains(low))?;
                emit(upper_half(self.alphabet, low as u8));
            }
            'P' => {
                let letter = self.next().filter(|letter| ('A'..='I').contains(letter))?;
                self.take("\\").then_some(())?;
                self.alphabet = letter as usize - 'A' as usize;
            }
            'X' if self.take("\\") => emit(char::from_u32(self.hex(2)?)?),
            'X' if self.take("2\\") => {
                // Writers put UTF-16 here, though the standard has no surrogates.
                let units = self.extended(4)?.into_iter().map(|unit| unit as u16);
                for character in char::decode_utf16(units).collect::<Result<Vec<_>, _>>().ok()? {
                    emit(character);
                }
            }
            'X' if self.take("4\\") => {
                let codes = self.extended(8)?.into_iter();
                for character in codes.map(char::from_u32).collect::<Option<Vec<_>>>()? {
                    emit(character);
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn extended(&mut self, digits: usize) -> Option<Vec<u32>> {
        let mut codes = Vec::new();
        while !self.take("\\X0\\") {
            codes.push(self.hex(digits)?);
        }
        Some(codes)
    }

    fn hex(&mut self, digits: usize) -> Option<u32> {
        let mut code = 0;
        for _ in 0..digits {
            let digit = self.next()?;
            code = code << 4 | digit.to_digit(16)?;
            self.found.has_lower_case_digit |= digit.is_ascii_lowercase();
        }
        Some(code)
    }
}

fn upper_half(alphabet: usize, low: u8) -> char {
    // From 0xA0 up, the two Windows code pages equal parts 1 and 9.
    let alphabets = [
        WINDOWS_1252,
        ISO_8859_2,
        ISO_8859_3,
        ISO_8859_4,
        ISO_8859_5,
        ISO_8859_6,
        ISO_8859_7,
        ISO_8859_8,
        WINDOWS_1254,
    ];
    let byte = [low | 0x80];
    let (decoded, _) = alphabets[alphabet].decode_without_bom_handling(&byte);
    decoded.chars().next().unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// The bits of a binary, given with its quotes. Its first digit says how many of them are padding.
pub(crate) fn bits(token: &str) -> Option<String> {
    let token = joined(token);
    let mut digits = token.trim_matches('"').chars();
    let padding = digits.next()?.to_digit(4)? as usize;
    let nibbles = digits.map(|digit| Some(format!("{:04b}", digit.to_digit(16)?)));
    Some(nibbles.collect::<Option<String>>()?.get(padding..)?.to_owned())
}
