//! Finds the comments by which an example says what it expects, and the instance that each is on.

use analysis::spelling;
use syntax::{TextRange, TextSize, remark, span};

use crate::exchange::{Exchange, Instance, InstanceId};

pub(super) const ON_NO_INSTANCE: &str =
    "this comment is on no instance: put it above one, or after it on its line";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Violates,
    Is,
    IsNot,
    /// Nearly the keyword that it holds.
    Misspelt(&'static str),
}

/// A line of a comment that starts with a keyword, and the lines that follow up to the next such.
#[derive(Clone, Copy, Debug)]
pub(super) struct Expectation {
    pub keyword: Keyword,
    pub keyword_range: TextRange,
    pub body: TextRange,
    pub instance: Option<InstanceId>,
}

/// In the order of the text.
pub(super) fn expectations(exchange: &Exchange) -> Vec<Expectation> {
    let text = exchange.text();
    let mut all: Vec<Expectation> = Vec::new();
    for &comment in exchange.comments() {
        let inside = text[comment].trim_end_matches('/').trim_end().trim_end_matches('*');
        let end = comment.start() + TextSize::of(inside);
        let mut line_end = comment.start();
        for line in inside.split_inclusive(['\n', '\r']) {
            line_end += TextSize::of(line);
            let line = line.trim_start_matches(['/', '*', ' ', '\t']);
            let Some((keyword, length)) = keyword_of(line) else { continue };
            let start = usize::from(line_end) - line.len();
            let keyword_range = span(start, start + length);
            let instance = match all.last_mut().filter(|earlier| earlier.body.end() == end) {
                Some(earlier) => {
                    earlier.body = TextRange::new(earlier.body.start(), keyword_range.start());
                    earlier.instance
                }
                None => owner(exchange, comment).map(Instance::id),
            };
            let body = TextRange::new(keyword_range.end(), end);
            all.push(Expectation { keyword, keyword_range, body, instance });
        }
    }
    for expectation in all.iter_mut().filter(|it| !text[it.body].trim().is_empty()) {
        expectation.body = remark::trimmed(text, expectation.body);
    }
    all
}

/// The keyword that starts a line, and its length with the colon.
fn keyword_of(line: &str) -> Option<(Keyword, usize)> {
    let is_near_violates =
        |word: &str| spelling::nearest(word, ["violates"]).is_some() || word == "violates";
    let start = line[..line.floor_char_boundary(200)].to_ascii_lowercase();
    if let Some((head, _)) = start.split_once(':') {
        let keyword = match head.split_whitespace().collect::<Vec<_>>()[..] {
            ["violates"] => Some(Keyword::Violates),
            ["is"] => Some(Keyword::Is),
            ["is", "not"] => Some(Keyword::IsNot),
            ["is", "a" | "an"] | ["isa" | "is_a" | "si"] => Some(Keyword::Misspelt("is")),
            ["is", "no"] | ["isnot" | "is_not" | "is-not" | "isn't"] => {
                Some(Keyword::Misspelt("is not"))
            }
            [word] if is_near_violates(word) => Some(Keyword::Misspelt("violates")),
            _ => None,
        };
        if let Some(keyword) = keyword {
            return Some((keyword, head.len() + 1));
        }
    }
    // With no colon, only what follows tells it from prose.
    let (word, rest) = start.split_once(' ')?;
    let name = rest.split_whitespace().next()?.trim_end_matches('.');
    let meant = match word {
        "is" if rest.contains('(') && rest.contains('=') => "is",
        _ if is_near_violates(word) && name.contains('.') => "violates",
        _ => return None,
    };
    Some((Keyword::Misspelt(meant), word.len()))
}

/// The instance that a comment is in; else the one that ends before it on its line; else the next.
pub(super) fn owner(exchange: &Exchange, comment: TextRange) -> Option<Instance<'_>> {
    let (text, comments) = (exchange.text(), exchange.comments());
    let mut start = comment.start();
    loop {
        start = TextSize::of(text[..start.into()].trim_end_matches([' ', '\t']));
        match comments.binary_search_by_key(&start, |it| it.end()) {
            Ok(index) => start = comments[index].start(),
            Err(_) => break,
        }
    }
    let mut end = comment.end();
    loop {
        end = TextSize::of(&**text) - TextSize::of(text[end.into()..].trim_start());
        match comments.binary_search_by_key(&end, |it| it.start()) {
            Ok(index) => end = comments[index].end(),
            Err(_) => break,
        }
    }
    exchange.instance_at(start).or_else(|| exchange.instance_at(end))
}
