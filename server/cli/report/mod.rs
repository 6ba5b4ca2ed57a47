//! The findings of a check, and the formats that they are printed in.

mod data;
mod human;
mod sarif;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::{Database, Decl, Diagnostic, File, Severity, mapping};
pub use runtime::wording::count;
use syntax::{Encoding, LineCol};

pub use self::data::DataFindings;
use self::data::Origin;
use super::printable;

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

pub struct Finding {
    /// As reached from the argument.
    pub path: String,
    pub file: PathBuf,
    pub text: Arc<str>,
    /// Both count from 1, in characters.
    pub start: LineCol,
    pub end: LineCol,
    /// The declaration or mapping entry that it is in.
    pub within: String,
    pub diagnostic: Diagnostic,
    /// Of a finding in an exchange file.
    origin: Option<Origin>,
}

impl Finding {
    pub fn new(db: &Database, file: File, shown: &Path, diagnostic: &Diagnostic) -> Finding {
        let (text, range) = (file.source(db).transient_text(), diagnostic.range);
        let [start, end] = [range.start(), range.end()].map(|offset| {
            let place = file.lines(db).line_col(&text, offset, Encoding::Chars);
            LineCol { line: place.line + 1, col: place.col + 1 }
        });
        let entry = || {
            mapping::parsed(db, file)?
                .entities
                .iter()
                .find(|it| it.range.contains_range(range))?
                .entity
                .as_ref()
        };
        let within = Decl::at(db, file, range.start())
            .map(|decl| decl.name(db))
            .or_else(|| Some(&entry()?.name.text));
        let origin = Origin::of(db, file, diagnostic);
        Finding {
            path: shown.display().to_string(),
            file: file.path(db).to_owned(),
            text,
            start,
            end,
            within: origin.as_ref().map_or(within.unwrap_or_default().to_owned(), Origin::within),
            diagnostic: diagnostic.clone(),
            origin,
        }
    }

    /// With the place of the rule that it is about, for formats that have no other room for that.
    fn full_message(&self) -> String {
        match self.origin.as_ref().and_then(|it| it.rule.as_ref()) {
            Some(rule) => {
                format!("{} ({}:{})", self.diagnostic.message, rule.path, rule.start.line)
            }
            None => self.diagnostic.message.clone(),
        }
    }
}

pub fn render(format: Format, findings: &[Finding]) -> String {
    let line = match format {
        Format::Human => return human::render(findings),
        Format::Sarif => return sarif::render(findings),
        Format::Concise => concise,
        Format::Json => json,
        Format::Github => github,
    };
    findings.iter().map(|finding| line(finding) + "\n").collect()
}

fn concise(finding @ Finding { path, start, diagnostic, .. }: &Finding) -> String {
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
    let file =
        data(path.strip_prefix("./").unwrap_or(path)).replace(':', "%3A").replace(',', "%2C");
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

pub fn summary(findings: &[Finding], files: usize, in_baseline: usize) -> String {
    let tally = |severity: Severity| {
        let number = findings.iter().filter(|it| it.diagnostic.severity == severity).count();
        (number > 0).then(|| {
            count(number, if severity == Severity::Info { "note" } else { severity.name() })
        })
    };
    let tallies: Vec<_> = Severity::ALL.into_iter().filter_map(tally).collect();
    let found = if tallies.is_empty() { "no problems".into() } else { tallies.join(", ") };
    let known = if in_baseline > 0 {
        format!(" ({in_baseline} more in the baseline)")
    } else {
        String::new()
    };
    format!("checked {}: {found}{known}", count(files, "file"))
}
