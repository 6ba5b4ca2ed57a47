//! The files of a new module, in the style of the library's other modules.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use analysis::{Db, File, Workspace, index};
use syntax::Key;

/// How many of the nearest modules are asked for their style.
const SAMPLE: usize = 60;

/// Stand for the module's name in a pattern: as its folder, its schemas and its title spell it.
const FOLDER: &str = "\u{1}";
const CAPITALIZED: &str = "\u{2}";
const TITLE: &str = "\u{3}";

/// The paths and texts of arm.exp, mim.exp and mapping.yaml, in a folder beside the modules that are
/// nearest to the folder `near`, or else in `near`. `Err` says why `name` will not do.
pub fn new_module(db: &dyn Db, near: &Path, name: &str) -> Result<Vec<(PathBuf, String)>, String> {
    if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    {
        return Err(format!(
            "`{name}` cannot name a module: use a letter, then letters, digits and `_`, as in `honey_harvest`"
        ));
    }
    let name = name.to_ascii_lowercase();
    for side in ["arm", "mim"] {
        if let Some(bare) = name.strip_suffix(&format!("_{side}")) {
            return Err(format!("`{name}` is the name of a schema; its module would be `{bare}`"));
        }
        if let Some(taken) = index::schema_index(db).get(&Key::of(&format!("{name}_{side}"))) {
            let path = taken.files[0].path(db);
            let shown = path.strip_prefix(near).unwrap_or(path).display();
            return Err(format!("the schema `{}` already exists, in {shown}", taken.name));
        }
    }
    let folder = home(db, near).join(&name);
    let arms = nearest(db, &folder, "arm.exp");
    let line_ending =
        commonest(arms.iter().map(|arm| syntax::line_ending(arm.text(db)))).unwrap_or("\n");
    let files = [
        ("arm.exp", schema(db, &arms, &name, "arm")),
        ("mim.exp", schema(db, &nearest(db, &folder, "mim.exp"), &name, "mim")),
        ("mapping.yaml", "---\nae: []\nsc: []\n".to_owned()),
    ];
    Ok(files.map(|(file, text)| (folder.join(file), text.replace('\n', line_ending))).into())
}

fn named(db: &dyn Db, name: &str) -> impl Iterator<Item = File> {
    let files = Workspace::get(db).files(db).iter().copied();
    files.filter(move |file| {
        file.path(db).file_name().is_some_and(|own| own.eq_ignore_ascii_case(name))
    })
}

/// The folder that holds the modules.
fn home(db: &dyn Db, near: &Path) -> PathBuf {
    let mut counts = BTreeMap::<&Path, usize>::new();
    for arm in named(db, "arm.exp").filter(|arm| !arm.is_library(db)) {
        if let Some(home) = arm.path(db).ancestors().nth(2) {
            *counts.entry(home).or_default() += 1;
        }
    }
    // The folder above a lone module may have nothing to do with modules.
    counts.retain(|home, count| *count > 1 || home.starts_with(near) || home.ends_with("modules"));
    let shared =
        |home: &Path| home.components().zip(near.components()).take_while(|(a, b)| a == b).count();
    let best = counts.into_iter().min_by_key(|&(home, count)| Reverse((shared(home), count)));
    best.map_or(near, |(home, _)| home).to_owned()
}

fn nearest(db: &dyn Db, folder: &Path, name: &str) -> Vec<File> {
    let mut files: Vec<_> = named(db, name).collect();
    let distance = |file: &File| index::distance(&folder.join(name), file.path(db));
    let least = files.iter().map(distance).min();
    files.retain(|file| Some(distance(file)) == least);
    // Neighbours in the alphabet are often by one author, so the sample is spread out.
    files.iter().copied().step_by(files.len().div_ceil(SAMPLE).max(1)).collect()
}

pub fn commonest<T: Ord>(all: impl Iterator<Item = T>) -> Option<T> {
    tallied(all).map(|(item, _)| item)
}

