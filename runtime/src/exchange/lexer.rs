//! The tokens of an exchange file. A control character means nothing in one, even inside a token.

use syntax::{TextRange, span};

use super::strings;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenKind {
    /// The name of an entity, a type or a section; also `!USER_DEFINED` and `&SCOPE`.
    Keyword,
    /// `#12`
    InstanceName,
    /// Edition 3's `@12`, `#CONSTANT` and `@CONSTANT`.
    ExternalName,
    /// Edition 3's `<address>`.
    Resource,
    /// Anything that starts like a number.
    Number,
    String,
    UnclosedString,
    Binary,
    Enumeration,
    Comment,
    /// It is taken to end with its line.
    UnclosedComment,
    Open,
    Close,
    Comma,
    Semicolon,
    Equals,
    Dollar,
    Star,
    Slash,
    Other,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub range: TextRange,
}

/// The tokens and comments of any text, however faulty.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> {
    let mut lexer = Lexer::new(text);
    std::iter::repeat_with(move || lexer.next()).take_while(|token| token.kind != TokenKind::End)
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    pub at: usize,
    /// No comment ends from here on. Knowing so keeps many unclosed ones from each searching the rest.
    last_comment_end: usize,
}

/// Line breaks, tabs and the other control characters (clause 5.2).
#[inline]
pub(super) fn is_ignored(byte: u8) -> bool {
    byte.is_ascii_control()
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        Lexer { text, at: 0, last_comment_end: usize::MAX }
    }

    #[inline]
    pub fn next(&mut self) -> Token {
        let bytes = self.text.as_bytes();
        loop {
            let start = self.at;
            let Some(&first) = bytes.get(start) else {
                return Token { kind: TokenKind::End, range: span(start, start) };
            };
            self.at += 1;
            let kind = match first {
                b',' => TokenKind::Comma,
                b'(' => TokenKind::Open,
                b')' => TokenKind::Close,
                b'$' => TokenKind::Dollar,
                b';' => TokenKind::Semicolon,
                b'=' => TokenKind::Equals,
                b'*' => TokenKind::Star,
                0..=b' ' | 0x7f => continue,
                b'#' if self.skip(|byte| byte.is_ascii_digit()) => TokenKind::InstanceName,
                b'0'..=b'9' | b'+' | b'-' => self.number(),
                b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'!' | b'&' => {
                    self.skip(|byte| is_name_byte(byte) || byte == b'-');
                    TokenKind::Keyword
                }
                b'\'' => self.string(start),
                _ => match self.rare(first, start) {
                    Some(kind) => kind,
                    None => continue,
                },
            };
            return Token { kind, range: span(start, self.at) };
        }
    }

    /// `None` for what only lays the text out.
    fn rare(&mut self, first: u8, start: usize) -> Option<TokenKind> {
        let rest = &self.text.as_bytes()[self.at..];
        Some(match (first, rest) {
            (b'.', [b'0'..=b'9', ..]) => self.number(),
            (b'.', _) if self.skip(is_name_byte) && self.take(b'.') => TokenKind::Enumeration,
            (b'"', _) => {
                self.skip(is_name_byte);
                if self.take(b'"') { TokenKind::Binary } else { TokenKind::Other }
            }
            (b'/', _) if self.take(b'*') => self.comment(),
            (b'/', _) => TokenKind::Slash,
            (b'#' | b'@', _) if self.skip(is_name_byte) => TokenKind::ExternalName,
            (b'<', _) => {
                self.skip(|byte| byte > b' ' && !matches!(byte, b'<' | b'>'));
                if self.take(b'>') { TokenKind::Resource } else { TokenKind::Other }
            }
            (b'\\', [b'N' | b'F', b'\\', ..]) => {
                self.at += 2;
                return None;
            }
            _ => {
                self.at = self.text.ceil_char_boundary(self.at);
                if &self.text[start..self.at] == "\u{feff}" && start == 0 {
                    return None;
                }
                TokenKind::Other
            }
        })
    }

    /// Passes the bytes that are `wanted`, and control characters between them. Gives whether there was one.
    #[inline]
    fn skip(&mut self, wanted: impl Fn(u8) -> bool) -> bool {
        let (bytes, start) = (self.text.as_bytes(), self.at);
        let mut next = start;
        while let Some(&byte) = bytes.get(next) {
            next += 1;
            if wanted(byte) {
                self.at = next;
            } else if !is_ignored(byte) {
                break;
            }
        }
        self.at > start
    }

    fn take(&mut self, wanted: u8) -> bool {
        let rest = &self.text.as_bytes()[self.at..];
        let found = rest.iter().position(|&byte| !is_ignored(byte));
        let found = found.filter(|&index| rest[index] == wanted);
        self.at += found.map_or(0, |index| index + 1);
        found.is_some()
    }

    #[inline]
    fn number(&mut self) -> TokenKind {
        self.skip(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'+' | b'-'));
        TokenKind::Number
    }

    fn comment(&mut self) -> TokenKind {
        let (bytes, inside) = (self.text.as_bytes(), self.at);
        if inside < self.last_comment_end {
            for star in memchr::memchr_iter(b'*', &bytes[inside..]) {
                self.at = inside + star + 1;
                if self.take(b'/') {
                    return TokenKind::Comment;
                }
            }
            self.last_comment_end = inside;
        }
        let line_end = memchr::memchr2(b'\n', b'\r', &bytes[inside..]);
        self.at = line_end.map_or(bytes.len(), |length| inside + length);
        TokenKind::UnclosedComment
    }

    /// A string that lacks its last apostrophe would end at the first of the next string. So one that
    /// is not followed as an argument is, and that runs over the start of an instance, is cut there.
    fn string(&mut self, start: usize) -> TokenKind {
        let bytes = self.text.as_bytes();
        let end = strings::end(self.text, start);
        self.at = end.unwrap_or(bytes.len());
        let follower = bytes[self.at..].iter().find(|&&byte| byte > b' ');
        if end.is_some() && matches!(follower, Some(b',' | b')' | b'/')) {
            return TokenKind::String;
        }
        let breaks = memchr::memchr3_iter(b';', b'\n', b'\r', &bytes[start..self.at]);
        let mut cuts = breaks.map(|index| start + index);
        match cuts.find(|&cut| starts_statement(&bytes[cut + 1..])) {
            Some(cut) => self.at = cut,
            None if end.is_some() => return TokenKind::String,
            None => {}
        }
        TokenKind::UnclosedString
    }
}

fn starts_statement(rest: &[u8]) -> bool {
    match rest[..rest.len().min(80)].trim_ascii_start() {
        [b'#', number @ ..] => {
            let digits = number.iter().take_while(|byte| byte.is_ascii_digit()).count();
            digits > 0 && number[digits..].trim_ascii_start().starts_with(b"=")
        }
        word => word.starts_with(b"ENDSEC") || word.starts_with(b"FILE_"),
    }
}
