//! Adds a version to an existing changes file (ELF 5005), and leaves every line that it has as it is.

use std::path::Path;

use saphyr_parser::{Event, Parser};

use super::yaml::ItemForm;
use crate::diff::review::{Review, Section};

/// A text with one more version, and what was added.
#[derive(Debug)]
#[non_exhaustive]
pub struct Extended {
    pub text: String,
    pub version: u32,
    /// The schema or the module.
    pub name: String,
}

impl Review {
    /// The changes file at `path` with this review's changes to its schema or mapping, or `None` if there
    /// are none to add. `text` is empty for a new file. `version` and `form` override what the schemas
    /// and the file suggest.
    pub fn extend_history(
        &self,
        path: &Path,
        text: &str,
        version: Option<u32>,
        form: Option<ItemForm>,
    ) -> Result<Option<Extended>, String> {
        let history = History::read(text)?;
        let Some(section) = self.section_for(path, &history)? else { return Ok(None) };
        let form = form.or(history.form).unwrap_or_default();
        let latest = history.versions.iter().max().copied();
        let stated = version.or(section.version);
        // The same command, run again, would otherwise add the same changes under the next number.
        let is_listed = |&listed: &u32| {
            let written = section.version_item(listed, form);
            let lines: Vec<_> = text.lines().map(str::trim).collect();
            let is_same =
                |found: &[&str]| found.iter().copied().eq(written.iter().map(|line| line.trim()));
            lines.windows(written.len()).any(is_same)
        };
        if stated.or(latest).as_ref().is_some_and(is_listed) {
            return Ok(None);
        }

        let next = latest.map(|latest| latest.saturating_add(1));
        let version = stated.or(next).unwrap_or(section.number());
        if history.versions.contains(&version) {
            return Err(format!(
                "it already has version {version}; give another with `--schema-version`"
            ));
        }
        let text = match history.schema {
            Some(_) => history.insert(text, section.version_item(version, form)),
            None => with_lines(text, text.len(), &section.document(version, form)),
        };
        // Read the result back, so that an unusual layout is refused and not damaged.
        let expected: Vec<_> = history.versions.iter().copied().chain([version]).collect();
        if !History::read(&text).is_ok_and(|extended| extended.versions == expected) {
            return Err("its layout is not one that a version can be added to".into());
        }
        Ok(Some(Extended { text, version, name: section.name.clone() }))
    }

    /// The changes that belong in the changes file at `path`.
    fn section_for(&self, path: &Path, history: &History) -> Result<Option<&Section>, String> {
        let lower = |name: Option<&std::ffi::OsStr>| {
            name.unwrap_or_default().to_string_lossy().to_ascii_lowercase()
        };
        let (file, folder) =
            (lower(path.file_name()), lower(path.parent().and_then(Path::file_name)));
        let stem = file.split('.').next().unwrap_or_default();
        let is_mapping = stem == "mapping" || history.has_mappings && !history.has_schema_changes;
        let named = |name: &str, is_mapping: bool| {
            let mut sections =
                self.sections.iter().filter(|section| section.is_mapping == is_mapping);
            sections.find(|section| section.name.eq_ignore_ascii_case(name))
        };
        if let Some(schema) = &history.schema {
            let module = schema.to_ascii_lowercase();
            let module =
                module.strip_suffix("_arm").or(module.strip_suffix("_mim")).unwrap_or(&module);
            return Ok(if is_mapping { named(module, true) } else { named(schema, false) });
        }
        // A new file is known by its name: `arm.changes.yaml` in a module's folder, or `schema.changes.yaml`.
        let by_name = match stem {
            "mapping" => named(&folder, true),
            "arm" | "mim" => named(&format!("{folder}_{stem}"), false),
            _ => named(stem, false),
        };
        let suits = |section: &&Section| match stem {
            "mapping" => section.is_mapping,
            "arm" | "mim" => section.name.to_ascii_lowercase().ends_with(stem),
            _ => true,
        };
        match (by_name, &self.sections.iter().filter(suits).collect::<Vec<_>>()[..]) {
            (Some(section), _) | (None, &[section]) => Ok(Some(section)),
            (None, []) => Ok(None),
            _ => {
                Err("several schemas have changed, and it names none; start it with `schema: NAME`"
                    .into())
            }
        }
    }
}

/// What a changes file holds, and where its list of versions is. Lines count from 0.
#[derive(Default)]
struct History {
    schema: Option<String>,
    versions: Vec<u32>,
    form: Option<ItemForm>,
    has_mappings: bool,
    has_schema_changes: bool,
    /// The line of the key `versions`.
    list_line: Option<usize>,
    /// The line of the first key of the first version.
    item_line: Option<usize>,
    /// The line of the next key after `versions`.
    next_line: Option<usize>,
}

/// A mapping or a sequence that is being read.
enum Open {
    /// Holds the last key, until its value has been read.
    Mapping(Option<String>),
    Sequence,
}

