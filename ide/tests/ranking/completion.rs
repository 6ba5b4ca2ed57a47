//! Types published modules again, and counts how often the word that was written is offered first.

use analysis::{Database, File, Role};
use syntax::SyntaxKind::*;
use syntax::{Key, KeySet, TextRange, TextSize};

use express_lsp_ide::ranking::{COMPLETION_WEIGHTS as WEIGHTS, scored_words};
use express_lsp_ide::{Position, Snapshot};

use crate::Choices;

const LETTERS: usize = 3;
/// One module in this many is typed, and of a long file this many words, evenly spread.
const MODULE_STEP: usize = 9;
const MOST_WORDS: usize = 60;

fn before_on_line(text: &str, offset: TextSize) -> &str {
    text[..offset.into()].rsplit(['\n', '\r']).next().unwrap_or_default()
}

/// The words that completion could save typing: not new names, and not text. Each with whether it is a name.
fn completable(db: &Database, file: File) -> Vec<(TextRange, bool)> {
    let text = file.text(db);
    let references = analysis::references(db, file);
    let names = references.filter(|it| {
        !matches!(
            it.role,
            Role::Declares
                | Role::Aliases
                | Role::InRemark
                | Role::Implies
                | Role::InStringContinued
        )
    });
    let mut words: Vec<_> =
        names.map(|it| (it.range, !syntax::is_reserved(&text[it.range]))).collect();
    let keywords = syntax::tokens(text)
        .filter(|it| it.kind != IDENT && syntax::is_reserved(&text[it.range()]));
    // These come with the keyword before them.
    words.extend(keywords.filter(|it| !matches!(it.kind, FROM_KW)).map(|it| (it.range(), false)));
    words.retain(|(range, _)| usize::from(range.len()) > LETTERS);
    words.sort_by_key(|(range, _)| range.start());
    words.dedup_by_key(|(range, _)| range.start());
    words
}

/// One word of a published module, typed again as far as its first letters.
struct Typed<'a> {
    at: Position,
    word: &'a str,
    is_name: bool,
    /// Whether the text after it is there, as when a file is changed and not written anew.
    has_rest: bool,
}

impl Typed<'_> {
    fn is(&self, label: &str) -> bool {
        label.split(' ').next().is_some_and(|first| first.eq_ignore_ascii_case(self.word))
    }
}

/// Types the modules at each of `places` among [`MODULE_STEP`], in lower case outside strings.
fn replay(places: &[usize], mut visit: impl FnMut(&Database, Typed<'_>)) {
    let (mut db, mut files) = crate::library();
    files.retain(|file| ["arm.exp", "mim.exp"].iter().any(|name| file.path(&db).ends_with(name)));
    let modules = files.chunk_by(|a, b| a.path(&db).parent() == b.path(&db).parent()).enumerate();
    let chosen = modules.filter(|(index, _)| places.contains(&(index % MODULE_STEP)));
    let files: Vec<_> = chosen.flat_map(|(_, module)| module).copied().collect();
    for file in files {
        let (text, words) = (file.text(&db).to_owned(), completable(&db, file));
        let sample =
            words.iter().step_by(words.len().div_ceil(MOST_WORDS).max(1) * crate::stride());
        for (index, &(range, is_name)) in sample.enumerate() {
            let (before, word) = (&text[..range.start().into()], &text[range]);
            let is_in_string = before_on_line(&text, range.start()).matches('\'').count() % 2 == 1;
            let letters = if is_in_string { word.into() } else { word.to_ascii_lowercase() };
            let has_rest = index % 2 == 1;
            let rest = if has_rest { &text[range.end().into()..] } else { "\n\nEND_SCHEMA;\n" };
            set_text(&mut db, file, &format!("{before}{}{rest}", &letters[..LETTERS]));
            let at = Position { file, offset: range.start() + TextSize::new(LETTERS as u32) };
            visit(&db, Typed { at, word, is_name, has_rest });
        }
        set_text(&mut db, file, &text);
    }
}

/// In two edits, so that the words between two places do not count as being typed.
fn set_text(db: &mut Database, file: File, text: &str) {
    for last in ["\n", ""] {
        db.set_text(file, Ok(format!("{text}{last}").into()));
    }
}

#[test]
#[ignore = "reads the corpus"]
fn the_right_word_is_first_after_three_letters() {
    let mut all = Vec::new();
    replay(&[0], |db, typed| {
        let items = Snapshot::new(db.clone()).completions(typed.at).items;
        let rank = items.iter().position(|item| typed.is(&item.label));
        if rank != Some(0) && std::env::var_os("SHOW_MISSES").is_some() {
            let line = before_on_line(typed.at.file.text(db), typed.at.offset).trim();
            let first = items.first().map_or("", |item| &item.label);
            println!("{} {rank:?} {line} | {} | {first}", typed.has_rest, typed.word);
        }
        all.push((typed.has_rest, typed.is_name, rank));
    });
    for (has_rest, title) in [(false, "nothing after the cursor"), (true, "in the whole file")] {
        let ranks = |kinds: &[bool]| -> Vec<_> {
            let chosen = all.iter().filter(|it| it.0 == has_rest && kinds.contains(&it.1));
            chosen.map(|&(.., rank)| rank).collect()
        };
        let words = ranks(&[false, true]);
        crate::report(title, &words);
        crate::report("  keywords", &ranks(&[false]));
        crate::report("  names", &ranks(&[true]));
        assert!(10 * words.iter().filter(|&&rank| rank == Some(0)).count() >= 8 * words.len());
    }
}

/// On other modules than those that are measured.
#[cfg_attr(debug_assertions, expect(dead_code, reason = "it takes too long"))]
#[cfg_attr(not(debug_assertions), test, ignore = "reads the corpus")]
fn fit() {
    let mut by_role: [Vec<Choices<{ WEIGHTS.len() }>>; 5] = Default::default();
    replay(&[3, 6], |db, typed| {
        let mut rivals = scored_words(db, typed.at);
        let right = rivals.iter().filter(|word| typed.is(&word.label));
        let tier = right.map(|word| word.tier).min();
        let mut seen = KeySet::default();
        rivals.retain(|word| Some(word.tier) == tier && seen.insert(Key::of(&word.label)));
        let choices: Vec<_> =
            rivals.iter().map(|word| (word.features, typed.is(&word.label))).collect();
        // With one right answer among several, there is something to learn.
        if choices.len() > 1 && choices.iter().filter(|(_, is_right)| *is_right).count() == 1 {
            by_role[rivals[0].column].push(choices);
        }
    });
    assert!(by_role.iter().all(|cases| cases.len() > WEIGHTS.len()));
    let fitted = by_role.map(|cases| crate::fitted(cases.iter(), 0.003));
    for (index, (name, _)) in WEIGHTS.iter().enumerate() {
        println!("    {name} = {:.1?},", fitted.map(|weights| weights[index]));
    }
}
