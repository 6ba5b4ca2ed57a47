//! Strings with their control directives, and binaries.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::{
    ISO_8859_2, ISO_8859_3, ISO_8859_4, ISO_8859_5, ISO_8859_6, ISO_8859_7, ISO_8859_8,
    WINDOWS_1252, WINDOWS_1254,
};

use super::lexer::is_line_break;

/// A token without the line breaks in it.
#[inline]
pub(super) fn joined(token: &str) -> Cow<'_, str> {
    if token.bytes().any(is_line_break) {
        token.replace(['\n', '\r'], "").into()
    } else {
        token.into()
    }
}

/// Whether a string, given with its apostrophes, means just what stands between them.
pub(super) fn is_plain(token: &str) -> bool {
    let inside = &token.as_bytes()[1..token.len() - 1];
    !inside.iter().any(|byte| matches!(byte, b'\\' | b'\'' | b'\n' | b'\r'))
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

/// The first backslash in a string that starts no directive, with the character after it.
pub(super) fn stray_backslash(token: &str) -> Option<Range<usize>> {
    let mut decoder = Decoder::new(token, 1);
    decoder.run(|_| {});
    decoder.stray.map(|at| at..token.ceil_char_boundary(at + 2))
}

struct Decoder<'a> {
    text: &'a str,
    at: usize,
    /// The part of ISO 8859 that `\S\` reads from, counted from 0.
    alphabet: usize,
    stray: Option<usize>,
}

impl<'a> Decoder<'a> {
    fn new(text: &'a str, at: usize) -> Decoder<'a> {
        Decoder { text, at, alphabet: 0, stray: None }
    }

    fn next(&mut self) -> Option<char> {
        let (index, character) =
            self.text[self.at..].char_indices().find(|(_, it)| !matches!(it, '\n' | '\r'))?;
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
                        self.stray.get_or_insert(after - 1);
                        emit('\\');
                    }
                }
                _ => emit(character),
            }
        }
        false
    }

    fn directive(&mut self, emit: &mut impl FnMut(char)) -> Option<()> {
        match self.next()? {
            '\\' => emit('\\'),
            'N' | 'F' if self.take("\\") => {}
            'S' if self.take("\\") => {
                let low = self.next().filter(|it| (' '..='~').contains(it))?;
                emit(upper_half(self.alphabet, low as u8));
            }
            'P' => {
                let letter = self.next().filter(|it| ('A'..='I').contains(it))?;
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
        (0..digits).try_fold(0, |code, _| Some(code << 4 | self.next()?.to_digit(16)?))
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
