//! Finds the words in which two texts differ.

use std::ops::Range;

use analysis::{Db, Decl};
use similar::{Algorithm, DiffTag, capture_diff_slices};
use syntax::SyntaxKind::{PLUS, REAL_LITERAL, STRING_LITERAL};
use syntax::{TextRange, TextSize};

use super::review::Words;

/// How many words are shown on either side.
const CONTEXT: usize = 6;
/// Differences with no more words than this between them are shown as one.
const NEAR: usize = 2;
/// Longer runs are not compared word by word, which may take the square of their length.
const MOST_COMPARED: usize = 4000;

pub struct Word {
    pub text: String,
    /// The text as it is compared: without letter case, and without the name of its own schema.
    pub key: String,
    pub line: u32,
    /// Whether a space stands before it.
    pub is_spaced: bool,
}

/// Where each word of `range` starts in the file of `decl`, and the words.
pub fn read<'db>(db: &'db dyn Db, decl: Decl<'db>, range: TextRange) -> (Vec<TextSize>, Vec<Word>) {
    let file = decl.file(db);
    let (text, lines) = (&file.text(db)[range], file.lines(db));
    let own = format!("'{}.", decl.schema(db).name(db).to_ascii_uppercase());
    let mut tokens = syntax::tokens(text)
        .filter(|token| !token.kind.is_trivia())
        .collect::<Vec<_>>()
        .into_iter();
    let (mut starts, mut words, mut end) = (Vec::new(), Vec::new(), 0);
    while let Some(token) = tokens.next() {
        let is_spaced = std::mem::replace(&mut end, token.end) < token.start;
        let mut written = text[token.start..token.end].to_owned();
        // Strings that `+` joins count as one word.
        while let [plus, next, ..] = tokens.as_slice()
            && [token.kind, plus.kind, next.kind] == [STRING_LITERAL, PLUS, STRING_LITERAL]
        {
            written.pop();
            written += &text[next.start + 1..next.end];
            end = next.end;
            tokens.nth(1);
        }
        let key = match token.kind {
            STRING_LITERAL => written.replacen(&own, "'.", 1),
            REAL_LITERAL => {
                written.parse::<f64>().map_or(written.clone(), |value| format!("{value:?}"))
            }
            _ => written.to_ascii_lowercase(),
        };
        let start = range.start() + TextSize::new(token.start as u32);
        starts.push(start);
        words.push(Word { text: written, key, line: lines.line_of(start) + 1, is_spaced });
    }
    (starts, words)
}

/// The differences between the ranges `within` of two texts, with context from the newer text.
pub fn between(texts: [&[Word]; 2], within: [Range<usize>; 2]) -> Vec<Words> {
    // Parentheses count only if nothing else differs.
    let mut runs = differing_runs(texts, &within, |word| !matches!(&*word.key, "(" | ")"));
    if runs.is_empty() {
        runs = differing_runs(texts, &within, |_| true);
    }
    runs.into_iter().map(|run| excerpt(texts, run)).collect()
}

/// The runs of words that differ, comparing only the words that `counts` accepts.
fn differing_runs(
    texts: [&[Word]; 2],
    within: &[Range<usize>; 2],
    counts: impl Fn(&Word) -> bool,
) -> Vec<[Range<usize>; 2]> {
    if within.iter().any(|part| part.is_empty() || part.len() > MOST_COMPARED) {
        let is_nothing = within.iter().all(Range::is_empty);
        return if is_nothing { Vec::new() } else { vec![within.clone()] };
    }

    // Compare the words that count, and merge runs that lie close together.
    let counted: [Vec<usize>; 2] =
        [0, 1].map(|side| within[side].clone().filter(|&at| counts(&texts[side][at])).collect());
    let [old, new]: [Vec<&str>; 2] =
        [0, 1].map(|side| counted[side].iter().map(|&at| &*texts[side][at].key).collect());
    let mut runs: Vec<[Range<usize>; 2]> = Vec::new();
    let mut done = [0, 0];
    for operation in capture_diff_slices(Algorithm::Myers, &old, &new) {
        // `similar` gives an unreliable position for an empty range, so count the positions here.
        let (tag, old, new) = operation.as_tag_tuple();
        let (old, new) = (done[0]..done[0] + old.len(), done[1]..done[1] + new.len());
        done = [old.end, new.end];
        match runs.last_mut() {
            _ if tag == DiffTag::Equal => {}
            Some(last) if old.start - last[0].end <= NEAR => {
                (last[0].end, last[1].end) = (old.end, new.end);
            }
            _ => runs.push([old, new]),
        }
    }

    // Turn indices among the counted words back into indices among all words.
    let widened = |side: usize, run: &Range<usize>| {
        let start = counted[side].get(run.start).copied().unwrap_or(within[side].end);
        let end = if run.is_empty() { start } else { counted[side][run.end - 1] + 1 };
        balanced(texts[side], start..end)
    };
    runs.iter().map(|[old, new]| [widened(0, old), widened(1, new)]).collect()
}

/// Widens `run` by the neighbouring parentheses that match those inside it.
fn balanced(text: &[Word], mut run: Range<usize>) -> Range<usize> {
    let (mut unopened, mut unclosed) = (0, 0);
    for word in &text[run.clone()] {
        match &*word.key {
            "(" => unclosed += 1,
            ")" if unclosed > 0 => unclosed -= 1,
            ")" => unopened += 1,
            _ => {}
        }
    }
    run.end += text[run.end..].iter().take(unclosed).take_while(|word| word.key == ")").count();
    run.start -=
        text[..run.start].iter().rev().take(unopened).take_while(|word| word.key == "(").count();
    run
}

/// One run that differs, with a few words on either side.
fn excerpt([olds, news]: [&[Word]; 2], [old, new]: [Range<usize>; 2]) -> Words {
    let (start, end) = (new.start.saturating_sub(CONTEXT), (new.end + CONTEXT).min(news.len()));
    let space =
        |word: Option<&Word>| if word.is_some_and(|word| word.is_spaced) { " " } else { "" };
    let more = |is_cut: bool, dots: &'static str| if is_cut { dots } else { "" };
    let first = news[new.clone()].first().or(olds[old.clone()].first());
    let (before, after) = (joined(&news[start..new.start]), joined(&news[new.end..end]));
    Words {
        line: news.get(new.start).or(news.last()).map_or(1, |word| word.line),
        before: [more(start > 0, "... "), &before, space(first.filter(|_| new.start > 0))].concat(),
        old: joined(&olds[old]),
        new: joined(&news[new.clone()]),
        after: [space(news.get(new.end)), &after, more(end < news.len(), " ...")].concat(),
    }
}

/// The words as text, with a space wherever the source had one.
pub fn joined(words: &[Word]) -> String {
    let mut text = String::new();
    for word in words {
        if word.is_spaced && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&word.text);
    }
    text
}
