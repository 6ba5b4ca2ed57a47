//! Reads the names, links, operators and values of a reference path.

use super::element::Text;
use super::path::{ArmReference, GroupKind, Keyword, Operator, Step, Term, Value};
use super::{Details, Problem, ProblemKind, Word};
use crate::lexer::{QUOTES, is_word_byte};
use crate::remark::LINK_OPENER;
use crate::{Repair, TextRange, is_identifier};

pub(super) enum Lexeme {
    Step(Step),
    Open(GroupKind),
    Close(char),
}

pub(super) struct Lexer<'a> {
    text: &'a Text,
    at: usize,
    pub problems: Vec<Problem>,
    pub details: Details,
}

/// The word that stands for what is still to be written.
const GAP: &str = "TODO";

const OPERATORS: [Operator; 8] = [
    Operator::SubtypeOf,
    Operator::SupertypeOf,
    Operator::RefersTo,
    Operator::ReferredBy,
    Operator::ExtendedInto,
    Operator::ExtensionOf,
    Operator::Differs,
    Operator::Equals,
];

impl<'a> Lexer<'a> {
    pub fn new(text: &'a Text) -> Self {
        Lexer { text, at: 0, problems: Vec::new(), details: Details::default() }
    }

    pub fn fail(&mut self, range: TextRange, message: String) {
        if !self.problems.iter().any(|problem| problem.kind == ProblemKind::Notation) {
            self.problems.push(Problem {
                kind: ProblemKind::Notation,
                range,
                message,
                repair: None,
            });
        }
    }

