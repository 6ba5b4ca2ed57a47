//! Exchange files (ISO 10303-21), read without a schema into a compact store.
//!
//! A parameter is eight bytes that point into the text, and is decoded only when it is asked for.

mod characters;
mod header;
mod instances;
mod lax;
mod lexer;
mod parameters;
mod reader;
mod sections;
mod strings;
mod views;

use std::sync::Arc;

use analysis::Rule;
pub use header::header_attributes;
use lax::LaxForms;
pub use lax::Storage;
pub use lexer::{Token, TokenKind, tokens};
use rustc_hash::FxHashMap;
pub(crate) use strings::{bits as decode_binary, decode as decode_string};
use syntax::{TextRange, TextSize};
pub use views::{Instance, Literal, Parameter, Parameters, Record};

pub const MAX_FILE_SIZE: u64 = 1 << 30;
/// How deep lists and typed values may nest. Real files reach four.
pub const MAX_NESTING: usize = 64;
/// After this many faults of syntax, the rest of a file is not read.
pub const MAX_FAULTS: usize = 100_000;

/// Refuses a size past the limit.
pub fn admit_size(bytes: u64) -> Result<(), String> {
    if bytes <= MAX_FILE_SIZE {
        return Ok(());
    }
    Err(format!("it is too large: {bytes} bytes, and the limit is {} GiB", MAX_FILE_SIZE >> 30))
}

/// Whether a text opens as an exchange file does. SystemTap scripts are also named `.stp`.
pub fn looks_like_exchange(text: &str) -> bool {
    opens_at_once(text) || start_after_preamble(text).is_some()
}

/// Where an early line opens the file, if its first token does not.
fn start_after_preamble(text: &str) -> Option<usize> {
    const LONGEST_PREAMBLE: usize = 4096;
    let early = &text[..text.floor_char_boundary(LONGEST_PREAMBLE)];
    let mut starts = early.match_indices(reader::START).map(|(at, _)| at);
    starts.find(|&at| early[..at].ends_with(['\n', '\r'])).filter(|_| !opens_at_once(text))
}

fn opens_at_once(text: &str) -> bool {
    let first = tokens(text).find(|token| token.kind != TokenKind::Comment);
    first.is_some_and(|token| {
        strings::joined(&text[token.range]).eq_ignore_ascii_case(reader::START)
    })
}

/// An instance's place among those of its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InstanceId(pub(crate) u32);

impl InstanceId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What is wrong with a file whatever its schema is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    pub rule: Rule,
    pub range: TextRange,
    pub instance: Option<u64>,
    pub message: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Unset,
    Derived,
    Integer,
    Real,
    PlainString,
    EncodedString,
    Binary,
    Enumeration,
    Dangling,
    External,
    Reference,
    List,
    Typed,
}

/// A parameter. Its payload is the instance of a reference, the head of a list, the record of a typed
/// value, and else the length of its token.
#[derive(Clone, Copy)]
struct Cell {
    start: u32,
    word: u32,
}

impl Cell {
    const MAX_PAYLOAD: usize = (1 << 28) - 1;

    fn new(kind: Kind, start: TextSize, payload: usize) -> Cell {
        Cell { start: start.into(), word: (payload as u32) << 4 | kind as u32 }
    }

    /// The cell that stands before the elements of a list.
    fn head(end: TextSize, length: usize) -> Cell {
        Cell::new(Kind::Unset, end, length)
    }

    #[inline]
    fn kind(self) -> Kind {
        match self.word & 15 {
            0 => Kind::Unset,
            1 => Kind::Derived,
            2 => Kind::Integer,
            3 => Kind::Real,
            4 => Kind::PlainString,
            5 => Kind::EncodedString,
            6 => Kind::Binary,
            7 => Kind::Enumeration,
            8 => Kind::Dangling,
            9 => Kind::External,
            10 => Kind::Reference,
            11 => Kind::List,
            _ => Kind::Typed,
        }
    }

    #[inline]
    fn payload(self) -> usize {
        (self.word >> 4) as usize
    }
}

/// `NAME(arguments)`
#[derive(Clone, Copy)]
struct StoredRecord {
    /// Its keyword is the first from here on.
    start: u32,
    name: u32,
    head: u32,
}

/// Its number is read from the text when it is asked for.
#[derive(Clone, Copy)]
struct StoredInstance {
    range: TextRange,
    records: StoredRecords,
}

