//! How wide a text is in the diagram's font, and where it breaks.

/// These have the same metrics. Where none is installed, `textLength` holds a text to its width.
pub const FONT: &str = "Helvetica, Arial, 'Liberation Sans', Arimo, sans-serif";

pub const NAME_SIZE: i32 = 12;
pub const LABEL_SIZE: i32 = 11;

/// A text of more characters is cut short, so that one name cannot stretch the page without limit.
const LONGEST: usize = 160;

/// A line may end after one of these.
const BREAKS: [char; 3] = ['_', '.', ' '];

/// What is drawn of `text`.
pub fn shown(text: &str) -> String {
    let mut shown: String = text.chars().take(LONGEST).collect();
    shown.extend((shown.len() < text.len()).then_some('…'));
    shown
}

pub fn width(text: &str, size: i32) -> i32 {
    let ellipsis = |(index, character)| if index == LONGEST { '…' } else { character };
    let thousandths: i32 =
        text.chars().take(LONGEST + 1).enumerate().map(ellipsis).map(advance).sum();
    (thousandths * size + 999) / 1000
}

/// The width of the widest of `lines`.
pub fn widest<'a>(lines: impl IntoIterator<Item = &'a String>, size: i32) -> i32 {
    lines.into_iter().map(|line| width(line, size)).max().unwrap_or(0)
}

/// `lines`, with each that is wider than `limit` broken into lines of about equal width.
pub fn wrap(lines: &[String], size: i32, limit: i32) -> Vec<String> {
    let mut wrapped = Vec::new();
    for line in lines {
        let whole = width(line, size);
        if whole <= limit {
            wrapped.push(line.clone());
            continue;
        }
        let line = shown(line);
        let fewest = fill(&line, size, limit);
        let even = (whole / fewest.len() as i32..limit).step_by(12).find_map(|narrower| {
            let lines = fill(&line, size, narrower);
            let breaks_a_word =
                line.split_inclusive(BREAKS).any(|word| width(word, size) > narrower);
            (lines.len() == fewest.len() && !breaks_a_word).then_some(lines)
        });
        wrapped.extend(even.unwrap_or(fewest));
    }
    wrapped
}

/// Puts as many words on each line as `limit` allows. Only a word that is wider still is cut.
pub fn fill(text: &str, size: i32, limit: i32) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    let mut append = |piece: &str| {
        if !line.is_empty() && width(&line, size) + width(piece.trim_end(), size) > limit {
            lines.push(line.trim_end().to_owned());
            line.clear();
        }
        line += piece;
    };
    for word in text.split_inclusive(BREAKS) {
        if width(word, size) <= limit {
            append(word);
            continue;
        }
        for letter in word.split_inclusive(|_| true) {
            append(letter);
        }
    }
    lines.push(line);
    lines
}

/// In thousandths of the font's size.
fn advance(character: char) -> i32 {
    match character {
        'i' | 'j' | 'l' | '\'' => 222,
        ' ' | '.' | ',' | ':' | '/' | '\\' | '[' | ']' | 'f' | 't' | 'I' => 278,
        '(' | ')' | '-' | 'r' => 333,
        '*' => 389,
        'c' | 'k' | 's' | 'v' | 'x' | 'y' | 'z' | 'J' => 500,
        '<' | '>' | '+' | '=' => 584,
        'F' | 'T' | 'Z' => 611,
        'A' | 'B' | 'E' | 'K' | 'P' | 'S' | 'V' | 'X' | 'Y' | '&' => 667,
        'w' | 'C' | 'D' | 'H' | 'N' | 'R' | 'U' => 722,
        'G' | 'O' | 'Q' => 778,
        'm' | 'M' => 833,
        'W' => 944,
        _ if character.is_ascii() => 556,
        _ => 1000,
    }
}
