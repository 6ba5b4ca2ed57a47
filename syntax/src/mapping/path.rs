//! Reference paths: the steps as they are written, with brackets matched.

use super::element::Text;
use super::path_lexer::{Lexeme, Lexer};
use super::{Details, Problem, ProblemKind, Quoting, Word};
use crate::{MAX_DEPTH, TextRange};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub range: TextRange,
    pub steps: Vec<Step>,
    pub quoting: Quoting,
    /// Whether the notation has a fault or a gap, so that the steps may not be what was meant.
    pub broken: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Term(Box<Term>),
    Link(Operator, TextRange),
    Value(Value, TextRange),
    Group(Group),
    /// `/MAPPING_OF(X)/`, `/SUBTYPE(X)/` or `/SUPERTYPE(X)/`
    Arm(ArmReference, Box<Term>, TextRange),
    /// `PATH`, `IDENTICAL MAPPING`, `NO MAPPING` or `NO MAPPING EXTENSION PROVIDED`
    Keyword(Keyword, TextRange),
}

/// `name`, `name.attribute` or `name.attribute[i]`, where the name may be written as a link.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    pub range: TextRange,
    pub schema: Option<Word>,
    pub name: Word,
    /// The text that a link shows.
    pub label: Option<Word>,
    /// Empty, while only the dot has been typed.
    pub attribute: Option<Word>,
    pub indexes: Vec<Word>,
    /// Written `<a.b>`, which is a link if `a` is a schema and else a required path.
    pub angled: bool,
}

impl Term {
    /// The term read as `entity.attribute`, if it is written `<a.b>`.
    pub fn as_attribute(&self) -> Option<Term> {
        let name = self.schema.clone().filter(|_| self.angled && self.attribute.is_none())?;
        Some(Term { schema: None, name, attribute: Some(self.name.clone()), ..self.clone() })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `<=`
    SubtypeOf,
    /// `=>`
    SupertypeOf,
    /// `->`
    RefersTo,
    /// `<-`
    ReferredBy,
    /// `*>`
    ExtendedInto,
    /// `<*`
    ExtensionOf,
    Equals,
    /// `!=`, or an ordering of numbers.
    Differs,
}

impl Operator {
    pub fn spelling(self) -> &'static str {
        match self {
            Operator::SubtypeOf => "<=",
            Operator::SupertypeOf => "=>",
            Operator::RefersTo => "->",
            Operator::ReferredBy => "<-",
            Operator::ExtendedInto => "*>",
            Operator::ExtensionOf => "<*",
            Operator::Equals => "=",
            Operator::Differs => "!=",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Text,
    Integer,
    Real,
    /// `.ITEM.`
    Item(Word),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    pub kind: GroupKind,
    pub opener: TextRange,
    pub range: TextRange,
    pub is_closed: bool,
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GroupKind {
    /// `{ }`
    Constraint,
    /// `!{ }`
    Negation,
    /// `[ ]`
    Required,
    /// `( )`
    Alternative,
    /// `< >`
    RequiredPath,
}

impl GroupKind {
    pub fn is_constraint(self) -> bool {
        matches!(self, GroupKind::Constraint | GroupKind::Negation)
    }

    fn closer(self) -> char {
        match self {
            GroupKind::Constraint | GroupKind::Negation => '}',
            GroupKind::Required => ']',
            GroupKind::Alternative => ')',
            GroupKind::RequiredPath => '>',
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArmReference {
    MappingOf,
    Subtype,
    Supertype,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Path,
    Identical,
    NoExtension,
    Unmapped,
}

impl Step {
    pub fn range(&self) -> TextRange {
        match self {
            Step::Term(term) => term.range,
            Step::Group(group) => group.range,
            Step::Link(_, range)
            | Step::Value(_, range)
            | Step::Arm(.., range)
            | Step::Keyword(_, range) => *range,
        }
    }
}

impl Path {
    /// Every step, those within groups included, in the order of the text.
    pub fn all_steps(&self) -> impl Iterator<Item = &Step> {
        let mut pending: Vec<&Step> = self.steps.iter().rev().collect();
        std::iter::from_fn(move || {
            let step = pending.pop()?;
            if let Step::Group(group) = step {
                pending.extend(group.steps.iter().rev());
            }
            Some(step)
        })
    }

    /// The path with escapes undone and without indentation, as a reader would see it.
    pub fn display(&self, source: &str) -> String {
        let raw = &source[self.range];
        let text = match self.quoting {
            Quoting::Xml => quick_xml::escape::unescape(raw).map_or(raw.to_owned(), Into::into),
            Quoting::YamlSingle => raw.replace("''", "'"),
            Quoting::YamlDouble => raw.replace("\\n", "\n").replace("\\\"", "\""),
            Quoting::Verbatim => raw.to_owned(),
        };
        let lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
        lines.collect::<Vec<_>>().join("\n")
    }

    /// Reports one fault of notation at most.
    pub(super) fn parse(text: &Text, problems: &mut Vec<Problem>, details: &mut Details) -> Path {
        let mut lexer = Lexer::new(text);
        let mut open: Vec<Group> = Vec::new();
        let mut steps = Vec::new();
        let close = |open: &mut Vec<Group>, steps: &mut Vec<Step>, end: TextRange| {
            if let Some(mut group) = open.pop() {
                group.range = group.range.cover(end);
                group.is_closed = !end.is_empty();
                std::mem::swap(&mut group.steps, steps);
                crate::tighten(&mut group.steps);
                steps.push(Step::Group(group));
            }
        };
        let unclosed = |group: &Group| {
            format!("this bracket is not closed: missing `{}`", group.kind.closer())
        };
        while let Some((lexeme, range)) = lexer.next_lexeme() {
            match lexeme {
                Lexeme::Step(step) => steps.push(step),
                Lexeme::Open(_) if open.len() >= MAX_DEPTH => {
                    lexer.fail(range, format!("brackets are nested more than {MAX_DEPTH} deep"));
                    break;
                }
                // Until it is closed, a group holds the steps that came before it.
                Lexeme::Open(kind) => open.push(Group {
                    kind,
                    opener: range,
                    range,
                    is_closed: false,
                    steps: std::mem::take(&mut steps),
                }),
                Lexeme::Close(mark) => {
                    match open.iter().rposition(|group| group.kind.closer() == mark) {
                        Some(depth) => {
                            if let Some(inner) = open[depth + 1..].last() {
                                lexer.fail(inner.opener, unclosed(inner));
                            }
                            while open.len() > depth {
                                close(&mut open, &mut steps, range);
                            }
                        }
                        None if mark == '>' => lexer.fail(
                            range,
                            "this `>` closes nothing; a link is `->`, `=>` or `*>`".into(),
                        ),
                        None => lexer.fail(range, format!("this `{mark}` closes nothing")),
                    }
                }
            }
        }
        if let Some(group) = open.last() {
            lexer.fail(group.opener, unclosed(group));
        }
        let end = TextRange::empty(text.range.end());
        while !open.is_empty() {
            close(&mut open, &mut steps, end);
        }
        let broken = !lexer.details.gaps.is_empty()
            || lexer.problems.iter().any(|problem| problem.kind == ProblemKind::Notation);
        details.gaps.append(&mut lexer.details.gaps);
        details.trees.append(&mut lexer.details.trees);
        details.literals.append(&mut lexer.details.literals);
        problems.append(&mut lexer.problems);
        crate::tighten(&mut steps);
        Path { range: text.range, steps, quoting: text.quoting, broken }
    }
}
