//! Which names are likely at the cursor, by how this file and the library's others use them.

use analysis::{Db, File, Schema, Workspace};
use syntax::SyntaxKind::*;
use syntax::{Key, KeyMap};

use crate::paths::Words;

/// How much of the text before the cursor is read.
const WINDOW: usize = 40_000;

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
}

impl<'a> Reader<'a> {
    fn cues(&self, next: &str) -> Cues {
        let letter = next.bytes().next().unwrap_or(b' ');
        Cues([Key::of(self.word), Key::of(self.name), Key::of(&format!("?{}", char::from(letter)))])
    }

    fn read(&mut self, text: &'a str, mut visit: impl FnMut(Cues, Key)) {
        for (word, is_name) in words(text) {
            visit(self.cues(word), Key::of(word));
            self.word = word;
            if is_name {
                self.name = word;
            }
        }
    }
}

/// Each cue with each word that it comes with in a file, sorted.
#[salsa::tracked(returns(deref))]
fn cued_words(db: &dyn Db, file: File) -> Box<[(Key, Key)]> {
    let mut pairs = Vec::new();
    Reader::default().read(file.text(db), |cues, word| pairs.extend(cues.0.map(|cue| (cue, word))));
    pairs.sort_unstable();
    pairs.dedup();
    pairs.into()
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
    here: [f32; 3],
    /// How many words ago it last had it.
    age: Option<u32>,
    is_in_module: bool,
}

pub struct Usage {
    tallies: KeyMap<Tally>,
    /// The name before the cursor, and that of the declaration.
    near: [Words; 2],
    module: Words,
}

impl Usage {
    /// `before` is the text before `typed`. `declaration` names what the cursor is in.
    pub fn new<'db>(
        db: &'db dyn Db,
        schema: Schema<'db>,
        before: &str,
        typed: &str,
        declaration: &str,
    ) -> Usage {
        let file = schema.file(db);
        let window = &before[before.ceil_char_boundary(before.len().saturating_sub(WINDOW))..];
        let (mut reader, mut seen) = (Reader::default(), Vec::new());
        reader.read(window, |cues, word| seen.push((cues, word)));
        let cues = reader.cues(typed).0;
        let mut tallies = KeyMap::<Tally>::default();
        for (age, (earlier, word)) in (0..).zip(seen.into_iter().rev()) {
            let tally = tallies.entry(word).or_default();
            tally.age.get_or_insert(age);
            for (index, cue) in cues.iter().enumerate() {
                tally.here[index] += f32::from(u8::from(earlier.0[index] == *cue));
            }
        }
        let path = file.path(db);
        for other in hand_written(db).filter(|&other| other != file) {
            let (pairs, other_path) = (cued_words(db, other), other.path(db));
            // ARMs are written like ARMs, and MIMs like MIMs.
            let weight = if other_path.file_name() == path.file_name() { 1.0 } else { 0.2 };
            let is_in_module = other_path.parent() == path.parent();
            for (index, &cue) in cues.iter().enumerate() {
                let first = pairs.partition_point(|pair| pair.0 < cue);
                for &(_, word) in pairs[first..].iter().take_while(|pair| pair.0 == cue) {
                    let tally = tallies.entry(word).or_default();
                    tally.library[index] += weight;
                    tally.is_in_module |= is_in_module;
                }
            }
        }
        Usage {
            tallies,
            near: [reader.name, declaration].map(Words::of),
            module: Words::of(schema.name(db)),
        }
    }

    /// Higher for a likelier label. A step of nearness is worth 1.
    pub fn score(&self, label: &str) -> f32 {
        let first_word = label.split(' ').next().unwrap_or(label);
        let tally = self.tallies.get(&Key::of(first_word)).copied().unwrap_or_default();
        let [after_word, after_name, anywhere] = tally.library.map(f32::ln_1p);
        let [here_after_word, here_after_name, here] = tally.here.map(f32::ln_1p);
        let recency = tally.age.map_or(0.0, |age| 1.0 / (1.0 + age as f32 / 25.0));
        let words = Words::of(label);
        0.3 * after_word
            + 1.0 * after_name
            + 0.3 * anywhere
            + 0.4 * here_after_word
            + 1.2 * here_after_name
            + 0.5 * here
            + 1.0 * recency
            + f32::from(u8::from(tally.is_in_module))
            + 2.5 * words.likeness(&self.near[0])
            + 2.0 * words.likeness(&self.near[1])
            + 1.0 * words.likeness(&self.module)
            - 0.02 * label.len() as f32
    }
}
