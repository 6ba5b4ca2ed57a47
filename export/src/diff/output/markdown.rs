//! A report in Markdown, for an editor or a review of changes.

use super::human::{MOST_PLACES, fate, headline, shortened, title};
use super::yaml::verb;
use crate::diff::review::{Part, Review, Words};
use crate::diff::verdict::Mark;

impl Review {
    /// The report as a Markdown document, starting with its summary.
    pub fn markdown(&self) -> String {
        let mut lines = vec![escaped(&self.summary())];
        if !self.faults.is_empty() {
            lines.push(String::new());
            lines.extend(self.faults.iter().map(|fault| format!("- {}", escaped(fault))));
        }
        for section in self.sections_to_show() {
            lines.push(format!("\n## {}\n", escaped(&title(section))));
            for entry in section.entries_to_show() {
                let (verb, headline) = (verb(entry.action), escaped(&headline(entry)));
                let marks = marks(entry.own_mark(), entry.reason.as_deref());
                lines.push(format!("- {verb} {headline}{marks}"));
                lines.extend(entry.details.iter().flat_map(detail));
            }
        }
        lines.join("\n") + "\n"
    }
}

fn marks(mark: Mark, reason: Option<&str>) -> String {
    let mark = match mark {
        Mark::Safe => "",
        Mark::Rewrite => " **rewrite**",
        Mark::Breaking => " **breaking**",
    };
    mark.to_owned() + &reason.map_or(String::new(), |reason| format!(" ({})", escaped(reason)))
}

fn detail(part: &Part) -> Vec<String> {
    let name = part.name.as_ref().map_or(String::new(), |name| format!(" {}", code(name)));
    let texts = match (&part.old, &part.new) {
        _ if !part.words.is_empty() => String::new(),
        (Some(old), Some(new)) => format!(" from {} to {}", code(old), code(new)),
        (Some(text), None) | (None, Some(text)) => format!(": {}", code(text)),
        (None, None) => String::new(),
    };
    let marks = marks(part.mark(), part.reason.as_deref());
    let fate = escaped(&fate(&part.renamed_from, &part.moved_from, &part.moved_to));
    let mut lines =
        vec![format!("  - {} {}{name}{fate}{texts}{marks}", verb(part.action), part.noun())];
    lines.extend(part.words.iter().take(MOST_PLACES).map(place));
    let more = part.words.len().saturating_sub(MOST_PLACES);
    if more > 0 {
        lines.push(format!("    - and {more} more"));
    }
    lines
}

fn place(words: &Words) -> String {
    let pieces = [("", &words.before), ("~~", &words.old), ("**", &words.new), ("", &words.after)];
    let shown = pieces.into_iter().filter(|(_, text)| !text.trim().is_empty());
    let shown = shown.map(|(mark, text)| format!("{mark}{}{mark}", code(&shortened(text.trim()))));
    format!("    - line {}: {}", words.line, shown.collect::<Vec<_>>().join(" "))
}

fn on_one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A code span. Its fence is longer than any run of backticks in `text`.
fn code(text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, pad) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{pad}{}{pad}{fence}", on_one_line(text))
}

/// `text` with Markdown's special characters escaped. An underscore inside a word needs no escape.
fn escaped(text: &str) -> String {
    let text: Vec<char> = on_one_line(text).chars().collect();
    let is_in_word = |at: usize| {
        at > 0 && [at - 1, at + 1].iter().all(|&i| text.get(i).is_some_and(|c| c.is_alphanumeric()))
    };
    let mut escaped = String::new();
    for (at, &c) in text.iter().enumerate() {
        if "\\`*[]<>&~|#!$:@".contains(c) || c == '_' && !is_in_word(at) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}
