//! The actions that write a mapping: adding the entries that it lacks, and choosing a path for one.

use analysis::mapping::{details, parsed};
use analysis::{Db, File, Fix};
use syntax::mapping::FieldKind;
use syntax::{TextRange, TextSize};

use crate::Action;
use crate::authoring::drafts::{Drafter, Entry, Filling, GAP, Missing, Writer, blank_in, marked};
use crate::edit::{before_on_line, end_of_line, start_of_line};
use crate::{Edit, Location};

/// Where the cursor belongs once an action is applied.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caret {
    pub file: File,
    /// From 0, in the text after the action.
    pub line: u32,
    /// The text of that line before the cursor.
    pub before: String,
    /// Whether that ends with the mark of a gap, which completion replaces.
    pub is_at_gap: bool,
}

impl Action {
    /// For an action that drafts entries: the end of their first gap, or else the start of the first.
    pub fn caret(&self, db: &dyn Db) -> Option<Caret> {
        let [(file, edits)] = &self.change[..] else { return None };
        parsed(db, *file)?;
        let with_gap = edits.iter().enumerate().find_map(|(index, edit)| {
            let mut marks = edit.text.match_indices(GAP).map(|(at, _)| at + GAP.len());
            Some((
                index,
                marks.find(|&end| {
                    edit.text[end..].chars().next().is_none_or(|c| "<\r\n".contains(c))
                })?,
            ))
        });
        let mut fixes = self.diagnostic.iter().flat_map(|diagnostic| &diagnostic.fixes);
        if with_gap.is_none() && !fixes.any(|fix| matches!(fix, Fix::AddEntry(_))) {
            return None;
        }
        let first = &edits.first()?.text;
        let (index, within) = with_gap.unwrap_or((0, first.len() - first.trim_start().len()));
        let earlier = &file.text(db)[..edits[index].range.start().into()];
        let text = Edit::apply(earlier, &edits[..index]) + &edits[index].text[..within];
        Some(Caret {
            file: *file,
            line: text.replace("\r\n", "\n").matches(['\n', '\r']).count() as u32,
            before: before_on_line(&text, TextSize::of(&text)).to_owned(),
            is_at_gap: with_gap.is_some(),
        })
    }
}

fn file_name(db: &dyn Db, file: File) -> String {
    file.path(db).file_name().unwrap_or_default().display().to_string()
}

/// `at` is the ARM's name for what has no entry in `mapping`.
pub fn add_one(db: &dyn Db, at: Location, mapping: File) -> Option<Action> {
    let edits = Drafter::new(db, mapping)?.add(&[Missing::at(db, at)?])?;
    let title =
        format!("Add an entry for `{}` to {}", &at.file.text(db)[at.range], file_name(db, mapping));
    Some(Action::new(title, mapping, edits))
}

pub fn add_all(db: &dyn Db, mapping: File) -> Option<Action> {
    parsed(db, mapping)?;
    let missing = Some(Missing::all(db, mapping)).filter(|missing| !missing.is_empty())?;
    let edits = Drafter::new(db, mapping)?.add(&missing)?;
    Some(Action::new(
        format!("Add all missing entries to {}", file_name(db, mapping)),
        mapping,
        edits,
    ))
}

pub fn fill_certain(db: &dyn Db, mapping: File) -> Option<Action> {
    marked(db, mapping).next()?;
    let edits = Drafter::new(db, mapping)?.fill_certain();
    let title = match edits.len() {
        0 => return None,
        1 => "Fill the gap that is now certain".to_owned(),
        count => format!("Fill the {count} gaps that are now certain"),
    };
    Some(Action::new(title, mapping, edits))
}

/// One action for each path that could fill the entry at the cursor, if its path is empty or missing.
pub fn choose_path(db: &dyn Db, at: Location) -> Option<Vec<Action>> {
    let (file, text, mapping) = (at.file, at.file.text(db), parsed(db, at.file)?);
    let (details, cursor) = (details(db, file)?, at.range.start());
    // In the indentation of an entry's line, that entry is meant.
    let line = TextRange::new(start_of_line(text, cursor), end_of_line(text, cursor));
    let content = line.end() - TextSize::of(text[line].trim_start_matches([' ', '\t', '-']));
    let entry = Entry::at(db, file, cursor.max(content));
    let extent = entry.inner.map(|inner| inner.range).or(entry.outer.map(|outer| outer.range))?;
    let is_own = |range: TextRange| {
        extent.contains_range(range) && Entry::at(db, file, range.start()).inner == entry.inner
    };
    let fields: Vec<_> = mapping
        .fields
        .iter()
        .filter(|field| field.kind == FieldKind::Path && is_own(field.range))
        .collect();
    let blanks = fields
        .iter()
        .filter_map(|&&field| Some((field, blank_in(text, field, field.range.start())?)));
    let blank = blanks.min_by_key(|(_, range)| u32::from(range.start()).abs_diff(cursor.into()));
    let offset = blank.map_or(extent.end(), |(_, range)| range.start());
    let names_attribute = || {
        let places = entry.element(offset).map_or(Vec::new(), |element| entry.places(db, element));
        let faults = analysis::diagnostics(db, file);
        places.iter().any(|place| place.attribute.is_some())
            && faults.iter().any(|fault| extent.contains_range(fault.range))
    };
    // The entry's path may be an alias, or come with a merge key.
    let has_alias = details.aliases_in(extent).next().is_some();
    let lacks_path = || {
        fields.is_empty()
            && !has_alias
            && entry.is_attribute()
            && (entry.is_by_path(offset) || names_attribute())
    };
    if blank.is_none() && !lacks_path() {
        return None;
    }
    // A path for this entry would also become that of the entries with an alias of the blank.
    if blank.is_some_and(|(_, range)| details.is_aliased(range)) {
        return None;
    }
    let writer = Writer::new(db, file)?;
    let mut actions = Vec::new();
    for path in Drafter::new(db, file)?.paths(&entry, offset) {
        let edit = match blank {
            Some((field, range)) => {
                Filling::new(text, offset, field.quoting, &path.text).edit(text, range)
            }
            None => writer.add_path(extent, &path.text)?,
        };
        let mut faults = analysis::diagnostics(db, file).iter();
        actions.push(Action {
            diagnostic: faults.find(|fault| is_own(fault.range)).cloned(),
            ..Action::new(format!("Use the path `{}`", path.outline), file, vec![edit])
        });
    }
    Some(actions)
}
