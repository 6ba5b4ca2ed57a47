//! A report for people to read.

use crate::diff::review::{Action, Entry, Kind, Part, Review, Section, Subject, Words};
use crate::diff::verdict::Mark;

/// Two texts that together are longer than this stand on lines of their own.
const LONGEST_INLINE: usize = 70;
/// How many of the places that differ are shown for one rule or body.
pub(super) const MOST_PLACES: usize = 10;
/// How many characters are shown at either end of a long run of words.
const KEPT_AT_ENDS: usize = 80;
/// The name of a schema in a string is cut if it is longer than this.
const LONGEST_SCHEMA: usize = 24;
const INDENT: &str = "          ";

impl Review {
    /// The report as lines of plain text.
    pub fn human(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for section in self.sections_to_show() {
            if !lines.is_empty() {
                lines.push(String::new());
            }
            lines.push(title(section));
            for entry in section.entries_to_show() {
                let (sign, mark) = (sign(entry.action), mark(entry.own_mark()));
                lines.push(format!("  {sign} {}{mark}", headline(entry)));
                lines.extend(entry.reason.iter().map(|reason| format!("      ({reason})")));
                for part in &entry.details {
                    lines.extend(detail(part));
                    lines.extend(part.reason.iter().map(|reason| format!("{INDENT}({reason})")));
                }
            }
        }
        lines
    }
}

pub(super) fn title(section: &Section) -> String {
    format!("{}{}", section.name, if section.is_mapping { " (mapping)" } else { "" })
}

fn sign(action: Action) -> char {
    match action {
        Action::Added => '+',
        Action::Removed => '-',
        Action::Modified => '~',
    }
}

fn mark(mark: Mark) -> &'static str {
    match mark {
        Mark::Safe => "",
        Mark::Rewrite => "  [rewrite]",
        Mark::Breaking => "  [breaking]",
    }
}

pub(super) fn headline(entry: &Entry) -> String {
    let mut keyword = entry.kind.keyword();
    if matches!(entry.kind, Subject::Express(Kind::Use | Kind::Reference)) {
        keyword = keyword.replace('_', " ");
    }
    let fate = fate(&entry.renamed_from, &entry.moved_from, &entry.moved_to);
    format!("{keyword} {}{fate}", entry.name)
}

/// Says in parentheses how something was renamed or moved.
pub(super) fn fate(
    renamed_from: &Option<String>,
    moved_from: &Option<String>,
    moved_to: &Option<String>,
) -> String {
    let mut text = String::new();
    for (words, name) in
        [("renamed from", renamed_from), ("moved from", moved_from), ("moved to", moved_to)]
    {
        if let Some(name) = name {
            text += &format!(" ({words} {name})");
        }
    }
    text
}

fn detail(part: &Part) -> Vec<String> {
    let name = part.name.as_ref().map_or(String::new(), |name| format!(" {name}"));
    let fate = fate(&part.renamed_from, &part.moved_from, &part.moved_to);
    let head = format!("      {} {}{name}{fate}", sign(part.action), part.noun());
    let mark = mark(part.mark());
    if !part.words.is_empty() {
        let place = |words: &Words| format!("{INDENT}line {}: {}", words.line, marked(words));
        let mut lines = vec![head + mark];
        lines.extend(part.words.iter().take(MOST_PLACES).map(place));
        let more = part.words.len().saturating_sub(MOST_PLACES);
        if more > 0 {
            lines.push(format!("{INDENT}and {more} more"));
        }
        return lines;
    }
    match (&part.old, &part.new) {
        (Some(old), Some(new)) if old == new => vec![format!("{head}: {new}{mark}")],
        (Some(old), Some(new)) if old.len() + new.len() > LONGEST_INLINE => {
            vec![head + mark, format!("{INDENT}was: {old}"), format!("{INDENT}now: {new}")]
        }
        (Some(old), Some(new)) => vec![format!("{head}: {old} -> {new}{mark}")],
        (Some(text), None) | (None, Some(text)) => vec![format!("{head}: {text}{mark}")],
        (None, None) => vec![head + mark],
    }
}

/// A place that differs, marked as `git diff --word-diff` marks it.
fn marked(words: &Words) -> String {
    let within = |opener: &str, text: &str, closer: &str| match text {
        "" => String::new(),
        _ => format!("{opener}{}{closer}", shortened(text)),
    };
    let (old, new) = (within("[-", &words.old, "-]"), within("{+", &words.new, "+}"));
    format!("{}{old}{new}{}", shortened(&words.before), shortened(&words.after))
}

/// Cuts long schema names in strings. That of an application protocol can fill a line, and is
/// repeated in every type name.
fn without_long_schema_names(text: &str) -> String {
    let shortened = |piece: &str| match piece.split_once('.') {
        Some((schema, rest)) if schema.len() > LONGEST_SCHEMA && syntax::is_identifier(schema) => {
            format!("{}….{rest}", &schema[..LONGEST_SCHEMA / 2])
        }
        _ => piece.to_owned(),
    };
    text.split('\'').map(shortened).collect::<Vec<_>>().join("'")
}

/// A long text with its middle left out.
pub(super) fn shortened(text: &str) -> String {
    let text = without_long_schema_names(text);
    if text.len() <= 3 * KEPT_AT_ENDS {
        return text;
    }
    let start = &text[..text.floor_char_boundary(KEPT_AT_ENDS)];
    let end = &text[text.floor_char_boundary(text.len() - KEPT_AT_ENDS)..];
    let start = start.rsplit_once(' ').map_or(start, |(whole, _)| whole);
    format!("{start} ... {}", end.split_once(' ').map_or(end, |(_, whole)| whole))
}
