//! Small helpers for messages.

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

/// `1,000,000`
pub(crate) fn thousands(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", thousands(number / 1000), number % 1000),
    }
}