/// Most instances are simple and whole. To keep their one record in them saves a tenth of the memory.
#[derive(Clone, Copy)]
enum StoredRecords {
    Own { head: u32, name: u16 },
    Simple { first: u32, count: u16, is_broken: bool },
    Complex { first: u32, count: u16, is_broken: bool },
}

const _: () = assert!(size_of::<StoredInstance>() == 16);

/// A DATA section.
pub(crate) struct Section {
    pub first: InstanceId,
    /// The schema that it names as its own, if the header lists that too.
    pub schema: Option<String>,
}

enum Numbers {
    /// Each instance has the number after that of the one before it.
    Consecutive {
        first: u64,
    },
    /// By number; `u32::MAX` where there is no instance.
    Dense(Vec<u32>),
    Sparse(FxHashMap<u64, u32>),
}

pub struct Exchange {
    text: Arc<str>,
    cells: Vec<Cell>,
    records: Vec<StoredRecord>,
    /// Each keyword once, in upper case.
    names: Vec<Box<str>>,
    header: Vec<StoredRecord>,
    /// In the order of their ends.
    instances: Vec<StoredInstance>,
    numbers: Numbers,
    sections: Vec<Section>,
    comments: Vec<TextRange>,
    faults: Vec<Fault>,
    pub(crate) lax_forms: LaxForms,
    /// Whether the characters outside ASCII may differ from those that the file's writer meant.
    pub(crate) is_code_page_unknown: bool,
    is_cut_short: bool,
}

/// All else follows from the text.
impl PartialEq for Exchange {
    fn eq(&self, other: &Exchange) -> bool {
        self.text == other.text
    }
}

impl Eq for Exchange {}

impl Exchange {
    /// Never fails: a fault stays inside its instance.
    pub fn read(text: Arc<str>) -> Exchange {
        Exchange::read_polling(text, &|| {})
    }

    /// Calls `poll` now and then, which may unwind to cancel the work.
    pub fn read_polling(text: Arc<str>, poll: &dyn Fn()) -> Exchange {
        reader::read(&text, Storage::Unknown, poll)
    }

    /// Like [`Self::read`], for a caller that has decoded the text itself.
    pub fn read_stored(text: Arc<str>, storage: Storage) -> Exchange {
        reader::read(&text, storage, &|| {})
    }

    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    /// In the order of the text.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    pub fn comments(&self) -> &[TextRange] {
        &self.comments
    }

    /// Whether a limit kept some of it from being read.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    pub fn header(&self) -> impl Iterator<Item = Record<'_>> {
        self.header.iter().map(|&stored| Record { exchange: self, stored })
    }

    pub fn instances(&self) -> impl ExactSizeIterator<Item = Instance<'_>> {
        (0..self.instances.len() as u32).map(|index| self.instance(InstanceId(index)))
    }

    #[inline]
    pub fn instance(&self, id: InstanceId) -> Instance<'_> {
        Instance { exchange: self, id }
    }

    /// The first instance with a number.
    #[inline]
    pub fn find(&self, number: u64) -> Option<Instance<'_>> {
        let index = match &self.numbers {
            Numbers::Consecutive { first } => u32::try_from(number.checked_sub(*first)?).ok()?,
            Numbers::Dense(table) => *table.get(usize::try_from(number).ok()?)?,
            Numbers::Sparse(map) => *map.get(&number)?,
        };
        ((index as usize) < self.instances.len()).then(|| self.instance(InstanceId(index)))
    }

    /// The instance that holds `offset`, or else ends there.
    pub fn instance_at(&self, offset: TextSize) -> Option<Instance<'_>> {
        let next = self.instances.partition_point(|stored| stored.range.end() <= offset);
        let holds = |index: &usize| {
            self.instances.get(*index).is_some_and(|stored| stored.range.contains_inclusive(offset))
        };
        let index = [next, next.saturating_sub(1)].into_iter().find(holds)?;
        Some(self.instance(InstanceId(index as u32)))
    }

    /// Every `#12` that is an argument, in no special order.
    pub fn references(&self) -> impl Iterator<Item = Parameter<'_>> {
        let references = self
            .cells
            .iter()
            .filter(|cell| matches!(cell.kind(), Kind::Reference | Kind::Dangling));
        references.map(|&cell| Parameter { exchange: self, cell })
    }

    pub(crate) fn sections(&self) -> &[Section] {
        &self.sections
    }

    /// The keywords, by [`Record::name_index`].
    pub(crate) fn names(&self) -> &[Box<str>] {
        &self.names
    }
}
