//! The formats that findings are printed in.

mod human;
mod sarif;

use std::borrow::Borrow;

use analysis::Severity;
pub use runtime::wording::count;

use super::{print, printable};
use crate::findings::Finding;
use crate::findings::data::{self, Origin};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// With excerpts of the source
    Human,
    /// One line each
    Concise,
    /// One JSON object per line
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// SARIF 2.1.0
    Sarif,
}

/// How much text is gathered before it is printed.
const BUFFER_SIZE: usize = 64 << 10;

/// Prints findings as they come, so that a million take no more memory than a few. `F` is a
/// finding, or a reference to one.
pub struct Printer<F> {
    format: Format,
    buffer: String,
    groups: human::Groups<F>,
    log: sarif::Log,
    pub counts: Counts,
}

impl<F: Borrow<Finding> + Sync> Printer<F> {
    pub fn new(format: Format) -> Printer<F> {
        let (buffer, log, counts) = Default::default();
        Printer { format, buffer, groups: human::Groups::new(), log, counts }
    }

    pub fn add(&mut self, finding: F) -> Result<(), String> {
        self.counts.0[finding.borrow().diagnostic.severity as usize] += 1;
        match self.format {
            Format::Human => self.groups.add(finding),
            Format::Sarif => self.log.add(finding.borrow(), &mut self.buffer),
            Format::Concise => self.buffer += &(concise(finding.borrow()) + "\n"),
            Format::Json => self.buffer += &(json(finding.borrow()) + "\n"),
            Format::Github => self.buffer += &(github(finding.borrow()) + "\n"),
        }
        if self.buffer.len() < BUFFER_SIZE { Ok(()) } else { self.flush() }
    }

    /// Prints all that has been added. In the human format, this closes the groups.
    pub fn flush(&mut self) -> Result<(), String> {
        self.buffer += &self.groups.render();
        let printed = print(self.buffer.as_bytes());
        self.buffer.clear();
        printed
    }

    pub fn finish(mut self) -> Result<(), String> {
        if self.format == Format::Sarif {
            self.log.end(&mut self.buffer);
        }
        self.flush()
    }
}

pub fn print_all(format: Format, findings: &[Finding]) -> Result<Counts, String> {
    let mut printer = Printer::new(format);
    for finding in findings {
        printer.add(finding)?;
    }
    let counts = printer.counts;
    printer.finish().map(|()| counts)
}

pub fn concise(finding @ Finding { path, start, diagnostic, .. }: &Finding) -> String {
    let (severity, code) = (diagnostic.severity.name(), diagnostic.rule.code());
    printable(&format!(
        "{path}:{}:{}: {severity}[{code}]: {}",
        start.line,
        start.col,
        finding.full_message()
    ))
}

fn json(Finding { path, start, end, diagnostic, origin, .. }: &Finding) -> String {
    #[derive(serde::Serialize)]
    struct Line<'a> {
        path: &'a str,
        line: u32,
        column: u32,
        end_line: u32,
        end_column: u32,
        severity: &'a str,
        code: &'a str,
        message: &'a str,
        #[serde(flatten)]
        origin: Option<data::Keys<'a>>,
    }
    let (severity, code, message) =
        (diagnostic.severity.name(), diagnostic.rule.code(), &diagnostic.message);
    let line = Line {
        path,
        line: start.line,
        column: start.col,
        end_line: end.line,
        end_column: end.col,
        severity,
        code,
        message,
        origin: origin.as_ref().map(Origin::keys),
    };
    serde_json::to_string(&line).unwrap_or_default()
}

fn github(finding @ Finding { path, start, end, diagnostic, .. }: &Finding) -> String {
    let data =
        |text: &str| printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"));
    // GitHub knows a file by its path in the repository, on every system.
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let file =
        data(path.strip_prefix("./").unwrap_or(&path)).replace(':', "%3A").replace(',', "%2C");
    let level = if diagnostic.severity >= Severity::Warning {
        diagnostic.severity.name()
    } else {
        "notice"
    };
    // GitHub takes columns only within one line.
    let columns = if start.line == end.line {
        format!(",col={},endColumn={}", start.col, end.col)
    } else {
        String::new()
    };
    format!(
        "::{level} file={file},line={},endLine={}{columns},title={}::{}",
        start.line,
        end.line,
        diagnostic.rule.code(),
        data(&finding.full_message())
    )
}

/// How many findings there are of each severity.
#[derive(Clone, Copy, Default)]
pub struct Counts([usize; Severity::ALL.len()]);

impl Counts {
    pub fn total(self) -> usize {
        self.0.iter().sum()
    }

    pub fn worst(self) -> Option<Severity> {
        Severity::ALL.into_iter().filter(|&severity| self.0[severity as usize] > 0).max()
    }

    pub fn summary(self, files: usize, in_baseline: usize) -> String {
        let mut tallies = Vec::new();
        for severity in Severity::ALL {
            let noun = if severity == Severity::Info { "note" } else { severity.name() };
            if self.0[severity as usize] > 0 {
                tallies.push(count(self.0[severity as usize], noun));
            }
        }
        let found = if tallies.is_empty() { "no problems".into() } else { tallies.join(", ") };
        let known = match in_baseline {
            0 => String::new(),
            _ => format!(" ({in_baseline} more in the baseline)"),
        };
        format!("checked {}: {found}{known}", count(files, "file"))
    }
}
