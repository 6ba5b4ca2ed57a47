//! Handles on the parts of an exchange file.

use std::borrow::Cow;

use syntax::{TextRange, TextSize, span};

use super::lexer::{Lexer, TokenKind, is_ignored};
use super::{
    Cell, Exchange, InstanceId, Kind, StoredInstance, StoredRecord, StoredRecords, strings,
};

#[derive(Clone, Copy)]
pub struct Instance<'a> {
    pub(super) exchange: &'a Exchange,
    pub(super) id: InstanceId,
}

/// `NAME(arguments)`: a simple instance, one part of a complex one, a typed value, or a line of the header.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub(super) exchange: &'a Exchange,
    pub(super) stored: StoredRecord,
}

#[derive(Clone, Copy)]
pub struct Parameter<'a> {
    pub(super) exchange: &'a Exchange,
    pub(super) cell: Cell,
}

#[derive(Clone)]
pub struct Parameters<'a> {
    exchange: &'a Exchange,
    cells: std::slice::Iter<'a, Cell>,
}

pub enum Literal<'a> {
    /// `$`
    Unset,
    /// `*`
    Derived,
    Integer(i64),
    Real(f64),
    String(Cow<'a, str>),
    /// Its bits, as `0` and `1`.
    Binary(String),
    /// Without the dots, as it is spelt.
    Enumeration(Cow<'a, str>),
    Reference(InstanceId),
    /// A number that no instance has.
    Dangling(u64),
    /// Something outside the file (edition 3).
    External,
    List(Parameters<'a>),
    Typed(Record<'a>),
}

fn token_at(exchange: &Exchange, start: u32) -> TextRange {
    let mut lexer = Lexer::new(&exchange.text);
    lexer.at = start as usize;
    lexer.next().range
}

/// The number in `#12`.
#[inline]
pub(super) fn number_in(name: &str) -> Option<u64> {
    let mut digits = name.bytes().filter(u8::is_ascii_digit);
    digits
        .try_fold(0u64, |number, digit| number.checked_mul(10)?.checked_add((digit - b'0').into()))
}

impl<'a> Instance<'a> {
    #[inline]
    fn stored(self) -> &'a StoredInstance {
        &self.exchange.instances[self.id.index()]
    }

    pub fn id(self) -> InstanceId {
        self.id
    }

    pub fn number(self) -> u64 {
        // Only control characters can stand between the digits.
        let after_sign = &self.exchange.text.as_bytes()[usize::from(self.range().start()) + 1..];
        let name = after_sign.iter().take_while(|&&byte| byte.is_ascii_digit() || is_ignored(byte));
        let digits = name.filter(|byte| byte.is_ascii_digit());
        digits.fold(0, |number, digit| number * 10 + u64::from(digit - b'0'))
    }

    /// From its `#` to its `;`.
    pub fn range(self) -> TextRange {
        self.stored().range
    }

    /// Of its `#12`.
    pub fn name_range(self) -> TextRange {
        token_at(self.exchange, self.range().start().into())
    }

    /// From its `#` to the end of its first keyword.
    pub fn head_range(self) -> TextRange {
        let keyword = self.records().next().map(Record::name_range);
        self.name_range().cover(keyword.unwrap_or(self.name_range()))
    }

    /// Whether it is written as a list of records.
    pub fn is_complex(self) -> bool {
        matches!(self.stored().records, StoredRecords::Complex { .. })
    }

    /// Whether a fault of syntax cut it short. It then has what was read before the fault.
    pub fn is_broken(self) -> bool {
        match self.stored().records {
            StoredRecords::Own { .. } => false,
            StoredRecords::Simple { is_broken, .. } | StoredRecords::Complex { is_broken, .. } => {
                is_broken
            }
        }
    }

    #[inline]
    pub fn records(self) -> impl ExactSizeIterator<Item = Record<'a>> + Clone {
        (0..self.record_count()).map(move |index| self.record(index))
    }

    #[inline]
    fn record_count(self) -> usize {
        match self.stored().records {
            StoredRecords::Own { .. } => 1,
            StoredRecords::Simple { count, .. } | StoredRecords::Complex { count, .. } => {
                count.into()
            }
        }
    }

    #[inline]
    fn record(self, index: usize) -> Record<'a> {
        let (exchange, instance) = (self.exchange, self.stored());
        let stored = match instance.records {
            StoredRecords::Own { head, name } => {
                StoredRecord { start: instance.range.start().into(), name: name.into(), head }
            }
            StoredRecords::Simple { first, .. } | StoredRecords::Complex { first, .. } => {
                exchange.records[first as usize + index]
            }
        };
        Record { exchange, stored }
    }

    #[inline]
    pub fn argument(self, record: usize, position: usize) -> Option<Parameter<'a>> {
        if record >= self.record_count() {
            return None;
        }
        self.record(record).argument(position)
    }

    /// The instances that its text mentions, even after a fault.
    pub(crate) fn mentions(self) -> impl Iterator<Item = InstanceId> {
        let text = &self.exchange.text[self.range()];
        let names =
            super::tokens(text).skip(1).filter(|token| token.kind == TokenKind::InstanceName);
        names.filter_map(move |token| Some(self.exchange.find(number_in(&text[token.range])?)?.id))
    }
}

