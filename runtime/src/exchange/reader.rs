//! Reads the frame and the header of an exchange file, and recovers from faults.

use std::sync::Arc;

use analysis::Rule;
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{TextRange, TextSize};

use super::lax::{LaxForm, LaxForms, has_lower_case};
use super::lexer::{Lexer, Token, TokenKind};
use super::sections::Openings;
use super::{
    Cell, Exchange, Fault, MAX_FAULTS, Numbers, Storage, admit_size, characters, header, strings,
};

pub(super) const START: &str = "ISO-10303-21";
const END: &str = "END-ISO-10303-21";

/// A fault has been recorded, and the rest of the statement is to be skipped.
#[derive(Clone, Copy)]
pub(super) struct Broken;

pub(super) type Read<T = ()> = Result<T, Broken>;

pub(super) struct Reader<'a> {
    pub text: &'a str,
    pub poll: &'a dyn Fn(),
    lexer: Lexer<'a>,
    pub token: Token,
    /// Where the token before it ends.
    pub passed: TextSize,
    pub out: Exchange,
    /// The number of the instance that is being read.
    pub within: Option<u64>,
    pub highest_number: u64,
    /// Whether some instance does not have the number after that of the one before it.
    pub has_gap: bool,
    pub has_scopes: bool,
    /// The elements of the lists that are still open.
    pub pending: Vec<Cell>,
    pub names: FxHashMap<&'a str, u32>,
    /// The numbers that the REFERENCE section gives to instances in other files.
    pub external: FxHashSet<u64>,
    pub has_said_unchecked: bool,
}

pub(super) fn read(text: &Arc<str>, storage: Storage, poll: &dyn Fn()) -> Exchange {
    let mut lax_forms = LaxForms::default();
    if storage == Storage::Utf16 {
        lax_forms.add(LaxForm::Utf16, TextRange::default());
    } else if storage == Storage::Utf8WithMark || text.starts_with('\u{feff}') {
        lax_forms.add(LaxForm::ByteOrderMark, TextRange::default());
    }
    let out = Exchange {
        text: text.clone(),
        cells: Vec::new(),
        records: Vec::new(),
        names: Vec::new(),
        header: Vec::new(),
        instances: Vec::new(),
        numbers: Numbers::Dense(Vec::new()),
        sections: Vec::new(),
        comments: Vec::new(),
        faults: Vec::new(),
        lax_forms,
        is_code_page_unknown: characters::is_code_page_unknown(text, storage),
        is_cut_short: false,
    };
    let mut reader = Reader {
        text,
        poll,
        lexer: Lexer::new(text),
        token: Token { kind: TokenKind::End, range: TextRange::default() },
        passed: TextSize::default(),
        out,
        within: None,
        highest_number: 0,
        has_gap: false,
        has_scopes: false,
        pending: Vec::new(),
        names: FxHashMap::default(),
        external: FxHashSet::default(),
        has_said_unchecked: false,
    };
    match admit_size(text.len() as u64) {
        Ok(()) => reader.file(),
        Err(reason) => reader.give_up(format!("the file is not read: {reason}")),
    }
    reader.link();
    reader.out.faults.sort_by_key(|fault| fault.range.start());
    reader.out
}

