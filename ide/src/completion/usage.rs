//! Which names are likely at the cursor, by how this file and the library's others use them.

use analysis::{Db, Decl, File, Schema, Workspace};
use syntax::SyntaxKind::*;
use syntax::{Key, KeyMap, TextRange};

use super::Nearness;
use super::weights::{Features, Role};
use crate::authoring::paths::Words;
use crate::edit::end_of_line;

/// How much of the text on each side of the cursor is read.
const WINDOW: usize = 30_000;

/// The words of code and of strings, each with whether it is a name and not a keyword.
fn words(text: &str) -> impl Iterator<Item = (&str, bool)> {
    syntax::tokens(text).filter(|token| !token.kind.is_trivia()).flat_map(move |token| {
        let parts = text[token.range()].split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let is_name = matches!(token.kind, IDENT | STRING_LITERAL);
        parts.filter(|word| !word.is_empty()).map(move |word| (word, is_name))
    })
}

/// What a word is expected by: the word before it, the name before it, and its first letter.
#[derive(Clone, Copy)]
struct Cues([Key; 3]);

#[derive(Default)]
struct Reader<'a> {
    word: &'a str,
    name: &'a str,
    /// The schema after the last FROM.
    imported: &'a str,
}

impl<'a> Reader<'a> {
    fn cues(&self, next: &str) -> Cues {
        // No word starts with `?`, so a letter is not taken for a variable of that name.
        let letter = [b'?', next.bytes().next().unwrap_or(b'?')];
        Cues([self.word, self.name, str::from_utf8(&letter).unwrap_or("?")].map(Key::of))
    }

    fn read(&mut self, text: &'a str, mut visit: impl FnMut(Cues, Key)) {
        for (word, is_name) in words(text) {
            visit(self.cues(word), Key::of(word));
            if self.word.eq_ignore_ascii_case("FROM") {
                self.imported = word;
            }
            self.word = word;
            if is_name {
                self.name = word;
            }
        }
    }
}

/// Each cue with each word that it comes with in a file.
#[derive(PartialEq, Eq)]
struct CuedWords {
    /// Sorted. A cue and a word are given by their place here.
    keys: Box<[Key]>,
    /// Sorted.
    pairs: Box<[(u16, u16)]>,
}

impl CuedWords {
    fn after(&self, cue: Key) -> impl Iterator<Item = Key> {
        let cue = place(&self.keys, cue);
        let first = self.pairs.partition_point(|pair| Some(pair.0) < cue);
        let pairs = self.pairs[first..].iter().take_while(move |pair| Some(pair.0) == cue);
        pairs.map(|&(_, word)| self.keys[usize::from(word)])
    }
}

/// Only the first 65,536 have one. That is enough to learn a file's habits.
fn place(keys: &[Key], key: Key) -> Option<u16> {
    keys.binary_search(&key).ok()?.try_into().ok()
}

#[salsa::tracked]
fn cued_words(db: &dyn Db, file: File) -> CuedWords {
    let mut pairs = Vec::new();
    Reader::default().read(file.text(db), |cues, word| pairs.extend(cues.0.map(|cue| (cue, word))));
    pairs.sort_unstable();
    pairs.dedup();
    let mut keys: Vec<_> = pairs.iter().flat_map(|&(cue, word)| [cue, word]).collect();
    keys.sort_unstable();
    keys.dedup();
    let placed = |&(cue, word): &(Key, Key)| place(&keys, cue).zip(place(&keys, word));
    let mut pairs: Vec<_> = pairs.iter().filter_map(placed).collect();
    syntax::tighten(&mut pairs);
    syntax::tighten(&mut keys);
    CuedWords { pairs: pairs.into(), keys: keys.into() }
}

fn hand_written(db: &dyn Db) -> impl Iterator<Item = File> {
    let files = Workspace::get(db).files(db).iter().copied();
    files.filter(|file| file.kind(db) == analysis::FileKind::Express && !file.is_generated(db))
}

pub(crate) fn prime(db: &dyn Db) {
    for file in hand_written(db) {
        cued_words(db, file);
    }
}

#[derive(Clone, Copy, Default)]
struct Tally {
    /// The other files that have the word with each cue.
    library: [f32; 3],
    /// How often this file has had it with each cue.
    earlier: [f32; 3],
    /// How often it comes after the cursor.
    later: f32,
    /// How many words ago the file last had it.
    age: Option<usize>,
    is_in_declaration: bool,
    is_in_module: bool,
}

pub struct Usage<'db> {
    pub role: Role,
    tallies: KeyMap<Tally>,
    /// The name before the cursor.
    last_name: &'db str,
    last_import: &'db str,
    declaration: Words,
    module: Words,
}