impl<'a> Record<'a> {
    /// In upper case.
    pub fn name(self) -> &'a str {
        &self.exchange.names[self.name_index()]
    }

    #[inline]
    pub(crate) fn name_index(self) -> usize {
        self.stored.name as usize
    }

    pub fn name_range(self) -> TextRange {
        let mut lexer = Lexer::new(&self.exchange.text);
        lexer.at = self.stored.start as usize;
        loop {
            let token = lexer.next();
            if matches!(token.kind, TokenKind::Keyword | TokenKind::End) {
                return token.range;
            }
        }
    }

    pub fn range(self) -> TextRange {
        let end = self.exchange.cells[self.stored.head as usize].start;
        TextRange::new(self.name_range().start(), end.into())
    }

    #[inline]
    pub fn arguments(self) -> Parameters<'a> {
        Parameters::after(self.exchange, self.stored.head as usize)
    }

    #[inline]
    pub fn argument(self, position: usize) -> Option<Parameter<'a>> {
        self.arguments().nth(position)
    }
}

impl<'a> Parameter<'a> {
    #[inline]
    pub fn start(self) -> TextSize {
        self.cell.start.into()
    }

    pub fn range(self) -> TextRange {
        let Parameter { exchange, cell } = self;
        let start = cell.start as usize;
        match cell.kind() {
            Kind::Reference => token_at(exchange, cell.start),
            Kind::List => span(start, exchange.cells[cell.payload()].start as usize),
            Kind::Typed => Record { exchange, stored: exchange.records[cell.payload()] }.range(),
            _ => span(start, start + cell.payload()),
        }
    }

    /// As it is written.
    pub fn text(self) -> &'a str {
        &self.exchange.text[self.range()]
    }

    #[inline]
    pub fn literal(self) -> Literal<'a> {
        let Parameter { exchange, cell } = self;
        let token = || &exchange.text[cell.start as usize..][..cell.payload()];
        let inside = || &token()[1..cell.payload() - 1];
        // The reader has made sure that each token decodes.
        match cell.kind() {
            Kind::Unset => Literal::Unset,
            Kind::Derived => Literal::Derived,
            Kind::Integer => Literal::Integer(strings::joined(token()).parse().unwrap_or_default()),
            Kind::Real => Literal::Real(strings::joined(token()).parse().unwrap_or_default()),
            Kind::PlainString => Literal::String(inside().into()),
            Kind::EncodedString => Literal::String(strings::decode(token()).into()),
            Kind::Binary => Literal::Binary(strings::bits(token()).unwrap_or_default()),
            Kind::Enumeration => Literal::Enumeration(strings::joined(inside())),
            Kind::Dangling => Literal::Dangling(number_in(token()).unwrap_or(u64::MAX)),
            Kind::External => Literal::External,
            Kind::Reference => Literal::Reference(InstanceId(cell.payload() as u32)),
            Kind::List => Literal::List(Parameters::after(exchange, cell.payload())),
            Kind::Typed => {
                Literal::Typed(Record { exchange, stored: exchange.records[cell.payload()] })
            }
        }
    }

    #[inline]
    pub(crate) fn is_unset(self) -> bool {
        self.cell.kind() == Kind::Unset
    }

    #[inline]
    pub(crate) fn is_derived(self) -> bool {
        self.cell.kind() == Kind::Derived
    }

    #[inline]
    pub(crate) fn is_real(self) -> bool {
        self.cell.kind() == Kind::Real
    }

    #[inline]
    pub(crate) fn is_number(self) -> bool {
        matches!(self.cell.kind(), Kind::Integer | Kind::Real)
    }

    #[inline]
    pub(crate) fn is_string(self) -> bool {
        matches!(self.cell.kind(), Kind::PlainString | Kind::EncodedString)
    }

    /// Calls `visit` with each instance that it refers to, at any depth.
    #[inline]
    pub(crate) fn visit_references(self, visit: &mut impl FnMut(InstanceId)) {
        let Parameter { exchange, cell } = self;
        let head = match cell.kind() {
            Kind::Reference => return visit(InstanceId(cell.payload() as u32)),
            Kind::List => cell.payload(),
            Kind::Typed => exchange.records[cell.payload()].head as usize,
            _ => return,
        };
        for element in Parameters::after(exchange, head) {
            element.visit_references(visit);
        }
    }
}

impl<'a> Parameters<'a> {
    #[inline]
    fn after(exchange: &'a Exchange, head: usize) -> Parameters<'a> {
        let length = exchange.cells[head].payload();
        Parameters { exchange, cells: exchange.cells[head + 1..][..length].iter() }
    }
}

impl<'a> Iterator for Parameters<'a> {
    type Item = Parameter<'a>;

    #[inline]
    fn next(&mut self) -> Option<Parameter<'a>> {
        self.nth(0)
    }

    #[inline]
    fn nth(&mut self, position: usize) -> Option<Parameter<'a>> {
        self.cells.nth(position).map(|&cell| Parameter { exchange: self.exchange, cell })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.cells.size_hint()
    }
}

impl ExactSizeIterator for Parameters<'_> {}