impl Reader<'_> {
    #[inline]
    pub fn advance(&mut self) -> Token {
        let taken = self.token;
        self.passed = taken.range.end();
        self.token = self.lexer.next();
        if matches!(self.token.kind, TokenKind::Comment | TokenKind::UnclosedComment) {
            self.skip_comments();
        }
        taken
    }

    fn skip_comments(&mut self) {
        loop {
            let Token { kind, range } = self.token;
            match kind {
                TokenKind::Comment => self.out.comments.push(range),
                TokenKind::UnclosedComment => {
                    let opening = TextRange::at(range.start(), 2.into());
                    self.syntax(opening, "this comment has no closing `*/`".into());
                }
                _ => return,
            }
            self.token = self.lexer.next();
        }
    }

    #[inline]
    pub fn eat(&mut self, kind: TokenKind) -> bool {
        let is_there = self.token.kind == kind;
        if is_there {
            self.advance();
        }
        is_there
    }

    #[inline]
    pub fn expect(&mut self, kind: TokenKind, wanted: &str) -> Read {
        if self.eat(kind) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    /// Passes the keyword of a section.
    pub fn keyword(&mut self) -> TextRange {
        let range = self.advance().range;
        self.note_lower_case(LaxForm::LowerCaseKeyword, range);
        range
    }

    #[inline]
    pub fn note_lower_case(&mut self, form: LaxForm, range: TextRange) {
        if has_lower_case(&self.text[range]) {
            self.out.lax_forms.add(form, range);
        }
    }

    pub fn is_at(&self, keyword: &str) -> bool {
        self.token.kind == TokenKind::Keyword
            && strings::joined(&self.text[self.token.range]).eq_ignore_ascii_case(keyword)
    }

    pub fn is_at_instance(&self) -> bool {
        self.token.kind == TokenKind::InstanceName
            && self.lexer.clone().next().kind == TokenKind::Equals
    }

    pub fn is_at_section_end(&self) -> bool {
        self.token.kind == TokenKind::End
            || ["ENDSEC", "DATA", END].iter().any(|keyword| self.is_at(keyword))
    }

    pub fn fault(&mut self, rule: Rule, range: TextRange, message: String) {
        if self.out.is_cut_short {
            return;
        }
        self.out.faults.push(Fault { rule, range, instance: self.within, message });
        if self.out.faults.len() == MAX_FAULTS {
            self.give_up(format!("the rest of the file is not read after {MAX_FAULTS} faults"));
        }
    }

    pub fn syntax(&mut self, range: TextRange, message: String) -> Broken {
        self.fault(Rule::DataSyntax, range, message);
        Broken
    }

    pub fn give_up(&mut self, message: String) {
        self.fault(Rule::DataLimit, TextRange::empty(self.token.range.start()), message);
        self.out.is_cut_short = true;
        self.lexer.at = self.text.len();
    }

    #[cold]
    pub fn unexpected(&mut self, wanted: &str) -> Broken {
        let Token { kind, range } = self.token;
        if kind == TokenKind::UnclosedString {
            let opening = TextRange::at(range.start(), 1.into());
            return self.syntax(opening, "this string has no closing `'`".into());
        }
        if let Some(number) = super::parameters::non_finite_at(self.text, range.start().into()) {
            return self.refuse_non_finite(number);
        }
        // What starts the next statement is not itself at fault.
        if self.is_at_section_end() || self.is_at_instance() {
            let last = self.text.floor_char_boundary(usize::from(self.passed).saturating_sub(1));
            let place = if kind == TokenKind::End { "before the end of the file" } else { "here" };
            let range = syntax::span(last, self.passed.into());
            return self.syntax(range, format!("expected {wanted} {place}"));
        }
        let found = crate::wording::shortened(&self.text[range], 40);
        self.syntax(range, format!("expected {wanted}, found `{found}`"))
    }

    /// Skips the rest of a statement.
    pub fn recover(&mut self) {
        while !self.is_at_section_end() && !self.is_at_instance() {
            if self.advance().kind == TokenKind::Semicolon {
                return;
            }
        }
    }

    /// Reads `KEYWORD;`, or reports that it is missing.
    pub fn marker(&mut self, keyword: &str) -> bool {
        let is_there = self.is_at(keyword);
        if is_there {
            self.keyword();
            _ = self.expect(TokenKind::Semicolon, "`;`");
        } else {
            self.unexpected(&format!("`{keyword};`"));
        }
        is_there
    }

    /// Passes over a mail header, or the marker of a merge conflict.
    fn preamble(&mut self) {
        let Some(start) = super::start_after_preamble(self.text) else { return };
        let message = format!(
            "the text before `{START};` is no part of the file, and other programs may refuse it"
        );
        self.fault(
            Rule::DataPreamble,
            syntax::span(0, self.text[..start].trim_end().len()),
            message,
        );
        self.lexer.at = start;
    }

    /// Makes room for the whole file. A table that grows is for a moment in memory twice, which for a
    /// large file would be most of the peak. Room that stays unused takes no memory.
    fn reserve(&mut self) {
        let bytes = self.text.as_bytes();
        let [commas, lists, statements] =
            [b',', b'(', b';'].map(|sign| memchr::memchr_iter(sign, bytes).count());
        // A list has a head, and one element more than it has commas. If there is no room for a
        // text that is all punctuation, the tables grow as they would have.
        _ = self.out.cells.try_reserve_exact((commas + 2 * lists).min(bytes.len() / 2));
        _ = self.out.instances.try_reserve_exact(statements.min(bytes.len() / 8));
    }

    fn file(&mut self) {
        self.reserve();
        self.preamble();
        self.advance();
        if self.is_at(START) || self.is_at("HEADER") || self.is_at("DATA") || self.is_at_instance()
        {
            self.marker(START);
        } else {
            let message =
                format!("this is not an exchange file: it does not start with `{START};`");
            let first = self.token.range.start();
            self.syntax(TextRange::empty(first), message);
            self.out.is_cut_short = true;
            return;
        }
        self.header();
        let mut has_section = false;
        let mut openings = Openings::default();
        while self.token.kind != TokenKind::End && !self.is_at(END) {
            if self.is_at("ANCHOR") || self.is_at("REFERENCE") {
                self.links_section();
            } else {
                self.data_section(&mut openings);
            }
            has_section = true;
        }
        self.check_unnamed_sections(&openings);
        if !has_section && !header::is_edition_3(&self.out) {
            self.unexpected("`DATA;`");
        } else if self.token.kind == TokenKind::End {
            self.unexpected(&format!("`{END};`"));
        } else {
            self.end();
        }
        characters::check(self);
    }

    /// Signatures and other text may follow the end. More data may not, as it would pass unchecked.
    fn end(&mut self) {
        self.note_lower_case(LaxForm::LowerCaseKeyword, self.token.range);
        if self.lexer.next().kind != TokenKind::Semicolon {
            self.syntax(self.token.range, format!("expected `;` after `{END}`"));
        }
        self.token = self.lexer.next();
        while self.token.kind == TokenKind::Comment {
            self.token = self.lexer.next();
        }
        if let Some(second) = next_opening(self.text, self.token.range.start().into()) {
            let message = "a second exchange structure starts here, and is not checked; a file holds only one";
            self.syntax(second, message.into());
        } else if self.is_at_instance() || self.is_at("DATA") || self.is_at("HEADER") {
            let message = format!("this stands after `{END};`, and is not checked");
            self.syntax(self.token.range, message);
        }
    }

    fn header(&mut self) {
        let opening = self.token.range;
        if !self.marker("HEADER") && (self.is_at_section_end() || self.is_at_instance()) {
            return;
        }
        let mut is_whole = true;
        while !self.is_at_section_end() && !self.is_at_instance() {
            let mut records = Vec::new();
            let read = self.record(0, &mut records);
            let is_sound = read.and_then(|()| self.expect(TokenKind::Semicolon, "`;`")).is_ok();
            if let Some(stored) = records.pop() {
                self.out.header.push(stored);
                if is_sound {
                    header::check_record(self, stored);
                }
            }
            if !is_sound && (read.is_err() || self.token.kind != TokenKind::Keyword) {
                self.recover();
            }
            is_whole &= is_sound;
        }
        if is_whole {
            header::check_order(self, opening);
        }
        self.marker("ENDSEC");
    }
}

/// The first `ISO-10303-21;` from an offset on.
fn next_opening(text: &str, from: usize) -> Option<TextRange> {
    let (letters, digits) = START.split_at(3);
    let bytes = text.as_bytes();
    for found in memchr::memmem::find_iter(&bytes[from..], digits) {
        let Some(start) = (from + found).checked_sub(letters.len()) else { continue };
        let end = start + START.len();
        if bytes[start..end].eq_ignore_ascii_case(START.as_bytes())
            && !bytes[..start].ends_with(b"-")
            && bytes[end..].trim_ascii_start().starts_with(b";")
        {
            return Some(syntax::span(start, end));
        }
    }
    None
}
