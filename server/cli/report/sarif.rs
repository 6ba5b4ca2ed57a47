//! Findings as a SARIF 2.1.0 log, for code-scanning services.

use analysis::{Rule, Severity};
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

const OPENING: &str = r#"{"$schema":"https://json.schemastore.org/sarif-2.1.0.json","version":"2.1.0","runs":[{"columnKind":"unicodeCodePoints","results":["#;

/// A log that is written one result to a line. The rules come last, when it is known which occur.
#[derive(Default)]
pub struct Log {
    /// In the order of their first results.
    rules: Vec<Rule>,
    /// The path of the last result, and its URI as a JSON string.
    last_uri: (String, String),
}

impl Log {
    pub fn add(
        &mut self,
        finding @ Finding { path, start, end, diagnostic, .. }: &Finding,
        out: &mut String,
    ) {
        *out += if self.rules.is_empty() { OPENING } else { "," };
        let index = self.rules.iter().position(|&rule| rule == diagnostic.rule);
        let index = index.unwrap_or_else(|| {
            self.rules.push(diagnostic.rule);
            self.rules.len() - 1
        });
        if self.last_uri.1.is_empty() || self.last_uri.0 != *path {
            self.last_uri = (path.clone(), json!(uri(path)).to_string());
        }
        let region = format!(
            r#"{{"startLine":{},"startColumn":{},"endLine":{},"endColumn":{}}}"#,
            start.line, start.col, end.line, end.col
        );
        let (code, level) = (diagnostic.rule.code(), level(diagnostic.severity));
        let (text, uri) = (json!(plain(&finding.full_message())), &self.last_uri.1);
        *out += "\n";
        *out += &format!(
            r#"{{"ruleId":"{code}","ruleIndex":{index},"level":"{level}","message":{{"text":{text}}},"locations":[{{"physicalLocation":{{"artifactLocation":{{"uri":{uri}}},"region":{region}}}}}]}}"#
        );
    }

    pub fn end(&self, out: &mut String) {
        if self.rules.is_empty() {
            *out += OPENING;
        }
        let mut rules = Vec::new();
        for info in self.rules.iter().map(|rule| rule.info()) {
            rules.push(json!({
                "id": info.code,
                "shortDescription": { "text": plain(info.summary) },
                "fullDescription": { "text": plain(info.explanation) },
                "defaultConfiguration": { "level": level(info.level) },
            }));
        }
        let driver =
            json!({ "name": "express-lsp", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
        *out += &format!("\n],\"tool\":{{\"driver\":{driver}}}}}]}}\n");
    }
}
