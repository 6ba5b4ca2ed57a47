//! The formats that findings are printed in.

mod human;
mod sarif;

use analysis::Severity;
pub use runtime::wording::count;

use super::printable;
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