    fn rest(&self) -> &'a str {
        &self.text.value[self.at..]
    }

    pub fn is_done(&self) -> bool {
        self.rest().trim().is_empty()
    }

    pub fn eat(&mut self, prefix: &str) -> bool {
        let found =
            self.rest().get(..prefix.len()).is_some_and(|it| it.eq_ignore_ascii_case(prefix));
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    pub fn skip_while(&mut self, accept: impl Fn(char) -> bool) {
        self.at = self.text.value.len() - self.rest().trim_start_matches(accept).len();
    }

    fn since(&self, start: usize) -> TextRange {
        self.text.locate(start, self.at)
    }

    /// The word here, which may be empty.
    pub fn word(&mut self) -> Word {
        let start = self.at;
        self.at += self.rest().bytes().take_while(|&byte| is_word_byte(byte)).count();
        Word { text: self.text.value[start..self.at].into(), range: self.since(start) }
    }

    /// A word, which `\` may carry over to the next line at an underscore.
    fn name(&mut self) -> Word {
        let mut name = self.word();
        while let Some(rest) = self.attempt(|lexer| {
            lexer.eat("\\").then(|| lexer.skip_while(char::is_whitespace))?;
            let rest = lexer.word();
            let is_joined = name.text.ends_with('_') || rest.text.starts_with('_');
            (is_joined && !rest.text.is_empty()).then_some(rest)
        }) {
            let text = format!("{}{}", name.text, rest.text).into();
            name = Word { text, range: name.range.cover(rest.range) };
        }
        name
    }

    /// Runs `read`, and goes back if it finds nothing.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        let found = read(self);
        if found.is_none() {
            self.at = start;
        }
        found
    }

    pub fn next_lexeme(&mut self) -> Option<(Lexeme, TextRange)> {
        loop {
            self.skip_while(|c| c.is_whitespace() || "|\\,\u{200b}\u{feff}".contains(c));
            let start = self.at;
            let first = self.rest().chars().next()?;
            if let Some(lexeme) = self.lexeme(first) {
                return Some((lexeme, self.since(start)));
            }
        }
    }

    /// Always moves on. `None` is for what has no part in the path.
    fn lexeme(&mut self, first: char) -> Option<Lexeme> {
        let start = self.at;
        if self.eat("--") {
            self.skip_while(|c| c != '\n' && c != '\r');
            return None;
        }
        if self.attempt(Self::gap).is_some() {
            return None;
        }
        if let Some(step) =
            self.attempt(Self::keyword).or_else(|| self.attempt(Self::arm_reference))
        {
            return Some(Lexeme::Step(step));
        }
        if let Some(term) = self.term() {
            // Converters take the keyword PATH for the entity `path`, and link it.
            let is_keyword =
                &*term.name.text == "PATH" && term.attribute.is_none() && self.is_done();
            return Some(Lexeme::Step(if is_keyword {
                Step::Keyword(Keyword::Path, term.range)
            } else {
                Step::Term(Box::new(term))
            }));
        }
        if let Some(value) = self.attempt(|lexer| lexer.value(first)) {
            if matches!(value, Value::Integer | Value::Real) {
                self.literal(start, &self.text.value[start..self.at]);
            }
            return Some(Lexeme::Step(Step::Value(value, self.since(start))));
        }
        let operator = self
            .attempt(Self::ordering)
            .or_else(|| OPERATORS.into_iter().find(|it| self.eat(it.spelling())));
        if let Some(operator) = operator {
            return Some(Lexeme::Step(Step::Link(operator, self.since(start))));
        }
        self.at += first.len_utf8();
        match first {
            '{' => Some(Lexeme::Open(GroupKind::Constraint)),
            '!' if self.rest().trim_start().starts_with('{') => {
                self.skip_while(char::is_whitespace);
                self.at += 1;
                Some(Lexeme::Open(GroupKind::Negation))
            }
            '[' => Some(Lexeme::Open(GroupKind::Required)),
            '(' => Some(Lexeme::Open(GroupKind::Alternative)),
            '<' => Some(Lexeme::Open(GroupKind::RequiredPath)),
            '}' | ']' | ')' | '>' => Some(Lexeme::Close(first)),
            '*' => {
                self.details.trees.push(self.since(start));
                None
            }
            '#' => {
                self.word();
                self.skip_while(|c| c == ' ');
                self.eat(":");
                None
            }
            _ => {
                self.fail(
                    self.since(start),
                    format!("`{}` has no meaning in a reference path", first.escape_debug()),
                );
                None
            }
        }
    }

    fn literal(&mut self, start: usize, text: &str) {
        self.details.literals.push(Word { text: text.into(), range: self.since(start) });
    }

    /// `TODO`, and the prose after it, up to the end of its line or of the brackets that it is in.
    fn gap(&mut self) -> Option<()> {
        self.rest().starts_with(GAP).then_some(())?;
        let word = self.word();
        (&*word.text == GAP && !self.rest().starts_with('.')).then_some(())?;
        self.details.gaps.push(word.range);
        let mut depth = 0;
        let end = self.rest().find(|c| {
            depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
            depth < 0 || c == '\n' || c == '\r'
        });
        self.at += end.unwrap_or(self.rest().len());
        Some(())
    }

    fn keyword(&mut self) -> Option<Step> {
        if !self.rest().starts_with(['P', 'I', 'N', 'i', 'n']) {
            return None;
        }
        let start = self.at;
        let phrases: [(&[&str], Keyword); 4] = [
            (&["PATH"], Keyword::Path),
            (&["IDENTICAL", "MAPPING"], Keyword::Identical),
            (&["NO", "MAPPING", "EXTENSION", "PROVIDED"], Keyword::NoExtension),
            (&["NO", "MAPPING"], Keyword::Unmapped),
        ];
        phrases.into_iter().find_map(|(words, keyword)| {
            self.attempt(|lexer| {
                let found = words.iter().all(|&word| {
                    lexer.skip_while(char::is_whitespace);
                    // In any other case, `path` is an entity.
                    let written = lexer.word().text;
                    *written == *word || words.len() > 1 && written.eq_ignore_ascii_case(word)
                });
                (found && !lexer.rest().starts_with('.'))
                    .then(|| Step::Keyword(keyword, lexer.since(start)))
            })
        })
    }

    fn arm_reference(&mut self) -> Option<Step> {
        let start = self.at;
        let kinds = [
            ("/MAPPING_OF", ArmReference::MappingOf),
            ("/SUBTYPE", ArmReference::Subtype),
            ("/SUPERTYPE", ArmReference::Supertype),
        ];
        let (word, kind) = kinds.into_iter().find(|(word, _)| self.eat(word))?;
        let mark = |lexer: &mut Self, mark: &str| {
            lexer.skip_while(|c| c == ' ');
            lexer.eat(mark)
        };
        let opened = mark(self, "(");
        self.skip_while(char::is_whitespace);
        let term = self.term().unwrap_or_else(|| plain(self.word()));
        if !(opened & mark(self, ")") & mark(self, "/")) || term.name.text.is_empty() {
            self.fail(self.since(start), format!("expected `{word}(entity)/`"));
        }
        Some(Step::Arm(kind, Box::new(term), self.since(start)))
    }

    /// `<>`, or `<`, `<=`, `>` or `>=` before a number.
    fn ordering(&mut self) -> Option<Operator> {
        let start = self.at;
        let mark = ["<>", "<=", ">=", "<", ">"].into_iter().find(|mark| self.eat(mark))?;
        let number = self.rest().trim_start_matches(' ').starts_with(|c: char| c.is_ascii_digit());
        (mark == "<>" || number).then_some(())?;
        self.literal(start, mark);
        Some(Operator::Differs)
    }

    fn value(&mut self, first: char) -> Option<Value> {
        let start = self.at;
        if first == '\'' || first == '"' || QUOTES.contains(&first) {
            self.at += first.len_utf8();
            self.string(start, first);
            return Some(Value::Text);
        }
        if self.eat(".") {
            let item = self.word();
            return (is_identifier(&item.text) && self.eat(".")).then_some(Value::Item(item));
        }
        let _sign = self.eat("-") || self.eat("+");
        self.rest().starts_with(|c: char| c.is_ascii_digit()).then_some(())?;
        self.skip_while(|c| c.is_ascii_digit());
        if !self.eat(".") {
            return Some(Value::Integer);
        }
        self.skip_while(|c| c.is_ascii_digit());
        if self.eat("e-") || self.eat("e+") || self.eat("e") {
            self.skip_while(|c| c.is_ascii_digit());
        }
        Some(Value::Real)
    }

    fn string(&mut self, start: usize, opener: char) {
        let rest = self.rest();
        let straight = !QUOTES.contains(&opener);
        let line = rest.find(['\n', '\r']).unwrap_or(rest.len());
        let own_closer = |within: &str| {
            let mut at = 0;
            loop {
                at += within[at..].find(opener)?;
                if !within[at + 1..].starts_with(opener) {
                    return Some(at);
                }
                at += 2;
            }
        };
        let any_closer = || rest[..line].find(|c| c == '\'' || QUOTES.contains(&c));
        // Printed paths wrap long strings, so one may go on where no step does.
        let wrapped =
            || own_closer(rest).filter(|&len| !rest[..len].contains(['=', '{', '}', '<', '>']));
        let len = if straight {
            own_closer(&rest[..line]).or_else(any_closer).or_else(wrapped)
        } else {
            any_closer()
        };
        let Some(len) = len else {
            self.at += line;
            return self.fail(self.since(start), "this string is not closed: missing `'`".into());
        };
        let closer = rest[len..].chars().next().unwrap_or(opener);
        self.at += len + closer.len_utf8();
        let lines: Vec<_> = rest[..len].split(['\n', '\r']).collect();
        let value = match lines[..] {
            [line] => line.to_owned(),
            _ => lines
                .iter()
                .flat_map(|line| line.split_whitespace())
                .filter(|&word| word != "\\")
                .collect::<Vec<_>>()
                .join(" "),
        };
        self.literal(start, &value.replace("''", "'"));
        if !straight || QUOTES.contains(&closer) {
            let range = self.since(start);
            let text = self.text.quoting.escape(&format!("'{}'", &rest[..len]));
            let repair = Some(Repair { title: "Replace with apostrophes".into(), range, text });
            let message =
                format!("typographic quotes around `{}`: use apostrophes (')", &rest[..len]);
            self.problems.push(Problem { kind: ProblemKind::Typography, range, message, repair });
        }
    }

    /// A name or a link, with its attribute and indexes.
    pub fn term(&mut self) -> Option<Term> {
        let start = self.at;
        let mut term = match self.rest().bytes().next()? {
            b'<' => self.attempt(Self::link)?,
            first if first.is_ascii_alphabetic() => plain(self.name()),
            _ => return None,
        };
        if term.attribute.is_none() && self.eat(".") {
            let attribute = self.attempt(Self::wrapped_attribute).unwrap_or_else(|| self.name());
            if attribute.text.is_empty() {
                self.fail(
                    self.since(start),
                    format!("expected an attribute after `{}.`", term.name.text),
                );
            }
            term.attribute = Some(attribute);
        }
        while let Some(index) = self.attempt(Self::index) {
            term.indexes.push(index);
        }
        term.range = self.since(start);
        let chained = self.at;
        while self.rest().strip_prefix('.').is_some_and(|it| it.starts_with(char::is_alphabetic)) {
            self.at += 1;
            self.word();
            let message = "a step has one attribute: follow it with `->`, and go on from there";
            self.fail(self.since(chained), message.into());
        }
        Some(term)
    }

    /// An attribute that is parted from its dot. With no `\`, only the arrow after it tells it
    /// from the next step, below a dot that has just been typed.
    fn wrapped_attribute(&mut self) -> Option<Word> {
        self.skip_while(|c| c == ' ');
        let is_continued = self.eat("\\");
        self.skip_while(char::is_whitespace);
        let attribute = self.name();
        let is_followed = || self.rest().trim_start_matches(' ').starts_with("->");
        (is_continued || !attribute.text.is_empty() && is_followed()).then_some(attribute)
    }

    fn index(&mut self) -> Option<Word> {
        let adjacent = self.rest().starts_with('[');
        self.skip_while(|c| c == ' ');
        self.eat("[").then_some(())?;
        self.skip_while(|c| c == ' ');
        let index = self.word();
        self.skip_while(|c| c == ' ');
        let sound = match index.text.as_bytes() {
            [b'i' | b'n'] => true,
            [letter] if letter.is_ascii_alphabetic() => adjacent,
            digits => !digits.is_empty() && digits.iter().all(u8::is_ascii_digit),
        };
        (sound && self.eat("]")).then_some(index)
    }

    pub fn dotted_words(&mut self) -> Vec<Word> {
        let mut words = vec![self.word()];
        while self.eat(".") {
            words.push(self.word());
        }
        words
    }

    /// `<<express:schema.item,label>>` or `<schema.item>`
    fn link(&mut self) -> Option<Term> {
        let angled = !self.eat(LINK_OPENER) && self.eat("<");
        self.skip_while(|c| c == ' ' && !angled);
        let mut words = self.dotted_words().into_iter();
        let (schema, name, attribute) = (words.next()?, words.next()?, words.next());
        let mut label = None;
        self.skip_while(|c| c == ' ' && !angled);
        if !angled && self.eat(",") {
            self.skip_while(char::is_whitespace);
            label = Some(self.word());
            self.skip_while(|c| c != '>' && c != '<');
        }
        let closed = self.eat(if angled { ">" } else { ">>" });
        closed.then(|| Term { schema: Some(schema), label, attribute, angled, ..plain(name) })
    }
}

fn plain(name: Word) -> Term {
    Term {
        range: name.range,
        schema: None,
        name,
        label: None,
        attribute: None,
        indexes: Vec::new(),
        angled: false,
    }
}