impl<'db> Usage<'db> {
    /// For the word at `typed`, which is in `decl`.
    pub fn new(
        db: &'db dyn Db,
        schema: Schema<'db>,
        decl: Option<Decl<'db>>,
        typed: TextRange,
    ) -> Self {
        let (file, start) = (schema.file(db), usize::from(typed.start()));
        let text = file.text(db);
        let first = text.ceil_char_boundary(start.saturating_sub(WINDOW));
        let head = decl.map_or(start, |decl| usize::from(decl.offset(db)).clamp(first, start));
        let (mut reader, mut seen) = (Reader::default(), Vec::new());
        reader.read(&text[first..head], |cues, word| seen.push((cues, word, false)));
        reader.read(&text[head..start], |cues, word| seen.push((cues, word, true)));
        let cues = reader.cues(&text[typed]).0;
        let mut tallies = KeyMap::<Tally>::default();
        for (age, (earlier, word, is_in_declaration)) in seen.into_iter().rev().enumerate() {
            let tally = tallies.entry(word).or_default();
            tally.age.get_or_insert(age);
            tally.is_in_declaration |= is_in_declaration;
            for (index, cue) in cues.iter().enumerate() {
                tally.earlier[index] += f32::from(earlier.0[index] == *cue);
            }
        }
        // From the next line on, as the cursor may be in a string.
        let rest = &text[end_of_line(text, typed.end()).into()..];
        for (word, _) in words(&rest[..rest.floor_char_boundary(WINDOW)]) {
            tallies.entry(Key::of(word)).or_default().later += 1.0;
        }
        count_library(db, file, cues, &mut tallies);
        Usage {
            role: Role::Value,
            tallies,
            last_name: reader.name,
            last_import: reader.imported,
            declaration: Words::of(decl.map_or("", |decl| decl.name(db))),
            module: Words::of(schema.name(db)),
        }
    }

    /// Whether the file has this word near the cursor.
    pub fn has(&self, word: Key) -> bool {
        self.tallies.get(&word).is_some_and(|tally| tally.age.is_some() || tally.later > 0.0)
    }

    /// The features of each label, in the same order.
    pub fn features(&self, offered: &[(&str, Nearness)]) -> Vec<Features> {
        // Lists and imports are often in alphabetical order.
        let before = if self.role == Role::Schema { self.last_import } else { self.last_name };
        let before = before.to_ascii_lowercase();
        let mut following: Vec<_> = offered.iter().map(|it| it.0.to_ascii_lowercase()).collect();
        following.retain(|label| *label > before);
        following.sort_unstable();
        following.dedup();
        let last_name = Words::of(self.last_name);
        let of = |&(label, nearness): &(&str, Nearness)| {
            let first_word = label.split(' ').next().unwrap_or(label);
            let tally = self.tallies.get(&Key::of(first_word)).copied().unwrap_or_default();
            let place = following.binary_search(&label.to_ascii_lowercase()).ok();
            let words = Words::of(label);
            let ends_as = |other: &Words| f32::from(words.iter().last() == other.iter().last());
            let is_part_of = |other: &Words| {
                f32::from(words.iter().all(|word| other.iter().any(|own| own == word)))
            };
            Features {
                local: f32::from(nearness == Nearness::Local),
                of_schema: f32::from(nearness == Nearness::Schema),
                of_language: f32::from(nearness == Nearness::Language),
                library_after_word: tally.library[0].ln_1p(),
                library_after_name: tally.library[1].ln_1p(),
                in_library: tally.library[2].ln_1p(),
                earlier_after_word: tally.earlier[0].ln_1p(),
                earlier_after_name: tally.earlier[1].ln_1p(),
                earlier: tally.earlier[2].ln_1p(),
                recent: tally.age.map_or(0.0, |age| 1.0 / (1.0 + age as f32 / 25.0)),
                later: f32::from(tally.later > 0.0),
                in_declaration: f32::from(tally.is_in_declaration),
                in_module: f32::from(tally.is_in_module),
                like_last_name: words.likeness(&last_name),
                ends_as_last_name: ends_as(&last_name),
                part_of_last_name: is_part_of(&last_name),
                is_last_name: f32::from(words == last_name),
                like_declaration: words.likeness(&self.declaration),
                ends_as_declaration: ends_as(&self.declaration),
                part_of_declaration: is_part_of(&self.declaration),
                like_module: words.likeness(&self.module),
                in_order: f32::from(place.is_some()),
                next_in_order: place.map_or(0.0, |place| 1.0 / (1.0 + place as f32)),
                length: label.len() as f32 / 20.0,
            }
        };
        offered.iter().map(of).collect()
    }
}

fn count_library(db: &dyn Db, file: File, cues: [Key; 3], tallies: &mut KeyMap<Tally>) {
    let (name, folder) = (file.path(db).file_name(), file.path(db).parent());
    for other in hand_written(db).filter(|&other| other != file) {
        let (words, path) = (cued_words(db, other), other.path(db));
        // ARMs are written like ARMs, and MIMs like MIMs.
        let weight = if path.file_name() == name { 1.0 } else { 0.2 };
        let is_in_module = path.parent() == folder;
        for (index, &cue) in cues.iter().enumerate() {
            for word in words.after(cue) {
                let tally = tallies.entry(word).or_default();
                tally.library[index] += weight;
                tally.is_in_module |= is_in_module;
            }
        }
    }
}
