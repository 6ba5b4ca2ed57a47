//! Reads records and their parameters into cells.

use analysis::Rule;
use syntax::{TextRange, span};

use super::lax::{LaxForm, has_lower_case};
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
            if has_lower_case(spelling) {
                self.out.lax_forms.add(LaxForm::LowerCaseKeyword, range);
            }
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
            TokenKind::Enumeration => {
                self.note_lower_case(LaxForm::LowerCaseItem, range);
                Kind::Enumeration
            }
            TokenKind::Binary if strings::bits(&self.text[range]).is_some() => {
                self.note_lower_case(LaxForm::LowerCaseDigit, range);
                Kind::Binary
            }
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
        if let Some(number) = non_finite_at(self.text, name.start().into()) {
            return Err(self.refuse_non_finite(number));
        }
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
            [b'.', rest @ ..] if is_plain_exponent_form(rest) => Ok(Kind::Real),
            _ => self.unusual_number(range),
        }
    }

    #[cold]
    pub fn refuse_non_finite(&mut self, number: TextRange) -> Broken {
        let message = format!(
            "Part 21 has no NaN or infinity, so `{}` is no number; the program that wrote it has computed an invalid value",
            &self.text[number]
        );
        self.syntax(number, message)
    }

    fn unusual_number(&mut self, range: TextRange) -> Read<Kind> {
        let token = strings::joined(&self.text[range]);
        let unsigned = token.strip_prefix(['+', '-']).unwrap_or(&token);
        let rest = unsigned.trim_start_matches(|digit: char| digit.is_ascii_digit());
        if token.parse::<i64>().is_ok() {
            return Ok(Kind::Integer);
        }
        let is_spelt_in_digits =
            unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.');
        match token.parse::<f64>() {
            Ok(value) if is_spelt_in_digits && (rest.is_empty() || value.is_infinite()) => {
                self.fault(Rule::DataLimit, range, "this number does not fit in 64 bits".into());
                Err(Broken)
            }
            Ok(_) if is_spelt_in_digits => {
                if rest.len() == unsigned.len() || !rest.starts_with('.') {
                    let message = "a real needs a digit and then a point, as in `0.5` or `1.E-5`";
                    self.syntax(range, message.into());
                } else {
                    self.note_lower_case(LaxForm::LowerCaseExponent, range);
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
        let found = strings::irregularities(token, self.out.is_code_page_unknown);
        if let Some(stray) = found.stray_backslash {
            let message = strings::why_stray(&token[stray.start..]);
            self.syntax(span(stray.start, stray.end) + range.start(), message);
        } else if found.has_lower_case_digit {
            self.out.lax_forms.add(LaxForm::LowerCaseDigit, range);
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

/// Whether what follows the point of a real is as in `1.25E-05`. With at most two digits in its
/// exponent the real fits in 64 bits, and need not be parsed to know that.
#[inline]
fn is_plain_exponent_form(after_point: &[u8]) -> bool {
    let digits = after_point.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let ([b'E', b'+' | b'-', exponent @ ..] | [b'E', exponent @ ..]) = &after_point[digits..]
    else {
        return false;
    };
    matches!(
        exponent,
        [b'0'..=b'9'] | [b'0'..=b'9', b'0'..=b'9'] | [b'0', b'0'..=b'9', b'0'..=b'9']
    )
}

/// The NaN or infinity at an offset, as C libraries and other languages print them: `inf`,
/// `-nan(ind).`, `Infinity`, or the `#INF` of `1.#INF`.
pub(super) fn non_finite_at(text: &str, start: usize) -> Option<TextRange> {
    const WORDS: [&str; 10] =
        ["infinity", "inf", "nan(ind)", "nan(snan)", "nan", "#inf", "#ind", "#qnan", "#snan", "∞"];
    let bytes = text.as_bytes();
    let word_start = start + usize::from(matches!(bytes.get(start), Some(b'+' | b'-')));
    let word = WORDS.into_iter().find(|word| {
        let written = bytes.get(word_start..word_start + word.len());
        written.is_some_and(|written| written.eq_ignore_ascii_case(word.as_bytes()))
    })?;
    // Writers add a point or zeros, as they do to any real. A longer name, or `INF(…)`, is a type.
    let word_end = word_start + word.len();
    let padding = bytes[word_end..].iter().take_while(|byte| b".0Ee+".contains(byte)).count();
    let end = word_end + padding;
    let is_whole = matches!(bytes[end..].trim_ascii_start().first(), Some(b',' | b')'));
    let start =
        if word.starts_with('#') && text[..start].ends_with("1.") { start - 2 } else { start };
    is_whole.then(|| span(start, end))
}
