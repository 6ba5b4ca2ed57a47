//! Reads records and their parameters into cells.

use analysis::Rule;
use syntax::{TextRange, span};

use super::lexer::{Token, TokenKind};
use super::reader::{Broken, Read, Reader};
use super::{Cell, Kind, MAX_NESTING, StoredRecord, strings};

impl Reader<'_> {
    /// Adds the record to `records`, even if a fault cuts it short.
    pub fn record(&mut self, depth: usize, records: &mut impl Extend<StoredRecord>) -> Read {
        if self.token.kind != TokenKind::Keyword || self.is_at_end_marker() {
            return Err(self.unexpected("the name of an entity"));
        }
        let range = self.advance().range;
        let name = self.intern(range);
        let (head, read) = self.list(depth);
        records.extend([StoredRecord { start: range.start().into(), name, head: head as u32 }]);
        read
    }

    /// A quick test first, as this is asked of every keyword.
    #[inline]
    fn is_at_end_marker(&self) -> bool {
        matches!(u32::from(self.token.range.len()), 4 | 6 | 16) && self.is_at_section_end()
    }

    fn intern(&mut self, range: TextRange) -> u32 {
        let (spelling, names) = (&self.text[range], &mut self.out.names);
        *self.names.entry(spelling).or_insert_with(|| {
            names.push(strings::joined(spelling).to_ascii_uppercase().into());
            names.len() as u32 - 1
        })
    }

    /// Stores a list, as far as it can be read, and gives the index of its head.
    pub fn list(&mut self, depth: usize) -> (usize, Read) {
        let first = self.pending.len();
        let mut read = self.elements(depth);
        // Room is kept for the heads of the lists that are still open.
        if self.out.cells.len() + self.pending.len() + 2 * MAX_NESTING > Cell::MAX_PAYLOAD {
            self.give_up(format!("a file may hold {} values at most", Cell::MAX_PAYLOAD));
            self.pending.truncate(first);
            read = Err(Broken);
        }
        let head = self.out.cells.len();
        self.out.cells.push(Cell::head(self.passed, self.pending.len() - first));
        self.out.cells.extend_from_slice(&self.pending[first..]);
        self.pending.truncate(first);
        (head, read)
    }

    fn elements(&mut self, depth: usize) -> Read {
        if depth > MAX_NESTING {
            let message = format!("values nest more than {MAX_NESTING} deep here");
            self.fault(Rule::DataLimit, self.token.range, message);
            return Err(Broken);
        }
        self.expect(TokenKind::Open, "`(`")?;
        if self.eat(TokenKind::Close) {
            return Ok(());
        }
        loop {
            self.parameter(depth)?;
            if !self.eat(TokenKind::Comma) {
                return self.expect(TokenKind::Close, "`,` or `)`");
            }
        }
    }

    #[inline]
    fn parameter(&mut self, depth: usize) -> Read {
        let Token { kind, range } = self.token;
        let kind = match kind {
            TokenKind::Dollar => Kind::Unset,
            TokenKind::Star => Kind::Derived,
            TokenKind::InstanceName if !self.is_followed_by_equals() => Kind::Dangling,
            TokenKind::Number => self.number_kind(range)?,
            TokenKind::String => self.string_kind(range),
            TokenKind::Enumeration => Kind::Enumeration,
            TokenKind::Binary if strings::bits(&self.text[range]).is_some() => Kind::Binary,
            TokenKind::Binary => {
                let message = "a binary is a digit from 0 to 3, and then hexadecimal digits";
                return Err(self.syntax(range, message.into()));
            }
            TokenKind::ExternalName | TokenKind::Resource => self.external_kind(range)?,
            TokenKind::Open => {
                let (head, read) = self.list(depth + 1);
                self.pending.push(Cell::new(Kind::List, range.start(), head));
                return read;
            }
            TokenKind::Keyword if !self.is_at_end_marker() => return self.typed(depth),
            _ => return Err(self.unexpected("a value")),
        };
        if usize::from(range.len()) > Cell::MAX_PAYLOAD {
            self.fault(Rule::DataLimit, range, "a value may take 256 MiB at most".into());
            return Err(Broken);
        }
        self.pending.push(Cell::new(kind, range.start(), range.len().into()));
        self.advance();
        Ok(())
    }

    /// An unfinished line runs into the name of the next instance.
    #[inline]
    fn is_followed_by_equals(&self) -> bool {
        let next = self.text.as_bytes().get(usize::from(self.token.range.end()));
        !matches!(next, Some(b',' | b')')) && self.is_at_instance()
    }

    fn typed(&mut self, depth: usize) -> Read {
        let name = self.token.range;
        let mut records = smallvec::SmallVec::<[StoredRecord; 1]>::new();
        let read = self.record(depth + 1, &mut records);
        let Some(record) = records.pop() else { return read };
        self.pending.push(Cell::new(Kind::Typed, name.start(), self.out.records.len()));
        self.out.records.push(record);
        if read.is_ok() && self.out.cells[record.head as usize].payload() != 1 {
            let message = "a typed value holds exactly one value; a list needs its own parentheses";
            return Err(self.syntax(TextRange::new(name.start(), self.passed), message.into()));
        }
        read
    }

    #[inline]
    fn number_kind(&mut self, range: TextRange) -> Read<Kind> {
        let token = &self.text.as_bytes()[std::ops::Range::<usize>::from(range)];
        let unsigned = token.strip_prefix(b"-").unwrap_or(token);
        let is_digits = |bytes: &[u8]| bytes.iter().all(u8::is_ascii_digit);
        let whole = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
        match &unsigned[whole..] {
            _ if whole == 0 || whole > 18 => self.unusual_number(range),
            [] => Ok(Kind::Integer),
            [b'.', fraction @ ..] if is_digits(fraction) => Ok(Kind::Real),
            _ => self.unusual_number(range),
        }
    }

    fn unusual_number(&mut self, range: TextRange) -> Read<Kind> {
        let token = strings::joined(&self.text[range]);
        let unsigned = token.strip_prefix(['+', '-']).unwrap_or(&token);
        let rest = unsigned.trim_start_matches(|it: char| it.is_ascii_digit());
        if token.parse::<i64>().is_ok() {
            return Ok(Kind::Integer);
        }
        let is_spelt_in_digits = unsigned.starts_with(|it: char| it.is_ascii_digit() || it == '.');
        match token.parse::<f64>() {
            Ok(value) if is_spelt_in_digits && (rest.is_empty() || value.is_infinite()) => {
                self.fault(Rule::DataLimit, range, "this number does not fit in 64 bits".into());
                Err(Broken)
            }
            Ok(_) if is_spelt_in_digits => {
                if rest.len() == unsigned.len() || !rest.starts_with('.') {
                    let message = "a real needs a digit and then a point, as in `0.5` or `1.E-5`";
                    self.syntax(range, message.into());
                }
                Ok(Kind::Real)
            }
            _ => Err(self.unexpected("a value")),
        }
    }

    fn string_kind(&mut self, range: TextRange) -> Kind {
        let token = &self.text[range];
        if strings::is_plain(token) {
            return Kind::PlainString;
        }
        if let Some(stray) = strings::stray_backslash(token) {
            let message =
                "this backslash starts no control directive; a plain one is written `\\\\`";
            self.syntax(span(stray.start, stray.end) + range.start(), message.into());
        }
        Kind::EncodedString
    }

    /// Only edition 3 has such names. In an older file, one is a slip.
    fn external_kind(&mut self, range: TextRange) -> Read<Kind> {
        if !self.has_said_unchecked {
            if !super::header::is_edition_3(&self.out) {
                return Err(self.unexpected("a value"));
            }
            self.has_said_unchecked = true;
            let message = "constants and values outside the file, such as this, are not checked";
            self.fault(Rule::DataUnchecked, range, message.into());
        }
        Ok(Kind::External)
    }
}
