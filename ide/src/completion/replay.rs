//! Types published modules again, and counts how often the word that was written is offered first.

use analysis::{Database, File, Role};
use syntax::SyntaxKind::*;
use syntax::{TextRange, TextSize};

use crate::{Position, corpus};

const LETTERS: usize = 3;
/// One module in this many is typed, and of a long file this many words, evenly spread.
const MODULE_STEP: usize = 9;
const MOST_WORDS: usize = 60;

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

#[test]
#[ignore = "reads the corpus"]
fn the_right_word_is_first_after_three_letters() {
    let (mut db, files) = corpus::library();
    let named = |name: &str| {
        let all = files.iter().copied().filter(|file| file.path(&db).ends_with(name));
        all.step_by(MODULE_STEP).collect::<Vec<_>>()
    };
    // For keywords and for names: how many were typed, first, and among five.
    let mut tallies = [[0.0_f64; 3]; 2];
    for file in [named("arm.exp"), named("mim.exp")].concat() {
        let (text, words) = (file.text(&db).to_owned(), completable(&db, file));
        for &(range, is_name) in words.iter().step_by(words.len().div_ceil(MOST_WORDS).max(1)) {
            // Nothing after the cursor is there yet, but for the end of the schema.
            let end = usize::from(range.start()) + LETTERS;
            db.set_text(file, Ok(format!("{}\n\nEND_SCHEMA;\n", &text[..end]).into()));
            let at = Position { file, offset: TextSize::new(end as u32) };
            let items = super::completions(&db, at, false).items;
            let is_right = |label: &str| {
                label.split(' ').next().is_some_and(|it| it.eq_ignore_ascii_case(&text[range]))
            };
            let rank = items.iter().position(|item| is_right(&item.label)).unwrap_or(usize::MAX);
            for (tally, counts) in
                tallies[usize::from(is_name)].iter_mut().zip([true, rank == 0, rank < 5])
            {
                *tally += f64::from(u8::from(counts));
            }
            if rank > 0 && std::env::var_os("SHOW_MISSES").is_some() {
                let line = crate::edit::before_on_line(&text, range.end()).trim();
                println!(
                    "{:>3} {line} | {}",
                    rank.min(999),
                    items.first().map_or("", |item| &item.label)
                );
            }
        }
        db.set_text(file, Ok(text.into()));
    }
    let all = [0, 1, 2].map(|index| tallies[0][index] + tallies[1][index]);
    for (title, [typed, first, five]) in
        [("keywords", tallies[0]), ("names", tallies[1]), ("all words", all)]
    {
        println!(
            "{title}: {typed} typed, {:.1}% first, {:.1}% among five",
            100.0 * first / typed,
            100.0 * five / typed
        );
    }
    assert!(all[1] >= 0.8 * all[0]);
}
