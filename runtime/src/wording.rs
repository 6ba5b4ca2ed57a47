//! Small helpers for messages.

use syntax::SyntaxKind::{BACKSLASH, DOT, L_BRACKET, L_PAREN, R_BRACKET, R_PAREN};
use syntax::{TextRange, Token};

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `text` on one line, cut to about `limit` characters.
pub(crate) fn shortened(text: &str, limit: usize) -> String {
    let mut short = String::new();
    let spaced = text.split_whitespace().flat_map(|word| std::iter::once(' ').chain(word.chars()));
    for (index, character) in spaced.skip(1).enumerate() {
        if index == limit {
            short.push('…');
            break;
        }
        short.push(character);
    }
    short
}

/// The code at `range` in `source`, on one line, without remarks or parentheses around it all.
pub(crate) fn code_at(source: &str, range: TextRange) -> String {
    let source = source.get(std::ops::Range::<usize>::from(range)).unwrap_or_default();
    let all: Vec<_> = syntax::tokens(source).filter(|token| !token.kind.is_trivia()).collect();
    let mut tokens = &all[..];
    while let [_, inner @ .., _] = tokens
        && is_in_parentheses(tokens)
    {
        tokens = inner;
    }
    let mut code = String::new();
    for (index, token) in tokens.iter().enumerate() {
        let is_tight = |before: &Token| {
            before.end == token.start
                || matches!(before.kind, L_PAREN | L_BRACKET | DOT | BACKSLASH)
                || matches!(token.kind, R_PAREN | R_BRACKET | DOT | BACKSLASH)
        };
        if index > 0 && !is_tight(&tokens[index - 1]) {
            code.push(' ');
        }
        code.push_str(&source[token.start..token.end].replace(['\n', '\r'], " "));
    }
    code
}

/// Whether the first token is a `(` that only the last one closes.
fn is_in_parentheses(tokens: &[Token]) -> bool {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        depth += i32::from(token.kind == L_PAREN) - i32::from(token.kind == R_PAREN);
        if depth == 0 {
            return index > 0 && index == tokens.len() - 1;
        }
    }
    false
}

/// `1,000,000`
pub(crate) fn thousands(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", thousands(number / 1000), number % 1000),
    }
}

/// Enough of a path to tell editions and modules apart, and the same on every machine.
pub(crate) fn folder_and_name(path: &std::path::Path) -> String {
    let name = path.file_name().unwrap_or_default().display();
    match path.parent().and_then(std::path::Path::file_name) {
        Some(folder) => format!("{}/{name}", folder.display()),
        None => name.to_string(),
    }
}