fn tallied<T: Ord>(all: impl Iterator<Item = T>) -> Option<(T, usize)> {
    let mut counts = BTreeMap::new();
    for item in all {
        *counts.entry(item).or_default() += 1;
    }
    counts.into_iter().min_by_key(|&(_, count)| Reverse(count))
}

fn spellings(name: &str) -> [(&'static str, String); 3] {
    let (first, rest) = name.split_at(name.ceil_char_boundary(1));
    let capitalized = first.to_ascii_uppercase() + rest;
    let title = capitalized.replace('_', " ");
    [(TITLE, title), (CAPITALIZED, capitalized), (FOLDER, name.to_owned())]
}

/// What a module's schema has around its declarations, with its name taken out.
struct Frame {
    header: String,
    opening: String,
    closing: String,
}

fn frame(db: &dyn Db, file: File, side: &str) -> Option<Frame> {
    let (text, schema) = (file.text(db), *analysis::schemas(db, file).first()?);
    let (node, written) = (schema.placed(db), schema.name(db));
    let module = written.to_ascii_lowercase().strip_suffix(&format!("_{side}"))?.to_owned();
    let stands_for = if written.starts_with(char::is_uppercase) { CAPITALIZED } else { FOLDER };
    let name = format!("{stands_for}{}", &written[module.len()..]);
    let general = |text: &str| {
        let text = text.replace(written, &name);
        spellings(&module).iter().fold(text, |text, (mark, spelt)| text.replace(spelt, mark))
    };
    let last_line = crate::edit::end_of_line(text, node.range().end());
    let closer = node.child(syntax::SyntaxKind::END_SCHEMA_KW)?.start();
    Some(Frame {
        header: general(&without_numbers(&text[..node.start().into()])),
        opening: format!("{} {name};", node.children().next()?.text()),
        closing: general(text[closer.into()..last_line.into()].trim_end()),
    })
}

/// A header without what belongs to one document: its numbers, its revision, and what it supersedes.
fn without_numbers(header: &str) -> String {
    let mut lines = Vec::new();
    for line in header.trim_start_matches('\u{feff}').trim().lines().map(str::trim_end) {
        if let Some((indent, _)) = line.split_once("$Id") {
            lines.push(format!("{indent}$Id$"));
        } else if !line.trim_start().starts_with("Supersedes") || line.contains("*)") {
            let word = |word: &str| match (
                word.strip_prefix('N'),
                crate::authoring::citation::around_part(word),
            ) {
                (Some(number), _) if number.parse::<u32>().is_ok() => "Nnnnn".to_owned(),
                (_, Some((before, _, after))) => format!("{before}nnnn{after}"),
                _ => word.to_owned(),
            };
            lines.push(line.split(' ').map(word).collect::<Vec<_>>().join(" "));
        }
    }
    lines.join("\n")
}

fn schema(db: &dyn Db, others: &[File], name: &str, side: &str) -> String {
    let frames: Vec<_> = others.iter().filter_map(|&file| frame(db, file, side)).collect();
    // A header that one module alone has is about that module.
    let header = tallied(frames.iter().map(|frame| &frame.header));
    let header = header.filter(|(header, count)| *count > 1 && !header.is_empty());
    let opening = commonest(frames.iter().map(|frame| frame.opening.clone()));
    let closing = commonest(frames.iter().map(|frame| frame.closing.clone()));
    let pattern = format!(
        "{}{}\n\n\n\n{}\n",
        header.map_or(String::new(), |(header, _)| format!("{header}\n\n")),
        opening.unwrap_or(format!("SCHEMA {CAPITALIZED}_{side};")),
        closing.unwrap_or(format!("END_SCHEMA;  -- {CAPITALIZED}_{side}")),
    );
    spellings(name).iter().fold(pattern, |text, (mark, spelt)| text.replace(mark, spelt))
}
