//! A fault, and the ways to mend it.

use syntax::{Key, Repair, TextRange, TextSize};

use crate::{File, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Hint,
    Info,
    Warning,
    Error,
}

impl Severity {
    pub const ALL: [Severity; 4] =
        [Severity::Error, Severity::Warning, Severity::Info, Severity::Hint];

    pub fn name(self) -> &'static str {
        match self {
            Severity::Hint => "hint",
            Severity::Info => "info",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub rule: Rule,
    pub severity: Severity,
    pub range: TextRange,
    pub message: String,
    pub fixes: Vec<Fix>,
}

/// A way to mend a fault. All but the first are worked out into edits only when an editor asks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fix {
    Edit(Repair),
    /// Import the name into the schema that the fault is in.
    Import(Key),
    /// Import the name into the first schema of a file: a mapping's ARM or MIM.
    ImportInto(File, Key),
    /// Take the item that the fault is on out of its list.
    RemoveImport,
    /// Add an entry to a mapping file for the ARM entity, attribute or select member that the fault is on.
    AddEntry(File),
    /// Insert the steps that lead to the one that the fault is on.
    Connect,
}

impl Diagnostic {
    pub fn new(rule: Rule, range: TextRange, message: String) -> Diagnostic {
        Diagnostic { rule, severity: rule.info().level, range, message, fixes: Vec::new() }
    }

    pub(crate) fn fix(&mut self, fix: Fix) -> &mut Self {
        self.fixes.push(fix);
        self
    }

    pub(crate) fn edit(&mut self, title: String, range: TextRange, text: String) -> &mut Self {
        self.fix(Fix::Edit(Repair { title, range, text }))
    }

    /// Offers to put `text` where the fault is.
    pub(crate) fn replace_with(&mut self, text: &str) -> &mut Self {
        self.edit(format!("Change to `{text}`"), self.range, text.to_owned())
    }

    pub(crate) fn suggest(&mut self, name: Option<&str>) -> &mut Self {
        if let Some(name) = name {
            self.message.push_str(&format!("; did you mean `{name}`?"));
            self.replace_with(name);
        }
        self
    }

    pub(crate) fn moved_by(&self, offset: TextSize) -> Diagnostic {
        let mut moved = Diagnostic { range: self.range + offset, ..self.clone() };
        for fix in &mut moved.fixes {
            if let Fix::Edit(repair) = fix {
                repair.range += offset;
            }
        }
        moved
    }
}
