//! A file's text, and what follows from it alone.

use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};

use syntax::{LineIndex, Parse};

use crate::db::parallel;

/// The text of a file, or why it could not be read.
pub type Contents = Result<Arc<str>, String>;

pub const MAX_FILE_SIZE: u64 = 64 << 20;

/// Refuses a size past the limit.
pub fn admit_size(bytes: u64) -> Result<(), String> {
    if bytes <= MAX_FILE_SIZE {
        return Ok(());
    }
    Err(format!("it is too large: {bytes} bytes, and the limit is {} MiB", MAX_FILE_SIZE >> 20))
}

/// The tree is kept here and not in a query, so that the next text can start from it.
#[derive(Clone)]
pub struct Source {
    supply: Supply,
    parse: OnceLock<Parse>,
    lines: OnceLock<LineIndex>,
}

#[derive(Clone)]
enum Supply {
    Given(Contents),
    Deferred {
        size: usize,
        fetch: Arc<dyn Fn() -> Contents + Send + Sync + RefUnwindSafe>,
        fetched: OnceLock<Contents>,
    },
}

impl Source {
    pub fn new(contents: Contents) -> Source {
        let admitted = contents.and_then(|text| admit_size(text.len() as u64).map(|()| text));
        Source::of(Supply::Given(admitted))
    }

    /// A text of about `size` bytes that is fetched only if a query needs it. A library has hundreds
    /// of megabytes of generated files, and mostly nothing does.
    pub fn deferred(
        size: usize,
        fetch: impl Fn() -> Contents + Send + Sync + RefUnwindSafe + 'static,
    ) -> Source {
        Source::of(Supply::Deferred { size, fetch: Arc::new(fetch), fetched: OnceLock::new() })
    }

    fn of(supply: Supply) -> Source {
        Source { supply, parse: OnceLock::new(), lines: OnceLock::new() }
    }

    pub fn contents(&self) -> &Contents {
        match &self.supply {
            Supply::Given(contents) => contents,
            Supply::Deferred { fetch, fetched, .. } => fetched.get_or_init(|| fetch()),
        }
    }

    /// The contents, if having them costs nothing.
    pub(crate) fn at_hand(&self) -> Option<&Contents> {
        match &self.supply {
            Supply::Given(contents) => Some(contents),
            Supply::Deferred { fetched, .. } => fetched.get(),
        }
    }

    /// The text, without keeping it if it has to be fetched.
    pub fn transient_text(&self) -> Arc<str> {
        match &self.supply {
            Supply::Deferred { fetch, .. } if self.at_hand().is_none() => fetch(),
            _ => self.contents().clone(),
        }
        .unwrap_or_default()
    }

    #[doc(hidden)]
    pub fn glimpse(&self) -> Arc<str> {
        self.transient_text()
    }

    pub(crate) fn is_deferred(&self) -> bool {
        matches!(self.supply, Supply::Deferred { .. })
    }

    /// Empty if it could not be read.
    pub fn text(&self) -> &str {
        self.contents().as_deref().unwrap_or_default()
    }

    /// Why there is no text, if there is none.
    pub fn refusal(&self) -> Option<&str> {
        self.contents().as_ref().err().map(String::as_str)
    }

    /// In bytes. Nothing is fetched for this.
    pub fn size(&self) -> usize {
        match self.supply {
            Supply::Given(_) => self.text().len(),
            Supply::Deferred { size, .. } => size,
        }
    }

    pub(crate) fn parse(&self) -> &Parse {
        self.parse.get_or_init(|| Parse::on_threads(self.text(), parallel::threads()))
    }

    pub(crate) fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(self.text()))
    }

    /// This source with what it can take over from `old`; `None` if it is known to be the same.
    pub(crate) fn succeeding(self, old: &Source) -> Option<Source> {
        let Some(contents) = self.at_hand() else { return Some(self) };
        if old.at_hand() == Some(contents) {
            return None;
        }
        let parse = old.parse.get().map(|parse| parse.reparse(old.text(), self.text()));
        Some(Source { parse: parse.map_or_else(OnceLock::new, OnceLock::from), ..self })
    }
}

impl std::fmt::Debug for Source {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} bytes", self.size())
    }
}
