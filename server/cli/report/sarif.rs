//! Findings as a SARIF 2.1.0 log, for code-scanning services.

use std::collections::BTreeSet;

use analysis::Severity;
use serde_json::json;
use tower_lsp::lsp_types::Url;

use super::Finding;

fn level(severity: Severity) -> &'static str {
    if severity >= Severity::Warning { severity.name() } else { "note" }
}

/// A relative path stays relative, as services resolve it against their checkout.
fn uri(path: &str) -> String {
    if let Ok(absolute) = Url::from_file_path(path) {
        return absolute.into();
    }
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let escape = |byte: u8| match byte {
        b'/' | b'.' | b'-' | b'_' | b'~' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    path.trim_start_matches("./").bytes().map(escape).collect()
}

/// In a SARIF message, `[text](target)` is a link and `{0}` is a placeholder.
fn plain(text: &str) -> String {
    text.replace("](", "\\](").replace('{', "{{").replace('}', "}}")
}

pub fn render(findings: &[Finding]) -> String {
    let rules: Vec<_> =
        findings.iter().map(|it| it.diagnostic.rule).collect::<BTreeSet<_>>().into_iter().collect();
    let descriptors = rules.iter().map(|rule| {
        let info = rule.info();
        json!({
            "id": info.code,
            "shortDescription": { "text": plain(info.summary) },
            "fullDescription": { "text": plain(info.explanation) },
            "defaultConfiguration": { "level": level(info.level) },
        })
    });
    let results = findings.iter().map(|finding @ Finding { path, start, end, diagnostic, .. }| {
        let region = json!({ "startLine": start.line, "startColumn": start.col, "endLine": end.line, "endColumn": end.col });
        json!({
            "ruleId": diagnostic.rule.code(),
            "ruleIndex": rules.binary_search(&diagnostic.rule).unwrap_or_default(),
            "level": level(diagnostic.severity),
            "message": { "text": plain(&finding.full_message()) },
            "locations": [{ "physicalLocation": { "artifactLocation": { "uri": uri(path) }, "region": region } }],
        })
    });
    let driver = json!({ "name": "express-lsp", "version": env!("CARGO_PKG_VERSION"), "rules": descriptors.collect::<Vec<_>>() });
    let run = json!({ "tool": { "driver": driver }, "columnKind": "unicodeCodePoints", "results": results.collect::<Vec<_>>() });
    format!(
        "{:#}\n",
        json!({ "$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run] })
    )
}