impl History {
    fn read(text: &str) -> Result<History, String> {
        let (mut history, mut open, mut documents) = (History::default(), Vec::new(), 0);
        let mut has_content = false;
        let mut anchored = std::collections::HashMap::new();
        for event in Parser::new_from_str(text) {
            let (event, span) = event.map_err(|error| format!("it is not YAML: {error}"))?;
            let (line, depth) = (span.start.line().saturating_sub(1), open.len());
            if let Event::Scalar(scalar, _, anchor @ 1.., _) = &event {
                anchored.insert(*anchor, scalar.to_string());
            }
            let scalar = match &event {
                Event::Scalar(scalar, ..) => Some(&**scalar),
                Event::Alias(anchor) => anchored.get(anchor).map(String::as_str),
                Event::MappingStart(..) | Event::SequenceStart(..) => None,
                Event::MappingEnd | Event::SequenceEnd => {
                    open.pop();
                    continue;
                }
                Event::DocumentStart(_) => {
                    documents += 1;
                    continue;
                }
                _ => continue,
            };
            has_content |= scalar.is_none_or(|scalar| !matches!(scalar, "" | "~"));
            if let Some(Open::Mapping(pending)) = open.last_mut() {
                match pending.take() {
                    Some(key) => history.value(depth, &key, scalar),
                    None => history.key(depth, pending.insert(scalar.unwrap_or("").into()), line),
                }
            }
            match event {
                Event::MappingStart(..) => open.push(Open::Mapping(None)),
                Event::SequenceStart(..) => open.push(Open::Sequence),
                _ => {}
            }
        }
        if documents > 1 {
            return Err("it holds several YAML documents".into());
        }
        if has_content && history.schema.is_none() {
            return Err("it is not a changes file: it has no `schema`".into());
        }
        Ok(history)
    }

    fn key(&mut self, depth: usize, key: &str, line: usize) {
        match (depth, key) {
            (1, "versions") => self.list_line = Some(line),
            (1, _) if self.list_line.is_some() => self.next_line = self.next_line.or(Some(line)),
            (3, _) if self.list_line.is_some() => self.item_line = self.item_line.or(Some(line)),
            _ => {}
        }
        self.has_mappings |= depth == 3 && matches!(key, "mappings" | "changes");
        self.has_schema_changes |=
            depth == 3 && matches!(key, "additions" | "modifications" | "deletions");
    }

    fn value(&mut self, depth: usize, key: &str, scalar: Option<&str>) {
        match (depth, key) {
            (1, "schema") => self.schema = scalar.map(str::to_owned),
            (3, "version") => {
                self.versions.extend(scalar.and_then(|text| text.parse::<u32>().ok()))
            }
            (_, "interfaced_items") => {
                self.form = Some(if scalar.is_some() { ItemForm::Single } else { ItemForm::List });
            }
            _ => {}
        }
    }

    /// Adds the lines of `item` to the end of the list of versions.
    fn insert(&self, text: &str, item: Vec<String>) -> String {
        let lines: Vec<_> = text.split_inclusive('\n').collect();

        // Indent the new item like the first one.
        let dash = self.item_line.and_then(|line| {
            let before = lines.get(..=line)?.iter().rev();
            before.copied().find(|line| line.trim_start().starts_with('-'))
        });
        let indent = dash.map_or("", |line| &line[..line.len() - line.trim_start().len()]);
        let head = self.list_line.is_none().then(|| "versions:".to_owned());
        let indented = item.iter().map(|line| format!("{indent}{line}"));
        let added: Vec<_> = head.into_iter().chain(indented).collect();

        // Blank lines and remarks at the margin belong to what follows.
        let is_filler = |line: &&str| line.trim().is_empty() || line.starts_with(['#', '.']);
        let within = &lines[..self.next_line.unwrap_or(lines.len()).min(lines.len())];
        let end = within.iter().rposition(|line| !is_filler(line)).map_or(0, |last| last + 1);
        let mut kept: Vec<_> = lines.iter().map(|&line| line.to_owned()).collect();
        // `versions: []` must lose its brackets.
        if self.item_line.is_none()
            && let Some(line) = self.list_line.and_then(|index| kept.get_mut(index))
        {
            *line = line.replacen(" []", "", 1);
        }
        with_lines(&kept.concat(), kept[..end].concat().len(), &added)
    }
}

/// `text` with `lines` put in at `offset`, which is the start of a line or the end.
fn with_lines(text: &str, offset: usize, lines: &[String]) -> String {
    let (before, after) = text.split_at(offset);
    let ending = syntax::line_ending(text);
    let gap = if before.is_empty() || before.ends_with('\n') { "" } else { ending };
    // A file that holds only the start of a document needs no second one.
    let has_start = before.lines().any(|line| line.trim_end() == "---");
    let lines = lines.iter().filter(|line| !(has_start && *line == "---"));
    let added: String = lines.flat_map(|line| [line, ending]).collect();
    [before, gap, &added, after].concat()
}
