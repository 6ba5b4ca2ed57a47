//! A report in the EXPRESS changes format (ELF 5005), with one YAML document for each schema or mapping.

use crate::diff::review::{Action, Entry, Kind, Part, Review, Section, Subject};
use crate::diff::verdict::Mark;

/// How `interfaced_items` is written. No one form suits both the standard and its best-known reader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ItemForm {
    /// A list, as the schema of ELF 5005 demands.
    #[default]
    List,
    /// One entry for each item, with its name as a string, as Expressir demands.
    Single,
}

impl Review {
    /// `version` overrides the number that each schema has or implies.
    pub fn yaml(&self, version: Option<u32>, form: ItemForm) -> Vec<String> {
        let document =
            |section: &Section| section.document(version.unwrap_or(section.number()), form);
        self.sections.iter().flat_map(document).collect()
    }
}

impl Section {
    /// The number of the newer version, if there is no changes file to count on from.
    pub(crate) fn number(&self) -> u32 {
        self.version.unwrap_or(2)
    }

    pub(super) fn document(&self, version: u32, form: ItemForm) -> Vec<String> {
        let head = ["---".into(), format!("schema: {}", scalar(&self.name)), "versions:".into()];
        head.into_iter().chain(self.version_item(version, form)).collect()
    }

    /// The lines of one item of `versions`.
    pub(super) fn version_item(&self, version: u32, form: ItemForm) -> Vec<String> {
        let mut lines = vec![format!("- version: {version}")];
        if self.is_mapping {
            lines.push("  mappings:".into());
            for entry in &self.entries {
                lines.push(format!("  - name: {}", scalar(&entry.name)));
                lines
                    .push(format!("    description: {}", scalar(&sentences(entry, "the mapping"))));
            }
            return lines;
        }
        let is_whole = |entry: &&Entry| entry.kind == Subject::Express(Kind::Schema);
        let (whole, parts): (Vec<_>, Vec<_>) = self.entries.iter().partition(is_whole);
        for entry in whole {
            lines.push(format!("  description: {}", scalar(&sentences(entry, "the schema"))));
        }
        let lists = [
            ("additions", Action::Added),
            ("modifications", Action::Modified),
            ("deletions", Action::Removed),
        ];
        for (heading, action) in lists {
            let items: Vec<_> = parts.iter().flat_map(|entry| items(entry, action, form)).collect();
            if !items.is_empty() {
                lines.push(format!("  {heading}:"));
            }
            lines.extend(items);
        }
        lines
    }
}

/// Describes all the changes of `entry` in one text. `noun` is what it is called, as in "the schema".
fn sentences(entry: &Entry, noun: &str) -> String {
    match entry.details[..] {
        [] => marked(format!("{} {noun}", verb(entry.action)), entry.own_mark()),
        _ => entry.details.iter().map(sentence).collect::<Vec<_>>().join("; "),
    }
}

/// The lines of `entry` in the list for `action`.
fn items(entry: &Entry, action: Action, form: ItemForm) -> Vec<String> {
    // The format lists an import's new items among the additions, and its lost ones among the deletions.
    let (mut interfaced, mut others): (Vec<_>, Vec<_>) =
        entry.details.iter().partition(|part| part.kind == "item");
    interfaced.retain(|part| part.action == action);
    others.retain(|_| entry.action == action);
    // A modification is listed only for its details, unless it is a rename.
    let stands_alone =
        entry.action == action && (action != Action::Modified || entry.renamed_from.is_some());
    if interfaced.is_empty() && others.is_empty() && !stands_alone {
        return Vec::new();
    }
    let own = if stands_alone { entry.own_mark() } else { Mark::Safe };
    if form == ItemForm::List || interfaced.is_empty() {
        return item(entry, own, &others, &interfaced, form);
    }
    // The first entry takes the description.
    let mut lines = Vec::new();
    for one in interfaced.chunks(1) {
        lines.extend(item(entry, own, &std::mem::take(&mut others), one, form));
    }
    lines
}

/// One item of a list. `own` is the mark of the entry itself, `interfaced` the items of an import, and
/// `others` its other details.
fn item(
    entry: &Entry,
    own: Mark,
    others: &[&Part],
    interfaced: &[&Part],
    form: ItemForm,
) -> Vec<String> {
    let mut description =
        Vec::from_iter(entry.renamed_from.iter().map(|old| format!("Rename from '{old}'")));
    description.extend(others.iter().copied().map(sentence));
    let mark = interfaced.iter().map(|part| part.mark()).fold(own, Mark::max);
    if others.iter().all(|part| part.mark() < mark) {
        description.extend(effect(mark).map(|effect| format!("This {effect}")));
    }
    let mut lines = vec![
        format!("  - type: {}", entry.kind.keyword()),
        format!("    name: {}", scalar(&entry.name)),
    ];
    let mut list = |key: &str, values: &[String]| {
        if !values.is_empty() {
            lines.push(format!("    {key}:"));
        }
        lines.extend(values.iter().map(|value| format!("    - {}", scalar(value))));
    };
    list("description", &description);
    let names: Vec<_> = interfaced.iter().filter_map(|part| part.name.clone()).collect();
    match (form, &names[..]) {
        (ItemForm::Single, [name]) => lines.push(format!("    interfaced_items: {}", scalar(name))),
        _ => list("interfaced_items", &names),
    }
    for (key, schema) in [("moved_from", &entry.moved_from), ("moved_to", &entry.moved_to)] {
        if let Some(schema) = schema {
            lines.extend([format!("    {key}:"), format!("      schema: {}", scalar(schema))]);
        }
    }
    lines
}

pub(super) fn verb(action: Action) -> &'static str {
    match action {
        Action::Added => "Add",
        Action::Removed => "Remove",
        Action::Modified => "Change",
    }
}

/// A mark in words, for a description. The format has no field for marks, and allows no extra fields.
fn effect(mark: Mark) -> Option<&'static str> {
    match mark {
        Mark::Safe => None,
        Mark::Rewrite => Some("needs exchange files rewritten"),
        Mark::Breaking => Some("can invalidate existing data"),
    }
}

fn marked(sentence: String, mark: Mark) -> String {
    sentence + &effect(mark).map_or(String::new(), |effect| format!(" ({effect})"))
}

fn sentence(part: &Part) -> String {
    let name = part.name.as_ref().map_or(String::new(), |name| format!(" '{name}'"));
    if let Some(old) = &part.renamed_from {
        return marked(format!("Rename {} '{old}' to{name}", part.noun()), part.mark());
    }
    // A history names a rule, a derivation or a path, and leaves its text to the schema or the mapping.
    let is_code = matches!(part.kind, "where_rule" | "derived_attribute") && !name.is_empty()
        || part.kind == "reference_path";
    let texts = match (&part.old, &part.new) {
        _ if is_code => String::new(),
        (Some(old), Some(new)) => format!(" from {old} to {new}"),
        (Some(text), None) | (None, Some(text)) if name.is_empty() => format!(" {text}"),
        _ => String::new(),
    };
    marked(format!("{} {}{name}{texts}", verb(part.action), part.noun()), part.mark())
}

/// `text` as a YAML scalar, quoted wherever some reader could take it for something else.
pub(super) fn scalar(text: &str) -> String {
    // YAML 1.1 reads these as other things.
    const RESERVED: [&str; 9] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];
    let is_plain = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && !text.ends_with(' ')
        && text.chars().all(|c| c.is_ascii_alphanumeric() || " _'()".contains(c))
        && !RESERVED.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_plain {
        return text.to_owned();
    }
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control()
            || matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}') =>
        {
            format!("\\u{:04x}", u32::from(c))
        }
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
