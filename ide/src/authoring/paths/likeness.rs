//! How alike two names are, by their words.

/// The words of a name, in lower case.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Words(Vec<Box<str>>);

/// Words that ARMs use for the two ends of what the resources call a relationship.
const ENDS: [(&str, &[&str]); 2] =
    [("relating", &["1", "first", "parent"]), ("related", &["2", "second", "child"])];

impl Words {
    pub fn of(name: &str) -> Words {
        let words = name.split(['_', ' ']).filter(|word| !word.is_empty());
        Words(words.map(|word| word.to_ascii_lowercase().into()).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|word| &**word)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// From 0, for nothing in common, to 1.
    pub fn likeness(&self, other: &Words) -> f32 {
        let shared: f32 = self.iter().map(|word| other.best_match(word)).sum();
        (2.0 * shared / (self.0.len() + other.0.len()).max(1) as f32).min(1.0)
    }

    /// The end of a relationship that it names, as an index in [`ENDS`].
    fn end(&self) -> Option<usize> {
        ENDS.iter()
            .position(|(end, alike)| self.iter().any(|word| word == *end || alike.contains(&word)))
    }

    /// Whether this names the same end of a relationship as `other`.
    pub fn names_end_of(&self, other: &Words) -> bool {
        self.end().is_some() && self.end() == other.end()
    }

    /// Whether the two name different ends of a relationship.
    pub fn opposes(&self, other: &Words) -> bool {
        self.end().is_some_and(|own| other.end().is_some_and(|theirs| own != theirs))
    }

    fn best_match(&self, word: &str) -> f32 {
        let alike = |own: &str| {
            let stem = own.bytes().zip(word.bytes()).take_while(|(a, b)| a == b).count();
            match stem {
                _ if own == word => 1.0,
                // They differ only in the last letter, as a plural does.
                4.. if stem + 1 >= own.len().max(word.len()) => 0.9,
                5.. => 0.5,
                _ => 0.0,
            }
        };
        self.iter().map(alike).fold(0.0, f32::max)
    }

    /// The words with blanks between them, as in the string of a constraint.
    pub fn phrase(&self) -> String {
        self.0.join(" ")
    }
}
