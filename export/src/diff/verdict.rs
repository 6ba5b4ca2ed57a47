//! What a change does to existing data, and why.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    #[default]
    Safe,
    /// A population stays valid, but an exchange file (ISO 10303-21) must write it differently. An
    /// old file is refused, never misread.
    Rewrite,
    /// A valid population cannot be shown to stay valid, or an old file would be misread.
    Breaking,
}

impl Mark {
    pub fn of(breaking: bool, rewrite: bool) -> Mark {
        match (breaking, rewrite) {
            (true, _) => Mark::Breaking,
            (false, true) => Mark::Rewrite,
            (false, false) => Mark::Safe,
        }
    }
}

/// A mark, and the reason for it where the change itself does not show one.
#[derive(Clone, Debug, Default)]
pub struct Verdict {
    pub mark: Mark,
    pub reason: Option<String>,
}

impl Verdict {
    pub const SAFE: Verdict = Verdict { mark: Mark::Safe, reason: None };
    pub const BREAKING: Verdict = Verdict { mark: Mark::Breaking, reason: None };

    pub fn safe(reason: impl Into<String>) -> Verdict {
        Verdict { mark: Mark::Safe, reason: Some(reason.into()) }
    }

    pub fn rewrite(reason: impl Into<String>) -> Verdict {
        Verdict { mark: Mark::Rewrite, reason: Some(reason.into()) }
    }

    pub fn breaking(reason: impl Into<String>) -> Verdict {
        Verdict { mark: Mark::Breaking, reason: Some(reason.into()) }
    }

    pub fn is_breaking(&self) -> bool {
        self.mark == Mark::Breaking
    }

    /// The first verdict that has the worst mark. Verdicts after a breaking one are not computed.
    pub fn worst(verdicts: impl IntoIterator<Item = Verdict>) -> Verdict {
        let mut worst = Verdict::SAFE;
        for verdict in verdicts {
            worst = worst.or(|| verdict);
            if worst.is_breaking() {
                break;
            }
        }
        worst
    }

    /// The worse of two verdicts. With equal marks, the first that has a reason.
    pub fn or(self, other: impl FnOnce() -> Verdict) -> Verdict {
        if self.is_breaking() {
            return self;
        }
        let other = other();
        let says_more = other.mark == self.mark && self.reason.is_none();
        if other.mark > self.mark || says_more { other } else { self }
    }
}

/// `true` is breaking, and `false` is safe.
impl From<bool> for Verdict {
    fn from(breaking: bool) -> Verdict {
        if breaking { Verdict::BREAKING } else { Verdict::SAFE }
    }
}
